// How the files in this folder were made, with the headers of version 0.1.0 (commit 4b78c08). They
// stand for what users have saved, so never make them again. Each CSV holds queries, and then that
// release's means, standard deviations and familiarity.

#include <fstream>
#include <ilr/ilr.hpp>
#include <string>

namespace fixtures {

struct Rows {
  ilr::RowMatrix x;
  ilr::RowMatrix y;
};

Rows draw(int count, int inputs, int outputs, int seed) {
  ilr::Random random(seed);
  Rows rows{random.normal(count, inputs), 0.05 * random.normal(count, outputs)};
  for (int n = 0; n < count; ++n) {
    const auto x = [&](int j) { return rows.x(n, j % inputs); };
    for (int i = 0; i < outputs; ++i) {
      rows.y(n, i) += std::sin(1.5 * x(i)) + x(i) * x(i + 1) + std::tanh(5 * x(i + 2));
    }
  }
  return rows;
}

void record_predictions(const ilr::Regressor<>& model, const std::string& name) {
  ilr::RowMatrix x = draw(12, model.inputs(), model.outputs(), 99).x;
  x.row(10) *= 4;
  x.row(11) *= 50;
  const auto predictor = model.predictor();
  auto out = predictor.make_batch_output(x.rows());
  if (predictor.predict_batch(x, out) != ilr::Status::ok) {
    throw ilr::Error("a query failed");
  }
  ilr::RowMatrix table(x.rows(), x.cols() + 2 * out.mean.cols() + 1);
  table << x, out.mean, out.stddev, out.familiarity;
  std::ofstream(name + ".csv") << table.format({17, Eigen::DontAlignCols, ",", "", "", "\n"});
}

ilr::Regressor<> keep(const ilr::Regressor<>& model, const std::string& name) {
  model.save(name + ".ilr");
  record_predictions(model, name);
  return model;
}

ilr::Regressor<> fit(const Rows& rows, ilr::Preset preset, int ceiling, int degree = 1) {
  ilr::RegressorOptions options;
  options.preset = preset;
  options.max_components = ceiling;
  options.degree = degree;
  ilr::Regressor<> model(options);
  model.fit(rows.x, rows.y);
  return model;
}

}  // namespace fixtures

int main() try {
  using fixtures::draw;
  using fixtures::fit;
  using fixtures::keep;
  auto standard = keep(fit(draw(3000, 6, 2, 1), ilr::Preset::standard, 16), "standard");
  keep(fit(draw(300, 2, 2, 2), ilr::Preset::paper, 8), "paper");
  keep(fit(draw(300, 2, 1, 3), ilr::Preset::single, 8, 2), "single");

  auto updated = fit(draw(100, 3, 1, 4), ilr::Preset::standard, 40);
  ilr::RegressorOptions options = updated.options();
  options.memory = 500;
  updated.set_options(options);
  for (int seed = 5; seed < 9; ++seed) {
    const auto more = draw(100, 3, 1, seed);
    updated.update(more.x, more.y);
  }
  keep(updated, "updated");

  const auto more = draw(3000, 6, 2, 10);
  const auto statistics = standard.summarize(more.x, more.y);
  statistics.save("standard.stats");
  standard.update(statistics);
  fixtures::record_predictions(standard, "standard_with_stats");
  return 0;
} catch (const std::exception&) {
  return 1;
}
