#include "continuum/body/body.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

/// Keeps the matrix regular on an edge or apex of the yield surface.
constexpr double least_elastic_share = 1e-9;
constexpr int most_step_cuts = 6;
constexpr int usual_iterations = 100;
/// At the smallest step, time for a softening body to jump to a distant equilibrium.
constexpr int last_resort_iterations = 500;

double path_length(const std::vector<double>& path) {
  double length = 0;
  double factor = 0;
  for (const double next : path) length += std::abs(next - std::exchange(factor, next));
  return length;
}

}  // namespace

template <int dim>
Body<dim>::Body(BodyProblem<dim> problem)
    : problem_(std::move(problem)),
      elements_(make_elements(problem_.mesh)),
      loading_(problem_, elements_),
      assembly_(problem_, elements_, loading_.unknowns()),
      displacement_(Eigen::VectorXd::Zero(loading_.imposed().size())),
      internal_forces_(assembly_.forces()) {
  require(problem_.steps > 0 && problem_.tolerance > 0, "steps and tolerance must be positive");
  require(std::isfinite(path_length(problem_.path)), "load factors must be finite");
}

template <int dim>
void Body<dim>::solve(const std::function<void(double)>& progress) {
  double done = 0;
  on_iteration_ = [&] {
    if (progress) progress(done);
  };
  require(unknowns() == 0 || elastic_solver_.factorise_symmetric(assembly_.stiffness(1)),
          "a part of the body is not held: join it to the rest, or refine the mesh");
  const Leg settling{internal_forces_, loading_.forces(0), 0 * loading_.imposed()};
  if (!follow(settling, [](double) {})) {
    throw std::runtime_error("the body collapses under its weight and initial pressures");
  }
  displacement_.setZero();
  record(0);
  double from = 0;
  for (const double to : problem_.path) {
    if (to == from) continue;
    const double before = done;
    const double share = std::abs(to - from) / path_length(problem_.path);
    const Leg leg{loading_.forces(from), loading_.forces(to), (to - from) * loading_.imposed(),
                  std::max(1.0, std::round(share * problem_.steps))};
    const bool followed = follow(leg, [&](double part) {
      record(std::lerp(from, to, part));
      done = before + part * share;
    });
    if (!followed) {
      throw std::runtime_error(fmt::format(
          "no equilibrium beyond a load factor of {:.5g}: the load passes what the body can carry "
          "(impose a displacement instead), or the material is unstable there",
          history_.back().factor));
    }
    from = to;
  }
}

template <int dim>
bool Body<dim>::follow(const Leg& leg, const std::function<void(double)>& reached) {
  // Per unit of the leg. Each step starts from the rate of the one before.
  Eigen::VectorXd rate = elastic_increment(leg.last_forces - leg.first_forces, leg.imposed);
  int cuts = 0;
  for (double steps_done = 0; steps_done < leg.steps;) {
    const double size = std::min(std::ldexp(1, -cuts), std::floor(steps_done) + 1 - steps_done);
    const double part = (steps_done + size) / leg.steps;
    const Eigen::VectorXd forces = (1 - part) * leg.first_forces + part * leg.last_forces;
    const Iterate found =
        equilibrate(size / leg.steps * rate, forces,
                    cuts < most_step_cuts ? usual_iterations : last_resort_iterations);
    if (!(found.error <= problem_.tolerance)) {
      if (++cuts > most_step_cuts) return false;
      ++cut_steps_;
      continue;
    }
    assembly_.accept();
    displacement_ += found.increment;
    internal_forces_ = found.internal_forces;
    force_scale_ = std::max(force_scale_, internal_forces_.norm());
    rate = found.increment * leg.steps / size;
    steps_done += size;
    largest_error_ = std::max(largest_error_, found.error);
    cuts = std::max(cuts - 1, 0);
    reached(part);
  }
  return true;
}

template <int dim>
Eigen::VectorXd Body<dim>::elastic_increment(const Eigen::VectorXd& forces,
                                             const Eigen::VectorXd& imposed) {
  Eigen::VectorXd increment = imposed;
  const std::vector<int>& unknowns = loading_.unknowns();
  if (unknowns.empty()) return increment;
  const Eigen::VectorXd unbalanced = forces - assembly_.elastic_forces(imposed);
  increment(unknowns) = elastic_solver_.solve(unbalanced(unknowns));
  return increment;
}

template <int dim>
typename Body<dim>::Iterate Body<dim>::attempt(const Eigen::VectorXd& increment,
                                               const Eigen::VectorXd& forces) {
  if (!assembly_.strain(increment)) return {};
  Iterate iterate{increment, assembly_.forces(), {}};
  iterate.residual = (forces - iterate.internal_forces)(loading_.unknowns());
  iterate.error = iterate.residual.norm() /
                  std::max({force_scale_, forces.norm(), iterate.internal_forces.norm(), 1e-300});
  return iterate;
}

// Seeks the point where the residual does no more work along the direction.
template <int dim>
double Body<dim>::search_line(Iterate& iterate, const Eigen::VectorXd& direction,
                              const Eigen::VectorXd& forces) {
  const Eigen::VectorXd start = iterate.increment;
  const double first_work = direction.dot(iterate.residual);
  double length = 1;
  for (int trial = 0;; ++trial) {
    Eigen::VectorXd increment = start;
    increment(loading_.unknowns()) += length * direction;
    iterate = attempt(increment, forces);
    const double work =
        std::isfinite(iterate.error) ? direction.dot(iterate.residual) / first_work : -1;
    if (work > -0.5 || trial == 10) return length;
    length *= std::max(0.2, 1 / (1 - work));
  }
}

// Non-associated flow and softening make the tangent unstable. Where its direction is poor, elastic
// stiffness is blended in, as by Levenberg and Marquardt.
template <int dim>
typename Body<dim>::Iterate Body<dim>::equilibrate(const Eigen::VectorXd& guess,
                                                   const Eigen::VectorXd& forces,
                                                   int most_iterations) {
  Iterate iterate = attempt(guess, forces);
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
    const double length = search_line(iterate, direction, forces);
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

template <int dim>
void Body<dim>::record(double factor) {
  history_.push_back(
      {factor, loading_.measure(factor, loading_.without_drift(displacement_), internal_forces_)});
}

template <int dim>
std::vector<Vector<dim>> Body<dim>::displacements() const {
  const Eigen::VectorXd all = loading_.without_drift(displacement_);
  std::vector<Vector<dim>> result;
  result.reserve(elements_.vertex_nodes.size());
  for (const int node : elements_.vertex_nodes) result.push_back(all.segment<dim>(dim * node));
  return result;
}

template class Body<2>;
template class Body<3>;

}  // namespace arenite::continuum
