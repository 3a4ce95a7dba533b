#include "cli/containers/matlab_outline.hpp"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <ilr/storage/bytes.hpp>
#include <string_view>

#include "cli/containers/unpack.hpp"

namespace cli {
namespace {

// The file is a list of elements. Each starts with a tag: its type, and then its size.
constexpr std::size_t tag_size = 8;

/// 0 beyond the end.
std::uint32_t word_at(std::string_view bytes, std::size_t at) {
  return at + 4 <= bytes.size() ? ilr::detail::load_little_endian<std::uint32_t>(&bytes[at]) : 0;
}

/// Hands `use` the type and the first bytes of each variable. Returns where the last one ends.
template <class Use>
std::uintmax_t for_each_variable(const std::string& path, std::uint32_t bytes, const Use& use) {
  std::ifstream file(path, std::ios::binary);
  const std::string header = read_up_to(file, 128);
  if (header.size() < 128 || header.substr(125) != "\x01IM") {
    return 0;
  }
  for (std::uintmax_t end = header.size();;) {
    const std::string tag = read_up_to(file.seekg(static_cast<std::streamoff>(end)), tag_size);
    if (tag.size() < tag_size) {
      return end;
    }
    use(word_at(tag, 0), read_up_to(file, std::min(bytes, word_at(tag, 4))));
    end += tag_size + word_at(tag, 4);
  }
}

/// Takes the first element from `rest`, and returns its content. One of up to four bytes may lie
/// within its tag.
std::string take_element(std::string_view& rest) {
  const std::size_t short_size = word_at(rest, 0) >> 16U;
  const std::size_t start = std::min(short_size > 0 ? 4 : tag_size, rest.size());
  std::string content(rest.substr(start, short_size > 0 ? short_size : word_at(rest, 4)));
  rest.remove_prefix(std::min((start + content.size() + 7) / 8 * 8, rest.size()));
  return content;
}

}  // namespace

bool is_cut_short(const std::string& path) {
  return for_each_variable(path, 0, [](auto&&... /*unread*/) {}) > std::filesystem::file_size(path);
}

std::vector<MatlabObject> objects_in(const std::string& path) {
  constexpr std::uint32_t packed_type = 15;
  constexpr std::uint32_t object_class = 17;
  std::vector<MatlabObject> objects;
  for_each_variable(path, 512, [&](std::uint32_t type, std::string start) {
    if (type == packed_type) {
      Budget budget;
      start = unpacked(Codec::gzip, start, budget, true).erase(0, tag_size);
    }
    // An object has flags, its name, that of its type system, and that of its class.
    std::string_view rest = start;
    if ((word_at(take_element(rest), 0) & 0xffU) == object_class && objects.size() < 1000) {
      MatlabObject& object = objects.emplace_back();
      object.name = take_element(rest);
      take_element(rest);
      object.kind = take_element(rest);
    }
  });
  return objects;
}

}  // namespace cli
