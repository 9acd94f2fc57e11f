#include "dem/step/wall_step.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "dem/step/kernel.hpp"
#include "dem/walls/bearing.hpp"
#include "dem/walls/escape.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

/// m/s at which a wall that does not find its force may advance. A wall without mass would shoot a
/// loose grain away with all of it. At this speed an impact goes about as deep as the load will
/// press, and the time step is safe for that.
template <int dim>
double gentle_speed(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  const double diameter = specimen.mean_diameter();
  const double force = 2 * bearing_of(specimen, wall).stress * diameter *
                       (dim == 2 ? specimen.thickness() : diameter);
  const PairLaw law = LawTable(specimen.materials, specimen.interfaces)
                          .on_wall(specimen.grains.front().material, wall.material, wall.smooth);
  const double mass = specimen.total_mass() / static_cast<double>(specimen.grains.size());
  double driven = parallel_max(specimen.grains.size(), [&](std::size_t i) {
    return specimen.grains[i].fixed ? specimen.grains[i].velocity.norm() : 0;
  });
  for (const Wall<dim>& other : specimen.walls)
    driven = std::max(driven, driven_speed(specimen, other));
  return 2 * (std::sqrt(force * law.overlap_under(force, diameter / 2) / mass) + driven);
}

/// Adds sign × the push and, if wanted, the torque of the loads that a wall's grains have so far.
template <int dim>
void add_row_loads(const Wall<dim>& wall, const Cell<dim>& cell, const Block<dim>& block,
                   const double* loads, double sign, bool with_torque, WallPairs<dim>& pairs) {
  double push = 0;
  for (std::size_t k = 0; k < pairs.groups.size(); ++k) {
    const WallGroup& group = pairs.groups[k];
    const double* load = loads + std::size_t{group.row} * Row<dim>::load_size;
    const Vector<dim> force = row_values<dim>(load);
    push += force.dot(wall.radial ? pairs.pushes[k] : wall.normal);
    if (!with_torque) continue;
    if (!pairs.belts.empty()) pairs.load.belt_power += sign * force.dot(pairs.belts[k]);
    const double* grain = block.rows.at(group.row);
    const Vector<dim> offset =
        pairs.pieces[group.first_piece].offset(row_values<dim>(grain), wall, cell);
    pairs.load.torque += sign * (moment_of<dim>(offset, force) +
                                 grain[Row<dim>::radius] * row_values<Row<dim>::spins>(load + dim));
  }
  pairs.load.push += sign * push;
}

}  // namespace

template <int dim>
WallStep<dim>::WallStep(Specimen<dim>& specimen)
    : specimen_(specimen),
      states_(specimen.walls.size()),
      largest_move_(0.002 * specimen.mean_diameter()),
      stresses_(specimen) {
  index_walls(specimen);
  for (std::size_t w = 0; w < states_.size() && !specimen.grains.empty(); ++w) {
    const Wall<dim>& wall = specimen.walls[w];
    if (wall.shape != WallShape::plane) {
      states_[w].extent = wall_bounds(wall, specimen.cell).farthest_from(wall.point);
      if (std::isinf(least_radius_)) {
        least_radius_ = 1 / parallel_max(specimen.grains.size(), [&](std::size_t i) {
                          return 1 / specimen.grains[i].radius;
                        });
      }
    }
    if (wall.control == WallControl::none) continue;
    states_[w].gentle_speed =
        std::isinf(wall.largest_speed) ? gentle_speed(specimen, wall) : wall.largest_speed;
  }
}

/// Only the state at rest counts when minimising, and that is the same under every control.
template <int dim>
bool WallStep<dim>::is_searched(const Wall<dim>& wall) const {
  return wall.control == WallControl::force ||
         (wall.control != WallControl::none && input_.minimising);
}

/// As for the grains, it is the velocity that brought the wall here.
template <int dim>
WallFlow<dim> WallStep<dim>::flow_of(const Wall<dim>& wall) const {
  WallFlow<dim> flow{input_.minimising ? steady_velocity(wall)
                                       : wall_velocity(wall, input_.time - input_.time_step / 2)};
  for (int axis = 0; axis < dim; ++axis) {
    flow.gradient.col(axis) = velocity_of<dim>(wall.spin, Vector<dim>::Unit(axis));
  }
  // Only the point of a wall that ends follows the cell.
  if (wall.shape != WallShape::plane)
    flow.gradient -= Eigen::Map<const Tensor<dim>>(input_.velocity_gradient.data()).transpose();
  flow.uniform = !wall.radial && flow.gradient.isZero(0);
  if (wall.belt.isZero(0) || input_.minimising) return flow;
  flow.adds_belt = wall.shape != WallShape::plane;
  if (!flow.adds_belt) flow.velocity += belt_velocity(wall, wall.normal);
  return flow;
}

template <int dim>
void WallStep<dim>::set_advance(std::size_t number, double advance) {
  Wall<dim>& wall = specimen_.walls[number];
  push_wall(wall, input_.time_step * (advance - wall.advance));
  wall.advance = advance;
  states_[number].flow = flow_of(wall);
}

template <int dim>
void WallStep<dim>::begin_step(const StepInput<dim>& input) {
  constexpr double tolerance = 1e-8;
  if (states_.empty()) return;
  input_ = input;
  for (std::size_t w = 0; w < states_.size(); ++w) {
    const Wall<dim>& wall = specimen_.walls[w];
    State& state = states_[w];
    state.flow = flow_of(wall);
    if (!is_searched(wall)) continue;
    const double force = pressing_force(wall, specimen_.gravity);
    const double most =
        force > 0 ? std::min(wall.largest_speed, largest_move_ / input.time_step) : 0;
    state.search = {wall.advance, -most, std::min(most, state.gentle_speed), tolerance * force};
    set_advance(w, state.search.speed());
    searching_ = true;
  }
}

template <int dim>
void WallStep<dim>::add_forces(Block<dim>& block, WallPairs<dim>& pairs,
                               const StepInput<dim>& input, double* loads) const {
  const Wall<dim>& wall = specimen_.walls[pairs.wall];

  for (std::uint32_t k = pairs.first_segment; k < pairs.end_segment; ++k) {
    row_values<Row<dim>::spins>(block.segments[k].wall_spin.data()) = wall.spin;
    add_pair_forces(block, block.segments[k], input, loads);
  }
}

template <int dim>
void WallStep<dim>::try_block(Block<dim>& block, std::vector<WallPairs<dim>>& walls,
                              double* loads) const {
  using Sums = ContactSums<dim>;
  thread_local std::vector<AlignedVector<double>> histories;
  thread_local std::vector<WallSlot<dim>> slots;
  for (WallPairs<dim>& pairs : walls) {
    const SpeedSearch& search = states_[pairs.wall].search;
    if (search.done()) continue;
    const Wall<dim>& wall = specimen_.walls[pairs.wall];
    const auto segments =
        std::span(block.segments).first(pairs.end_segment).subspan(pairs.first_segment);
    histories.resize(std::max(histories.size(), segments.size()));
    for (std::size_t k = 0; k < segments.size(); ++k) histories[k] = segments[k].history;
    const bool slots_change = pairs.pieces.size() > pairs.groups.size();
    if (slots_change) slots = pairs.slots;

    StepInput<dim> input = input_;
    input.measure = Measure::stress;
    pairs.load = {};
    place_wall_ghosts(wall, states_[pairs.wall].flow, specimen_.cell, block, pairs);
    add_forces(block, pairs, input, loads);
    add_row_loads(wall, specimen_.cell, block, loads, 1, false, pairs);
    for (const Segment<dim>& segment : segments) {
      const double normal_share =
          segment.law.normal / (segment.law.normal + segment.law.tangential);
      pairs.load.slope += (input.time_step * normal_share * segment.sums[Sums::stiffness_moment] +
                           segment.sums[Sums::dashpot_moment]) /
                          pairs.mean_radius_square;
    }

    for (const WallGroup& group : pairs.groups)
      std::fill_n(loads + std::size_t{group.row} * Row<dim>::load_size, Row<dim>::load_size, 0.0);
    for (std::size_t k = 0; k < segments.size(); ++k) segments[k].history = histories[k];
    if (slots_change) pairs.slots = slots;
  }
}

template <int dim>
void WallStep<dim>::sum_loads(const Layout<dim>& layout) {
  if (states_.empty()) return;
  for (State& state : states_) state.load = {};
  for (const std::vector<WallPairs<dim>>& walls : layout.walls) {
    for (const WallPairs<dim>& pairs : walls) {
      WallLoad<dim>& load = states_[pairs.wall].load;
      load.push += pairs.load.push;
      load.torque += pairs.load.torque;
      load.slope += pairs.load.slope;
      load.belt_power += pairs.load.belt_power;
      load.least_gap = std::min(load.least_gap, pairs.load.least_gap);
      if (!pairs.pierced_grain || is_pierced()) continue;
      pierced_ = fmt::format("grain {} is being pushed through the wall '{}'",
                             *pairs.pierced_grain + 1, specimen_.walls[pairs.wall].name);
    }
  }
}

template <int dim>
void WallStep<dim>::refine(const Layout<dim>& layout) {
  sum_loads(layout);
  searching_ = false;
  for (std::size_t w = 0; w < states_.size(); ++w) {
    const Wall<dim>& wall = specimen_.walls[w];
    State& state = states_[w];
    if (state.search.done()) continue;
    const double force = pressing_force(wall, specimen_.gravity);
    // A wall that touches nothing may also close half of its gap.
    if (state.search.trials() == 0 && state.load.least_gap > 0 && force > 0 &&
        std::isinf(wall.largest_speed)) {
      const double room = largest_move_ - state.gentle_speed * input_.time_step;
      state.search.raise_limit(std::max(std::min(state.load.least_gap / 2, room), 0.0) /
                               input_.time_step);
    }
    state.search.take(state.load.push - force, state.load.slope);
    set_advance(w, state.search.speed());
    searching_ = searching_ || !state.search.done();
  }
}

template <int dim>
void WallStep<dim>::press_block(Block<dim>& block, std::vector<WallPairs<dim>>& walls,
                                double* loads) const {
  const bool everything = input_.measure == Measure::everything;
  for (WallPairs<dim>& pairs : walls) {
    const Wall<dim>& wall = specimen_.walls[pairs.wall];
    const bool measured = everything || wall.control != WallControl::none;
    pairs.load = {};
    place_wall_ghosts(wall, states_[pairs.wall].flow, specimen_.cell, block, pairs);
    // What the wall adds to the loads is what it really applies.
    if (measured) add_row_loads(wall, specimen_.cell, block, loads, -1, everything, pairs);
    add_forces(block, pairs, input_, loads);
    if (measured) add_row_loads(wall, specimen_.cell, block, loads, 1, everything, pairs);
  }
}

template <int dim>
void WallStep<dim>::gather(const Layout<dim>& layout) {
  sum_loads(layout);
  for (std::size_t w = 0; w < states_.size(); ++w) {
    const Wall<dim>& wall = specimen_.walls[w];
    if (wall.control == WallControl::none) continue;
    const double error = states_[w].load.push - pressing_force(wall, specimen_.gravity);
    states_[w].worst_error = std::max(states_[w].worst_error, std::abs(error));
  }
}

template <int dim>
void WallStep<dim>::move_walls() {
  if (states_.empty()) return;
  shell_move_ = 0;
  const double step = input_.time_step;
  const Tensor<dim> strain = Eigen::Map<const Tensor<dim>>(input_.step_strain.data()).transpose();
  for (std::size_t w = 0; w < states_.size(); ++w) {
    Wall<dim>& wall = specimen_.walls[w];
    const double push = states_[w].load.push;
    if (wall.control == WallControl::weight && !is_searched(wall)) {
      const double kick = step * (pressing_force(wall, specimen_.gravity) - push) / wall.mass;
      wall.advance = std::clamp(wall.advance + kick, -wall.largest_speed, wall.largest_speed);
    }
    if (wall.control == WallControl::pid && !is_searched(wall)) steer_by_pid(wall, push, step);
    wall.point += strain * (wall.point - specimen_.cell.origin);
    const Vector<dim> start = wall.point;
    move_wall(wall, input_.time, step, !input_.minimising);
    if (wall.shape == WallShape::plane) continue;
    const double about_point =
        wall.spin.norm() * states_[w].extent + (wall.radial ? std::abs(wall.advance) : 0);
    shell_move_ = std::max(shell_move_, (wall.point - start).norm() + step * about_point);
  }
  stresses_.follow(specimen_, false);
}

template <int dim>
void WallStep<dim>::check_no_leap(double grain_move) const {
  const auto leap = find_leap(specimen_, input_.time_step, grain_move + shell_move_);
  if (!leap) return;
  throw std::runtime_error(fmt::format(
      "at {:.6g} s, grain {} has passed through the wall '{}' within one step of {:.3g} s. Leave "
      "time_step out; if it is left out, the grains are too soft for this speed",
      specimen_.time, leap->first + 1, specimen_.walls[leap->second].name, input_.time_step));
}

template <int dim>
double WallStep<dim>::power(std::size_t number, const Vector<dim>& force) const {
  const Wall<dim>& wall = specimen_.walls[number];
  const State& state = states_[number];
  return force.dot(state.flow.velocity) + state.load.torque.dot(wall.spin) +
         (wall.radial ? state.load.push * wall.advance : 0) + state.load.belt_power;
}

template <int dim>
void WallStep<dim>::add_to(Sample<dim>& sample) {
  for (State& state : states_) {
    sample.wall_torques.push_back(state.load.torque);
    sample.wall_pushes.push_back(state.load.push);
    sample.wall_force_errors.push_back(std::exchange(state.worst_error, 0));
  }
}

template class WallStep<2>;
template class WallStep<3>;

}  // namespace arenite::dem
