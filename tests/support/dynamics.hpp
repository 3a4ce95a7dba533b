#pragma once

#include <ilr/arm/dynamics.hpp>

#include "support/chains.hpp"
#include "support/support.hpp"

namespace test {

/// The chain with this inertia in each rotor, and no friction.
inline ilr::detail::PossibleArm possible_arm_of(const ilr::Chain& chain, double rotor = 0) {
  const ilr::detail::AlignedChain aligned(chain.links(), chain.gravity());
  const std::vector<double> ones(chain.joints(), 1);
  return {{aligned.geometry, std::vector<double>(chain.joints()), ones, ones},
          {aligned.parameters.begin(), aligned.parameters.end()},
          {ones.size(), {0, rotor}}};
}

inline ilr::Dynamics<> dynamics_of(const ilr::detail::PossibleArm& arm) {
  return ilr::Dynamics<>(std::make_shared<const ilr::detail::PossibleArm>(arm));
}

inline Mat mass_at(const ilr::Dynamics<>& body, const Vec& q) {
  Mat mass = Mat::Constant(q.size(), q.size(), NAN);
  EXPECT_EQ(body.mass_matrix(q, mass), ilr::Status::ok);
  return mass;
}

inline Vec gravity_at(const ilr::Dynamics<>& body, const Vec& q) {
  Vec torque = Vec::Constant(q.size(), NAN);
  EXPECT_EQ(body.gravity(q, torque), ilr::Status::ok);
  return torque;
}

inline Vec acceleration_at(const ilr::Dynamics<>& body, const Vec& q, const Vec& qd,
                           const Vec& torque) {
  Vec qdd = Vec::Constant(q.size(), NAN);
  EXPECT_EQ(body.forward(q, qd, torque, qdd), ilr::Status::ok);
  return qdd;
}

/// At the poses that start these rows, and at as many random ones.
inline void expect_positive_definite(const ilr::Dynamics<>& body, const RowMatrix& rows) {
  Random random(1);
  ASSERT_FALSE(body.empty());
  for (Index i = 0; i < 2 * rows.rows(); ++i) {
    Mat mass = mass_at(body, i < rows.rows() ? Vec(rows.row(i).head(body.joints()))
                                             : Vec(3 * random.normal(body.joints(), 1)));
    ASSERT_EQ(distance(mass, mass.transpose()), 0);
    ASSERT_TRUE(ilr::detail::cholesky_in_place(mass)) << i;
  }
}

}  // namespace test
