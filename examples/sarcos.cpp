// Learns the first 80% of the SARCOS log, and scores the rest: motion that the model has not seen.
// The published test set would flatter it, since its rows are training rows (docs/results.md).

#include <ilr/ilr.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: ilr_sarcos sarcos_inv.csv\n";
    return 2;
  }
  const ilr::RowMatrix log = ilr::read_table(argv[1]).values;
  if (log.cols() != 28) {
    throw ilr::Error("expected 28 columns: q, qd, qdd and torque of seven joints");
  }
  const auto train = log.topRows(log.rows() * 4 / 5);
  const auto test = log.bottomRows(log.rows() - train.rows());

  ilr::Regressor<21, 7> model;
  const auto report = model.fit(train.leftCols(21), train.rightCols(7));
  const ilr::Scores scores = ilr::score(model.predictor(), test.leftCols(21), test.rightCols(7));

  std::cout << report.components << " components\n";
  for (int joint = 0; joint < 7; ++joint) {
    std::cout << "joint " << joint + 1 << ": NMSE " << scores.outputs[joint].nmse << '\n';
  }
  std::cout << "MSE " << scores.overall.mse << ", 95% coverage " << scores.overall.coverage << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
