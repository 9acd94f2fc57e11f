#pragma once

#include "app/stages/common/stiffness_keys.hpp"

namespace arenite::app {

/// What the stages that put grains inside a continuum have in common.
template <int dim>
struct OverlapKeys {
  double overlap = dim == 2 ? 10 : 5;
  double tie_size = dim == 2 ? 3 : 2.5;
  std::string moduli = "anisotropic";
  StiffnessKeys<dim> stiffness;

  void declare(Keys& keys) {
    keys.add("overlap", overlap, "Width over which the energies are blended, in mean diameters.")
        .between(3, 100)
        .by_default("10 in 2D, 5 in 3D");
    keys.add("tie_size", tie_size,
             "Side of the groups of grains whose mean follows the continuum, in mean diameters.")
        .between(0.5, 6)
        .by_default("3 in 2D, 2.5 in 3D");
    keys.add("moduli", moduli,
             "The continuum has the packing's full tensor, or its isotropic part.")
        .choices({"anisotropic", "isotropic"});
    stiffness.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) const {
    plan.require_soft_grains(keys);
    plan.keep_specimen().require_periodic_packing(keys);
    if (tie_size > overlap) keys.fail("tie_size", "must not be more than the overlap");
    plan.memory = stiffness.memory(plan);
  }

  /// Pa, of the specimen whose contacts these are.
  continuum::VoigtMatrix<dim> elasticity(Context<dim>& context,
                                         const dem::Network<dim>& network) const {
    const continuum::ElasticTensor<dim> relaxed = stiffness.moduli(context, network).relaxed;
    const auto [bulk, shear] = relaxed.isotropic_part();
    return (moduli == "isotropic" ? continuum::ElasticTensor<dim>::isotropic(bulk, shear) : relaxed)
        .stable_symmetric_part();
  }

  static void warn_of_buckling(Context<dim>& context) {
    context.warn(
        "the cut grains would buckle under their pre-stress, so its softening of their contacts is "
        "left out of the linear system");
  }
};

}  // namespace arenite::app
