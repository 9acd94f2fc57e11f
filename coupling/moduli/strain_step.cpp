#include "coupling/moduli/strain_step.hpp"

#include <numbers>
#include <stdexcept>

#include "dem/simulation/controls.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::coupling {
namespace {

/// Orthogonal strains of norm one: the change of volume first, then every shear.
template <int dim>
std::vector<dem::Tensor<dim>> strain_modes() {
  std::vector<dem::Tensor<dim>> modes = {dem::Tensor<dim>::Identity()};
  for (int j = 1; j < dim; ++j) {
    dem::Tensor<dim>& stretch = modes.emplace_back(dem::Tensor<dim>::Zero());
    stretch.diagonal().head(j).setOnes();
    stretch(j, j) = -j;
    for (int i = 0; i < j; ++i) {
      dem::Tensor<dim>& shear = modes.emplace_back(dem::Tensor<dim>::Zero());
      shear(i, j) = shear(j, i) = 1;
    }
  }
  for (dem::Tensor<dim>& mode : modes) mode.normalize();
  return modes;
}

/// The step at which the k-th point of a curve is taken: evenly spaced on a log axis.
std::int64_t sampled_step(std::size_t k) {
  return static_cast<std::int64_t>(k) + std::llround(std::pow(1.1, k));
}

/// One step that is too short for any grain to answer. Minimising leaves out the dashpots, which
/// would kick the grains however short it is.
template <int dim>
void strain_at_once(const dem::Tensor<dim>& strain, double time_step,
                    dem::Specimen<dim>& specimen) {
  dem::Simulation<dim> simulation(specimen);
  const dem::CellControl<dim> cell{strain / time_step};
  simulation.run({.pace = {.to_rest = true, .time_step = time_step, .leg_steps = 1},
                  .controls = {dem::cell_control(simulation, cell)},
                  .stops = {dem::after_one_leg()}});
}

/// The mode's own stress over its strain, until that stops changing.
template <int dim>
std::vector<double> relax_mode(dem::Specimen<dim> specimen, double time_step, double drag,
                               const dem::Tensor<dim>& mode, double strain) {
  const dem::Tensor<dim> start = dem::mean_stress(dem::find_network(specimen), specimen.volume());
  strain_at_once<dim>(strain * mode, 1e-3 * time_step, specimen);
  dem::Simulation<dim> simulation(specimen);
  std::vector<double> moduli;
  const auto to_next_point = [&] {
    simulation.set_stride(sampled_step(moduli.size()) - simulation.steps_in_leg());
  };
  const auto has_settled = [&] {
    constexpr std::size_t doubling = 8;  // points over which the time more than doubles
    moduli.push_back((simulation.sample().stress - start).cwiseProduct(mode).sum() / strain);
    if (moduli.size() <= doubling || sampled_step(moduli.size() - 2) * time_step * drag < 4)
      return false;
    const auto [low, high] = std::minmax_element(moduli.end() - doubling, moduli.end());
    return *high - *low < 1e-3 * std::abs(*high) + 1e-5 * moduli.front();
  };
  const auto give_up = []() -> bool {
    throw std::runtime_error(
        "the stress did not settle after the strain step: relax the packing to a smaller "
        "tolerance first");
  };
  simulation.run({.pace = {.drag = drag,
                           .time_step = time_step,
                           .leg_steps = 10000000,
                           .tracks_rotation = false,
                           .keeps_budget = false},
                  .controls = {{.act = to_next_point}},
                  .stops = {{.after_stride = has_settled, .after_leg = give_up}}});
  return moduli;
}

}  // namespace

template <int dim>
RelaxationCurve relax_after_strain_step(const dem::Specimen<dim>& specimen, double strain,
                                        const continuum::IsotropicModuli<dim>& expected,
                                        const std::function<void(double)>& report) {
  const double time_step = dem::safe_time_step(specimen, {.strain = strain});
  const double shear_speed = wave_speeds(expected, specimen.bulk_density()).shear;
  const double drag = 4 * std::numbers::pi * shear_speed / specimen.cell.widths().maxCoeff();

  const std::vector<dem::Tensor<dim>> modes = strain_modes<dim>();
  std::vector<std::vector<double>> curves;
  std::size_t length = 0;
  for (const dem::Tensor<dim>& mode : modes) {
    curves.push_back(relax_mode(specimen, time_step, drag, mode, strain));
    length = std::max(length, curves.back().size());
    if (report) report(static_cast<double>(curves.size()) / static_cast<double>(modes.size()));
  }
  RelaxationCurve curve;
  for (std::size_t k = 0; k < length; ++k) {
    const auto at = [&](std::size_t mode) {
      return curves[mode][std::min(k, curves[mode].size() - 1)];
    };
    double shear = 0;
    for (std::size_t mode = 1; mode < modes.size(); ++mode) shear += at(mode);
    curve.time.push_back(static_cast<double>(sampled_step(k)) * time_step);
    curve.bulk.push_back(at(0) / dim);
    curve.shear.push_back(shear / (2 * static_cast<double>(modes.size() - 1)));
  }
  return curve;
}

template RelaxationCurve relax_after_strain_step(const dem::Specimen<2>&, double,
                                                 const continuum::IsotropicModuli<2>&,
                                                 const std::function<void(double)>&);
template RelaxationCurve relax_after_strain_step(const dem::Specimen<3>&, double,
                                                 const continuum::IsotropicModuli<3>&,
                                                 const std::function<void(double)>&);

}  // namespace arenite::coupling
