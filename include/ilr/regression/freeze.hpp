#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/regression/arrangement.hpp"
#include "ilr/regression/calibrate.hpp"
#include "ilr/regression/model_state.hpp"

/// Turns the posteriors into the numbers that a predictor reads (docs/model.md, "Predictive").
namespace ilr::detail {

/// One gate's log weight in bits: peak − exponent · log₂(1 + ‖factor⁻¹ (z − mean)‖²).
struct PooledGate {
  double peak;
  double exponent;
  Vector<Dynamic> mean;
  AnyMatrix factor;
};

/// The gate of a component that stands for `rows` rows.
template <int In>
PooledGate pooled_gate(const StudentT<In>& gate, double rows, const Pooling& pooling) {
  const double own = gate.degrees_of_freedom();
  const double freedom =
      pooling.freedom > 0 ? std::min(std::max(own, pooling.least_freedom), pooling.freedom) : own;
  const double log_peak = std::log(rows) + student_log_peak(freedom, gate.dim()) -
                          log_determinant_from(gate.scale_factor()) / 2;
  return {log_peak / std::log(2.0) / pooling.temperature,
          (freedom + static_cast<double>(gate.dim())) / 2 / pooling.temperature, gate.mean(),
          std::sqrt(freedom) * gate.scale_factor()};
}

/// By how many bits a pooled gate's log weight is below its peak at a squared distance.
inline double drop_at(double squared_distance, const Knowledge& knowledge) {
  const Pooling& pooling = knowledge.pooling;
  return (pooling.freedom + knowledge.frame.inputs) / 2 / pooling.temperature *
         std::log2(1 + squared_distance / pooling.freedom);
}

/// The standard preset's gate for the fallback: nearly flat, at the level to which the broadest
/// gate falls at a squared distance.
inline PooledGate fallback_gate(double broadest_peak, double distance, const Knowledge& knowledge,
                                const Spreads& spreads) {
  constexpr double least_drop = 14;  // Bits. It keeps the fallback under the cutoff among the data.
  const int inputs = knowledge.frame.inputs;
  return {broadest_peak - std::max(drop_at(distance, knowledge), least_drop), 1,
          knowledge.prior.gate_mean,
          (10 * std::sqrt(distance) * spreads.columns.head(inputs)).asDiagonal()};
}

/// What the mean becomes far away, as coefficients on (1, z), and the covariance of its errors
/// among the data.
inline LinearFit fallback_fit(const Knowledge& knowledge, const Spreads& spreads, Fallback kind) {
  const Frame& frame = knowledge.frame;
  const Moments<Dynamic>& moments = knowledge.totals.targets;
  const Index d = frame.outputs;
  LinearFit fit = linear_fit(moments, spreads.columns, d);
  if (kind != Fallback::linear) {
    fit.coefficients.setZero();
    fit.coefficients.col(0) = moments.mean().tail(d);
    if (kind == Fallback::zero) {
      fit.coefficients.col(0) = -frame.origin.tail(d).cwiseQuotient(frame.unit.tail(d));
    }
    fit.noise += moments.scatter().bottomRightCorner(d, d) / moments.weight();
    fit.noise.diagonal() += (fit.coefficients.col(0) - moments.mean().tail(d)).cwiseAbs2();
  }
  return fit;
}

/// The standard preset's expert for the fallback, as a joint factor. Its variance is `noise` at the
/// data's centre, and grows as the square of the distance.
inline AnyMatrix fallback_expert(const Knowledge& knowledge, const Spreads& spreads,
                                 const AnyMatrix& noise, double freedom) {
  const Index n = knowledge.frame.features();
  const Index d = noise.rows();
  const Vector<Dynamic> squares = spreads.features.head(n).array().square();
  return expert_factor(AnyMatrix::Zero(d, 1 + n), knowledge.totals.residuals.mean().head(n), 1,
                       (static_cast<double>(n) * squares).asDiagonal(),
                       noise * (freedom - static_cast<double>(d + 1)));
}

/// Writes a frozen model. The predictor's standard units are the frame's, rescaled to the present
/// spreads, so that `float` stays accurate however the data have grown.
class FrozenWriter {
 public:
  FrozenWriter(const Knowledge& knowledge, const Baseline& baseline, const Spreads& spreads,
               const AnyMatrix& fallback, int components)
      : frame_(knowledge.frame),
        spreads_(spreads),
        layout_(frame_.inputs, 1 + frame_.features(), frame_.outputs) {
    const Index m = frame_.inputs;
    model_.inputs = frame_.inputs;
    model_.outputs = frame_.outputs;
    model_.components = components;
    model_.monomials = frame_.monomials;
    model_.cutoff = knowledge.pooling.cutoff;
    for (Index j = 0; j < m; ++j) {
      model_.input_origin.push_back(frame_.origin[j]);
      model_.input_gain.push_back(spreads.moved[j] / (frame_.unit[j] * spreads.columns[j]));
    }
    for (Index j = m; j < frame_.origin.size(); ++j) {
      model_.output_origin.push_back(frame_.origin[j]);
      model_.output_unit.push_back(frame_.unit[j] * spreads.columns[j]);
    }
    model_.linear = rescaled(baseline.linear);
    model_.fallback = rescaled(flattened(fallback));
    model_.trend = baseline.trend;
    model_.trend.affine = rescaled(baseline.trend.affine);
    for (Index at = 0; at < size_of(model_.trend.positions); ++at) {
      model_.trend.positions[at] /= spreads.columns[at / model_.trend.knots];
    }
    for (Index at = 0; at < size_of(model_.trend.values); ++at) {
      model_.trend.values[at] /= output_spread(at % frame_.outputs);
    }

    const Vector<Dynamic> gains = spreads.columns.head(m).cwiseInverse();
    const Moments<Dynamic>& moments = knowledge.totals.targets;
    const AnyMatrix axes =
        principal_axes(gains.asDiagonal() * moments.scatter().topLeftCorner(m, m) *
                       gains.asDiagonal() / moments.weight());
    model_.rotation.assign(axes.data(), axes.data() + axes.size());
    to_point_ = axes * gains.asDiagonal();
    model_.records.resize(components * layout_.size);
  }

  /// Where the gates see a point of the frame.
  [[nodiscard]] AnyMatrix point_of(const MatrixView& z) const { return product(to_point_, z); }

  /// Different components may be written from different threads.
  void write(Index k, const PooledGate& gate, const MatrixView& joint_factor, double freedom) {
    float* record = &model_.records[k * layout_.size];
    write_gate(record, gate);
    write_expert(record, joint_factor, freedom);
  }

  [[nodiscard]] double broadest_peak() const {
    return model_.records[layout_.size + RecordLayout::peak];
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

  [[nodiscard]] FrozenModel take() { return std::move(model_); }

 private:
  static float narrowed(double value) {
    return std::abs(value) < 1e-15 ? 0 : static_cast<float>(std::clamp(value, -1e15, 1e15));
  }

  [[nodiscard]] double term_spread(Index term) const {
    return term == 0 ? 1 : spreads_.features[term - 1];
  }
  [[nodiscard]] double output_spread(Index i) const { return spreads_.columns[frame_.inputs + i]; }

  /// Coefficients on φ, or on its start, as [term][output], in the predictor's units.
  [[nodiscard]] std::vector<double> rescaled(std::vector<double> coefficients) const {
    for (Index term = 0, at = 0; at < size_of(coefficients); ++term) {
      for (Index i = 0; i < frame_.outputs; ++i) {
        coefficients[at++] *= term_spread(term) / output_spread(i);
      }
    }
    return coefficients;
  }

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

  void write_expert(float* record, const MatrixView& joint, double wishart_freedom) const {
    const Index d = frame_.outputs;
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

  const Frame& frame_;
  const Spreads& spreads_;
  RecordLayout layout_;
  AnyMatrix to_point_;
  FrozenModel model_;
};

/// The squared distance, under the broadest gate, at which the data end. The finest components'
/// `centres` show it, even if a standstill has shrunk that gate.
inline double fringe_distance(const FrozenWriter& writer, const AnyMatrix& centres,
                              const Pooling& pooling) {
  const AnyMatrix points = writer.point_of(centres);
  std::vector<double> squares(points.cols());
  for (Index k = 0; k < points.cols(); ++k) {
    squares[k] = pooling.freedom * writer.broadest_square(points.col(k));
  }
  return std::max(recipe::fringe_distance * static_cast<double>(centres.rows() + 4),
                  1.3 * quantile(squares, 0.98));
}

/// One scale's components, for `freeze_scales`.
struct ScaleSummary {
  std::vector<double> counts;
  AnyMatrix centres;  ///< By columns.
  double concentration;
};

inline ScaleSummary summary_of(const std::vector<Moments<Dynamic>>& statistics, Index inputs,
                               double concentration) {
  ScaleSummary summary{{}, AnyMatrix(inputs, size_of(statistics)), concentration};
  for (const Moments<Dynamic>& moments : statistics) {
    summary.centres.col(size_of(summary.counts)) = moments.mean().head(inputs);
    summary.counts.push_back(moments.weight());
  }
  return summary;
}

/// The rows that each component of a scale stands for in the pool, and last the unused ones'.
inline Vector<Dynamic> pooled_rows(const ScaleSummary& scale, double tilt) {
  const int size = size_of(scale.counts);
  const Eigen::Map<const Vector<Dynamic>> counts(scale.counts.data(), size);
  Vector<Dynamic> shares = Vector<Dynamic>::Zero(size + 1);
  shares.head(size) = StickBreaking<>(size, scale.concentration).updated(counts).mean();
  shares[size] = std::max(1 - shares.sum(), 1e-15);
  return shares * counts.sum() * std::pow(size, tilt);
}

/// Familiarity for a model without held-out rows: 0.01 a little way down the flank of its lowest
/// gate, and 1 at the peak of its highest.
inline Calibration rough_calibration(const FrozenModel& model, const Pooling& pooling) {
  double lowest = 1e300;
  double highest = -1e300;
  for (Index k = 1; k < model.components; ++k) {
    const double peak = model.records[k * model.record().size + RecordLayout::peak];
    lowest = std::min(lowest, peak);
    highest = std::max(highest, peak);
  }
  const double flank = (model.inputs + 6) / pooling.temperature;
  return {{lowest - flank, highest},
          {0.01, 1},
          {1, 1},
          std::vector<double>(model.outputs, 1),
          std::vector<double>(model.outputs, 0)};
}

/// Writes component `k` of a scale, which stands for `rows` rows, to place `at` of the model.
using ComponentWriter = std::function<void(FrozenWriter&, int scale, int k, double rows, Index at)>;

/// Component 0 is the fallback. The scales follow, coarsest first.
inline FrozenModel freeze_scales(const Knowledge& knowledge, const Baseline& baseline,
                                 const std::vector<ScaleSummary>& scales,
                                 const ComponentWriter& write, std::optional<Fallback> kind,
                                 int threads) {
  struct Member {
    int scale;
    int k;
    double rows;
  };
  const bool paper = knowledge.preset == Preset::paper;
  const Frame& frame = knowledge.frame;
  const Spreads spreads(frame, knowledge.totals.targets);
  const LinearFit fallback =
      fallback_fit(knowledge, spreads, kind.value_or(paper ? Fallback::mean : Fallback::linear));
  std::vector<int> starts{1};
  for (const ScaleSummary& scale : scales) {
    starts.push_back(starts.back() + size_of(scale.counts));
  }
  FrozenWriter writer(knowledge, baseline, spreads, fallback.coefficients, starts.back());
  std::vector<Member> members(starts.back());
  parallel_for(size_of(scales), threads, [&](Index task) {
    const int s = size_of(scales) - 1 - static_cast<int>(task);
    const Vector<Dynamic> rows = pooled_rows(scales[s], knowledge.pooling.tilt);
    int at = starts[s];
    for (const int k : neighbourly_order(writer.point_of(scales[s].centres), at)) {
      members[at++] = {s, k, rows[k]};
    }
  });
  parallel_pieces(size_of(members), 64, threads, [&](Index begin, Index end) {
    for (Index at = std::max<Index>(begin, 1); at < end; ++at) {
      write(writer, members[at].scale, members[at].k, members[at].rows, at);
    }
  });

  const PriorParameters& prior = knowledge.prior;
  double fringe = -1e30;
  // The fallback's mean is kept apart, in double, so its record has no slopes.
  AnyMatrix expert =
      paper ? prior.expert_factor
            : fallback_expert(knowledge, spreads, fallback.noise, prior.expert_freedom);
  expert.bottomLeftCorner(frame.outputs, 1 + frame.features()).setZero();
  PooledGate gate = pooled_gate(to_gate<Dynamic>(prior).predictive(),
                                pooled_rows(scales[0], 0).tail(1)[0], knowledge.pooling);
  if (knowledge.preset == Preset::standard) {
    const double distance = fringe_distance(writer, scales.back().centres, knowledge.pooling);
    fringe = writer.broadest_peak() - drop_at(distance, knowledge);
    gate = fallback_gate(writer.broadest_peak(), recipe::fallback_distance * distance, knowledge,
                         spreads);
  }
  writer.write(0, gate, expert, prior.expert_freedom);
  FrozenModel model = writer.take();
  model.trend_end = starts[std::min(frame.coarse_scales, size_of(scales))];
  model.calibration =
      knowledge.calibration ? *knowledge.calibration : rough_calibration(model, knowledge.pooling);
  model.calibration.fringe = fringe;
  return model;
}

template <int In, int Out>
void write_component(FrozenWriter& writer, const LocalRegression<In, Out, Dynamic>& component,
                     const Pooling& pooling, double rows, Index at) {
  writer.write(at, pooled_gate(component.gate().predictive(), rows, pooling),
               component.expert().joint_factor(),
               component.expert().noise_precision().degrees_of_freedom());
}

template <int In, int Out>
FrozenModel freeze(const ModelState<In, Out>& state, std::optional<Fallback> kind, int threads) {
  std::vector<ScaleSummary> summaries;
  for (const Scale<In, Out>& scale : state.scales) {
    summaries.push_back(summary_of(scale.statistics(), state.frame.inputs, scale.concentration()));
  }
  const auto write = [&](FrozenWriter& writer, int s, int k, double rows, Index at) {
    write_component(writer, state.scales[s].components()[k], state.pooling, rows, at);
  };
  return freeze_scales(state, state.frame.baseline, summaries, write, kind, threads);
}

}  // namespace ilr::detail
