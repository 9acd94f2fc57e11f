#include "dem/step/control.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "dem/step/mass_scaling.hpp"

namespace arenite::dem {
namespace {

/// The rate that closes an eighth of the error in a step. The dashpots answer at once, and so
/// count for a quarter. Without contacts it is the largest rate.
double closing_rate(double error, double stiffness, double dashpot, double time_step,
                    double largest) {
  const double resistance = 8 * time_step * stiffness + 4 * dashpot;
  if (error == 0) return 0;
  return std::clamp(error / resistance, -largest, largest);
}

/// FIRE's share of the velocity that is turned downhill in a step.
double steering_share(double downhill_steps) {
  return 0.1 * std::pow(0.99, downhill_steps);
}

template <int dim>
double mass_per_restraint(const Drive<dim>& drive) {
  return stable_mass_factor(drive.minimise) * drive.time_step * drive.time_step;
}

}  // namespace

template <int dim>
LayoutOptions layout_options(const Drive<dim>& drive) {
  LayoutOptions options{!drive.minimise, drive.track_rotation};
  if (!drive.scales_masses()) return options;
  options.scales_masses = true;
  options.damped = false;
  if (drive.minimise) return options;
  // These take the fastest vibrations, and leave alone the slow ones that rearrange the grains.
  options.relaxation = 0.1 * drive.time_step;
  options.bond_damping_ratio = 0.05;
  return options;
}

template <int dim>
StepInput<dim> make_step_input(const Specimen<dim>& specimen, const Drive<dim>& drive,
                               const StepperState<dim>& state, Measure measure) {
  StepInput<dim> input;
  const double step = input.time_step = drive.time_step;
  input.time = specimen.time;
  input.measure = measure;
  input.minimising = drive.minimise;
  input.inverse_inertia = 1 / specimen.inertia_factor();
  if (drive.scales_masses()) {
    // A grain's rim is about as stiffly held as its centre.
    input.inverse_inertia = 1;
    input.mass_per_restraint = mass_per_restraint(drive);
    input.least_restraint = drive.least_stiffness;
    // Keeping its momentum calms a grain that is hit, but would brake a flow that walls drive.
    input.keeps_momentum = drive.minimise || specimen.walls.empty();
    // Masses that followed every flicker would act as a drag, or heat the grains.
    input.mass_decay = 0.999;
  }
  if (drive.minimise) {
    const double share = steering_share(state.downhill_steps);
    const bool from_rest = state.downhill_steps == 0;
    input.keep = from_rest ? 0 : 1 - share;
    // Leapfrog leaves rest with half a kick. A whole one would feed the fastest modes at each stop.
    input.kick = from_rest ? step / 2 : step + std::min(share * state.steering, 0.3 * step);
  } else {
    input.keep = (1 - drive.drag * step / 2) / (1 + drive.drag * step / 2);
    input.kick = step / (1 + drive.drag * step / 2);
  }
  const Tensor<dim> gradient = -current_strain_rate(drive, state);
  input.straining = !gradient.isZero(0);
  Eigen::Map<Vector<dim>>(input.gravity.data()) = specimen.gravity;
  Eigen::Map<Vector<dim>>(input.origin.data()) = specimen.cell.origin;
  Eigen::Map<Tensor<dim>>(input.velocity_gradient.data()) = gradient.transpose();
  Eigen::Map<Tensor<dim>>(input.step_strain.data()) =
      (step * gradient + step * step / 2 * gradient * gradient).transpose();
  Tensor<dim> inverse = specimen.cell.edges.inverse();
  for (int axis = 0; axis < dim; ++axis) inverse.row(axis) *= specimen.cell.periodic[axis] ? 1 : 0;
  Eigen::Map<Tensor<dim>>(input.edges.data()) = specimen.cell.edges.transpose();
  Eigen::Map<Tensor<dim>>(input.periodic_inverse.data()) = inverse.transpose();
  return input;
}

template <int dim>
void steer_cell(const StepTotals<dim>& totals, double volume, const Drive<dim>& drive,
                StepperState<dim>& state) {
  using Sums = ContactSums<dim>;
  const CellControl<dim>& cell = drive.cell;
  const auto rate_for = [&](double error) {
    return closing_rate(error, totals.contacts[Sums::stiffness_moment] / dim,
                        totals.contacts[Sums::dashpot_moment] / dim, drive.time_step,
                        cell.largest_rate);
  };
  const Tensor<dim> error = cell.stress * volume - totals.virial();
  Tensor<dim> closing = cell.holds_stress.select(error.unaryExpr(rate_for), 0);
  if (cell.coupling) {
    // All rates are cut by one factor, so that their relations hold at the limit too.
    const Tensor<dim> coupled = (*cell.coupling * error.reshaped()).reshaped(dim, dim);
    const double most = coupled.cwiseAbs().maxCoeff();
    closing = (most > 0 ? rate_for(most) / most : 0) * coupled;
  }
  if (cell.follows_flow) {
    closing *= 4;  // half the error in a step
    if (drive.minimise && state.downhill_steps == 0) state.steady_rate.setZero();
    state.steady_rate = cell.holds_stress.select(state.steady_rate + 0.07 * closing, 0);
    closing += state.steady_rate;
    const double most = closing.cwiseAbs().maxCoeff();
    if (most > cell.largest_rate) {
      closing *= cell.largest_rate / most;
      state.steady_rate *= cell.largest_rate / most;
    }
  }
  state.strain_rate = cell.coupling ? Tensor<dim>(cell.strain_rate + closing)
                                    : cell.holds_stress.select(closing, state.strain_rate);
}

template <int dim>
void steer_minimiser(const StepTotals<dim>& totals, StepperState<dim>& state) {
  const double pull = totals.grains[GrainSums::acceleration_squares];
  const bool downhill = state.downhill_steps == 0 || totals.grains[GrainSums::power] > 0;
  state.downhill_steps = downhill ? state.downhill_steps + 1 : 0;
  state.steering =
      downhill && pull > 0 ? std::sqrt(totals.grains[GrainSums::momentum_squares] / pull) : 0;
}

template <int dim>
void add_to_budget(const StepTotals<dim>& totals, const Drive<dim>& drive, double applied_power,
                   StepperState<dim>& state) {
  const double power = applied_power + totals.grains[GrainSums::outside_power] +
                       totals.virial().cwiseProduct(current_strain_rate(drive, state)).sum();
  const double duration = drive.budget_stride * drive.time_step;
  const double kinetic_energy =
      totals.grains[GrainSums::translation_energy] + totals.grains[GrainSums::rotation_energy];
  state.budget.work += duration * power;
  state.budget.work += drive.budget_stride * totals.contacts[ContactSums<dim>::adhesive_work];
  state.budget.drag_loss += duration * 2 * drive.drag * kinetic_energy;
  state.budget.drag_loss += drive.budget_stride * totals.grains[GrainSums::scaling_loss];
  state.budget.viscous_loss +=
      drive.budget_stride * totals.contacts[ContactSums<dim>::viscous_loss];
  state.budget.slip_loss += drive.budget_stride * totals.contacts[ContactSums<dim>::slip_loss];

  ContactExtremes& extremes = state.extremes;
  extremes.overlap = std::max(extremes.overlap, totals.contacts[ContactSums<dim>::largest_overlap]);
  extremes.force = std::max(extremes.force, totals.contacts[ContactSums<dim>::largest_force]);
  if (totals.contacts[ContactSums<dim>::count] > 0) extremes.touching_time += duration;
}

#define ARENITE_INSTANTIATE_CONTROL(dim)                                                           \
  template LayoutOptions layout_options(const Drive<dim>&);                                        \
  template StepInput<dim> make_step_input(const Specimen<dim>&, const Drive<dim>&,                 \
                                          const StepperState<dim>&, Measure);                      \
  template void steer_cell(const StepTotals<dim>&, double, const Drive<dim>&, StepperState<dim>&); \
  template void steer_minimiser(const StepTotals<dim>&, StepperState<dim>&);                       \
  template void add_to_budget(const StepTotals<dim>&, const Drive<dim>&, double,                   \
                              StepperState<dim>&);
ARENITE_INSTANTIATE_CONTROL(2)
ARENITE_INSTANTIATE_CONTROL(3)

}  // namespace arenite::dem
