#pragma once

// The whole library.

/// \namespace ilr
/// All that is public. What lies in `ilr::detail` may change in any release.

#include "ilr/arm/chain.hpp"
#include "ilr/control/contact_observer.hpp"
#include "ilr/control/feed_forward.hpp"
#include "ilr/io/columns.hpp"
#include "ilr/io/table.hpp"
#include "ilr/mixture/gaussian.hpp"
#include "ilr/mixture/local_regression.hpp"
#include "ilr/mixture/truncated_dp_mixture.hpp"
#include "ilr/plan/plan.hpp"
#include "ilr/predict.hpp"
#include "ilr/regression/metrics.hpp"
#include "ilr/regression/online_learner.hpp"
#include "ilr/regression/regressor.hpp"
#include "ilr/signal/prepare.hpp"
