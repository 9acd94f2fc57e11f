#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include <vector>

#include "dem/experiments/slope/materials.hpp"
#include "dem/step/drive.hpp"

namespace arenite::dem {

/// Call it under BorrowedMaterials, with the weakenings in the order of their slips.
template <int dim>
[[deprecated("set Specimen::weakenings and Grain::slip")]] void weaken_walls(
    Specimen<dim>& specimen, const std::vector<Weakening>& weakenings,
    const std::vector<Vector<dim>>& moves) {
  specimen.weakenings = weakenings;
  for (std::size_t i = 0; i < moves.size(); ++i) specimen.grains[i].slip = moves[i].norm();
}

/// It has nothing to add to the walls' own forces.
template <int dim>
struct [[deprecated("adhesion is part of the contact law of soft grains too")]] WallAdhesion {
  explicit WallAdhesion(const Specimen<dim>& specimen)
      : totals(specimen.walls.size(), Vector<dim>::Zero()) {}

  std::vector<AppliedForce<dim>> forces;
  std::vector<Vector<dim>> totals;  ///< N, by wall
};

}  // namespace arenite::dem
