// How a Body finds the equilibrium of one step.

#include <cmath>

#include "continuum/body/body.hpp"
#include "continuum/numerics/anderson.hpp"

namespace arenite::continuum {
namespace {

/// Keeps the matrix regular on an edge or apex of the yield surface.
constexpr double least_elastic_share = 1e-9;

}  // namespace

template <int dim>
typename Body<dim>::Iterate Body<dim>::attempt(const Eigen::VectorXd& increment) {
  if (!assembly_.strain(increment)) return {};
  if (problem_.large_strains) loading_.follow(assembly_.displacement() + increment);
  const Eigen::VectorXd forces = forces_at(goal_);
  Iterate iterate{increment, assembly_.forces(), {}};
  iterate.residual = (forces - iterate.internal_forces)(loading_.unknowns());
  iterate.error = iterate.residual.norm() /
                  std::max({force_scale_, forces.norm(), iterate.internal_forces.norm(), 1e-300});
  return iterate;
}

// Seeks the point where the residual does no more work along the direction.
template <int dim>
double Body<dim>::search_line(Iterate& iterate, const Eigen::VectorXd& direction) {
  const Eigen::VectorXd start = iterate.increment;
  const double first_work = direction.dot(iterate.residual);
  double length = 1;
  for (int trial = 0;; ++trial) {
    Eigen::VectorXd increment = start;
    increment(loading_.unknowns()) += length * direction;
    iterate = attempt(increment);
    const double work =
        std::isfinite(iterate.error) ? direction.dot(iterate.residual) / first_work : -1;
    if (work > -0.5 || trial == 10) return length;
    length *= std::max(0.2, 1 / (1 - work));
  }
}

// Non-associated flow and softening make the tangent unstable. Where its direction is poor, elastic
// stiffness is blended in, as by Levenberg and Marquardt.
template <int dim>
typename Body<dim>::Iterate Body<dim>::follow_tangents(const Eigen::VectorXd& guess,
                                                       int most_iterations) {
  Iterate iterate = attempt(guess);
  double elastic_share = least_elastic_share;
  const auto stiffen = [&] { elastic_share = std::clamp(4 * elastic_share, 1e-3, 1.0); };
  bool converges_fast = true;
  for (int i = 0; i < most_iterations && std::isfinite(iterate.error); ++i) {
    on_iteration_();
    if (iterate.error <= problem_.tolerance * (converges_fast ? 1e-4 : 1)) break;
    ++iterations_;
    const Eigen::VectorXd direction = newton_direction(iterate.residual, elastic_share);
    converges_fast = false;
    if (!(direction.dot(iterate.residual) > 0)) {
      stiffen();
      continue;
    }
    const double before = iterate.error;
    const double length = search_line(iterate, direction);
    converges_fast = iterate.error < before / 2;
    if (length < 0.3) {
      stiffen();
    } else if (length == 1) {
      elastic_share = std::max(elastic_share / (converges_fast ? 4 : 1.5), least_elastic_share);
    }
  }
  return iterate;
}

// Zero where the matrix is singular.
template <int dim>
Eigen::VectorXd Body<dim>::newton_direction(const Eigen::VectorXd& residual, double elastic_share) {
  const Eigen::SparseMatrix<double>& matrix = assembly_.stiffness(elastic_share);
  const bool regular = assembly_.is_symmetric() ? tangent_solver_.factorise_symmetric(matrix)
                                                : tangent_solver_.factorise(matrix);
  return regular ? tangent_solver_.solve(residual) : 0 * residual;
}

// With elastic tangents a correction falls short and never far beyond, so no jump of the stresses
// can throw it off. Momentum, as Nesterov's, carries the slow modes such as the slip of a band; it
// is dropped once the residual works against it.
template <int dim>
typename Body<dim>::Iterate Body<dim>::relax(const Eigen::VectorXd& guess, int most_iterations) {
  constexpr int iterations_per_matrix = 8;
  Iterate iterate = attempt(guess);
  Eigen::VectorXd stride = Eigen::VectorXd::Zero(unknowns());
  double downhill = 0;
  bool converges_fast = true;
  for (int i = 0; i < most_iterations && std::isfinite(iterate.error); ++i) {
    on_iteration_();
    if (iterate.error <= problem_.tolerance * (converges_fast ? 0.2 : 1)) break;
    ++iterations_;
    if (i % iterations_per_matrix == 0 &&
        !tangent_solver_.factorise_symmetric(assembly_.stiffness(0))) {
      return {};
    }
    downhill = stride.dot(iterate.residual) > 0 ? downhill + 1 : 0;
    stride = tangent_solver_.solve(iterate.residual) + downhill / (downhill + 3) * stride;
    Eigen::VectorXd increment = iterate.increment;
    increment(loading_.unknowns()) += stride;
    const double before = iterate.error;
    iterate = attempt(increment);
    converges_fast = iterate.error < 0.8 * before;
  }
  return iterate;
}

template <int dim>
typename Body<dim>::Iterate Body<dim>::mix(const Eigen::VectorXd& guess, int most_iterations) {
  Iterate iterate = attempt(guess);
  Anderson mixer;
  for (int i = 0; i < most_iterations && std::isfinite(iterate.error); ++i) {
    on_iteration_();
    if (iterate.error <= problem_.tolerance) break;
    ++iterations_;
    Eigen::VectorXd increment = iterate.increment;
    increment(loading_.unknowns()) =
        mixer.next(increment(loading_.unknowns()), elastic_solver_.solve(iterate.residual));
    iterate = attempt(increment);
  }
  return iterate;
}

template <int dim>
typename Body<dim>::Iterate Body<dim>::equilibrate(const Eigen::VectorXd& guess,
                                                   int most_iterations) {
  if (assembly_.is_rough()) return relax(guess, most_iterations);
  if (problem_.keeps_first_stiffness) return mix(guess, 10 * most_iterations);
  return follow_tangents(guess, most_iterations);
}

template Body<2>::Iterate Body<2>::equilibrate(const Eigen::VectorXd&, int);
template Body<3>::Iterate Body<3>::equilibrate(const Eigen::VectorXd&, int);

}  // namespace arenite::continuum
