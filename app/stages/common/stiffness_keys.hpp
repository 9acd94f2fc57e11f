#pragma once

#include <fmt/format.h>

#include "app/runner/stage.hpp"
#include "app/stages/common/layer_record.hpp"
#include "coupling/moduli/elastic_moduli.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::app {

inline const ResultList stiffness_results{
    postproc::specimen_results,
    {"{bulk,shear}_relaxed", "Pa", "With the grains in balance; in 2D the bulk modulus is λ + μ"},
    {"anisotropy", "", "The relaxed tensor's distance from isotropy, over its norm"},
    layer_results};

/// What the stages that work from the stiffness matrix have in common.
template <int dim>
struct StiffnessKeys {
  dem::SolverKind solver = dem::SolverKind::automatic;
  double rest_tolerance = 1e-3;
  int layers = 0;

  void declare(Keys& keys) {
    keys.add("solver", solver,
             "Cholesky or conjugate gradients; automatic is direct in 2D and up to 3,000 grains.")
        .choices({"automatic", "direct", "iterative"});
    keys.add("rest_tolerance", rest_tolerance,
             "Refuses a packing whose unbalanced forces pass this share of the mean contact force.")
        .positive()
        .by_default("0.001 in a periodic packing, and else 0.02");
  }

  /// For the stages that take any specimen.
  void declare_layers(Keys& keys) {
    keys.add("layers", layers,
             "Level layers in which the moduli are measured, unless the packing is periodic.")
        .between(1, 100)
        .by_default("up to 12, of at least 2.5 diameters and 400 grains");
  }

  [[nodiscard]] double memory(const Plan& plan) const {
    return dem::stiffness_memory(dim, plan.grains, solver);
  }

  /// The contacts of a specimen at rest, whose basic results go into the record.
  dem::Network<dim> resting_network(Context<dim>& context, bool must_be_periodic = true) const {
    const dem::Specimen<dim>& specimen = context.specimen();
    dem::Network<dim> network = dem::find_network(specimen);
    if (must_be_periodic || coupling::is_periodic_packing(specimen)) {
      coupling::require_rest(specimen, network, rest_tolerance);
    } else {
      // Twice the tolerance to which `fill` settles a bed.
      constexpr double settled = 0.02;
      coupling::require_balance(specimen, network,
                                context.keys().given("rest_tolerance") ? rest_tolerance : settled);
    }
    postproc::add_specimen_results(context.record(), specimen, network);
    return network;
  }

  /// Also records the isotropic part of the relaxed tensor, and any layers.
  coupling::PackingModuli<dim> moduli(Context<dim>& context,
                                      const dem::Network<dim>& network) const {
    context.progress(-1, "moduli");
    coupling::PackingModuli<dim> moduli;
    try {
      moduli = coupling::remembered_moduli(context.specimen(), network, solver, layers);
    } catch (const std::invalid_argument& error) {
      context.keys().fail(layers > 0 ? "layers" : "", error.what());
    }
    const auto [bulk, shear] = moduli.relaxed.isotropic_part();
    stiffness_results.add(context.record(), "bulk_relaxed", bulk);
    stiffness_results.add(context.record(), "shear_relaxed", shear);
    stiffness_results.add(context.record(), "anisotropy", moduli.relaxed.anisotropy());
    if (moduli.layers.empty()) {
      if (layers > 1) context.warn("`layers` is not used, as a periodic packing is measured whole");
      return moduli;
    }
    add_layer_record(context.record(), moduli);
    if (moduli.lacks_prestress) {
      context.warn(
          "some grains would buckle under the forces that they bear, so the moduli leave out the "
          "softening by those forces. That matters only for grains that are very soft or have no "
          "friction");
    }
    if (moduli.state.grains < 200) {
      context.warn(fmt::format("only {} grains lie clear of the surface, so the moduli are rough",
                               moduli.state.grains));
    }
    return moduli;
  }
};

}  // namespace arenite::app
