#include <numbers>

#include "dem/contact/network.hpp"
#include "io/formats/load.hpp"
#include "io/results/results_file.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
namespace {

/// Its line numbers are tested.
const std::string three_spheres = R"(12 beads, less 9
# a comment
3 atoms
2 atom types
0 bonds
-1 9 xlo xhi
0 1.0E+001 ylo yhi
0 10 zlo zhi  # another
2 1 -3 xy xz yz

Atoms # sphere

30 2 1.0 2000 4 5 6 0 0 0
7  1 0.5 1000 +1 2 3 -1 0 2
12 1 0.5 3000 13 2 7 0 0 0

Velocities

12 0.1 0.2 0.3 1 2 3
30 0 0 0 0 0 0
7 -1D0 0 0 0 0 0
)";

std::string edited(const std::string& from, const std::string& to,
                   std::string text = three_spheres) {
  return text.replace(text.find(from), from.size(), to);
}

template <int dim>
bool warns_of(const Loaded<dim>& loaded, const std::string& words) {
  return std::ranges::any_of(loaded.warnings, [&](const std::string& warning) {
    return warning.find(words) != std::string::npos;
  });
}

template <int dim>
void check_reference_packing(const char* name, std::size_t contacts, double solid_fraction) {
  const Loaded<dim> loaded = load_grains<dim>({tests::data_file(name)}, tests::glass<dim>());
  const dem::Network<dim> network = dem::find_network(loaded.specimen);
  BOOST_TEST(loaded.warnings.empty());
  BOOST_TEST(network.contacts.size() == contacts);
  BOOST_CHECK_CLOSE(loaded.specimen.solid_fraction(), solid_fraction, 1e-3);
  BOOST_CHECK_CLOSE(dem::mean_stress(network, loaded.specimen.volume()).trace() / dim, 1e7, 0.01);
  BOOST_CHECK_CLOSE(loaded.specimen.materials[0].density, 2500, 1e-9);
}

}  // namespace

struct Loader : tests::Scratch {
  template <int dim = 3>
  Loaded<dim> load(const std::string& text, LoadSettings<dim> settings = {},
                   const dem::Specimen<dim>& base = tests::glass<dim>()) const {
    settings.file = put("beads.data", text);
    return load_grains(settings, base);
  }

  void refuses(const std::string& text, const std::vector<std::string>& words) const {
    tests::check_refused([&] { load(text); }, words);
  }
};

BOOST_FIXTURE_TEST_SUITE(loading, Loader)

BOOST_AUTO_TEST_CASE(reference_packings_give_their_independent_answers) {
  check_reference_packing<2>("beads-2d-1000.data", 2143, 0.849702);
  check_reference_packing<3>("beads-3d-1000.data", 3389, 0.647177);
}

BOOST_AUTO_TEST_CASE(a_tilted_unsorted_file_is_read_in_full) {
  const auto [specimen, warnings, notes] = load(three_spheres);
  BOOST_TEST(warnings.empty());
  BOOST_TEST(specimen.cell.fully_periodic());
  BOOST_TEST((specimen.cell.edges == dem::Tensor<3>{{10, 2, 1}, {0, 10, -3}, {0, 0, 10}}));
  BOOST_TEST((specimen.cell.origin == dem::Vector<3>(-1, 0, 0)));
  BOOST_TEST_REQUIRE(specimen.grains.size() == 3U);
  BOOST_TEST((specimen.grains[0].position == dem::Vector<3>(1, 2, 3)));
  BOOST_TEST(specimen.grains[0].velocity[0] == -1);
  BOOST_TEST((specimen.grains[1].position == dem::Vector<3>(3, 2, 7)));
  BOOST_TEST((specimen.grains[1].spin == dem::Spin<3>(1, 2, 3)));
  BOOST_TEST(specimen.grains[2].radius == 0.5);
  BOOST_CHECK_CLOSE(specimen.grains[2].mass, 2000 * std::numbers::pi / 6, 1e-12);
}

BOOST_AUTO_TEST_CASE(types_find_materials_and_the_cases_density_wins) {
  dem::Specimen<3> base = tests::glass<3>();
  base.materials.push_back({.name = "steel", .density = 7800});
  const Loaded<3> in_order = load(three_spheres, {}, base);
  BOOST_TEST(
      (in_order.specimen.grains[0].material == 0 && in_order.specimen.grains[2].material == 1));
  BOOST_CHECK_CLOSE(in_order.specimen.grains[2].mass, 7800 * std::numbers::pi / 6, 1e-12);
  BOOST_CHECK_CLOSE(in_order.specimen.materials[0].density, 2000, 1e-12);
  BOOST_CHECK_CLOSE(in_order.specimen.grains[1].mass, 3 * in_order.specimen.grains[0].mass, 1e-12);
  BOOST_TEST(warns_of(in_order, "\"steel\", 7800 kg/m3, replaces the file's (2000"));

  BOOST_TEST(
      load(three_spheres, {.file = "", .materials = {1, 0}}, base).specimen.grains[0].material ==
      1);
  const std::string labelled = edited(
      "7  1", "7 steel", edited("Atoms #", "Atom Type Labels\n\n1 steel\n2 glass\n\nAtoms #"));
  BOOST_TEST(load(labelled, {}, base).specimen.grains[0].material == 1);
  tests::check_refused([&] { load(three_spheres, {.file = "", .materials = {1}}, base); },
                       {"type 2", "`materials`"});
  tests::check_refused([&] { load(three_spheres, {}, dem::Specimen<3>()); }, {"[material]"});
}

BOOST_AUTO_TEST_CASE(units_come_from_the_title_or_the_key) {
  const dem::Grain<3> grain = load(edited("less 9", "units = cgs")).specimen.grains[0];
  BOOST_CHECK_CLOSE(grain.radius, 0.0025, 1e-12);
  BOOST_CHECK_CLOSE(grain.velocity[0], -0.01, 1e-12);
  BOOST_CHECK_CLOSE(grain.mass, 1e-3 * 1000 * std::numbers::pi / 48, 1e-10);
  const dem::Grain<3> small =
      load(three_spheres, {.file = "", .reading = {"micro"}}).specimen.grains[1];
  BOOST_CHECK_CLOSE(small.spin[0], 1e6, 1e-10);
  BOOST_CHECK_CLOSE(small.mass, 1e-15 * 3000 * std::numbers::pi / 48, 1e-10);
  refuses(edited("less 9", "units = metal"), {"beads.data:1:", "metal", "`units`"});
}

BOOST_AUTO_TEST_CASE(the_case_may_give_the_box) {
  const std::string bare = "title\n2 atoms\nAtoms\n1 1 1 10 1 1 0\n2 1 1 10 4 2 0\n";
  const dem::Cell<2> round = load<2>(bare).specimen.cell;
  BOOST_TEST((round.measure() == 8 && !round.periodic[0]));
  const dem::Cell<2> given =
      load<2>(bare, {.file = "", .periodic = {{true, false}}, .box = {5, 6}}).specimen.cell;
  BOOST_TEST((given.measure() == 30 && given.periodic[0] && !given.periodic[1]));
  BOOST_TEST(load<2>(bare, {.file = "", .box = {-1, 5, -2, 6}}).specimen.cell.origin[1] == -2);
  tests::check_refused([&] { load<2>(bare, {.file = "", .periodic = {{true, true}}}); }, {"`box`"});
  tests::check_refused([&] { load<2>(bare, {.file = "", .box = {1, 2, 3}}); }, {"2 lengths"});
  BOOST_TEST(warns_of(load(three_spheres, {.file = "", .periodic = {{false, true, true}}}),
                      "1 grains lie outside"));
}

BOOST_AUTO_TEST_CASE(faults_are_named_with_their_line) {
  refuses(edited("1 0.5 1000", "1 -0.5 1000"), {"beads.data:14:", "radius", "-0.5"});
  refuses(edited("0.5 1000", "0.5 0"), {":14:", "density"});
  refuses(edited("4 5 6", "4 nan 6"), {":13:", "nan"});
  refuses(edited("4 5 6", "4 1e999 6"), {":13:", "finite"});
  refuses(edited("4 5 6", "4 5,5 6"), {":13:", "decimal point"});
  refuses(edited("4 5 6", "4 1e30 6"), {":13:", "box lengths"});
  refuses(edited("4 5 6", "1 2 3"), {":13:", "same centre", ":14"});
  refuses(edited("12 1 0.5", "30 1 0.5"), {":15:", "duplicate id 30", "line 13"});
  refuses(edited("30 2", "30 3"), {":13:", "type 3"});
  refuses(edited("30 0 0", "31 0 0"), {":20:", "id 31"});
  refuses(edited("30 0 0", "12 0 0"), {":20:", "duplicate"});
  refuses(edited("3 atoms", "4 atoms"), {":17:", "only 3 rows"});
  refuses(edited("3 atoms", "2 atoms"), {":15:", "more rows"});
  refuses(edited("3 atoms", "1e15 atoms"), {"only 3 rows"});
  refuses(edited("-1 9 x", "9 -1 x"), {":6:", "bound"});
  refuses(edited("# sphere", "# full"), {":11:", "full"});
  refuses(edited("-1 0 2", "-1 0"), {":14:", "9 values"});
  refuses("", {"empty"});
  std::string heap = "title\n50 atoms\n0 99 xlo xhi\n0 99 ylo yhi\n0 99 zlo zhi\nAtoms\n";
  for (int id = 1; id <= 50; ++id) heap += std::to_string(id) + " 1 1 10 0 0 0\n";
  refuses(heap, {"times over"});
  refuses("ITEM: TIMESTEP\n0\n", {"beads.data:2:", "cut off"});
  tests::check_refused([&] { load<2>(three_spheres); }, {":15:", "dimension = 3"});
  refuses(tests::bytes_of(tests::data_file("beads-2d-1000.data")), {"dimension = 2"});
}

BOOST_AUTO_TEST_CASE(a_tables_materials_are_found_by_name) {
  dem::Specimen<3> base = tests::glass<3>();
  base.materials.push_back({.name = "steel", .density = 7800});
  const std::string table =
      "x_m,y_m,z_m,r_m,density,material\n0,0,0,1,900,Steel\n3,0,0,1,900,STEEL\n";
  const Loaded<3> loaded = load(table, {}, base);
  BOOST_TEST((loaded.specimen.grains[0].material == 1 && loaded.specimen.grains[1].material == 1));
  BOOST_TEST(warns_of(load(edited("Steel", "iron", table), {}, base), "`materials`"));
}

BOOST_AUTO_TEST_CASE(a_heap_is_refused_before_its_pairs_are_listed) {
  std::string heap = "x (m),y (m),z (m),r (m),density\n900,900,900,1,2000\n";
  for (int i = 0; i < 50; ++i) heap += std::to_string(i) + "e-3,0,0,1,2000\n";
  refuses(heap, {"50 times over"});
  refuses(edited("900,900,900", "1e200,0,0", heap), {"1e30 m"});
}

BOOST_AUTO_TEST_CASE(diameters_without_a_header_do_not_pass_for_radii) {
  dem::Specimen<3> base = tests::glass<3>();
  std::string row;
  for (int i = 0; i < 8; ++i)
    row += std::to_string(2 * i) + "e-3 0 " + std::to_string(i % 2) + "e-4 2e-3\n";
  refuses(row, {"`density`"});
  base.materials[0].density = 2500;
  tests::check_refused([&] { load(row, {}, base); }, {"diameter", "`columns`"});
  const Loaded<3> loaded = load(
      row, {.file = "", .reading = {.length_unit = "m", .columns = {"x", "y", "z", "diameter"}}},
      base);
  BOOST_TEST((loaded.warnings.empty() && loaded.specimen.grains[7].radius == 1e-3));
  tests::check_refused([&] { load("x (m),y (m),r (m)\n0,0,1\n", {}, base); }, {"dimension = 2"});
}

BOOST_AUTO_TEST_CASE(no_cut_passes_in_silence) {
  const std::string whole = edited("7 -1D0 0 0 0 0 0", "7 -1 0 0 0 0 1.25");
  const std::size_t atoms_end = whole.find("\n\nVelocities");
  for (std::size_t length = 0; length < whole.size(); ++length) {
    // A file that ends after its atoms is a whole file.
    if (length >= atoms_end && length <= atoms_end + 2) continue;
    try {
      BOOST_TEST(warns_of(load(whole.substr(0, length)), "line break"), "cut at " << length);
    } catch (const std::invalid_argument& error) {
      BOOST_TEST(std::string(error.what()).find("beads.data:") != std::string::npos);
    }
  }
  const std::string real = tests::bytes_of(tests::data_file("beads-3d-1000.data"));
  refuses(real.substr(0, real.size() - 8), {":1011:", "cut off inside"});
  BOOST_TEST(load(real.substr(0, real.size() - 1)).specimen.grains.size() == 1000U);
}

BOOST_AUTO_TEST_CASE(a_stored_specimen_keeps_its_history_under_the_cases_materials) {
  const dem::Specimen<3> stored = tests::unusual_specimen<3>();
  save_stage(folder, "pack", "pack", {}, stored);
  const LoadSettings<3> settings{folder / results_file_name};
  BOOST_TEST(load_grains(settings, {}).specimen.materials.at(1).name == "béton");

  dem::Specimen<3> base;
  base.materials = {stored.materials[1], stored.materials[0]};
  base.materials[0].friction = 0.75;
  base.materials[1].density = 0;
  const Loaded<3> loaded = load_grains(settings, base);
  BOOST_TEST((loaded.specimen.grains[0].material == 1 && loaded.specimen.walls[0].material == 0));
  BOOST_TEST(loaded.specimen.grains[0].mass == stored.grains[0].mass);
  BOOST_TEST(loaded.specimen.grains[1].mass ==
             base.materials[0].density * stored.grain_volume(stored.grains[1].radius));
  BOOST_TEST(
      (loaded.specimen.contacts.at(1).tangential_force == stored.contacts[1].tangential_force));
  BOOST_TEST(warns_of(loaded, "friction 0.75"));

  const Loaded<3> other_law = load_grains(settings, tests::glass<3>());
  BOOST_TEST((other_law.specimen.contacts.empty() && warns_of(other_law, "contact law")));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
