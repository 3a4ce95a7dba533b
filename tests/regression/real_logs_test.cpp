#include <map>

#include "support/arm_models.hpp"
#include "support/dynamics.hpp"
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

/// The MSE on barrett-published: of all rows, and without row 0, a start-up transient that could
/// hide a loss on all the others.
std::pair<double, double> barrett_errors(ilr::Structure structure, std::uint64_t seed = 1,
                                         int max_components = 0) {
  const Task task = load_task("barrett-published");
  ilr::RegressorOptions options = with_structure(structure);
  options.seed = seed;
  options.max_components = max_components;
  const Model model = fitted(RealLogs::training(task), options);
  const RowMatrix rest = task.test.bottomRows(task.test.rows() - 1);
  return {mse(model, RealLogs::testing(task)), mse(model, {task.x(rest), task.y(rest)})};
}

TEST_F(RealLogs, WithoutPhysicsKnownMotionIsAccurate) {
  EXPECT_LT(score("sarcos-interleaved", with_structure(ilr::Structure::none)).mse, 0.96);
  const auto [all, rest] = barrett_errors(ilr::Structure::none);
  EXPECT_LT(all, 0.00049);
  EXPECT_LT(rest, 0.00045);
}

TEST_F(RealLogs, WithoutPhysicsNewMotionIsAccurateAndHonest) {
  for (const auto& [name, most] :
       {std::pair("sarcos-blocks", 1.58), std::pair("sarcos-future", 5.15),
        std::pair("barrett-future", 0.24), std::pair("kuka-recordings", 4.3)}) {
    const ilr::Score result = score(name, with_structure(ilr::Structure::none));
    EXPECT_LT(result.mse, most) << name;
    EXPECT_NEAR(result.coverage, 0.94, 0.04) << name;
  }
}

TEST_F(RealLogs, With6000ComponentsAnArmIsAccurateOnKnownMotion) {
  EXPECT_LT(score("sarcos-interleaved", with_preset(ilr::Preset::standard, 6000)).mse, 0.96);
  const auto [all, rest] = barrett_errors(ilr::Structure::automatic, 1, 6000);
  EXPECT_LT(all, 0.0107);
  EXPECT_LT(rest, 0.0095);
  EXPECT_LT(barrett_errors(ilr::Structure::automatic, 3, 6000).first, 0.017);
}

TEST_F(RealLogs, ByDefaultSevenJointsGet2000ComponentsAndASmallFile) {
  const Scratch scratch;
  const Task task = load_task("sarcos-interleaved");
  Model model = fitted(training(task));
  EXPECT_LT(mse(model, testing(task)), 1.07);
  model.predictor().save(scratch / "small");
  EXPECT_LT(contents(scratch / "small").size(), 3000000);
  feed(model, testing(task), 1000);
  EXPECT_THAT(model.components(), ::testing::AllOf(::testing::Gt(1800), ::testing::Le(2000)));
  EXPECT_LT(barrett_errors(ilr::Structure::automatic).second, 0.0135);
}

TEST_F(RealLogs, DefaultIsAccurateAndHonestOnHeldOutBlocksAndAChangingLog) {
  const ilr::Score blocks = score("sarcos-blocks");
  EXPECT_LT(blocks.mse, 1.45);
  // The error bars are set by new motion, so they are wide between logged stretches.
  EXPECT_GT(blocks.coverage, 0.9);
  EXPECT_LT(blocks.coverage, 0.996);
  const ilr::Score ur10 = score("ur10-future");
  EXPECT_LT(ur10.mse, 42);
  EXPECT_GT(ur10.coverage, 0.9);
}

/// Of `predict` at the log's poses, as qd and qdd go from −1e-4 to 1e-4 of their spreads. It is in
/// the torque's spread.
double largest_change_at_rest(const Model& model, const Problem& log) {
  const auto spreads = [](const RowMatrix& rows) -> Vec {
    return (rows.rowwise() - rows.colwise().mean()).colwise().norm() / std::sqrt(rows.rows());
  };
  const Index n = log.y.cols();
  const auto creeping = [&](double share) {
    RowMatrix x = log.x;
    x.rightCols(2 * n).rowwise() = share * spreads(log.x).tail(2 * n).transpose();
    return predictions(model, x).mean;
  };
  const double change =
      ((creeping(1e-4) - creeping(-1e-4)) * spreads(log.y).cwiseInverse().asDiagonal())
          .cwiseAbs()
          .maxCoeff();
  std::cout << "The largest change at rest is " << change << " spreads\n";
  return change;
}

struct NewMotion {
  const char* task;
  double most_mse;
  double most_coverage;
  double least_coverage;
  double least_log_density;  ///< Error bars that are too wide or too narrow both lower it.
};

std::ostream& operator<<(std::ostream& out, const NewMotion& motion) { return out << motion.task; }

class OnNewMotion : public RealLogs, public testing::WithParamInterface<NewMotion> {};

TEST_P(OnNewMotion, AFitIsAccurateAndHonestAndUpdatesComeClose) {
  const Task task = load_task(GetParam().task);
  const Problem train = training(task);
  const Problem test = testing(task);
  const Model model = fitted(train);
  const ilr::Scores scores = ilr::score(model.predictor(), test.x, test.y);
  const auto out =
      ilr::detail::predict_all_rows(model.predictor(), test.x, ilr::Want::stddev, 1,
                                    ilr::detail::motion_states(model.predictor(), test.x));
  const double wild =
      ((out.mean - test.y).array().abs() > 6 * out.stddev.array()).cast<double>().mean();
  double worst_joint = 1;
  for (const ilr::Score& joint : scores.outputs) {
    worst_joint = std::min(worst_joint, joint.coverage);
  }
  std::cout << GetParam() << ": coverage " << scores.overall.coverage << ", worst joint "
            << worst_joint << ", beyond six deviations " << wild << ", log density "
            << scores.overall.log_density << '\n';
  EXPECT_LT(scores.overall.mse, GetParam().most_mse);
  EXPECT_LT(scores.overall.coverage, GetParam().most_coverage);
  EXPECT_GT(scores.overall.coverage, GetParam().least_coverage);
  EXPECT_GT(scores.overall.log_density, GetParam().least_log_density);
  EXPECT_GT(worst_joint, 0.75);
  EXPECT_LT(wild, 0.005);
  expect_positive_definite(model.predictor().dynamics(), test.x);
  if (std::string(GetParam().task) == "kr300-recordings") {
    EXPECT_LT(largest_change_at_rest(model, train), 0.05);
  }

  if (std::string(GetParam().task).find("recordings") != std::string::npos) {
    const Index quarter = train.x.rows() / 4;
    Model updated = fitted(rows_of(train, 0, quarter));
    EXPECT_EQ(feed(updated, rows_of(train, quarter, train.x.rows() - quarter), 1000), 0);
    const ilr::Score later = ilr::score(updated.predictor(), test.x, test.y).overall;
    std::cout << GetParam() << ": updates have " << later.mse / scores.overall.mse
              << " times the MSE, and coverage " << later.coverage << '\n';
    EXPECT_LT(later.mse, 2 * scores.overall.mse);
    EXPECT_GT(later.coverage, 0.88);
  }
}

INSTANTIATE_TEST_SUITE_P(RealLogs, OnNewMotion,
                         testing::Values(NewMotion{"panda-recordings", 0.16, 0.99, 0.88, -2},
                                         NewMotion{"lwr4-recordings", 0.16, 0.9995, 0.88, -4},
                                         NewMotion{"tx40-recordings", 1.05, 0.999, 0.88, -8},
                                         NewMotion{"dvrk-recordings", 0.0095, 0.99, 0.88, 17},
                                         NewMotion{"ur10e-recordings", 0.125, 0.99, 0.88, 3},
                                         NewMotion{"kr300-recordings", 0.2, 0.995, 0.9, 2},
                                         NewMotion{"kuka-recordings", 0.23, 0.98, 0.9, -1.5},
                                         NewMotion{"barrett-future", 0.105, 0.98, 0.9, 4},
                                         NewMotion{"sarcos-future", 4.8, 0.98, 0.9, -9.34}));

// Many arms fit the one path of this log. A linear model has an MSE of 0.4.
TEST_F(RealLogs, ALogOfOnePathGivesALikeModelOnEachSeed) {
  Vec errors(3);
  for (Index i = 0; i < errors.size(); ++i) {
    ilr::RegressorOptions options;
    options.seed = 1 + 4 * i;
    const ilr::Score result = score("krang-recordings", options);
    errors[i] = result.mse;
    EXPECT_GT(result.coverage, 0.85) << options.seed;
  }
  EXPECT_LT(errors.maxCoeff(), std::min(0.4, 2 * errors.minCoeff())) << errors;
}

TEST_F(RealLogs, APendulumWithRippledAccelerationsGetsPhysics) {
  EXPECT_LT(score("pendulum-recordings").mse, 0.45);
}

TEST_F(RealLogs, APayloadOnTheUr10eIsLearnedForAnotherRecording) {
  const auto log = [](const char* name) {
    return as_problem(ilr::read_table(data_folder() + "/ur10e/" + name).values);
  };
  Model model = fitted(log("train.csv"), with_memory(1000));
  const Problem loaded = log("loaded_1.csv");
  const Problem test = log("loaded_2.csv");
  const double stale = mse(model, test);
  feed(model, rows_of(loaded, 0, 1000), 1000);
  const double early = mse(model, test);
  feed(model, rows_of(loaded, 1000, loaded.x.rows() - 1000), 1000);
  std::cout << "MSE " << stale << ", after 1,000 rows " << early << ", after all "
            << mse(model, test) << '\n';
  EXPECT_LT(early, 0.7);
  EXPECT_LT(mse(model, test), 0.45);
}

TEST_F(RealLogs, AFailedSensorOnTheUr10eTeachesNothing) {
  const Task task = load_task("ur10e-recordings");
  const Model fit = fitted(training(task), with_memory(1000));
  const double before = mse(fit, testing(task));
  const Problem sound = rows_of(training(task), 1000, 1500);
  const RowMatrix limits = sound.y.cwiseAbs().colwise().maxCoeff().replicate(1500, 1) / 2;
  for (const auto& [name, torques] :
       std::map<std::string, RowMatrix>{{"dead", 0 * sound.y},
                                        {"frozen", sound.y.row(0).replicate(1500, 1)},
                                        {"clipped", sound.y.cwiseMin(limits).cwiseMax(-limits)},
                                        {"negated", -sound.y}}) {
    for (const Index size : {25, 1500}) {
      Model model = fit;
      EXPECT_GT(feed(model, {sound.x, torques}, size), 1350) << name;
      EXPECT_FALSE(model.refused_joints().empty()) << name;
      const double ratio = mse(model, testing(task)) / before;
      std::cout << name << ", in batches of " << size << ": " << ratio << " times the MSE\n";
      EXPECT_LT(ratio, 1.2) << name;
    }
  }
}

TEST_F(RealLogs, LeanModelsStayLeanThroughUpdates) {
  for (const char* name : {"panda-recordings", "ur10e-recordings", "kuka-recordings"}) {
    const Task task = load_task(name);
    const Index most = task.train.rows() * 3 / 4;
    const Model fit = fitted(rows_of(training(task), 0, most));
    Model model = fit;
    feed(model, rows_of(training(task), most, task.train.rows() - most), 250);
    const double ratio = mse(model, testing(task)) / mse(fit, testing(task));
    std::cout << name << ": " << fit.components() << " components become " << model.components()
              << ", with " << ratio << " times the MSE\n";
    EXPECT_LE(model.components(), std::max(2 * fit.components(), 64)) << name;
    EXPECT_LT(ratio, 1.15) << name;
  }
}

TEST_F(RealLogs, PandaMayBeLoggedInOtherWays) {
  const Task task = load_task("panda-recordings");
  const auto error_of_log = [&](double angle_unit, const Vec& zeros, const Vec& gains) {
    const auto logged = [&](Problem problem) {
      problem.x *= angle_unit;
      problem.x.leftCols(7).rowwise() += zeros.transpose();
      problem.y *= gains.asDiagonal();
      return problem;
    };
    const Problem test = logged(testing(task));
    const RowMatrix errors = predictions(fitted(logged(training(task))), test.x).mean - test.y;
    const double error = (errors * gains.cwiseInverse().asDiagonal()).array().square().mean();
    std::cout << "MSE in N m squared: " << error << '\n';
    return error;
  };
  EXPECT_LT(error_of_log(180 / M_PI, Vec::Zero(7), Vec::Ones(7)), 0.16) << "degrees";
  EXPECT_LT(error_of_log(1, vec({1, -2, 0.3, 5, -0.7, 3, 100}), Vec::Ones(7)), 0.16)
      << "shifted encoders";
  EXPECT_LT(error_of_log(1, Vec::Zero(7), vec({0.1, -0.08, 0.5, 2, -3, 10, 1.3})), 0.16) << "gains";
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
      1.06);
}

TEST_F(RealLogs, OneRowAtATimeComesCloseToTheBatchFit) {
  // Each call visits every component, so the default ceiling would take minutes.
  EXPECT_LT(BatchFit(1000).ratio("single rows", [](Model& m, const Problem& p) { feed(m, p, 1); }),
            1.24);
}

}  // namespace test
