#include "support/dynamics.hpp"

namespace test {

/// Five joints with rotors, logged with other zeros and units.
class KnownDynamics : public testing::Test {
 public:
  static constexpr Index n = 5;

  KnownDynamics() {
    arm.mechanism.zeros = {0.3, -1, 0, 2, 0.5};
    arm.mechanism.units = {1, 0.5, 2, 1, 0.1};
    arm.mechanism.gains = {2, -1, 1, 3, 0.5};
  }

  [[nodiscard]] Mat coriolis() const {
    Mat matrix(n, n);
    EXPECT_EQ(dynamics_of(arm).coriolis_matrix(q, qd, matrix), ilr::Status::ok);
    return matrix;
  }

  /// Kinetic energy, and the work of gravity along a straight path from q = 0, by Simpson's rule.
  [[nodiscard]] double energy() const {
    const ilr::Dynamics<> body = dynamics_of(arm);
    double work = 0;
    for (int k = 0; k <= 400; ++k) {
      work += (k % 400 == 0 ? 1 : 2 + 2 * (k % 2)) * gravity_at(body, k / 400.0 * q).dot(q) / 1200;
    }
    return work + qd.dot(mass_at(body, q) * qd) / 2;
  }

  /// For a second without torque, by Runge and Kutta's method.
  void fall() {
    const ilr::Dynamics<> body = dynamics_of(arm);
    const auto rate = [&](const Vec& x) {
      return Vec(
          (Vec(2 * n) << x.tail(n), acceleration_at(body, x.head(n), x.tail(n), Vec::Zero(n)))
              .finished());
    };
    Vec x = (Vec(2 * n) << q, qd).finished();
    for (int step = 0; step < 2000; ++step) {
      const Vec a = rate(x) / 2000;
      const Vec b = rate(x + a / 2) / 2000;
      const Vec c = rate(x + b / 2) / 2000;
      x += (a + 2 * b + 2 * c + rate(x + c) / 2000) / 6;
    }
    q = x.head(n);
    qd = x.tail(n);
  }

  Random random{3};
  ilr::Chain chain = random_chain(n, 0.3, random);
  ilr::detail::PossibleArm arm = possible_arm_of(chain, 0.02);
  Vec q = random.normal(n, 1);
  Vec qd = random.normal(n, 1);
};

TEST_F(KnownDynamics, ItsPartsAndGainsAddUpToTheLoggedTorque) {
  const ilr::Dynamics<> body = dynamics_of(arm);
  const Vec qdd = random.normal(n, 1);
  const auto each = [](const std::vector<double>& values) {
    return Eigen::Map<const Vec>(values.data(), n).array();
  };
  const auto units = each(arm.mechanism.units);
  Vec state(3 * n);
  state << units * (q.array() - each(arm.mechanism.zeros)), units * qd.array(), units * qdd.array();
  const Vec logged =
      each(arm.mechanism.gains) * (chain.torque(state) + 0.02 * state.tail(n)).array();
  Vec torque(n);
  ASSERT_EQ(body.inverse(q, qd, qdd, torque), ilr::Status::ok);
  EXPECT_LT(distance(body.gains().cwiseProduct(torque), logged), 1e-11);
  EXPECT_LT(distance(mass_at(body, q) * qdd + coriolis() * qd + gravity_at(body, q), torque),
            1e-11);
  EXPECT_LT(distance(acceleration_at(body, q, qd, torque), qdd), 1e-9);
  expect_positive_definite(body, random.normal(50, n));
}

TEST_F(KnownDynamics, TheMassMatrixsRateLessTwiceTheCoriolisMatrixIsSkew) {
  const ilr::Dynamics<> body = dynamics_of(arm);
  const auto change = [&](double time) {
    return Mat(mass_at(body, q + time * qd) - mass_at(body, q - time * qd));
  };
  const Mat difference = (8 * change(3e-4) - change(6e-4)) / 36e-4 - 2 * coriolis();
  EXPECT_GT(difference.norm(), 0.1);
  EXPECT_LT(distance(difference, -difference.transpose()), 1e-9);
}

TEST_F(KnownDynamics, EnergyIsKeptWithoutFrictionAndLostWithIt) {
  const double before = energy();
  fall();
  EXPECT_NEAR(energy(), before, 1e-6);
  for (ilr::detail::PossibleArm::Joint& joint : arm.joints) {
    joint.dry = {0, 0.1, 0.1};
  }
  fall();
  EXPECT_LT(energy(), before - 0.1);
}

TEST_F(KnownDynamics, BadArgumentsGetAStatusAndLeaveTheResultAlone) {
  const ilr::Dynamics<n> body(std::make_shared<const ilr::detail::PossibleArm>(arm));
  Mat result = Mat::Ones(n, n);
  EXPECT_EQ(body.mass_matrix(q.head(n - 1), result), ilr::Status::wrong_size);
  EXPECT_EQ(body.mass_matrix(q, result.leftCols(1)), ilr::Status::wrong_size);
  EXPECT_EQ(body.gravity(q, result), ilr::Status::wrong_size);
  EXPECT_EQ(body.forward(q, qd, NAN * q, result.col(0)), ilr::Status::non_finite_input);
  EXPECT_EQ(body.forward(q, 1e200 * qd, q, result.col(0)), ilr::Status::out_of_range);
  EXPECT_EQ(ilr::Dynamics<n>().gravity(q, result.col(0)), ilr::Status::no_dynamics);
  Eigen::Matrix<float, 1, n> narrow;
  EXPECT_EQ(body.inverse(q, qd, 1e60 * q, narrow), ilr::Status::out_of_range);
  EXPECT_EQ(distance(result, Mat::Ones(n, n)), 0);
  ASSERT_EQ(body.gravity(q.transpose(), narrow), ilr::Status::ok);
  EXPECT_LT(distance(narrow.cast<double>().transpose(), gravity_at(dynamics_of(arm), q)), 1e-4);
}

TEST(PossibleBodies, AreThoseThatKeepTheTriangleInequality) {
  using namespace ilr::detail;
  const auto body = [](double zz) {
    return BodyInertia{2, Vector3::Zero(), Vector3(0.1, 0.2, zz).asDiagonal()}.placed(
        Matrix3::Identity(), {0.3, -0.1, 0.2});
  };
  EXPECT_TRUE(is_possible(pseudo_inertia(body(0.29))));
  EXPECT_FALSE(is_possible(pseudo_inertia(body(0.31))));
  EXPECT_LT(distance(thickened(body(0.29), 0.002).rotational, body(0.29).rotational), 1e-15);
  const BodyInertia mended = thickened(body(0.31), 0.002);
  EXPECT_TRUE(is_possible(pseudo_inertia(mended)));
  EXPECT_LT(distance(mended.moment, body(0.31).moment), 1e-15);
  EXPECT_LT(distance(mended.rotational, body(0.31).rotational), 0.03);
}

}  // namespace test
