#include "tests/postproc/fixtures.hpp"

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <numbers>
#include <sstream>

#include "dem/specimen/tiling.hpp"

namespace arenite::tests {
namespace {

template <int dim>
dem::Specimen<dim> crystal(const dem::Tensor<dim>& edges, int cells) {
  dem::Specimen<dim> unit = glass<dim>();
  unit.cell.edges = edges;
  unit.cell.periodic.fill(true);
  unit.grains.resize(1);
  unit.grains[0].radius = 0.505;
  unit.grains[0].mass = 1;
  std::array<int, dim> counts{};
  counts.fill(cells);
  return dem::tile(unit, counts);
}

postproc::Mesh gallery_mesh() {
  return {"plate",
          2,
          postproc::Mesh::Shape::quadrilateral,
          {0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2.5, 1},
          {0, 1, 4, 3, 1, 2, 5, 4},
          {{"shift", "m", {0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1}, 2}},
          {{"stress <xx>", "Pa", {-3, 5}}}};
}

std::vector<postproc::Panel> gallery_panels() {
  using Kind = postproc::Layer::Kind;
  const postproc::Axis x{"x (mm)", 1e-3};
  const std::map<std::string, std::string> curve{{"x", "x"}, {"y", "y"}, {"error", "K/mu"}};
  return {{"Curves",
           x,
           {"costs $1 or $2", 1, true, false, 0.1, 100.0},
           {{Kind::line, "wave", curve, "_line", 2, 1},
            {Kind::points, "wave", curve, "points"},
            {Kind::band, "wave", {{"x", "x"}, {"low", "K/mu"}, {"high", "y"}}, "band"}}},
          {"Bars", x, {"depth", 1, false, true}, {{Kind::bars, "wave", {{"x", "x"}, {"y", "y"}}}}},
          {"Rose", {}, {}, {{Kind::rose, "wave", {{"angle", "x"}, {"y", "y"}}}}},
          {"Grains",
           x,
           x,
           {{Kind::discs, "wave", {{"x", "x"}, {"y", "y"}, {"radius", "K/mu"}}},
            {Kind::segments,
             "wave",
             {{"x0", "x"}, {"y0", "y"}, {"x1", "y"}, {"y1", "x"}, {"weight", "y"}}},
            {Kind::arrows, "wave", {{"x", "x"}, {"y", "y"}, {"dx", "y"}, {"dy", "x"}}}},
           {"weight"},
           true},
          {"Map", x, x, {{Kind::map, "field", {}}}, {"stress (Pa)"}},
          {"Mesh",
           x,
           x,
           {{Kind::mesh, "plate", {{"colour", "stress <xx>"}}}, {Kind::mesh, "plate", {}}},
           {"stress (Pa)"}},
          {"Shaded mesh", x, x, {{Kind::mesh, "plate", {{"colour", "shift"}}}}, {"shift (m)"}}};
}

}  // namespace

Scratch::Scratch() {
  std::string name = std::filesystem::temp_directory_path() / "arenite-XXXXXX";
  BOOST_REQUIRE(mkdtemp(name.data()) != nullptr);
  folder = name;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

std::filesystem::path Scratch::put(const std::string& name, const std::string& bytes) const {
  std::ofstream(folder / name, std::ios::binary) << bytes;
  return folder / name;
}

std::string bytes_of(const std::filesystem::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

std::filesystem::path data_file(const std::string& name) {
  return std::filesystem::path(ARENITE_SOURCE_DIR) / "tests/data" / name;
}

void check_refused(const std::function<void()>& call, const std::vector<std::string>& words) {
  try {
    call();
    BOOST_ERROR("not refused: " << words.back());
  } catch (const std::invalid_argument& error) {
    const std::string message = error.what();
    for (const std::string& word : words) {
      BOOST_TEST(message.find(word) != std::string::npos, word << " in: " << message);
    }
  }
}

template <int dim>
dem::Specimen<dim> glass() {
  dem::Specimen<dim> specimen;
  specimen.materials = {
      {.name = "glass", .shear_modulus = 30e9, .poisson_ratio = 0.2, .friction = 0.3}};
  return specimen;
}

dem::Specimen<2> hexagonal_lattice(int cells) {
  return crystal<2>(dem::Tensor<2>{{1, 0.5}, {0, std::numbers::sqrt3 / 2}}, cells);
}

dem::Specimen<2> square_lattice(int cells) {
  return crystal<2>(dem::Tensor<2>::Identity(), cells);
}

dem::Specimen<3> cubic_lattice(int cells) {
  return crystal<3>(dem::Tensor<3>::Identity(), cells);
}

dem::Specimen<3> face_centred_lattice(int cells) {
  return crystal<3>(dem::Tensor<3>{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}} / std::numbers::sqrt2, cells);
}

template <int dim>
dem::Specimen<dim> unusual_specimen() {
  double count = 0;
  const auto next = [&] { return 1 / (count += 1.0); };
  const auto fill = [&](auto& values) {
    for (double& value : values.reshaped()) value = next();
  };
  dem::Specimen<dim> specimen;
  for (const char* name : {"sand & <clay>", "béton"}) {
    specimen.materials.push_back({.name = name,
                                  .law = dem::ContactLaw::linear,
                                  .shear_modulus = next(),
                                  .poisson_ratio = next(),
                                  .normal_stiffness = next(),
                                  .stiffness_ratio = next(),
                                  .tangential_factor = next(),
                                  .density = next(),
                                  .friction = next(),
                                  .rolling_friction = next(),
                                  .restitution = next(),
                                  .relaxation_time = next()});
  }
  specimen.interfaces = {{1, 0, next(), {}, next()}, {1, 1, {}, next(), {}}};
  specimen.disc_length = dim == 2 ? next() : 0;
  specimen.time = next();
  fill(specimen.gravity);
  fill(specimen.cell.origin);
  fill(specimen.cell.edges);
  specimen.cell.edges += dem::Tensor<dim>::Identity();
  specimen.cell.periodic[0] = true;
  for (int i = 0; i < 3; ++i) {
    dem::Grain<dim>& grain = specimen.grains.emplace_back();
    fill(grain.position), fill(grain.velocity), fill(grain.spin), fill(grain.rotation);
    grain.position[0] += 0.02 * i;
    grain.radius = next();
    grain.mass = next();
    grain.material = i % 2;
    grain.fixed = i == 2;
  }
  specimen.set_ids({1, 4, 5}, 8);
  dem::Wall<dim>& wall = specimen.walls.emplace_back();
  wall = {.name = "floor", .material = 1, .smooth = true, .belt = dem::Vector<dim>::Unit(0)};
  fill(wall.point), fill(wall.normal), fill(wall.velocity);
  specimen.contacts = {{0, 1}, {1, 2}};
  specimen.wall_contacts = {{2, 0}};
  for (auto* histories : {&specimen.contacts, &specimen.wall_contacts}) {
    for (auto& history : *histories) {
      fill(history.tangential_force), fill(history.rolling_moment);
      history.contact_radius = next();
    }
  }
  return specimen;
}

postproc::Record gallery_record() {
  postproc::Record record;
  record.results = {{"pressure", 1.25e7, "Pa", "<script>alert(1)</script>"}, {"count", 3, "", ""}};
  record.tables = {{"wave",
                    {{"x", "m", {0, 1, 2, 3}},
                     {"y", "m", {1, 2.5, 2, 4}},
                     {"K/mu", "", {0.5, 0.25, 0.5, 1.0 / 3}}}},
                   {"long", {{"nothing", "", {}}}, false}};
  record.maps = {{"field", "Pa", {0, 1, 2}, {0, 1}, {-4, -2, 0, 1, 2, 3}}};
  record.meshes = {gallery_mesh()};
  record.figures = {{"gallery", "A \"gallery\"", "Tom & Jerry", gallery_panels(), 4}};
  record.notes = {"First <b>note</b>.", "Warning: second."};
  return record;
}

template dem::Specimen<2> glass();
template dem::Specimen<3> glass();
template dem::Specimen<2> unusual_specimen();
template dem::Specimen<3> unusual_specimen();

}  // namespace arenite::tests
