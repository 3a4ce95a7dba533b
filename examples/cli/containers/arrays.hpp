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
  std::string name;  ///< With dots for the fields of a struct.
  Index rows = 0;
  Index columns = 0;
  bool row_major = false;
  RawColumn cells;       ///< All of them, in the order of the file.
  bool is_plain = true;  ///< A variable of its own, of floating point.

  [[nodiscard]] Index place(Index row, Index column) const {
    return row_major ? row * columns + column : column * rows + row;
  }
  void transpose() {
    std::swap(rows, columns);
    row_major = !row_major;
  }
  /// Takes a shape, of which at most two sizes may be other than 1, and pays for its cells. Returns
  /// false if it is no matrix, or empty.
  bool set_shape(std::vector<std::uint64_t> sizes, Budget& budget);
  void push(Exact number);
};

/// The arrays of real numbers in a file. With a variable after its path, only those of that name.
/// Throws if there are none.
std::vector<Array> read_arrays(Input& input);

/// The one array that a command means which takes a single matrix.
Array only_array(Input& input);

/// One table for each length of array, with time along its longer side.
std::vector<RawTable> tables_of(std::vector<Array> arrays, const std::string& file, bool transpose,
                                Budget& budget);

// The readers behind `read_arrays`. They may leave out arrays other than `wanted`, if that is
// given.

std::vector<Array> read_matlab(const std::string& path, const std::string& wanted, Budget& budget);
std::vector<Array> read_npz(const std::string& path, const std::string& wanted, Budget& budget);
/// One array, or one for each field of a structured one, or none if it holds no real numbers.
std::vector<Array> read_npy(std::istream& stream, const std::string& name, Budget& budget);

}  // namespace cli
