#include "dem/rigid/step_problem.hpp"

#include <algorithm>

#include "dem/rigid/laws.hpp"
#include "dem/step/control.hpp"
#include "dem/walls/motion.hpp"

namespace arenite::dem {
namespace {

/// A pair is posed once its gap may fall under this share of the travel.
constexpr double near_share = 0.2;

}  // namespace

template <int dim>
StepProblem<dim>::StepProblem(Specimen<dim>& specimen, StepperState<dim>& state,
                              const Drive<dim>& drive, LinkList<dim>& links)
    : specimen_(specimen),
      state_(state),
      drive_(drive),
      links_(links),
      thickness_(specimen.thickness()),
      travel_(specimen.rigid.travel * specimen.mean_diameter()),
      touching_gap_(touching_gap(specimen.rigid, specimen.mean_diameter())),
      bounces_(!drive.minimise && links.any_law(&PairLaw::restitution)) {
  problem_.inertia_factor = specimen.inertia_factor();
  problem_.rolls = links.any_law(&PairLaw::rolling_friction);
  problem_.mass = specimen.total_mass() / static_cast<double>(specimen.grains.size());
  problem_.length = specimen.mean_diameter();
}

template <int dim>
RigidMotion<dim> StepProblem<dim>::wall_motion(const Link<dim>& link) const {
  const Wall<dim>& wall = specimen_.walls[link.second];
  const Vector<dim>& arm = links_.touch_of(link).arm;
  const double time = specimen_.time + time_step_ / 2;
  Vector<dim> velocity = surface_velocity(wall, arm, time);
  if (drive_.minimise) velocity -= wall_velocity(wall, time) - steady_velocity(wall);
  if (!drive_.minimise) velocity += belt_velocity(wall, links_.touch_of(link).branch);
  // Only the point of a wall that ends follows the cell.
  if (wall.shape != WallShape::plane) velocity += current_strain_rate(drive_, state_) * arm;
  return {velocity, wall.spin};
}

/// Only pairs that are near enough to matter are posed. Should another close after all, it joins
/// them for a further round. So does a pair that met without its restitution.
template <int dim>
SolveReport StepProblem<dim>::solve(StepMotions<dim>& motions, double time_step, double speed,
                                    double tolerance) {
  constexpr int most_rounds = 8;
  time_step_ = time_step;
  problem_.speed = speed;
  first_advances_.clear();
  for (const Wall<dim>& wall : specimen_.walls) first_advances_.push_back(wall.advance);
  pushes_.resize(links_.on_walls().size());
  SolveReport total;
  std::vector<char> missed(plan().tasks);
  for (int round = 0; round < most_rounds; ++round) {
    plan().for_each_task([&](std::uint32_t task) {
      if (round == 0) links_.measure(task);
      pose_contacts(task, motions, round == 0);
    });
    pose_freedoms();
    const SolveReport report = solver_.solve(problem_, tolerance, specimen_.rigid.max_iterations);
    total = {total.sweeps + report.sweeps, report.residual, report.contacts};
    motions.after = motions.free;
    plan().for_each_task([&](std::uint32_t task) { apply_impulses(task, motions.after); });
    apply_freedoms();
    plan().for_each_task(
        [&](std::uint32_t task) { missed[task] = activate_missed(task, motions.after); });
    const bool revised = bounces_ && revise_impacts(motions.after);
    if (!revised && std::ranges::count(missed, 0) == std::ssize(missed)) break;
  }
  state_.tally.unexplained_loss += unexplained_loss_;
  return total;
}

template <int dim>
inline double StepProblem<dim>::mobility_of(const Link<dim>& link) const {
  double mobility = 0;
  for (const std::uint32_t row : {link.rows.first, link.rows.second}) {
    if (row != still_body) mobility += problem_.inverse_masses[row];
  }
  return mobility;
}

template <int dim>
inline double StepProblem<dim>::lawful_speed(const Link<dim>& link) const {
  const double restitution = restitution_of(link);
  if (link.rebounds) return least_rebound_speed(link.gap, link.opening, restitution, time_step_);
  return least_opening_speed(link.gap, link.opening, link.lasting ? 0 : restitution, time_step_);
}

template <int dim>
inline double StepProblem<dim>::least_speed(const Link<dim>& link) const {
  const double impulse = (link.force.normal + link.adhesion) * time_step_;
  const double least = lawful_speed(link);
  if (link.gap >= -touching_gap_ || !link.is_loaded()) return least;
  // Overlaps come from the residual, and are worked off at a speed of its order. So they do not
  // add up, and no more energy comes back than the contact took in.
  return std::max(least, std::min(0.1 * (-link.gap - touching_gap_) / time_step_,
                                  10 * specimen_.rigid.tolerance * impulse / problem_.mass));
}

template <int dim>
void StepProblem<dim>::pose_contacts(std::uint32_t task, const StepMotions<dim>& motions,
                                     bool first_round) {
  const Tensor<dim> rate = current_strain_rate(drive_, state_);
  const double step = time_step_;
  std::vector<ContactTerms<dim>>& contacts = problem_.contacts[task];
  contacts.clear();
  for (Link<dim>& link : links_.of_task(task)) {
    ContactParts<dim> speed =
        relative_motion(link, motions.free[link.first], second_motion(link, motions.free), rate);
    if (first_round) {
      link.active = link.is_contact() ||
                    link.gap + 2 * step * std::min(speed.normal, 0.0) < near_share * travel_;
    }
    if (first_round && bounces_) {
      link.opening = relative_motion(link, motions.before[link.first],
                                     second_motion(link, motions.before), rate)
                         .normal;
      // Bouncing would keep the residual of a lasting contact alive as a chatter.
      link.lasting = std::abs(link.opening) <
                     0.05 * (link.force.normal + link.adhesion) * step * mobility_of(link);
      link.rebounds = false;
    }
    if (!link.active) {
      link.force = {};
      continue;
    }
    speed.normal -= least_speed(link);
    if (link.touch >= 0) pushes_[link.touch] = {task, static_cast<std::uint32_t>(contacts.size())};
    const bool turns = problem_.rolls;
    contacts.push_back({link.rows,
                        link.normal,
                        link.distance,
                        {turns ? link.reach() / link.first_radius : 0,
                         turns && link.touch < 0 ? link.reach() / link.second_radius : 0},
                        link.law->friction,
                        link.law->rolling_friction,
                        step * link.adhesion,
                        speed,
                        {step * link.force.normal, step * link.force.sliding,
                         (turns ? step : 0) * link.force.rolling}});
  }
}

/// Without contacts, what has no mass closes as fast as the travel allows.
template <int dim>
void StepProblem<dim>::pose_freedoms() {
  std::vector<Freedom<dim>>& freedoms = problem_.freedoms;
  freedoms.clear();
  const CellControl<dim>& cell = drive_.cell;
  const double fastest = std::min(cell.largest_rate, travel_ / (8 * problem_.length * time_step_));
  for (int k = 0; k < dim * dim; ++k) {
    if (!cell.holds_stress(k)) continue;
    freedoms.push_back({.strain_entry = k,
                        .load = cell.stress(k) * specimen_.cell.measure() * thickness_ * time_step_,
                        .least = -fastest - state_.strain_rate(k),
                        .most = fastest - state_.strain_rate(k)});
  }
  for (std::size_t number = 0; number < specimen_.walls.size(); ++number) {
    const Wall<dim>& wall = specimen_.walls[number];
    if (!is_moved_by_load(wall)) continue;
    const double mass = wall.control == WallControl::weight && !drive_.minimise ? wall.mass : 0;
    // However light a wall is, it must not outrun the search for its grains.
    const double limit = std::min(
        wall.largest_speed, mass > 0 ? std::abs(first_advances_[number]) + travel_ / time_step_
                                     : travel_ / (4 * time_step_));
    Freedom<dim> freedom{.load = pressing_force(wall, specimen_.gravity) * time_step_ -
                                 mass * (wall.advance - first_advances_[number]),
                         .mass = mass,
                         .least = -limit - wall.advance,
                         .most = limit - wall.advance};
    for (const Link<dim>* link : links_.on_walls()) {
      if (link->second != number || !link->active) continue;
      freedom.pushes.push_back(pushes_[link->touch]);
      freedom.pushes.back().direction = push_direction(wall, links_.touch_of(*link).arm);
    }
    freedoms.push_back(std::move(freedom));
  }
}

template <int dim>
void StepProblem<dim>::apply_freedoms() {
  auto freedom = problem_.freedoms.begin();
  for (int k = 0; k < dim * dim; ++k) {
    if (drive_.cell.holds_stress(k)) state_.strain_rate(k) += freedom++->change;
  }
  for (Wall<dim>& wall : specimen_.walls) {
    if (is_moved_by_load(wall)) wall.advance += freedom++->change;
  }
}

/// In double precision and to both bodies alike, so that momentum is kept to rounding.
template <int dim>
void StepProblem<dim>::apply_impulses(std::uint32_t task, std::vector<RigidMotion<dim>>& after) {
  const double per_step = 1 / time_step_;
  const double inverse_inertia = 1 / problem_.inertia_factor;
  auto terms = problem_.contacts[task].begin();
  for (Link<dim>& link : links_.of_task(task)) {
    if (!link.active) continue;
    const ContactParts<dim>& impulse = terms->impulse;
    link.force = {(impulse.normal + terms->adhesion) * per_step - link.adhesion,
                  impulse.sliding * per_step, impulse.rolling * per_step};
    const Vector<dim> push =
        impulse.normal * link.normal + velocity_of<dim>(impulse.sliding, link.normal);
    const auto give = [&](GrainIndex grain, std::uint32_t row, double sign, double radius,
                          double arm) {
      if (row == still_body) return;
      const double inverse_mass = problem_.inverse_masses[row];
      after[grain].velocity += sign * inverse_mass * push;
      after[grain].spin += inverse_mass * inverse_inertia / radius *
                           (sign * arm * impulse.rolling - impulse.sliding);
    };
    give(link.first, link.rows.first, 1, link.first_radius, terms->arms[0]);
    give(link.second, link.rows.second, -1, link.second_radius, terms->arms[1]);
    ++terms;
  }
}

template <int dim>
bool StepProblem<dim>::activate_missed(std::uint32_t task,
                                       const std::vector<RigidMotion<dim>>& after) {
  const Tensor<dim> rate = current_strain_rate(drive_, state_);
  bool missed = false;
  for (Link<dim>& link : links_.of_task(task)) {
    if (link.active) continue;
    const double gap =
        link.gap +
        time_step_ *
            relative_motion(link, after[link.first], second_motion(link, after), rate).normal;
    link.active = gap < near_share * travel_;
    missed = missed || gap < -2 * touching_gap_;
  }
  return missed;
}

template <int dim>
typename StepProblem<dim>::ImpactLosses StepProblem<dim>::weigh_impacts(
    std::uint32_t task, const std::vector<RigidMotion<dim>>& after) const {
  const Tensor<dim> rate = current_strain_rate(drive_, state_);
  ImpactLosses losses;
  for (const Link<dim>& link : links_.of_task(task)) {
    const double restitution = restitution_of(link);
    if (restitution == 0 || !link.active || !link.is_loaded()) continue;
    const double impulse = (link.force.normal + link.adhesion) * time_step_;
    const ContactParts<dim> speed =
        relative_motion(link, after[link.first], second_motion(link, after), rate);
    const double due = least_rebound_speed(link.gap, link.opening, restitution, time_step_);
    losses.explained += impulse * (1 - restitution) * std::abs(link.opening) / 2 +
                        time_step_ * std::abs(link.force.sliding.dot(speed.sliding) +
                                              link.force.rolling.dot(speed.rolling));
    losses.unexplained += impulse * (due - speed.normal) / 2;
    losses.avoidable += impulse * std::abs(due - lawful_speed(link)) / 2;
    if (link.lasting && !link.rebounds)
      losses.noise += specimen_.rigid.tolerance * impulse * impulse * mobility_of(link);
  }
  return losses;
}

/// A further round costs as much as the first, so it is left out where it would gain little beside
/// what the materials take anyway.
template <int dim>
bool StepProblem<dim>::revise_impacts(const std::vector<RigidMotion<dim>>& after) {
  constexpr double tolerated_share = 0.02;
  std::vector<ImpactLosses> by_task(plan().tasks);
  plan().for_each_task([&](std::uint32_t task) { by_task[task] = weigh_impacts(task, after); });
  double excess = 0;
  unexplained_loss_ = 0;
  for (const ImpactLosses& losses : by_task) {
    excess += losses.avoidable - tolerated_share * losses.explained - losses.noise;
    unexplained_loss_ += losses.unexplained;
  }
  if (!(excess > 0)) return false;
  plan().for_each_task([&](std::uint32_t task) {
    for (Link<dim>& link : links_.of_task(task))
      link.rebounds = link.rebounds || (link.active && link.is_loaded());
  });
  return true;
}

template class StepProblem<2>;
template class StepProblem<3>;

}  // namespace arenite::dem
