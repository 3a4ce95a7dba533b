#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/core/linear_algebra.hpp"
#include "ilr/signal/track.hpp"

/// The low-pass filter, which also differentiates.
namespace ilr::detail {

/// Weights that give a signal's value, slope and curvature at one time from the samples about it.
///
/// They come from polynomials fitted under a Gaussian window, of degree 2, 3 and 4 in turn. On even
/// samples, all three then pass the frequency ω with the same real gain (1 + u) e^−u, where
/// u = (width · ω)²/2, so nothing lags and torque stays consistent with acceleration.
/// Returns false if the samples are too few.
inline bool smoothing_weights(const VectorView& offsets, double width, RowMatrix& weights) {
  constexpr int terms = 5;
  AnyMatrix basis(terms, offsets.size());
  for (Index i = 0; i < offsets.size(); ++i) {
    const double t = offsets[i] / width;
    basis(0, i) = std::exp(-t * t / 4);
    for (int power = 1; power < terms; ++power) {
      basis(power, i) = basis(power - 1, i) * t;
    }
  }
  AnyMatrix factor = outer_product(basis);
  if (!cholesky_in_place(factor) || factor.diagonal().minCoeff() < 1e-3) {
    return false;
  }
  // The leading rows of this inverse are those of each lower degree.
  const AnyMatrix inverse = lower_inverse(factor);
  const AnyMatrix orthonormal = product(inverse, basis);
  const std::array<double, 3> units{1, 1 / width, 2 / (width * width)};
  weights.setZero(3, offsets.size());
  for (int order = 0; order < 3; ++order) {
    for (int k = 0; k < order + 3; ++k) {
      weights.row(order) +=
          units[order] * inverse(k, order) * orthonormal.row(k).cwiseProduct(basis.row(0));
    }
  }
  return true;
}

/// The filter of one track, which can be put at any time.
class Smoother {
 public:
  /// `track` must outlive it. A `gap` of 0 is five of the track's steps.
  Smoother(const Track& track, double gap)
      : track_(&track), stretches_(spans_of({0, track.size()}, [&](Index i) {
          return track.starts[i] || track.recording[i] != track.recording[i - 1] ||
                 track.time[i] - track.time[i - 1] > (gap > 0 ? gap : 5 * track.step) * (1 + 1e-9);
        })) {}

  void set_cutoff(double cutoff) {
    cutoff = track_->is_straggler ? std::min(cutoff, 0.25 / track_->step) : cutoff;
    width_ = 1.4683 / (2 * pi * cutoff);  // (1 + u) e^−u = 1/√2 at the cutoff.
    offsets_.resize(0);
  }

  /// Returns false near the end of a stretch, where the window would be lopsided.
  bool reaches(int recording, double at) {
    const Samples& time = track_->time;
    centre_ = track_->place_of(recording, at);
    if (centre_ == track_->size() || track_->recording[centre_] != recording) {
      return false;
    }
    stretch_ = *std::partition_point(stretches_.begin(), stretches_.end(),
                                     [&](const Span& span) { return span.end <= centre_; });
    return at - time[stretch_.begin] >= 3 * width_ && time[stretch_.end - 1] - at >= 3 * width_;
  }

  /// Returns false if the track has too few samples about this time.
  bool move_to(int recording, double at) {
    if (!reaches(recording, at)) {
      return false;
    }
    const double* time = track_->time.data();
    first_ = std::lower_bound(time + stretch_.begin, time + centre_, at - 5.5 * width_) - time;
    const Index last =
        std::upper_bound(time + centre_, time + stretch_.end, at + 5.5 * width_) - time;
    const auto offsets =
        Eigen::Map<const Vector<Dynamic>>(time + first_, last - first_).array() - at;
    // On even samples, the weights of the row before still hold.
    if (offsets_.size() == 0 || offsets.size() != offsets_.size() ||
        (offsets - offsets_.array()).abs().maxCoeff() > 1e-8 * width_) {
      offsets_ = offsets;
      usable_ = offsets_.size() > 0 && smoothing_weights(offsets_, width_, weights_);
    }
    return usable_;
  }

  /// The value of one of the track's signals, or for an `order` of 1 or 2 its derivative. A wrapped
  /// angle is given as it was logged.
  [[nodiscard]] double read(const Signal& signal, int order) const {
    const double centre = signal.values[centre_];
    const Eigen::Map<const Vector<Dynamic>> window(&signal.values[first_], weights_.cols());
    const double change =
        (weights_.row(order).transpose().array() * (window.array() - centre)).sum();
    return order > 0 ? change
                     : centre - (signal.turns.empty() ? 0 : signal.turns[centre_]) + change;
  }

  /// By how much `read` multiplies the variance of white noise.
  [[nodiscard]] double noise_gain(int order) const { return weights_.row(order).squaredNorm(); }

  [[nodiscard]] const std::vector<Span>& stretches() const { return stretches_; }

 private:
  const Track* track_;
  std::vector<Span> stretches_;
  double width_ = 0;
  Span stretch_;
  Index centre_ = 0;
  Index first_ = 0;
  Vector<Dynamic> offsets_;
  RowMatrix weights_;
  bool usable_ = false;
};

}  // namespace ilr::detail
