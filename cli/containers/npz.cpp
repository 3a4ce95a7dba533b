// NumPy's .npz format: a zip file of .npy files.

#include <algorithm>
#include <array>
#include <iterator>
#include <memory>

#include "cli/containers/arrays.hpp"

#ifdef ILR_WITH_ZIP
#include <zip.h>
#endif

namespace cli {

#ifdef ILR_WITH_ZIP
namespace {

class ZipEntry : public std::streambuf {
 public:
  ZipEntry(zip_t* archive, zip_uint64_t index, Budget& budget)
      : file_(zip_fopen_index(archive, index, 0), &zip_fclose), budget_(&budget) {
    if (!file_) {
      throw ilr::Error(std::string("an array cannot be opened: ") + zip_strerror(archive));
    }
  }

 private:
  int_type underflow() override {
    const zip_int64_t count = zip_fread(file_.get(), block_.data(), block_.size());
    if (count < 0) {
      throw ilr::Error(std::string("it is damaged: ") + zip_file_strerror(file_.get()));
    }
    budget_->spend(static_cast<double>(count));
    setg(block_.data(), block_.data(), block_.data() + count);
    return count == 0 ? traits_type::eof() : traits_type::to_int_type(block_[0]);
  }

  std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_;
  std::array<char, 16384> block_{};
  Budget* budget_;
};

}  // namespace

std::vector<Array> read_npz(const std::string& path, const std::string& wanted, Budget& budget) {
  const std::unique_ptr<zip_t, decltype(&zip_discard)> archive(
      zip_open(path.c_str(), ZIP_RDONLY, nullptr), &zip_discard);
  ilr::detail::require(archive != nullptr, "this zip or .npz file is damaged or cut short");
  std::vector<Array> arrays;
  bool is_numpy = false;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive.get(), 0); ++index) {
    const char* entry_name = zip_get_name(archive.get(), index, 0);
    const std::filesystem::path name = entry_name != nullptr ? entry_name : "";
    ilr::detail::require(name != "xl/workbook.xml" && name != "content.xml",
                         "this is a spreadsheet file; save the table as CSV");
    if (name.extension() != ".npy" || is_mac_companion(name)) {
      continue;
    }
    is_numpy = true;
    // A key of numpy.savez may have slashes, which make folders.
    const std::string key = (name.parent_path() / name.stem()).string();
    if (!bears_on(key, wanted)) {
      continue;
    }
    ZipEntry entry(archive.get(), index, budget);
    std::istream stream(&entry);
    stream.exceptions(std::ios::badbit);
    std::vector<Array> found = read_npy(stream, key, budget);
    if (std::any_of(found.begin(), found.end(),
                    [](const Array& array) { return array.rows > 0; })) {
      stream.peek();  // The checksum is compared at the end.
    }
    std::move(found.begin(), found.end(), std::back_inserter(arrays));
  }
  ilr::detail::require(
      is_numpy, "this is a zip file without NumPy arrays; unpack it with unzip, and name its logs");
  return arrays;
}
#else
std::vector<Array> read_npz(const std::string& /*path*/, const std::string& /*wanted*/,
                            Budget& /*budget*/) {
  throw ilr::Error(
      "this is a zip, spreadsheet or .npz file, and this build cannot read .npz; install libzip "
      "and build again");
}
#endif

}  // namespace cli
