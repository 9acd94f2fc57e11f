#include <boost/test/unit_test.hpp>

#include "dem/experiments/loading/consolidation.hpp"
#include "dem/experiments/loading/cut.hpp"
#include "dem/experiments/loading/gauges.hpp"
#include "dem/experiments/loading/triaxial.hpp"
#include "tests/dem/resuming.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::dem {
namespace {

using tests::bead_pressure;
using tests::bead_radius;
using Target = LoadTarget::Kind;

template <int dim>
Specimen<dim> rested_cut(const Specimen<dim>& packing, CutSettings settings) {
  settings.pressure = bead_pressure;
  Specimen<dim> specimen = cut_specimen(packing, settings);
  Simulation<dim> simulation(specimen);
  consolidate(simulation,
              {.pressure = bead_pressure, .seat_platens = settings.platens != PlatenKind::rough});
  return specimen;
}

template <int dim>
Specimen<dim> cut_beads(PlatenKind platens, Sides sides = Sides::membrane) {
  const double width = (dim == 2 ? 36 : 14) * bead_radius;
  return rested_cut(tests::resting_beads<dim>(),
                    {.sides = sides, .platens = platens, .width = width, .height = 2 * width});
}

/// The exact readings at the start and at each target.
template <int dim>
std::vector<Reading> run_test(Specimen<dim>& specimen, TriaxialSettings settings) {
  settings.confining_pressure = bead_pressure;
  Simulation<dim> simulation(specimen);
  TriaxialCourse course = TriaxialCourse::begin(settings, specimen);
  std::vector<Reading> readings;
  const auto read = [&] { readings.push_back(read_gauges(specimen, find_network(specimen))); };
  const auto read_at_target = [&] {
    if (course.is_landmark) read();
  };
  read();
  run_triaxial(simulation, course, {.observers = {{.end_leg = read_at_target}}});
  BOOST_TEST(course.apparatus.escaped_grains == 0);
  return readings;
}

/// At rest, the contacts' stress must be that of the forces on the boundary.
template <int dim>
void expect_balance_at_rest() {
  const Specimen<dim> specimen = cut_beads<dim>(PlatenKind::smooth);
  const Network<dim> network = find_network(specimen);
  BOOST_TEST(force_residual(specimen, network) < 2e-4);
  const Tensor<dim> stress = mean_stress(network, specimen.volume());
  BOOST_TEST((stress - bead_pressure * Tensor<dim>::Identity()).diagonal().norm() <
             1e-3 * bead_pressure);
  BOOST_TEST(std::abs(core_lateral_stress(specimen, network) / bead_pressure - 1) < 0.1);
  BOOST_TEST(specimen.materials.size() == 1);
}

template <int dim>
void expect_constant_volume(Specimen<dim> specimen, double tolerance) {
  const auto readings =
      run_test(specimen, {.path = {{Target::axial_strain, 0.003}, {Target::axial_strain, 0.01}},
                          .strain_rate = 200,
                          .constant_volume = true});
  for (const Reading& now : readings) {
    BOOST_TEST(std::abs(now.volume / readings[0].volume - 1) < tolerance);
  }
  // An isotropic elastic solid keeps its mean stress, so the sides give way.
  BOOST_TEST(readings[1].lateral_stress < 0.9 * bead_pressure);
  BOOST_TEST(readings[1].axial_stress > 1.2 * bead_pressure);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(loading)

BOOST_AUTO_TEST_CASE(a_cut_specimen_rests_under_the_set_pressure) {
  expect_balance_at_rest<2>();
  expect_balance_at_rest<3>();
}

BOOST_AUTO_TEST_CASE(columns_of_springs_give_their_stiffness) {
  constexpr double stiffness = 1e5;
  constexpr double diameter = 2 * bead_radius;
  Material springs = tests::glass_material();
  springs.law = ContactLaw::linear;
  springs.normal_stiffness = stiffness;
  // A square lattice at the pressure: k overlap = p × spacing × thickness.
  const double spacing = diameter / (1 + bead_pressure * diameter / stiffness);
  Specimen<2> lattice = tests::open_space<2>(springs);
  lattice.cell = {.edges = spacing * Tensor<2>::Identity(), .periodic = {true, true}};
  tests::add_grain<2>(lattice, Vector<2>::Constant(spacing / 2));
  Specimen<2> specimen = rested_cut(lattice, {.width = 8 * spacing, .height = 8.5 * spacing});
  const auto readings =
      run_test(specimen, {.path = {{Target::axial_strain, 0.002}}, .strain_rate = 20});
  // Eight columns of ten springs from platen to platen, over seven spacings between the centres.
  const double force = 8 * stiffness / 10 * 0.002 * readings[0].height;
  BOOST_TEST(
      readings[1].axial_stress - readings[0].axial_stress == force / (7 * spacing * diameter),
      boost::test_tools::tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(targets_of_strain_and_stress_are_met_in_each_cycle) {
  for (Specimen<2> specimen : {tests::resting_beads<2>(), cut_beads<2>(PlatenKind::rough),
                               cut_beads<2>(PlatenKind::frictional, Sides::periodic)}) {
    const auto readings = run_test(
        specimen, {.path = {{Target::axial_strain, 0.006}, {Target::deviator_stress, -1e6}},
                   .cycles = 2,
                   .strain_rate = 100});
    BOOST_TEST_REQUIRE(readings.size() == 5);
    for (const int loaded : {1, 3}) {
      const Reading& unloaded = readings[loaded + 1];
      BOOST_TEST(std::abs(readings[loaded].height / readings[0].height - 0.994) < 1e-8);
      BOOST_TEST(std::abs(readings[loaded].lateral_stress / bead_pressure - 1) < 0.005);
      BOOST_TEST(std::abs(unloaded.axial_stress - unloaded.lateral_stress + 1e6) < 1e5);
    }
  }
}

BOOST_AUTO_TEST_CASE(either_kind_of_side_keeps_the_volume) {
  expect_constant_volume(tests::resting_beads<3>(), 1e-9);
  expect_constant_volume(cut_beads<2>(PlatenKind::rough), 3e-4);
  expect_constant_volume(cut_beads<3>(PlatenKind::rough), 3e-4);
}

BOOST_AUTO_TEST_CASE(a_stress_above_the_strength_is_an_error) {
  Specimen<2> specimen = tests::resting_beads<2>();
  BOOST_CHECK_THROW(run_test(specimen, {.path = {{Target::deviator_stress, 10 * bead_pressure}},
                                        .strain_rate = 3000}),
                    std::runtime_error);
}

BOOST_AUTO_TEST_CASE(a_test_that_is_rebuilt_and_watched_at_each_leg_keeps_its_bits) {
  const TriaxialSettings settings{.path = {{Target::axial_strain, 0.02}, {Target::axial_strain, 0}},
                                  .confining_pressure = bead_pressure,
                                  .strain_rate = 1000,
                                  .constant_volume = true};
  Specimen<3> plain = cut_beads<3>(PlatenKind::rough);
  Specimen<3> broken = plain;
  run_test(plain, settings);
  const int resumes = tests::resume_at_each_leg(broken, [&](Simulation<3>& simulation) {
    TriaxialCourse course = TriaxialCourse::begin(settings, broken);
    run_triaxial(simulation, course,
                 {.observers = {{.observe = [&] { simulation.current_specimen(); }}}});
  });
  BOOST_TEST(resumes > 3);
  BOOST_TEST(std::ranges::equal(plain.grains, broken.grains, {}, &Grain<3>::position,
                                &Grain<3>::position));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::dem
