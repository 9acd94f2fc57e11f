#include "dem/container/pressing.hpp"

#include <fmt/format.h>

#include "dem/contact/friction_share.hpp"
#include "dem/container/container.hpp"
#include "dem/packing/equilibration.hpp"
#include "dem/walls/pressed_area.hpp"

namespace arenite::dem {
namespace {

/// The residual at which the load or the friction may change.
constexpr double near_rest = 0.02;

}  // namespace

template <int dim>
double lid_area(const Specimen<dim>& specimen) {
  const Wall<dim>& lid = specimen.walls[specimen.platens[1].wall];
  if (lid.shape != WallShape::plane && !is_split(specimen)) return pressed_area(specimen, lid);
  return section_of(specimen).measure() * specimen.thickness();
}

template <int dim>
bool Pressing<dim>::compacts() const {
  return settings_.void_ratio && this->state_.reached == settings_.stresses.size() &&
         this->state_.compacted == 0;
}

template <int dim>
double Pressing<dim>::target() const {
  return settings_
      .stresses[std::min<std::size_t>(this->state_.reached, settings_.stresses.size() - 1)];
}

/// A lid that bears a load starts from it.
template <int dim>
void Pressing<dim>::start(const Specimen<dim>& specimen) {
  const double borne =
      wall_forces_of(specimen,
                     this->mover_->network(specimen).wall_contacts)[specimen.platens[1].wall]
          .push /
      lid_area(specimen);
  this->state_.stress = borne > 1e-6 * target() ? borne : target();
  this->state_.friction_share = settings_.friction_share;
}

template <int dim>
double Pressing<dim>::run_leg(Specimen<dim>& specimen, double tolerance) {
  constexpr double increment = 1.07;
  PressingState& state = this->state_;
  const FrictionShare<dim> friction(specimen, state.compacted != 0 ? 1 : state.friction_share);
  const std::size_t number = specimen.platens[1].wall;
  Wall<dim>& lid = specimen.walls[number];
  const double area = lid_area(specimen);
  const double last = std::clamp(target(), state.stress / 3, 3 * state.stress);
  // In a bed of this height, the void ratio is the one that is sought.
  const double lowest = compacts() ? (1 + *settings_.void_ratio) * specimen.solid_measure() /
                                         section_of(specimen).measure()
                                   : 0;
  lid.stress = 0;
  lid.control = WallControl::force;
  lid.force = state.stress * area;
  const RestGauge<dim> gauge(specimen);
  double residual = HUGE_VAL;
  const int strides =
      this->mover_->begin_leg(specimen, {.stress = std::max(state.stress, last), .to_rest = true})
          .strides;
  for (int stride = 0; stride < strides && bed_height(specimen) > lowest; ++stride) {
    const Sample<dim>& sample = this->mover_->stride();
    residual =
        std::max(gauge.residual(sample), std::abs(sample.wall_pushes[number] / lid.force - 1));
    if (state.stress == target() ? residual < tolerance : residual < near_rest) {
      if (observe_) observe_(state.stress);
      if (state.stress == last) break;
      state.stress = std::clamp(last, state.stress / increment, state.stress * increment);
      lid.force = state.stress * area;
      residual = HUGE_VAL;
    }
  }
  this->mover_->end_leg();
  fit_cell_to_bed(specimen);
  return residual;
}

template <int dim>
void Pressing<dim>::compact(Specimen<dim>& specimen) {
  PressingState& state = this->state_;
  const double tolerance = std::max(settings_.rest.tolerance, state.friction_share > 0 ? 0.003 : 0);
  const double residual = run_leg(specimen, tolerance);
  if (void_ratio(specimen) <= *settings_.void_ratio + 1e-12) {
    state.compacted = 1;
    stop_free_grains(specimen);
  } else if (!(residual < tolerance)) {
    settings_.rest.check_steps(this->steps(), residual);
  } else if (state.friction_share > 0) {
    state.friction_share = state.friction_share < 0.005 ? 0 : 0.8 * state.friction_share;
  } else {
    throw std::runtime_error(fmt::format(
        "a void ratio of {:.4g} is out of reach: without any friction the grains rest at {:.4g}. "
        "Tapping or a preload may pack them closer",
        *settings_.void_ratio, void_ratio(specimen)));
  }
}

template <int dim>
bool Pressing<dim>::advance(Specimen<dim>& specimen) {
  PressingState& state = this->state_;
  settings_.rest.tolerance = rest_tolerance(specimen, settings_.rest.tolerance);
  if (state.stress == 0) start(specimen);
  if (compacts()) {
    compact(specimen);
    return false;
  }
  const auto count = static_cast<double>(settings_.stresses.size());
  const bool is_last = state.reached >= (settings_.void_ratio ? count : count - 1);
  const double tolerance = std::max(settings_.rest.tolerance, is_last ? 0 : 0.003);
  const double residual = run_leg(specimen, tolerance);
  if (state.stress != target() || !(residual < tolerance)) {
    settings_.rest.check_steps(this->steps(), residual);
    return false;
  }
  state.reached = std::min(state.reached + 1, count);
  if (!is_last) return false;
  stop_free_grains(specimen);
  specimen.walls[specimen.platens[1].wall].advance = 0;
  return true;
}

template double lid_area(const Specimen<2>&);
template double lid_area(const Specimen<3>&);
template class Pressing<2>;
template class Pressing<3>;

}  // namespace arenite::dem
