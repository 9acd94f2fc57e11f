#include "dem/walls/fencing.hpp"

#include <algorithm>

#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

/// A flat part of a shell, facing either way.
template <int dim>
struct Panel {
  Fence<dim> fence;
  Vector<dim> middle;  ///< m, in the wall's own frame
  double low = 0;      ///< m; the least and the most that it reaches along a direction
  double high = 0;
};

template <int dim>
void add_round_panels(const Wall<dim>& wall, std::size_t number, const Vector<dim>& direction,
                      std::vector<Panel<dim>>& panels) {
  const Vector<dim> axis = wall.orientation.transpose() * wall.normal;
  const double cosine = dim == 2 ? 0 : axis.dot(direction);
  const double rim = wall.radius * std::sqrt(std::max(1 - cosine * cosine, 0.0));
  const auto add_disc = [&](double along) {
    panels.push_back(
        {{number, axis, along}, along * axis, along * cosine - rim, along * cosine + rim});
  };
  if (wall.shape == WallShape::disc || wall.caps[0]) add_disc(0);
  if (wall.caps[1]) add_disc(wall.length);
  if (wall.shape == WallShape::disc) return;
  const double end = dim == 2 || is_endless(wall) ? 0 : wall.length * cosine;
  const double beyond = is_endless(wall) ? HUGE_VAL : rim;
  for (const Vector<dim>& outwards : rim_directions(wall)) {
    panels.push_back({{number, outwards, 0, rim_apothem()},
                      wall.radius * outwards,
                      std::min(end, 0.0) - beyond,
                      std::max(end, 0.0) + beyond});
  }
}

/// `direction` is in the wall's own frame.
template <int dim>
std::vector<Panel<dim>> panels_of(const Wall<dim>& wall, std::size_t number,
                                  const Vector<dim>& direction) {
  std::vector<Panel<dim>> panels;
  if (wall.shape != WallShape::facets) add_round_panels(wall, number, direction, panels);
  for (const Facet<dim>& facet : wall.facets) {
    Vector<dim> normal;
    if constexpr (dim == 2) {
      normal = directions_across<2>(facet[1] - facet[0]);
    } else {
      normal = moment_of<3>(facet[1] - facet[0], facet[2] - facet[0]);
    }
    if (normal.isZero(0)) continue;
    normal.normalize();
    Panel<dim> panel{
        {number, normal, normal.dot(facet[0])}, Vector<dim>::Zero(), HUGE_VAL, -HUGE_VAL};
    for (const Vector<dim>& corner : facet) {
      panel.middle += corner / dim;
      panel.low = std::min(panel.low, direction.dot(corner));
      panel.high = std::max(panel.high, direction.dot(corner));
    }
    panels.push_back(panel);
  }
  return panels;
}

/// A few grains may have spilled over.
template <int dim>
bool holds_layer(const HalfSpace<dim>& half, const std::vector<Vector<dim>>& layer) {
  std::size_t outside = 0;
  return std::ranges::none_of(layer, [&](const Vector<dim>& centre) {
    return half.depth_of(centre) < 0 && ++outside > layer.size() / 50;
  });
}

/// The convex figure between panels that have grains on both sides is a hole, if it is empty.
template <int dim>
void add_hole(const Specimen<dim>& specimen, const std::vector<Panel<dim>>& panels,
              const std::vector<Vector<dim>>& layer, Fencing<dim>& fencing) {
  if (panels.size() < 2) return;
  const double radius = specimen.walls[panels[0].fence.wall].radius;
  Vector<dim> middle = Vector<dim>::Zero();
  for (const Panel<dim>& panel : panels)
    middle += panel.middle / static_cast<double>(panels.size());
  std::vector<Fence<dim>> hole;
  for (const Panel<dim>& panel : panels) {
    const Fence<dim>& fence = panel.fence;
    const bool faces_it = fence.normal.dot(middle) >= fence.offset + fence.radii * radius;
    hole.push_back(faces_it ? fence : fence.reversed());
  }
  const auto is_inside = [&](const Vector<dim>& centre) {
    return std::ranges::all_of(
        hole, [&](const Fence<dim>& fence) { return fence.in(specimen).depth_of(centre) > 0; });
  };
  if (std::ranges::none_of(layer, is_inside)) fencing.holes.push_back(std::move(hole));
}

}  // namespace

template <int dim>
std::vector<Vector<dim>> rim_directions(const Wall<dim>& wall) {
  Eigen::Matrix<double, dim, 2> across = Eigen::Matrix<double, dim, 2>::Identity();
  if constexpr (dim == 3) across = directions_across<3>(wall.orientation.transpose() * wall.normal);
  std::vector<Vector<dim>> directions;
  for (int side = 0; side < rim_sides; ++side) {
    const double angle = 2 * std::numbers::pi * (side + 0.5) / rim_sides;
    directions.emplace_back(across * Vector<2>(std::cos(angle), std::sin(angle)));
  }
  return directions;
}

// A flat wall is fenced by the panels that cross the level of its nearest grain, and a radial one
// by those across its axis.
template <int dim>
Fencing<dim> find_fencing(const Specimen<dim>& specimen, const Wall<dim>& wall,
                          const std::vector<Vector<dim>>& layer) {
  Fencing<dim> fencing;
  for (std::size_t number = 0; number < specimen.walls.size(); ++number) {
    const Wall<dim>& other = specimen.walls[number];
    if (&other == &wall) continue;
    if (other.shape == WallShape::plane) {
      fencing.fences.push_back({number, other.orientation.transpose() * other.normal});
      continue;
    }
    const Vector<dim> direction = other.orientation.transpose() * wall.normal;
    const double level = wall.normal.dot(layer.front() - other.point);
    std::vector<Panel<dim>> among_grains;
    for (const Panel<dim>& panel : panels_of(other, number, direction)) {
      const bool counts = wall.radial
                              ? dim == 3 && std::abs(panel.fence.normal.dot(direction)) > 0.7
                              : panel.low <= level && level <= panel.high;
      if (!counts) continue;
      if (holds_layer(panel.fence.in(specimen), layer)) {
        fencing.fences.push_back(panel.fence);
      } else if (holds_layer(panel.fence.reversed().in(specimen), layer)) {
        fencing.fences.push_back(panel.fence.reversed());
      } else if (!wall.radial) {
        among_grains.push_back(panel);
      }
    }
    add_hole(specimen, among_grains, layer, fencing);
  }
  return fencing;
}

template std::vector<Vector<2>> rim_directions(const Wall<2>&);
template std::vector<Vector<3>> rim_directions(const Wall<3>&);
template Fencing<2> find_fencing(const Specimen<2>&, const Wall<2>&, const std::vector<Vector<2>>&);
template Fencing<3> find_fencing(const Specimen<3>&, const Wall<3>&, const std::vector<Vector<3>>&);

}  // namespace arenite::dem
