#include <boost/test/unit_test.hpp>

#include "continuum/closed_forms/rivals.hpp"
#include "continuum/closed_forms/slab_series.hpp"
#include "tests/continuum/slab_samples.hpp"

namespace arenite::continuum::testing {
BOOST_AUTO_TEST_SUITE(closed_forms)

BOOST_AUTO_TEST_CASE(isotropic_tensors_give_back_their_moduli) {
  const auto solid = ElasticTensor<3>::isotropic(5, 3);
  BOOST_CHECK_CLOSE(solid.isotropic_part().bulk, 5, 1e-10);
  BOOST_CHECK_CLOSE(solid.isotropic_part().shear, 3, 1e-10);
  BOOST_CHECK_CLOSE(solid.orthotropic_constants().young_y, 9. * 5 * 3 / (3 * 5 + 3), 1e-10);
  BOOST_CHECK_CLOSE(solid.orthotropic_constants().r(), 1, 1e-10);
  BOOST_CHECK_SMALL(solid.anisotropy(), 1e-14);
  auto plane = ElasticTensor<2>::isotropic(5, 3);
  BOOST_CHECK_CLOSE(plane.voigt(0, 0), 8, 1e-10);
  plane.voigt(2, 2) = 1;
  BOOST_CHECK_CLOSE(plane.isotropic_part().shear, 2, 1e-10);
  BOOST_CHECK_CLOSE(plane.anisotropy(), std::sqrt(8. / 140), 1e-10);
  plane.voigt(2, 2) = -1;
  BOOST_CHECK_THROW(plane.compliance(), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(half_planes_match_their_published_forms) {
  const double x = 0.7;
  const double y = 1.3;
  BOOST_CHECK_CLOSE(flamant({0, 1})({x, y})(0, 1),
                    2 / M_PI * x * y * y / std::pow(x * x + y * y, 2), 1e-9);
  ElasticTensor<2> tensor;
  tensor.voigt << 2, 1, 0, 1, 3, 0, 0, 0, 4;
  const double r = tensor.orthotropic_constants().r();
  const double t = tensor.orthotropic_constants().t();
  BOOST_CHECK_LT(r, 0);
  BOOST_CHECK_CLOSE(anisotropic_half_plane({0, 1}, tensor)({x, y})(1, 1),
                    std::sqrt(2 * t * (r + std::sqrt(t))) / M_PI * std::pow(y, 3) /
                        (t * std::pow(y, 4) + 2 * r * x * x * y * y + std::pow(x, 4)),
                    1e-9);
}

template <int dim>
double misfit_to_series(const SlabProblem<dim>& slab, const StressField<dim>& field,
                        const std::vector<double>& depths) {
  const auto points = profiles<dim>(depths, 4);
  return misfit(sampled(smoothed(field, slab.width), points), slab_series(slab, points));
}

BOOST_AUTO_TEST_CASE(a_large_plane_slab_tends_to_flamant_and_kelvin) {
  auto surface = inclined_slab<2>(1e5, 0, 5e4);
  BOOST_CHECK_LT(misfit_to_series(surface, flamant(surface.force), {1, 5}), 3e-4);
  surface.width = 0;
  BOOST_CHECK_LT(misfit_to_series(surface, flamant(surface.force), {5}), 3e-4);
  const auto buried = inclined_slab<2>(1e5, 5e4, 5e4);
  const auto field = kelvin(buried.force, buried.elasticity.isotropic_part());
  BOOST_CHECK_LT(misfit_to_series(buried, field, {-4, 5}), 3e-4);
}

BOOST_AUTO_TEST_CASE(a_large_slab_tends_to_boussinesq_cerruti_and_kelvin) {
  const auto surface = inclined_slab<3>(400, 0, 200);
  const auto moduli = surface.elasticity.isotropic_part();
  BOOST_CHECK_LT(misfit_to_series(surface, boussinesq(surface.force, moduli), {3}), 2e-3);
  const auto buried = inclined_slab<3>(400, 200, 200);
  BOOST_CHECK_LT(misfit_to_series(buried, kelvin(buried.force, moduli), {-3}), 2e-3);
}

BOOST_AUTO_TEST_CASE(the_rivals_carry_the_force_and_spread_as_stated) {
  constexpr double step = 0.02;
  Eigen::Array4d force = Eigen::Array4d::Zero();
  Eigen::Array4d second_moment = Eigen::Array4d::Zero();
  for (int i = 0; i < 1500; ++i) {
    const double r = (i + 0.5) * step;
    const Eigen::Array4d line(2 * hyperbolic_stress<2>(3, 0.8, 1.5, {r, 10}),
                              2 * M_PI * r * hyperbolic_stress<3>(3, 0.8, 1.5, {0, r, 10}),
                              2 * diffusive_stress<2>(3, 0.5, 1.5, {r, 10}),
                              2 * M_PI * r * diffusive_stress<3>(3, 0.5, 1.5, {r, 0, 10}));
    force += step * line;
    second_moment += step * r * r * line / 3;
  }
  BOOST_CHECK_SMALL((force - 3).abs().maxCoeff(), 1e-3);
  const Eigen::Array4d expected =
      Eigen::Array4d(64, 128, 10, 20) + 2.25 * Eigen::Array4d(1, 2, 1, 2);
  BOOST_CHECK_SMALL((second_moment / expected - 1).abs().maxCoeff(), 1e-4);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum::testing
