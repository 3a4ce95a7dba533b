#include <ilr/arm/doubt_basis.hpp>
#include <ilr/arm/identify/sums.hpp>
#include <ilr/predict/arm_tables.hpp>

#include "support/chains.hpp"
#include "support/kernels.hpp"

namespace test {

ilr::detail::JointFriction random_friction(int components, Random& random) {
  using Layout = ilr::detail::JointMixtureLayout;
  const auto fill = [&](auto& numbers, double size) {
    std::generate(numbers.begin(), numbers.end(), [&] { return size * random.normal(); });
  };
  ilr::detail::JointFriction friction{random.uniform(0.01, 0.1), random.uniform(1, 10), {}, {}};
  fill(friction.weights, 1);
  fill(friction.mixture.origin, 1);
  fill(friction.mixture.gains, 0.3);
  friction.mixture.unit = 2;
  friction.mixture.components.resize(components);
  for (auto& component : friction.mixture.components) {
    fill(component, 0.3);
    component[Layout::weight] = static_cast<float>(random.uniform(0, 100));
  }
  return friction;
}

/// Of a covariance of joint `j`'s unknowns, whose directions differ in size by `range`.
Mat random_root(const ilr::detail::ArmModel& arm, int j, double range, Random& random) {
  namespace detail = ilr::detail;
  const Index size =
      detail::column_count(j, arm.mechanism.joints(),
                           detail::friction_columns + detail::size_of(arm.joints[j].terms), true);
  const Vec sizes = Vec::LinSpaced(size, 0, -std::log(range)).array().exp();
  return sizes.asDiagonal() * random.normal(size, size);
}

/// An arm with every kind of joint and term, and a dense doubt. Its terms read `anywhere`, or else
/// only their own joint's inputs and its neighbours', as a fit's do.
ilr::detail::ArmModel random_arm(int joints, Random& random, bool anywhere = false) {
  namespace detail = ilr::detail;
  const ilr::Chain chain = random_chain(joints, 0.3, random);
  const detail::AlignedChain aligned(chain.links(), chain.gravity());
  const auto numbers = [&](Index count) {
    const Vec values = random.normal(count, 1);
    return std::vector<double>(values.data(), values.data() + count);
  };
  detail::ArmModel arm{{aligned.geometry, numbers(joints), numbers(joints), numbers(joints), 1.5},
                       numbers(joints * detail::link_parameters),
                       {},
                       {std::vector<double>(joints, 1), std::vector<double>(joints, 0.7),
                        std::vector<double>(joints, 3)},
                       true};
  const detail::DoubtBasis basis(arm.mechanism, arm.links);
  for (int j = 0; j < joints; ++j) {
    detail::ArmModel::Joint& joint = arm.joints.emplace_back();
    for (auto left = random.below(detail::most_joint_terms - detail::friction_columns + 1);
         left > 0; --left) {
      const auto input = [&](Index kind) {
        const Index near = j + kind % 3 * joints + kind % 5 % 3 - 1;
        return static_cast<int>(anywhere ? random.below(Index{3} * joints)
                                         : std::clamp<Index>(near, 0, 3 * joints - 1));
      };
      const std::vector<double> gains = numbers(3);
      joint.terms.push_back({static_cast<detail::JointTerm::Shape>(left % 4), input(left),
                             10 * gains[0], gains[1], input(left / 2), gains[2]});
    }
    const Index terms = detail::size_of(joint.terms);
    joint.weights = numbers(terms);
    joint.guessing = random_friction(7 * (j + joints) % 20, random);
    joint.remembering = random_friction(11 * (j + joints) % 35, random);
    joint.spread = random.uniform(0.1, 10);
    joint.doubt = basis.doubt_of(j, random_root(arm, j, 100, random), joint.spread);
  }
  return arm;
}

Vec torques_of(const ilr::detail::JointValues& values, int joints) {
  return Eigen::Map<const Vec>(values.data(), joints);
}

void expect_plain_results(const ilr::detail::ArmTables& tables, ilr::Kernel kernel,
                          const ilr::detail::ArmQuery& query) {
  const int joints = tables.model().mechanism.joints();
  Mat plain(joints, 3);
  tables.model().write_torques(query, &plain(0, 0));
  tables.model().write_torques({query.x}, &plain(0, 1));
  tables.model().write_doubts(query, &plain(0, 2));
  ilr::detail::ArmAnswer all{};
  ilr::detail::ArmAnswer least{};
  tables.write(kernel, query, all, true, ilr::detail::DoubtRange());
  tables.write(kernel, query, least);
  const Vec torques = torques_of(all.torques, joints);
  // The joints' mixtures, whose torques are about 1, are computed in `float`.
  const double rounding = 1e-5 + 1e-12 * plain.col(0).norm();
  EXPECT_LT(distance(torques, plain.col(0)), rounding);
  EXPECT_LT(distance(torques_of(all.guessed, joints), plain.col(1)), rounding);
  EXPECT_LT(distance(torques_of(all.doubts, joints).cwiseQuotient(plain.col(2)), Vec::Ones(joints)),
            1e-4);
  EXPECT_EQ(torques_of(least.torques, joints), torques);
  for (int j = 0; j < joints; ++j) {
    if (tables.model().joints[j].friction(query.states != nullptr).mixture.components.empty()) {
      EXPECT_NEAR(torques[j], plain(j, 0), 1e-12 * (1 + plain.col(0).norm())) << j;
    }
  }
}

TEST_P(EachKernel, AnArmsTorqueAndDoubtAreThoseOfThePlainModel) {
  Random random(1);
  for (const int joints : {1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 16}) {
    const ilr::detail::ArmTables tables(std::make_shared<const ilr::detail::ArmModel>(
        random_arm(joints, random, joints < 4 || joints == 11)));
    // With terms that read anywhere, a long arm has too many kinds for the kernel.
    EXPECT_EQ(tables.fits_kernels(), joints != 11) << joints;
    // The largest is beyond what `float` holds.
    for (const double size : {0.0, 1e-20, 0.1, 1.0, 30.0, 1e12}) {
      SCOPED_TRACE(testing::Message() << joints << ' ' << size);
      const Vec x = size * random.normal(Index{3} * joints, 1);
      ilr::detail::StateRow states{};
      std::generate(states.begin(), states.end(), [&] { return random.uniform(-1, 1); });
      expect_plain_results(tables, GetParam(), {x.data()});
      expect_plain_results(tables, GetParam(), {x.data(), states.data()});
    }
  }
}

TEST_P(EachKernel, WithinARangeTheLargestDoubtIsExactThoughOthersAreCutShort) {
  namespace detail = ilr::detail;
  Random random(2);
  const detail::ArmTables tables(std::make_shared<const detail::ArmModel>(random_arm(7, random)));
  int cut_short = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const Vec x = random.normal(21, 1);
    detail::ArmAnswer exact{};
    detail::ArmAnswer bounded{};
    tables.write(GetParam(), {x.data()}, exact, false, detail::DoubtRange());
    const double largest = torques_of(exact.doubts, 7).maxCoeff();
    const auto least = static_cast<float>(largest * std::exp(random.uniform(-3, 2)));
    tables.write(GetParam(), {x.data()}, bounded, false, detail::DoubtRange{least, 4 * least});
    EXPECT_EQ(std::clamp<double>(torques_of(bounded.doubts, 7).maxCoeff(), least, 4 * least),
              std::clamp<double>(largest, least, 4 * least));
    cut_short += largest < least && bounded.doubts != exact.doubts ? 1 : 0;
  }
  EXPECT_GT(cut_short, 50);
}

TEST(DoubtBasis, LeavesColumnsOutAndLosesNothing) {
  namespace detail = ilr::detail;
  Random random(4);
  for (const auto& [joints, weight] : {std::pair(1, 1.0), std::pair(4, 1e9), std::pair(7, 1e-3)}) {
    detail::ArmModel arm = random_arm(joints, random);
    std::for_each(arm.links.begin(), arm.links.end(), [w = weight](double& p) { p *= w; });
    const detail::DoubtBasis basis(arm.mechanism, arm.links);
    for (int j = 0; j < joints; ++j) {
      const Mat root = random_root(arm, j, 1e4, random);
      const detail::JointDoubt doubt = basis.doubt_of(j, root, 3);
      // Three parameters of each link, two corrections of the first frame, and the gain.
      EXPECT_LE(detail::size_of(doubt.columns), root.cols() - 3 * (joints - j) - 3);
      for (const double size : {0.1, 1.0, 10.0}) {
        const Vec x = size * random.normal(Index{3} * joints, 1);
        const detail::ArmColumns columns(arm.mechanism, x.data(), arm.links.data());
        Vec all = random.normal(root.cols(), 1);
        Vec without_gain = all;
        columns.write(j, arm.joints[j].terms, &all[detail::friction_columns]);
        columns.write(j, arm.joints[j].terms, 1, &without_gain[detail::friction_columns]);
        EXPECT_NEAR(9 * doubt.at(without_gain.data()) / (root * all).squaredNorm(), 1, 1e-5)
            << joints << ' ' << j << ' ' << size;
      }
    }
  }
}

TEST_P(EachKernel, FrictionStatesFollowAMotionAsThePlainOnesDo) {
  namespace detail = ilr::detail;
  Random random(5);
  for (const int joints : {1, 3, 7, 9, 16}) {
    const std::vector<double> ones(joints, 1);
    const detail::FrictionMemory memory{ones, ones, ones};
    detail::Travel plain;
    std::array<detail::Travel, 2> fast{};
    Vec x = Vec::Zero(Index{3} * joints);
    for (int i = 0; i < 400; ++i) {
      // From standing still to jumps, with rare reversals.
      x.head(joints) += (i % 7 == 0 ? 0 : std::exp(random.uniform(-14, -2))) *
                        (random.normal(joints, 1).array() + (i / 50 % 2 == 0 ? 2 : -2)).matrix();
      memory.follow(plain, x.data(), plain);
      memory.follow(fast[i % 2], x.data(), fast[1 - i % 2], GetParam());
      for (int k = 0; k < detail::state_blocks * joints; ++k) {
        ASSERT_NEAR(fast[1 - i % 2].states[k], plain.states[k], 1e-11) << i << ' ' << k;
      }
    }
  }
}

TEST_P(EachKernel, SumsOfAnArmsColumnsAreThoseOfThePlainColumns) {
  namespace detail = ilr::detail;
  Random random(3);
  // The longest log is summed in two pieces.
  for (const auto& [joints, count] : {std::pair(1, 1), std::pair(3, 301), std::pair(7, 13)}) {
    const detail::ArmModel arm = random_arm(joints, random);
    std::vector<std::vector<detail::JointTerm>> terms;
    terms.reserve(joints);
    for (const auto& joint : arm.joints) {
      terms.push_back(joint.terms);
    }
    const RowMatrix rows = random.normal(count, Index{4} * joints);
    const ilr::RowsView view = rows;
    detail::ColumnSums columns(view, terms, GetParam());
    for (const double* links : {arm.links.data(), static_cast<const double*>(nullptr)}) {
      const detail::ArmSums sums = columns.of(arm.mechanism, links);
      for (int j = 0; j < joints; ++j) {
        ilr::Moments<Dynamic> plain(sums[j].dim());
        Vec row(plain.dim());
        for (Index i = 0; i < count; ++i) {
          detail::ArmColumns(arm.mechanism, &rows(i, 0), links).write(j, terms[j], row.data());
          row[row.size() - 1] = rows(i, 3 * joints + j);
          plain.add(row);
        }
        EXPECT_EQ(sums[j].weight(), count);
        EXPECT_LE(distance(sums[j].mean(), plain.mean()), 1e-11 * plain.mean().norm());
        EXPECT_LE(distance(sums[j].scatter(), plain.scatter()), 1e-12 * plain.scatter().norm());
      }
    }
  }
}

}  // namespace test
