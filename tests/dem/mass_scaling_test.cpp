#include "dem/step/mass_scaling.hpp"

#include <omp.h>

#include <boost/test/unit_test.hpp>

#include "dem/contact/network.hpp"
#include "dem/experiments/loading/cut.hpp"
#include "dem/experiments/loading/triaxial.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/step/time_step.hpp"
#include "tests/dem/resuming.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

template <int dim>
dem::Specimen<dim> graded_gas(const dem::Material& material, double spread, std::uint64_t seed) {
  dem::Specimen<dim> specimen = open_space<dim>(material);
  const dem::SizeDistribution sizes{.kind = dem::SizeDistribution::Kind::by_volume,
                                    .radius = bead_radius,
                                    .spread = spread,
                                    .power = dim};
  dem::make_gas<dim>({.grains = 400, .sizes = sizes}, seed, specimen);
  return specimen;
}

/// Also on three threads. Returns how often it was resumed.
template <class Experiment>
int check_resumed_bits(const dem::Specimen<2>& start, const Experiment& experiment) {
  dem::Specimen<2> plain = start;
  dem::Specimen<2> broken = start;
  dem::Simulation<2> simulation(plain);
  experiment(simulation);
  const int usual_threads = omp_get_max_threads();
  omp_set_num_threads(3);
  const int resumes = resume_at_each_leg(broken, experiment);
  omp_set_num_threads(usual_threads);
  BOOST_TEST(simulation.governor().tally().steps > 0);
  BOOST_TEST(std::ranges::equal(plain.grains, broken.grains, {}, &dem::Grain<2>::position,
                                &dem::Grain<2>::position));
  return resumes;
}

/// A packing whose unbalance is in proportion to its rate.
class GovernedToy {
 public:
  explicit GovernedToy(dem::QuasiStatic settings) : mass_(resting_beads<2>().total_mass()) {
    settings.stress = bead_pressure;
    governor_.begin_leg(settings, 100, resting_beads<2>(),
                        dem::choose_mass_scaling(resting_beads<2>(), bead_pressure, false));
  }

  double share_after(int strides, double unbalance_per_share) {
    for (int stride = 0; stride < strides; ++stride) {
      governor_.follow({.stress = bead_pressure * dem::Tensor<2>::Identity(),
                        .mean_normal_force = 1,
                        .residual = unbalance_per_share * governor_.share(),
                        .mass = mass_},
                       20);
    }
    return governor_.share();
  }

 private:
  dem::RateGovernor<2> governor_;
  double mass_;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(mass_scaling)

// Any vibration that the step amplified would keep the residual far above this.
BOOST_AUTO_TEST_CASE(every_kind_of_contact_is_stable) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    dem::Material material = glass_material();
    material.friction = 0.5;
    material.rolling_friction = seed % 2 == 0 ? 0 : 0.3;
    if (seed % 3 == 1) {
      material.law = dem::ContactLaw::linear;
      material.normal_stiffness = 3e5;
    }
    dem::Specimen<3> specimen = graded_gas<3>(material, seed < 3 ? 0.1 : 0.5, seed);
    dem::EquilibrationSettings<3> rest{.cell = holding_pressure<3>(bead_pressure),
                                       .inertial_number = 0.03,
                                       .tolerance = 1e-9,
                                       .step_limit = 1e5};
    bring_to_rest(specimen, rest);
    if (seed % 3 == 2) {
      bond_contacts(specimen, stiff_cement, HUGE_VAL);
      rest.cell = holding_pressure<3>(2 * bead_pressure);
      bring_to_rest(specimen, rest);
    }
    BOOST_TEST(dem::force_residual(specimen, dem::find_network(specimen)) < 2e-9);
  }
}

BOOST_AUTO_TEST_CASE(graded_grains_take_steps_that_true_masses_could_not) {
  dem::Specimen<3> specimen = graded_gas<3>(glass_material(), 0.5, 1);
  bring_to_rest<3>(specimen, {.cell = holding_pressure<3>(1e5),
                              .frictionless = true,
                              .tolerance = 1e-3,
                              .hastens_gas = true});
  const double true_mass = specimen.total_mass();
  dem::Simulation<3> simulation(specimen);
  simulation.run({.pace = {.stress = 1e5, .quasi_static = {{.is_steady = true, .stress = 1e5}}},
                  .stops = {dem::after_one_leg()}});
  BOOST_TEST(dem::is_unstable_step(specimen, simulation.time_step() / 2));
  BOOST_TEST(simulation.sample().residual < 1e-3);
  BOOST_TEST(std::abs(std::log(simulation.sample().mass / true_mass)) < std::log(2.0));
  BOOST_TEST(specimen.total_mass() == true_mass);
}

BOOST_AUTO_TEST_CASE(a_column_weighs_what_its_true_masses_do) {
  dem::Specimen<2> specimen = open_space<2>();
  specimen.gravity = {0, -9.81e3};
  specimen.walls = {{.point = {0, 0}, .normal = {0, 1}}};
  double level = 0;
  for (const double radius : {bead_radius, 3 * bead_radius, bead_radius / 2}) {
    add_grain<2>(specimen, {0, level + radius}, radius);
    level += 2 * radius;
  }
  dem::Simulation<2> simulation(specimen);
  simulation.run({.pace = {.to_rest = true}, .stops = {dem::at_rest(simulation, {1e-9, 1e5})}});
  BOOST_TEST(simulation.sample().wall_forces.at(0)[1] == 9.81e3 * specimen.total_mass(),
             boost::test_tools::tolerance(1e-8));
}

BOOST_AUTO_TEST_CASE(a_packing_drifts_on_from_leg_to_leg) {
  dem::Specimen<2> specimen = resting_beads<2>();
  for (dem::Grain<2>& grain : specimen.grains) grain.velocity = {1e-3, 0};
  dem::Simulation<2> simulation(specimen);
  simulation.run({.pace = {.stress = bead_pressure,
                           .leg_steps = 20,
                           .quasi_static = {{.is_steady = true, .stress = bead_pressure}}},
                  .stops = {{.after_leg = [&] { return simulation.steps() >= 100; }}}});
  double worst = 0;
  for (const dem::Grain<2>& grain : specimen.grains)
    worst = std::max(worst, std::abs(grain.velocity[0] / 1e-3 - 1));
  BOOST_TEST(worst < 0.01);
}

BOOST_AUTO_TEST_CASE(the_rate_finds_its_unbalance_and_slows_at_an_avalanche) {
  const auto close = boost::test_tools::tolerance(0.01);
  GovernedToy usual({.unbalance = 0.02});
  BOOST_TEST(usual.share_after(500, 0.005) == 4, close);
  BOOST_TEST(usual.share_after(10, 0.05) < 2);
  BOOST_TEST(usual.share_after(500, 0.2) == 1, close);
  BOOST_TEST(usual.share_after(500, 1e-4) == 10, close);
  BOOST_TEST(GovernedToy({.least_share = 0.01}).share_after(500, 0.2) == 0.1, close);
  BOOST_TEST(GovernedToy({.keeps_volume = true}).share_after(500, 1e-4) == 1, close);
}

BOOST_AUTO_TEST_CASE(a_hastened_gas_keeps_its_bits) {
  dem::Specimen<2> gas = open_space<2>();
  dem::make_gas<2>({.grains = 900, .sizes = {.radius = bead_radius, .spread = 0.2}}, 1, gas);
  const auto pack = [](dem::Simulation<2>& simulation) {
    dem::equilibrate<2>(simulation, {.cell = holding_pressure<2>(1e5),
                                     .frictionless = true,
                                     .tolerance = 2e-3,
                                     .hastens_gas = true});
  };
  BOOST_TEST(check_resumed_bits(gas, pack) > 3);
}

BOOST_AUTO_TEST_CASE(a_governed_test_keeps_its_bits) {
  dem::Specimen<2> cemented = resting_beads<2>();
  bond_contacts(cemented, stiff_cement, 1e-6);
  const dem::Specimen<2> wrapped =
      dem::cut_specimen(resting_beads<2>(), {.aspect_ratio = 1, .pressure = bead_pressure});
  for (const dem::Specimen<2>& start : {resting_beads<2>(), cemented, wrapped}) {
    const auto shear = [](dem::Simulation<2>& simulation) {
      const dem::TriaxialSettings settings{.path = {{.value = 0.03}, {.value = 0.02}},
                                           .confining_pressure = bead_pressure,
                                           .strain_rate = 60};
      dem::TriaxialCourse course = dem::TriaxialCourse::begin(settings, simulation.specimen());
      dem::run_triaxial(simulation, course,
                        {.pace = {.leg_steps = 300, .quasi_static = {{.stress = bead_pressure}}}});
    };
    BOOST_TEST(check_resumed_bits(start, shear) > 4);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
