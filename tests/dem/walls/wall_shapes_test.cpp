#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/contact/network.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/touches.hpp"
#include "tests/dem/walls/walls.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;
constexpr double wall_bead = bead_radius;
constexpr double one_degree = std::numbers::pi / 180;

template <int dim>
std::vector<dem::WallTouch<dim>> touches_at(const dem::Wall<dim>& wall,
                                            const dem::Vector<dim>& radii) {
  dem::Specimen<dim> specimen = open_space<dim>();
  specimen.walls = {wall};
  add_grain<dim>(specimen, wall_bead * radii);
  return dem::find_wall_touches(specimen, 0);
}

/// Two faces that rise from the y axis at this angle; they fall if it is negative.
dem::Wall<3> groove(double slope) {
  std::vector<dem::Facet<3>> facets;
  const dem::Vector<3> along(0, 0.01, 0);
  for (const double side : {-1, 1}) {
    const dem::Vector<3> out = 0.01 * dem::Vector<3>(side * std::cos(slope), 0, std::sin(slope));
    dem::add_flat_face<3>(facets, {-along, along, out + along, out - along});
  }
  return wall_of_facets<3>(facets);
}

/// A bead that is thrown along a floor under a heavy gravity, a number of legs later.
template <int dim>
dem::Specimen<dim> thrown_along(const dem::Wall<dim>& floor, int legs,
                                dem::Specimen<dim> specimen = open_space<dim>()) {
  specimen.walls = {floor};
  specimen.gravity[dim - 1] = -1e4;
  dem::Grain<dim>& bead = add_grain<dim>(specimen, wall_bead * dem::Vector<dim>::Unit(dim - 1));
  bead.position[0] = -5 * wall_bead;
  bead.velocity.template head<dim - 1>().setLinSpaced(0.4, 1);
  for (int leg = 0; leg < legs; ++leg) step_leg(specimen, {.time_step = 2e-8}, 2000);
  return specimen;
}

template <int dim>
void check_rolling_on_plane_and_mesh() {
  const dem::Grain<dim> on_plane = thrown_along<dim>({"floor"}, 20).grains[0];
  const dem::Grain<dim> on_mesh =
      thrown_along(tiled_floor<dim>(10 * wall_bead, 0.4 * wall_bead), 20).grains[0];
  BOOST_TEST(on_plane.velocity[dim - 2] == 5.0 / 7, tolerance(1e-3));
  BOOST_TEST(on_mesh.velocity[dim - 2] == 5.0 / 7, tolerance(1e-3));
  BOOST_TEST((on_mesh.position - on_plane.position).norm() < 1e-7 * wall_bead);
  BOOST_TEST((on_mesh.spin - on_plane.spin).norm() < 1e-6 * on_plane.spin.norm());
}

}  // namespace

BOOST_AUTO_TEST_SUITE(wall_shapes)

BOOST_AUTO_TEST_CASE(a_sphere_slides_then_rolls_at_five_sevenths_on_a_plane_and_a_mesh) {
  check_rolling_on_plane_and_mesh<2>();
  check_rolling_on_plane_and_mesh<3>();
}

BOOST_AUTO_TEST_CASE(a_floor_that_ends_at_the_periodic_sides_has_no_edge_there) {
  dem::Specimen<3> cell = open_space<3>();
  cell.cell = {dem::Vector<3>::Constant(-3 * wall_bead),
               6 * wall_bead * dem::Tensor<3>::Identity(),
               {true, true, false}};
  const auto on_plane = thrown_along<3>({"floor"}, 25, cell).grains[0];
  const auto on_mesh =
      thrown_along(tiled_floor<3>(3 * wall_bead, 2 * wall_bead), 25, cell).grains[0];
  BOOST_TEST((on_mesh.position - on_plane.position).norm() < 1e-7 * wall_bead);
}

BOOST_AUTO_TEST_CASE(a_stuck_contact_keeps_its_force_across_seams_and_materials) {
  // Rolling down a slope takes a friction of 2/7 of the weight along it.
  dem::Specimen<2> specimen = open_space<2>();
  specimen.materials.push_back(glass_material());
  specimen.materials[1].friction = 0.25;
  specimen.walls = {tiled_floor<2>(20 * wall_bead, 0.1 * wall_bead)};
  for (std::size_t k = 0; k < specimen.walls[0].facets.size(); ++k)
    specimen.walls[0].facet_materials.push_back(static_cast<int>(k % 2));
  specimen.gravity = {3e3, -1e4};
  const double mass = add_grain<2>(specimen, {0, wall_bead}).mass;
  step_leg(specimen, {.time_step = 2e-8}, 10000);
  dem::StepperState<2> state;
  dem::Stepper<2> stepper(specimen, state, {.time_step = 2e-8});
  double worst = 0;
  for (int step = 0; step < 10000; ++step) {
    const dem::Sample<2>& sample = stepper.advance(1);
    worst = std::max(worst, std::abs(sample.wall_forces[0][0] / (mass * 3e3) + 2.0 / 7));
    BOOST_REQUIRE(sample.wall_contacts == 1);
  }
  BOOST_TEST(stepper.position(0)[0] > wall_bead);
  BOOST_TEST(worst < 1e-3);
}

BOOST_AUTO_TEST_CASE(hollows_give_a_contact_a_face_and_ridges_give_one) {
  for (const double slope : {5.0, 20.0, 45.0, 70.0}) {
    const auto hollow =
        touches_at<3>(groove(slope * one_degree), {0, 0, 0.999 / std::cos(slope * one_degree)});
    BOOST_TEST_REQUIRE(hollow.size() == 2);
    for (const auto& touch : hollow)
      BOOST_TEST(touch.branch.norm() == 0.999 * wall_bead, tolerance(1e-9));
    for (const double x : {0.0, 0.03, 0.1})
      BOOST_TEST(touches_at<3>(groove(-slope * one_degree), {x, 0, 0.95}).size() == 1);
  }
  const auto box = wall_of_facets<3>(dem::box_facets<3>({{0, 0, 0}, {0.01, 0.01, 0.01}}));
  BOOST_TEST(touches_at<3>(box, {0.99, 0.99, 0.99}).size() == 3);
  const auto outside = touches_at<3>(box, {-0.5, -0.5, -0.5});
  BOOST_TEST_REQUIRE(outside.size() == 1);
  BOOST_TEST((outside[0].branch / wall_bead).isApprox(dem::Vector<3>::Constant(-0.5)));
}

BOOST_AUTO_TEST_CASE(a_bead_comes_to_rest_in_a_groove_however_shallow) {
  for (const double slope : {0.3, 1.4, 2.0, 30.0}) {
    dem::Specimen<3> specimen = open_space<3>();
    specimen.materials[0].friction = 0;
    specimen.walls = {groove(slope * one_degree)};
    specimen.gravity[2] = -1e7;
    const double mass = add_grain<3>(specimen, {0.1 * wall_bead, 0, 1.2 * wall_bead}).mass;
    const auto sample = step_leg(specimen, {.time_step = 2e-8, .minimise = true}, 5000);
    BOOST_TEST(sample.residual < 1e-8);
    BOOST_TEST(sample.wall_forces[0][2] == mass * 1e7, tolerance(1e-7));
    BOOST_TEST(dem::force_residual(specimen, dem::find_network(specimen)) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(the_tree_finds_the_nearest_of_any_triangles_degenerate_ones_too) {
  const dem::KeyedRandom random(1, "soup");
  const auto drawn = [&](int index) -> dem::Vector<3> {
    return 10 * wall_bead *
           dem::Vector<3>(random.uniform(index, 0), random.uniform(index, 1),
                          random.uniform(index, 2));
  };
  std::vector<dem::Facet<3>> facets;
  for (int k = 0; k < 60; ++k) {
    const dem::Vector<3> a = drawn(3 * k);
    const dem::Vector<3> b = k % 10 == 0 ? a : dem::Vector<3>(0.7 * a + 0.3 * drawn(3 * k + 1));
    facets.push_back({a, b,
                      k % 5 == 0 ? dem::Vector<3>((a + b) / 2)
                                 : dem::Vector<3>(0.7 * a + 0.3 * drawn(3 * k + 2))});
  }
  int touching = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const dem::Vector<3> centre = drawn(1000 + trial);
    constexpr int fine = 60;
    double nearest = HUGE_VAL;
    for (const auto& [a, b, c] : facets) {
      for (int i = 0; i <= fine; ++i) {
        for (int j = 0; i + j <= fine; ++j)
          nearest = std::min(nearest, (a + ((b - a) * i + (c - a) * j) / fine - centre).norm());
      }
    }
    const auto found = touches_at<3>(wall_of_facets<3>(facets), centre / wall_bead);
    const double distance = found.empty() ? wall_bead : found[0].branch.norm();
    BOOST_TEST(distance <= nearest * (1 + 1e-9));
    BOOST_TEST(distance >= std::min(nearest, wall_bead) - 0.04 * wall_bead);
    touching += found.empty() ? 0 : 1;
  }
  BOOST_TEST(touching > 40);
}

BOOST_AUTO_TEST_CASE(shells_act_on_both_faces_and_at_their_rims) {
  const dem::Wall<3> cup{.shape = dem::WallShape::cylinder,
                         .radius = 5 * wall_bead,
                         .length = 10 * wall_bead,
                         .caps = {true, false}};
  const dem::Wall<3> disc{.shape = dem::WallShape::disc, .radius = 5 * wall_bead};
  const auto check = [](const dem::Wall<3>& wall, const dem::Vector<3>& centre,
                        const dem::Vector<3>& branch) {
    const auto found = touches_at<3>(wall, centre);
    BOOST_TEST_REQUIRE(found.size() == 1);
    BOOST_TEST((found[0].branch / wall_bead).isApprox(branch, 1e-9));
  };
  check(cup, {4.1, 0, 5}, {-0.9, 0, 0});
  check(cup, {0, 5.9, 5}, {0, 0.9, 0});
  check(cup, {5.5, 0, 10.5}, {0.5, 0, 0.5});
  check(cup, {5.5, 0, -0.5}, {0.5, 0, -0.5});
  check(cup, {0, 0, -0.9}, {0, 0, -0.9});
  check(disc, {0, 5.3, 0.4}, {0, 0.3, 0.4});
  check(tiled_floor<3>(0.01, 0.01), {1, 1, -0.9}, {0, 0, -0.9});
  BOOST_TEST(touches_at<3>(cup, {4.1, 0, 0.9}).size() == 2);
  BOOST_TEST(touches_at<3>(cup, {0, 0, 9.5}).empty());
}

BOOST_AUTO_TEST_CASE(a_drum_gives_the_beads_its_torque_and_its_work) {
  dem::Wall<2> square = wall_of_facets<2>(
      dem::box_facets<2>({{-4 * wall_bead, -4 * wall_bead}, {4 * wall_bead, 4 * wall_bead}}));
  for (dem::Wall<2> drum :
       {dem::Wall<2>{.shape = dem::WallShape::cylinder, .radius = 5 * wall_bead}, square}) {
    dem::Specimen<2> specimen = open_space<2>();
    specimen.materials[0].rolling_friction = 0.05;
    drum.spin[0] = 1e4;
    specimen.walls = {drum};
    for (const double x : {-2.1, 0.0, 2.1})
      add_grain<2>(specimen, {x * wall_bead, -2.5 * wall_bead}).velocity = {1, -3};
    const auto momentum = [&] {
      double sum = 0;
      for (const auto& grain : specimen.grains) {
        sum += grain.mass * (dem::moment_of<2>(grain.position, grain.velocity)[0] +
                             0.4 * wall_bead * wall_bead * grain.spin[0]);
      }
      return sum;
    };
    const double first_momentum = momentum();
    const double first_energy = specimen.kinetic_energy();
    dem::StepperState<2> state;
    dem::Stepper<2> stepper(specimen, state, {.time_step = 4e-9, .budget_stride = 1});
    double impulse = 0;
    for (int step = 0; step < 100000; ++step)
      impulse += 4e-9 * stepper.advance(1).wall_torques[0][0];
    stepper.store();
    BOOST_TEST(momentum() - first_momentum == impulse, tolerance(1e-6));
    const dem::Sample<2> last = stepper.advance(1);
    BOOST_TEST(last.kinetic_energy() + last.elastic_energy + state.budget.losses() ==
                   first_energy + state.budget.work,
               tolerance(0.01));
    BOOST_TEST(specimen.walls[0].orientation(1, 0) == std::sin(100001 * 4e-5), tolerance(1e-9));
  }
}

BOOST_AUTO_TEST_CASE(rolling_resistance_holds_a_bead_still_on_a_turning_wall) {
  dem::Specimen<2> specimen = open_space<2>();
  specimen.materials[0].rolling_friction = 0.1;
  specimen.walls = {
      {.shape = dem::WallShape::cylinder, .radius = 5 * wall_bead, .spin = dem::Spin<2>(3e4)}};
  dem::Grain<2>& bead = add_grain<2>(specimen, {4 * wall_bead, 0});
  bead.velocity = {0, 12};
  bead.spin[0] = 3e4;
  step_leg(specimen, {.time_step = 1e-8}, 40000);
  BOOST_TEST(specimen.grains[0].spin[0] == 3e4, tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_wall_follows_its_shaking_and_its_schedule) {
  dem::Wall<2> wall{
      .amplitude = {0, 2}, .frequency = 0.3, .start_time = 1, .schedule_times = {0, 1, 2}};
  wall.schedule_velocities = {{0, 0}, {3, 0}, {0, 0}};
  for (int step = 0; step < 2500; ++step) dem::move_wall(wall, 1 + 1e-3 * step, 1e-3);
  BOOST_TEST(wall.point.isApprox(dem::Vector<2>(3, -2), 1e-9));
  BOOST_TEST(dem::wall_velocity(wall, 1.5)[0] == 1.5);
}

BOOST_AUTO_TEST_CASE(a_bead_that_is_driven_through_a_shell_stops_the_run) {
  dem::Specimen<3> specimen = open_space<3>();
  specimen.walls = {tiled_floor<3>(0.01, 0.01)};
  add_grain<3>(specimen, {0, 0, wall_bead}).velocity[2] = -1e4;
  BOOST_CHECK_THROW(step_leg(specimen, {.time_step = 1e-10}, 1000), std::runtime_error);
}

BOOST_AUTO_TEST_CASE(removing_a_wall_keeps_the_others_histories) {
  dem::Specimen<2> specimen = boxed_beads<2>();
  specimen.walls[3].velocity = {0.5, -3};
  step_leg(specimen, {.time_step = 1e-8}, 6000);
  const auto force_on = [&](std::size_t wall) {
    dem::Vector<2> force = dem::Vector<2>::Zero();
    for (const auto& contact : dem::find_network(specimen).wall_contacts)
      force += contact.second == wall ? contact.force : dem::Vector<2>::Zero();
    return force;
  };
  const dem::Vector<2> before = force_on(3);
  dem::remove_wall(specimen, 1);
  BOOST_TEST(before[0] != 0);
  BOOST_TEST((force_on(2) == before));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
