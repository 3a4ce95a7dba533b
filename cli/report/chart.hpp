#pragma once

#include <Eigen/Core>
#include <string>
#include <vector>

#include "cli/report/html.hpp"

namespace cli {

using Values = Eigen::ArrayXd;

/// A linear axis that has room for all from `low` to `high`.
struct Axis {
  std::string label;
  double low;
  double high;
};

/// A plot in SVG, whose size does not grow with its data. Each call draws over the earlier ones.
/// `kind` is a class of the page's style sheet.
class Chart {
 public:
  /// The sizes are in pixels, with the margins.
  Chart(int width, int height, Axis x, Axis y);

  /// `x` must ascend. Of the points in one column of pixels, the lowest and the highest are drawn,
  /// so no peak is lost.
  void line(const char* kind, const Values& x, const Values& y);
  /// Likewise, with the outermost values.
  void band(const char* kind, const Values& x, const Values& low, const Values& high);
  /// Shades each small square by how many points it holds. A lone outlier still shows.
  void density(const char* kind, const Values& x, const Values& y);
  void box(const char* kind, const Axis& x, const Axis& y);

  /// `description` is for those who cannot see it.
  [[nodiscard]] Html drawn(const std::string& description) const;

 private:
  [[nodiscard]] double across(double x) const;
  [[nodiscard]] double down(double y) const;
  /// A wide chart rounds `dense` points to whole pixels, which saves a third of the page. In a
  /// small one, a smooth curve would show the steps.
  [[nodiscard]] std::string point(double x, double y, bool dense = false) const;
  /// Where each column of pixels starts in `x`, and last where all end.
  [[nodiscard]] std::vector<Eigen::Index> columns(const Values& x) const;
  [[nodiscard]] Html frame() const;

  int width_;
  int height_;
  Axis x_;
  Axis y_;
  Html content_;
};

}  // namespace cli
