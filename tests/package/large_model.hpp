#pragma once

#include <ilr/ilr.hpp>

double first_input(int row);

/// A fixed size far beyond what Eigen allows on the stack.
inline bool learns_a_large_model() {
  ilr::RowMatrix x = ilr::RowMatrix::Zero(20, 150);
  for (int row = 0; row < 20; ++row) {
    x(row, 0) = first_input(row);
  }
  ilr::Regressor<150, 1> model;
  model.fit(x, 3 * x.col(0));
  const auto predictor = model.predictor();
  auto out = predictor.make_output();
  return predictor.predict(x.row(1), out) == ilr::Status::ok &&
         std::abs(out.mean[0] - 3 * x(1, 0)) < 0.1;
}
