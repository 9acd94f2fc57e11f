#include "coupling/multiscale/point_packing.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <stdexcept>

#include "continuum/numerics/numbers.hpp"
#include "continuum/numerics/require.hpp"
#include "coupling/moduli/elastic_moduli.hpp"
#include "dem/experiments/cement/cementing.hpp"
#include "dem/experiments/packing/equilibration.hpp"
#include "dem/parallel/jobs.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/specimen/editing.hpp"
#include "dem/specimen/numbers.hpp"

namespace arenite::coupling {
namespace {

/// The order is a stored format.
template <class Packing, class Visit>
void visit_packing_numbers(Packing& packing, const Visit& visit) {
  visit(packing.frame, packing.deformation, packing.frame_rotation, packing.own_stress,
        packing.own_moduli, packing.moduli_age, packing.time_step, packing.safe_strain,
        packing.coordination, packing.steps);
}

/// A packing that has come apart keeps a tenth of its last stiffness each time, so that the body's
/// matrix stays regular, and a few sliding contacts cannot call for a wild correction.
template <int dim>
void renew_packing_moduli(PointPacking<dim>& packing) {
  const bool is_first = packing.own_moduli.isZero(0);
  const continuum::VoigtMatrix<dim> found =
      (is_first ? spring_moduli(packing.specimen) : rough_spring_moduli(packing.specimen)).voigt;
  const double kept = is_first ? 0 : 0.1;
  packing.own_moduli = (1 - kept) * (found + found.transpose()) / 2 + kept * packing.own_moduli;
  packing.moduli_age = 0;
}

/// Sets `safe_strain` by how far the moduli were from foretelling this change of the stress.
template <int dim>
void judge_moduli(PointPacking<dim>& packing, const dem::Tensor<dim>& strain,
                  const dem::Tensor<dim>& change, const PackingPace& pace) {
  continuum::Voigt<dim> miss = packing.own_moduli * continuum::voigt_strain<dim>(strain);
  for (int row = 0; row < miss.size(); ++row) {
    const auto [i, j] = continuum::voigt_axes<dim>(row);
    miss[row] -= change(i, j);
  }
  const double size = (strain + strain.transpose()).norm() / 2;
  packing.safe_strain =
      size * packing.stress_size(pace) / std::max(miss.norm(), 1e-9 * pace.least_stress);
}

/// `strain` is a true strain on the packing's own axes, entry by entry as the cell's rate. FIRE
/// drives the grains throughout, so they follow the cell closely and nothing rings afterwards.
template <int dim>
void drive_packing(PointPacking<dim>& packing, const dem::Tensor<dim>& strain,
                   const dem::CellControl<dim>& held, const PackingPace& pace) {
  constexpr double strain_per_moduli = 0.03;
  constexpr double damage_per_moduli = 0.1;
  dem::Specimen<dim>& specimen = packing.specimen;
  const double size = strain.cwiseAbs().maxCoeff();
  const double stress = std::max(packing.stress_size(pace), held.stress.maxCoeff());
  const double rate = pace.inertial_number / dem::inertial_time(specimen, stress);
  const auto bonds = static_cast<double>(specimen.bonds.size());

  dem::Simulation<dim> simulation(specimen);
  simulation.state().skin = std::min(0.04 + 12 * size, 0.25);
  dem::CellControl<dim> cell = held;
  cell.largest_rate = 3 * rate;
  std::int64_t loading_steps = 0;
  const auto strain_then_rest = [&] {
    packing.time_step = simulation.time_step();
    loading_steps = std::llround(std::ceil(size / (rate * packing.time_step)));
    const bool loads = simulation.steps_in_leg() < loading_steps;
    simulation.set_stride(loads ? loading_steps : 10);
    cell.strain_rate.setZero();
    if (loads) cell.strain_rate = strain / (loading_steps * packing.time_step);
  };
  const auto rests = [&] {
    const std::int64_t steps = simulation.steps_in_leg() - loading_steps;
    if (steps > 0 && dem::is_at_rest(simulation, pace.rest_tolerance)) return true;
    if (steps < pace.step_limit) return false;
    throw std::runtime_error(fmt::format(
        "it is not at rest after {} steps: raise step_limit or rest_tolerance", pace.step_limit));
  };
  const double area = std::pow(specimen.mean_diameter(), dim - 1) * specimen.thickness();
  // The body feels a miss of the held stresses directly, so these must be three times closer.
  const double stress_scale = std::max(held.stress.maxCoeff(), pace.least_stress) / 3;
  simulation.run(
      {.pace = {.stress = stress,
                .to_rest = true,
                .least_force = pace.least_stress * area,
                .leg_steps = dem::one_leg,
                .tracks_rotation = true},
       .controls = {{.act = strain_then_rest}, dem::cell_control(simulation, cell, stress_scale)},
       .stops = {{.after_stride = rests}}});
  const dem::Sample<dim>& rest = simulation.sample();
  const dem::StepperState<dim>& state = simulation.state();
  dem::stop_free_grains(specimen);
  specimen.breaks.clear();

  const dem::Tensor<dim> before =
      std::exchange(packing.own_stress, (rest.stress + rest.stress.transpose()) / 2);
  judge_moduli<dim>(packing, state.strain, packing.own_stress - before, pace);
  packing.coordination = 2 * rest.contacts / static_cast<double>(specimen.grains.size());
  packing.steps = state.steps;
  // Hertzian contacts stiffen with the stress.
  packing.moduli_age +=
      size / strain_per_moduli + state.broken_bonds / std::max(bonds, 100.0) / damage_per_moduli;
  packing.moduli_age += std::max(std::log(packing.stress_size(pace) / stress), 0.0) / 2;
}

template <int dim>
dem::CellControl<dim> all_round_pressure(double pressure) {
  dem::CellControl<dim> control;
  control.stress = pressure * dem::Tensor<dim>::Identity();
  control.holds_stress.template triangularView<Eigen::Upper>().setConstant(true);
  return control;
}

/// By its series, for a matrix near the identity.
template <int dim>
dem::Tensor<dim> logarithm_of(const dem::Tensor<dim>& matrix) {
  const dem::Tensor<dim> change = dem::Tensor<dim>::Identity() - matrix;
  if (!(change.norm() < 0.4)) throw std::runtime_error("one step strains it by over 40 %");
  dem::Tensor<dim> sum = dem::Tensor<dim>::Zero();
  dem::Tensor<dim> power = change;
  for (int order = 1; order <= 30; ++order, power *= change) sum -= power / order;
  return sum;
}

/// The rotation of a QR decomposition, by Gram and Schmidt.
template <int dim>
dem::Tensor<dim> orthonormal_columns(dem::Tensor<dim> matrix) {
  for (int j = 0; j < dim; ++j) {
    for (int i = 0; i < j; ++i) matrix.col(j) -= matrix.col(j).dot(matrix.col(i)) * matrix.col(i);
    matrix.col(j).normalize();
  }
  return matrix;
}

template <int dim>
continuum::VoigtMatrix<dim> turned_moduli(const dem::Tensor<dim>& turn,
                                          const continuum::VoigtMatrix<dim>& moduli) {
  continuum::VoigtMatrix<dim> strains_before;
  for (int component = 0; component < strains_before.cols(); ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    strains_before.col(component) =
        continuum::voigt_strain<dim>(turn.row(i).transpose() * turn.row(j));
  }
  return strains_before.transpose() * moduli * strains_before;
}

/// For a specimen at rest.
template <int dim>
void turn_packed_grains(const dem::Tensor<dim>& turn, dem::Specimen<dim>& specimen) {
  const auto turn_spin = [&](dem::Spin<dim>& spin) {
    if constexpr (dim == 3) spin = turn * spin;
  };
  const auto turn_loads = [&](auto& pairs) {
    for (auto& pair : pairs) {
      pair.tangential_force = turn * pair.tangential_force;
      turn_spin(pair.rolling_moment);
    }
  };
  specimen.cell.origin = turn * specimen.cell.origin;
  specimen.cell.edges = turn * specimen.cell.edges;
  for (dem::Grain<dim>& grain : specimen.grains) {
    grain.position = turn * grain.position;
    turn_spin(grain.rotation);
  }
  turn_loads(specimen.contacts);
  turn_loads(specimen.bonds);
}

/// The step shortens later edges by earlier ones alone, so shear along another direction would draw
/// the cell out until it is too thin. This does the reverse, which takes new own axes.
template <int dim>
void shorten_packing_edges(PointPacking<dim>& packing) {
  dem::Tensor<dim> edges = packing.specimen.cell.edges;
  for (int later = 1; later < dim; ++later) {
    for (int edge = 0; edge < later; ++edge) {
      const double tilt = edges.col(edge).dot(edges.col(later)) / edges.col(later).squaredNorm();
      if (std::abs(tilt) > 0.6) edges.col(edge) -= std::round(tilt) * edges.col(later);
    }
  }
  if (edges == packing.specimen.cell.edges) return;
  const dem::Tensor<dim> turn = orthonormal_columns<dim>(edges).transpose();
  turn_packed_grains(turn, packing.specimen);
  packing.specimen.cell.edges = (turn * edges).template triangularView<Eigen::Upper>();
  packing.frame *= turn.transpose();
  packing.own_stress = turn * packing.own_stress * turn.transpose();
  packing.own_moduli = turned_moduli<dim>(turn, packing.own_moduli);
}

/// Keeps what went wrong in the packing, so that the body can cut its step.
template <int dim, class Advance>
void note_failure(PointPacking<dim>& packing, const Advance& advance) {
  try {
    advance();
  } catch (const std::runtime_error& error) {
    packing.failure = error.what();
  } catch (const std::invalid_argument& error) {
    packing.failure = error.what();
  }
}

}  // namespace

template <int dim>
continuum::VoigtMatrix<dim> PointPacking<dim>::moduli() const {
  return turned_moduli<dim>(frame, own_moduli);
}

template <int dim>
double PointPacking<dim>::stress_size(const PackingPace& pace) const {
  return std::max(own_stress.norm() / std::sqrt(dim), pace.least_stress);
}

template <int dim>
double PointPacking<dim>::whole_bonds() const {
  return std::ranges::count_if(specimen.bonds,
                               [&](const auto& bond) { return dem::is_breakable(bond, specimen); });
}

template <int dim>
dem::Spin<dim> PointPacking<dim>::rotation() const {
  dem::Spin<dim> mean = dem::Spin<dim>::Zero();
  for (const dem::Grain<dim>& grain : specimen.grains) mean += grain.rotation;
  mean /= static_cast<double>(specimen.grains.size());
  if constexpr (dim == 3) mean = frame * mean;
  return mean + frame_rotation;
}

template <int dim>
dem::Specimen<dim> PointPacking<dim>::on_body_axes() const {
  dem::Specimen<dim> turned = specimen;
  dem::wrap_grains(turned);
  turn_packed_grains(frame, turned);
  for (dem::Grain<dim>& grain : turned.grains) grain.rotation += frame_rotation;
  return turned;
}

template <int dim>
void PointPacking<dim>::append_to(std::vector<double>& numbers) const {
  visit_packing_numbers(
      *this, [&](const auto&... values) { continuum::append_numbers(numbers, values...); });
  dem::append_text(numbers, failure);
  dem::append_specimen(numbers, specimen);
}

template <int dim>
PointPacking<dim> PointPacking<dim>::take_from(std::span<const double>& numbers) {
  PointPacking packing;
  visit_packing_numbers(packing,
                        [&](auto&... values) { continuum::take_numbers(numbers, values...); });
  packing.failure = dem::take_text(numbers);
  packing.specimen = dem::take_specimen<dim>(numbers);
  return packing;
}

template <int dim>
PointPacking<dim> prepare_packing(const dem::Specimen<dim>& specimen,
                                  std::optional<double> pressure, PackingPace& pace) {
  continuum::require(specimen.cell.fully_periodic() && specimen.walls.empty() &&
                         std::ranges::none_of(specimen.grains, &dem::Grain<dim>::fixed),
                     "needs a packing that is periodic along every axis, without walls or fixed "
                     "grains: use one straight from a stage of kind \"pack\"");
  PointPacking<dim> packing{specimen};
  packing.specimen.gravity.setZero();
  dem::stop_free_grains(packing.specimen);
  packing.own_stress = dem::mean_stress(dem::find_network(specimen), specimen.volume());
  const double present = packing.own_stress.trace() / dim;
  const double cohesion =
      specimen.bonds.empty() ? 0 : 1e-4 * spring_moduli(specimen).voigt(dim - 1, dim - 1);
  pace.least_stress = std::max(0.2 * pressure.value_or(present), cohesion);
  continuum::require(pace.least_stress > 0 && (present > 0 || cohesion > 0),
                     "needs a packing under a pressure, or a cemented one");

  PackingPace patient = pace;
  patient.step_limit *= 100;
  patient.rest_tolerance /= 10;
  drive_packing<dim>(packing, dem::Tensor<dim>::Zero(),
                     pressure ? all_round_pressure<dim>(*pressure) : dem::CellControl<dim>{},
                     patient);
  for (dem::Grain<dim>& grain : packing.specimen.grains) grain.rotation.setZero();
  renew_packing_moduli(packing);
  if (!(packing.own_moduli.determinant() > 0)) {
    throw std::runtime_error("the packing has no stiffness: `relax` it under a pressure first");
  }
  return packing;
}

template <int dim>
void deform_packing(PointPacking<dim>& packing, const dem::Tensor<dim>& deformation,
                    const PackingPace& pace) {
  const dem::Tensor<dim> carried = deformation * packing.deformation.inverse() * packing.frame;
  const dem::Tensor<dim> frame = orthonormal_columns<dim>(carried);
  const dem::Tensor<dim> stretch =
      (frame.transpose() * carried).template triangularView<Eigen::Upper>();
  for (int axis = 0; axis < dim; ++axis) {
    packing.frame_rotation += dem::moment_of<dim>(packing.frame.col(axis), frame.col(axis)) / 2;
  }
  packing.frame = frame;
  packing.deformation = deformation;
  note_failure(packing, [&] {
    drive_packing<dim>(packing, -logarithm_of<dim>(stretch), {}, pace);
    shorten_packing_edges(packing);
    if (packing.moduli_age >= 1) renew_packing_moduli(packing);
  });
}

template <int dim>
void compress_packing(PointPacking<dim>& packing, double strain, double pressure,
                      const PackingPace& pace) {
  dem::CellControl<dim> held = all_round_pressure<dim>(pressure);
  held.holds_stress(dim - 1, dim - 1) = false;
  dem::Tensor<dim> strains = dem::Tensor<dim>::Zero();
  strains(dim - 1, dim - 1) = strain;
  note_failure(packing, [&] { drive_packing<dim>(packing, strains, held, pace); });
}

#define ARENITE_INSTANTIATE_POINT_PACKING(dim)                                                   \
  template struct PointPacking<dim>;                                                             \
  template PointPacking<dim> prepare_packing(const dem::Specimen<dim>&, std::optional<double>,   \
                                             PackingPace&);                                      \
  template void deform_packing(PointPacking<dim>&, const dem::Tensor<dim>&, const PackingPace&); \
  template void compress_packing(PointPacking<dim>&, double, double, const PackingPace&);
ARENITE_INSTANTIATE_POINT_PACKING(2)
ARENITE_INSTANTIATE_POINT_PACKING(3)

}  // namespace arenite::coupling
