#include "coupling/moduli/strain_step.hpp"

#include <numbers>
#include <stdexcept>

#include "dem/step/stepper.hpp"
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
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(
      specimen, state, {.time_step = time_step, .cell = {strain / time_step}, .minimise = true});
  stepper.advance(1);
  stepper.store();
}

/// The mode's own stress over its strain, until that stops changing.
template <int dim>
std::vector<double> relax_mode(dem::Specimen<dim> specimen, const dem::Drive<dim>& drive,
                               const dem::Tensor<dim>& mode, double strain) {
  const dem::Tensor<dim> start = dem::mean_stress(dem::find_network(specimen), specimen.volume());
  strain_at_once<dim>(strain * mode, 1e-3 * drive.time_step, specimen);
  dem::StepperState<dim> state;
  dem::Stepper<dim> stepper(specimen, state, drive);
  constexpr std::size_t doubling = 8;  // points over which the time more than doubles
  std::vector<double> moduli;
  for (std::int64_t step = 0; step < 10000000; step = sampled_step(moduli.size() - 1)) {
    const dem::Tensor<dim> stress = stepper.advance(sampled_step(moduli.size()) - step).stress;
    moduli.push_back((stress - start).cwiseProduct(mode).sum() / strain);
    if (moduli.size() <= doubling || step * drive.time_step * drive.drag < 4) continue;
    const auto [low, high] = std::minmax_element(moduli.end() - doubling, moduli.end());
    if (*high - *low < 1e-3 * std::abs(*high) + 1e-5 * moduli.front()) return moduli;
  }
  throw std::runtime_error(
      "the stress did not settle after the strain step: relax the packing to a smaller tolerance "
      "first");
}

}  // namespace

template <int dim>
RelaxationCurve relax_after_strain_step(const dem::Specimen<dim>& specimen, double strain,
                                        const continuum::IsotropicModuli<dim>& expected,
                                        const std::function<void(double)>& report) {
  dem::Drive<dim> drive;
  drive.time_step = dem::safe_time_step(specimen, {.strain = strain});
  const double shear_speed = wave_speeds(expected, specimen.bulk_density()).shear;
  drive.drag = 4 * std::numbers::pi * shear_speed / specimen.cell.widths().maxCoeff();

  const std::vector<dem::Tensor<dim>> modes = strain_modes<dim>();
  std::vector<std::vector<double>> curves;
  std::size_t length = 0;
  for (const dem::Tensor<dim>& mode : modes) {
    curves.push_back(relax_mode(specimen, drive, mode, strain));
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
    curve.time.push_back(static_cast<double>(sampled_step(k)) * drive.time_step);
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
