#include <Eigen/Geometry>
#include <boost/test/unit_test.hpp>

#include "coupling/moduli/elastic_moduli.hpp"
#include "coupling/multiscale/packing_material.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {
BOOST_AUTO_TEST_SUITE(packings)

using coupling::PointPacking;

template <int dim>
struct Prepared {
  coupling::PackingPace pace{.rest_tolerance = 1e-5};
  PointPacking<dim> packing = coupling::prepare_packing(resting_beads<dim>(), bead_pressure, pace);

  [[nodiscard]] PointPacking<dim> deformed(const dem::Tensor<dim>& deformation) const {
    PointPacking<dim> copy = packing;
    coupling::deform_packing(copy, deformation, pace);
    BOOST_REQUIRE_EQUAL(copy.failure, "");
    return copy;
  }
};

template <int dim>
dem::Tensor<dim> slanted_turn(double angle) {
  if constexpr (dim == 2) {
    return Eigen::Rotation2Dd(angle).matrix();
  } else {
    return Eigen::AngleAxisd(angle, Eigen::Vector3d(1, 2, 2) / 3).matrix();
  }
}

/// Every entry differs, and the spin is not zero.
template <int dim>
dem::Tensor<dim> uneven_deformation(double size) {
  const Eigen::Matrix3d gradient{{0.5, 0.3, -0.2}, {-0.7, -1, 0.4}, {0.6, 0.1, 0.2}};
  return dem::Tensor<dim>::Identity() + size * gradient.topLeftCorner<dim, dim>();
}

template <int dim>
void check_objectivity() {
  const Prepared<dim> start;
  const dem::Tensor<dim> turn = slanted_turn<dim>(0.2);
  const PointPacking<dim> turned = start.deformed(turn);
  BOOST_CHECK_CLOSE(turned.rotation().norm(), 0.2, 1);
  const PointPacking<dim> plain = start.deformed(uneven_deformation<dim>(2e-3));
  const PointPacking<dim> both = start.deformed(turn * uneven_deformation<dim>(2e-3));
  BOOST_CHECK_GT((both.stress() - plain.stress()).norm(), 0.02 * bead_pressure);
  BOOST_CHECK_SMALL((both.stress() - turn * plain.stress() * turn.transpose()).norm(),
                    1e-3 * bead_pressure);
  const dem::Specimen<dim> shown = both.on_body_axes();
  BOOST_CHECK_SMALL(
      (shown.cell.edges - both.deformation * start.packing.specimen.cell.edges).norm(),
      1e-6 * bead_radius);
  BOOST_CHECK_SMALL(
      (dem::mean_stress(dem::find_network(shown), shown.volume()) - both.stress()).norm(),
      1e-3 * bead_pressure);
}

BOOST_AUTO_TEST_CASE(the_cell_follows_the_whole_gradient_and_the_stress_turns_with_it) {
  check_objectivity<2>();
  check_objectivity<3>();
}

template <int dim>
void check_tangent() {
  Prepared<dim> start;
  start.packing.frame = slanted_turn<dim>(0.7);
  const PointPacking<dim> strained = start.deformed(uneven_deformation<dim>(2e-5));
  const dem::Tensor<dim> foreseen = continuum::stress_tensor<dim>(
      start.packing.moduli() *
      continuum::voigt_strain<dim>(dem::Tensor<dim>::Identity() - strained.deformation));
  BOOST_CHECK_SMALL(
      (strained.stress() - start.packing.stress() - foreseen).norm() / foreseen.norm(), 0.03);
}

BOOST_AUTO_TEST_CASE(the_tangent_foresees_a_small_strain_on_turned_axes) {
  check_tangent<2>();
  check_tangent<3>();
}

BOOST_AUTO_TEST_CASE(a_rejected_try_leaves_no_trace) {
  const Prepared<2> start;
  coupling::PackingMaterial<2> material(start.packing, 1, {.pace = start.pace});
  const auto stress_at = [&](double size) {
    continuum::PointMotion motion;
    motion.deformation.topLeftCorner<2, 2>() = uneven_deformation<2>(size);
    continuum::PointResponse response;
    material.respond({&motion, 1}, {&response, 1});
    BOOST_REQUIRE(response.converged);
    return response.stress;
  };
  const continuum::Voigt<3> direct = stress_at(4e-3);
  material.reject();
  stress_at(4.4e-3);
  // A small correction goes on from the last try, and so ends near the straight path, not on it.
  const continuum::Voigt<3> corrected = stress_at(4e-3);
  BOOST_CHECK(corrected != direct);
  BOOST_CHECK_SMALL((corrected - direct).norm() / direct.norm(), 0.05);
  material.reject();
  BOOST_CHECK(stress_at(4e-3) == direct);
  // One that went too far is taken back by the packing itself.
  stress_at(2e-2);
  BOOST_CHECK(stress_at(4e-3) == direct);
}

BOOST_AUTO_TEST_CASE(endless_shear_across_the_first_edge_leaves_the_cell_stout) {
  Prepared<2> start;
  start.pace = {.inertial_number = 0.02, .least_stress = bead_pressure};
  PointPacking<2>& packing = start.packing;
  const double width = packing.specimen.cell.widths().minCoeff();
  double shear_stress = 0;
  for (int step = 1; step <= 30; ++step) {
    coupling::deform_packing<2>(packing, dem::Tensor<2>{{1, 0}, {0.1 * step, 1}}, start.pace);
    BOOST_REQUIRE_EQUAL(packing.failure, "");
    BOOST_CHECK_GT(packing.specimen.cell.widths().minCoeff(), 0.7 * width);
    const dem::Specimen<2> shown = packing.on_body_axes();
    const dem::Tensor<2> stress = dem::mean_stress(dem::find_network(shown), shown.volume());
    BOOST_CHECK_SMALL((stress - packing.stress()).norm() / stress.norm(), 0.01);
    shear_stress += stress(0, 1) / stress.trace() * 2 / 30;
  }
  BOOST_CHECK_LT(shear_stress, -0.1);
  BOOST_CHECK_CLOSE(packing.rotation()[0], 1.5, 25);
}

BOOST_AUTO_TEST_CASE(a_packing_that_cannot_follow_says_why) {
  Prepared<2> start;
  start.pace.step_limit = 20;
  coupling::deform_packing(start.packing, uneven_deformation<2>(0.01), start.pace);
  BOOST_CHECK_NE(start.packing.failure.find("not at rest"), std::string::npos);
  dem::Specimen<2> open = resting_beads<2>();
  open.cell.periodic[0] = false;
  BOOST_CHECK_THROW(coupling::prepare_packing(open, {}, start.pace), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::tests
