#include "dem/experiments/container/flow.hpp"

#include <omp.h>

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/simulation/evolution.hpp"
#include "dem/specimen/numbers.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/specimen/tiling.hpp"
#include "tests/dem/resuming.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

template <int dim>
dem::Vector<dim> at_height(double height, double across = 0) {
  dem::Vector<dim> place = dem::Vector<dim>::Constant(across);
  place[dim - 1] = height;
  return place;
}

/// No grains, in a cell of 1 cm.
template <int dim>
dem::Specimen<dim> room_for_a_stream(dem::ContactLaw law = dem::ContactLaw::hertz_mindlin) {
  dem::Specimen<dim> specimen = open_space<dim>({.law = law,
                                                 .shear_modulus = 1e6,
                                                 .poisson_ratio = 0.2,
                                                 .density = 2500,
                                                 .friction = 0.3,
                                                 .restitution = 0.3});
  specimen.cell = {dem::Vector<dim>::Zero(), 0.01 * dem::Tensor<dim>::Identity()};
  specimen.gravity[dim - 1] = -10;
  return specimen;
}

/// Grains of 1 mm fall from about the origin into a sink so far below.
template <int dim>
dem::FlowSettings<dim> falling_stream(double rate, double depth) {
  return {.sources = {{.name = "in",
                       .region = {at_height<dim>(-2e-3), at_height<dim>(2e-3, 0.02)},
                       .velocity = at_height<dim>(-0.5),
                       .rate = rate,
                       .sizes = {.kind = dem::SizeDistribution::Kind::uniform,
                                 .radius = 5e-4,
                                 .spread = 0.2}}},
          .sinks = {{"out", {{at_height<dim>(-depth), at_height<dim>(1)}}}},
          .longest_leg = 1e-3};
}

struct FlowOutcome {
  dem::Throughput given;
  dem::Throughput taken;
  double energy_error = 0;
  std::optional<double> first_full;
};

template <int dim>
FlowOutcome run_flow(dem::Simulation<dim>& simulation, const dem::FlowSettings<dim>& settings,
                     double duration) {
  dem::Flow<dim> flow(simulation, settings);
  dem::evolve<dim>(simulation, {.duration = duration}, {.edits = {flow.edit()}});
  FlowOutcome outcome{.energy_error = simulation.energy_error()};
  if (!settings.sinks.empty()) outcome.taken = flow.taken()[0];
  if (settings.sources.empty()) return outcome;
  outcome.given = flow.sources()[0].given();
  outcome.first_full = flow.sources()[0].first_full();
  return outcome;
}

template <int dim>
FlowOutcome run_flow(dem::Specimen<dim>& specimen, const dem::FlowSettings<dim>& settings,
                     double duration) {
  dem::Simulation<dim> simulation(specimen);
  return run_flow(simulation, settings, duration);
}

template <int dim>
void expect_free_stream(dem::ContactLaw law) {
  dem::Specimen<dim> specimen = room_for_a_stream<dim>(law);
  // Far below the cell, where grains would have escaped without the sink.
  const FlowOutcome flow = run_flow(specimen, falling_stream<dim>(1000, 0.1), 0.15);
  BOOST_TEST(flow.given.grains == 150);
  // The fall takes 0.1 s, as 0.5 t + 5 t² = 0.1.
  BOOST_TEST(std::abs(flow.taken.grains - 50) <= 3, flow.taken.grains);
  BOOST_TEST(flow.given.mass == flow.taken.mass + specimen.total_mass(),
             boost::test_tools::tolerance(1e-12));
  BOOST_TEST(flow.energy_error < 0.01);
  BOOST_TEST(!flow.first_full);
}

template <int dim>
std::vector<double> numbers_of_flow(const dem::Specimen<dim>& specimen, const FlowOutcome& flow) {
  std::vector<double> numbers{flow.given.mass, flow.taken.mass, flow.energy_error,
                              flow.first_full.value_or(-1)};
  dem::append_specimen(numbers, specimen);
  return numbers;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(flow)

BOOST_AUTO_TEST_CASE(identities_outlive_removal_and_are_never_given_twice) {
  dem::Specimen<2> specimen = open_space<2>();
  specimen.cell.periodic.fill(true);
  for (int k = 0; k < 5; ++k) add_grain<2>(specimen, {0.1 * k, 0});
  specimen.contacts = {{.first = 0, .second = 1}, {.first = 2, .second = 3, .normal_force = 7}};
  dem::remove_grains(specimen, [](std::size_t i) { return i == 1 || i == 4; });
  BOOST_TEST_REQUIRE(specimen.contacts.size() == 1);
  const dem::ContactHistory<2>& kept = specimen.contacts[0];
  BOOST_TEST((kept.first == 1 && kept.second == 2 && kept.normal_force == 7));
  add_grain<2>(specimen, {0, 0.1});
  std::vector<double> numbers;
  dem::append_specimen(numbers, dem::tile<2>(specimen, {2, 1}));
  std::span<const double> rest(numbers);
  const dem::Specimen<2> tiled = dem::take_specimen<2>(rest);
  std::vector<dem::GrainId> ids(tiled.grains.size());
  for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = tiled.id_of(i);
  BOOST_TEST(ids == std::vector<dem::GrainId>({0, 2, 3, 5, 6, 7, 8, 9}),
             boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(a_stream_arrives_after_its_time_of_fall_with_mass_and_energy_counted) {
  for (const auto law : {dem::ContactLaw::hertz_mindlin, dem::ContactLaw::rigid}) {
    expect_free_stream<2>(law);
    expect_free_stream<3>(law);
  }
}

BOOST_AUTO_TEST_CASE(a_source_keeps_its_times_its_total_and_its_sizes) {
  dem::FlowSettings<3> settings = falling_stream<3>(0.01, 0.004);
  dem::SourceSettings<3>& source = settings.sources[0];
  source.rate_is_of_mass = true;
  source.start = 0.01;
  source.stop = 0.04;
  dem::Specimen<3> specimen = room_for_a_stream<3>();
  const FlowOutcome timed = run_flow(specimen, settings, 0.06);
  BOOST_TEST(timed.given.mass == 3e-4, boost::test_tools::tolerance(0.005));
  // The mean of r³ is r³ (1 + spread²).
  BOOST_TEST(
      timed.given.mass / timed.given.grains == 2500 * 4.0 / 3 * std::numbers::pi * 1.25e-10 * 1.04,
      boost::test_tools::tolerance(0.01));
  BOOST_TEST(specimen.grains.empty());
  BOOST_TEST(specimen.time == 0.06, boost::test_tools::tolerance(1e-9));
  source.total.grains = 17;
  BOOST_TEST(run_flow(specimen, settings, 0.03).given.grains == 17);
}

BOOST_AUTO_TEST_CASE(a_full_source_says_from_when_and_overlaps_nothing) {
  dem::FlowSettings<2> settings = falling_stream<2>(2000, 1);
  settings.sources[0].velocity.setZero();
  dem::Specimen<2> specimen = room_for_a_stream<2>();
  specimen.gravity.setZero();
  const FlowOutcome flow = run_flow(specimen, settings, 0.05);
  // Discs at random jam near 55 % of the 100 that have the region's area.
  BOOST_TEST((flow.given.grains > 35 && flow.given.grains < 60), flow.given.grains);
  BOOST_TEST(std::abs(flow.first_full.value_or(0) - flow.given.grains / 2000) < 2e-3);
  BOOST_TEST(specimen.kinetic_energy() == 0);
}

BOOST_AUTO_TEST_CASE(no_grain_leaps_a_thin_sink_and_one_that_misses_it_escapes) {
  dem::FlowSettings<2> settings{.sinks = {{"out"}}};
  settings.sinks[0].set_box({{0, -0.1002}, {0.01, -0.1}});
  dem::Specimen<2> specimen = room_for_a_stream<2>();
  dem::Specimen<2> beside = specimen;
  for (int k = 0; k < 4; ++k) add_grain<2>(specimen, {2e-3 * (k + 1), 1.3e-3 * k}, 5e-4);
  BOOST_TEST(run_flow(specimen, settings, 0.2).taken.grains == 4);
  add_grain<2>(beside, {0.011, 0}, 5e-4);
  BOOST_CHECK_THROW(run_flow(beside, settings, 0.2), std::runtime_error);
}

BOOST_AUTO_TEST_CASE(the_budget_counts_the_springs_that_go_with_a_grain) {
  for (const bool cemented : {false, true}) {
    dem::Specimen<2> specimen = resting_beads<2>();
    if (cemented) bond_contacts(specimen, stiff_cement, 1);
    if (!cemented) specimen.liquid = {.bridge_volume = 1e-14, .surface_tension = 0.073};
    dem::FlowSettings<2> settings{.sinks = {{"out"}}, .longest_leg = 1e-7};
    const dem::Vector<2> sides = specimen.cell.edges.diagonal();
    settings.sinks[0].set_box({specimen.cell.origin, specimen.cell.origin + sides / 2});
    const FlowOutcome flow = run_flow(specimen, settings, 1e-6);
    BOOST_TEST(flow.taken.grains == 150, boost::test_tools::tolerance(0.15));
    BOOST_TEST(flow.energy_error < 0.01);
  }
}

BOOST_AUTO_TEST_CASE(recycling_gives_the_same_bits_on_two_threads_and_after_each_resume) {
  for (const auto law : {dem::ContactLaw::hertz_mindlin, dem::ContactLaw::rigid}) {
    dem::FlowSettings<2> settings = falling_stream<2>(3e5, 0.006);
    settings.sources[0].region.high[0] = 1;
    settings.sources[0].total.grains = 1500;
    settings.sinks[0].recycle = 0;
    dem::Specimen<2> unbroken = room_for_a_stream<2>(law);
    unbroken.walls.push_back(
        {.point = {0, -0.004}, .normal = dem::Vector<2>(0.02, 1).normalized()});
    dem::Specimen<2> resumed = unbroken;
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const FlowOutcome whole = run_flow(unbroken, settings, 0.015);
    BOOST_TEST(whole.taken.grains > 500);
    BOOST_TEST(unbroken.grains.size() == 1500);
    BOOST_TEST(whole.energy_error < 0.02);
    omp_set_num_threads(2);
    FlowOutcome last;
    const int resumes = resume_at_each_leg(resumed, [&](dem::Simulation<2>& simulation) {
      last = run_flow(simulation, settings, 0.015);
    });
    omp_set_num_threads(threads);
    BOOST_TEST(resumes > 10);
    const std::vector<double> expected = numbers_of_flow(unbroken, whole);
    const auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
    BOOST_TEST(std::ranges::equal(expected, numbers_of_flow(resumed, last), same));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
