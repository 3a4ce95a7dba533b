#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/few_gates.hpp"
#include "ilr/predict/arm_tables.hpp"
#include "ilr/predict/component_arrays.hpp"
#include "ilr/predict/map_tables.hpp"
#include "ilr/predict/shared_tables.hpp"

namespace ilr::detail {

/// A frozen model, laid out for the kernels. Copies share the large arrays.
class Tables : public SharedParts {
 public:
  template <class Lazy = void>
  explicit Tables(const FrozenModel& model) : Tables(for_few_queries(model)) {
    if (GateLayout::blocks_for(components) >= least_mapped_blocks) {
      map_ = std::make_shared<const MapTables>(model);
    }
  }

  /// Spares the milliseconds that a `GateMap` takes, as the next constructor does.
  template <class Lazy = void>
  static Tables for_few_queries(const FrozenModel& model) {
    return {model, std::make_shared<const ComponentArrays>(model)};
  }

  /// Precondition: `arrays` hold every component of `model`. `earlier` are taken over if they are
  /// of its arm.
  template <class Lazy = void>
  Tables(const FrozenModel& model, std::shared_ptr<const ComponentArrays> arrays,
         std::shared_ptr<const ArmTables> earlier = nullptr)
      : SharedParts(model),
        arrays_(std::move(arrays)),
        shared_(std::make_shared<const SharedTables>(model)),
        arm_tables_(std::move(earlier)),
        shapes_(2 * block * GateLayout::blocks_for(components)) {
    if (!arm_tables_ || &arm_tables_->model() != arm.get()) {
      arm_tables_ = arm ? std::make_shared<const ArmTables>(arm) : nullptr;
    }
    for (Index k = 0; k < components; ++k) {
      const float* source = model.records.data() + k * record().size;
      shapes_[peak_at(k)] = source[RecordLayout::peak];
      shapes_[peak_at(k) + block] = source[RecordLayout::exponent];
    }
    close_spare_lanes();
    for (Index k = 0; components <= FewGatesJob::most && k < components; ++k) {
      add_to_few_gates(model.records.data() + k * record().size + RecordLayout::gate);
    }
  }

  /// The model of the first components alone, each with its gain in bits added to its log weight.
  [[nodiscard]] Tables reweighted(const std::vector<float>& gains) const {
    Tables part = *this;
    part.map_ = nullptr;
    part.components = size_of(gains);
    for (Index k = 0; k < part.components; ++k) {
      part.shapes_[peak_at(k)] += gains[k];
    }
    part.close_spare_lanes();
    return part;
  }

  /// What these tables were made from.
  [[nodiscard]] FrozenModel frozen() const {
    const RecordLayout layout = record();
    FrozenModel model{*this, std::vector<float>(components * layout.size)};
    for (Index k = 0; k < components; ++k) {
      float* target = &model.records[k * layout.size];
      // A place that online learning has closed stays far below any query's window.
      target[RecordLayout::peak] = std::max(shapes_[peak_at(k)], -9e29F);
      target[RecordLayout::exponent] = shapes_[peak_at(k) + block];
      arrays_->fetch(k, layout, target);
    }
    return model;
  }

  [[nodiscard]] GateLayout gates() const noexcept {
    GateLayout layout{inputs,
                      GateLayout::blocks_for(components),
                      shapes_.data(),
                      {},
                      map_ ? map_->map() : GateMap{}};
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      layout.rows[stage] = arrays_->gate_rows(stage);
    }
    return layout;
  }

  [[nodiscard]] bool has_few_gates() const noexcept { return !few_gates_.empty(); }
  [[nodiscard]] FewGatesJob few_gates(GateQuery& query) const noexcept {
    return {inputs, components, few_gates_.data(), shapes_.data(), &query};
  }

  /// The gradient of gate `k`'s log weight at `point`, in bits.
  void write_gate_slopes(Index k, const float* point, double* slopes) const noexcept {
    arrays_->write_gate_slopes(k, point, slopes);
    std::for_each_n(slopes, inputs, [&](double& slope) { slope *= -shapes_[peak_at(k) + block]; });
  }

  [[nodiscard]] ExpertLayout experts() const noexcept { return arrays_->experts(); }

  [[nodiscard]] const SharedLayout& shared() const noexcept { return shared_->layout(); }

  /// Null without an arm.
  [[nodiscard]] const std::shared_ptr<const ArmTables>& arm_tables() const noexcept {
    return arm_tables_;
  }

  /// The noise part of a component's record.
  [[nodiscard]] const float* noise(Index k) const noexcept { return arrays_->noise(k); }

 private:
  static constexpr Index block = GateLayout::block;
  /// With fewer, a `GateMap` costs more than it saves.
  static constexpr int least_mapped_blocks = 64;

  static Index peak_at(Index k) { return k / block * 2 * block + k % block; }

  void close_spare_lanes() {
    for (Index k = components; k % block != 0; ++k) {
      shapes_[peak_at(k)] = GateLayout::no_gate;
    }
  }

  /// `rows` are those of one gate's (b, W).
  void add_to_few_gates(const float* rows) {
    for (int top = 0; top < inputs; top += block) {
      const Index start = size_of(few_gates_);
      const int end = FewGatesJob::columns_from(top, inputs);
      few_gates_.resize(start + (1 + end) * block);
      for (Index row = top; row < end; ++row) {
        for (Index column = 0; column <= 1 + row; ++column) {
          few_gates_[start + column * block + row - top] = *rows++;
        }
      }
    }
  }

  std::shared_ptr<const ComponentArrays> arrays_;
  std::shared_ptr<const SharedTables> shared_;
  std::shared_ptr<const ArmTables> arm_tables_;
  AlignedVector<float> shapes_;
  AlignedVector<float> few_gates_;
  std::shared_ptr<const MapTables> map_;
};

}  // namespace ilr::detail
