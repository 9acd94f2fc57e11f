#include <boost/test/unit_test.hpp>
#include <numbers>

#include "coupling/moduli/layered_moduli.hpp"
#include "coupling/moduli/outline.hpp"
#include "coupling/response/grain_response.hpp"
#include "dem/experiments/loading/cut.hpp"
#include "dem/specimen/tiling.hpp"
#include "dem/step/stepper.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

constexpr double bed_bead_diameter = 2 * bead_radius;

/// Its contacts are those of the periodic packing, so the same moduli are due.
template <int dim>
dem::Specimen<dim> cut_from_beads(dem::CutSettings settings, double width, double height) {
  settings.width = width * bed_bead_diameter;
  settings.height = height * bed_bead_diameter;
  return dem::cut_specimen(resting_beads<dim>(), settings);
}

template <int dim>
void check_cut_has_the_packings_moduli(const dem::Specimen<dim>& cut, double allowed) {
  const dem::Specimen<dim>& beads = resting_beads<dim>();
  const auto expected = coupling::packing_moduli(beads, dem::find_network(beads), {});
  const auto found = coupling::packing_moduli(cut, dem::find_network(cut), {});
  const auto off = [](const auto& one, const auto& other) {
    return (one.voigt - other.voigt).norm() / other.voigt.norm();
  };
  BOOST_TEST(off(found.relaxed, expected.relaxed) < allowed);
  BOOST_TEST(off(found.affine, expected.affine) < allowed);
  BOOST_TEST(off(found.relaxed, expected.affine) > 2 * allowed);
  BOOST_TEST(found.state.stress.trace() / dim == bead_pressure, tolerance(allowed));
  BOOST_TEST(found.state.solid_fraction == beads.solid_fraction(), tolerance(allowed));
}

/// Beads at rest between two level walls with friction.
template <int dim>
dem::Specimen<dim> pressed_between_walls() {
  dem::Specimen<dim> specimen =
      dem::cut_specimen(resting_beads<dim>(),
                        {.sides = dem::Sides::periodic, .platens = dem::PlatenKind::frictional});
  dem::Wall<dim>& lid = specimen.walls[1];
  lid.control = dem::WallControl::force;
  lid.force = bead_pressure * specimen.volume() / specimen.cell.edges(dim - 1, dim - 1);
  bring_to_rest<dim>(specimen, {.frictionless = true, .tolerance = 1e-9});
  return specimen;
}

template <int dim>
void check_response_between_walls() {
  const dem::Specimen<dim> pressed = pressed_between_walls<dim>();
  const dem::Network<dim> network = dem::find_network(pressed);
  const auto lidless = coupling::cut_slab(pressed, network, coupling::LoadPlace::surface, 3, 1);
  const coupling::PointLoad<dim> load{
      coupling::leaning_force<dim>(2, 0.4), {2 * bed_bead_diameter}, 1.5 * bed_bead_diameter, true};
  const coupling::Section floor = coupling::grain_response(lidless, load, {}).floor;
  BOOST_TEST(floor.carried[0][0] == 2 * std::sin(0.4), tolerance(1e-5));
  BOOST_TEST(floor.carried[0][1] == 2 * std::cos(0.4), tolerance(1e-5));

  const auto slab = coupling::cut_slab(pressed, network, coupling::LoadPlace::buried, 1, 1);
  const dem::AppliedForce<dim> force{slab.sources[0], coupling::leaning_force<dim>(1e-4, 0.5)};
  dem::Specimen<dim> stepped = slab.specimen;
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(stepped, state, {.time_step = 1e-8, .drag = 1e6});
  stepper.set_applied_forces({force});
  stepper.advance(8000);
  dem::Stiffness<dim>(slab.specimen, slab.network, {})
      .solve(
          1,
          [&](std::size_t, auto& loads) { loads[force.grain].template head<dim>() = force.force; },
          [&](std::size_t, const auto& moves) {
            for (const dem::Spring<dim>& spring : slab.network.wall_springs) {
              const dem::Vector<dim> move =
                  stepper.position(spring.first) - slab.specimen.grains[spring.first].position;
              BOOST_TEST((move - moves[spring.first].template head<dim>()).norm() <
                         0.002 * moves[force.grain].template head<dim>().norm());
            }
          });
  BOOST_TEST(slab.network.wall_springs.size() > 20);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(bounded_specimens)

BOOST_AUTO_TEST_CASE(a_cut_has_the_moduli_of_its_packing) {
  check_cut_has_the_packings_moduli(cut_from_beads<2>({}, 54, 54), 0.03);
  check_cut_has_the_packings_moduli(cut_from_beads<3>({}, 16, 16), 0.05);
  check_cut_has_the_packings_moduli(
      cut_from_beads<2>({.sides = dem::Sides::walls, .platens = dem::PlatenKind::smooth}, 54, 54),
      0.03);
}

BOOST_AUTO_TEST_CASE(each_layer_has_its_own_moduli) {
  dem::Specimen<2> stack = dem::tile<2>(resting_beads<2>(), {2, 4});
  const double expected =
      coupling::packing_moduli(stack, dem::find_network(stack), {}).relaxed.voigt(1, 1);
  stack = dem::cut_specimen(stack, {.sides = dem::Sides::periodic});
  stack.materials.push_back(stack.materials[0]);
  stack.materials[1].shear_modulus *= 8;
  const double middle = stack.cell.origin[1] + stack.cell.edges(1, 1) / 2;
  for (dem::Grain<2>& grain : stack.grains) grain.material = grain.position[1] < middle ? 1 : 0;

  const auto moduli = coupling::packing_moduli(stack, dem::find_network(stack), {}, 4);
  BOOST_TEST_REQUIRE(moduli.layers.size() == 4);
  BOOST_TEST(moduli.layers[0].relaxed.voigt(1, 1) == 8 * expected, tolerance(0.03));
  BOOST_TEST(moduli.layers[3].relaxed.voigt(1, 1) == expected, tolerance(0.03));
  // Springs in series.
  BOOST_TEST(moduli.relaxed.voigt(1, 1) == 16.0 / 9 * expected, tolerance(0.05));
  // At the same overlaps, stress and modulus are in proportion.
  BOOST_TEST(coupling::stiffness_exponent(moduli.layers).value_or(0) == 1, tolerance(0.03));
  BOOST_CHECK_THROW(coupling::packing_moduli(stack, dem::find_network(stack), {}, 80),
                    std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(the_outline_of_a_tube_leaves_out_its_bore) {
  const dem::Specimen<3> tube = cut_from_beads<3>({.bore_ratio = 0.4}, 24, 10);
  const dem::Network<3> network = dem::find_network(tube);
  const coupling::Outline<3> outline(tube, network);
  const coupling::Vessel<3> vessel = coupling::find_vessel(tube, network);
  const auto row =
      outline.row_of(vessel.middle() + dem::Vector<3>(8.4 * bed_bead_diameter, 0, 0), 0);
  BOOST_TEST_REQUIRE(row.has_value());
  const double area = outline.measure(*row, 0) / (outline.level(1) - outline.level(0));
  BOOST_TEST(area == std::numbers::pi * (144 - 4.8 * 4.8) * bed_bead_diameter * bed_bead_diameter,
             tolerance(0.12));
  BOOST_TEST(outline.depth_at(vessel.middle()) < 0);
  BOOST_TEST(!vessel.fits);
}

BOOST_AUTO_TEST_CASE(a_specimens_shape_and_supports_are_found) {
  using continuum::Support;
  for (const dem::CutShape shape : {dem::CutShape::cylinder, dem::CutShape::box}) {
    const dem::Specimen<3> cut = cut_from_beads<3>({.shape = shape}, 12, 16);
    const coupling::Vessel<3> vessel = coupling::find_vessel(cut, dem::find_network(cut));
    BOOST_TEST(vessel.round == (shape == dem::CutShape::cylinder));
    BOOST_TEST(vessel.fits);
    BOOST_TEST(vessel.sizes[0] == 12 * bed_bead_diameter, tolerance(0.02));
    BOOST_CHECK((vessel.supports == std::array{Support::free, Support::free, Support::free,
                                               Support::free, Support::rough, Support::rough}));
  }
}

BOOST_AUTO_TEST_CASE(walls_answer_as_they_do_in_time_and_the_floor_bears_a_surface_load) {
  check_response_between_walls<2>();
  check_response_between_walls<3>();
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
