#include "wam/contact.hpp"

#include <algorithm>
#include <ilr/control/contact_observer.hpp>
#include <limits>
#include <utility>

#include "wam/baselines.hpp"
#include "wam/sample_filter.hpp"

namespace wam {
namespace {

/// Takes a tick's positions and torques, and gives a size for each joint.
using Signal = std::function<Joints(const Joints&, const Joints&)>;

struct Detector {
  std::string name;
  Signal signal;  ///< Before its first tick.
  Joints thresholds = Joints::Zero();
  std::vector<double> found{};
};

/// The shortest filter, which lags by 36 ms.
using QuickFilter = SampleFilter<37>;

/// Each joint's external torque, in its standard deviations. This arm has no velocity sensor, so
/// its samples pass the log's filter, and the observer needs hardly any of its own.
Signal observer_of(const ilr::Predictor<12, 4>& predictor) {
  ilr::ContactOptions options;
  options.response_time = tick_seconds;
  return [observer = ilr::ContactObserver<4>(predictor, tick_seconds, options),
          filter = QuickFilter()](const Joints& q, const Joints& torque) mutable -> Joints {
    if (!filter.push(q, torque) ||
        observer.update(filter.x.head<4>(), filter.x.segment<4>(4), filter.y) != ilr::Status::ok) {
      return Joints::Zero();
    }
    return observer.external_torque().cwiseAbs().cwiseQuotient(observer.stddev());
  };
}

/// The size of what `torque_at` leaves, in N m.
Signal residual_of(std::function<Joints(const Desired&)> torque_at) {
  return [torque_at = std::move(torque_at), filter = QuickFilter()](
             const Joints& q, const Joints& torque) mutable -> Joints {
    if (!filter.push(q, torque)) {
      return Joints::Zero();
    }
    return (filter.y - torque_at({filter.x.head<4>(), filter.x.segment<4>(4), filter.x.tail<4>()}))
        .cwiseAbs();
  };
}

Signal residual_of(const ControlLaw& law) {
  return residual_of([law](const Desired& state) {
    return law(state, {state.q, state.qd}).feed_forward;
  });
}

/// Each joint's largest signal from tick `first` on. It sees half a second before that too.
// NOLINTNEXTLINE(performance-unnecessary-value-param): each copy has a filter of its own.
Joints peaks_of(Signal signal, const Recording& recording, Eigen::Index first) {
  Joints peaks = Joints::Zero();
  for (Eigen::Index tick = first - 250; tick < recording.ticks(); ++tick) {
    const Joints now = signal(recording.measured.row(tick), recording.torque.row(tick));
    if (tick >= first) {
      peaks = peaks.cwiseMax(now);
    }
  }
  return peaks;
}

/// Raises one push by a tenth at a time, and notes for each detector the first force that it finds.
void try_push(std::vector<Detector>& detectors, const ControlLaw& law, ilr::Random& random) {
  constexpr Eigen::Index onset = 500;
  const Trajectory trajectory = random_sines(random);
  const Eigen::Vector3d direction = random.normal(3, 1).normalized();
  std::vector<Detector*> waiting;
  for (Detector& detector : detectors) {
    detector.found.push_back(std::numeric_limits<double>::infinity());
    waiting.push_back(&detector);
  }
  for (int step = 0; step < 60 && !waiting.empty(); ++step) {
    const double force = 0.5 * std::pow(1.1, step);
    LoopOptions loop;
    loop.seconds = onset * tick_seconds + 0.05;
    loop.before_tick = [&](Eigen::Index tick, SimulatedArm& arm) {
      if (tick == onset) {
        arm.push(force * direction);
      }
    };
    const Recording recording = run_loop(trajectory, ControlLaw(law), loop);
    const auto finds = [&](Detector* detector) {
      const bool alarm =
          (peaks_of(detector->signal, recording, onset).array() > detector->thresholds.array())
              .any();
      detector->found.back() = alarm ? force : detector->found.back();
      return alarm;
    };
    waiting.erase(std::remove_if(waiting.begin(), waiting.end(), finds), waiting.end());
  }
}

}  // namespace

std::vector<Sensitivity> contact_sensitivities(const ilr::PreparedLog& log, const Model& model) {
  const ilr::Predictor<12, 4> predictor = model.predictor();
  const auto mean_at =
      [&predictor, out = predictor.make_output(ilr::Want::mean)](const Desired& state) mutable {
        Eigen::Matrix<double, 12, 1> x;
        x << state.q, state.qd, state.qdd;
        return predictor.step(x, out) == ilr::Status::ok ? out.mean : Joints::Zero();
      };
  std::vector<Detector> detectors{{"ilr", observer_of(predictor)},
                                  {"ilr, fixed", residual_of(mean_at)},
                                  {"identified", residual_of(identified_law(log))},
                                  {"tables", residual_of(tables_law(log))}};
  const ControlLaw law = learned_law(model);
  ilr::Random random(2000);
  for (int run = 0; run < 15; ++run) {
    const Recording free = run_loop(random_sines(random), ControlLaw(law));
    for (Detector& detector : detectors) {
      detector.thresholds =
          detector.thresholds.cwiseMax(peaks_of(detector.signal, free, Recording::settling));
    }
  }
  for (int push = 0; push < 21; ++push) {
    try_push(detectors, law, random);
  }
  std::vector<Sensitivity> results;
  for (Detector& detector : detectors) {
    std::sort(detector.found.begin(), detector.found.end());
    results.push_back(
        {detector.name, detector.found[detector.found.size() / 2], detector.found.back()});
  }
  return results;
}

}  // namespace wam
