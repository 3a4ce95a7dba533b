// The C++ side of python_batch.py: one batch of seven joints, into memory that is already there.

#include <benchmark/benchmark.h>

#include <ilr/ilr.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  if (argc != 3) {
    std::cerr << "usage: ilr_batch MODEL QUERIES\n";
    return 2;
  }
  const auto predictor = ilr::load_predictor<21, 7>(argv[1]);
  const ilr::RowMatrix queries = ilr::read_table(argv[2]).values;
  for (const ilr::Want want : {ilr::Want::mean, ilr::Want::stddev}) {
    const auto run = [&, want](benchmark::State& state) {
      auto out = predictor.make_batch_output(queries.rows(), want);
      for ([[maybe_unused]] auto iteration : state) {
        if (predictor.predict_batch(queries, out) != ilr::Status::ok) {
          state.SkipWithError("a row could not be predicted");
        }
      }
    };
    benchmark::RegisterBenchmark(want == ilr::Want::mean ? "mean" : "stddev", run)
        ->Iterations(3)
        ->Repetitions(3);
  }
  benchmark::RunSpecifiedBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
