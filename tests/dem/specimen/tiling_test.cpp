#include "dem/specimen/tiling.hpp"

#include <boost/test/unit_test.hpp>

#include "dem/contact/network.hpp"
#include "dem/parallel/random.hpp"
#include "dem/specimen/numbers.hpp"

namespace arenite::dem {
namespace {

/// Overlapping grains in a tilted cell above a wall, some images outside it, with random histories.
template <int dim>
Specimen<dim> tangle_to_tile() {
  const KeyedRandom random(1, "tangle");
  Specimen<dim> specimen;
  specimen.materials = {{.shear_modulus = 1e6, .friction = 10, .rolling_friction = 10}};
  specimen.cell.edges *= 4;
  specimen.cell.edges(0, 1) = 1.5;
  specimen.cell.periodic.fill(true);
  specimen.cell.periodic[dim - 1] = dim == 2;
  if (dim == 3) specimen.walls.emplace_back();
  specimen.grains.resize(60, {.radius = 0.5, .mass = 1});
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    for (int axis = 0; axis < dim; ++axis) {
      const double image = axis == 0 ? static_cast<double>(i % 3) - 1 : 0;
      specimen.grains[i].position +=
          (random.uniform(i, axis) + image) * specimen.cell.edges.col(axis);
    }
  }
  const auto remember = [&](const std::vector<Contact<dim>>& contacts, auto& histories) {
    for (const Contact<dim>& contact : contacts) {
      const double size = contact.normal_force * random.normal(histories.size());
      histories.push_back({contact.first, contact.second, Vector<dim>::Constant(size),
                           Spin<dim>::Constant(size), 0.1});
    }
  };
  const Network<dim> network = find_network(specimen);
  remember(network.contacts, specimen.contacts);
  remember(network.wall_contacts, specimen.wall_contacts);
  return specimen;
}

template <int dim>
void check_tiling_keeps_loads(const std::array<int, dim>& counts, std::size_t copies) {
  const Specimen<dim> unit = tangle_to_tile<dim>();
  const Specimen<dim> tiled = tile(unit, counts);
  const Network<dim> before = find_network(unit);
  const Network<dim> after = find_network(tiled);
  BOOST_TEST(tiled.grains.size() == copies * unit.grains.size());
  BOOST_TEST(after.contacts.size() == copies * before.contacts.size());
  BOOST_TEST(after.wall_contacts.size() == copies * before.wall_contacts.size());
  // Both hang on every tangential force, and the second on every rolling moment.
  BOOST_TEST(
      mean_stress(after, tiled.volume()).isApprox(mean_stress(before, unit.volume()), 1e-10));
  BOOST_CHECK_CLOSE(force_residual(tiled, after), force_residual(unit, before), 1e-8);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(tiling)

BOOST_AUTO_TEST_CASE(every_copy_carries_the_same_loads) {
  check_tiling_keeps_loads<2>({3, 2}, 6);
  check_tiling_keeps_loads<2>({1, 1}, 1);
  check_tiling_keeps_loads<3>({2, 3, 1}, 6);
}

BOOST_AUTO_TEST_CASE(a_tiled_packing_gives_back_its_tile_bit_for_bit) {
  const auto numbers = [](const Specimen<2>& specimen) {
    std::vector<double> all;
    append_specimen(all, specimen);
    std::erase_if(all, [](double number) { return std::isnan(number); });
    return all;
  };
  Specimen<2> unit = tangle_to_tile<2>();
  // Three times 6.4, divided by three, is not 6.4.
  unit.cell.edges *= 1.6;
  for (Grain<2>& grain : unit.grains) grain.position *= 1.6;
  BOOST_TEST(!find_tile(unit));
  for (const std::array<int, 2> counts : {std::array{3, 3}, {1, 2}, {5, 1}}) {
    Specimen<2> tiled = tile(unit, counts);
    BOOST_TEST((numbers(find_tile(tiled).value_or(tiled)) == numbers(unit)));
    tiled.contacts.back().tangential_force *= 1 + 1e-12;
    BOOST_TEST(!find_tile(tiled));
  }
}

BOOST_AUTO_TEST_CASE(impossible_counts_are_refused) {
  const Specimen<3> unit = tangle_to_tile<3>();
  BOOST_CHECK_THROW(tile(unit, {1, 1, 2}), std::invalid_argument);
  BOOST_CHECK_THROW(tile(unit, {0, 1, 1}), std::invalid_argument);
  BOOST_CHECK_THROW(tile(unit, {100000, 100000, 1}), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::dem
