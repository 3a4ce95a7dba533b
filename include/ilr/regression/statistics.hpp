#pragma once

#include <string>
#include <utility>

#include "ilr/regression/model/statistics_file.hpp"

namespace ilr {

/// Some rows, summed against one model by `Regressor::summarize`. Statistics summed against the
/// same model add, and the sum updates it as all their rows together would. They hold no rows.
class RegressorStatistics {
 public:
  /// The number of rows summed.
  [[nodiscard]] double rows() const { return sums_.totals.targets.weight(); }

  /// Throws unless both were summed against the same model.
  RegressorStatistics& operator+=(const RegressorStatistics& other) {
    sums_ += other.sums_;
    return *this;
  }

  /// If it fails, an old file stays whole.
  void save(const std::string& path) const {
    detail::replace_file(path, detail::encode_sums(sums_));
  }

  /// Throws unless the file is whole.
  static RegressorStatistics load(const std::string& path) {
    return RegressorStatistics(
        detail::load_file(detail::statistics_kind, path, &detail::decode_sums));
  }

 private:
  template <int, int>
  friend class Regressor;

  explicit RegressorStatistics(detail::RowSums sums) : sums_(std::move(sums)) {}

  detail::RowSums sums_;
};

}  // namespace ilr
