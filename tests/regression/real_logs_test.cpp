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
  EXPECT_LT(score("barrett-published", with_preset(ilr::Preset::paper)).mse, 0.0038);
}

TEST_F(RealLogs, DefaultIsAccurateOnKnownMotion) {
  EXPECT_LT(score("sarcos-interleaved").mse, 0.96);
  const Task task = load_task("barrett-published");
  const Model model = fitted(training(task));
  EXPECT_LT(mse(model, testing(task)), 0.00049);
  // Row 0 is a start-up transient, which could hide a loss on all the others.
  const RowMatrix rest = task.test.bottomRows(task.test.rows() - 1);
  EXPECT_LT(mse(model, {task.x(rest), task.y(rest)}), 0.00045);
}

TEST_F(RealLogs, DefaultIsAccurateAndHonestOnNewMotion) {
  for (const auto& [name, most] :
       {std::pair("sarcos-blocks", 1.58), std::pair("sarcos-future", 5.15),
        std::pair("barrett-future", 0.24), std::pair("kuka-recordings", 4.3)}) {
    const ilr::Score result = score(name);
    EXPECT_LT(result.mse, most) << name;
    EXPECT_NEAR(result.coverage, 0.94, 0.04) << name;
  }
  const ilr::Score ur10 = score("ur10-future");
  EXPECT_LT(ur10.mse, 42);
  EXPECT_GT(ur10.coverage, 0.9);
}

/// Other ways to learn sarcos-blocks, against the batch fit at the same ceiling.
class BatchFit {
 public:
  explicit BatchFit(int ceiling) : options_(with_preset(ilr::Preset::standard, ceiling)) {}

  /// The test MSE of `learn`, over that of the batch fit.
  double ratio(const char* name, const std::function<void(Model&, const Problem&)>& learn) const {
    Model model(options_);
    learn(model, RealLogs::training(task_));
    const double result = mse(model, RealLogs::testing(task_)) / error_;
    std::cout << name << ": " << result << " times the batch fit's MSE\n";
    return result;
  }

 private:
  ilr::RegressorOptions options_;
  Task task_ = load_task("sarcos-blocks");
  double error_ = mse(fitted(RealLogs::training(task_), options_), RealLogs::testing(task_));
};

TEST_F(RealLogs, SequentialAndStochasticFitsComeCloseToTheBatchFit) {
  const BatchFit batch(0);
  EXPECT_LT(batch.ratio("batches of 1,000", [](Model& m, const Problem& p) { feed(m, p, 1000); }),
            1.26);
  EXPECT_LT(
      batch.ratio("stochastic", [](Model& m, const Problem& p) { m.fit_stream(source_of(p)); }),
      1.15);
}

TEST_F(RealLogs, OneRowAtATimeComesCloseToTheBatchFit) {
  // Each call visits every component, so the default ceiling would take minutes.
  EXPECT_LT(BatchFit(1000).ratio("single rows", [](Model& m, const Problem& p) { feed(m, p, 1); }),
            1.24);
}

}  // namespace test
