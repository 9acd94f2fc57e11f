#include "continuum/closed_forms/rivals.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <stdexcept>

#include "continuum/closed_forms/gaussian.hpp"

namespace arenite::continuum {
namespace {

void require_rival_parameters(double parameter, double width) {
  if (!(parameter >= 0 && std::isfinite(parameter) && width > 0)) {
    throw std::invalid_argument(
        "a rival theory needs a positive width and a parameter of 0 or more");
  }
}

/// The inverse Hankel transform of cos(k ring) exp(-k^2 / 2), with lengths in widths.
double smoothed_cone(double radius, double ring) {
  if (radius > ring + 8) return 0;
  constexpr double last_wavenumber = 7.5;
  const int pieces = 2 + static_cast<int>(radius + ring) / 2;
  const double step = last_wavenumber / pieces;
  const auto mode = [&](double k) {
    return k * ::j0(k * radius) * std::cos(k * ring) * std::exp(-k * k / 2);
  };
  double sum = 0;
  for (int i = 0; i < pieces; ++i) {
    sum += boost::math::quadrature::gauss<double, 15>::integrate(mode, i * step, (i + 1) * step);
  }
  return sum / (2 * std::numbers::pi);
}

}  // namespace

template <int dim>
double hyperbolic_stress(double force, double slope, double width, const Vector<dim>& point) {
  require_rival_parameters(slope, width);
  if (point[dim - 1] < 0) return 0;
  const double radius = point.template head<dim - 1>().norm();
  const double ring = slope * point[dim - 1];
  if constexpr (dim == 2) {
    const auto ray = [&](double x) { return gaussian_density(1, x * x, width * width); };
    return force * (ray(radius - ring) + ray(radius + ring)) / 2;
  } else {
    return force * smoothed_cone(radius / width, ring / width) / (width * width);
  }
}

template <int dim>
double diffusive_stress(double force, double diffusivity, double width, const Vector<dim>& point) {
  require_rival_parameters(diffusivity, width);
  if (point[dim - 1] < 0) return 0;
  return force * gaussian_density(dim - 1, point.template head<dim - 1>().squaredNorm(),
                                  width * width + 2 * diffusivity * point[dim - 1]);
}

template double hyperbolic_stress<2>(double, double, double, const Vector<2>&);
template double hyperbolic_stress<3>(double, double, double, const Vector<3>&);
template double diffusive_stress<2>(double, double, double, const Vector<2>&);
template double diffusive_stress<3>(double, double, double, const Vector<3>&);

}  // namespace arenite::continuum
