#include <boost/test/unit_test.hpp>
#include <map>
#include <numbers>
#include <set>

#include "dem/experiments/loading/cut.hpp"
#include "dem/experiments/loading/gauges.hpp"
#include "dem/membrane/carving.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/membrane/wrap.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::dem {
namespace {

constexpr double membrane_pressure = 1000;

/// One periodic grain a metre across, which repeats to a square or cubic lattice.
template <int dim>
Specimen<dim> unit_lattice() {
  Specimen<dim> lattice;
  lattice.materials = {{.shear_modulus = 1e9, .density = 1}};
  lattice.cell.periodic.fill(true);
  lattice.grains = {{.position = Vector<dim>::Constant(0.5), .radius = 0.5, .mass = 1}};
  return lattice;
}

template <int dim>
Specimen<dim> wrapped_lattice(CutSettings settings) {
  settings.pressure = membrane_pressure;
  return cut_specimen(unit_lattice<dim>(), settings);
}

/// Shaken, bulged, and slid along an inclined plane by two diameters, which leaves overhangs.
template <int dim>
Specimen<dim> banded_specimen(std::uint64_t seed, double bore_ratio) {
  Specimen<dim> specimen = wrapped_lattice<dim>({.width = 14, .bore_ratio = bore_ratio});
  const KeyedRandom random(seed, "shake");
  const Vector<dim> centre = specimen.cell.origin + specimen.cell.edges.diagonal() / 2;
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    Vector<dim>& position = specimen.grains[i].position;
    if (specimen.grains[i].fixed) continue;
    const Vector<dim> offset = position - centre;
    for (int k = 0; k < dim; ++k) position[k] += 0.5 * (random.uniform(i, k) - 0.5);
    position[0] += 0.1 * offset[0] * std::cos(offset[dim - 1] / 9);
    if (offset[dim - 1] > offset[0]) position[0] += 2 * std::min((14 - offset[dim - 1]) / 6, 1.0);
  }
  specimen.membrane.faces.clear();
  wrap_membrane(specimen);
  return specimen;
}

/// Every ridge that is not on a platen is crossed once in each direction.
template <int dim>
void expect_closed(const Membrane<dim>& membrane) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> turns;
  for (const MembraneFace<dim>& face : membrane.faces) {
    for (int k = 0; k < dim; ++k) {
      const std::uint32_t from = face.nodes[k];
      const std::uint32_t to = face.nodes[dim == 2 ? k : (k + 1) % 3];
      if (membrane.nodes[from].platen >= 0 && membrane.nodes[to].platen >= 0) continue;
      turns[std::minmax(from, to)] += (dim == 2 ? k == 0 : from < to) ? 1 : -1;
    }
  }
  BOOST_TEST(!turns.empty());
  BOOST_TEST(std::ranges::all_of(turns, [](const auto& ridge) { return ridge.second == 0; }));
}

template <int dim>
void expect_forces_from_volume(Specimen<dim> specimen) {
  const auto forces = Surface<dim>(specimen).forces(1);
  const KeyedRandom random(3, "nudge");
  const auto nudge = [&](GrainIndex grain) {
    Vector<dim> move;
    for (int k = 0; k < dim; ++k) move[k] = 1e-6 * random.normal(grain, k);
    return move;
  };
  double work = 0;
  for (const AppliedForce<dim>& force : forces) work += force.force.dot(nudge(force.grain));
  const double before = measure_of(specimen);
  for (GrainIndex i = 0; i < specimen.grains.size(); ++i) {
    if (!specimen.grains[i].fixed) specimen.grains[i].position += nudge(i);
  }
  BOOST_TEST(work == -membrane_pressure * (measure_of(specimen) - before),
             boost::test_tools::tolerance(1e-3));
}

template <int dim>
void expect_tight_round_a_band(double bore_ratio) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Specimen<dim> specimen = banded_specimen<dim>(seed, bore_ratio);
    expect_closed(specimen.membrane);
    BOOST_TEST(find_strays(specimen).outside.empty());
    expect_forces_from_volume(specimen);
    // From the outer shell alone, the surface is the same.
    const double measure = measure_of(specimen);
    BOOST_TEST(wrap_membrane(specimen) == 0);
    BOOST_TEST(measure_of(specimen) == measure, boost::test_tools::tolerance(1e-3));
  }
}

template <int dim>
void expect_stray_caught() {
  Specimen<dim> specimen = wrapped_lattice<dim>({.shape = CutShape::box, .width = 8});
  const Vector<dim> centre = specimen.cell.origin + specimen.cell.edges.diagonal() / 2;
  const auto stray = std::ranges::min_element(
      specimen.grains, {}, [&](const auto& grain) { return (grain.position - centre).norm(); });
  stray->position[0] += 9;
  BOOST_TEST(wrap_membrane(specimen) == 1);
  BOOST_TEST(find_strays(specimen).outside.empty());
  double pull = 0;
  for (const auto& force : Surface<dim>(specimen).forces(1)) {
    if (force.grain == stray - specimen.grains.begin()) pull -= force.force[0];
  }
  BOOST_TEST(pull > 0.1 * membrane_pressure);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(membrane)

BOOST_AUTO_TEST_CASE(a_lattice_box_has_its_exact_volume, *boost::unit_test::tolerance(1e-9)) {
  for (const PlatenKind platens : {PlatenKind::rough, PlatenKind::smooth}) {
    const CutSettings box{.shape = CutShape::box, .platens = platens, .width = 6, .height = 10};
    const Specimen<2> plane = wrapped_lattice<2>(box);
    const Specimen<3> solid = wrapped_lattice<3>(box);
    BOOST_TEST(height_of(solid) == (platens == PlatenKind::rough ? 10 : 10.001));
    BOOST_TEST(measure_of(plane) == 5 * height_of(plane));
    BOOST_TEST(measure_of(solid) == 25 * height_of(solid));
    BOOST_TEST(solid.volume() == measure_of(solid));
  }
}

BOOST_AUTO_TEST_CASE(every_outer_grain_of_a_lattice_takes_its_share) {
  const Specimen<2> specimen = wrapped_lattice<2>({.width = 6, .height = 10});
  const auto forces = Surface<2>(specimen).forces(2);
  BOOST_TEST(forces.size() == 20);
  for (const AppliedForce<2>& force : forces) {
    const double inwards = specimen.grains[force.grain].position[0] < 3 ? 1 : -1;
    BOOST_TEST((force.force - Vector<2>(2 * inwards * membrane_pressure, 0)).norm() < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(a_tube_is_lined_on_both_sides) {
  Specimen<3> tube = wrapped_lattice<3>({.width = 20, .height = 8, .bore_ratio = 0.5});
  const Enclosure enclosure = Surface<3>(tube).enclosure();
  // The centres lie up to a diameter short of each cut.
  const auto radius_of = [](double volume) { return std::sqrt(volume / 8 / std::numbers::pi); };
  BOOST_TEST(std::abs(radius_of(enclosure.bore) - 5.4) < 0.4);
  BOOST_TEST(std::abs(radius_of(enclosure.measure + enclosure.bore) - 9.6) < 0.4);
  // Lamé's mean stress is the virial of the two pressures.
  tube = wrapped_lattice<3>({.platens = PlatenKind::smooth,
                             .width = 20,
                             .height = 8,
                             .bore_ratio = 0.5,
                             .inner_share = 0.25});
  double virial = 0;
  for (const auto& force : Surface<3>(tube).forces(1)) {
    virial -= force.force[0] * tube.grains[force.grain].position[0];
  }
  BOOST_TEST(virial / measure_of(tube) == membrane_stress(tube),
             boost::test_tools::tolerance(1e-9));
  BOOST_TEST(membrane_stress(tube) > 1.3 * membrane_pressure);
}

BOOST_AUTO_TEST_CASE(it_stays_tight_round_a_bulge_and_a_band) {
  expect_tight_round_a_band<2>(0);
  expect_tight_round_a_band<3>(0);
  expect_tight_round_a_band<3>(0.4);
}

BOOST_AUTO_TEST_CASE(a_stray_grain_is_counted_and_pulled_back) {
  expect_stray_caught<2>();
  expect_stray_caught<3>();
}

BOOST_AUTO_TEST_CASE(horizontal_forces_have_no_lift) {
  Specimen<2> specimen = banded_specimen<2>(1, 0);
  const auto lifts = [](const AppliedForce<2>& force) { return force.force[1] != 0; };
  BOOST_TEST(std::ranges::any_of(Surface<2>(specimen).forces(1), lifts));
  specimen.membrane.horizontal = true;
  BOOST_TEST(std::ranges::none_of(Surface<2>(specimen).forces(1), lifts));
}

BOOST_AUTO_TEST_CASE(shapes_that_cannot_be_wrapped_are_refused) {
  BOOST_CHECK_THROW(wrapped_lattice<3>({.width = 2}), std::invalid_argument);
  BOOST_CHECK_THROW(wrapped_lattice<3>({.width = 12, .bore_ratio = 0.1}), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(slices_carve_the_same_skin_as_the_whole) {
  const Specimen<3> specimen = banded_specimen<3>(1, 0);
  WrapPoints<3> points;
  for (GrainIndex i = 0; i < specimen.grains.size(); ++i) {
    if (specimen.grains[i].fixed) continue;
    points.nodes.push_back({i, -1});
    points.places.push_back(specimen.grains[i].position);
    points.radii.push_back(specimen.grains[i].radius);
  }
  const auto sorted = [](const std::vector<SkinFace<3>>& skin) {
    std::multiset<std::array<int, 4>> faces;
    for (SkinFace<3> face : skin) {
      std::rotate(face.corners.begin(), std::ranges::min_element(face.corners), face.corners.end());
      faces.insert({face.corners[0], face.corners[1], face.corners[2], face.apex});
    }
    return faces;
  };
  const auto sliced = sorted(carve_skin_in_slices(points));
  BOOST_TEST(sliced.size() > 1000U);
  // A hollow one is never sliced, and without platens no fluid finds a bore.
  BOOST_TEST((sliced == sorted(carve_skin(points, true))));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::dem
