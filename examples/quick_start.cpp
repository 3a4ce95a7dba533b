// Learns a pendulum's inverse dynamics, saves the model, and predicts as a control loop would.

#include <cmath>
#include <ilr/ilr.hpp>
#include <iostream>

namespace {

double torque(double q, double qd, double qdd) { return 0.5 * qdd + 0.2 * qd + 4.9 * std::sin(q); }

}  // namespace

int main() try {
  // A log with one sample a row: (q, qd, qdd) and a noisy torque.
  ilr::Random random(1);
  const Eigen::MatrixXd x = random.normal(5000, 3);
  Eigen::VectorXd y(x.rows());
  for (Eigen::Index i = 0; i < x.rows(); ++i) {
    y[i] = torque(x(i, 0), x(i, 1), x(i, 2)) + 0.05 * random.normal();
  }

  ilr::Regressor<> model;  // Or ilr::Regressor<3, 1>, which predicts a little faster.
  const auto report = model.fit(x, y);
  model.save("pendulum.ilr");
  std::cout << "learned the structure " << to_string(report.structure) << ", with "
            << report.components << " components\n";

  const auto predictor = ilr::load_predictor("pendulum.ilr");
  auto out = predictor.make_output();  // All the memory that predicting needs.
  for (const double q : {0.5, 1.5, 30.0}) {
    if (predictor.predict(Eigen::Vector3d(q, 0, 0), out) != ilr::Status::ok) {
      return 1;
    }
    std::cout << "q = " << q << ": " << out.mean[0] << " +- " << out.stddev[0] << " (truly "
              << torque(q, 0, 0) << "), familiarity " << out.familiarity << ", trust " << out.trust
              << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
