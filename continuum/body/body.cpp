#include "continuum/body/body.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "continuum/numerics/numbers.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

constexpr int most_step_cuts = 6;
/// Of a rough material's first guess, this share repeats the last step and the rest is elastic. All
/// of it would carry each avalanche on into the next steps, as if the body had inertia.
constexpr double rough_memory = 0.7;
constexpr double least_wished_step = 1.0 / 16;
/// At the smallest step, time for a softening body to jump to a distant equilibrium.
constexpr int last_resort_patience = 5;
/// A body that its supports only move has no forces but round-off. Its unbalance is measured
/// against this share of the forces that would arise if the supports' nodes alone had moved.
constexpr double round_off_share = 1e-8;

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
      rest_(assembly_.displacement()),
      internal_forces_(assembly_.forces()),
      unsettled_(internal_forces_ - loading_.forces(0)),
      rate_(rest_),
      least_force_(std::max(assembly_.pressure_forces(problem_.least_stress).norm(),
                            round_off_share * assembly_.elastic_forces(loading_.imposed()).norm())),
      force_scale_(std::max(least_force_, internal_forces_.norm())) {
  require(problem_.steps > 0 && problem_.tolerance > 0, "steps and tolerance must be positive");
  const double length = path_length(problem_.path);
  require(std::isfinite(length), "load factors must be finite");
  legs_.emplace_back();
  for (const double to : problem_.path) {
    const Leg last = legs_.back();
    if (to == last.to) continue;
    const double share = std::abs(to - last.to) / length;
    legs_.push_back({last.to, to, std::max(1.0, std::round(share * problem_.steps)),
                     last.share_before + last.share, share});
  }
}

template <int dim>
void Body<dim>::solve(const std::function<void(double)>& progress,
                      const std::function<void()>& stepped) {
  on_iteration_ = [&] {
    const Leg& leg = legs_[leg_];
    if (progress) progress(leg.share_before + leg.share * steps_done_ / leg.steps);
  };
  require(unknowns() == 0 || elastic_solver_.factorise_symmetric(assembly_.stiffness(1)),
          "a part of the body is not held: join it to the rest, or refine the mesh");
  while (leg_ < legs_.size()) {
    if (try_step() && stepped) stepped();
  }
}

template <int dim>
Eigen::VectorXd Body<dim>::forces_at(double part) const {
  if (leg_ == 0) return loading_.forces(0) + (1 - part) * unsettled_;
  return loading_.forces(std::lerp(legs_[leg_].from, legs_[leg_].to, part));
}

// Each step starts from the rate of the one before, and the first of a leg from the elastic one.
template <int dim>
bool Body<dim>::try_step() {
  const Leg& leg = legs_[leg_];
  const bool begins_leg = steps_done_ == 0 && cuts_ == 0;
  if (begins_leg || assembly_.is_rough()) {
    const Eigen::VectorXd elastic =
        elastic_increment(forces_at(1) - forces_at(0), (leg.to - leg.from) * loading_.imposed());
    rate_ = elastic + (begins_leg ? 0 : rough_memory) * (rate_ - elastic);
  }
  double size = std::min(std::ldexp(1, -cuts_), std::floor(steps_done_) + 1 - steps_done_);
  while (!assembly_.material().begin_step(size / leg.steps * (leg.to - leg.from)) &&
         size > least_wished_step) {
    size = std::max(size / 2, least_wished_step);
  }
  goal_ = (steps_done_ + size) / leg.steps;
  const bool is_last_resort = cuts_ == most_step_cuts;
  const int patience = problem_.iteration_limit * (is_last_resort ? last_resort_patience : 1);
  const Iterate found = equilibrate(size / leg.steps * rate_, patience);
  const bool converged = found.error <= problem_.tolerance;
  if (converged || (is_last_resort && ++unconverged_steps_ <= problem_.unconverged_limit &&
                    std::isfinite(found.error))) {
    accept_step(found, size);
    return true;
  }
  assembly_.reject();
  if (is_last_resort) give_up();
  ++cuts_;
  ++cut_steps_;
  return false;
}

template <int dim>
void Body<dim>::accept_step(const Iterate& found, double size) {
  const Leg& leg = legs_[leg_];
  assembly_.accept();
  internal_forces_ = found.internal_forces;
  force_scale_ = std::max(leg_ == 0 ? least_force_ : force_scale_, internal_forces_.norm());
  rate_ = found.increment * leg.steps / size;
  steps_done_ += size;
  largest_error_ = std::max(largest_error_, found.error);
  cuts_ = std::max(cuts_ - 1, 0);
  const bool ends_leg = steps_done_ >= leg.steps;
  if (leg_ == 0) rest_ = assembly_.displacement();
  if (leg_ > 0 || ends_leg) {
    const double factor = std::lerp(leg.from, leg.to, goal_);
    history_.push_back({factor, loading_.measure(factor, moved(), internal_forces_),
                        assembly_.volume(), found.error, iterations_});
  }
  if (!ends_leg) return;
  ++leg_;
  steps_done_ = 0;
  cuts_ = 0;
}

template <int dim>
void Body<dim>::give_up() const {
  if (leg_ == 0) {
    throw NoEquilibrium("the body collapses under its weight and initial pressures");
  }
  throw NoEquilibrium(fmt::format(
      "no equilibrium beyond a load factor of {:.5g}: the load passes what the body can carry "
      "(impose a displacement instead), or the material is unstable there",
      history_.back().factor));
}

template <int dim>
Eigen::VectorXd Body<dim>::elastic_increment(const Eigen::VectorXd& forces,
                                             const Eigen::VectorXd& imposed) {
  Eigen::VectorXd increment = imposed;
  const std::vector<int>& unknowns = loading_.unknowns();
  if (unknowns.empty()) return increment;
  if ((problem_.large_strains || assembly_.is_rough()) &&
      !elastic_solver_.factorise_symmetric(assembly_.stiffness(1))) {
    give_up();
  }
  const Eigen::VectorXd unbalanced = forces - assembly_.elastic_forces(imposed);
  increment(unknowns) = elastic_solver_.solve(unbalanced(unknowns));
  return increment;
}

template <int dim>
Eigen::VectorXd Body<dim>::moved() const {
  return loading_.without_drift(assembly_.displacement() - rest_);
}

// The order is a stored format.
template <int dim>
template <class Self, class Visit>
void Body<dim>::visit_state(Self& self, const Visit& visit) {
  visit(self.leg_, self.steps_done_, self.cuts_, self.rate_, self.rest_, self.internal_forces_,
        self.force_scale_, self.iterations_, self.cut_steps_, self.unconverged_steps_,
        self.largest_error_);
  for (auto& step : self.history_) {
    visit(step.factor, step.volume, step.residual, step.iterations);
    for (auto& side : step.boundaries) {
      visit(side.displacement, side.force, side.normal_displacement, side.pressure, side.area);
    }
  }
}

template <int dim>
std::vector<double> Body<dim>::to_numbers() const {
  std::vector<double> numbers;
  append_numbers(numbers, history_.size());
  visit_state(*this, [&](const auto&... values) { append_numbers(numbers, values...); });
  assembly_.save(numbers);
  return numbers;
}

template <int dim>
void Body<dim>::restore(std::span<const double> numbers) {
  std::size_t steps = 0;
  take_numbers(numbers, steps);
  history_.assign(steps, {0, std::vector<BoundaryState<dim>>(problem_.conditions.size())});
  visit_state(*this, [&](auto&... values) { take_numbers(numbers, values...); });
  assembly_.restore(numbers);
  if (problem_.large_strains) loading_.follow(assembly_.displacement());
}

template <int dim>
std::vector<Vector<dim>> Body<dim>::displacements() const {
  const Eigen::VectorXd all = moved();
  std::vector<Vector<dim>> result;
  result.reserve(elements_.vertex_nodes.size());
  for (const int node : elements_.vertex_nodes) result.push_back(all.segment<dim>(dim * node));
  return result;
}

template <int dim>
std::vector<Vector<dim>> Body<dim>::places() const {
  std::vector<Vector<dim>> result;
  result.reserve(elements_.vertex_nodes.size());
  for (const int node : elements_.vertex_nodes) {
    result.push_back(elements_.nodes[node] +
                     assembly_.displacement().template segment<dim>(dim * node));
  }
  return result;
}

template class Body<2>;
template class Body<3>;

}  // namespace arenite::continuum
