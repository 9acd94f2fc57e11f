#include "postproc/pile/pile_shape.hpp"

#include <boost/mpl/list.hpp>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "postproc/pile/pile_record.hpp"

namespace arenite::tests {
namespace {

using PileDimensions =
    boost::mpl::list<std::integral_constant<int, 2>, std::integral_constant<int, 3>>;
constexpr double pile_degree = std::numbers::pi / 180;
constexpr double pile_floor = -3;

/// Unit grains on a cubic lattice round x = 7, within a cone that may be cut off.
template <int dim>
dem::Specimen<dim> lattice_heap(double radius, double angle, double top) {
  dem::Specimen<dim> specimen;
  const int reach = static_cast<int>(radius);
  for (int layer = 0; layer < top; ++layer) {
    for (int x = -reach; x <= reach; ++x) {
      for (int y = dim == 2 ? 0 : -reach; y <= (dim == 2 ? 0 : reach); ++y) {
        if (std::hypot(x, y) > radius - layer / std::tan(angle)) continue;
        dem::Grain<dim> grain{.radius = 0.5, .mass = 1};
        grain.position[0] = 7 + x;
        grain.position[1] = y;
        grain.position[dim - 1] = pile_floor + layer + 0.5;
        specimen.grains.push_back(grain);
      }
    }
  }
  return specimen;
}

template <int dim>
void lay_on_floor(dem::Specimen<dim>& specimen, double x) {
  dem::Grain<dim> grain = specimen.grains.front();
  grain.position.setZero();
  grain.position[0] = 7 + x;
  grain.position[dim - 1] = pile_floor + 0.5;
  specimen.grains.push_back(grain);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(pile_shape)

BOOST_AUTO_TEST_CASE_TEMPLATE(cones_frustums_and_blocks_give_their_angles, Dimension,
                              PileDimensions) {
  constexpr int dim = Dimension::value;
  const double radius = dim == 2 ? 100.2 : 30.2;
  for (const auto& [angle, top] : {std::pair(25.0, 99.0), std::pair(37.0, 99.0),
                                   std::pair(60.0, 20.0), std::pair(90.0, 12.0)}) {
    const auto shape =
        postproc::measure_pile(lattice_heap<dim>(radius, angle * pile_degree, top), pile_floor, 8);
    BOOST_TEST_REQUIRE(shape.has_flanks());
    BOOST_TEST(shape.standing == (angle == 90));
    for (const postproc::PileSector& sector : shape.sectors) {
      BOOST_TEST(std::abs(sector.flank.value().angle() / pile_degree - angle) < 1);
      if (top == 99) BOOST_TEST(std::abs(sector.extreme_angle / pile_degree - angle) < 1);
    }
    BOOST_TEST(shape.solid_fraction.value() == std::numbers::pi / (2 * dim),
               boost::test_tools::tolerance(0.04));
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(strays_and_a_skirt_leave_the_fit_alone, Dimension, PileDimensions) {
  constexpr int dim = Dimension::value;
  dem::Specimen<dim> specimen = lattice_heap<dim>(25.2, 30 * pile_degree, 99);
  const auto clean = postproc::measure_pile(specimen, pile_floor, 4);
  for (int x = 26; x < 36; ++x) {
    lay_on_floor(specimen, x);
    lay_on_floor(specimen, -x);
  }
  lay_on_floor(specimen, 90);
  const auto littered = postproc::measure_pile(specimen, pile_floor, 4);
  BOOST_TEST(littered.stray_share * specimen.grains.size() == 1,
             boost::test_tools::tolerance(1e-6));
  BOOST_TEST(littered.sectors[0].flank.value().run == clean.sectors[0].flank.value().run,
             boost::test_tools::tolerance(1e-9));
  BOOST_TEST(littered.sectors[0].run_out == 35.5, boost::test_tools::tolerance(1e-9));
  BOOST_TEST(littered.sectors[0].extreme_angle < 0.8 * clean.sectors[0].extreme_angle);
}

BOOST_AUTO_TEST_CASE(a_bed_that_fell_on_one_side_has_the_angle_of_that_side) {
  dem::Specimen<2> specimen = lattice_heap<2>(100.2, 30 * pile_degree, 20);
  std::erase_if(specimen.grains, [](const auto& grain) { return grain.position[0] < -40; });
  specimen.materials = {{.normal_stiffness = 1}};
  const auto shape = postproc::measure_pile(specimen, pile_floor, 2);
  postproc::Record record;
  postproc::record_pile(record, specimen, dem::Network<2>{}, shape, {});
  std::map<std::string, double> results;
  for (const postproc::Result& result : record.results) results[result.key] = result.value;
  BOOST_TEST(results.at("standing") == 0);
  BOOST_TEST(results.at("upright_share") == 0.5);
  BOOST_TEST(std::abs(results.at("repose_angle") - 30) < 1);
  BOOST_TEST(results.at("repose_angle_right") == results.at("repose_angle"));
  BOOST_TEST(!results.contains("repose_angle_left"));
}

BOOST_AUTO_TEST_CASE(a_single_layer_has_no_flanks) {
  const auto shape = postproc::measure_pile(lattice_heap<3>(5, 1, 1), pile_floor, 8);
  BOOST_TEST(!shape.has_flanks());
  BOOST_TEST(shape.height == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
