#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "ilr/signal/roughness.hpp"
#include "ilr/signal/sampler.hpp"

/// Whether to trust a log's own velocities.
namespace ilr::detail {

struct VelocityVerdict {
  Marks better;  ///< For each joint, whether its measured velocity is the better source.
  /// Of the measured velocities to the positions' slopes, in the median. 0 if no joint shows it.
  double ratio = 0;
};

/// The variance of the noise in each signal of a track.
inline Samples noise_of(const Track& track, const Smoother& smoother) {
  Samples noise(track.channels.size(), 0);
  for (const Span& stretch : smoother.stretches()) {
    const Samples own = roughness(track, stretch, &track.time[stretch.begin]);
    for (std::size_t j = 0; j < noise.size(); ++j) {
      noise[j] += own[j] * static_cast<double>(stretch.size()) / static_cast<double>(track.size());
    }
  }
  return noise;
}

/// Compares measured velocities with the positions' slopes. They are the better source if the two
/// differ by little more than the positions' own noise explains. A driver's lag, a wrong unit or a
/// column of zeros all differ by more.
inline VelocityVerdict judge_velocities(RowSampler& sampler, double cutoff) {
  const int n = sampler.joints();
  Marks given;
  for (const RowSampler::Place& place : sampler.places(Role::velocity)) {
    given.push_back(place.track >= 0 && cutoff * sampler.track(place.track).step <= 0.2501);
  }
  VelocityVerdict verdict{Marks(n, false)};
  if (count_marks(given) == 0) {
    return verdict;
  }
  struct Sums {
    double difference = 0;
    double slope = 0;
    double measured = 0;
    double gain = 0;
  };
  std::vector<std::array<Sums, 2>> sums(n);
  sampler.use_velocities(given);
  sampler.set_cutoff(cutoff);
  Samples inputs(3 * sums.size());
  Samples targets(sampler.torques());
  for (const Index row : sampler.trial_rows()) {
    const bool read = sampler.read(row, inputs.data(), targets.data());
    for (int k = 0; read && k < 2 * n; ++k) {
      const int order = 1 + k / n;
      const double slope = sampler.value(Role::position, k % n, order);
      Sums& sum = sums[k % n][order - 1];
      sum.difference += (inputs[n + k] - slope) * (inputs[n + k] - slope);
      sum.slope += slope * slope;
      sum.measured += inputs[n + k] * inputs[n + k];
      sum.gain += sampler.smoother(sampler.places(Role::position)[k % n].track).noise_gain(order);
    }
  }
  std::map<int, Samples> noises;
  Samples ratios;
  for (int j = 0; j < n; ++j) {
    const auto [track, signal] = sampler.places(Role::position)[j];
    if (noises.count(track) == 0) {
      noises[track] = noise_of(sampler.track(track), sampler.smoother(track));
    }
    const double noise = noises[track][signal];
    const bool reported = given[j] && sums[j][0].measured > 0;
    verdict.better[j] =
        reported && std::all_of(sums[j].begin(), sums[j].end(), [&](const Sums& sum) {
          return sum.difference <= 5 * noise * sum.gain + 1e-4 * sum.slope;
        });
    if (reported && sums[j][0].slope > 100 * noise * sums[j][0].gain) {
      ratios.push_back(std::sqrt(sums[j][0].measured / sums[j][0].slope));
    }
  }
  verdict.ratio = rough_quantile(ratios, 0.5);
  return verdict;
}

}  // namespace ilr::detail
