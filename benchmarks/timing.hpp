#pragma once

#include <benchmark/benchmark.h>

#include <chrono>
#include <cstdint>
#include <ilr/core/quantile.hpp>
#include <ilr/core/types.hpp>
#include <vector>

namespace bench {

template <class Call>
double seconds_of(const Call& call) {
  const auto start = std::chrono::steady_clock::now();
  benchmark::DoNotOptimize(call());
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Times `call` on each query of seven joints in turn. A cold one is the median of calls that each
/// follow a sweep of 128 MB through the caches.
template <class Call>
void time_calls(benchmark::State& state, const ilr::RowMatrix& queries, bool cold,
                const Call& call) {
  using Query = Eigen::Matrix<double, 21, 1>;
  std::vector<std::uint64_t> ballast(cold ? std::size_t{1} << 24U : 0);
  for (ilr::Index i = 0; state.KeepRunning(); ++i) {
    std::vector<double> times;
    for (ilr::Index k = 0; cold && k < 61; ++k) {
      for (std::size_t at = 0; at < ballast.size(); at += 8) {
        benchmark::DoNotOptimize(++ballast[at]);
      }
      const Query query = queries.row(k);
      times.push_back(seconds_of([&] { return call(query); }));
    }
    if (cold) {
      state.SetIterationTime(ilr::detail::quantile(times, 0.5));
    } else {
      benchmark::DoNotOptimize(call(Query(queries.row(i % queries.rows()))));
    }
  }
}

}  // namespace bench
