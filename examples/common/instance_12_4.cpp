#include "common/instances.hpp"

template class ilr::Regressor<12, 4>;
template class ilr::Predictor<12, 4>;
