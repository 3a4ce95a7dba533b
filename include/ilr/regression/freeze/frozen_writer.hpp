#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "ilr/regression/freeze/arrangement.hpp"
#include "ilr/regression/model/model_state.hpp"

namespace ilr::detail {

/// Writes a frozen model. The predictor's standard units are the frame's, rescaled to the present
/// spreads, so that `float` stays accurate however the data have grown.
class FrozenWriter {
 public:
  /// `gate_shape` is the covariance of a typical gate, or empty if that is not known.
  template <class Lazy = void>
  FrozenWriter(const Knowledge& knowledge, const Baseline& baseline, int components,
               const AnyMatrix& gate_shape)
      : spreads_(knowledge.frame, knowledge.totals.targets),
        layout_(knowledge.frame.inputs, 1 + knowledge.frame.features(), knowledge.frame.outputs) {
    const Frame& frame = knowledge.frame;
    const Index m = frame.inputs;
    model_.inputs = frame.inputs;
    model_.outputs = frame.outputs;
    model_.monomials = frame.monomials;
    model_.cutoff = knowledge.pooling.cutoff;
    for (Index j = 0; j < m; ++j) {
      model_.input_origin.push_back(frame.origin[j]);
      model_.input_gain.push_back(spreads_.moved[j] / (frame.unit[j] * spreads_.columns[j]));
    }
    for (Index j = m; j < frame.origin.size(); ++j) {
      model_.output_origin.push_back(frame.origin[j]);
      model_.output_unit.push_back(frame.unit[j] * spreads_.columns[j]);
    }
    model_.linear = rescaled(baseline.linear);
    model_.trend = rescaled(baseline.trend);

    const Vector<Dynamic> gains = spreads_.columns.head(m).cwiseInverse();
    const Moments<Dynamic>& moments = knowledge.totals.targets;
    const AnyMatrix total = gains.asDiagonal() * moments.scatter().topLeftCorner(m, m) *
                            gains.asDiagonal() / moments.weight();
    const AnyMatrix axes =
        gate_shape.size() == 0
            ? principal_axes(total)
            : telling_axes(total, gains.asDiagonal() * gate_shape * gains.asDiagonal());
    model_.rotation.assign(axes.data(), axes.data() + axes.size());
    to_point_ = axes * gains.asDiagonal();
    resize(components);
  }

  void resize(int components) {
    model_.components = components;
    model_.records.resize(components * layout_.size);
  }

  /// `coefficients` are on (1, z), in the frame's units.
  void set_fallback(const AnyMatrix& coefficients) {
    model_.fallback = rescaled(flattened(coefficients));
  }

  [[nodiscard]] float& peak(Index k) {
    return model_.records[k * layout_.size + RecordLayout::peak];
  }

  /// Where the gates see a point of the frame.
  template <class Lazy = void>
  [[nodiscard]] AnyMatrix point_of(const MatrixView& z) const {
    return product(to_point_, z);
  }

  /// Different components may be written from different threads.
  template <class Lazy = void>
  void write(Index k, const PooledGate& gate, const MatrixView& joint_factor, double freedom) {
    float* record = &model_.records[k * layout_.size];
    write_gate(record, gate);
    write_expert(record, joint_factor, freedom);
  }

  /// ‖W u + b‖² of the broadest gate.
  [[nodiscard]] double broadest_square(const VectorView& point) const {
    const float* entry = &model_.records[layout_.size + RecordLayout::gate];
    double square = 0;
    for (Index row = 0; row < point.size(); ++row) {
      double sum = *entry++;
      for (Index j = 0; j <= row; ++j) {
        sum += *entry++ * point[j];
      }
      square += sum * sum;
    }
    return square;
  }

  [[nodiscard]] FrozenModel& model() { return model_; }
  /// Those that set the units.
  [[nodiscard]] const Spreads& spreads() const { return spreads_; }

 private:
  static float narrowed(double value) {
    return std::abs(value) < 1e-15 ? 0 : static_cast<float>(std::clamp(value, -1e15, 1e15));
  }

  [[nodiscard]] double term_spread(Index term) const {
    return term == 0 ? 1 : spreads_.features[term - 1];
  }
  [[nodiscard]] double output_spread(Index i) const { return spreads_.columns[model_.inputs + i]; }

  /// Coefficients on φ, or on its start, as [term][output], in the predictor's units.
  [[nodiscard]] std::vector<double> rescaled(std::vector<double> coefficients) const {
    for (Index term = 0, at = 0; at < size_of(coefficients); ++term) {
      for (Index i = 0; i < model_.outputs; ++i) {
        coefficients[at++] *= term_spread(term) / output_spread(i);
      }
    }
    return coefficients;
  }

  [[nodiscard]] Trend rescaled(Trend trend) const {
    trend.affine = rescaled(trend.affine);
    for (Index at = 0; at < size_of(trend.positions); ++at) {
      trend.positions[at] /= spreads_.columns[at / trend.knots];
    }
    for (Index at = 0; at < size_of(trend.values); ++at) {
      trend.values[at] /= output_spread(at % model_.outputs);
    }

    for (Index i = 0, at = 0; at < size_of(trend.products); ++i) {
      for (Index j = 0; j < trend.inputs; ++j) {
        for (Index k = 0; k <= j; ++k) {
          trend.products[at++] *= spreads_.columns[j] * spreads_.columns[k] / output_spread(i);
        }
      }
    }
    return trend;
  }

  template <class Lazy = void>
  void write_gate(float* record, const PooledGate& gate) const {
    record[RecordLayout::peak] = static_cast<float>(gate.peak);
    record[RecordLayout::exponent] = static_cast<float>(gate.exponent);
    const AnyMatrix whitening = lower_inverse(cholesky(outer_product(point_of(gate.factor))));
    const AnyMatrix offsets = product(whitening, point_of(gate.mean));
    float* next = record + RecordLayout::gate;
    for (Index row = 0; row < whitening.rows(); ++row) {
      *next++ = narrowed(-offsets(row, 0));
      for (Index j = 0; j <= row; ++j) {
        *next++ = narrowed(whitening(row, j));
      }
    }
  }

  template <class Lazy = void>
  void write_expert(float* record, const MatrixView& joint, double wishart_freedom) const {
    const Index d = model_.outputs;
    const Index terms = joint.rows() - d;
    const AnyMatrix leverage = lower_inverse(joint.topLeftCorner(terms, terms));
    const std::vector<double> slopes =
        rescaled(flattened(product(joint.bottomLeftCorner(d, terms), leverage)));
    std::transform(slopes.begin(), slopes.end(), record + layout_.slopes, narrowed);
    float* next = record + layout_.leverage;
    for (Index row = 0; row < terms; ++row) {
      for (Index term = 0; term <= row; ++term) {
        *next++ = narrowed(leverage(row, term) * term_spread(term));
      }
    }
    const double freedom = wishart_freedom - static_cast<double>(d - 1);
    float* noise = record + layout_.noise;
    noise[RecordLayout::degrees_of_freedom] = static_cast<float>(freedom);
    noise[RecordLayout::joint_peak] = static_cast<float>(student_log_peak(freedom, d));
    noise[RecordLayout::marginal_peak] = static_cast<float>(student_log_peak(freedom, 1));
    next = noise + RecordLayout::noise_factor;
    for (Index row = 0; row < d; ++row) {
      const double gain = 1 / (std::sqrt(freedom) * output_spread(row));
      for (Index j = 0; j < row; ++j) {
        *next++ = narrowed(gain * joint(terms + row, terms + j));
      }
      *next++ = narrowed(std::max(gain * joint(terms + row, terms + row), 1e-12));
    }
  }

  Spreads spreads_;
  RecordLayout layout_;
  AnyMatrix to_point_;
  FrozenModel model_;
};

}  // namespace ilr::detail
