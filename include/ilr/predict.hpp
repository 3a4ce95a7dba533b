#pragma once

/// \file
/// Loading a saved model and predicting from it, without the learning code. This header works under
/// `-fno-exceptions`.

#include "ilr/predict/predictor.hpp"
#include "ilr/predict/predictor_file.hpp"
