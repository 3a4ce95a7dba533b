#pragma once

#include <string>
#include <utility>
#include <vector>

#include "ilr/regression/learn/update.hpp"
#include "ilr/regression/model/model_file.hpp"

namespace ilr {

/// Some rows, summed against one model by `Regressor::summarize`. Statistics summed against the
/// same model add, and the sum updates it as all their rows together would. They hold no rows.
class RegressorStatistics {
 public:
  /// The number of rows summed.
  [[nodiscard]] double rows() const { return totals_.targets.weight(); }

  /// Throws unless both were summed against the same model.
  RegressorStatistics& operator+=(const RegressorStatistics& other) {
    detail::require(model_ == other.model_ && shape() == other.shape(),
                    "the statistics were summed against different models");
    totals_ += other.totals_;
    for (std::size_t s = 0; s < scales_.size(); ++s) {
      for (std::size_t k = 0; k < scales_[s].size(); ++k) {
        scales_[s][k] += other.scales_[s][k];
      }
    }
    return *this;
  }

  void save(const std::string& path) const {
    detail::ByteWriter out;
    out.number(model_);
    out.integer(totals_.residuals.dim() - outputs_);
    detail::write_moments(out, totals_.targets);
    detail::write_moments(out, totals_.residuals);
    out.integer(detail::size_of(scales_));
    for (const auto& scale : scales_) {
      detail::write_moments_list(out, scale);
    }
    const int inputs = static_cast<int>(totals_.targets.dim()) - outputs_;
    detail::replace_file(path, detail::seal(detail::statistics_kind, inputs, outputs_, out.bytes));
  }

  static RegressorStatistics load(const std::string& path) {
    return detail::load_file(detail::statistics_kind, path, &RegressorStatistics::decode);
  }

 private:
  template <int, int>
  friend class Regressor;

  RegressorStatistics() = default;

  template <int In, int Out>
  RegressorStatistics(const detail::ModelState<In, Out>& state, RowMatrix raw, int threads)
      : model_(fingerprint(state)), outputs_(state.frame.outputs), scales_(state.scales.size()) {
    const detail::Frame& frame = state.frame;
    RowMatrix rows = frame.standardized(std::move(raw));
    totals_ = detail::to_residuals(frame, rows, threads);
    detail::for_each_scale(frame.baseline, frame.coarse_scales, detail::size_of(scales_), rows,
                           threads, [&](int s, int own_threads) {
                             scales_[s] = state.scales[s].summarize(rows, own_threads).components;
                           });
  }

  template <int In, int Out>
  void add_to(detail::ModelState<In, Out>& state, int ceiling, int threads) const {
    detail::require(
        model_ == fingerprint(state) && scales_.size() == state.scales.size(),
        "the statistics were summed against another model, or an earlier state of this one");
    detail::ModelState<In, Out> updated = state;
    for (int s = detail::size_of(scales_) - 1; s >= 0; --s) {
      auto added = scales_[s];
      // Without room for a birth, the unexplained rows are left to the coarser scales.
      if (detail::size_of(added) > updated.scales[s].size() && updated.components() >= ceiling) {
        added.back() *= 0;
      }
      updated.scales[s].update(typename detail::Scale<In, Out>::Statistics{std::move(added)},
                               threads);
    }
    detail::add_totals(updated, totals_, threads);
    state = std::move(updated);
  }

  /// A number that changes whenever the model learns.
  template <int In, int Out>
  static std::uint32_t fingerprint(const detail::ModelState<In, Out>& state) {
    detail::ByteWriter out;
    detail::write_knowledge(out, state);
    for (const auto& scale : state.scales) {
      for (const auto& statistics : scale.statistics()) {
        out.number(statistics.weight());
      }
    }
    return detail::crc32(out.bytes);
  }

  [[nodiscard]] std::vector<Index> shape() const {
    std::vector<Index> sizes{totals_.targets.dim(), totals_.residuals.dim()};
    for (const auto& scale : scales_) {
      sizes.push_back(detail::size_of(scale));
    }
    return sizes;
  }

  static RegressorStatistics decode(const std::string& bytes) {
    const detail::Envelope envelope =
        detail::open_envelope(detail::statistics_kind, bytes, Dynamic, Dynamic);
    detail::require(envelope.fault.empty(), envelope.fault.c_str());
    detail::ByteReader in(envelope.body);
    RegressorStatistics result;
    result.model_ = in.number<std::uint32_t>();
    result.outputs_ = envelope.outputs;
    const int columns = in.integer(envelope.inputs, detail::most_features) + envelope.outputs;
    result.totals_ = {detail::read_moments(in, envelope.inputs + envelope.outputs, 1),
                      detail::read_moments(in, columns, 1)};
    result.scales_.resize(in.integer(1, detail::most_scales));
    for (auto& scale : result.scales_) {
      scale = detail::read_moments_list(in, 1 + detail::most_components, columns, 0);
    }
    in.check(in.at_end(), "it holds more than it claims");
    detail::require_valid(in);
    return result;
  }

  std::uint32_t model_ = 0;
  int outputs_ = 0;
  detail::Totals totals_;
  std::vector<std::vector<Moments<Dynamic>>> scales_;
};

}  // namespace ilr
