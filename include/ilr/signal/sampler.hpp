#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "ilr/core/random.hpp"
#include "ilr/signal/smoothing.hpp"

namespace ilr::detail {

/// Reads filtered rows (q, qd, qdd, torque) from repaired tracks, at the times of the first.
class RowSampler {
 public:
  /// Where a signal is.
  struct Place {
    int track = -1;
    int signal = 0;
  };

  /// `tracks` must outlive it.
  RowSampler(const std::vector<Track>& tracks, double gap) : tracks_(&tracks) {
    for (int t = 0; t < size_of(tracks); ++t) {
      smoothers_.emplace_back(tracks[t], gap);
      for (int s = 0; s < size_of(tracks[t].channels); ++s) {
        const Signal& signal = tracks[t].channels[s];
        std::vector<Place>& places = places_[static_cast<int>(signal.role)];
        places.resize(std::max(size_of(places), signal.joint + 1));
        places[signal.joint] = {t, s};
      }
    }
    places_[static_cast<int>(Role::velocity)].resize(joints());
    use_velocities(Marks(joints(), false));
  }

  [[nodiscard]] int joints() const { return size_of(places(Role::position)); }
  [[nodiscard]] int torques() const { return size_of(places(Role::torque)); }
  [[nodiscard]] const Track& lead() const { return tracks_->front(); }
  [[nodiscard]] const Track& track(int index) const { return (*tracks_)[index]; }
  [[nodiscard]] const Smoother& smoother(int index) const { return smoothers_[index]; }
  /// One for each joint. A joint without a measured velocity has the track −1.
  [[nodiscard]] const std::vector<Place>& places(Role role) const {
    return places_[static_cast<int>(role)];
  }

  /// The joints whose velocity and acceleration come from the measured velocity.
  [[nodiscard]] const Marks& measured() const { return measured_; }
  void use_velocities(Marks measured) {
    measured_ = std::move(measured);
    in_use_.clear();
    for (const Track& track : *tracks_) {
      in_use_.push_back(std::any_of(
          track.channels.begin(), track.channels.end(),
          [&](const Signal& s) { return s.role != Role::velocity || measured_[s.joint]; }));
    }
  }

  /// The longest step of the tracks in use that share one cutoff.
  [[nodiscard]] double slowest_step() const {
    double step = 0;
    for (int t = 0; t < size_of(in_use_); ++t) {
      step = in_use_[t] && !track(t).is_straggler ? std::max(step, track(t).step) : step;
    }
    return step;
  }

  void set_cutoff(double cutoff) {
    for (Smoother& smoother : smoothers_) {
      smoother.set_cutoff(cutoff);
    }
  }

  /// Whether the row `i` of the first track is far enough from every end and gap.
  bool reaches(Index i) { return for_all(&Smoother::reaches, i); }

  /// Writes the filtered row, unless a track has too few samples there.
  bool read(Index i, double* inputs, double* targets) {
    if (!for_all(&Smoother::move_to, i)) {
      return false;
    }
    for (int j = 0; j < joints(); ++j) {
      inputs[j] = value(Role::position, j, 0);
      for (int order = 1; order <= 2; ++order) {
        inputs[order * joints() + j] =
            measured_[j] ? value(Role::velocity, j, order - 1) : value(Role::position, j, order);
      }
    }
    for (int j = 0; j < torques(); ++j) {
      targets[j] = value(Role::torque, j, 0);
    }
    return true;
  }

  /// After `read`, a signal in use or its derivative.
  [[nodiscard]] double value(Role role, int joint, int order) const {
    const Place place = places(role)[joint];
    return smoothers_[place.track].read(track(place.track).channels[place.signal], order);
  }

  /// Rows from all over the log, by which to judge a filter.
  [[nodiscard]] std::vector<Index> trial_rows() const {
    const Index count = std::min<Index>(lead().size(), 2000);
    std::vector<Index> rows;
    Random random(1);
    rows.reserve(count);
    for (Index k = 0; k < count; ++k) {
      rows.push_back(k * lead().size() / count + random.below(lead().size() / count));
    }
    return rows;
  }

 private:
  bool for_all(bool (Smoother::*test)(int, double), Index i) {
    for (int t = 0; t < size_of(smoothers_); ++t) {
      if (in_use_[t] && !(smoothers_[t].*test)(lead().recording[i], lead().time[i])) {
        return false;
      }
    }
    return true;
  }

  const std::vector<Track>* tracks_;
  std::vector<Smoother> smoothers_;
  std::array<std::vector<Place>, 3> places_;
  Marks measured_;
  Marks in_use_;
};

}  // namespace ilr::detail
