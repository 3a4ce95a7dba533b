#include "support/raw_log.hpp"

namespace test {

using Fault = ilr::Repair::Kind;

TEST(Clock, TellsTheUnitOfADateByItsSize) {
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    RawLog log;
    log.time = (log.time.array() + 1.7e9) / unit;
    const ilr::PreparedLog prepared = log.prepare();
    EXPECT_LT(worst_error(prepared, 1.7e9 / unit, unit), tolerable) << unit;
    EXPECT_NEAR(prepared.rate, 100, 1e-3);
    EXPECT_THAT(prepared.repairs, testing::IsEmpty());
  }
}

TEST(Clock, RefusesARateThatNoRobotHasUnlessItIsToldTheUnitOrACutoffInIt) {
  RawLog log;
  log.time *= 1000;
  EXPECT_ERROR(log.prepare(), "0.1 Hz, which no robot has; in ms it would be 100 Hz");
  EXPECT_ERROR(log.prepare({10}), "--time-unit");
  EXPECT_LT(worst_error(log.prepare({0, 0, 1, 1e-3}), 0, 1e-3), tolerable);
  EXPECT_LT(
      distance(1000 * log.prepare({0.01}).inputs.col(2), RawLog().prepare({10}).inputs.col(2)),
      1e-9);
}

TEST(Clock, APositionIsNoClockAndARateStandsInForOne) {
  RawLog log;
  log.time = log.q.col(0);
  EXPECT_ERROR(log.prepare(), "no clock; give the rate of the rows instead (--rate)");
  log.time.resize(0);
  EXPECT_LT(worst_error(log.prepare({0, 0, 1, 0, 100})), tolerable);
}

TEST(Clock, RecoversEvenSamplesFromLateStamps) {
  for (const double rate : {50, 100, 1000}) {
    for (const double steps : {0.1, 0.4, 1.5}) {
      RawLog log(static_cast<Index>(10 * rate), rate);
      Random random(1);
      for (double& stamp : log.time) {
        stamp += random.uniform(0, steps / rate);
      }
      const ilr::PreparedLog prepared = log.prepare({10});
      EXPECT_LT(worst_error(prepared), tolerable) << rate << ' ' << steps;
      EXPECT_GT(repairs_of(prepared, Fault::jitter) + repairs_of(prepared, Fault::bunched_stamps),
                5 * rate);
      EXPECT_EQ(prepared.segments, 1);
    }
  }
}

TEST(Clock, RecoversEvenSamplesFromBurstsAndRoundedStamps) {
  for (const Index burst : {2, 4, 7, 20, 100}) {
    for (const double spacing : {0.0, 5e-5}) {
      RawLog log(2030);
      for (Index i = 0; i < log.time.size(); ++i) {
        log.time[i] = 0.01 * static_cast<double>(i + 1 - (i + 1) % burst) +
                      spacing * static_cast<double>((i + 1) % burst);
      }
      const ilr::PreparedLog prepared = log.prepare({10});
      EXPECT_NEAR(prepared.rate, 100, 0.05) << burst << ' ' << spacing;
      EXPECT_GT(prepared.time.size(), 2000) << burst << ' ' << spacing;
      EXPECT_GT(repairs_of(prepared, Fault::bunched_stamps), 900) << burst << ' ' << spacing;
      EXPECT_EQ(prepared.repairs.size(), 1) << burst << ' ' << spacing;
    }
  }
}

TEST(Clock, LostSamplesAndGapsStayWhereTheyAreAmongLateStamps) {
  for (const Index burst : {1, 4}) {
    Random random(2);
    Vec sampled(2000);
    for (Index i = 0, tick = 0; i < sampled.size(); ++i) {
      tick += i == 1200 ? 150 : (random.uniform(0, 1) < 0.02 ? 2 : 1);
      sampled[i] = 0.01 * static_cast<double>(tick);
    }
    RawLog log(sampled);
    for (Index i = 0; i < sampled.size(); ++i) {
      log.time[i] =
          sampled[i / burst * burst + burst - 1] + (burst > 1 ? 0 : random.uniform(0, 0.004));
    }
    const ilr::PreparedLog prepared = log.prepare({10});
    EXPECT_LT(worst_error(prepared), tolerable) << burst;
    EXPECT_EQ(prepared.segments, 2) << burst;
  }
}

TEST(Clock, TrueStampsStandThoughTheyAreUnevenOrOutOfOrder) {
  Random random(3);
  Vec sampled = RawLog().time;
  for (double& time : sampled) {
    time += random.uniform(0, 0.006);
  }
  EXPECT_THAT(RawLog(sampled).prepare().repairs, testing::IsEmpty());
  std::swap(sampled[300], sampled[301]);
  const ilr::PreparedLog swapped = RawLog(sampled).prepare({10});
  EXPECT_EQ(repairs_of(swapped, Fault::disorder), 1);
  EXPECT_LT(worst_error(swapped), tolerable);

  sampled.tail(500) = Vec::LinSpaced(500, 5.01, 7.505);  // The logger doubles its rate.
  EXPECT_LT(worst_error(RawLog(sampled).prepare({10})), tolerable);
}

TEST(Clock, FindsTheRateOfASensorThatIsSlowerThanItsLogger) {
  for (const auto& [logger, sensor] :
       {std::pair(100.0, 30.0), {100, 50}, {100, 83}, {100, 98}, {1000, 125}, {500, 40}}) {
    const Vec logged = RawLog(static_cast<Index>(10 * logger), logger).time;
    RawLog log(Vec((logged.array() * sensor + 1e-6).floor() / sensor));
    log.time = logged;
    const ilr::PreparedLog prepared = log.prepare({20});
    EXPECT_NEAR(prepared.rate, sensor, 0.002 * sensor) << logger;
    EXPECT_NEAR(repairs_of(prepared, Fault::held_value), 10 * (logger - sensor), 2)
        << logger << ' ' << sensor;
    EXPECT_LT(worst_error(prepared), 2 * tolerable) << logger << ' ' << sensor;
  }
}

TEST(Clock, ATorqueThatAloneIsHeldDoesNotLag) {
  RawLog log(5000, 500);
  log.tau = RawLog(Vec((log.time.array() * 30 + 1e-6).floor() / 30)).tau;
  const ilr::PreparedLog prepared = log.prepare();
  EXPECT_NEAR(prepared.rate, 500, 0.1);
  EXPECT_LT(worst_error(prepared), tolerable);
}

}  // namespace test
