#include "dem/experiments/container/lifting.hpp"

#include "dem/experiments/container/container.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

/// Takes away the grains that `goes` picks, and returns their mass.
template <int dim, class Goes>
double take_grains_away(Specimen<dim>& specimen, const Goes& goes) {
  std::vector<bool> kept(specimen.grains.size());
  double mass = 0;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    kept[i] = specimen.grains[i].fixed || !goes(specimen.grains[i]);
    if (!kept[i]) mass += specimen.grains[i].mass;
  }
  if (mass > 0) keep_grains(specimen, kept);
  return mass;
}

template <int dim>
void set_cell_to(const Bounds<dim>& box, Specimen<dim>& specimen) {
  specimen.cell.origin = box.low;
  specimen.cell.edges = (box.high - box.low).asDiagonal();
}

/// s in which a grain falls through the first height.
template <int dim>
double fall_time(const Specimen<dim>& specimen, const LiftingState& own) {
  return std::sqrt(2 * own.first_height / specimen.gravity.norm());
}

/// Endless sides are cut off at the floor and above the grains. Each keeps its contacts.
template <int dim>
void make_tube(Specimen<dim>& specimen, const LiftingState& own, double speed) {
  const Section<dim> section = section_of(specimen);
  const Vector<dim> up = Vector<dim>::Unit(dim - 1);
  const double length = own.first_height + 4 * specimen.largest_radius();
  for (Wall<dim>& wall : specimen.walls) {
    stop_wall(wall);
    wall.control = WallControl::none;
    wall.advance = 0;
    if (!wall.side) continue;
    wall.velocity = speed * up;
    wall.radial = false;
    if (!is_endless(wall)) continue;
    if (wall.shape == WallShape::cylinder) {
      wall.point = own.foot<dim>();
      wall.normal = up;
      wall.length = length;
      continue;
    }
    wall.point = own.foot<dim>() + wall.normal.dot(wall.point - own.foot<dim>()) * wall.normal +
                 length / 2 * up;
    Eigen::Matrix<double, dim, dim - 1> sides;
    if constexpr (dim == 3) {
      const int along = std::abs(wall.normal[0]) > 0.5 ? 1 : 0;
      sides.col(1) = (section.high - section.low)[along] * Vector<dim>::Unit(along);
    }
    sides.col(0) = length * up;
    wall.shape = WallShape::facets;
    wall.facets = plate_facets<dim>(sides);
    wall.orientation.setIdentity();
    wall.tree.reset();
  }
}

/// It goes by the shape and not by the kinetic energy, as a block of soft grains rings for long.
template <int dim>
void watch_shape(const Specimen<dim>& specimen, LiftingState& own) {
  const Vector<2> sums =
      ordered_sum<Vector<2>>(specimen.grains.size(), Vector<2>::Zero(), [&](std::size_t i) {
        const Vector<dim> offset = specimen.grains[i].position - own.foot<dim>();
        return Vector<2>(specimen.grains[i].mass *
                         Vector<2>(offset[dim - 1], offset.template head<dim - 1>().norm()));
      });
  const Vector<2> means = sums / specimen.total_mass();
  if ((means - Vector<2>(own.mean_height, own.mean_reach)).norm() >
      0.005 * specimen.mean_diameter()) {
    own.mean_height = means[0];
    own.mean_reach = means[1];
    own.last_stir = specimen.time;
  }
  own.at_rest = specimen.time - own.last_stir > 2 * fall_time(specimen, own) ? 1 : 0;
}

/// Spheres roll a long way, and a floor may have an edge.
template <int dim>
void clear_table(Specimen<dim>& specimen, LiftingState& own) {
  const double depth = 4 * specimen.largest_radius();
  own.lost_mass += take_grains_away(specimen, [&](const Grain<dim>& grain) {
    const Vector<dim> offset = grain.position - own.foot<dim>();
    return offset.template head<dim - 1>().norm() > own.table_radius || offset[dim - 1] < -depth;
  });
}

template <int dim>
void end_lift_if_clear(Specimen<dim>& specimen, LiftingState& own, double speed) {
  const double rise = speed * (specimen.time - own.start_time);
  const double top = height_over(own.floor, specimen);
  if (rise < std::min(top, 1.5 * own.first_height)) return;
  own.carried_mass = take_grains_away(specimen, [&](const Grain<dim>& grain) {
    return grain.position[dim - 1] > own.floor + own.first_height && top > rise;
  });
  for (std::size_t wall = specimen.walls.size(); wall-- > 0;) {
    if (specimen.walls[wall].side) remove_wall(specimen, wall);
  }
  own.lifted = 1;
  own.lift_time = specimen.time - own.start_time;
  own.last_stir = specimen.time;
}

}  // namespace

void LiftingState::keep(Kept& kept) {
  kept.add("floor", floor).add("axis_x", axis_x).add("axis_y", axis_y);
  kept.add("tube_radius", tube_radius).add("table_radius", table_radius);
  kept.add("first_height", first_height).add("first_mass", first_mass);
  kept.add("start_time", start_time).add("lifted", lifted).add("lift_time", lift_time);
  kept.add("lost_mass", lost_mass).add("carried_mass", carried_mass).add("at_rest", at_rest);
  kept.add("last_stir", last_stir).add("mean_height", mean_height).add("mean_reach", mean_reach);
}

template <int dim>
double height_over(double floor, const Specimen<dim>& specimen) {
  return parallel_max(specimen.grains.size(), [&](std::size_t i) {
    return specimen.grains[i].position[dim - 1] + specimen.grains[i].radius - floor;
  });
}

template <int dim>
LiftingState start_lift(Specimen<dim>& specimen, const LiftingSettings& settings) {
  if (std::ranges::count(specimen.cell.periodic, true) > 0 || !adopt_walls(specimen)) {
    throw std::invalid_argument(
        "the grains must lie on a level floor with upright walls all round: use `fill` with "
        "container = \"cylinder\" or \"box\"");
  }
  if (!specimen.platens.empty())
    throw std::invalid_argument("the container has a lid: remove it with a `remove_wall` stage");
  if (!(specimen.gravity[dim - 1] < 0)) throw std::invalid_argument("gravity must point downwards");
  const Section<dim> section = section_of(specimen);
  LiftingState own;
  own.floor = specimen.walls[level_wall(specimen, 1).value()].point[dim - 1];
  own.axis_x = (section.low[0] + section.high[0]) / 2;
  own.axis_y = (section.low[dim - 2] + section.high[dim - 2]) / 2;
  own.tube_radius = (section.high - section.low).minCoeff() / 2;
  own.first_height = height_over(own.floor, specimen);
  own.first_mass = specimen.total_mass();
  own.start_time = specimen.time;
  const double corner = section.round ? own.tube_radius : (section.high - section.low).norm() / 2;
  own.table_radius =
      settings.table_radius > 0 ? settings.table_radius : 2 * corner + 5 * own.first_height;
  if (own.table_radius < corner)
    throw std::invalid_argument("table_radius lies inside the container");
  make_tube(specimen, own, settings.speed);
  Bounds<dim> table{own.foot<dim>().array() - own.table_radius,
                    own.foot<dim>().array() + own.table_radius};
  table.low[dim - 1] = own.floor;
  table.high[dim - 1] = own.floor + own.first_height;
  set_cell_to(table, specimen);
  return own;
}

template <int dim>
void lift(Simulation<dim>& simulation, const LiftingSettings& settings, LiftingState& state,
          const std::vector<Observer>& observers) {
  Specimen<dim>& specimen = simulation.specimen();
  const auto clear = [&] {
    clear_table(specimen, state);
    if (state.lifted == 0) end_lift_if_clear(specimen, state, settings.speed);
    if (!specimen.grains.empty()) return;
    throw std::runtime_error(
        state.carried_mass > 0
            ? "all grains stuck in the tube: fill it with smooth_sides = true, or make it wider"
            : "all grains have left the table");
  };
  const auto stands = [&] {
    if (state.lifted == 0) return false;
    watch_shape(specimen, state);
    const double longest =
        settings.longest_wait > 0 ? settings.longest_wait : 50 * fall_time(specimen, state);
    return state.at_rest != 0 || specimen.time - state.start_time - state.lift_time >= longest;
  };
  const auto progress = [&] {
    const double rise = settings.speed * (specimen.time - state.start_time);
    return 0.9 * std::clamp(rise / height_over(state.floor, specimen), state.lifted, 1.0);
  };
  simulation.run({.stops = {{.after_leg = stands}},
                  .observers = observers,
                  .edits = {{.after_leg = clear, .keep = [&](Kept& kept) { state.keep(kept); }}},
                  .progress = progress});
  Bounds<dim> box;
  for (const Grain<dim>& grain : specimen.grains) {
    box.add(grain.position.array() - grain.radius);
    box.add(grain.position.array() + grain.radius);
  }
  set_cell_to(box, specimen);
}

template double height_over(double, const Specimen<2>&);
template double height_over(double, const Specimen<3>&);
template LiftingState start_lift(Specimen<2>&, const LiftingSettings&);
template LiftingState start_lift(Specimen<3>&, const LiftingSettings&);
template void lift(Simulation<2>&, const LiftingSettings&, LiftingState&,
                   const std::vector<Observer>&);
template void lift(Simulation<3>&, const LiftingSettings&, LiftingState&,
                   const std::vector<Observer>&);

}  // namespace arenite::dem
