#pragma once

#include "continuum/mesh/mesh.hpp"

namespace arenite::continuum {

/// Checks that the cells fill a body once, and are joined wherever they meet. Throws
/// std::invalid_argument, with the place, for cells that overlap, for parts that share nodes but no
/// face, and for outer faces that lie against each other unless these are `cracks`. Returns what is
/// allowed but seldom meant: parts that stand apart, and a body that touches itself at a node.
template <int dim>
std::vector<std::string> check_joints(const Mesh<dim>& mesh, bool cracks = false);

}  // namespace arenite::continuum
