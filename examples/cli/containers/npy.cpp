// NumPy's .npy format, versions 1 to 3.

#include <algorithm>
#include <cstring>
#include <ilr/io/fields.hpp>
#include <ilr/signal/time_unit.hpp>
#include <ilr/storage/bytes.hpp>

#include "cli/containers/arrays.hpp"
#include "cli/containers/unpack.hpp"

namespace cli {
namespace {

constexpr const char* bad_npy_header = "its NumPy header is damaged";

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
  ilr::detail::require(!text.empty() && depth < 8, bad_npy_header);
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

/// The digits at the start of `text`, after which Python 2 wrote an L.
std::uint64_t count_in(const std::string& text) {
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  ilr::detail::require(digits > 0 && digits < 19, bad_npy_header);
  return std::stoull(text.substr(0, digits));
}

std::vector<std::uint64_t> shape_of(const Literal& tuple) {
  std::vector<std::uint64_t> sizes;
  for (const Literal& size : tuple.items) {
    sizes.push_back(count_in(size.word));
  }
  return sizes;
}

/// A type such as "<f8".
struct NumpyType {
  explicit NumpyType(const std::string& text) {
    ilr::detail::require(text.size() >= 2, "its type is nested, or its NumPy header is damaged");
    big_endian = text[0] == '>';
    kind = text[1];
    size = kind == 'O' ? 0 : count_in(text.substr(2)) * (kind == 'U' ? 4 : 1);
    for (const ilr::detail::TimeUnit& unit : ilr::detail::time_units) {
      time_unit = text.find(std::string("[") + unit.symbol + ']') != std::string::npos
                      ? unit.seconds
                      : time_unit;
    }
  }

  [[nodiscard]] bool is_real() const {
    const bool whole = std::string_view("iubMm").find(kind) != std::string_view::npos;
    return (kind == 'f' || whole) &&
           (size == 4 || size == 8 || (whole && (size == 1 || size == 2)));
  }

  [[nodiscard]] Exact read(const char* bytes) const {
    std::uint64_t bits = 0;
    for (std::uint64_t i = 0; i < size; ++i) {
      bits = bits << 8U | static_cast<unsigned char>(bytes[big_endian ? i : size - 1 - i]);
    }
    if (kind == 'f') {
      const auto narrow = static_cast<std::uint32_t>(bits);
      float single = 0;
      double wide = 0;
      std::memcpy(&single, &narrow, sizeof single);
      std::memcpy(&wide, &bits, sizeof wide);
      return {size == 4 ? single : wide};
    }
    if (kind != 'u' && size < 8 && bits >> (8 * size - 1) != 0) {
      bits |= ~std::uint64_t{0} << (8 * size);
    }
    return kind == 'u' && bits >> 63U != 0 ? Exact{static_cast<double>(bits)}
                                           : Exact::of(static_cast<std::int64_t>(bits));
  }

  bool big_endian = false;
  char kind = 0;
  std::uint64_t size = 0;
  double time_unit = 0;
};

/// Where one array's values lie in each record of the file.
struct NumpyField {
  Array array;
  NumpyType type;
  std::uint64_t offset;
  std::uint64_t count;
};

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
  std::vector<NumpyField> fields;
  std::uint64_t record_size = 0;
  // A plain array is one field, of which each record holds one value.
  const bool plain = description.items.empty();
  for (const Literal& entry :
       plain ? std::vector<Literal>{{"", {{}, description}}} : description.items) {
    ilr::detail::require(entry.items.size() >= 2, bad_npy_header);
    NumpyField field{{}, NumpyType(entry.items[1].word), record_size, 1};
    std::vector<std::uint64_t> sizes = shape;
    for (const std::uint64_t size :
         entry.items.size() > 2 ? shape_of(entry.items[2]) : std::vector<std::uint64_t>()) {
      ilr::detail::require(size <= 1000 && field.count <= 1000, bad_npy_header);
      field.count *= size;
      sizes.push_back(size);
    }
    ilr::detail::require(field.type.size <= 1U << 20U, bad_npy_header);
    record_size += field.count * field.type.size;
    if (field.type.kind == 'O' || (!plain && shape.size() != 1)) {
      return {};  // Python objects are pickled, and reading them would run code.
    }
    if (field.type.is_real() && field.array.set_shape(sizes, budget)) {
      const std::string& own = entry.items[0].word;
      field.array.name = name + (name.empty() || own.empty() ? "" : ".");
      field.array.name += own;
      field.array.row_major = !plain || entry_of(header, "fortran_order").word != "True";
      field.array.is_plain = plain && field.type.kind == 'f';
      field.array.cells.time_unit = field.type.time_unit;
      fields.push_back(std::move(field));
    }
  }
  std::uint64_t left =
      fields.empty() ? 0 : fields[0].array.rows * fields[0].array.columns / fields[0].count;
  ilr::detail::require(record_size <= largest_piece, bad_npy_header);
  while (left > 0) {
    const std::uint64_t records = std::min<std::uint64_t>(left, 1 + 65536 / record_size);
    const std::string bytes = read_up_to(stream, records * record_size);
    ilr::detail::require(bytes.size() == records * record_size,
                         "it is cut short: it has fewer values than its header claims");
    for (NumpyField& field : fields) {
      for (std::uint64_t k = 0; k < records * field.count; ++k) {
        field.array.push(field.type.read(&bytes[k / field.count * record_size + field.offset +
                                                k % field.count * field.type.size]));
      }
    }
    left -= records;
  }
  std::vector<Array> arrays;
  arrays.reserve(fields.size());
  for (NumpyField& field : fields) {
    arrays.push_back(std::move(field.array));
  }
  return arrays;
}

}  // namespace cli
