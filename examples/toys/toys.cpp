// Fits the toy problems, and writes what toys.gp plots.

#include <iostream>

#include "common/csv.hpp"
#include "toys/problems.hpp"

namespace {

void write_prediction(const toys::Problem& problem, const ilr::Regressor<>& model,
                      const std::filesystem::path& stem) {
  constexpr int points = 1200;
  const auto predictor = model.predictor();
  auto out = predictor.make_output(ilr::Want::stddev | ilr::Want::mode | ilr::Want::activations);
  ilr::RowMatrix rows(points, 6 + out.activations.size());
  for (int i = 0; i < points; ++i) {
    const double x = problem.low + (problem.high - problem.low) * i / (points - 1);
    if (const auto status = predictor.predict(Eigen::Matrix<double, 1, 1>(x), out);
        status != ilr::Status::ok) {
      throw ilr::Error(to_string(status));
    }
    rows.row(i) << x, problem.mean(x), problem.noise(x), out.mean[0], out.stddev[0], out.mode[0],
        out.activations.transpose();
  }
  std::string header = "x,truth,noise,mean,stddev,mode,prior";
  for (int k = 1; k <= predictor.components(); ++k) {
    header += ",component" + std::to_string(k);
  }
  write_csv(stem.string() + ".csv", header, rows);
  write_csv(stem.string() + "_data.csv", "x,y", problem.rows);
  std::cout << stem.filename().string() << ": " << predictor.components() << " components\n";
}

}  // namespace

int main(int argc, char** argv) try {
  const std::filesystem::path folder = argc > 1 ? argv[1] : "build/demo";
  for (const toys::Problem& problem :
       {toys::sine_with_gaps(), toys::sinc(), toys::steps(), toys::cubics()}) {
    write_prediction(problem, problem.fitted(), folder / problem.name);
  }
  const toys::Problem chirp = toys::chirp();
  ilr::Regressor<> model(chirp.options);
  for (int third = 0; third < 3; ++third) {
    learn_third(chirp, third, model);
    write_prediction(chirp, model, folder / (chirp.name + std::to_string(third + 1)));
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
