#pragma once

#include <ilr/regression/inspect.hpp>
#include <ilr/regression/regressor.hpp>
#include <mutex>
#include <optional>

#include "chain.hpp"
#include "predictor.hpp"
#include "threads.hpp"

namespace bindings {

using ilr::RegressorOptions;
using ilr::detail::OpenedModel;
using Names = std::vector<std::string>;

/// A `Regressor` that Python's threads may share.
class Learner {
 public:
  explicit Learner(ilr::Regressor<> model) : model_(std::move(model)) {}

  /// It predicts with the file's own tables, and so exactly as a C++ program does.
  explicit Learner(OpenedModel opened)
      : model_(std::move(opened.model)), predictor_(std::move(opened.predictor)) {}

  /// Calls `use` with the model, alone and without the GIL.
  template <class Use>
  auto read(const Use& use) {
    return locked([&] { return use(std::as_const(model_)); });
  }

  /// Returns the number of rows that were left out.
  ilr::Index update(const Array& x, const Array& y, RegressorOptions options) {
    const Table inputs = table_of(x);
    const Table targets = table_of(y);
    return locked([&] {
      const RegressorOptions before = model_.options();
      options.chain = options.chain ? options.chain : before.chain;
      model_.set_options(options);
      try {
        const ilr::Index left_out = model_.update(inputs, targets);
        predictor_.reset();
        return left_out;
      } catch (const ilr::Error&) {
        model_.set_options(before);
        throw;
      }
    });
  }

  void set_names(const Names& inputs, const Names& outputs) {
    locked([&] {
      model_.set_column_names({inputs, outputs});
      predictor_.reset();
    });
  }

  Predictor predictor() {
    return locked([&] {
      if (!predictor_) {
        predictor_ = model_.predictor();
      }
      return *predictor_;
    });
  }

 private:
  template <class Work>
  std::invoke_result_t<Work> locked(const Work& work) {
    const py::gil_scoped_release released;
    const std::lock_guard<std::mutex> lock(mutex_);
    return work();
  }

  std::mutex mutex_;
  ilr::Regressor<> model_;
  std::optional<Predictor> predictor_;  ///< Made when it is first needed.
};

inline py::dict fields_of(const ilr::DescriptionFindings& findings) {
  py::dict fields;
  if (const auto& gravity = findings.gravity) {
    fields["gravity"] = py::make_tuple(gravity->x(), gravity->y(), gravity->z());
  }
  fields["zeros"] = findings.zeros;
  fields["reversed_joints"] = findings.reversed_joints;
  fields["wrong_inertias"] = findings.wrong_inertias;
  fields["wrong_geometry"] = findings.wrong_geometry;
  return fields;
}

inline py::dict fields_of(const ilr::LogFindings& findings) {
  py::list left_out;
  for (const ilr::BadStretch& stretch : findings.left_out) {
    left_out.append(
        py::make_tuple(stretch.first_row, stretch.rows, stretch.joints, to_string(stretch.cause)));
  }
  py::dict fields;
  fields["left_out"] = left_out;
  fields["torque_delay"] = findings.torque_delay;
  fields["position_units"] = findings.position_units;
  fields["lacks_gravity"] = findings.lacks_gravity;
  fields["reversed_joints"] = findings.reversed_joints;
  fields["friction_drift"] = findings.friction_drift;
  fields["description"] = fields_of(findings.description);
  return fields;
}

/// A new learner, the number of spikes that it left out, and its findings.
inline py::tuple fitted_learner(const Array& x, const Array& y, const RegressorOptions& options) {
  auto [learner, report] = interruptible(
      options, [inputs = ilr::RowMatrix(table_of(x)),
                targets = ilr::RowMatrix(table_of(y))](const RegressorOptions& watched) {
        ilr::Regressor<> model(watched);
        ilr::RegressorReport fitted = model.fit(inputs, targets);
        return std::pair(std::make_unique<Learner>(std::move(model)), std::move(fitted));
      });
  return py::make_tuple(std::move(learner), report.spikes, fields_of(report.findings));
}

inline std::unique_ptr<Learner> loaded_learner(const std::string& path) {
  return std::make_unique<Learner>(OpenedModel::from_file(path));
}

inline void set_chain(RegressorOptions& options, const LinkRows& rows, const Gravity& gravity) {
  options.chain = chain_of(rows, gravity);
}

inline void bind_options(py::module_& module) {
  py::enum_<ilr::Preset>(module, "Preset")
      .value("standard", ilr::Preset::standard)
      .value("paper", ilr::Preset::paper)
      .value("single", ilr::Preset::single);
  py::enum_<ilr::Fallback>(module, "Fallback")
      .value("linear", ilr::Fallback::linear)
      .value("mean", ilr::Fallback::mean)
      .value("zero", ilr::Fallback::zero);
  py::enum_<ilr::Structure>(module, "Structure")
      .value("auto", ilr::Structure::automatic)
      .value("arm", ilr::Structure::arm)
      .value("none", ilr::Structure::none);
  py::class_<RegressorOptions>(module, "Options")
      .def(py::init())
      .def("set_chain", &set_chain)
      .def_readwrite("structure", &RegressorOptions::structure)
      .def_readwrite("preset", &RegressorOptions::preset)
      .def_readwrite("max_components", &RegressorOptions::max_components)
      .def_readwrite("degree", &RegressorOptions::degree)
      .def_readwrite("fallback", &RegressorOptions::fallback)
      .def_readwrite("memory", &RegressorOptions::memory)
      .def_readwrite("seed", &RegressorOptions::seed)
      .def_readwrite("threads", &RegressorOptions::threads);
}

/// A method that gives what this getter of the model gives.
template <class Getter>
auto reading(Getter getter) {
  return [getter](Learner& self) {
    return self.read([&](const auto& model) { return (model.*getter)(); });
  };
}

inline void bind_learner(py::module_& module) {
  using Model = ilr::Regressor<>;
  bind_options(module);
  py::class_<Learner>(module, "Learner")
      .def(py::init([] { return std::make_unique<Learner>(Model()); }))
      .def_static("fit", &fitted_learner)
      .def_static("load", &loaded_learner, py::call_guard<py::gil_scoped_release>())
      .def("update", &Learner::update)
      .def("set_names", &Learner::set_names)
      .def("predictor", &Learner::predictor)
      .def("options", reading(&Model::options))
      .def("components", reading(&Model::components))
      .def("rows", reading(&Model::rows))
      .def("refused_joints", reading(&Model::refused_joints))
      .def("structure", reading(&Model::structure))
      .def("save",
           [](Learner& self, const std::string& path) {
             self.read([&](const Model& model) { model.save(path); });
           })
      .def("__reduce__", &reduced)
      .def(py::pickle(
          [](Learner& self) {
            return py::bytes(
                self.read([](const Model& model) { return ilr::detail::to_bytes(model); }));
          },
          [](const py::bytes& bytes) {
            return std::make_unique<Learner>(OpenedModel::from_bytes(std::string(bytes)));
          }));
}

}  // namespace bindings
