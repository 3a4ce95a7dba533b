#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "ilr/predict/arm_part.hpp"
#include "ilr/predict/tables.hpp"
#include "ilr/predict/workspace.hpp"

namespace ilr::detail {

/// Reads a blended query out, in the user's units. Matrices are written by columns.
class Readout {
 public:
  /// Without `with_experts`, the blend has only its weights.
  template <class Lazy = void>
  Readout(const Tables& model, Kernel kernel, const QueryMemory& query, const Standing& standing,
          const Blend& blend, BlendMemory& memory, bool with_experts, bool with_variance) noexcept
      : model_(model),
        query_(query),
        blend_(blend),
        memory_(memory),
        outputs_(model.outputs),
        prior_weight_(blend.count > 0 && blend.components[0] == 0 ? blend.weights[0] : 0),
        standing_(standing),
        arm_(model, kernel, query, standing_, with_variance) {
    for (Index i = 0; i < outputs_; ++i) {
      memory.results[i] = arm_.added_to(i, with_experts ? mixture_mean(i) : 0);
    }
    const double excess = std::min(query.excess, 1e30);
    for (Index i = 0; with_variance && i < outputs_; ++i) {
      const double unit = model.output_unit[i] * excess;
      const double width = model.calibration.output_widths[i] * standing.width;
      const double floor = model.calibration.output_floors[i];
      const double own = with_experts ? std::max(blend.variance[i], 1e-30F) : 0;
      const double variance = arm_.variance(i, unit * unit * (own + floor * floor), width);
      memory.stddevs[i] = model.calibration.widening_of(i) * std::sqrt(variance);
      if (with_experts) {
        memory.widths[i] = memory.stddevs[i] / std::sqrt(own);
      }
    }
  }
  Readout(const Readout&) = delete;
  Readout& operator=(const Readout&) = delete;

  [[nodiscard]] double support() const noexcept { return standing_.support; }
  [[nodiscard]] double familiarity() const noexcept { return standing_.familiarity; }
  [[nodiscard]] double trust() const noexcept { return arm_.trust(); }

  /// Whether the mean, and those of its spread and the mode that are asked for, can be represented.
  [[nodiscard]] bool in_range(bool with_variance, bool with_mode) const noexcept {
    bool finite = blend_.count > 0 && is_finite(support());
    for (Index i = 0; i < outputs_; ++i) {
      finite = finite && is_finite(mean(i)) && (!with_mode || is_finite(mode(i))) &&
               (!with_variance || is_finite(stddev(i) * stddev(i)));
    }
    return finite;
  }

  [[nodiscard]] double mean(Index i) const noexcept { return memory_.results[i]; }

  [[nodiscard]] double stddev(Index i) const noexcept { return memory_.stddevs[i]; }

  [[nodiscard]] double mode(Index i) const noexcept {
    const bool prior = blend_.components[blend_.heaviest] == 0;
    return arm_.added_to(
        i, in_user_units(
               i, prior ? query_.fallback()[i]
                        : memory_.base[i] + blend_.means[blend_.heaviest * memory_.width + i]));
  }

  void write_activations(double* activations, Index count) const noexcept {
    std::fill_n(activations, count, 0.0);
    for (int a = 0; a < blend_.count; ++a) {
      activations[blend_.components[a]] = blend_.weights[a];
    }
  }

  template <class Lazy = void>
  void write_covariance(double* covariance) const noexcept {
    for (Index i = 0; i < outputs_; ++i) {
      for (Index j = 0; j <= i; ++j) {
        double sum = 0;
        for (int a = 0; a < blend_.count; ++a) {
          const double freedom = noise(a)[RecordLayout::degrees_of_freedom];
          sum += blend_.weights[a] *
                 (scale_entry(a, i, j) * freedom / (freedom - 2) + offset(a, i) * offset(a, j));
        }
        sum *= memory_.widths[i] * memory_.widths[j];
        if (arm_errors().known()) {
          sum = (sum + arm_errors().correlation(i, j) * stddev(i) * stddev(j)) / 2;
        }
        covariance[i * outputs_ + j] = covariance[j * outputs_ + i] = sum;
      }
    }
  }

  /// Needs the results of `DerivativeJob`. If it overflows, it writes zeros and returns false.
  template <class Lazy = void>
  [[nodiscard]] bool write_jacobian(double* jacobian) const noexcept {
    const Index inputs = model_.inputs;
    const Index width = memory_.width;
    float* by_input = memory_.by_feature.data() + width;
    for (Index i = 0; i < outputs_; ++i) {
      model_.monomials.pull_back(query_.features.data() + 1, by_input + i, width);
    }
    for (Index j = 0; j < inputs; ++j) {
      for (Index i = 0; i < outputs_; ++i) {
        const Index at = (1 + j) * outputs_ + i;
        jacobian[j * outputs_ + i] = by_input[j * width + i] + prior_weight_ * model_.fallback[at] +
                                     (1 - prior_weight_) * model_.linear[at];
      }
    }
    double trend_weight = -prior_weight_;
    for (int a = 0; a < blend_.count && blend_.components[a] < model_.trend_end; ++a) {
      trend_weight += blend_.weights[a];
    }
    model_.trend.add_slopes_to(query_.z.data(), trend_weight, jacobian);
    double* by_point = memory_.scratch.data() + outputs_;
    for (Index row = 0; row < inputs; ++row) {
      std::copy_n(&memory_.by_point[row * width], outputs_, by_point);
      for (Index j = 0; j < inputs; ++j) {
        add_scaled(jacobian + j * outputs_, by_point, model_.rotation[j * inputs + row], outputs_);
      }
    }
    for (Index j = 0; j < inputs; ++j) {
      for (Index i = 0; i < outputs_; ++i) {
        jacobian[j * outputs_ + i] *= model_.output_unit[i] * model_.input_gain[j];
      }
    }
    if (model_.adds_arm()) {
      add_arm_to(jacobian, 1 - prior_weight_ - trend_weight);
    }
    const bool finite = std::all_of(jacobian, jacobian + inputs * outputs_, is_finite);
    std::fill_n(jacobian, finite ? 0 : inputs * outputs_, 0.0);
    return finite;
  }

  /// The joint log density of the raw target in the first `outputs` entries of the scratch memory.
  /// `marginals` receives each output's own.
  template <class Lazy = void>
  [[nodiscard]] double log_density(double* marginals) const noexcept {
    double* target = memory_.scratch.data();
    double* whitened = target + outputs_;
    double joint = -1e300;
    for (Index i = 0; i < outputs_; ++i) {
      target[i] = std::clamp((target[i] - mean(i)) / memory_.widths[i], -1e100, 1e100);
      marginals[i] = -1e300;
    }
    for (int a = 0; a < blend_.count; ++a) {
      const double log_weight = std::log(std::max<double>(blend_.weights[a], 1e-300));
      const double freedom = noise(a)[RecordLayout::degrees_of_freedom];
      const double inflation = blend_.inflations[a];
      double squared = 0;
      double log_volume = 0;
      for (Index i = 0; i < outputs_; ++i) {
        const float* row = factor_row(a, i);
        const double error = target[i] - offset(a, i);
        whitened[i] = error;
        for (Index j = 0; j < i; ++j) {
          whitened[i] -= row[j] * whitened[j];
        }
        whitened[i] /= row[i];
        squared += whitened[i] * whitened[i] / inflation;
        log_volume += std::log(inflation * row[i] * row[i]) / 2;
        const double scale = scale_entry(a, i, i);
        add_in_logs(marginals[i],
                    log_weight + noise(a)[RecordLayout::marginal_peak] - std::log(scale) / 2 -
                        (freedom + 1) / 2 * std::log1p(error * error / scale / freedom));
      }
      add_in_logs(joint, log_weight + noise(a)[RecordLayout::joint_peak] - log_volume -
                             (freedom + model_.outputs) / 2 * std::log1p(squared / freedom));
    }
    for (Index i = 0; i < outputs_; ++i) {
      marginals[i] -= std::log(memory_.widths[i]);
      joint -= std::log(memory_.widths[i]);
    }
    return arm_errors().known() ? mixed_with_arm_errors(joint, marginals) : joint;
  }

 private:
  [[nodiscard]] const ArmErrors& arm_errors() const noexcept {
    return model_.calibration.arm_errors;
  }

  /// Gives half of each density to an arm's held-out errors, whose tails are heavier than the
  /// experts', and whose correlations hold on new motion.
  template <class Lazy = void>
  [[nodiscard]] double mixed_with_arm_errors(double joint, double* marginals) const noexcept {
    JointValues errors{};
    double log_volume = 0;
    for (Index i = 0; i < outputs_; ++i) {
      const double own = std::sqrt(std::max(blend_.variance[i], 1e-30F));
      const double log_stddev = std::log(own * memory_.widths[i]);
      errors[i] = memory_.scratch[i] / own;
      log_volume += log_stddev;
      add_in_logs(marginals[i], ArmErrors::log_density(errors[i]) - log_stddev);
      marginals[i] -= std::log(2.0);
    }
    add_in_logs(joint, arm_errors().log_density(errors, outputs_) - log_volume);
    return joint - std::log(2.0);
  }

  static void add_in_logs(double& sum, double term) noexcept {
    sum = std::max(sum, term) + std::log1p(std::exp(-std::min(std::abs(sum - term), 100.0)));
  }

  [[nodiscard]] double in_user_units(Index i, double value) const noexcept {
    return model_.output_origin[i] + model_.output_unit[i] * value;
  }

  [[nodiscard]] double mixture_mean(Index i) const noexcept {
    return in_user_units(i, (1 - prior_weight_) * memory_.base[i] +
                                prior_weight_ * query_.fallback()[i] + blend_.mean[i]);
  }

  /// Turns the mixture's Jacobian into the whole model's. `fine_weight` is that of the fine
  /// experts.
  template <class Lazy = void>
  void add_arm_to(double* jacobian, double fine_weight) const noexcept {
    const double within = model_.edge.at(standing_.broadest);
    const auto by_input = edge_slopes();
    for (Index j = 0; j < model_.inputs; ++j) {
      const double slope = support_slope(j);
      for (Index i = 0; i < outputs_; ++i) {
        const Fade& fade = model_.calibration.fades[i];
        double& entry = jacobian[j * outputs_ + i];
        entry = standing_.shares[i] * entry +
                (within * fade.slope_at(support()) * slope + by_input[j] * fade.at(support())) *
                    arm_.offer(i, mixture_mean(i));
      }
    }
    model_.arm->add_jacobian(arm_.query(), standing_.shares, fine_weight, jacobian);
    const double share = model_.near_share.at(support());
    for (Index j = 0; !model_.far_mean.empty() && j < model_.inputs; ++j) {
      const double slope = model_.near_share.slope_at(support()) * support_slope(j);
      for (Index i = 0; i < outputs_; ++i) {
        double& entry = jacobian[j * outputs_ + i];
        entry = share * entry + (1 - share) * model_.far_mean[(1 + j) * outputs_ + i] +
                slope * (arm_.near_mean(i, mixture_mean(i)) - arm_.far_mean(i));
      }
    }
  }

  /// The gradient of the share that `SharedParts::edge` leaves.
  template <class Lazy = void>
  [[nodiscard]] std::array<double, std::size_t{3} * most_joints> edge_slopes() const noexcept {
    std::array<double, std::size_t{3} * most_joints> slopes{};
    const double rate = model_.edge.slope_at(standing_.broadest);
    if (rate != 0) {
      std::array<double, std::size_t{3} * most_joints> by_point{};
      model_.write_gate_slopes(1, query_.point.data(), by_point.data());
      for (Index j = 0; j < model_.inputs; ++j) {
        slopes[j] = rate * model_.input_gain[j] *
                    dot(&model_.rotation[j * model_.inputs], by_point.data(), model_.inputs);
      }
    }
    return slopes;
  }

  /// ∂ support / ∂ input `j`.
  [[nodiscard]] double support_slope(Index j) const noexcept {
    double slope = 0;
    for (Index row = 0; row < model_.inputs; ++row) {
      slope += model_.rotation[j * model_.inputs + row] * memory_.support_by_point[row];
    }
    return slope * model_.input_gain[j] / std::log(2.0);
  }

  // `a` counts the active experts.

  [[nodiscard]] const float* noise(int a) const noexcept {
    return model_.noise(blend_.components[a]);
  }
  [[nodiscard]] const float* factor_row(int a, Index i) const noexcept {
    return noise(a) + RecordLayout::noise_factor + triangle(i);
  }
  /// An expert's mean less the blend's.
  [[nodiscard]] double offset(int a, Index i) const noexcept {
    return blend_.means[a * memory_.width + i] - blend_.centre[i];
  }
  /// An entry of an expert's scale matrix. Precondition: j ≤ i.
  [[nodiscard]] double scale_entry(int a, Index i, Index j) const noexcept {
    double sum = 0;
    for (Index k = 0; k <= j; ++k) {
      sum += static_cast<double>(factor_row(a, i)[k]) * factor_row(a, j)[k];
    }
    return sum * blend_.inflations[a];
  }

  const Tables& model_;
  const QueryMemory& query_;
  Blend blend_;
  BlendMemory& memory_;
  Index outputs_;
  double prior_weight_;
  Standing standing_;
  ArmPart arm_;
};

}  // namespace ilr::detail
