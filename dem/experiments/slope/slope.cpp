#include "dem/experiments/slope/slope.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dem/contact/network.hpp"
#include "dem/experiments/cement/cementing.hpp"
#include "dem/experiments/slope/materials.hpp"
#include "dem/experiments/slope/stepping.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/walls/shapes.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

void set_grip(Interface& interface, const SlopeGrip& grip) {
  if (grip.friction) interface.friction = grip.friction;
  if (grip.rolling_friction) interface.rolling_friction = grip.rolling_friction;
  if (grip.adhesion) interface.adhesion = grip.adhesion;
}

template <int dim>
void add_layers(const SlopeSettings& settings, Specimen<dim>& specimen) {
  const auto first = static_cast<int>(specimen.materials.size());
  // Each top is a line, and a height over it.
  std::vector<std::pair<Profile, double>> tops;
  tops.reserve(settings.layers.size());
  for (const SlopeLayer& layer : settings.layers) {
    const int material = copy_material(specimen, layer.material);
    specimen.materials.back().name += fmt::format(" of layer {}", tops.size() + 1);
    for (int lower = first; lower < material; ++lower)
      set_grip(interface_of(specimen, lower, material), layer.interface);
    if (!layer.top.empty()) {
      tops.emplace_back(Profile(layer.top), 0);
    } else if (tops.empty()) {
      tops.emplace_back(Profile(settings.boundaries.front().line), layer.thickness);
    } else {
      tops.emplace_back(Profile(tops.back().first), tops.back().second + layer.thickness);
    }
  }
  for (Grain<dim>& grain : specimen.grains) {
    const auto top = std::find_if(tops.begin(), tops.end() - 1, [&](const auto& one) {
      return one.first.height_of(in_section<dim>(grain.position)) < one.second;
    });
    grain.material = first + static_cast<int>(top - tops.begin());
    grain.mass = specimen.materials[grain.material].density * specimen.grain_volume(grain.radius);
  }
}

template <int dim>
Vector<2> centre_in_section(const Specimen<dim>& specimen) {
  Vector<2> moment = Vector<2>::Zero();
  for (const Grain<dim>& grain : specimen.grains)
    moment += grain.mass * in_section<dim>(grain.position);
  return moment / specimen.total_mass();
}

template <int dim>
void add_boundaries(const SlopeSettings& settings, Specimen<dim>& specimen) {
  const auto others = static_cast<int>(specimen.materials.size());
  const Vector<dim> centre = from_section<dim>(centre_in_section(specimen));
  for (const SlopeBoundary& boundary : settings.boundaries) {
    Wall<dim> wall = wall_along<dim>(boundary.line, settings.mould.width);
    if (wall.normal[dim - 1] == 0 && wall.normal.dot(centre - wall.point) < 0) wall.normal *= -1;
    wall.name = boundary.name;
    wall.material = static_cast<int>(specimen.materials.size());
    specimen.materials.push_back(Material(specimen.materials[settings.layers.front().material]));
    specimen.materials.back().name = "boundary " + boundary.name;
    for (int other = 0; other < others; ++other) {
      Interface& interface = interface_of(specimen, other, wall.material);
      set_grip(interface,
               {specimen.materials[other].friction, specimen.materials[other].rolling_friction, 0});
      set_grip(interface, boundary.grip);
    }
    specimen.walls.push_back(std::move(wall));
  }
  for (const WallTouch<dim>& touch : find_wall_touches(specimen, 0)) {
    const Grain<dim>& grain = specimen.grains[touch.first];
    if (touch.branch.norm() > 0.8 * grain.radius) continue;
    throw std::invalid_argument(
        fmt::format("the boundary '{}' cuts through the ground near x = {:.4g} m, but must lie "
                    "along its edge",
                    specimen.walls[touch.second].name, grain.position[0]));
  }
}

template <int dim>
double mean_contact_stiffness(const Specimen<dim>& specimen) {
  const Network<dim> network = find_network(specimen);
  double sum = 0;
  for (const auto* contacts : {&network.contacts, &network.wall_contacts}) {
    for (const Contact<dim>& contact : *contacts) sum += contact.normal_stiffness;
  }
  return sum / static_cast<double>(network.contacts.size() + network.wall_contacts.size());
}

/// A brittle bond that holds about what the cement of rigid grains does. It is well damped, or a
/// body of it would ring and hop as it slides.
void add_springs(Cement& cement, double stiffness, double adhesion, double rolling_friction,
                 double diameter) {
  cement.failure = Cement::Failure::load;
  cement.damping_ratio = 0.5;
  cement.tension_stiffness = cement.compression_stiffness = cement.shear_stiffness = stiffness;
  cement.tensile_strength = cement.shear_strength = adhesion * diameter;
  if (rolling_friction == 0) return;
  cement.bending_stiffness = stiffness * diameter * diameter / 16;
  cement.bending_strength = rolling_friction * diameter * cement.tensile_strength;
}

/// Whether nearly all the motion since `before` is that of a few loose grains, which may roll on
/// down a long base.
template <int dim>
bool only_strays_move(const Specimen<dim>& specimen, const std::vector<Grain<dim>>& before) {
  const Periodicity<dim> periodicity(specimen.cell);
  std::vector<double> moves(before.size());
  double mean = 0;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    moves[i] = periodicity.nearest(specimen.grains[i].position - before[i].position).norm();
    mean += moves[i] / static_cast<double>(moves.size());
  }
  const auto moving = std::ranges::count_if(moves, [&](double move) { return move > mean / 10; });
  return 30 * moving < std::ssize(moves);
}

template <int dim>
void cement_layers(const SlopeSettings& settings, std::uint64_t seed, Specimen<dim>& specimen) {
  const double range = settings.cement_range;
  const double usual_stiffness = specimen.is_rigid() ? 0 : mean_contact_stiffness(specimen);
  auto material = static_cast<int>(specimen.materials.size() - settings.boundaries.size() -
                                   settings.layers.size()) -
                  1;
  for (const SlopeLayer& layer : settings.layers) {
    ++material;
    if (layer.cement == 0) continue;
    Cement cement{
        .failure = Cement::Failure::drift, .opening_range = range, .sliding_range = range};
    if (!specimen.is_rigid()) {
      add_springs(cement, layer.cement_stiffness.value_or(usual_stiffness), layer.cement,
                  specimen.materials[material].rolling_friction, specimen.mean_diameter());
    }
    const auto number = static_cast<int>(specimen.cements.size());
    lay_cement({.cement = cement, .adhesion = layer.cement}, seed, specimen);
    std::erase_if(specimen.bonds, [&](const Bond<dim>& bond) {
      return bond.cement == number && (specimen.grains[bond.first].material != material ||
                                       specimen.grains[bond.second].material != material);
    });
  }
  if (specimen.is_rigid()) return;
  const double diameter = specimen.mean_diameter();
  for (Bond<dim>& bond : specimen.bonds) {
    bond.threshold =
        (specimen.grains[bond.first].radius + specimen.grains[bond.second].radius) / diameter;
  }
}

/// Each step of rigid grains leaves a noise of a few times its tolerance, so this judges rest by
/// the means over a leg. `watch` may end the run after each leg.
template <int dim>
void rest_slope(Simulation<dim>& simulation, const RestSettings& rest,
                const std::function<void()>& watch) {
  Specimen<dim>& specimen = simulation.specimen();
  std::vector<Grain<dim>> before;
  Vector<dim> net_force;
  double residual = 0;
  double swing = 0;
  const auto begin_leg = [&](Pace& pace) {
    pace.time_step = slope_time_step(specimen);
    before = specimen.grains;
    net_force.setZero();
    residual = swing = 0;
  };
  const auto average = [&] {
    net_force += simulation.net_force_share() / simulation.leg_strides();
    residual += simulation.sample().residual / simulation.leg_strides();
    swing = std::max(swing, simulation.net_force_share().norm());
    return false;
  };
  double unbalance = 1;
  const auto rests = [&] {
    if (watch) watch();
    const double noise = specimen.is_rigid() ? 3 * specimen.rigid.tolerance : 0;
    unbalance = std::max(residual - noise, net_force.norm());
    if (unbalance < rest.tolerance) return true;
    if (swing < 10 * rest.tolerance && only_strays_move(specimen, before)) return true;
    rest.check_steps(simulation.steps(), unbalance);
    return false;
  };
  simulation.run({.pace = {.to_rest = true},
                  .controls = {{.begin_leg = begin_leg}},
                  .stops = {{.after_stride = average, .after_leg = rests}},
                  .progress = [&] { return std::log(unbalance) / std::log(rest.tolerance); }});
  stop_free_grains(specimen);
}

}  // namespace

template <int dim>
void furnish_slope(const SlopeSettings& settings, Specimen<dim>& specimen) {
  add_layers(settings, specimen);
  add_boundaries(settings, specimen);
  specimen.gravity = -settings.gravity * Vector<dim>::Unit(dim - 1);
  if (specimen.is_rigid()) return;
  specimen.walls.push_back(wall_along<dim>(settings.mould.outline.lid(), settings.mould.width));
  specimen.walls.back().name = "lid of the mould";
  specimen.walls.back().smooth = true;
}

template <int dim>
double settle_slope(Simulation<dim>& simulation, const SlopeSettings& settings,
                    std::uint64_t seed) {
  Specimen<dim>& specimen = simulation.specimen();
  SlopeState state;
  Kept kept = simulation.keep();
  kept.add("released", state.released).add("start_x", state.start_x).add("start_z", state.start_z);
  if (state.released == 0) {
    if (!specimen.is_rigid()) {
      rest_slope(simulation, settings.rest, {});
      remove_wall(specimen, specimen.walls.size() - 1);
    }
    cement_layers(settings, seed, specimen);
    const Vector<2> centre = centre_in_section(specimen);
    state = {.released = 1, .start_x = centre[0], .start_z = centre[1]};
  }
  if (!settings.settles) return 0;
  const double limit = settings.settlement_limit.value_or(
      2 * specimen.mean_diameter() + length_of(settings.mould.outline.floor) / 500);
  rest_slope(simulation, settings.rest, [&] {
    state.settlement =
        (centre_in_section(specimen) - Vector<2>(state.start_x, state.start_z)).norm();
    if (state.settlement <= limit) return;
    throw std::runtime_error(fmt::format(
        "the slope does not stand under its own weight: its centre has moved {:.3g} m. Make it "
        "stronger, or raise settlement_limit, or set settle = false to follow its fall in a later "
        "stage",
        state.settlement));
  });
  return state.settlement;
}

template void furnish_slope(const SlopeSettings&, Specimen<2>&);
template void furnish_slope(const SlopeSettings&, Specimen<3>&);
template double settle_slope(Simulation<2>&, const SlopeSettings&, std::uint64_t);
template double settle_slope(Simulation<3>&, const SlopeSettings&, std::uint64_t);

}  // namespace arenite::dem
