// What one core can do at best, and how near the kernels come when they can skip nothing.

#include <benchmark/benchmark.h>

#include <ilr/kernels/gate.hpp>
#include <ilr/mixture/kmeans.hpp>
#include <ilr/mixture/scorer.hpp>

namespace bench {
namespace {

namespace detail = ilr::detail;

/// Multiplies and adds, either floats from memory or doubles in registers.
template <class Number, bool FromMemory>
struct PeakJob {
  const Number* values;
  std::ptrdiff_t count;

  template <int Bytes>
  ILR_KERNEL Number run() const noexcept {
    using Lanes = detail::Register<Number, Bytes>;
    constexpr std::ptrdiff_t ways = 12;
    Lanes sums[ways];
    ILR_UNROLL
    for (int way = 0; way < ways; ++way) {
      sums[way] = Lanes::load(values + way * Lanes::size);
    }
    for (std::ptrdiff_t at = 0; at + ways * Lanes::size <= count; at += ways * Lanes::size) {
      ILR_UNROLL
      for (int way = 0; way < ways; ++way) {
        sums[way].add_product(FromMemory ? Lanes::load(values + at + way * Lanes::size) : sums[way],
                              values[0]);
      }
    }
    ILR_UNROLL
    for (int way = 1; way < ways; ++way) {
      sums[0] = sums[0] + sums[way];
    }
    return detail::fold<detail::Fold::sum>(sums[0]);
  }
};

void count_work(benchmark::State& state, double billions) {
  state.counters["billions_per_second"] = {billions, benchmark::Counter::kIsIterationInvariantRate};
}

constexpr int gate_inputs = 21;
constexpr int gate_blocks = 375;
constexpr std::ptrdiff_t gate_floats =
    gate_blocks * 16 * detail::GateLayout::entries_before(gate_inputs);

void peak_bytes(benchmark::State& state) {
  const detail::AlignedVector<float> values(gate_floats);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        detail::dispatch(ilr::fastest_kernel(), PeakJob<float, true>{values.data(), gate_floats}));
  }
  count_work(state, 4e-9 * gate_floats);
}

void gate_bytes(benchmark::State& state) {
  const detail::AlignedVector<float> zeros(gate_floats);
  detail::GateLayout gates{gate_inputs, gate_blocks, zeros.data(), {}, {}};
  for (int stage = 0; stage < detail::GateLayout::stages; ++stage) {
    gates.rows[stage] = zeros.data() + gate_blocks * 16 *
                                           detail::GateLayout::entries_before(
                                               detail::GateLayout::first_row(stage, gate_inputs));
  }
  std::vector<int> blocks(gate_blocks);
  detail::AlignedVector<float> log_weights(16 * gate_blocks);
  while (state.KeepRunning()) {
    detail::GateQuery query{zeros.data(), -1e30F, 0, blocks.data(), log_weights.data()};
    detail::dispatch(ilr::fastest_kernel(), detail::GateJob<gate_inputs>{gates, 1, &query, 1});
  }
  count_work(state, 4e-9 * gate_floats);
}

void peak_flops(benchmark::State& state) {
  constexpr std::ptrdiff_t count = 96000;
  const detail::AlignedVector<double> values(96);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        detail::dispatch(ilr::fastest_kernel(), PeakJob<double, false>{values.data(), count}));
  }
  count_work(state, 2e-9 * count);
}

void score_flops(benchmark::State& state) {
  const ilr::RowMatrix rows = ilr::RowMatrix::Zero(256, 28);
  const std::vector<ilr::Index> order = detail::first_indices(256);
  const std::vector<int> hints(256, 0);
  // Only the last row of a factor rules its component out, so all rows are computed.
  ilr::QuadraticForm form{0, detail::AnyMatrix::Zero(28, 29)};
  form.factor.rightCols(28).triangularView<Eigen::Lower>().setOnes();
  detail::Scorer<ilr::QuadraticForm> scorer(64);
  for (int k = 0; k < 64; ++k) {
    scorer.set(k, 0, form);
    form.factor(27, 0) = 100;
  }
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(scorer.score({rows, order.data(), 256, hints}));
  }
  count_work(state, 2e-9 * 256 * 64 * (28 * 29 / 2.0 + 28));
}

BENCHMARK(peak_bytes)->Name("machine/peak_bytes")->MinTime(0.1);
BENCHMARK(gate_bytes)->Name("machine/gate_bytes")->MinTime(0.1);
BENCHMARK(peak_flops)->Name("machine/peak_flops")->MinTime(0.1);
BENCHMARK(score_flops)->Name("machine/score_flops")->MinTime(0.1);

}  // namespace
}  // namespace bench
