#include <boost/test/unit_test.hpp>

#include "continuum/closed_forms/slab_series.hpp"
#include "continuum/slab/slab_elements.hpp"
#include "tests/continuum/slab_samples.hpp"

namespace arenite::continuum::testing {
BOOST_AUTO_TEST_SUITE(slab)

template <int dim>
double element_error(const SlabProblem<dim>& problem, const SlabMesh& mesh,
                     const std::vector<Vector<dim>>& points) {
  const double error =
      misfit(SlabElements<dim>(problem, mesh).stresses(points), slab_series(problem, points));
  BOOST_TEST_MESSAGE("error " << error);
  return error;
}

BOOST_AUTO_TEST_CASE(elements_match_the_series_under_every_support) {
  for (const Support floor : {Support::rough, Support::smooth}) {
    for (const Support roof : {Support::rough, Support::smooth, Support::free}) {
      auto problem = inclined_slab<2>(60, 12, 25);
      problem.floor = floor;
      problem.roof = roof;
      if (floor != Support::rough && roof != Support::rough) {
        BOOST_CHECK_THROW(problem.validate(), std::invalid_argument);
        problem.force[0] = 0;
      }
      BOOST_CHECK_LT(element_error(problem, {}, profiles<2>({-12, -3, 0, 10, 25})), 1e-3);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_main_case_holds_in_metres) {
  constexpr double diameter = 2e-4;
  auto problem = inclined_slab<2>(300 * diameter, 145 * diameter, 145 * diameter);
  problem.width *= diameter;
  const auto points = profiles<2>({10 * diameter, 20 * diameter, 30 * diameter});
  BOOST_CHECK_LT(element_error(problem, {}, points), 1e-3);
}

BOOST_AUTO_TEST_CASE(stresses_converge_at_the_degree_of_the_element) {
  const auto problem = inclined_slab<2>(24, 0, 12);
  std::vector<Vector<2>> points;
  points.reserve(4000);
  for (int i = 0; i < 4000; ++i) points.emplace_back(i * std::sqrt(2.0), 12 * (i + 0.5) / 4000);
  for (const int degree : {1, 2, 3}) {
    const double order = std::log2(element_error(problem, {degree, 1, 1}, points) /
                                   element_error(problem, {degree, 1, 2}, points));
    BOOST_CHECK_SMALL(order - degree, 0.25);
  }
}

BOOST_AUTO_TEST_CASE(a_skewed_slab_matches_the_series_in_3d) {
  auto problem = inclined_slab<3>(16, 3, 7);
  problem.periods[1] = 14;
  problem.skew = 3;
  problem.width = 3;
  problem.roof = Support::smooth;
  BOOST_CHECK_LT(element_error(problem, {4, 1.5}, profiles<3>({-2, 2, 6})), 1e-2);
}

BOOST_AUTO_TEST_CASE(an_anisotropic_slab_tends_to_the_half_plane_and_carries_the_force) {
  auto problem = inclined_slab<2>(2e4, 0, 1e4);
  problem.elasticity.voigt << 2, 1, 0.3, 1, 3, -0.2, 0.3, -0.2, 3;
  const SlabElements<2> elements(problem);
  const auto points = profiles<2>({5, 10});
  const auto field = smoothed(anisotropic_half_plane(problem.force, problem.elasticity), 1.5);
  BOOST_CHECK_LT(misfit(elements.stresses(points), sampled(field, points)), 3e-3);

  std::vector<Vector<2>> line;
  line.reserve(20000);
  for (int x = 0; x < 20000; ++x) line.emplace_back(x, 20);
  Vector<2> carried = Vector<2>::Zero();
  for (const Tensor<2>& stress : elements.stresses(line)) carried += stress.col(1);
  BOOST_CHECK_SMALL((carried - problem.force).norm(), 1e-3);
}

BOOST_AUTO_TEST_CASE(slabs_solved_side_by_side_give_the_same_bits) {
  const auto problem = inclined_slab<2>(40, 10, 10);
  const auto points = profiles<2>({5});
  std::vector<std::vector<Tensor<2>>> results(3);
#pragma omp parallel for num_threads(3)
  for (auto& result : results) result = SlabElements<2>(problem).stresses(points);
  const auto alone = SlabElements<2>(problem).stresses(points);
  for (const auto& result : results) BOOST_CHECK(result == alone);
}

BOOST_AUTO_TEST_CASE(impossible_problems_are_refused) {
  auto problem = inclined_slab<2>(40, 0, 10);
  BOOST_CHECK_THROW(slab_series<2>(problem, {{0, 11}}), std::invalid_argument);
  problem.width = 0;
  BOOST_CHECK_THROW(slab_series<2>(problem, {{1, 0}}), std::invalid_argument);
  BOOST_CHECK_THROW(SlabElements<2>{problem}, std::invalid_argument);
  problem.roof = Support::rough;
  BOOST_CHECK_THROW(problem.validate(), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum::testing
