// Prints the peak memory of one way of learning, in MB. Each needs a process of its own.

#include <fstream>
#include <iostream>

#define WITHOUT_WAM
#include "workloads.hpp"

namespace {

double peak_megabytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return kibibytes * 1024 / 1e6;
}

/// The default fit of ten times sarcos-blocks, less the caller's two tables.
double fit_beyond_the_data(int threads) {
  ilr::Random random(1);
  const ilr::RowMatrix x = bench::repeated(bench::sarcos().x, 10, random);
  const ilr::RowMatrix y = bench::repeated(bench::sarcos().y, 10, random);
  ilr::RegressorOptions options;
  options.threads = threads;
  ilr::Regressor<21, 7>(options).fit(x, y);
  const auto& source = bench::sarcos();
  const auto values = x.size() + y.size() + source.x.size() + source.y.size() +
                      source.queries.size() + source.targets.size();
  return peak_megabytes() - 8e-6 * static_cast<double>(values);
}

double paper_fit(int components) {
  const test::Task task = test::load_task("sarcos-published");
  ilr::Regressor<21, 7>(bench::options_for(0, components, ilr::Preset::paper))
      .fit(task.x(task.train), task.y(task.train));
  return peak_megabytes();
}

double stream(int rows) {
  ilr::Regressor<12, 4>(bench::options_for(0, 200)).fit_stream([rows](const ilr::RowSink& sink) {
    ilr::Random random(1);
    for (int done = 0; done < rows; done += 1000) {
      const ilr::RowMatrix x =
          ilr::RowMatrix::NullaryExpr(1000, 12, [&] { return random.uniform(-2, 2); });
      sink(x, x.leftCols(4).cwiseProduct(x.rightCols(4)) + x.middleCols(4, 4).cwiseAbs());
    }
  });
  return peak_megabytes();
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "usage: ilr_memory fit THREADS | paper COMPONENTS | stream ROWS\n";
    return 2;
  }
  const std::string what = argv[1];
  const auto measure = what == "fit" ? fit_beyond_the_data : (what == "paper" ? paper_fit : stream);
  std::cout << measure(std::stoi(argv[2])) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
