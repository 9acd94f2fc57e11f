// The stages load, tile and structure, through the program.

#include <fmt/format.h>

#include <boost/test/unit_test.hpp>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

std::string loaded_beads_case(int dimension, const std::string& stages) {
  return fmt::format(R"(dimension = {0}
[material]
shear_modulus = "30 GPa"
poisson_ratio = 0.2
friction = 0.3
[[stage]]
kind = "load"
file = "$DATA/beads-{0}d-1000.data"
{1})",
                     dimension, stages);
}

const std::string tile_between_structures = R"(periodic = true
[[stage]]
kind = "structure"
name = "before"
[[stage]]
kind = "tile"
counts = 2
[[stage]]
kind = "structure"
)";

}  // namespace

BOOST_FIXTURE_TEST_SUITE(specimen_stages, Workspace)

BOOST_AUTO_TEST_CASE(tiling_keeps_the_reference_packings_structure) {
  for (const int dimension : {2, 3}) {
    const Run run = run_text(loaded_beads_case(dimension, tile_between_structures));
    BOOST_TEST_REQUIRE(run.status == 0, run.output);
    BOOST_TEST(run.result("tile.grains") == 1000 << dimension);
    BOOST_CHECK_CLOSE(run.result("structure.coordination"), dimension == 2 ? 4.286 : 6.778, 1e-9);
    BOOST_CHECK_CLOSE(run.result("structure.porosity"), dimension == 2 ? 0.150298 : 0.352823, 1e-3);
    BOOST_CHECK_CLOSE(run.result("structure.mean_normal_force"),
                      dimension == 2 ? 0.346895 : 0.288831, 1e-3);
    BOOST_TEST(run.result("structure.porosity_corrected") > run.result("structure.porosity"));
    BOOST_TEST(run.has("/results/structure/psi6_local") == (dimension == 2));
    for (const std::string key :
         {"pressure", "q6", "q6_local", "rattler_fraction", "fabric_anisotropy",
          "coordination_small", "tail_decay", "chain_length_mean"}) {
      BOOST_CHECK_CLOSE(run.result("structure." + key), run.result("before." + key), 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(threads_do_not_change_the_structure) {
  const std::string text = loaded_beads_case(2, tile_between_structures);
  const Run one = run_text(text);
  const Run three = run_text(text, {}, {"--threads", "3"});
  BOOST_TEST_REQUIRE(one.status == 0, one.output);
  BOOST_TEST(one.text("/results") == three.text("/results"));
  for (const char* curve : {"pair_distribution", "force_correlation", "radial_order"}) {
    const std::string file = fmt::format("curves/structure.{}.csv", curve);
    BOOST_TEST((file_bytes(one.folder / file) == file_bytes(three.folder / file)));
  }
}

BOOST_AUTO_TEST_CASE(a_run_starts_from_the_results_of_another) {
  const Run first = run_text(loaded_beads_case(2, "[[stage]]\nkind = \"tile\"\ncounts = [3, 1]"));
  const std::string again = fmt::format("dimension = 2\n[[stage]]\nkind = \"load\"\nfile = \"{}\"",
                                        (first.folder / "results.h5").string());
  BOOST_TEST(run_text(again).text("/results/load") == first.text("/results/tile"));
  BOOST_TEST(run_text(again, {"load.stage=load"}).result("load.grains") == 1000);
}

BOOST_AUTO_TEST_CASE(a_faulty_file_stops_the_run_before_any_work) {
  write("cut.data", file_bytes(source_path("tests/data/beads-2d-1000.data")).substr(0, 5000));
  const Run run = run_text(loaded_beads_case(2, ""), {"load.file=cut.data"});
  BOOST_TEST(run.status == 2);
  BOOST_TEST((run.says("cut.data:") && run.says("cut off")), run.output);
  BOOST_TEST(!std::filesystem::exists(run.folder));
}

BOOST_AUTO_TEST_CASE(an_open_side_cannot_be_tiled) {
  const Run run = run_text(
      loaded_beads_case(2, "periodic = [true, false]\n[[stage]]\nkind = \"tile\"\ncounts = 2"));
  BOOST_TEST(run.status == 2);
  BOOST_TEST((run.says("counts") && run.says("not periodic along y")), run.output);
}

BOOST_AUTO_TEST_CASE(grains_that_do_not_touch_still_get_a_report) {
  write("two.data", "\n2 atoms\nAtoms\n1 1 1 10 0 0 0\n2 1 1 10 1.05 0 0\n");
  const std::string text = loaded_beads_case(2, "[[stage]]\nkind = \"structure\"");
  const Run apart = run_text(text, {"load.file=two.data"}, {"--report"});
  BOOST_TEST_REQUIRE(apart.status == 0, apart.output);
  BOOST_TEST(apart.result("structure.rattler_fraction") == 1);
  BOOST_TEST(!apart.says("could not be drawn"), apart.output);
  BOOST_TEST(run_text(text, {"load.file=two.data", "structure.contact_gap=0.1"})
                 .result("structure.coordination") == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
