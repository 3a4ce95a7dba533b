// Simulates a learned arm under computed-torque control: ilr_computed_torque MODEL MOST_TORQUE

#include <ilr/predict.hpp>
#include <iostream>
#include <string>

int main(int argc, char** argv) try {
  const double most_torque = argc == 3 ? std::stod(argv[2]) : 0;
  if (!(most_torque > 0)) {
    std::cerr << "usage: ilr_computed_torque MODEL MOST_TORQUE\n";
    return 2;
  }
  const auto body = ilr::load_predictor(argv[1]).dynamics();
  const Eigen::VectorXd target = Eigen::VectorXd::Constant(body.joints(), 0.1);
  Eigen::VectorXd q = Eigen::VectorXd::Zero(body.joints());
  Eigen::VectorXd qd = q;
  Eigen::VectorXd qdd = q;
  Eigen::VectorXd torque = q;

  constexpr double period = 1e-4;
  for (int tick = 1; tick <= 10000; ++tick) {
    // The controller makes each joint a critically damped spring. A robot gets gains() · torque.
    qdd = 100 * (target - q) - 20 * qd;
    ilr::Status status = body.inverse(q, qd, qdd, torque);
    torque = torque.cwiseMin(most_torque).cwiseMax(-most_torque);

    // The simulator.
    status = status == ilr::Status::ok ? body.forward(q, qd, torque, qdd) : status;
    if (status != ilr::Status::ok) {
      std::cerr << to_string(status) << '\n';
      return 1;
    }
    qd += period * qdd;
    q += period * qd;
    if (tick % 2000 == 0) {
      std::cout << tick * period << " s: " << (target - q).cwiseAbs().maxCoeff() << " to go\n";
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
