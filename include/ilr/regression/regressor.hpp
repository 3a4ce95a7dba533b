#pragma once

#include <string>
#include <utility>
#include <vector>

#include "ilr/predict/predictor_file.hpp"
#include "ilr/regression/learner.hpp"
#include "ilr/regression/statistics.hpp"

#ifdef ILR_DEFINITIONS
#include "ilr/regression/learner_work.hpp"
#endif

namespace ilr {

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
  Regressor() = default;
  /// The same, with options. Throws if they are invalid.
  explicit Regressor(RegressorOptions options) { set_options(std::move(options)); }
  /// An empty model whose sizes are known before any data.
  Regressor(int inputs, int outputs, RegressorOptions options = {}) {
    learner_.set_sizes(inputs, outputs);
    set_options(std::move(options));
  }

  /// 0 while a dynamic size is unknown.
  [[nodiscard]] int inputs() const { return learner_.inputs(); }
  /// 0 while a dynamic size is unknown.
  [[nodiscard]] int outputs() const { return learner_.outputs(); }
  /// 0 until something has been learned.
  [[nodiscard]] int components() const { return learner_.components(); }
  /// The number of rows learned.
  [[nodiscard]] double rows() const { return learner_.rows(); }

  /// What the model stands on: `arm` or `none`.
  [[nodiscard]] Structure structure() const {
    return learner_.has_arm() ? Structure::arm : Structure::none;
  }

  /// As given, or as loaded.
  [[nodiscard]] const RegressorOptions& options() const { return learner_.options(); }
  /// A model that has learned keeps its preset and degree, and needs room for its components.
  void set_options(RegressorOptions options) { learner_.set_options(std::move(options)); }

  /// Empty if there are none.
  [[nodiscard]] const ColumnNames& column_names() const { return learner_.names(); }
  /// The names are saved with the model. Give one for each column, or none.
  void set_column_names(ColumnNames names) { learner_.set_names(std::move(names)); }

  /// Forgets everything, and learns from inputs `x` and targets `y`.
  template <class X, class Y>
  RegressorReport fit(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y) {
    return learner_.fit(detail::side_by_side(x, y));
  }

  /// Like `fit`, for a log that need not fit in memory, by stochastic variational inference. The
  /// report's bound, iterations and convergence are those of the starting sample.
  RegressorReport fit_stream(const RowSource& source, const StreamOptions& stream = {}) {
    return learner_.fit_stream(source, stream);
  }

  /// Learns from more rows, as few as one. It works on an empty model too. Returns the number of
  /// rows that it left out, as glitches or for errors that no arm could have caused. Some may be
  /// of earlier calls. Now and then it identifies an arm again, which takes seconds.
  template <class X, class Y>
  Index update(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y) {
    return learner_.update(detail::side_by_side(x, y));
  }

  /// The joints, from 0, whose latest torques in updates no change of the arm explains, as when a
  /// sensor has failed. While there are any, updates learn nothing.
  [[nodiscard]] std::vector<int> refused_joints() const { return learner_.refused_joints(); }

  /// Sums rows against this model, without changing it. Spikes are not screened.
  template <class X, class Y>
  [[nodiscard]] RegressorStatistics summarize(const Eigen::DenseBase<X>& x,
                                              const Eigen::DenseBase<Y>& y) const {
    return RegressorStatistics(learner_.summarize(detail::side_by_side(x, y)));
  }

  /// Learns from statistics that were summed against this model as it is now. Nothing is forgotten.
  void update(const RegressorStatistics& statistics) { learner_.update(*statistics.sums_); }

  /// A snapshot for the control loop, which later learning does not change.
  [[nodiscard]] Predictor<In, Out> predictor(const PredictorOptions& options = {}) const {
    const char* const fault = detail::fault_in(options);
    detail::require(fault == nullptr, fault);
    return detail::Access::predictor<In, Out>(learner_.tables(), options);
  }

  /// Saves everything, so that learning can go on after `load`. If it fails, an old file stays
  /// whole.
  void save(const std::string& path) const { learner_.save(path); }
  /// Throws unless the file is whole, has these sizes, and holds more than a predictor.
  [[nodiscard]] static Regressor load(const std::string& path) {
    Regressor model;
    model.learner_.load(path);
    return model;
  }

 private:
  friend struct detail::Access;

  detail::Learner<> learner_{In, Out};
};

}  // namespace ilr
