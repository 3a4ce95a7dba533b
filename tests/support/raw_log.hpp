#pragma once

#include <ilr/signal/prepare.hpp>

#include "support/support.hpp"

namespace test {

/// The exact (q, qd, qdd, torque) at time `t` of a planar arm with two links, gravity and friction.
inline Vec two_links_at(double t) {
  Vec row = Vec::Zero(8);
  for (int j = 0; j < 2; ++j) {
    for (int k = 1; k <= 3; ++k) {
      const double size = 0.6 / (k * k);
      const double rate = 0.9 + 1.3 * (k - 1) + 0.55 * j * k;
      const double phase = rate * t + k + 2 * j;
      row[j] += size * std::sin(phase);
      row[2 + j] += size * rate * std::cos(phase);
      row[4 + j] -= size * rate * rate * std::sin(phase);
    }
  }
  const double coupling = 0.4 + 0.5 * std::cos(row[1]);
  const double outer = 4 * std::sin(row[0] + row[1]);
  row[6] = (1.6 + 2 * coupling) * row[4] + coupling * row[5] -
           0.5 * std::sin(row[1]) * row[3] * (2 * row[2] + row[3]) + 12 * std::sin(row[0]) + outer +
           0.5 * row[2];
  row[7] = coupling * row[4] + 0.4 * row[5] + 0.5 * std::sin(row[1]) * row[2] * row[2] + outer +
           0.3 * row[3];
  return row;
}

/// That arm's log, with five decimals of position, three of velocity and two of torque.
struct RawLog {
  explicit RawLog(const Vec& sampled)
      : time(sampled), q(sampled.size(), 2), qd(q.rows(), 2), tau(q.rows(), 2) {
    for (Index i = 0; i < time.size(); ++i) {
      const Vec row = two_links_at(time[i]);
      for (Index j = 0; j < 2; ++j) {
        q(i, j) = std::round(row[j] * 1e5) / 1e5;
        qd(i, j) = std::round(row[2 + j] * 1e3) / 1e3;
        tau(i, j) = std::round(row[6 + j] * 1e2) / 1e2;
      }
    }
  }
  explicit RawLog(Index rows = 1000, double rate = 100)
      : RawLog(Vec(Vec::LinSpaced(rows, 0, static_cast<double>(rows - 1) / rate))) {}

  [[nodiscard]] ilr::PreparedLog prepare(const ilr::PrepareOptions& options = {}) const {
    return ilr::prepare_log(time, q, tau, options);
  }

  Vec time;
  RowMatrix q;
  RowMatrix qd;
  RowMatrix tau;
};

/// The largest error of any value in prepared rows of that arm, whose clock may be a little off.
inline double worst_error(const ilr::PreparedLog& log, double origin = 0, double unit = 1) {
  double worst = 0;
  for (Index i = 0; i < log.time.size(); ++i) {
    Vec row(8);
    row << log.inputs.row(i).transpose(), log.targets.row(i).transpose();
    double t = (log.time[i] - origin) * unit;
    for (int step = 0; step < 4; ++step) {
      const Vec exact = two_links_at(t);
      t += (row - exact).head(4).dot(exact.segment(2, 4)) / exact.segment(2, 4).squaredNorm();
    }
    worst = std::max(worst, distance(row, two_links_at(t)));
  }
  return worst;
}

/// How many repairs of a kind a log had.
inline Index repairs_of(const ilr::PreparedLog& log, ilr::Repair::Kind kind) {
  Index count = 0;
  for (const ilr::Repair& repair : log.repairs) {
    count += repair.kind == kind ? repair.count : 0;
  }
  return count;
}

/// What rounding and the filter leave in a log without faults is half of this.
inline constexpr double tolerable = 0.15;

}  // namespace test
