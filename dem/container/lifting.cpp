#include "dem/container/lifting.hpp"

#include "dem/container/container.hpp"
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

}  // namespace

template <int dim>
Vector<dim> Lifting<dim>::foot() const {
  Vector<dim> point;
  point[0] = state().axis_x;
  point[1] = state().axis_y;
  point[dim - 1] = state().floor;
  return point;
}

template <int dim>
double Lifting<dim>::height(const Specimen<dim>& specimen) const {
  return parallel_max(specimen.grains.size(), [&](std::size_t i) {
    return specimen.grains[i].position[dim - 1] + specimen.grains[i].radius - state().floor;
  });
}

template <int dim>
double Lifting<dim>::fall_time(const Specimen<dim>& specimen) const {
  return std::sqrt(2 * state().first_height / specimen.gravity.norm());
}

template <int dim>
void Lifting<dim>::start(Specimen<dim>& specimen) {
  if (std::ranges::count(specimen.cell.periodic, true) > 0 || !adopt_walls(specimen)) {
    throw std::invalid_argument(
        "the grains must lie on a level floor with upright walls all round: use `fill` with "
        "container = \"cylinder\" or \"box\"");
  }
  if (!specimen.platens.empty())
    throw std::invalid_argument("the container has a lid: remove it with a `remove_wall` stage");
  if (!(specimen.gravity[dim - 1] < 0)) throw std::invalid_argument("gravity must point downwards");
  const Section<dim> section = section_of(specimen);
  LiftingState& own = this->state_;
  own.floor = specimen.walls[level_wall(specimen, 1).value()].point[dim - 1];
  own.axis_x = (section.low[0] + section.high[0]) / 2;
  own.axis_y = (section.low[dim - 2] + section.high[dim - 2]) / 2;
  own.tube_radius = (section.high - section.low).minCoeff() / 2;
  own.first_height = height(specimen);
  own.first_mass = specimen.total_mass();
  own.start_time = specimen.time;
  const double corner = section.round ? own.tube_radius : (section.high - section.low).norm() / 2;
  own.table_radius =
      settings_.table_radius > 0 ? settings_.table_radius : 2 * corner + 5 * own.first_height;
  if (own.table_radius < corner)
    throw std::invalid_argument("table_radius lies inside the container");
  make_tube(specimen);
  Bounds<dim> table{foot().array() - own.table_radius, foot().array() + own.table_radius};
  table.low[dim - 1] = own.floor;
  table.high[dim - 1] = own.floor + own.first_height;
  set_cell_to(table, specimen);
}

/// Endless sides are cut off at the floor and above the grains. Each keeps its contacts.
template <int dim>
void Lifting<dim>::make_tube(Specimen<dim>& specimen) const {
  const Section<dim> section = section_of(specimen);
  const Vector<dim> up = Vector<dim>::Unit(dim - 1);
  const double length = state().first_height + 4 * specimen.largest_radius();
  for (Wall<dim>& wall : specimen.walls) {
    stop_wall(wall);
    wall.control = WallControl::none;
    wall.advance = 0;
    if (!wall.side) continue;
    wall.velocity = settings_.speed * up;
    wall.radial = false;
    if (!is_endless(wall)) continue;
    if (wall.shape == WallShape::cylinder) {
      wall.point = foot();
      wall.normal = up;
      wall.length = length;
      continue;
    }
    wall.point = foot() + wall.normal.dot(wall.point - foot()) * wall.normal + length / 2 * up;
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
void Lifting<dim>::watch_for_rest(const Specimen<dim>& specimen) {
  LiftingState& own = this->state_;
  const Vector<2> sums =
      ordered_sum<Vector<2>>(specimen.grains.size(), Vector<2>::Zero(), [&](std::size_t i) {
        const Vector<dim> offset = specimen.grains[i].position - foot();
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
  own.at_rest = specimen.time - own.last_stir > 2 * fall_time(specimen) ? 1 : 0;
}

/// Spheres roll a long way, and a floor may have an edge.
template <int dim>
void Lifting<dim>::clear_table(Specimen<dim>& specimen) {
  const double depth = 4 * specimen.largest_radius();
  this->state_.lost_mass += take_grains_away(specimen, [&](const Grain<dim>& grain) {
    const Vector<dim> offset = grain.position - foot();
    return offset.template head<dim - 1>().norm() > state().table_radius ||
           offset[dim - 1] < -depth;
  });
}

template <int dim>
void Lifting<dim>::end_lift_if_clear(Specimen<dim>& specimen) {
  LiftingState& own = this->state_;
  const double lift = settings_.speed * (specimen.time - own.start_time);
  const double top = height(specimen);
  progress_ = 0.9 * std::min(lift / top, 1.0);
  if (lift < std::min(top, 1.5 * own.first_height)) return;
  own.carried_mass = take_grains_away(specimen, [&](const Grain<dim>& grain) {
    return grain.position[dim - 1] > own.floor + own.first_height && top > lift;
  });
  for (std::size_t wall = specimen.walls.size(); wall-- > 0;) {
    if (specimen.walls[wall].side) remove_wall(specimen, wall);
  }
  own.lifted = 1;
  own.lift_time = specimen.time - own.start_time;
  own.last_stir = specimen.time;
}

template <int dim>
bool Lifting<dim>::advance(Specimen<dim>& specimen) {
  LiftingState& own = this->state_;
  const int strides = this->mover_->begin_leg(specimen, {}).strides;
  for (int stride = 0; stride < strides; ++stride) this->mover_->stride();
  this->mover_->end_leg();
  clear_table(specimen);
  if (own.lifted == 0) end_lift_if_clear(specimen);
  if (specimen.grains.empty()) {
    throw std::runtime_error(
        own.carried_mass > 0
            ? "all grains stuck in the tube: fill it with smooth_sides = true, or make it wider"
            : "all grains have left the table");
  }
  if (own.lifted == 0) return false;
  progress_ = 0.9;
  const double fall = fall_time(specimen);
  watch_for_rest(specimen);
  const double waited = specimen.time - own.start_time - own.lift_time;
  if (own.at_rest == 0 &&
      waited < (settings_.longest_wait > 0 ? settings_.longest_wait : 50 * fall))
    return false;
  Bounds<dim> box;
  for (const Grain<dim>& grain : specimen.grains) {
    box.add(grain.position.array() - grain.radius);
    box.add(grain.position.array() + grain.radius);
  }
  set_cell_to(box, specimen);
  return true;
}

template class Lifting<2>;
template class Lifting<3>;

}  // namespace arenite::dem
