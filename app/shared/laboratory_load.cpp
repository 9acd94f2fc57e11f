#include "app/shared/laboratory_load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace arenite::app {
namespace {

StressRatio settle_stress_ratio(const LaboratoryColumns& source, const LaboratoryColumn& load,
                                const std::vector<double>& strain) {
  const StressRatio given = source.settings().stress_ratio_is;
  if (given != StressRatio::detect) return given;
  const double first = first_finite(load.values);
  const auto [least, most] = finite_span(load.values);
  const double reach = std::max(finite_span(strain).second, -finite_span(strain).first);
  const bool starts_unstrained = std::abs(first_finite(strain)) <= std::min(0.02 * reach, 1e-3);
  const StressRatio named = load.meaning.ratio;
  const bool is_principal =
      named == StressRatio::major_over_minor || named == StressRatio::minor_over_major;
  if (named != StressRatio::detect && !(is_principal && first < 0.1)) return named;
  // Only the ratio of the principal stresses is 1 at rest.
  if (named == StressRatio::detect && !load.meaning.is_doubtful && starts_unstrained &&
      std::abs(first - 1) <= 0.1 && least > 0.85) {
    return StressRatio::major_over_minor;
  }
  const std::vector<std::string>& names = stress_ratio_names();
  source.fail(
      "stress_ratio_is",
      fmt::format(
          R"(column {} starts at {:.3g} and reaches {:.3g}, and it is not clear which ratio it is; set stress_ratio_is to one of "{}")",
          source.name_of(load), first, most, fmt::join(names.begin() + 1, names.end(), "\", \"")));
}

std::size_t row_of_largest(const std::vector<double>& values) {
  return std::ranges::max_element(
             values, {}, [](double value) { return std::isnan(value) ? 0 : std::abs(value); }) -
         values.begin();
}

/// Some laboratories' q is (σ₁ − σ₃)/2, which other columns betray.
bool is_half_deviator(const LaboratoryColumns& source, const LaboratoryColumn& load,
                      std::vector<std::string>& warnings) {
  const std::size_t row = row_of_largest(load.values);
  for (const bool is_effective : {true, false}) {
    const std::optional<LaboratoryColumn> lateral = source.peek("lateral_stress", is_effective);
    if (!lateral) continue;
    const auto excess = [&](const LaboratoryColumn& other) {
      return (other.values[row] - lateral->values[row]) / load.values[row];
    };
    if (const std::optional<LaboratoryColumn> axial = source.peek("axial_stress", is_effective)) {
      if (std::abs(excess(*axial) - 2) < 0.1) return true;
      if (std::abs(excess(*axial) - 1) > 0.1) {
        warnings.push_back(fmt::format(
            "{}:{}: column {} is taken as the deviator, though {} less {} is {:.3g} times that; "
            "deviator_stress_column or axial_stress_column settles it.",
            source.table().file(), source.table().line(row), source.name_of(load),
            source.name_of(*axial), source.name_of(*lateral), excess(*axial)));
      }
      return false;
    }
    if (const auto mean = source.peek("mean_stress", is_effective))
      return std::abs(excess(*mean) - 1) < 0.03;
  }
  return false;
}

}  // namespace

LaboratoryColumn read_laboratory_load(LaboratoryColumns& source, const std::vector<double>& strain,
                                      std::vector<std::string>& warnings) {
  std::optional<LaboratoryColumn> found =
      source.take({"deviator_stress", "axial_stress", "shear_stress", "stress_ratio"});
  if (!found)
    source.lacks("deviator_stress_column", "known as the deviator, axial stress or stress ratio");
  LaboratoryColumn load = std::move(*found);
  std::string& quantity = load.meaning.quantity;
  if (quantity == "stress_ratio") {
    load.meaning.ratio = settle_stress_ratio(source, load, strain);
    const std::string& name = stress_ratio_names()[static_cast<std::size_t>(load.meaning.ratio)];
    source.describe(load, "ratio " + name);
    for (std::size_t row = 0; row < load.values.size(); ++row) {
      const double value = load.values[row];
      if (std::isnan(value) || std::isfinite(deviator_over_lateral(load.meaning.ratio, value)))
        continue;
      source.fail("stress_ratio_is",
                  fmt::format("{} cannot be {}; set stress_ratio_is to what column {} is", name,
                              value, source.name_of(load)),
                  source.table().line(row));
    }
  } else if (quantity == "shear_stress" ||
             (quantity == "deviator_stress" && !source.is_named(quantity) &&
              is_half_deviator(source, load, warnings))) {
    source.describe(load, "half deviator");
    quantity = "deviator_stress";
    for (double& value : load.values) value *= 2;
  }
  // Where tension is positive, q is often a magnitude all the same.
  const auto [least, most] = finite_span(load.values);
  if (quantity == "deviator_stress" && source.settings().compression == "negative" &&
      most < -0.05 * least && finite_span(strain).second > -finite_span(strain).first &&
      source.settings().shortening.empty()) {
    source.describe(load, "magnitude of the deviator");
    for (double& value : load.values) value = -value;
  }
  return load;
}

double deviator_over_lateral(StressRatio ratio, double value) {
  const auto of_sine = [](double sine) { return std::abs(sine) < 1 ? 2 * sine / (1 - sine) : NAN; };
  switch (ratio) {
    case StressRatio::minor_over_major:
      return value > 0 ? 1 / value - 1 : NAN;
    case StressRatio::q_over_p:
      return value < 3 ? value / (1 - value / 3) : NAN;
    case StressRatio::q_over_minor:
      return value;
    case StressRatio::t_over_minor:
      return 2 * value;
    case StressRatio::t_over_s:
      return of_sine(value);
    case StressRatio::tan_phi:
      return of_sine(value / std::hypot(1.0, value));
    default:
      return value > 0 ? value - 1 : NAN;
  }
}

double spread_of_sum(const std::vector<double>& first, double factor,
                     const std::vector<double>& second) {
  std::vector<double> sums(first.size());
  for (std::size_t row = 0; row < sums.size(); ++row) sums[row] = first[row] + factor * second[row];
  const auto [least, most] = finite_span(sums);
  return most - least;
}

}  // namespace arenite::app
