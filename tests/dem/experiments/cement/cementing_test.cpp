#include "dem/experiments/cement/cementing.hpp"

#include <boost/test/unit_test.hpp>

#include "dem/contact/network.hpp"
#include "dem/experiments/packing/lattice.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
namespace {

template <int dim>
void check_lattice(dem::LatticeKind kind, std::size_t neighbours, double solid_fraction) {
  dem::LatticeSettings<dim> lattice{.kind = kind, .radius = bead_radius, .periodic = true};
  lattice.counts.fill(6);
  dem::Specimen<dim> specimen = open_space<dim>();
  dem::make_lattice(lattice, specimen);
  BOOST_TEST(std::abs(specimen.solid_fraction() - solid_fraction) < 1e-5);
  BOOST_TEST(2 * dem::lay_cement({.cement = stiff_cement}, 1, specimen) ==
             neighbours * specimen.grains.size());
}

}  // namespace

BOOST_AUTO_TEST_SUITE(cementing)

BOOST_AUTO_TEST_CASE(lattices_have_their_neighbours_and_densities) {
  check_lattice<2>(dem::LatticeKind::square, 4, 0.785398);
  check_lattice<2>(dem::LatticeKind::hexagonal, 6, 0.906900);
  check_lattice<3>(dem::LatticeKind::square, 6, 0.523599);
  check_lattice<3>(dem::LatticeKind::hexagonal, 12, 0.740480);
  check_lattice<3>(dem::LatticeKind::face_centred, 12, 0.740480);
}

BOOST_AUTO_TEST_CASE(neither_cement_nor_glue_disturbs_a_packing_at_rest) {
  for (const bool glue : {false, true}) {
    dem::Specimen<2> specimen = resting_beads<2>();
    const dem::Tensor<2> before = dem::mean_stress(dem::find_network(specimen), 1);
    dem::CementingSettings settings{
        .cement = stiff_cement, .gap = 0.1 * bead_radius, .scales_with_length = true};
    settings.cement.replaces_contact = glue;
    BOOST_TEST(dem::lay_cement(settings, 1, specimen) > resting_beads<2>().grains.size() * 2);
    const dem::Network<2> network = dem::find_network(specimen);
    BOOST_TEST((dem::mean_stress(network, 1) - before).norm() < 1e-9 * before.norm());
    BOOST_TEST(dem::force_residual(specimen, network) < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(shares_and_thresholds_follow_their_laws) {
  dem::Specimen<3> specimen = open_space<3>();
  dem::make_lattice<3>({.counts = {12, 12, 12}, .radius = bead_radius, .periodic = true}, specimen);
  constexpr double pairs = 6 * 12 * 12 * 12;
  const double first =
      dem::lay_cement({.cement = stiff_cement, .thresholds = {1, 3}, .share = 0.3}, 1, specimen);
  const double second =
      dem::lay_cement({.cement = stiff_cement, .thresholds = {2, 2, 4}}, 2, specimen);
  BOOST_TEST(std::abs(first / pairs - 0.3) < 0.02);
  BOOST_TEST(first + second == pairs);
  std::array<double, 2> sums{};
  for (const dem::Bond<3>& bond : specimen.bonds) sums.at(bond.cement) += bond.threshold;
  BOOST_TEST(std::abs(sums[0] / first - 2) < 0.04);
  BOOST_TEST(std::abs(sums[1] / second - 2 * std::tgamma(1.25)) < 0.025);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
