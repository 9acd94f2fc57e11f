#include "tests/app/drills.hpp"

namespace arenite::tests {

BOOST_FIXTURE_TEST_SUITE(bad_input, Drill)

BOOST_AUTO_TEST_CASE(faults_in_the_file_name_line_key_and_cause) {
  struct Fault {
    std::string from;
    std::string to;
    Words words;
  };
  const std::vector<Fault> faults{
      {"radius", "raduis", {"case.toml:8", "row.raduis", "did you mean \"radius\""}},
      {"0.1 mm", "0.1 kg", {"case.toml:8", "row.radius", "wrong unit"}},
      {"0.1 mm", "-0.1 mm", {"case.toml:8", "row.radius", "above 0"}},
      {"\"0.1 mm\"", "0.1 mm", {"case.toml:8", "quotes"}},
      {"\"row\"", "\"rwo\"", {"case.toml:7", "did you mean \"row\""}},
      {"[material]", "[materail]", {"case.toml:2", "did you mean \"material\""}},
      {"[material]", "[materials]", {"case.toml:3", "[materials.NAME]"}},
      {"dimension = 2", "dimension = 4", {"case.toml:1", "from 2 to 3"}},
      {"dimension = 2", "", {"dimension", "is missing"}},
      {"density = 2500", "", {"case.toml:2", "material.density", "is missing"}},
      {"poisson_ratio = 0.2", "poisson_ratio = 0.7", {"case.toml:4", "at most 0.5"}},
      {"kind = \"row\"\nradius = \"0.1 mm\"", "kind = \"walk\"", {"case.toml:6", "needs grains"}},
      {"kind = \"row\"", "", {"case.toml:6", "stage.kind"}},
  };
  for (const Fault& fault : faults) {
    std::string text = walk_case;
    text.replace(text.find(fault.from), fault.from.size(), fault.to);
    expect_refusal(run_text(text), fault.words);
  }
}

BOOST_AUTO_TEST_CASE(faults_in_a_setting_name_it) {
  const std::vector<Words> faults{
      {"walk.step=3", "--set walk.step=3", "did you mean \"steps\""},
      {"wlak.steps=3", "did you mean \"walk\""},
      {"walk.steps", "NAME.KEY=VALUE"},
      {"walk.steps=2.5", "whole number"},
      {"walk.fail_at=", "cannot be removed"},
      {"seed=-1", "at least 0"},
      {"seed.x=1", "no stage or table"},
      {"walk.name=row", "used twice"},
      {"walk.name=output", "is a table"},
      {"row.grains=1e14", "the limit is 200000000"},
      {"material=", "needs a [material]"},
      {"material.young_modulus=70 GPa", "cannot stand beside shear_modulus"},
      {"material.normal_stiffness=1e6", "linear"},
      {"material.law=linear", "hertz_mindlin"},
      {"material.restitution=0", "above 0"},
      {"stage=[]", "no [[stage]]"},
      {"analysis=[{kind='mean'}]", "needs a [sweep]"}};
  for (const Words& fault : faults) {
    expect_refusal(run_text(walk_case, {fault[0]}), {fault.begin() + 1, fault.end()});
  }
  expect_refusal(run_text(walk_case, {"dimension=3", "disc_length=1"}), {"dimension = 2"});
  expect_refusal(run_text(walk_case, {"material.restitution=1", "material.relaxation_time=1"}),
                 {"cannot stand beside"});
}

BOOST_AUTO_TEST_CASE(materials_must_agree) {
  const std::string two = formula_case + R"(
    [materials.glass]
    shear_modulus = 1e9
    poisson_ratio = 0.2
    [materials.steel]
    law = "linear"
    normal_stiffness = 1e6
  )";
  expect_refusal(run_text(two), {"materials.steel.law", "glass"});
  expect_refusal(
      run_text(two + "[[interface]]\nmaterials = ['glass', 'glas']", {"materials.steel="}),
      {"interface.materials", "did you mean \"glass\""});
}

BOOST_AUTO_TEST_CASE(missing_and_cut_off_files) {
  expect_refusal(run("nowhere.toml"), {"nowhere.toml"});
  expect_refusal(run_text(walk_case.substr(0, walk_case.find(" mm"))), {"case.toml:8"});
  expect_refusal(run_text(walk_case + "[[stage]]\nkind = 'formula'\npressure = 1\nfile = 'no.csv'"),
                 {"case.toml:16", "formula.file", "no.csv"});
  std::string deep = "a";
  for (int i = 0; i < 100000; ++i) deep += ".a";
  expect_refusal(run_text("[" + deep + "]"), {"case.toml:1"});
}

BOOST_AUTO_TEST_CASE(a_late_stage_has_its_file_read_first) {
  Workspace real;
  const std::string whole = file_bytes(source_path("tests/data/beads-2d-1000.data"));
  real.write("whole.data", whole);
  real.write("cut.data", whole.substr(0, whole.size() / 3));
  expect_refusal(real.run_text(R"(dimension = 2
    material = {shear_modulus = "30 GPa", poisson_ratio = 0.2}
    stage = [{kind = "load", file = "whole.data"},
             {kind = "load", file = "cut.data"}])"),
                 {"case.toml:4", "cut.data"});
}

BOOST_AUTO_TEST_CASE(bad_command_lines) {
  write("case.toml", walk_case);
  for (const Words& words :
       {Words{}, Words{"rnu"}, Words{"run"}, Words{"keys", "nothing"}, Words{"report", "."},
        Words{"new", "nothing"}, Words{"run", "case.toml", "--threads", "0"},
        Words{"run", "case.toml", "--out", "case.toml"},
        Words{"run", "case.toml", "--resume", "--overwrite"}}) {
    const Run run = command(words);
    BOOST_TEST(run.status == 2, run.output);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
