#include <Eigen/Geometry>
#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/parallel/random.hpp"
#include "dem/specimen/editing.hpp"
#include "postproc/deformation/local_strain.hpp"
#include "postproc/deformation/shear_band.hpp"

namespace arenite::postproc {
namespace {

constexpr double one_degree = std::numbers::pi / 180;

/// A shaken lattice of grains a metre across, twice as high as wide.
template <int dim>
dem::Specimen<dim> shaken_block(int side, bool periodic) {
  const dem::KeyedRandom random(1, "block");
  dem::Specimen<dim> block;
  block.cell.edges *= side;
  block.cell.edges(dim - 1, dim - 1) *= 2;
  block.cell.periodic.fill(periodic);
  for (int i = 0; i < std::lround(block.cell.measure()); ++i) {
    dem::Vector<dim> position;
    for (int axis = 0, rest = i; axis < dim; ++axis, rest /= side) {
      position[axis] = (axis < dim - 1 ? rest % side : rest) + 0.4 + 0.2 * random.uniform(i, axis);
    }
    block.grains.push_back({.position = position, .radius = 0.5});
  }
  return block;
}

/// Along the plane whose normal leans this far from the vertical, so that it shortens the block.
dem::Tensor<2> simple_shear(double degrees, double amount) {
  const dem::Vector<2> normal(std::sin(degrees * one_degree), std::cos(degrees * one_degree));
  const dem::Vector<2> down(std::copysign(normal[1], degrees), -std::abs(normal[0]));
  return dem::Tensor<2>::Identity() + amount * down * normal.transpose();
}

/// Slides the upper part over a slab through the middle, with some noise everywhere.
template <int dim>
ShearBand<dim> band_after_slip(int side, const dem::Vector<dim>& normal, double thickness,
                               double slip) {
  dem::Specimen<dim> block = shaken_block<dim>(side, false);
  const auto before = Configuration<dim>::of(block);
  const dem::Vector<dim> up = dem::Vector<dim>::Unit(dim - 1);
  const dem::Vector<dim> along = (up - up.dot(normal) * normal).normalized();
  const dem::KeyedRandom random(2, "noise");
  for (std::size_t i = 0; i < block.grains.size(); ++i) {
    dem::Vector<dim>& position = block.grains[i].position;
    const double level = normal.dot(position - block.cell.edges.diagonal() / 2);
    position += slip * std::clamp(level / thickness, -0.5, 0.5) * along;
    for (int k = 0; k < dim; ++k) position[k] += 0.01 * random.normal(i, k);
  }
  return find_shear_band(block, deformation_gradients(block, before));
}

}  // namespace

BOOST_AUTO_TEST_SUITE(deformation)

BOOST_AUTO_TEST_CASE(an_even_strain_is_found_across_periodic_sides) {
  dem::Specimen<3> block = shaken_block<3>(6, true);
  const auto before =
      Configuration<3>::from_numbers(Configuration<3>::of(block).to_numbers(), block);
  dem::Tensor<3> gradient;
  gradient << 1.02, 0.05, 0, 0, 1.01, -0.03, 0, 0, 0.9;
  const dem::Vector<3> shift(1, -1, 2);
  block.cell.edges = gradient * block.cell.edges;
  for (auto& grain : block.grains) grain.position = gradient * grain.position + shift;
  dem::wrap_grains(block);
  const auto gradients = deformation_gradients(block, before);
  const auto moves = displacements(block, before);
  for (std::size_t i = 0; i < gradients.size(); ++i) {
    BOOST_TEST((gradients[i] - gradient).norm() < 1e-6);
    BOOST_TEST((before.positions[i] + moves[i] - gradient * before.positions[i] - shift).norm() <
               1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_rigid_turn_is_no_strain) {
  dem::Specimen<2> block = shaken_block<2>(6, false);
  const auto before = Configuration<2>::of(block);
  for (auto& grain : block.grains) grain.position = Eigen::Rotation2Dd(0.7) * grain.position;
  for (const auto& gradient : deformation_gradients(block, before)) {
    BOOST_TEST(strain_of<2>(gradient).norm() < 1e-5);
  }
}

BOOST_AUTO_TEST_CASE(a_planted_band_gives_its_angle_and_thickness) {
  for (const double degrees : {35.0, -52.0, 61.0}) {
    const double angle = degrees * one_degree;
    const auto flat = band_after_slip<2>(40, {std::sin(angle), std::cos(angle)}, 8, 1);
    const auto solid = band_after_slip<3>(
        14, {0.6 * std::sin(angle), 0.8 * std::sin(angle), std::cos(angle)}, 5, 1);
    BOOST_TEST((flat.stands_out() && solid.stands_out()));
    BOOST_TEST(std::abs(flat.angle() - std::abs(angle)) < one_degree);
    BOOST_TEST(std::abs(solid.angle() - std::abs(angle)) < 2 * one_degree);
    BOOST_TEST(std::abs(flat.thickness - 8) < 1);
    BOOST_TEST(std::abs(solid.thickness - 5) < 1);
  }
}

BOOST_AUTO_TEST_CASE(of_two_crossing_bands_the_stronger_is_found) {
  const dem::Specimen<2> block = shaken_block<2>(30, false);
  std::vector<dem::Tensor<2>> gradients;
  for (const auto& grain : block.grains) {
    const dem::Vector<2> offset = grain.position - dem::Vector<2>(15, 30);
    const auto band = [&](double degrees, double amount) {
      const double level = offset.dot(
          dem::Vector<2>(std::sin(degrees * one_degree), std::cos(degrees * one_degree)));
      return simple_shear(degrees, std::abs(level) < 5 ? amount : 0);
    };
    gradients.emplace_back(band(50, 0.1) * band(-50, 0.12));
  }
  const ShearBand<2> band = find_shear_band(block, gradients);
  BOOST_TEST(std::abs(band.angle() - 50 * one_degree) < 2 * one_degree);
  BOOST_TEST(band.normal[0] * band.normal[1] < 0);
}

BOOST_AUTO_TEST_CASE(noise_is_no_band) {
  BOOST_TEST(!band_after_slip<2>(40, {0.6, 0.8}, 8, 0).stands_out());
}

BOOST_AUTO_TEST_CASE(a_periodic_band_closes_on_itself) {
  const dem::Specimen<2> block = shaken_block<2>(30, true);
  std::vector<dem::Tensor<2>> gradients;
  for (const auto& grain : block.grains) {
    const double phase = (grain.position[0] + grain.position[1]) / 30;
    gradients.push_back(simple_shear(45, std::abs(phase - std::round(phase)) < 0.1 ? 0.2 : 0.02));
  }
  const ShearBand<2> band = find_shear_band(block, gradients);
  BOOST_TEST(std::abs(band.angle() - 45 * one_degree) < 1e-9);
  BOOST_TEST(std::abs(band.thickness - 0.2 * 30 / std::numbers::sqrt2) < 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::postproc
