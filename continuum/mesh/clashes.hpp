#pragma once

#include "continuum/mesh/topology.hpp"

namespace arenite::continuum {

/// A face of one cell that lies where another cell is.
template <int dim>
struct Clash {
  Vector<dim> place;  ///< m
  int cell = 0;
  int other = 0;
};

template <int dim>
struct Clashes {
  std::vector<Clash<dim>> folds;     ///< both cells of an inner face are on one side of it
  std::vector<Clash<dim>> overlaps;  ///< an outer face runs through another cell
  std::vector<Clash<dim>> seams;     ///< an outer face lies against another
};

/// At most one for each face. Places within a millionth of the mesh's size count as one. The time
/// goes as n log n.
template <int dim>
Clashes<dim> find_clashes(const Mesh<dim>& mesh, const Neighbours& neighbours);

}  // namespace arenite::continuum
