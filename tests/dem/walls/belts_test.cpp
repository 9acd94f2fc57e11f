#include <boost/test/unit_test.hpp>

#include "dem/simulation/evolution.hpp"
#include "dem/walls/motion.hpp"
#include "tests/dem/walls/walls.hpp"

namespace arenite::tests {
namespace {

constexpr double belt_speed = 0.1;

template <int dim>
dem::Specimen<dim> ball_on(dem::Wall<dim> wall, dem::ContactLaw law, double height = 1e-3) {
  dem::Specimen<dim> specimen = open_space<dim>({.law = law,
                                                 .shear_modulus = 1e7,
                                                 .poisson_ratio = 0.2,
                                                 .density = 2500,
                                                 .friction = 0.3,
                                                 .restitution = 0.1});
  specimen.cell = {dem::Vector<dim>::Constant(-0.01), 0.02 * dem::Tensor<dim>::Identity()};
  specimen.disc_length = dim == 2 ? 1e-3 : 0;
  specimen.gravity[dim - 1] = -9.81;
  add_grain<dim>(specimen, height * dem::Vector<dim>::Unit(dim - 1), 1e-3);
  wall.belt = belt_speed * dem::Vector<dim>::Unit(0);
  specimen.walls = {wall};
  return specimen;
}

/// Friction leaves the angular momentum about the belt at zero, so the grain ends up rolling
/// backwards at this share of the belt's speed. The belt's work is that speed times the impulse.
template <int dim>
void expect_share_of_belt_speed(dem::Specimen<dim> specimen, double share) {
  const dem::Vector<dim> point = specimen.walls[0].point;
  dem::Simulation<dim> simulation(specimen);
  dem::evolve<dim>(simulation, {.duration = 0.03});
  const dem::Grain<dim>& grain = specimen.grains[0];
  const auto close = boost::test_tools::tolerance(0.01);
  BOOST_TEST(grain.velocity[0] == share * belt_speed, close);
  BOOST_TEST(simulation.state().budget.work == grain.mass * share * belt_speed * belt_speed, close);
  BOOST_TEST(simulation.energy_error() < 0.01);
  BOOST_TEST(specimen.walls[0].point == point);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(belts)

BOOST_AUTO_TEST_CASE(a_sphere_reaches_two_sevenths_of_the_speed_and_a_disc_a_third) {
  for (const auto law : {dem::ContactLaw::hertz_mindlin, dem::ContactLaw::rigid}) {
    expect_share_of_belt_speed(ball_on<3>({}, law), 2.0 / 7);
    expect_share_of_belt_speed(ball_on<2>({}, law), 1.0 / 3);
    expect_share_of_belt_speed(ball_on(tiled_floor<3>(2e-3, 5e-4), law), 2.0 / 7);
    expect_share_of_belt_speed(ball_on(tiled_floor<2>(2e-3, 2e-4), law), 1.0 / 3);
  }
}

BOOST_AUTO_TEST_CASE(a_trough_rolls_a_sphere_on_a_shorter_arm) {
  // Faces at 45° roll it on an arm of R/√2, which gives k/(k + 1/2) with k = 2/5.
  std::vector<dem::Facet<3>> facets;
  for (const double side : {-0.01, 0.01}) {
    using Point = dem::Vector<3>;
    dem::add_flat_face<3>(facets, {Point(-0.01, 0, 0), Point(0.01, 0, 0), Point(0.01, side, 0.01),
                                   Point(-0.01, side, 0.01)});
  }
  for (const auto law : {dem::ContactLaw::hertz_mindlin, dem::ContactLaw::rigid})
    expect_share_of_belt_speed(ball_on(wall_of_facets<3>(facets), law, std::sqrt(2) * 1e-3),
                               4.0 / 9);
}

BOOST_AUTO_TEST_CASE(a_belt_keeps_its_speed_on_a_slope_and_turns_with_its_wall) {
  dem::Wall<2> wall{.belt = {2, 0}};
  BOOST_TEST((dem::belt_velocity<2>(wall, {-3, 4}) - dem::Vector<2>(1.6, 1.2)).norm() < 1e-12);
  BOOST_TEST(dem::belt_velocity<2>(wall, {1, 0}).isZero(0));
  dem::turn_wall<2>(wall, dem::Spin<2>(std::atan2(3, 4)));
  BOOST_TEST((wall.belt - dem::Vector<2>(1.6, 1.2)).norm() < 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
