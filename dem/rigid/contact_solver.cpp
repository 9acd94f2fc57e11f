#include "dem/rigid/contact_solver.hpp"

#include <algorithm>

#include "dem/parallel/loops.hpp"

namespace arenite::dem {
namespace {

/// Posing a step costs as much as some hundred sweeps, so these few come almost free.
constexpr int least_sweeps = 24;

template <int count>
void pack_loads(const Eigen::Matrix<double, count, 1>& speed,
                const Eigen::Matrix<double, count, 1>& impulse, int lane,
                BatchLoads<count>& loads) {
  for (int k = 0; k < count; ++k) {
    loads.speed[k][lane] = speed[k];
    loads.impulse[k][lane] = loads.earlier[k][lane] = impulse[k];
  }
}

template <int count>
Eigen::Matrix<double, count, 1> lane_of(const std::array<BatchColumn, std::size_t{count}>& columns,
                                        int lane) {
  Eigen::Matrix<double, count, 1> values;
  for (int k = 0; k < count; ++k) values[k] = columns[k][lane];
  return values;
}

}  // namespace

template <int dim>
SolveReport ContactSolver<dim>::solve(ContactProblem<dim>& problem, double tolerance,
                                      int most_sweeps) {
  problem_ = &problem;
  tolerance_ = tolerance;
  most_sweeps_ = most_sweeps;
  tasks_.resize(problem.plan.tasks);
  colours_.resize(problem.plan.rows, 0);
  set_rows();
  problem.plan.for_each_task([&](std::uint32_t task) { pack(task); });
  set_servos();
  report_ = {};
  for (const auto& contacts : problem.contacts) report_.contacts += contacts.size();
  input_ = {.mode = SweepMode::start,
            .inverse_inertia = 1 / problem.inertia_factor,
            .strains = std::ranges::any_of(problem.freedoms, [](const Freedom<dim>& freedom) {
              return freedom.strain_entry >= 0;
            })};
  next_check_ = least_sweeps;
  iterate();
  problem.plan.for_each_task([&](std::uint32_t task) { unpack(task); });
  for (std::size_t k = 0; k < servos_.size(); ++k) {
    problem.freedoms[k].change = servos_[k].value * servos_[k].unit;
  }
  return report_;
}

/// After the blocks comes a line for each task, as the row of its still bodies.
template <int dim>
void ContactSolver<dim>::set_rows() {
  using Row = BodyRow<dim>;
  const SweepPlan& plan = problem_->plan;
  const std::size_t lines = plan.phases[0].size() * plan.block_rows * Row::size / batch_width;
  rows_.assign(lines + plan.tasks, {});
  earlier_rows_.resize(lines);
  parallel_for(plan.rows, [&](std::size_t row) {
    rows()[row * Row::size + Row::inverse_mass] = problem_->inverse_masses[row] * problem_->mass;
  });
}

template <int dim>
void ContactSolver<dim>::pack(std::uint32_t number) {
  using Row = BodyRow<dim>;
  const ContactProblem<dim>& problem = *problem_;
  const std::vector<ContactTerms<dim>>& contacts = problem.contacts[number];
  Task& task = tasks_[number];
  task.pairs.resize(contacts.size());
  std::ranges::transform(contacts, task.pairs.begin(), &ContactTerms<dim>::rows);
  const std::size_t count = colour_pairs(task.pairs, batch_width, colours_, task.places);
  const auto still =
      static_cast<std::uint32_t>((earlier_rows_.size() + number) * batch_width / Row::size);
  ContactBatch<dim> empty{};
  empty.first.fill(8 * still);
  empty.second.fill(8 * still);
  task.batches.assign(count, empty);
  task.rolling.assign(problem.rolls ? count : 0, {});
  const double per_speed = 1 / problem.speed;
  const double per_impulse = per_speed / problem.mass;
  const double per_length = 1 / problem.length;
  const auto offset_of = [&](std::uint32_t row) { return 8 * (row == still_body ? still : row); };
  const double* bodies = rows();
  double leverage = 0;
  for (std::size_t c = 0; c < contacts.size(); ++c) {
    const ContactTerms<dim>& terms = contacts[c];
    ContactBatch<dim>& batch = task.batches[task.places[c] / batch_width];
    const int lane = static_cast<int>(task.places[c] % batch_width);
    batch.first[lane] = offset_of(terms.rows.first);
    batch.second[lane] = offset_of(terms.rows.second);
    const double first = bodies[batch.first[lane] / 8 * Row::size + Row::inverse_mass];
    const double second = bodies[batch.second[lane] / 8 * Row::size + Row::inverse_mass];
    for (int k = 0; k < dim; ++k) batch.normal[k][lane] = terms.normal[k];
    batch.mass[lane] = 1 / (first + second);
    batch.friction[lane] = terms.friction;
    batch.adhesion[lane] = terms.adhesion * per_impulse;
    batch.length[lane] = terms.length * per_length;
    leverage += batch.mass[lane] * batch.length[lane] * batch.length[lane];
    pack_loads<1>(Spin<2>(terms.speed.normal * per_speed),
                  Spin<2>(terms.impulse.normal * per_impulse), lane, batch.pressing);
    pack_loads<Row::spins>(terms.speed.sliding * per_speed, terms.impulse.sliding * per_impulse,
                           lane, batch.sliding);
    if (!problem.rolls) continue;
    RollingBatch<dim>& rolling = task.rolling[task.places[c] / batch_width];
    for (int k = 0; k < 2; ++k) rolling.arms[k][lane] = terms.arms[k];
    rolling.mass[lane] = problem.inertia_factor / (first * terms.arms[0] * terms.arms[0] +
                                                   second * terms.arms[1] * terms.arms[1]);
    rolling.friction[lane] = terms.rolling_friction;
    pack_loads<Row::spins>(terms.speed.rolling * per_speed, terms.impulse.rolling * per_impulse,
                           lane, rolling.rolling);
  }
  task.leverage = leverage;
}

template <int dim>
void ContactSolver<dim>::unpack(std::uint32_t number) {
  constexpr int spins = BodyRow<dim>::spins;
  const Task& task = tasks_[number];
  const double unit = problem_->mass * problem_->speed;
  std::vector<ContactTerms<dim>>& contacts = problem_->contacts[number];
  for (std::size_t c = 0; c < contacts.size(); ++c) {
    const std::size_t place = task.places[c] / batch_width;
    const int lane = static_cast<int>(task.places[c] % batch_width);
    const ContactBatch<dim>& batch = task.batches[place];
    ContactParts<dim>& impulse = contacts[c].impulse;
    // From the adhesion up, so that a contact at its limit is there exactly.
    impulse.normal =
        unit * (batch.pressing.impulse[0][lane] + batch.adhesion[lane]) - contacts[c].adhesion;
    impulse.sliding = unit * lane_of<spins>(batch.sliding.impulse, lane);
    if (problem_->rolls)
      impulse.rolling = unit * lane_of<spins>(task.rolling[place].rolling.impulse, lane);
  }
}

template <int dim>
void ContactSolver<dim>::set_servos() {
  const ContactProblem<dim>& problem = *problem_;
  servos_.clear();
  for (const Freedom<dim>& freedom : problem.freedoms) {
    const double length = freedom.strain_entry >= 0 ? problem.length : 1;
    Servo servo{.unit = problem.speed / length,
                .load = freedom.load / (problem.mass * problem.speed * length),
                .mass = freedom.mass / problem.mass};
    double felt = 0;
    for (const auto& push : freedom.pushes) {
      const Task& task = tasks_[push.task];
      const std::uint32_t place = task.places[push.contact];
      felt += 4 * task.batches[place / batch_width].mass[place % batch_width];
    }
    for (const Task& task : tasks_) felt += freedom.strain_entry >= 0 ? task.leverage : 0;
    servo.ballast = std::max(felt - servo.mass, 0.0);
    servos_.push_back(servo);
  }
}

template <int dim>
void ContactSolver<dim>::iterate() {
  const SweepPlan& plan = problem_->plan;

  done_ = false;
  team_.run(plan.phases[0].size(), [&](std::size_t thread) {
    while (!done_) {
      for (const std::vector<std::uint32_t>& phase : plan.phases) {
        const std::size_t end = team_.first_task(thread + 1, phase.size());
        for (std::size_t k = team_.first_task(thread, phase.size()); k < end; ++k)
          run_task(phase[k]);
        team_.meet([&] {
          if (&phase == &plan.phases.back()) end_pass();
        });
      }
    }
  });
}

template <int dim>
void ContactSolver<dim>::run_task(std::uint32_t number) {
  const SweepPlan& plan = problem_->plan;
  const std::size_t count = std::size_t{plan.block_rows} * BodyRow<dim>::size;
  const bool is_block = number < plan.phases[0].size();
  if (is_block && input_.mode == SweepMode::update) {
    extrapolate_rows(rows() + number * count, earlier_rows_.data()->values.data() + number * count,
                     count, input_.momentum);
  }
  Task& task = tasks_[number];
  task.sums = sweep_batches(task.batches, task.rolling, input_, rows());
}

/// A sweep's own changes are measured on bodies that are still moving, so they only say when the
/// residual is worth a pass of its own.
template <int dim>
void ContactSolver<dim>::end_pass() {
  SweepSums<dim> sums;
  for (const Task& task : tasks_) {
    sums.changes += task.sums.changes;
    sums.impulses += task.sums.impulses;
    for (int k = 0; k < dim * dim; ++k) sums.virial[k] += task.sums.virial[k];
  }
  const std::vector<Freedom<dim>>& freedoms = problem_->freedoms;
  double residual =
      sums.changes == 0 ? 0 : std::sqrt(sums.changes / std::max(sums.impulses, sums.changes));
  for (std::size_t k = 0; k < servos_.size(); ++k) {
    if (input_.mode != SweepMode::check)
      steer(freedoms[k], servos_[k], carried_by(freedoms[k], sums));
    residual = std::max(residual, servos_[k].miss);
  }
  choose_next_pass(residual, sums.changes);
  const bool updates = input_.mode == SweepMode::update && !done_;
  input_.momentum = updates ? run_length_ / (run_length_ + 3) : 0;
  for (std::size_t k = 0; k < servos_.size(); ++k) {
    Servo& servo = servos_[k];
    apply(freedoms[k], servo.value + input_.momentum * (servo.value - servo.earlier));
  }
}

/// The momentum is Nesterov's, and starts anew when the changes grow, or after a long run.
template <int dim>
void ContactSolver<dim>::choose_next_pass(double residual, double changes) {
  constexpr int longest_run = 400;
  const SweepMode mode = input_.mode;
  input_.mode = SweepMode::update;
  if (mode == SweepMode::check) {
    report_.residual = residual;
    done_ = !(residual > tolerance_) || report_.sweeps >= most_sweeps_;
    next_check_ = report_.sweeps + 4 + report_.sweeps / 8;
  } else if (mode == SweepMode::start) {
    run_length_ = 0;
    last_changes_ = HUGE_VAL;

  } else {
    run_length_ = changes > 2 * last_changes_ || run_length_ >= longest_run ? 0 : run_length_ + 1;
    last_changes_ = run_length_ == 0 ? changes : std::min(changes, last_changes_);
    const bool may_end = ++report_.sweeps >= next_check_ || residual == 0;
    if ((may_end && !(residual > tolerance_)) || report_.sweeps >= most_sweeps_)
      input_.mode = SweepMode::check;
  }
}

template <int dim>
double ContactSolver<dim>::carried_by(const Freedom<dim>& freedom,
                                      const SweepSums<dim>& sums) const {
  if (freedom.strain_entry >= 0) return sums.virial[freedom.strain_entry];
  double carried = 0;
  for (const auto& push : freedom.pushes) {
    const Task& task = tasks_[push.task];
    const ContactBatch<dim>& batch = task.batches[task.places[push.contact] / batch_width];
    const int lane = static_cast<int>(task.places[push.contact] % batch_width);
    const Vector<dim> normal = lane_of<dim>(batch.normal, lane);
    carried += push.direction.dot(
        batch.pressing.impulse[0][lane] * normal +
        velocity_of<dim>(lane_of<spin_size<dim>>(batch.sliding.impulse, lane), normal));
  }
  return carried;
}

/// The method of multipliers: the ballast's anchor follows the value until the ballast holds
/// nothing, so that even a wall without mass ends with its exact load.
template <int dim>
void ContactSolver<dim>::steer(const Freedom<dim>& freedom, Servo& servo, double carried) const {
  const double excess = servo.load - carried + servo.ballast * servo.anchor;
  const double wanted = excess == 0 ? 0 : excess / (servo.mass + servo.ballast);
  servo.earlier = servo.value;
  servo.value = std::clamp(wanted, freedom.least / servo.unit, freedom.most / servo.unit);
  double scale = std::max(std::abs(servo.load), std::abs(carried));
  for (std::size_t k = 0; freedom.strain_entry >= 0 && k < servos_.size(); ++k) {
    if (problem_->freedoms[k].strain_entry >= 0) scale = std::max(scale, std::abs(servos_[k].load));
  }
  const double held = servo.ballast * std::abs(servo.value - servo.anchor);
  servo.miss = scale > 0 ? held / scale : 0;
  servo.anchor += (servo.value - servo.anchor) / 4;
}

template <int dim>
void ContactSolver<dim>::apply(const Freedom<dim>& freedom, double value) {
  if (freedom.strain_entry >= 0) input_.strain_rate[freedom.strain_entry] = value;
  for (const auto& push : freedom.pushes) {
    Task& task = tasks_[push.task];
    ContactBatch<dim>& batch = task.batches[task.places[push.contact] / batch_width];
    const int lane = static_cast<int>(task.places[push.contact] % batch_width);
    const ContactTerms<dim>& terms = problem_->contacts[push.task][push.contact];
    const Vector<dim> advance = value * push.direction;
    batch.pressing.speed[0][lane] =
        terms.speed.normal / problem_->speed - terms.normal.dot(advance);
    const Spin<dim> slip =
        terms.speed.sliding / problem_->speed - moment_of<dim>(terms.normal, advance);
    for (int k = 0; k < slip.size(); ++k) batch.sliding.speed[k][lane] = slip[k];
  }
}

template class ContactSolver<2>;
template class ContactSolver<3>;

}  // namespace arenite::dem
