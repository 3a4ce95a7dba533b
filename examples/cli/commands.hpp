#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/log.hpp"
#include "cli/raw/options.hpp"
#include "common/instances.hpp"

namespace cli {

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
  std::string holdout = "future";
  std::vector<std::string> training_logs;
  std::optional<double> memory;
  RawOptions raw;  ///< Without what `log` has.
};

/// All that the command line says about raw logs. Throws if the output would overwrite one.
RawOptions raw_options(const Arguments& arguments);

void learn(const Arguments& arguments);
void fit(const Arguments& arguments);
void update(const Arguments& arguments);
void evaluate(const Arguments& arguments);
void predict(const Arguments& arguments);
void score(const Arguments& arguments);
void export_predictor(const Arguments& arguments);
void info(const Arguments& arguments);
void prepare(const Arguments& arguments);

template <int In, int Out>
struct Sizes {
  using Regressor = ilr::Regressor<In, Out>;
  static ilr::Predictor<In, Out> load_predictor(const std::string& path) {
    return ilr::load_predictor<In, Out>(path);
  }
};

/// Calls `action` with the `Sizes` of a common arm, or else with dynamic ones.
template <class Action>
void with_sizes(ilr::Index inputs, ilr::Index outputs, const Action& action) {
  if (inputs == 12 && outputs == 4) {
    action(Sizes<12, 4>());
  } else if (inputs == 18 && outputs == 6) {
    action(Sizes<18, 6>());
  } else if (inputs == 21 && outputs == 7) {
    action(Sizes<21, 7>());
  } else {
    action(Sizes<ilr::Dynamic, ilr::Dynamic>());
  }
}

/// The same, with the sizes in a model file. If it is unreadable, loading it will say why.
template <class Action>
void with_sizes_of(const std::string& path, const Action& action) {
  std::string header(ilr::detail::header_size, '\0');
  std::ifstream(path, std::ios::binary).read(header.data(), ilr::detail::header_size);
  const auto envelope = ilr::detail::open_header(ilr::detail::model_kind, header);
  with_sizes(envelope.inputs, envelope.outputs, action);
}

/// What a `Regressor` or a `Predictor` asks of a log.
template <class Model>
Columns columns_of(const Model& model) {
  return {model.inputs(), model.outputs(), model.column_names()};
}

}  // namespace cli
