#include "cli/containers/text.hpp"

#include <algorithm>
#include <ilr/io/row_reader.hpp>
#include <utility>

#include "cli/containers/stamps.hpp"
#include "cli/messages.hpp"

namespace cli {
namespace {

using ilr::detail::RowReader;

void set_items(TableBuilder& table, int field, std::string_view list) {
  const bool commas = list.find(',') != std::string_view::npos;
  for (int item = 0; !list.empty(); ++item) {
    const std::size_t end = std::min(list.find(commas ? ',' : ' '), list.size());
    std::string_view text = ilr::detail::trimmed(list.substr(0, end));
    list = ilr::detail::trimmed(list.substr(std::min(end + 1, list.size())));
    if (const std::size_t open = text.find('(');
        open != std::string_view::npos && text.back() == ')') {
      text = text.substr(open + 1, text.size() - open - 2);  // np.float64(0.5)
    }
    if (const std::optional<double> number = ilr::detail::parse_number(text, '.')) {
      table.set(field, item, Exact{*number});
    } else if (text.size() >= 2 && (text[0] == '\'' || text[0] == '"')) {
      table.set(field, item, text.substr(1, text.size() - 2));
    } else if (!ilr::detail::is_missing_mark(text)) {
      table.set(field, item, text);
    }
  }
}

void set_cell(TableBuilder& table, int field, RowReader& reader) {
  const std::string& text = reader.fields()[field];
  if (const std::optional<double> number = reader.number(text)) {
    table.set(field, -1, with_all_digits(text, *number));
  } else if (const std::optional<std::string_view> list = ilr::detail::list_content(text)) {
    set_items(table, field, *list);
  } else if (const std::optional<Exact> seconds = parse_date_time(text)) {
    table.set(field, -1, *seconds, 1);
  } else if (!text.empty() && !ilr::detail::is_missing_mark(text)) {
    table.set(field, -1, text);
  }
}

/// Whether a row has words, and so may be another publisher's message.
bool has_words(const RowReader& reader) {
  return std::any_of(reader.fields().begin(), reader.fields().end(), [](const std::string& field) {
    return std::count_if(field.begin(), field.end(), [](char c) { return c >= 'f' && c <= 'z'; }) >
               0 &&
           !ilr::detail::is_missing_mark(field);
  });
}

}  // namespace

void warn_of_open_end(const std::string& name) {
  warn(name +
       " has no line ending after its last row; if a logger was killed, that row's last number may "
       "be cut short");
}

RawTable read_text(std::istream& stream, const std::string& name, const ilr::TableOptions& options,
                   Budget& budget) {
  RowReader reader(stream, name, options, true);
  Names fields = reader.names();
  fields.resize(reader.columns());
  TableBuilder builder(name, "line", std::move(fields), budget);
  Index ragged = 0;
  Index broken = 0;
  std::string first_fault;
  while (reader.next()) {
    if (!reader.fault().empty()) {
      first_fault = ragged++ == 0 ? reader.located(reader.fault()) : first_fault;
      if (has_words(reader) || !reader.line().ended) {
        continue;
      }
      ++broken;
    }
    // A broken row stays as an empty one, since without a clock it still takes its time.
    builder.start_row(static_cast<Index>(reader.line().number));
    for (int field = 0; reader.fault().empty() && field < reader.columns(); ++field) {
      set_cell(builder, field, reader);
    }
    if (reader.fault().empty() && !reader.line().ended) {
      warn_of_open_end(name);
    }
  }
  if (broken > 1 + builder.rows() / 20 && !options.skip_bad_rows) {
    throw ilr::Error(first_fault + ", and " + std::to_string(broken - 1) +
                     " more rows are ragged (--skip-bad-rows leaves such rows out)");
  }
  if (ragged > 0) {
    warn("skipped " + std::to_string(ragged) + " bad rows; the first is " + first_fault);
  }
  RawTable table = std::move(builder).finish();
  for (std::size_t j = 0; reader.units().size() == table.columns.size() && j < table.columns.size();
       ++j) {
    table.columns[j].unit = reader.units()[j];
  }
  return table;
}

}  // namespace cli
