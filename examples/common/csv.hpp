#pragma once

#include <filesystem>
#include <fstream>
#include <ilr/core/error.hpp>
#include <ilr/core/types.hpp>
#include <sstream>
#include <string>

/// Writes `text` to a file, making its folder if need be.
inline void write_file(const std::filesystem::path& path, const std::string& text) {
  std::filesystem::create_directories(path.parent_path());
  std::ofstream file(path);
  if (!(file << text).flush()) {
    throw ilr::Error("cannot write " + path.string());
  }
}

/// Writes one row in `every` for a plot to read.
inline void write_csv(const std::filesystem::path& path, const std::string& header,
                      const ilr::RowsView& rows, ilr::Index every = 1) {
  std::ostringstream text;
  text << header << '\n';
  for (ilr::Index i = 0; i < rows.rows(); i += every) {
    for (ilr::Index j = 0; j < rows.cols(); ++j) {
      text << rows(i, j) << (j + 1 < rows.cols() ? ',' : '\n');
    }
  }
  write_file(path, text.str());
}
