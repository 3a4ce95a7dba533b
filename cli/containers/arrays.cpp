#include "cli/containers/arrays.hpp"

#include <algorithm>
#include <ilr/io/fields.hpp>
#include <map>
#include <numeric>

#include "cli/messages.hpp"

namespace cli {
namespace {

std::vector<Array> arrays_in(Input& input, const std::string& wanted) {
  if (input.format() == Format::npy) {
    return read_npy(input.stream(), "", input.budget());
  }
  return (input.format() == Format::npz ? read_npz : read_matlab)(input.file(), wanted,
                                                                  input.budget());
}

std::string all_of_them(const Names& names) { return listed(names, names.size()); }

ilr::Error choice_needed(const Input& input, const std::vector<Array>& arrays) {
  Names matrices;
  matrices.reserve(arrays.size());
  for (const Array& array : arrays) {
    matrices.push_back(array.name + " (" + std::to_string(array.rows) + " x " +
                       std::to_string(array.columns) + ")");
  }
  return ilr::Error{"choose one of its matrices as " + input.name() + ":NAME. It holds " +
                    all_of_them(matrices)};
}

template <class Test>
void remove_arrays(std::vector<Array>& arrays, const Test& is_removed) {
  arrays.erase(std::remove_if(arrays.begin(), arrays.end(), is_removed), arrays.end());
}

/// Removes the unread arrays, and returns each one's name and kind.
Names take_unread(std::vector<Array>& arrays) {
  Names unread;
  for (const Array& array : arrays) {
    if (!array.unread_kind.empty()) {
      unread.push_back(array.name + (array.name.empty() ? "(" : " (") + array.unread_kind + ')');
    }
  }
  remove_arrays(arrays, [](const Array& array) { return !array.unread_kind.empty(); });
  return unread;
}

bool lies_in(const std::string& name, const std::string& variable) {
  return ilr::detail::starts_with(name + '.', variable + '.');
}

void keep_wanted(std::vector<Array>& arrays, const std::string& wanted) {
  const bool named_in_full = std::any_of(arrays.begin(), arrays.end(), [&](const Array& array) {
    return lies_in(array.name, wanted);
  });
  remove_arrays(arrays, [&](const Array& array) {
    if (named_in_full) {
      return !lies_in(array.name, wanted);
    }
    // A matrix has no fields, but what is unread may.
    return !bears_on(array.name, wanted) ||
           (array.unread_kind.empty() && lies_in(wanted, array.name));
  });
}

/// Takes from all names the folders that they share, as when a folder of .npy files was zipped.
void drop_shared_folders(std::vector<Array>& arrays) {
  while (!arrays.empty()) {
    const std::string folder = arrays[0].name.substr(0, arrays[0].name.find('/') + 1);
    if (folder.empty() || !std::all_of(arrays.begin(), arrays.end(), [&](const Array& array) {
          return ilr::detail::starts_with(array.name, folder);
        })) {
      return;
    }
    for (Array& array : arrays) {
      array.name.erase(0, folder.size());
    }
  }
}

}  // namespace

Array Array::unread(std::string name, std::string kind) {
  Array array;
  array.name = std::move(name);
  array.unread_kind = std::move(kind);
  return array;
}

bool Array::set_shape(std::vector<std::uint64_t> sizes, Budget& budget) {
  if (sizes.size() > 2) {
    sizes.erase(std::remove(sizes.begin(), sizes.end(), 1), sizes.end());
  }
  if (sizes.size() > 2 || std::count(sizes.begin(), sizes.end(), 0) > 0) {
    unread_kind = sizes.size() > 2 ? "over two dimensions" : "empty";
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

bool bears_on(const std::string& name, const std::string& wanted) {
  for (std::size_t start = 0;; ++start) {
    const std::string rest = name.substr(start);
    if (wanted.empty() || lies_in(rest, wanted) || lies_in(wanted, rest)) {
      return true;
    }
    start = name.find('/', start);
    if (start == std::string::npos) {
      return false;
    }
  }
}

std::vector<Array> read_arrays(Input& input) {
  const std::string& wanted = input.variable();
  std::vector<Array> arrays = arrays_in(input, wanted);
  if (!wanted.empty()) {
    keep_wanted(arrays, wanted);
  }
  const std::string unread = all_of_them(take_unread(arrays));
  const std::string advice =
      input.format() == Format::matlab ? ". Save a table or a timeseries as plain matrices" : "";
  if (!arrays.empty()) {
    if (!unread.empty()) {
      warn(input.name() + ": left out, as no matrix of real numbers: " + unread + advice);
    }
    return arrays;
  }
  if (!unread.empty()) {
    throw ilr::Error("it holds no array of real numbers with one or two dimensions, only " +
                     unread + advice);
  }
  std::vector<Array> all = wanted.empty() ? arrays : arrays_in(input, "");
  take_unread(all);
  throw all.empty() ? ilr::Error("it is damaged, or holds no array of real numbers")
                    : choice_needed(input, all);
}

Array only_array(Input& input) {
  std::vector<Array> arrays = read_arrays(input);
  if (arrays.size() == 1) {
    return std::move(arrays[0]);
  }
  Names others;
  for (const Array& array : arrays) {
    if (!array.is_plain) {
      others.push_back(array.name);
    }
  }
  if (others.size() + 1 != arrays.size()) {
    throw choice_needed(input, arrays);
  }
  remove_arrays(arrays, [](const Array& array) { return !array.is_plain; });
  tell(input.name(), "using the matrix " + arrays[0].name + ", and not " + all_of_them(others));
  return std::move(arrays[0]);
}

std::vector<RawTable> tables_of(std::vector<Array> arrays, const std::string& file, bool transpose,
                                Budget& budget) {
  take_unread(arrays);
  drop_shared_folders(arrays);
  std::map<Index, RawTable, std::greater<>> by_length;
  std::map<Index, Names> names;
  for (Array& array : arrays) {
    // A lone matrix is a table, and is turned only on request.
    if (arrays.size() == 1 ? transpose : array.columns > array.rows) {
      array.transpose();
    }
    budget.spend(static_cast<double>(array.columns) * sizeof(RawColumn));
    RawTable& table = by_length[array.rows];
    names[array.rows].push_back(array.name);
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
  Names settings;
  for (auto& [length, table] : by_length) {
    if (tables.empty() || length >= fewest_rows_of_a_log) {
      table.name = file;
      table.is_one_matrix = arrays.size() == 1;
      table.places.resize(length);
      std::iota(table.places.begin(), table.places.end(), 1);
      tables.push_back(std::move(table));
    } else {
      settings.insert(settings.end(), names[length].begin(), names[length].end());
    }
  }
  if (!settings.empty()) {
    tell(file, "left out as too short for a log: " + all_of_them(settings));
  }
  return tables;
}

}  // namespace cli
