#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "ilr/core/aligned_vector.hpp"
#include "ilr/kernels/experts.hpp"
#include "ilr/predict/frozen_model.hpp"
#include "ilr/storage/bytes.hpp"

namespace ilr::detail {

/// The components' records, but for the gates' peaks and exponents, laid out for the kernels.
class ComponentArrays {
 public:
  /// Room for `capacity` components of `model`'s shape.
  ComponentArrays(const SharedParts& model, Index capacity)
      : inputs_(model.inputs),
        outputs_(model.outputs),
        terms_(model.terms()),
        narrow_(model.narrow),
        width_(ExpertLayout::padded(outputs_)),
        leverage_size_(ExpertLayout::leverage_size(terms_)),
        noise_size_(model.record().size - model.record().noise),
        tails_(narrow_ ? capacity * GateLayout::tail_size(inputs_) : 0),
        slopes_(capacity * width_ * terms_),
        paired_slopes_(narrow_ ? capacity * width_ * (1 + terms_ / 2) : 0),
        leverages_(capacity * leverage_size_),
        variances_(capacity * width_),
        noises_(capacity * noise_size_) {
    const Index blocks = GateLayout::blocks_for(static_cast<int>(capacity));
    for (int stage = 0; stage < GateLayout::stages; ++stage) {
      // With few inputs a stage has no rows, but the kernels still point into it.
      rows_[stage].resize(std::max(blocks * GateLayout::stride(stage, inputs_, narrow_), block));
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
    for_each_gate_row(*this, k, [&](float* words, Index row) {
      if (narrow_ && row >= GateLayout::head_rows(inputs_)) {
        place_tail_row(k, row, next);
      }
      words[0] = *next++;
      for (Index j = 0; j <= row; ++j) {
        words[(1 + (narrow_ ? j / 2 : j)) * block] = *next++;
      }
    });
    for_each_entry(*this, k, [&](float& entry) { entry = *next++; });
    place_noise(k, source + layout.noise);
    if (narrow_) {
      pair_slopes(k, source + layout.slopes);
    }
  }

  /// The reverse of `place`, into one record.
  void fetch(Index k, const RecordLayout& layout, float* record) const {
    float* next = record + RecordLayout::gate;
    for_each_gate_row(*this, k, [&](const float* words, Index row) {
      *next++ = words[0];
      for (Index j = 0; j <= row; ++j) {
        *next++ = gate_entry(words, row, j);
      }
    });
    for_each_entry(*this, k, [&](float entry) { *next++ = entry; });
    std::copy_n(noise(k), noise_size_, record + layout.noise);
  }

  /// The gradient of log₂(1 + ‖W u + b‖²) for gate `k`.
  void write_gate_slopes(Index k, const float* point, double* slopes) const noexcept {
    double squares = 1;
    for_each_gate_row(*this, k, [&](const float* words, Index row) {
      double sum = words[0];
      for (Index j = 0; j <= row; ++j) {
        sum += gate_entry(words, row, j) * point[j];
      }
      squares += sum * sum;
      slopes[row] = 0;
      for (Index j = 0; j <= row; ++j) {
        slopes[j] += sum * gate_entry(words, row, j);
      }
    });
    std::for_each_n(slopes, inputs_, [&](double& slope) { slope *= 2 / std::log(2.0) / squares; });
  }

  [[nodiscard]] const float* gate_rows(int stage) const noexcept { return rows_[stage].data(); }

  [[nodiscard]] const float* gate_tails() const noexcept { return tails_.data(); }

  [[nodiscard]] ExpertLayout experts() const noexcept {
    return {terms_,
            width_,
            slopes_.data(),
            leverages_.data(),
            variances_.data(),
            narrow_ ? paired_slopes_.data() : nullptr};
  }

  [[nodiscard]] const float* noise(Index k) const noexcept {
    return noises_.data() + k * noise_size_;
  }

 private:
  static constexpr Index block = GateLayout::block;

  [[nodiscard]] float gate_entry(const float* words, Index row, Index j) const noexcept {
    return GateLayout::entry<Lanes<float, 1>>(words, row, j, narrow_).v;
  }

  /// Visits the first word of each row of gate `k`.
  template <class Arrays, class Visit>
  static void for_each_gate_row(Arrays& arrays, Index k, const Visit& visit) {
    for (int stage = 0, row = 0; stage < GateLayout::stages; ++stage) {
      Index at = k / block * GateLayout::stride(stage, arrays.inputs_, arrays.narrow_) + k % block;
      for (; row < GateLayout::first_row(stage + 1, arrays.inputs_); ++row) {
        visit(&arrays.rows_[stage][at], row);
        at += GateLayout::row_words(row, arrays.narrow_) * block;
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

  void place_tail_row(Index k, Index row, const float* source) {
    float* words =
        &tails_[k * GateLayout::tail_size(inputs_) + row - GateLayout::head_rows(inputs_)];
    words[0] = *source++;
    for (Index j = 0; j <= row; j += 2) {
      // An entry without a partner gets one that is negligible, but not subnormal.
      words[(1 + j / 2) * GateLayout::tail_rows] =
          j < row ? source[j + 1] : float_of(bits_of(0x1p-60F) | bits_of(source[j]) >> 16U);
    }
  }

  void pair_slopes(Index k, const float* slopes) {
    float* words = &paired_slopes_[k * width_ * (1 + terms_ / 2)];
    std::copy_n(slopes, outputs_, words);
    for (Index term = 1; term < terms_; term += 2) {
      words += width_;
      for (Index i = 0; i < outputs_; ++i) {
        const float next = term + 1 < terms_ ? slopes[(term + 1) * outputs_ + i] : 0;
        words[i] = float_of(bits_of(next) | bits_of(slopes[term * outputs_ + i]) >> 16U);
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
  bool narrow_;
  Index width_;
  Index leverage_size_;
  Index noise_size_;
  std::array<AlignedVector<float>, GateLayout::stages> rows_;
  AlignedVector<float> tails_;
  AlignedVector<float> slopes_;
  AlignedVector<float> paired_slopes_;
  AlignedVector<float> leverages_;
  AlignedVector<float> variances_;
  std::vector<float> noises_;
};

}  // namespace ilr::detail
