// An arm that goes on learning.

#include <ilr/regression/model/model_state.hpp>
#include <map>
#include <set>

#include "support/arm_models.hpp"

namespace test {

TEST(ArmUpdate, AnEmptyModelFindsItsArm) {
  SimulatedChain arm(2, 0, -1, 11);
  const Problem log = as_problem(arm.measured(arm.log({1, 0, 1, 1500})));
  const Problem truth = as_problem(arm.log(faster_and_elsewhere));
  for (const auto& [structure, size] :
       {std::pair(ilr::Structure::automatic, 500), std::pair(ilr::Structure::arm, 1)}) {
    Model model(with_structure(structure));
    EXPECT_EQ(feed(model, log, size), 0);
    ASSERT_EQ(model.structure(), ilr::Structure::arm);
    EXPECT_EQ(model.rows(), 1500);
    EXPECT_LT(errors_in_noise(model, arm, truth).maxCoeff(), 2) << size;
  }
  Model none(with_structure(ilr::Structure::none));
  feed(none, log, 500);
  EXPECT_EQ(none.structure(), ilr::Structure::none);
}

TEST(ArmUpdate, LaterMotionMendsTheGeometryOfALongButNarrowLogThroughASavedFile) {
  SimulatedChain arm(3, 0, -1, 12);
  ilr::RegressorOptions options = with_structure(ilr::Structure::arm);
  options.max_components = 200;
  const Scratch scratch;
  fitted(as_problem(arm.measured(arm.log({1, 0, 0.05, 5000}))), options).save(scratch / "model");
  Model model = Model::load(scratch / "model");
  const Problem truth = as_problem(arm.log(faster_and_elsewhere));
  ASSERT_GT(errors_in_noise(model, arm, truth).maxCoeff(), 10);
  const Index left_out = feed(model, as_problem(arm.measured(arm.log({}))), 1500);
  EXPECT_LT(errors_in_noise(model, arm, truth).maxCoeff(), 2);
  EXPECT_NEAR(model.rows(), static_cast<double>(8000 - left_out), 1e-6);
  EXPECT_LE(model.components(), 200);
  const auto& reservoir = ilr::detail::Access::state(model).experience.reservoir;
  EXPECT_TRUE(reservoir && reservoir->size() == 4096);
}

TEST(ArmUpdate, APayloadIsLearnedEverywhereAndSoIsItsRemoval) {
  SimulatedChain arm(3, 0, -1, 13);
  ilr::RegressorOptions options = with_memory(1000);
  options.max_components = 200;
  Model model = fitted(as_problem(arm.measured(arm.log({1, 0, 1, 6000}))), options);
  const Scratch scratch;
  for (const double kilograms : {2.0, -2.0}) {
    arm.add_payload(kilograms);
    const Problem truth = as_problem(arm.log(faster_and_elsewhere));
    ASSERT_GT(errors_in_noise(model, arm, truth).maxCoeff(), 10);
    const Problem log = as_problem(arm.measured(arm.log({1, 0, 1, 1000})));
    feed(model, rows_of(log, 0, 300), 25);
    model.save(scratch / "model");
    model = Model::load(scratch / "model");
    feed(model, rows_of(log, 300, 700), 25);
    EXPECT_LT(errors_in_noise(model, arm, truth).maxCoeff(), 3) << kilograms;
  }
}

/// A fit of three joints, and torques that no arm could have needed.
class FailedSensor : public testing::Test {
 public:
  static void SetUpTestSuite() { fit = fitted(as_problem(arm.measured(arm.log({})))); }

  /// Feeds rows whose second torque has been `spoiled`, and then sound ones.
  static void expect_refusal(Model model, const std::function<void(Vec&)>& spoil) {
    const Problem truth = as_problem(arm.log({}));
    const double before = mse(model, truth);
    Problem log = as_problem(arm.measured(arm.log({})));
    Vec torque = log.y.col(1).head(2000);
    spoil(torque);
    log.y.col(1).head(2000) = torque;
    const Scratch scratch;
    Index left_out = 0;
    std::set<int> refused;
    for (Index first = 0; first < 2000; first += 100) {
      left_out += feed(model, rows_of(log, first, 100), 25);
      const std::vector<int> joints = model.refused_joints();
      refused.insert(joints.begin(), joints.end());
      if (first == 500) {
        model.save(scratch / "model");
        model = Model::load(scratch / "model");
        EXPECT_EQ(model.refused_joints(), joints);
      }
    }
    EXPECT_THAT(refused, testing::ElementsAre(1));
    EXPECT_GT(left_out, 500);
    EXPECT_LT(mse(model, truth), 1.2 * before);
    EXPECT_LT(feed(model, rows_of(log, 2000, 1000), 25), 400);
    EXPECT_THAT(model.refused_joints(), testing::IsEmpty());
    EXPECT_LT(mse(model, truth), 1.2 * before);
  }

  static Model with(double memory) {
    Model model = fit;
    model.set_options(with_memory(memory));
    return model;
  }

  inline static SimulatedChain arm{3, 0, -1, 14};
  inline static Model fit;
};

TEST_F(FailedSensor, TeachesNothingAndIsNamed) {
  const double noise = arm.noise()[1];
  const std::map<std::string, std::function<void(Vec&)>> faults{
      {"dead", [](Vec& y) { y.setZero(); }},
      {"noise alone", [&](Vec& y) { y = noise * Random(1).normal(y.size(), 1); }},
      {"frozen", [](Vec& y) { y.setConstant(y[0]); }},
      {"clipped", [](Vec& y) { y = y.cwiseMin(y.mean()); }},
      {"negated", [](Vec& y) { y = -y; }},
      {"humming", [&](Vec& y) {
         y.array() += 15 * noise * Eigen::ArrayXd::LinSpaced(y.size(), 0, 600).sin();
       }}};
  for (const auto& [name, spoil] : faults) {
    SCOPED_TRACE(name);
    expect_refusal(with(200), spoil);
  }
  expect_refusal(with(0), faults.at("negated"));
}

TEST_F(FailedSensor, DoesNotSpoilAPayloadThatWasLearnedBefore) {
  Model model = with(200);
  arm.add_payload(2);
  feed(model, as_problem(arm.measured(arm.log({}))), 25);
  ASSERT_LT(errors_in_noise(model, arm, as_problem(arm.log({}))).maxCoeff(), 1);
  expect_refusal(model, [](Vec& y) { y.setZero(); });
  arm.add_payload(-2);
}

TEST_F(FailedSensor, IsNotWhatMoreFrictionIsTakenFor) {
  Model model = with(200);
  const auto worn = [](Problem problem) {
    problem.y.col(1).array() += 10 * arm.noise()[1] * (problem.x.col(4).array() / 0.05).tanh();
    return problem;
  };
  EXPECT_LT(feed(model, worn(as_problem(arm.measured(arm.log({1, 0, 1, 1000})))), 25), 100);
  EXPECT_LT(errors_in_noise(model, arm, worn(as_problem(arm.log({})))).maxCoeff(), 2);
}

TEST_F(FailedSensor, IsReportedByAnOnlineLearner) {
  ilr::OnlineLearner<> learner(with(200), {4096, std::chrono::hours(1), {}});
  const auto observe = [&](double gain) {
    const Problem log = as_problem(arm.measured(arm.log({1, 0, 1, 1000})));
    for (Index i = 0; i < log.x.rows(); ++i) {
      ASSERT_EQ(learner.observe(log.x.row(i), gain * log.y.row(i)), ilr::Status::ok);
    }
    learner.flush();
  };
  observe(0);
  EXPECT_TRUE(learner.refusing());
  EXPECT_EQ(learner.dropped(), 1000U);
  observe(1);
  EXPECT_FALSE(learner.refusing());
  EXPECT_EQ(learner.learned() + learner.dropped(), 2000U);
}

TEST(ArmUpdate, ADeadSensorIsNamedThoughItsJointStands) {
  SimulatedChain arm(2, 0, 1, 17);
  Model model = fitted(as_problem(arm.measured(arm.log({}))), with_structure(ilr::Structure::arm));
  Problem log = as_problem(arm.measured(arm.log({1, 0, 1, 1000})));
  log.y.col(1).setZero();
  EXPECT_GT(feed(model, log, 100), 900);
  EXPECT_THAT(model.refused_joints(), testing::ElementsAre(1));
}

TEST(ArmUpdate, ALeanModelStaysLeanHoweverLongItLearns) {
  SimulatedChain arm(2, 0, -1, 16);
  Model model = fitted(as_problem(arm.measured(arm.log({}))));
  const int components = model.components();
  ASSERT_LE(components, 15);
  feed(model, as_problem(arm.measured(arm.log({1, 0, 1, 30000}))), 250);
  EXPECT_LE(model.components(), 64);
}

TEST(ArmUpdate, AFailedCallChangesNothing) {
  SimulatedChain arm(1, 0, -1, 15);
  Model model = fitted(as_problem(arm.measured(arm.log({}))), with_memory(50));
  const std::string before = saved(model);
  for (const Index rows : {150, 1000}) {
    Problem absurd = as_problem(arm.log({1, 0, 1, rows}));
    absurd.y *= 1e60;
    EXPECT_ERROR(model.update(absurd.x, absurd.y), "1e30");
    EXPECT_TRUE(saved(model) == before) << rows;
  }
}

}  // namespace test
