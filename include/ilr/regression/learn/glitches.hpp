#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/runs.hpp"
#include "ilr/regression/learn/spikes.hpp"
#include "ilr/regression/model/model_state.hpp"

/// Rows that come after a fit, and that the model finds impossible. They are told from a real
/// change only by not lasting.
///
/// So in small batches, the first rows after a real change are left out too, and a real effect that
/// is this large but rare always is.
namespace ilr::detail {

/// How suspect each row is.
struct Suspicion {
  std::vector<double> sizes;  ///< Over 1 for a row that may be a glitch.
  std::vector<bool> wrong;    ///< Whether it is at least unlikely.
};

/// For each row, the most standard deviations by which one of its first `columns` lies from the
/// mean of all that was learned.
template <class Lazy = void>
inline std::vector<double> distances_of(const Knowledge& knowledge, const RowMatrix& raw,
                                        Index columns) {
  const Frame& frame = knowledge.frame;
  const Moments<Dynamic>& learned = knowledge.totals.targets;
  const Vector<Dynamic> centre = frame.origin + frame.unit.cwiseProduct(learned.mean());
  const Vector<Dynamic> spread = frame.unit.cwiseProduct(learned.variance().cwiseSqrt());
  std::vector<double> distances(raw.rows());
  for (Index j = 0; j < columns; ++j) {
    for (Index row = 0; row < raw.rows() && !is_still(spread[j], centre[j]); ++row) {
      distances[row] = std::max(distances[row], std::abs(raw(row, j) - centre[j]) / spread[j]);
    }
  }
  return distances;
}

/// `errors` are sizes.
template <class Lazy = void>
inline Suspicion suspicion_of(const Knowledge& knowledge, const RowMatrix& raw,
                              const RowMatrix& stddevs, const RowMatrix& errors) {
  const Frame& frame = knowledge.frame;
  const ErrorSizes& known = knowledge.experience.watch.sizes;
  Suspicion suspicion{distances_of(knowledge, raw, frame.inputs), std::vector<bool>(raw.rows())};
  for (Index row = 0; row < raw.rows(); ++row) {
    const double farthest = suspicion.sizes[row];
    double& size = suspicion.sizes[row];
    size = farthest / recipe::absurd_deviations;
    for (Index i = 0; i < frame.outputs; ++i) {
      const double error = errors(row, i);
      const double widest =
          farthest > recipe::wild_input ? recipe::widest_glitch_bar * known.usual[i] : 1e300;
      const double deviations = error / std::clamp(stddevs(row, i), known.usual[i], widest);
      size = std::max(size, std::min(deviations / impossible_deviations,
                                     error / (recipe::glitch_rare_errors * known.rare[i])));
      suspicion.wrong[row] = suspicion.wrong[row] || deviations > unlikely_deviations;
    }
    suspicion.wrong[row] = suspicion.wrong[row] || size > 1;
  }
  return suspicion;
}

/// Whether at most `most` of the suspects about row `number` are nearly as suspect as `size`.
inline bool stands_alone(const Suspects& suspects, double number, double size, Index most) {
  const std::vector<double>& numbers = suspects.numbers;
  const double window =
      recipe::glitch_window * static_cast<double>(most) / recipe::most_glitch_rows;
  Index alike = 0;
  for (Index other =
           std::lower_bound(numbers.begin(), numbers.end(), number - window) - numbers.begin();
       other < size_of(numbers) && numbers[other] <= number + window && alike <= most; ++other) {
    alike += suspects.sizes[other] >= recipe::glitch_likeness * std::min(size, 1e250) ? 1 : 0;
  }
  return alike <= most;
}

/// Adds rows to what `suspects` remembers, and forgets those that no longer matter.
inline void remember(Suspects& suspects, const std::vector<double>& sizes) {
  const Index old = std::lower_bound(suspects.numbers.begin(), suspects.numbers.end(),
                                     suspects.arrived - recipe::glitch_window) -
                    suspects.numbers.begin();
  suspects.numbers.erase(suspects.numbers.begin(), suspects.numbers.begin() + old);
  suspects.sizes.erase(suspects.sizes.begin(), suspects.sizes.begin() + old);
  for (const double size : sizes) {
    if (size > recipe::glitch_likeness) {
      suspects.numbers.push_back(suspects.arrived);
      suspects.sizes.push_back(std::min(size, 1e250));
    }
    ++suspects.arrived;
  }
}

/// Whether a run of wrong rows has an impossible one, and as many rows after it have none.
inline bool has_ended(const std::vector<double>& sizes, Span run) {
  const auto any_impossible = [&](Index begin) {
    return std::any_of(sizes.begin() + begin, sizes.begin() + begin + run.size(),
                       [](double size) { return size > 1; });
  };
  return run.end + run.size() <= size_of(sizes) && any_impossible(run.begin) &&
         !any_impossible(run.end);
}

/// Marks the impossible rows that do not last, with the wrong ones about them. Trouble lasts if it
/// takes over `most` rows. But physics does not change and change back, so `with_arm` a longer run
/// that has ended is marked too.
inline std::vector<bool> find_glitches(Suspects& suspects, const Suspicion& suspicion, Index most,
                                       bool with_arm) {
  const Index rows = size_of(suspicion.sizes);
  const double first = suspects.arrived;
  remember(suspects, suspicion.sizes);
  std::vector<bool> marked(rows);
  // The last stretch may take in the rows before `reach`, if its run goes on before `open`.
  Index reach = suspects.smear;
  Index open = suspects.gap;
  for (const Span& run : runs_of(suspicion.wrong, widest_gap)) {
    if (with_arm && run.size() > most && has_ended(suspicion.sizes, run)) {
      std::fill(marked.begin() + run.begin, marked.begin() + run.end, true);
      continue;
    }
    reach = run.begin < open ? reach : 0;
    for (Index row = run.begin; row < run.end; ++row) {
      const double size = suspicion.sizes[row];
      if (size > 1 && stands_alone(suspects, first + static_cast<double>(row), size, most)) {
        std::fill(marked.begin() + std::max(run.begin, row - recipe::smear_rows),
                  marked.begin() + row, true);
        reach = row + 1 + recipe::smear_rows;
      }
      marked[row] = row < reach;
    }
    open = run.end + widest_gap + 1;
  }
  suspects.smear = static_cast<int>(std::max<Index>(reach - rows, 0));
  suspects.gap = static_cast<int>(std::max<Index>(open - rows, 0));
  return marked;
}

/// Removes the absurd rows where there are no predictions to judge by. Returns their number.
template <class Lazy = void>
inline Index remove_absurd_rows(RowMatrix& raw, const Knowledge& knowledge, Suspects& suspects) {
  if (knowledge.totals.targets.weight() < recipe::fewest_rows_for_spikes) {
    return remove_rows(raw, spikes_in(raw));
  }
  Suspicion suspicion{distances_of(knowledge, raw, raw.cols()), {}};
  for (double& size : suspicion.sizes) {
    size /= recipe::absurd_deviations;
    suspicion.wrong.push_back(size > 1);
  }
  return remove_rows(raw, find_glitches(suspects, suspicion, recipe::most_absurd_rows, false));
}

}  // namespace ilr::detail
