#include "continuum/mesh/interpolation.hpp"

#include <boost/test/unit_test.hpp>

#include "continuum/closed_forms/kirsch.hpp"
#include "continuum/mesh/shapes.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

template <int dim>
continuum::Mesh<dim> two_simplices() {
  continuum::Mesh<dim> mesh{{continuum::Vector<dim>::Zero()}, {{0}, {dim + 1}}};
  for (int axis = 0; axis < dim; ++axis) {
    mesh.vertices.push_back((1 + axis) * continuum::Vector<dim>::Unit(axis));
    for (continuum::Corners& cell : mesh.cells) cell.push_back(axis + 1);
  }
  mesh.vertices.push_back(continuum::Vector<dim>::Constant(1.5));
  return mesh;
}

template <int dim>
void check_against_deal_ii(const continuum::Mesh<dim>& mesh) {
  const continuum::Interpolation<dim> body(continuum::make_elements(mesh));
  double worst = 0;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    double volume = 0;
    for (const continuum::GaussPoint<dim>& point : body.elements().cells[cell].points) {
      const continuum::CellPoint<dim> found = body.locate(point.position).value();
      BOOST_TEST_REQUIRE(found.cell == cell);
      worst = std::max({worst, (found.values - point.values).norm(),
                        (found.gradients - point.gradients).norm() / point.gradients.norm()});
      volume += point.volume;
    }
    double sampled = 0;
    body.sample_cell(cell, 0.7, [&](const auto& point) { sampled += point.volume; });
    worst = std::max(worst, std::abs(sampled / volume - 1));
  }
  for (const auto& [name, faces] : body.elements().boundaries) {
    for (const continuum::BoundaryFace<dim>& face : faces) {
      continuum::Vector<dim> left = face.normals.rowwise().sum();
      body.sample_face(face, 0.7, [&](const auto&, const auto& area) { left -= area; });
      worst = std::max(worst, left.norm());
    }
  }
  BOOST_TEST(worst < 1e-6);
  BOOST_TEST(!body.locate(continuum::Vector<dim>::Constant(-0.1)));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(interpolation)

BOOST_AUTO_TEST_CASE(shape_functions_volumes_and_areas_are_those_of_deal_ii) {
  check_against_deal_ii(continuum::plate_mesh<2>({6, 5}, 1, 2));
  check_against_deal_ii(continuum::plate_mesh<3>({6, 5, 2}, 1, 2));
  check_against_deal_ii(two_simplices<2>());
  check_against_deal_ii(two_simplices<3>());
}

BOOST_AUTO_TEST_CASE(kirsch_has_the_textbook_stresses) {
  continuum::KirschHole hole{2};
  hole.far.diagonal() << 20, 50;
  hole.filling.diagonal() << 5, 5;
  BOOST_TEST(hole.polar_stress({2, 0})(1, 1) == 3 * 50 - 20 - 5, tolerance(1e-12));
  BOOST_TEST(hole.polar_stress({0, 2})(1, 1) == 3 * 20 - 50 - 5, tolerance(1e-12));
  const continuum::Vector<2> ray(0.6, 0.8);
  BOOST_TEST((hole.polar_stress(2 * ray).col(0) - continuum::Vector<2>(5, 0)).norm() < 1e-12);
  BOOST_TEST((hole.polar_stress(1e6 * ray) - hole.polar(hole.far, ray)).norm() < 1e-6);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
