#pragma once

#include <ilr/predict.hpp>
#include <string>

// Each of these is built with other flags than the test that calls it.

struct Made {
  ilr::Predictor<2, 2> fixed;
  ilr::Predictor<2, 2>::Output fixed_out;
  ilr::Predictor<> dynamic;
  ilr::Predictor<>::Output dynamic_out;
};

/// -march=native.
Made make_natively(const std::string& path);

/// -O3 -ffast-math -fno-exceptions, and the kernels for compilers without vector types.
ilr::Status predict_in_a_strict_build(const std::string& path, double x0, double x1, double& mean);

/// Likewise. The ticks that broke a limit, or −1 if a bad limit was taken, or none succeeded.
long feed_in_a_strict_build(const std::string& path);
