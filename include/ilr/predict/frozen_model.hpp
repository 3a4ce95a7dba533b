#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ilr/arm/arm_model.hpp"
#include "ilr/core/monomials.hpp"
#include "ilr/kernels/gate_layout.hpp"
#include "ilr/predict/calibration.hpp"
#include "ilr/predict/input_ranges.hpp"
#include "ilr/predict/trend.hpp"

namespace ilr {

/// The names of a model's columns. Both lists are empty, or both are complete.
struct ColumnNames {
  std::vector<std::string> inputs;   ///< In the order of a query.
  std::vector<std::string> outputs;  ///< In the order of the results.
};

namespace detail {

/// Where each part of one component lies in its record of floats (docs/internals/file-format.md).
/// Triangles are lower, and packed by rows.
struct RecordLayout {
  static constexpr Index peak = 0;
  static constexpr Index exponent = 1;
  static constexpr Index gate = 2;  ///< The rows of (b, W), as in `GateLayout`.
  Index slopes;                     ///< [term][output].
  Index leverage;                   ///< The triangle G, where c = 1 + ‖G φ‖².
  Index noise;                      ///< The start of the parts below, which count from here.
  Index size;

  static constexpr Index degrees_of_freedom = 0;
  static constexpr Index joint_peak = 1;     ///< Of the standard Student-t over all outputs,
  static constexpr Index marginal_peak = 2;  ///< and over one.
  static constexpr Index noise_factor = 3;   ///< The triangle of the Student-t's scale at c = 1.

  RecordLayout(Index inputs, Index terms, Index outputs)
      : slopes(gate + GateLayout::entries_before(inputs)),
        leverage(slopes + terms * outputs),
        noise(leverage + triangle(terms)),
        size(noise + noise_factor + triangle(outputs)) {}
};

/// The parts of a frozen model that all components share.
///
/// With z = (x − input_origin) · input_gain, the prediction is output_origin + output_unit · t. For
/// component 0, the prior, t is `fallback` · (1, z). For the others it is `linear` · (1, z) +
/// slopes · φ, where φ is 1 and the monomials of z, plus trend(z) for those below `trend_end`. The
/// gates see u = `rotation` · z. With an arm, that prediction is faded by the calibration, and
/// added to the arm's torque.
struct SharedParts {
  int inputs = 0;
  int outputs = 0;
  int components = 0;  ///< With the prior.
  Monomials monomials;
  std::vector<double> input_origin;
  std::vector<double> input_gain;  ///< Zero for a column that never moved.
  std::vector<double> output_origin;
  std::vector<double> output_unit;
  std::vector<double> linear;    ///< [1 + input][output].
  std::vector<double> fallback;  ///< Likewise.
  std::vector<double> rotation;  ///< [input][row].
  Trend trend;
  int trend_end = 0;
  double cutoff = 0;  ///< As `SelectJob::cutoff`.
  Calibration calibration;
  ColumnNames names;
  std::shared_ptr<const ArmModel> arm = nullptr;
  /// What the user chose to have far from the data in place of an arm's physics, or empty. It is
  /// [1 + input][output] in the user's units, and gives way to the rest as `near_share` rises.
  std::vector<double> far_mean{};
  Fade near_share{0, 1};
  /// Whether the records have been through `narrow_records`, and so take less room in a file. Only
  /// with an arm, and at degree 1.
  bool narrow = false;
  /// A further share of the mixture beside an arm, by the broadest gate's log weight. Where it is
  /// 0, no other gate is read.
  Fade edge = no_edge;
  InputRanges ranges{};  ///< For people to read. No prediction depends on them.

  /// Cross-validation takes the fades away, to see the mixture alone.
  [[nodiscard]] bool adds_arm() const noexcept { return !calibration.fades.empty(); }
  [[nodiscard]] bool remembers() const noexcept { return arm && arm->remembers; }
  [[nodiscard]] int terms() const noexcept { return 1 + monomials.size(); }
  [[nodiscard]] RecordLayout record() const noexcept { return {inputs, terms(), outputs}; }
};

/// All that prediction needs, in the form in which it is saved.
struct FrozenModel : SharedParts {
  std::vector<float> records;
};

}  // namespace detail
}  // namespace ilr
