#pragma once

// The paper's toy problems, each with one input and one output.

#include <cmath>
#include <functional>
#include <ilr/ilr.hpp>
#include <string>

namespace toys {

using Function = std::function<double(double)>;

struct Problem {
  std::string name;
  double low;  ///< The range of the input.
  double high;
  Function mean;
  Function noise;  ///< Its standard deviation.
  ilr::RegressorOptions options;
  ilr::RowMatrix rows;  ///< (x, y).

  /// Draws `count` rows, leaving out inputs for which `hidden` holds.
  Problem& draw(ilr::Index count, const std::function<bool(double)>& hidden = {}) {
    ilr::Random random(7);
    rows.resize(count, 2);
    for (ilr::Index i = 0; i < count;) {
      if (const double x = random.uniform(low, high); !hidden || !hidden(x)) {
        rows.row(i++) << x, mean(x) + noise(x) * random.normal();
      }
    }
    return *this;
  }

  [[nodiscard]] ilr::Regressor<> fitted() const {
    ilr::Regressor<> model(options);
    model.fit(rows.col(0), rows.col(1));
    return model;
  }
};

inline Function constant(double value) {
  return [value](double /*x*/) { return value; };
}

/// One mixture, as in the paper, with as many components as the data ask for.
inline ilr::RegressorOptions one_mixture(int degree = 1) {
  ilr::RegressorOptions options;
  options.preset = ilr::Preset::single;
  options.fallback = ilr::Fallback::zero;
  options.degree = degree;
  return options;
}

/// Uncertainty grows in the gaps, and the mean returns to the prior.
inline Problem sine_with_gaps() {
  const auto in_a_gap = [](double x) {
    return (x > 2 * M_PI && x < 5 * M_PI) || (x > 7 * M_PI && x < 10 * M_PI);
  };
  const auto sine = [](double x) { return std::sin(x); };
  Problem problem{"sine", 0, 12 * M_PI, sine, constant(0.05), one_mixture(), {}};
  return problem.draw(3000, in_a_gap);
}

/// The noise depends on the input. This one uses the default model.
inline Problem sinc() {
  const auto mean = [](double x) { return x == 0 ? 1 : std::sin(M_PI * x) / (M_PI * x); };
  const auto noise = [](double x) {
    return 0.05 + 0.2 * (1 + std::sin(2 * x)) / (1 + std::exp(-0.2 * x));
  };
  return Problem{"sinc", -10, 10, mean, noise, {}, {}}.draw(5000);
}

/// The mean blurs a jump, and the mode keeps it.
inline Problem steps() {
  const auto mean = [](double x) { return x < -1 ? 1.0 : (x < 1 ? 3.0 : 0.0); };
  return Problem{"steps", -3, 3, mean, constant(0.05), one_mixture(), {}}.draw(1500);
}

/// Cubic local models find the three pieces.
inline Problem cubics() {
  const auto mean = [](double x) {
    const double piece = x < -1 ? -1 : (x < 1 ? 0 : 1);
    const double t = x - 2 * piece;
    return piece == 0 ? 2 * t - 3 * t * t * t + 3 : 2 * t * t * t + piece * t * t - t - 2 * piece;
  };
  return Problem{"cubics", -3, 3, mean, constant(0.1), one_mixture(3), {}}.draw(1500);
}

/// To be learned in three batches, from left to right, by the default model.
inline Problem chirp() {
  const auto mean = [](double x) { return std::sin(2 * M_PI * (0.1 * x + 0.03 * x * x)); };
  return Problem{"chirp", 0, 12, mean, constant(0.1), {}, {}}.draw(4500);
}

/// Teaches `model` the rows in one third of the problem's range, counting from 0.
inline void learn_third(const Problem& problem, int third, ilr::Regressor<>& model) {
  ilr::RowMatrix rows(problem.rows.rows(), 2);
  ilr::Index count = 0;
  for (ilr::Index i = 0; i < problem.rows.rows(); ++i) {
    if (static_cast<int>(3 * (problem.rows(i, 0) - problem.low) / (problem.high - problem.low)) ==
        third) {
      rows.row(count++) = problem.rows.row(i);
    }
  }
  if (third == 0) {
    model.fit(rows.col(0).head(count), rows.col(1).head(count));
  } else {
    model.update(rows.col(0).head(count), rows.col(1).head(count));
  }
}

}  // namespace toys
