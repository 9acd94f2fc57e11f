#include <boost/test/unit_test.hpp>

#include "dem/contact/network.hpp"
#include "dem/step/kernel.hpp"
#include "dem/step/stepper.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

constexpr double rod_radius = 4e-3;

/// Delenne's glue, with a twist of our own for 3D.
constexpr dem::Cement rod_glue{.failure = dem::Cement::Failure::load,
                               .tension_stiffness = 10.8e6,
                               .compression_stiffness = 200e6,
                               .shear_stiffness = 4.2e6,
                               .bending_stiffness = 101,
                               .twist_stiffness = 80,
                               .tensile_strength = 1500,
                               .shear_strength = 900,
                               .bending_strength = 2.9,
                               .twist_strength = 2,
                               .replaces_contact = true};

/// Two fixed grains in touch along x, whose motion the test sets.
template <int dim>
dem::Specimen<dim> glued_pair(const dem::Cement& cement, double threshold) {
  dem::Specimen<dim> specimen = open_space<dim>();
  for (const double side : {1, -1}) {
    add_grain<dim>(specimen, side * rod_radius * dem::Vector<dim>::Unit(0), rod_radius).fixed =
        true;
  }
  bond_contacts(specimen, cement, threshold, 1e-9);
  return specimen;
}

template <int dim>
dem::Sample<dim> drive_pair(dem::Specimen<dim>& specimen, std::int64_t steps) {
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(specimen, state, {.time_step = 1e-7});
  dem::Sample<dim> sample = stepper.advance(steps);
  stepper.store();
  return sample;
}

/// Drives the pair at `speed` (m/s or rad/s) in one mode, until it breaks.
template <int dim>
void check_mode(dem::BreakMode mode, double stiffness, double strength) {
  dem::Specimen<dim> specimen = glued_pair<dim>(rod_glue, 1);
  const double speed = strength / stiffness / (4000 * 1e-7);
  auto& grains = specimen.grains;
  constexpr int about_z = dem::spin_size<dim> - 1;
  if (mode == dem::BreakMode::tension) {
    grains[0].velocity[0] = speed;
  } else if (mode == dem::BreakMode::shear) {
    grains[0].spin[about_z] = grains[1].spin[about_z] = speed / (2 * rod_radius);
  } else {
    const int axis = mode == dem::BreakMode::bending ? about_z : 0;
    grains[0].spin[axis] = speed / 2;
    grains[1].spin[axis] = -speed / 2;
  }
  const double energy = drive_pair(specimen, 2000).elastic_energy;
  const dem::Contact<dim> contact = dem::find_network(specimen).contacts.at(0);
  BOOST_TEST(contact.force.norm() + contact.rolling_moment.norm() == strength / 2,
             tolerance(0.002));
  BOOST_TEST(energy == strength * strength / (8 * stiffness), tolerance(0.002));
  BOOST_TEST(contact.bond_energy == energy, tolerance(0.002));
  BOOST_TEST(contact.bond_load == (mode == dem::BreakMode::tension ? 0.5 : 0.25), tolerance(0.002));
  drive_pair(specimen, 2100);
  BOOST_TEST_REQUIRE(specimen.breaks.size() == 1U);
  BOOST_TEST(specimen.bonds.empty());
  BOOST_TEST((specimen.breaks[0].mode == mode));
  BOOST_TEST(stiffness * speed * specimen.breaks[0].time == strength, tolerance(0.002));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(bonds)

BOOST_AUTO_TEST_CASE(a_glued_pair_gives_each_stiffness_and_strength) {
  for (const std::string& instruction_set : dem::instruction_sets()) {
    dem::use_instruction_set(instruction_set);
    check_mode<2>(dem::BreakMode::tension, 10.8e6, 1500);
    check_mode<2>(dem::BreakMode::shear, 4.2e6, 900);
    check_mode<2>(dem::BreakMode::bending, 101, 2.9);
    check_mode<3>(dem::BreakMode::tension, 10.8e6, 1500);
    check_mode<3>(dem::BreakMode::shear, 4.2e6, 900);
    check_mode<3>(dem::BreakMode::bending, 101, 2.9);
    check_mode<3>(dem::BreakMode::twist, 80, 2);
  }
  dem::use_instruction_set("");
}

BOOST_AUTO_TEST_CASE(compression_is_stiffer_and_strengthens_the_glue_in_shear) {
  dem::Specimen<2> specimen = glued_pair<2>(rod_glue, 1);
  specimen.grains[0].position[0] -= 4500 / 200e6;
  BOOST_TEST(drive_pair(specimen, 1).largest_force == 4500, tolerance(1e-6));
  specimen.grains[0].spin[0] = specimen.grains[1].spin[0] = 1 / (2 * rod_radius);
  drive_pair(specimen, 5000);
  BOOST_TEST(4.2e6 * specimen.breaks.at(0).time == 900 * std::sqrt(1 + 4500.0 / 1500),
             tolerance(0.005));
}

BOOST_AUTO_TEST_CASE(cement_breaks_at_its_energy_and_fades) {
  const dem::Cement cement{.tension_stiffness = 1e7,
                           .compression_stiffness = 1e7,
                           .shear_stiffness = 1e7,
                           .fade_time = 1e-5};
  dem::Specimen<3> specimen = glued_pair<3>(cement, 0.05);
  specimen.grains[0].velocity[0] = 1;
  const dem::Sample<3> halfway = drive_pair(specimen, 1050);
  BOOST_TEST(specimen.breaks.at(0).energy == 0.05, tolerance(0.003));
  BOOST_TEST(halfway.fading_bonds == 1);
  BOOST_TEST(specimen.bonds.at(0).share == 0.5, tolerance(0.03));
  BOOST_TEST(drive_pair(specimen, 60).contacts == 0);
  BOOST_TEST(specimen.breaks.size() == 1U);
}

BOOST_AUTO_TEST_CASE(the_contacts_energy_may_count_towards_the_threshold) {
  const dem::Cement cement{
      .tension_stiffness = 1e7, .compression_stiffness = 1e7, .counts_contact_energy = true};
  const double overlap = 2e-5;
  const double hertz = 8.0 / 15 * 37.5e9 * std::sqrt(rod_radius / 2) * std::pow(overlap, 2.5);
  dem::Specimen<3> specimen = glued_pair<3>(cement, hertz + 1e7 * overlap * overlap / 2);
  specimen.grains[0].velocity[0] = -0.1;
  drive_pair(specimen, 1990);
  BOOST_TEST(dem::find_network(specimen).contacts.at(0).bond_load == 0.99, tolerance(0.003));
  drive_pair(specimen, 20);
  BOOST_TEST(0.1 * specimen.breaks.at(0).time == overlap, tolerance(0.001));
}

BOOST_AUTO_TEST_CASE(a_broken_bond_acts_as_a_plain_contact) {
  dem::Specimen<3> glued = glued_pair<3>(rod_glue, 1e-3);
  glued.grains[0].velocity[0] = 0.01;
  dem::Specimen<3> plain = glued;
  plain.bonds.clear();
  for (dem::Specimen<3>* specimen : {&glued, &plain}) {
    dem::StepperState<3> state;
    dem::Stepper<3> stepper(*specimen, state, {.time_step = 1e-7});
    stepper.advance(500);
    stepper.set_velocity(0, {-0.1, 0.02, 0});
    stepper.advance(1000);
    stepper.store();
  }
  const dem::Vector<3> expected = dem::find_network(plain).contacts.at(0).force;
  BOOST_TEST(glued.breaks.size() == 1U);
  BOOST_TEST((dem::find_network(glued).contacts.at(0).force - expected).norm() <
             1e-9 * expected.norm());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
