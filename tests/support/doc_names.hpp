#pragma once

// What the samples in the README and the manual take as given.

#include <ilr/ilr.hpp>
#include <iostream>

extern Eigen::MatrixXd inputs, torques, new_inputs, new_torques, positions, rows;
extern Eigen::VectorXd x, q, qd, qdd, torque, most_torque, most_rate, feedback, measured_x,
    measured_torque, times;
extern double period;
extern ilr::Regressor<12, 4> model;
extern ilr::Predictor<12, 4> predictor;
