#include "coupling/moduli/effective_medium.hpp"

#include <numbers>

namespace arenite::coupling {

template <int dim>
continuum::IsotropicModuli<dim> EffectiveMedium<dim>::moduli() const {
  const double diameter = 2 * radius;
  const double grain_volume =
      std::numbers::pi * radius * radius * (dim == 2 ? thickness : 4 * radius / 3);
  const double contact_density = coordination * solid_fraction / (2 * grain_volume);
  const double force = dim * pressure / (contact_density * diameter);
  const double contact_radius =
      law.contact_radius(law.overlap_under(force, radius / 2), radius / 2);
  const double scale = contact_density * diameter * diameter * contact_radius;
  return {scale * law.normal / (dim * dim),
          scale * (law.normal + dim * law.tangential / 2) / (dim * (dim + 2))};
}

template struct EffectiveMedium<2>;
template struct EffectiveMedium<3>;

}  // namespace arenite::coupling
