#include <boost/mpl/list.hpp>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "dem/contact/network.hpp"
#include "dem/experiments/cement/cementing.hpp"
#include "dem/experiments/packing/deposition.hpp"
#include "dem/simulation/evolution.hpp"
#include "dem/step/stepper.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

using RigidDimensions =
    boost::mpl::list<std::integral_constant<int, 2>, std::integral_constant<int, 3>>;
namespace unit = boost::test_tools;

constexpr double fall = 9.81;
constexpr double pebble = 0.01;  ///< m, radius

/// Discs in 2D, spheres in 3D.
template <int dim>
dem::Specimen<dim> rigid_space(double friction = 0, double rolling_friction = 0,
                               double restitution = 0) {
  dem::Specimen<dim> specimen = open_space<dim>({.law = dem::ContactLaw::rigid,
                                                 .density = 2600,
                                                 .friction = friction,
                                                 .rolling_friction = rolling_friction,
                                                 .restitution = restitution});
  specimen.disc_length = dim == 2 ? 0.1 : 0;
  specimen.rigid.tolerance = 1e-6;
  return specimen;
}

template <int dim>
dem::Vector<dim> in_plane(double x, double up) {
  return x * dem::Vector<dim>::Unit(0) + up * dem::Vector<dim>::Unit(dim - 1);
}

template <int dim>
std::unique_ptr<dem::Simulation<dim>> evolve_rigid(
    dem::Specimen<dim>& specimen, double duration,
    const std::vector<dem::AppliedForce<dim>>& forces = {}) {
  auto simulation = std::make_unique<dem::Simulation<dim>>(specimen);
  dem::evolve(*simulation, {.duration = duration, .forces = forces});
  return simulation;
}

/// Two grains side by side, the first of them fixed.
template <int dim>
dem::Specimen<dim> rigid_pair(double gap, double friction = 0, double rolling_friction = 0) {
  dem::Specimen<dim> specimen = rigid_space<dim>(friction, rolling_friction);
  add_grain<dim>(specimen, in_plane<dim>(0, 0), pebble).fixed = true;
  add_grain<dim>(specimen, in_plane<dim>(2 * pebble + gap, 0), pebble);
  return specimen;
}

template <int dim>
std::size_t cement_rigidly(dem::Specimen<dim>& specimen, double adhesion) {
  return dem::lay_cement({.cement = {.failure = dem::Cement::Failure::drift,
                                     .opening_range = 0.02,
                                     .sliding_range = 0.02},
                          .adhesion = adhesion},
                         1, specimen);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(rigid_contacts)

BOOST_AUTO_TEST_CASE_TEMPLATE(each_contact_of_a_column_carries_the_weight_above_it, Dimension,
                              RigidDimensions) {
  constexpr int dim = Dimension::value;
  dem::Specimen<dim> specimen = rigid_space<dim>(0.5);
  specimen.walls = {{.name = "floor"}};
  specimen.gravity = in_plane<dim>(0, -fall);
  double top = 0;
  for (int i = 0; i < 12; ++i) {
    const double radius = pebble * (1 + i % 3 / 2.0);
    add_grain<dim>(specimen, in_plane<dim>(0, top + radius), radius);
    top += 2 * radius;
  }
  const auto evolution = evolve_rigid(specimen, 0.05);
  const dem::Network<dim> network = dem::find_network(specimen);
  BOOST_TEST_REQUIRE(network.contacts.size() == 11U);
  double weight = specimen.total_mass() * fall;
  BOOST_TEST(network.wall_contacts.at(0).normal_force == weight, unit::tolerance(1e-4));
  for (const dem::Contact<dim>& contact : network.contacts) {
    weight -= specimen.grains[contact.first].mass * fall;
    BOOST_TEST(contact.normal_force == weight, unit::tolerance(1e-4));
  }
  BOOST_TEST(evolution->state().extremes.overlap < 1e-6 * pebble);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_grain_on_a_slope_holds_rolls_or_slides, Dimension,
                              RigidDimensions) {
  constexpr int dim = Dimension::value;
  constexpr double duration = 0.1;
  const double along = fall * std::sin(0.4);
  const double across = fall * std::cos(0.4);
  const double inertia = dim == 2 ? 0.5 : 0.4;
  struct Slope {
    double friction, rolling_friction, acceleration, rim_acceleration;
  };
  const double rolling = (along - 0.1 * across) / (1 + inertia);
  for (const Slope& slope : {Slope{0.6, 0.5, 0, 0}, Slope{0.6, 0.1, rolling, rolling},
                             Slope{0.6, 0, along / (1 + inertia), along / (1 + inertia)},
                             Slope{0.2, 0.5, along - 0.2 * across, 0},
                             Slope{0.08, 0.03, along - 0.08 * across, 0.05 * across / inertia}}) {
    dem::Specimen<dim> specimen = rigid_space<dim>(slope.friction, slope.rolling_friction);
    specimen.walls = {{.name = "floor"}};
    specimen.gravity = in_plane<dim>(0, -across);
    // In 3D the slope falls along no axis.
    const dem::Vector<dim - 1> downhill = dem::Vector<dim - 1>::LinSpaced(1, 2).normalized();
    specimen.gravity.template head<dim - 1>() = along * downhill;
    const dem::Grain<dim>& grain = add_grain<dim>(specimen, in_plane<dim>(0, pebble), pebble);
    const double error = evolve_rigid(specimen, duration)->energy_error();
    if (slope.acceleration > 0) BOOST_TEST(error < 1e-9);
    BOOST_TEST((grain.velocity.template head<dim - 1>() / duration - slope.acceleration * downhill)
                   .norm() < 1e-5);
    BOOST_TEST(std::abs(grain.spin.norm() * pebble / duration - slope.rim_acceleration) < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(an_impact_follows_newtons_rule, Dimension, RigidDimensions) {
  constexpr int dim = Dimension::value;
  for (const double restitution : {0.0, 0.3, 1.0}) {
    dem::Specimen<dim> specimen = rigid_space<dim>(0.5, 0, restitution);
    add_grain<dim>(specimen, in_plane<dim>(0, 0), pebble).velocity = in_plane<dim>(2, 0);
    add_grain<dim>(specimen, in_plane<dim>(0.05, 0), 2 * pebble).velocity = in_plane<dim>(-1, 0);
    const auto& grains = specimen.grains;
    const double momentum = 2 * grains[0].mass - grains[1].mass;
    BOOST_TEST(evolve_rigid(specimen, 0.02)->state().extremes.overlap < 1e-6 * pebble);
    BOOST_TEST(std::abs(grains[1].velocity[0] - grains[0].velocity[0] - 3 * restitution) < 1e-5);
    BOOST_TEST(
        grains[0].mass * grains[0].velocity[0] + grains[1].mass * grains[1].velocity[0] == momentum,
        unit::tolerance(1e-13));
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(an_oblique_impact_slides_throughout_or_ends_rolling, Dimension,
                              RigidDimensions) {
  constexpr int dim = Dimension::value;
  for (const double speed : {4.0, 0.3}) {
    dem::Specimen<dim> specimen = rigid_space<dim>(0.2, 0, 0.8);
    specimen.walls = {{.name = "floor"}};
    dem::Grain<dim>& grain = add_grain<dim>(specimen, in_plane<dim>(0, 1.5 * pebble), pebble);
    grain.velocity = in_plane<dim>(speed, -1);
    evolve_rigid(specimen, 0.01);
    const double expected = speed > 1 ? speed - 0.2 * 1.8 : speed / (1 + specimen.inertia_factor());
    BOOST_TEST((grain.velocity - in_plane<dim>(expected, 0.8)).norm() < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(adhesion_holds_up_to_its_force_and_returns, Dimension,
                              RigidDimensions) {
  constexpr int dim = Dimension::value;
  constexpr double force = 50 * 2 * pebble;
  dem::Specimen<dim> specimen = rigid_pair<dim>(0);
  specimen.materials[0].adhesion = 50;
  const dem::Grain<dim>& grain = specimen.grains[1];
  evolve_rigid<dim>(specimen, 0.05, {{1, in_plane<dim>(0.99 * force, 0)}});
  BOOST_TEST(grain.velocity.norm() < 1e-6);
  BOOST_TEST(dem::find_network(specimen).contacts.at(0).normal_force == -0.99 * force,
             unit::tolerance(1e-5));
  evolve_rigid<dim>(specimen, 0.03, {{1, in_plane<dim>(1.01 * force, 0)}});
  BOOST_TEST(dem::find_network(specimen).contacts.empty());
  specimen.grains[1].velocity *= -1;
  evolve_rigid(specimen, 0.05);
  evolve_rigid<dim>(specimen, 0.05, {{1, in_plane<dim>(0.99 * force, 0)}});
  BOOST_TEST(grain.position[0] == 2 * pebble, unit::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(cement_bridges_a_gap_and_is_lost_for_good, Dimension,
                              RigidDimensions) {
  constexpr int dim = Dimension::value;
  constexpr double force = 50 * 2 * pebble;
  dem::Specimen<dim> far = rigid_pair<dim>(0.042 * pebble);
  BOOST_TEST(cement_rigidly(far, 50) == 0U);
  dem::Specimen<dim> specimen = rigid_pair<dim>(0.03 * pebble);
  BOOST_TEST_REQUIRE(cement_rigidly(specimen, 50) == 1U);
  const dem::Grain<dim>& grain = specimen.grains[1];
  for (const double share : {-5.0, 0.99}) {
    evolve_rigid<dim>(specimen, 0.02, {{1, in_plane<dim>(share * force, 0)}});
    BOOST_TEST(grain.position[0] == 2.03 * pebble, unit::tolerance(1e-6));
  }
  const double start = specimen.time;
  const double opening_time = std::sqrt(2 * 0.04 * pebble * grain.mass / (0.1 * force));
  evolve_rigid<dim>(specimen, 1.2 * opening_time, {{1, in_plane<dim>(1.1 * force, 0)}});
  BOOST_TEST_REQUIRE(specimen.breaks.size() == 1U);
  BOOST_TEST(specimen.bonds.empty());
  BOOST_TEST((specimen.breaks[0].mode == dem::BreakMode::tension));
  BOOST_TEST(specimen.breaks[0].time - start == opening_time, unit::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(cement_resists_a_side_load_by_its_weaker_friction, Dimension,
                              RigidDimensions) {
  constexpr int dim = Dimension::value;
  constexpr double force = 50 * 2 * pebble;
  // The load's moment about the contact is R times it, and the limit is μr 2R times the adhesion.
  for (const auto& [rolling_friction, limit, mode] :
       {std::tuple(1.0, 0.3 * force, dem::BreakMode::shear),
        std::tuple(0.1, 0.2 * force, dem::BreakMode::bending)}) {
    dem::Specimen<dim> specimen = rigid_pair<dim>(0, 0.3, rolling_friction);
    cement_rigidly(specimen, 50);
    evolve_rigid<dim>(specimen, 0.1, {{1, in_plane<dim>(0, 0.98 * limit)}});
    BOOST_TEST(specimen.grains[1].velocity.norm() < 1e-6);
    evolve_rigid<dim>(specimen, 0.15, {{1, in_plane<dim>(0, 1.05 * limit)}});
    BOOST_TEST_REQUIRE(specimen.breaks.size() == 1U);
    BOOST_TEST((specimen.breaks[0].mode == mode));
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_lid_presses_with_its_force_or_its_weight, Dimension,
                              RigidDimensions) {
  constexpr int dim = Dimension::value;
  for (const dem::WallControl control : {dem::WallControl::force, dem::WallControl::weight}) {
    dem::Specimen<dim> specimen = rigid_space<dim>(0.5);
    specimen.gravity = in_plane<dim>(0, -fall);
    for (int i = 0; i < 4; ++i)
      add_grain<dim>(specimen, in_plane<dim>(0, (2 * i + 1) * pebble), pebble);
    specimen.walls = {{.name = "floor"},
                      {.name = "lid",
                       .point = in_plane<dim>(0, 8.2 * pebble),
                       .normal = in_plane<dim>(0, -1),
                       .control = control,
                       .force = 3,
                       .mass = 2}};
    evolve_rigid(specimen, 0.05);
    const double load = control == dem::WallControl::force ? 3 : 3 + 2 * fall;
    const dem::Network<dim> network = dem::find_network(specimen);
    BOOST_TEST_REQUIRE(network.wall_contacts.size() == 2U);
    BOOST_TEST(network.wall_contacts[1].normal_force == load, unit::tolerance(1e-3));
    BOOST_TEST(network.wall_contacts[0].normal_force == load + specimen.total_mass() * fall,
               unit::tolerance(1e-3));
    BOOST_TEST(specimen.walls[1].point[dim - 1] == 8 * pebble, unit::tolerance(1e-3));
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_energy_of_a_gas_never_rises, Dimension, RigidDimensions) {
  constexpr int dim = Dimension::value;
  for (const auto& [friction, restitution] :
       {std::pair(0.5, 0.0), std::pair(0.3, 0.6), std::pair(0.0, 1.0)}) {
    dem::Specimen<dim> specimen = rigid_space<dim>(friction, friction / 5, restitution);
    dem::make_gas<dim>({.grains = 150, .sizes = {.radius = pebble, .spread = 0.3}}, 1, specimen);
    dem::add_random_velocities(1, 2, specimen);
    const double start = specimen.kinetic_energy();
    double energy = start;
    double rise = 0;
    dem::StepperState<dim> state;
    dem::Stepper<dim> stepper(specimen, state, {.time_step = 2e-4, .budget_stride = 1});
    for (int step = 0; step < 300; ++step) {
      const double now = stepper.advance(1).kinetic_energy();
      rise = std::max(rise, now / std::exchange(energy, now) - 1);
    }
    BOOST_TEST(rise < 1e-6);
    BOOST_TEST((restitution == 1 ? energy > 0.9999 * start : energy < 0.5 * start), energy / start);
    BOOST_TEST(energy + state.budget.losses() == start, unit::tolerance(1e-6));
    BOOST_TEST(state.extremes.overlap < specimen.rigid.overlap_limit * specimen.mean_diameter());
  }
}

BOOST_AUTO_TEST_CASE(a_deep_bed_of_bouncy_grains_takes_its_weight_and_rests) {
  dem::Specimen<2> specimen = rigid_space<2>(0.5, 0, 0.8);
  specimen.rigid = {};
  dem::deposit_grains(
      {.grains = 500, .sizes = {.radius = pebble, .spread = 0.2}, .aspect_ratio = 4}, 1, specimen);
  specimen.gravity = {0, -fall};
  BOOST_TEST(evolve_rigid(specimen, 1.5)->state().extremes.overlap < 0.01 * 2 * pebble);
  double carried = 0;
  for (const dem::Contact<2>& contact : dem::find_network(specimen).wall_contacts)
    carried += contact.normal_force;
  BOOST_TEST(carried == specimen.total_mass() * fall, unit::tolerance(0.02));
  BOOST_TEST(specimen.kinetic_energy() < 1e-4 * specimen.total_mass() * fall * pebble);
}

BOOST_AUTO_TEST_CASE(grains_that_cannot_make_room_stop_the_run) {
  dem::Specimen<2> specimen = rigid_space<2>();
  specimen.rigid = {};
  add_grain<2>(specimen, {0, pebble}, pebble);
  specimen.walls = {
      {.name = "floor"},
      {.name = "lid", .point = {0, 2 * pebble}, .normal = {0, -1}, .velocity = {0, -0.01}}};
  BOOST_CHECK_THROW(evolve_rigid(specimen, 0.5), std::runtime_error);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
