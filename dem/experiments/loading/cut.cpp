#include "dem/experiments/loading/cut.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <stdexcept>

#include "dem/experiments/loading/gauges.hpp"
#include "dem/membrane/wrap.hpp"
#include "dem/neighbours/bounds.hpp"
#include "dem/specimen/editing.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/specimen/sauter.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

/// The cell along its periodic axes, and the grains' extent along the others.
template <int dim>
Bounds<dim> room_of(const Specimen<dim>& packing) {
  Bounds<dim> room = bounds_of<dim>(packing.grains.size(),
                                    [&](std::size_t i) { return packing.grains[i].position; });
  const Cell<dim>& cell = packing.cell;
  const Vector<dim> centre = cell.origin + cell.edges.rowwise().sum() / 2;
  for (int axis = 0; axis < dim; ++axis) {
    const double slack = packing.largest_radius() / 2;
    const double half = cell.edges(axis, axis) / 2;
    room.low[axis] = cell.periodic[axis] ? centre[axis] - half : room.low[axis] - slack;
    room.high[axis] = cell.periodic[axis] ? centre[axis] + half : room.high[axis] + slack;
  }
  return room;
}

/// The sides of the box round the cut, platens left out.
template <int dim>
Vector<dim> sides_of_cut(const Specimen<dim>& packing, const CutSettings& settings, double layer) {
  const Bounds<dim> bounds = room_of(packing);
  Vector<dim> room = bounds.high - bounds.low;
  room[dim - 1] -= 2 * layer;
  Vector<dim> sides = room;
  if (settings.sides != Sides::periodic) {
    const double widest =
        std::min(room.template head<dim - 1>().minCoeff(), room[dim - 1] / settings.aspect_ratio);
    sides.setConstant(settings.width.value_or(
        settings.height ? *settings.height / settings.aspect_ratio : widest));
    sides[dim - 1] *= settings.aspect_ratio;
  }
  sides[dim - 1] = settings.height.value_or(sides[dim - 1]);
  for (int axis = 0; axis < dim; ++axis) {
    if (!packing.cell.periodic[axis] && sides[axis] > room[axis] * (1 + 1e-9)) {
      throw std::invalid_argument(
          fmt::format("the cut needs {:.4g} m along {}, but the packing has room for {:.4g} m",
                      sides[axis], "xyz"[axis], room[axis]));
    }
    if (sides[axis] < 5 * packing.largest_radius()) {
      throw std::invalid_argument(
          fmt::format("the cut is {:.3g} m along {}, too little for grains of {:.3g} m",
                      sides[axis], "xyz"[axis], 2 * packing.largest_radius()));
    }
  }
  return sides;
}

/// Enough copies of the packing to hold a box, with every grain inside the cell.
template <int dim>
Specimen<dim> repeated_to_hold(const Specimen<dim>& packing, const Vector<dim>& box, Sides sides) {
  const Periodicity<dim> own(packing.cell);
  Vector<dim> spans = Vector<dim>::Zero();
  for (int axis = 0; axis < dim; ++axis) {
    spans += own.fractional(packing.cell.origin + box[axis] * Vector<dim>::Unit(axis)).cwiseAbs();
  }
  std::array<int, dim> counts{};
  for (int axis = 0; axis < dim; ++axis) {
    const bool repeats =
        packing.cell.periodic[axis] && (sides != Sides::periodic || axis == dim - 1);
    counts[axis] = repeats ? static_cast<int>(std::min(std::ceil(spans[axis] - 1e-9), 1e9)) : 1;
  }
  Specimen<dim> tiled = tile(packing, counts);
  wrap_grains(tiled);
  return tiled;
}

template <int dim>
bool inside_sides(const Vector<dim>& offset, double width, const CutSettings& settings) {
  if (settings.sides == Sides::periodic) return true;
  const Vector<dim - 1> across = offset.template head<dim - 1>();
  const double reach =
      settings.shape == CutShape::box ? across.cwiseAbs().maxCoeff() : across.norm();
  return reach <= width / 2 && across.norm() >= settings.bore_ratio * width / 2;
}

/// Each wall just clears the grains at its end.
template <int dim>
void add_platens(Specimen<dim>& specimen, PlatenKind kind, const Vector<dim>& centre,
                 double height) {
  for (const double side : {-1.0, 1.0}) {
    const double reach = parallel_max(specimen.grains.size(), [&](std::size_t i) {
      const Grain<dim>& grain = specimen.grains[i];
      return side * (grain.position[dim - 1] - centre[dim - 1]) + 1.001 * grain.radius;
    });
    const Vector<dim> outwards = side * Vector<dim>::Unit(dim - 1);
    specimen.platens.push_back({static_cast<int>(specimen.walls.size()),
                                kind == PlatenKind::rough ? reach - height / 2 : 0});
    specimen.walls.push_back({.name = side < 0 ? "lower_platen" : "upper_platen",
                              .point = centre + reach * outwards,
                              .normal = -outwards,
                              .smooth = kind == PlatenKind::smooth});
  }
}

template <int dim>
void add_membrane(Specimen<dim>& specimen, const CutSettings& settings) {
  specimen.cell.periodic.fill(false);
  specimen.membrane = {.pressure = settings.pressure,
                       .probe_radius = settings.probe_radius * sauter_diameter(specimen),
                       .inner_share = settings.inner_share,
                       .hollow = settings.bore_ratio > 0,
                       .horizontal = settings.horizontal};
  wrap_membrane(specimen);
  if (specimen.membrane.hollow &&
      std::ranges::none_of(specimen.membrane.faces, &MembraneFace<dim>::inner)) {
    throw std::invalid_argument(
        "the bore or the wall round it is too thin to line with a membrane: each needs some four "
        "grains across");
  }
}

/// They just clear the grains.
template <int dim>
void add_walls_round(Specimen<dim>& specimen, const CutSettings& settings,
                     const Vector<dim>& centre) {
  const bool round = settings.shape == CutShape::cylinder;
  const double reach = parallel_max(specimen.grains.size(), [&](std::size_t i) {
    const Grain<dim>& grain = specimen.grains[i];
    const Vector<dim - 1> across = (grain.position - centre).template head<dim - 1>();
    return (round ? across.norm() : across.cwiseAbs().maxCoeff()) + grain.radius;
  });
  specimen.cell = {centre.array() - reach, 2 * reach * Tensor<dim>::Identity()};
  add_side_walls(specimen, round ? ContainerShape::cylinder : ContainerShape::box,
                 settings.wall_material, settings.smooth_sides);
}

template <int dim>
void check_cut(const Specimen<dim>& packing, const CutSettings& settings) {
  const Cell<dim>& cell = packing.cell;
  if (settings.sides == Sides::walls) {
    if (settings.platens == PlatenKind::smooth || settings.platens == PlatenKind::frictional)
      return;
    throw std::invalid_argument("side walls need plane platens");
  }
  if (settings.sides == Sides::membrane) {
    if (settings.platens != PlatenKind::none) return;
    throw std::invalid_argument("a membrane needs platens");
  }
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (cell.periodic[axis] && cell.edges(dim - 1, axis) == 0) continue;
    throw std::invalid_argument(fmt::format(
        "periodic sides need a packing with a level, periodic edge along {}", "xyz"[axis]));
  }
}

}  // namespace

template <int dim>
Specimen<dim> cut_specimen(const Specimen<dim>& packing, const CutSettings& settings) {
  if (settings.sides == Sides::periodic && settings.platens == PlatenKind::none) {
    require_testable(packing);
    return packing;
  }
  check_cut(packing, settings);
  // No free grain touches anything beyond a layer as thick as the largest grain.
  const double layer = settings.platens == PlatenKind::rough ? 2 * packing.largest_radius() : 0;
  const Vector<dim> sides = sides_of_cut(packing, settings, layer);
  Specimen<dim> specimen = repeated_to_hold<dim>(
      packing, sides + 2 * layer * Vector<dim>::Unit(dim - 1), settings.sides);
  specimen.walls.clear();
  specimen.wall_contacts.clear();
  specimen.platens.clear();
  specimen.membrane = {};

  const Bounds<dim> room = room_of(specimen);
  const Vector<dim> centre = (room.low + room.high) / 2;
  std::vector<bool> kept(specimen.grains.size());
  for (std::size_t i = 0; i < kept.size(); ++i) {
    Grain<dim>& grain = specimen.grains[i];
    const Vector<dim> offset = grain.position - centre;
    const double beyond = std::abs(offset[dim - 1]) - sides[dim - 1] / 2;
    kept[i] = beyond <= layer && inside_sides(offset, sides[0], settings);
    grain.fixed = beyond > 0;
    grain.velocity.setZero();
    grain.spin.setZero();
  }
  keep_grains(specimen, kept);
  if (specimen.grains.size() < 4 * dim) {
    throw std::invalid_argument(
        fmt::format("the cut holds only {} grains", specimen.grains.size()));
  }
  specimen.cell.periodic[dim - 1] = false;
  add_platens(specimen, settings.platens, centre, sides[dim - 1]);
  if (settings.sides == Sides::membrane) add_membrane(specimen, settings);
  for (Wall<dim>& platen : specimen.walls) platen.material = settings.wall_material;
  if (settings.sides == Sides::walls) add_walls_round(specimen, settings, centre);
  drop_severed_bonds(specimen);
  fit_cell(specimen);
  return specimen;
}

template <int dim>
void bare_sides(Specimen<dim>& specimen, PlatenKind plates) {
  Cell<dim>& cell = specimen.cell;
  if (std::ranges::count(cell.periodic, true) > 0 ||
      (specimen.platens.empty() && !specimen.walls.empty())) {
    throw std::invalid_argument(
        "an unconfined test needs a specimen that stands free, or one that is cut with a membrane");
  }
  if (!specimen.platens.empty() && is_unconfined(specimen)) return;
  for (std::size_t wall = specimen.walls.size(); wall-- > 0;) {
    if (specimen.walls[wall].side) remove_wall(specimen, wall);
  }
  specimen.membrane = {};
  if (specimen.platens.empty()) {
    Vector<dim> low = Vector<dim>::Constant(HUGE_VAL);
    Vector<dim> high = -low;
    for (const Grain<dim>& grain : specimen.grains) {
      low = low.array().min(grain.position.array() - grain.radius);
      high = high.array().max(grain.position.array() + grain.radius);
    }
    // The cell has the specimen's section, which in a cylinder is less than that of its box.
    Vector<dim> sides = high - low;
    if (stands_round(specimen)) sides.template head<dim - 1>() *= std::sqrt(std::numbers::pi / 4);
    cell.origin = low + (high - low - sides) / 2;
    cell.edges = sides.asDiagonal();
    add_platens<dim>(specimen, plates, (low + high) / 2, high[dim - 1] - low[dim - 1]);
    specimen.walls[0].point[dim - 1] = low[dim - 1];
    specimen.walls[1].point[dim - 1] = high[dim - 1];
  }
  const Vector<dim> sides = cell.edges.diagonal();
  for (int shield = 0; shield < 2 * (dim - 1); ++shield) {
    const Vector<dim> inwards = (shield % 2 == 0 ? 1.0 : -1.0) * Vector<dim>::Unit(shield / 2);
    specimen.walls.push_back(
        {.name = fmt::format("shield_{}", shield + 1),
         .point = cell.origin + sides / 2 - inwards * (sides[shield / 2] + sides.maxCoeff()) / 2,
         .normal = inwards,
         .smooth = true});
  }
}

template void bare_sides(Specimen<2>&, PlatenKind);
template void bare_sides(Specimen<3>&, PlatenKind);
template Specimen<2> cut_specimen(const Specimen<2>&, const CutSettings&);
template Specimen<3> cut_specimen(const Specimen<3>&, const CutSettings&);

}  // namespace arenite::dem
