#include "continuum/mesh/joints.hpp"

#include <stdexcept>

#include "continuum/mesh/clashes.hpp"
#include "continuum/mesh/place_text.hpp"

namespace arenite::continuum {
namespace {

constexpr const char* joining_advice =
    "In Gmsh, join the parts before meshing: with BooleanFragments under OpenCASCADE, or else by "
    "giving them the same points, curves and surfaces where they meet";

/// The place, and the regions that the two cells are in.
template <int dim>
std::string clash_text(const Mesh<dim>& mesh, const Clash<dim>& clash) {
  std::vector<std::string> names;
  for (const auto& [name, cells] : mesh.regions) {
    const auto is_party = [&](int cell) { return cell == clash.cell || cell == clash.other; };
    if (names.size() < 4 && std::ranges::any_of(cells, is_party)) names.push_back(name);
  }
  if (names.empty()) return place_text(clash.place);
  return fmt::format("{}, in \"{}\"", place_text(clash.place), fmt::join(names, "\" and \""));
}

template <int dim>
void refuse_clashes(const Mesh<dim>& mesh, const Clashes<dim>& clashes, bool cracks) {
  if (!clashes.folds.empty()) {
    throw std::invalid_argument(fmt::format(
        "the mesh is folded at {}: two cells overlap, as both lie on one side of their common face "
        "({} such faces in all)",
        clash_text(mesh, clashes.folds[0]), clashes.folds.size()));
  }
  if (!clashes.overlaps.empty()) {
    throw std::invalid_argument(fmt::format(
        "cells overlap at {} ({} faces in all): one part lies over another, or two parts are not "
        "joined along a curved seam. {}",
        clash_text(mesh, clashes.overlaps[0]), clashes.overlaps.size(), joining_advice));
  }
  if (!clashes.seams.empty() && !cracks) {
    throw std::invalid_argument(fmt::format(
        "cells are not joined at {} ({} faces in all): their faces lie on each other, but their "
        "nodes are doubled or do not match, so no force would pass. {}. If a crack is meant, set "
        "cracks = true",
        clash_text(mesh, clashes.seams[0]), clashes.seams.size(), joining_advice));
  }
}

/// The vertices round which the cells are not all joined by faces, each with two such cells.
template <int dim>
std::vector<Clash<dim>> find_pinches(const Mesh<dim>& mesh, const Neighbours& neighbours) {
  const auto corners = static_cast<int>(mesh.cells.front().size());
  Linkage fans(corners * mesh.cells.size());
  for (int cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    for (const CellSide& opposite : neighbours[cell]) {
      if (opposite.cell < cell) continue;
      for (const int vertex : side_corners(mesh, opposite.cell, opposite.side)) {
        const auto slot = [&](int owner) {
          const Corners& own = mesh.cells[owner];
          return corners * owner + static_cast<int>(std::ranges::find(own, vertex) - own.begin());
        };
        fans.link(slot(cell), slot(opposite.cell));
      }
    }
  }
  std::vector<int> first_cells(mesh.vertices.size(), -1);
  std::vector<Clash<dim>> pinches;
  for (int slot = 0; slot < corners * std::ssize(mesh.cells); ++slot) {
    if (fans.root(slot) != slot) continue;
    const int cell = slot / corners;
    const int vertex = mesh.cells[cell][slot % corners];
    if (first_cells[vertex] < 0) {
      first_cells[vertex] = cell;
    } else {
      pinches.push_back({mesh.vertices[vertex], first_cells[vertex], cell});
    }
  }
  return pinches;
}

template <int dim>
std::string parts_text(const Mesh<dim>& mesh, const std::vector<std::vector<int>>& parts) {
  std::vector<Vector<dim>> places;
  for (const int cell : *std::ranges::min_element(parts, {}, &std::vector<int>::size)) {
    for (const int vertex : mesh.cells[cell]) places.push_back(mesh.vertices[vertex]);
  }
  return fmt::format(
      "the mesh has {} parts that are not joined, and no force passes between them; one lies {}",
      parts.size(), span_text(places));
}

}  // namespace

template <int dim>
std::vector<std::string> check_joints(const Mesh<dim>& mesh, bool cracks) {
  const Neighbours neighbours = find_neighbours(mesh);
  refuse_clashes(mesh, find_clashes(mesh, neighbours), cracks);
  Linkage parts(mesh.cells.size());
  for (int cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    for (const CellSide& opposite : neighbours[cell]) {
      if (opposite.exists()) parts.link(cell, opposite.cell);
    }
  }
  const char* point = dim == 2 ? "a node" : "a node or an edge";
  const std::vector<Clash<dim>> pinches = find_pinches(mesh, neighbours);
  for (const Clash<dim>& pinch : pinches) {
    if (parts.root(pinch.cell) == parts.root(pinch.other)) continue;
    throw std::invalid_argument(fmt::format(
        "two parts touch only at {}, at {}, and are not joined by any face, so the force between "
        "them would depend on the size of the cells. Let them share a face, or move them apart",
        point, clash_text(mesh, pinch)));
  }
  std::vector<std::string> doubts;
  if (!pinches.empty()) {
    doubts.push_back(fmt::format(
        "cells touch only at {}, at {} ({} such nodes in all); the force that passes there depends "
        "on their size",
        point, clash_text(mesh, pinches[0]), pinches.size()));
  }
  if (const auto groups = parts.groups(); groups.size() > 1) {
    doubts.push_back(parts_text(mesh, groups));
  }
  return doubts;
}

template std::vector<std::string> check_joints(const Mesh<2>&, bool);
template std::vector<std::string> check_joints(const Mesh<3>&, bool);

}  // namespace arenite::continuum
