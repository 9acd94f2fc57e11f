#pragma once

// What the stage `continuum` and the analysis `damage_specimen` share about a damage law.

#include "app/runner/stage.hpp"
#include "continuum/damage/damage_material.hpp"

namespace arenite::app {

inline const ResultList survey_results{
    {"damage", "", "Mean share of broken bonds, at the end"},
    {"largest_damage", "", "The same at the worst point"},
    {"softened_fraction", "", "Share of the volume that has lost a tenth of its strength"},
    {"internal_length", "m", "The width of the law's bands"},
    {"band_width", "m", "The width that the mesh lets them have"},
    {"equivalent_grains", "", "Grains that would fill the mesh"}};

/// A law's file, and the keys that change it.
struct DamageKeys {
  std::optional<std::filesystem::path> file;
  std::optional<double> internal_length;     ///< m
  std::optional<double> correlation_length;  ///< m
  std::optional<double> scatter;

  /// `fallback` tells the reference what serves without a file.
  void declare(Keys& keys, const std::string& fallback);
  /// Throws std::invalid_argument for a faulty file, or one that cannot serve in this dimension.
  [[nodiscard]] continuum::DamageLaw read(const std::filesystem::path& path, int dimension) const;
  /// The law of `file`. Fails at its key.
  [[nodiscard]] continuum::DamageLaw read(const Keys& keys, int dimension) const;
};

/// Adds the survey's results, and returns warnings of what the law or the mesh cannot vouch for.
std::vector<std::string> record_survey(const continuum::DamageSurvey& survey,
                                       const continuum::DamageLaw& law, int dimension,
                                       postproc::Record& record);

}  // namespace arenite::app
