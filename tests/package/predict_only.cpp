// A controller's view of the library. It runs in tests/data.

#include <ilr/predict.hpp>

int main() try {
  const auto predictor = ilr::load_predictor<2, 2>("format_1.ilr");
  auto out = predictor.make_output();
  const ilr::Status status = predictor.predict(Eigen::Vector2d(0.1, 0.2), out);
  return status == ilr::Status::ok && out.familiarity > 0.5 ? 0 : 1;
} catch (const std::exception&) {
  return 1;
}
