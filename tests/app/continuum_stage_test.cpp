#include <boost/test/unit_test.hpp>

#include "tests/app/harness.hpp"

namespace arenite::tests {
BOOST_FIXTURE_TEST_SUITE(continuum_stage, Workspace)

// A square of side 1000: a quadrilateral below, and two triangles above that turn opposite ways.
const std::string layered_mesh = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
2
1 1 "loading plate"
2 2 "soft"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1000 0 0
3 1000 500 0
4 0 500 0
7 1000 1000 0
8 0 1000 0
$EndNodes
$Elements
4
1 1 2 1 1 7 8
2 3 2 0 1 1 2 3 4
3 2 2 2 2 4 3 7
4 2 2 2 2 4 8 7
$EndElements
)";

// The unit tetrahedron, with ten nodes.
const std::string tetrahedron_mesh = R"($MeshFormat
4.1 0 8
$EndMeshFormat
$Entities
0 0 1 1
1 0 0 0 1 1 1 1 5 0
1 0 0 0 1 1 1 0 1 1
$EndEntities
$Nodes
1 10 1 10
3 1 0 10
1
2
3
4
5
6
7
8
9
10
0 0 0
1 0 0
0 1 0
0 0 1
0.5 0 0
0.5 0.5 0
0 0.5 0
0 0 0.5
0 0.5 0.5
0.5 0 0.5
$EndNodes
$Elements
2 2 1 2
2 1 9 1
1 2 3 4 6 9 10
3 1 11 1
2 1 2 3 4 5 6 7 8 9 10
$EndElements
)";

const std::string elastic_mesh_stage = R"(
[[stage]]
kind = "continuum"
mesh = "body.msh"
criterion = "elastic"
young_modulus = 100
poisson_ratio = 0
steps = 1
)";

const std::string layered_case = "dimension = 2" + elastic_mesh_stage + R"(mesh_scale = "1 mm"
region = [{ name = "soft", criterion = "elastic", young_modulus = 25, poisson_ratio = 0 }]
boundary = [{ name = "bottom", displacement = 0 }, { name = "loading plate", pressure = 2 }]
)";

BOOST_AUTO_TEST_CASE(the_footing_meets_prandtl_on_a_coarse_mesh) {
  const Run run = run_shipped("footing", {"continuum.cells=6", "undrained.cells=6"});
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_CHECK_CLOSE(run.result("continuum.bearing_factor"), 14.83, 3);
  BOOST_CHECK_CLOSE(run.result("undrained.bearing_factor"), 5.14, 3);
}

BOOST_AUTO_TEST_CASE(layers_of_a_mixed_mesh_act_as_springs_in_series) {
  write("body.msh", layered_mesh);
  const Run run = run_text(layered_case);
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_CHECK_CLOSE(run.result("continuum.loading_plate_displacement"), 0.05, 1e-8);
  BOOST_CHECK_CLOSE(run.result("continuum.bottom_force_y"), 2, 1e-8);
}

BOOST_AUTO_TEST_CASE(a_tetrahedron_shrinks_evenly_under_pressure) {
  write("body.msh", tetrahedron_mesh);
  const Run run = run_text("dimension = 3" + elastic_mesh_stage + R"(boundary = [
{ name = "5", pressure = 3 }, { name = "left", displacement = [0, "free", "free"] },
{ name = "front", displacement = ["free", 0, "free"] },
{ name = "bottom", displacement = ["free", "free", 0] }])");
  BOOST_TEST_REQUIRE(run.status == 0, run.output);
  BOOST_CHECK_CLOSE(run.result("continuum.5_displacement_z"), -0.01, 1e-8);
  BOOST_CHECK_CLOSE(run.result("continuum.left_pressure"), 3, 1e-8);
}

BOOST_AUTO_TEST_CASE(faults_are_named_before_any_work) {
  const auto refuses = [&](const std::string& mesh, const Words& settings,
                           const std::string& cause) {
    write("body.msh", mesh);
    const Run run = run_text(layered_case, settings);
    BOOST_TEST((run.status == 2 && run.says(cause)), run.output);
  };
  refuses(layered_mesh.substr(0, layered_mesh.find("3 2 2 2")), {}, "cut off");
  refuses(tetrahedron_mesh, {}, "the mesh in 3D");
  refuses("$MeshFormat\n4.1 1 8\n", {}, "binary");
  refuses(layered_mesh, {"continuum.radius=1"}, "has no use");
  refuses(layered_mesh, {"continuum.boundary=[{name=\"lid\"}]"}, "left, loading plate, right");
  refuses(layered_mesh, {"continuum.boundary=[{name=\"top\", pressure=1}]"}, "no support");
}

BOOST_AUTO_TEST_CASE(a_collapse_fails_the_run_and_keeps_the_curve) {
  const Run run = run_text(R"(dimension = 2
[[stage]]
kind = "continuum"
shape = "box"
size = 1
cells = 2
young_modulus = 1e4
poisson_ratio = 0.3
cohesion = 1
boundary = [{ name = "bottom", displacement = ["free", 0] }, { name = "top", pressure = 2.9 }]
)");
  BOOST_TEST((run.status == 1 && run.says("no equilibrium")), run.output);
  BOOST_CHECK_CLOSE(run.result("continuum.top_peak_pressure"), 2, 1);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::tests
