#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "ilr/regression/learn/batch_fit.hpp"
#include "ilr/regression/learn/stream.hpp"
#include "ilr/regression/learn/summarize.hpp"
#include "ilr/regression/learn/update.hpp"
#include "ilr/regression/learner.hpp"
#include "ilr/regression/model/model_file.hpp"

namespace ilr::detail {

template <class Lazy>
struct Learner<Lazy>::Learned {
  ModelState state;
  Judge judge{};  ///< A cache, so a copy of the learner starts without it.
};

template <class Lazy>
Learner<Lazy>::Learner(int fixed_inputs, int fixed_outputs) noexcept
    : fixed_inputs_(fixed_inputs),
      fixed_outputs_(fixed_outputs),
      inputs_(std::max(fixed_inputs, 0)),
      outputs_(std::max(fixed_outputs, 0)) {}

template <class Lazy>
Learner<Lazy>::Learner(const Learner& other)
    : fixed_inputs_(other.fixed_inputs_),
      fixed_outputs_(other.fixed_outputs_),
      inputs_(other.inputs_),
      outputs_(other.outputs_),
      options_(other.options_),
      names_(other.names_),
      learned_(other.learned_ ? new Learned{other.state()} : nullptr) {}

template <class Lazy>
Learner<Lazy>::Learner(Learner&& other) noexcept = default;

template <class Lazy>
Learner<Lazy>& Learner<Lazy>::operator=(const Learner& other) {
  if (this != &other) {
    *this = Learner(other);
  }
  return *this;
}

template <class Lazy>
Learner<Lazy>& Learner<Lazy>::operator=(Learner&& other) noexcept = default;

template <class Lazy>
Learner<Lazy>::~Learner() = default;

template <class Lazy>
const ModelState& Learner<Lazy>::state() const {
  return learned_->state;
}

template <class Lazy>
int Learner<Lazy>::components() const {
  return learned_ ? state().components() : 0;
}

template <class Lazy>
double Learner<Lazy>::rows() const {
  return learned_ ? state().rows() : 0;
}

template <class Lazy>
bool Learner<Lazy>::has_arm() const {
  return learned_ && state().arm;
}

template <class Lazy>
std::vector<int> Learner<Lazy>::refused_joints() const {
  return learned_ ? state().experience.change.refused_joints() : std::vector<int>();
}

template <class Lazy>
void Learner<Lazy>::set_sizes(int inputs, int outputs) {
  inputs_ = static_cast<int>(checked_size(inputs, fixed_inputs_, "number of inputs"));
  outputs_ = static_cast<int>(checked_size(outputs, fixed_outputs_, "number of outputs"));
}

template <class Lazy>
void Learner<Lazy>::set_options(RegressorOptions options) {
  detail::validate(options);
  validate_sizes(inputs_, outputs_, options.degree);
  if (components() > 0) {
    require(options.preset == options_.preset && options.degree == options_.degree,
            "a model that has learned cannot change its preset or degree");
    require(ceiling_of(options) >= components(),
            "max_components is below the model's present number of components");
    make_room(learned_->state, options);
    learned_->judge.refresh();
  }
  options_ = std::move(options);
}

template <class Lazy>
void Learner<Lazy>::set_names(ColumnNames names) {
  if (!names.inputs.empty() || !names.outputs.empty()) {
    require(inputs_ > 0 && outputs_ > 0, "name the columns once the model's sizes are known");
    require_size("number of input names", size_of(names.inputs), inputs_);
    require_size("number of output names", size_of(names.outputs), outputs_);
  }
  names_ = std::move(names);
}

template <class Lazy>
void Learner<Lazy>::require_learned() const {
  require(components() > 0, "the model has not learned anything yet");
}

template <class Lazy>
void Learner<Lazy>::validate(const RawRows& rows, bool may_resize, Index first_row) const {
  const Index outputs = rows.values.cols() - rows.inputs;
  require(rows.values.rows() > 0, "there are no rows");
  checked_size(rows.inputs, fixed_inputs_, "number of input columns");
  checked_size(outputs, fixed_outputs_, "number of target columns");
  if (!may_resize && inputs_ > 0 && outputs_ > 0) {
    require_size("number of input columns", rows.inputs, inputs_);
    require_size("number of target columns", outputs, outputs_);
  }
  validate_sizes(rows.inputs, outputs, options_.degree);
  require_learnable(rows.values.leftCols(rows.inputs), "inputs", first_row);
  require_learnable(rows.values.rightCols(outputs), "targets", first_row);
}

template <class Lazy>
void Learner<Lazy>::adopt(ModelState state) {
  learned_.reset(new Learned{std::move(state)});
  const Frame& frame = learned_->state.frame;
  if (frame.inputs != inputs_ || frame.outputs != outputs_) {
    names_ = {};
  }
  inputs_ = frame.inputs;
  outputs_ = frame.outputs;
}

template <class Lazy>
RegressorReport Learner<Lazy>::fit(RawRows rows) {
  validate(rows, true);
  ModelState state;
  const RegressorReport report =
      fit_model(state, std::move(rows.values), static_cast<int>(rows.inputs), options_);
  state.origin = Knowledge::Origin::fit;
  adopt(std::move(state));
  return report;
}

template <class Lazy>
RegressorReport Learner<Lazy>::fit_stream(const RowSource& source, const StreamOptions& stream) {
  require(source != nullptr, "the source is empty");
  int inputs = 0;
  Index outputs = 0;
  const auto checked = [&](const std::function<void(const RowMatrix&)>& use) {
    Index passed = 0;
    source([&](const RowsView& x, const RowsView& y) {
      const RawRows rows = side_by_side(x, y);
      if (x.rows() == 0) {
        return;
      }
      validate(rows, true, passed);
      require(inputs == 0 || (x.cols() == inputs && y.cols() == outputs),
              "the source changed its number of columns");
      inputs = static_cast<int>(x.cols());
      outputs = y.cols();
      passed += x.rows();
      use(rows.values);
    });
  };
  ModelState state;
  const RegressorReport report = fit_stream_model(state, checked, inputs, options_, stream);
  state.origin = Knowledge::Origin::fit;
  adopt(std::move(state));
  return report;
}

template <class Lazy>
Index Learner<Lazy>::update(RawRows rows, Source source) {
  validate(rows, false);
  if (!learned_) {
    learned_ = std::make_unique<Learned>();
  }
  ModelState& state = learned_->state;
  const Index spikes = update_model(state, learned_->judge, std::move(rows.values),
                                    static_cast<int>(rows.inputs), source, options_);
  state.origin = Knowledge::Origin::update;
  inputs_ = state.frame.inputs;
  outputs_ = state.frame.outputs;
  return spikes;
}

template <class Lazy>
std::shared_ptr<const RowSums> Learner<Lazy>::summarize(RawRows rows) const {
  require_learned();
  validate(rows, false);
  return std::make_shared<const RowSums>(
      sum_rows(state(), std::move(rows.values), options_.threads));
}

template <class Lazy>
void Learner<Lazy>::update(const RowSums& sums) {
  require_learned();
  add_sums(learned_->state, sums, options_);
  learned_->state.origin = Knowledge::Origin::update;
  learned_->judge = {};
}

template <class Lazy>
FrozenModel Learner<Lazy>::frozen() const {
  require_learned();
  FrozenModel model = freeze(state(), options_.fallback, options_.threads);
  model.names = names_;
  model.ranges = state().ranges;
  return model;
}

template <class Lazy>
Tables Learner<Lazy>::tables() const {
  return Tables(frozen());
}

template <class Lazy>
Tables Learner<Lazy>::live_tables() {
  require_learned();
  Tables live = learned_->judge.current(state(), options_);
  return freezes_narrow(state()) ? tables() : live;
}

template <class Lazy>
Shape Learner<Lazy>::largest_shape() const {
  require(inputs_ > 0 && outputs_ > 0, "the model's sizes must be known");
  may_have_arm(inputs_, outputs_, options_);
  return {inputs_, outputs_, 1 + Monomials(inputs_, options_.degree).size(),
          1 + ceiling_of(options_)};
}

template <class Lazy>
void Learner<Lazy>::save(const std::string& path) const {
  const FrozenModel predictor = frozen();
  save_model(path, predictor, state(), options_);
}

template <class Lazy>
void Learner<Lazy>::load(const std::string& path) {
  load_file(model_kind, path, [this](std::string_view bytes) { decode(bytes); });
}

template <class Lazy>
std::string Learner<Lazy>::encoded() const {
  const FrozenModel predictor = frozen();
  return encode_model(predictor, state(), options_);
}

template <class Lazy>
FrozenModel Learner<Lazy>::decode(std::string_view bytes) {
  SavedModel saved = decode_model(bytes, fixed_inputs_, fixed_outputs_);
  make_room(saved.state, saved.options);
  adopt(std::move(saved.state));
  options_ = std::move(saved.options);
  names_ = saved.predictor.names;
  return std::move(saved.predictor);
}

}  // namespace ilr::detail
