// The command that says what a model file holds.

#include <cmath>
#include <ilr/regression/inspect.hpp>
#include <iomanip>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/output.hpp"

namespace cli {
namespace {

using ilr::detail::InputRanges;
using ilr::detail::learned_ranges;
using ilr::detail::ModelFile;

std::string rows_learned(const ModelFile& file, const char* unknown) {
  return file.rows ? std::to_string(std::llround(*file.rows)) : unknown;
}

std::string gains_of(const ilr::Predictor<>& model) {
  const ilr::Dynamics<> dynamics = model.dynamics();
  std::vector<std::string> gains;
  for (const double gain : dynamics.gains()) {
    gains.push_back(shortest(gain));
  }
  return listed(gains, 16);
}

void print_info_json(const ModelFile& file, const ilr::ColumnNames& names) {
  const ilr::Predictor<>& model = file.predictor;
  std::cout << std::boolalpha << "{\"version\": " << file.version << ", \"bytes\": " << file.bytes
            << ", \"can_learn\": " << file.rows.has_value()
            << ", \"structure\": " << json_text(to_string(structure_of(model)))
            << ", \"remembers\": " << file.remembers << ", \"components\": " << model.components()
            << ", \"degree\": " << file.degree << ", \"rows\": " << rows_learned(file, "null")
            << ", \"named\": " << !model.column_names().inputs.empty() << ", \"dynamics\": ";
  if (model.dynamics().empty()) {
    std::cout << "null, ";
  } else {
    std::cout << "{\"error_ratio\": " << shortest(file.dynamics_ratio) << ", \"gains\": ["
              << gains_of(model) << "]}, ";
  }
  const InputRanges ranges = learned_ranges(model);
  std::cout << "\"inputs\": [";
  for (std::size_t k = 0; k < names.inputs.size(); ++k) {
    std::cout << (k > 0 ? ", " : "") << "{\"name\": " << json_text(names.inputs[k])
              << ", \"low\": " << (ranges.known() ? shortest(ranges.low[k]) : "null")
              << ", \"high\": " << (ranges.known() ? shortest(ranges.high[k]) : "null") << '}';
  }
  std::cout << "], \"outputs\": [";
  for (std::size_t k = 0; k < names.outputs.size(); ++k) {
    std::cout << (k > 0 ? ", " : "") << "{\"name\": " << json_text(names.outputs[k]) << '}';
  }
  std::cout << "]}\n";
}

void print_info_text(const ModelFile& file, const ilr::ColumnNames& names) {
  const auto line = [](const char* key) -> std::ostream& {
    return std::cout << std::left << std::setw(12) << key << std::right;
  };
  const ilr::Predictor<>& model = file.predictor;
  line("file") << "format version " << file.version << ", " << file.bytes << " bytes\n";
  line("holds") << (file.rows ? "a predictor, and all that it needs to go on learning\n"
                              : "a predictor alone, which cannot learn\n");
  line("structure") << (model.has_arm() ? "arm: physics, and a mixture for what that misses\n"
                                        : "none: a mixture, without physics\n");
  if (model.has_arm()) {
    line("friction")
        << (file.remembers
                ? "remembers a motion, with step or --motion\n"
                : "has no memory: it was learned from shuffled rows, or by version 0.2.0\n");
  }
  if (model.dynamics().empty()) {
    line("dynamics") << "none: " << to_string(ilr::Status::no_dynamics) << '\n';
  } else {
    line("dynamics") << "a physically possible arm, whose squared error on the log is "
                     << std::setprecision(3) << file.dynamics_ratio
                     << " times that of the physics\n";
    line("gains") << gains_of(model) << '\n';
  }
  line("components") << model.components() << ", of degree " << file.degree << '\n';
  line("rows") << rows_learned(file, "not kept in an exported file") << '\n';
  line("columns") << model.inputs() << " inputs and " << model.outputs() << " outputs, "
                  << (model.column_names().inputs.empty()
                          ? "without names: they go by their order\n"
                          : "with names\n");
  const InputRanges ranges = learned_ranges(model);
  const int width = name_width(names.inputs);
  std::cout << '\n'
            << std::left << std::setw(width) << "input"
            << (ranges.known() ? "       lowest      highest\n"
                               : "(no ranges: it has rows from a format before version 5)\n");
  for (std::size_t k = 0; k < names.inputs.size(); ++k) {
    std::cout << std::left << std::setw(ranges.known() ? width : 0) << printable(names.inputs[k])
              << std::right;
    if (ranges.known()) {
      std::cout << std::setprecision(5) << std::setw(13) << ranges.low[k] << std::setw(13)
                << ranges.high[k];
    }
    std::cout << '\n';
  }
  std::cout << "\noutput\n";
  for (const std::string& name : names.outputs) {
    std::cout << printable(name) << '\n';
  }
}

}  // namespace

void info(const Arguments& arguments) {
  const ModelFile file = ilr::detail::inspect_file(arguments.model);
  const ilr::Predictor<>& model = file.predictor;
  const ilr::ColumnNames names{
      names_or_numbers(model.column_names().inputs, "x", model.inputs()),
      names_or_numbers(model.column_names().outputs, "y", model.outputs())};
  (arguments.json ? print_info_json : print_info_text)(file, names);
}

}  // namespace cli
