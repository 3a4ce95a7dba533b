// The arms that version 0.2.0 saved (data/release_0_2/make.cpp).

#include <ilr/regression/model/model_state.hpp>

#include "support/arm_models.hpp"

namespace test {

std::string saved_by_0_2(const std::string& file) { return fixture("release_0_2/" + file); }

void expect_all_recorded_results(const ilr::Predictor<>& predictor, const std::string& name) {
  const RowMatrix recorded = ilr::read_table(saved_by_0_2(name + ".csv")).values;
  const Index m = predictor.inputs();
  const Index d = predictor.outputs();
  auto out = predictor.make_output(ilr::Want::stddev | ilr::Want::jacobian);
  RowMatrix found(1, recorded.cols());
  for (Index i = 0; i < recorded.rows(); ++i) {
    ASSERT_EQ(predictor.log_density(recorded.row(i).head(m), recorded.row(i).segment(m, d), out),
              ilr::Status::ok);
    found << recorded.row(i).head(m + d), out.mean.transpose(), out.stddev.transpose(),
        out.familiarity, out.trust, out.log_density, out.jacobian.reshaped().transpose();
    for (Index j = m + d; j < recorded.cols(); ++j) {
      // Mixtures are computed in `float`, and each instruction set rounds in its own way.
      const bool is_stddev = j >= m + 2 * d && j < m + 3 * d;
      const double scale = std::abs(recorded(i, j)) + (is_stddev ? 0 : 1);
      EXPECT_NEAR(found(0, j), recorded(i, j), 1e-4 * scale) << "row " << i << ", column " << j;
    }
  }
}

class ArmOf02 : public testing::TestWithParam<std::string> {
 public:
  [[nodiscard]] std::string path() const { return saved_by_0_2(GetParam() + ".ilr"); }
};

TEST_P(ArmOf02, PredictsAsItDidAlsoWhenSavedAgain) {
  const Scratch scratch;
  for (const ilr::Kernel kernel : {ilr::Kernel::portable, ilr::fastest_kernel()}) {
    expect_all_recorded_results(ilr::load_predictor(path(), {1e-6, kernel}), GetParam());
  }
  Model::load(path()).save(scratch / "again");
  expect_all_recorded_results(Model::load(scratch / "again").predictor(), GetParam());
}

TEST_P(ArmOf02, LearnsAHeavierTool) {
  Model model = Model::load(path());
  const double rows = model.rows();
  const Problem later = as_problem(ilr::read_table(saved_by_0_2(GetParam() + "_later.csv")).values);
  const double stale = mse(model, later);
  model.set_options(with_memory(200));
  EXPECT_EQ(feed(model, later, 100), 0);
  EXPECT_GT(model.rows(), rows);
  EXPECT_LT(mse(model, later), stale / 4);
}

INSTANTIATE_TEST_SUITE_P(Released, ArmOf02,
                         testing::Values("fresh", "updated", "static_friction", "without_physics"));

TEST(ArmsOf02, TheExportedOnePredictsAsItDidAlsoWhenSavedAgain) {
  const Scratch scratch;
  const auto predictor = ilr::load_predictor(saved_by_0_2("exported.ilr"));
  expect_all_recorded_results(predictor, "exported");
  predictor.save(scratch / "again");
  expect_all_recorded_results(ilr::load_predictor(scratch / "again"), "exported");
  EXPECT_ERROR(Model::load(saved_by_0_2("exported.ilr")), "only a predictor");
}

TEST(ArmsOf02, HoldWhatTheyAreMeantToCover) {
  using ilr::detail::Access;
  const Model fresh = Model::load(saved_by_0_2("fresh.ilr"));
  EXPECT_TRUE(Access::state(fresh).arm && !Access::state(fresh).experience.change.started());
  const Model updated = Model::load(saved_by_0_2("updated.ilr"));
  EXPECT_TRUE(Access::state(updated).arm && Access::state(updated).experience.change.started());
  const Model sticking = Model::load(saved_by_0_2("static_friction.ilr"));
  EXPECT_FALSE(Access::state(sticking).arm->legacy->joints[0].friction.components.empty());
  EXPECT_EQ(Model::load(saved_by_0_2("without_physics.ilr")).structure(), ilr::Structure::none);
  const auto exported = ilr::load_predictor(saved_by_0_2("exported.ilr"));
  EXPECT_TRUE(exported.has_arm() && Access::tables(exported).narrow);
}

}  // namespace test
