#pragma once

// A linear network under each unit strain in turn. Periodic sides and the grains that are not free
// follow the strain, and the free grains move on from there to find their balance.

#include "continuum/materials/voigt.hpp"
#include "dem/stiffness/stiffness.hpp"

namespace arenite::coupling {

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

/// A spring's part in the change of Σ f ⊗ ℓ / V, times V, under the affine move plus `moves`, which
/// may be empty. `dilation` is the relative growth of V.
template <int dim>
dem::Tensor<dim> virial_change(const dem::Spring<dim>& spring, const dem::Tensor<dim>& gradient,
                               const std::vector<dem::Motion<dim>>& moves, double dilation) {
  dem::Motion<dim> first = affine_move(gradient, spring);
  dem::Motion<dim> second = dem::Motion<dim>::Zero();
  if (!moves.empty()) {
    first += moves[spring.first];
    second = moves[spring.second];
  }
  const dem::Vector<dim> force = spring.answer(first, second).on_first.template head<dim>();
  const dem::Vector<dim> stretch = (first - second).template head<dim>() - dilation * spring.branch;
  return force * spring.branch.transpose() + spring.force * stretch.transpose();
}

/// The symmetric part of a virial (N m) over its volume.
template <int dim>
continuum::Voigt<dim> voigt_stress(const dem::Tensor<dim>& virial, double volume) {
  continuum::Voigt<dim> stress;
  for (int component = 0; component < stress.size(); ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    stress[component] = (virial(i, j) + virial(j, i)) / (2 * volume);
  }
  return stress;
}

/// Calls use(component, moves) with the moves that come on top of each unit compression's own.
template <int dim, class Use>
void impose_unit_strains(const dem::Specimen<dim>& specimen, const dem::LinearNetwork<dim>& linear,
                         dem::SolverKind solver, const Use& use, double tolerance = 1e-5) {
  dem::Stiffness<dim>(specimen, linear, solver, tolerance)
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
          use);
}

}  // namespace arenite::coupling
