#include "dem/loading/consolidation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/loading/gauges.hpp"

namespace arenite::dem {
namespace {

template <int dim>
EquilibrationSettings<dim> even_pressure(const ConsolidationSettings& settings) {
  EquilibrationSettings<dim> even{.tolerance = settings.tolerance,
                                  .step_limit = settings.step_limit};
  even.cell.stress.diagonal().setConstant(settings.pressure);
  even.cell.holds_stress.diagonal().setConstant(true);
  return even;
}

/// Takes friction from the grains near plane platens while it lives. A cut face is ragged, and with
/// friction it would crush into a loose layer that fails before the specimen does.
template <int dim>
class SlipperyEnds {
 public:
  SlipperyEnds(Specimen<dim>& specimen, bool on)
      : specimen_(specimen), materials_(static_cast<int>(specimen.materials.size())) {
    if (!on) return;
    for (int index = 0; index < materials_; ++index) {
      Material slippery = specimen.materials[index];
      slippery.friction = slippery.rolling_friction = 0;
      specimen.materials.push_back(slippery);
    }
    const double reach = 8 * specimen.largest_radius();
    const double low = end_level(specimen, 0) + reach;
    const double high = end_level(specimen, 1) - reach;
    for (Grain<dim>& grain : specimen.grains) {
      const double level = grain.position[dim - 1];
      if (level < low || level > high) grain.material += materials_;
    }
  }
  ~SlipperyEnds() {
    for (Grain<dim>& grain : specimen_.grains) grain.material %= materials_;
    specimen_.materials.resize(materials_);
  }
  SlipperyEnds(const SlipperyEnds&) = delete;
  SlipperyEnds& operator=(const SlipperyEnds&) = delete;

 private:
  Specimen<dim>& specimen_;
  int materials_;
};

}  // namespace

template <int dim>
Consolidation<dim>::Consolidation(const ConsolidationSettings& settings)
    : settings_(settings), periodic_(even_pressure<dim>(settings)) {
  if (!(settings.pressure > 0)) throw std::invalid_argument("the pressure must be positive");
}

template <int dim>
double Consolidation<dim>::stress_error(const Reading& reading) const {
  return std::max(std::abs(reading.axial_stress / settings_.pressure - 1),
                  std::abs(reading.lateral_stress / settings_.pressure - 1));
}

/// Sides and ends each stay close to the other's stress, so that the specimen is not sheared on
/// the way.
template <int dim>
Command Consolidation<dim>::command_for(const Specimen<dim>& specimen,
                                        const Apparatus<dim>& apparatus,
                                        double largest_rate) const {
  constexpr double lead = 1.2;
  const Reading& now = apparatus.reading();
  const double target = settings_.pressure;
  // Rigid grains answer a platen's speed with no stress, or with all their strength.
  if (specimen.is_rigid()) return {.lateral_stress = target, .axial_stress = target};
  const double lateral =
      std::clamp(target, now.axial_stress / lead, std::max(lead * now.axial_stress, 0.1 * target));
  const double axial = std::max(target, now.lateral_stress / lead);
  const double rate =
      (axial - now.axial_stress) / (4 * apparatus.modulus() * apparatus.timing().stride_time);
  const double before = specimen.membrane.exists() ? now.lateral_stress : lateral;
  return {std::clamp(rate, -largest_rate, largest_rate),
          std::clamp(lateral, before / 1.02, before * 1.02)};
}

template <int dim>
bool Consolidation<dim>::advance(Specimen<dim>& specimen) {
  if (specimen.platens.empty()) return periodic_.advance(specimen);
  // Each new membrane shifts a few forces, so the last one is left alone.
  constexpr int calm_remakes = 3;
  const double largest_rate = 0.003 / inertial_time(specimen, settings_.pressure);
  const SlipperyEnds<dim> ends(specimen, settings_.seat_platens && calm_legs_ < calm_remakes);
  Apparatus<dim> apparatus(specimen, *mover_, apparatus_,
                           {.stress = settings_.pressure, .to_rest = true},
                           calm_legs_ < calm_remakes);
  const Reading& now = apparatus.reading();
  const double tolerance = rest_tolerance(specimen, settings_.tolerance);
  const auto at_rest = [&] { return std::max(now.residual, stress_error(now)) < tolerance; };
  const bool began_at_pressure = stress_error(now) < 2 * tolerance;
  for (int stride = 0; stride < apparatus.timing().strides && !at_rest(); ++stride) {
    apparatus.stride(command_for(specimen, apparatus, largest_rate));
  }
  apparatus.finish();
  if (stress_error(now) < 0.02) ++calm_legs_;
  if (at_rest() && began_at_pressure && calm_legs_ > calm_remakes) {
    stop_platens(specimen);
    stop_free_grains(specimen);
    return true;
  }
  if (steps() < settings_.step_limit) return false;
  throw std::runtime_error(fmt::format(
      "not at rest after {} steps: the force residual is {:.2g} and the stress error {:.2g}, "
      "against a tolerance of {:.2g}. Raise step_limit or tolerance",
      steps(), now.residual, stress_error(now), tolerance));
}

template <int dim>
std::vector<double> Consolidation<dim>::to_numbers() const {
  const bool periodic = mover_->steps() == 0;
  std::vector<double> numbers = periodic ? periodic_.to_numbers() : mover_->to_numbers();
  numbers.insert(numbers.begin(), {periodic ? 1.0 : 0.0, calm_legs_});
  apparatus_.append_to(numbers);
  return numbers;
}

template <int dim>
void Consolidation<dim>::restore(std::vector<double> numbers) {
  apparatus_.take_from(numbers);
  calm_legs_ = numbers.at(1);
  const std::vector<double> rest(numbers.begin() + 2, numbers.end());
  if (numbers[0] != 0) {
    periodic_.restore(rest);
  } else {
    mover_->restore(rest);
  }
}

template class Consolidation<2>;
template class Consolidation<3>;

}  // namespace arenite::dem
