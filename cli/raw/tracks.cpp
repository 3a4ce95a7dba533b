#include "cli/raw/tracks.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "cli/messages.hpp"

namespace cli {
namespace {

using ilr::detail::size_of;

/// A recorder stamps the topics of one control cycle one after another. If each row of a stream
/// comes within a third of a step of its own row of the positions, it gets that row's stamp.
void pair_with_nearest(Samples& time, long double origin, const Stream& stream,
                       const Stream& lead) {
  const Samples& others = lead.clock->time;
  const auto shift = static_cast<double>(lead.clock->origin - origin);
  Samples paired = time;
  std::size_t count = 0;
  for (std::size_t i = 0, last = SIZE_MAX; i < time.size() && others.size() > 1; ++i) {
    const auto after =
        std::lower_bound(lead.rows.begin() + 1, lead.rows.end() - 1, stream.rows[i]) -
        lead.rows.begin();
    const double share =
        (time[i] - shift - others[after - 1]) / (others[after] - others[after - 1]);
    const std::size_t nearest = share < 0.5 ? after - 1 : after;
    if (std::abs(share - (share < 0.5 ? 0 : 1)) < 1.0 / 3 &&
        std::exchange(last, nearest) != nearest) {
      paired[i] = others[nearest] + shift;
      ++count;
    }
  }
  if (10 * count >= 9 * std::max(time.size(), others.size())) {
    tell(stream.source, "the rows of " + stream.series[0].label +
                            " each come with a row of positions, and are taken as the same sample");
    time = std::move(paired);
  }
}

/// Whether two streams are as good as columns of one table: paired row by row, or stamped alike.
bool has_the_rows_of(const Stream& stream, const Stream& lead, bool by_rate) {
  if (&stream == &lead || by_rate || !stream.clock) {
    return stream.rows == lead.rows && stream.table_rows == lead.table_rows;
  }
  return std::tie(stream.clock->origin, stream.clock->unit, stream.clock->time) ==
         std::tie(lead.clock->origin, lead.clock->unit, lead.clock->time);
}

/// Files with a clock each are aligned by time. One without takes that of the positions, row by
/// row.
ilr::detail::Track track_of(const Stream& stream, const Stream& lead, bool by_rate) {
  ilr::detail::Track track;
  const bool by_row = by_rate || !stream.clock;
  if (by_row && stream.table_rows != lead.table_rows) {
    throw ilr::Error("the files differ in length: " + lead.source + " has " +
                     std::to_string(lead.table_rows) + " rows and " + stream.source + " has " +
                     std::to_string(stream.table_rows) +
                     ", and there is no clock to align them by");
  }
  if (by_rate) {
    return track;
  }
  const Clock& clock = by_row ? *lead.clock : *stream.clock;
  track.origin = clock.origin;
  track.unit = clock.unit;
  track.time = clock.time;
  if (by_row) {
    Samples of_table(lead.table_rows, NAN);
    for (std::size_t i = 0; i < lead.rows.size(); ++i) {
      of_table[lead.rows[i]] = clock.time[i];
    }
    ilr::detail::pick(of_table, stream.rows);
    track.time = std::move(of_table);
  } else if (&stream != &lead && stream.source == lead.source && clock.label == lead.clock->label) {
    pair_with_nearest(track.time, clock.origin, stream, lead);
  }
  return track;
}

}  // namespace

std::vector<ilr::detail::Track> tracks_of(std::vector<Stream>& streams, const ArmSeries& arm,
                                          bool by_rate, std::vector<int>& sources) {
  std::vector<ilr::detail::Track> tracks;
  const Stream& lead = streams[arm[0][0].stream];
  ilr::detail::require(lead.clock || by_rate,
                       "the arm's rows have no stamps; give their rate with --rate HZ");
  std::vector<bool> goes_with_lead(streams.size());
  std::transform(streams.begin(), streams.end(), goes_with_lead.begin(),
                 [&](const Stream& stream) { return has_the_rows_of(stream, lead, by_rate); });
  for (const std::vector<SeriesPlace>& places : arm) {
    for (int joint = 0; joint < size_of(places); ++joint) {
      if (places[joint].stream < 0) {
        continue;
      }
      Stream& stream = streams[places[joint].stream];
      const auto t =
          goes_with_lead[places[joint].stream]
              ? 0
              : std::find(sources.begin(), sources.end(), places[joint].stream) - sources.begin();
      if (t == size_of(sources)) {
        sources.push_back(places[joint].stream);
        tracks.push_back(track_of(stream, lead, by_rate));
      }
      Series& series = stream.series[places[joint].series];
      ilr::detail::require(!series.values.empty(), "two joints have the same name");
      tracks[t].channels.push_back({series.role, joint, std::exchange(series.values, {})});
    }
  }
  return tracks;
}

}  // namespace cli
