// The command that writes a model for a controller or a simulator.

#include <filesystem>
#include <ilr/predict.hpp>
#include <ilr/regression/inspect.hpp>
#include <ilr/storage/atomic_file.hpp>
#include <iomanip>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/raw/meaning.hpp"
#include "cli/urdf/rewrite.hpp"

namespace cli {
namespace {

void print_joints(const Description& description,
                  const std::vector<ilr::detail::DescribedJoint>& joints) {
  const auto names = joint_names(description.robot(), description.arm().parts);
  const int width = name_width(names);
  std::cout << std::left << std::setw(width) << "joint"
            << "      damping     friction rotor inertia rotor torque       offset\n";
  for (std::size_t j = 0; j < joints.size(); ++j) {
    const ilr::detail::DescribedJoint& joint = joints[j];
    std::cout << std::left << std::setw(width) << printable(names[j]) << std::right
              << std::setprecision(3) << std::setw(13) << joint.damping << std::setw(13)
              << joint.friction << std::setw(14) << joint.rotor << std::setw(13)
              << joint.rotor_torque << std::setw(13) << joint.offset << '\n';
  }
  std::cout
      << "All are in SI units. A URDF cannot hold the last three columns: the rotor's inertia "
         "(MuJoCo's armature), the RMS torque that it took in the log, and a steady offset.\n"
         "Nor can it hold friction's memory and load, springs, or coupled joints.\n";
}

void export_urdf(const Arguments& arguments) {
  const ilr::detail::ModelFile file = ilr::detail::inspect_file(arguments.model);
  const ilr::Predictor<>& model = file.predictor;
  required_dynamics(model, arguments.model);
  Description description(arguments.urdf, arguments.tip);
  description.choose_for(model);
  const ilr::detail::DescribedArm arm =
      ilr::detail::in_terms_of(description.chain(), model, file.sample);
  if (arm.findings.wrong_geometry) {
    throw ilr::Error("the log overrules the geometry of " + arguments.urdf +
                     ": an arm with other lengths or axes fits far better, so masses in its links "
                     "would not be kilograms; correct the description first");
  }
  if (arm.joints.empty() || are_currents(model.column_names().outputs)) {
    throw ilr::Error(
        "the model's torques are not in N m, but seem to be motor currents, so its masses would "
        "not be kilograms; multiply each by its joint's torque constant and gear ratio, and learn "
        "again");
  }
  ilr::DescriptionFindings remaining = arm.findings;
  remaining.wrong_inertias = false;
  for (const std::string& fault : description.faults(remaining)) {
    warn(fault + "; the written file still has that fault");
  }
  const RewrittenUrdf urdf = rewritten(description, arm.joints);
  ilr::detail::replace_file(arguments.output, urdf.text);
  print_joints(description, arm.joints);
  std::cout << std::setprecision(4) << "The total mass is " << urdf.mass << " kg, and was "
            << urdf.original_mass << " kg in the original.\n";
}

}  // namespace

void export_model(const Arguments& arguments) {
  if (arguments.as_urdf == arguments.urdf.empty()) {
    throw UsageError("--as urdf and --urdf ORIGINAL go together");
  }
  if (arguments.as_urdf) {
    export_urdf(arguments);
  } else {
    ilr::load_predictor(arguments.model).save(arguments.output);
  }
  std::cerr << "saved " << arguments.output << ": " << std::filesystem::file_size(arguments.output)
            << " bytes\n";
}

}  // namespace cli
