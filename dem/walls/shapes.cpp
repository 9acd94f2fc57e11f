#include "dem/walls/shapes.hpp"

#include <numbers>
#include <stdexcept>

namespace arenite::dem {
namespace {

/// The least and the most that the box reaches from `point` along a direction.
template <int dim>
std::pair<double, double> span_along(const Bounds<dim>& box, const Vector<dim>& point,
                                     const Vector<dim>& direction) {
  const double middle = direction.dot((box.low + box.high) / 2 - point);
  const double half = direction.cwiseAbs().dot(box.high - box.low) / 2;
  return {middle - half, middle + half};
}

/// Facets round the wall's point.
template <int dim>
std::vector<Facet<dim>> round_facets(const Wall<dim>& wall, const Bounds<dim>& view) {
  constexpr int sectors = 72;
  std::vector<Facet<dim>> facets;
  // The facets turn with the wall, so that a spin can be seen.
  const Vector<dim> own_axis = wall.orientation.transpose() * wall.normal;
  const Eigen::Matrix<double, dim, dim - 1> across =
      wall.orientation * directions_across<dim>(own_axis);
  const auto rim = [&](int sector) -> Vector<dim> {
    const double angle = 2 * std::numbers::pi * sector / sectors;
    const Vector<dim> second = dim == 2 ? wall.normal : Vector<dim>(across.col(dim - 2));
    return wall.radius * (std::cos(angle) * across.col(0) + std::sin(angle) * second);
  };
  for (int sector = 0; sector < sectors; ++sector) {
    const Vector<dim> from = rim(sector);
    const Vector<dim> to = rim(sector + 1);
    if constexpr (dim == 2) {
      facets.push_back({from, to});
    } else if (wall.shape == WallShape::disc) {
      facets.push_back({Vector<3>::Zero(), from, to});
    } else {
      const auto [low, high] = is_endless(wall) ? span_along(view, wall.point, wall.normal)
                                                : std::pair(0.0, wall.length);
      const Vector<3> base = low * wall.normal;
      const Vector<3> top = high * wall.normal;
      add_flat_face<3>(facets, {base + from, base + to, top + to, top + from});
      if (wall.caps[0]) facets.push_back({base, base + to, base + from});
      if (wall.caps[1]) facets.push_back({top, top + from, top + to});
    }
  }
  return facets;
}

}  // namespace

template <int dim>
void add_flat_face(std::vector<Facet<dim>>& facets,
                   const std::array<Vector<dim>, std::size_t{2} * (dim - 1)>& corners) {
  if constexpr (dim == 2) {
    facets.push_back(corners);
  } else {
    facets.push_back({corners[0], corners[1], corners[2]});
    facets.push_back({corners[0], corners[2], corners[3]});
  }
}

template <int dim>
Eigen::Matrix<double, dim, dim - 1> directions_across(const Vector<dim>& normal,
                                                      const std::optional<Vector<dim>>& first) {
  if constexpr (dim == 2) {
    return {normal[1], -normal[0]};
  } else {
    const Vector<3> wanted = first.value_or(Vector<3>::Unit(std::abs(normal[0]) > 0.999 ? 1 : 0));
    Eigen::Matrix<double, 3, 2> across;
    across.col(0) = (wanted - wanted.dot(normal) * normal).normalized();
    across.col(1) = moment_of<3>(normal, across.col(0));
    return across;
  }
}

template <int dim>
std::vector<Facet<dim>> plate_facets(const Eigen::Matrix<double, dim, dim - 1>& sides) {
  std::vector<Facet<dim>> facets;
  const Vector<dim> along = sides.col(0) / 2;
  if constexpr (dim == 2) {
    add_flat_face<2>(facets, {-along, along});
  } else {
    const Vector<3> across = sides.col(1) / 2;
    add_flat_face<3>(facets, {-along - across, along - across, along + across, across - along});
  }
  return facets;
}

template <int dim>
std::vector<Facet<dim>> box_facets(const Bounds<dim>& box,
                                   const std::array<bool, std::size_t{2} * dim>& left_open) {
  std::vector<Facet<dim>> facets;
  for (int face = 0; face < 2 * dim; ++face) {
    if (left_open[face]) continue;
    const int axis = face / 2;
    std::array<Vector<dim>, std::size_t{2} * (dim - 1)> corners;
    for (int k = 0; k < 2 * (dim - 1); ++k) {
      const auto take = [&](int along, bool high) {
        corners[k][along % dim] = (high ? box.high : box.low)[along % dim];
      };
      take(axis, face % 2 == 1);
      take(axis + 1, k == 1 || k == 2);
      if (dim == 3) take(axis + 2, k >= 2);
    }
    add_flat_face<dim>(facets, corners);
  }
  return facets;
}

std::vector<Facet<3>> cone_facets(const Vector<3>& axis, double length,
                                  const std::array<double, 2>& radii) {
  // The wall of a flat cone bends less from facet to facet than its rim does.
  const double upright = length / std::hypot(length, radii[1] - radii[0]);
  const int sectors = std::max(static_cast<int>(128 * upright) + 1, 72);
  const Eigen::Matrix<double, 3, 2> across = directions_across<3>(axis);
  const auto rim = [&](int end, int sector) -> Vector<3> {
    const double angle = 2 * std::numbers::pi * (sector % sectors) / sectors;
    return end * length * axis +
           radii[end] * (across * Vector<2>(std::cos(angle), std::sin(angle)));
  };
  std::vector<Facet<3>> facets;
  for (int k = 0; k < sectors; ++k) {
    if (radii[0] > 0) facets.push_back({rim(0, k), rim(0, k + 1), rim(1, k + 1)});
    if (radii[1] > 0) facets.push_back({rim(0, k), rim(1, k + 1), rim(1, k)});
  }
  return facets;
}

template <int dim>
std::vector<Facet<dim>> drawn_facets(const Wall<dim>& wall, const Bounds<dim>& view) {
  std::vector<Facet<dim>> facets = wall.facets;
  Vector<dim> centre = wall.point;
  if (wall.shape == WallShape::plane) {
    Eigen::Matrix<double, dim, dim - 1> sides = directions_across<dim>(wall.normal);
    for (int side = 0; side < dim - 1; ++side) {
      const auto [low, high] = span_along<dim>(view, wall.point, sides.col(side));
      centre += (low + high) / 2 * sides.col(side);
      sides.col(side) *= high - low;
    }
    facets = plate_facets<dim>(sides);
  } else if (wall.shape != WallShape::facets) {
    facets = round_facets(wall, view);
  }
  const Tensor<dim> turn =
      wall.shape == WallShape::facets ? wall.orientation : Tensor<dim>::Identity();
  for (Facet<dim>& facet : facets) {
    for (Vector<dim>& corner : facet) corner = centre + turn * Vector<dim>(corner);
  }
  return facets;
}

template <int dim>
Bounds<dim> cell_bounds(const Cell<dim>& cell) {
  return {cell.origin + cell.edges.cwiseMin(0).rowwise().sum(),
          cell.origin + cell.edges.cwiseMax(0).rowwise().sum()};
}

template <int dim>
Bounds<dim> wall_bounds(const Wall<dim>& wall, const Cell<dim>& cell) {
  if (wall.shape == WallShape::facets) {
    return bounds_of<dim>(dim * wall.facets.size(), [&](std::size_t k) -> Vector<dim> {
      return wall.point + wall.orientation * wall.facets[k / dim][k % dim];
    });
  }
  Bounds<dim> bounds;
  for (const Facet<dim>& facet : drawn_facets(wall, cell_bounds(cell))) {
    for (const Vector<dim>& corner : facet) bounds.add(corner);
  }
  return bounds;
}

template <int dim>
Bounds<dim> scene_bounds(const Specimen<dim>& specimen) {
  Bounds<dim> scene = cell_bounds(specimen.cell);
  for (const Wall<dim>& wall : specimen.walls) {
    if (is_endless(wall) || (wall.shape == WallShape::facets && wall.facets.empty())) continue;
    const Bounds<dim> own = wall_bounds(wall, specimen.cell);
    scene.add(own.low);
    scene.add(own.high);
  }
  return scene;
}

template <int dim>
Bounds<dim> drawn_bounds(const Specimen<dim>& specimen) {
  Bounds<dim> view = cell_bounds(specimen.cell);
  for (const Grain<dim>& grain : specimen.grains) {
    if (!grain.position.allFinite()) continue;
    view.add(grain.position.array() - grain.radius);
    view.add(grain.position.array() + grain.radius);
  }
  for (const Wall<dim>& wall : specimen.walls) {
    for (int axis = 0; axis < dim && wall.shape == WallShape::plane; ++axis) {
      if (wall.normal[axis] == 1) view.low[axis] = std::max(view.low[axis], wall.point[axis]);
      if (wall.normal[axis] == -1) view.high[axis] = std::min(view.high[axis], wall.point[axis]);
    }
  }
  return view;
}

template <int dim>
void remove_wall(Specimen<dim>& specimen, std::size_t wall) {
  const auto number = static_cast<int>(wall);
  if (std::ranges::count(specimen.platens, number, &Platen::wall) > 0) {
    if (specimen.membrane.exists()) {
      throw std::invalid_argument("the wall '" + specimen.walls[wall].name +
                                  "' holds the membrane, and cannot be removed");
    }
    specimen.platens.clear();
  }
  for (Platen& platen : specimen.platens) platen.wall -= platen.wall > number ? 1 : 0;
  std::erase_if(specimen.wall_contacts, [&](const auto& one) { return one.second == wall; });
  for (auto& contact : specimen.wall_contacts) contact.second -= contact.second > wall ? 1 : 0;
  std::erase_if(specimen.weakenings, [&](const Weakening& one) { return one.wall == number; });
  for (Weakening& weakening : specimen.weakenings)
    weakening.wall -= weakening.wall > number ? 1 : 0;
  specimen.walls.erase(specimen.walls.begin() + number);
}

template void add_flat_face<2>(std::vector<Facet<2>>&, const std::array<Vector<2>, 2>&);
template void add_flat_face<3>(std::vector<Facet<3>>&, const std::array<Vector<3>, 4>&);
template Vector<2> directions_across<2>(const Vector<2>&, const std::optional<Vector<2>>&);
template Eigen::Matrix<double, 3, 2> directions_across<3>(const Vector<3>&,
                                                          const std::optional<Vector<3>>&);
template std::vector<Facet<2>> plate_facets<2>(const Vector<2>&);
template std::vector<Facet<3>> plate_facets<3>(const Eigen::Matrix<double, 3, 2>&);
template std::vector<Facet<2>> box_facets<2>(const Bounds<2>&, const std::array<bool, 4>&);
template std::vector<Facet<3>> box_facets<3>(const Bounds<3>&, const std::array<bool, 6>&);
template std::vector<Facet<2>> drawn_facets<2>(const Wall<2>&, const Bounds<2>&);
template std::vector<Facet<3>> drawn_facets<3>(const Wall<3>&, const Bounds<3>&);
template Bounds<2> cell_bounds(const Cell<2>&);
template Bounds<3> cell_bounds(const Cell<3>&);
template Bounds<2> wall_bounds(const Wall<2>&, const Cell<2>&);
template Bounds<3> wall_bounds(const Wall<3>&, const Cell<3>&);
template Bounds<2> scene_bounds(const Specimen<2>&);
template Bounds<3> scene_bounds(const Specimen<3>&);
template Bounds<2> drawn_bounds(const Specimen<2>&);
template Bounds<3> drawn_bounds(const Specimen<3>&);
template void remove_wall(Specimen<2>&, std::size_t);
template void remove_wall(Specimen<3>&, std::size_t);

}  // namespace arenite::dem
