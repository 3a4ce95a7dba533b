#include <kdl/chainidsolver_recursive_newton_euler.hpp>

#include "support/chains.hpp"
#include "support/support.hpp"

namespace test {

KDL::Vector to_kdl(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

KDL::Chain kdl_chain_of(const ilr::Chain& chain) {
  KDL::Chain result;
  for (const ilr::Link& link : chain.links()) {
    const Eigen::Matrix3d& r = link.rotation;
    const Eigen::Matrix3d& i = link.inertia;
    // KDL gives a joint in the frame of the link before it.
    result.addSegment(KDL::Segment(
        KDL::Joint(
            to_kdl(link.origin), to_kdl(r * link.axis),
            link.type == ilr::JointType::prismatic ? KDL::Joint::TransAxis : KDL::Joint::RotAxis),
        {{to_kdl(r.col(0)), to_kdl(r.col(1)), to_kdl(r.col(2))}, to_kdl(link.origin)},
        KDL::RigidBodyInertia(
            link.mass, to_kdl(link.centre_of_mass),
            KDL::RotationalInertia(i(0, 0), i(1, 1), i(2, 2), i(0, 1), i(0, 2), i(1, 2)))));
  }
  return result;
}

TEST(Chain, HasTheTorqueOfOrocosKdl) {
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
  }
}

}  // namespace test
