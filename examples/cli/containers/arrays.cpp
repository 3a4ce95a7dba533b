#include "cli/containers/arrays.hpp"

#include <algorithm>
#include <ilr/io/fields.hpp>
#include <map>
#include <numeric>

namespace cli {
namespace {

std::vector<Array> arrays_in(Input& input, const std::string& wanted) {
  if (input.format() == Format::npy) {
    return read_npy(input.stream(), "", input.budget());
  }
  return (input.format() == Format::npz ? read_npz : read_matlab)(input.file(), wanted,
                                                                  input.budget());
}

ilr::Error choice_needed(const Input& input, const std::vector<Array>& arrays) {
  std::string list;
  for (const Array& array : arrays) {
    list += (list.empty() ? "" : ", ") + array.name + " (" + std::to_string(array.rows) + " x " +
            std::to_string(array.columns) + ")";
  }
  return ilr::Error{"choose one of its matrices as " + input.name() + ":NAME. It holds " + list};
}

}  // namespace

bool Array::set_shape(std::vector<std::uint64_t> sizes, Budget& budget) {
  if (sizes.size() > 2) {
    sizes.erase(std::remove(sizes.begin(), sizes.end(), 1), sizes.end());
  }
  if (sizes.size() > 2 || std::count(sizes.begin(), sizes.end(), 0) > 0) {
    return false;
  }
  sizes.resize(2, 1);
  budget.spend(8 * static_cast<double>(sizes[0]) * static_cast<double>(sizes[1]));
  rows = static_cast<Index>(sizes[0]);
  columns = static_cast<Index>(sizes[1]);
  return true;
}

void Array::push(Exact number) {
  if (number.residue != 0 || !cells.residues.empty()) {
    cells.residues.resize(cells.values.size(), 0);
    cells.residues.push_back(static_cast<float>(number.residue));
  }
  cells.values.push_back(number.value);
}

std::vector<Array> read_arrays(Input& input) {
  const std::string& wanted = input.variable();
  std::vector<Array> arrays = arrays_in(input, wanted.substr(0, wanted.find('.')));
  arrays.erase(std::remove_if(arrays.begin(), arrays.end(),
                              [&](const Array& array) {
                                return !wanted.empty() &&
                                       !ilr::detail::starts_with(array.name + '.', wanted + '.');
                              }),
               arrays.end());
  if (!arrays.empty()) {
    return arrays;
  }
  if (const std::vector<Array> all = wanted.empty() ? arrays : arrays_in(input, ""); !all.empty()) {
    throw choice_needed(input, all);
  }
  throw ilr::Error(
      input.format() == Format::matlab
          ? "it is damaged, or holds no real matrix. Save a table or a timeseries as plain matrices"
          : "it holds no array of real numbers with one or two dimensions");
}

Array only_array(Input& input) {
  std::vector<Array> arrays = read_arrays(input);
  const auto is_plain = [](const Array& array) { return array.is_plain; };
  if (arrays.size() > 1 && std::count_if(arrays.begin(), arrays.end(), is_plain) != 1) {
    throw choice_needed(input, arrays);
  }
  return std::move(arrays.size() == 1 ? arrays[0]
                                      : *std::find_if(arrays.begin(), arrays.end(), is_plain));
}

std::vector<RawTable> tables_of(std::vector<Array> arrays, const std::string& file, bool transpose,
                                Budget& budget) {
  std::map<Index, RawTable, std::greater<>> by_length;
  for (Array& array : arrays) {
    // A lone matrix is a table, and is turned only on request.
    if (arrays.size() == 1 ? transpose : array.columns > array.rows) {
      array.transpose();
    }
    budget.spend(static_cast<double>(array.columns) * sizeof(RawColumn));
    RawTable& table = by_length[array.rows];
    for (Index j = 0; j < array.columns; ++j) {
      RawColumn& column = table.columns.emplace_back();
      column.name = array.name.empty() || array.columns == 1
                        ? array.name
                        : array.name + '[' + std::to_string(j) + ']';
      column.time_unit = array.cells.time_unit;
      for (Index i = 0; i < array.rows; ++i) {
        column.values.push_back(array.cells.values[array.place(i, j)]);
        if (!array.cells.residues.empty()) {
          column.residues.push_back(array.cells.residues[array.place(i, j)]);
        }
      }
    }
    array.cells = {};
  }
  std::vector<RawTable> tables;
  for (auto& [length, table] : by_length) {
    // Short arrays beside the log are its settings.
    if (tables.empty() || length >= 20) {
      table.name = file;
      table.is_one_matrix = arrays.size() == 1;
      table.places.resize(length);
      std::iota(table.places.begin(), table.places.end(), 1);
      tables.push_back(std::move(table));
    }
  }
  return tables;
}

}  // namespace cli
