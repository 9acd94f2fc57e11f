#include <regex>
#include <tuple>

#include "dem/specimen/numbers.hpp"
#include "io/files/replace.hpp"
#include "io/files/text.hpp"
#include "io/results/csv.hpp"
#include "io/results/frames.hpp"
#include "io/results/record_file.hpp"
#include "io/results/results_file.hpp"
#include "io/results/specimen_meshes.hpp"
#include "postproc/pictures/pictures.hpp"
#include "tests/postproc/fixtures.hpp"

namespace arenite::io {
namespace {

auto stored_members(const dem::Material& m) {
  return std::tie(m.name, m.law, m.shear_modulus, m.poisson_ratio, m.normal_stiffness,
                  m.stiffness_ratio, m.tangential_factor, m.density, m.friction, m.rolling_friction,
                  m.restitution, m.relaxation_time);
}
auto stored_members(const dem::Interface& i) {
  return std::tie(i.first_material, i.second_material, i.friction, i.rolling_friction,
                  i.restitution);
}
template <int dim>
auto stored_members(const dem::Grain<dim>& g) {
  return std::tie(g.position, g.velocity, g.spin, g.rotation, g.radius, g.mass, g.material,
                  g.fixed);
}
template <int dim>
auto stored_members(const dem::Wall<dim>& w) {
  return std::tie(w.name, w.point, w.normal, w.velocity, w.material, w.smooth);
}
template <int dim>
auto stored_members(const dem::ContactHistory<dim>& h) {
  return std::tie(h.first, h.second, h.tangential_force, h.rolling_moment, h.contact_radius);
}

template <int dim>
void check_is_unusual_specimen(const dem::Specimen<dim>& read) {
  const dem::Specimen<dim> original = tests::unusual_specimen<dim>();
  const auto same = [&](auto list) {
    return std::ranges::equal(read.*list, original.*list, [](const auto& a, const auto& b) {
      return stored_members(a) == stored_members(b);
    });
  };
  using Specimen = dem::Specimen<dim>;
  BOOST_TEST(same(&Specimen::materials));
  BOOST_TEST(same(&Specimen::interfaces));
  BOOST_TEST(same(&Specimen::grains));
  BOOST_TEST(same(&Specimen::walls));
  BOOST_TEST(same(&Specimen::contacts));
  BOOST_TEST(same(&Specimen::wall_contacts));
  const auto rest = [](const Specimen& s) {
    return std::tie(s.disc_length, s.time, s.gravity, s.cell.origin, s.cell.edges, s.cell.periodic);
  };
  BOOST_TEST((rest(read) == rest(original)));
}

void check_is_gallery(const postproc::Record& record) {
  BOOST_TEST(record.results.at(0).value == 1.25e7);
  BOOST_TEST(record.results.at(0).unit == "Pa");
  BOOST_TEST(record.results.at(1).key == "count");
  BOOST_TEST(to_csv(record.tables.at(0)) == to_csv(tests::gallery_record().tables[0]));
  BOOST_TEST(!record.tables.at(1).is_curve);
  BOOST_TEST(record.maps.at(0).values == tests::gallery_record().maps[0].values);
  BOOST_TEST(record.meshes.at(0).cells == tests::gallery_record().meshes[0].cells);
  BOOST_TEST(record.meshes.at(0).point_fields.at(0).components == 2);
  BOOST_TEST(record.notes == tests::gallery_record().notes);
  const std::vector<postproc::Panel>& panels = record.figures.at(0).panels;
  BOOST_TEST((panels.at(0).y.log && panels[0].y.high == 100.0 && !panels[0].x.low));
  BOOST_TEST(panels[0].layers.at(0).columns.at("error") == "K/mu");
  BOOST_TEST((panels[0].layers[0].colour == 2 && panels[0].layers[0].dashes == 1));
  BOOST_TEST((panels.at(1).y.reversed && panels.at(3).equal_aspect));
  BOOST_TEST((panels.at(5).layers.at(0).kind == postproc::Layer::Kind::mesh));
}

/// Checks that each array that an XDMF file names is there with that shape, and counts them.
int count_xdmf_arrays(const std::filesystem::path& file) {
  const std::string text = read_text(file);
  const std::regex item(R"re(Dimensions="(\d+) ?(\d*)">([^:<]+):/([^<]+)<)re");
  int count = 0;
  for (std::sregex_iterator match(text.begin(), text.end(), item), end; match != end;
       ++match, ++count) {
    read_hdf5(file.parent_path() / (*match)[3].str(), [&](const Group& root) {
      std::vector<Group> groups;
      const std::filesystem::path path = (*match)[4].str();
      for (const auto& name : path.parent_path())
        groups.push_back(
            (groups.empty() ? root : groups.back()).open(unescape_name(name.string())));
      const std::string name = unescape_name(path.filename().string());
      BOOST_TEST(groups.back().rows_of(name) == std::stoul((*match)[1]));
      BOOST_TEST(groups.back().columns_of(name) ==
                 ((*match)[2].length() > 0 ? std::stoul((*match)[2]) : 1));
    });
  }
  return count;
}

const std::vector<double>& column_of(const postproc::Record& record, std::size_t column) {
  return record.tables.at(0).columns.at(column).values;
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(results, tests::Scratch)

BOOST_AUTO_TEST_CASE(stages_come_back_bit_for_bit) {
  save_stage(folder, "z/plane", "load", tests::gallery_record(), tests::unusual_specimen<2>());
  save_stage(folder, "space", "load", {}, tests::unusual_specimen<3>());
  save_stage(folder, "mean", "mean", {});
  const auto file = folder / results_file_name;
  BOOST_TEST((saved_stages(file) == std::vector<std::string>{"z/plane", "space", "mean"}));
  check_is_unusual_specimen(load_specimen<2>(file, "z/plane"));
  const dem::Specimen<3> last = load_specimen<3>(file);
  check_is_unusual_specimen(last);
  BOOST_TEST((last.id_of(0) == 1 && last.id_of(2) == 5 && last.id_of(3) == 8));
  BOOST_TEST(last.walls.at(0).belt[0] == 1);
  check_is_gallery(load_record(file, "z/plane"));
  tests::check_refused([&] { load_specimen<2>(file); }, {"results.h5", "3D", "dimension = 2"});
  tests::check_refused([&] { load_specimen<3>(file, "spice"); }, {"spice", "space, mean"});
  tests::check_refused([&] { load_specimen<3>(file, "mean"); }, {"no grains"});
}

BOOST_AUTO_TEST_CASE(files_of_format_1_stay_readable) {
  const auto file = tests::data_file("format-1.h5");
  check_is_unusual_specimen(load_specimen<2>(file, "plane"));
  check_is_unusual_specimen(load_specimen<3>(file, "space"));
  BOOST_TEST(load_specimen<3>(file, "space").id_of(2) == 2);
  check_is_gallery(load_record(file, "plane"));
}

BOOST_AUTO_TEST_CASE(specimens_come_back_from_flat_numbers) {
  std::vector<double> numbers;
  dem::append_specimen(numbers, tests::unusual_specimen<2>());
  dem::append_specimen(numbers, tests::unusual_specimen<3>());
  std::span<const double> rest = numbers;
  check_is_unusual_specimen(dem::take_specimen<2>(rest));
  std::span<const double> cut_short = rest.first(rest.size() - 1);
  BOOST_CHECK_THROW(dem::take_specimen<3>(cut_short), std::runtime_error);
  check_is_unusual_specimen(dem::take_specimen<3>(rest));
  BOOST_TEST(rest.empty());
}

BOOST_AUTO_TEST_CASE(an_edited_index_is_refused) {
  dem::Specimen<2> specimen = tests::unusual_specimen<2>();
  specimen.contacts[1].second = 3;
  save_stage(folder, "load", "load", {}, specimen);
  tests::check_refused([&] { load_specimen<2>(folder / results_file_name); }, {"contact 1"});
}

BOOST_AUTO_TEST_CASE(the_parameters_of_laws_come_back_and_an_unknown_law_is_refused) {
  dem::Specimen<2> specimen = tests::unusual_specimen<2>();
  specimen.materials[1].constants = {{"slope", 0.1}};
  specimen.weakenings = {{.slip = 2, .friction = 0.1}};
  specimen.grains[1].smooth = true;
  specimen.grains[1].slip = 3;
  save_stage(folder, "known", "load", {}, specimen);
  const dem::Specimen<2> read = load_specimen<2>(folder / results_file_name);
  BOOST_TEST(
      (read.materials[0].constants.empty() && read.materials[1].constants.at("slope") == 0.1));
  BOOST_TEST((read.weakenings.at(0).friction == 0.1 && !read.weakenings[0].adhesion));
  BOOST_TEST((read.grains[1].smooth && read.grains[1].slip == 3));
  specimen.materials[1].law = dem::ContactLaw::user;
  specimen.materials[1].law_name = "wedge";
  save_stage(folder, "unknown", "load", {}, specimen);
  tests::check_refused([&] { load_specimen<2>(folder / results_file_name); }, {"wedge", "lacks"});
}

BOOST_AUTO_TEST_CASE(named_arrays_come_back) {
  const NamedArrays arrays{{{"none", {}}, {"a/b", {0.1, HUGE_VAL}}},
                           {{"", ""}, {"case", std::string("a\0b", 3)}}};
  write_hdf5(folder / "a.h5", "checkpoint", [&](const Group& root) { write_arrays(root, arrays); });
  read_hdf5(folder / "a.h5", [&](const Group& root) {
    BOOST_TEST((read_arrays(root).numbers == arrays.numbers));
    BOOST_TEST((read_arrays(root).texts == arrays.texts));
  });
  tests::check_refused([&] { load_specimen<2>(folder / "a.h5"); }, {"checkpoint"});
}

BOOST_AUTO_TEST_CASE(xdmf_and_csv_stand_beside_the_results) {
  save_stage(folder, "a&b", "load", tests::gallery_record(), tests::hexagonal_lattice(4));
  BOOST_TEST(count_xdmf_arrays(folder / "results.xdmf") == 9 + 5 + 4 + 3);
  BOOST_TEST(count_xdmf_arrays(folder / "paraview/a%26b.xdmf") == 9 + 5 + 4 + 3);
  BOOST_TEST(read_text(folder / "results.xdmf").find("stress &#60;xx&#62;") != std::string::npos);
  BOOST_TEST(read_text(folder / "curves/a%26b.wave.csv") ==
             "x [m],y [m],K/mu\n0,1,0.5\n1,2.5,0.25\n2,2,0.5\n3,4,0.3333333333333333\n");
  BOOST_TEST(!std::filesystem::exists(folder / "curves/a%26b.long.csv"));
  BOOST_TEST(csv_text("=SUM(1,\"a\")") == "\"'=SUM(1,\"\"a\"\")\"");
}

BOOST_AUTO_TEST_CASE(no_contact_is_drawn_across_the_cell) {
  const dem::Specimen<3> specimen = tests::face_centred_lattice(4);
  const postproc::Mesh contacts = specimen_meshes(specimen).at(1);
  BOOST_TEST(contacts.cells.size() == 2U * 6 * 64);
  const auto point = [&](std::size_t end) {
    return dem::Vector<3>(&contacts.points.at(3 * contacts.cells[end]));
  };
  for (std::size_t end = 0; end < contacts.cells.size(); end += 2) {
    BOOST_TEST((point(end) - point(end + 1)).norm() == 1.0, boost::test_tools::tolerance(1e-12));
  }
}

BOOST_AUTO_TEST_CASE(a_resumed_film_equals_an_unbroken_one) {
  const std::vector<postproc::Mesh> meshes = tests::gallery_record().meshes;
  const auto write = [&](const Group& group) {
    for (const postproc::Mesh& mesh : meshes) write_mesh(group.create(mesh.name), mesh);
  };
  const auto film = [&](const char* run, std::initializer_list<double> times) {
    FrameSeries series(folder / run, "shear");
    for (const double time : times) series.add(time, write);
  };
  film("whole", {0, 1, 2});
  film("broken", {0, 1, 1.5, 2.5, 3});
  film("broken", {1, 2});
  for (const char* file : {"paraview/shear.frames.xdmf", "paraview/shear.frames/000002.h5"}) {
    BOOST_TEST(
        (tests::bytes_of(folder / "whole" / file) == tests::bytes_of(folder / "broken" / file)));
  }
  BOOST_TEST(count_xdmf_arrays(folder / "broken/paraview/shear.frames.xdmf") == 3 * 4);
  BOOST_TEST(!std::filesystem::exists(folder / "broken/paraview/shear.frames/000003.h5"));
}

BOOST_AUTO_TEST_CASE(axes_take_a_prefix_only_where_it_fits) {
  BOOST_TEST(postproc::scaled_axis("stress", "Pa", 2e7).label == "stress (MPa)");
  BOOST_TEST(postproc::scaled_axis("speed", "m/s", 2e-3).unit_size == 1e-3);
  BOOST_TEST(postproc::scaled_axis("density", "kg/m3", 2500).label == "density (kg/m3)");
  BOOST_TEST(postproc::scaled_axis("chains", "", 2500).label == "chains");
}

BOOST_AUTO_TEST_CASE(a_window_straddles_periodic_sides) {
  postproc::Record record;
  postproc::add_grain_picture(record, tests::square_lattice(60), {},
                              {dem::Vector<2>(0.5, 0.5), 400});
  BOOST_TEST(column_of(record, 0).size() == 400U);
  BOOST_TEST(std::ranges::min(column_of(record, 0)) == -9.0, boost::test_tools::tolerance(1e-9));
  BOOST_TEST(record.figures.at(0).caption.find("window") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_slice_cuts_spheres_in_circles) {
  const dem::Specimen<3> specimen = tests::cubic_lattice(5);
  const postproc::View<3> view{dem::Vector<3>(2, 2.3, 2)};
  postproc::Record grains;
  postproc::add_grain_picture(grains, specimen, {}, view);
  BOOST_TEST(column_of(grains, 2).size() == 25U);
  BOOST_TEST(column_of(grains, 2).at(7) == std::sqrt(0.505 * 0.505 - 0.3 * 0.3),
             boost::test_tools::tolerance(1e-12));
  // Within a diameter of the plane lie two layers of grains and two of the gaps between layers.
  postproc::Record chains;
  postproc::add_force_chains(chains, specimen, dem::find_network(specimen), view);
  BOOST_TEST(column_of(chains, 4).size() == 2U * 50 + 2 * 25);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::io
