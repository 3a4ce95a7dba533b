#include "cli/containers/tables.hpp"

#include <utility>

#include "cli/containers/arrays.hpp"
#include "cli/containers/bag_files.hpp"
#include "cli/containers/json.hpp"
#include "cli/containers/text.hpp"

namespace cli {

std::vector<RawTable> read_tables(const std::string& path, const ilr::TableOptions& options,
                                  const Names& topics, bool transpose) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) {
    return naming(path, [&] { return read_bag_folder(path, topics); });
  }
  Input input(path);
  return naming(input.name(), [&] {
    if (is_bag(input.format())) {
      return read_bag(input, topics);
    }
    if (input.format() == Format::json) {
      return read_json(input.stream(), input.name(), transpose, input.budget());
    }
    if (input.format() != Format::text) {
      return tables_of(read_arrays(input), input.name(), transpose, input.budget());
    }
    std::vector<RawTable> tables(1);
    tables[0] = read_text(input.stream(), input.name(), options, input.budget());
    if (transpose) {
      tables[0] = transposed(tables[0], input.budget());
    }
    return tables;
  });
}

}  // namespace cli
