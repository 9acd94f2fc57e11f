#include "app/stages/common/measured_profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/formats/size_column.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::app {

void MeasuredProfile::declare(Keys& keys) {
  keys.add("measured", file_,
           "A table of the pressure on the floor against the distance from the load's axis, to "
           "draw over the results.");
  keys.add("measured_columns", columns_, "Those two columns, by name or by place.")
      .by_default("the table's only two");
  keys.add(
          "measured_units", units_,
          "Their units. \"-\" is a distance over the bed's depth h, or a pressure times h² (in 2D, "
          "h and the thickness) over the force.")
      .by_default("the header's");
  keys.add("measured_decimal", decimal_, "The table's decimal mark.")
      .choices({"detect", "point", "comma"});
  keys.add("measured_depth", depth_, "Of the bed in that experiment.")
      .unit("m")
      .positive()
      .by_default("this bed's");
  keys.add("measured_force", force_, "In that experiment.")
      .unit("N")
      .positive()
      .by_default("`force`");
}

void MeasuredProfile::check(const Keys& keys, int dimension) {
  for (const char* key : {"measured_columns", "measured_units", "measured_decimal",
                          "measured_depth", "measured_force"}) {
    if (keys.given(key) && !is_given()) keys.fail(key, "needs a file in `measured`");
  }
  if (keys.given("measured_columns") && columns_.size() != 2)
    keys.fail("measured_columns", "must name two: the distance and the pressure");
  if (keys.given("measured_units") && units_.size() != 2)
    keys.fail("measured_units", R"(must hold two, such as ["mm", "kPa"])");
  if (!is_given()) return;
  try {
    read(dimension);
  } catch (const std::invalid_argument& error) {
    keys.fail("measured", error.what());
  }
}

void MeasuredProfile::read(int dimension) {
  const auto table = io::TextTable::read(file_, decimal_);
  if (columns_.empty() && table.headings().size() != 2) {
    table.fail(table.line(0), "set measured_columns to the distance and the pressure, out of " +
                                  table.describe_columns());
  }
  const auto column_of = [&](std::size_t k) {
    return columns_.empty() ? k : io::column_for_key(table, "measured_columns", columns_[k]);
  };
  const auto unit_of = [&](std::size_t k) {
    return units_.empty() ? table.headings()[column_of(k)].unit : units_[k];
  };
  const auto values = [&](std::size_t k, const char* si) {
    const auto size = unit_of(k) == "-" ? 1.0 : io::written_unit_size(unit_of(k), si);
    if (!size) {
      table.fail(table.line(0),
                 fmt::format(R"(column {} has no unit of {}: set measured_units, to ["mm", "kPa"] )"
                             R"(for example, or to ["-", "-"] if the columns are scaled)",
                             table.describe(column_of(k)), k == 0 ? "length" : "pressure"));
    }
    std::vector<double> numbers = table.numbers(column_of(k));
    for (double& number : numbers) number *= *size;
    return numbers;
  };
  is_x_scaled_ = unit_of(0) == "-";
  is_pressure_scaled_ = unit_of(1) == "-";
  is_per_length_ = dimension == 2 && io::written_unit_size(unit_of(1), "N/m");
  const std::vector<double> x = values(0, "m");
  const std::vector<double> pressure = values(1, is_per_length_ ? "N/m" : "Pa");
  points_ = {};
  for (std::size_t row = 0; row < x.size(); ++row) {
    if (std::isnan(x[row]) || std::isnan(pressure[row])) continue;
    points_.x.push_back(x[row]);
    points_.pressure.push_back(pressure[row]);
  }
  if (points_.x.size() < 2) table.fail(table.line(0), "a profile needs at least two whole rows");
  const auto [least, most] = std::ranges::minmax(points_.pressure);
  if (most <= -least) {
    table.fail(table.line(0), "the pressures are negative or zero, but compression is positive");
  }
}

MeasuredProfile::Points MeasuredProfile::scaled_to(const Bed& bed) const {
  const double depth = depth_.value_or(bed.depth);
  const auto unit_pressure = [&](double force, double height, double thickness) {
    return force / (std::pow(height, bed.dimension - 1) * thickness);
  };
  const double own_unit =
      unit_pressure(force_.value_or(bed.force), depth, is_per_length_ ? 1 : bed.thickness);
  Points points = points_;
  for (double& x : points.x) x *= bed.depth / (is_x_scaled_ ? 1 : depth);
  for (double& pressure : points.pressure) {
    pressure *=
        unit_pressure(bed.force, bed.depth, bed.thickness) / (is_pressure_scaled_ ? 1 : own_unit);
  }
  return points;
}

std::string MeasuredProfile::assumptions(const Bed& bed) const {
  std::vector<std::string> taken;
  if (!depth_ && !(is_x_scaled_ && is_pressure_scaled_))
    taken.push_back(fmt::format("a bed {:.4g} m deep (measured_depth)", bed.depth));
  if (!force_ && !is_pressure_scaled_)
    taken.push_back(fmt::format("a force of {:.4g} N (measured_force)", bed.force));
  if (bed.dimension == 2 && !is_pressure_scaled_ && !is_per_length_) {
    taken.push_back(
        fmt::format("a thickness of {:.4g} m (or give the pressure in N/m)", bed.thickness));
  }
  return fmt::format("{}", fmt::join(taken, " and "));
}

}  // namespace arenite::app
