#include "common/instances.hpp"

template class ilr::Regressor<>;
template class ilr::Predictor<>;
