#include "programs/mixed_flags.hpp"

Made make_natively(const std::string& path) {
  const auto fixed = ilr::load_predictor<2, 2>(path);
  const auto dynamic = ilr::load_predictor(path);
  return {fixed, fixed.make_output(), dynamic, dynamic.make_output()};
}
