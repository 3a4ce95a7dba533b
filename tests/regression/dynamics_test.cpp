// The possible arm that a fit finds.

#include "support/dynamics.hpp"

#include <ilr/core/quantile.hpp>

#include "support/arm_models.hpp"

namespace test {

/// The median relative error of the mass matrix at the poses of some rows.
double mass_error(const ilr::Dynamics<>& body, const ilr::Chain& chain, const RowMatrix& rows) {
  const Index n = chain.joints();
  std::vector<double> errors;
  for (Index i = 0; i < rows.rows(); i += 20) {
    const Mat truth = chain.torque_jacobian(rows.row(i).head(3 * n).transpose()).rightCols(n);
    errors.push_back((mass_at(body, rows.row(i).head(n)) - truth).norm() / truth.norm());
  }
  return ilr::detail::quantile(errors, 0.5);
}

TEST(Long, TheMassMatrixOfSixJointsIsLearnedWithoutADescription) {
  for (const int seed : {1, 2, 3}) {
    SimulatedChain arm(6, 0, -1, seed);
    const ilr::Dynamics<> body =
        fitted(as_problem(arm.measured(arm.log({})))).predictor().dynamics();
    const RowMatrix other = arm.log({});
    const double error = mass_error(body, arm.chain(), other);
    std::cout << "The mass matrix is off by " << error << '\n';
    EXPECT_LT(error, 0.01);
    EXPECT_EQ(distance(body.gains(), Vec::Ones(6)), 0);
    expect_positive_definite(body, other);
  }
}

class LearnedDynamics : public testing::Test {
 public:
  static constexpr Index n = 3;

  SimulatedChain arm{n, 0, -1, 51};
  RowMatrix log = arm.measured(arm.log({}));
  RowMatrix other = arm.log({1, 0, 1, 500});
};

TEST_F(LearnedDynamics, ItSimulatesTheArmAndSurvivesBothKindsOfFile) {
  const Model model = fitted(as_problem(log));
  const ilr::Dynamics<> body = model.predictor().dynamics();
  RowMatrix errors = other.middleCols(2 * n, n);
  for (Index i = 0; i < other.rows(); ++i) {
    const Vec row = other.row(i);
    errors.row(i) -= acceleration_at(body, row.head(n), row.segment(n, n), row.tail(n));
  }
  EXPECT_LT(errors.norm(), 0.05 * other.middleCols(2 * n, n).norm());
  const Scratch scratch;
  model.save(scratch / "whole");
  model.predictor().save(scratch / "exported");
  const Vec q = other.row(0).head(n);
  EXPECT_EQ(mass_at(Model::load(scratch / "whole").predictor().dynamics(), q), mass_at(body, q));
  Eigen::Matrix3d mass;
  ASSERT_EQ((ilr::load_predictor<9, 3>(scratch / "exported").dynamics().mass_matrix(q, mass)),
            ilr::Status::ok);
  EXPECT_EQ(distance(mass, mass_at(body, q)), 0);
}

TEST_F(LearnedDynamics, ReactionTorqueAndDegreesKeepGainsOfSizeOne) {
  log.leftCols(3 * n) *= 180 / M_PI;
  log.rightCols(n) *= -1;
  const ilr::Dynamics<> body = fitted(as_problem(log)).predictor().dynamics();
  EXPECT_EQ(distance(body.gains(), -Vec::Ones(n)), 0);
  const Mat truth = arm.chain().torque_jacobian(Vec::Zero(3 * n)).rightCols(n);
  EXPECT_LT(distance(180 / M_PI * mass_at(body, Vec::Zero(n)), truth), 0.01 * truth.norm());
}

TEST_F(LearnedDynamics, MotorCurrentsGetTheirOwnGains) {
  const Vec factors = vec({0.1, -0.25, 0.4});
  log.rightCols(n) *= factors.asDiagonal();
  const ilr::Dynamics<> body = fitted(as_problem(log)).predictor().dynamics();
  const Vec ratios = body.gains().cwiseQuotient(factors);
  EXPECT_GT(ratios.minCoeff(), 0.97 * ratios.maxCoeff());
  expect_positive_definite(body, other);
}

TEST_F(LearnedDynamics, ItStaysPossibleWhenTheLogIsNot) {
  // The last joint's inertia is negative.
  log.col(4 * n - 1) -= 0.1 * log.col(3 * n - 1);
  expect_positive_definite(fitted(as_problem(log)).predictor().dynamics(), other);
}

TEST_F(LearnedDynamics, ItFollowsAPayload) {
  ilr::RegressorOptions options = with_memory(1000);
  options.max_components = 100;
  Model model = fitted(as_problem(arm.measured(arm.log({1, 0, 1, 6000}))), options);
  arm.add_payload(2);
  ASSERT_GT(mass_error(model.predictor().dynamics(), arm.chain(), other), 0.1);
  feed(model, as_problem(arm.measured(arm.log({1, 0, 1, 1000}))), 50);
  EXPECT_LT(mass_error(model.predictor().dynamics(), arm.chain(), other), 0.02);
}

TEST(NoDynamics, AModelWithoutPhysicsOrFromAnOlderFileSaysHowToGetThem) {
  for (const char* name : {"format_1.ilr", "format_2.ilr", "format_6.ilr"}) {
    const ilr::Dynamics<> body = ilr::load_predictor(fixture(name)).dynamics();
    Vec torque(2);
    EXPECT_TRUE(body.empty());
    EXPECT_THAT(to_string(body.gravity(Vec::Zero(2), torque)),
                testing::HasSubstr("fit its log again"));
  }
}

}  // namespace test
