// The stages that make, step and probe grains, through the program.

#include <array>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "tests/app/harness.hpp"

namespace arenite::tests {
namespace {

using boost::test_tools::tolerance;

std::string glass_case(int dimension, const std::string& stages) {
  return "dimension = " + std::to_string(dimension) +
         "\n[material]\nshear_modulus = '30 GPa'\npoisson_ratio = 0.2\ndensity = 2500\n" + stages;
}

std::string stage_text(const std::string& kind, const std::string& keys = "") {
  return "[[stage]]\nkind = '" + kind + "'\n" + keys + "\n";
}

std::string loading(const std::string& name) {
  return stage_text("load", "file = '$DATA/" + name + ".data'");
}

const std::string small_pack =
    stage_text("pack", "grains = 300\nradius = '0.1 mm'\nspread = 0.1\npressure = '10 MPa'");

Run finished(const Run& run) {
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  return run;
}

void check_all_met(const Run& run) {
  BOOST_TEST(finished(run).says("met "));
  BOOST_TEST(!run.says("missed"), run.output);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(grains, Workspace)

BOOST_AUTO_TEST_CASE(moduli_match_an_independent_stiffness_matrix) {
  struct Answer {
    std::string file;
    int dimension;
    double contacts;
    std::array<double, 7> values;
  };
  const std::array<std::string, 7> keys = {"coordination", "solid_fraction", "pressure",
                                           "bulk_affine",  "shear_affine",   "bulk_relaxed",
                                           "shear_relaxed"};
  const std::vector<Answer> answers = {
      {"beads-2d-1000",
       2,
       2143,
       {4.286, 0.849702, 1e+07, 1.44925e+09, 1.35652e+09, 1.39884e+09, 1.0725e+09}},
      {"beads-3d-1000",
       3,
       3389,
       {6.778, 0.647177, 1e+07, 1.07363e+09, 1.48575e+09, 1.03837e+09, 1.13996e+09}},
      {"beads-3d-1000-100kPa",
       3,
       3029,
       {6.058, 0.635353, 100000, 2.11744e+08, 2.96268e+08, 2.03165e+08, 2.0824e+08}},
  };
  for (const Answer& answer : answers) {
    const Run run = finished(
        run_text(glass_case(answer.dimension, loading(answer.file) + stage_text("moduli"))));
    BOOST_TEST(run.result("moduli.contacts") == answer.contacts);
    for (std::size_t k = 0; k < keys.size(); ++k) {
      BOOST_TEST(run.result("moduli." + keys[k]) == answer.values[k], tolerance(0.003));
    }
  }
}

BOOST_AUTO_TEST_CASE(shear_at_constant_volume_matches_lammps) {
  const auto check = [&](int dimension, const std::string& rates,
                         const std::array<double, 4>& megapascals) {
    const std::string shear =
        stage_text("evolve", "steps = 10000\ntime_step = '10 ns'\nstrain_rate = " + rates);
    const Run run = finished(run_text(glass_case(
        dimension, loading("beads-" + std::to_string(dimension) + "d-1000") + shear + shear)));
    std::size_t k = 0;
    for (const char* key :
         {"evolve.stress_xx", "evolve.stress_yy", "evolve_2.stress_xx", "evolve_2.stress_yy"}) {
      BOOST_TEST(run.result(key) == 1e6 * megapascals.at(k++), tolerance(0.01));
    }
    BOOST_TEST(run.result("evolve_2.energy_error") < 0.005);
  };
  check(2, "[100, -100]", {18.29, 8.27, 25.63, 11.75});
  check(3, "[100, -50, -50]", {19.84, 8.09, 27.65, 10.38});
}

BOOST_AUTO_TEST_CASE(moduli_refuse_a_moving_packing_until_it_is_relaxed) {
  const std::string shaken =
      loading("beads-2d-1000") + stage_text("evolve", "steps = 20\nrandom_velocity = 0.1");
  const Run refused = run_text(glass_case(2, shaken + stage_text("moduli")));
  BOOST_TEST(refused.status == 1);
  BOOST_TEST((refused.says("not at rest") && refused.says("relax")), refused.output);
  const Run run =
      finished(run_text(glass_case(2, shaken + stage_text("relax") + stage_text("moduli"))));
  BOOST_TEST(run.result("moduli.shear_relaxed") == 1.0725e9, tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(a_pack_with_friction_is_looser_and_reaches_any_stress) {
  const Run dense = finished(run_text(glass_case(2, small_pack)));
  const Run loose = finished(run_text(glass_case(2, small_pack + stage_text("moduli")),
                                      {"pack.friction=true", "pack.sizes=uniform",
                                       "pack.pressure=", "pack.stress=[10 MPa, 12 MPa, 1 MPa]"}));
  BOOST_TEST(loose.result("pack.solid_fraction") < dense.result("pack.solid_fraction") - 0.01);
  BOOST_TEST(loose.result("pack.coordination") < 4);
  BOOST_TEST(loose.result("pack.stress_yy") == 12e6, tolerance(1e-4));
  BOOST_TEST(loose.result("pack.stress_xy") == 1e6, tolerance(1e-3));
  const Run flowing = run_text(glass_case(
      2, small_pack + stage_text("relax", "stress = ['1 MPa', '10 MPa']\ninertial_number = 0.01")));
  BOOST_TEST((flowing.status == 1 && flowing.says("flows")), flowing.output);
}

BOOST_AUTO_TEST_CASE(friction_ends_the_creep_and_leaves_nearly_the_same_packing) {
  const std::string text = glass_case(2, small_pack + stage_text("moduli"));
  const Run bare = finished(run_text(text, {"pack.grains=3000"}));
  const Run held = finished(run_text(text, {"pack.grains=3000", "pack.friction_below=0.01"}));
  BOOST_TEST(held.result("pack.steps") < 0.7 * bare.result("pack.steps"));
  BOOST_TEST(held.result("pack.residual") < 2e-5);
  BOOST_TEST(held.result("pack.pressure") == 1e7, tolerance(1e-4));
  BOOST_TEST(held.result("pack.solid_fraction") == bare.result("pack.solid_fraction"),
             tolerance(0.003));
  for (const char* key : {"pack.coordination", "moduli.bulk_relaxed", "moduli.shear_relaxed"})
    BOOST_TEST(held.result(key) == bare.result(key), tolerance(0.05));
  const Run refused = run_text(text, {"pack.friction=true", "pack.friction_below=0.01"});
  BOOST_TEST((refused.status == 2 && refused.says("needs friction = false")), refused.output);
}

BOOST_AUTO_TEST_CASE(a_wall_carries_the_weight_of_the_grains) {
  const Run run = finished(run_text(
      glass_case(2, small_pack + stage_text("wall") +
                        stage_text("evolve", "gravity = [0, -1e5]\ndrag = 1e4\nduration = '1 ms'") +
                        stage_text("relax") + stage_text("evolve", "steps = 0"))));
  const double mass =
      150 * 2500 * 4 * std::numbers::pi / 3 * (std::pow(0.9e-4, 3) + std::pow(1.1e-4, 3));
  BOOST_TEST(run.result("evolve_2.wall_force") == 1e5 * mass, tolerance(0.002));
}

BOOST_AUTO_TEST_CASE(fixed_grains_drag_the_rest_along) {
  const Run run = finished(run_text(glass_case(
      2, small_pack + stage_text("fix", "below = ['free', '0.4 mm']\nvelocity = [0.01, 0]") +
             stage_text("evolve", "steps = 30000"))));
  BOOST_TEST(run.result("fix.fixed_grains") > 20);
  BOOST_TEST(run.result("evolve.velocity_x") == 0.01, tolerance(0.02));
}

BOOST_AUTO_TEST_CASE(bad_keys_are_named) {
  const std::string text = glass_case(2, small_pack + stage_text("evolve", "steps = 1"));
  for (const auto& [setting, words] : std::vector<std::pair<Words, std::string>>{
           {{"pack.radius=-1"}, "pack.radius"},
           {{"pack.pressure=10 m"}, "pack.pressure"},
           {{"evolve.strain_rate=[1, 2, 3, 4]"}, "4 entries"},
           {{"evolve.strain_rate=[1, 0]", "evolve.stress=[free, 1e6]"},
            "both a stress and a strain rate"},
           {{"evolve.duration=1"}, "duration"}}) {
    const Run run = run_text(text, setting);
    BOOST_TEST((run.status == 2 && run.says(words)), run.output);
  }
}

BOOST_AUTO_TEST_CASE(the_impact_cases_meet_their_answers) {
  for (const char* name : {"impact-spheres", "impact-plane", "impact-oblique"})
    check_all_met(run_shipped(name));
}

BOOST_AUTO_TEST_CASE(small_buried_response_on_any_threads) {
  const Words small = {"pack.grains=1000", "response.sources=48", "response.depths=[6, 12]"};
  const Run run = finished(run_shipped("response-2d", small));
  BOOST_TEST(run.result("response.carried_fraction") == 0.5, tolerance(0.03));
  BOOST_TEST(run.result("response.misfit_fem") < 0.06);
  BOOST_TEST(run.result("response.width_slope") == run.result("response.width_slope_fem"),
             tolerance(0.06));
  BOOST_TEST(run.result("response.misfit_diffusive") > 2 * run.result("response.misfit_fem"));
  BOOST_TEST(finished(run_shipped("response-2d", small, {"--threads", "3"})).text("/results") ==
             run.text("/results"));
  const Run too_deep = run_shipped("response-2d", {"pack.grains=200"});
  BOOST_TEST((too_deep.status == 2 && too_deep.says("response.depths")), too_deep.output);
}

BOOST_AUTO_TEST_CASE(small_surface_responses) {
  const Words small = {"pack.grains=2000", "response.sources=64", "response.depths=[8, 12]"};
  BOOST_TEST(finished(run_shipped("boussinesq-2d", small)).result("response.misfit_closed_form") <
             0.05);
  const Run loaded = finished(
      run_shipped("response-anisotropic-2d", {"pack.grains=4000", "response.load=buried",
                                              "response.sources=96", "response.depths=[12, 18]"}));
  BOOST_TEST(loaded.result("response.orthotropy_t") < 0.9);
  BOOST_TEST(loaded.result("response.misfit_fem") < loaded.result("response.misfit_isotropic"));
  const Run space = finished(run_shipped(
      "boussinesq-3d", {"pack.grains=1200", "response.sources=24", "response.depths=[4]"}));
  BOOST_TEST(space.result("response.misfit_fem") < 0.1);
  BOOST_TEST(space.result("response.carried_fraction") == 1, tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(small_wave) {
  const Run run = finished(
      run_shipped("wave-2d", {"pack.grains=1500", "wave.sources=4", "wave.depths=[8, 16]",
                              "response.depths=[8]", "response.finite_forces=[0.001, 3]"}));
  BOOST_TEST(run.result("wave.front_speed") == run.result("wave.moduli_speed"), tolerance(0.15));
  BOOST_TEST(run.result("response.linear_limit") > 0.01);
}

BOOST_AUTO_TEST_CASE(small_sweeps_of_moduli) {
  for (const std::string name : {"moduli-pressure-2d", "moduli-pressure-3d"}) {
    const Run run = finished(run_shipped(name, {"pack.grains=300", "sweep.seeds=1"}));
    BOOST_TEST(run.result("power.bulk_relaxed_exponent") == 0.36, tolerance(0.12));
    BOOST_TEST(run.result("bulk_to_medium.bulk_affine_over_bulk_medium_min") > 0.88);
    BOOST_TEST(run.result("tangential.shear_relaxed_ratio") < 0.35);
  }
  check_all_met(run_shipped("moduli-relaxation-3d", {"pack.grains=300"}));
}

BOOST_AUTO_TEST_CASE(small_mixtures) {
  const Run run = finished(run_shipped(
      "bidisperse-2d", {"pack.grains=250", "pack.inertial_number=0.003", "sweep.seeds=1"}));
  BOOST_TEST(run.result("coordination.coordination_first") > 4.8);
  BOOST_TEST(run.result("porosity.porosity_max") > run.result("porosity.porosity_first") + 0.02);
}

BOOST_AUTO_TEST_CASE(small_annealing_densifies) {
  const Run run = finished(run_shipped("bidisperse-annealed-2d",
                                       {"pack.grains=150", "pack.spread=0.5", "evolve.steps=100000",
                                        "evolve.drag=6000", "sweep.seeds=8"}));
  // One seed gains 0.003 ± 0.002.
  double packed = 0;
  for (int member = 0; member < 8; ++member)
    packed += run.number("/members/" + std::to_string(member) + "/results/pack/solid_fraction") / 8;
  BOOST_TEST(run.result("porosity.porosity") < 1 - packed);
}

BOOST_AUTO_TEST_CASE(a_frictionless_packing_answers_elastically_too) {
  const Run run = finished(run_shipped(
      "response-2d", {"pack.grains=3000", "pack.tolerance=1e-8", "material.friction=0",
                      "response.depths=[20]", "response.angle=30", "response.smoothing=5"}));
  BOOST_TEST(run.result("response.shear_relaxed") < 0.2 * run.result("response.bulk_relaxed"));
  BOOST_TEST(run.result("response.misfit_fem") < 0.15);
  const Run surface =
      finished(run_shipped("boussinesq-2d", {"pack.grains=1000", "pack.tolerance=1e-8",
                                             "material.friction=0", "response.depths=[12]"}));
  BOOST_TEST(surface.says("weak ties"));
  BOOST_TEST(surface.result("response.carried_fraction") == 1, tolerance(1e-4));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
