#include "programs/mixed_flags.hpp"

#include <ilr/io/table.hpp>

#include "support/support.hpp"

namespace test {

TEST(MixedFlags, APredictorFromANativeBuildIsUsedAndDestroyedHere) {
  const RowMatrix expected = ilr::read_table(fixture("format_1.csv")).values;
  Made made = make_natively(fixture("format_1.ilr"));
  ASSERT_EQ(made.fixed.predict(expected.row(0).head(2), made.fixed_out), ilr::Status::ok);
  ASSERT_EQ(made.dynamic.predict(expected.row(0).head(2), made.dynamic_out), ilr::Status::ok);
  EXPECT_NEAR(made.fixed_out.mean[1], expected(0, 3), 1e-4);
  EXPECT_NEAR(made.dynamic_out.mean[1], expected(0, 3), 1e-4);
}

TEST(MixedFlags, FastMathWithoutExceptionsPredictsAndRefusesNan) {
  const RowMatrix expected = ilr::read_table(fixture("format_1.csv")).values;
  const std::string path = fixture("format_1.ilr");
  double mean = 0;
  for (Index n = 0; n < expected.rows(); ++n) {
    ASSERT_EQ(predict_in_a_strict_build(path, expected(n, 0), expected(n, 1), mean),
              ilr::Status::ok);
    EXPECT_NEAR(mean, expected(n, 2), 1e-4);
  }
  EXPECT_EQ(predict_in_a_strict_build(path, 0, NAN, mean), ilr::Status::non_finite_input);
  EXPECT_EQ(predict_in_a_strict_build(path, INFINITY, 0, mean), ilr::Status::non_finite_input);
  EXPECT_EQ(predict_in_a_strict_build(path + ".none", 0, 0, mean), ilr::Status::empty_model);
}

}  // namespace test
