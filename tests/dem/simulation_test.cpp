#include "dem/simulation/simulation.hpp"

#include <omp.h>

#include <boost/test/unit_test.hpp>

#include "dem/experiments/loading/cut.hpp"
#include "dem/experiments/loading/stress_path.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/specimen/tiling.hpp"
#include "tests/dem/resuming.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

template <int dim>
dem::PathSegment<dim> segment_of(const std::map<std::string, std::optional<double>>& targets,
                                 dem::PathFreedom freedom) {
  std::vector<dem::PathCondition<dim>> given;
  for (dem::PathCondition<dim>& one : dem::path_quantities<dim>()) {
    if (!targets.contains(one.name)) continue;
    one.target = targets.at(one.name);
    given.push_back(one);
  }
  return {dem::complete_conditions(given, freedom)};
}

void check_path_keeps_its_bits(const dem::Specimen<2>& start) {
  const dem::PathFreedom freedom = dem::path_freedom(start);
  dem::StressPathSettings<2> settings{
      {segment_of<2>({{"axial_strain", 0.004}, {"mean_stress", {}}}, freedom),
       segment_of<2>({{"axial_stress", 2e5}}, freedom),
       segment_of<2>({{"deviator_stress", 2e6}, {"volumetric_strain", {}}}, freedom)},
      5e-4};
  settings.rest.tolerance = 1e-3;
  settings.segments[1].is_probe = settings.segments[1].is_relative = settings.segments[1].rests =
      true;
  settings.segments[2].cycles = 1;
  const auto follow = [&](dem::Simulation<2>& simulation) {
    dem::StressPath<2>(simulation, settings).run({});
  };
  dem::Specimen<2> plain = start;
  dem::Specimen<2> broken = start;
  dem::Simulation<2> simulation(plain);
  follow(simulation);
  const int usual_threads = omp_get_max_threads();
  omp_set_num_threads(3);
  BOOST_TEST(resume_at_each_leg(broken, follow) > 8);
  omp_set_num_threads(usual_threads);
  BOOST_TEST(std::ranges::equal(plain.grains, broken.grains, {}, &dem::Grain<2>::position,
                                &dem::Grain<2>::position));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(simulation)

BOOST_AUTO_TEST_CASE(parts_are_called_in_their_order) {
  dem::Specimen<2> specimen = open_space<2>();
  add_grain<2>(specimen, {0, 0});
  std::string calls;
  const auto note = [&](char letter) { return [&calls, letter] { calls += letter; }; };
  const auto control = [&](char letter) {
    return dem::Control{.act = note(letter),
                        .follow = note(static_cast<char>(std::toupper(letter)))};
  };
  dem::Simulation<2> simulation(specimen);
  simulation.run({.pace = {.time_step = 1e-9, .stride_steps = 4, .leg_steps = 8},
                  .controls = {control('a'), control('b')},
                  .stops = {{.after_stride = [&] { return simulation.steps() == 12; }}},
                  .observers = {{.observe = note('o'), .steps_until_due = [] { return 3; }}},
                  .edits = {{.after_leg = note('e')}}});
  BOOST_TEST(calls == "aboBAoaboBAoeaboBAoe");
  BOOST_TEST(simulation.elapsed() == 12e-9, boost::test_tools::tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(state_goes_by_name_and_is_taken_once) {
  dem::NamedState state({{"test.later", {7}}, {"test.list", {1, 2, 3, 4}}, {"test.bad", {1, 2}}});
  double added = 5;
  int later = 0;
  std::vector<dem::Vector<2>> list;
  {
    dem::Kept kept(&state, "test");
    kept.add("added", added).add("list", list).add("later", later);
    BOOST_TEST((added == 5 && later == 7 && list.at(1) == dem::Vector<2>(3, 4)));
    later = 8;
    BOOST_TEST(state.save().at("test.later") == std::vector{8.0});
    BOOST_CHECK_THROW(kept.add("bad", added), std::runtime_error);
  }
  BOOST_TEST(state.save().empty());
  dem::Kept(&state, "test").add("later", later);
  BOOST_TEST(later == 8);
}

// Each grain is in balance to a thousandth of its contact forces, and yet the whole column falls.
BOOST_AUTO_TEST_CASE(grains_are_not_at_rest_until_the_walls_bear_their_weight) {
  dem::Specimen<2> specimen = resting_beads<2>();
  specimen.walls.push_back({.point = {0, -1}});
  specimen.gravity = {0, -9.81};
  dem::Simulation<2> simulation(specimen);
  simulation.run({.pace = {.to_rest = true, .leg_steps = 20}, .stops = {dem::after_one_leg()}});
  BOOST_TEST(simulation.sample().residual < 1e-3);
  BOOST_TEST(simulation.unbalance() == 1, boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_stress_path_keeps_its_bits_on_any_threads_and_through_resumes) {
  check_path_keeps_its_bits(dem::tile<2>(resting_beads<2>(), {2, 3}));
  check_path_keeps_its_bits(dem::cut_specimen(resting_beads<2>(), {.pressure = bead_pressure}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
