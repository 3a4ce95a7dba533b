// Compiled once for each size in instances.hpp, with ILR_SIZES as the template arguments.

#include "common/instances.hpp"

template class ilr::Regressor<ILR_SIZES>;
template class ilr::Predictor<ILR_SIZES>;
