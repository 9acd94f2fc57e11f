#include <omp.h>

#include <boost/test/unit_test.hpp>
#include <set>

#include "dem/experiments/packing/deposition.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/step/kernel.hpp"
#include "tests/dem/rigid/plain_sweeps.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

template <int dim>
void check_reported_residual(double friction, double rolling_friction) {
  for (const std::string& name : dem::instruction_sets()) {
    dem::use_instruction_set(name);
    dem::ContactProblem<dim> problem =
        shaken_problem(resting_beads<dim>(), friction, rolling_friction);
    const dem::SolveReport report = dem::ContactSolver<dim>().solve(problem, 1e-3, 5000);
    BOOST_TEST(report.residual <= 1e-3, name);
    BOOST_TEST(
        std::abs(PlainSweeps<dim>(problem).template sweep<false>() / report.residual - 1) < 0.01,
        name);
  }
  dem::use_instruction_set("");
}

template <int dim>
void check_thread_counts(const std::array<int, dim>& counts) {
  const dem::ContactProblem<dim> problem =
      shaken_problem(dem::tile(resting_beads<dim>(), counts), 0.4, 0.1);
  BOOST_TEST(problem.plan.phases.size() > 1U);
  const int usual = omp_get_max_threads();
  std::vector<std::vector<double>> answers;
  for (const int threads : {1, 3}) {
    omp_set_num_threads(threads);
    dem::ContactProblem<dim> copy = problem;
    answers.push_back({dem::ContactSolver<dim>().solve(copy, 0, 30).residual});
    for (const auto& task : copy.contacts) {
      for (const auto& terms : task) answers.back().push_back(terms.impulse.normal);
    }
  }
  omp_set_num_threads(usual);
  BOOST_TEST((answers[0] == answers[1]));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(rigid_sweeps)

BOOST_AUTO_TEST_CASE(the_reported_residual_is_that_of_an_independent_sweep) {
  check_reported_residual<2>(0.4, 0);
  check_reported_residual<2>(0.7, 0.3);
  check_reported_residual<3>(0.4, 0);
  check_reported_residual<3>(0.7, 0.3);
}

BOOST_AUTO_TEST_CASE(without_friction_it_finds_the_one_answer) {
  dem::ContactProblem<2> problem = shaken_problem(resting_beads<2>(), 0, 0);
  // Small gaps, or the packing would be jammed and its impulses without bound.
  for (auto& terms : problem.contacts.at(0)) terms.speed.normal += 0.1;
  PlainSweeps<2> plain(problem);
  for (int sweep = 0; sweep < 5000; ++sweep) plain.sweep();
  const int sweeps = dem::ContactSolver<2>().solve(problem, 1e-6, 5000).sweeps;
  const PlainSweeps<2> solved(problem);
  double gap = 0;
  for (std::size_t row = 0; row < problem.plan.rows; ++row) {
    gap = std::max(gap, (solved.velocity(row) - plain.velocity(row)).norm());
  }
  BOOST_TEST(gap < 1e-3,
             gap << " after " << sweeps << " sweeps; plain residual " << plain.sweep<false>());
}

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
  check_thread_counts<2>({4, 3});
  check_thread_counts<3>({3, 3, 2});
}

BOOST_AUTO_TEST_CASE(no_batch_holds_a_grain_twice_even_a_giant) {
  std::vector<dem::RowPair> pairs;
  for (std::uint32_t row = 1; row < 200; ++row) {
    pairs.insert(pairs.end(), {{0, row}, {row, row + 1}, {row, dem::still_body}});
  }
  std::vector<std::uint64_t> scratch(201, 0);
  std::vector<std::uint32_t> places;
  const std::size_t batches = dem::colour_pairs(pairs, 16, scratch, places);
  BOOST_TEST(std::set(places.begin(), places.end()).size() == pairs.size());
  BOOST_TEST(std::ranges::max(places) < 16 * batches);
  std::set<std::pair<std::uint32_t, std::uint32_t>> seen;
  for (std::size_t p = 0; p < pairs.size(); ++p) {
    for (const std::uint32_t row : {pairs[p].first, pairs[p].second}) {
      if (row != dem::still_body) BOOST_TEST(seen.emplace(places[p] / 16, row).second);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_deposit_is_dense_and_each_disc_touches_two_things) {
  for (const bool periodic : {true, false}) {
    for (const double spread : {0.0, 0.2, 0.6, 0.85}) {
      dem::Specimen<2> specimen = open_space<2>();
      dem::deposit_grains({.grains = 1000,
                           .sizes = {.kind = dem::SizeDistribution::Kind::by_volume,
                                     .radius = 1,
                                     .spread = spread,
                                     .power = 2},
                           .periodic = periodic},
                          3, specimen);
      BOOST_TEST(dem::find_near_pairs(specimen, -1e-8).empty());
      BOOST_TEST(specimen.solid_fraction() > 0.79);
      BOOST_TEST(specimen.solid_fraction() < 0.907);
      std::size_t touches = dem::find_near_pairs(specimen, 1e-8).size();
      for (const dem::Grain<2>& grain : specimen.grains) {
        for (const dem::Wall<2>& wall : specimen.walls) {
          const double gap = wall.normal.dot(grain.position - wall.point) - grain.radius;
          BOOST_TEST_REQUIRE(gap > -1e-8);
          touches += gap < 1e-8 ? 1 : 0;
        }
      }
      BOOST_TEST(touches >= 1999U);
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
