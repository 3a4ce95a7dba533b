#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/experts.hpp"
#include "ilr/predict/frozen_model.hpp"

namespace ilr::detail {

/// A frozen model, laid out for the kernels.
class Tables : public SharedParts {
 public:
  explicit Tables(const FrozenModel& model)
      : SharedParts(model),
        blocks_(static_cast<int>(round_up<Index>(components, block) / block)),
        width_(ExpertLayout::padded(outputs)),
        leverage_size_(ExpertLayout::leverage_size(terms())),
        noise_size_(record().size - record().noise),
        shapes_(2 * block * blocks_),
        slopes_(components * width_ * terms()),
        leverages_(components * leverage_size_),
        variances_(components * width_),
        noises_(components * noise_size_) {
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      // With few inputs a stage has no rows, but the kernels still point into it.
      rows_[stage].resize(std::max(blocks_ * GateLayout::stride(stage, inputs), block));
    }
    const RecordLayout layout = record();
    for (Index k = 0; k < blocks_ * block; ++k) {
      if (k < components) {
        const float* source = model.records.data() + k * layout.size;
        place_gate(k, source);
        place_expert(k, source + layout.slopes, source + layout.leverage);
        place_noise(k, source + layout.noise);
      } else {
        shapes_[k / block * 2 * block + k % block] = GateLayout::no_gate;
      }
    }
  }

  [[nodiscard]] GateLayout gates() const noexcept {
    return {inputs,
            blocks_,
            shapes_.data(),
            {rows_[0].data(), rows_[1].data(), rows_[2].data(), rows_[3].data()}};
  }

  [[nodiscard]] ExpertLayout experts() const noexcept {
    return {terms(), width_, slopes_.data(), leverages_.data(), variances_.data()};
  }

  /// The noise part of a component's record.
  [[nodiscard]] const float* noise(Index k) const noexcept {
    return noises_.data() + k * noise_size_;
  }

 private:
  static constexpr Index block = GateLayout::block;

  void place_gate(Index k, const float* source) {
    float* shape = shapes_.data() + k / block * 2 * block + k % block;
    shape[0] = source[RecordLayout::peak];
    shape[block] = source[RecordLayout::exponent];
    source += RecordLayout::gate;
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      const Index stride = GateLayout::stride(stage, inputs);
      for (Index at = 0; at < stride; at += block) {
        rows_[stage][k / block * stride + at + k % block] = *source++;
      }
    }
  }

  void place_expert(Index k, const float* slopes, const float* leverage) {
    constexpr int group = ExpertLayout::group;
    for (Index term = 0; term < terms(); ++term) {
      std::copy_n(slopes + term * outputs, outputs, &slopes_[(k * terms() + term) * width_]);
    }
    float* target = leverages_.data() + k * leverage_size_;
    for (int row = 0; row < terms(); ++row) {
      for (Index column = 0; column <= row; ++column) {
        target[column * group + row % group] = *leverage++;
      }
      if (row % group == group - 1) {
        target += static_cast<Index>(row + 1) * group;
      }
    }
  }

  void place_noise(Index k, const float* source) {
    std::copy_n(source, noise_size_, &noises_[k * noise_size_]);
    const float freedom = source[RecordLayout::degrees_of_freedom];
    const float* entry = source + RecordLayout::noise_factor;
    for (Index row = 0; row < outputs; ++row) {
      for (Index column = 0; column <= row; ++column, ++entry) {
        variances_[k * width_ + row] += *entry * *entry * freedom / (freedom - 2);
      }
    }
  }

  int blocks_;
  Index width_;
  Index leverage_size_;
  Index noise_size_;
  AlignedVector<float> shapes_;
  std::array<AlignedVector<float>, GateLayout::stages> rows_;
  AlignedVector<float> slopes_;
  AlignedVector<float> leverages_;
  AlignedVector<float> variances_;
  std::vector<float> noises_;
};

}  // namespace ilr::detail
