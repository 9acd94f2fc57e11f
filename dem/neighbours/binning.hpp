#pragma once

#include "dem/neighbours/bins.hpp"
#include "dem/specimen/cell.hpp"

namespace arenite::dem {

template <int dim>
struct Ball {
  Vector<dim> position;  ///< m, inside the periodic cell
  double radius;
  std::uint32_t label;
};

/// Bins for a search across this gap, with a level for each halving of the radius. Each periodic
/// width must be over twice (largest diameter + gap).
template <int dim>
Bins<dim> sort_into_bins(const RawVector<Ball<dim>>& balls, const Cell<dim>& cell, double gap);

}  // namespace arenite::dem
