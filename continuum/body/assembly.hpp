#pragma once

#include <Eigen/SparseCore>

#include "continuum/body/body_problem.hpp"
#include "continuum/mesh/elements.hpp"

namespace arenite::continuum {

template <int dim>
struct PointState {
  Vector<dim> position;
  double volume = 0;
  Voigt<3> stress;  ///< Pa, compression positive
  double plastic_strain = 0;
  Tensor<dim> deformation = Tensor<dim>::Identity();  ///< its gradient, from the mesh as given
};

/// Owns the material, and turns its points' answers into nodal forces and a stiffness matrix. All
/// sums are made in one order.
template <int dim>
class Assembly {
 public:
  /// `elements` must outlive this. The matrix has a row for each of `unknowns`.
  Assembly(const BodyProblem<dim>& problem, const Elements<dim>& elements,
           const std::vector<int>& unknowns);

  /// Tries a displacement from the accepted state. False if a point could not follow.
  bool strain(const Eigen::VectorXd& increment);
  void accept();
  void reject();

  /// The nodal forces that hold the last try.
  Eigen::VectorXd forces() const;
  /// Those that hold a uniform pressure (Pa).
  Eigen::VectorXd pressure_forces(double pressure) const;
  /// Those that an increment would need if the body were elastic.
  Eigen::VectorXd elastic_forces(const Eigen::VectorXd& increment) const;
  /// The last try's tangent, with a share of the elastic stiffness in its place.
  const Eigen::SparseMatrix<double>& stiffness(double elastic_share);
  bool is_symmetric() const;
  bool is_rough() const { return material_->is_rough(); }
  BodyMaterial& material() const { return *material_; }
  /// The accepted state, cell by cell. Under large strains, places and volumes are the present
  /// ones.
  const std::vector<PointState<dim>>& states() const { return states_; }
  /// m, accepted, from the mesh as given.
  const Eigen::VectorXd& displacement() const { return displacement_; }
  /// m^3 (m^2 in 2D) of the deformed body, as accepted.
  double volume() const;

  void save(std::vector<double>& numbers) const;
  /// The numbers must end with those that save appended.
  void restore(std::span<const double> numbers);

 private:
  static constexpr int most_components = dim == 2 ? 16 : 60;
  using StrainMatrix =
      Eigen::Matrix<double, voigt_size<dim>, Eigen::Dynamic, 0, voigt_size<dim>, most_components>;

  struct Point {
    std::size_t cell = 0;
    const GaussPoint<dim>* geometry = nullptr;
    /// The first tangent, or for a rough material the accepted one.
    VoigtMatrix<dim> elasticity = VoigtMatrix<dim>::Zero();
  };

  void find_lone_cells();
  void make_pattern(const std::vector<int>& unknowns);
  const std::vector<Element<dim>>& cells() const {
    return moved_.empty() ? elements_.cells : moved_;
  }
  bool deform(const Eigen::VectorXd& displacement);
  void keep_states();
  StrainMatrix strain_matrix(const Point& point) const;
  Voigt<dim> strain_at(const Point& point, const Eigen::VectorXd& increment) const;
  template <class Stress>
  Eigen::VectorXd integrate(const Stress& stress) const;

  const Elements<dim>& elements_;
  std::vector<Element<dim>> moved_;  ///< the cells as last tried; empty under small strains
  std::shared_ptr<BodyMaterial> material_;
  std::vector<Point> points_;
  std::vector<PointMotion> motions_;
  std::vector<PointResponse> responses_;
  Eigen::VectorXd displacement_;
  Eigen::VectorXd tried_displacement_;
  std::vector<PointState<dim>> states_;
  /// By cell: what the matrix adds between its nodes, along each axis. It is in no residual.
  std::map<std::size_t, Eigen::MatrixXd> bracing_;
  Eigen::SparseMatrix<double> matrix_;
  std::vector<int> entries_;  ///< where each entry of each cell's matrix goes, or -1
};

}  // namespace arenite::continuum
