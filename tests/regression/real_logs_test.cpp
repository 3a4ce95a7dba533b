#include "support/models.hpp"
#include "support/tasks.hpp"

namespace test {

/// Guards against regressions on real robot logs, with the first seed. docs/results.md has the
/// table.
class RealLogs : public testing::Test {
 public:
  void SetUp() override {
    if (data_folder().empty()) {
      GTEST_SKIP() << "ILR_DATA_DIR is not set";
    }
  }

  static Problem training(const Task& task) { return {task.x(task.train), task.y(task.train)}; }
  static Problem testing(const Task& task) { return {task.x(task.test), task.y(task.test)}; }
  static ilr::Score score(const std::string& name, const ilr::RegressorOptions& options = {}) {
    const Task task = load_task(name);
    return ilr::score(fitted(training(task), options).predictor(), task.x(task.test),
                      task.y(task.test))
        .overall;
  }
};

TEST_F(RealLogs, PaperPresetRepeatsThePublishedSplits) {
  EXPECT_LT(score("sarcos-published", with_preset(ilr::Preset::paper, 1700)).mse, 0.30);
  EXPECT_LT(score("barrett-published", with_preset(ilr::Preset::paper)).mse, 0.005);
}

TEST_F(RealLogs, DefaultIsAccurateOnKnownMotion) {
  EXPECT_LT(score("sarcos-interleaved").mse, 1.0);
  // The first test row is a start-up artefact, and holds most of the error (docs/results.md).
  Task barrett = load_task("barrett-published");
  const Model model = fitted(training(barrett));
  EXPECT_LT(mse(model, testing(barrett)), 0.01);
  barrett.test = barrett.test.bottomRows(barrett.test.rows() - 1).eval();
  EXPECT_LT(mse(model, testing(barrett)), 0.0005);
}

TEST_F(RealLogs, DefaultIsAccurateAndHonestOnNewMotion) {
  for (const auto& [name, most] :
       {std::pair("sarcos-blocks", 1.58), std::pair("sarcos-future", 5.6),
        std::pair("barrett-future", 0.5), std::pair("kuka-recordings", 9.0)}) {
    const ilr::Score result = score(name);
    EXPECT_LT(result.mse, most) << name;
    EXPECT_NEAR(result.coverage, 0.94, 0.04) << name;
  }
  const ilr::Score ur10 = score("ur10-future");
  EXPECT_LT(ur10.mse, 42);
  EXPECT_GT(ur10.coverage, 0.9);
}

/// The test MSE on sarcos-blocks of another way to learn, over that of the batch fit.
double ratio_to_batch(const char* name, const std::function<void(Model&, const Problem&)>& learn) {
  static const Task task = load_task("sarcos-blocks");
  static const double batch = mse(fitted(RealLogs::training(task)), RealLogs::testing(task));
  Model model;
  learn(model, RealLogs::training(task));
  const double ratio = mse(model, RealLogs::testing(task)) / batch;
  std::cout << name << ": " << ratio << " times the batch fit's MSE\n";
  return ratio;
}

TEST_F(RealLogs, SequentialAndStochasticFitsComeCloseToTheBatchFit) {
  EXPECT_LT(
      ratio_to_batch("batches of 1,000", [](Model& m, const Problem& p) { feed(m, p, 1000); }),
      1.3);
  EXPECT_LT(
      ratio_to_batch("stochastic", [](Model& m, const Problem& p) { m.fit_stream(source_of(p)); }),
      1.15);
}

TEST_F(RealLogs, OneRowAtATimeComesCloseToTheBatchFit) {
  EXPECT_LT(ratio_to_batch("single rows", [](Model& m, const Problem& p) { feed(m, p, 1); }), 1.5);
}

}  // namespace test
