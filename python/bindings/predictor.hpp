#pragma once

#include <algorithm>
#include <ilr/predict.hpp>
#include <ilr/predict/access.hpp>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "arrays.hpp"
#include "threads.hpp"

namespace bindings {

/// A `Predictor` of any sizes. Those of common arms get the faster code for fixed sizes.
class AnyPredictor {
 public:
  explicit AnyPredictor(const ilr::detail::Tables& model);
  /// From the bytes of a model file, with or without its learner.
  static AnyPredictor decoded(std::string_view bytes);

  [[nodiscard]] const ilr::detail::Tables& tables() const;
  /// Throws if a row cannot be predicted.
  [[nodiscard]] ilr::BatchPrediction predict(const Table& x, ilr::Want want, int threads) const;
  void save(const std::string& path) const;

 private:
  std::variant<ilr::Predictor<>, ilr::Predictor<12, 4>, ilr::Predictor<18, 6>,
               ilr::Predictor<21, 7>>
      predictor_;
};

using ilr::detail::Access;

inline AnyPredictor::AnyPredictor(const ilr::detail::Tables& model) {
  const int joints = model.inputs == 3 * model.outputs ? model.outputs : 0;
  if (joints == 4) {
    predictor_ = Access::predictor<12, 4>(model, {});
  } else if (joints == 6) {
    predictor_ = Access::predictor<18, 6>(model, {});
  } else if (joints == 7) {
    predictor_ = Access::predictor<21, 7>(model, {});
  } else {
    predictor_ = Access::predictor<ilr::Dynamic, ilr::Dynamic>(model, {});
  }
}

inline AnyPredictor AnyPredictor::decoded(std::string_view bytes) {
  ilr::detail::FrozenModel model;
  const std::string fault = ilr::detail::decode_frozen(bytes, ilr::Dynamic, ilr::Dynamic, model);
  ilr::detail::require(fault.empty(), fault.c_str());
  return AnyPredictor(ilr::detail::Tables(model));
}

inline const ilr::detail::Tables& AnyPredictor::tables() const {
  return *std::visit([](const auto& sized) { return &Access::tables(sized); }, predictor_);
}

inline ilr::BatchPrediction AnyPredictor::predict(const Table& x, ilr::Want want,
                                                  int threads) const {
  ilr::detail::require(threads >= 0, "threads must not be negative");
  ilr::detail::require_size("number of input columns", x.cols(), tables().inputs);
  // Starting a thread takes as long as a hundred small predictions.
  const int used = x.rows() < 500 ? 1 : threads;
  ilr::BatchPrediction out;
  const ilr::Status status = std::visit(
      [&](const auto& sized) {
        out = sized.make_batch_output(x.rows(), want, used);
        return sized.predict_batch(x, out);
      },
      predictor_);
  if (status != ilr::Status::ok) {
    const auto row = std::find(out.status.begin(), out.status.end(), status) - out.status.begin();
    throw ilr::Error("row " + std::to_string(row) + " (counting from 0): " + to_string(status));
  }
  return out;
}

inline void AnyPredictor::save(const std::string& path) const {
  std::visit([&](const auto& sized) { sized.save(path); }, predictor_);
}

inline py::dict answers_of(const AnyPredictor& predictor, const Array& x, bool stddev,
                           bool jacobian, int threads) {
  const Table table = table_of(x);
  const ilr::Want want = (stddev ? ilr::Want::stddev : ilr::Want::mean) |
                         (jacobian ? ilr::Want::jacobian : ilr::Want::mean);
  ilr::BatchPrediction out = without_gil([&] { return predictor.predict(table, want, threads); });
  py::dict answers;
  answers["mean"] = array_from(std::move(out.mean));
  answers["stddev"] = array_from(std::move(out.stddev));
  answers["jacobian"] = array_from(std::move(out.jacobian));
  answers["familiarity"] = array_from(std::move(out.familiarity));
  answers["trust"] = array_from(std::move(out.trust));
  return answers;
}

inline py::list names_of(const std::vector<std::string>& names) {
  py::list result;
  for (const std::string& name : names) {
    result.append(readable(name));
  }
  return result;
}

inline AnyPredictor loaded_predictor(const std::string& path) {
  return AnyPredictor(Access::tables(ilr::load_predictor(path)));
}

inline void bind_predictor(py::module_& module) {
  using Self = const AnyPredictor&;
  const py::call_guard<py::gil_scoped_release> released;
  py::class_<AnyPredictor>(module, "Predictor")
      .def_static("load", &loaded_predictor, released)
      .def("save", &AnyPredictor::save, released)
      .def("predict", &answers_of)
      .def("inputs", [](Self self) { return self.tables().inputs; })
      .def("outputs", [](Self self) { return self.tables().outputs; })
      .def("components", [](Self self) { return self.tables().components - 1; })
      .def("has_arm", [](Self self) { return self.tables().arm != nullptr; })
      .def("input_names", [](Self self) { return names_of(self.tables().names.inputs); })
      .def("output_names", [](Self self) { return names_of(self.tables().names.outputs); })
      .def("__reduce__", &reduced)
      .def(py::pickle(
          [](Self self) { return py::bytes(ilr::detail::encode_frozen(self.tables().frozen())); },
          [](const py::bytes& bytes) { return AnyPredictor::decoded(std::string(bytes)); }));
}

}  // namespace bindings
