#include "dem/rigid/step_measures.hpp"

#include <algorithm>

#include "dem/step/control.hpp"
#include "dem/walls/motion.hpp"

namespace arenite::dem {
namespace {

template <int dim>
struct LinkSums {
  Tensor<dim> virial = Tensor<dim>::Zero();
  double contacts = 0;
  double sliding = 0;
  double normal_force = 0;
  double largest_force = 0;
  double overlap = 0;

  void add(const Link<dim>& link) {
    overlap = std::max(overlap, -link.gap);
    if (!link.is_contact()) return;
    virial += link.total_force() * (link.distance * link.normal).transpose();
    ++contacts;
    const double limit = link.law->friction * (link.force.normal + link.adhesion);
    sliding +=
        link.touch < 0 && limit > 0 && link.force.sliding.squaredNorm() > 0.9999 * limit * limit;
    normal_force += std::abs(link.force.normal);
    largest_force = std::max(largest_force, link.force.normal);
  }

  void join(const LinkSums& other) {
    virial += other.virial;
    contacts += other.contacts;
    sliding += other.sliding;
    normal_force += other.normal_force;
    largest_force = std::max(largest_force, other.largest_force);
    overlap = std::max(overlap, other.overlap);
  }
};

/// One total for each task, of add(total, link) over its links.
template <class Total, int dim, class Add>
std::vector<Total> totals_by_task(const StepView<dim>& step, const Total& zero, const Add& add) {
  std::vector<Total> totals(step.problem.plan().tasks, zero);
  step.problem.plan().for_each_task([&](std::uint32_t task) {
    Total total = zero;
    for (const Link<dim>& link : step.links.of_task(task)) add(total, link);
    totals[task] = total;
  });
  return totals;
}

template <int dim>
inline RigidMotion<dim> mean_motion(const RigidMotion<dim>& before, const RigidMotion<dim>& after) {
  return {(before.velocity + after.velocity) / 2, (before.spin + after.spin) / 2};
}

/// W along the normal, and across it.
template <int dim>
Vector<2> power_of(const ContactParts<dim>& force, const ContactParts<dim>& speed) {
  return {force.normal * speed.normal,
          force.sliding.dot(speed.sliding) + force.rolling.dot(speed.rolling)};
}

}  // namespace

template <int dim>
void measure_contacts(const StepView<dim>& step, StepperState<dim>& state, Sample<dim>& sample) {
  const Specimen<dim>& specimen = step.specimen;
  LinkSums<dim> sums;
  for (const LinkSums<dim>&part :
       totals_by_task(step, sums, [](auto&total, const auto&link) { total.add(link); })) {
    sums.join(part);
  }
  sample = {specimen.time, state.strain, sums.virial / specimen.volume()};
  sample.wall_forces.assign(specimen.walls.size(), Vector<dim>::Zero());
  sample.wall_torques.assign(specimen.walls.size(), Spin<dim>::Zero());
  sample.wall_pushes.assign(specimen.walls.size(), 0);
  for (const Link<dim>* link : step.links.on_walls()) {
    if (!link->is_contact()) continue;
    const Vector<dim>& arm = step.links.touch_of(*link).arm;
    const Vector<dim> force = link->total_force();
    ++sample.wall_contacts;
    sample.wall_forces[link->second] += force;
    sample.wall_torques[link->second] +=
        moment_of<dim>(arm, force) + link->reach() * link->force.rolling;
    sample.wall_pushes[link->second] +=
        force.dot(push_direction(specimen.walls[link->second], arm));
  }
  sample.contacts = sums.contacts - sample.wall_contacts;
  sample.sliding_contacts = sums.sliding;
  sample.broken_bonds = state.broken_bonds;
  sample.mean_normal_force = sums.normal_force / std::max(sums.contacts, 1.0);
  sample.largest_force = sums.largest_force;
  sample.largest_overlap = sums.overlap;
  ContactExtremes& extremes = state.extremes;
  extremes.overlap = std::max(extremes.overlap, sums.overlap);
  extremes.force = std::max(extremes.force, sums.largest_force);
  if (sums.contacts > 0) extremes.touching_time += step.time_step;
}

template <int dim>
void measure_grains(const StepView<dim>& step, Sample<dim>& sample) {
  const std::vector<Grain<dim>>& grains = step.specimen.grains;
  const double inertia = step.specimen.inertia_factor();
  const auto sums = ordered_sum<Vector<3>>(grains.size(), Vector<3>::Zero(), [&](std::size_t i) {
    const Grain<dim>& grain = grains[i];
    if (grain.fixed) return Vector<3>(0, 0, 0);
    const RigidMotion<dim>& before = step.motions.before[i];
    const RigidMotion<dim>& after = step.motions.after[i];
    const double rim = inertia * grain.radius * grain.radius;
    return Vector<3>(grain.mass * after.velocity.squaredNorm() / 2,
                     grain.mass * rim * after.spin.squaredNorm() / 2,
                     grain.mass * grain.mass *
                         ((after.velocity - step.keep * before.velocity).squaredNorm() +
                          inertia * rim * (after.spin - step.keep * before.spin).squaredNorm()));
  });
  sample.translation_energy = sums[0];
  sample.rotation_energy = sums[1];
  const double unbalanced =
      std::sqrt(sums[2] / static_cast<double>(grains.size())) / step.time_step;
  sample.residual = unbalanced == 0 ? 0 : unbalanced / sample.mean_normal_force;
}

template <int dim>
void add_rigid_budget(const StepView<dim>& step, StepperState<dim>& state) {
  const Specimen<dim>& specimen = step.specimen;
  const StepMotions<dim>& motions = step.motions;
  const Tensor<dim> rate = current_strain_rate(step.drive, state);
  Vector<3> power = Vector<3>::Zero();  // lost along the normal, lost across it, and put in
  const auto add_link = [&](Vector<3>& total, const Link<dim>& link) {
    if (!link.is_contact()) return;
    const RigidMotion<dim> first =
        mean_motion(motions.before[link.first], motions.after[link.first]);
    const RigidMotion<dim> second = mean_motion(step.problem.second_motion(link, motions.before),
                                                step.problem.second_motion(link, motions.after));
    total.template head<2>() -= power_of(link.force, relative_motion(link, first, second, rate));
    total[2] -= power_of(link.force,
                         relative_motion(
                             link, link.rows.first == still_body ? first : RigidMotion<dim>(),
                             link.rows.second == still_body ? second : RigidMotion<dim>(), rate))
                    .sum();
  };
  for (const Vector<3>& part : totals_by_task(step, power, add_link)) power += part;
  const double inertia = specimen.inertia_factor();
  const auto outside =
      ordered_sum<Vector<2>>(specimen.grains.size(), Vector<2>::Zero(), [&](std::size_t i) {
        const Grain<dim>& grain = specimen.grains[i];
        if (grain.fixed) return Vector<2>(0, 0);
        const RigidMotion<dim>& before = motions.before[i];
        const RigidMotion<dim> mean = mean_motion(before, motions.after[i]);
        const double dragged = (1 - step.keep) * grain.mass * before.velocity.dot(mean.velocity);
        const double turned = (1 - step.keep) * grain.mass * inertia * grain.radius * grain.radius *
                              before.spin.dot(mean.spin);
        return Vector<2>(
            grain.mass * (motions.free[i].velocity - before.velocity).dot(mean.velocity) + dragged,
            dragged + turned);
      });
  state.budget.viscous_loss += step.time_step * power[0];
  state.budget.slip_loss += step.time_step * power[1];
  state.budget.work += step.time_step * power[2] + outside[0];
  state.budget.drag_loss += outside[1];
}

#define ARENITE_INSTANTIATE_STEP_MEASURES(dim)                                            \
  template void measure_contacts(const StepView<dim>&, StepperState<dim>&, Sample<dim>&); \
  template void measure_grains(const StepView<dim>&, Sample<dim>&);                       \
  template void add_rigid_budget(const StepView<dim>&, StepperState<dim>&);
ARENITE_INSTANTIATE_STEP_MEASURES(2)
ARENITE_INSTANTIATE_STEP_MEASURES(3)

}  // namespace arenite::dem
