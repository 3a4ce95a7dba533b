#pragma once

#include <memory>
#include <string>
#include <utility>

#include "ilr/core/compiled.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/regression/model/statistics_file.hpp"
#endif

namespace ilr {
namespace detail {
struct RowSums;
}  // namespace detail

/// Some rows, summed against one model by `Regressor::summarize`. Statistics summed against the
/// same model add, and the sum updates it as all their rows together would. They hold no rows.
class RegressorStatistics {
 public:
  /// The number of rows summed.
  [[nodiscard]] ILR_READY double rows() const;

  /// Throws unless both were summed against the same model.
  ILR_READY RegressorStatistics& operator+=(const RegressorStatistics& other);

  /// If it fails, an old file stays whole.
  ILR_READY void save(const std::string& path) const;

  /// Throws unless the file is whole.
  ILR_READY static RegressorStatistics load(const std::string& path);

  /// Copies share their sums, which never change. There is no move, which would leave none behind.
  RegressorStatistics(const RegressorStatistics&) = default;
  /// Likewise.
  RegressorStatistics& operator=(const RegressorStatistics&) = default;

 private:
  template <int, int>
  friend class Regressor;

  explicit RegressorStatistics(std::shared_ptr<const detail::RowSums> sums)
      : sums_(std::move(sums)) {}

  std::shared_ptr<const detail::RowSums> sums_;  ///< Never null.
};

#ifdef ILR_DEFINITIONS
double RegressorStatistics::rows() const { return sums_->totals.targets.weight(); }

RegressorStatistics& RegressorStatistics::operator+=(const RegressorStatistics& other) {
  auto sum = std::make_shared<detail::RowSums>(*sums_);
  *sum += *other.sums_;
  sums_ = std::move(sum);
  return *this;
}

void RegressorStatistics::save(const std::string& path) const {
  detail::replace_file(path, detail::encode_sums(*sums_));
}

RegressorStatistics RegressorStatistics::load(const std::string& path) {
  return RegressorStatistics(std::make_shared<const detail::RowSums>(
      detail::load_file(detail::statistics_kind, path, &detail::decode_sums<>)));
}
#endif

}  // namespace ilr
