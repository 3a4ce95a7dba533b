#pragma once

#include <ilr/ilr.hpp>

#include "support/support.hpp"

namespace test {

using Model = ilr::Regressor<>;

inline ilr::RegressorOptions with_preset(ilr::Preset preset, int max_components = 0) {
  ilr::RegressorOptions options;
  options.preset = preset;
  options.max_components = max_components;
  return options;
}

inline ilr::RegressorOptions with_structure(ilr::Structure structure) {
  ilr::RegressorOptions options;
  options.structure = structure;
  return options;
}

inline ilr::RegressorOptions with_memory(double memory) {
  ilr::RegressorOptions options;
  options.memory = memory;
  return options;
}

inline Problem rows_of(const Problem& problem, Index first, Index count) {
  return {problem.x.middleRows(first, count), problem.y.middleRows(first, count)};
}

inline Model fitted(const Problem& problem, const ilr::RegressorOptions& options = {}) {
  Model model(options);
  model.fit(problem.x, problem.y);
  return model;
}

template <class Regressor>
ilr::BatchPrediction predictions(const Regressor& model, const RowMatrix& x) {
  const auto predictor = model.predictor();
  ilr::BatchPrediction out = predictor.make_batch_output(x.rows());
  EXPECT_EQ(predictor.predict_batch(x, out), ilr::Status::ok);
  return out;
}

/// The means that `step` gives along a motion.
template <class Predictor>
RowMatrix steps(const Predictor& predictor, const RowMatrix& x) {
  auto out = predictor.make_output(ilr::Want::mean);
  RowMatrix means(x.rows(), predictor.outputs());
  for (Index i = 0; i < x.rows(); ++i) {
    EXPECT_EQ(predictor.step(x.row(i), out), ilr::Status::ok);
    means.row(i) = out.mean;
  }
  return means;
}

template <class Regressor>
double mse(const Regressor& model, const Problem& problem) {
  return (predictions(model, problem.x).mean - problem.y).array().square().mean();
}

inline double coverage(const Model& model, const Problem& problem) {
  return ilr::score(model.predictor(), problem.x, problem.y).overall.coverage;
}

/// Feeds the rows to `update`, `size` at a time. Returns how many it left out.
template <class Regressor>
Index feed(Regressor& model, const Problem& problem, Index size) {
  Index left_out = 0;
  for (Index first = 0; first < problem.x.rows(); first += size) {
    const Index count = std::min(size, problem.x.rows() - first);
    left_out +=
        model.update(problem.x.middleRows(first, count), problem.y.middleRows(first, count));
  }
  return left_out;
}

/// The problem's rows, 500 at a time.
inline ilr::RowSource source_of(const Problem& problem) {
  return [&problem](const ilr::RowSink& sink) {
    for (Index first = 0; first < problem.x.rows(); first += 500) {
      const Index count = std::min<Index>(500, problem.x.rows() - first);
      sink(problem.x.middleRows(first, count), problem.y.middleRows(first, count));
    }
  };
}

/// The bytes of the model's file: all that it has learned.
inline std::string saved(const Model& model) {
  const Scratch scratch;
  model.save(scratch / "model");
  return contents(scratch / "model");
}

}  // namespace test
