#pragma once

#include <cstdint>

#include "ilr/kernels/gate_layout.hpp"

namespace ilr::detail {

/// Pairs of a block and a query that go through the stages together. That keeps unpredictable
/// branches out of the loops.
struct GatePairs {
  static constexpr int most = 32;

  alignas(64) float squares[most][GateLayout::block];
  GateQuery* queries[most];
  int blocks[most];
};

/// The order in which queries meet the blocks. Each meets the first block first, and the others in
/// ascending order. The sooner it finds a heavy gate, the more of them it rules out.
class GateWalk {
 public:
  /// Precondition: `count` is from 1 to `GatePairs::most`.
  ILR_KERNEL GateWalk(const GateLayout& gates, float window, GateQuery* queries, int count) noexcept
      : gates_(gates),
        window_(window),
        queries_(queries),
        count_(count),
        mapped_(gates.map.sectors > 0) {
    for (int q = 0; q < count; ++q) {
      open_[q] = 1;
    }
  }

  [[nodiscard]] ILR_KERNEL bool is_done() const noexcept {
    return end_ == gates_.blocks && any_open_ == 0;
  }

  /// Whether the next pairs are out of turn: for each query, the block that most likely holds its
  /// heaviest gate.
  [[nodiscard]] ILR_KERNEL bool scouts() const noexcept { return scouts_; }

  /// Lists the next pairs, and returns how many.
  template <class Floats>
  ILR_KERNEL int next(GatePairs& pairs) noexcept {
    if (scouts_) {
      scouts_ = false;
      return list_scouts<Floats>(pairs);
    }
    for (int size = 0;; start_range<Floats>()) {
      // Block by block, so that each is in the cache for all its queries.
      for (; any_open_ != 0; any_open_ &= any_open_ - 1, query_ = 0) {
        const int offset = lowest_bit(any_open_);
        for (; query_ < count_; ++query_) {
          if (size == GatePairs::most) {
            return size;
          }
          pairs.blocks[size] = first_ + offset;
          pairs.queries[size] = queries_ + query_;
          size += static_cast<int>(open_[query_] >> offset & 1U);
        }
      }
      // Without scouts, the broad gates set the bar for the rest, so the first groups are small.
      if (end_ == gates_.blocks || (size > 0 && end_ <= (mapped_ ? 1 : sector))) {
        scouts_ = mapped_ && first_ == 0;
        return size;
      }
    }
  }

 private:
  static constexpr int sector = GateMap::sector;

  template <class Floats>
  ILR_KERNEL int list_scouts(GatePairs& pairs) const noexcept {
    int size = 0;
    for (GateQuery* query = queries_; query != queries_ + count_; ++query) {
      if (!query->is_beyond_edge()) {
        const int nearest = gates_.map.nearest_block<Floats>(query->point);
        pairs.blocks[size] = nearest < gates_.blocks ? nearest : gates_.blocks - 1;
        pairs.queries[size++] = query;
      }
    }
    return size;
  }

  /// With a map it takes several sectors, so that the reads of their boxes overlap.
  template <class Floats>
  ILR_KERNEL void start_range() noexcept {
    first_ = end_;
    end_ =
        !mapped_ && first_ < sector ? 2 * first_ : (first_ / sector + (mapped_ ? 4 : 1)) * sector;
    end_ = end_ < gates_.blocks ? end_ : gates_.blocks;
    for (int q = 0; q < count_; ++q) {
      open_[q] = queries_[q].is_beyond_edge() ? 0 : open_blocks<Floats>(queries_[q]);
      any_open_ |= open_[q];
    }
  }

  template <class Floats>
  [[nodiscard]] ILR_KERNEL std::uint64_t open_blocks(const GateQuery& query) const noexcept {
    std::uint64_t open = 0;
    const int start = first_ / sector;
    for (int index = start; index * sector < end_; ++index) {
      const std::uint64_t own =
          gates_.map.open_blocks<Floats>(index, query.point, query.bar(window_));
      open |= own << ((index - start) * sector);
    }
    return (open >> (first_ % sector)) & (~std::uint64_t{0} >> (64 - (end_ - first_)));
  }

  const GateLayout& gates_;
  float window_;
  GateQuery* queries_;
  int count_;
  bool mapped_;
  bool scouts_ = false;
  int first_ = 0;  ///< The blocks from here to `end_` are the present range.
  int end_ = 1;
  std::uint64_t
      open_[GatePairs::most];   ///< For each query, a bit for each of them that may matter.
  std::uint64_t any_open_ = 1;  ///< Those that are left for any query.
  int query_ = 0;               ///< The next one, at the first of those.
};

}  // namespace ilr::detail
