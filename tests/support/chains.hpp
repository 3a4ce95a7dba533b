#pragma once

#include <ilr/arm/chain.hpp>
#include <ilr/core/random.hpp>
#include <vector>

/// Random arms, and logs of their motion.
namespace test {

inline Eigen::Matrix3d random_rotation(ilr::Random& random) {
  return Eigen::Quaterniond(Eigen::Vector4d(random.normal(4, 1)).normalized()).toRotationMatrix();
}

/// Links at any angle to each other and to gravity, which get lighter towards the tip.
inline ilr::Chain random_chain(int joints, double prismatic_share, ilr::Random& random) {
  std::vector<ilr::Link> links(joints);
  double mass = 6;
  for (ilr::Link& link : links) {
    link.type =
        random.uniform() < prismatic_share ? ilr::JointType::prismatic : ilr::JointType::revolute;
    link.rotation = random_rotation(random);
    link.origin = 0.15 * random.normal(3, 1);
    link.axis = random.normal(3, 1);
    link.mass = mass * random.uniform(0.5, 1.5);
    link.centre_of_mass = 0.07 * random.normal(3, 1);
    const Eigen::Matrix3d extent = 0.04 * random.normal(3, 3);
    link.inertia = link.mass * (extent.squaredNorm() * Eigen::Matrix3d::Identity() -
                                extent * extent.transpose());
    mass *= 0.7;
  }
  return ilr::Chain(links, 9.81 * random_rotation(random).col(2));
}

/// A chain with viscous and Coulomb friction, whose torques are measured with noise.
class SimulatedChain {
 public:
  struct Motion {
    double speed = 1;
    double shift = 0;  ///< Of each joint's centre, in amplitudes.
    double amplitude = 1;
    ilr::Index rows = 3000;  ///< At 100 Hz.
  };

  /// `locked` is a joint that never moves, or −1.
  SimulatedChain(int joints, double prismatic_share, int locked, std::uint64_t seed)
      : random_(ilr::Random(seed).bits()),
        chain_(random_chain(joints, prismatic_share, random_)),
        locked_(locked),
        friction_(ilr::Vector<ilr::Dynamic>::Zero(joints)) {
    const ilr::RowMatrix torques = log({}).rightCols(joints);
    const ilr::Vector<ilr::Dynamic> spread =
        (torques.rowwise() - torques.colwise().mean()).colwise().norm() / std::sqrt(torques.rows());
    friction_ = 0.1 * spread;
    noise_ = 0.02 * spread;
  }

  [[nodiscard]] const ilr::Chain& chain() const { return chain_; }
  /// The standard deviation of each measured torque: 2% of its spread.
  [[nodiscard]] const ilr::Vector<ilr::Dynamic>& noise() const { return noise_; }

  /// Adds a point mass at the last link's centre of mass.
  void add_payload(double kilograms) {
    std::vector<ilr::Link> links = chain_.links();
    links.back().mass += kilograms;
    chain_ = ilr::Chain(links, chain_.gravity());
  }

  /// Rows (q, qd, qdd, true torque) along new sines.
  ilr::RowMatrix log(const Motion& motion) {
    const ilr::Index n = chain_.joints();
    ilr::RowMatrix rows = ilr::RowMatrix::Zero(motion.rows, 4 * n);
    for (ilr::Index j = 0; j < n; ++j) {
      if (j != locked_) {
        add_sines(rows, j, motion);
      }
    }
    return along(rows.leftCols(3 * n));
  }

  /// The same along some states (q, qd, qdd).
  [[nodiscard]] ilr::RowMatrix along(const ilr::RowMatrix& states) const {
    const ilr::Index n = chain_.joints();
    ilr::RowMatrix rows(states.rows(), 4 * n);
    rows.leftCols(3 * n) = states;
    for (ilr::Index i = 0; i < rows.rows(); ++i) {
      const Eigen::ArrayXd velocity = rows.row(i).segment(n, n);
      rows.row(i).tail(n) = chain_.torque(rows.row(i).head(3 * n).transpose()).array() +
                            friction_.array() * (velocity + (velocity / 0.05).tanh());
    }
    return rows;
  }

  ilr::RowMatrix measured(ilr::RowMatrix rows) {
    rows.rightCols(chain_.joints()) +=
        random_.normal(rows.rows(), chain_.joints()) * noise_.asDiagonal();
    return rows;
  }

 private:
  void add_sines(ilr::RowMatrix& rows, ilr::Index j, const Motion& motion) {
    const ilr::Index n = chain_.joints();
    const double amplitude =
        motion.amplitude * (chain_.links()[j].type == ilr::JointType::prismatic ? 0.1 : 0.5);
    rows.col(j).setConstant((random_.uniform() < 0.5 ? -1 : 1) * motion.shift * amplitude);
    for (const double hertz : {0.1, 0.25, 0.5}) {
      const double rate = 2 * M_PI * hertz * motion.speed * random_.uniform(0.7, 1.3);
      const Eigen::ArrayXd angle =
          Eigen::ArrayXd::LinSpaced(rows.rows(), 0,
                                    rate * static_cast<double>(rows.rows() - 1) / 100) +
          random_.uniform(0, 7);
      rows.col(j).array() += amplitude * angle.sin();
      rows.col(n + j).array() += amplitude * rate * angle.cos();
      rows.col(2 * n + j).array() -= amplitude * rate * rate * angle.sin();
    }
  }

  ilr::Random random_;
  ilr::Chain chain_;
  int locked_;
  ilr::Vector<ilr::Dynamic> friction_;
  ilr::Vector<ilr::Dynamic> noise_;
};

}  // namespace test
