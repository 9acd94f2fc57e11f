#pragma once

#include "cases/runner/stage.hpp"
#include "coupling/moduli/elastic_moduli.hpp"
#include "postproc/results/specimen_results.hpp"

namespace arenite::cases {

/// What the stages that work from the stiffness matrix have in common.
template <int dim>
struct StiffnessKeys {
  dem::SolverKind solver = dem::SolverKind::automatic;
  double rest_tolerance = 1e-3;

  void declare(Keys& keys) {
    keys.add("solver", solver,
             "CHOLMOD or conjugate gradients; automatic is direct in 2D and up to 3,000 grains.")
        .choices({"automatic", "direct", "iterative"});
    keys.add("rest_tolerance", rest_tolerance,
             "Refuses a packing whose unbalanced forces pass this share of the mean contact force.")
        .positive();
  }

  [[nodiscard]] double memory(const Plan& plan) const {
    return dem::stiffness_memory(dim, plan.grains, solver);
  }

  /// The contacts of a specimen at rest, whose basic results go into the record.
  dem::Network<dim> resting_network(Context<dim>& context) const {
    dem::Network<dim> network = dem::find_network(context.specimen());
    coupling::require_rest(context.specimen(), network, rest_tolerance);
    postproc::add_specimen_results(context.record(), context.specimen(), network);
    return network;
  }

  /// Also records the isotropic part of the relaxed tensor.
  coupling::PackingModuli<dim> moduli(Context<dim>& context,
                                      const dem::Network<dim>& network) const {
    context.progress(-1, "moduli");
    auto moduli = coupling::packing_moduli(context.specimen(), network, solver);
    const auto [bulk, shear] = moduli.relaxed.isotropic_part();
    auto& results = context.record().results;
    results.push_back(
        {"bulk_relaxed", bulk, "Pa",
         dim == 2 ? "λ + μ, with the grains in balance" : "With the grains in balance"});
    results.push_back({"shear_relaxed", shear, "Pa", "With the grains in balance"});
    results.push_back({"anisotropy", moduli.relaxed.anisotropy(), "",
                       "The relaxed tensor's distance from isotropy, over its norm"});
    return moduli;
  }
};

}  // namespace arenite::cases
