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
        mapped_(gates.map.sectors > 0) {}

  [[nodiscard]] ILR_KERNEL bool is_done() const noexcept {
    return end_ == gates_.blocks && query_ == count_;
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
    for (int size = 0;; open_ = open_blocks<Floats>()) {
      for (; open_ != 0; open_ &= open_ - 1, ++size) {
        if (size == GatePairs::most) {
          return size;
        }
        pairs.blocks[size] = first_ + lowest_bit(open_);
        pairs.queries[size] = queries_ + query_;
      }
      // Without scouts, the broad gates set the bar for the rest, so the first groups are small.
      if (++query_ == count_ && (end_ == gates_.blocks || end_ <= (mapped_ ? 1 : sector))) {
        scouts_ = mapped_ && first_ == 0;
        return size;
      }
      if (query_ >= count_) {
        start_range();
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
  ILR_KERNEL void start_range() noexcept {
    query_ = 0;
    first_ = end_;
    end_ =
        !mapped_ && first_ < sector ? 2 * first_ : (first_ / sector + (mapped_ ? 4 : 1)) * sector;
    end_ = end_ < gates_.blocks ? end_ : gates_.blocks;
  }

  template <class Floats>
  [[nodiscard]] ILR_KERNEL std::uint64_t open_blocks() const noexcept {
    const GateQuery& query = queries_[query_];
    if (first_ == 0 || query.is_beyond_edge()) {
      return first_ == 0 ? 1 : 0;
    }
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
  int first_ = 0;  ///< All queries go through the blocks from here to `end_` in turn.
  int end_ = 1;
  int query_ = 0;
  std::uint64_t open_ = 1;  ///< A bit for each of those blocks that is left for this query.
};

}  // namespace ilr::detail
