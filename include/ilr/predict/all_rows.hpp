#pragma once

#include <string>

#include "ilr/predict/access.hpp"

/// Predicting whole tables outside a control loop, where a row that fails is an error.
namespace ilr::detail {

inline void require_predicted(Status status, Index row) {
  if (status != Status::ok) {
    throw Error("row " + std::to_string(row) + " (counting from 0): " + to_string(status));
  }
}

/// Calls `use` with `predictor`. If `ilr::compiled` holds the faster code for its sizes, it gets a
/// predictor of that type, which gives the same results.
template <class Use>
auto at_ready_size(const Predictor<>& predictor, const Use& use) {
#ifdef ILR_COMPILED
  switch (predictor.inputs() == 3 * predictor.outputs() ? predictor.outputs() : 0) {
    case 4:
      return use(Access::resized<12, 4>(predictor));
    case 6:
      return use(Access::resized<18, 6>(predictor));
    case 7:
      return use(Access::resized<21, 7>(predictor));
    default:
      break;
  }
#endif
  return use(predictor);
}

/// The friction states of rows that go on from `travel`, or none for a model without memory.
template <int In, int Out>
RowMatrix motion_states(const Predictor<In, Out>& predictor, const RowsView& x, Travel& travel) {
  require_size("number of input columns", x.cols(), predictor.inputs());
  return predictor.has_arm() ? states_of(Access::tables(predictor).arm.get(), x, travel)
                             : RowMatrix();
}

/// Those of a whole motion.
template <int In, int Out>
RowMatrix motion_states(const Predictor<In, Out>& predictor, const RowsView& x) {
  Travel travel;
  return motion_states(predictor, x, travel);
}

/// A row that fails stays zero, and has its status. `threads` is as for `make_batch_output`. With
/// `states` from `motion_states`, it gives what `step` would.
/// Precondition: `x` has the predictor's columns.
template <class X>
BatchPrediction try_all_rows(const Predictor<>& predictor, const Eigen::DenseBase<X>& x, Want want,
                             int threads, const RowMatrix& states = {}) {
  return at_ready_size(predictor, [&](const auto& sized) {
    // Starting a thread takes as long as a hundred small predictions.
    BatchPrediction out = sized.make_batch_output(x.rows(), want, x.rows() < 256 ? 1 : threads);
    static_cast<void>(Access::predict_batch(sized, x, states, out));
    return out;
  });
}

/// Throws if a row fails.
template <class X>
BatchPrediction predict_all_rows(const Predictor<>& predictor, const Eigen::DenseBase<X>& x,
                                 Want want, int threads, const RowMatrix& states = {}) {
  require(threads >= 0, "threads must not be negative");
  require_size("number of input columns", x.cols(), predictor.inputs());
  BatchPrediction out = try_all_rows(predictor, x, want, threads, states);
  for (Index row = 0; row < x.rows(); ++row) {
    require_predicted(out.status[row], row);
  }
  return out;
}

}  // namespace ilr::detail
