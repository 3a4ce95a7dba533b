#include "common/instances.hpp"

template class ilr::Regressor<18, 6>;
template class ilr::Predictor<18, 6>;
