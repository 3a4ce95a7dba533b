#pragma once

#include <cstdint>
#include <ilr/signal/track.hpp>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "cli/containers/budget.hpp"

namespace cli {

using ilr::Index;
using ilr::detail::Samples;
using Names = std::vector<std::string>;
using Indices = std::vector<int>;

/// A number with more digits than a double holds, as a time stamp in nanoseconds has.
struct Exact {
  double value = 0;
  double residue = 0;

  static Exact of(std::int64_t whole, double fraction = 0);
};

struct RawColumn {
  std::string name;                  ///< May be empty.
  Samples values;                    ///< NaN where a row has no number.
  std::vector<float> residues = {};  ///< Of each `Exact` value. Empty if all are 0.
  std::vector<int> codes =
      {};  ///< For each row, its place in the table's `words`, or −1. Empty without text.
  double time_unit = 0;   ///< In seconds, if the form of the values shows it, as a date does.
  std::string unit = {};  ///< From a row of units.

  [[nodiscard]] double residue(Index row) const { return residues.empty() ? 0 : residues[row]; }
  [[nodiscard]] Index count_words() const;
  /// More than a stray few among words.
  [[nodiscard]] bool has_numbers() const;
  [[nodiscard]] bool is_text() const { return !has_numbers() && count_words() > 0; }
};

/// What any container holds, before its columns have a meaning.
struct RawTable {
  std::string name;           ///< For messages.
  std::string place = "row";  ///< What `places` count.
  std::vector<Index> places;  ///< For each row, its line or message, from 1.
  std::vector<RawColumn> columns;
  Names words;
  bool is_one_matrix = false;  ///< Its columns have only the name of that matrix.
  std::string topic = {};      ///< Of a bag.

  [[nodiscard]] Index rows() const { return static_cast<Index>(places.size()); }
  /// One for each column, or none if no column has one.
  [[nodiscard]] Names names() const;
};

/// A shorter list beside a log holds its settings.
inline constexpr Index fewest_rows_of_a_log = 20;

/// Rows become columns. A first column of text becomes their names.
RawTable transposed(const RawTable& table, Budget& budget);

/// Whether a table is so much wider than long that its columns may be its samples.
inline bool is_wide(Index rows, Index columns) { return columns > 50 && columns >= 2 * rows; }

/// The advice for a table whose columns are its samples.
std::string needs_transposing(Index rows, Index columns);

/// Fills a table row by row. Each field of a row may be a list, which becomes columns NAME[0],
/// NAME[1], …
class TableBuilder {
 public:
  /// `budget` must outlive it.
  TableBuilder(std::string name, std::string place, Names fields, Budget& budget);

  /// One that the rows so far lack.
  void add_field(std::string name);
  void start_row(Index place);
  /// `item` is the place in a list, or −1 for a field that is none.
  void set(int field, int item, Exact number, double time_unit = 0);
  void set(int field, int item, std::string_view word);
  [[nodiscard]] Index rows() const { return table_.rows(); }

  RawTable finish() &&;

 private:
  RawColumn& column(int field, int item);

  RawTable table_;
  Names fields_;
  std::vector<std::vector<RawColumn>> items_;
  std::vector<bool> is_list_;
  std::map<std::string, int, std::less<>> codes_;
  Budget* budget_;
  std::size_t width_ = 0;
};

}  // namespace cli
