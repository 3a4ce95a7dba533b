#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "ilr/arm/identify/design.hpp"
#include "ilr/arm/link_numbers.hpp"
#include "ilr/core/aligned_vector.hpp"
#include "ilr/distributions/moments.hpp"
#include "ilr/kernels/design_columns.hpp"
#include "ilr/kernels/dispatch.hpp"
#include "ilr/kernels/gram.hpp"

namespace ilr::detail {

/// For each joint, the moments of its columns and its logged torque over some rows.
using ArmSums = std::vector<Moments<Dynamic>>;

/// Sums the columns of arms over the same rows (q, qd, qdd, torque). It keeps its memory from one
/// arm to the next. The rows and the terms must outlive it.
class ColumnSums {
 public:
  /// What is unknown of each encoder.
  enum class Encoders { held, units, zeros };

  ColumnSums(const RowsView& rows, const std::vector<std::vector<JointTerm>>& terms,
             Kernel kernel = fastest_kernel(), Encoders encoders = Encoders::held)
      : rows_(rows),
        terms_(terms),
        joints_(size_of(terms)),
        encoders_(encoders),
        kernel_(kernel),
        tables_(joints_) {
    const Index stride = round_up(std::min(piece, rows.rows()), 8);
    motion_.resize(3 * stride * joints_);
    for (int j = 0; j < joints_; ++j) {
      tables_[j].resize(stride * width(j, true));
    }
  }

  ColumnSums(const RowsView& rows, const ArmDesign& design)
      : ColumnSums(rows, design.terms, fastest_kernel(),
                   design.free_units ? Encoders::units
                                     : (design.has_encoders() ? Encoders::zeros : Encoders::held)) {
  }

  /// `links` is as for `ArmColumns`.
  template <class Lazy = void>
  ArmSums of(const Mechanism& mechanism, const double* links) {
    const auto numbers = link_numbers(mechanism.geometry, links);
    ArmSums sums;
    for (Index first = 0; first < rows_.rows(); first += piece) {
      const Index count = std::min(piece, rows_.rows() - first);
      const Index stride = round_up(count, 8);
      std::array<double*, most_joints> starts{};
      for (int j = 0; j < joints_; ++j) {
        starts[j] = tables_[j].data() + stride * size_of(terms_[j]);
      }
      write_motion(mechanism, first, count);
      dispatch(kernel_, ColumnsJob{numbers.data(), mechanism.gains.data(), joints_,
                                   triple_of(mechanism.geometry.gravity), links != nullptr, stride,
                                   motion_.data(), starts.data()});
      if (links != nullptr && encoders_ != Encoders::held) {
        write_encoder_columns(mechanism, links, first, count);
      }
      for (int j = 0; j < joints_; ++j) {
        Moments<Dynamic> own = sum_joint(j, width(j, links != nullptr), first, count);
        if (first == 0) {
          sums.push_back(std::move(own));
        } else {
          sums[j] += own;
        }
      }
    }
    for (int j = size_of(sums); j < joints_; ++j) {
      sums.emplace_back(width(j, links != nullptr));
    }
    return sums;
  }

 private:
  /// The columns of this many rows stay in the second cache. An odd number of cache lines spreads
  /// them over its sets.
  static constexpr Index piece = 264;

  [[nodiscard]] Index width(int j, bool with_corrections) const {
    return column_count(j, joints_, size_of(terms_[j]), with_corrections) +
           (with_corrections && encoders_ != Encoders::held ? joints_ : 0) + 1;
  }

  /// A larger unit stretches a joint's position, velocity and acceleration alike. A zero only
  /// shifts the first.
  template <class Lazy = void>
  void write_encoder_columns(const Mechanism& mechanism, const double* links, Index first,
                             Index count) {
    const Index stride = round_up(count, 8);
    for (Index i = 0; i < count; ++i) {
      const JointState state = mechanism.state_at(row_of(rows_, first + i).data());
      const TorqueDerivatives derivatives({mechanism.geometry, state}, state, links);
      for (int k = 0; k < joints_; ++k) {
        std::array<JointValues, 3> slopes{};
        derivatives.by_position(k, slopes[0].data());
        if (encoders_ == Encoders::units) {
          derivatives.by_velocity(k, slopes[1].data());
          derivatives.by_acceleration(k, slopes[2].data());
        }
        const double shift = encoders_ == Encoders::units ? state.position[k] : 1;
        for (int j = 0; j < joints_; ++j) {
          tables_[j][(width(j, true) - 1 - joints_ + k) * stride + i] =
              mechanism.gains[j] * (slopes[0][j] * shift + slopes[1][j] * state.velocity[k] +
                                    slopes[2][j] * state.acceleration[k]);
        }
      }
    }
  }

  void write_motion(const Mechanism& mechanism, Index first, Index count) {
    const Index stride = round_up(count, 8);
    for (Index i = 0; i < count; ++i) {
      const JointState state = mechanism.state_at(row_of(rows_, first + i).data());
      for (int j = 0; j < joints_; ++j) {
        const double position = state.position[j];
        const bool wraps = std::abs(position) > 1e5 && !mechanism.geometry.joints[j].prismatic;
        motion_[j * stride + i] = wraps ? std::remainder(position, 2 * pi) : position;
        motion_[(joints_ + j) * stride + i] = state.velocity[j];
        motion_[(2 * joints_ + j) * stride + i] = state.acceleration[j];
      }
    }
    for (Index column = 0; column < 3 * Index{joints_}; ++column) {
      std::fill_n(motion_.data() + column * stride + count, stride - count, 0.0);
    }
  }

  template <class Lazy = void>
  Moments<Dynamic> sum_joint(int j, Index columns, Index first, Index count) {
    const Index stride = round_up(count, 8);
    double* table = tables_[j].data();
    for (Index k = 0; k < size_of(terms_[j]); ++k) {
      const JointTerm term = terms_[j][k];
      for (Index i = 0; i < count; ++i) {
        table[k * stride + i] = term.at(rows_.data() + (first + i) * rows_.outerStride());
      }
    }
    for (Index i = 0; i < count; ++i) {
      table[(columns - 1) * stride + i] = rows_(first + i, 3 * joints_ + j);
    }
    // The rows of a `LogSample` have weights. Only sums of raw products are used, so scaling does.
    const Index at = Index{4 + friction_columns} * joints_ + j;
    std::array<double, piece> scales{};
    for (Index i = 0; i < count; ++i) {
      scales[i] = at < rows_.cols() ? rows_(first + i, at) : 1;
    }
    Vector<Dynamic> mean(columns);
    AnyMatrix scatter(columns, columns);
    dispatch(kernel_,
             GramJob{table, columns, count, stride, scales.data(), mean.data(), scatter.data()});
    return {Unchecked(), static_cast<double>(count), std::move(mean), std::move(scatter)};
  }

  RowsView rows_;
  const std::vector<std::vector<JointTerm>>& terms_;
  int joints_;
  Encoders encoders_;
  Kernel kernel_;
  AlignedVector<double> motion_;
  std::vector<AlignedVector<double>> tables_;
};

}  // namespace ilr::detail
