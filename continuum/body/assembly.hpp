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
};

/// Owns the material points, and turns their answers into nodal forces and a stiffness matrix. The
/// points answer in parallel; all sums are made in one order.
template <int dim>
class Assembly {
 public:
  /// `elements` must outlive this. The matrix has a row for each of `unknowns`.
  Assembly(const BodyProblem<dim>& problem, const Elements<dim>& elements,
           const std::vector<int>& unknowns);

  /// Tries a displacement from the accepted state. False if a point could not follow.
  bool strain(const Eigen::VectorXd& increment);
  void accept();

  /// The nodal forces that hold the last try.
  Eigen::VectorXd forces() const;
  /// Those that an increment would need if the body kept its first stiffness.
  Eigen::VectorXd elastic_forces(const Eigen::VectorXd& increment) const;
  /// The last try's tangent, with a share of the first stiffness in its place.
  const Eigen::SparseMatrix<double>& stiffness(double elastic_share);
  bool is_symmetric() const;
  /// The accepted state, cell by cell.
  const std::vector<PointState<dim>>& states() const { return states_; }

 private:
  static constexpr int most_components = dim == 2 ? 16 : 60;
  using CellVector = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_components>;
  using StrainMatrix =
      Eigen::Matrix<double, voigt_size<dim>, Eigen::Dynamic, 0, voigt_size<dim>, most_components>;

  struct Point {
    std::unique_ptr<MaterialPoint> material;
    std::size_t cell = 0;
    const GaussPoint<dim>* geometry = nullptr;
    PointResponse response = {};
    VoigtMatrix<dim> first_tangent = VoigtMatrix<dim>::Zero();
  };

  void make_pattern(const std::vector<int>& unknowns);
  StrainMatrix strain_matrix(const Point& point) const;
  Voigt<dim> strain_at(const Point& point, const Eigen::VectorXd& increment) const;
  template <class Stress>
  Eigen::VectorXd integrate(const Stress& stress) const;

  const Elements<dim>& elements_;
  std::vector<Point> points_;
  std::vector<PointState<dim>> states_;
  Eigen::SparseMatrix<double> matrix_;
  std::vector<int> entries_;  ///< where each entry of each cell's matrix goes, or -1
};

}  // namespace arenite::continuum
