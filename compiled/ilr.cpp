// All of `ilr::compiled`: the headers' own code, built once. One file shares the most templates.

#define ILR_BUILDING_COMPILED

#include <ilr/ilr.hpp>
#include <ilr/regression/describe.hpp>
#include <ilr/regression/diagnose.hpp>
#include <ilr/regression/holdout.hpp>
#include <ilr/regression/inspect.hpp>

namespace ilr {

template class detail::Learner<>;
template struct detail::Planner<>;

// The sizes that predict/predictor.hpp promises.
template class Predictor<>;
template class Predictor<12, 4>;
template class Predictor<18, 6>;
template class Predictor<21, 7>;

}  // namespace ilr
