#pragma once

// What analyses that draw curves over the members share.

#include <optional>
#include <string>
#include <vector>

#include "app/runner/analysis.hpp"

namespace arenite::app {

/// A line, a band or a set of points from elsewhere, drawn beside the results.
struct ReferenceCurve {
  std::string label;
  std::optional<Quantity> value;
  std::optional<Quantity> min;
  std::optional<Quantity> max;
  std::optional<double> exponent;
  Quantity coefficient{1};
  Quantity scale{1};
  std::vector<Quantity> x;
  std::vector<Quantity> y;
};

/// Which members a figure shows, and how.
struct PlotSettings {
  Value where;
  std::string title;
  std::string caption;
  bool log_x = false;
  bool log_y = false;
  std::vector<ReferenceCurve> references;

  void declare(Keys& keys);
  /// Throws std::runtime_error if no member matches.
  [[nodiscard]] std::vector<const Member*> select(const Ensemble& ensemble) const;
};

/// Means with their standard errors.
struct MeanCurve {
  std::string name;   ///< of its table, and the start of its results' keys
  std::string label;  ///< for the legend
  postproc::Column x;
  postproc::Column y;
  std::vector<double> error = {};
  std::vector<double> samples = {};  ///< how many members each mean is over

  void add(double position, const std::vector<double>& values);
};

/// Adds a table for each curve, and a figure with a panel for each unit of y. The
/// references go in the first panel.
void plot_curves(postproc::Record& record, const PlotSettings& plot,
                 const std::vector<MeanCurve>& curves, postproc::Layer::Kind kind);

/// "" for a lone group, or else "_1", "_2" and so on.
std::string curve_suffix(std::size_t index, std::size_t count);

inline const ResultList curve_results{{"KEY_first", "varies", "at the first point"},
                                      {"KEY_last", "varies", "at the last point"},
                                      {"KEY_change", "varies", "last less first"},
                                      {"KEY_ratio", "", "last over first"},
                                      {"KEY_min", "varies", "least"},
                                      {"KEY_max", "varies", "greatest"}};

/// Adds what `list` declares as KEY with this ending, under the curve's name and label.
void add_curve_result(postproc::Record& record, const MeanCurve& curve, const ResultList& list,
                      const std::string& ending, double value);
void add_curve_results(postproc::Record& record, const MeanCurve& curve);

}  // namespace arenite::app
