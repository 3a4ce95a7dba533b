// How the models in this folder were made, with the headers of version 0.2.0 (commit 5f3ae71). They
// stand for what users have saved, so never make them again.
//
// NAME.csv holds queries, their targets, and then that release's means, standard deviations,
// familiarity, trust, log density and Jacobian (by columns). NAME_later.csv holds more rows of the
// same arm with a heavier tool, for the model to go on learning from.

#include <cmath>
#include <fstream>
#include <ilr/ilr.hpp>
#include <string>
#include <vector>

namespace fixtures_0_2 {

struct Arm {
  int joints = 2;
  double tool = 0;  ///< In kg.
  double bump = 0;  ///< The size of a torque that no physics explains.
  bool creeps = false;

  [[nodiscard]] ilr::Chain chain() const {
    std::vector<ilr::Link> links(joints);
    for (int j = 0; j < joints; ++j) {
      links[j].axis = j == 2 ? Eigen::Vector3d::UnitZ() : Eigen::Vector3d::UnitY();
      links[j].origin = {j == 0 ? 0 : 0.4, 0, 0};
      links[j].mass = 3.0 - j + (j + 1 == joints ? tool : 0);
      links[j].centre_of_mass = {0.2, 0.01, 0.02};
      links[j].inertia = 0.03 * Eigen::Matrix3d::Identity();
    }
    return ilr::Chain(links);
  }

  /// Rows (q, qd, qdd, measured torque) at 50 Hz, along sines that depend on the seed.
  [[nodiscard]] ilr::RowMatrix log(int count, int seed) const {
    const int n = joints;
    const ilr::Chain body = chain();
    ilr::Random random(seed);
    ilr::RowMatrix rows = ilr::RowMatrix::Zero(count, 4 * n);
    for (int j = 0; j < n; ++j) {
      for (const double usual : {0.7, 1.6, 3.1}) {
        const double rate = usual * random.uniform(0.7, 1.3);
        const double phase = random.uniform(0, 7);
        for (int i = 0; i < count; ++i) {
          rows(i, j) += 0.5 * std::sin(rate * i / 50 + phase);
          rows(i, n + j) += 0.5 * rate * std::cos(rate * i / 50 + phase);
          rows(i, 2 * n + j) -= 0.5 * rate * rate * std::sin(rate * i / 50 + phase);
        }
      }
    }
    for (int i = 0; i < count; ++i) {
      const bool slow = creeps && i % 3 == 0;
      if (slow) {
        rows.row(i).segment(n, 2 * n) = 1e-4 * random.normal(1, 2 * n);
      }
      rows.row(i).tail(n) = body.torque(rows.row(i).head(3 * n).transpose());
      for (int j = 0; j < n; ++j) {
        const double speed = rows(i, n + j);
        rows(i, 3 * n + j) +=
            (slow ? std::copysign(1.0, speed) : 0.4 * (speed + std::tanh(speed / 0.05))) +
            bump * std::sin(3 * rows(i, 0) + j) * std::sin(2 * rows(i, 2 * n - 1)) *
                std::cos(2 * rows(i, n - 1)) +
            0.03 * random.normal();
      }
    }
    return rows;
  }
};

void write(const std::string& name, const ilr::RowMatrix& table, int digits) {
  std::ofstream(name + ".csv") << table.format({digits, Eigen::DontAlignCols, ",", "", "", "\n"});
}

/// Of the file, on the log's motion, on new motion, and further and further beyond both.
void record_predictions(const Arm& arm, const std::string& name) {
  const ilr::Index m = 3 * arm.joints;
  const ilr::Index d = arm.joints;
  const auto predictor = ilr::load_predictor(name + ".ilr");
  const ilr::RowMatrix known = arm.log(400, 1);
  const ilr::RowMatrix other = arm.log(800, 99);
  auto out = predictor.make_output(ilr::Want::stddev | ilr::Want::jacobian);
  ilr::RowMatrix table(24, m + 3 * d + 3 + d * m);
  for (int i = 0; i < table.rows(); ++i) {
    ilr::RowMatrix row = i < 8 ? known.row(50 * i) : other.row(50 * (i - 8));
    row.leftCols(m) *= i < 16 ? 1 : std::pow(1.7, i - 15);
    if (predictor.log_density(row.leftCols(m), row.rightCols(d), out) != ilr::Status::ok) {
      throw ilr::Error("a query failed");
    }
    table.row(i) << row, out.mean.transpose(), out.stddev.transpose(), out.familiarity, out.trust,
        out.log_density, out.jacobian.reshaped().transpose();
  }
  write(name, table, 17);
}

ilr::Regressor<> fit(const Arm& arm, int count, const ilr::RegressorOptions& options = {}) {
  const ilr::RowMatrix rows = arm.log(count, 1);
  ilr::Regressor<> model(options);
  model.fit(rows.leftCols(3 * arm.joints), rows.rightCols(arm.joints));
  return model;
}

void keep(const ilr::Regressor<>& model, Arm arm, const std::string& name) {
  model.save(name + ".ilr");
  record_predictions(arm, name);
  arm.tool += 0.5;
  write(name + "_later", arm.log(600, 7), 5);
}

}  // namespace fixtures_0_2

int main() try {
  using fixtures_0_2::Arm;
  using fixtures_0_2::fit;
  using fixtures_0_2::keep;
  keep(fit(Arm{3}, 800), Arm{3}, "fresh");

  ilr::RegressorOptions options;
  options.max_components = 30;
  options.memory = 500;
  ilr::Regressor<> updated = fit(Arm{}, 800, options);
  const ilr::RowMatrix more = Arm{2, 0.3}.log(400, 2);
  for (int first = 0; first < 400; first += 100) {
    updated.update(more.block(first, 0, 100, 6), more.block(first, 6, 100, 2));
  }
  keep(updated, Arm{2, 0.3}, "updated");

  options.memory = 0;
  keep(fit(Arm{1, 0, 0, true}, 1500, options), Arm{1, 0, 0, true}, "static_friction");

  options.structure = ilr::Structure::none;
  keep(fit(Arm{}, 800, options), Arm{}, "without_physics");

  options = {};
  options.max_components = 500;
  fit(Arm{2, 0, 1.5}, 12000, options).predictor().save("exported.ilr");
  fixtures_0_2::record_predictions(Arm{2, 0, 1.5}, "exported");
  return 0;
} catch (const std::exception&) {
  return 1;
}
