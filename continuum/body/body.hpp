#pragma once

#include "continuum/body/assembly.hpp"
#include "continuum/body/loading.hpp"
#include "continuum/numerics/sparse_solver.hpp"

namespace arenite::continuum {

template <int dim>
struct LoadStep {
  double factor = 0;
  std::vector<BoundaryState<dim>> boundaries;  ///< one for each condition
};

/// Follows a load path by Newton's method, with a line search and step cutting.
template <int dim>
class Body {
 public:
  /// Throws std::invalid_argument for a faulty problem.
  explicit Body(BodyProblem<dim> problem);
  Body(const Body&) = delete;
  Body& operator=(const Body&) = delete;

  /// Calls `progress` with the share of the path done, at every iteration. Throws
  /// std::runtime_error where no equilibrium is found; the last one reached stays readable.
  void solve(const std::function<void(double)>& progress = {});

  const Mesh<dim>& mesh() const { return problem_.mesh; }
  /// Starts with the state at rest.
  const std::vector<LoadStep<dim>>& history() const { return history_; }
  /// Cell by cell, with the same number in each.
  const std::vector<PointState<dim>>& points() const { return assembly_.states(); }
  /// m, of each vertex of the mesh.
  std::vector<Vector<dim>> displacements() const;
  std::size_t unknowns() const { return loading_.unknowns().size(); }
  int iterations() const { return iterations_; }
  /// The largest unbalance of any step, measured as the tolerance is.
  double residual() const { return largest_error_; }
  int cut_steps() const { return cut_steps_; }

 private:
  /// A straight part of the path.
  struct Leg {
    Eigen::VectorXd first_forces;
    Eigen::VectorXd last_forces;
    Eigen::VectorXd imposed;
    double steps = 1;
  };
  struct Iterate {
    Eigen::VectorXd increment;
    Eigen::VectorXd internal_forces;
    Eigen::VectorXd residual;  ///< on the unknowns
    /// Relative, as the tolerance; infinite if a point could not follow.
    double error = std::numeric_limits<double>::infinity();
  };

  bool follow(const Leg& leg, const std::function<void(double)>& reached);
  Eigen::VectorXd elastic_increment(const Eigen::VectorXd& forces, const Eigen::VectorXd& imposed);
  Iterate equilibrate(const Eigen::VectorXd& guess, const Eigen::VectorXd& forces,
                      int most_iterations);
  Eigen::VectorXd newton_direction(const Eigen::VectorXd& residual, double elastic_share);
  Iterate attempt(const Eigen::VectorXd& increment, const Eigen::VectorXd& forces);
  double search_line(Iterate& iterate, const Eigen::VectorXd& direction,
                     const Eigen::VectorXd& forces);
  void record(double factor);

  BodyProblem<dim> problem_;
  Elements<dim> elements_;
  Loading<dim> loading_;
  Assembly<dim> assembly_;
  SparseSolver elastic_solver_;
  SparseSolver tangent_solver_;
  Eigen::VectorXd displacement_;
  Eigen::VectorXd internal_forces_;
  double force_scale_ = 0;
  std::vector<LoadStep<dim>> history_;
  std::function<void()> on_iteration_;
  int iterations_ = 0;
  int cut_steps_ = 0;
  double largest_error_ = 0;
};

}  // namespace arenite::continuum
