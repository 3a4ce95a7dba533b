#pragma once

#include <functional>
#include <ilr/io/table.hpp>
#include <ilr/predict/frozen_model.hpp>
#include <optional>
#include <string>
#include <vector>

#include "cli/messages.hpp"

namespace cli {

/// Where a command's rows are, and which columns to take.
struct LogFiles {
  std::vector<std::string> paths;
  std::vector<std::string> target_paths;  ///< None, or one for each of `paths`.
  int inputs = 0;
  std::string input_columns;
  std::string target_columns;
  std::string ignore;
  ilr::TableOptions table;
  bool transpose = false;
};

/// The columns of a model or a log.
struct Columns {
  int inputs = 0;
  int outputs = 0;
  ilr::ColumnNames names;
};

struct Log {
  struct Recording {
    std::string name;
    ilr::Index first_row;
  };
  /// The rows that one recording gave.
  struct Part {
    std::string name;
    ilr::Index first;
    ilr::Index end;
  };

  ilr::RowMatrix x;
  ilr::RowMatrix y;
  ilr::ColumnNames names;
  // Only rows that were made from raw logs have the rest.
  std::vector<Recording> recordings = {};
  std::vector<double> seconds = {};  ///< From the first row of each recording. NaN without a clock.
  bool seems_unsigned = false;

  /// Without recordings, it is one part that holds any row.
  [[nodiscard]] std::vector<Part> parts() const;
  /// The median time between the rows from `first` up to `end`.
  [[nodiscard]] double usual_step(ilr::Index first, ilr::Index end) const;
};

struct LogRequest {
  /// The model's columns, which the files must have. Without one, the first file sets them.
  std::optional<Columns> model;
  bool with_targets = true;
  bool warn_of_clocks = true;
};

/// Hands the rows of all files to `use`, a few thousand at a time. Throws if there are none.
void stream_log(const LogFiles& files, const LogRequest& request,
                const std::function<void(const Log&)>& use);

/// The columns of the first file, without any rows.
Log outline_of(const LogFiles& files);

Log read_log(const LogFiles& files, const LogRequest& request = {});

}  // namespace cli
