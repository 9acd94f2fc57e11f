#include <Eigen/Geometry>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/contact/network.hpp"
#include "dem/step/stepper.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

template <int dim>
dem::StepperState<dim> take_steps(dem::Specimen<dim>& specimen, double time_step,
                                  std::int64_t steps) {
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(specimen, state, {.time_step = time_step, .budget_stride = 1});
  stepper.advance(steps);
  stepper.store();
  return state;
}

/// One bead that just touches a rigid floor.
template <int dim>
dem::Specimen<dim> bead_on_floor(const dem::Material& material, double disc_length = 0) {
  dem::Specimen<dim> specimen = open_space<dim>(material);
  specimen.disc_length = disc_length;
  add_grain<dim>(specimen, bead_radius * dem::Vector<dim>::Unit(dim - 1));
  specimen.walls.push_back({"floor"});
  return specimen;
}

/// Two fixed beads pressed together along x, whose motion the test sets.
dem::Specimen<3> held_pair(const dem::Material& material) {
  dem::Specimen<3> specimen = open_space<3>(material);
  add_grain<3>(specimen, {0.99 * bead_radius, 0, 0}).fixed = true;
  add_grain<3>(specimen, {-0.99 * bead_radius, 0, 0}).fixed = true;
  return specimen;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(contacts)

BOOST_AUTO_TEST_CASE(a_bead_rebounds_with_the_set_restitution) {
  for (const auto law : {dem::ContactLaw::hertz_mindlin, dem::ContactLaw::linear}) {
    for (const double restitution : {0.1, 0.5, 0.9, 1.0}) {
      dem::Material material = glass_material();
      material.law = law;
      material.normal_stiffness = 5e5;
      material.restitution = restitution;
      dem::Specimen<2> specimen = bead_on_floor<2>(material);
      specimen.grains[0].velocity = {0, -1};
      take_steps(specimen, 1e-10, 20000);
      BOOST_TEST(specimen.grains[0].velocity[1] == restitution, tolerance(0.003));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_relaxation_time_makes_the_dashpot_that_share_of_the_spring) {
  dem::Material material = glass_material();
  material.relaxation_time = 1e-8;
  dem::Specimen<2> specimen = bead_on_floor<2>(material);
  const double overlap = 1e-6;
  specimen.grains[0].position[1] -= overlap;
  specimen.grains[0].velocity = {0, -2};
  const double hertz = 4.0 / 3 * 75e9 * std::sqrt(bead_radius) * std::pow(overlap, 1.5);
  dem::StepperState<2> state;
  BOOST_TEST(dem::Stepper<2>(specimen, state, {.time_step = 1e-12}).advance(1).wall_forces[0][1] ==
                 hertz * (1 + 1e-8 * 2 / overlap),
             tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(an_impact_that_slides_throughout_follows_the_impulses) {
  dem::Specimen<3> specimen = bead_on_floor<3>(glass_material());
  specimen.grains[0].velocity = {3, 4, -1};
  take_steps(specimen, 2e-10, 10000);
  const double lost = 0.3 * (1 + 0.5);
  BOOST_TEST(specimen.grains[0].velocity.head<2>().norm() == 5 - lost, tolerance(1e-3));
  BOOST_TEST(specimen.grains[0].spin.norm() == 2.5 * lost / bead_radius, tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_sliding_sphere_or_disc_ends_up_rolling) {
  for (const auto& [disc_length, share] :
       {std::pair{0.0, 5.0 / 7}, std::pair{bead_radius, 2.0 / 3}}) {
    dem::Specimen<2> specimen = bead_on_floor<2>(glass_material(), disc_length);
    specimen.gravity = {0, -1e4};
    specimen.grains[0].velocity = {1, 0};
    take_steps(specimen, 2e-8, 20000);
    BOOST_TEST(specimen.grains[0].velocity[0] == share, tolerance(1e-3));
  }
}

BOOST_AUTO_TEST_CASE(rolling_friction_holds_a_bead_on_a_slope_up_to_its_coefficient) {
  dem::Material material = glass_material();
  material.rolling_friction = 0.1;
  for (const double slope : {0.08, 0.2}) {
    dem::Specimen<3> specimen = bead_on_floor<3>(material);
    specimen.gravity = {1e4 * slope, 0, -1e4};
    take_steps(specimen, 2e-8, 50000);
    const double acceleration = 5.0 / 7 * 1e4 * std::max(slope - 0.1, 0.0);
    BOOST_TEST(std::abs(specimen.grains[0].velocity[0] - acceleration * 1e-3) < 0.003);
  }
}

BOOST_AUTO_TEST_CASE(a_rigidly_turned_pair_keeps_its_force_and_moment) {
  dem::Material material = glass_material();
  material.rolling_friction = 0.1;
  dem::Specimen<3> specimen = held_pair(material);
  specimen.grains[0].spin = {0, 1e3, 500};
  take_steps(specimen, 1e-8, 100);
  const dem::Contact<3> before = dem::find_network(specimen).contacts.at(0);
  BOOST_TEST(before.mobilisation > 0.05);
  BOOST_TEST(before.mobilisation < 0.9);

  constexpr int steps = 4000;
  const dem::Vector<3> axis = dem::Vector<3>(1, 2, 2) / 3;
  const double angle = 2.0;
  const Eigen::Matrix3d turn = Eigen::AngleAxisd(angle / steps, axis).toRotationMatrix();
  for (int step = 0; step < steps; ++step) {
    for (dem::Grain<3>& grain : specimen.grains) {
      grain.spin = angle / steps / 1e-8 * axis;
      grain.velocity = grain.spin.cross(grain.position);
    }
    const std::vector<dem::Grain<3>> start = specimen.grains;
    take_steps(specimen, 1e-8, 1);
    // A straight step leaves the circle, so the test puts the pair back on it.
    for (int i = 0; i < 2; ++i) specimen.grains[i].position = turn * start[i].position;
  }
  const dem::Contact<3> after = dem::find_network(specimen).contacts.at(0);
  const Eigen::Matrix3d whole_turn = Eigen::AngleAxisd(angle, axis).toRotationMatrix();
  const double tangential = before.mobilisation * 0.3 * before.normal_force;
  BOOST_TEST((after.force - whole_turn * before.force).norm() < 1e-3 * tangential);
  BOOST_TEST((after.rolling_moment - whole_turn * before.rolling_moment).norm() <
             1e-3 * before.rolling_moment.norm());
}

BOOST_AUTO_TEST_CASE(no_closed_path_draws_energy_from_a_contact) {
  dem::Material material = glass_material();
  material.friction = 10;
  for (const double sense : {1.0, -1.0}) {
    dem::Specimen<3> specimen = held_pair(material);
    double work = 0;
    for (int side = 0; side < 12; ++side) {
      const double phase = sense * side * std::numbers::pi / 2;
      specimen.grains[0].velocity = {std::sin(phase), std::cos(phase), 0};
      work += take_steps(specimen, 1e-9, 1000).budget.work;
      if (side % 4 == 3) BOOST_TEST(work > 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_smooth_wall_and_an_interface_set_the_friction) {
  dem::Specimen<2> specimen = bead_on_floor<2>(glass_material());
  specimen.materials.push_back(glass_material());
  specimen.interfaces.push_back({1, 0, 0.6});
  specimen.walls[0].material = 1;
  specimen.grains[0].velocity = {10, -1};
  dem::Specimen<2> smooth = specimen;
  smooth.walls[0].smooth = true;
  take_steps(specimen, 2e-10, 10000);
  take_steps(smooth, 2e-10, 10000);
  BOOST_TEST(10 - specimen.grains[0].velocity[0] == 0.6 * 1.5, tolerance(0.003));
  BOOST_TEST(smooth.grains[0].velocity[0] == 10, tolerance(1e-12));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
