#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/regression/model/recipe.hpp"
#include "ilr/regression/validate/trial.hpp"

/// Beside an arm, a large mixture must earn its time and memory (docs/arm.md, "The mixture's
/// size").
namespace ilr::detail {

/// A candidate's mean squared errors, for each output.
struct HeldOutErrors {
  template <class Lazy = void>
  HeldOutErrors(const Answers& answers, const HeldOut& held_out, const std::vector<Fade>& fades)
      : novel(Vector<Dynamic>::Constant(size_of(fades), 1e-300)), known(novel) {
    double novel_rows = 1e-3;
    double known_rows = 1e-3;
    for (Index row = 0; row < size_of(held_out.stretches); ++row) {
      const bool is_novel = held_out.stretches[row] >= 0;
      for (Index i = 0; i < novel.size(); ++i) {
        (is_novel ? novel : known)[i] += std::pow(error_at(answers, held_out, fades, row, i), 2);
      }
      (is_novel ? novel_rows : known_rows) += 1;
    }
    novel /= novel_rows;
    known /= known_rows;
  }

  // What `other` gains on these, as a share of the error on new motion.

  template <class Lazy = void>
  [[nodiscard]] double novel_gain(const HeldOutErrors& other) const {
    return (novel - other.novel).cwiseQuotient(novel).mean();
  }
  template <class Lazy = void>
  [[nodiscard]] double known_gain(const HeldOutErrors& other) const {
    return (known - other.known).cwiseQuotient(novel).mean();
  }

  Vector<Dynamic> novel;
  Vector<Dynamic> known;
};

/// The candidate to keep in place of `chosen`. `lean` are those that may stand in, simplest first.
/// Precondition: there is one.
template <class Lazy = void>
inline int pruned(int chosen, const std::vector<int>& lean,
                  const std::vector<HeldOutErrors>& errors) {
  // A middling mixture would keep only a part of what the large one remembers.
  const HeldOutErrors& smallest = errors[lean.front()];
  if (smallest.known_gain(errors[chosen]) > recipe::paying_known_gain ||
      smallest.novel_gain(errors[chosen]) > recipe::essential_novel_gain) {
    return chosen;
  }
  const auto kept = std::find_if(lean.begin(), lean.end(), [&](int c) {
    return errors[c].novel_gain(errors[chosen]) <= recipe::paying_novel_gain;
  });
  return kept == lean.end() ? chosen : *kept;
}

}  // namespace ilr::detail
