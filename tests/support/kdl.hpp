#pragma once

#include <ilr/arm/chain.hpp>
#include <kdl/chain.hpp>

namespace test {

inline KDL::Vector to_kdl(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

inline KDL::Chain kdl_chain_of(const ilr::Chain& chain) {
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

}  // namespace test
