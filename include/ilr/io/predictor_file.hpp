#pragma once

// Programs written against version 0.1.0 may include `load_predictor` by this path.
#include "ilr/predict/predictor_file.hpp"
