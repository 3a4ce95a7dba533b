// A user's program, written against version 0.2.0. It includes every header that declared a public
// name in that release, and uses every name that consumer_0_1.cpp does not. copied_0_2/ holds the
// files that the manual told people to copy. Never edit any of them: they must keep building and
// passing. It writes its files to the working folder, among them the model for
// copied_0_2/track.cpp.

#include <atomic>
#include <chrono>
#include <cmath>
#include <ilr/arm/chain.hpp>
#include <ilr/core/error.hpp>
#include <ilr/core/quadratic_form.hpp>
#include <ilr/core/random.hpp>
#include <ilr/core/status.hpp>
#include <ilr/core/types.hpp>
#include <ilr/distributions/dirichlet.hpp>
#include <ilr/distributions/matrix_normal_wishart.hpp>
#include <ilr/distributions/moments.hpp>
#include <ilr/distributions/normal_wishart.hpp>
#include <ilr/distributions/stick_breaking.hpp>
#include <ilr/distributions/student_t.hpp>
#include <ilr/distributions/wishart.hpp>
#include <ilr/ilr.hpp>
#include <ilr/io/columns.hpp>
#include <ilr/io/dialect.hpp>
#include <ilr/io/predictor_file.hpp>
#include <ilr/io/table.hpp>
#include <ilr/kernels/dispatch.hpp>
#include <ilr/mixture/gaussian.hpp>
#include <ilr/mixture/local_regression.hpp>
#include <ilr/mixture/options.hpp>
#include <ilr/mixture/truncated_dp_mixture.hpp>
#include <ilr/predict.hpp>
#include <ilr/predict/frozen_model.hpp>
#include <ilr/predict/prediction.hpp>
#include <ilr/predict/predictor.hpp>
#include <ilr/predict/predictor_file.hpp>
#include <ilr/regression/metrics.hpp>
#include <ilr/regression/online_learner.hpp>
#include <ilr/regression/options.hpp>
#include <ilr/regression/regressor.hpp>
#include <ilr/regression/statistics.hpp>
#include <ilr/regression/stream_fit.hpp>
#include <ilr/signal/options.hpp>
#include <ilr/signal/prepare.hpp>
#include <iostream>
#include <optional>
#include <sstream>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "copied_0_2/simulated_arm.hpp"
#include "copied_0_2/wam/learning_controller.hpp"

namespace consumer_0_2 {

using Mat = ilr::Matrix<ilr::Dynamic, ilr::Dynamic>;
using Vec = ilr::Vector<ilr::Dynamic>;

int failures = 0;

void check(bool condition, int line) {
  if (!condition) {
    std::cerr << "the check on line " << line << " failed\n";
    ++failures;
  }
}
#define HOLDS(...) check(__VA_ARGS__, __LINE__)

bool close(double a, double b, double tolerance = 1e-9) { return std::abs(a - b) <= tolerance; }

/// A pendulum of 2 kg at 0.5 m, which is level at zero.
ilr::Chain pendulum() {
  ilr::Link link{ilr::JointType::revolute,
                 Eigen::Matrix3d::Identity(),
                 Eigen::Vector3d::Zero(),
                 Eigen::Vector3d::UnitY(),
                 2,
                 Eigen::Vector3d(0.5, 0, 0),
                 Eigen::Matrix3d::Zero()};
  return ilr::Chain({link});
}

void use_chain() {
  const ilr::Chain chain = pendulum();
  const Vec state = Eigen::Vector3d(0, 0, 1);
  HOLDS(chain.joints() == 1 && close(chain.gravity().z(), -9.81));
  HOLDS(close(chain.torque(state)[0], 0.5 - 9.81) &&
        close(chain.torque_jacobian(state)(0, 2), 0.5));
  HOLDS(close(chain.regressor(state).row(0).dot(chain.parameters()), 0.5 - 9.81));
  HOLDS(close(chain.regressor_derivative(state, 2).row(0).dot(chain.parameters()), 0.5));
  const auto torque = &ilr::Chain::torque;  // As a binding to another language takes it.
  HOLDS((chain.*torque)(state).size() == 1);

  std::vector<ilr::Link> links = chain.links();
  links[0].type = ilr::JointType::prismatic;
  links[0].rotation.setIdentity();
  links[0].origin.setZero();
  links[0].axis = Eigen::Vector3d::UnitZ();
  links[0].mass = 3;
  links[0].centre_of_mass.setZero();
  links[0].inertia.setIdentity();
  HOLDS(close(ilr::Chain(links, {0, 0, -1}).torque(state)[0], 6));
}

ilr::PreparedLog use_signal() {
  const Vec time = Vec::LinSpaced(600, 0, 11.98);
  const ilr::RowMatrix q = (1.3 * time).array().sin() + 0.4 * (3.1 * time).array().sin();
  const ilr::RowMatrix qd = 1.3 * (1.3 * time).array().cos() + 1.24 * (3.1 * time).array().cos();
  const Vec qdd = -1.69 * (1.3 * time).array().sin() - 3.844 * (3.1 * time).array().sin();
  ilr::RowMatrix torques = 0.5 * qdd.array() - 9.81 * q.array().cos() + 0.3 * qd.array();
  torques += 0.01 * ilr::Random(1).normal(600, 1);
  torques(300, 0) = NAN;

  ilr::PrepareOptions options{5, 0, 1, 0, 0, true};
  options.time_unit = 1e-3;
  const auto prepare = &ilr::prepare_log;
  ilr::PreparedLog log = prepare(1000 * time, q, torques, options);
  HOLDS(close(log.rate, 50, 1e-3) && log.measured_velocity.empty() && log.repairs.size() == 1);
  const ilr::Repair repair = log.repairs.at(0);
  HOLDS(repair.kind == ilr::Repair::Kind::garbage_row && repair.count == 1);
  HOLDS(repair.first_row == 300);
  using Kind = ilr::Repair::Kind;
  for (const Kind kind :
       {Kind::garbage_stamp, Kind::dropout, Kind::wrap, Kind::jump, Kind::held_value,
        Kind::stale_value, Kind::jitter, Kind::bunched_stamps, Kind::disorder, Kind::spike}) {
    HOLDS(std::string(ilr::to_string(kind)) != ilr::to_string(repair.kind));
  }
  options.time_unit = 0;
  options.rate = 50;
  options.repair = false;
  const ilr::PreparedLog other = ilr::prepare_log_with_velocities(Vec(), q, qd, q, options);
  HOLDS(other.measured_velocity.size() == 1 && other.repairs.empty());

  ilr::TableOptions table{0, 0, 0, false, 0};
  table.columns = 2;
  std::istringstream text("1,5\n2,5\n");
  HOLDS(ilr::TableReader(text, "text", table).columns() == 2);
  return log;
}

ilr::Regressor<3, 1> use_regressor(const ilr::PreparedLog& log) {
  ilr::RegressorOptions options{
      ilr::Preset::standard,     20,          1, std::nullopt, 0, 1, 1, {},
      ilr::Structure::automatic, std::nullopt};
  options.structure = ilr::Structure::none;
  ilr::Regressor<3, 1> model(options);
  HOLDS(model.fit(log.inputs, log.targets).structure == ilr::Structure::none);
  HOLDS(!model.predictor().has_arm());
  options.structure = ilr::Structure::arm;
  options.chain = pendulum();
  model = ilr::Regressor<3, 1>(options);
  const ilr::RegressorReport report = model.fit(log.inputs, log.targets);
  HOLDS(report.structure == ilr::Structure::arm && model.structure() == report.structure);
  HOLDS(std::string(ilr::to_string(model.structure())) == "arm");

  // A model is a value.
  static_assert(std::is_nothrow_move_constructible_v<ilr::Regressor<3, 1>>);
  ilr::Regressor<3, 1> copy = model;
  HOLDS(copy.update(log.inputs.topRows(10), log.targets.topRows(10)) == 0);
  HOLDS(close(copy.rows(), model.rows() + 10));
  const ilr::Regressor<3, 1> moved = std::move(copy);
  copy = model;
  HOLDS(close(copy.rows(), model.rows()) && close(moved.rows(), model.rows() + 10));
  model.save("pendulum_0_2.ilr");
  HOLDS(ilr::Regressor<3, 1>::load("pendulum_0_2.ilr").options().chain->joints() == 1);
  return model;
}

void use_predictor(const ilr::Regressor<3, 1>& model, const ilr::PreparedLog& log) {
  model.predictor().save("small_0_2.ilr");
  const ilr::Predictor<3, 1> predictor = ilr::load_predictor<3, 1>("small_0_2.ilr");
  ilr::Prediction<3, 1> out = predictor.make_output();
  HOLDS(predictor.has_arm() && predictor.gravity(Vec::Zero(1), out) == ilr::Status::ok);
  HOLDS(close(out.mean[0], -9.81, 0.1) && out.trust > 0.9 && out.stddev[0] > 0);
  ilr::BatchPrediction batch = predictor.make_batch_output(log.inputs.rows());
  HOLDS(predictor.predict_batch(log.inputs, batch) == ilr::Status::ok && batch.trust.mean() > 0.9);

  std::atomic<bool> started{false};
  ilr::OnlineOptions online{100, std::chrono::milliseconds(10), {}, nullptr};
  online.on_start = [&] { started = true; };
  ilr::OnlineLearner<3, 1> learner(model, online);
  out = learner.make_output();
  HOLDS(started && learner.gravity(Vec::Zero(1), out) == ilr::Status::ok);
  HOLDS(close(out.mean[0], -9.81, 0.1));
  learner.pause();
  HOLDS(learner.observe(log.inputs.row(0), log.targets.row(0)) == ilr::Status::paused);
  learner.resume();
  HOLDS(learner.observe(log.inputs.row(0), log.targets.row(0)) == ilr::Status::ok);
}

/// Four joints of unit inertia under a load of 3 N m, from a model that knows nothing.
void use_learning_controller() {
  ilr::RegressorOptions options;
  options.structure = ilr::Structure::none;
  wam::LearningController controller{ilr::Regressor<12, 4>(options)};
  const wam::Joints zero = wam::Joints::Zero();
  wam::Measured arm{zero, zero};
  wam::Command command{zero, zero, zero};
  const auto run = [&](int ticks) {
    for (int tick = 0; tick < ticks; ++tick) {
      command = controller.tick({zero, zero, zero}, arm, wam::Joints::Constant(3));
      arm.qd += wam::tick_seconds * (command.torque - wam::Joints::Constant(3));
      arm.q += wam::tick_seconds * arm.qd;
    }
  };
  run(260);
  controller.learner().flush();
  HOLDS(controller.learner().learned() == 200);
  run(50);
  HOLDS(close(command.torque[0], 3, 0.1) && arm.q.norm() < 0.01);
}

/// Learns the tutorial's arm from 24 s of its motion under PD control.
void save_tutorial_model() {
  constexpr int ticks = 12000;
  const Eigen::Vector3d size(1.5, 1.2, 1.5);
  tutorial::SimulatedArm arm(tutorial::sines(0, size, 0));
  ilr::RowMatrix positions(ticks, 3);
  ilr::RowMatrix efforts(ticks, 3);
  for (int k = 0; k < ticks; ++k) {
    const tutorial::Motion wanted = tutorial::sines(k * tutorial::tick, size, 0);
    positions.row(k) = arm.positions();
    arm.apply(400 * (wanted.q - arm.positions()) + 25 * (wanted.qd - arm.velocities()));
    efforts.row(k) = arm.efforts();
  }
  const ilr::PreparedLog log = ilr::prepare_log(Vec(), positions, efforts, {5, 0, 20, 0, 500});
  ilr::RegressorOptions options;
  options.max_components = 10;
  ilr::Regressor<> model(options);
  HOLDS(model.fit(log.inputs, log.targets).structure == ilr::Structure::arm);
  model.save("tutorial_0_2.ilr");
}

}  // namespace consumer_0_2

int main() try {
  consumer_0_2::use_chain();
  const ilr::PreparedLog log = consumer_0_2::use_signal();
  consumer_0_2::use_predictor(consumer_0_2::use_regressor(log), log);
  consumer_0_2::use_learning_controller();
  consumer_0_2::save_tutorial_model();
  return consumer_0_2::failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
