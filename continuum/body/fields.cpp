#include "continuum/body/fields.hpp"

#include <Eigen/Eigenvalues>
#include <numbers>

namespace arenite::continuum {
namespace {

/// A vertex of the box that a cell's corner holds: the centre of the corner's edge, face or cell
/// along the axes in the bits of `reach`. Corners are counted with x fastest.
template <int dim>
Vector<dim> corner_box_vertex(const std::vector<Vector<dim>>& corners, int corner, int reach) {
  const bool simplex = corners.size() == dim + 1;
  Vector<dim> sum = Vector<dim>::Zero();
  double count = 0;
  for (int other = 0; other < std::ssize(corners); ++other) {
    const int axes = simplex ? (1 << (other - corner + dim + 1) % (dim + 1)) / 2 : other ^ corner;
    if ((axes & ~reach) != 0) continue;
    sum += corners[other];
    ++count;
  }
  return sum / count;
}

/// With the cell's stretch and skew taken out.
template <int dim>
int nearest_corner(const Mesh<dim>& mesh, const Corners& cell, const Vector<dim>& place) {
  Vector<dim> centre = Vector<dim>::Zero();
  for (const int vertex : cell) centre += mesh.vertices[vertex] / cell.size();
  Tensor<dim> spread = Tensor<dim>::Zero();
  for (const int vertex : cell) {
    spread += (mesh.vertices[vertex] - centre) * (mesh.vertices[vertex] - centre).transpose();
  }
  const Tensor<dim> metric = spread.inverse();
  const auto distance = [&](int vertex) {
    return (mesh.vertices[vertex] - place).dot(metric * (mesh.vertices[vertex] - place));
  };
  return std::ranges::min_element(cell, {}, distance) - cell.begin();
}

}  // namespace

// Every kind of cell has as many Gauss points as corners, each near its own.
template <int dim>
Mesh<dim> point_cells(const Body<dim>& body) {
  const Mesh<dim>& mesh = body.mesh();
  const Elements<dim>& elements = body.elements();
  const bool simplex = mesh.has_simplices();
  const std::vector<Vector<dim>> vertices =
      body.problem().large_strains ? body.places() : mesh.vertices;
  Mesh<dim> boxes;
  for (std::size_t number = 0; number < mesh.cells.size(); ++number) {
    const Corners& cell = mesh.cells[number];
    const Element<dim>& element = elements.cells[number];
    std::vector<Vector<dim>> corners(cell.size());
    for (std::size_t i = 0; i < cell.size(); ++i) {
      corners[i] = vertices[cell[simplex ? i : round_order[i]]];
    }
    for (const GaussPoint<dim>& point : element.points) {
      const int vertex = nearest_corner(mesh, cell, point.position);
      const int corner = simplex ? vertex : round_order[vertex];
      Corners& box = boxes.cells.emplace_back();
      for (int k = 0; k < 1 << dim; ++k) {
        box.push_back(static_cast<int>(boxes.vertices.size()));
        boxes.vertices.push_back(
            corner_box_vertex<dim>(corners, corner, round_order[k] ^ (simplex ? 0 : corner)));
      }
    }
  }
  return boxes;
}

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

template Mesh<2> point_cells(const Body<2>&);
template Mesh<3> point_cells(const Body<3>&);
template std::vector<PointState<2>> cell_states(const Body<2>&);
template std::vector<PointState<3>> cell_states(const Body<3>&);
template std::array<double, 2> plastic_and_total_volume(const Body<2>&);
template std::array<double, 2> plastic_and_total_volume(const Body<3>&);
template double plastic_radius(const Body<2>&, double);
template double plastic_radius(const Body<3>&, double);

}  // namespace arenite::continuum
