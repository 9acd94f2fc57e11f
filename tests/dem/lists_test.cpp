#include <omp.h>

#include <boost/test/unit_test.hpp>

#include "dem/contact/network.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/step/kernel.hpp"
#include "dem/step/stepper.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

/// Several blocks of two materials, half of whose pairs have bonds that break.
template <int dim>
dem::Specimen<dim> mixed_blocks() {
  std::array<int, dim> counts{};
  counts.fill(2);
  counts[0] = dim == 2 ? 3 : 1;
  dem::Specimen<dim> specimen = dem::tile<dim>(resting_beads<dim>(), counts);
  specimen.materials.push_back(glass_material());
  specimen.materials[1].rolling_friction = 0.05;
  for (std::size_t i = 0; i < specimen.grains.size(); i += 3) specimen.grains[i].material = 1;
  bond_contacts(specimen, stiff_cement, 1e-7);
  std::erase_if(specimen.bonds, [](const auto& bond) { return bond.first % 2 == 0; });
  return specimen;
}

/// The drift takes a tenth of the grains through the cell's sides, and calls for many lists.
template <int dim>
void check_drift_changes_nothing() {
  const auto sheared = [](double drift) {
    dem::Specimen<dim> specimen = mixed_blocks<dim>();
    for (dem::Grain<dim>& grain : specimen.grains) grain.velocity[0] = drift;
    dem::Drive<dim> drive{.time_step = 5e-9};
    drive.cell.strain_rate(0, 1) = 5000;
    dem::StepperState<dim> state;
    const dem::Sample<dim> sample = dem::Stepper<dim>(specimen, state, drive).advance(400);
    return std::pair(sample, state.list_builds);
  };
  const auto [still, few] = sheared(0);
  const auto [drifting, many] = sheared(400);
  BOOST_TEST(many > few + 8);
  BOOST_TEST(still.broken_bonds > 0);
  BOOST_TEST(drifting.broken_bonds == still.broken_bonds);
  BOOST_TEST(drifting.contacts == still.contacts);
  BOOST_TEST((drifting.stress - still.stress).norm() < 1e-8 * still.stress.norm());
}

/// A hot gas of sizes 10 to 1, whose blocks mingle and are cut anew.
template <int dim>
std::vector<double> stirred_gas(int threads) {
  dem::Material material = glass_material();
  material.restitution = 1;
  material.friction = 0.01;
  dem::Specimen<dim> specimen = open_space<dim>(material);
  dem::make_gas<dim>({.grains = 2000, .sizes = {.radius = 5.5 * bead_radius, .spread = 9 / 11.0}},
                     2, specimen);
  dem::add_random_velocities(200, 3, specimen);
  const int usual_threads = omp_get_max_threads();
  omp_set_num_threads(threads);
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(specimen, state, {.time_step = 1e-8});
  for (int look = 0; look < 12; ++look) {
    stepper.advance(249);
    stepper.store();
    const auto touching = static_cast<double>(dem::find_network(specimen).contacts.size());
    BOOST_TEST_REQUIRE(touching > 0);
    BOOST_TEST_REQUIRE(stepper.advance(1).contacts == touching);
  }
  stepper.finish();
  omp_set_num_threads(usual_threads);
  std::vector<double> bits;
  bits.reserve(specimen.grains.size());
  for (const dem::Grain<dim>& grain : specimen.grains) bits.push_back(grain.position[0]);
  return bits;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(lists)

BOOST_AUTO_TEST_CASE(histories_and_bonds_outlive_lists_and_periodic_sides) {
  for (const std::string& name : dem::instruction_sets()) {
    dem::use_instruction_set(name);
    check_drift_changes_nothing<2>();
    check_drift_changes_nothing<3>();
  }
  dem::use_instruction_set("");
}

BOOST_AUTO_TEST_CASE(mingling_blocks_miss_no_contact_on_any_number_of_threads) {
  BOOST_TEST((stirred_gas<2>(1) == stirred_gas<2>(2)));
  BOOST_TEST((stirred_gas<3>(1) == stirred_gas<3>(2)));
}

BOOST_AUTO_TEST_CASE(a_stepper_hands_back_the_histories_that_it_borrowed) {
  dem::Specimen<3> specimen = mixed_blocks<3>();
  dem::add_random_velocities(1, 1, specimen);
  dem::StepperState<3> state;
  dem::Stepper<3> first(specimen, state, {.time_step = 5e-9});
  first.advance(50);
  first.finish();
  const dem::Specimen<3> before = specimen;
  dem::Stepper<3>(specimen, state, {.time_step = 5e-9}).finish();
  BOOST_TEST_REQUIRE(before.contacts.size() > before.grains.size());
  BOOST_TEST_REQUIRE(specimen.contacts.size() == before.contacts.size());
  BOOST_TEST_REQUIRE(specimen.bonds.size() == before.bonds.size());
  const auto same = [](const auto& a, const auto& b) {
    return a.first == b.first && a.second == b.second && a.tangential_force == b.tangential_force;
  };
  BOOST_TEST(std::ranges::equal(specimen.contacts, before.contacts, same));
  BOOST_TEST(std::ranges::equal(specimen.bonds, before.bonds, same));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
