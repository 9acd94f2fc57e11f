#pragma once

#include <optional>

#include "continuum/materials/plasticity.hpp"

namespace arenite::continuum {

struct PrincipalReturn {
  Vector<3> stress;
  Tensor<3> slope;  ///< of each stress to each trial stress
  double plastic_strain = 0;
};

/// Brings principal trial stresses, largest first, back to the yield surface as it stands at the
/// end of the increment. Empty where they are inside it.
std::optional<PrincipalReturn> return_to_surface(const Elastoplastic& law, const Vector<3>& trial,
                                                 double plastic_strain);

}  // namespace arenite::continuum
