// Learns joints 1 to 4 from logs of a real seven-joint Barrett WAM, and prints how the predicted
// torque changes with acceleration. That is no mass matrix: it need not be symmetric, and on real
// arms it is mostly not positive definite (docs/real-time.md, "The Jacobian").

#include <ilr/ilr.hpp>
#include <iostream>

namespace {

ilr::RowMatrix read_four_joints(const char* path) {
  const ilr::Table table = ilr::read_table(path);
  const auto columns = ilr::select_columns("1-4,8-11,15-18,22-25", table.names,
                                           static_cast<int>(table.values.cols()));
  ilr::RowMatrix chosen(table.values.rows(), 16);
  for (int j = 0; j < 16; ++j) {
    chosen.col(j) = table.values.col(columns[j]);
  }
  return chosen;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "usage: ilr_barrett train.csv test.csv\n";
    return 2;
  }
  const ilr::RowMatrix train = read_four_joints(argv[1]);
  const ilr::RowMatrix test = read_four_joints(argv[2]);

  ilr::Regressor<12, 4> model;
  model.fit(train.leftCols(12), train.rightCols(4));
  const auto predictor = model.predictor();
  const ilr::Score score = ilr::score(predictor, test.leftCols(12), test.rightCols(4)).overall;
  std::cout << "MSE " << score.mse << ", NMSE " << score.nmse << '\n';

  auto out = predictor.make_output(ilr::Want::jacobian);
  if (predictor.predict(train.leftCols(12).colwise().mean(), out) != ilr::Status::ok) {
    return 1;
  }
  std::cout << "d torque / d qdd at the mean pose:\n" << out.jacobian.rightCols(4) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
