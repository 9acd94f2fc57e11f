#include <omp.h>

#include <boost/test/unit_test.hpp>
#include <numeric>

#include "dem/contact/network.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/simulation/evolution.hpp"
#include "dem/specimen/editing.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/step/kernel.hpp"
#include "dem/step/stepper.hpp"
#include "dem/step/time_step.hpp"
#include "tests/dem/plain_stepper.hpp"
#include "tests/dem/resuming.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

/// Two materials, one with rolling friction, on a moving wall, with a few fixed grains.
template <int dim>
dem::Specimen<dim> busy_specimen(dem::ContactLaw law) {
  dem::Specimen<dim> specimen = resting_beads<dim>();
  dem::Material other = glass_material();
  other.shear_modulus = 20e9;
  other.poisson_ratio = 0.3;
  other.friction = 0.5;
  other.rolling_friction = 0.05;
  other.restitution = 0.8;
  specimen.materials.push_back(other);
  for (dem::Material& material : specimen.materials) {
    material.law = law;
    material.normal_stiffness = material.shear_modulus * 1e-5;
    material.stiffness_ratio = 0.8;
  }
  const dem::Vector<dim> up = dem::Vector<dim>::Unit(dim - 1);
  dem::open_cell_along(up, specimen);
  specimen.walls.push_back(
      {"floor", -0.98 * bead_radius * up, up, dem::Vector<dim>::Constant(0.5), 1});
  specimen.gravity = -1e5 * up;
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    specimen.grains[i].material = i % 3 == 0 ? 0 : 1;
    specimen.grains[i].fixed = i % 20 == 0;
  }
  dem::add_random_velocities(1, 2, specimen);
  return specimen;
}

template <int dim>
void compare_with_plain_steps(dem::ContactLaw law, int legs, double allowed) {
  const dem::Specimen<dim> start = busy_specimen<dim>(law);
  dem::Drive<dim> drive{.time_step = 1e-8};
  drive.cell.strain_rate(0, 0) = 1000;
  PlainStepper<dim> plain(start, drive.cell.strain_rate, drive.time_step);
  for (int step = 0; step < 60; ++step) plain.step();

  for (const std::string& instruction_set : dem::instruction_sets()) {
    dem::use_instruction_set(instruction_set);
    dem::Specimen<dim> specimen = start;
    dem::StepperState<dim> state;
    for (int leg = 0; leg < legs; ++leg) {
      dem::Stepper<dim> stepper(specimen, state, drive);
      stepper.advance(60 / legs);
      stepper.store();
    }
    double worst = 0;
    for (std::size_t i = 0; i < start.grains.size(); ++i) {
      const dem::Grain<dim>& expected = plain.specimen.grains[i];
      worst = std::max({worst, (specimen.grains[i].velocity - expected.velocity).norm(),
                        (specimen.grains[i].spin - expected.spin).norm() * bead_radius});
    }
    BOOST_TEST(worst < allowed,
               instruction_set << " in " << dim << "D is off by " << worst << " m/s");
  }
  dem::use_instruction_set("");
}

template <int dim>
dem::Vector<dim> momentum_of(const dem::Specimen<dim>& specimen) {
  dem::Vector<dim> momentum = dem::Vector<dim>::Zero();
  for (const auto& grain : specimen.grains) momentum += grain.mass * grain.velocity;
  return momentum;
}

template <int dim>
void evolved(dem::Specimen<dim>& specimen, const dem::EvolutionSettings<dim>& settings) {
  dem::Simulation<dim> simulation(specimen);
  dem::evolve(simulation, settings);
}

template <int dim>
dem::Spin<dim> angular_momentum_of(const dem::Specimen<dim>& specimen) {
  dem::Spin<dim> momentum = dem::Spin<dim>::Zero();
  for (const auto& grain : specimen.grains) {
    momentum += grain.mass * (dem::moment_of<dim>(grain.position, grain.velocity) +
                              specimen.inertia_factor() * grain.radius * grain.radius * grain.spin);
  }
  return momentum;
}

template <int dim>
void check_conservation() {
  dem::Specimen<dim> specimen = resting_beads<dim>();
  specimen.materials[0].rolling_friction = 0.1;
  specimen.cell.periodic.fill(false);
  bond_contacts(specimen, stiff_cement, 3e-8);
  dem::add_random_velocities(1, 3, specimen);
  const double scale = specimen.total_mass();
  const dem::Vector<dim> momentum = momentum_of(specimen);
  const dem::Spin<dim> angular_momentum = angular_momentum_of(specimen);
  evolved<dim>(specimen, {.time_step = 5e-9, .steps = 2500});
  BOOST_TEST((momentum_of(specimen) - momentum).norm() < 1e-12 * scale);
  BOOST_TEST((angular_momentum_of(specimen) - angular_momentum).norm() <
             1e-8 * scale * bead_radius);
}

template <int dim>
void check_energy_budget() {
  dem::Specimen<dim> specimen = busy_specimen<dim>(dem::ContactLaw::hertz_mindlin);
  bond_contacts(specimen, stiff_cement, 1e-7, 0.05 * bead_radius);
  dem::EvolutionSettings<dim> settings{.time_step = 2e-9, .steps = 3000};
  settings.drive.drag = 1e4;
  settings.drive.cell.strain_rate(0, 0) = 1000;
  settings.forces = {{1, dem::Vector<dim>::Constant(1)}};
  dem::Simulation<dim> evolution(specimen);
  dem::evolve(evolution, settings);
  const dem::EnergyBudget& budget = evolution.state().budget;
  BOOST_TEST(std::min({budget.slip_loss, budget.viscous_loss, budget.drag_loss,
                       budget.fracture_loss}) > 0.01 * specimen.kinetic_energy());
  BOOST_TEST(evolution.energy_error() < 0.005);
}

template <int dim>
void check_mixed_control() {
  dem::Specimen<dim> specimen = resting_beads<dim>();
  dem::Drive<dim> drive{.time_step = 1e-8, .cell = holding_pressure<dim>(bead_pressure)};
  drive.cell.holds_stress(0, 0) = false;
  drive.cell.strain_rate(0, 0) = 50;
  drive.cell.holds_stress(0, 1) = true;
  drive.cell.stress(0, 1) = 0.1 * bead_pressure;
  const double length = specimen.cell.edges(0, 0);
  dem::StepperState<dim> state;
  const dem::Tensor<dim> stress = dem::Stepper<dim>(specimen, state, drive).advance(4000).stress;
  BOOST_TEST(specimen.cell.edges(0, 0) == length * std::exp(-50 * 4e-5),
             boost::test_tools::tolerance(1e-9));
  BOOST_TEST(specimen.cell.edges(0, 1) < 0);
  BOOST_TEST(stress(0, 0) > 1.2 * bead_pressure);
  BOOST_TEST(stress(1, 1) == bead_pressure, boost::test_tools::tolerance(0.005));
  BOOST_TEST(stress(0, 1) == 0.1 * bead_pressure, boost::test_tools::tolerance(0.02));
}

template <int dim>
std::vector<double> bits_after_shear(int threads, int samples, bool resumed) {
  std::array<int, dim> counts{};
  counts.fill(dim == 2 ? 4 : 2);
  dem::Specimen<dim> specimen = dem::tile<dim>(resting_beads<dim>(), counts);
  bond_contacts(specimen, stiff_cement, 1e-6);
  dem::add_random_velocities(2, 4, specimen);
  dem::EvolutionSettings<dim> settings{.steps = 2100, .samples = samples, .frames = samples / 4};
  settings.drive.cell = holding_pressure<dim>(bead_pressure);
  settings.drive.cell.strain_rate(0, 1) = 3000;
  const int usual_threads = omp_get_max_threads();
  omp_set_num_threads(threads);
  dem::StepperState<dim> state;
  const auto evolve = [&](dem::Simulation<dim>& simulation) {
    const auto store = [&] { simulation.current_specimen(); };
    dem::evolve(simulation, settings,
                {.observers = {dem::at_even_marks(simulation, settings, samples, [] {}),
                               dem::at_even_marks(simulation, settings, samples / 4, store)}});
    state = simulation.state();
  };
  dem::Simulation<dim> unbroken(specimen);
  resumed ? static_cast<void>(resume_at_each_leg(specimen, evolve)) : evolve(unbroken);
  omp_set_num_threads(usual_threads);
  BOOST_TEST(state.list_builds > 3);
  BOOST_TEST(specimen.breaks.size() > 100U);
  BOOST_TEST(specimen.breaks.size() == state.broken_bonds);
  std::vector<double> bits = state.to_numbers();
  for (const auto& grain : specimen.grains)
    bits.insert(bits.end(), {grain.position[0], grain.velocity[1], grain.spin[0]});
  for (const auto& broken : specimen.breaks) bits.push_back(broken.energy);
  return bits;
}

template <int dim>
void check_same_bits() {
  const std::vector<double> expected = bits_after_shear<dim>(1, 1, false);
  BOOST_TEST((bits_after_shear<dim>(2, 13, false) == expected));
  BOOST_TEST((bits_after_shear<dim>(3, 1, true) == expected));
  BOOST_TEST((bits_after_shear<dim>(16, 1, false) == expected));
}

template <int dim>
void check_pairs_by_brute_force(std::uint64_t seed) {
  const dem::KeyedRandom random(seed, "test");
  dem::Specimen<dim> specimen = open_space<dim>();
  for (int axis = 0; axis < dim; ++axis) {
    specimen.cell.periodic[axis] = random.uniform(1000, axis) < 0.7;
    for (int lower = 0; lower < axis; ++lower)
      specimen.cell.edges(lower, axis) = random.uniform(1001 + lower, axis) - 0.5;
  }
  for (int i = 0; i < 300; ++i) {
    add_grain<dim>(specimen, dem::Vector<dim>::NullaryExpr([&](Eigen::Index k) {
                     return 1.6 * random.uniform(i, k) - 0.8;
                   }),
                   0.015 + 0.15 * std::pow(random.uniform(i, 5), 8));
  }
  const double gap = 0.03 * random.uniform(2000);
  const dem::Periodicity<dim> periodicity(specimen.cell);
  const auto found = dem::find_near_pairs(specimen, gap);
  std::size_t next = 0;
  for (dem::GrainIndex i = 0; i < 300; ++i) {
    for (dem::GrainIndex j = i + 1; j < 300; ++j) {
      const dem::Vector<dim> branch =
          periodicity.nearest(specimen.grains[i].position - specimen.grains[j].position);
      if (branch.norm() >= specimen.grains[i].radius + specimen.grains[j].radius + gap) continue;
      BOOST_TEST_REQUIRE(
          (next < found.size() && found[next].first == i && found[next].second == j));
      BOOST_TEST_REQUIRE((found[next++].branch - branch).norm() < 1e-12);
    }
  }
  BOOST_TEST(next == found.size());
  BOOST_TEST(next > 10U);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(stepping)

BOOST_AUTO_TEST_CASE(every_instruction_set_agrees_with_plain_scalar_steps) {
  for (const auto law : {dem::ContactLaw::hertz_mindlin, dem::ContactLaw::linear}) {
    // Speeds are a few m/s. In 3D the step turns a history with the frame to second order only, and
    // a rolling moment that passes through the specimen between legs to first order.
    compare_with_plain_steps<2>(law, 3, 1e-9);
    compare_with_plain_steps<3>(law, 1, 1e-6);
    compare_with_plain_steps<3>(law, 3, 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_bursting_packing_keeps_its_momentum_and_angular_momentum) {
  check_conservation<2>();
  check_conservation<3>();
}

BOOST_AUTO_TEST_CASE(work_equals_stored_plus_lost_energy) {
  check_energy_budget<2>();
  check_energy_budget<3>();
}

BOOST_AUTO_TEST_CASE(the_cell_holds_stresses_beside_a_strain_rate) {
  check_mixed_control<2>();
  check_mixed_control<3>();
}

BOOST_AUTO_TEST_CASE(threads_output_and_resuming_change_no_bit) {
  check_same_bits<2>();
  check_same_bits<3>();
}

BOOST_AUTO_TEST_CASE(the_search_finds_the_pairs_that_brute_force_does) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    check_pairs_by_brute_force<2>(seed);
    check_pairs_by_brute_force<3>(seed);
  }
}

BOOST_AUTO_TEST_CASE(lists_miss_no_contact_in_a_long_shear) {
  dem::Specimen<2> specimen = resting_beads<2>();
  dem::Drive<2> drive{.time_step = 1e-8};
  drive.cell.strain_rate(0, 1) = 5000;
  dem::StepperState<2> state;
  dem::Stepper<2> stepper(specimen, state, drive);
  for (int look = 0; look < 60; ++look) {
    stepper.advance(299);
    stepper.store();
    const auto touching = static_cast<double>(dem::find_network(specimen).contacts.size());
    BOOST_TEST_REQUIRE(stepper.advance(1).contacts == touching);
  }
  BOOST_TEST(std::abs(specimen.cell.edges(0, 1)) < 0.6 * specimen.cell.edges(0, 0));
}

BOOST_AUTO_TEST_CASE(a_time_step_is_refused_where_it_turns_unstable) {
  for (const double restitution : {1.0, 0.5, 0.05}) {
    dem::Specimen<2> specimen = resting_beads<2>();
    specimen.materials[0].restitution = restitution;
    dem::add_random_velocities(0.01, 5, specimen);
    const auto grows = [&](double time_step) {
      dem::Specimen<2> shaken = specimen;
      dem::StepperState<2> state;
      return dem::Stepper<2>(shaken, state, {.time_step = time_step}).advance(1000).residual > 0.05;
    };
    double step = dem::safe_time_step(specimen, {});
    BOOST_TEST(!grows(step));
    while (!dem::is_unstable_step(specimen, step)) step *= 1.03;
    BOOST_TEST(grows(1.03 * step));
    BOOST_TEST(!grows(0.9 * step));
    BOOST_CHECK_THROW(evolved<2>(specimen, {.time_step = step, .steps = 1}), std::runtime_error);
  }
}

BOOST_AUTO_TEST_CASE(the_safe_step_holds_for_an_undamped_chain) {
  dem::Material material = glass_material();
  material.friction = 0;
  material.restitution = 1;
  dem::Specimen<3> chain = open_space<3>(material);
  chain.cell.periodic[0] = true;
  chain.cell.edges(0, 0) = 20 * 1.99 * bead_radius;
  for (int i = 0; i < 20; ++i) add_grain<3>(chain, {i * 1.99 * bead_radius, 0, 0});
  const double stiffness = dem::find_network(chain).contacts.at(0).normal_stiffness;
  BOOST_TEST(dem::safe_time_step(chain, {}) == 0.85 * std::sqrt(chain.grains[0].mass / stiffness),
             boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(minimising_calms_every_mode_up_to_the_safe_step) {
  dem::Specimen<2> ring = open_space<2>();
  ring.materials[0].friction = 0;
  ring.cell.periodic[0] = true;
  ring.cell.edges(0, 0) = 20 * 1.98 * bead_radius;
  for (int i = 0; i < 20; ++i) add_grain<2>(ring, {(i * 1.98 + 1e-4 * (i % 2)) * bead_radius, 0});
  const double safe = dem::safe_time_step(ring, {.damped = false});
  for (int twentieths = 6; twentieths <= 20; ++twentieths) {
    dem::Specimen<2> specimen = ring;
    dem::StepperState<2> state;
    dem::Stepper<2> stepper(specimen, state,
                            {.time_step = safe * twentieths / 20, .minimise = true});
    BOOST_TEST(stepper.advance(1000).residual < 1e-6, twentieths << "/20 of the safe step");
  }
}

BOOST_AUTO_TEST_CASE(a_held_stress_does_not_lag_in_steady_flow) {
  dem::Specimen<2> specimen = resting_beads<2>();
  dem::EvolutionSettings<2> settings{.time_step = 1e-8, .steps = 10000, .samples = 100};
  settings.drive.cell.strain_rate(0, 0) = 1000;
  settings.drive.cell.holds_stress(1, 1) = true;
  settings.drive.cell.stress(1, 1) = bead_pressure;
  dem::Simulation<2> simulation(specimen);
  std::vector<double> held;
  const auto note = [&] { held.push_back(simulation.sample().stress(1, 1)); };
  dem::evolve(simulation, settings,
              {.observers = {dem::at_even_marks(simulation, settings, 100, note)}});
  BOOST_TEST(std::accumulate(held.end() - 50, held.end(), 0.0) / 50 == bead_pressure,
             boost::test_tools::tolerance(0.005));
}

BOOST_AUTO_TEST_CASE(an_escaped_grain_stops_the_run) {
  dem::Specimen<2> specimen = open_space<2>();
  add_grain<2>(specimen, {0, 0}, 0.01).velocity = {10, 0};
  const auto names_it = [](const std::runtime_error& error) {
    return std::string(error.what()).find("grain 1 has escaped") != std::string::npos;
  };
  BOOST_CHECK_EXCEPTION(evolved<2>(specimen, {.time_step = 1e-4, .steps = 3000}),
                        std::runtime_error, names_it);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
