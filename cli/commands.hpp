#pragma once

#include <ilr/control/contact_observer.hpp>
#include <ilr/plan/options.hpp>
#include <ilr/regression/options.hpp>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/log.hpp"
#include "cli/raw/options.hpp"
#include "cli/urdf/description.hpp"

namespace cli {

struct PlanArguments {
  std::string limits;
  double seconds = 0;
  double rate = ilr::PlanOptions().rate;
  std::vector<double> accelerations;  ///< These two are what a URDF lacks.
  std::vector<double> start;
};

/// All that any command takes.
struct Arguments {
  LogFiles log;
  std::string model;
  std::string output;
  std::string report;
  ilr::RegressorOptions regressor;
  std::string urdf;
  std::string tip;
  bool stream = false;
  bool json = false;
  bool familiarity = false;
  bool trust = false;
  bool motion = false;
  bool mass_matrix = false;
  bool as_urdf = false;
  std::string holdout = "future";
  std::vector<std::string> training_logs;
  std::optional<double> memory;
  ilr::ContactOptions contact;
  PlanArguments plan;
  RawOptions raw;  ///< Without what `log` has.
};

/// Throws if the output or the report would overwrite a file that the command reads, or each other.
void protect_inputs(const Arguments& arguments, bool replaces_model);

/// Null without --urdf.
std::unique_ptr<Description> description_of(const Arguments& arguments);

/// All that the command line says about raw logs. `description` may be null, and must outlive them.
RawOptions raw_options(const Arguments& arguments, Description* description);

/// Throws if the model, which is from `path`, has none.
ilr::Dynamics<> required_dynamics(const ilr::Predictor<>& model, const std::string& path);

void plan(const Arguments& arguments);
void learn(const Arguments& arguments);
void fit(const Arguments& arguments);
void update(const Arguments& arguments);
void evaluate(const Arguments& arguments);
void predict(const Arguments& arguments);
void score(const Arguments& arguments);
void export_model(const Arguments& arguments);
void contacts(const Arguments& arguments);
void info(const Arguments& arguments);
void prepare(const Arguments& arguments);

/// What a `Regressor` or a `Predictor` asks of a log.
template <class Model>
Columns columns_of(const Model& model) {
  return {model.inputs(), model.outputs(), model.column_names()};
}

/// The names of an arm's joints in a model: those of its positions. It may have none.
inline std::vector<std::string> position_names(const ilr::Predictor<>& model) {
  std::vector<std::string> names = model.column_names().inputs;
  names.resize(names.size() / 3);
  return names;
}

}  // namespace cli
