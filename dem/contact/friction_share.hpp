#pragma once

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Leaves a specimen this share of all its friction and rolling friction while it lives.
template <int dim>
class FrictionShare {
 public:
  FrictionShare(Specimen<dim>& specimen, double share)
      : specimen_(specimen), materials_(specimen.materials), interfaces_(specimen.interfaces) {
    for (Material& material : specimen.materials) {
      material.friction *= share;
      material.rolling_friction *= share;
    }
    for (Interface& interface : specimen.interfaces) {
      if (interface.friction) *interface.friction *= share;
      if (interface.rolling_friction) *interface.rolling_friction *= share;
    }
  }
  ~FrictionShare() {
    specimen_.materials.swap(materials_);
    specimen_.interfaces.swap(interfaces_);
  }
  FrictionShare(const FrictionShare&) = delete;
  FrictionShare& operator=(const FrictionShare&) = delete;

 private:
  Specimen<dim>& specimen_;
  std::vector<Material> materials_;
  std::vector<Interface> interfaces_;
};

}  // namespace arenite::dem
