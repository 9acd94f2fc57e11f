#include "continuum/materials/elastic_tensor.hpp"

#include <Eigen/Cholesky>
#include <cmath>
#include <stdexcept>

namespace arenite::continuum {
namespace {

/// Mandel's form, whose norm and trace are those of the fourth-order tensor.
template <int dim>
VoigtMatrix<dim> mandel_form(const VoigtMatrix<dim>& voigt) {
  Voigt<dim> weights = Voigt<dim>::Constant(std::sqrt(2.0));
  weights.template head<dim>().setOnes();
  return weights.asDiagonal() * voigt * weights.asDiagonal();
}

}  // namespace

template <int dim>
ElasticTensor<dim> ElasticTensor<dim>::isotropic(double bulk, double shear) {
  ElasticTensor tensor;
  tensor.voigt.template topLeftCorner<dim, dim>().setConstant(
      IsotropicModuli<dim>{bulk, shear}.lambda());
  for (int i = 0; i < voigt_size<dim>; ++i) tensor.voigt(i, i) += i < dim ? 2 * shear : shear;
  return tensor;
}

template <int dim>
IsotropicModuli<dim> ElasticTensor<dim>::isotropic_part() const {
  const double bulk = voigt.template topLeftCorner<dim, dim>().sum() / (dim * dim);
  return {bulk, (mandel_form<dim>(voigt).trace() - dim * bulk) / (2 * (voigt_size<dim> - 1))};
}

template <int dim>
double ElasticTensor<dim>::anisotropy() const {
  const auto [bulk, shear] = isotropic_part();
  const double norm = mandel_form<dim>(voigt).norm();
  return norm > 0 ? mandel_form<dim>(voigt - isotropic(bulk, shear).voigt).norm() / norm : 0;
}

template <int dim>
OrthotropicConstants ElasticTensor<dim>::orthotropic_constants() const {
  const VoigtMatrix<dim> s = compliance();
  constexpr int y = dim - 1;
  constexpr int xy = dim == 2 ? 2 : 4;
  return {1 / s(0, 0), 1 / s(y, y), 1 / s(xy, xy), -s(0, y) / s(0, 0), -s(0, y) / s(y, y)};
}

template <int dim>
bool ElasticTensor<dim>::is_stable() const {
  const VoigtMatrix<dim> symmetric = (voigt + voigt.transpose()) / 2;
  return symmetric.allFinite() && symmetric.llt().info() == Eigen::Success;
}

template <int dim>
VoigtMatrix<dim> ElasticTensor<dim>::stable_symmetric_part() const {
  if (!is_stable()) throw std::invalid_argument("the elastic tensor is not positive definite");
  return (voigt + voigt.transpose()) / 2;
}

template <int dim>
VoigtMatrix<dim> ElasticTensor<dim>::compliance() const {
  return stable_symmetric_part().llt().solve(VoigtMatrix<dim>::Identity());
}

template struct ElasticTensor<2>;
template struct ElasticTensor<3>;

}  // namespace arenite::continuum
