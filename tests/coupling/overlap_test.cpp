#include <bit>
#include <boost/test/unit_test.hpp>

#include "continuum/mesh/shapes.hpp"
#include "coupling/moduli/elastic_moduli.hpp"
#include "coupling/overlap/blended_stress.hpp"
#include "coupling/overlap/borehole.hpp"
#include "dem/experiments/packing/lattice.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

constexpr double bead_diameter = 2 * bead_radius;

template <int dim>
dem::Specimen<dim> pressed_lattice(double spacing) {
  dem::Specimen<dim> specimen = open_space<dim>();
  dem::LatticeSettings<dim> lattice{.radius = bead_radius, .spacing = spacing, .periodic = true};
  lattice.counts.fill(6);
  if (dim == 3) lattice.kind = dem::LatticeKind::face_centred;
  dem::make_lattice(lattice, specimen);
  return specimen;
}

/// A box with a ball of grains in its middle; lengths are in diameters.
template <int dim>
coupling::CoupledProblem<dim> ball_in_box(const dem::Specimen<dim>& packing, double radius,
                                          int cells) {
  const double overlap = dim == 2 ? 10 : 5;
  const dem::Vector<dim> size = dem::Vector<dim>::Constant(3 * (radius + overlap) * bead_diameter);
  const coupling::GrainZone<dim> ball{.centre = size / 2, .radius = radius * bead_diameter};
  return {continuum::box_mesh<dim>(size, cells),
          {{ball}, overlap * bead_diameter, (dim == 2 ? 3 : 2.5) * bead_diameter},
          coupling::packing_moduli(packing, dem::find_network(packing), {})
              .relaxed.stable_symmetric_part()};
}

/// Adds the tractions of a uniform stress, with shear, and returns it.
template <int dim>
dem::Tensor<dim> load_uniformly(coupling::CoupledProblem<dim>& problem, double size) {
  dem::Tensor<dim> stress = dem::Tensor<dim>::Constant(0.3 * size);
  stress(dim - 1, dim - 1) = size;
  constexpr std::array sides = {"left", "right", "front", "back", "bottom", "top"};
  for (int side = 0; side < 2 * dim; ++side) {
    continuum::BoundaryCondition<dim> condition(sides[side / 2 == dim - 1 ? 4 + side % 2 : side]);
    condition.traction = (side % 2 == 0 ? 1 : -1) * stress.col(side / 2);
    problem.conditions.push_back({condition});
  }
  return stress;
}

template <int dim>
void follow_whole_path(coupling::CoupledBody<dim>& body) {
  while (!body.finished()) body.advance();
}

template <int dim>
double core_stress_error(const coupling::CoupledBody<dim>& body, const dem::Tensor<dim>& stress) {
  return (coupling::BlendedStress<dim>(body).core_change().value() - stress).norm() / stress.norm();
}

template <int dim>
void check_lattice_patch(double radius, int cells, double spacing = 0.999) {
  const dem::Specimen<dim> lattice = pressed_lattice<dim>(spacing);
  auto problem = ball_in_box(lattice, radius, cells);
  const dem::Tensor<dim> stress = load_uniformly(problem, 1e5);
  coupling::CoupledBody<dim> body(problem, lattice);
  follow_whole_path(body);
  const coupling::BlendedStress<dim> field(body);
  const auto moments = body.moments();
  const double volume = lattice.volume() / lattice.grains.size();
  double worst = 0;
  for (std::size_t i = 0; i < moments.size(); ++i) {
    if (problem.blend.distance(body.grains_at_rest().grains[i].position) > -bead_diameter) continue;
    const dem::Tensor<dim> own = field.true_stress(moments[i] / volume) - body.start().stress;
    worst = std::max(worst, (own - stress).norm() / stress.norm());
  }
  BOOST_TEST_MESSAGE("lattice: mean " << core_stress_error(body, stress) << ", worst " << worst);
  BOOST_TEST(core_stress_error(body, stress) < 0.005);
  BOOST_TEST(worst < 0.005);
}

template <int dim>
void check_disordered_patch(double radius, int cells) {
  auto problem = ball_in_box(resting_beads<dim>(), radius, cells);
  const dem::Tensor<dim> stress = load_uniformly(problem, 1e5);
  coupling::CoupledBody<dim> body(problem, resting_beads<dim>());
  follow_whole_path(body);
  BOOST_TEST_MESSAGE("disordered: " << core_stress_error(body, stress));
  BOOST_TEST(core_stress_error(body, stress) < 0.03);
}

coupling::CoupledProblem<2> pushed_ball(const dem::Specimen<2>& packing, double force) {
  auto problem = ball_in_box(packing, 8, 12);
  problem.conditions = {{continuum::BoundaryCondition<2>::fixed("bottom")}};
  problem.point_forces = {{problem.blend.zones[0].centre, {0.5 * force, -force}}};
  return problem;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(overlap)

BOOST_AUTO_TEST_CASE(at_rest_nothing_moves_under_an_uneven_stress_held_by_friction) {
  dem::Specimen<2> packing = resting_beads<2>();
  dem::EquilibrationSettings<2> uneven{.cell = holding_pressure<2>(bead_pressure),
                                       .tolerance = 1e-8};
  uneven.cell.stress(1, 1) *= 1.3;
  bring_to_rest(packing, uneven);
  auto problem = ball_in_box(packing, 10, 12);
  problem.linear = false;
  problem.tolerance = 1e-6;
  coupling::CoupledBody<2> body(problem, packing);
  follow_whole_path(body);
  BOOST_TEST(body.moves().cwiseAbs().maxCoeff() < 1e-8 * bead_diameter);
}

BOOST_AUTO_TEST_CASE(each_grain_of_a_lattice_takes_a_uniform_stress) {
  for (const int cells : {5, 17, 60}) check_lattice_patch<2>(15, cells);
  check_lattice_patch<3>(3, 5);
}

BOOST_AUTO_TEST_CASE(even_where_its_pressure_is_a_few_percent_of_its_moduli) {
  check_lattice_patch<2>(15, 17, 0.95);
}

BOOST_AUTO_TEST_CASE(and_a_disordered_packing_does_in_the_mean) {
  for (const int cells : {6, 40}) check_disordered_patch<2>(25, cells);
  check_disordered_patch<3>(6, 5);
}

BOOST_AUTO_TEST_CASE(grains_at_a_boundary_take_its_supports_and_loads) {
  auto problem = ball_in_box(resting_beads<2>(), 15, 15);
  problem.blend.zones[0].half_size[1] = HUGE_VAL;
  problem.conditions = {{continuum::BoundaryCondition<2>::rollers("bottom", 1)}, {{"top"}}};
  problem.conditions[1].condition.traction = {0, -1e5};
  coupling::CoupledBody<2> body(problem, resting_beads<2>());
  follow_whole_path(body);
  BOOST_TEST(core_stress_error<2>(body, dem::Vector<2>(0, 1e5).asDiagonal()) < 0.04);
  const auto ends = body.boundaries();
  BOOST_TEST(ends[0].pressure - bead_pressure == 1e5, boost::test_tools::tolerance(1e-3));
  const double strain = 1e5 * continuum::ElasticTensor<2>{problem.elasticity}.compliance()(1, 1);
  BOOST_TEST(ends[1].normal_displacement == strain * problem.mesh.bounds()[1][1],
             boost::test_tools::tolerance(0.04));
}

BOOST_AUTO_TEST_CASE(the_force_of_a_punch_on_grains_is_what_the_floor_takes) {
  auto problem = ball_in_box(resting_beads<2>(), 15, 15);
  const dem::Vector<2> size = problem.mesh.bounds()[1];
  problem.blend.zones[0].centre[1] = size[1];
  continuum::BoundaryCondition<2> punch("top");
  punch.low[0] = size[0] / 2 - 8 * bead_diameter;
  punch.high[0] = size[0] / 2 + 8 * bead_diameter;
  punch.displacement[1] = -1e-8;
  problem.conditions = {{continuum::BoundaryCondition<2>::fixed("bottom")}, {punch}};
  coupling::CoupledBody<2> body(problem, resting_beads<2>());
  const auto before = body.boundaries();
  follow_whole_path(body);
  const auto after = body.boundaries();
  BOOST_TEST(after[1].force[1] - before[1].force[1] == before[0].force[1] - after[0].force[1],
             boost::test_tools::tolerance(1e-4));
}

BOOST_AUTO_TEST_CASE(a_pressure_in_a_hole_moves_its_wall_as_lame_says) {
  const double radius = 20 * bead_diameter;
  auto problem = ball_in_box(resting_beads<2>(), 35, 1);
  problem.mesh = continuum::plate_mesh<2>({60 * radius, 60 * radius}, radius, 6);
  problem.blend.zones[0].centre.setZero();
  problem.conditions = {{continuum::BoundaryCondition<2>("cavity", {}, 1.5 * bead_pressure), true}};
  coupling::CoupledBody<2> body(problem, resting_beads<2>());
  follow_whole_path(body);
  const double shear = continuum::ElasticTensor<2>{problem.elasticity}.isotropic_part().shear;
  // The grains of a rough wall give a little more.
  const double ratio =
      body.boundaries()[0].normal_displacement * 4 * shear / (bead_pressure * radius);
  BOOST_TEST_MESSAGE("wall: " << ratio);
  BOOST_TEST((ratio > 0.97 && ratio < 1.12));
}

BOOST_AUTO_TEST_CASE(a_force_on_a_grain_reaches_the_support_and_a_small_one_acts_linearly) {
  const dem::Specimen<2>& packing = resting_beads<2>();
  auto problem = pushed_ball(packing, 1e-3);
  std::vector<double> moves;
  for (const bool linear : {true, false}) {
    problem.linear = linear;
    problem.tolerance = 1e-7;
    coupling::CoupledBody<2> body(problem, packing);
    const dem::Vector<2> before = body.boundaries()[0].force;
    follow_whole_path(body);
    const dem::Vector<2> reaction = (body.boundaries()[0].force - before) * packing.thickness();
    BOOST_TEST((reaction + problem.point_forces[0].force).norm() < 1e-6);
    const std::size_t grain = body.pushed_grains()[0];
    moves.push_back(
        (body.grains().grains[grain].position - body.grains_at_rest().grains[grain].position)[1]);
  }
  BOOST_TEST(moves[1] == moves[0], boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(it_converges_whatever_the_ratio_of_the_stiffnesses) {
  dem::Specimen<2> packing = resting_beads<2>();
  bond_contacts(packing, stiff_cement, 1);
  for (const double ratio : {0.03, 1.0, 1000.0}) {
    auto problem = pushed_ball(packing, 0.5);
    problem.elasticity *= ratio;
    problem.linear = false;
    problem.tolerance = 1e-5;
    coupling::CoupledBody<2> body(problem, packing);
    follow_whole_path(body);
    BOOST_TEST(body.tally().iterations < 20);
  }
}

BOOST_AUTO_TEST_CASE(a_body_that_breaks_goes_on_from_its_numbers_bit_for_bit) {
  dem::Specimen<2> packing = resting_beads<2>();
  bond_contacts(packing, stiff_cement, 2e-8);
  auto problem = pushed_ball(packing, 1);
  problem.linear = false;
  problem.factors = {0.5, 1};
  coupling::CoupledBody<2> first(problem, packing);
  while (first.grains().breaks.empty()) first.advance();
  coupling::CoupledBody<2> second(problem, packing);
  second.restore(first.to_numbers());
  BOOST_TEST(!second.finished());
  follow_whole_path(first);
  follow_whole_path(second);
  // Values that are left out are kept as NaN, which equals nothing.
  const auto bits = [](double number) { return std::bit_cast<std::uint64_t>(number); };
  BOOST_TEST(std::ranges::equal(first.to_numbers(), second.to_numbers(), {}, bits, bits));
}

BOOST_AUTO_TEST_CASE(loads_that_nothing_holds_are_refused) {
  auto problem = pushed_ball(resting_beads<2>(), 1);
  problem.conditions = {{continuum::BoundaryCondition<2>::rollers("bottom", 1)}};
  BOOST_CHECK_THROW(coupling::CoupledBody<2>(problem, resting_beads<2>()), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(a_breakout_is_measured_against_the_smaller_far_stress) {
  continuum::KirschHole hole{1};
  hole.far.diagonal() << 2, 1;
  const coupling::Breakout breakout = coupling::measure_breakout({{0, 1.5}, {0, -1.2}}, hole);
  BOOST_TEST(breakout.angle < 1e-12);
  BOOST_TEST(breakout.depth == 0.5, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(coupling::measure_breakout({{1.5, 0}}, hole).angle > 1.57);
  BOOST_TEST(coupling::measure_breakout({{1.5, 0}, {0, 1.5}}, hole).alignment < 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
