#pragma once

// The parts of the stage `continuum`.

#include "cases/runner/stage.hpp"
#include "continuum/body/body.hpp"

namespace arenite::cases {

/// The keys that give a body its mesh.
template <int dim>
struct BodyGeometry {
  std::string shape;
  std::optional<std::filesystem::path> file;
  double mesh_scale = 1;
  continuum::Vector<dim> size = continuum::Vector<dim>::Zero();
  double width = 0;
  double radius = 0;
  double inner_radius = 0;
  double height = 0;
  bool quarter = false;
  int cells = dim == 2 ? 10 : 3;

  void declare(Keys& keys);
  continuum::Mesh<dim> make_mesh(const Keys& keys) const;
  /// Those that the shape implies: its planes of symmetry, and the far sides of a footing's ground.
  std::vector<continuum::BoundaryCondition<dim>> supports() const;
};

/// A boundary whose curve and results are recorded.
struct WatchedBoundary {
  std::string label;
  std::size_t condition = 0;
  bool is_loaded = false;
};

/// The plane on which a 3D body is drawn.
struct SectionPlane {
  int axis = 1;
  double position = 0;  ///< m
};

/// Curves, results, fields and figures of the last equilibrium.
template <int dim>
void record_body(const continuum::Body<dim>& body, const std::vector<WatchedBoundary>& boundaries,
                 const SectionPlane& plane, postproc::Record& record);

/// Pa: the boundary's mean pressure of largest size.
template <int dim>
double peak_pressure(const continuum::Body<dim>& body, std::size_t condition) {
  double peak = 0;
  for (const continuum::LoadStep<dim>& step : body.history()) {
    const double pressure = step.boundaries[condition].pressure;
    if (std::abs(pressure) > std::abs(peak)) peak = pressure;
  }
  return peak;
}

}  // namespace arenite::cases
