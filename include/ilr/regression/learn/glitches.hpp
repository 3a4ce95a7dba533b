#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/regression/model/model_state.hpp"

/// A glitch is a short run of rows that are far more wrong than any about them. It is told from a
/// real change only by not lasting (docs/online.md, "Glitches").
namespace ilr::detail {

/// How suspect each row is.
struct Suspicion {
  std::vector<double> sizes;  ///< Over 1 for a row that may be a glitch.
  std::vector<bool> wrong;    ///< Whether it is wrong enough to be a glitch's smear.
};

/// `errors` are sizes.
template <class Lazy = void>
inline Suspicion suspicion_of(const Knowledge& knowledge, const RowMatrix& raw,
                              const RowMatrix& stddevs, const RowMatrix& errors) {
  const Frame& frame = knowledge.frame;
  const ErrorSizes& known = knowledge.experience.watch.sizes;
  const Spreads spreads(frame, knowledge.totals.targets);
  Suspicion suspicion{std::vector<double>(raw.rows()), std::vector<bool>(raw.rows())};
  for (Index row = 0; row < raw.rows(); ++row) {
    double farthest = 0;
    for (Index j = 0; j < frame.inputs; ++j) {
      const double step =
          (raw(row, j) - frame.origin[j]) / frame.unit[j] - knowledge.totals.targets.mean()[j];
      farthest = std::max(farthest, spreads.moved[j] > 0 ? std::abs(step) / spreads.columns[j] : 0);
    }
    double& size = suspicion.sizes[row];
    size = farthest / recipe::late_spike_deviations;
    for (Index i = 0; i < frame.outputs; ++i) {
      const double error = errors(row, i);
      const double widest =
          farthest > recipe::wild_input ? recipe::widest_glitch_bar * known.usual[i] : 1e300;
      const double deviations = error / std::clamp(stddevs(row, i), known.usual[i], widest);
      size = std::max(size, std::min(deviations / recipe::glitch_deviations,
                                     error / (recipe::glitch_rare_errors * known.rare[i])));
      suspicion.wrong[row] = suspicion.wrong[row] || deviations > recipe::smear_deviations;
    }
  }
  return suspicion;
}

/// Whether few of the suspects about suspect `k` are nearly as suspect.
inline bool stands_alone(const Suspects& suspects, Index k) {
  const std::vector<double>& numbers = suspects.numbers;
  Index alike = 0;
  for (Index other =
           std::lower_bound(numbers.begin(), numbers.end(), numbers[k] - recipe::glitch_window) -
           numbers.begin();
       other < size_of(numbers) && numbers[other] <= numbers[k] + recipe::glitch_window; ++other) {
    alike += suspects.sizes[other] >= recipe::glitch_likeness * suspects.sizes[k] ? 1 : 0;
    if (alike > recipe::most_glitch_rows) {
      return false;
    }
  }
  return true;
}

/// Steps to the next row, away from the glitches so far. Returns whether it belongs to one.
inline bool in_smear(int& smear, int& gap, bool glitch, bool wrong) {
  const bool belongs = glitch || (wrong && smear > 0 && gap > 0);
  smear = glitch ? recipe::smear_rows : std::max(smear - 1, 0);
  gap = belongs ? recipe::smear_gap + 1 : std::max(gap - 1, 0);
  return belongs;
}

/// Marks the rows that are glitches or their smear, and adds all to what `suspects` remembers.
inline std::vector<bool> find_glitches(Suspects& suspects, const Suspicion& suspicion) {
  const Index rows = size_of(suspicion.sizes);
  const Index earlier = size_of(suspects.numbers);
  for (Index row = 0; row < rows; ++row) {
    if (suspicion.sizes[row] > recipe::glitch_likeness) {
      suspects.numbers.push_back(suspects.arrived + static_cast<double>(row));
      suspects.sizes.push_back(std::min(suspicion.sizes[row], 1e250));
    }
  }
  std::vector<bool> glitches(rows);
  for (Index k = earlier; k < size_of(suspects.numbers); ++k) {
    glitches[std::llround(suspects.numbers[k] - suspects.arrived)] =
        suspects.sizes[k] > 1 && stands_alone(suspects, k);
  }
  std::vector<bool> marked(rows);
  int smear = 0;
  int gap = 0;
  for (Index row = 0, back = rows - 1; row < rows; ++row, --back) {
    marked[row] =
        in_smear(suspects.smear, suspects.gap, glitches[row], suspicion.wrong[row]) || marked[row];
    marked[back] = in_smear(smear, gap, glitches[back], suspicion.wrong[back]) || marked[back];
  }
  suspects.arrived += static_cast<double>(rows);
  const Index old = std::lower_bound(suspects.numbers.begin(), suspects.numbers.end(),
                                     suspects.arrived - recipe::glitch_window) -
                    suspects.numbers.begin();
  suspects.numbers.erase(suspects.numbers.begin(), suspects.numbers.begin() + old);
  suspects.sizes.erase(suspects.sizes.begin(), suspects.sizes.begin() + old);
  return marked;
}

}  // namespace ilr::detail
