#pragma once

// Compiling a `Regressor` takes about a minute. With this header, instance.cpp does it once
// for each size, and all other files only link to the result. Your own project can do the same.

#include <ilr/ilr.hpp>

extern template class ilr::Regressor<>;
extern template class ilr::Regressor<12, 4>;
extern template class ilr::Regressor<18, 6>;
extern template class ilr::Regressor<21, 7>;
extern template class ilr::Predictor<>;
extern template class ilr::Predictor<12, 4>;
extern template class ilr::Predictor<18, 6>;
extern template class ilr::Predictor<21, 7>;
