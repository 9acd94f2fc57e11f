#include <fmt/format.h>

#include <boost/test/unit_test.hpp>
#include <map>

#include "tests/app/harness.hpp"

namespace arenite::tests {
BOOST_FIXTURE_TEST_SUITE(user_meshes, Workspace)

/// A Gmsh file of quadrilaterals and named lines. Nodes in one place are one.
class DrawnMesh {
 public:
  using Place = std::array<double, 2>;

  DrawnMesh& cell(const std::vector<Place>& corners) { return add("3 2 0 1", corners); }

  DrawnMesh& block(double x, double y, double width = 1, double height = 1) {
    return cell({{x, y}, {x + width, y}, {x + width, y + height}, {x, y + height}});
  }

  DrawnMesh& line(const std::string& name, const Place& from, const Place& to) {
    const auto group = names_.emplace(name, names_.size() + 1).first->second;
    return add(fmt::format("1 2 {0} {0}", group), {from, to});
  }

  [[nodiscard]] std::string text() const {
    std::string text =
        fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", names_.size());
    for (const auto& [name, group] : names_) text += fmt::format("1 {} \"{}\"\n", group, name);
    text += fmt::format("$EndPhysicalNames\n$Nodes\n{}\n", nodes_.size());
    for (const auto& [at, node] : nodes_) text += fmt::format("{} {} {} 0\n", node, at[0], at[1]);
    return text + fmt::format("$EndNodes\n$Elements\n{}\n{}$EndElements\n", count_, elements_);
  }

 private:
  DrawnMesh& add(const std::string& tags, const std::vector<Place>& corners) {
    elements_ += fmt::format("{} {}", ++count_, tags);
    for (const Place& at : corners) {
      elements_ += fmt::format(" {}", nodes_.emplace(at, nodes_.size() + 1).first->second);
    }
    elements_ += '\n';
    return *this;
  }

  std::map<std::string, std::size_t> names_;
  std::map<Place, std::size_t> nodes_;
  std::string elements_;
  int count_ = 0;
};

const std::string elastic_solid = R"(
[[stage]]
kind = "continuum"
criterion = "elastic"
young_modulus = 1e7
poisson_ratio = 0
steps = 1
)";

const std::string held_base = R"(boundary = [{ name = "bottom", displacement = 0 }, )";
const std::string squeezed = "axial_strain = 0.001\nplatens = \"smooth\"\n";

Run load_mesh(Workspace& workspace, const DrawnMesh& mesh, const std::string& keys) {
  workspace.write("body.msh", mesh.text());
  return workspace.run_text("dimension = 2" + elastic_solid + "mesh = \"body.msh\"\n" + keys);
}

/// By `check` as by `run`.
void expect_mesh_refused(Workspace& workspace, const DrawnMesh& mesh, const std::string& keys,
                         const std::string& cause) {
  for (const Run& run :
       {load_mesh(workspace, mesh, keys), workspace.command({"check", "case.toml"})}) {
    BOOST_TEST((run.status == 2 && run.says("body.msh") && run.says(cause)), run.output);
  }
}

BOOST_AUTO_TEST_CASE(a_face_inside_the_body_takes_a_traction_or_a_displacement) {
  DrawnMesh mesh;
  mesh.block(0, 0).block(0, 1).line("decks", {0, 1}, {1, 1}).line("decks", {0, 2}, {1, 2});
  mesh.line("anchor", {1, 1}, {0, 1});
  Run run = load_mesh(*this, mesh, held_base + R"({ name = "decks", traction = [0, -1e4] }])");
  BOOST_CHECK_CLOSE(run.result("continuum.bottom_force_y"), 2e4, 1e-8);
  BOOST_CHECK_CLOSE(run.result("continuum.decks_pressure"), 1e4, 1e-8);
  BOOST_CHECK_CLOSE(run.result("continuum.decks_displacement"), 2.5e-3, 1e-8);
  run = load_mesh(*this, mesh, held_base + R"({ name = "anchor", displacement = [0, 1e-3] }])");
  BOOST_CHECK_CLOSE(run.result("continuum.anchor_force_y"), 1e4, 1e-8);
  expect_mesh_refused(*this, mesh, held_base + R"({ name = "decks", pressure = 1 }])",
                      "inside the body, at (0.5, 1) m");
}

BOOST_AUTO_TEST_CASE(a_face_of_no_cell_is_refused_once_it_is_used) {
  DrawnMesh mesh;
  mesh.block(0, 0).block(1, 0).line("long", {0, 1}, {2, 1}).line("pad", {0, 1}, {1, 1});
  mesh.line("pad", {1, 1}, {1.5, 1});
  expect_mesh_refused(*this, mesh, held_base + R"({ name = "long", pressure = 1 }])",
                      "(1, 1) m that is no face of any cell");
  expect_mesh_refused(*this, mesh, held_base + R"({ name = "pad", pressure = 1 }])",
                      "(1.25, 1) m that is no face of any cell");
  const Run run = load_mesh(*this, mesh, held_base + R"({ name = "top", pressure = 1 }])");
  BOOST_CHECK_CLOSE(run.result("continuum.bottom_force_y"), 2, 1e-8);
}

BOOST_AUTO_TEST_CASE(rounded_coordinates_leave_a_face_on_its_side) {
  DrawnMesh mesh;
  mesh.block(0, 0).cell({{1, 0}, {2, 0}, {2, 0.999999}, {1, 1}});
  const Run run = load_mesh(*this, mesh, held_base + R"({ name = "top", pressure = 1 }])");
  BOOST_CHECK_CLOSE(run.result("continuum.bottom_force_y"), 2, 1e-8);
}

BOOST_AUTO_TEST_CASE(a_seam_is_refused_unless_it_is_a_crack) {
  DrawnMesh mesh;
  mesh.block(0, 0).block(1, 0).block(0, 1).cell({{1, 1}, {2, 1 + 1e-12}, {2, 2}, {1, 2}});
  expect_mesh_refused(*this, mesh, squeezed, "not joined at (1.5, 1) m");
  const Run run = load_mesh(*this, mesh, squeezed + "cracks = true");
  BOOST_TEST(run.result("continuum.top_force_y") > -1.9e4);
}

BOOST_AUTO_TEST_CASE(parts_that_stand_apart_must_each_be_held) {
  Run run = load_mesh(*this, DrawnMesh().block(0, 0).block(2, 0), squeezed);
  BOOST_CHECK_CLOSE(run.result("continuum.top_force_y"), -2e4, 1e-8);
  BOOST_TEST(run.says("2 parts that are not joined"), run.output);
  DrawnMesh stack;
  stack.block(0, 0).block(0, 1.5);
  expect_mesh_refused(*this, stack, held_base + R"({ name = "top", pressure = 1 }])",
                      "between (0, 1.5) m and (1, 2.5) m is not joined");
  run = load_mesh(*this, stack, held_base + R"({ name = "top", displacement = [0, -0.01] }])");
  BOOST_TEST((run.status == 0 && run.says("2 parts that are not joined")), run.output);
  BOOST_CHECK_SMALL(run.result("continuum.bottom_force_y"), 1e-6);
}

// A specimen whose whole skin bears the pressure of its initial stress stays as it is. So the
// force on the top is the pressure's, plus that of the same test without a pressure.
BOOST_AUTO_TEST_CASE(the_confining_pressure_reaches_the_whole_outside_once) {
  DrawnMesh mesh;
  mesh.cell({{0, 0}, {2, 0}, {1.5, 1}, {0.5, 1}}).block(0.5, 1);
  mesh.line("left", {0, 0}, {0.5, 1}).line("lid", {0.5, 2}, {1.5, 2}).line("lid", {0, 0}, {0.5, 1});
  const double unconfined = load_mesh(*this, mesh, squeezed).result("continuum.top_force_y");
  const std::string confined = squeezed + "confining_pressure = 1e5\n";
  const auto expect_still = [&](const std::string& keys) {
    const Run run = load_mesh(*this, mesh, confined + keys);
    BOOST_TEST_REQUIRE((run.status == 0 && !run.says("warning")), run.output);
    BOOST_CHECK_CLOSE(run.result("continuum.top_force_y"), unconfined - 1e5, 1e-8);
  };
  expect_still("");
  expect_still(R"(sides = ["left", "lid", "unnamed"])");
  expect_still(R"(boundary = [{ name = "unnamed", initial_pressure = 1e5 }])");
  const Run run = load_mesh(*this, mesh, confined + R"(sides = ["left"])");
  BOOST_TEST(run.says("does not act on 3.118 m of outer faces"), run.output);
}

BOOST_AUTO_TEST_CASE(a_hole_without_the_confining_pressure_is_named) {
  DrawnMesh mesh;
  for (const int cell : {0, 1, 2, 3, 5, 6, 7, 8}) mesh.block(cell % 3, (cell - cell % 3) / 3.0);
  const Run unconfined = load_mesh(*this, mesh, squeezed);
  BOOST_TEST((unconfined.status == 0 && !unconfined.says("warning")), unconfined.output);
  const std::string confined = squeezed + "confining_pressure = 1e5\n";
  const Run run = load_mesh(*this, mesh, confined);
  BOOST_TEST(run.says("4 m of outer faces between (1, 1) m and (2, 2) m, in \"unnamed\""),
             run.output);
  const Run meant =
      load_mesh(*this, mesh, confined + R"(boundary = [{ name = "unnamed", pressure = 0 }])");
  BOOST_TEST(!meant.says("warning"), meant.output);
  BOOST_TEST(meant.result("continuum.top_force_y") == run.result("continuum.top_force_y"));
}

BOOST_AUTO_TEST_CASE(a_platen_must_face_along_the_axis) {
  expect_mesh_refused(*this, DrawnMesh().block(0, 0).line("top", {1, 0}, {1, 1}), squeezed,
                      "\"top\" faces along (1, 0)");
}

BOOST_AUTO_TEST_CASE(layers_of_a_binary_file_keep_their_names) {
  const Run run = run_text("dimension = 2" + elastic_solid + squeezed + R"(
mesh = "$DATA/layers-41-binary.msh"
region = [{ name = "layer #1", criterion = "elastic", young_modulus = 1e6, poisson_ratio = 0 }])");
  BOOST_CHECK_CLOSE(run.result("continuum.axial_stress"), 0.002 / (1e-6 + 1e-7), 1e-8);
}

BOOST_AUTO_TEST_CASE(one_hexahedron_is_a_specimen) {
  const Run run =
      run_text("dimension = 3" + elastic_solid + squeezed + "shape = \"box\"\nsize = 1\ncells = 1");
  BOOST_CHECK_CLOSE(run.result("continuum.axial_stress"), 1e4, 1e-6);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::tests
