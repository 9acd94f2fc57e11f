#include "coupling/moduli/elastic_moduli.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "coupling/moduli/imposed_strain.hpp"
#include "coupling/moduli/layered_moduli.hpp"
#include "dem/parallel/loops.hpp"

namespace arenite::coupling {
namespace {

template <int dim>
PackingModuli<dim> moduli_of_springs(const dem::Specimen<dim>& specimen,
                                     const dem::LinearNetwork<dim>& linear, dem::SolverKind solver,
                                     double tolerance = 1e-5) {
  PackingModuli<dim> moduli;
  const auto measure = [&](std::size_t component, const auto& moves) {
    const dem::Tensor<dim> gradient = unit_compression<dim>(component);
    const auto stress = [&](const std::vector<dem::Motion<dim>>& more) {
      const auto change = dem::ordered_sum<dem::Tensor<dim>>(
          linear.springs.size(), dem::Tensor<dim>::Zero(), [&](std::size_t s) {
            return virial_change(linear.springs[s], gradient, more, gradient.trace());
          });
      return voigt_stress<dim>(change, specimen.volume());
    };
    moduli.affine.voigt.col(component) = stress({});
    moduli.relaxed.voigt.col(component) = stress(moves);
  };
  impose_unit_strains(specimen, linear, solver, measure, tolerance);
  return moduli;
}

template <int dim>
continuum::ElasticTensor<dim> unstressed_moduli(const dem::Specimen<dim>& specimen,
                                                dem::SolverKind solver, double tolerance) {
  dem::LinearNetwork<dim> linear = dem::linearise(specimen, dem::find_network(specimen));
  if (linear.springs.empty()) return {};
  for (dem::Spring<dim>& spring : linear.springs) {
    spring.force.setZero();
    spring.prestress_stiffness = 0;
  }
  return moduli_of_springs(specimen, linear, solver, tolerance).relaxed;
}

}  // namespace

template <int dim>
void require_rest(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                  double tolerance) {
  if (!is_periodic_packing(specimen)) {
    throw std::runtime_error(
        "this needs a packing that is periodic along every axis and has no walls, as `pack` makes. "
        "`moduli` and `response` take any specimen at rest");
  }
  require_balance(specimen, network, tolerance);
}

template <int dim>
void require_balance(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                     double tolerance) {
  double elastic_energy = 0;
  for (const dem::Contact<dim>& contact : network.contacts) elastic_energy += contact.energy;
  if (network.contacts.empty()) {
    throw std::runtime_error(
        specimen.cell.fully_periodic()
            ? "the packing is not at rest under any load: no grains touch. Add a `relax` stage "
              "with a pressure before this one"
            : "the specimen is not at rest under any load: no grains touch. Let them settle under "
              "gravity in an `evolve` stage and then a `relax` stage, or `cement` them");
  }
  const double residual = dem::force_residual(specimen, network);
  const double kinetic_energy = specimen.kinetic_energy();
  const double motion = kinetic_energy == 0 ? 0 : std::sqrt(kinetic_energy / elastic_energy);
  if (residual <= tolerance && motion <= tolerance) return;
  throw std::runtime_error(fmt::format(
      "the packing is not at rest: its unbalanced forces are {:.2g} of the mean contact force and "
      "the root of its kinetic over its elastic energy is {:.2g}, where {:.2g} is allowed. Add a "
      "stage with kind = \"relax\" before this one. For a loaded file, first check that the "
      "material and contact law are those it was made with",
      residual, motion, tolerance));
}

template <int dim>
PackingModuli<dim> packing_moduli(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network, dem::SolverKind solver,
                                  int layers) {
  if (!is_periodic_packing(specimen)) return layered_moduli(specimen, network, solver, layers);
  PackingModuli<dim> moduli =
      moduli_of_springs(specimen, dem::linearise(specimen, network), solver);
  const auto grains = static_cast<double>(specimen.grains.size());
  moduli.state = {grains, specimen.solid_fraction(), 2.0 * network.contacts.size() / grains,
                  specimen.bulk_density(), dem::mean_stress(network, specimen.volume())};
  return moduli;
}

template <int dim>
continuum::ElasticTensor<dim> spring_moduli(const dem::Specimen<dim>& specimen) {
  return unstressed_moduli(specimen, dem::SolverKind::automatic, 1e-5);
}

template <int dim>
continuum::ElasticTensor<dim> rough_spring_moduli(const dem::Specimen<dim>& specimen) {
  return unstressed_moduli(specimen,
                           dim == 2 ? dem::SolverKind::direct : dem::SolverKind::iterative, 0.02);
}

template continuum::ElasticTensor<2> rough_spring_moduli(const dem::Specimen<2>&);
template continuum::ElasticTensor<3> rough_spring_moduli(const dem::Specimen<3>&);
template continuum::ElasticTensor<2> spring_moduli(const dem::Specimen<2>&);
template continuum::ElasticTensor<3> spring_moduli(const dem::Specimen<3>&);
template void require_balance(const dem::Specimen<2>&, const dem::Network<2>&, double);
template void require_balance(const dem::Specimen<3>&, const dem::Network<3>&, double);
template void require_rest(const dem::Specimen<2>&, const dem::Network<2>&, double);
template void require_rest(const dem::Specimen<3>&, const dem::Network<3>&, double);
template PackingModuli<2> packing_moduli(const dem::Specimen<2>&, const dem::Network<2>&,
                                         dem::SolverKind, int);
template PackingModuli<3> packing_moduli(const dem::Specimen<3>&, const dem::Network<3>&,
                                         dem::SolverKind, int);

}  // namespace arenite::coupling
