// Logs with bad stretches and odd conventions.

#include <ilr/core/quantile.hpp>
#include <ilr/regression/diagnose.hpp>

#include "support/arm_models.hpp"

namespace test {

using Cause = ilr::BadStretch::Cause;
using testing::ElementsAre;
using testing::IsEmpty;

/// 30 s of three joints at 100 Hz, which each test spoils in its own way.
class Faults : public testing::Test {
 public:
  static constexpr Index n = 3;

  SimulatedChain arm{n, 0, -1, 41};
  RowMatrix exact = arm.log({});
  RowMatrix log = arm.measured(exact);
  RowMatrix truth = arm.log({1, 0, 1, 1000});
  Model model{with_preset(ilr::Preset::standard, 30)};

  auto torques() { return log.rightCols(n); }

  ilr::LogFindings fit() {
    const ilr::RegressorReport report = model.fit(log.leftCols(3 * n), torques());
    EXPECT_EQ(report.structure, ilr::Structure::arm);
    return report.findings;
  }

  /// The worst joint's on other motion, in units of its noise. The clean log gives about 0.2.
  [[nodiscard]] double error() const {
    return errors_in_noise(model, arm, as_problem(truth)).maxCoeff();
  }

  [[nodiscard]] double stddev() const {
    return predictions(model, truth.leftCols(3 * n)).stddev.mean();
  }

  void expect_only(const ilr::LogFindings& findings, Index first, Index rows, Cause cause) const {
    ASSERT_EQ(findings.left_out.size(), 1);
    const ilr::BadStretch& stretch = findings.left_out[0];
    EXPECT_NEAR(stretch.first_row, first, 25);
    EXPECT_NEAR(stretch.first_row + stretch.rows, first + rows, 25);
    EXPECT_STREQ(to_string(stretch.cause), to_string(cause));
    EXPECT_LT(error(), 0.5);
  }

  void expect_all(const ilr::LogFindings& findings, Cause cause, int joint) const {
    ASSERT_FALSE(findings.left_out.empty());
    for (const ilr::BadStretch& stretch : findings.left_out) {
      EXPECT_STREQ(to_string(stretch.cause), to_string(cause)) << stretch.first_row;
      EXPECT_THAT(stretch.joints, ElementsAre(joint));
    }
    EXPECT_LT(error(), 0.5);
  }

  void push(Index first, Index rows) {
    const Eigen::ArrayXd swell = Eigen::ArrayXd::LinSpaced(rows, 0, M_PI).sin().sqrt().max(0);
    torques().middleRows(first, rows) +=
        swell.matrix() * arm.noise().cwiseProduct(vec({40, -25, 30})).transpose();
  }

  /// The torque of the rigid bodies in each row.
  [[nodiscard]] RowMatrix rigid(const ilr::Chain& chain, const RowMatrix& rows) const {
    RowMatrix result(rows.rows(), n);
    for (Index i = 0; i < rows.rows(); ++i) {
      result.row(i) = chain.torque(rows.row(i).head(3 * n).transpose());
    }
    return result;
  }
};

TEST_F(Faults, ASoundLogLosesNothingNotEvenItsOneFastStretch) {
  log.middleRows(1500, 150) = arm.measured(arm.log({3, 1, 1, 150}));
  const ilr::LogFindings findings = fit();
  EXPECT_THAT(findings.left_out, IsEmpty());
  EXPECT_EQ(model.rows(), 3000);
  EXPECT_EQ(findings.torque_delay, 0);
  EXPECT_THAT(findings.position_units, IsEmpty());
  EXPECT_FALSE(findings.lacks_gravity);
  EXPECT_THAT(findings.reversed_joints, IsEmpty());
  EXPECT_EQ(findings.friction_drift, 0);
  EXPECT_LT(error(), 0.3);
}

TEST_F(Faults, ALogWithoutNoiseLosesNothing) {
  log = exact;
  EXPECT_THAT(fit().left_out, IsEmpty());
}

TEST_F(Faults, BrakesAreLeftOutEvenIfTheyFillMostOfTheLog) {
  RowMatrix parked = RowMatrix::Zero(4000, 4 * n);
  parked.leftCols(n).rowwise() = log.row(0).head(n);
  RowMatrix all(7000, 4 * n);
  all << arm.measured(parked), log;
  log = all;
  expect_only(fit(), 0, 4000, Cause::brakes);
  const RowMatrix pose = parked.topLeftCorner(1, 3 * n);
  EXPECT_LT(distance(predictions(model, pose).mean, rigid(arm.chain(), pose)),
            arm.noise().maxCoeff());
}

TEST_F(Faults, AFrozenTorqueIsLeftOutForItsJointAlone) {
  torques().col(1).segment(700, 600).setConstant(torques()(700, 1));
  const ilr::LogFindings findings = fit();
  expect_all(findings, Cause::frozen, 1);
  EXPECT_NEAR(model.rows(), 2400, 60);
}

TEST_F(Faults, AClippedTorqueIsLeftOut) {
  std::vector<double> values(torques().col(0).begin(), torques().col(0).end());
  torques().col(0) = torques().col(0).cwiseMin(ilr::detail::quantile(values, 0.75));
  expect_all(fit(), Cause::clipped, 0);
}

TEST_F(Faults, ACoarseSensorIsNoJammedOne) {
  const double count = 3 * arm.noise()[1];
  torques().col(1) = (exact.col(3 * n + 1) / count).array().round() * count;
  EXPECT_THAT(fit().left_out, IsEmpty());
}

TEST_F(Faults, AnEndStopIsLeftOut) {
  std::vector<double> positions(log.col(2).begin(), log.col(2).end());
  const double stop = ilr::detail::quantile(positions, 0.88);
  for (Index i = 0; i < log.rows(); ++i) {
    if (const double depth = log(i, 2) - stop; depth > 0) {
      const RowMatrix before = log.row(i);
      log(i, 2) = stop;
      log(i, n + 2) = log(i, 2 * n + 2) = 0;
      torques().row(i) += rigid(arm.chain(), log.row(i)) - rigid(arm.chain(), before);
      torques()(i, 2) += 1000 * depth * arm.noise()[2];
    }
  }
  expect_all(fit(), Cause::end_stop, 2);
}

TEST_F(Faults, APushIsLeftOutAtItsPlaceInTheLogWhateverSpikesCameBefore) {
  fit();
  const double clean = stddev();
  push(2000, 100);
  torques()(5, 0) = 1e9;
  const ilr::RegressorReport report = model.fit(log.leftCols(3 * n), torques());
  EXPECT_EQ(report.spikes, 1);
  expect_only(report.findings, 2000, 100, Cause::contact);
  EXPECT_EQ(ilr::detail::mend_as_fitted(log, report.findings).size(), model.rows());
  EXPECT_LT(stddev(), 1.1 * clean);
}

TEST_F(Faults, APayloadThatIsCarriedForAWhileIsLeftOut) {
  SimulatedChain loaded = arm;
  loaded.add_payload(1.5);
  torques().bottomRows(1100) +=
      (rigid(loaded.chain(), log) - rigid(arm.chain(), log)).bottomRows(1100);
  expect_only(fit(), 1900, 1100, Cause::payload);
}

TEST_F(Faults, APayloadThatIsFaintInEachRowIsLeftOut) {
  // So faint a fault is not found on every arm (docs/faults.md, "Limits").
  arm = SimulatedChain(n, 0, -1, 44);
  log = arm.measured(arm.log({}));
  truth = arm.log({1, 0, 1, 1000});
  SimulatedChain loaded = arm;
  loaded.add_payload(1);
  const RowMatrix extra = (rigid(loaded.chain(), log) - rigid(arm.chain(), log)).topRows(900);
  const double deviations =
      extra.cwiseAbs().colwise().maxCoeff().transpose().cwiseQuotient(arm.noise()).maxCoeff();
  torques().topRows(900) += 3.5 / deviations * extra;
  const ilr::LogFindings findings = fit();
  EXPECT_NEAR(model.rows(), 2100, 300);
  for (const ilr::BadStretch& stretch : findings.left_out) {
    EXPECT_LT(stretch.first_row + stretch.rows, 950);
  }
  EXPECT_LT(error(), 0.4);
}

TEST_F(Faults, AStreamLeavesAPushOutOfBothPasses) {
  push(1000, 150);
  ilr::StreamOptions stream;
  stream.sample_rows = 1500;
  stream.minibatch_rows = 550;
  const Problem problem = as_problem(log);
  const ilr::RegressorReport report = model.fit_stream(source_of(problem), stream);
  expect_only(report.findings, 1000, 150, Cause::contact);
  EXPECT_NEAR(model.rows(), 2850, 25);
}

TEST_F(Faults, AnUpdateLeavesOutALongStretchThatHasEnded) {
  fit();
  const double before = stddev();
  log = arm.measured(arm.log({1, 0, 1, 1500}));
  push(400, 300);
  // The push starts and ends gently.
  EXPECT_THAT(feed(model, as_problem(log), 1500),
              testing::AllOf(testing::Gt(250), testing::Le(300)));
  EXPECT_LT(error(), 0.5);
  EXPECT_LT(stddev(), 1.1 * before);
}

TEST_F(Faults, ADelayOfAFractionOfARowIsUndoneAndMeasured) {
  const RowMatrix noise = log.rightCols(n) - exact.rightCols(n);
  log = log.bottomRows(2996).eval();
  torques() = 0.4 * exact.rightCols(n).topRows(2996) +
              0.6 * exact.rightCols(n).middleRows(1, 2996) + noise.topRows(2996);
  const ilr::LogFindings findings = fit();
  EXPECT_NEAR(findings.torque_delay, 3.4, 0.15);
  EXPECT_THAT(findings.left_out, IsEmpty());
  EXPECT_LT(error(), 0.5);
}

TEST_F(Faults, EachJointsUnitIsLearned) {
  for (const Vec& per_radian :
       {vec({2607.6, 2607.6, 2607.6}), vec({0.159, 0.159, 0.159}), vec({18, 35, 25})}) {
    const Vec factors = (Vec(4 * n) << per_radian, per_radian, per_radian, Vec::Ones(n)).finished();
    log *= factors.asDiagonal();
    truth *= factors.asDiagonal();
    const std::vector<double> units = fit().position_units;
    ASSERT_EQ(units.size(), n) << per_radian[0];
    EXPECT_LT(
        distance(Eigen::Map<const Vec>(units.data(), n).cwiseProduct(per_radian), Vec::Ones(n)),
        0.03);
    EXPECT_LT(error(), 0.5) << per_radian[0];
    log *= factors.cwiseInverse().asDiagonal();
    truth *= factors.cwiseInverse().asDiagonal();
  }
}

TEST_F(Faults, ALogWithoutGravityIsLearnedAndNamed) {
  const ilr::Chain floating(arm.chain().links(), Eigen::Vector3d::Zero());
  for (RowMatrix* rows : {&log, &truth}) {
    rows->rightCols(n) += rigid(floating, *rows) - rigid(arm.chain(), *rows);
  }
  EXPECT_TRUE(fit().lacks_gravity);
  EXPECT_LT(error(), 0.5);
}

TEST_F(Faults, ReactionTorqueIsPredictedAsLoggedAndNamed) {
  torques() *= -1;
  truth.rightCols(n) *= -1;
  EXPECT_THAT(fit().reversed_joints, ElementsAre(0, 1, 2));
  EXPECT_LT(error(), 0.3);
}

TEST_F(Faults, LossInTheGearsThatPlainlyFollowsTheVelocityGetsNoMemory) {
  const auto with_loss = [&](RowMatrix rows) {
    rows.rightCols(n).array() += 0.15 * rigid(arm.chain(), rows).array().abs() *
                                 (rows.middleCols(n, n).array() / 0.05).tanh();
    return rows;
  };
  log = with_loss(exact + 0.1 * (log - exact));
  fit();
  const Problem coarse = as_problem(with_loss(arm.log({})(Eigen::seqN(0, 500, 6), Eigen::all)));
  const RowMatrix errors = steps(model.predictor(), coarse.x) - coarse.y;
  EXPECT_LT(
      errors.colwise().norm().transpose().cwiseQuotient(arm.noise()).maxCoeff() / std::sqrt(500),
      1);
}

TEST_F(Faults, FrictionThatFallsIsMeasured) {
  const RowMatrix friction = exact.rightCols(n) - rigid(arm.chain(), exact);
  torques() += Vec::LinSpaced(3000, 0.5, 0).asDiagonal() * friction;
  // The middles of the first and the last fifth have 1.45 and 1.05 times the friction.
  EXPECT_NEAR(fit().friction_drift, 1.45 / 1.05 - 1, 0.1);
}

TEST_F(Faults, AnotherOrderOfTheJointsIsFound) {
  const auto order = [&] {
    const ilr::LogFindings findings = fit();
    const std::vector<Index> sound = ilr::detail::mend_as_fitted(log, findings);
    return ilr::detail::likelier_joint_order(model.predictor(), log, sound, findings,
                                             model.options());
  };
  EXPECT_THAT(order(), IsEmpty());
  for (Index k = 0; k < 4 * n; k += n) {
    log.col(k).swap(log.col(k + 2));
  }
  EXPECT_THAT(order(), ElementsAre(2, 1, 0));
}

}  // namespace test
