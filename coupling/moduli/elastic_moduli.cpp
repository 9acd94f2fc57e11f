#include "coupling/moduli/elastic_moduli.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "dem/parallel/loops.hpp"

namespace arenite::coupling {
namespace {

/// The displacement gradient of a unit Voigt strain; compression is positive.
template <int dim>
dem::Tensor<dim> unit_compression(std::size_t component) {
  const auto [i, j] = continuum::voigt_axes<dim>(static_cast<int>(component));
  dem::Tensor<dim> gradient = dem::Tensor<dim>::Zero();
  gradient(i, j) -= 0.5;
  gradient(j, i) -= 0.5;
  return gradient;
}

template <int dim>
dem::Motion<dim> affine_move(const dem::Tensor<dim>& gradient, const dem::Spring<dim>& spring) {
  dem::Motion<dim> move = dem::Motion<dim>::Zero();
  move.template head<dim>() = gradient * spring.branch;
  return move;
}

/// The change of Σ f ⊗ ℓ / V under the affine move plus `moves`, which may be empty.
template <int dim>
continuum::Voigt<dim> stress_change(const dem::LinearNetwork<dim>& network, double volume,
                                    const dem::Tensor<dim>& gradient,
                                    const std::vector<dem::Motion<dim>>& moves) {
  const dem::Tensor<dim> change = dem::ordered_sum<dem::Tensor<dim>>(
      network.springs.size(), dem::Tensor<dim>::Zero(), [&](std::size_t s) {
        const dem::Spring<dim>& spring = network.springs[s];
        dem::Motion<dim> first = affine_move(gradient, spring);
        dem::Motion<dim> second = dem::Motion<dim>::Zero();
        if (!moves.empty()) {
          first += moves[spring.first];
          second = moves[spring.second];
        }
        const dem::Vector<dim> force = spring.answer(first, second).on_first.template head<dim>();
        const dem::Vector<dim> stretch =
            (first - second).template head<dim>() - gradient.trace() * spring.branch;
        return dem::Tensor<dim>(force * spring.branch.transpose() +
                                spring.force * stretch.transpose());
      });
  continuum::Voigt<dim> stress;
  for (int component = 0; component < stress.size(); ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    stress[component] = (change(i, j) + change(j, i)) / (2 * volume);
  }
  return stress;
}

template <int dim>
PackingModuli<dim> moduli_of_springs(const dem::Specimen<dim>& specimen,
                                     const dem::LinearNetwork<dim>& linear,
                                     dem::SolverKind solver) {
  const double volume = specimen.volume();
  PackingModuli<dim> moduli;
  dem::Stiffness<dim>(specimen, linear, solver, 1e-5)
      .solve(
          continuum::voigt_size<dim>,
          [&](std::size_t component, auto& loads) {
            const dem::Tensor<dim> gradient = unit_compression<dim>(component);
            for (const dem::Spring<dim>& spring : linear.springs) {
              const auto answer =
                  spring.answer(affine_move(gradient, spring), dem::Motion<dim>::Zero());
              loads[spring.first] += answer.on_first;
              loads[spring.second] += answer.on_second;
            }
          },
          [&](std::size_t component, const auto& moves) {
            const dem::Tensor<dim> gradient = unit_compression<dim>(component);
            moduli.affine.voigt.col(component) = stress_change(linear, volume, gradient, {});
            moduli.relaxed.voigt.col(component) = stress_change(linear, volume, gradient, moves);
          });
  return moduli;
}

}  // namespace

template <int dim>
void require_rest(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                  double tolerance) {
  if (!specimen.cell.fully_periodic() || !specimen.walls.empty()) {
    throw std::runtime_error(
        "this needs a packing that is periodic along every axis and has no walls: `pack` one, or "
        "`load` one with periodic = true");
  }
  double elastic_energy = 0;
  for (const dem::Contact<dim>& contact : network.contacts) elastic_energy += contact.energy;
  if (network.contacts.empty()) {
    throw std::runtime_error(
        "the packing is not at rest under any load: no grains touch. Add a `relax` stage with a "
        "pressure before this one");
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
                                  const dem::Network<dim>& network, dem::SolverKind solver) {
  return moduli_of_springs(specimen, dem::linearise(specimen, network), solver);
}

template <int dim>
continuum::ElasticTensor<dim> spring_moduli(const dem::Specimen<dim>& specimen) {
  dem::LinearNetwork<dim> linear = dem::linearise(specimen, dem::find_network(specimen));
  if (linear.springs.empty()) return {};
  for (dem::Spring<dim>& spring : linear.springs) {
    spring.force.setZero();
    spring.prestress_stiffness = 0;
  }
  return moduli_of_springs(specimen, linear, dem::SolverKind::automatic).relaxed;
}

template continuum::ElasticTensor<2> spring_moduli(const dem::Specimen<2>&);
template continuum::ElasticTensor<3> spring_moduli(const dem::Specimen<3>&);
template void require_rest(const dem::Specimen<2>&, const dem::Network<2>&, double);
template void require_rest(const dem::Specimen<3>&, const dem::Network<3>&, double);
template PackingModuli<2> packing_moduli(const dem::Specimen<2>&, const dem::Network<2>&,
                                         dem::SolverKind);
template PackingModuli<3> packing_moduli(const dem::Specimen<3>&, const dem::Network<3>&,
                                         dem::SolverKind);

}  // namespace arenite::coupling
