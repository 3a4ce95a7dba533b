#include "programs/mixed_flags.hpp"

[[gnu::visibility("default")]] ilr::Status predict_in_a_strict_build(const std::string& path,
                                                                     double x0, double x1,
                                                                     double& mean) {
  std::string error;
  const auto predictor =
      ilr::try_load_predictor<2, 2>(path, error).value_or(ilr::Predictor<2, 2>());
  auto out = predictor.make_output();
  const ilr::Status status = predictor.predict(Eigen::Vector2d(x0, x1), out);
  mean = out.mean[0];
  return status;
}
