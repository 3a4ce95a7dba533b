#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <ilr/signal/prepare.hpp>
#include <string>

namespace fuzz {

/// Each four of the first 64 bytes damage a run of rows in a small log. It must be refused, or give
/// finite rows.
inline bool repair_is_sound(const std::string& bytes) {
  constexpr ilr::Index rows = 160;
  ilr::RowMatrix log(rows, 7);
  for (ilr::Index i = 0; i < rows; ++i) {
    const double t = 0.01 * static_cast<double>(i);
    log.row(i) << t, std::sin(3 * t), std::cos(2 * t), 3 * std::cos(3 * t), -2 * std::sin(2 * t),
        t * t, 1 - t;
  }
  constexpr std::array<double, 8> sizes{0, 1e-300, 0.004, -0.05, 6.283, 1e6, -1e99, NAN};
  for (std::size_t at = 0; at + 4 <= std::min<std::size_t>(bytes.size(), 64); at += 4) {
    const auto byte = [&](std::size_t k) -> ilr::Index {
      return static_cast<unsigned char>(bytes[at + k]);
    };
    const ilr::Index first = byte(0) % rows;
    const ilr::Index every = 1 + byte(3) / 32;
    for (ilr::Index i = first; i < std::min(first + 1 + byte(1), rows); ++i) {
      for (ilr::Index j = 0; j < log.cols(); ++j) {
        if ((byte(2) >> j) % 2 == 1) {
          const double size = sizes.at(byte(3) % 8);
          const std::array<double, 4> results{size, log(i, j) + size, log(i, j) * size,
                                              log(i - (i - first) % (every * every), j)};
          log(i, j) = results.at(byte(3) / 8 % 4);
        }
      }
    }
  }
  // Choosing the cutoff takes most of the time, so only some inputs ask for it.
  const ilr::PrepareOptions options{bytes.size() % 16 == 4 ? 0.0 : 20.0, 0, 4};
  try {
    const ilr::PreparedLog prepared = ilr::prepare_log_with_velocities(
        log.col(0), log.middleCols(1, 2), log.middleCols(3, 2), log.rightCols(2), options);
    return prepared.inputs.rows() > 0 && prepared.inputs.allFinite() &&
           prepared.targets.allFinite();
  } catch (const ilr::Error&) {
    return true;
  }
}

}  // namespace fuzz
