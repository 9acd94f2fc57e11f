#include <boost/test/unit_test.hpp>
#include <numbers>
#include <numeric>

#include "coupling/moduli/effective_medium.hpp"
#include "coupling/moduli/strain_step.hpp"
#include "coupling/response/comparison.hpp"
#include "coupling/response/finite_force.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/step/stepper.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

template <int dim>
coupling::PackingModuli<dim> moduli_of(const dem::Specimen<dim>& specimen,
                                       dem::SolverKind solver = {}) {
  return coupling::packing_moduli(specimen, dem::find_network(specimen), solver);
}

template <int dim>
void check_solvers_agree() {
  for (const double friction : {0.3, 0.0}) {
    dem::Specimen<dim> specimen = resting_beads<dim>();
    specimen.materials[0].friction = friction;
    const auto direct = moduli_of(specimen, dem::SolverKind::direct).relaxed.voigt;
    const auto iterative = moduli_of(specimen, dem::SolverKind::iterative).relaxed.voigt;
    BOOST_TEST((direct - iterative).norm() < 1e-5 * direct.norm());
  }
}

template <int dim>
void check_strain_step(double friction, double rolling_friction, bool bonded = false) {
  dem::Specimen<dim> specimen = resting_beads<dim>();
  if (bonded) bond_contacts(specimen, stiff_cement, 1, 0.05 * bead_radius);
  specimen.materials[0].friction = friction;
  specimen.materials[0].rolling_friction = rolling_friction;
  const coupling::PackingModuli<dim> moduli = moduli_of(specimen);
  const auto relaxed = moduli.relaxed.isotropic_part();
  const coupling::RelaxationCurve curve =
      coupling::relax_after_strain_step(specimen, 1e-7, relaxed, {});
  BOOST_TEST(curve.shear.front() == moduli.affine.isotropic_part().shear, tolerance(0.01));
  BOOST_TEST(curve.bulk.back() == relaxed.bulk, tolerance(0.01));
  BOOST_TEST(curve.shear.back() == relaxed.shear, tolerance(0.01));
}

template <int dim>
void check_tiny_force() {
  const dem::Specimen<dim>& beads = resting_beads<dim>();
  const auto slab =
      coupling::cut_slab(beads, dem::find_network(beads), coupling::LoadPlace::buried, 1, 1);
  const dem::AppliedForce<dim> force{slab.sources[0], coupling::leaning_force<dim>(1e-4, 0.5)};
  std::vector<dem::Motion<dim>> expected;
  dem::Stiffness<dim>(slab.specimen, slab.network, {})
      .solve(
          1,
          [&](std::size_t, auto& loads) { loads[force.grain].template head<dim>() = force.force; },
          [&](std::size_t, const auto& moves) { expected = moves; });

  dem::Specimen<dim> specimen = slab.specimen;
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(specimen, state, {.time_step = 1e-8, .drag = 1e6});
  stepper.set_applied_forces({force});
  stepper.advance(6000);
  double difference = 0;
  double size = 0;
  for (dem::GrainIndex i = 0; i < specimen.grains.size(); ++i) {
    if (!slab.network.free[i]) continue;
    const dem::Vector<dim> move = stepper.position(i) - slab.specimen.grains[i].position;
    difference += (move - expected[i].template head<dim>()).squaredNorm();
    size += move.squaredNorm();
  }
  BOOST_TEST(std::sqrt(difference / size) < 0.01);
}

template <int dim>
void check_force_is_conserved() {
  const dem::Specimen<dim>& beads = resting_beads<dim>();
  const auto slab =
      coupling::cut_slab(beads, dem::find_network(beads), coupling::LoadPlace::surface, 3, 1);
  const coupling::PointLoad<dim> load{
      coupling::leaning_force<dim>(2, 0.4), {5 * bead_radius, 7.3 * bead_radius}, 3 * bead_radius};
  for (const coupling::Section& profile : coupling::grain_response(slab, load, {}).profiles) {
    BOOST_TEST(profile.carried[0][0] == 2 * std::sin(0.4), tolerance(1e-6));
    BOOST_TEST(profile.carried[0][1] == 2 * std::cos(0.4), tolerance(1e-6));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(elasticity)

BOOST_AUTO_TEST_CASE(the_direct_and_iterative_solvers_agree) {
  check_solvers_agree<2>();
  check_solvers_agree<3>();
}

BOOST_AUTO_TEST_CASE(moduli_are_remembered_for_the_same_specimen_and_its_tilings_only) {
  dem::Specimen<2> specimen = resting_beads<2>();
  const auto remembered = [](const dem::Specimen<2>& asked, dem::SolverKind solver = {}) {
    return coupling::remembered_moduli(asked, dem::find_network(asked), solver);
  };
  const auto expected = moduli_of(specimen).relaxed.voigt;
  const dem::Specimen<2> tiled = dem::tile(specimen, {3, 2});
  BOOST_TEST((remembered(tiled).relaxed.voigt == expected));
  BOOST_TEST(remembered(tiled).state.grains == 6.0 * specimen.grains.size());
  BOOST_TEST(moduli_of(tiled).relaxed.voigt.isApprox(expected, 1e-8));
  // They could not be worked out from no contacts.
  BOOST_TEST((coupling::remembered_moduli(specimen, {}, {}).relaxed.voigt == expected));
  BOOST_TEST((remembered(specimen, dem::SolverKind::iterative).relaxed.voigt != expected));
  specimen.materials[0].friction = 0;
  BOOST_TEST((remembered(specimen).relaxed.voigt == moduli_of(specimen).relaxed.voigt));
}

BOOST_AUTO_TEST_CASE(relaxation_in_time_gives_the_moduli_of_the_matrix) {
  check_strain_step<2>(0.3, 0);
  check_strain_step<2>(0.3, 0.1);
  check_strain_step<3>(0.3, 0.1);
  check_strain_step<3>(0, 0);
  check_strain_step<2>(0.3, 0, true);
  check_strain_step<3>(0, 0, true);
}

BOOST_AUTO_TEST_CASE(explicit_relaxation_under_a_tiny_force_gives_the_moves_of_the_matrix) {
  check_tiny_force<2>();
  check_tiny_force<3>();
}

BOOST_AUTO_TEST_CASE(the_plane_effective_medium_is_a_hexagonal_lattice) {
  dem::Specimen<2> lattice = open_space<2>();
  const double spacing = 2 * bead_radius * (1 - 1e-5);
  lattice.cell = {
      {0, 0},
      (dem::Tensor<2>() << spacing, spacing / 2, 0, spacing * std::sqrt(0.75)).finished(),
      {true, true}};
  add_grain<2>(lattice, {0, 0});
  lattice = dem::tile<2>(lattice, {6, 6});
  const double pressure =
      dem::mean_stress(dem::find_network(lattice), lattice.volume()).trace() / 2;
  const auto medium =
      coupling::EffectiveMedium<2>{dem::LawTable(lattice.materials, {}).between(0, 0),
                                   bead_radius,
                                   2 * bead_radius,
                                   pressure,
                                   6,
                                   lattice.solid_fraction()}
          .moduli();
  const auto affine = moduli_of(lattice).affine.isotropic_part();
  BOOST_TEST(affine.bulk == medium.bulk, tolerance(1e-4));
  BOOST_TEST(affine.shear == medium.shear, tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(the_effective_medium_in_space_is_waltons) {
  const double normal = 4 * 30e9 / 0.8;
  const double tangential = 8 * 30e9 / 1.8;
  const double scale = std::pow(0.64 * 6, 2.0 / 3) * std::cbrt(6 * std::numbers::pi * 1e6 / normal);
  const auto medium =
      coupling::EffectiveMedium<3>{dem::LawTable({glass_material()}, {}).between(0, 0), bead_radius,
                                   1, 1e6}
          .moduli();
  BOOST_TEST(medium.bulk == normal * scale / (12 * std::numbers::pi), tolerance(1e-12));
  BOOST_TEST(medium.shear == (normal + 1.5 * tangential) * scale / (20 * std::numbers::pi),
             tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(each_row_under_a_surface_load_carries_all_of_it) {
  check_force_is_conserved<2>();
  check_force_is_conserved<3>();
}

BOOST_AUTO_TEST_CASE(the_smoothed_stress_averages_to_that_of_the_cell) {
  dem::Specimen<2> beads = resting_beads<2>();
  const dem::Tensor<2> mean = dem::mean_stress(dem::find_network(beads), beads.volume());
  const coupling::CoarseGrainer<2> grainer(beads, 3 * bead_radius);
  const double height = beads.cell.edges(1, 1);
  const coupling::Section section = coupling::stress_section<2>(
      beads, beads, grainer, {0, 0}, grainer.blank(-1.2 * height, 16, height / 10));
  const auto average = [&](int component) {
    const std::vector<double>& values = section.stress[component];
    return std::accumulate(values.begin(), values.end(), 0.0) /
           static_cast<double>(10 * section.x.size());
  };
  BOOST_TEST(average(coupling::vertical_stress) == mean(1, 1), tolerance(1e-9));
  BOOST_TEST(average(coupling::horizontal_stress) == mean(0, 0), tolerance(1e-9));
  BOOST_TEST(average(coupling::shear_stress) == -mean(0, 1), tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(flamants_width_is_found) {
  coupling::Section section{{}, {10, 11, 12}, 1};
  for (int k = -200; k <= 200; ++k) section.x.push_back(k / 10.0);
  for (const double y : section.depth) {
    for (const double x : section.x)
      section.stress[coupling::vertical_stress].push_back(std::pow(y, 3) /
                                                          std::pow(x * x + y * y, 2));
  }
  BOOST_TEST(coupling::width_slope(section, {10, 12}) == 2 * std::sqrt(std::sqrt(2) - 1),
             tolerance(1e-4));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
