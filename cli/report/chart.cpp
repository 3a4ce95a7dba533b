#include "cli/report/chart.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ilr/signal/time_unit.hpp>
#include <utility>

namespace cli {
namespace {

constexpr int left_margin = 62;
constexpr int right_margin = 22;
constexpr int top_margin = 8;
constexpr int bottom_margin = 38;
constexpr int small_width = 500;

std::string pixels(double value) { return ilr::detail::rounded(std::round(10 * value) / 10, 6); }

std::string pixels(double across, double down) { return pixels(across) + ' ' + pixels(down); }

Html svg_path(const std::string& kind, const std::string& steps) {
  return {"path", {{"class", kind}, {"d", steps}}, {}};
}

Html svg_text(const char* kind, double across, double down, const std::string& text) {
  return {"text", {{"class", kind}, {"x", pixels(across)}, {"y", pixels(down)}}, text};
}

Axis padded(Axis axis, double share) {
  const double level = std::max(std::abs(axis.low), std::abs(axis.high));
  const double span = axis.high - axis.low;
  const bool flat = span <= std::max(1e-12 * level, 1e-200);
  const double room = flat ? (level > 1e-100 ? level / 10 : 1) : share * span;
  axis.low -= room;
  axis.high += room;
  return axis;
}

struct Tick {
  double value;
  std::string label;
};

/// Multiples of 1, 2 or 5 times a power of ten, in at most `most` steps.
std::vector<Tick> ticks_of(const Axis& axis, int most) {
  const double least_step = (axis.high - axis.low) / most;
  const double power = std::pow(10, std::floor(std::log10(least_step)));
  const double ratio = least_step / power;
  const double step = power * (ratio <= 1 ? 1 : (ratio <= 2 ? 2 : (ratio <= 5 ? 5 : 10)));
  const double level = std::max(std::abs(axis.low), std::abs(axis.high));
  const int digits = std::max(7, 2 + static_cast<int>(std::log10(level / step)));
  std::vector<Tick> ticks;
  for (auto k = std::llround(std::ceil(axis.low / step)); k * step <= axis.high; ++k) {
    ticks.push_back({k * step, ilr::detail::rounded(k * step, digits)});
  }
  return ticks;
}

}  // namespace

Chart::Chart(int width, int height, Axis x, Axis y)
    : width_(width),
      height_(height),
      x_(padded(std::move(x), 0.01)),
      y_(padded(std::move(y), 0.04)) {}

double Chart::across(double x) const {
  return left_margin + (width_ - left_margin - right_margin) * (x - x_.low) / (x_.high - x_.low);
}

double Chart::down(double y) const {
  const double share = std::clamp((y_.high - y) / (y_.high - y_.low), 0.0, 1.0);
  return top_margin + (height_ - top_margin - bottom_margin) * share;
}

std::string Chart::point(double x, double y, bool dense) const {
  return (dense && width_ > small_width ? pixels(std::round(across(x)), std::round(down(y)))
                                        : pixels(across(x), down(y))) +
         ' ';
}

std::vector<Eigen::Index> Chart::columns(const Values& x) const {
  std::vector<Eigen::Index> starts{0};
  for (Eigen::Index i = 1; i < x.size(); ++i) {
    if (std::floor(across(x[i])) > std::floor(across(x[i - 1]))) {
      starts.push_back(i);
    }
  }
  starts.push_back(x.size());
  return starts;
}

void Chart::line(const char* kind, const Values& x, const Values& y) {
  const std::vector<Eigen::Index> starts = columns(x);
  // With its round ends, a line of no length shows a lone point.
  std::string steps = 'M' + point(x[0], y[0]);
  for (std::size_t c = 0; c + 1 < starts.size(); ++c) {
    const auto [low, high] = std::minmax_element(y.data() + starts[c], y.data() + starts[c + 1]);
    const Eigen::Index first = std::min(low, high) - y.data();
    const Eigen::Index second = std::max(low, high) - y.data();
    const bool dense = starts[c + 1] - starts[c] > 1;
    steps += point(x[first], y[first], dense) + (dense ? point(x[second], y[second], dense) : "");
  }
  content_ += svg_path(std::string("line ") + kind, steps);
}

void Chart::band(const char* kind, const Values& x, const Values& low, const Values& high) {
  const std::vector<Eigen::Index> starts = columns(x);
  std::string upper = "M";
  std::string lower;
  for (std::size_t c = 0; c + 1 < starts.size(); ++c) {
    const Eigen::Index count = starts[c + 1] - starts[c];
    const double middle = x[starts[c] + count / 2];
    upper += point(middle, high.segment(starts[c], count).maxCoeff(), count > 1);
    lower.insert(0, point(middle, low.segment(starts[c], count).minCoeff(), count > 1));
  }
  content_ += svg_path(kind, upper + lower + 'Z');
}

void Chart::density(const char* kind, const Values& x, const Values& y) {
  constexpr int side = 5;  // The style sheet's lines are as thick.
  Eigen::ArrayXXi filled = Eigen::ArrayXXi::Zero(width_ / side + 1, height_ / side + 1);
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    ++filled(static_cast<int>(std::clamp<double>(across(x[i]), 0, width_)) / side,
             static_cast<int>(down(y[i])) / side);
  }
  const double top = std::log(filled.maxCoeff() + 1.0);
  std::array<std::string, 4> shades;
  for (int j = 0; j < filled.cols(); ++j) {
    const auto shade = [&](int i) {
      return filled(i, j) > 0 ? static_cast<int>(shades.size() * std::log(filled(i, j)) / top) : -1;
    };
    for (int i = 0, end = 0; i < filled.rows(); i = end) {
      while (end < filled.rows() && shade(end) == shade(i)) {
        ++end;
      }
      if (shade(i) >= 0) {
        shades[shade(i)] +=
            'M' + pixels(side * i, side * (j + 0.5)) + 'h' + pixels(side * (end - i));
      }
    }
  }
  for (std::size_t k = 0; k < shades.size(); ++k) {
    content_ += svg_path(std::string(kind) + " density shade" + std::to_string(k), shades[k]);
  }
}

void Chart::box(const char* kind, const Axis& x, const Axis& y) {
  content_ += svg_path(kind, 'M' + point(x.low, y.low) + point(x.high, y.low) +
                                 point(x.high, y.high) + point(x.low, y.high) + 'Z');
}

Html Chart::frame() const {
  const int bottom = height_ - bottom_margin;
  const int right = width_ - right_margin;
  std::string grid;
  Html labels;
  for (const auto& [value, label] : ticks_of(x_, std::max(6, width_ / 90))) {
    grid += 'M' + pixels(across(value), top_margin) + 'V' + pixels(bottom);
    labels += svg_text("x tick", across(value), bottom + 15, label);
  }
  for (const auto& [value, label] : ticks_of(y_, 6)) {
    grid += 'M' + pixels(left_margin, down(value)) + 'H' + pixels(right);
    labels += svg_text("y tick", left_margin - 5, down(value), label);
  }
  return svg_path("grid", grid) + labels +
         svg_text("label", (left_margin + right) / 2.0, height_ - 5, x_.label) +
         Html("g", {{"transform", "rotate(-90)"}},
              svg_text("label", -(top_margin + bottom) / 2.0, 12, y_.label));
}

Html Chart::drawn(const std::string& description) const {
  return {
      "svg",
      {{"viewBox", "0 0 " + pixels(width_, height_)}, {"role", "img"}, {"aria-label", description}},
      frame() + content_};
}

}  // namespace cli
