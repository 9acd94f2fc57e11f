#include <boost/mpl/list.hpp>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/experiments/capillary/wetting.hpp"
#include "dem/laws/bridge_law.hpp"
#include "dem/specimen/numbers.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/step/time_step.hpp"
#include "tests/dem/walls/walls.hpp"

namespace arenite::tests {
namespace {

template <int dimension, bool is_rigid>
struct WetKind {
  static constexpr int dim = dimension;
  static constexpr bool rigid = is_rigid;
};
using WetKinds =
    boost::mpl::list<WetKind<2, false>, WetKind<3, false>, WetKind<2, true>, WetKind<3, true>>;

constexpr double small_sand = 1.5e-4;  ///< m, radius
constexpr double large_sand = 3e-4;
constexpr dem::Liquid some_water{.bridge_volume = 3e-13, .contact_angle = 0.3};
const double water_rupture = 1.15 * std::cbrt(3e-13);

/// N, by equation 2 of Pirot and others.
double published_pull(double one, double other, double gap, double exponent = 0.5) {
  const double length = 0.9 * std::pow(std::max(one / other, other / one), exponent) *
                        std::sqrt(3e-13 * (one + other) / (2 * one * other));
  if (gap > water_rupture) return 0;
  return 2 * std::numbers::pi * std::sqrt(one * other) * 0.072 * std::cos(0.3) *
         std::exp(-std::max(gap, 0.0) / length);
}

template <class Kind>
dem::Specimen<Kind::dim> sand_space(double friction = 0.4) {
  auto specimen =
      open_space<Kind::dim>({.law = Kind::rigid ? dem::ContactLaw::rigid : dem::ContactLaw::linear,
                             .normal_stiffness = 1e3,
                             .density = 2650,
                             .friction = friction,
                             .restitution = Kind::rigid ? 0 : 0.2});
  specimen.rigid.tolerance = 1e-6;
  return specimen;
}

/// The last grain, which rests on something at this height of its centre, is made so heavy that it
/// coasts. It rises beyond rupture and comes back nearly all the way, and the momentum that it
/// loses in each step must be that of law(gap) on the way out, and none on the way back.
template <int dim, class Law>
void check_pulling_apart(dem::Specimen<dim>& specimen, const Law& law, double drift = 0) {
  constexpr double step = 1e-4;
  constexpr double speed = 0.01;
  const double touching = specimen.grains.back().position[dim - 1];
  specimen.grains.back().mass = 10;
  specimen.grains.back().velocity[0] = drift;
  double last_held = 0;
  for (const int direction : {1, -1}) {
    specimen.grains.back().velocity[dim - 1] = direction * speed;
    for (int leg = 0; leg < (direction > 0 ? 20 : 19); ++leg) {
      dem::StepperState<dim> state;
      dem::Stepper<dim> stepper(specimen, state, {.time_step = step});
      const auto last = static_cast<dem::GrainIndex>(specimen.grains.size() - 1);
      for (int k = 0; k < 7; ++k) {
        const double gap = stepper.position(last)[dim - 1] - touching;
        const double before = stepper.velocity(last)[dim - 1];
        stepper.advance(1);
        const double pull = 10 * (before - stepper.velocity(last)[dim - 1]) / step;
        BOOST_TEST_REQUIRE(std::abs(pull - (direction > 0 ? law(gap) : 0)) < 1e-5 * law(0),
                           "at a gap of " << gap << ": " << pull);
        if (pull > 1e-4 * law(0)) last_held = gap;
      }
      stepper.store();
      const double gap = specimen.grains.back().position[dim - 1] - touching;
      if (std::abs(gap - water_rupture) < 2 * speed * step) continue;
      const dem::BridgeCensus census = dem::count_bridges(specimen, dem::find_network(specimen));
      BOOST_TEST(std::abs(census.mean_force - (direction > 0 ? law(gap) : 0)) < 1e-9 * law(0));
      BOOST_TEST(census.stretched == census.bridges);
    }
  }
  BOOST_TEST(last_held <= water_rupture);
  BOOST_TEST(last_held > water_rupture - 1.01 * speed * step);
}

/// The beads, softened, weakly wet, and stirred so that bridges stretch and break.
template <class Kind>
dem::Specimen<Kind::dim> stirred_wet_beads() {
  constexpr int dim = Kind::dim;
  dem::Specimen<dim> specimen = resting_beads<dim>();
  specimen.materials = sand_space<Kind>().materials;
  specimen.contacts.clear();
  for (dem::Grain<dim>& grain : specimen.grains) grain.radius *= 0.985;
  const dem::KeyedRandom random(1, "stirring");
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    for (int k = 0; k < dim; ++k)
      specimen.grains[i].velocity[k] = 0.2 * (random.uniform(i, k) - 0.5);
  }
  dem::wet_grains(specimen, {.bridge_volume = 1e-14, .surface_tension = 0.001});
  step_leg<dim>(specimen, {.time_step = dem::safe_time_step(specimen, {})},
                Kind::rigid ? 40 : 2000);
  return specimen;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(bridges)

BOOST_AUTO_TEST_CASE_TEMPLATE(two_grains_follow_the_law_and_part_at_its_distance, Kind, WetKinds) {
  constexpr int dim = Kind::dim;
  for (const auto& [friction, exponent] : {std::pair(0.4, 0.5), std::pair(0.0, -0.5)}) {
    dem::Specimen<dim> specimen = sand_space<Kind>(friction);
    add_grain<dim>(specimen, dem::Vector<dim>::Zero(), small_sand).fixed = true;
    add_grain<dim>(specimen, (small_sand + large_sand) * dem::Vector<dim>::Unit(dim - 1),
                   large_sand);
    dem::Liquid liquid = some_water;
    liquid.ratio_exponent = exponent;
    dem::wet_grains(specimen, liquid);
    check_pulling_apart(specimen, [power = exponent](double gap) {
      return published_pull(small_sand, large_sand, gap, power);
    });
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_bridge_on_a_wall_passes_from_facet_to_facet, Kind, WetKinds) {
  constexpr int dim = Kind::dim;
  for (const dem::Wall<dim>& wall : {dem::Wall<dim>{}, tiled_floor<dim>(2e-3, 2e-4)}) {
    dem::Specimen<dim> specimen = sand_space<Kind>();
    specimen.walls = {wall};
    add_grain<dim>(specimen, small_sand * dem::Vector<dim>::Unit(dim - 1), small_sand);
    dem::wet_grains(specimen, some_water);
    check_pulling_apart(
        specimen, [](double gap) { return published_pull(2 * small_sand, 2 * small_sand, gap); },
        0.05);
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_bridge_forms_on_touching_and_friction_feels_its_pull, Kind,
                              WetKinds) {
  constexpr int dim = Kind::dim;
  const double limit = 0.4 * published_pull(2 * small_sand, 2 * small_sand, 0);
  for (const double share : {0.9, 1.2}) {
    dem::Specimen<dim> specimen = sand_space<Kind>();
    specimen.materials[0].rolling_friction = 2;
    specimen.walls = {{}};
    add_grain<dim>(specimen, 1.02 * small_sand * dem::Vector<dim>::Unit(dim - 1), small_sand)
        .velocity[dim - 1] = -0.01;
    dem::wet_grains(specimen, some_water);
    BOOST_TEST(dem::count_bridges(specimen, dem::find_network(specimen)).bridges == 0);
    const dem::Drive<dim> drive{.time_step = 1e-6};
    step_leg(specimen, drive, 1000);
    const double mass = specimen.grains[0].mass;
    // Gently, so that the spring does not overshoot.
    for (int part = 1; part <= 20; ++part) {
      specimen.gravity[0] = share * part / 20 * limit / mass;
      step_leg(specimen, drive, 100);
    }
    const double before = specimen.grains[0].velocity[0];
    step_leg(specimen, drive, 500);
    const double unheld = mass * (specimen.grains[0].velocity[0] - before) / 5e-4;
    BOOST_TEST(std::abs(unheld / limit - std::max(share - 1, 0.0)) < 0.002);
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_wet_packing_keeps_its_bridges_when_copied_tiled_or_thinned, Kind,
                              WetKinds) {
  constexpr int dim = Kind::dim;
  dem::Specimen<dim> specimen = stirred_wet_beads<Kind>();
  const auto census_of = [](const dem::Specimen<dim>& one) {
    return dem::count_bridges(one, dem::find_network(one));
  };
  const dem::BridgeCensus census = census_of(specimen);
  BOOST_TEST(census.stretched > 20);
  BOOST_TEST(census.bridges > census.stretched + 20);

  std::array<int, dim> counts{};
  counts.fill(1);
  counts[0] = 2;
  const dem::BridgeCensus tiled = census_of(dem::tile(specimen, counts));
  BOOST_TEST(tiled.bridges == 2 * census.bridges);
  BOOST_TEST(tiled.water_content == census.water_content, boost::test_tools::tolerance(1e-12));

  dem::Specimen<dim> thinned = specimen;
  std::vector<bool> kept(specimen.grains.size(), true);
  std::fill_n(kept.begin(), 100, false);
  dem::keep_grains(thinned, kept);
  const auto remains = [](const dem::Contact<dim>& one) {
    return one.first >= 100 && one.bridge_force > 0;
  };
  BOOST_TEST(census_of(thinned).bridges ==
             std::ranges::count_if(dem::find_network(specimen).contacts, remains));

  std::vector<double> numbers;
  dem::append_specimen(numbers, specimen);
  std::span<const double> stored = numbers;
  dem::Specimen<dim> copy = dem::take_specimen<dim>(stored);
  const dem::Drive<dim> drive{.time_step = dem::safe_time_step(specimen, {})};
  for (dem::Specimen<dim>* one : {&specimen, &copy}) step_leg(*one, drive, 10);
  BOOST_TEST(std::ranges::equal(specimen.grains, copy.grains, {}, &dem::Grain<dim>::velocity,
                                &dem::Grain<dim>::velocity));

  dem::wet_grains(specimen, {});
  BOOST_TEST(census_of(specimen).bridges == 0);
}

BOOST_AUTO_TEST_CASE(the_step_and_the_network_agree_on_the_stress_and_the_budget_closes) {
  dem::Specimen<3> specimen = stirred_wet_beads<WetKind<3, false>>();
  const double step = dem::safe_time_step(specimen, {}) / 8;
  dem::StepperState<3> state;
  const dem::Sample<3> first = step_leg<3>(specimen, {.time_step = step}, 1);
  const dem::Sample<3> last =
      step_leg<3>(specimen, {.time_step = step, .budget_stride = 1}, 4000, &state);
  const double drop =
      first.kinetic_energy() + first.elastic_energy - last.kinetic_energy() - last.elastic_energy;
  BOOST_TEST(state.budget.losses() == drop, boost::test_tools::tolerance(0.05));

  step_leg<3>(specimen, {.time_step = step, .minimise = true}, 1);
  const dem::Tensor<3> expected = dem::mean_stress(dem::find_network(specimen), specimen.volume());
  const dem::Tensor<3> found =
      step_leg<3>(specimen, {.time_step = 1e-9 * step, .minimise = true}, 1).stress;
  BOOST_TEST((found - expected).norm() < 1e-3 * expected.norm());
}

BOOST_AUTO_TEST_CASE(a_water_content_is_shared_and_materials_may_repel) {
  dem::Specimen<3> specimen = resting_beads<3>();
  const auto contacts = static_cast<double>(dem::find_network(specimen).contacts.size());
  dem::wet_grains(specimen, {}, 0.01);
  BOOST_TEST(1000 * specimen.liquid.bridge_volume * contacts == 0.01 * specimen.total_mass(),
             boost::test_tools::tolerance(0.002));

  const dem::BridgeTable table(some_water, {{}, {.contact_angle = 2.0}});
  BOOST_TEST(!table.between(1, 1).exists());
  BOOST_TEST(
      table.between(0, 1).tension == std::numbers::pi * 0.072 * (std::cos(0.3) + std::cos(2.0)),
      boost::test_tools::tolerance(1e-12));
  BOOST_TEST(!table.on_wall(0, dem::rigid_material, true).exists());
  specimen.materials[0].contact_angle = 2.0;
  BOOST_CHECK_THROW(dem::wet_grains(specimen, {}, 0.01), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
