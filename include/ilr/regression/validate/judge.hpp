#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "ilr/predict/all_rows.hpp"
#include "ilr/regression/freeze/live_tables.hpp"
#include "ilr/regression/model/learning_rows.hpp"

namespace ilr::detail {

/// What a model made of some raw rows (x, y) that it had not learned. Tables have a row for each.
struct Verdict {
  RowMatrix errors;   ///< Target less mean. Where there was no prediction, they are huge.
  RowMatrix stddevs;  ///< Without their widening.
  Vector<Dynamic> familiarity;
  RowMatrix states;  ///< Of the friction, or empty.
};

/// The predictions of `model` at the first columns of `rows`. A row that fails stays zero.
template <class Lazy = void>
BatchPrediction predictions_at(const Tables& model, const RowsView& rows, Want want, int threads,
                               const RowMatrix& states = {}) {
  return try_all_rows(Access::predictor(model), rows.leftCols(model.inputs), want, threads, states);
}

/// A model's predictor, kept up to date for judging rows before they are learned. It must be made
/// anew when the model is replaced.
class Judge {
 public:
  /// The tables of `state` as it is now. `LiveTables` says who may destroy them.
  template <class Lazy = void>
  Tables current(const ModelState& state, const RegressorOptions& options) {
    tables_.reset();
    tables_ = live_.of(state, options);
    rows_ = state.rows();
    return *tables_;
  }

  /// Makes the next verdict heed all that the model has learned.
  void refresh() { tables_.reset(); }

  /// `states` are the rows' friction states, or empty.
  template <class Lazy = void>
  Verdict verdict(const ModelState& state, const RowMatrix& raw, RowMatrix states,
                  const RegressorOptions& options) {
    if (!tables_ || tables_->arm != state.arm || state.rows() >= rows_ + recipe::judge_lag) {
      current(state, options);
    }
    BatchPrediction out =
        predictions_at(plain(*tables_), raw, Want::stddev, options.threads, states);
    Verdict verdict{raw.rightCols(state.frame.outputs) - out.mean, std::move(out.stddev),
                    std::move(out.familiarity), std::move(states)};
    for (Index i = 0; i < raw.rows(); ++i) {
      if (out.status[i] != Status::ok) {
        verdict.errors.row(i).setConstant(largest_value);
      }
    }
    return verdict;
  }

 private:
  /// Without the widening, or a fallback that the user chose in place of an arm.
  static Tables plain(Tables tables) {
    tables.far_mean.clear();
    tables.calibration.widening.clear();
    return tables;
  }

  LiveTables live_;
  std::optional<Tables> tables_;
  double rows_ = 0;  ///< That they have learned.
};

}  // namespace ilr::detail
