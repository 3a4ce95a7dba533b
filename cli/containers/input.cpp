#include "cli/containers/input.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <ilr/io/table.hpp>
#include <iostream>
#include <string_view>
#include <utility>

namespace cli {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t bytes_to_tell = 512;

struct Refusal {
  std::size_t offset;
  std::string_view mark;
  const char* advice;
};

constexpr const char* pickle_advice =
    "a Python pickle. Load it in Python, and write its arrays with numpy.savez";

constexpr std::array<Refusal, 18> refusals{{
    {0, "\x89HDF\r\n", "an HDF5 file. Read it with h5py, and write its arrays with numpy.savez"},
    {0, "PAR1",
     "a Parquet file. Convert it with pandas: read_parquet(FILE).to_csv(OUT, index=False)"},
    {0, "ARROW1",
     "an Arrow or Feather file. Convert it with pandas: read_feather(FILE).to_csv(OUT, "
     "index=False)"},
    {0, "\x80\x02", pickle_advice},
    {0, "\x80\x03", pickle_advice},
    {0, "\x80\x04", pickle_advice},
    {0, "\x80\x05", pickle_advice},
    {0, "\xd0\xcf\x11\xe0", "an Excel workbook or another Office file. Save the table as CSV"},
    {0,
     "\xfd"
     "7zXZ",
     "an xz file. Unpack it with unxz"},
    {0, "\x02\x21\x4c\x18", "lz4's legacy format. Unpack it with lz4 -d"},
    {0, "\x1f\x9d", "a file of the program compress. Unpack it with uncompress"},
    {0, "\0\x05\x16\x07"sv, "what macOS keeps beside a file. Name the file without the ._"},
    {0, "7z\xbc\xaf", "a 7-Zip archive. Unpack it with 7z x"},
    {257, "ustar", "a tar archive. Unpack it with tar xf, and name the files or the bag's folder"},
    {0, "TDSm", "a LabVIEW TDMS file. Export its channels as CSV"},
    {0, "MDF     ", "an ASAM MDF file. Export its channels as CSV"},
    {0, "ILRMODEL", "an ilr model, not a log"},
    {0, "rosbag2_bagfile_information:", "the description of a ROS 2 bag. Name the bag's folder"},
}};

bool has_mark(std::string_view start, std::size_t offset, std::string_view mark) {
  return start.size() > offset && ilr::detail::starts_with(start.substr(offset), mark);
}

void refuse_other_kinds(std::string_view start) {
  for (const Refusal& refusal : refusals) {
    if (has_mark(start, refusal.offset, refusal.mark)) {
      throw ilr::Error(std::string("this is ") + refusal.advice);
    }
  }
  if (has_mark(start, 0, "header:") && start.find("stamp:") != std::string_view::npos) {
    throw ilr::Error(
        "this is the YAML that `ros2 topic echo` prints. Add --csv to that command, or "
        "record a bag with `ros2 bag record`");
  }
}

/// A text table may start with a bracket too, so a list of numbers also needs the right name.
bool is_json(std::string_view start, const std::string& name) {
  start.remove_prefix(has_mark(start, 0, "\xef\xbb\xbf") ? 3 : 0);
  std::string marks;
  std::copy_if(start.begin(), start.end(), std::back_inserter(marks),
               [](char c) { return static_cast<unsigned char>(c) > ' '; });
  const std::string lower =
      ilr::detail::lower_case(std::filesystem::path(name).filename().string());
  return has_mark(marks, 0, "{\"") || has_mark(marks, 0, "[{") ||
         (has_mark(marks, 0, "[") &&
          (lower.find(".json") != std::string::npos || lower.find(".ndjson") != std::string::npos));
}

Format format_of(std::string_view start, const std::string& name) {
  if (has_mark(start, 0, "\x89MCAP")) {
    return Format::mcap;
  }
  if (has_mark(start, 0, "#ROSBAG V")) {
    return Format::ros1;
  }
  if (has_mark(start, 0, "SQLite format 3")) {
    return Format::sqlite;
  }
  if (has_mark(start, 0, "\x93NUMPY")) {
    return Format::npy;
  }
  if (has_mark(start, 0, "PK\x03\x04") || has_mark(start, 0, "PK\x05\x06")) {
    return Format::npz;
  }
  refuse_other_kinds(start);
  if (is_json(start, name)) {
    return Format::json;
  }
  const std::filesystem::path path(name);
  ilr::detail::require(
      path.extension() != ".zstd" || !is_bag_part(path),
      "it does not start as a zstd file does. A part of a split bag can go on from the part before "
      "it, so name the bag's folder, with all its parts");
  // MATLAB's version 4 has no mark.
  const bool old_matlab = ilr::detail::lower_case(path.extension().string()) == ".mat" &&
                          start.find('\0') != std::string_view::npos;
  const bool matlab = has_mark(start, 0, "MATLAB 5.0") || has_mark(start, 0, "MATLAB 7.3") ||
                      has_mark(start, 124, "\0\x01IM"sv) || has_mark(start, 124, "\x01\0MI"sv);
  return matlab || old_matlab ? Format::matlab : Format::text;
}

}  // namespace

TemporaryFolder::TemporaryFolder() {
  std::string name = std::filesystem::temp_directory_path() / "ilr-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw ilr::Error("cannot make a temporary folder: " + ilr::detail::last_system_error());
  }
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

bool is_mac_companion(const std::filesystem::path& path) {
  return ilr::detail::starts_with(path.filename().string(), "._");
}

bool is_bag_part(const std::filesystem::path& path) {
  const auto kind = (path.extension() == ".zstd" ? path.stem() : path).extension();
  return kind == ".db3" || kind == ".mcap";
}

std::string file_of(const std::string& path) {
  std::error_code ignored;
  const std::string before = path.substr(0, path.rfind(':'));
  return !std::filesystem::exists(path, ignored) &&
                 std::filesystem::is_regular_file(before, ignored)
             ? before
             : path;
}

Input::Input(const std::string& path, std::shared_ptr<Unpacker> open_frame)
    : name_(path == "-" ? "standard input" : file_of(path)) {
  std::error_code no_size;
  const std::uintmax_t size = path == "-" ? 0 : std::filesystem::file_size(name_, no_size);
  budget_ = std::make_unique<Budget>(no_size ? 0 : size);
  if (path == "-") {
    streams_.push_back(std::make_unique<std::istream>(std::cin.rdbuf()));
  } else {
    streams_.push_back(ilr::detail::open_to_read(name_));
    file_ = no_size ? "" : name_;
    variable_ = path.substr(std::min(name_.size() + 1, path.size()));
  }
  naming(name_, [&] {
    std::string start = read_up_to(stream(), bytes_to_tell);
    const Codec codec = codec_of(start);
    unpacker_ = codec != Codec::none ? std::make_shared<Unpacker>(codec) : std::move(open_frame);
    if (unpacker_) {
      // It earns its limit as it is read, so that one which unpacks absurdly is refused at once.
      budget() = Budget();
      streams_.push_back(unpacking(unpacker_, start, stream(), &budget()));
      start = read_up_to(stream(), bytes_to_tell);
      file_.clear();
    }
    format_ = format_of(start, name_);
    if (unpacker_) {
      // A bag's readers keep the whole messages of any that ends too soon.
      unpacker_->may_be_cut = is_bag(format_);
    }
    streams_.push_back(unpacking(std::make_shared<Unpacker>(Codec::none), start, stream(),
                                 unpacker_ ? nullptr : &budget()));
    if (!variable_.empty() && format_ != Format::matlab && format_ != Format::npz) {
      throw ilr::Error("it has no variables, so ':" + variable_ + "' chooses nothing");
    }
  });
}

const std::string& Input::file() {
  if (file_.empty()) {
    spool_ = std::make_unique<TemporaryFolder>();
    std::ofstream copy(*spool_ / "unpacked", std::ios::binary);
    while (stream() && copy) {
      copy << read_up_to(stream(), std::uint64_t{1} << 20U);
    }
    if (!copy.flush()) {
      throw ilr::Error("cannot write a temporary copy: " + ilr::detail::last_system_error());
    }
    file_ = *spool_ / "unpacked";
  }
  return file_;
}

}  // namespace cli
