#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "ilr/predict/tables.hpp"
#include "ilr/predict/workspace.hpp"
#include "ilr/regression/options.hpp"
#include "ilr/regression/stream_fit.hpp"

namespace ilr::detail {

struct ModelState;
struct RowSums;

/// Rows (x, y) side by side.
struct RawRows {
  RowMatrix values;
  Index inputs;
};

/// All the work of a `Regressor`, which documents these calls. One learner serves every size, so it
/// is compiled once. learner_work.hpp defines it.
template <class Lazy = void>
class ILR_EXPORT Learner {
 public:
  /// The sizes that the `Regressor`'s type demands. Either may be `Dynamic`.
  Learner(int fixed_inputs, int fixed_outputs) noexcept;
  Learner(const Learner& other);
  Learner(Learner&& other) noexcept;
  Learner& operator=(const Learner& other);
  Learner& operator=(Learner&& other) noexcept;
  ~Learner();

  [[nodiscard]] int inputs() const { return inputs_; }
  [[nodiscard]] int outputs() const { return outputs_; }
  [[nodiscard]] const RegressorOptions& options() const { return options_; }
  [[nodiscard]] const ColumnNames& names() const { return names_; }
  /// Precondition: something has been learned.
  [[nodiscard]] const ModelState& state() const;
  [[nodiscard]] int components() const;
  [[nodiscard]] double rows() const;
  [[nodiscard]] bool has_arm() const;
  [[nodiscard]] std::vector<int> refused_joints() const;

  /// Precondition: nothing has been learned.
  void set_sizes(int inputs, int outputs);
  void set_options(RegressorOptions options);
  void set_names(ColumnNames names);

  RegressorReport fit(RawRows rows);
  RegressorReport fit_stream(const RowSource& source, const StreamOptions& stream);
  Index update(RawRows rows, Source source = Source::log);
  [[nodiscard]] std::shared_ptr<const RowSums> summarize(RawRows rows) const;
  void update(const RowSums& sums);

  [[nodiscard]] Tables tables() const;
  /// As `tables`, in time that depends on what it has learned since the last call. `LiveTables`
  /// says who may destroy the result.
  [[nodiscard]] Tables live_tables();
  /// The most that a predictor of this model can come to need. Throws if the sizes are unknown, or
  /// the options do not suit them.
  [[nodiscard]] Shape largest_shape() const;

  void save(const std::string& path) const;
  void load(const std::string& path);
  /// The bytes of its file, and back. `decode` returns the file's own predictor.
  [[nodiscard]] std::string encoded() const;
  FrozenModel decode(std::string_view bytes);

 private:
  struct Learned;

  void require_learned() const;
  [[nodiscard]] FrozenModel frozen() const;
  /// `first_row` is where the rows lie in a longer log.
  void validate(const RawRows& rows, bool may_resize, Index first_row = 0) const;
  void adopt(ModelState state);

  int fixed_inputs_;
  int fixed_outputs_;
  int inputs_;
  int outputs_;
  RegressorOptions options_;
  ColumnNames names_;
  std::unique_ptr<Learned> learned_;  ///< Null is empty.
};

#ifdef ILR_COMPILED
extern template class Learner<>;
#endif

/// From tables of any layout and scalar type.
template <class X, class Y>
RawRows side_by_side(const Eigen::DenseBase<X>& x, const Eigen::DenseBase<Y>& y) {
  require_size("number of target rows", y.rows(), x.rows());
  RawRows rows{RowMatrix(x.rows(), x.cols() + y.cols()), x.cols()};
  if (rows.values.size() > 0) {
    rows.values.leftCols(x.cols()) = x.derived().matrix().template cast<double>();
    rows.values.rightCols(y.cols()) = y.derived().matrix().template cast<double>();
  }
  return rows;
}

}  // namespace ilr::detail
