// An arm that goes on learning.

#include <ilr/regression/model/model_state.hpp>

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

TEST(ArmUpdate, ALastingChangeThatIsNoPhysicsIsLearnedWhereItIsSeen) {
  SimulatedChain arm(1, 0, -1, 14);
  Model model = fitted(as_problem(arm.measured(arm.log({1, 0, 1, 5000}))), with_memory(50));
  const auto changed = [&](Problem problem) {
    problem.y.array() +=
        15 * arm.noise()[0] * (6 * problem.x.col(0) + 2 * problem.x.col(1)).array().sin();
    return problem;
  };
  const RowMatrix path = arm.log({1, 0, 1, 1000});
  const Problem truth = changed(as_problem(path));
  const double before = mse(model, truth);
  feed(model, changed(as_problem(arm.measured(path.replicate(4, 1)))), 100);
  EXPECT_LT(mse(model, truth), 0.1 * before);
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
