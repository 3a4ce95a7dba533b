#include "common/instances.hpp"

template class ilr::Regressor<21, 7>;
template class ilr::Predictor<21, 7>;
