#include <ilr/control/feed_forward.hpp>

#include "support/hostile.hpp"
#include "support/models.hpp"

namespace test {

/// With a saved arm of two joints, and limits that only some tests reach.
class Feeding : public testing::Test {
 public:
  [[nodiscard]] Vec predicted(const Vec& qdd) const {
    auto out = model.make_output();
    EXPECT_EQ(model.predict((Vec(6) << q, zero, qdd).finished(), out), ilr::Status::ok);
    return out.mean;
  }

  void settle(ilr::FeedForward<2>& one, const Vec& qdd) const {
    for (int tick = 0; tick < 500; ++tick) {
      ASSERT_EQ(one.update(q, zero, qdd, 0.002), ilr::Status::ok);
    }
  }

  ilr::Predictor<> model = ilr::load_predictor(fixture("format_7.ilr"));
  Vec q = ilr::read_table(fixture("format_7.csv")).values.row(0).head(2);
  Vec zero = Vec::Zero(2);
  Vec wide = Vec::Constant(2, 1e6);
  Vec rate = Vec::Constant(2, 100);
  ilr::FeedForward<2> feed{model, wide, rate};
};

TEST(Long, NoneOfAMillionHostileTicksBreaksALimit) {
  const HostileRun run = run_hostile<2>(ilr::load_predictor(fixture("format_7.ilr")), 1000000);
  EXPECT_EQ(run.broken, 0);
  EXPECT_GT(run.good, 300000);
  EXPECT_GT(std::min({run.clamped, run.limited, run.faded}), 1000);
}

TEST_F(Feeding, NorDoesOneAtRunTimeSize) {
  EXPECT_EQ(run_hostile<Dynamic>(model, 20000).broken, 0);
}

TEST_F(Feeding, WithinItsLimitsItGivesWhatStepDoes) {
  ilr::FeedForward<2> quick(model, wide, wide);
  ASSERT_EQ(quick.start(q), ilr::Status::ok);
  EXPECT_EQ(distance(quick.torque(), predicted(zero)), 0);
  RowMatrix x(400, 6);
  for (Index i = 0; i < x.rows(); ++i) {
    const double angle = 0.02 * static_cast<double>(i);
    x.row(i) << q.transpose().array() + 0.2 * std::sin(angle),
        Vec::Constant(2, 0.4 * std::cos(angle)).transpose(),
        Vec::Constant(2, -0.8 * std::sin(angle)).transpose();
  }
  const RowMatrix expected = steps(model, x);
  for (Index i = 0; i < x.rows(); ++i) {
    // A call that fails spoils no memory.
    EXPECT_EQ(quick.update(-q, zero, zero, NAN), ilr::Status::bad_period);
    ASSERT_EQ(quick.update(x.row(i).head(2), x.row(i).segment(2, 2), x.row(i).tail(2), 0.01),
              ilr::Status::ok);
    ASSERT_LT(distance(quick.torque().transpose(), expected.row(i)), 1e-12) << i;
    ASSERT_FALSE(quick.faded() || quick.clamped() || quick.limited());
  }
}

TEST_F(Feeding, EachBadCallHasItsStatus) {
  EXPECT_EQ(feed.update(q, zero, zero, 0.002), ilr::Status::not_started);
  EXPECT_EQ(feed.start(NAN * q), ilr::Status::non_finite_input);
  EXPECT_EQ(distance(feed.torque(), zero), 0);
  ASSERT_EQ(feed.start(q), ilr::Status::ok);
  EXPECT_EQ(feed.update(q, zero.head(1), zero, 0.002), ilr::Status::wrong_size);
  EXPECT_EQ(feed.update(q, 1e200 * q, zero, 0.002), ilr::Status::out_of_range);
  for (const double period : {0.0, -1.0, double{INFINITY}}) {
    EXPECT_EQ(feed.update(q, zero, q, period), ilr::Status::bad_period);
  }
  EXPECT_EQ(distance(feed.torque(), predicted(zero)), 0);
  EXPECT_EQ(distance(feed.command(vec({NAN, 1e300})), vec({feed.torque()[0], 1e6})), 0);
}

TEST_F(Feeding, ALongPeriodCountsAsFourTicks) {
  ASSERT_EQ(feed.start(q), ilr::Status::ok);
  settle(feed, zero);
  const Vec before = feed.torque();
  for (int tick = 1; tick <= 2; ++tick) {
    ASSERT_EQ(feed.update(q, zero, vec({5, 0}), 3600), ilr::Status::ok);
    EXPECT_NEAR(feed.torque()[0] - before[0], tick * 4 * 0.002 * 100, 1e-12);
    EXPECT_TRUE(feed.limited());
  }
}

TEST_F(Feeding, ItFadesToGravityWhichCanBeLeftOut) {
  ilr::FeedForward<2> floating(model, wide, rate, {false});
  ASSERT_EQ(feed.start(q), ilr::Status::ok);
  ASSERT_EQ(floating.start(q), ilr::Status::ok);
  EXPECT_EQ(distance(floating.torque(), zero), 0);
  for (const double acceleration : {2.0, 1e6}) {
    settle(feed, vec({acceleration, 0}));
    settle(floating, vec({acceleration, 0}));
    EXPECT_EQ(feed.faded(), acceleration > 2);
    EXPECT_LT(distance(feed.torque(), predicted(vec({acceleration > 2 ? 0 : acceleration, 0}))),
              0.05);
    EXPECT_LT(distance(floating.torque(), feed.torque() - predicted(zero)), 1e-9);
  }
}

TEST_F(Feeding, WhereNotEvenGravityIsKnownItHoldsAndWillNotStart) {
  ilr::FeedForward<2> local(
      fitted(curved(500, 6, 2), with_structure(ilr::Structure::none)).predictor(), wide, rate);
  q.setConstant(50);
  EXPECT_EQ(local.start(q), ilr::Status::untrusted);
  ASSERT_EQ(local.start(vec({0.3, 0.3})), ilr::Status::ok);
  const Vec held = local.torque();
  settle(local, zero);
  EXPECT_EQ(distance(local.torque(), held), 0);
  EXPECT_EQ(local.trust(), 0);
}

TEST_F(Feeding, BadLimitsAndModelsAreRefused) {
  for (const Vec& bad : {vec({1, 0}), vec({-1, 1}), vec({1, NAN}), vec({INFINITY, 1}), vec({1})}) {
    EXPECT_ERROR(ilr::FeedForward<2>(model, bad, rate), "a positive, finite limit for each joint");
    EXPECT_ERROR(ilr::FeedForward<>(model, wide, bad), "a positive, finite limit for each joint");
  }
  EXPECT_ERROR(ilr::FeedForward<2>(model, wide, rate, {true, 0}), "longest_period");
  EXPECT_ERROR(ilr::FeedForward<3>(model, wide, rate), "another number of joints");
  EXPECT_ERROR(ilr::FeedForward<>(ilr::Predictor<>(), wide, rate), "not learned");
  EXPECT_ERROR(ilr::FeedForward<>(ilr::load_predictor(fixture("format_1.ilr")), wide, rate),
               "three inputs");
}

TEST_F(Feeding, ItPassesToEachModelOfALearnerWithoutAJump) {
  ilr::OnlineOptions options;
  options.period = std::chrono::hours(1);
  ilr::OnlineLearner<> learner(Model(6, 2, with_structure(ilr::Structure::none)), options);
  ilr::FeedForward<> online(learner, wide, wide);
  EXPECT_EQ(online.start(zero), ilr::Status::empty_model);
  const auto teach = [&](double level) {
    const Problem problem = curved(1000, 6, 2);
    for (Index i = 0; i < problem.x.rows(); ++i) {
      learner.observe(problem.x.row(i), problem.y.row(i).array() + level);
    }
    learner.flush();
  };
  teach(0);
  ASSERT_EQ(online.start(zero), ilr::Status::ok);
  const Vec first = online.torque();
  teach(3);
  // The caller's own query takes the new model first.
  auto out = learner.make_output();
  ASSERT_EQ(learner.predict(Vec::Zero(6), out), ilr::Status::ok);
  const Vec gap = out.mean - first;
  ASSERT_GT(gap.minCoeff(), 1);
  for (int tick = 1; tick <= 1000; ++tick) {
    ASSERT_EQ(online.update(zero, zero, zero, 0.001), ilr::Status::ok);
    const double share = 1 - std::exp(-0.001 * tick / ilr::FeedForwardOptions().handover_time);
    ASSERT_LT(distance((online.torque() - first).cwiseQuotient(gap), Vec::Constant(2, share)),
              0.003)
        << tick;
  }
  // While it holds its torque, a handover must not push that away.
  teach(-6);
  ASSERT_EQ(online.update(zero, zero, zero, 0.001), ilr::Status::ok);
  const Vec held = online.torque();
  for (int tick = 0; tick < 100; ++tick) {
    ASSERT_EQ(online.update(Vec::Constant(2, 1000), zero, zero, 0.001), ilr::Status::ok);
  }
  EXPECT_EQ(online.trust(), 0);
  EXPECT_LT(distance(online.torque(), held), 1e-9);
}

}  // namespace test
