#include "postproc/deformation/control_lapse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace arenite::postproc {

std::optional<std::size_t> HeldControl::lost_at() const {
  // A curve of few rows has no room for a long miss.
  const std::size_t lasting = std::clamp<std::size_t>(errors.size() / 10, 1, lasting_rows);
  std::size_t missed = 0;
  for (std::size_t row = 0; row < errors.size(); ++row) {
    missed = std::abs(errors[row]) > tolerance ? missed + 1 : 0;
    if (missed == lasting) return row + 1 - missed;
  }
  return std::nullopt;
}

std::vector<double> relative_errors(std::vector<double> values, double set) {
  for (double& value : values) value = value / set - 1;
  return values;
}

std::string TestCourse::place_of(std::size_t row) const {
  return fmt::format("{} of {:.3g} %{}", measure, 100 * strains.at(row),
                     cycles.empty() ? "" : fmt::format(" in cycle {}", cycles.at(row)));
}

std::vector<std::string> describe_lapses(const std::vector<HeldControl>& controls,
                                         const TestCourse& course) {
  std::vector<std::string> warnings;
  for (const HeldControl& control : controls) {
    const std::optional<std::size_t> first = control.lost_at();
    if (!first) continue;
    double worst = 0;
    std::size_t last = *first;
    for (std::size_t row = *first; row < control.errors.size(); ++row) {
      worst = std::fmax(worst, std::abs(control.errors[row]));
      if (std::abs(control.errors[row]) > control.tolerance) last = row;
    }
    const bool regained = last > *first && last + 1 < control.errors.size();
    warnings.push_back(fmt::format("{} was not held from {}{}, and was off by up to {:.3g} %: {}",
                                   control.name, course.place_of(*first),
                                   regained ? " until " + course.place_of(last) : " on",
                                   100 * worst, control.remedy));
  }
  return warnings;
}

}  // namespace arenite::postproc
