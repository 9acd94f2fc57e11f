#include "dem/experiments/container/container.hpp"

#include <fmt/format.h>

#include <numbers>
#include <stdexcept>

#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

template <int dim>
bool points_along(const Wall<dim>& wall, int axis, double sign) {
  return sign * wall.normal[axis] > 1 - 1e-12;
}

/// Teeth are allowed; a box or a bowl is not flat.
template <int dim>
bool is_flat_along(const Specimen<dim>& specimen, const Wall<dim>& wall, int axis, double sign) {
  if (wall.shape == WallShape::cylinder || !points_along(wall, axis, sign)) return false;
  if (wall.shape == WallShape::plane) return true;
  const Bounds<dim> box = wall_bounds(wall, specimen.cell);
  return (box.high - box.low)[axis] <= (box.high - box.low).maxCoeff() / 4;
}

/// The flat wall that faces this way and has the grains' middle in front of it, nearest to them.
template <int dim>
std::optional<std::size_t> facing_wall(const Specimen<dim>& specimen, int axis, double sign) {
  const std::size_t count = specimen.grains.size();
  const double middle =
      ordered_sum(count, 0.0, [&](std::size_t i) { return specimen.grains[i].position[axis]; }) /
      static_cast<double>(count);
  std::optional<std::size_t> nearest;
  double least = HUGE_VAL;
  for (std::size_t w = 0; w < specimen.walls.size(); ++w) {
    const Wall<dim>& wall = specimen.walls[w];
    const double distance = sign * (middle - wall.point[axis]);
    if (distance <= 0 || distance >= least || !is_flat_along(specimen, wall, axis, sign)) continue;
    least = distance;
    nearest = w;
  }
  return nearest;
}

template <int dim>
std::vector<std::size_t> find_sides(const Specimen<dim>& specimen, bool& enclosed) {
  enclosed = true;
  for (std::size_t w = 0; dim == 3 && w < specimen.walls.size(); ++w) {
    const Wall<dim>& wall = specimen.walls[w];
    if (wall.shape != WallShape::cylinder || std::abs(wall.normal[dim - 1]) < 1 - 1e-12) continue;
    const auto inside = [&](const Grain<dim>& grain) {
      return (grain.position - wall.point).template head<dim - 1>().norm() < wall.radius;
    };
    if (std::ranges::all_of(specimen.grains, inside)) return {w};
  }
  std::vector<std::size_t> sides;
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (specimen.cell.periodic[axis]) continue;
    const auto low = facing_wall(specimen, axis, 1);
    const auto high = facing_wall(specimen, axis, -1);
    enclosed = enclosed && low && high;
    if (low && high) sides.insert(sides.end(), {*low, *high});
  }
  return sides;
}

}  // namespace

template <int dim>
void add_side_walls(Specimen<dim>& specimen, ContainerShape shape, int material, bool smooth) {
  Cell<dim>& cell = specimen.cell;
  cell.periodic.fill(shape == ContainerShape::periodic);
  cell.periodic[dim - 1] = false;
  if (shape == ContainerShape::periodic || shape == ContainerShape::none) return;
  const Vector<dim> sides = cell.edges.diagonal();
  Wall<dim> wall{.name = "side",
                 .point = cell.origin + sides / 2,
                 .material = material,
                 .smooth = smooth,
                 .side = true};
  if (dim == 3 && shape == ContainerShape::cylinder) {
    wall.shape = WallShape::cylinder;
    wall.radius = sides[0] / 2;
    wall.radial = true;
    specimen.walls.push_back(wall);
    return;
  }
  for (int face = 0; face < 2 * (dim - 1); ++face) {
    wall.name = fmt::format("{}_{}", face % 2 == 0 ? "low" : "high", "xyz"[face / 2]);
    wall.normal = (face % 2 == 0 ? 1.0 : -1.0) * Vector<dim>::Unit(face / 2);
    wall.point = cell.origin + (sides - sides[face / 2] * wall.normal) / 2;
    specimen.walls.push_back(wall);
  }
}

template <int dim>
std::optional<std::size_t> level_wall(const Specimen<dim>& specimen, int facing) {
  if (!specimen.platens.empty()) return specimen.platens[facing > 0 ? 0 : 1].wall;
  return facing_wall(specimen, dim - 1, facing);
}

template <int dim>
bool adopt_walls(Specimen<dim>& specimen) {
  if (!specimen.platens.empty()) return has_side_walls(specimen) || specimen.cell.periodic[0];
  bool enclosed = false;
  const std::vector<std::size_t> sides = find_sides(specimen, enclosed);
  const auto floor = level_wall(specimen, 1);
  if (!enclosed || !floor) return false;
  for (Wall<dim>& wall : specimen.walls) wall.side = false;
  for (const std::size_t side : sides) {
    specimen.walls[side].side = true;
    specimen.walls[side].radial = specimen.walls[side].shape == WallShape::cylinder;
  }
  if (const auto lid = level_wall(specimen, -1)) {
    specimen.platens = {{static_cast<int>(*floor)}, {static_cast<int>(*lid)}};
    specimen.cell.periodic[dim - 1] = false;
    fit_cell_to_bed(specimen);
  }
  return true;
}

template <int dim>
double Section<dim>::measure() const {
  return (round ? std::numbers::pi / 4 : 1) * (high - low).prod();
}

template <int dim>
double Section<dim>::span_of(const Wall<dim>& side) const {
  if (round) return std::numbers::pi * (high - low)[0];
  return measure() / side.normal.template head<dim - 1>().cwiseAbs().dot(high - low);
}

template <int dim>
Section<dim> section_of(const Specimen<dim>& specimen) {
  const Cell<dim>& cell = specimen.cell;
  Section<dim> section{cell.origin.template head<dim - 1>(),
                       (cell.origin + cell.edges.diagonal()).template head<dim - 1>()};
  for (const Wall<dim>& wall : specimen.walls) {
    if (!wall.side) continue;
    if (wall.shape == WallShape::cylinder) {
      const auto centre = wall.point.template head<dim - 1>().array();
      return {centre - wall.radius, centre + wall.radius, true};
    }
    for (int axis = 0; axis < dim - 1; ++axis) {
      if (points_along(wall, axis, 1)) section.low[axis] = wall.point[axis];
      if (points_along(wall, axis, -1)) section.high[axis] = wall.point[axis];
    }
  }
  return section;
}

template <int dim>
double bed_height(const Specimen<dim>& specimen) {
  const double floor = specimen.walls[level_wall(specimen, 1).value()].point[dim - 1];
  if (!specimen.platens.empty())
    return specimen.walls[specimen.platens[1].wall].point[dim - 1] - floor;
  const Vector<2> sums =
      ordered_sum<Vector<2>>(specimen.grains.size(), Vector<2>::Zero(), [&](std::size_t i) {
        const Grain<dim>& grain = specimen.grains[i];
        return Vector<2>(std::pow(grain.radius, dim) * Vector<2>(grain.position[dim - 1], 1));
      });
  return 2 * (sums[0] / sums[1] - floor);
}

template <int dim>
double void_ratio(const Specimen<dim>& specimen) {
  return section_of(specimen).measure() * bed_height(specimen) / specimen.solid_measure() - 1;
}

template <int dim>
void fit_cell_to_bed(Specimen<dim>& specimen) {
  Cell<dim>& cell = specimen.cell;
  const Section<dim> section = section_of(specimen);
  const double shrink = section.round ? std::sqrt(std::numbers::pi / 4) : 1;
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (cell.periodic[axis]) continue;
    const double width = shrink * (section.high - section.low)[axis];
    cell.origin[axis] = (section.low[axis] + section.high[axis] - width) / 2;
    cell.edges.col(axis) = width * Vector<dim>::Unit(axis);
  }
  cell.origin[dim - 1] = specimen.walls[level_wall(specimen, 1).value()].point[dim - 1];
  cell.edges.col(dim - 1) = bed_height(specimen) * Vector<dim>::Unit(dim - 1);
}

template <int dim>
void close_container(Specimen<dim>& specimen) {
  const bool rough = std::ranges::any_of(specimen.platens, [](auto end) { return end.depth > 0; });
  if (rough || specimen.membrane.exists() || !(adopt_walls(specimen) || is_split(specimen))) {
    throw std::invalid_argument(
        "the grains must lie in a container, with a level floor and upright sides: make one with "
        "`fill`, with `cut` and sides = \"walls\", or from planes");
  }
  for (Wall<dim>& wall : specimen.walls) {
    stop_wall(wall);
    wall.control = WallControl::none;
  }
  if (!specimen.platens.empty()) return;
  const Wall<dim>& floor = specimen.walls[level_wall(specimen, 1).value()];
  const Section<dim> section = section_of(specimen);
  Wall<dim> lid{.name = "lid",
                .normal = -Vector<dim>::Unit(dim - 1),
                .material = floor.material,
                .smooth = floor.smooth};
  lid.point << (section.low + section.high) / 2,
      floor.point[dim - 1] + parallel_max(specimen.grains.size(), [&](std::size_t i) {
        const Grain<dim>& grain = specimen.grains[i];
        return grain.position[dim - 1] + grain.radius - floor.point[dim - 1];
      });
  specimen.walls.push_back(lid);
  adopt_walls(specimen);
}

template <int dim>
std::vector<WallForces<dim>> wall_forces_of(const Specimen<dim>& specimen,
                                            const std::vector<Contact<dim>>& wall_contacts) {
  std::vector<WallForces<dim>> forces(specimen.walls.size());
  for (const Contact<dim>& contact : wall_contacts) {
    const Wall<dim>& wall = specimen.walls[contact.second];
    const Vector<dim> arm = specimen.grains[contact.first].position - contact.branch - wall.point;
    WallForces<dim>& sum = forces[contact.second];
    sum.force += contact.force;
    sum.torque += moment_of<dim>(arm, contact.force) + contact.rolling_moment;
    sum.push += contact.force.dot(push_direction(wall, arm));
  }
  return forces;
}

template <int dim>
void scale_density(Specimen<dim>& specimen, double factor) {
  const double slowing = std::sqrt(factor);
  for (Material& material : specimen.materials) {
    material.density *= factor;
    material.relaxation_time *= slowing;
  }
  for (Wall<dim>& wall : specimen.walls) {
    wall.mass *= factor;
    if (wall.control != WallControl::none) wall.advance /= slowing;
  }
  specimen.gravity /= factor;
  parallel_for(specimen.grains.size(), [&](std::size_t i) {
    Grain<dim>& grain = specimen.grains[i];
    grain.mass *= factor;
    if (grain.fixed) return;
    grain.velocity /= slowing;
    grain.spin /= slowing;
  });
}

#define ARENITE_INSTANTIATE_CONTAINER(dim)                                                    \
  template void add_side_walls(Specimen<dim>&, ContainerShape, int, bool);                    \
  template bool adopt_walls(Specimen<dim>&);                                                  \
  template std::optional<std::size_t> level_wall(const Specimen<dim>&, int);                  \
  template struct Section<dim>;                                                               \
  template Section<dim> section_of(const Specimen<dim>&);                                     \
  template double bed_height(const Specimen<dim>&);                                           \
  template double void_ratio(const Specimen<dim>&);                                           \
  template void fit_cell_to_bed(Specimen<dim>&);                                              \
  template void close_container(Specimen<dim>&);                                              \
  template std::vector<WallForces<(dim)>> wall_forces_of(const Specimen<dim>&,                \
                                                         const std::vector<Contact<(dim)>>&); \
  template void scale_density(Specimen<dim>&, double);
ARENITE_INSTANTIATE_CONTAINER(2)
ARENITE_INSTANTIATE_CONTAINER(3)

}  // namespace arenite::dem
