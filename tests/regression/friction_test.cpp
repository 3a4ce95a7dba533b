// Friction that remembers a motion, and grows with the load.

#include <ilr/regression/freeze/freeze.hpp>
#include <ilr/regression/model/model_state.hpp>

#include "support/arm_models.hpp"

namespace test {

/// Two joints behind gears. Their friction turns over within 0.01 rad of a reversal, and they lose
/// 15% of the load.
class GearedArm : public testing::Test {
 public:
  Problem geared(const SimulatedChain::Motion& motion, bool noisy) {
    RowMatrix rows = arm.log(motion);
    Eigen::Array2d states(0, 0);
    for (Index i = 1; i < rows.rows(); ++i) {
      const Eigen::Array2d moves = (rows.row(i) - rows.row(i - 1)).head(2);
      states = moves.sign() + (states - moves.sign()) * (-moves.abs() / 0.01).exp();
      const Eigen::Array2d loads = arm.chain().torque(rows.row(i).head(6).transpose());
      rows.row(i).tail(2) += (states * (15 * arm.noise().array() + 0.15 * loads.abs())).matrix();
    }
    return as_problem(noisy ? arm.measured(rows) : rows);
  }

  /// The root mean square error of the worse joint, in units of its noise.
  [[nodiscard]] double error_of(const RowMatrix& torques) const {
    const Vec errors = (torques - truth.y).colwise().norm() / std::sqrt(torques.rows());
    return errors.cwiseQuotient(arm.noise()).maxCoeff();
  }
  [[nodiscard]] double error_of(const Model& model) const {
    return error_of(steps(model.predictor(), truth.x));
  }

  [[nodiscard]] const Model& model_of_log() const {
    static const Model shared = fitted(log);
    return shared;
  }

  SimulatedChain arm{2, 0, -1, 31};
  const Problem log = geared({1, 0, 1, 5000}, true);
  Problem truth = geared({0.6, 0.3, 1, 2000}, false);
};

TEST_F(GearedArm, StepsKnowWhatOneSampleCannotAndTheirErrorBarsHold) {
  const Model& model = model_of_log();
  EXPECT_LT(error_of(model), 2.7);
  EXPECT_GT(error_of(predictions(model, truth.x).mean), 2 * error_of(model));

  const Problem measured = geared({}, true);
  const ilr::Score score = ilr::score(model.predictor(), measured.x, measured.y).overall;
  EXPECT_NEAR(score.mse,
              (steps(model.predictor(), measured.x) - measured.y).array().square().mean(),
              1e-6 * score.mse);
  EXPECT_GT(score.coverage, 0.9);
  const auto alone = predictions(model, measured.x);
  EXPECT_GT(
      ((alone.mean - measured.y).array().abs() < 1.96 * alone.stddev.array()).cast<double>().mean(),
      0.9);
}

TEST_F(GearedArm, OnlyAStepThatSucceedsMovesTheMemory) {
  const auto predictor = model_of_log().predictor();
  const RowMatrix expected = steps(predictor, truth.x.topRows(300));
  auto out = predictor.make_output();
  for (Index i = 0; i < expected.rows(); ++i) {
    ASSERT_EQ(predictor.predict(log.x.row(i), out), ilr::Status::ok);
    ASSERT_EQ(predictor.gravity(log.x.row(i).head(2), out), ilr::Status::ok);
    ASSERT_EQ(predictor.step(Vec::Constant(6, NAN), out), ilr::Status::non_finite_input);
    ASSERT_EQ(predictor.step(Vec::Constant(6, 1e200), out), ilr::Status::out_of_range);
    ASSERT_EQ(predictor.step(truth.x.row(i), out), ilr::Status::ok);
    ASSERT_EQ(distance(out.mean.transpose(), expected.row(i)), 0) << i;
  }

  const auto next = [&](ilr::Predictor<>::Output copy, const Vec& x) {
    EXPECT_EQ(predictor.step(x, copy), ilr::Status::ok);
    return Vec(copy.mean);
  };
  Vec reversed = truth.x.row(299);
  reversed.segment(2, 2) *= -1;
  const Vec elsewhere = reversed + Vec::Unit(6, 0);
  EXPECT_GT(distance(next(out, reversed), next(predictor.make_output(), reversed)),
            arm.noise().minCoeff());
  EXPECT_EQ(next(out, elsewhere), next(predictor.make_output(), elsewhere));
  out.restart();
  EXPECT_EQ(next(out, reversed), next(predictor.make_output(), reversed));
}

TEST_F(GearedArm, AtRestFrictionStaysWhereItWasAndNoiseMovesNothing) {
  const auto predictor = model_of_log().predictor();
  // Both joints come to one pose from either side, and then stand with 1e-4 rad of noise.
  const auto arriving = [&](double side) {
    RowMatrix x = RowMatrix::Zero(1100, 6);
    x.topLeftCorner(100, 2) = Vec::LinSpaced(100, -0.3 * side, 0).replicate(1, 2);
    x.block(0, 2, 100, 2).setConstant(0.3 * side);
    x.bottomLeftCorner(1000, 2) = 1e-4 * Random(1).normal(1000, 2);
    return steps(predictor, x);
  };
  const RowMatrix forth = arriving(1);
  const RowMatrix back = arriving(-1);
  for (Index j = 0; j < 2; ++j) {
    EXPECT_GT((forth - back).col(j).tail(1000).minCoeff(), 20 * arm.noise()[j]) << j;
  }

  RowMatrix still = RowMatrix::Zero(2, 6);
  still.rightCols(4) = vec({-1e-4, 1e-4}).replicate(1, 4);
  auto out = predictor.make_batch_output(2);
  ASSERT_EQ(predictor.predict_batch(still, out), ilr::Status::ok);
  EXPECT_LT(distance(out.mean.row(0), out.mean.row(1)), 0.2 * arm.noise().minCoeff());
}

TEST_F(GearedArm, NoisyEncodersCostLittle) {
  const double clean = error_of(model_of_log());
  Problem noisy = log;
  noisy.x.leftCols(2) += 3e-4 * Random(1).normal(log.x.rows(), 2);
  truth.x.leftCols(2) += 3e-4 * Random(2).normal(truth.x.rows(), 2);
  EXPECT_LT(error_of(fitted(noisy)), 1.25 * clean);
}

TEST_F(GearedArm, ShuffledRowsGiveAModelWithoutMemory) {
  Random random(1);
  Problem shuffled = log;
  for (Index i = log.x.rows() - 1; i > 0; --i) {
    const auto other = static_cast<Index>(random.below(i + 1));
    shuffled.x.row(i).swap(shuffled.x.row(other));
    shuffled.y.row(i).swap(shuffled.y.row(other));
  }
  const Model model = fitted(shuffled);
  ASSERT_EQ(model.structure(), ilr::Structure::arm);
  EXPECT_EQ(steps(model.predictor(), truth.x), predictions(model, truth.x).mean);
}

TEST_F(GearedArm, StreamsAndUpdatesRememberAsAFitDoes) {
  Model streamed;
  streamed.fit_stream(source_of(log), {2000, 1000, 1});
  EXPECT_LT(error_of(streamed), 2.7);

  // The log outgrows the sample from which the arm is identified again.
  const Problem longer = geared({1, 0, 1, 9000}, true);
  Model updated = fitted(rows_of(longer, 0, 4500));
  const Scratch scratch;
  updated.save(scratch / "model");
  Model loaded = Model::load(scratch / "model");
  for (Model* model : {&updated, &loaded}) {
    EXPECT_EQ(feed(*model, rows_of(longer, 4500, 4500), 1500), 0);
  }
  EXPECT_LT(error_of(updated), 2.7);
  EXPECT_LT(distance(steps(loaded.predictor(), truth.x), steps(updated.predictor(), truth.x)),
            0.01 * arm.noise().minCoeff());
}

TEST_F(GearedArm, TheJacobianIsThatOfTheMeanWithTheMemoryHeld) {
  namespace detail = ilr::detail;
  // A cogging torque gives the joints' mixtures work, and the whole arm's gets a share by hand.
  const RowMatrix cogging = 5 * (9 * log.x.leftCols(2)).array().sin();
  const Model model = fitted({log.x, log.y + cogging * arm.noise().asDiagonal()});
  detail::FrozenModel frozen = detail::freeze(detail::Access::state(model), {}, 1);
  ASSERT_FALSE(frozen.arm->joints[0].remembering.mixture.components.empty());
  frozen.calibration.fades.assign(2, {-300, 300});
  const auto predictor = detail::Access::predictor<Dynamic, Dynamic>(detail::Tables(frozen), {});
  for (const RowMatrix& states : {detail::motion_states(predictor, truth.x), RowMatrix()}) {
    const auto answers = [&](const RowMatrix& x, ilr::Want want) {
      return detail::predict_all_rows(predictor, x, want, 1, states);
    };
    const RowMatrix jacobians = answers(truth.x, ilr::Want::jacobian).jacobian;
    RowMatrix differences = jacobians;
    for (Index k = 0; k < 6; ++k) {
      const RowMatrix step = 2e-4 * Vec::Unit(6, k).transpose().replicate(truth.x.rows(), 1);
      differences.middleCols(2 * k, 2) = (answers(truth.x + step, ilr::Want::mean).mean -
                                          answers(truth.x - step, ilr::Want::mean).mean) /
                                         4e-4;
    }
    const Eigen::ArrayXd misses =
        (differences - jacobians).rowwise().norm().cwiseQuotient(jacobians.rowwise().norm());
    EXPECT_GT((misses < 2e-3).cast<double>().mean(), 0.95) << states.size();
  }
}

TEST(JointMixture, LearnsATorqueThatNoTermHoldsAndCarriesItToNewMotion) {
  SimulatedChain arm(3, 0, -1, 32);
  // Friction that is heavier on one side of each joint's travel.
  const auto worn = [&](RowMatrix rows) {
    const Eigen::ArrayXXd wear =
        (3 * rows.leftCols(3)).array().tanh() * (2 * rows.middleCols(3, 3)).array().tanh();
    rows.rightCols(3) += 6 * wear.matrix() * arm.noise().asDiagonal();
    return rows;
  };
  const Model model = fitted(as_problem(arm.measured(worn(arm.log({1, 0, 1, 4000})))));
  const RowMatrix rows = worn(arm.log({}));
  ilr::detail::ArmModel physics = *ilr::detail::Access::state(model).arm;
  const double with = physics.errors_on(rows, {}).squaredNorm();
  for (auto& joint : physics.joints) {
    joint.guessing.mixture.components.clear();
  }
  EXPECT_LT(with, 0.4 * physics.errors_on(rows, {}).squaredNorm());
}

}  // namespace test
