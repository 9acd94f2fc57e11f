#pragma once

#include <stdexcept>

#include "continuum/body/assembly.hpp"
#include "continuum/body/loading.hpp"
#include "continuum/numerics/sparse_solver.hpp"

namespace arenite::continuum {

template <int dim>
struct LoadStep {
  double factor = 0;
  std::vector<BoundaryState<dim>> boundaries;  ///< one for each condition
  double volume = 0;                           ///< m^3 (m^2 in 2D) of the deformed body
  double residual = 0;                         ///< measured as the tolerance is
  int iterations = 0;                          ///< so far
};

struct NoEquilibrium : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Follows a load path, and halves the steps that fail. A smooth material gets Newton's method with
/// a line search, and a rough one corrections by its elastic stiffness.
template <int dim>
class Body {
 public:
  /// Throws std::invalid_argument for a faulty problem.
  explicit Body(BodyProblem<dim> problem);
  Body(const Body&) = delete;
  Body& operator=(const Body&) = delete;

  /// Calls `progress` with the share of the path done at every iteration, and `stepped` after every
  /// step. Throws NoEquilibrium where none is found; the last one reached stays
  /// readable.
  void solve(const std::function<void(double)>& progress = {},
             const std::function<void()>& stepped = {});

  /// Between two steps. A new body of the same problem goes on from them bit for bit.
  std::vector<double> to_numbers() const;
  void restore(std::span<const double> numbers);

  const BodyProblem<dim>& problem() const { return problem_; }
  const Mesh<dim>& mesh() const { return problem_.mesh; }
  const Elements<dim>& elements() const { return elements_; }
  const BodyMaterial& material() const { return assembly_.material(); }
  /// Starts with the state at rest.
  const std::vector<LoadStep<dim>>& history() const { return history_; }
  /// Cell by cell, with the same number in each.
  const std::vector<PointState<dim>>& points() const { return assembly_.states(); }
  /// m, of each vertex of the mesh.
  std::vector<Vector<dim>> displacements() const;
  /// m: where each vertex is now, as the points of a large strain are.
  std::vector<Vector<dim>> places() const;
  std::size_t unknowns() const { return loading_.unknowns().size(); }
  int iterations() const { return iterations_; }
  /// The largest unbalance of any step, measured as the tolerance is.
  double residual() const { return largest_error_; }
  int cut_steps() const { return cut_steps_; }
  /// Steps that missed the tolerance even at their smallest size.
  int unconverged_steps() const { return unconverged_steps_; }

 private:
  /// A straight part of the path. The first stays at a factor of 0, while the body comes to rest.
  struct Leg {
    double from = 0;
    double to = 0;
    double steps = 1;
    double share_before = 0;  ///< of the whole path
    double share = 0;
  };
  struct Iterate {
    Eigen::VectorXd increment;
    Eigen::VectorXd internal_forces;
    Eigen::VectorXd residual;  ///< on the unknowns
    /// Relative, as the tolerance; infinite if a point could not follow.
    double error = std::numeric_limits<double>::infinity();
  };

  bool try_step();
  void accept_step(const Iterate& found, double size);
  [[noreturn]] void give_up() const;
  /// The loads at a part of the present leg.
  Eigen::VectorXd forces_at(double part) const;
  /// The displacement since the rest.
  Eigen::VectorXd moved() const;
  Eigen::VectorXd elastic_increment(const Eigen::VectorXd& forces, const Eigen::VectorXd& imposed);
  template <class Self, class Visit>
  static void visit_state(Self& self, const Visit& visit);

  Iterate equilibrate(const Eigen::VectorXd& guess, int most_iterations);
  Iterate follow_tangents(const Eigen::VectorXd& guess, int most_iterations);
  Iterate relax(const Eigen::VectorXd& guess, int most_iterations);
  Iterate mix(const Eigen::VectorXd& guess, int most_iterations);
  Eigen::VectorXd newton_direction(const Eigen::VectorXd& residual, double elastic_share);
  Iterate attempt(const Eigen::VectorXd& increment);
  double search_line(Iterate& iterate, const Eigen::VectorXd& direction);

  BodyProblem<dim> problem_;
  Elements<dim> elements_;
  Loading<dim> loading_;
  Assembly<dim> assembly_;
  SparseSolver elastic_solver_;
  SparseSolver tangent_solver_;
  std::vector<Leg> legs_;
  std::size_t leg_ = 0;
  double steps_done_ = 0;  ///< of this leg
  int cuts_ = 0;           ///< times that the next step is halved
  double goal_ = 0;        ///< the part of the leg where the step in hand ends
  Eigen::VectorXd rest_;   ///< the displacement at rest
  Eigen::VectorXd internal_forces_;
  Eigen::VectorXd unsettled_;  ///< what the initial loads lack to hold the initial stress
  Eigen::VectorXd rate_;       ///< displacement per unit of the leg
  double least_force_;
  double force_scale_;  ///< the largest norm of the nodal forces since the rest
  std::vector<LoadStep<dim>> history_;
  std::function<void()> on_iteration_;
  int iterations_ = 0;
  int cut_steps_ = 0;
  int unconverged_steps_ = 0;
  double largest_error_ = 0;
};

}  // namespace arenite::continuum
