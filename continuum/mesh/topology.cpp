#include "continuum/mesh/topology.hpp"

#include <numeric>
#include <stdexcept>

#include "continuum/mesh/place_text.hpp"

namespace arenite::continuum {

const std::vector<Corners>& unit_sides(int dim, bool simplex) {
  static const std::vector<Corners> triangle = {{1, 2}, {0, 2}, {0, 1}};
  static const std::vector<Corners> square = {{0, 2}, {1, 3}, {0, 1}, {2, 3}};
  static const std::vector<Corners> tetrahedron = {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}};
  static const std::vector<Corners> cube = {{0, 2, 6, 4}, {1, 3, 7, 5}, {0, 1, 5, 4},
                                            {2, 3, 7, 6}, {0, 1, 3, 2}, {4, 5, 7, 6}};
  if (dim == 2) return simplex ? triangle : square;
  return simplex ? tetrahedron : cube;
}

template <int dim>
Corners side_corners(const Mesh<dim>& mesh, std::size_t cell, int side) {
  const bool simplex = mesh.has_simplices();
  Corners corners = unit_sides(dim, simplex)[side];
  for (int& corner : corners) corner = mesh.cells[cell][simplex ? corner : round_order[corner]];
  return corners;
}

template <int dim>
Neighbours find_neighbours(const Mesh<dim>& mesh) {
  struct Face {
    std::array<int, 4> corners;
    CellSide owner;
  };
  const auto refuse = [&](int cell, const char* cause) {
    throw std::invalid_argument(fmt::format("the mesh's cell at {} {}",
                                            place_text(mesh.centre_of(mesh.cells[cell])), cause));
  };
  const auto sides = static_cast<int>(unit_sides(dim, mesh.has_simplices()).size());
  std::vector<Face> faces;
  faces.reserve(sides * mesh.cells.size());
  for (int cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Corners corners = sorted_corners(mesh.cells[cell]);
    if (std::ranges::adjacent_find(corners) != corners.end()) {
      refuse(cell, "is flat: it has one node at two corners");
    }
    for (int side = 0; side < sides; ++side) {
      faces.push_back({{}, {cell, side}});
      std::ranges::copy(sorted_corners(side_corners(mesh, cell, side)),
                        faces.back().corners.begin());
    }
  }
  std::ranges::stable_sort(faces, {}, &Face::corners);
  Neighbours neighbours(mesh.cells.size());
  for (std::size_t i = 1; i < faces.size(); ++i) {
    if (faces[i - 1].corners != faces[i].corners) continue;
    const CellSide first = faces[i - 1].owner;
    const CellSide second = faces[i].owner;
    if (neighbours[first.cell][first.side].exists()) {
      refuse(second.cell, "overlaps another: three cells have one face in common");
    }
    neighbours[first.cell][first.side] = second;
    neighbours[second.cell][second.side] = first;
  }
  return neighbours;
}

Linkage::Linkage(std::size_t count) : parents_(count) {
  std::iota(parents_.begin(), parents_.end(), 0);
}

void Linkage::link(int a, int b) {
  const int first = root(a);
  const int second = root(b);
  parents_[std::max(first, second)] = std::min(first, second);
}

int Linkage::root(int item) {
  while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
  return item;
}

std::vector<std::vector<int>> Linkage::groups() {
  std::vector<std::vector<int>> groups(parents_.size());
  for (int item = 0; item < std::ssize(parents_); ++item) groups[root(item)].push_back(item);
  std::erase_if(groups, [](const std::vector<int>& group) { return group.empty(); });
  return groups;
}

template <int dim>
std::vector<std::vector<int>> nodes_by_part(const Elements<dim>& elements) {
  Linkage parts(elements.nodes.size());
  for (const Element<dim>& cell : elements.cells) {
    for (const int node : cell.nodes) parts.link(cell.nodes[0], node);
  }
  return parts.groups();
}

template Corners side_corners(const Mesh<2>&, std::size_t, int);
template Corners side_corners(const Mesh<3>&, std::size_t, int);
template Neighbours find_neighbours(const Mesh<2>&);
template Neighbours find_neighbours(const Mesh<3>&);
template std::vector<std::vector<int>> nodes_by_part(const Elements<2>&);
template std::vector<std::vector<int>> nodes_by_part(const Elements<3>&);

}  // namespace arenite::continuum
