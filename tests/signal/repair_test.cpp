#include "fuzz/signal_target.hpp"
#include "support/raw_log.hpp"
#include "support/tasks.hpp"

namespace test {

using RepairKind = ilr::Repair::Kind;

/// Expects sound rows, few of them lost, and a first repair in the row `first`.
ilr::PreparedLog expect_mended(const RawLog& log, Index first, Index most_lost = 45) {
  ilr::PreparedLog prepared = log.prepare({10});
  EXPECT_LT(worst_error(prepared), tolerable);
  EXPECT_GE(prepared.time.size(), log.time.size() - most_lost);
  Index earliest = log.time.size();
  for (const ilr::Repair& repair : prepared.repairs) {
    earliest = std::min(earliest, repair.first_row);
  }
  EXPECT_EQ(earliest, first);
  return prepared;
}

TEST(Repair, LeavesOutGarbageOfAnySizeAndLength) {
  for (const double size : {3.0, 300.0, 1e30, 1e300, double{NAN}}) {
    for (const Index length : {1, 2, 6}) {
      SCOPED_TRACE(std::to_string(size) + " in " + std::to_string(length));
      RawLog log;
      log.q.middleRows(400, length) = size * Random(1).normal(length, 2);
      log.tau.middleRows(400, length) = size * Random(2).normal(length, 2);
      EXPECT_EQ(repairs_of(expect_mended(log, 400), RepairKind::garbage_row), length);
    }
  }
}

TEST(Repair, GivesUnsignedCountsTheirSign) {
  RawLog counts;
  counts.tau = (30 * counts.tau).array().round();
  const RowMatrix wanted = counts.prepare({10}).targets;
  const auto negative = counts.tau.array() < 0;
  for (const RowMatrix& logged :
       std::vector<RowMatrix>{negative.select(65536 + counts.tau.array(), counts.tau),
                              negative.select(4294967296.0 + counts.tau.array(), counts.tau),
                              negative.select(1024 - counts.tau.array(), counts.tau)}) {
    RawLog log;
    log.tau = logged;
    const ilr::PreparedLog prepared = log.prepare({10});
    EXPECT_EQ(distance(prepared.targets, wanted), 0) << logged.maxCoeff();
    EXPECT_EQ(repairs_of(prepared, RepairKind::lost_sign), negative.rowwise().any().count());
  }
  // Counts about the middle of their range pass it smoothly.
  counts.tau.array() += 2048;
  EXPECT_EQ(repairs_of(counts.prepare({10}), RepairKind::lost_sign), 0);
}

TEST(Repair, OneTorqueMayBeRefreshedMoreSlowlyThanTheRest) {
  const RawLog clean;
  RawLog log;
  for (Index i = 0; i < log.tau.rows(); ++i) {
    log.tau(i, 1) = clean.tau(i / 5 * 5, 1);
  }
  const ilr::PreparedLog prepared = log.prepare({10});
  EXPECT_EQ(prepared.cutoff, 10);
  EXPECT_NEAR(repairs_of(prepared, RepairKind::held_value), 0.8 * log.tau.rows(), 10);
  EXPECT_LT(worst_error(prepared), tolerable);
}

TEST(Repair, LeavesOutGarbageStamps) {
  for (const double stamp : {0.0, -7.0, 2.5, 900.0, 1e18, 1e300}) {
    for (const Index length : {1, 3, 30}) {
      SCOPED_TRACE(std::to_string(stamp) + " in " + std::to_string(length));
      RawLog log;
      log.time.segment(400, length).setConstant(stamp);
      const ilr::PreparedLog prepared = expect_mended(log, 400, 65);
      EXPECT_EQ(repairs_of(prepared, RepairKind::garbage_stamp), length);
      EXPECT_EQ(prepared.segments, length < 5 ? 1 : 2);
    }
  }
}

TEST(Repair, ScatteredGarbageIsNoBurstAndSparesTheRowsBetween) {
  RawLog log;
  for (const Index row : {100, 250, 420, 560, 700, 880}) {
    log.time[row] = static_cast<double>(row);
    log.q.row(row + 20) << 3, -3;
    log.q.row(row + 30) << -3, 3;
  }
  const ilr::PreparedLog prepared = expect_mended(log, 100);
  EXPECT_EQ(repairs_of(prepared, RepairKind::garbage_stamp), 6);
  EXPECT_EQ(repairs_of(prepared, RepairKind::garbage_row), 12);
}

TEST(Repair, LeavesOutDropoutsToZero) {
  for (const Index length : {1, 3, 50}) {
    for (const int part : {0, 1, 2, 3}) {
      SCOPED_TRACE(std::to_string(part) + " for " + std::to_string(length));
      RawLog log;
      (part % 2 == 0 ? log.q : log.tau).block(300, 0, length, 1 + part / 2).setZero();
      EXPECT_EQ(repairs_of(expect_mended(log, 300, 90), RepairKind::dropout), length);
    }
  }
  RawLog late;
  late.tau.topRows(200).setZero();
  EXPECT_EQ(repairs_of(expect_mended(late, 0, 220), RepairKind::dropout), 200);
}

TEST(Repair, UndoesWrapsAndGivesTheAnglesAsTheyWereLogged) {
  for (const auto& [period, start] :
       {std::pair(2 * M_PI, -M_PI), {2 * M_PI, 0}, {360, 0}, {360, -180}}) {
    RawLog log;
    const double scale = period / (2 * M_PI);
    log.q *= scale;
    const RowMatrix plain = log.prepare({10}).inputs;
    const auto wrap = [start = start, period = period](double angle) {
      return start + angle + (angle < 0 ? period : 0);
    };
    log.q.col(0) = log.q.col(0).unaryExpr(wrap);
    const ilr::PreparedLog prepared = log.prepare({10});
    EXPECT_GT(repairs_of(prepared, RepairKind::wrap), 1);
    EXPECT_LT(distance(prepared.inputs.rightCols(5), plain.rightCols(5)), 1e-6);
    EXPECT_LT(distance(prepared.inputs.col(0), plain.col(0).unaryExpr(wrap)), 1e-6);
  }
}

TEST(Repair, ReplacesSpikesAndStaleReadingsAndKeepsTheirRows) {
  RawLog log;
  log.tau(200, 0) += 15;
  log.tau.block(350, 1, 2, 1).array() -= 40;
  log.tau.block(500, 1, 5, 1).setConstant(32767);
  log.q(650, 1) += 0.02;
  log.q(700, 0) += 0.9;
  log.q.row(800) = log.q.row(799);
  const ilr::PreparedLog prepared =
      expect_mended(log, 200, 1000 - RawLog().prepare({10}).time.size());
  EXPECT_EQ(repairs_of(prepared, RepairKind::spike), 10);
  EXPECT_EQ(repairs_of(prepared, RepairKind::stale_value), 1);
  EXPECT_GT(worst_error(log.prepare({10, 0, 1, 0, 0, false})), 1000);
}

TEST(Repair, DoesNotFilterAcrossAFreezeOrAJoinOfTwoRecordings) {
  RawLog frozen;
  frozen.q.middleRows(301, 40).rowwise() = frozen.q.row(300);
  frozen.tau.middleRows(301, 40).rowwise() = frozen.tau.row(300);
  EXPECT_EQ(expect_mended(frozen, 301, 80).segments, 2);

  RawLog joined;
  joined.q.bottomRows(400) = RawLog().q.topRows(400);
  const ilr::PreparedLog prepared = joined.prepare({10});
  EXPECT_EQ(repairs_of(prepared, RepairKind::jump), 1);
  EXPECT_LT(prepared.inputs.rightCols(2).cwiseAbs().maxCoeff(), 10);
}

TEST(Repair, AnImpactAFastMoveAndAStandstillAreNoGlitches) {
  RawLog ringing;
  for (Index k = 0; k < 30; ++k) {
    ringing.tau(400 + k, 0) += 80 * std::pow(-0.6, k);
    ringing.tau(600 + k, 1) += 80 * std::pow(0.5, k);
  }
  ringing.tau.block(800, 0, 4, 1) += vec({40, 70, 70, 40});
  EXPECT_THAT(ringing.prepare().repairs, testing::IsEmpty());

  // One sample of torque, which changes the joint's speed.
  RawLog struck;
  struck.tau(500, 0) += 150;
  struck.q.col(0).tail(500) += Vec::LinSpaced(500, 0, 2.5);
  EXPECT_THAT(struck.prepare().repairs, testing::IsEmpty());

  // From rest to rest in six samples, on a coarse encoder.
  RawLog quick;
  for (Index i = 0; i < 1000; ++i) {
    const double share = std::clamp(static_cast<double>(i - 500) / 6, 0.0, 1.0);
    quick.q.row(i) << std::round(150 * (1 - std::cos(M_PI * share))) / 1000,
        std::round(static_cast<double>(i) / 7) / 1000;
  }
  EXPECT_THAT(quick.prepare().repairs, testing::IsEmpty());
}

TEST(Repair, ImpulsesStillShowTheFilterOfTwentyHertz) {
  for (const Index size : {61, 129}) {
    const RowMatrix impulses = RowMatrix::Identity(size, size);
    const Vec time = RawLog(size, 500).time;
    EXPECT_LT(distance(ilr::prepare_log(time, impulses, impulses).inputs,
                       ilr::prepare_log(time, impulses, impulses, {20, 0, 1, 0, 0, false}).inputs),
              1e-6);
  }
}

TEST(Repair, TheCutoffFallsAsTheNoiseRises) {
  double before = 1000;
  for (const double noise : {0.0, 1e-4, 1e-3}) {
    RawLog log(10000, 1000);
    log.q += noise * Random(1).normal(10000, 2);
    const ilr::PreparedLog prepared = log.prepare();
    EXPECT_LT(prepared.cutoff, 0.75 * before);
    EXPECT_LT(worst_error(prepared), 0.6) << noise;
    EXPECT_THAT(prepared.repairs, testing::IsEmpty());
    before = prepared.cutoff;
  }
}

TEST(Repair, MeasuredVelocitiesAreUsedOnlyWhereTheyAreBetter) {
  RawLog log;
  log.q += 3e-4 * Random(1).normal(1000, 2);
  const auto prepare = [&](const RowMatrix& qd) {
    return ilr::prepare_log_with_velocities(log.time, log.q, qd, log.tau, {10});
  };
  EXPECT_THAT(prepare(log.qd).measured_velocity, testing::ElementsAre(true, true));
  EXPECT_LT(worst_error(prepare(log.qd)), 0.2 * worst_error(log.prepare({10})));

  log = RawLog();
  const RowMatrix lagging = RawLog(Vec(log.time.array() - 0.02)).qd;
  for (const RowMatrix& poor : {lagging, RowMatrix(57.3 * log.qd), RowMatrix(0 * log.qd),
                                RowMatrix(log.qd + 0.02 * Random(1).normal(1000, 2))}) {
    RowMatrix qd = log.qd;
    qd.col(1) = poor.col(1);
    EXPECT_THAT(prepare(qd).measured_velocity, testing::ElementsAre(true, false));
    EXPECT_LT(worst_error(prepare(qd)), tolerable);
  }
  // A driver that has no velocities may leave garbage in their place.
  EXPECT_LT(worst_error(prepare(RowMatrix::Constant(1000, 2, NAN))), tolerable);
}

TEST(Repair, AnyDamageGivesFiniteRowsOrAnError) {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    std::string bytes(4 * (1 + round % 5), '\0');
    std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<char>(random.below(256)); });
    EXPECT_TRUE(fuzz::repair_is_sound(bytes)) << testing::PrintToString(bytes);
  }
}

TEST(RealLogs, CleanLogsLoseNothingButTheirJoins) {
  if (data_folder().empty()) {
    GTEST_SKIP() << "ILR_DATA_DIR is not set";
  }
  for (const std::string name :
       {"barrett/train", "dvrk/train", "dvrk/test", "kr300/train", "kr300/test", "kuka/train",
        "kuka/test", "lwr4/train", "lwr4/test", "panda/train", "panda/test", "tx40/train",
        "tx40/test", "ur10e/train", "ur10e/test", "ur10e/loaded_1", "ur10e/loaded_2", "ur10/log",
        "sarcos/sarcos_inv"}) {
    const RowMatrix rows = ilr::read_table(data_folder() + '/' + name + ".csv").values;
    const Index n = rows.cols() / 4;
    const ilr::PreparedLog log =
        ilr::prepare_log(Vec(), rows.leftCols(n), rows.rightCols(n), {20, 0, 1, 0, 100});
    // The filter needs four rows at each end of a stretch.
    EXPECT_EQ(log.time.size(), rows.rows() - Index{8} * log.segments) << name;
    const int joins =
        name == "sarcos/sarcos_inv" ? 65 : (name == "lwr4/train" || name == "ur10/log" ? 1 : 0);
    EXPECT_EQ(log.segments, 1 + joins) << name;
    EXPECT_TRUE(joins > 0 || log.repairs.empty()) << name;
  }
}

}  // namespace test
