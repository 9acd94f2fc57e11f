#pragma once

// The keys of every stage that loads a body.

#include "app/runner/stage.hpp"
#include "continuum/body/body_problem.hpp"
#include "continuum/body/confinement.hpp"

namespace arenite::app {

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
  bool cracks = false;

  void declare(Keys& keys);
  /// Adds what is doubtful about a mesh file to `warnings`.
  continuum::Mesh<dim> make_mesh(const Keys& keys,
                                 std::vector<std::string>* warnings = nullptr) const;
  /// A message about the mesh, behind the name of its file if it has one.
  [[nodiscard]] std::string with_file(const std::string& text) const;
  /// Those that the shape implies: its planes of symmetry, and the far sides of a footing's ground.
  std::vector<continuum::BoundaryCondition<dim>> supports() const;

 private:
  continuum::Mesh<dim> read_mesh(const Keys& keys, const std::filesystem::path& path,
                                 std::vector<std::string>* warnings) const;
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

/// The keys of one entry of `boundary`.
template <int dim>
struct BoundaryKeys {
  continuum::BoundaryCondition<dim> condition;
  std::string label;
  std::array<std::optional<double>, dim> low = {};
  std::array<std::optional<double>, dim> high = {};
  bool sets_stress = false;  ///< whether a pressure or a traction is given, be it zero

  void declare(Keys& keys);
  void check(const Keys& keys);
  [[nodiscard]] bool is_loaded() const;
};

/// A body's shape, supports, loads and load path. For a laboratory's specimen, `axial_strain`
/// stands for the platens and the confining pressure.
template <int dim>
class BodyKeys {
 public:
  /// The values of `problem` and `geometry` are the keys' defaults.
  void declare(Keys& keys);
  /// Fills all of `problem` but its material and initial stress, and sets plan.memory.
  void check(const Keys& keys, Plan& plan);
  /// Sets the specimen's confining pressure (Pa), for a stage that has its own default.
  void confine(double pressure);
  /// Of what is doubtful about the mesh, and of faces that the confining pressure misses.
  void warn(Context<dim>& context) const;

  BodyGeometry<dim> geometry;
  continuum::BodyProblem<dim> problem;
  std::vector<WatchedBoundary> watched;  ///< of a specimen, the top comes first
  SectionPlane plane;
  double unit_weight = 0;  ///< N/m^3
  std::optional<double> axial_strain;
  std::optional<double> confining_pressure;  ///< Pa

 private:
  void check_specimen(const Keys& keys);
  void set_conditions();
  void check_conditions(const Keys& keys);
  void choose_section(const Keys& keys);

  std::vector<BoundaryKeys<dim>> boundaries_;
  std::string platens_ = "rough";
  std::vector<std::string> sides_;
  continuum::Vector<dim> body_force_ = continuum::Vector<dim>::Zero();
  std::optional<double> section_position_;
  std::vector<std::string> mesh_warnings_;
  continuum::Confinement confinement_;
};

}  // namespace arenite::app
