#include "programs/mixed_flags.hpp"
#include "support/hostile.hpp"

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

[[gnu::visibility("default")]] long feed_in_a_strict_build(const std::string& path) {
  std::string error;
  const auto model = ilr::try_load_predictor(path, error).value_or(ilr::Predictor<>());
  const Eigen::Vector2d bad(1, std::numeric_limits<double>::quiet_NaN());
  const test::HostileRun run = test::run_hostile<ilr::Dynamic>(model, 50000);
  const ilr::Status refused = ilr::FeedForward<>(model, bad, bad).start(Eigen::Vector2d::Zero());
  return run.good > 0 && refused == ilr::Status::empty_model ? run.broken : -1;
}
