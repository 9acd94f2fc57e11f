#include "postproc/results/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace arenite::postproc {

Axis scaled_axis(const std::string& name, const std::string& unit, double largest) {
  if (unit.empty()) return {name};
  // A prefix would be wrong or odd on kg, 1/s, rad or m2.
  constexpr std::array prefixed{"m", "s", "N", "Pa", "J", "W", "Hz"};
  if (std::ranges::count(prefixed, unit.substr(0, unit.find_first_of(" /"))) == 0) {
    return {fmt::format("{} ({})", name, unit)};
  }
  constexpr std::array prefixes{"p", "n", "µ", "m", "", "k", "M", "G", "T"};
  const bool usable = largest != 0 && std::isfinite(largest);
  const double thousands = usable ? std::floor(std::log10(std::abs(largest)) / 3 + 1e-9) : 0;
  const int step = static_cast<int>(std::clamp(thousands, -4.0, 4.0));
  return {fmt::format("{} ({}{})", name, prefixes[step + 4], unit), std::pow(1000.0, step)};
}

}  // namespace arenite::postproc
