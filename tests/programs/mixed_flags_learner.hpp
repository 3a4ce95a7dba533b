#pragma once

#include <ilr/regression/regressor.hpp>
#include <ilr/signal/prepare.hpp>

struct Learned {
  ilr::Regressor<6, 2> model;
  ilr::PreparedLog log;
  ilr::RowMatrix gram;
};

/// Fits `rows`, and learns their statistics too, through `ilr::compiled` but with -march=native.
Learned learn_natively(const ilr::RowMatrix& rows, const ilr::RegressorOptions& options);
