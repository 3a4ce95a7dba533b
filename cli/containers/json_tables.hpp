#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/containers/arrays.hpp"

namespace cli {

/// Gathers tables from the parts of a JSON document, as a parser meets them. Time runs along each
/// outermost list, and the keys that lead to a value name its column.
class JsonTables {
 public:
  /// `budget` must outlive it.
  JsonTables(std::string file, const char* place, Budget& budget);

  void open(bool is_list);
  void close();
  void key(const std::string& text);
  /// NaN for a null. `time_unit` is as in `RawColumn`.
  void number(Exact value, double time_unit = 0);
  void word(const std::string& text);

  /// Throws if there is no list of numbers.
  std::vector<RawTable> finish(bool transpose) &&;

 private:
  struct Level {
    bool is_list;
    Index items = 0;
    std::string key = {};
  };

  /// Counts a value, or a list or an object that opens, into the level that holds it.
  void begin_item(bool is_object);
  [[nodiscard]] std::string path(std::size_t first, std::size_t last) const;
  /// The field and the item of the value that has just begun in a record.
  std::pair<int, int> cell();
  void finish_series();
  void name_columns(RawTable& table) const;

  std::string file_;
  const char* place_;
  Budget* budget_;
  std::vector<Level> levels_;
  std::optional<std::size_t> series_;  ///< The level of the outermost list, while one is open.
  // That list holds either records, or the cells of a matrix.
  std::optional<TableBuilder> records_;
  std::map<std::string, int> fields_;
  Array matrix_;
  Names words_;

  std::vector<RawTable> tables_;
  std::vector<Array> arrays_;
  std::map<std::string, Names> word_lists_;
};

}  // namespace cli
