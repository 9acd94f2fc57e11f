#include <boost/test/unit_test.hpp>
#include <numbers>

#include "continuum/closed_forms/slab_series.hpp"
#include "continuum/slab/slab_elements.hpp"
#include "tests/continuum/slab_samples.hpp"

namespace arenite::continuum::testing {
BOOST_AUTO_TEST_SUITE(layered_slab)

BOOST_AUTO_TEST_CASE(a_far_stiffer_layer_is_a_rough_floor) {
  const auto shallow = inclined_slab<2>(60, 0, 11);
  auto deep = inclined_slab<2>(60, 0, 25);
  const auto points = profiles<2>({3, 10});
  const auto expected = slab_series(shallow, points);
  BOOST_CHECK_GT(misfit(SlabElements<2>(deep).stresses(points), expected), 0.1);
  deep.layers = {{4, deep.elasticity}, {11, deep.elasticity}, {25, {1e6 * deep.elasticity.voigt}}};
  BOOST_CHECK_LT(misfit(SlabElements<2>(deep).stresses(points), expected), 1e-3);
}

// Exact for a modulus that rises as depth to the power n, with a Poisson's ratio of 1 / (2 + n).
BOOST_AUTO_TEST_CASE(a_modulus_that_rises_with_depth_gives_froehlichs_stresses) {
  constexpr double power = 0.5;
  auto problem = inclined_slab<2>(1600, 0, 400);
  problem.force[0] = 0;
  const double growth = std::cbrt(1.5);
  for (int k = 0; k < 60; ++k) {
    const double bottom = 400 * std::pow(growth, k - 59);
    const double shear = std::pow(bottom / std::sqrt(growth), power);
    problem.layers.push_back({bottom, ElasticTensor<2>::isotropic(shear * (1 + 2 / power), shear)});
  }
  const auto points = profiles<2>({12.75, 19.1});
  const auto found = SlabElements<2>(problem, {3, 0.9}).stresses(points);
  const auto off = [&](double concentration) {
    return misfit(found,
                  sampled(smoothed(froehlich<2>(problem.force, concentration), 1.5), points));
  };
  BOOST_CHECK_LT(off(3 + power), 0.03);
  BOOST_CHECK_GT(off(3), 0.07);
}

BOOST_AUTO_TEST_CASE(froehlichs_field_carries_an_inclined_force) {
  const Vector<3> force(-0.4, 0.7, 1);
  const auto space = froehlich<3>(force, 5.5);
  const auto plane = froehlich<2>(force.tail<2>(), 5.5);
  Vector<3> through_plane = Vector<3>::Zero();
  Vector<2> through_line = Vector<2>::Zero();
  for (int i = -200; i <= 200; ++i) {
    through_line += 0.2 * plane({0.2 * i, 1}).col(1);
    for (int j = -200; j <= 200; ++j) through_plane += 0.04 * space({0.2 * i, 0.2 * j, 1}).col(2);
  }
  BOOST_CHECK_SMALL((through_plane - force).norm(), 1e-4);
  BOOST_CHECK_SMALL((through_line - force.tail<2>()).norm(), 1e-4);
  const auto points = profiles<2>({5});
  BOOST_CHECK_LT(misfit(sampled(froehlich<2>(force.tail<2>(), 3), points),
                        sampled(flamant(force.tail<2>()), points)),
                 1e-9);
}

BOOST_AUTO_TEST_CASE(smooth_side_walls_mirror_a_vertical_load) {
  auto periodic = inclined_slab<2>(30, 0, 60);
  periodic.force[0] = 0;
  auto walled = periodic;
  walled.sides = {Support::smooth};
  const auto points = profiles<2>({4, 7});
  BOOST_CHECK_LT(misfit(SlabElements<2>(walled).stresses(points), slab_series(periodic, points)),
                 1e-3);
  walled.sides = {Support::rough};
  BOOST_CHECK_THROW(slab_series(walled, points), std::invalid_argument);
}

// The slowest mode of a clamped strip decays as exp(-x z / width), with x = (3 - 4 nu) sin x.
BOOST_AUTO_TEST_CASE(between_rough_walls_the_stress_dies_away_as_in_a_clamped_strip) {
  auto problem = inclined_slab<2>(30, 0, 150);
  problem.force[0] = 0;
  problem.sides = {Support::rough};
  problem.elasticity = ElasticTensor<2>::isotropic(2, 1);  // nu = 1/4
  constexpr double root = 1.895494;
  const auto stresses = SlabElements<2>(problem).stresses({{0, 45}, {0, 75}});
  BOOST_CHECK_CLOSE(stresses[1](1, 1) / stresses[0](1, 1), std::exp(-root), 2);
}

BOOST_AUTO_TEST_CASE(far_down_a_cylinder_the_stress_is_uniform) {
  auto problem = inclined_slab<3>(12, 0, 21);
  problem.force = {0, 0, 1};
  problem.width = 3;
  problem.round = true;
  problem.floor = Support::smooth;
  const double poisson = problem.elasticity.isotropic_part().poisson_ratio();
  for (const Support side : {Support::smooth, Support::free}) {
    problem.sides.fill(side);
    const double lateral = side == Support::free ? 0 : poisson / (1 - poisson);
    const Tensor<3> expected = Vector<3>(lateral, lateral, 1).asDiagonal();
    const auto stresses = SlabElements<3>(problem, {3, 2})
                              .stresses({{0, 0, 20}, {3, -2, 19}, {-5, 1, 20}, {5, 5, 20}});
    for (int k = 0; k < 3; ++k)
      BOOST_CHECK_SMALL((36 * std::numbers::pi * stresses[k] - expected).norm(), 0.01);
    BOOST_CHECK(stresses[3].isZero(0));
  }
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum::testing
