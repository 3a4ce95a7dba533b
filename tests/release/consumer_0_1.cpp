// A user's program, written against version 0.1.0. It includes every header that declared a public
// name in that release, and uses every such name. Never edit it: it must keep building and passing.
// It writes its files to the working folder.

#include <chrono>
#include <cmath>
#include <fstream>
#include <ilr/core/error.hpp>
#include <ilr/core/quadratic_form.hpp>
#include <ilr/core/random.hpp>
#include <ilr/core/status.hpp>
#include <ilr/core/types.hpp>
#include <ilr/distributions/dirichlet.hpp>
#include <ilr/distributions/matrix_normal_wishart.hpp>
#include <ilr/distributions/moments.hpp>
#include <ilr/distributions/normal_wishart.hpp>
#include <ilr/distributions/stick_breaking.hpp>
#include <ilr/distributions/student_t.hpp>
#include <ilr/distributions/wishart.hpp>
#include <ilr/ilr.hpp>
#include <ilr/io/columns.hpp>
#include <ilr/io/dialect.hpp>
#include <ilr/io/predictor_file.hpp>
#include <ilr/io/table.hpp>
#include <ilr/kernels/dispatch.hpp>
#include <ilr/mixture/gaussian.hpp>
#include <ilr/mixture/local_regression.hpp>
#include <ilr/mixture/options.hpp>
#include <ilr/mixture/truncated_dp_mixture.hpp>
#include <ilr/predict.hpp>
#include <ilr/predict/frozen_model.hpp>
#include <ilr/predict/prediction.hpp>
#include <ilr/predict/predictor.hpp>
#include <ilr/regression/metrics.hpp>
#include <ilr/regression/online_learner.hpp>
#include <ilr/regression/options.hpp>
#include <ilr/regression/regressor.hpp>
#include <ilr/regression/statistics.hpp>
#include <ilr/regression/stream_fit.hpp>
#include <ilr/signal/prepare.hpp>
#include <iostream>
#include <sstream>
#include <string>

namespace consumer {

using Mat = ilr::Matrix<ilr::Dynamic, ilr::Dynamic>;
using Vec = ilr::Vector<ilr::Dynamic>;

int failures = 0;

void check(bool condition, int line) {
  if (!condition) {
    std::cerr << "the check on line " << line << " failed\n";
    ++failures;
  }
}
#define HOLDS(...) check(__VA_ARGS__, __LINE__)

bool near(double a, double b, double tolerance = 1e-9) { return std::abs(a - b) <= tolerance; }

/// Rows (x, y) with three inputs and one target.
ilr::RowMatrix draw(ilr::Index count, std::uint64_t seed) {
  ilr::Random random(seed);
  ilr::RowMatrix rows = random.normal(count, 4);
  rows.col(3) = 0.01 * rows.col(3) + rows.col(0) + 2 * rows.col(1) + rows.col(2).cwiseAbs();
  return rows;
}

void use_core() {
  ilr::Random random(1);
  HOLDS(random.bits() != random.bits() && random.uniform() < 1 && random.uniform(2, 3) > 2);
  HOLDS(random.below(5) < 5 && std::isfinite(random.normal()) && random.gamma(2) > 0);
  HOLDS(random.chi_squared(3) > 0);
  const ilr::QuadraticForm form{1, Mat::Ones(1, 3)};
  const Vec ones = Vec::Ones(2);
  const ilr::VectorView view = ones;
  const ilr::MatrixView factor = form.factor;
  HOLDS(near(form(view), form.constant - factor.sum() * factor.sum() / 2));
  for (const ilr::Status status :
       {ilr::Status::ok, ilr::Status::non_finite_input, ilr::Status::wrong_size,
        ilr::Status::wrong_output, ilr::Status::out_of_range, ilr::Status::empty_model,
        ilr::Status::queue_full}) {
    HOLDS(!std::string(ilr::to_string(status)).empty());
  }
  HOLDS(ilr::is_available(ilr::Kernel::portable) && ilr::is_available(ilr::fastest_kernel()));
  HOLDS(std::string(ilr::to_string(ilr::Kernel::avx2)) != ilr::to_string(ilr::Kernel::avx512));
}

template <class Weights>
void use_weights(const Weights& prior) {
  ilr::Random random(1);
  const Weights posterior = prior.updated(Vec::Ones(3));
  HOLDS(posterior.size() == 3 && posterior.mean().sum() < 1.001);
  HOLDS(posterior.expected_log().maxCoeff() < 0 && posterior.kl_divergence(prior) > 0);
  HOLDS(prior.log_evidence(Vec::Ones(3)) < 0 && posterior.sample(random).minCoeff() >= 0);
}

void use_distributions() {
  ilr::Random random(1);
  const Mat identity = Mat::Identity(2, 2);
  const Vec zero = Vec::Zero(2);
  ilr::Moments<2> moments;
  moments.add(Vec::Ones(2));
  moments.add(zero, 1);
  moments += ilr::Moments<2>(2, Vec::Constant(2, 0.5), identity / 2);
  moments *= 2;
  HOLDS(moments.dim() == 2 && near(moments.weight(), 8) && near(moments.mean()[0], 0.5));
  HOLDS(near(moments.scatter()(0, 0), 2) && near(moments.variance()[0], 0.25));

  const ilr::StickBreaking<> sticks(3, 2);
  HOLDS(near(sticks.taken()[0], 1) && near(sticks.left()[0], 2));
  use_weights(sticks);
  const ilr::Dirichlet<3> dirichlet(3, 2);
  HOLDS(near(dirichlet.concentration()[0], 2));
  use_weights(dirichlet);

  const ilr::StudentT<2> student(zero, identity, 4);
  HOLDS(student.dim() == 2 && student.mean().isZero() && near(student.degrees_of_freedom(), 4));
  HOLDS(near(student.scale()(0, 0), 1) && near(student.scale_factor()(0, 0), 1));
  HOLDS(near(student.covariance()(0, 0), 2) && student.log_density(student.sample(random)) < 0);

  const ilr::Wishart<2> wishart(identity, 4);
  HOLDS(wishart.dim() == 2 && near(wishart.degrees_of_freedom(), 4));
  HOLDS(near(wishart.scale()(0, 0), 1) && near(wishart.inverse_scale_factor()(0, 0), 1));
  HOLDS(near(wishart.mean()(0, 0), 4) && wishart.expected_log_determinant() > 0);
  HOLDS(wishart.log_normalizer() > 0 && wishart.log_density(wishart.sample(random)) < 0);
  HOLDS(wishart.updated(moments).kl_divergence(wishart) > 0);
  HOLDS(wishart.sample_root(random)(0, 0) > 0);

  const ilr::NormalWishart<2> gate(zero, 1, wishart);
  const ilr::NormalWishart<2>::Sample drawn = gate.sample(random);
  HOLDS(drawn.mean.allFinite() && drawn.precision(0, 0) > 0);
  HOLDS(gate.dim() == 2 && gate.mean().isZero() && near(gate.strength(), 1));
  HOLDS(gate.precision().dim() == 2 && gate.updated(moments).kl_divergence(gate) > 0);
  HOLDS(gate.expected_log_likelihood()(zero) < gate.predictive().log_density(zero));
  HOLDS(std::isfinite(gate.sample_log_likelihood(random)(zero) + gate.log_evidence(moments)));

  using Expert = ilr::MatrixNormalWishart<2, 2>;
  const Expert expert(identity, identity, wishart);
  Expert::Statistics joint(Expert::joint_size);
  joint.add(Vec::LinSpaced(4, 0, 1));
  const Expert::Sample parameters = expert.sample(random);
  HOLDS(parameters.coefficients.allFinite() && parameters.noise_precision(0, 0) > 0);
  HOLDS(expert.features() == 2 && expert.outputs() == 2 && expert.joint_factor().rows() == 4);
  HOLDS(near(expert.mean()(0, 0), 1) && near(expert.column_precision()(0, 0), 1));
  HOLDS(expert.noise_precision().dim() == 2 && expert.updated(joint).kl_divergence(expert) > 0);
  HOLDS(std::isfinite(expert.expected_log_likelihood()(joint.mean()) +
                      expert.sample_log_likelihood(random)(joint.mean())));
  HOLDS(expert.log_evidence(joint) < 0 && near(expert.predictive(Vec::Ones(2)).mean()[0], 1));
}

template <class Component>
void use_component(const Component& prior, const ilr::VectorView& row) {
  ilr::Random random(1);
  typename Component::Statistics statistics = prior.empty_statistics();
  statistics.add(row);
  HOLDS(prior.dim() == row.size() && prior.updated(statistics).kl_divergence(prior) > 0);
  HOLDS(prior.expected_log_likelihood()(row) < prior.log_predictive(row));
  HOLDS(std::isfinite(prior.sample_log_likelihood(random)(row) + prior.log_evidence(statistics)));
}

void use_mixtures() {
  const ilr::RowMatrix rows = draw(200, 1);
  const ilr::RowsView view = rows;
  const Vec row = rows.row(0).transpose();
  using Local = ilr::LocalRegression<3, 1>;
  const Local weak = Local::weak_prior();
  const Local::Gate& gate = weak.gate();
  const Local::Expert& expert = weak.expert();
  const Local local = Local(gate, expert).with_floors(Vec::Zero(3), Vec::Constant(3, 1e-6));
  HOLDS(local.inputs() == 3 && local.features() == 3 && local.outputs() == 1);
  HOLDS(local.gate_floor().isZero() && local.expert_floor()[0] > 0);
  HOLDS(local.expert_predictive(row.head(3)).mean().isZero());
  HOLDS(near(local.expert_log_evidence(local.empty_statistics()), 0));
  use_component(local, row);
  const ilr::Gaussian<4> gaussian(ilr::Gaussian<4>::weak_prior().parameters());
  use_component(gaussian, row);

  ilr::FitOptions options{ilr::Start::kmeans, {}, 4, 2, 20, 1e-3, true, 1, 1, 1, {}, {}};
  options.labels.assign(200, 0);
  options.components = 3;
  options.gibbs_sweeps = 3;
  options.max_iterations = 10;
  options.tolerance = 1e-2;
  options.moves = false;
  options.restarts = 2;
  options.seed = 2;
  options.threads = 1;
  options.metric = Vec::Ones(4);
  const ilr::ProgressCallback callback = [](const ilr::Progress& progress) {
    return progress.fraction >= 0 && std::isfinite(progress.bound) && progress.components > 0;
  };
  options.progress = callback;
  using Mixture = ilr::TruncatedDPMixture<ilr::Gaussian<4>>;
  Mixture mixture(gaussian, 6, 2);
  for (const ilr::Start start :
       {ilr::Start::labels, ilr::Start::gibbs, ilr::Start::nested_kmeans, ilr::Start::kmeans}) {
    options.start = start;
    const ilr::MixtureReport report = mixture.fit(view, options);
    const ilr::FitReport& plain = report;
    HOLDS(report.labels.size() == 200 && plain.components == mixture.size());
    HOLDS((plain.converged || plain.iterations == 10) && near(plain.bound, mixture.bound(rows), 1));
  }
  HOLDS(mixture.fit(rows, Vec::Ones(200), options).components > 0);
  HOLDS(mixture.prior().dim() == 4 && mixture.truncation() == 6 && mixture.concentration() > 1);
  HOLDS(mixture.components().size() == mixture.statistics().size() && mixture.weights().sum() < 1);
  Mixture::Statistics statistics = mixture.summarize(rows, 1);
  const ilr::MixtureStatistics<ilr::Gaussian<4>> copy = statistics;
  statistics += copy;
  mixture.update(statistics, 1);
  mixture.assign({copy.components}, 1);
  ilr::UpdateOptions update{2, 25, 0, 0, 0, true, 0, {}};
  update.iterations = 1;
  update.rows_per_component = 50;
  update.max_components = 5;
  update.memory = 1000;
  update.reach = 1;
  update.moves = false;
  update.threads = 1;
  update.metric = Vec::Ones(4);
  mixture.update(view, update);
  mixture.stochastic_update(rows, 400, 0.5, 1);
  HOLDS(mixture.log_predictive(row) > -20);
  HOLDS(ilr::FiniteMixture<ilr::Gaussian<4>>(gaussian, 3).fit(rows).components > 0);
}

void use_predictor(const ilr::Predictor<>& predictor, const ilr::RowMatrix& rows) {
  HOLDS(predictor.inputs() == 3 && predictor.outputs() == 1 && predictor.components() > 0);
  HOLDS(ilr::is_available(predictor.kernel()) && predictor.column_names().outputs[0] == "y");
  ilr::Predictor<>::Output out =
      predictor.make_output(ilr::Want::mean | ilr::Want::stddev | ilr::Want::covariance |
                            ilr::Want::mode | ilr::Want::jacobian | ilr::Want::activations);
  HOLDS(predictor.predict(Eigen::Vector3d(0.1, 0.2, 0.5), out) == ilr::Status::ok);
  HOLDS(near(out.mean[0], 1, 0.2) && near(out.mode[0], 1, 0.3) && out.familiarity > 0);
  HOLDS(near(out.covariance(0, 0), out.stddev[0] * out.stddev[0], 1e-4));
  HOLDS(near(out.jacobian(0, 1), 2, 0.5) && near(out.activations.sum(), 1, 1e-4));
  HOLDS(predictor.log_density(rows.row(0).head(3), rows.row(0).tail(1), out) == ilr::Status::ok);
  HOLDS(near(out.log_density, out.marginal_log_density[0], 1e-3));
  ilr::BatchPrediction batch =
      predictor.make_batch_output(rows.rows(), ilr::Want::stddev | ilr::Want::jacobian, 2);
  HOLDS(predictor.predict_batch(rows.leftCols(3), batch) == ilr::Status::ok);
  HOLDS(near(batch.mean(0, 0), out.mean[0], 1e-4) && near(batch.stddev(0, 0), out.stddev[0], 1e-4));
  HOLDS(batch.jacobian.cols() == 3 && near(batch.familiarity[0], out.familiarity, 1e-4));
  HOLDS(batch.status[0] == ilr::Status::ok);
  ilr::Prediction<3, 1> empty;
  HOLDS(ilr::Predictor<3, 1>().predict(Eigen::Vector3d::Zero(), empty) == ilr::Status::empty_model);

  const ilr::Scores scores = ilr::score(predictor, rows.leftCols(3), rows.rightCols(1));
  const ilr::Score& score = scores.overall;
  HOLDS(scores.outputs.size() == 1 && score.mse < 0.1 && score.nmse < 0.02);
  HOLDS(score.coverage > 0.7 && score.log_density > -2);
  HOLDS(ilr::count_duplicates(rows, rows.topRows(3)) == 3);
}

void use_regressor() {
  const ilr::RowMatrix rows = draw(400, 1);
  const ilr::RowMatrix x = rows.leftCols(3);
  const ilr::RowMatrix y = rows.rightCols(1);
  ilr::RegressorOptions options{ilr::Preset::paper, 10, 1, ilr::Fallback::mean, 0, 1, 1, {}};
  HOLDS(ilr::Regressor<>(options).fit(x, y).components <= 10);
  options.preset = ilr::Preset::single;
  options.fallback = ilr::Fallback::zero;
  options.degree = 2;
  HOLDS(ilr::Regressor<>(options).fit(x, y).iterations > 0);
  options.progress = [](const ilr::Progress& /*progress*/) { return false; };
  try {
    ilr::Regressor<>(options).fit(x, y);
    HOLDS(false);
  } catch (const ilr::Cancelled& cancelled) {
    const ilr::Error& error = cancelled;
    HOLDS(!std::string(error.what()).empty());
  }

  options = {};
  options.max_components = 60;
  options.fallback = ilr::Fallback::linear;
  options.memory = 10000;
  options.seed = 3;
  options.threads = 2;
  ilr::Regressor<> model(3, 1);
  model.set_options(options);
  const ilr::RegressorReport report = model.fit(x, y);
  HOLDS(report.spikes == 0 && report.components == model.components());
  HOLDS(model.inputs() == 3 && model.outputs() == 1 && near(model.rows(), 400));
  HOLDS(model.options().preset == ilr::Preset::standard);
  const ilr::RowSource source = [&](const ilr::RowSink& sink) { sink(x, y); };
  ilr::StreamOptions stream{16384, 8192, 1};
  stream.sample_rows = 300;
  stream.minibatch_rows = 100;
  stream.epochs = 2;
  HOLDS(model.fit_stream(source, stream).components > 0 && model.update(x, y) == 0);
  model.set_column_names(ilr::ColumnNames{{"a", "b", "c"}, {"y"}});
  HOLDS(model.column_names().inputs.size() == 3);

  model.summarize(x, y).save("consumer.stats");
  ilr::RegressorStatistics statistics = ilr::RegressorStatistics::load("consumer.stats");
  statistics += model.summarize(x, y);
  HOLDS(near(statistics.rows(), 800));
  model.update(statistics);
  model.save("consumer.ilr");
  HOLDS(near(ilr::Regressor<>::load("consumer.ilr").rows(), 1600));

  ilr::PredictorOptions exact{1e-6, ilr::Kernel::portable};
  exact.tolerance = 0;
  exact.kernel = ilr::fastest_kernel();
  use_predictor(model.predictor(exact), rows);
  use_predictor(ilr::load_predictor("consumer.ilr", exact), rows);
  std::string error;
  HOLDS(ilr::try_load_predictor<3, 1>("consumer.ilr", error).has_value());
  HOLDS(!ilr::try_load_predictor("missing.ilr", error, exact) && !error.empty());

  ilr::OnlineOptions online{16384, std::chrono::milliseconds(50), {}};
  online.queue_capacity = 100;
  online.period = std::chrono::milliseconds(10);
  online.predictor = exact;
  ilr::OnlineLearner<> learner(model, online);
  ilr::OnlineLearner<>::Output out = learner.make_output(ilr::Want::mean);
  HOLDS(learner.observe(x.row(0), y.row(0)) == ilr::Status::ok);
  learner.flush();
  HOLDS(learner.predict(x.row(0), out) == ilr::Status::ok && near(out.mean[0], y(0, 0), 0.5));
  HOLDS(learner.learned() == 1 && learner.dropped() == 0 && near(learner.snapshot().rows(), 1601));
}

void use_tables() {
  const std::string text = "title\nt;q\n0;1,5\n1;x\n2;3,5\n";
  std::ofstream("consumer.csv") << text;
  ilr::TableOptions options{0, 0, 0, false};
  options.separator = ';';
  options.decimal = ',';
  options.skip_lines = 1;
  options.skip_bad_rows = true;
  const ilr::Table table = ilr::read_table("consumer.csv", options);
  HOLDS(near(table.values(1, 1), 3.5) && table.names[1] == "q" && table.skipped_rows == 1);
  std::istringstream stream(text);
  ilr::TableReader reader(stream, "text", options);
  const std::vector<int> chosen = ilr::select_columns("q", reader.names(), reader.columns());
  double value = 0;
  HOLDS(reader.next(chosen, &value) == ilr::TableReader::Row::read && near(value, 1.5));
  HOLDS(reader.next(chosen, &value) == ilr::TableReader::Row::skipped);
  HOLDS(ilr::read_table(reader).values.rows() == 1 && !reader.ends_abruptly());
  HOLDS(reader.next(chosen, &value) == ilr::TableReader::Row::end);
  HOLDS(ilr::TableReader("consumer.csv", options).columns() == 2);
}

void use_signal() {
  const Vec time = Vec::LinSpaced(1001, 0, 2);
  const ilr::RowMatrix positions = time.array().square();
  ilr::PrepareOptions options{0, 0, 1};
  options.cutoff = 10;
  options.gap = 0.1;
  options.keep_every = 2;
  const ilr::PreparedLog log = ilr::prepare_log(time, positions, positions, options);
  HOLDS(near(log.inputs(100, 2), 2, 1e-4) && near(log.targets(100, 0), log.inputs(100, 0), 1e-4));
  HOLDS(log.time.size() == log.inputs.rows() && log.segments == 1 && near(log.cutoff, 10));
}

}  // namespace consumer

int main() try {
  consumer::use_core();
  consumer::use_distributions();
  consumer::use_mixtures();
  consumer::use_regressor();
  consumer::use_tables();
  consumer::use_signal();
  return consumer::failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
