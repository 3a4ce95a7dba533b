#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/experts.hpp"
#include "ilr/predict/frozen_model.hpp"

namespace ilr::detail {

/// The components' records, but for the gates' peaks and exponents, laid out for the kernels.
class ComponentArrays {
 public:
  /// Room for `capacity` components of `model`'s shape.
  ComponentArrays(const SharedParts& model, Index capacity)
      : inputs_(model.inputs),
        outputs_(model.outputs),
        terms_(model.terms()),
        width_(ExpertLayout::padded(outputs_)),
        leverage_size_(ExpertLayout::leverage_size(terms_)),
        noise_size_(model.record().size - model.record().noise),
        slopes_(capacity * width_ * terms_),
        leverages_(capacity * leverage_size_),
        variances_(capacity * width_),
        noises_(capacity * noise_size_) {
    const Index blocks = GateLayout::blocks_for(static_cast<int>(capacity));
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      // With few inputs a stage has no rows, but the kernels still point into it.
      rows_[stage].resize(std::max(blocks * GateLayout::stride(stage, inputs_), block));
    }
  }

  explicit ComponentArrays(const FrozenModel& model) : ComponentArrays(model, model.components) {
    for (Index k = 0; k < model.components; ++k) {
      place(model, k);
    }
  }

  /// Copies component `k` from `model`.
  void place(const FrozenModel& model, Index k) {
    const RecordLayout layout = model.record();
    const float* source = model.records.data() + k * layout.size;
    const float* next = source + RecordLayout::gate;
    for_each_gate_row(*this, k, [&](float* entries, Index row) {
      for (Index j = 0; j <= 1 + row; ++j) {
        entries[j * block] = *next++;
      }
    });
    for_each_entry(*this, k, [&](float& entry) { entry = *next++; });
    place_noise(k, source + layout.noise);
  }

  /// The reverse of `place`, into one record.
  void fetch(Index k, const RecordLayout& layout, float* record) const {
    float* next = record + RecordLayout::gate;
    for_each_gate_row(*this, k, [&](const float* entries, Index row) {
      for (Index j = 0; j <= 1 + row; ++j) {
        *next++ = entries[j * block];
      }
    });
    for_each_entry(*this, k, [&](float entry) { *next++ = entry; });
    std::copy_n(noise(k), noise_size_, record + layout.noise);
  }

  /// The gradient of log₂(1 + ‖W u + b‖²) for gate `k`.
  void write_gate_slopes(Index k, const float* point, double* slopes) const noexcept {
    double squares = 1;
    for_each_gate_row(*this, k, [&](const float* entries, Index row) {
      double sum = entries[0];
      for (Index j = 0; j <= row; ++j) {
        sum += entries[(1 + j) * block] * point[j];
      }
      squares += sum * sum;
      slopes[row] = 0;
      for (Index j = 0; j <= row; ++j) {
        slopes[j] += sum * entries[(1 + j) * block];
      }
    });
    std::for_each_n(slopes, inputs_, [&](double& slope) { slope *= 2 / std::log(2.0) / squares; });
  }

  [[nodiscard]] const float* gate_rows(int stage) const noexcept { return rows_[stage].data(); }

  [[nodiscard]] ExpertLayout experts() const noexcept {
    return {terms_, width_, slopes_.data(), leverages_.data(), variances_.data()};
  }

  [[nodiscard]] const float* noise(Index k) const noexcept {
    return noises_.data() + k * noise_size_;
  }

 private:
  static constexpr Index block = GateLayout::block;

  /// Visits the first number of each row of gate `k`.
  template <class Arrays, class Visit>
  static void for_each_gate_row(Arrays& arrays, Index k, const Visit& visit) {
    for (int stage = 0, row = 0; stage < GateLayout::stages; ++stage) {
      Index at = k / block * GateLayout::stride(stage, arrays.inputs_) + k % block;
      for (; row < GateLayout::first_row(stage + 1, arrays.inputs_); ++row) {
        visit(&arrays.rows_[stage][at], row);
        at += (2 + row) * block;
      }
    }
  }

  /// Visits the slopes and the leverage of component `k`, in the order of its record.
  template <class Arrays, class Visit>
  static void for_each_entry(Arrays& arrays, Index k, const Visit& visit) {
    constexpr int group = ExpertLayout::group;
    for (Index term = 0; term < arrays.terms_; ++term) {
      for (Index i = 0; i < arrays.outputs_; ++i) {
        visit(arrays.slopes_[(k * arrays.terms_ + term) * arrays.width_ + i]);
      }
    }
    auto* rows = arrays.leverages_.data() + k * arrays.leverage_size_;
    for (int row = 0; row < arrays.terms_; ++row) {
      for (Index column = 0; column <= row; ++column) {
        visit(rows[column * group + row % group]);
      }
      if (row % group == group - 1) {
        rows += static_cast<Index>(row + 1) * group;
      }
    }
  }

  void place_noise(Index k, const float* source) {
    std::copy_n(source, noise_size_, &noises_[k * noise_size_]);
    const float freedom = source[RecordLayout::degrees_of_freedom];
    const float* entry = source + RecordLayout::noise_factor;
    for (Index row = 0; row < outputs_; ++row) {
      variances_[k * width_ + row] = 0;
      for (Index column = 0; column <= row; ++column, ++entry) {
        variances_[k * width_ + row] += *entry * *entry * freedom / (freedom - 2);
      }
    }
  }

  int inputs_;
  int outputs_;
  int terms_;
  Index width_;
  Index leverage_size_;
  Index noise_size_;
  std::array<AlignedVector<float>, GateLayout::stages> rows_;
  AlignedVector<float> slopes_;
  AlignedVector<float> leverages_;
  AlignedVector<float> variances_;
  std::vector<float> noises_;
};

}  // namespace ilr::detail
