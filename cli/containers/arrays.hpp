#pragma once

#include <cstdint>
#include <istream>
#include <string>
#include <utility>
#include <vector>

#include "cli/containers/input.hpp"
#include "cli/containers/raw_table.hpp"

namespace cli {

/// A matrix of a MATLAB or NumPy file.
struct Array {
  std::string name;  ///< With dots for the fields of a struct, and slashes for a zip's folders.
  Index rows = 0;
  Index columns = 0;
  bool row_major = false;
  RawColumn cells;       ///< All of them, in the order of the file.
  bool is_plain = true;  ///< A variable of its own, of floating point.
  /// What it is, if it cannot be read as a matrix of real numbers. It then has no cells.
  std::string unread_kind;

  static Array unread(std::string name, std::string kind);

  [[nodiscard]] Index place(Index row, Index column) const {
    return row_major ? row * columns + column : column * rows + row;
  }
  void transpose() {
    std::swap(rows, columns);
    row_major = !row_major;
  }
  /// Takes a shape, of which at most two sizes may be other than 1, and pays for its cells. Returns
  /// false, and sets `unread_kind`, if it is no matrix, or empty.
  bool set_shape(std::vector<std::uint64_t> sizes, Budget& budget);
  void push(Exact number);
};

/// Whether the array `name` is, lies in or holds the one that is `wanted`, whose folders may be
/// left out. All do if none is wanted.
bool bears_on(const std::string& name, const std::string& wanted);

/// The arrays of real numbers in a file. With a variable after its path, only those of that name.
/// It names the others on standard error, and throws if there are none.
std::vector<Array> read_arrays(Input& input);

/// The one array that a command means which takes a single matrix.
Array only_array(Input& input);

/// One table for each length of array, with time along its longer side. Unread ones are left out.
std::vector<RawTable> tables_of(std::vector<Array> arrays, const std::string& file, bool transpose,
                                Budget& budget);

// The readers behind `read_arrays`. They may leave out arrays that do not bear on `wanted`, and
// return all others, read or not.

std::vector<Array> read_matlab(const std::string& path, const std::string& wanted, Budget& budget);
std::vector<Array> read_npz(const std::string& path, const std::string& wanted, Budget& budget);
/// One array, or one for each field of a structured one.
std::vector<Array> read_npy(std::istream& stream, const std::string& name, Budget& budget);

}  // namespace cli
