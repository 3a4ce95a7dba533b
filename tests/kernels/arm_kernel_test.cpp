#include <ilr/arm/identify/sums.hpp>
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
    // A fit leaves the position out like this.
    joint.friction.gains.x() *= j % 2;
    for (auto& component : joint.friction.components) {
      component.centre.x() *= j % 2;
      component.whitening.col(0) *= j % 2 == 0 ? 1e30 : 1;
    }
    joint.spread = random.uniform(0.1, 10);
  }
  return arm;
}

/// The torques and the steps.
Mat as_columns(const ilr::detail::ArmValues& values, int joints) {
  Mat columns(joints, 2);
  std::copy_n(values.torques, joints, &columns(0, 0));
  std::copy_n(values.steps, joints, &columns(0, 1));
  return columns;
}

TEST_P(EachKernel, AnArmsTorqueAndDoubtAreThoseOfThePlainModel) {
  Random random(1);
  for (const int joints : {1, 2, 3, 4, 5, 7, 9, 16}) {
    const auto arm = std::make_shared<const ilr::detail::ArmModel>(random_arm(joints, random));
    const ilr::detail::ArmTables tables(arm);
    // The largest is beyond what `float` holds.
    for (const double size : {0.0, 1e-20, 0.1, 1.0, 30.0, 1e12}) {
      const Vec x = size * random.normal(Index{3} * joints, 1);
      Mat plain(joints, 3);
      arm->write_torques(x.data(), &plain(0, 0));
      arm->write_variances(x.data(), &plain(0, 1));
      for (int j = 0; j < joints; ++j) {
        plain(j, 2) = arm->steps_of(j, x.data());
      }
      std::array<ilr::detail::ArmValues, 2> fast{};
      Mat variances(joints, 2);
      tables.write(GetParam(), x.data(), &fast[0], &variances(0, 0));
      tables.write(GetParam(), x.data(), &fast[1], nullptr);
      tables.write(GetParam(), x.data(), nullptr, &variances(0, 1));
      const Mat values = as_columns(fast[0], joints);
      EXPECT_LT(distance(values.col(0), plain.col(0)), 1e-12 * (1 + plain.col(0).norm()))
          << joints << ' ' << size;
      EXPECT_LT(distance(values.col(1), plain.col(2)), 1e-12 * (1 + plain.col(2).norm()))
          << joints << ' ' << size;
      EXPECT_LT(distance(variances.col(0).cwiseQuotient(plain.col(1)), Vec::Ones(joints)), 1e-4)
          << joints << ' ' << size;
      EXPECT_EQ(as_columns(fast[1], joints), values);
      EXPECT_EQ(variances.col(1), variances.col(0));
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
    std::array<ilr::detail::ArmValues, count> values{};
    std::array<const double*, count> inputs{};
    std::array<ilr::detail::ArmValues*, count> outputs{};
    for (int q = 0; q < count; ++q) {
      inputs[q] = &x(0, q);
      outputs[q] = &values[q];
    }
    tables.write(GetParam(), count, inputs, outputs);
    for (int q = 0; q < count; ++q) {
      ilr::detail::ArmValues single{};
      tables.write(GetParam(), inputs[q], &single, nullptr);
      EXPECT_EQ(distance(as_columns(values[q], joints), as_columns(single, joints)), 0)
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
