#include "dem/experiments/loading/mixed_control.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "dem/experiments/loading/gauges.hpp"
#include "dem/simulation/controls.hpp"

namespace arenite::dem {

template <int dim>
PathSteering<dim>::PathSteering(const std::vector<PathCondition<dim>>& conditions, int driver,
                                const Rows& rises) {
  Square rows = Square::Zero();
  Rows leads = Rows::Zero();
  const bool by_stress = driver >= 0 && conditions[driver].is_of_stress();
  int row = 0;
  for (const PathCondition<dim>& one : conditions) {
    rows.row(row) = one.weights().reshaped();
    holds_stress[row] = one.is_of_stress() && row != driver ? 1 : 0;
    // A stress that ramps along with the driving one is a fixed relation between the two.
    if (by_stress && holds_stress[row] > 0)
      rows.row(row) -= rises[row] * conditions[driver].weights().reshaped().transpose();
    leads[row] = row == driver || !one.is_of_stress() ? rises[row] : 0;
    ++row;
  }
  for (int j = 0; j < dim; ++j) {
    for (int i = j + 1; i < dim; ++i) rows(row++, i + dim * j) = 1;
  }
  inverse = Eigen::MatrixXd(rows).inverse();
  coupling = inverse * holds_stress.asDiagonal() * rows;
  direction = strain_for(leads);
  if (driver < 0) return;
  driver_gain = 1 / direction.cwiseAbs().maxCoeff();
  direction *= driver_gain;
}

template <int dim>
MixedControl<dim>::MixedControl(Simulation<dim>& simulation)
    : simulation_(simulation),
      specimen_(simulation.specimen()),
      is_periodic_(specimen_.platens.empty()),
      cell_(simulation, apparatus),
      first_sizes_(sizes()) {
  read();
}

template <int dim>
void MixedControl<dim>::keep(Kept& kept) {
  kept.add("first_sizes", first_sizes_).add("trim", trim_).add("side_stresses", side_stresses_);
  kept.add("stress", stress).add("strain", strain).add("volume", volume);
}

/// m along each axis; the widths of a round specimen are those of a square of its section.
template <int dim>
Vector<dim> MixedControl<dim>::sizes() const {
  const double height = height_of(specimen_);
  Vector<dim> sizes;
  if (specimen_.membrane.exists()) {
    const double measure = volume > 0 ? volume / specimen_.thickness() : measure_of(specimen_);
    sizes.setConstant(std::pow(measure / height, 1.0 / (dim - 1)));
  } else {
    const Section<dim> section = section_of(specimen_);
    sizes.template head<dim - 1>() = section.high - section.low;
  }
  sizes[dim - 1] = height;
  return sizes;
}

template <int dim>
void MixedControl<dim>::measure(const Tensor<dim>& measured) {
  stress = measured;
  if (is_periodic_) {
    strain = simulation_.state().strain;
    return;
  }
  strain.diagonal() = (first_sizes_.array() / sizes().array()).log();
  // A pressure that is applied is known exactly, and the contacts only follow it.
  for (int axis = 0; axis < dim - 1; ++axis) {
    const bool is_pressed = cell_.command.sides && (*cell_.command.sides)[axis].stress;
    if (specimen_.membrane.exists()) {
      stress(axis, axis) = specimen_.membrane.pressure;
    } else if (is_pressed && !specimen_.cell.periodic[axis]) {
      stress(axis, axis) = side_stresses_[axis];
    } else if (section_of(specimen_).round) {
      stress(axis, axis) = lateral_part<dim>(measured);
    }
  }
}

template <int dim>
void MixedControl<dim>::read() {
  volume = measure_of(specimen_) * specimen_.thickness();
  const Network<dim> network = find_network(specimen_);
  modulus = affine_axial_modulus(network, volume);
  cell_.command = {};
  measure(virial_between_ends(specimen_, network) / volume);
  side_stresses_ = {stress(0, 0), stress(dim - 2, dim - 2)};
  apparatus.pump_pressure = stress(0, 0);
  forget_lag();
}

template <int dim>
std::vector<Control> MixedControl<dim>::controls() {
  if (!is_periodic_) {
    const auto follow = [this] {
      volume = cell_.reading().volume;
      measure(cell_.stress());
    };
    return {{.follow = follow}, cell_.control(), {.begin_leg = [this](Pace&) {
              modulus = cell_.modulus();
            }}};
  }
  const auto begin_leg = [this](Pace& pace) {
    modulus = std::max(affine_axial_modulus(find_network(specimen_), volume), 30 * pace.stress);
  };
  const auto follow = [this, thickness = specimen_.thickness()] {
    volume = specimen_.cell.measure() * thickness;
    measure(simulation_.sample().stress);
  };
  return {{.begin_leg = begin_leg,
           .act = [this] { simulation_.drive_cell(periodic_); },
           .follow = follow}};
}

/// The cell is corrected at each step, but platens only once the last change has been felt.
template <int dim>
double MixedControl<dim>::delay() const {
  const double stride = simulation_.stride_time();
  return is_periodic_ ? stride : std::max(4 * stride, 2 * sound_time());
}

template <int dim>
void MixedControl<dim>::steer(const std::vector<PathCondition<dim>>& conditions,
                              const PathSteering<dim>& steering, const Rows& errors, double speed,
                              double largest_rate) {
  const double stride = simulation_.stride_time();
  const Rows stress_errors = errors.cwiseProduct(steering.holds_stress);
  const Tensor<dim> driven =
      speed * steering.direction + steering.strain_for(errors - stress_errors) / stride;
  const double delay = this->delay();
  const double most = modulus * std::abs(speed) * 3 * delay;
  if (!(is_periodic_ && specimen_.is_rigid()))
    trim_ = (trim_ + 0.2 * stride / delay * stress_errors).cwiseMin(most).cwiseMax(-most);
  const Tensor<dim> wanted = steering.strain_for(stress_errors + trim_);
  if (!is_periodic_) {
    const double rate = wanted.cwiseAbs().maxCoeff() / (modulus * delay);
    const Tensor<dim> correction = wanted / (modulus * delay) / std::max(rate / largest_rate, 1.0);
    const bool by_stress = std::ranges::count_if(conditions, &PathCondition<dim>::is_of_stress) >
                           steering.holds_stress.sum();
    return steer_platens(conditions, driven, correction, by_stress);
  }
  periodic_ = {driven, stress + wanted};
  periodic_.largest_rate = largest_rate;
  periodic_.holds_stress =
      (steering.coupling.cwiseAbs().rowwise().sum().array() > 1e-9).reshaped(dim, dim);
  periodic_.coupling = steering.coupling;
  periodic_.follows_flow = simulation_.is_quasi_static();
}

/// A side whose strain is in no condition is pressed, and the rate that it would have had becomes
/// the rise of its pressure.
template <int dim>
void MixedControl<dim>::steer_platens(const std::vector<PathCondition<dim>>& conditions,
                                      const Tensor<dim>& driven, const Tensor<dim>& correction,
                                      bool by_stress) {
  const double stride = simulation_.stride_time();
  const bool is_round = path_freedom(specimen_) == PathFreedom::round;
  const Tensor<dim> rate = driven + correction;
  // A pressure acts at once, so it need wait for the platens only if they are corrected too.
  const double haste = std::abs(correction(dim - 1, dim - 1)) > 1e-9 * correction.norm()
                           ? 1
                           : 0.7 * delay() / stride;
  std::array<SideCommand, 2> sides;
  for (int axis = 0; axis < dim - 1; ++axis) {
    const bool is_strained = std::ranges::any_of(conditions, [&](const PathCondition<dim>& one) {
      const Tensor<dim>& weights = one.weights();
      return !one.is_of_stress() &&
             (is_round ? lateral_part<dim>(weights) : weights(axis, axis)) != 0;
    });
    double& pressure = side_stresses_[axis];
    pressure +=
        modulus * stride * (haste * correction(axis, axis) + (by_stress ? driven(axis, axis) : 0));
    pressure = is_strained ? stress(axis, axis) : std::max(pressure, 1e-9 * modulus);
    sides[axis] = {is_strained ? std::nullopt : std::optional(pressure), rate(axis, axis)};
  }
  cell_.command = {rate(dim - 1, dim - 1), side_stresses_[0]};
  cell_.command.sides = sides;
  if (sides[0].stress) {
    apparatus.pump_pressure = side_stresses_[0];
  } else {
    cell_.command.volume = volume * std::exp(-rate.trace() * stride);
  }
}

template struct PathSteering<2>;
template struct PathSteering<3>;
template class MixedControl<2>;
template class MixedControl<3>;

}  // namespace arenite::dem
