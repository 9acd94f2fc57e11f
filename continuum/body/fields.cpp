#include "continuum/body/fields.hpp"

#include <Eigen/Eigenvalues>
#include <numbers>

namespace arenite::continuum {

template <int dim>
std::vector<PointState<dim>> cell_states(const Body<dim>& body) {
  const std::size_t per_cell = body.points().size() / body.mesh().cells.size();
  std::vector<PointState<dim>> cells(body.mesh().cells.size(),
                                     {Vector<dim>::Zero(), 0, Voigt<3>::Zero(), 0});
  for (std::size_t i = 0; i < body.points().size(); ++i) {
    const PointState<dim>& point = body.points()[i];
    PointState<dim>& cell = cells[i / per_cell];
    cell.volume += point.volume;
    const double share = point.volume / cell.volume;
    cell.position += share * (point.position - cell.position);
    cell.stress += share * (point.stress - cell.stress);
    cell.plastic_strain += share * (point.plastic_strain - cell.plastic_strain);
  }
  return cells;
}

template <int dim>
std::array<double, 2> plastic_and_total_volume(const Body<dim>& body) {
  std::array<double, 2> volumes = {0, 0};
  for (const PointState<dim>& point : body.points()) {
    if (point.plastic_strain > 0) volumes[0] += point.volume;
    volumes[1] += point.volume;
  }
  return volumes;
}

double largest_shear_stress(const Voigt<3>& stress) {
  Eigen::SelfAdjointEigenSolver<Tensor<3>> spectrum;
  spectrum.computeDirect(stress_tensor<3>(stress), Eigen::EigenvaluesOnly);
  return (spectrum.eigenvalues()[2] - spectrum.eigenvalues()[0]) / 2;
}

template <int dim>
double plastic_radius(const Body<dim>& body, double cavity_radius) {
  const double thickness = dim == 2 ? 1 : body.mesh().bounds()[1][dim - 1];
  const double area = 4 * plastic_and_total_volume(body)[0] / thickness;
  return std::sqrt(cavity_radius * cavity_radius + area / std::numbers::pi);
}

template std::vector<PointState<2>> cell_states(const Body<2>&);
template std::vector<PointState<3>> cell_states(const Body<3>&);
template std::array<double, 2> plastic_and_total_volume(const Body<2>&);
template std::array<double, 2> plastic_and_total_volume(const Body<3>&);
template double plastic_radius(const Body<2>&, double);
template double plastic_radius(const Body<3>&, double);

}  // namespace arenite::continuum
