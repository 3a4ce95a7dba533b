#pragma once

#include <ilr/io/table.hpp>
#include <memory>
#include <string>
#include <vector>

namespace cli {

/// One file of rows: a text table or a matrix. The calls are those of `ilr::TableReader`.
class Source {
 public:
  using Row = ilr::TableReader::Row;

  virtual ~Source() = default;
  [[nodiscard]] virtual int columns() const = 0;
  [[nodiscard]] virtual std::vector<std::string> names() const = 0;
  virtual Row next(const std::vector<int>& chosen, double* values) = 0;
};

/// Opens a file of any kind that holds one table. FILE:NAME chooses among several matrices.
std::unique_ptr<Source> open_source(const std::string& path, const ilr::TableOptions& options,
                                    bool transpose);

}  // namespace cli
