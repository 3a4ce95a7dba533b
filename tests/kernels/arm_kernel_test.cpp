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
    component[Layout::weight] = random.uniform(0, 100);
  }
  return friction;
}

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
                       {},
                       {std::vector<double>(joints, 1), std::vector<double>(joints, 0.7),
                        std::vector<double>(joints, 3)},
                       true};
  for (int j = 0; j < joints; ++j) {
    detail::ArmModel::Joint& joint = arm.joints.emplace_back();
    for (auto left = random.below(detail::most_joint_terms - detail::friction_columns + 1);
         left > 0; --left) {
      const auto input = [&] { return static_cast<int>(random.below(Index{3} * joints)); };
      const std::vector<double> gains = numbers(3);
      joint.terms.push_back({static_cast<detail::JointTerm::Shape>(left % 4), input(),
                             10 * gains[0], gains[1], input(), gains[2]});
    }
    const Index terms = detail::size_of(joint.terms);
    joint.weights = numbers(terms);
    joint.doubt = numbers(
        detail::triangle(detail::column_count(j, joints, detail::friction_columns + terms, true)));
    joint.guessing = random_friction(7 * (j + joints) % 20, random);
    joint.remembering = random_friction(11 * (j + joints) % 35, random);
    joint.spread = random.uniform(0.1, 10);
  }
  return arm;
}

Vec torques_of(const ilr::detail::JointValues& values, int joints) {
  return Eigen::Map<const Vec>(values.data(), joints);
}

void expect_plain_results(const ilr::detail::ArmTables& tables, ilr::Kernel kernel,
                          const ilr::detail::ArmQuery& query) {
  const int joints = tables.model().mechanism.joints();
  Mat plain(joints, 2);
  tables.model().write_torques(query, &plain(0, 0));
  tables.model().write_variances(query, &plain(0, 1));
  std::array<ilr::detail::JointValues, 2> fast{};
  Mat variances(joints, 2);
  tables.write(kernel, query, &fast[0], &variances(0, 0));
  tables.write(kernel, query, &fast[1], nullptr);
  tables.write(kernel, query, nullptr, &variances(0, 1));
  const Vec torques = torques_of(fast[0], joints);
  // The joints' mixtures, whose torques are about 1, are computed in `float`.
  EXPECT_LT(distance(torques, plain.col(0)), 1e-5 + 1e-12 * plain.col(0).norm());
  EXPECT_LT(distance(variances.col(0).cwiseQuotient(plain.col(1)), Vec::Ones(joints)), 1e-4);
  EXPECT_EQ(torques_of(fast[1], joints), torques);
  EXPECT_EQ(variances.col(1), variances.col(0));
  for (int j = 0; j < joints; ++j) {
    if (tables.model().joints[j].friction(query.states != nullptr).mixture.components.empty()) {
      EXPECT_NEAR(torques[j], plain(j, 0), 1e-12 * (1 + plain.col(0).norm())) << j;
    }
  }
}

TEST_P(EachKernel, AnArmsTorqueAndDoubtAreThoseOfThePlainModel) {
  Random random(1);
  for (const int joints : {1, 2, 3, 4, 5, 7, 9, 16}) {
    const ilr::detail::ArmTables tables(
        std::make_shared<const ilr::detail::ArmModel>(random_arm(joints, random)));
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

TEST_P(EachKernel, AnArmGivesABatchExactlyWhatItGivesSingleQueries) {
  Random random(2);
  for (const int joints : {1, 3, 7, 16}) {
    const ilr::detail::ArmTables tables(
        std::make_shared<const ilr::detail::ArmModel>(random_arm(joints, random)));
    constexpr int count = 21;
    Mat x = random.normal(Index{3} * joints, count);
    x.col(5) *= 1e12;
    std::array<ilr::detail::JointValues, count> values{};
    std::array<const double*, count> inputs{};
    std::array<double*, count> outputs{};
    for (int q = 0; q < count; ++q) {
      inputs[q] = &x(0, q);
      outputs[q] = values[q].data();
    }
    tables.write(GetParam(), count, inputs, outputs);
    for (int q = 0; q < count; ++q) {
      ilr::detail::JointValues single{};
      tables.write(GetParam(), {inputs[q]}, &single, nullptr);
      EXPECT_EQ(distance(torques_of(values[q], joints), torques_of(single, joints)), 0)
          << joints << ' ' << q;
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
