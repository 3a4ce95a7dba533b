// Counts every call of the C allocator on this thread. `operator new` ends there too.

#include "support/models.hpp"
#include "wam/learning_controller.hpp"

namespace {
thread_local long heap_calls = 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier,readability-*): these are glibc's names.
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
void __libc_free(void*);

void* malloc(std::size_t size) noexcept { return ++heap_calls, __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return ++heap_calls, __libc_calloc(count, size);
}
void* realloc(void* old, std::size_t size) noexcept {
  return ++heap_calls, __libc_realloc(old, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return ++heap_calls, __libc_memalign(alignment, size);
}
int posix_memalign(void** result, std::size_t alignment, std::size_t size) noexcept {
  *result = aligned_alloc(alignment, size);
  return *result == nullptr ? ENOMEM : 0;
}
void free(void* pointer) noexcept { ++heap_calls, __libc_free(pointer); }
}
// NOLINTEND(bugprone-reserved-identifier,readability-*)

namespace test {

long heap_calls_of(const std::function<void()>& action) {
  const long before = heap_calls;
  action();
  return heap_calls - before;
}

TEST(Allocation, TheCounterSeesEigenAndOperatorNew) {
  Eigen::VectorXd eigen;
  std::string text;
  ilr::detail::AlignedVector<float> aligned;
  EXPECT_GT(heap_calls_of([&] { eigen.setZero(100); }), 0);
  EXPECT_GT(heap_calls_of([&] { text.resize(100); }), 0);
  EXPECT_GT(heap_calls_of([&] { aligned.resize(100); }), 0);
}

template <class Regressor>
void expect_no_allocation(int degree) {
  using ilr::Want;
  Problem problem = curved(800, 12, 4);
  ilr::RegressorOptions options;
  options.degree = degree;
  Regressor model(options);
  feed(model, problem, 400);
  const auto predictor = model.predictor();
  auto out = predictor.make_output(Want::stddev | Want::covariance | Want::mode | Want::jacobian |
                                   Want::activations);
  auto batch = predictor.make_batch_output(800, Want::stddev | Want::jacobian);
  problem.x(5, 0) = NAN;
  problem.x(6, 0) = 1e200;
  int successes = 0;
  const auto calls = [&] {
    for (Index n = 0; n < 50; ++n) {
      successes += predictor.predict(problem.x.row(n), out) == ilr::Status::ok ? 1 : 0;
      successes +=
          predictor.log_density(problem.x.row(n), problem.y.row(n), out) == ilr::Status::ok ? 1 : 0;
    }
    successes +=
        predictor.predict_batch(problem.x.bottomRows(700), batch) == ilr::Status::ok ? 1 : 0;
  };
  EXPECT_EQ(heap_calls_of(std::ref(calls)), 0);
  EXPECT_EQ(successes, 99);
}

TEST(Allocation, NoneInPredictionsFromTheFirstCallOn) {
  expect_no_allocation<ilr::Regressor<12, 4>>(1);
  expect_no_allocation<Model>(2);
}

void expect_no_allocation_by_arm(const std::string& name) {
  using ilr::Want;
  const auto predictor = ilr::load_predictor(fixture(name));
  auto means = predictor.make_batch_output(100, Want::mean);
  auto out = predictor.make_output(Want::stddev | Want::covariance | Want::mode | Want::jacobian);
  auto batch = predictor.make_batch_output(100, Want::stddev | Want::jacobian);
  const RowMatrix rows = Random(1).normal(100, 8);
  bool fine = true;
  const auto calls = [&] {
    for (Index n = 0; n < rows.rows(); ++n) {
      fine =
          fine && predictor.step(1e-3 * rows.row(n).head(6), out) == ilr::Status::ok &&
          predictor.gravity(rows.row(n).head(2), out) == ilr::Status::ok &&
          predictor.log_density(rows.row(n).head(6), rows.row(n).tail(2), out) == ilr::Status::ok;
    }
    out.restart();
    fine = fine && predictor.predict_batch(rows.leftCols(6), batch) == ilr::Status::ok &&
           predictor.predict_batch(10 * rows.leftCols(6), means) == ilr::Status::ok;
  };
  EXPECT_EQ(heap_calls_of(std::ref(calls)), 0);
  EXPECT_TRUE(fine);
}

TEST(Allocation, NoneInPredictionsOfAnArm) {
  expect_no_allocation_by_arm("format_2.ilr");
  expect_no_allocation_by_arm("format_4.ilr");
  expect_no_allocation_by_arm("format_6.ilr");
}

template <int In, int Out>
void expect_no_allocation_by_dynamics() {
  const auto body = ilr::load_predictor<In, Out>(fixture("format_7.ilr")).dynamics();
  const RowMatrix x = Random(1).normal(3, 2);
  Eigen::MatrixXd matrix(2, 2);
  Eigen::VectorXd vector(2);
  bool fine = false;
  const auto calls = [&] {
    fine = body.mass_matrix(x.row(0), matrix) == ilr::Status::ok &&
           body.coriolis_matrix(x.row(0), 2 * x.row(1), matrix) == ilr::Status::ok &&
           body.gravity(x.row(0), matrix.row(1)) == ilr::Status::ok &&
           body.inverse(x.row(0), x.row(1), x.row(2), vector) == ilr::Status::ok &&
           body.forward(x.row(0), x.row(1), vector, vector) == ilr::Status::ok &&
           body.mass_matrix(x.row(0), vector) == ilr::Status::wrong_size;
  };
  EXPECT_EQ(heap_calls_of(std::ref(calls)), 0);
  EXPECT_TRUE(fine);
}

TEST(Allocation, NoneInTheCallsOfDynamics) {
  expect_no_allocation_by_dynamics<6, 2>();
  expect_no_allocation_by_dynamics<Dynamic, Dynamic>();
}

template <int Joints>
void expect_no_allocation_by_control() {
  const auto model = ilr::load_predictor(fixture("format_7.ilr"));
  const RowMatrix x = 0.3 * Random(1).normal(4, 2);
  ilr::FeedForward<Joints> feed(model, Vec::Ones(2), Vec::Ones(2), {false});
  ilr::ContactObserver<Joints> observer(model, 0.01);
  bool fine = true;
  const auto calls = [&] {
    for (int tick = 0; tick < 5; ++tick) {
      fine = fine && feed.start(x.row(0)) == ilr::Status::ok &&
             feed.update(x.row(0), x.row(1), x.row(2), 0.01) == ilr::Status::ok &&
             observer.update(x.row(0), x.row(1), feed.command(2 * x.row(3))) == ilr::Status::ok;
    }
    observer.tare();
    observer.restart();
  };
  EXPECT_EQ(heap_calls_of(std::ref(calls)), 0);
  EXPECT_TRUE(fine);
}

TEST(Allocation, NoneInFeedForwardOrTheContactObserver) {
  expect_no_allocation_by_control<2>();
  expect_no_allocation_by_control<Dynamic>();
}

TEST(Allocation, NoneInTheTicksOfALearningController) {
  const Problem problem = curved(500, 12, 4);
  ilr::Regressor<12, 4> model;
  model.fit(problem.x, problem.y);
  wam::LearningController controller(model);
  const wam::Joints zero = wam::Joints::Zero();
  ASSERT_EQ(controller.start(zero), ilr::Status::ok);
  const auto ticks = [&] {
    for (int tick = 0; tick < 200; ++tick) {
      controller.tick({zero, zero, zero}, {zero, zero});
    }
  };
  // Each round takes over a new model, and lets go of an old one.
  for (int round = 0; round < 5; ++round) {
    EXPECT_EQ(heap_calls_of(std::ref(ticks)), 0);
    controller.learner().flush();
  }
  EXPECT_EQ(controller.learner().learned(), 940U);
}

}  // namespace test
