#pragma once

// How small a push each model can find (docs/wam-example.md, "Contact detection").

#include "wam/experiments.hpp"

namespace wam {

/// The smallest forces, in newtons, that a detector finds within 50 ms.
struct Sensitivity {
  std::string detector;
  double median;  ///< Over pushes in random directions, at random moments of new motion.
  double worst;
};

/// Of the detectors "ilr", "ilr, fixed", "identified" and "tables". Each has the lowest threshold
/// for each joint that gives no alarm in five minutes of new motion. `model` has learned `log`.
std::vector<Sensitivity> contact_sensitivities(const ilr::PreparedLog& log, const Model& model);

}  // namespace wam
