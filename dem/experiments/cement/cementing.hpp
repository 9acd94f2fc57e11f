#pragma once

#include <cstdint>
#include <optional>

#include "dem/experiments/cement/thresholds.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// A bond as an elastic rod from centre to centre. Between discs it is a slab of their length.
struct CementRod {
  double young_modulus = 0;  ///< Pa
  double poisson_ratio = 0;
  double radius = 0;  ///< m; half the width of a slab
};

/// A cement with the five stiffnesses of such a rod, one mean diameter long.
template <int dim>
Cement cement_of_rod(const CementRod& rod, const Specimen<dim>& specimen);

struct CementingSettings {
  Cement cement;  ///< its fade time is not used
  Thresholds thresholds;
  double share = 1;  ///< the chance that a pair is bonded
  double gap = 0;    ///< m; pairs this far apart are bonded too
  /// The stiffnesses are those of a bond one mean diameter long, and fall with the length.
  bool scales_with_length = false;
  std::optional<double> fade_time = {};  ///< s; left out, two periods of a grain on a mean bond
  /// N/m. A bond between rigid grains holds this × (Rᵢ + Rⱼ) × its threshold, and is laid across
  /// Cement::opening_range as well as `gap`.
  double adhesion = 0;
};

/// Bonds pairs that have no bond yet, without changing any force, and returns how many. The cement
/// becomes the specimen's last, unless no pair was bonded.
template <int dim>
std::size_t lay_cement(const CementingSettings& settings, std::uint64_t seed,
                       Specimen<dim>& specimen);

/// Pa: Σ adhesion × length / (dimension × volume) over the bonds of rigid grains. While they are
/// whole and evenly oriented, they add just this to the confining pressure (Caquot's theorem).
template <int dim>
double adhesive_pressure(const Specimen<dim>& specimen) {
  double virial = 0;
  for (const Bond<dim>& bond : specimen.bonds) virial += bond.threshold * bond.rest_length;
  return virial / (dim * specimen.volume());
}

/// Whether a bond is whole and can be strained, which one between two fixed grains is not.
template <int dim>
bool is_breakable(const Bond<dim>& bond, const Specimen<dim>& specimen) {
  return bond.share == 1 &&
         !(specimen.grains[bond.first].fixed && specimen.grains[bond.second].fixed);
}

}  // namespace arenite::dem
