// The command that plans a motion to record.

#include <algorithm>
#include <cmath>
#include <ilr/plan/plan.hpp>
#include <ilr/regression/describe.hpp>
#include <ilr/regression/inspect.hpp>
#include <ilr/signal/time_unit.hpp>
#include <iomanip>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/plan/limits.hpp"
#include "cli/raw/meaning.hpp"

namespace cli {
namespace {

using ilr::detail::size_of;

/// No joint's position in radians or metres is likely to be larger.
constexpr double two_turns = 4 * M_PI;

double limit_size(const ilr::JointLimits& joint) { return std::max(-joint.low, joint.high); }

/// The largest size of a joint's position in a model's log. It is NaN if the model does not say.
double logged_size(const ilr::Predictor<>& model, int j) {
  const ilr::detail::InputRanges ranges = ilr::detail::learned_ranges(model);
  return ranges.known() ? std::max(-ranges.low[j], ranges.high[j]) : NAN;
}

bool limits_torque(const Limits& limits) {
  return std::any_of(limits.begin(), limits.end(),
                     [](const ilr::JointLimits& joint) { return joint.torque.has_value(); });
}

/// What --acceleration and --start say of so many joints.
Limits from_options(const PlanArguments& own, std::size_t joints) {
  const auto spread = [&](const std::string& option, std::vector<double> values, bool may_share) {
    if (values.size() > (may_share ? 1 : 0) && values.size() != joints) {
      throw UsageError(option + " needs one number for each of the " + std::to_string(joints) +
                       " joints, and has " + std::to_string(values.size()));
    }
    values.resize(joints, values.empty() ? ilr::JointLimits::unset : double{values[0]});
    return values;
  };
  const std::vector<double> accelerations = spread("--acceleration", own.accelerations, true);
  const std::vector<double> start = spread("--start", own.start, false);
  Limits limits(joints);
  for (std::size_t j = 0; j < joints; ++j) {
    limits[j].acceleration = accelerations[j];
    limits[j].start = start[j];
  }
  return limits;
}

/// A URDF's limits hold for a model only if its log counts as the URDF does.
void compare_with_model(const Description& description, const ilr::detail::ModelFile& file,
                        bool takes_efforts) {
  const ilr::Predictor<>& model = file.predictor;
  for (int j = 0; j < model.outputs(); ++j) {
    const ilr::JointLimits& joint = description.robot().parts[description.arm().parts[j]].limits;
    if (const double logged = logged_size(model, j);
        logged > two_turns && logged > 2 * limit_size(joint)) {
      throw ilr::Error("the model's log takes " + joint.name + " to " +
                       ilr::detail::rounded(logged, 3) +
                       ", so it is not in the radians or metres of " + description.robot().path +
                       "; give all limits in the log's units with --limits, and leave out --urdf");
    }
  }
  bool in_other_units = are_currents(model.column_names().outputs);
  if (!model.dynamics().empty()) {
    auto arm = ilr::detail::in_terms_of(description.chain(), model, file.sample);
    in_other_units = in_other_units || (arm.joints.empty() && !arm.findings.wrong_geometry);
    arm.findings.wrong_inertias = false;
    for (const std::string& fault : description.faults(arm.findings)) {
      warn(fault + "; check that its limits hold for this arm");
    }
  }
  if (takes_efforts && in_other_units) {
    throw ilr::Error("the model's torques seem to be motor currents, so the effort limits of " +
                     description.robot().path + " do not apply to them; give each joint's limit " +
                     "in the log's units, in the column torque of --limits");
  }
}

/// `given` are those of the limits file, if there is one.
Limits with_description(Limits given, Description& description, const PlanArguments& own,
                        const ilr::detail::ModelFile& file) {
  const bool has_model = file.predictor.outputs() > 0;
  if (has_model) {
    description.choose_for(file.predictor);
  } else {
    description.choose_likeliest();
  }
  const Robot& robot = description.robot();
  const std::vector<int>& parts = description.arm().parts;
  given = given.empty() ? from_options(own, parts.size())
                        : in_order_of(given, own.limits, joint_names(robot, parts), robot.path);
  Limits limits;
  bool takes_efforts = false;
  for (std::size_t j = 0; j < parts.size(); ++j) {
    limits.push_back(narrowed(robot.parts[parts[j]].limits, given[j]));
    takes_efforts = takes_efforts || (limits[j].torque && !given[j].torque);
  }
  if (const std::string missing = missing_from(limits); !missing.empty()) {
    throw ilr::Error(robot.path + " does not give these, and no limit is guessed: " + missing +
                     ". Give them as columns of --limits FILE, with a row for each joint. " +
                     "--acceleration and --start also give those two");
  }
  if (has_model) {
    compare_with_model(description, file, takes_efforts);
  }
  return limits;
}

/// Limits that look like degrees beside a log in radians, or the reverse.
void warn_of_units(const Limits& limits, const ilr::Predictor<>& model) {
  for (int j = 0; j < size_of(limits); ++j) {
    const double logged = logged_size(model, j);
    const double allowed = limit_size(limits[j]);
    if (logged > std::max(two_turns, 4 * allowed) ||
        (allowed > two_turns && allowed > 50 * logged)) {
      warn("the limits of " + limits[j].name + " reach " + ilr::detail::rounded(allowed, 3) +
           ", and the model's log " + ilr::detail::rounded(logged, 3) +
           "; they must be in the same units");
    }
  }
}

/// Those of a model's inputs, so that `ilr predict` takes the motion.
std::vector<std::string> motion_header(const Limits& limits, const ilr::Predictor<>& model) {
  std::vector<std::string> header = model.column_names().inputs;
  if (header.empty()) {
    for (const char* quantity : {"_position", "_velocity", "_acceleration"}) {
      for (const ilr::JointLimits& joint : limits) {
        header.push_back(joint.name + quantity);
      }
    }
  }
  header.insert(header.begin(), "time");
  return header;
}

/// Without a model, the doubt so far is only a wide guess, and is not shown.
void print_plan(const Limits& limits, const ilr::PlannedMotion& motion, bool has_physics) {
  const auto percent = [](double share) {
    return ilr::detail::rounded(std::round(10000 * share) / 100, 3) + '%';
  };
  const int width = name_width(names_in(limits));
  std::cout << std::left << std::setw(width) << "joint"
            << "     lowest    highest  top speed  of torque  doubt now  afterwards    removed\n";
  for (int j = 0; j < size_of(limits); ++j) {
    const auto positions = motion.states.col(j);
    std::cout << std::left << std::setw(width) << printable(limits[j].name) << std::right
              << std::setprecision(4) << std::setw(11) << positions.minCoeff() << std::setw(11)
              << positions.maxCoeff() << std::setw(11)
              << motion.states.col(size_of(limits) + j).cwiseAbs().maxCoeff() << std::setw(11)
              << (limits[j].torque ? percent(motion.torque_share[j]) : "-") << std::setw(11)
              << (has_physics ? percent(motion.doubt_before[j]) : "-") << std::setw(12)
              << percent(motion.doubt_after[j]) << std::setw(11)
              << percent(1 - motion.doubt_after[j] / motion.doubt_before[j]) << '\n';
  }
  std::cout << "The doubt is the error from not knowing the arm, as a share of the joint's typical "
               "torque. It is an estimate.\n";
}

}  // namespace

void plan(const Arguments& arguments) {
  const PlanArguments& own = arguments.plan;
  if (own.limits.empty() && arguments.urdf.empty()) {
    throw UsageError("give the joints' limits, with --limits FILE or --urdf FILE");
  }
  const auto file = arguments.model.empty() ? ilr::detail::ModelFile()
                                            : ilr::detail::inspect_file(arguments.model);
  const ilr::Predictor<>& model = file.predictor;
  const bool has_model = !arguments.model.empty();
  if (model.inputs() != 3 * model.outputs()) {
    throw ilr::Error(arguments.model + " is no arm's: it needs three inputs for each torque");
  }
  Limits limits = own.limits.empty() ? Limits() : read_limits(own.limits);
  const auto description = description_of(arguments);
  if (description) {
    limits = with_description(limits, *description, own, file);
  } else if (const std::string missing = missing_from(limits); !missing.empty()) {
    throw ilr::Error(own.limits + " lacks these, and no limit is guessed: " + missing);
  } else if (has_model) {
    const auto joints = names_or_numbers(position_names(model), "q", model.outputs());
    limits = in_order_of(limits, own.limits, joints, arguments.model);
  }

  const std::optional<ilr::Chain> chain =
      description && !has_model ? std::optional(description->chain()) : std::nullopt;
  const bool knows_torque = has_model || (chain && !chain->parameters().isZero(0));
  if (!knows_torque) {
    for (ilr::JointLimits& joint : limits) {
      joint.torque.reset();
    }
  }
  if (!limits_torque(limits)) {
    warn(std::string("no torque was checked: that needs ") +
         (knows_torque ? "each joint's limit, in the column torque of --limits"
                       : "torque limits, and --model or a URDF with masses"));
  }
  if (has_model) {
    warn_of_units(limits, model);
  }
  if (has_model && !model.has_arm()) {
    warn(arguments.model + " has no physics, so the motion is planned for any arm");
  }

  std::cerr << "planning " << shortest(own.seconds) << " s for " << limits.size() << " joints\n";
  const ilr::PlanOptions options{own.rate, arguments.regressor.seed, arguments.regressor.threads,
                                 progress_bar()};
  ilr::PlannedMotion motion;
  if (has_model) {
    motion = ilr::plan_motion(model, limits, own.seconds, options);
  } else if (chain) {
    motion = ilr::plan_motion(*chain, limits, own.seconds, options);
  } else {
    motion = ilr::plan_motion(limits, own.seconds, options);
  }
  write_csv(arguments.output, motion_header(limits, model), motion.time, motion.states);
  print_plan(limits, motion, model.has_arm());
  std::cout << "This motion is NOT checked for collisions, of the arm with itself or with anything "
               "else.\nCheck it, move the arm to the start pose, and run it slowly first.\n";
  std::cerr << "saved " << arguments.output << ": " << motion.time.size() << " rows\n";
}

}  // namespace cli
