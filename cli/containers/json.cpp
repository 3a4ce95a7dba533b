#include "cli/containers/json.hpp"

#ifdef ILR_WITH_JSON
#include <cmath>
#include <ilr/io/fields.hpp>
#include <nlohmann/json.hpp>

#include "cli/containers/json_tables.hpp"
#include "cli/containers/stamps.hpp"
#include "cli/messages.hpp"
#endif

namespace cli {

#ifdef ILR_WITH_JSON
namespace {

/// Hands the parser's events on. No document is built, so only the tables take memory.
class JsonEvents : public nlohmann::json::json_sax_t {
 public:
  explicit JsonEvents(JsonTables& tables) : tables_(&tables) {}

  bool null() override { return number({NAN}); }
  bool boolean(bool /*value*/) override { return number({NAN}); }
  bool number_integer(std::int64_t value) override { return number(Exact::of(value)); }
  bool number_unsigned(std::uint64_t value) override {
    return number(value < INT64_MAX ? Exact::of(static_cast<std::int64_t>(value))
                                    : Exact{static_cast<double>(value)});
  }
  bool number_float(double value, const std::string& text) override {
    return number(with_all_digits(text, value));
  }
  bool string(std::string& text) override {
    if (const std::optional<Exact> seconds = parse_date_time(text)) {
      tables_->number(*seconds, 1);
    } else if (const std::optional<double> value = ilr::detail::parse_number(text, '.')) {
      tables_->number(with_all_digits(text, *value));
    } else {
      tables_->word(text);
    }
    return true;
  }
  bool binary(nlohmann::json::binary_t& /*bytes*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(false); }
  bool start_array(std::size_t /*size*/) override { return open(true); }
  bool end_object() override { return end_array(); }
  bool end_array() override {
    tables_->close();
    return true;
  }
  bool key(std::string& text) override {
    tables_->key(text);
    return true;
  }
  bool parse_error(std::size_t position, const std::string& token,
                   const nlohmann::json::exception& /*error*/) override {
    throw ilr::Error(place + "it is not valid JSON, or is cut short, at character " +
                     std::to_string(position) + ", after '" + shortened(token, 40) + "'");
  }

  std::string place;  ///< Starts a message.

 private:
  bool number(Exact value) {
    tables_->number(value);
    return true;
  }
  bool open(bool is_list) {
    tables_->open(is_list);
    return true;
  }

  JsonTables* tables_;
};

/// Python writes NaN and Infinity, which JSON does not have. They become nulls.
std::string with_nulls(const std::string& text) {
  std::string result;
  result.reserve(text.size());
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = std::string_view(text).substr(at);
    const char c = rest[0];
    std::size_t mark = 0;
    for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
      mark = !quoted && c == word[0] && ilr::detail::starts_with(rest, word) ? word.size() : mark;
    }
    if (mark > 0) {
      result += "null";
      at += mark - 1;
      continue;
    }
    result += c;
    if (quoted && c == '\\' && rest.size() > 1) {
      result += text[++at];
    }
    quoted = quoted != (c == '"');
  }
  return result;
}

/// Up to the next line ending, which is left out.
std::string read_json_line(std::istream& stream) {
  std::string line;
  std::streambuf& buffer = *stream.rdbuf();
  for (int c = buffer.sbumpc(); c != EOF && c != '\n' && c != '\r'; c = buffer.sbumpc()) {
    ilr::detail::require(line.size() < largest_piece,
                         "a line has over 256 MiB, which is the limit; write JSON Lines");
    line += static_cast<char>(c);
  }
  return line;
}

}  // namespace

std::vector<RawTable> read_json(std::istream& stream, const std::string& name, bool transpose,
                                Budget& budget) {
  const auto has_more = [&] { return (stream >> std::ws).peek() != EOF; };
  has_more();
  std::string text = read_json_line(stream);
  const bool is_lines = has_more() && nlohmann::json::accept(with_nulls(text));
  JsonTables tables(name, "record", budget);
  JsonEvents events(tables);
  if (!is_lines) {
    text += '\n' + read_up_to(stream, largest_piece);
    ilr::detail::require(!has_more(), "it has over 256 MiB, which is the limit; write JSON Lines");
    nlohmann::json::sax_parse(with_nulls(text), &events);
    return std::move(tables).finish(transpose);
  }
  tables.open(true);
  for (Index record = 1; !text.empty(); ++record) {
    text = with_nulls(text);
    if (!has_more() && !nlohmann::json::accept(text)) {
      warn(name + ": its last record is cut short, as when a logger is killed, and is left out");
      break;
    }
    events.place = "record " + std::to_string(record) + ": ";
    nlohmann::json::sax_parse(text, &events);
    text = read_json_line(stream);
  }
  tables.close();
  return std::move(tables).finish(transpose);
}
#else
std::vector<RawTable> read_json(std::istream& /*stream*/, const std::string& /*name*/,
                                bool /*transpose*/, Budget& /*budget*/) {
  throw ilr::Error("this build cannot read JSON; install nlohmann-json and build again");
}
#endif

}  // namespace cli
