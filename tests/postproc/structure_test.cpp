#include <Eigen/Geometry>
#include <numbers>

#include "dem/parallel/random.hpp"
#include "postproc/structure/chains.hpp"
#include "postproc/structure/coordination.hpp"
#include "postproc/structure/correlations.hpp"
#include "postproc/structure/fabric.hpp"
#include "postproc/structure/forces.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::postproc {
namespace {

using std::numbers::pi;

template <int dim>
dem::Specimen<dim> ideal_gas(std::size_t count, double side, bool periodic) {
  const dem::KeyedRandom random(1, "gas");
  dem::Specimen<dim> gas = tests::glass<dim>();
  gas.cell.edges *= side;
  gas.cell.edges(0, 1) = 0.3 * side;
  gas.cell.periodic.fill(periodic);
  gas.grains.resize(count, {.radius = 0.5, .mass = 1});
  for (std::size_t i = 0; i < count; ++i) {
    for (int axis = 0; axis < dim; ++axis)
      gas.grains[i].position += random.uniform(i, axis) * gas.cell.edges.col(axis);
  }
  return gas;
}

template <int dim>
double global_order(const dem::Specimen<dim>& specimen, Harmonics harmonics) {
  return measure_order(specimen, dem::find_network(specimen), harmonics).global;
}

/// Neighbours out to a distance, from the integral of g(r).
template <int dim>
double neighbours_within(const dem::Specimen<dim>& specimen, double reach) {
  constexpr double width = 0.03;
  const RadialFunction g = pair_distribution(specimen, reach, width);
  double sum = 0;
  for (std::size_t bin = 0; bin < g.values.size(); ++bin) {
    const double r = g.distance[bin];
    sum += g.values[bin] * width * (dim == 2 ? 2 * pi * r : 4 * pi * (r * r + width * width / 12));
  }
  return sum * static_cast<double>(specimen.grains.size() - 1) / specimen.cell.measure();
}

/// Rows along x press harder than the columns.
dem::Specimen<2> squeezed_square_lattice(int cells) {
  dem::Specimen<2> lattice = tests::square_lattice(cells);
  lattice.cell.edges(0, 0) *= 0.97;
  for (auto& grain : lattice.grains) grain.position[0] *= 0.97;
  return lattice;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(structure)

BOOST_AUTO_TEST_CASE(crystals_have_their_coordination_and_order) {
  const auto coordination = [](const auto& crystal) {
    return measure_coordination(crystal, dem::find_network(crystal)).mean;
  };
  BOOST_TEST(coordination(tests::hexagonal_lattice(6)) == 6);
  BOOST_TEST(coordination(tests::square_lattice(6)) == 4);
  BOOST_TEST(coordination(tests::face_centred_lattice(5)) == 12);
  BOOST_CHECK_CLOSE(global_order(tests::hexagonal_lattice(6), Harmonics::psi6), 1, 1e-9);
  BOOST_CHECK_SMALL(global_order(tests::square_lattice(6), Harmonics::psi6), 1e-12);
  // Q6² is the mean of P6(cos γ) over all pairs of bonds; P6(0) = −5/16 and P6(1/2) = 331/1024.
  BOOST_CHECK_CLOSE(global_order(tests::cubic_lattice(4), Harmonics::q6), std::sqrt(1.0 / 8), 1e-9);
  BOOST_CHECK_CLOSE(global_order(tests::hexagonal_lattice(6), Harmonics::q6),
                    std::sqrt((1 + 2 * 331.0 / 1024) / 3), 1e-9);
  dem::Specimen<3> turned = tests::face_centred_lattice(5);
  const dem::Tensor<3> turn = Eigen::AngleAxisd(0.7, dem::Vector<3>(1, 2, 3).normalized()).matrix();
  turned.cell.edges = turn * turned.cell.edges;
  for (auto& grain : turned.grains) grain.position = turn * grain.position;
  const BondOrder order = measure_order(turned, dem::find_network(turned), Harmonics::q6);
  for (const double value : {order.global, order.local, order.local_close_packed}) {
    BOOST_CHECK_CLOSE(value, std::sqrt((1 + 4 * 331.0 / 1024 - 5.0 / 16) / 6), 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(two_crystallites_are_ordered_only_locally) {
  dem::Specimen<2> twins = tests::hexagonal_lattice(6);
  twins.cell.periodic.fill(false);
  for (std::size_t i = 0; i < 36; ++i) {
    twins.grains.push_back(twins.grains[i]);
    twins.grains.back().position =
        Eigen::Rotation2Dd(pi / 6) * twins.grains[i].position + dem::Vector<2>(30, 0);
  }
  const BondOrder order = measure_order(twins, dem::find_network(twins), Harmonics::psi6);
  BOOST_CHECK_SMALL(order.global, 1e-12);
  BOOST_CHECK_CLOSE(order.local, 1, 1e-9);
  BOOST_CHECK_CLOSE(order.local_close_packed, 2.0 * (30 + 30 + 25) / 36 / 6, 1e-9);
  const RadialFunction radial = radial_order(twins, order, std::vector(72, true), 50, 1);
  BOOST_CHECK_CLOSE(radial.values.at(15), 1, 1e-9);
  BOOST_CHECK_SMALL(radial.values.back(), 1e-12);
}

BOOST_AUTO_TEST_CASE(a_small_grain_in_a_crystal_rattles) {
  dem::Specimen<2> lattice = tests::hexagonal_lattice(10);
  lattice.grains[55].radius = 0.3;
  const Coordination found = measure_coordination(lattice, dem::find_network(lattice));
  BOOST_TEST(found.rattler_fraction == 0.01);
  BOOST_TEST(found.mean == 5.88);
  BOOST_CHECK_CLOSE(found.backbone, 588.0 / 99, 1e-12);
  BOOST_TEST((found.shares == std::vector{0.01, 0.0, 0.0, 0.0, 0.0, 0.06, 0.93}));
  BOOST_TEST_REQUIRE(found.classes.size() == 2U);
  BOOST_TEST((found.classes[0].coordination == 0 && found.classes[0].rattler_fraction == 1));
  BOOST_CHECK_CLOSE(found.classes[1].coordination, 588.0 / 99, 1e-12);
  BOOST_TEST(near_network(lattice, 0.2).contacts.size() == 300U);
}

BOOST_AUTO_TEST_CASE(many_sizes_fall_in_logarithmic_classes) {
  dem::Specimen<2> lattice = tests::square_lattice(10);
  for (int i = 0; i < 100; ++i) lattice.grains[i].radius = 0.005 * std::pow(100, i / 99.0);
  const Coordination found = measure_coordination(lattice, dem::find_network(lattice), 0, 4);
  BOOST_TEST(found.classes.size() == 4U);
  for (const SizeClass& own : found.classes) BOOST_TEST(own.grains == 25);
}

BOOST_AUTO_TEST_CASE(overlaps_are_exact_lenses) {
  // Discs that just cover the plane overlap by all that they hold beyond its area.
  dem::Specimen<2> covering = tests::hexagonal_lattice(6);
  for (auto& grain : covering.grains) grain.radius = 1 / std::numbers::sqrt3;
  BOOST_CHECK_CLOSE(
      covering.solid_measure() - overlap_measure(covering, dem::find_network(covering)),
      covering.cell.measure(), 1e-9);

  dem::Specimen<3> pair = tests::glass<3>();
  pair.grains = {{.radius = 2, .mass = 1}, {.position = {2.5, 0, 0}, .radius = 1, .mass = 1}};
  const double lens = pi * 0.5 * 0.5 * (2.5 * 2.5 + 2 * 2.5 * 3 - 3) / (12 * 2.5);
  BOOST_CHECK_CLOSE(overlap_measure(pair, dem::find_network(pair)), lens, 1e-10);
  BOOST_CHECK_CLOSE(envelope_of(pair).measure(), 5.5 * 4 * 4, 1e-10);
  pair.grains[1].position[0] = 0.5;
  BOOST_CHECK_CLOSE(overlap_measure(pair, dem::find_network(pair)), 4 * pi / 3, 1e-10);
}

BOOST_AUTO_TEST_CASE(fabric_follows_the_normals) {
  const auto isotropic = dem::find_network(tests::face_centred_lattice(4)).contacts;
  BOOST_TEST(measure_fabric(isotropic).tensor.isApprox(dem::Tensor<3>::Identity() / 3));

  std::vector<dem::Contact<2>> contacts(4);
  for (auto& contact : contacts)
    contact.branch = {3 * std::cos(2 * pi / 3), 3 * std::sin(2 * pi / 3)};
  contacts[1].branch *= -1;
  contacts[3].branch = {std::cos(pi / 6), std::sin(pi / 6)};
  BOOST_CHECK_CLOSE(measure_fabric(contacts).anisotropy, 0.5, 1e-9);
  BOOST_CHECK_CLOSE(measure_fabric(contacts).angle, 2 * pi / 3, 1e-9);
  const Histogram rose = contact_rose(contacts, 12);
  for (int bin = 0; bin < 12; ++bin) {
    const double share = bin % 6 == 4 ? 0.375 : bin % 6 == 1 ? 0.125 : 0;
    BOOST_CHECK_SMALL(rose.density[bin] * pi / 6 - share, 1e-12);
  }
  std::vector<dem::Contact<3>> steep(1);
  steep[0].branch = {-3, 4, -5};
  BOOST_CHECK_CLOSE(measure_fabric(steep).angle, pi / 4, 1e-6);
}

BOOST_AUTO_TEST_CASE(pair_distribution_counts_a_crystals_shells) {
  BOOST_CHECK_CLOSE(neighbours_within(tests::hexagonal_lattice(12), 1.2), 6, 1e-9);
  BOOST_CHECK_CLOSE(neighbours_within(tests::hexagonal_lattice(12), 2.7), 30, 1e-9);
  BOOST_CHECK_CLOSE(neighbours_within(tests::face_centred_lattice(6), 1.8), 12 + 6 + 24, 1e-9);
  // Large enough to be sampled.
  BOOST_CHECK_CLOSE(neighbours_within(tests::cubic_lattice(45), 3.1), 122, 1e-9);
}

BOOST_AUTO_TEST_CASE(pair_distribution_of_a_gas_is_one_even_with_open_sides) {
  for (const bool periodic : {true, false}) {
    for (const RadialFunction& g : {pair_distribution(ideal_gas<2>(4000, 20, periodic), 8, 1),
                                    pair_distribution(ideal_gas<3>(4000, 10, periodic), 4, 1)}) {
      BOOST_TEST(g.values.size() >= 4U);
      for (const double value : g.values) BOOST_CHECK_CLOSE(value, 1, 3);
    }
  }
}

BOOST_AUTO_TEST_CASE(fits_recover_known_laws) {
  const dem::KeyedRandom random(1, "forces");
  std::vector<double> exponential, gaussian, power;
  for (int i = 0; i < 200000; ++i) {
    exponential.push_back(-std::log(random.uniform(i)) / 1.4);
    gaussian.push_back(0.5 + random.normal(i) / std::sqrt(2 * 0.8));
    power.push_back(std::pow(random.uniform(i), 1 / 1.3));
  }
  const ForceLaws of_exponential = fit_force_laws(exponential);
  BOOST_CHECK_CLOSE(of_exponential.exponential.value().decay, 1.4, 2);
  BOOST_CHECK_CLOSE((*of_exponential.exponential)(2), 1.4 * std::exp(-2.8), 2);
  BOOST_TEST(!of_exponential.gaussian_wins);
  const ForceLaws of_gaussian = fit_force_laws(gaussian);
  BOOST_TEST(of_gaussian.gaussian_wins);
  BOOST_CHECK_CLOSE(of_gaussian.gaussian.value().curvature, 0.8, 8);
  BOOST_CHECK_SMALL(of_gaussian.gaussian->centre - 0.5, 0.08);
  BOOST_CHECK_CLOSE((*of_gaussian.gaussian)(2), std::sqrt(0.8 / pi) * std::exp(-0.8 * 2.25), 3);
  BOOST_CHECK_CLOSE(fit_force_laws(power).weak_exponent.value(), 0.3, 4);
  BOOST_TEST(!fit_force_laws(power).exponential);
}

BOOST_AUTO_TEST_CASE(squeezed_rows_are_the_strong_network) {
  const dem::Specimen<2> lattice = squeezed_square_lattice(10);
  const dem::Network<2> network = dem::find_network(lattice);
  // Four times the overlap gives eight times Hertz's force: f is 16/9 and 2/9.
  const ForceDistribution forces = measure_forces(network.contacts);
  BOOST_CHECK_CLOSE(forces.largest, 16.0 / 9, 1e-6);
  BOOST_CHECK_CLOSE(forces.deviation, 7.0 / 9, 1e-6);
  BOOST_CHECK_CLOSE(forces.normal.density[1], 2.5, 1e-9);
  BOOST_CHECK_CLOSE(forces.normal.density[8], 2.5, 1e-9);
  BOOST_TEST((forces.mean_tangential == 0 && forces.sliding_fraction == 0));

  const SplitNetwork<2> split = split_network(network.contacts);
  BOOST_CHECK_CLOSE(measure_fabric(split.strong.contacts).tensor(0, 0), 1, 1e-9);
  BOOST_CHECK_CLOSE(split.pressure_share, 8 * 0.97 / (8 * 0.97 + 1), 1e-6);
  BOOST_CHECK_CLOSE(split.deviator_share.value(), 8 * 0.97 / (8 * 0.97 - 1), 1e-6);

  // The nearest contacts are of the other kind; those one spacing away are of the same.
  const ForceCorrelation correlation = force_correlation(lattice, network, 1.2, 0.3);
  BOOST_CHECK_CLOSE(correlation.function.values.at(2), 32.0 / 81, 1e-6);
  BOOST_CHECK_CLOSE(correlation.function.values.at(3), 130.0 / 81, 1e-6);

  std::vector<bool> first_row(100, false);
  std::fill_n(first_row.begin(), 10, true);
  const std::vector<double> shares = force_partition(network.contacts, first_row);
  BOOST_TEST((shares[0] == 0 && shares[1] == 0.1 && std::isnan(shares[2])));
}

BOOST_AUTO_TEST_CASE(random_forces_are_not_correlated) {
  const dem::Specimen<2> lattice = tests::hexagonal_lattice(40);
  dem::Network<2> network = dem::find_network(lattice);
  const dem::KeyedRandom random(1, "forces");
  for (std::size_t c = 0; c < network.contacts.size(); ++c)
    network.contacts[c].normal_force = random.uniform(c);
  BOOST_TEST(force_correlation(lattice, network, 6, 0.5).length == 0);
  // Patches 5 spacings wide and 4 rows high.
  for (auto& contact : network.contacts)
    contact.normal_force = random.uniform(contact.first % 40 / 5, contact.first / 160);
  const double length = force_correlation(lattice, network, 6, 0.5).length;
  BOOST_TEST((length > 2 && length < 5.5), length);
}

BOOST_AUTO_TEST_CASE(chains_run_along_rows) {
  dem::Specimen<2> lattice = squeezed_square_lattice(10);
  const auto chains = [&](double least_force) {
    return find_chains(dem::find_network(lattice), 100, pi / 6, least_force);
  };
  BOOST_TEST((chains(1).counts.size() == 10 && chains(1).counts.back() == 10));
  BOOST_TEST(chains(1).share == 0.5);
  BOOST_TEST(chains(0).counts.back() == 20);
  lattice.cell.periodic[0] = false;
  lattice.grains[3].radius = 0.1;
  BOOST_TEST((chains(1).counts == std::vector<double>{0, 1, 0, 0, 1, 0, 0, 0, 9}));
  BOOST_CHECK_CLOSE(chains(1).mean_length, 8.6, 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::postproc
