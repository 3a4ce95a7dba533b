#include "support/chains.hpp"
#include "support/support.hpp"

namespace test {

TEST(Chain, APendulumOnASlideHasItsTextbookDynamics) {
  std::vector<ilr::Link> links(2);
  links[0].type = ilr::JointType::prismatic;
  links[0].axis = {2, 0, 0};
  links[0].mass = 3;
  links[1].axis = {0, -1, 0};
  links[1].mass = 2;
  links[1].centre_of_mass = {0, 0, -0.5};
  links[1].inertia = 0.1 * Eigen::Matrix3d::Identity();
  const double s = std::sin(0.4);
  const double c = std::cos(0.4);
  const ilr::Chain chain(links);
  EXPECT_LT(distance(chain.torque(vec({7, 0.4, 5, 2, 1.5, -3})),
                     vec({5 * 1.5 - 3 * c - 4 * s, -3 * 0.6 + 1.5 * c + 9.81 * s})),
            1e-12);
  EXPECT_LT(distance(chain.parameters().tail(10), vec({2, 0, 0, -1, 0.6, 0, 0, 0.6, 0, 0.1})),
            1e-12);
}

TEST(Chain, ItsRegressorAndDerivativesAgreeWithItsTorque) {
  Random random(1);
  for (const Index joints : {1, 2, 5, 8, 16}) {
    const ilr::Chain chain = random_chain(static_cast<int>(joints), 0.3, random);
    const Vec state = random.normal(3 * joints, 1);
    EXPECT_LT(distance(chain.regressor(state).lazyProduct(chain.parameters()), chain.torque(state)),
              1e-10);
    const Mat jacobian = chain.torque_jacobian(state);
    for (Index k = 0; k < 3 * joints; k += 1 + joints / 8) {
      const Vec step = 1e-5 * Vec::Unit(3 * joints, k);
      EXPECT_LT(distance(jacobian.col(k),
                         (chain.torque(state + step) - chain.torque(state - step)) / 2e-5),
                1e-6);
      EXPECT_LT(distance(chain.regressor_derivative(state, k),
                         (chain.regressor(state + step) - chain.regressor(state - step)) / 2e-5),
                1e-6);
    }
  }
}

TEST(Chain, BadLinksAndStatesAreNamed) {
  const auto with = [](const std::function<void(ilr::Link&)>& change) {
    std::vector<ilr::Link> links(2);
    change(links[1]);
    return ilr::Chain(links);
  };
  EXPECT_ERROR(ilr::Chain(std::vector<ilr::Link>()), "between 1 and 16");
  EXPECT_ERROR(ilr::Chain(std::vector<ilr::Link>(17)), "between 1 and 16");
  EXPECT_ERROR(ilr::Chain(std::vector<ilr::Link>(1), {0, 0, NAN}), "gravity");
  EXPECT_ERROR(with([](ilr::Link& link) { link.axis.setZero(); }),
               "link 1 (counting from 0): its axis");
  EXPECT_ERROR(with([](ilr::Link& link) { link.rotation *= -1; }), "no rotation");
  EXPECT_ERROR(with([](ilr::Link& link) { link.mass = -1; }), "negative");
  EXPECT_ERROR(with([](ilr::Link& link) { link.origin.x() = NAN; }), "NaN");
  EXPECT_ERROR(with([](ilr::Link& link) { link.inertia(0, 1) = 1; }), "symmetric");
  const ilr::Chain chain(std::vector<ilr::Link>(2));
  EXPECT_ERROR(chain.torque(Vec::Zero(5)), "expected 6, got 5");
  EXPECT_ERROR(chain.regressor_derivative(Vec::Zero(6), 6), "no such entry");
}

}  // namespace test
