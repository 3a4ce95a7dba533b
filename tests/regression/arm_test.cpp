// A regressor that stands on an arm.

#include <ilr/regression/model/model_state.hpp>

#include "support/arm_models.hpp"

namespace test {

using ilr::Structure;

class RandomArms : public testing::TestWithParam<int> {};

TEST_P(RandomArms, ThirtySecondsPredictFasterMotionElsewhere) {
  const int joints = 1 + GetParam() % 8;
  SimulatedChain arm(joints, 0.25, GetParam() >= 8 ? GetParam() / 2 % joints : -1, GetParam());
  const Problem log = as_problem(arm.measured(arm.log({})));
  Model model;
  ASSERT_EQ(model.fit(log.x, log.y).structure, Structure::arm);
  const Problem truth = as_problem(arm.log(faster_and_elsewhere));
  EXPECT_LT(errors_in_noise(model, arm, truth).maxCoeff(), 2);
  EXPECT_GT(predictions(model, truth.x).trust.mean(), 0.99);
}

// From 8 on, a joint is locked.
INSTANTIATE_TEST_SUITE_P(Long, RandomArms, testing::Values(0, 1, 2, 3, 4, 5, 6, 7, 10, 12, 14));

TEST(Arm, DegreesShiftedEncodersAndGainsOfAnySizeChangeLittle) {
  SimulatedChain arm(3, 0, -1, 1);
  const Vec gains = vec({0.01, -3, 40});
  const auto logged = [&](const RowMatrix& rows) {
    Problem problem = as_problem(rows);
    problem.x *= 180 / M_PI;
    problem.x.leftCols(3).rowwise() += vec({500, -77, 3}).transpose();
    problem.y *= gains.asDiagonal();
    return problem;
  };
  const Model model = fitted(logged(arm.measured(arm.log({}))));
  EXPECT_LT(errors_in_noise(model, arm, logged(arm.log(faster_and_elsewhere)))
                .cwiseQuotient(gains.cwiseAbs())
                .maxCoeff(),
            2);
}

TEST(Arm, AccelerationsMayBeVelocitySteps) {
  SimulatedChain arm(2, 0, -1, 2);
  const auto logged = [&](RowMatrix rows) {
    rows.middleCols(4, 2) /= 100;
    return as_problem(rows);
  };
  const Model model = fitted(logged(arm.measured(arm.log({}))));
  EXPECT_LT(errors_in_noise(model, arm, logged(arm.log(faster_and_elsewhere))).maxCoeff(), 2);
}

TEST(Arm, TooLittleMotionGivesWideErrorBarsAndNoTrust) {
  SimulatedChain arm(3, 0, -1, 3);
  const Problem log = as_problem(arm.measured(arm.log({1, 0, 0.02, 300})));
  const Problem truth = as_problem(arm.log(faster_and_elsewhere));
  for (const Structure structure : {Structure::automatic, Structure::arm}) {
    const auto out = predictions(fitted(log, with_structure(structure)), truth.x);
    EXPECT_GT(((out.mean - truth.y).array().abs() < 2 * out.stddev.array()).cast<double>().mean(),
              0.9);
    EXPECT_LT(out.trust.mean(), 0.05);
  }
}

TEST(Arm, ErrorBarsAllowForAnotherPassAlongTheLoggedPath) {
  SimulatedChain arm(2, 0, -1, 10);
  const RowMatrix path = arm.log({});
  // Errors that last from row to row, as real ones do, and differ between the passes.
  const auto pass = [&](std::uint64_t seed) {
    Random random(seed);
    RowMatrix rows = path;
    Vec error = Vec::Zero(2);
    for (Index i = 0; i < rows.rows(); ++i) {
      error = 0.98 * error + 0.2 * random.normal(2, 1);
      rows.row(i).tail(2) += error.cwiseProduct(arm.noise()).transpose();
    }
    return as_problem(rows);
  };
  const Problem again = pass(2);
  const auto out = predictions(fitted(pass(1)), again.x);
  const Eigen::ArrayXXd deviations = (out.mean - again.y).array().abs() / out.stddev.array();
  EXPECT_GT((deviations < 1.96).cast<double>().mean(), 0.75);
  EXPECT_LT((deviations > 6).cast<double>().mean(), 0.005);
}

TEST(Arm, DataThatAreNoArmGetNone) {
  const Problem noise{Random(1).normal(500, 6), Random(2).normal(500, 2)};
  SimulatedChain arm(2, 0, -1, 4);
  Problem unrelated = as_problem(arm.log({}));
  unrelated.y = unrelated.x.middleCols(1, 2).cwiseProduct(unrelated.x.rightCols(2));
  for (const Problem& problem : {curved(2000, 3, 1), curved(2000, 6, 2), noise, unrelated,
                                 Problem{noise.x, noise.x.leftCols(2) - noise.x.rightCols(2)},
                                 Problem{1e90 * noise.x, 1e-20 * noise.y},
                                 Problem{0 * noise.x, noise.y}, Problem{noise.x, 0 * noise.y}}) {
    const Model model = fitted(problem);
    EXPECT_EQ(model.structure(), Structure::none) << problem.x.row(0) << " | " << problem.y.row(0);
    EXPECT_EQ(predictions(model, problem.x).mean,
              predictions(fitted(problem, with_structure(Structure::none)), problem.x).mean);
  }
}

TEST(Arm, OneThatIsDemandedOfAnyDataPredictsFiniteNumbers) {
  const Problem noise{Random(1).normal(200, 6), Random(2).normal(200, 2)};
  for (const Problem& problem :
       {noise, Problem{0 * noise.x, noise.y}, Problem{noise.x, 0 * noise.y},
        Problem{noise.x.topRows(24), noise.y.topRows(24)}}) {
    const auto out = predictions(fitted(problem, with_structure(Structure::arm)), noise.x);
    EXPECT_TRUE(out.mean.allFinite() && out.stddev.allFinite() && out.trust.allFinite());
  }
}

TEST(Arm, AKnownChainAndItsInertiasMakeUpForAShortLog) {
  SimulatedChain arm(4, 0.25, -1, 5);
  const Problem log = as_problem(arm.measured(arm.log({1, 0, 1, 80})));
  const Problem truth = as_problem(arm.log({}));
  ilr::RegressorOptions options = with_structure(Structure::arm);
  const double unknown = errors_in_noise(fitted(log, options), arm, truth).norm();
  std::vector<ilr::Link> bare = arm.chain().links();
  for (ilr::Link& link : bare) {
    link.mass = 0;
    link.inertia.setZero();
  }
  options.chain = ilr::Chain(bare, arm.chain().gravity());
  const double geometry = errors_in_noise(fitted(log, options), arm, truth).norm();
  options.chain = arm.chain();
  const Model model = fitted(log, options);
  EXPECT_LT(geometry, unknown);
  EXPECT_LT(errors_in_noise(model, arm, truth).norm(), geometry / 2);

  const Scratch scratch;
  model.save(scratch / "model");
  const ilr::RegressorOptions loaded = Model::load(scratch / "model").options();
  ASSERT_TRUE(loaded.chain.has_value());
  EXPECT_EQ(loaded.structure, Structure::arm);
  EXPECT_EQ(loaded.chain->torque(Vec::Ones(12)), arm.chain().torque(Vec::Ones(12)));
}

TEST(Arm, OptionsThatContradictOneAreRefused) {
  const Problem problem = curved(200, 3, 1);
  ilr::RegressorOptions options = with_structure(Structure::arm);
  EXPECT_ERROR(fitted(curved(200, 4, 1), options), "three inputs");
  EXPECT_ERROR(fitted(curved(23, 3, 1), options), "at least 24 rows");
  EXPECT_ERROR(Model(options).update(problem.x.leftCols(2), problem.y), "three inputs");
  EXPECT_ERROR(ilr::OnlineLearner<>(Model(4, 1, options)), "three inputs");
  options.chain = ilr::Chain(std::vector<ilr::Link>(2));
  EXPECT_ERROR(fitted(problem, options), "joints in the chain: expected 1, got 2");
  options.preset = ilr::Preset::paper;
  EXPECT_ERROR(Model(options), "standard preset");
  options.structure = Structure::none;
  EXPECT_ERROR(Model(options), "contradicts");
}

TEST(Arm, AChosenFallbackKeepsItsMeaning) {
  SimulatedChain arm(1, 0, -1, 6);
  const Problem log = as_problem(arm.measured(arm.log({})));
  Model model = fitted(log);
  ASSERT_EQ(model.structure(), Structure::arm);
  const RowMatrix near = predictions(model, log.x).mean;
  const RowMatrix far = RowMatrix::Constant(1, 3, 500);
  const Scratch scratch;
  for (const auto fallback : {ilr::Fallback::linear, ilr::Fallback::mean, ilr::Fallback::zero}) {
    ilr::RegressorOptions options = with_structure(Structure::none);
    options.fallback = fallback;
    const double expected = predictions(fitted(log, options), far).mean(0, 0);
    model.set_options(options);
    model.save(scratch / "model");
    auto out = model.predictor().make_output();
    ASSERT_EQ(ilr::load_predictor(scratch / "model").predict(far, out), ilr::Status::ok);
    EXPECT_NEAR(out.mean[0], expected, 1e-4 * (1 + std::abs(expected)));
    EXPECT_EQ(out.trust, 0);
    EXPECT_EQ(predictions(Model::load(scratch / "model"), far).mean(0, 0), out.mean[0]);
    EXPECT_EQ(predictions(model, log.x).mean, near);
  }
}

TEST(Arm, TheModelDependsOnTheSeedAndNotOnTheThreads) {
  SimulatedChain arm(2, 0.5, -1, 7);
  const Problem log = as_problem(arm.measured(arm.log({1, 0, 1, 1000})));
  ilr::RegressorOptions options;
  options.threads = 1;
  const std::string alone = saved(fitted(log, options));
  options.threads = 3;
  EXPECT_TRUE(saved(fitted(log, options)) == alone);
  options.progress = [](const ilr::Progress& progress) { return progress.fraction < 0.05; };
  EXPECT_THROW(fitted(log, options), ilr::Cancelled);
}

TEST(Arm, ARippleInTheAccelerationsDoesNotHideThePhysics) {
  SimulatedChain arm(2, 0, -1, 8);
  RowMatrix rows = arm.measured(arm.log({4, 0, 1, 3000}));
  const Eigen::ArrayXd ripple = Eigen::ArrayXd::LinSpaced(3000, 0, 1900).sin();
  for (Index j = 4; j < 6; ++j) {
    rows.col(j) += 1.1 * rows.col(j).norm() / std::sqrt(3000) * ripple.matrix();
  }
  EXPECT_EQ(fitted(as_problem(rows)).structure(), Structure::arm);
}

/// Two joints with a bump in their torque that no physics explains.
class BumpyArm : public testing::Test {
 public:
  Problem bumpy(const SimulatedChain::Motion& motion, bool noisy) {
    RowMatrix rows = arm.log(motion);
    const Eigen::ArrayXd bump = 20 * (-2 * rows.leftCols(2).rowwise().squaredNorm().array()).exp() *
                                rows.col(3).array().sin();
    rows.rightCols(2) += bump.matrix().lazyProduct(arm.noise().transpose());
    return as_problem(noisy ? arm.measured(rows) : rows);
  }

  SimulatedChain arm{2, 0, -1, 9};
  const Problem log = bumpy({1, 0, 1, 6000}, true);
  Model model = [this] {
    static const Model shared = fitted(log);
    return shared;
  }();
};

TEST_F(BumpyArm, TheMixtureLearnsWhatPhysicsMissesAndFadesAway) {
  const auto& physics = ilr::detail::Access::state(model).arm;
  ASSERT_NE(physics, nullptr);
  const auto torques_of_physics = [&](const RowMatrix& x) {
    RowMatrix torques(x.rows(), 2);
    for (Index i = 0; i < x.rows(); ++i) {
      physics->write_torques({&x(i, 0)}, &torques(i, 0));
    }
    return torques;
  };
  const Problem near = bumpy({}, false);
  EXPECT_LT(mse(model, near), (torques_of_physics(near.x) - near.y).array().square().mean() * 0.8);
  const RowMatrix far = 50 * Random(1).normal(20, 6);
  const auto out = predictions(model, far);
  EXPECT_LT(distance(out.mean, torques_of_physics(far)), 1e-6);
  EXPECT_LT(out.familiarity.maxCoeff(), 1e-6);
  EXPECT_EQ(out.trust.maxCoeff(), 0);
}

TEST_F(BumpyArm, EveryResultCoversTheWholeModel) {
  using ilr::Want;
  const Problem queries = bumpy({1.3, 1, 1, 3000}, true);
  const auto predictor = model.predictor();
  auto out = predictor.make_output(Want::stddev | Want::covariance | Want::mode | Want::jacobian);
  auto lean = predictor.make_output(Want::mean);
  auto batch = predictor.make_batch_output(3000, Want::stddev | Want::jacobian);
  ASSERT_EQ(predictor.predict_batch(queries.x, batch), ilr::Status::ok);
  const auto mean_at = [&](const Vec& x) {
    EXPECT_EQ(predictor.predict(x, lean), ilr::Status::ok);
    return Vec(lean.mean);
  };
  for (Index i = 0; i < 3000; i += 100) {
    const Vec x = queries.x.row(i).transpose();
    ASSERT_EQ(predictor.predict(x, out), ilr::Status::ok);
    EXPECT_EQ(mean_at(x), out.mean);
    EXPECT_EQ(lean.trust, out.trust);
    EXPECT_EQ(batch.trust[i], out.trust);
    EXPECT_LT(distance(batch.mean.row(i).transpose(), out.mean), 1e-6);
    EXPECT_LT(distance(batch.stddev.row(i).transpose(), out.stddev), 1e-6);
    EXPECT_LT(distance(batch.jacobian.row(i).reshaped(2, 6), out.jacobian), 1e-6);
    EXPECT_LT(distance(out.covariance.diagonal().cwiseSqrt(), out.stddev), 1e-4 * out.stddev.sum());
    EXPECT_LT((out.mode - out.mean).cwiseQuotient(out.stddev).norm(), 5);
  }

  // The density of one output has the predicted mean and spread.
  const Vec x = queries.x.row(0).transpose();
  ASSERT_EQ(predictor.predict(x, out), ilr::Status::ok);
  Vec moments = Vec::Zero(3);
  for (int step = -2000; step <= 2000; ++step) {
    const double z = step / 25.0;
    ASSERT_EQ(predictor.log_density(x, out.mean + z * out.stddev, lean), ilr::Status::ok);
    moments += std::exp(lean.marginal_log_density[0]) * out.stddev[0] / 25 * vec({1, z, z * z});
  }
  EXPECT_LT(distance(moments, vec({1, 0, 1})), 0.02);

  ASSERT_EQ(predictor.gravity(vec({0.3, -0.8}), out), ilr::Status::ok);
  EXPECT_LT((out.mean - arm.chain().torque(vec({0.3, -0.8, 0, 0, 0, 0})))
                .cwiseQuotient(arm.noise())
                .norm(),
            5);
  EXPECT_EQ(predictor.gravity(x, out), ilr::Status::wrong_size);
  EXPECT_EQ(predictor.gravity(vec({0, NAN}), out), ilr::Status::non_finite_input);
  EXPECT_EQ(predictor.predict(1e200 * x, out), ilr::Status::out_of_range);
}

TEST_F(BumpyArm, StreamsUpdatesStatisticsAndTheLearnerKeepIt) {
  const Problem far = bumpy(faster_and_elsewhere, false);
  const double before = mse(model, far);
  Model streamed;
  EXPECT_EQ(streamed.fit_stream(source_of(log), {3000, 1000, 1}).structure, Structure::arm);
  EXPECT_LT(mse(streamed, far), 2 * before);

  Problem loaded = bumpy({}, true);
  loaded.y.rowwise() += 30 * arm.noise().transpose();
  const double stale = mse(model, loaded);
  Model summed = model;
  summed.update(summed.summarize(loaded.x, loaded.y));
  EXPECT_LT(mse(summed, loaded), 0.8 * stale);

  ilr::RegressorOptions options;
  options.memory = 50;
  model.set_options(options);
  ilr::OnlineLearner<> learner(model);
  for (Index i = 0; i < loaded.x.rows(); ++i) {
    ASSERT_EQ(learner.observe(loaded.x.row(i), loaded.y.row(i)), ilr::Status::ok);
  }
  const Scratch scratch;
  learner.snapshot().save(scratch / "model");
  const Model updated = Model::load(scratch / "model");
  EXPECT_EQ(updated.structure(), Structure::arm);
  EXPECT_LT(mse(updated, loaded), 0.1 * stale);
  auto out = learner.make_output();
  ASSERT_EQ(learner.gravity(Vec::Zero(2), out), ilr::Status::ok);
  EXPECT_LT(distance(out.mean.transpose(), predictions(updated, RowMatrix::Zero(1, 6)).mean), 1e-6);
}

TEST(Arm, TheJacobianOfAnOlderOneIsThatOfItsMean) {
  // A saved arm is given every kind of term, false steps under fine experts, and fades that span
  // the queries.
  namespace detail = ilr::detail;
  detail::FrozenModel model;
  ASSERT_EQ(detail::decode_frozen(contents(fixture("format_2.ilr")), 6, 2, model), "");
  detail::ArmModel arm = *model.arm;
  using Shape = detail::JointTerm::Shape;
  arm.joints[1].terms = {{Shape::lag, 3, 5, 0, 5, 1},
                         {Shape::ramp, 1, 0.3, 0.5},
                         {Shape::sign, 3, 2, 0, 2, -3},
                         {Shape::line, 2, 1}};
  arm.joints[1].weights = {1, 2, 1, 0.5};
  arm.joints[1].doubt = {};
  detail::legacy::OldArm old = *arm.legacy;
  old.joints[0].false_steps = old.joints[1].false_steps = true;
  arm.legacy = std::make_shared<const detail::legacy::OldArm>(old);
  model.arm = std::make_shared<const detail::ArmModel>(arm);
  model.trend_end = 4;
  model.far_mean = ilr::detail::flattened(Random(2).normal(2, 7));
  model.near_share = {-6, 2};
  model.calibration.fades = {{-8, 12}, {-4, 6}};
  const auto predictor = detail::Access::predictor<Dynamic, Dynamic>(detail::Tables(model), {});
  auto out = predictor.make_output(ilr::Want::jacobian);
  auto moved = predictor.make_output(ilr::Want::mean);
  Random random(1);
  std::vector<double> misses;
  for (int trial = 0; trial < 200; ++trial) {
    Vec x = random.uniform(0.2, 1) * random.normal(6, 1);
    x.segment(2, 2) *= trial % 2 == 0 ? 1 : 0.1;
    ASSERT_EQ(predictor.predict(x, out), ilr::Status::ok);
    Mat differences = Mat::Zero(2, 6);
    for (int k = 0; k < 12; ++k) {
      const double step = k % 2 == 0 ? 2e-4 : -2e-4;
      ASSERT_EQ(predictor.predict(x + step * Vec::Unit(6, k / 2), moved), ilr::Status::ok);
      differences.col(k / 2) += moved.mean / (2 * step);
    }
    misses.push_back((differences - out.jacobian).norm() / out.jacobian.norm());
  }
  // A few queries straddle a corner.
  EXPECT_LT(ilr::detail::quantile(misses, 0.95), 2e-3);
}

}  // namespace test
