#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include "ilr/arm/dynamics.hpp"
#include "ilr/core/entries.hpp"
#include "ilr/core/error.hpp"
#include "ilr/core/parallel.hpp"
#include "ilr/kernels/derivative.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/kernels/gate.hpp"
#include "ilr/predict/evaluation.hpp"
#include "ilr/predict/prediction.hpp"
#include "ilr/predict/readout.hpp"

namespace ilr {

/// For `load_predictor` and `Regressor::predictor`.
struct PredictorOptions {
  /// The most weight, as a share of the total, that skipped components may hold. 0 skips only those
  /// whose weight is exactly zero. The default is below the rounding error of the kernels.
  double tolerance = 1e-6;
  Kernel kernel = fastest_kernel();  ///< The instruction set to use.
};

namespace detail {

/// Why `options` cannot be used, or null.
inline const char* fault_in(const PredictorOptions& options) noexcept {
  if (!is_finite(options.tolerance) || options.tolerance < 0 || options.tolerance >= 1) {
    return "the tolerance must be at least 0 and below 1";
  }
  return is_available(options.kernel) ? nullptr : "this processor cannot run the chosen kernel";
}

/// How far below the heaviest gate, in bits, a gate may be skipped.
///
/// Of K gates, a skipped one has at most tolerance / K times the largest weight.
inline float window_for(const SharedParts& model, double tolerance) noexcept {
  const double least = model.cutoff + tolerance * (1 - model.cutoff) / model.components;
  return least > 0 ? static_cast<float>(-std::log2(least)) : 1e20F;
}

}  // namespace detail

/// A learned model, frozen for a control loop. It is immutable: threads may share one, and copies
/// share its memory. `step`, `predict`, `gravity` and `log_density` never allocate, lock, throw or
/// do I/O.
template <int In = Dynamic, int Out = Dynamic>
class Predictor {
 public:
  /// What `make_output` gives.
  using Output = Prediction<In, Out>;

  /// A predictor whose calls return `Status::empty_model`.
  Predictor() = default;

  /// The size of a query.
  [[nodiscard]] int inputs() const noexcept { return shape().inputs; }
  /// The size of its mean.
  [[nodiscard]] int outputs() const noexcept { return shape().outputs; }
  /// The number of learned components. The prior is not counted, nor are the small mixtures of an
  /// arm's joints, which are part of its friction.
  [[nodiscard]] int components() const noexcept { return model_ ? model_->components - 1 : 0; }
  /// Whether the model stands on the physics of an arm.
  [[nodiscard]] bool has_arm() const noexcept { return model_ && model_->arm; }
  /// The instruction set in use.
  [[nodiscard]] Kernel kernel() const noexcept { return kernel_; }
  /// Empty if the model has none. This call allocates.
  [[nodiscard]] ColumnNames column_names() const { return model_ ? model_->names : ColumnNames(); }

  /// The physically possible arm, with its mass matrix. If the model has none, it is `empty()`, and
  /// its calls return `Status::no_dynamics`. This call may allocate.
  [[nodiscard]] Dynamics<Out> dynamics() const {
    return Dynamics<Out>(has_arm() ? model_->arm->possible : nullptr);
  }

  /// Allocates all that `predict` needs. Only what `want` names will be computed.
  [[nodiscard]] Output make_output(Want want = Want::stddev) const { return {shape(), want}; }

  /// Allocates all that `predict_batch` needs for up to `rows` rows. Of `want`, it heeds `stddev`
  /// and `jacobian`. With `threads` other than 1 (0 is one for each core), each call starts
  /// threads, and so is no longer fit for a real-time loop.
  [[nodiscard]] BatchPrediction make_batch_output(Index rows, Want want = Want::stddev,
                                                  int threads = 1) const;

  /// Predicts at `x`, the next sample of one motion. `out` remembers each joint's recent travel, on
  /// which its friction depends, and forgets it at a jump. The Jacobian holds that memory fixed. A
  /// call that fails leaves it as it was. For a model without memory, this is `predict`.
  template <class X>
  [[nodiscard]] Status step(const Eigen::DenseBase<X>& x, Output& out) const noexcept {
    const Status status = read_input(x, out);
    return status == Status::ok ? evaluate_step(out) : status;
  }

  /// Predicts at `x`, a row or column of any layout and scalar type. It needs no history, and
  /// leaves that of `step` alone.
  template <class X>
  [[nodiscard]] Status predict(const Eigen::DenseBase<X>& x, Output& out) const noexcept {
    const Status status = read_input(x, out);
    return status == Status::ok ? evaluate(out, false) : status;
  }

  /// The torque that holds the pose `q`: the prediction at zero velocity and acceleration. The
  /// model needs three inputs for each output.
  template <class Q>
  [[nodiscard]] Status gravity(const Eigen::DenseBase<Q>& q, Output& out) const noexcept {
    Status status = check(out);
    if (status == Status::ok) {
      std::fill(out.query_.x.begin(), out.query_.x.end(), 0.0);
      status = inputs() == 3 * outputs() ? detail::read_vector(q, outputs(), out.query_.x.data())
                                         : Status::wrong_size;
    }
    return status == Status::ok ? evaluate(out, false) : status;
  }

  /// Predicts at `x`, and also finds the log density of the target `y`.
  template <class X, class Y>
  [[nodiscard]] Status log_density(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y,
                                   Output& out) const noexcept {
    return log_density_with(nullptr, x, y, out);
  }

  /// Predicts at each row of `x`, with the same results as `predict`. Returns the first failure
  /// among the rows; the other rows are still predicted.
  template <class X>
  [[nodiscard]] Status predict_batch(const Eigen::DenseBase<X>& x,
                                     BatchPrediction& out) const noexcept {
    return predict_batch_with(nullptr, x, out);
  }

#ifdef ILR_HAS_EXCEPTIONS
  /// Writes this predictor alone, for `load_predictor`. The file is far smaller than a
  /// `Regressor`'s, and cannot learn. Throws `Error`, and then leaves any old file as it was.
  void save(const std::string& path) const;
#endif

 private:
  friend struct detail::Access;

  static constexpr int unrolled = In > 0 && In <= 32 ? In : 0;
  static constexpr int tile = detail::GateJob<unrolled>::most_pairs;

  /// A table of any type.
  struct Rows {
    const void* source;
    Index count;
    void (*read)(const void* source, Index row, Index columns, double* target) noexcept;
    const RowMatrix* states;  ///< A row for each, or null without history.
  };

  /// `states` are as in `ArmQuery`.
  template <class X, class Y>
  Status log_density_with(const double* states, const Eigen::DenseBase<X>& x,
                          const Eigen::DenseBase<Y>& y, Output& out) const noexcept {
    Status status = read_input(x, out);
    if (status == Status::ok) {
      status = detail::read_vector(y, outputs(), out.blend_.scratch.data());
    }
    return status == Status::ok ? evaluate(out, true, states) : status;
  }

  template <class X>
  Status predict_batch_with(const RowMatrix* states, const Eigen::DenseBase<X>& x,
                            BatchPrediction& out) const noexcept {
    if (!model_ || x.cols() != inputs()) {
      return model_ ? Status::wrong_size : Status::empty_model;
    }
    const detail::Entries<X> entries(x.derived());
    const auto read = [](const void* source, Index row, Index columns, double* target) noexcept {
      for (Index j = 0; j < columns; ++j) {
        target[j] =
            static_cast<double>(static_cast<const detail::Entries<X>*>(source)->coeff(row, j));
      }
    };
    return evaluate_batch({&entries, x.rows(), read, states}, out);
  }

  /// Precondition: the model has this class's sizes, and `detail::fault_in(options)` is null.
  Predictor(detail::Tables model, const PredictorOptions& options)
      : model_(std::make_shared<const detail::Tables>(std::move(model))),
        window_(detail::window_for(*model_, options.tolerance)),
        kernel_(options.kernel) {}

  /// Returns why it cannot, or else nothing. As a member, it is part of `ilr::compiled`.
  std::string load(const std::string& path, const PredictorOptions& options);

  [[nodiscard]] detail::Shape shape() const noexcept {
    return model_ ? detail::shape_of(*model_)
                  : detail::Shape{std::max(In, 0), std::max(Out, 0), 0, 0};
  }

  [[nodiscard]] Status check(const Output& out) const noexcept {
    if (!model_) {
      return Status::empty_model;
    }
    return out.can_hold(shape()) ? Status::ok : Status::wrong_output;
  }

  template <class X>
  Status read_input(const Eigen::DenseBase<X>& x, Output& out) const noexcept {
    const Status status = check(out);
    return status == Status::ok ? detail::read_vector(x, inputs(), out.query_.x.data()) : status;
  }

  detail::GateQuery start(detail::QueryMemory& query) const noexcept {
    return {query.point.data(),
            -1e30F,
            0,
            query.blocks.data(),
            query.log_weights.data(),
            query.excess > 1 ? 3e38F : static_cast<float>(model_->edge.start)};
  }

  void weigh_gates(detail::GateQuery* gates, int count) const noexcept;
  detail::Readout read_out(detail::QueryMemory& query, detail::GateQuery& gate,
                           detail::BlendMemory& memory, Want want) const noexcept;
  Status evaluate(Output& out, bool with_density, const double* states = nullptr) const noexcept;
  Status evaluate_step(Output& out) const noexcept;
  Status evaluate_batch(const Rows& rows, BatchPrediction& out) const noexcept;
  void evaluate_tile(const Rows& rows, Index first, BatchPrediction::Lane& lane,
                     BatchPrediction& out) const noexcept;

  std::shared_ptr<const detail::Tables> model_;
  float window_ = 0;
  Kernel kernel_ = Kernel::portable;
};

template <int In, int Out>
BatchPrediction Predictor<In, Out>::make_batch_output(Index rows, Want want, int threads) const {
  rows = std::max<Index>(rows, 0);
  BatchPrediction out;
  out.mean.setZero(rows, outputs());
  out.stddev.setZero(rows, detail::wants(want, Want::stddev) ? outputs() : 0);
  out.jacobian.setZero(rows, detail::wants(want, Want::jacobian) ? outputs() * inputs() : 0);
  out.familiarity.setZero(rows);
  out.trust.setZero(rows);
  out.status.assign(rows, Status::ok);
  out.supports_.resize(rows);
  const Index at_once = std::clamp<Index>(rows, 1, tile);
  out.lanes_.assign(std::min<Index>(detail::thread_count(threads), 1 + rows / tile),
                    {std::vector<detail::QueryMemory>(at_once, detail::QueryMemory(shape())),
                     detail::BlendMemory(shape())});
  return out;
}

template <int In, int Out>
void Predictor<In, Out>::weigh_gates(detail::GateQuery* gates, int count) const noexcept {
  if (!model_->has_few_gates()) {
    detail::dispatch(kernel_, detail::GateJob<unrolled>{model_->gates(), window_, gates, count});
    return;
  }
  std::for_each_n(gates, count, [&](detail::GateQuery& gate) {
    detail::dispatch(kernel_, model_->few_gates(gate));
  });
}

template <int In, int Out>
detail::Readout Predictor<In, Out>::read_out(detail::QueryMemory& query, detail::GateQuery& gate,
                                             detail::BlendMemory& memory,
                                             Want want) const noexcept {
  using detail::wants;
  if (gate.is_beyond_edge()) {
    detail::keep_only_prior(gate);
  }
  detail::Blend blend = memory.view();
  const auto cutoff = static_cast<float>(model_->cutoff);
  detail::dispatch(kernel_, detail::SelectJob{&gate, window_, cutoff, &blend});
  const detail::Standing standing(*model_, query, gate, blend);
  const bool with_variance = wants(want, Want::stddev | Want::covariance);
  // Where an arm gives the mixture no share, its experts add nothing to the mean or the error bars.
  const bool with_experts = standing.heeds_experts(*model_, with_variance) ||
                            wants(want, Want::covariance | Want::mode | Want::jacobian);
  if (with_experts) {
    detail::prepare_blend(*model_, kernel_, query, blend, memory);
    detail::dispatch(
        kernel_, detail::BlendJob{model_->experts(), query.features.data(), memory.prior_mean(),
                                  memory.trend_mean(), model_->trend_end, with_variance, &blend});
  }
  if (wants(want, Want::jacobian)) {
    detail::dispatch(kernel_, detail::DerivativeJob<unrolled>{
                                  model_->gates(), model_->experts(), gate.point, &blend, cutoff,
                                  memory.gradients.data(), memory.by_feature.data(),
                                  memory.by_point.data(), memory.support_by_point.data()});
  }
  return {*model_, kernel_, query, standing, blend, memory, with_experts, with_variance};
}

template <int In, int Out>
Status Predictor<In, Out>::evaluate(Output& out, bool with_density,
                                    const double* states) const noexcept {
  using detail::wants;
  out.query_.states = states;
  if (const Status status = detail::prepare_query(*model_, kernel_, out.query_);
      status != Status::ok) {
    return status;
  }
  detail::GateQuery gate = start(out.query_);
  const bool with_variance = with_density || wants(out.want_, Want::stddev | Want::covariance);
  weigh_gates(&gate, 1);
  // A density needs all that a covariance does.
  const detail::Readout readout = read_out(out.query_, gate, out.blend_,
                                           with_density ? out.want_ | Want::covariance : out.want_);
  if (!readout.in_range(with_variance, wants(out.want_, Want::mode)) ||
      (wants(out.want_, Want::jacobian) && !readout.write_jacobian(out.jacobian.data()))) {
    return Status::out_of_range;
  }
  for (Index i = 0; i < outputs(); ++i) {
    out.mean[i] = readout.mean(i);
    out.stddev[i] = wants(out.want_, Want::stddev) ? readout.stddev(i) : 0;
    out.mode[i] = wants(out.want_, Want::mode) ? readout.mode(i) : 0;
  }
  out.familiarity = readout.familiarity();
  out.trust = readout.trust();
  if (with_density) {
    out.log_density = readout.log_density(out.marginal_log_density.data());
  }
  if (wants(out.want_, Want::covariance)) {
    readout.write_covariance(out.covariance.data());
  }
  if (wants(out.want_, Want::activations)) {
    readout.write_activations(out.activations.data(), out.activations.size());
  }
  return Status::ok;
}

template <int In, int Out>
Status Predictor<In, Out>::evaluate_step(Output& out) const noexcept {
  if (!model_->remembers()) {
    out.restart();
    return evaluate(out, false);
  }
  detail::Travel& next = out.travels_[1 - out.latest_];
  model_->arm->memory.follow(out.travels_[out.latest_], out.query_.x.data(), next, kernel_);
  const Status status = evaluate(out, false, next.states.data());
  if (status == Status::ok) {
    out.latest_ = 1 - out.latest_;
  }
  return status;
}

template <int In, int Out>
void Predictor<In, Out>::evaluate_tile(const Rows& rows, Index first, BatchPrediction::Lane& lane,
                                       BatchPrediction& out) const noexcept {
  std::array<detail::GateQuery, tile> gates{};
  std::array<Index, tile> row_of{};
  int count = 0;
  for (Index row = first; row < std::min<Index>(rows.count, first + tile); ++row) {
    rows.read(rows.source, row, inputs(), lane.queries[count].x.data());
    lane.queries[count].states =
        rows.states != nullptr ? detail::states_at(*rows.states, row) : nullptr;
    out.status[row] = detail::prepare_query(*model_, kernel_, lane.queries[count]);
    gates[count] = start(lane.queries[count]);
    row_of[count] = row;
    count += out.status[row] == Status::ok ? 1 : 0;
  }
  if (count > 0) {
    weigh_gates(gates.data(), count);
  }
  const Want want = (out.stddev.cols() > 0 ? Want::stddev : Want::mean) |
                    (out.jacobian.cols() > 0 ? Want::jacobian : Want::mean);
  for (int q = 0; q < count; ++q) {
    const Index row = row_of[q];
    const detail::Readout readout = read_out(lane.queries[q], gates[q], lane.blend, want);
    if (!readout.in_range(out.stddev.cols() > 0, false) ||
        (out.jacobian.cols() > 0 && !readout.write_jacobian(&out.jacobian(row, 0)))) {
      out.status[row] = Status::out_of_range;
      continue;
    }
    for (Index i = 0; i < out.mean.cols(); ++i) {
      out.mean(row, i) = readout.mean(i);
    }
    for (Index i = 0; i < out.stddev.cols(); ++i) {
      out.stddev(row, i) = readout.stddev(i);
    }
    out.familiarity[row] = readout.familiarity();
    out.trust[row] = readout.trust();
    out.supports_[row] = readout.support();
  }
}

template <int In, int Out>
Status Predictor<In, Out>::evaluate_batch(const Rows& rows, BatchPrediction& out) const noexcept {
  if (!out.can_hold(shape(), rows.count)) {
    return Status::wrong_output;
  }
  const int lanes = detail::size_of(out.lanes_);
  detail::run_together(lanes, [&](Index lane) {
    for (Index first = lane * tile; first < rows.count; first += Index{lanes} * tile) {
      evaluate_tile(rows, first, out.lanes_[lane], out);
    }
  });
  const auto end = out.status.begin() + rows.count;
  const auto failure =
      std::find_if(out.status.begin(), end, [](Status s) { return s != Status::ok; });
  return failure == end ? Status::ok : *failure;
}

#if defined(ILR_COMPILED) && defined(ILR_HAS_EXCEPTIONS)
// `ilr::compiled` holds the predictors of run-time size, and of arms with four, six or seven
// joints.
extern template class ILR_EXPORT Predictor<>;
extern template class ILR_EXPORT Predictor<12, 4>;
extern template class ILR_EXPORT Predictor<18, 6>;
extern template class ILR_EXPORT Predictor<21, 7>;
#endif

}  // namespace ilr
