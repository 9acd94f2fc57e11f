#include <omp.h>

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/specimen/tiling.hpp"
#include "dem/step/speed_search.hpp"
#include "dem/step/time_step.hpp"
#include "tests/dem/walls/walls.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

/// The lid models of Thiémonge (2022), chapter 3: a lid at height 0 on beads too heavy to move,
/// whose tops are these depths below it.
struct LidModel {
  static constexpr double force = 0.1;
  static constexpr double spring = 1e6;
  static constexpr double delay = 1e-5;  ///< dashpot over spring
  static constexpr double step = 1e-8;
  /// K of the force K δ^1.5, for glass on a rigid plane.
  inline static const double hertz = 4.0 / 3 * 75e9 * std::sqrt(bead_radius);

  LidModel(dem::ContactLaw law, const std::vector<double>& depths) {
    dem::Material material = glass_material();
    material.law = law;
    material.normal_stiffness = spring;
    material.relaxation_time = delay;
    specimen = open_space<3>(material);
    for (const double depth : depths) {
      const double x = 3 * bead_radius * static_cast<double>(specimen.grains.size());
      add_grain<3>(specimen, {x, 0, -bead_radius - depth}).mass = 1e15;
    }
    specimen.walls.push_back({.normal = {0, 0, -1},
                              .control = dem::WallControl::force,
                              .force = force,
                              .largest_speed = 10});
  }

  dem::Wall<3>& lid() { return specimen.walls[0]; }
  double travel() { return -lid().point[2]; }
  /// Returns the worst error, over the force.
  double run(std::int64_t steps) {
    return step_leg(specimen, {.time_step = step}, steps).wall_force_errors[0] / force;
  }

  dem::Specimen<3> specimen;
};

template <int dim>
dem::Sample<dim> run_safely(dem::Specimen<dim>& specimen, int legs) {
  dem::Sample<dim> sample;
  for (int leg = 0; leg < legs; ++leg)
    sample = step_leg(specimen, {.time_step = dem::safe_time_step(specimen, {})}, 1000);
  return sample;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(wall_control)

BOOST_AUTO_TEST_CASE(model_1_creeps_as_a_spring_and_dashpot_under_the_exact_force) {
  LidModel model(dem::ContactLaw::linear, {0});
  BOOST_TEST(model.run(1000) < 1e-7);
  BOOST_TEST(model.travel() == 1e-7 * (1 - std::exp(-1)), tolerance(2e-3));
  BOOST_TEST(model.run(20000) < 1e-7);
  BOOST_TEST(model.travel() == 1e-7, tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(model_1_under_a_pid_follows_equation_3_3) {
  LidModel model(dem::ContactLaw::linear, {0});
  model.lid().control = dem::WallControl::pid;
  model.lid().gains = {0.05, 0, 0};
  BOOST_TEST(model.run(3000) > 0.5);
  const double rate = 0.05 * model.spring / (1 + 0.05 * model.spring * model.delay);
  BOOST_TEST(model.travel() == 1e-7 * (1 - std::exp(-rate * 3e-5)), tolerance(2e-3));

  // On a bead that sinks, a proportional gain lags for good, and an integral one catches up.
  model.specimen.grains[0].velocity[2] = -1e-3;
  model.run(60000);
  BOOST_TEST(model.run(1) == 1e-3 / 0.05 / model.force, tolerance(1e-3));
  model.lid().gains[1] = 1000;
  model.lid().error_integral = 0;
  model.run(100000);
  BOOST_TEST(model.run(1) < 1e-4);
}

BOOST_AUTO_TEST_CASE(model_1_under_a_dead_weight_follows_equation_3_7) {
  // Critically damped, with half of the force from gravity.
  LidModel model(dem::ContactLaw::linear, {0});
  dem::Wall<3>& lid = model.lid();
  lid.control = dem::WallControl::weight;
  lid.mass = model.spring * model.delay * model.delay / 4;
  lid.force = model.force / 2;
  model.specimen.gravity[2] = -lid.force / lid.mass;
  const double weight = lid.force;
  dem::StepperState<3> state;
  dem::Stepper<3> stepper(model.specimen, state, {.time_step = model.step});
  stepper.set_applied_forces({{0, {0, 0, 1e15 * weight / lid.mass}}});
  stepper.advance(1000);
  BOOST_TEST(model.travel() == 1e-7 * (1 - 3 * std::exp(-2)), tolerance(3e-3));
}

BOOST_AUTO_TEST_CASE(model_2_acts_as_one_bead_at_the_mean_depth) {
  LidModel model(dem::ContactLaw::linear, {0, 1e-8, 2e-8});
  model.run(20000);
  BOOST_TEST(model.run(1000) < 1e-7);
  BOOST_TEST(model.travel() == 1e-7 / 3 + 1e-8, tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(model_3_finds_the_hertz_overlap_from_no_contact) {
  LidModel model(dem::ContactLaw::hertz_mindlin, {5 * bead_radius});
  model.lid().largest_speed = HUGE_VAL;
  model.specimen.grains[0].mass = 1e-8;
  model.specimen.grains[0].fixed = true;
  model.run(1400);
  BOOST_TEST(model.run(10) < 1e-7);
  BOOST_TEST(model.travel() - 5 * bead_radius == std::pow(model.force / model.hertz, 2.0 / 3),
             tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(model_4_is_exact_while_beads_come_and_go) {
  const std::vector<double> depths{0, 5e-8, 9e-8, 1.4e-7, 4e-7};
  LidModel model(dem::ContactLaw::hertz_mindlin, depths);
  model.run(20000);
  double force = 0;
  for (const double depth : depths)
    force += model.hertz * std::pow(std::max(model.travel() - depth, 0.0), 1.5);
  BOOST_TEST(force == model.force, tolerance(1e-6));
  for (std::size_t i = 0; i < depths.size(); ++i)
    model.specimen.grains[i].velocity[2] = 0.02 * (static_cast<double>(i) - 1.5);
  BOOST_TEST(model.run(5000) < 1e-7);
}

BOOST_AUTO_TEST_CASE(the_search_survives_a_wrong_slope_a_flat_start_and_a_jump) {
  const auto solve = [](const auto& error, double slope) {
    dem::SpeedSearch search(0, -10, 10, 1e-9);
    while (!search.done()) search.take(error(search.speed()), slope);
    return search.speed();
  };
  for (const double slope : {0.0, 1e-3, 1.0, 1e3}) {
    BOOST_TEST(solve([](double u) { return std::cbrt(u - 2) - 0.5; }, slope) == 2.125,
               tolerance(1e-6));
    BOOST_TEST(solve([](double u) { return u - 20; }, slope) == 10);
    BOOST_TEST(solve([](double u) { return u - (u < 3 ? 4 : 1); }, slope) == 3, tolerance(1e-3));
  }
  BOOST_TEST(solve([](double u) { return std::pow(std::max(u - 5, 0.0), 1.5) - 1; }, 0) == 6,
             tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(a_toothed_lid_is_exact_with_friction_on_any_number_of_threads) {
  dem::Specimen<2> start = boxed_beads<2>(dem::tile<2>(resting_beads<2>(), {2, 2}));
  dem::Wall<2>& lid = start.walls[3];
  lid.shape = dem::WallShape::facets;
  for (int k = -20; k < 80; ++k) {
    const auto corner = [](int n) -> dem::Vector<2> {
      return bead_radius * dem::Vector<2>(1.7 * n, n & 1);
    };
    lid.facets.push_back({corner(k), corner(k + 1)});
  }
  lid.control = dem::WallControl::force;
  lid.force = 20;
  run_safely(start, 8);
  start.walls[3].velocity[0] = 0.5;
  const int most_threads = omp_get_max_threads();
  std::vector<dem::Specimen<2>> ends(2, start);
  for (const int threads : {1, 2}) {
    omp_set_num_threads(threads);
    const dem::Sample<2> sample = run_safely(ends[threads - 1], 1);
    BOOST_TEST(sample.wall_force_errors[3] < 20e-6);
    BOOST_TEST(sample.wall_forces[3][1] == -20, tolerance(1e-6));
  }
  omp_set_num_threads(most_threads);
  BOOST_TEST(std::ranges::equal(ends[0].grains, ends[1].grains, {}, &dem::Grain<2>::position,
                                &dem::Grain<2>::position));
}

BOOST_AUTO_TEST_CASE(a_light_weight_is_stable_at_the_safe_step) {
  dem::Specimen<3> specimen = boxed_beads<3>();
  dem::Wall<3>& lid = specimen.walls[5];
  lid.control = dem::WallControl::weight;
  lid.mass = specimen.grains[0].mass;
  lid.force = 30;
  BOOST_TEST(run_safely(specimen, 30).wall_pushes[5] == 30, tolerance(0.05));
}

BOOST_AUTO_TEST_CASE(a_cylinder_shrinks_until_it_presses_with_its_force) {
  dem::Specimen<3> specimen = open_space<3>();
  for (const double x : {-5.0, 5.0}) add_grain<3>(specimen, {x * bead_radius, 0, 0}).fixed = true;
  specimen.walls.push_back({.shape = dem::WallShape::cylinder,
                            .radius = 6.1 * bead_radius,
                            .control = dem::WallControl::force,
                            .force = 2,
                            .radial = true});
  BOOST_TEST(step_leg(specimen, {.time_step = 1e-8}, 500).wall_pushes[0] == 2, tolerance(1e-7));
  BOOST_TEST(6 * bead_radius - specimen.walls[0].radius == std::pow(1 / LidModel::hertz, 2.0 / 3),
             tolerance(1e-6));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
