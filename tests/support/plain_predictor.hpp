#pragma once

#include <algorithm>
#include <cmath>
#include <ilr/regression/model/model_state.hpp>
#include <ilr/regression/regressor.hpp>
#include <vector>

namespace test {

/// The plain twin of `ilr::Predictor`: a loop in `double` over every component, in fixed-size Eigen
/// types where the sizes are fixed. It is the tests' reference and the benchmarks' baseline.
///
/// It leaves out the fallback, so it holds where that has no weight: among the data, for the
/// standard preset without an arm. `Terms` is the size of φ.
template <int In, int Out, int Terms = ilr::detail::add_sizes(In, 1)>
class PlainPredictor {
 public:
  using Input = Eigen::Matrix<double, In, 1>;
  using Output = Eigen::Matrix<double, Out, 1>;

  /// `model` must outlive this.
  explicit PlainPredictor(const ilr::Regressor<In, Out>& model)
      : state_(ilr::detail::Access::state(model)) {
    namespace detail = ilr::detail;
    for (int s = 0; s < detail::size_of(state_.scales); ++s) {
      const auto& scale = state_.scales[s];
      const auto rows =
          detail::pooled_rows(scale.statistics(), scale.concentration(), state_.pooling.tilt);
      for (int k = 0; k < scale.size(); ++k) {
        const auto& component = scale.components()[k];
        const auto gate =
            detail::pooled_gate(component.gate().predictive(), rows[k], state_.pooling);
        components_.push_back({gate.peak * std::log(2.0), gate.exponent, gate.mean,
                               detail::lower_inverse(gate.factor), component.expert().mean(),
                               s < state_.frame.coarse_scales ? 1.0 : 0.0, &component});
      }
    }
    weights_.resize(components_.size());
  }

  Output mean(const Input& x) {
    const ilr::detail::Frame& frame = state_.frame;
    const Input z =
        (x - frame.origin.head(frame.inputs)).cwiseQuotient(frame.unit.head(frame.inputs));
    features_.setOnes(1 + frame.features());
    features_.segment(1, frame.inputs) = z;
    frame.monomials.expand(features_.data() + 1);
    trend_.setZero(frame.outputs);
    frame.baseline.trend.add_to(z.data(), 1, trend_.data());

    for (std::size_t k = 0; k < components_.size(); ++k) {
      const Component& c = components_[k];
      // Eigen's general product takes twice as long at 21 inputs.
      const Input whitened = c.whitening.lazyProduct(z - c.centre);
      weights_[k] = c.peak - c.exponent * std::log1p(whitened.squaredNorm());
    }
    const double top = *std::max_element(weights_.begin(), weights_.end());
    total_ = 0;
    blend_.setZero(frame.outputs);
    for (std::size_t k = 0; k < components_.size(); ++k) {
      weights_[k] = std::max(std::exp(weights_[k] - top) - state_.pooling.cutoff, 0.0);
      total_ += weights_[k];
      blend_ += weights_[k] * expert_mean(components_[k]);
    }
    blend_ /= total_;
    Output result = blend_;
    ilr::detail::add_affine(frame.baseline.linear, z.data(), 1, result.data(), frame.outputs);
    return frame.origin.tail(frame.outputs) + frame.unit.tail(frame.outputs).cwiseProduct(result);
  }

  /// At the last query, before the calibration on held-out rows.
  [[nodiscard]] Eigen::MatrixXd covariance() const {
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(blend_.size(), blend_.size());
    for (std::size_t k = 0; k < components_.size(); ++k) {
      const Eigen::VectorXd step = expert_mean(components_[k]) - blend_;
      sum += weights_[k] / total_ *
             (step.lazyProduct(step.transpose()) +
              components_[k].source->expert().predictive(features_).covariance());
    }
    Eigen::VectorXd unit = state_.frame.unit.tail(blend_.size());
    for (int i = 0; i < ilr::detail::size_of(state_.widening); ++i) {
      unit[i] *= state_.widening[i];
    }
    return unit.asDiagonal() * sum * unit.asDiagonal();
  }

 private:
  struct Component {
    double peak;
    double exponent;
    Input centre;
    Eigen::Matrix<double, In, In> whitening;
    Eigen::Matrix<double, Out, Terms> slopes;
    double on_trend;
    const ilr::detail::LocalModel* source;
  };

  [[nodiscard]] Output expert_mean(const Component& c) const {
    return c.slopes.lazyProduct(features_) + c.on_trend * trend_;
  }

  const ilr::detail::ModelState& state_;
  std::vector<Component> components_;
  std::vector<double> weights_;
  Eigen::Matrix<double, Terms, 1> features_;
  Output trend_;
  Output blend_;
  double total_ = 0;
};

}  // namespace test
