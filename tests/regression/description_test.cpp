// Robot descriptions that the log overrules.

#include "support/arm_models.hpp"

namespace test {

/// A true log of four joints, and a description that each test spoils in its own way.
class Described : public testing::Test {
 public:
  static constexpr Index n = 4;

  SimulatedChain arm{n, 0, -1, 61};
  RowMatrix log = arm.measured(arm.log({1, 0, 1, 1500}));
  RowMatrix truth = arm.log({1, 0, 1, 1000});
  std::vector<ilr::Link> links = arm.chain().links();
  Eigen::Vector3d gravity = arm.chain().gravity();
  Vec noise = arm.noise();

  /// The true description gives an error of about 0.15 of the noise.
  ilr::DescriptionFindings fit() {
    ilr::RegressorOptions options = with_preset(ilr::Preset::standard, 30);
    options.chain = ilr::Chain(links, gravity);
    Model model(options);
    const ilr::RegressorReport report = model.fit(log.leftCols(3 * n), log.rightCols(n));
    const RowMatrix errors = predictions(model, truth.leftCols(3 * n)).mean - truth.rightCols(n);
    const double error =
        (errors * noise.cwiseInverse().asDiagonal()).norm() / std::sqrt(errors.size());
    std::cout << "The error is " << error << " of the noise\n";
    EXPECT_LT(error, 0.3);
    return report.findings.description;
  }

  /// The kinds of fault that were found.
  static std::string kinds(const ilr::DescriptionFindings& found) {
    return std::string(found.gravity ? "gravity " : "") + (found.zeros.empty() ? "" : "zero ") +
           (found.reversed_joints.empty() ? "" : "direction ") +
           (found.wrong_inertias ? "inertias " : "") + (found.wrong_geometry ? "geometry " : "");
  }

  void turn(int j, double angle) {
    links[j].rotation *= Eigen::AngleAxisd(angle, links[j].axis.normalized()).toRotationMatrix();
  }
};

TEST_F(Described, ATrueOneHasNoFault) { EXPECT_EQ(kinds(fit()), ""); }

TEST_F(Described, NorHasItWithMotorCurrentsAndDegrees) {
  const Vec factors = vec({0.1, -0.08, 0.2, 0.15});
  noise = noise.cwiseProduct(factors);
  for (RowMatrix* rows : {&log, &truth}) {
    rows->leftCols(3 * n) *= 180 / M_PI;
    rows->rightCols(n) *= factors.asDiagonal();
  }
  EXPECT_EQ(kinds(fit()), "");
}

TEST_F(Described, GravityIsFoundWhetherItIsSlightlyOrFarOff) {
  for (const double angle : {0.04, 2.0}) {
    gravity = Eigen::AngleAxisd(angle, gravity.unitOrthogonal()) * arm.chain().gravity();
    const ilr::DescriptionFindings found = fit();
    EXPECT_EQ(kinds(found), "gravity ");
    EXPECT_LT(distance(found.gravity.value_or(gravity), arm.chain().gravity()), 0.05);
  }
}

TEST_F(Described, AZeroAndADirectionAreFoundTogether) {
  turn(1, 0.7);
  links[2].axis *= -1;
  const ilr::DescriptionFindings found = fit();
  ASSERT_EQ(kinds(found), "zero direction ");
  EXPECT_THAT(found.zeros, testing::ElementsAre(0, testing::DoubleNear(0.7, 0.01), 0, 0));
  EXPECT_THAT(found.reversed_joints, testing::ElementsAre(2));
}

TEST_F(Described, TheLastJointsZeroShowsInItsInertia) {
  turn(3, -2);
  const ilr::DescriptionFindings found = fit();
  ASSERT_EQ(kinds(found), "zero ");
  EXPECT_NEAR(found.zeros[3], -2, 0.05);
}

TEST_F(Described, MassesThatAreAllTwiceTooLargeAreNamed) {
  for (ilr::Link& link : links) {
    link.mass *= 2;
    link.inertia *= 2;
  }
  EXPECT_EQ(kinds(fit()), "inertias ");
}

TEST_F(Described, OneAbsurdInertiaHidesNoOtherFault) {
  links[2].inertia *= 1e4;
  links[1].axis *= -1;
  EXPECT_EQ(kinds(fit()), "direction inertias ");
}

TEST_F(Described, AnotherArmsGeometryIsNotUsed) {
  links = SimulatedChain(n, 0, -1, 62).chain().links();
  EXPECT_EQ(kinds(fit()), "geometry ");
}

}  // namespace test
