#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/predict/frozen_model.hpp"

namespace ilr::detail {

/// Where one gate lies in the first directions, and how far its ellipsoid ‖W u + b‖ = 1 reaches.
struct GateExtent {
  static constexpr int sides = GateMap::directions;

  /// `rows` are those of (b, W). Beyond the model's `inputs`, both lists hold zeros.
  GateExtent(const float* rows, int inputs) {
    std::array<std::array<double, sides>, sides> inverse{};
    for (int i = 0; i < std::min(sides, inputs); rows += 2 + i++) {
      centre[i] = -rows[0];
      inverse[i][i] = 1;
      for (int j = 0; j < i; ++j) {
        centre[i] -= rows[1 + j] * centre[j];
        add_scaled(inverse[i].data(), inverse[j].data(), -rows[1 + j], i);
      }
      centre[i] /= rows[1 + i];
      for (double& entry : inverse[i]) {
        entry /= rows[1 + i];
        reach[i] += entry * entry;
      }
      reach[i] = std::sqrt(reach[i]);
    }
  }

  std::array<double, sides> centre{};
  std::array<double, sides> reach{};
};

/// The numbers of `GateMap`.
class MapTables {
 public:
  explicit MapTables(const FrozenModel& model)
      : sectors_((GateLayout::blocks_for(model.components) - 1) / GateMap::sector + 1),
        first_fine_(model.trend_end < model.components ? model.trend_end / per_sector : 0),
        edges_(GateMap::levels * GateMap::box_size * sectors_),
        centres_((sectors_ - first_fine_) * sector * GateMap::directions) {
    const Index size = model.record().size;
    for (Index k = 0; k < model.components; ++k) {
      highest_ = std::max(highest_, model.records[k * size + RecordLayout::peak]);
    }
    for (Index at = 0; at < static_cast<Index>(edges_.size()); ++at) {
      edges_[at] = at / sector % 2 == 0 ? farthest : -farthest;
    }
    for (Index k = 0; k < model.components; ++k) {
      const float* record = &model.records[k * size];
      const GateExtent extent(record + RecordLayout::gate, model.inputs);
      const Index block = k / GateLayout::block;
      widen_boxes(record, extent, block);
      if (block / sector >= first_fine_) {
        add_to_centre(extent, block,
                      std::min(GateLayout::block, model.components - block * GateLayout::block));
      }
    }
  }

  [[nodiscard]] GateMap map() const noexcept {
    return {sectors_, highest_, edges_.data(), first_fine_, centres_.data()};
  }

 private:
  static constexpr Index sector = GateMap::sector;
  static constexpr int per_sector = sector * GateLayout::block;
  static constexpr float farthest = 1e30F;

  /// `gates` is the number in the block.
  void add_to_centre(const GateExtent& extent, Index block, Index gates) {
    float* centre =
        &centres_[(block / sector - first_fine_) * sector * GateMap::directions + block % sector];
    for (const double place : extent.centre) {
      *centre += is_finite(place)
                     ? static_cast<float>(std::clamp(place, -1e9, 1e9) / static_cast<double>(gates))
                     : 0;
      centre += sector;
    }
  }

  void widen_boxes(const float* record, const GateExtent& extent, Index block) {
    bool bounded = true;
    for (int side = 0; side < GateMap::sides; ++side) {
      bounded = bounded && is_finite(extent.centre[side] + extent.reach[side]);
    }
    const double per_bit = 1.0 / record[RecordLayout::exponent];
    // The margins cover the kernels' rounding.
    const double above = record[RecordLayout::peak] - highest_ + 0.01;
    for (int level = 0; level < GateMap::levels; ++level) {
      if (above + level < 0) {
        continue;
      }
      const double radius =
          1.001 * std::sqrt(std::exp2(std::min((above + level) * per_bit, 200.0)) - 1) + 1e-3;
      float* low =
          &edges_[(Index{level} * sectors_ + block / sector) * GateMap::box_size + block % sector];
      for (int side = 0; side < GateMap::sides; ++side, low += 2 * sector) {
        const double centre = bounded ? extent.centre[side] : 0;
        const double reach =
            bounded ? radius * extent.reach[side] + 1e-5 * std::abs(centre) : farthest;
        low[0] = static_cast<float>(std::clamp<double>(centre - reach, -farthest, low[0]));
        low[sector] = static_cast<float>(std::clamp<double>(centre + reach, low[sector], farthest));
      }
    }
  }

  int sectors_;
  int first_fine_;
  float highest_ = -farthest;
  AlignedVector<float> edges_;
  AlignedVector<float> centres_;
};

}  // namespace ilr::detail
