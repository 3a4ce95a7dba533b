#pragma once

#include <memory>
#include <utility>

#include "ilr/distributions/matrix_normal_wishart.hpp"
#include "ilr/mixture/gaussian.hpp"

namespace ilr {

/// The paper's component: a Gaussian over the inputs (the gate), and a linear model of the targets
/// (the expert).
///
/// A data row is (f, y). The `Features` entries of f start with the `In` inputs, which are all that
/// the gate sees; any more are terms such as powers of the inputs. The expert's φ is (1, f).
template <int In, int Out, int Features = In>
class LocalRegression {
 public:
  /// The distribution of the inputs' mean and precision.
  using Gate = NormalWishart<In>;
  /// The distribution of the linear model and its noise.
  using Expert = MatrixNormalWishart<detail::add_sizes(Features, 1), Out>;
  /// Of rows (f, y).
  using Statistics = Moments<detail::add_sizes(Features, Out)>;

  /// Throws unless the expert has a constant and every input among its features.
  LocalRegression(Gate gate, Expert expert) : gate_(std::move(gate)), expert_(std::move(expert)) {
    detail::require(features() >= inputs(), "the expert needs a constant and every input");
    set_floors(Vector<Dynamic>::Zero(inputs()), Vector<Dynamic>::Zero(features()));
  }

  /// The same component, for rows that are taken to carry independent noise with these variances:
  /// on the inputs as the gate sees them, and on the features as the expert does, where the targets
  /// move with the noise along this expert's slopes. Call it on the prior: a component whose rows
  /// barely spread then keeps the prior's slopes, and learns no absurd ones
  /// (docs/internals/model.md).
  [[nodiscard]] LocalRegression with_floors(const VectorView& gate,
                                            const VectorView& expert) const {
    detail::require_size("size of the gate's floor", gate.size(), inputs());
    detail::require_size("size of the expert's floor", expert.size(), features());
    detail::require(gate.unaryExpr(&detail::is_non_negative).all() &&
                        expert.unaryExpr(&detail::is_non_negative).all(),
                    "floors must be finite and not negative");
    LocalRegression result = *this;
    result.set_floors(gate, expert);
    return result;
  }

  /// A weak prior for affine experts, on data of about zero mean and unit variance.
  static LocalRegression weak_prior(Index inputs = In, Index outputs = Out) {
    using detail::AnyMatrix;
    detail::checked_size(outputs, Out, "number of outputs");
    const Gate gate = Gaussian<In>::weak_prior(inputs).parameters();
    const Wishart<Out> noise(AnyMatrix::Identity(outputs, outputs) * 100,
                             static_cast<double>(outputs + 2));
    return {gate, Expert(AnyMatrix::Zero(outputs, inputs + 1),
                         AnyMatrix::Identity(inputs + 1, inputs + 1) * 0.01, noise)};
  }

  /// The number that the gate sees.
  [[nodiscard]] Index inputs() const { return gate_.dim(); }
  /// The size of f.
  [[nodiscard]] Index features() const { return expert_.features() - 1; }
  /// The size of y.
  [[nodiscard]] Index outputs() const { return expert_.outputs(); }
  /// Where the component applies.
  [[nodiscard]] const Gate& gate() const { return gate_; }
  /// What it predicts there.
  [[nodiscard]] const Expert& expert() const { return expert_; }
  /// From `with_floors`, or zeros.
  [[nodiscard]] const Vector<Dynamic>& gate_floor() const { return floors_->gate; }
  /// From `with_floors`, or zeros.
  [[nodiscard]] const Vector<Dynamic>& expert_floor() const { return floors_->expert; }

  /// The distribution of the targets at the features f.
  [[nodiscard]] StudentT<Out> expert_predictive(const VectorView& features) const {
    Vector<Dynamic> with_constant = Vector<Dynamic>::Ones(features.size() + 1);
    with_constant.tail(features.size()) = features;
    return expert_.predictive(with_constant);
  }

  /// The log marginal likelihood of the targets alone, given the features.
  [[nodiscard]] double expert_log_evidence(const Statistics& statistics) const {
    return expert_.log_evidence(for_expert(statistics));
  }

  /// \name The component contract
  /// @{

  /// See docs/mixtures.md, "Adding a component".
  [[nodiscard]] Index dim() const { return features() + outputs(); }
  [[nodiscard]] Statistics empty_statistics() const { return Statistics(dim()); }

  [[nodiscard]] LocalRegression updated(const Statistics& statistics) const {
    return {gate_.updated(for_gate(statistics)), expert_.updated(for_expert(statistics)), floors_};
  }

  [[nodiscard]] QuadraticForm expected_log_likelihood() const {
    return joined(gate_.expected_log_likelihood(), expert_.expected_log_likelihood());
  }

  [[nodiscard]] QuadraticForm sample_log_likelihood(Random& random) const {
    const QuadraticForm gate = gate_.sample_log_likelihood(random);
    return joined(gate, expert_.sample_log_likelihood(random));
  }

  [[nodiscard]] double kl_divergence(const LocalRegression& prior) const {
    return gate_.kl_divergence(prior.gate_) + expert_.kl_divergence(prior.expert_);
  }

  [[nodiscard]] double log_evidence(const Statistics& statistics) const {
    return gate_.log_evidence(for_gate(statistics)) + expert_log_evidence(statistics);
  }

  [[nodiscard]] double log_predictive(const VectorView& row) const {
    detail::require_size("size of the row", row.size(), dim());
    return gate_.predictive().log_density(row.head(inputs())) +
           expert_predictive(row.head(features())).log_density(row.tail(outputs()));
  }
  /// @}

 private:
  struct Floors {
    Vector<Dynamic> gate;
    Vector<Dynamic> expert;
    detail::AnyMatrix root;        ///< Of `covariance`.
    detail::AnyMatrix covariance;  ///< Of the noise on (f, y), as the expert sees it.
  };

  LocalRegression(Gate gate, Expert expert, std::shared_ptr<const Floors> floors)
      : gate_(std::move(gate)), expert_(std::move(expert)), floors_(std::move(floors)) {}

  void set_floors(const VectorView& gate, const VectorView& expert) {
    detail::AnyMatrix root = detail::AnyMatrix::Identity(dim(), features());
    root.bottomRows(outputs()) = MatrixView(expert_.mean()).rightCols(features());
    for (Index j = 0; j < features(); ++j) {
      root.col(j) *= std::sqrt(expert[j]);
    }
    floors_ = std::make_shared<Floors>(Floors{gate, expert, root, detail::outer_product(root)});
  }

  [[nodiscard]] Moments<In> for_gate(const Statistics& statistics) const {
    detail::require_size("size of the statistics", statistics.dim(), dim());
    detail::AnyMatrix scatter = MatrixView(statistics.scatter()).topLeftCorner(inputs(), inputs());
    scatter.diagonal() += statistics.weight() * floors_->gate;
    return {statistics.weight(), VectorView(statistics.mean()).head(inputs()), scatter};
  }

  [[nodiscard]] typename Expert::Statistics for_expert(const Statistics& statistics) const {
    detail::require_size("size of the statistics", statistics.dim(), dim());
    Vector<Dynamic> mean = Vector<Dynamic>::Ones(dim() + 1);
    mean.tail(dim()) = statistics.mean();
    detail::AnyMatrix scatter = detail::AnyMatrix::Zero(dim() + 1, dim() + 1);
    scatter.bottomRightCorner(dim(), dim()) =
        statistics.scatter() + statistics.weight() * floors_->covariance;
    return {detail::Unchecked(), statistics.weight(), std::move(mean), std::move(scatter)};
  }

  /// The sum of a form in x and a form in (1, f, y), as a form in (f, y), less ½ tr(Q J) for each
  /// floor.
  [[nodiscard]] QuadraticForm joined(const QuadraticForm& gate, const QuadraticForm& expert) const {
    QuadraticForm sum{gate.constant + expert.constant,
                      detail::AnyMatrix::Zero(inputs() + expert.factor.rows(), dim() + 1)};
    sum.factor.topLeftCorner(inputs(), inputs() + 1) = gate.factor;
    sum.factor.bottomRows(expert.factor.rows()) = expert.factor.rightCols(dim() + 1);
    sum.factor.col(0).tail(expert.factor.rows()) += expert.factor.col(0);
    for (Index j = 0; j < inputs(); ++j) {
      sum.constant -= floors_->gate[j] * gate.factor.col(1 + j).squaredNorm() / 2;
    }
    sum.constant -=
        detail::product(expert.factor.rightCols(dim()), floors_->root).squaredNorm() / 2;
    return sum;
  }

  Gate gate_;
  Expert expert_;
  std::shared_ptr<const Floors> floors_;
};

}  // namespace ilr
