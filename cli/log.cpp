#include "cli/log.hpp"

#include <algorithm>
#include <cstdint>
#include <ilr/io/columns.hpp>
#include <ilr/signal/track.hpp>

#include "cli/containers/input.hpp"
#include "cli/containers/raw_table.hpp"
#include "cli/source.hpp"

namespace cli {
namespace {

using ilr::Error;
using ilr::Index;
using ilr::detail::size_of;

Indices without(Indices pool, const Indices& taken) {
  for (const int j : taken) {
    pool.erase(std::remove(pool.begin(), pool.end(), j), pool.end());
  }
  return pool;
}

Indices choose(const Source& source, const std::string& choice) {
  return choice.empty() ? Indices() : ilr::select_columns(choice, source.names(), source.columns());
}

Indices all_but(const Source& source, const std::string& ignore) {
  return without(choose(source, "1-"), choose(source, ignore));
}

/// The columns with these names. None if there are no names on either side.
Indices by_name(const Source& source, const Names& wanted) {
  const Names names = source.names();
  Indices found;
  for (std::size_t j = 0; !names.empty() && j < wanted.size(); ++j) {
    found.push_back(ilr::detail::column_named(names, wanted[j]));
    if (found.back() < 0) {
      throw Error("there is no column named '" + wanted[j] +
                  "', which the model needs (--input-columns and --target-columns choose others)");
    }
  }
  return found;
}

/// The names of some columns, if all have one of their own.
Names names_of(const Source& source, const Indices& columns) {
  const Names all = source.names();
  Names names;
  for (std::size_t j = 0; !all.empty() && j < columns.size(); ++j) {
    names.push_back(all[columns[j]]);
    if (names.back().empty() || std::count(all.begin(), all.end(), names.back()) > 1) {
      return {};
    }
  }
  return names;
}

/// The table's options, with its number of columns if the model or the command line fixes that
/// as one, or as more.
ilr::TableOptions with_width(const LogFiles& files, const LogRequest& request, bool of_targets) {
  const Columns wanted = request.model.value_or(Columns{files.inputs, 0, {}});
  const bool together = files.target_paths.empty();
  ilr::TableOptions options = files.table;
  if (!(of_targets ? files.target_columns : files.input_columns + files.ignore).empty() &&
      !(together && request.with_targets)) {
    return options;
  }
  options.columns = of_targets ? wanted.outputs : wanted.inputs;
  if (together && request.with_targets) {
    options.columns = 2;
  } else if (together && wanted.inputs == 1 && wanted.outputs == 1) {
    options.columns = 0;  // Queries may have their targets too.
  }
  return options;
}

/// Whether a table changes far less along its rows than down its columns.
bool runs_along_rows(const ilr::RowsView& rows) {
  if (rows.rows() < 2) {
    return false;
  }
  const double along =
      (rows.rightCols(rows.cols() - 1) - rows.leftCols(rows.cols() - 1)).cwiseAbs().mean();
  const double down =
      (rows.bottomRows(rows.rows() - 1) - rows.topRows(rows.rows() - 1)).cwiseAbs().mean();
  return 2 * along < down;
}

/// A log, in one file or with its targets in a second.
class LogFile {
 public:
  /// With `names_first`, the wanted names count for more than the options' choice of columns.
  LogFile(const LogFiles& files, std::size_t index, const LogRequest& request, bool names_first)
      : path_(files.paths[index]),
        target_path_(files.target_paths.empty() ? "" : files.target_paths[index]),
        source_(open_source(path_, with_width(files, request, false), files.transpose)),
        target_source_(
            target_path_.empty()
                ? nullptr
                : open_source(target_path_, with_width(files, request, true), files.transpose)) {
    try {
      choose_columns(files, request, names_first);
      check_columns(request);
    } catch (const Error& error) {
      throw Error(path_ + ": " + error.what());
    }
    both_ = inputs_;
    both_.insert(both_.end(), targets_.begin(), targets_.end());
  }

  [[nodiscard]] Columns columns() const {
    ilr::ColumnNames names{names_of(*source_, inputs_), names_of(of_targets(), targets_)};
    if (names.inputs.empty() || (names.outputs.empty() && !targets_.empty())) {
      names = {};
    }
    return {size_of(inputs_), size_of(targets_), names};
  }

  /// Fills the first rows of `rows` with (x, y). Returns their number.
  Index read(ilr::RowMatrix& rows) {
    Index count = 0;
    while (count < rows.rows()) {
      const Source::Row row = next(&rows(count, 0));
      if (row == Source::Row::end) {
        break;
      }
      (row == Source::Row::read ? count : skipped_) += 1;
    }
    return count;
  }

  [[nodiscard]] Index skipped() const { return skipped_; }

  /// Warns of inputs that rise in nearly even steps, as a time stamp or an index does.
  void warn_of_clocks(const ilr::RowMatrix& x) const {
    const Index steps = x.rows() - 1;
    for (Index j = 0; steps >= 10 && j < x.cols(); ++j) {
      const Eigen::ArrayXd step = x.col(j).tail(steps) - x.col(j).head(steps);
      Eigen::ArrayXd sorted = step;
      std::nth_element(sorted.data(), sorted.data() + steps / 2, sorted.data() + steps);
      const double usual = sorted[steps / 2];
      if (usual > 0 && ((step - usual).abs() < usual / 2).count() >= steps * 95 / 100) {
        const Names name = names_of(*source_, {inputs_[j]});
        warn(path_ + ": column " + std::to_string(inputs_[j] + 1) +
             (name.empty() ? "" : " (" + name[0] + ")") +
             " looks like a clock or an index, but is used as an input; --ignore leaves it out");
      }
    }
  }

 private:
  [[nodiscard]] const Source& of_targets() const {
    return target_source_ ? *target_source_ : *source_;
  }

  void choose_columns(const LogFiles& files, const LogRequest& request, bool names_first) {
    const Columns wanted = request.model.value_or(Columns{files.inputs, 0, {}});
    const auto pick = [&](const Source& source, const std::string& choice, const Names& names) {
      const Indices named = choice.empty() || names_first ? by_name(source, names) : Indices();
      return named.empty() ? choose(source, choice) : named;
    };
    inputs_ = pick(*source_, files.input_columns, wanted.names.inputs);
    targets_ = request.with_targets ? pick(of_targets(), files.target_columns, wanted.names.outputs)
                                    : Indices();
    Indices rest = all_but(*source_, files.ignore);
    if (inputs_.empty()) {
      inputs_ = target_source_ ? rest : without(rest, targets_);
      const int spare = size_of(inputs_) - wanted.inputs;
      if (!request.with_targets && spare != 0 && spare != wanted.outputs) {
        throw Error("it has " + std::to_string(inputs_.size()) + " columns, but the model takes " +
                    std::to_string(wanted.inputs) + " inputs, alone or followed by " +
                    std::to_string(wanted.outputs) + " targets");
      }
      inputs_.resize(wanted.inputs > 0 && spare > 0 ? wanted.inputs : inputs_.size());
    }
    if (targets_.empty() && request.with_targets) {
      targets_ = target_source_ ? all_but(*target_source_, "") : without(rest, inputs_);
    }
  }

  void check_columns(const LogRequest& request) const {
    const auto count = [](int inputs, int targets) {
      return std::to_string(inputs) + " inputs and " + std::to_string(targets) + " targets";
    };
    const std::string found = "its " + std::to_string(source_->columns()) + " columns give " +
                              count(size_of(inputs_), size_of(targets_));
    if (request.model && (size_of(inputs_) != request.model->inputs ||
                          (request.with_targets && size_of(targets_) != request.model->outputs))) {
      throw Error(found + ", not " + count(request.model->inputs, request.model->outputs));
    }
    if (inputs_.empty() || (request.with_targets && targets_.empty())) {
      throw Error(found);
    }
    if (!target_source_ && without(inputs_, targets_) != inputs_) {
      throw Error("a column is chosen as both an input and a target");
    }
  }

  Source::Row next(double* values) {
    if (!target_source_) {
      return source_->next(both_, values);
    }
    const Source::Row input = source_->next(inputs_, values);
    const Source::Row target = target_source_->next(targets_, values + inputs_.size());
    if ((input == Source::Row::end) != (target == Source::Row::end)) {
      const bool more_inputs = target == Source::Row::end;
      Index longer = paired_ + 1;
      while ((more_inputs ? source_ : target_source_)->next({}, values) != Source::Row::end) {
        ++longer;
      }
      throw Error("the files differ in length: " + path_ + " has " +
                  std::to_string(more_inputs ? longer : paired_) + " rows and " + target_path_ +
                  " has " + std::to_string(more_inputs ? paired_ : longer));
    }
    ++paired_;
    return input == Source::Row::read ? target : input;
  }

  std::string path_;
  std::string target_path_;
  std::unique_ptr<Source> source_;
  std::unique_ptr<Source> target_source_;
  Indices inputs_;
  Indices targets_;
  Indices both_;
  Index paired_ = 0;
  Index skipped_ = 0;
};

}  // namespace

std::vector<Log::Part> Log::parts() const {
  std::vector<Part> found;
  for (const Recording& recording : recordings) {
    if (!found.empty()) {
      found.back().end = recording.first_row;
    }
    found.push_back({recording.name, recording.first_row, x.rows()});
  }
  return found.empty() ? std::vector<Part>{{"", 0, PTRDIFF_MAX}} : found;
}

double Log::usual_step(Index first, Index end) const {
  std::vector<double> steps;
  for (Index i = first + 1; i < end; ++i) {
    steps.push_back(seconds[i] - seconds[i - 1]);
  }
  return ilr::detail::rough_quantile(steps, 0.5);
}

void stream_log(const LogFiles& files, const LogRequest& request,
                const std::function<void(const Log&)>& use) {
  constexpr Index batch_rows = 4096;
  LogRequest own = request;
  Index total = 0;
  for (std::size_t index = 0; index < files.paths.size(); ++index) {
    LogFile file(files, index, own, !request.model);
    const Columns columns = file.columns();
    own.model = own.model.value_or(columns);
    ilr::RowMatrix rows(batch_rows, columns.inputs + columns.outputs);
    const Index before = total;
    for (Index count = file.read(rows); count > 0; total += count, count = file.read(rows)) {
      const Log batch{rows.topLeftCorner(count, columns.inputs),
                      rows.topRightCorner(count, columns.outputs), own.model->names};
      // A prepared log may truly have more inputs than rows, so its values decide.
      if (total == before && !request.model && !files.transpose && is_wide(count, rows.cols()) &&
          runs_along_rows(rows.topRows(count))) {
        throw Error(files.paths[index] + ": " + needs_transposing(count, rows.cols()));
      }
      if (request.warn_of_clocks && total == before) {
        file.warn_of_clocks(batch.x);
      }
      use(batch);
    }
    if (file.skipped() > 0) {
      warn(files.paths[index] + ": skipped " + std::to_string(file.skipped()) + " bad rows");
    }
  }
  if (total == 0) {
    throw Error(files.paths.front() + ": there are no usable rows");
  }
}

Log outline_of(const LogFiles& files) {
  const Columns columns = LogFile(files, 0, {}, true).columns();
  return {ilr::RowMatrix(0, columns.inputs), ilr::RowMatrix(0, columns.outputs), columns.names};
}

Log read_log(const LogFiles& files, const LogRequest& request) {
  Log log;
  Index rows = 0;
  stream_log(files, request, [&](const Log& batch) {
    const Index count = batch.x.rows();
    if (rows + count > log.x.rows()) {
      log.x.conservativeResize(2 * rows + count, batch.x.cols());
      log.y.conservativeResize(2 * rows + count, batch.y.cols());
    }
    log.x.middleRows(rows, count) = batch.x;
    log.y.middleRows(rows, count) = batch.y;
    log.names = batch.names;
    rows += count;
  });
  log.x.conservativeResize(rows, Eigen::NoChange);
  log.y.conservativeResize(rows, Eigen::NoChange);
  return log;
}

}  // namespace cli
