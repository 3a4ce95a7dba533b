// NumPy's .npy format, versions 1 to 3.

#include <algorithm>
#include <ilr/io/fields.hpp>
#include <ilr/storage/bytes.hpp>
#include <optional>

#include "cli/containers/arrays.hpp"
#include "cli/containers/numpy_type.hpp"
#include "cli/containers/unpack.hpp"

namespace cli {
namespace {

/// A Python literal: a word, or a list, tuple or dictionary of others. Keys and values alternate.
struct Literal {
  std::string word;
  std::vector<Literal> items;
};

Literal take_literal(std::string_view& text, int depth) {
  const auto skip = [&] {
    text.remove_prefix(std::min(text.find_first_not_of(" ,:\n"), text.size()));
  };
  skip();
  ilr::detail::require(!text.empty() && depth < 32, bad_npy_header);
  Literal literal;
  if (const std::size_t kind = std::string_view("([{").find(text[0]);
      kind != std::string_view::npos) {
    text.remove_prefix(1);
    for (skip(); text.empty() || text[0] != ")]}"[kind]; skip()) {
      literal.items.push_back(take_literal(text, depth + 1));
    }
    text.remove_prefix(1);
    return literal;
  }
  const bool quoted = text[0] == '\'' || text[0] == '"';
  const std::size_t end = quoted ? text.find(text[0], 1) : text.find_first_of(" ,:)]}");
  ilr::detail::require(end != std::string_view::npos && end > 0, bad_npy_header);
  literal.word = quoted ? text.substr(1, end - 1) : text.substr(0, end);
  text.remove_prefix(end + (quoted ? 1 : 0));
  return literal;
}

const Literal& entry_of(const Literal& dictionary, const char* key) {
  for (std::size_t i = 0; i + 1 < dictionary.items.size(); i += 2) {
    if (dictionary.items[i].word == key) {
      return dictionary.items[i + 1];
    }
  }
  throw ilr::Error(bad_npy_header);
}

std::vector<std::uint64_t> shape_of(const Literal& tuple) {
  std::vector<std::uint64_t> sizes;
  sizes.reserve(tuple.items.size());
  for (const Literal& size : tuple.items) {
    sizes.push_back(count_in(size.word));
  }
  return sizes;
}

/// Where one array's values lie in each record of the file.
struct NumpyField {
  Array array;
  NumpyType type;
  std::uint64_t offset;
  std::vector<std::uint64_t> sizes;  ///< Of its own dimensions, within a record.
  std::uint64_t count;
  bool is_foreign = false;  ///< Whether one of its values was no number.
};

/// The fields of a structured type, however deep they lie. A plain type is one field.
struct Record {
  std::vector<NumpyField> fields;
  std::uint64_t size = 0;

  void add(const Literal& type, const std::string& name, const std::vector<std::uint64_t>& sizes) {
    ilr::detail::require(name.size() <= 1000,
                         "an array's name has over 1,000 letters, which is the limit");
    const std::uint64_t offset = size;
    const std::size_t first = fields.size();
    std::uint64_t count = 1;
    for (const std::uint64_t one : sizes) {
      require_small(one, count);
      count *= one;
    }
    if (type.word.empty()) {
      for (const Literal& entry : type.items) {
        add_member(entry, name);
      }
    } else {
      const NumpyType own(type.word);
      const char* const kind = own.unread_kind();
      fields.push_back(
          {Array::unread(name, kind != nullptr ? kind : ""), own, offset, sizes, count});
      size += own.size;
    }
    for (std::size_t k = first; type.word.empty() && count != 1 && k < fields.size(); ++k) {
      fields[k].array.unread_kind = "in an array within a record";
    }
    require_small(size - offset, count);
    size = offset + (size - offset) * count;
    require_small(size, 1);
  }

 private:
  static void require_small(std::uint64_t a, std::uint64_t b) {
    ilr::detail::require(a <= largest_piece && a * b <= largest_piece,
                         "a record claims over 256 MiB, which is the limit");
  }

  /// `entry` is a name or a title and a name, a type, and perhaps a shape.
  void add_member(const Literal& entry, const std::string& outer) {
    ilr::detail::require(entry.items.size() >= 2, bad_npy_header);
    const Literal& label = entry.items[0];
    const std::string& own = label.items.empty() ? label.word : label.items.back().word;
    const std::size_t before = fields.size();
    add(entry.items[1], outer + (outer.empty() ? "" : ".") + own,
        entry.items.size() > 2 ? shape_of(entry.items[2]) : std::vector<std::uint64_t>());
    if (own.empty()) {
      fields.erase(fields.begin() + static_cast<std::ptrdiff_t>(before), fields.end());  // Padding.
    }
  }
};

void read_values(std::istream& stream, std::vector<NumpyField>& fields, std::uint64_t record_size) {
  std::uint64_t left =
      fields.empty() ? 0 : fields[0].array.rows * fields[0].array.columns / fields[0].count;
  while (left > 0) {
    const std::uint64_t records = std::min<std::uint64_t>(left, 1 + 65536 / record_size);
    const std::string bytes = read_up_to(stream, records * record_size);
    ilr::detail::require(bytes.size() == records * record_size,
                         "it is cut short: it has fewer values than its header claims");
    for (NumpyField& field : fields) {
      for (std::uint64_t k = 0; k < records * field.count; ++k) {
        const std::optional<Exact> number =
            field.type.read(&bytes[k / field.count * record_size + field.offset +
                                   k % field.count * field.type.size]);
        field.is_foreign = field.is_foreign || !number;
        field.array.push(number.value_or(Exact{}));
      }
    }
    left -= records;
  }
}

Literal read_npy_header(std::istream& stream) {
  const std::string start = read_up_to(stream, 8);
  ilr::detail::require(start.size() == 8 && ilr::detail::starts_with(start, "\x93NUMPY") &&
                           start[6] >= 1 && start[6] <= 3,
                       bad_npy_header);
  std::string length = read_up_to(stream, start[6] == 1 ? 2 : 4);
  length.resize(4);
  const auto size = ilr::detail::load_little_endian<std::uint32_t>(length.data());
  ilr::detail::require(size <= 1U << 20U, bad_npy_header);
  const std::string header = read_up_to(stream, size);
  std::string_view text = header;
  return take_literal(text, 0);
}

}  // namespace

std::vector<Array> read_npy(std::istream& stream, const std::string& name, Budget& budget) {
  const Literal header = read_npy_header(stream);
  const Literal& description = entry_of(header, "descr");
  const std::vector<std::uint64_t> shape = shape_of(entry_of(header, "shape"));
  const bool plain = description.items.empty();
  Record record;
  record.add(description, name, {});
  if (std::any_of(record.fields.begin(), record.fields.end(),
                  [](const NumpyField& field) { return field.type.kind == 'O'; })) {
    // They are pickled, and reading them would run code.
    return {Array::unread(name, "Python objects")};
  }
  if (!plain && shape.size() != 1) {
    return {Array::unread(name, "records that are no list")};
  }
  std::vector<Array> arrays;
  std::vector<NumpyField> readable;
  for (NumpyField& field : record.fields) {
    Array& array = field.array;
    std::vector<std::uint64_t> sizes = shape;
    sizes.insert(sizes.end(), field.sizes.begin(), field.sizes.end());
    if (array.unread_kind.empty() && array.set_shape(sizes, budget)) {
      array.row_major = !plain || entry_of(header, "fortran_order").word != "True";
      array.is_plain = plain && field.type.kind == 'f';
      array.cells.time_unit = field.type.time_unit;
      readable.push_back(std::move(field));
    } else {
      arrays.push_back(std::move(array));
    }
  }
  read_values(stream, readable, record.size);
  for (NumpyField& field : readable) {
    // Whole numbers of 128 bits, as ARM's long doubles are, would pass for zeros.
    const Samples& values = field.array.cells.values;
    const bool foreign = field.is_foreign || (field.type.is_long_double() &&
                                              std::all_of(values.begin(), values.end(),
                                                          [](double value) { return value == 0; }));
    arrays.push_back(foreign ? Array::unread(field.array.name, foreign_long_double)
                             : std::move(field.array));
  }
  return arrays;
}

}  // namespace cli
