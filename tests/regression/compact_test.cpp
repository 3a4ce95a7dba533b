#include <ilr/regression/validate/compact.hpp>

#include "support/support.hpp"

namespace test {

TEST(Compact, LabelsOfAnySizeComeBack) {
  for (const int largest : {255, 256, 65535, 65536, 1000000}) {
    ilr::detail::CompactLabels labels;
    labels.assign({3, largest});
    EXPECT_EQ(labels[0], 3);
    EXPECT_EQ(labels[1], largest);
  }
}

TEST(Compact, MomentsComeBack) {
  const Mat scatter = ilr::detail::outer_product(Random(1).normal(3, 3));
  const ilr::detail::PackedMoments packed(
      {ilr::Moments<Dynamic>(3), {2.5, vec({1, 2, 3}), scatter}});
  const auto list = packed.unpacked();
  ASSERT_EQ(list.size(), 2U);
  EXPECT_EQ(list[1].weight(), 2.5);
  EXPECT_EQ(list[1].mean(), vec({1, 2, 3}));
  EXPECT_EQ(list[1].scatter(), scatter);
}

}  // namespace test
