#include <Eigen/Cholesky>
#include <atomic>
#include <ilr/core/linear_algebra.hpp>
#include <ilr/core/monomials.hpp>
#include <ilr/core/parallel.hpp>

#include "support/support.hpp"

namespace test {

TEST(LinearAlgebra, FactorsAgreeWithEigen) {
  Random random(1);
  const Mat root = random.normal(7, 9);
  Vec v = random.normal(7, 1);
  const Mat matrix = root.lazyProduct(root.transpose());
  const Eigen::MatrixXd updated = matrix + v.lazyProduct(v.transpose());
  Mat factor = ilr::detail::outer_product(root);
  ASSERT_TRUE(ilr::detail::cholesky_in_place(factor));
  EXPECT_LT(distance(ilr::detail::inverse_from(factor).lazyProduct(matrix), Mat::Identity(7, 7)),
            1e-10);
  Mat solution = ilr::detail::solved(factor, root);
  ilr::detail::solve_lower_transposed(factor, solution);
  EXPECT_LT(distance(matrix.lazyProduct(solution), root), 1e-10);
  ilr::detail::rank_one_update(factor, v);
  EXPECT_LT(distance(factor, Eigen::MatrixXd(updated.llt().matrixL())), 1e-12);
}

TEST(Monomials, AreAllProductsUpToTheDegree) {
  Vec values = vec({2, 3, 0, 0, 0, 0, 0, 0, 0});
  const ilr::detail::Monomials monomials(2, 3);
  ASSERT_EQ(monomials.size(), 9);
  monomials.expand(values.data());
  EXPECT_EQ(values, vec({2, 3, 4, 6, 9, 8, 12, 18, 27}));
}

TEST(RandomNumbers, FollowThePublishedSplitMix64Sequence) {
  Random random(1234567);
  EXPECT_EQ(random.bits(), 6457827717110365317U);
  EXPECT_EQ(random.bits(), 3203168211198807973U);
}

TEST(ParallelFor, RunsEachTaskOnceAndPassesOnErrors) {
  std::atomic<Index> sum{0};
  ilr::detail::parallel_for(100, 4, [&](Index i) { sum += i; });
  EXPECT_EQ(sum, 4950);
  EXPECT_ERROR(
      ilr::detail::parallel_for(100, 4, [](Index i) { ilr::detail::require(i != 50, "fifty"); }),
      "fifty");
}

}  // namespace test
