#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "ilr/regression/regressor.hpp"

/// What the ilr program and the Python package learn of a model beyond its public interface. They
/// know nothing else of how it is built.
namespace ilr::detail {

struct ModelFile {
  std::uint32_t version = 0;
  std::size_t bytes = 0;
  int degree = 0;
  std::optional<double> rows;  ///< That it has learned. An exported file has none.
  bool remembers = false;      ///< Whether `step` differs from `predict`.
  Predictor<> predictor;
  RowMatrix sample;  ///< Some rows (x, y) of an arm's log. An exported file has none.
  /// The squared error of its dynamics over that of its physics, on the log. 0 without any.
  double dynamics_ratio = 0;
};

/// Throws unless the file is whole. It spares the time that the learner's mixtures take to load.
ILR_READY ModelFile inspect_file(const std::string& path);

/// Precondition: the predictor is not empty, as for all that follow.
ILR_READY InputRanges learned_ranges(const Predictor<>& predictor);

/// What the physics alone says of some rows. Without an arm, these have no columns.
struct PhysicsParts {
  RowMatrix rigid;     ///< With the rotors: often no log can tell their inertia from their links'.
  RowMatrix friction;  ///< What follows each joint's own velocity and travel, with its mixture.
  RowMatrix whole;
};
/// `states` are from `motion_states`, or empty.
ILR_READY PhysicsParts physics_at(const Predictor<>& predictor, const RowsView& x,
                                  const RowMatrix& states);

/// The bytes of the file that `save` writes.
ILR_READY std::string to_bytes(const Predictor<>& predictor);
ILR_READY std::string to_bytes(const Regressor<>& model);
ILR_READY Predictor<> predictor_from_bytes(std::string_view bytes);

/// A model, with the predictor that its file holds.
struct OpenedModel {
  Regressor<> model;
  Predictor<> predictor;

  ILR_READY static OpenedModel from_bytes(std::string_view bytes);
  ILR_READY static OpenedModel from_file(const std::string& path);
};

#ifdef ILR_DEFINITIONS
ModelFile inspect_file(const std::string& path) {
  return load_file(model_kind, path, [](std::string_view bytes) {
    const SavedModel saved = decode_model<false>(bytes);
    const auto& reservoir = saved.state.experience.reservoir;
    const auto& arm = saved.predictor.arm;
    return ModelFile{saved.version,
                     bytes.size(),
                     saved.predictor.monomials.degree(),
                     saved.can_learn ? std::optional(saved.state.rows()) : std::nullopt,
                     saved.predictor.remembers(),
                     Access::predictor(Tables::for_few_queries(saved.predictor)),
                     reservoir && reservoir->size() > 0 ? reservoir->rows() : RowMatrix(),
                     arm && arm->possible ? arm->possible->error_ratio() : 0};
  });
}

InputRanges learned_ranges(const Predictor<>& predictor) {
  return Access::tables(predictor).ranges;
}

/// The terms of `joint` that this input drives. Those that it shares with a neighbour are left out.
inline double own_terms(const ArmModel::Joint& joint, int input, const double* x) {
  double sum = 0;
  for (std::size_t k = 0; k < joint.terms.size(); ++k) {
    const JointTerm& term = joint.terms[k];
    const bool own = term.other_gain == 0 || term.shape == TermShape::lag;
    sum += own && term.input == input ? joint.weights[k] * term.at(x) : 0;
  }
  return sum;
}

PhysicsParts physics_at(const Predictor<>& predictor, const RowsView& x, const RowMatrix& states) {
  const ArmModel* arm = Access::tables(predictor).arm.get();
  const int joints = arm != nullptr ? arm->mechanism.joints() : 0;
  const RowMatrix blank = RowMatrix::Zero(x.rows(), joints);
  PhysicsParts parts{blank, blank, blank};
  for (Index i = 0; arm != nullptr && i < x.rows(); ++i) {
    const double* row = row_of(x, i).data();
    arm->write_rigid_torques(row, &parts.rigid(i, 0));
    const ArmQuery query{row, states_at(states, i)};
    arm->write_torques(query, &parts.whole(i, 0));
    const auto at = arm->conditions(query);
    for (int j = 0; j < joints; ++j) {
      const ArmModel::Joint& joint = arm->joints[j];
      parts.rigid(i, j) += own_terms(joint, 2 * joints + j, row);
      parts.friction(i, j) =
          own_terms(joint, joints + j, row) +
          (arm->legacy ? arm->legacy->joints[j].friction.at(arm->legacy->own_state(row, j))
                       : joint.friction(arm->has_history(query)).torque(at[j]));
    }
  }
  return parts;
}

std::string to_bytes(const Predictor<>& predictor) {
  return encode_frozen(Access::tables(predictor).frozen());
}

std::string to_bytes(const Regressor<>& model) { return Access::learner(model).encoded(); }

Predictor<> predictor_from_bytes(std::string_view bytes) {
  FrozenModel model;
  const std::string fault = decode_frozen(bytes, Dynamic, Dynamic, model);
  require(fault.empty(), fault.c_str());
  return Access::predictor(Tables(model));
}

OpenedModel OpenedModel::from_bytes(std::string_view bytes) {
  OpenedModel opened;
  opened.predictor = Access::predictor(Tables(Access::learner(opened.model).decode(bytes)));
  return opened;
}

OpenedModel OpenedModel::from_file(const std::string& path) {
  return load_file(model_kind, path, &from_bytes);
}
#endif

}  // namespace ilr::detail
