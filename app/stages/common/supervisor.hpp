#pragma once

#include "app/runner/stage.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::app {

/// Gives a stage's simulations its checkpoints and its progress line.
class StageSupervisor : public dem::Supervisor {
 public:
  template <int dim>
  explicit StageSupervisor(Context<dim>& context)
      : Supervisor{dem::NamedState(context.resumed() ? *context.resumed() : SavedState())} {
    between_legs = [this, &context](double share, std::string_view text) {
      context.offer_checkpoint([this] { return state.save(); });
      context.progress(share, text);
    };
  }

  /// Keeps a value of the stage itself in all its checkpoints.
  template <class Value>
  StageSupervisor& keep(std::string_view name, Value& value) {
    kept_.add(name, value);
    return *this;
  }

 private:
  dem::Kept kept_{&state, "stage"};
};

template <int dim>
void write_frame(Context<dim>& context, const dem::Simulation<dim>& simulation) {
  simulation.current_specimen();
  context.write_frame();
}

/// Writes a frame for ParaView each time that `measure` passes a multiple of the interval, if there
/// is one.
template <int dim>
dem::Observer frames_every(Context<dim>& context, const dem::Simulation<dim>& simulation,
                           std::optional<double> interval, const std::function<double()>& measure) {
  if (!interval) return {};
  if (!simulation.is_resumed()) context.write_frame();
  const auto passed = [=] { return std::floor(measure() / *interval + 1e-6); };
  const auto last = std::make_shared<double>();
  const auto look = [&, passed, last] {
    if (const double now = passed(); now > std::exchange(*last, now))
      write_frame(context, simulation);
  };
  return {.begin_leg = [=] { *last = passed(); }, .observe = look, .end_leg = look};
}

}  // namespace arenite::app
