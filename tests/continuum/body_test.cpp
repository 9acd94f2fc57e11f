#include <omp.h>

#include <Eigen/LU>
#include <boost/test/unit_test.hpp>

#include "continuum/body/fields.hpp"
#include "continuum/materials/plasticity.hpp"
#include "continuum/mesh/section.hpp"
#include "continuum/mesh/shapes.hpp"
#include "tests/continuum/simplices.hpp"

namespace arenite::continuum::testing {
BOOST_AUTO_TEST_SUITE(body)

constexpr double degree = M_PI / 180;
constexpr std::nullopt_t loose = std::nullopt;

MaterialFactory soil(double friction, double dilatancy, double cohesion,
                     Criterion criterion = Criterion::mohr_coulomb, double poisson_ratio = 0.3) {
  return elastoplastic_material(
      {1e4, poisson_ratio, criterion, {{friction * degree, dilatancy * degree, cohesion}}});
}

const auto unit_pressure = [](const auto&) { return (Voigt<3>() << 1, 1, 1, 0, 0, 0).finished(); };

template <int dim>
std::vector<LoadStep<dim>> history_of(const BodyProblem<dim>& problem) {
  Body<dim> body(problem);
  body.solve();
  return body.history();
}

BodyProblem<2> footing(const MaterialFactory& material, int cells) {
  return {.mesh = footing_mesh<2>({4, 2}, 1, cells),
          .material = material,
          .conditions = {{"footing", {loose, -0.01}},
                         {"left", {0.0, loose}},
                         {"right", {0.0, loose}},
                         {"bottom", {0.0, 0.0}}},
          .steps = 20};
}

BOOST_AUTO_TEST_CASE(a_footing_collapses_at_prandtls_load) {
  const auto factor = [](const BodyProblem<2>& problem) {
    return history_of(problem).back().boundaries[0].pressure;
  };
  BOOST_CHECK_CLOSE(factor(footing(soil(0, 0, 1), 8)), 2 + M_PI, 1.5);
  BOOST_CHECK_CLOSE(factor(footing(soil(20, 20, 1), 8)), 14.83, 1.5);
  BOOST_CHECK_CLOSE(factor(footing(soil(20, 20, 1, Criterion::drucker_prager_plane_strain), 8)),
                    14.83, 1.5);
  BodyProblem<2> triangles = footing(soil(0, 0, 1), 6);
  triangles.mesh = with_simplices(triangles.mesh);
  BOOST_CHECK_CLOSE(factor(triangles), 2 + M_PI, 3);
  // Davis's reduced strength bounds non-associated flow from below.
  const double undilating = factor(footing(soil(20, 0, 1), 3));
  BOOST_CHECK_GT(undilating, 13.0);
  BOOST_CHECK_LT(undilating, factor(footing(soil(20, 20, 1), 3)));
}

BOOST_AUTO_TEST_CASE(the_plastic_zone_round_a_cavity_has_its_closed_form_radius) {
  constexpr double cohesion = 0.05;
  BodyProblem<2> problem{cavity_mesh<2>({60, 60}, 1, 8), soil(30, 10, cohesion)};
  problem.conditions = {{"cavity", {}, 0.02, 1},
                        {"left", {0.0, loose}},
                        {"bottom", {loose, 0.0}},
                        {"right", {}, 1, 1},
                        {"top", {}, 1, 1}};
  problem.initial_stress = unit_pressure;
  problem.steps = 10;
  Body<2> body(problem);
  body.solve();
  const double attraction = cohesion / std::tan(30 * degree);
  BOOST_CHECK_CLOSE(plastic_radius(body, 1), std::sqrt((1 + attraction) / (0.02 + attraction) / 2),
                    3);
}

BOOST_AUTO_TEST_CASE(triaxial_compression_and_extension_reach_their_edges) {
  for (const bool tetrahedra : {false, true}) {
    for (const double strain : {0.002, -0.002}) {
      BodyProblem<3> problem{box_mesh<3>({1, 1, 1}, 2), soil(30, 10, 0)};
      if (tetrahedra) problem.mesh = with_simplices(problem.mesh);
      problem.conditions = {{"top", {loose, loose, -strain}}, {"bottom", {loose, loose, 0.0}}};
      for (const char* side : {"left", "right", "front", "back"}) {
        problem.conditions.push_back({side, {}, 1, 1});
      }
      problem.initial_stress = unit_pressure;
      problem.steps = 4;
      const auto history = history_of(problem);
      BOOST_CHECK_CLOSE(history.back().boundaries[0].pressure, strain > 0 ? 3 : 1.0 / 3, 1e-3);
      const double widening =
          history[4].boundaries[3].displacement[0] - history[3].boundaries[3].displacement[0];
      const double flow = std::pow(std::tan(50 * degree), strain > 0 ? 2 : -2);
      BOOST_CHECK_CLOSE(4 * widening / (strain / 4), flow, 0.1);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_lone_hexahedron_takes_no_hourglass_shape) {
  Body<3> body({.mesh = box_mesh<3>({1, 1, 1}, 1),
                .material = soil(0, 0, 0, Criterion::elastic),
                .conditions = {{"top", {loose, loose, -0.01}}, {"bottom", {loose, loose, 0.0}}},
                .steps = 1});
  body.solve();
  BOOST_CHECK_CLOSE(body.history().back().boundaries[0].pressure, 100, 1e-4);
  for (const Vector<3>& move : body.displacements())
    BOOST_CHECK_CLOSE(std::abs(move[0]), 0.0015, 0.01);
}

BOOST_AUTO_TEST_CASE(a_cylinder_fails_on_the_cone_and_unloads_elastically) {
  BodyProblem<3> problem{cylinder_mesh<3>(1, 0, 1, 2), soil(30, 0, 0, Criterion::drucker_prager)};
  problem.conditions = {
      {"top", {loose, loose, -0.001}}, {"bottom", {loose, loose, 0.0}}, {"outer", {}, 1, 1}};
  problem.initial_stress = unit_pressure;
  problem.path = {1, 0.9};
  problem.steps = 3;
  const auto history = history_of(problem);
  BOOST_CHECK_CLOSE(history[3].boundaries[0].force[2], -3 * M_PI, 0.1);
  BOOST_CHECK_CLOSE(history[4].boundaries[0].pressure, 2, 1e-3);
}

BOOST_AUTO_TEST_CASE(a_nearly_incompressible_tube_swells_as_lame_found) {
  constexpr double poisson = 0.4999;
  const MaterialFactory rubber = soil(0, 0, 0, Criterion::elastic, poisson);
  const double swelling = (1 + poisson) / 1e4 * ((1 - 2 * poisson) + 4) / 3;
  const BodyProblem<2> ring{.mesh = cylinder_mesh<2>(2, 1, 0, 3),
                            .material = rubber,
                            .conditions = {{"inner", {}, 1}},
                            .steps = 1};
  BOOST_CHECK_CLOSE(history_of(ring).back().boundaries[0].normal_displacement, swelling, 0.1);
  const BodyProblem<3> tube{.mesh = cylinder_mesh<3>(2, 1, 0.7, 3, true),
                            .material = rubber,
                            .conditions = {{"inner", {}, 1},
                                           {"left", {0.0, loose, loose}},
                                           {"front", {loose, 0.0, loose}},
                                           {"top", {loose, loose, 0.0}},
                                           {"bottom", {loose, loose, 0.0}}},
                            .steps = 1};
  BOOST_CHECK_CLOSE(history_of(tube).back().boundaries[0].normal_displacement, swelling, 0.1);
}

BOOST_AUTO_TEST_CASE(a_column_settles_into_its_geostatic_stress) {
  BodyProblem<2> problem{box_mesh<2>({1, 3}, 2), soil(40, 0, 1)};
  problem.conditions = {{"bottom", {0.0, 0.0}}, {"left", {0.0, loose}}, {"right", {0.0, loose}}};
  problem.body_force = {0, -20};
  problem.steps = 1;
  Body<2> body(problem);
  body.solve();
  BOOST_CHECK_CLOSE(body.history().back().boundaries[0].force[1], 60, 1e-8);
  for (const PointState<2>& cell : cell_states(body)) {
    BOOST_CHECK_SMALL((cell.stress - geostatic_stress<2>(20, 3.0 / 7, 3 - cell.position[1])).norm(),
                      1e-8);
  }
}

BOOST_AUTO_TEST_CASE(too_large_a_load_stops_at_the_strength_and_keeps_the_curve) {
  Body<2> body({.mesh = box_mesh<2>({1, 1}, 2),
                .material = soil(0, 0, 1),
                .conditions = {{"top", {}, 2.9}, {"bottom", {loose, 0.0}}},
                .steps = 10});
  BOOST_CHECK_THROW(body.solve(), std::runtime_error);
  BOOST_CHECK_CLOSE(body.history().back().boundaries[0].pressure, 2, 1);
}

BOOST_AUTO_TEST_CASE(the_thread_count_changes_no_bit) {
  const int threads = omp_get_max_threads();
  BodyProblem<2> problem = footing(soil(20, 15, 1), 2);
  problem.path = {0.1};
  problem.steps = 2;
  omp_set_num_threads(1);
  const double alone = history_of(problem).back().boundaries[0].pressure;
  omp_set_num_threads(3);
  BOOST_CHECK_EQUAL(history_of(problem).back().boundaries[0].pressure, alone);
  omp_set_num_threads(threads);
}

BOOST_AUTO_TEST_CASE(a_section_covers_the_cut) {
  const Mesh<3> box = box_mesh<3>({1, 2, 3}, 2);
  for (const Mesh<3>& mesh : {box, with_simplices(box)}) {
    const std::vector<Vector<2>> corners = cut_mesh(mesh, 1, 0.7).corners;
    double area = 0;
    for (std::size_t i = 0; i < corners.size(); i += 3) {
      area += (Tensor<2>() << corners[i + 1] - corners[i], corners[i + 2] - corners[i])
                  .finished()
                  .determinant() /
              2;
    }
    BOOST_CHECK_CLOSE(area, 3, 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(faulty_problems_are_refused) {
  BodyProblem<2> problem{box_mesh<2>({1, 1}, 2), soil(0, 0, 1), {{"roof", {}, 1}}};
  BOOST_CHECK_THROW(Body<2>{problem}, std::invalid_argument);
  problem.conditions = {{"top", {}, 1}};
  BOOST_CHECK_THROW(Body<2>{problem}, std::invalid_argument);
  problem.conditions.clear();
  problem.mesh.cells.push_back(problem.mesh.cells[0]);
  BOOST_CHECK_THROW(Body<2>{problem}, std::invalid_argument);
  BOOST_CHECK_THROW(cavity_mesh<2>({1, 1}, 2, 4), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum::testing
