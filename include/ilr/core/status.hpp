#pragma once

namespace ilr {

/// The result of a call that is meant for a control loop.
enum class Status {
  ok,
  non_finite_input,  ///< An argument holds NaN or infinity.
  wrong_size,        ///< An argument has the wrong number of entries.
  wrong_output,      ///< The output object was made for a smaller or differently shaped model.
  out_of_range,      ///< The arguments are finite, but so large that the answer would not be.
  empty_model,       ///< Nothing has been learned yet.
  queue_full,        ///< The learner is behind, and the sample was dropped.
  paused,            ///< Learning is paused, and the sample was not taken.
  no_dynamics,       ///< The model has no possible arm, and so no mass matrix.
  not_started,       ///< `FeedForward::start` has not succeeded yet.
  untrusted,         ///< The model does not know the pose.
  bad_period,        ///< A period is zero, negative, NaN or infinite.
};

/// A short description, in static storage.
constexpr const char* to_string(Status status) noexcept {
  switch (status) {
    case Status::ok:
      return "ok";
    case Status::non_finite_input:
      return "the input holds NaN or infinity";
    case Status::wrong_size:
      return "the input has the wrong size";
    case Status::wrong_output:
      return "the output object was made for another model";
    case Status::out_of_range:
      return "the input is too large";
    case Status::empty_model:
      return "the model has not learned anything yet";
    case Status::queue_full:
      return "the sample queue is full";
    case Status::paused:
      return "learning is paused";
    case Status::no_dynamics:
      return "the model has no dynamics, since it has no physics or an older version saved it; "
             "fit its log again, with the structure arm if need be";
    case Status::not_started:
      return "start has not succeeded yet";
    case Status::untrusted:
      return "the model does not know this pose; record motion near it";
    case Status::bad_period:
      return "the period is not a positive, finite number";
  }
  return "unknown status";
}

}  // namespace ilr
