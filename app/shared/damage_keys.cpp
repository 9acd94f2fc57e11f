#include "app/shared/damage_keys.hpp"

#include <fmt/format.h>

#include "app/shared/damage_law_file.hpp"
#include "app/shared/triaxial_curves.hpp"

namespace arenite::app {

void DamageKeys::declare(Keys& keys, const std::string& fallback) {
  keys.add("damage_law", file, "A file from the analysis `damage_law`.").by_default(fallback);
  keys.add("internal_length", internal_length, "The width of that law's bands.")
      .unit("m")
      .positive()
      .by_default("the law's");
  keys.add("correlation_length", correlation_length, "Of its random strength.")
      .unit("m")
      .positive()
      .by_default("the law's");
  keys.add("scatter", scatter, "That strength's standard deviation over its mean.")
      .between(0, 1)
      .by_default("the law's, for a cube of that length");
}

continuum::DamageLaw DamageKeys::read(const std::filesystem::path& path, int dimension) const {
  continuum::DamageLaw law = read_damage_law(path);
  if (law.dimension < dimension) {
    throw std::invalid_argument(path.string() +
                                ": a law from grains in a plane cannot serve in 3D");
  }
  const double length = correlation_length.value_or(law.correlation_length);
  law.scatter = scatter.value_or(std::min(law.scatter_at(length), 1.0));
  law.correlation_length = length;
  law.internal_length = internal_length.value_or(law.internal_length);
  return law;
}

continuum::DamageLaw DamageKeys::read(const Keys& keys, int dimension) const {
  try {
    return read(file.value(), dimension);
  } catch (const std::invalid_argument& error) {
    keys.fail("damage_law", error.what());
  }
}

std::vector<std::string> record_survey(const continuum::DamageSurvey& survey,
                                       const continuum::DamageLaw& law, int dimension,
                                       postproc::Record& record) {
  survey_results.add(record, {{"damage", survey.mean_damage},
                              {"largest_damage", survey.largest_damage},
                              {"softened_fraction", survey.softened_share},
                              {"internal_length", law.internal_length},
                              {"band_width", survey.band_width}});
  if (dimension == law.dimension) {
    survey_results.add(record, "equivalent_grains", std::round(survey.volume / law.grain_volume));
  }
  std::vector<std::string> warnings;
  if (survey.softened_share > 0 && survey.band_width > 1.05 * law.internal_length) {
    warnings.push_back(fmt::format(
        "The mesh cannot resolve the internal length of {:.3g} m, which needs cells of two thirds "
        "of it. Its bands are {:.3g} m wide and soften faster to make up for that, so what follows "
        "a peak is only approximate.",
        law.internal_length, survey.band_width));
  }
  if (survey.untested_share > 0.1) {
    warnings.push_back(fmt::format(
        "In {:.0f} % of the softened volume the least stress is far outside the law's {} to {}, so "
        "the law is extrapolated there.",
        100 * survey.untested_share, show_pressure(law.curves.front().pressure),
        show_pressure(law.curves.back().pressure)));
  }
  return warnings;
}

}  // namespace arenite::app
