#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "ilr/core/uncopied.hpp"
#include "ilr/regression/learn/batch_fit.hpp"
#include "ilr/regression/learn/stream.hpp"
#include "ilr/regression/learn/summarize.hpp"
#include "ilr/regression/learn/update.hpp"
#include "ilr/regression/model/model_file.hpp"
#include "ilr/regression/statistics.hpp"

namespace ilr {
namespace detail {

/// Rows (x, y) side by side, from tables of any layout and scalar type.
template <class X, class Y>
RowMatrix side_by_side(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y) {
  require_size("number of target rows", y.rows(), x.rows());
  RowMatrix rows(x.rows(), x.cols() + y.cols());
  if (rows.size() == 0) {
    return rows;
  }
  rows.leftCols(x.cols()) = x.derived().matrix().template cast<double>();
  rows.rightCols(y.cols()) = y.derived().matrix().template cast<double>();
  return rows;
}

}  // namespace detail

/// Learns a map from `In` inputs to `Out` outputs, with error bars. Either may be `Dynamic`.
///
/// Rows are samples, best given in time order. Every call that throws `Error` leaves the model as
/// it was. None of these calls is for a control loop: that is what `predictor()` gives.
template <int In = Dynamic, int Out = Dynamic>
class Regressor {
  static_assert((In > 0 || In == Dynamic) && (Out > 0 || Out == Dynamic),
                "sizes must be positive or ilr::Dynamic");
  static_assert(In <= detail::most_features && Out <= detail::most_outputs,
                "ilr supports at most 1024 inputs and 1024 outputs");

 public:
  /// An empty model. Dynamic sizes are taken from the first data.
  Regressor();
  /// The same, with options. Throws if they are invalid.
  explicit Regressor(RegressorOptions options);
  /// An empty model whose sizes are known before any data.
  Regressor(int inputs, int outputs, RegressorOptions options = {});

  /// 0 while a dynamic size is unknown.
  [[nodiscard]] int inputs() const { return inputs_; }
  /// 0 while a dynamic size is unknown.
  [[nodiscard]] int outputs() const { return outputs_; }
  /// 0 until something has been learned.
  [[nodiscard]] int components() const { return state_.components(); }
  /// The number of rows learned.
  [[nodiscard]] double rows() const { return state_.rows(); }

  /// What the model stands on: `arm` or `none`.
  [[nodiscard]] Structure structure() const {
    return state_.arm ? Structure::arm : Structure::none;
  }

  /// As given, or as loaded.
  [[nodiscard]] const RegressorOptions& options() const { return options_; }
  /// A model that has learned keeps its preset and degree, and needs room for its components.
  void set_options(RegressorOptions options);

  /// Empty if there are none.
  [[nodiscard]] const ColumnNames& column_names() const { return names_; }
  /// The names are saved with the model. Give one for each column, or none.
  void set_column_names(ColumnNames names);

  /// Forgets everything, and learns from inputs `x` and targets `y`.
  template <class X, class Y>
  RegressorReport fit(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y) {
    return fit_rows(detail::side_by_side(x, y), x.cols());
  }

  /// Like `fit`, for a log that need not fit in memory, by stochastic variational inference. The
  /// report's bound, iterations and convergence are those of the starting sample.
  RegressorReport fit_stream(const RowSource& source, const StreamOptions& stream = {});

  /// Learns from more rows, as few as one. It works on an empty model too. Returns the number of
  /// rows that were left out as glitches. Now and then it identifies an arm again, which takes
  /// seconds.
  template <class X, class Y>
  Index update(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y) {
    return update_rows(detail::side_by_side(x, y), x.cols());
  }

  /// Sums rows against this model, without changing it. Spikes are not screened.
  template <class X, class Y>
  [[nodiscard]] RegressorStatistics summarize(const Eigen::DenseBase<X>& x,
                                              const Eigen::DenseBase<Y>& y) const {
    return summarize_rows(detail::side_by_side(x, y), x.cols());
  }

  /// Learns from statistics that were summed against this model as it is now. Nothing is forgotten.
  void update(const RegressorStatistics& statistics);

  /// A snapshot for the control loop, which later learning does not change.
  [[nodiscard]] Predictor<In, Out> predictor(const PredictorOptions& options = {}) const;

  /// Saves everything, so that learning can go on after `load`. If it fails, an old file stays
  /// whole.
  void save(const std::string& path) const;
  /// Throws unless the file is whole, has these sizes, and holds more than a predictor.
  [[nodiscard]] static Regressor load(const std::string& path);

 private:
  friend struct detail::Access;

  [[nodiscard]] const detail::ModelState<In, Out>& state() const { return state_; }
  [[nodiscard]] detail::FrozenModel frozen() const;
  [[nodiscard]] detail::Tables live_tables();
  /// The bytes of its file, and back.
  [[nodiscard]] std::string encoded() const {
    return detail::encode_model(frozen(), state_, options_);
  }
  [[nodiscard]] static Regressor decoded(std::string_view bytes);
  void require_learned() const;
  /// `first_row` is where the rows lie in a longer log.
  void validate(const RowMatrix& rows, Index inputs, bool may_resize, Index first_row = 0) const;
  void adopt(detail::ModelState<In, Out> state);
  RegressorReport fit_rows(RowMatrix rows, Index inputs);
  Index update_rows(RowMatrix rows, Index inputs);
  [[nodiscard]] RegressorStatistics summarize_rows(RowMatrix rows, Index inputs) const;

  RegressorOptions options_;
  int inputs_ = std::max(In, 0);
  int outputs_ = std::max(Out, 0);
  ColumnNames names_;
  detail::ModelState<In, Out> state_;
  detail::Uncopied<detail::Judge> judge_;
};

template <int In, int Out>
Regressor<In, Out>::Regressor() = default;

template <int In, int Out>
Regressor<In, Out>::Regressor(RegressorOptions options) {
  set_options(std::move(options));
}

template <int In, int Out>
Regressor<In, Out>::Regressor(int inputs, int outputs, RegressorOptions options)
    : inputs_(static_cast<int>(detail::checked_size<In>(inputs, "number of inputs"))),
      outputs_(static_cast<int>(detail::checked_size<Out>(outputs, "number of outputs"))) {
  set_options(std::move(options));
}

template <int In, int Out>
void Regressor<In, Out>::set_options(RegressorOptions options) {
  detail::validate(options);
  detail::validate_sizes(inputs_, outputs_, options.degree);
  if (components() > 0) {
    detail::require(options.preset == options_.preset && options.degree == options_.degree,
                    "a model that has learned cannot change its preset or degree");
    detail::require(detail::ceiling_of(options) >= components(),
                    "max_components is below the model's present number of components");
    detail::make_room(state_, options);
    judge_.refresh();
  }
  options_ = std::move(options);
}

template <int In, int Out>
void Regressor<In, Out>::set_column_names(ColumnNames names) {
  if (!names.inputs.empty() || !names.outputs.empty()) {
    detail::require(inputs_ > 0 && outputs_ > 0,
                    "name the columns once the model's sizes are known");
    detail::require_size("number of input names", detail::size_of(names.inputs), inputs_);
    detail::require_size("number of output names", detail::size_of(names.outputs), outputs_);
  }
  names_ = std::move(names);
}

template <int In, int Out>
void Regressor<In, Out>::require_learned() const {
  detail::require(components() > 0, "the model has not learned anything yet");
}

template <int In, int Out>
void Regressor<In, Out>::validate(const RowMatrix& rows, Index inputs, bool may_resize,
                                  Index first_row) const {
  const Index outputs = rows.cols() - inputs;
  detail::require(rows.rows() > 0, "there are no rows");
  detail::checked_size<In>(inputs, "number of input columns");
  detail::checked_size<Out>(outputs, "number of target columns");
  if (!may_resize && inputs_ > 0 && outputs_ > 0) {
    detail::require_size("number of input columns", inputs, inputs_);
    detail::require_size("number of target columns", outputs, outputs_);
  }
  detail::validate_sizes(inputs, outputs, options_.degree);
  detail::require_learnable(rows.leftCols(inputs), "inputs", first_row);
  detail::require_learnable(rows.rightCols(outputs), "targets", first_row);
}

template <int In, int Out>
void Regressor<In, Out>::adopt(detail::ModelState<In, Out> state) {
  if (state.frame.inputs != inputs_ || state.frame.outputs != outputs_) {
    names_ = {};
  }
  inputs_ = state.frame.inputs;
  outputs_ = state.frame.outputs;
  state_ = std::move(state);
  judge_ = {};
}

template <int In, int Out>
RegressorReport Regressor<In, Out>::fit_rows(RowMatrix rows, Index inputs) {
  validate(rows, inputs, true);
  detail::ModelState<In, Out> state;
  const RegressorReport report =
      detail::fit_model(state, std::move(rows), static_cast<int>(inputs), options_);
  state.as_fitted = true;
  adopt(std::move(state));
  return report;
}

template <int In, int Out>
RegressorReport Regressor<In, Out>::fit_stream(const RowSource& source,
                                               const StreamOptions& stream) {
  detail::require(source != nullptr, "the source is empty");
  int inputs = 0;
  Index outputs = 0;
  const auto checked = [&](const std::function<void(const RowMatrix&)>& use) {
    Index passed = 0;
    source([&](const RowsView& x, const RowsView& y) {
      const RowMatrix rows = detail::side_by_side(x, y);
      if (rows.rows() == 0) {
        return;
      }
      validate(rows, x.cols(), true, passed);
      detail::require(inputs == 0 || (x.cols() == inputs && y.cols() == outputs),
                      "the source changed its number of columns");
      inputs = static_cast<int>(x.cols());
      outputs = y.cols();
      passed += rows.rows();
      use(rows);
    });
  };
  detail::ModelState<In, Out> state;
  const RegressorReport report = detail::fit_stream_model(state, checked, inputs, options_, stream);
  state.as_fitted = true;
  adopt(std::move(state));
  return report;
}

template <int In, int Out>
Index Regressor<In, Out>::update_rows(RowMatrix rows, Index inputs) {
  validate(rows, inputs, false);
  const Index spikes =
      detail::update_model(state_, judge_, std::move(rows), static_cast<int>(inputs), options_);
  state_.as_fitted = false;
  inputs_ = state_.frame.inputs;
  outputs_ = state_.frame.outputs;
  return spikes;
}

template <int In, int Out>
RegressorStatistics Regressor<In, Out>::summarize_rows(RowMatrix rows, Index inputs) const {
  require_learned();
  validate(rows, inputs, false);
  return RegressorStatistics(detail::sum_rows(state_, std::move(rows), options_.threads));
}

template <int In, int Out>
void Regressor<In, Out>::update(const RegressorStatistics& statistics) {
  require_learned();
  detail::add_sums(state_, statistics.sums_, options_);
  state_.as_fitted = false;
  judge_ = {};
}

template <int In, int Out>
detail::FrozenModel Regressor<In, Out>::frozen() const {
  require_learned();
  detail::FrozenModel model = detail::freeze(state_, options_.fallback, options_.threads);
  model.names = names_;
  model.ranges = state_.ranges;
  return model;
}

template <int In, int Out>
detail::Tables Regressor<In, Out>::live_tables() {
  detail::Tables live = judge_.current(state_, options_);
  return detail::freezes_narrow(state_) ? detail::Tables(frozen()) : live;
}

template <int In, int Out>
Predictor<In, Out> Regressor<In, Out>::predictor(const PredictorOptions& options) const {
  const char* const fault = detail::fault_in(options);
  detail::require(fault == nullptr, fault);
  return detail::Access::predictor<In, Out>(detail::Tables(frozen()), options);
}

template <int In, int Out>
void Regressor<In, Out>::save(const std::string& path) const {
  detail::save_model(path, frozen(), state_, options_);
}

template <int In, int Out>
Regressor<In, Out> Regressor<In, Out>::load(const std::string& path) {
  return detail::load_file(detail::model_kind, path, &decoded);
}

template <int In, int Out>
Regressor<In, Out> Regressor<In, Out>::decoded(std::string_view bytes) {
  auto saved = detail::decode_model<In, Out>(bytes);
  detail::make_room(saved.state, saved.options);
  Regressor model(std::move(saved.options));
  model.adopt(std::move(saved.state));
  model.names_ = std::move(saved.names);
  return model;
}

}  // namespace ilr
