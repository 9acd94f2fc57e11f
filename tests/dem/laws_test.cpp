#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/contact/network.hpp"
#include "dem/laws/pair_law.hpp"
#include "dem/specimen/numbers.hpp"
#include "dem/step/stepper.hpp"
#include "dem/step/time_step.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

/// Under the law of docs/example/cone.cpp.
dem::Material cone_material(double young_modulus = 70e9) {
  dem::Material material = glass_material();
  material.law = dem::ContactLaw::user;
  material.law_name = "cone";
  material.constants = {
      {"young_modulus", young_modulus}, {"poisson_ratio", 0.25}, {"cone_slope", std::atan(0.1)}};
  material.stiffness_ratio = 0.8;
  return material;
}

/// Pa: its force over δ², for this Σ 1/E.
double cone_modulus(double compliance) {
  return 2 / (std::numbers::pi * 0.1 * (1 - 0.25 * 0.25) * compliance);
}

/// A free bead that just touches a floor, or a fixed bead of thrice its radius below it.
dem::Specimen<3> bead_on_base(const dem::Material& material, bool on_wall) {
  dem::Specimen<3> specimen = open_space<3>(material);
  add_grain<3>(specimen, {0, 0, bead_radius});
  if (on_wall) specimen.walls.push_back({"floor"});
  if (!on_wall) add_grain<3>(specimen, {0, 0, -3 * bead_radius}, 3 * bead_radius).fixed = true;
  return specimen;
}

struct Stepped {
  dem::Sample<3> last;
  dem::StepperState<3> state;
};

/// With this force on the first grain.
Stepped step_beads(dem::Specimen<3>& specimen, const dem::Drive<3>& drive, std::int64_t steps,
                   const dem::Vector<3>& force = dem::Vector<3>::Zero()) {
  Stepped stepped;
  dem::Stepper<3> stepper(specimen, stepped.state, drive);
  stepper.set_applied_forces({{0, force}});
  stepped.last = stepper.advance(steps);
  stepper.store();
  return stepped;
}

dem::Contact<3> only_contact(const dem::Specimen<3>& specimen) {
  const dem::Network<3> network = dem::find_network(specimen);
  return (specimen.walls.empty() ? network.contacts : network.wall_contacts).at(0);
}

dem::Material sticky_material(dem::ContactLaw law = dem::ContactLaw::hertz_mindlin) {
  dem::Material material = glass_material();
  material.law = law;
  material.normal_stiffness = 1e5;
  material.adhesion = 100;
  return material;
}

/// Beads in a row that press on a floor with 0.01 N each, and slide on it too fast to start
/// rolling.
dem::Specimen<3> sliding_beads(dem::ContactLaw law, int count) {
  dem::Specimen<3> specimen = open_space<3>(sticky_material(law));
  specimen.materials[0].restitution = specimen.is_rigid() ? 0 : 0.5;
  specimen.rigid.tolerance = 1e-8;
  specimen.walls.push_back({"floor"});
  for (int i = 0; i < count; ++i)
    add_grain<3>(specimen, {0, 4 * i * bead_radius, bead_radius}).velocity[0] = 100;
  specimen.gravity[2] = -0.01 / specimen.grains[0].mass;
  return specimen;
}

/// N of friction on each, once they have settled.
std::vector<double> friction_forces(dem::Specimen<3>& specimen) {
  step_beads(specimen, {.time_step = 1e-8}, 1000);
  const std::vector<dem::Grain<3>> before = specimen.grains;
  step_beads(specimen, {.time_step = 1e-8}, 100);
  std::vector<double> forces(before.size());
  for (std::size_t i = 0; i < forces.size(); ++i)
    forces[i] = before[i].mass * (before[i].velocity - specimen.grains[i].velocity)[0] / 1e-6;
  return forces;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(a_users_law_stops_an_impact_at_its_closed_form_depth) {
  for (const bool on_wall : {true, false}) {
    dem::Specimen<3> specimen = bead_on_base(cone_material(), on_wall);
    specimen.materials[0].restitution = 1;
    specimen.grains[0].velocity[2] = -1;
    const double step = dem::safe_time_step(specimen, {.steps_per_impact = 400});
    const Stepped stepped = step_beads(specimen, {.time_step = step, .budget_stride = 1}, 2000);
    const double modulus = cone_modulus((on_wall ? 1 : 2) / 70e9);
    const double depth = std::cbrt(1.5 * specimen.grains[0].mass / modulus);
    BOOST_TEST(stepped.state.extremes.overlap / depth == 1.0, tolerance(1e-4));
    // 2 ∫ dx / √(1 - x³) from 0 to 1.
    BOOST_TEST(stepped.state.extremes.touching_time / depth == 2.80436, tolerance(0.005));
  }
}

BOOST_AUTO_TEST_CASE(a_users_law_rebounds_with_the_set_restitution) {
  for (const double speed : {0.3, 3.0}) {
    dem::Specimen<3> specimen = bead_on_base(cone_material(), true);
    specimen.grains[0].velocity[2] = -speed;
    step_beads(specimen, {.time_step = 1e-10}, 20000);
    BOOST_TEST(specimen.grains[0].velocity[2] == 0.5 * speed, tolerance(0.003));
  }
}

BOOST_AUTO_TEST_CASE(a_users_law_is_mixed_and_measured, *boost::unit_test::tolerance(1e-8)) {
  for (const bool on_wall : {true, false}) {
    dem::Specimen<3> specimen = bead_on_base(cone_material(), on_wall);
    specimen.materials.push_back(cone_material(10e9));
    (on_wall ? specimen.walls[0].material : specimen.grains[1].material) = 1;
    const double overlap = 1e-6;
    specimen.grains[0].position[2] -= overlap;
    const double force = cone_modulus(1 / 70e9 + 1 / 10e9) * overlap * overlap;
    const dem::Contact<3> contact = only_contact(specimen);
    BOOST_TEST(contact.normal_force == force);
    BOOST_TEST(contact.normal_stiffness == 2 * force / overlap);
    BOOST_TEST(contact.tangential_stiffness == 1.6 * force / overlap);
    BOOST_TEST(contact.energy == force * overlap / 3);
    const dem::Sample<3> sample = step_beads(specimen, {.time_step = 1e-12}, 1).last;
    BOOST_TEST(sample.largest_force == force);
    BOOST_TEST(sample.elastic_energy == force * overlap / 3);
  }
}

BOOST_AUTO_TEST_CASE(a_users_law_packs_and_sets_a_time_step_near_the_limit) {
  dem::Specimen<2> specimen = resting_beads<2>();
  specimen.materials = {cone_material()};
  bring_to_rest<2>(specimen, {.cell = holding_pressure<2>(bead_pressure), .frictionless = true});
  const dem::Tensor<2> stress = dem::mean_stress(dem::find_network(specimen), specimen.volume());
  BOOST_TEST(stress.trace() / 2 == bead_pressure, tolerance(0.01));
  const double step = dem::safe_time_step(specimen, {});
  BOOST_TEST(!dem::is_unstable_step(specimen, 1.16 * step));
  BOOST_TEST(dem::is_unstable_step(specimen, 2.5 * step));
}

BOOST_AUTO_TEST_CASE(a_law_or_a_constant_that_is_missing_is_named) {
  const auto refusal_of = [](const dem::Material& material) {
    try {
      const dem::LawTable laws({material}, {});
    } catch (const std::invalid_argument& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  dem::Material material = cone_material();
  material.constants.erase("cone_slope");
  BOOST_TEST(refusal_of(material).find("has no cone_slope") != std::string::npos);
  material.law_name = "wedge";
  BOOST_TEST(refusal_of(material).find("'wedge', which this program lacks") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(the_parameters_of_laws_come_back_from_flat_numbers) {
  dem::Specimen<3> specimen = bead_on_base(cone_material(), true);
  specimen.weakenings = {{.slip = 2, .friction = 0.1}};
  specimen.grains[0].smooth = true;
  specimen.grains[0].slip = 3;
  std::vector<double> numbers;
  dem::append_specimen(numbers, specimen);
  std::span<const double> left = numbers;
  const dem::Specimen<3> read = dem::take_specimen<3>(left);
  BOOST_TEST(read.materials[0].law_name == "cone");
  BOOST_TEST((read.materials[0].constants == specimen.materials[0].constants));
  BOOST_TEST((read.grains[0].smooth && read.grains[0].slip == 3));
  BOOST_TEST((read.weakenings.at(0).friction == 0.1 && !read.weakenings[0].adhesion));
}

BOOST_AUTO_TEST_CASE(adhesion_holds_up_to_its_pull_off_force) {
  for (const bool on_wall : {true, false}) {
    dem::Specimen<3> specimen = bead_on_base(sticky_material(), on_wall);
    specimen.grains[0].position[2] -= 1e-9;
    const double pull = 100 * (on_wall ? 1 : 4) * bead_radius;
    const dem::Drive<3> drive{.time_step = 1e-8, .drag = 2e7};
    step_beads(specimen, drive, 2000);
    // Hertz: the pull is (4/3) E* √R* δ^1.5, with E* = 75 GPa on the wall.
    const double hertz = on_wall ? 100e9 * std::sqrt(bead_radius) : 50e9 * std::sqrt(0.75e-4);
    BOOST_TEST(only_contact(specimen).overlap / std::pow(pull / hertz, 2.0 / 3) == 1.0,
               tolerance(1e-6));
    step_beads(specimen, drive, 5000, {0, 0, 0.99 * pull});
    BOOST_TEST(only_contact(specimen).normal_force == -0.99 * pull, tolerance(1e-6));
    step_beads(specimen, drive, 5000, {0, 0, 1.01 * pull});
    BOOST_TEST(specimen.grains[0].position[2] > 1.01 * bead_radius);
  }
}

BOOST_AUTO_TEST_CASE(an_interface_sets_the_adhesion_and_a_smooth_wall_has_none) {
  dem::Specimen<3> specimen = bead_on_base(glass_material(), true);
  specimen.materials.push_back(sticky_material());
  specimen.walls[0].material = 1;
  specimen.grains[0].position[2] -= 1e-9;
  BOOST_TEST(only_contact(specimen).adhesion == 0);
  specimen.interfaces = {{.second_material = 1, .adhesion = 30}};
  BOOST_TEST(only_contact(specimen).adhesion == 30 * bead_radius);
  specimen.walls[0].smooth = true;
  BOOST_TEST(only_contact(specimen).adhesion == 0);
}

BOOST_AUTO_TEST_CASE(an_elastic_impact_with_adhesion_goes_deeper_and_loses_nothing) {
  dem::Specimen<3> specimen = bead_on_base(sticky_material(dem::ContactLaw::linear), false);
  specimen.materials[0].restitution = 1;
  specimen.grains[0].velocity[2] = -1;
  const Stepped stepped = step_beads(specimen, {.time_step = 1e-10, .budget_stride = 1}, 30000);
  const double pull = 400 * bead_radius;
  const double depth = (pull + std::sqrt(pull * pull + 1e5 * specimen.grains[0].mass)) / 1e5;
  BOOST_TEST(stepped.state.extremes.overlap / depth == 1.0, tolerance(1e-3));
  BOOST_TEST(specimen.grains[0].velocity[2] == 1.0, tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(the_energy_budget_closes_while_an_adhesive_packing_is_pulled_apart) {
  dem::Specimen<3> specimen = resting_beads<3>();
  specimen.materials[0].adhesion = 2000;
  const dem::Drive<3> drive{.time_step = 5e-10, .budget_stride = 1};
  dem::StepperState<3> state;
  dem::Stepper<3> stepper(specimen, state, drive);
  const double first = stepper.advance(1).elastic_energy;
  stepper.drive().cell.strain_rate(0, 0) = -4000;
  const dem::Sample<3> last = stepper.advance(3000);
  BOOST_TEST(state.budget.slip_loss > 0);
  const double gain = last.elastic_energy + last.kinetic_energy() - first;
  BOOST_TEST((gain + state.budget.losses()) / state.budget.work == 1.0, tolerance(0.005));
}

BOOST_AUTO_TEST_CASE(friction_acts_on_the_load_plus_the_pull_and_weakens_with_slip) {
  for (const auto law : {dem::ContactLaw::linear, dem::ContactLaw::rigid}) {
    dem::Specimen<3> specimen = sliding_beads(law, 4);
    specimen.walls.insert(specimen.walls.begin(), {"far", {0, 0, -1}});
    specimen.weakenings = {{.wall = 0, .slip = 0, .friction = 1},
                           {.wall = 1, .slip = 1, .adhesion = 0},
                           {.wall = 1, .slip = 4, .from_slip = 2, .friction = 0.1}};
    const std::array slips = {0.9, 1.0, 3.0, 5.0};
    for (std::size_t i = 0; i < slips.size(); ++i) specimen.grains[i].slip = slips[i];
    const std::vector<double> expected = {0.3 * (0.01 + 100 * bead_radius), 0.003, 0.002, 0.001};
    const std::vector<double> forces = friction_forces(specimen);
    const dem::Network<3> network = dem::find_network(specimen);
    for (std::size_t i = 0; i < slips.size(); ++i) {
      BOOST_TEST(forces[i] / expected[i] == 1.0, tolerance(0.002));
      const dem::Contact<3>& contact = network.wall_contacts.at(i);
      BOOST_TEST(-contact.force[0] / contact.mobilisation / expected[i] == 1.0, tolerance(0.002));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_smooth_grain_has_no_friction_on_walls_or_grains) {
  for (const auto law : {dem::ContactLaw::linear, dem::ContactLaw::rigid}) {
    dem::Specimen<3> specimen = sliding_beads(law, 2);
    specimen.grains[1].smooth = true;
    const std::vector<double> forces = friction_forces(specimen);
    BOOST_TEST(forces[0] / 0.006 == 1.0, tolerance(0.002));
    BOOST_TEST(std::abs(forces[1]) < 1e-12);

    for (const bool smooth : {false, true}) {
      dem::Specimen<3> pair = bead_on_base(specimen.materials[0], false);
      pair.grains[0].velocity = {1, 0, -0.1};
      pair.grains[1].smooth = smooth;
      step_beads(pair, {.time_step = 1e-8}, 100);
      BOOST_TEST((pair.grains[0].spin.norm() > 1e-6) == !smooth);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
