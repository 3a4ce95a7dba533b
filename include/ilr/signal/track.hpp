#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "ilr/core/quantile.hpp"
#include "ilr/core/runs.hpp"
#include "ilr/signal/options.hpp"

/// The form that a raw log has while it is repaired.
namespace ilr::detail {

enum class Role { position, velocity, torque };

using Samples = std::vector<double>;
/// One for each row.
using Marks = std::vector<bool>;

struct Signal {
  Role role = Role::position;
  int joint = 0;
  Samples values;
  Samples turns = {};  ///< What unwrapping added to each value. Empty if nothing.
};

/// The entries of `values` at `places`. An empty vector stays empty.
template <class Values>
void pick(Values& values, const std::vector<Index>& places) {
  Values picked(values.empty() ? 0 : places.size());
  for (std::size_t i = 0; i < picked.size(); ++i) {
    picked[i] = values[places[i]];
  }
  values.swap(picked);
}

/// Signals that were logged together, row by row.
struct Track {
  Samples time;            ///< Since `origin`. Empty without a clock.
  long double origin = 0;  ///< Apart, so that stamps of 19 digits lose none.
  double unit = 0;         ///< The seconds in a unit of time, if the file says.
  std::vector<Signal> channels;

  int source = 0;              ///< Which of the given tracks this one comes from,
  std::vector<Index> rows;     ///< and from which of its rows.
  std::vector<int> recording;  ///< Counts up wherever the clock starts again.
  Marks starts;                ///< Rows that must not be filtered with those before.
  double step = 0;             ///< Between samples.
  double logged_step = 0;      ///< Between rows, held values among them.
  double period = 0;           ///< Between stamps that arrive on time: longer, if they bunch.
  /// A torque that is slower than the others. It gets a lower cutoff, so that they need not.
  bool is_straggler = false;

  [[nodiscard]] Index size() const { return static_cast<Index>(channels[0].values.size()); }

  [[nodiscard]] bool has(Role role) const {
    return std::any_of(channels.begin(), channels.end(),
                       [&](const Signal& signal) { return signal.role == role; });
  }

  /// Keeps these rows, in this order. It leaves `starts` to the caller.
  void take(const std::vector<Index>& places) {
    pick(time, places);
    pick(rows, places);
    pick(recording, places);
    for (Signal& signal : channels) {
      pick(signal.values, places);
      pick(signal.turns, places);
    }
  }

  void remove(const Marks& marked) {
    if (std::find(marked.begin(), marked.end(), true) == marked.end()) {
      return;
    }
    std::vector<Index> kept;
    Marks kept_starts;
    bool started = false;
    for (Index i = 0; i < size(); ++i) {
      started = started || starts[i];
      if (!marked[i]) {
        kept.push_back(i);
        kept_starts.push_back(started);
        started = false;
      }
    }
    take(kept);
    starts = kept_starts;
  }

  /// The first row at or after a time of a recording.
  [[nodiscard]] Index place_of(int in_recording, double at) const {
    const auto [first, last] = std::equal_range(recording.begin(), recording.end(), in_recording);
    return std::lower_bound(time.begin() + (first - recording.begin()),
                            time.begin() + (last - recording.begin()), at) -
           time.begin();
  }
};

/// Cuts `whole` before each row for which `breaks` is true.
template <class Breaks>
std::vector<Span> spans_of(Span whole, const Breaks& breaks) {
  std::vector<Span> spans;
  for (Index i = whole.begin; i < whole.end; ++i) {
    if (i == whole.begin || breaks(i)) {
      spans.push_back({i, i});
    }
    ++spans.back().end;
  }
  return spans;
}

inline void mark(Marks& marks, Span span) {
  std::fill(marks.begin() + span.begin, marks.begin() + span.end, true);
}

inline Index count_marks(const Marks& marks) {
  return std::count(marks.begin(), marks.end(), true);
}

/// A quantile of the finite ones among some thousands of `values`, or 0.
inline double rough_quantile(const Samples& values, double probability) {
  Samples some;
  // A prime stride seldom falls in time with a pattern in the log.
  const std::size_t stride = values.size() < 500000 ? 1 : 101;
  for (std::size_t i = 0; i < values.size(); i += stride) {
    if (is_finite(values[i])) {
      some.push_back(values[i]);
    }
  }
  return some.empty() ? 0 : quantile(some, probability);
}

/// From each stamp to the next.
inline Samples steps_of(const Samples& time) {
  Samples steps;
  steps.reserve(time.size());
  for (std::size_t i = 1; i < time.size(); ++i) {
    steps.push_back(time[i] - time[i - 1]);
  }
  return steps;
}

/// Moves the origin of large stamps into their midst, and returns it. Small ones would only lose
/// digits to it.
inline double take_origin(Samples& time) {
  const double middle = rough_quantile(time, 0.5);
  const double origin = std::abs(middle) > 1e6 ? middle : 0;
  for (double& stamp : time) {
    stamp -= origin;
  }
  return origin;
}

/// The range of a signal, without the hundredth at each end.
inline double range_of(const Samples& values) {
  return rough_quantile(values, 0.99) - rough_quantile(values, 0.01);
}

inline double widest_range(const Track& track, Role role) {
  double widest = 0;
  for (const Signal& signal : track.channels) {
    widest = signal.role == role ? std::max(widest, range_of(signal.values)) : widest;
  }
  return widest;
}

/// The smallest change that each signal shows: its sensor's resolution, or that of its digits.
inline Samples quanta_of(const Track& track) {
  Samples quanta;
  for (const Signal& signal : track.channels) {
    double least = largest_value;
    for (Index i = 1; i < track.size(); ++i) {
      const double change = std::abs(signal.values[i] - signal.values[i - 1]);
      least = change > 0 ? std::min(least, change) : least;
    }
    quanta.push_back(least);
  }
  return quanta;
}

/// A repair, and the given track that it was made in.
struct Finding {
  Repair repair;
  int source = 0;
};

class Findings {
 public:
  void note(Repair::Kind kind, const Track& track, const Marks& marks) {
    const Index count = count_marks(marks);
    if (count == 0) {
      return;
    }
    const Index first = track.rows[std::find(marks.begin(), marks.end(), true) - marks.begin()];
    for (Finding& found : all) {
      if (found.source == track.source && found.repair.kind == kind) {
        found.repair = {kind, found.repair.count + count, std::min(found.repair.first_row, first)};
        return;
      }
    }
    all.push_back({{kind, count, first}, track.source});
  }

  void remove(Repair::Kind kind, Track& track, const Marks& marks) {
    note(kind, track, marks);
    track.remove(marks);
  }

  std::vector<Finding> all;
};

}  // namespace ilr::detail
