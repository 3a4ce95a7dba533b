#include <ilr/predict/arm_tables.hpp>

#include "support/chains.hpp"
#include "support/kernels.hpp"

namespace test {

/// An arm with every kind of joint and term, and a dense doubt.
ilr::detail::ArmModel random_arm(int joints, Random& random) {
  namespace detail = ilr::detail;
  const ilr::Chain chain = random_chain(joints, 0.3, random);
  const detail::AlignedChain aligned(chain.links(), chain.gravity());
  const auto numbers = [&](Index count) {
    const Vec values = random.normal(count, 1);
    return std::vector<double>(values.data(), values.data() + count);
  };
  detail::ArmModel arm{{aligned.geometry, numbers(joints), numbers(joints), numbers(joints), 1.5},
                       numbers(joints * detail::link_parameters),
                       {}};
  for (int j = 0; j < joints; ++j) {
    detail::ArmModel::Joint& joint = arm.joints.emplace_back();
    for (auto left = random.below(detail::most_joint_terms + 1); left > 0; --left) {
      const auto input = [&] { return static_cast<int>(random.below(Index{3} * joints)); };
      const std::vector<double> gains = numbers(3);
      joint.terms.push_back({static_cast<detail::JointTerm::Shape>(left % 4), input(),
                             10 * gains[0], gains[1], input(), gains[2]});
    }
    const Index terms = detail::size_of(joint.terms);
    joint.weights = numbers(terms);
    joint.doubt = numbers(detail::triangle(detail::column_count(j, joints, terms, true)));
    joint.friction = {1, 0.3, {0.5, 20, 3}, {}};
    for (int left = 7 * (j + joints) % 20; left > 0; --left) {
      joint.friction.components.push_back({random.uniform(), random.normal(3, 1),
                                           random.normal(3, 3), numbers(1)[0],
                                           random.normal(3, 1)});
    }
    joint.spread = random.uniform(0.1, 10);
  }
  return arm;
}

TEST_P(EachKernel, AnArmsTorqueAndDoubtAreThoseOfThePlainModel) {
  Random random(1);
  for (const int joints : {1, 2, 3, 4, 5, 7, 9, 16}) {
    const auto arm = std::make_shared<const ilr::detail::ArmModel>(random_arm(joints, random));
    const ilr::detail::ArmTables tables(arm);
    // The largest is beyond what `float` holds.
    for (const double size : {0.0, 1e-20, 0.1, 1.0, 30.0, 1e12}) {
      const Vec x = size * random.normal(Index{3} * joints, 1);
      Mat plain(joints, 2);
      Mat fast(joints, 3);
      arm->write_torques(x.data(), &plain(0, 0));
      arm->write_variances(x.data(), &plain(0, 1));
      tables.write(GetParam(), x.data(), &fast(0, 0), &fast(0, 1));
      tables.write(GetParam(), x.data(), &fast(0, 2), nullptr);
      EXPECT_LT(distance(fast.col(0), plain.col(0)), 1e-12 * (1 + plain.col(0).norm()))
          << joints << ' ' << size;
      EXPECT_LT(distance(fast.col(1).cwiseQuotient(plain.col(1)), Vec::Ones(joints)), 1e-4)
          << joints << ' ' << size;
      EXPECT_EQ(fast.col(2), fast.col(0));
    }
  }
}

}  // namespace test
