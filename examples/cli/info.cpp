// The command that says what a model file holds.

#include <iomanip>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/output.hpp"

namespace cli {
namespace {

struct ModelFile {
  std::uint32_t version = 0;
  std::size_t bytes = 0;
  ilr::detail::FrozenModel predictor;
  /// Without its mixtures. An exported file has none.
  std::optional<ilr::detail::SavedModel<ilr::Dynamic, ilr::Dynamic>> learner;
};

ModelFile model_file_from(std::string_view bytes) {
  namespace detail = ilr::detail;
  const auto envelope =
      detail::open_envelope(detail::model_kind, bytes, ilr::Dynamic, ilr::Dynamic);
  detail::require(envelope.fault.empty(), envelope.fault.c_str());
  detail::ByteReader in(envelope.body);
  ModelFile file{envelope.version, bytes.size(), detail::read_frozen(in, envelope), std::nullopt};
  detail::require_valid(in);
  if (!in.at_end()) {
    file.learner = detail::decode_model<ilr::Dynamic, ilr::Dynamic, false>(bytes);
  }
  return file;
}

std::string rows_learned(const ModelFile& file, const char* unknown) {
  return file.learner ? std::to_string(std::llround(file.learner->state.rows())) : unknown;
}

void print_info_json(const ModelFile& file, const ilr::ColumnNames& names) {
  const ilr::detail::FrozenModel& model = file.predictor;
  std::cout << std::boolalpha << "{\"version\": " << file.version << ", \"bytes\": " << file.bytes
            << ", \"can_learn\": " << file.learner.has_value() << ", \"structure\": "
            << json_text(to_string(model.arm ? ilr::Structure::arm : ilr::Structure::none))
            << ", \"components\": " << model.components - 1
            << ", \"degree\": " << model.monomials.degree()
            << ", \"rows\": " << rows_learned(file, "null")
            << ", \"named\": " << !model.names.inputs.empty() << ", ";
  const ilr::detail::InputRanges& ranges = model.ranges;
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
  const ilr::detail::FrozenModel& model = file.predictor;
  line("file") << "format version " << file.version << ", " << file.bytes << " bytes\n";
  line("holds") << (file.learner ? "a predictor, and all that it needs to go on learning\n"
                                 : "a predictor alone, which cannot learn\n");
  line("structure") << (model.arm ? "arm: physics, and a mixture for what that misses\n"
                                  : "none: a mixture, without physics\n");
  line("components") << model.components - 1 << ", of degree " << model.monomials.degree() << '\n';
  line("rows") << rows_learned(file, "not kept in an exported file") << '\n';
  line("columns") << model.inputs << " inputs and " << model.outputs << " outputs, "
                  << (model.names.inputs.empty() ? "without names: they go by their order\n"
                                                 : "with names\n");
  const int width = name_width(names.inputs);
  std::cout << '\n'
            << std::left << std::setw(width) << "input"
            << (model.ranges.known() ? "       lowest      highest\n"
                                     : "(no ranges: it has rows from a format before version 5)\n");
  for (std::size_t k = 0; k < names.inputs.size(); ++k) {
    std::cout << std::left << std::setw(model.ranges.known() ? width : 0)
              << printable(names.inputs[k]) << std::right;
    if (model.ranges.known()) {
      std::cout << std::setprecision(5) << std::setw(13) << model.ranges.low[k] << std::setw(13)
                << model.ranges.high[k];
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
  const ModelFile file =
      ilr::detail::load_file(ilr::detail::model_kind, arguments.model, &model_file_from);
  const ilr::detail::FrozenModel& model = file.predictor;
  const ilr::ColumnNames names{names_or_numbers(model.names.inputs, "x", model.inputs),
                               names_or_numbers(model.names.outputs, "y", model.outputs)};
  (arguments.json ? print_info_json : print_info_text)(file, names);
}

}  // namespace cli
