#include "cli/source.hpp"

#include <cmath>
#include <utility>

#include "cli/containers/arrays.hpp"
#include "cli/containers/json.hpp"
#include "cli/containers/text.hpp"
#include "cli/messages.hpp"

namespace cli {
namespace {

class TextSource : public Source {
 public:
  TextSource(Input input, const ilr::TableOptions& options)
      : input_(std::move(input)), reader_(input_.stream(), input_.name(), options) {}

  [[nodiscard]] int columns() const override { return reader_.columns(); }
  [[nodiscard]] Names names() const override { return reader_.names(); }

  Row next(const std::vector<int>& chosen, double* values) override {
    const Row row = reader_.next(chosen, values);
    if (row == Row::read && reader_.ends_abruptly()) {
      warn_of_open_end(input_.name());
    }
    return row;
  }

 private:
  Input input_;
  ilr::TableReader reader_;
};

/// A table that is already in memory.
class HeldSource : public Source {
 public:
  HeldSource(RawTable table, bool skip_bad_rows)
      : table_(std::move(table)), skip_bad_rows_(skip_bad_rows) {}

  [[nodiscard]] int columns() const override { return ilr::detail::size_of(table_.columns); }
  [[nodiscard]] Names names() const override { return table_.names(); }

  Row next(const std::vector<int>& chosen, double* values) override {
    if (row_ == table_.rows()) {
      return Row::end;
    }
    ++row_;
    for (const int j : chosen) {
      *values = table_.columns[j].values[row_ - 1];
      if (std::isfinite(*values++)) {
        continue;
      }
      if (skip_bad_rows_) {
        return Row::skipped;
      }
      throw ilr::Error(table_.name + ", row " + std::to_string(row_) + ", column " +
                       std::to_string(j + 1) +
                       ": the value is NaN or infinite (--skip-bad-rows leaves such rows out)");
    }
    return Row::read;
  }

 private:
  RawTable table_;
  bool skip_bad_rows_;
  Index row_ = 0;
};

RawTable whole_table(Input& input, const ilr::TableOptions& options, bool transpose) {
  ilr::detail::require(
      !is_bag(input.format()),
      "this is a ROS bag, which has no accelerations; use ilr learn, or ilr prepare first");
  if (input.format() == Format::json) {
    std::vector<RawTable> tables =
        read_json(input.stream(), input.name(), transpose, input.budget());
    ilr::detail::require(tables.size() == 1,
                         "it holds lists of different lengths, and so is no one table");
    return std::move(tables[0]);
  }
  if (input.format() == Format::text) {
    return transposed(read_text(input.stream(), input.name(), options, input.budget()),
                      input.budget());
  }
  std::vector<Array> arrays(1);
  arrays[0] = only_array(input);
  arrays[0].name.clear();
  return std::move(tables_of(std::move(arrays), input.name(), transpose, input.budget())[0]);
}

}  // namespace

std::unique_ptr<Source> open_source(const std::string& path, const ilr::TableOptions& options,
                                    bool transpose) {
  Input input(path);
  if (input.format() == Format::text && !transpose) {
    return std::make_unique<TextSource>(std::move(input), options);
  }
  return std::make_unique<HeldSource>(
      naming(input.name(), [&] { return whole_table(input, options, transpose); }),
      options.skip_bad_rows);
}

}  // namespace cli
