#include "tests/app/drills.hpp"

namespace arenite::tests {
namespace {

const std::string families_case = R"(dimension = 2
material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500}
stage = [{kind = "deposit", grains = 100, radius = "1 mm"}, {kind = "evolve", duration = 1e-6}]
)";

const std::string ideal_sweep = R"(dimension = 3
stage = [{kind = "triaxial"}]
sweep = {triaxial.pressure = [1e5, 2e5], triaxial.bend = [0, 1]}
)";

std::string expecting(const std::string& path) {
  return "[[expect]]\nresult = \"" + path + "\"\nmin = 0\n";
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(declared_results, Workspace)

BOOST_FIXTURE_TEST_CASE(a_mistyped_result_is_refused_with_its_line_and_the_nearest, Drill) {
  expect_refusal(
      run_text(ideal_sweep + expecting("triaxial.normal_stres")),
      {"case.toml:5", "triaxial has no result \"normal_stres\"; did you mean \"normal_stress\"?"});
  BOOST_TEST(command({"check", "case.toml"}).status == 2);
  const std::string mean = "[[analysis]]\nkind = \"mean\"\nresults = \"triaxial.normal_stress\"\n";
  for (const std::string key : {"results", "divide_by", "against"}) {
    expect_refusal(run_text(ideal_sweep + mean, {"mean." + key + "=triaxial.strain"}),
                   {"mean." + key, "has no result \"strain\""});
  }
  expect_refusal(run_text(ideal_sweep + mean, {"mean.kind=map", "mean.results=triaxial.strain"}),
                 {"has no result \"strain\""});
  expect_refusal(run_text(ideal_sweep + mean + expecting("mean.normal_stres_ratio")),
                 {"did you mean \"normal_stress_ratio\"?"});
  const Run run = run_text(ideal_sweep + mean + expecting("mean.normal_stress_2_ratio"));
  BOOST_TEST(run.text("/expectations/0/value") == "2.0", run.output);
}

BOOST_AUTO_TEST_CASE(the_case_decides_which_of_a_family_there_are) {
  const auto accepts = [&](const std::string& text, const std::string& path) {
    const Run run = command({"check", write("case.toml", text + expecting(path)).string()});
    BOOST_TEST((run.status == 0 || run.says("has no result")), run.output);
    return run.status == 0;
  };
  for (const char* key : {"floor_force", "floor_torque_z", "stress_xy", "spin_z"})
    BOOST_TEST(accepts(families_case, std::string("evolve.") + key), key);
  for (const char* key : {"flor_force", "floor_force_z", "stress_zz", "spin_x"})
    BOOST_TEST(!accepts(families_case, std::string("evolve.") + key), key);

  const std::string cell =
      R"(material = {shear_modulus = "30 GPa", poisson_ratio = 0.2, density = 2500}
    stage = [{kind = "pack", grains = 100, radius = "1 mm", pressure = "1 MPa"}]
    sweep.dimension = )";
  BOOST_TEST(accepts(cell + "[2, 3]\n", "pack.stress_zz"));
  BOOST_TEST(!accepts(cell + "[2]\n", "pack.stress_zz"));

  const std::string footing = file_bytes(source_path("cases/footing.toml"));
  BOOST_TEST(accepts(footing, "undrained.footing_force_y"));
  BOOST_TEST(!accepts(footing, "undrained.foting_force_y"));
}

BOOST_FIXTURE_TEST_CASE(a_result_takes_its_unit_from_its_declaration, Drill) {
  const Run run = run_text(ideal_sweep + expecting("triaxial.normal_stress"));
  BOOST_TEST(run.text("/expectations/0/unit") == "Pa", run.output);
  BOOST_TEST(command({"keys", "triaxial"})
                 .says("peak_shear_stress, final_shear_stress (Pa)\n      By Coulomb"));
}

BOOST_FIXTURE_TEST_CASE(an_undeclared_result_fails_a_test_but_not_the_run, Drill) {
  write("case.toml", ideal_sweep);
  const Process process = start("case.toml", {"triaxial.extra=surplus"}, {});
  BOOST_CHECK_THROW(static_cast<void>(process.wait()), std::logic_error);
  const Run run{.summary = file_bytes(process.folder / "summary.json")};
  BOOST_TEST(run.text("/run/status") == "done");
  BOOST_TEST(run.number("/members/0/results/triaxial/surplus") == 1);
}

BOOST_AUTO_TEST_CASE(every_stage_and_analysis_of_the_program_declares_its_results) {
  std::string lacking;
  const std::string text = command({"keys", "--markdown"}).output;
  for (auto at = text.find("\n## "); at != std::string::npos;) {
    const auto next = text.find("\n## ", at + 1);
    const std::string topic = text.substr(at + 4, next - at - 4);
    if ((topic.starts_with("Stage") || topic.starts_with("Analysis")) &&
        topic.find("| result | unit |") == std::string::npos)
      lacking += topic.substr(0, topic.find('\n') + 1);
    at = next;
  }
  BOOST_TEST(lacking == "Stage `empty`\nStage `remove_wall`\nStage `set_wall`\n");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
