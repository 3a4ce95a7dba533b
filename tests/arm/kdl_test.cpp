#include "support/kdl.hpp"

#include <kdl/chaindynparam.hpp>
#include <kdl/chainfdsolver_recursive_newton_euler.hpp>
#include <kdl/chainidsolver_recursive_newton_euler.hpp>

#include "support/dynamics.hpp"

namespace test {

TEST(ChainAndDynamics, HaveTheResultsOfOrocosKdl) {
  Random random(1);
  for (int trial = 0; trial < 64; ++trial) {
    const int n = 1 + trial % 8;
    const ilr::Chain chain = random_chain(n, 0.3, random);
    const KDL::Chain theirs = kdl_chain_of(chain);
    const Vec state = 2 * random.normal(Index{3} * n, 1);
    std::vector<KDL::JntArray> arrays(4, KDL::JntArray(n));
    for (Index order = 0; order < 3; ++order) {
      arrays[order].data = state.segment(order * n, n);
    }
    ASSERT_EQ(KDL::ChainIdSolver_RNE(theirs, to_kdl(chain.gravity()))
                  .CartToJnt(arrays[0], arrays[1], arrays[2], KDL::Wrenches(n), arrays[3]),
              0);
    EXPECT_LT(distance(chain.torque(state), arrays[3].data), 1e-9) << trial;

    const ilr::Dynamics<> body = dynamics_of(possible_arm_of(chain));
    KDL::ChainDynParam parameters(theirs, to_kdl(chain.gravity()));
    KDL::JntSpaceInertiaMatrix mass(n);
    ASSERT_EQ(parameters.JntToMass(arrays[0], mass), 0);
    EXPECT_LT(distance(mass_at(body, state.head(n)), mass.data), 1e-9) << trial;
    ASSERT_EQ(parameters.JntToGravity(arrays[0], arrays[3]), 0);
    EXPECT_LT(distance(gravity_at(body, state.head(n)), arrays[3].data), 1e-9) << trial;
    ASSERT_EQ(KDL::ChainFdSolver_RNE(theirs, to_kdl(chain.gravity()))
                  .CartToJnt(arrays[0], arrays[1], arrays[2], KDL::Wrenches(n), arrays[3]),
              0);
    EXPECT_LT(distance(acceleration_at(body, arrays[0].data, arrays[1].data, arrays[2].data),
                       arrays[3].data),
              1e-9)
        << trial;
  }
}

}  // namespace test
