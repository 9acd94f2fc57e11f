#include "app/stages/common/resting.hpp"

#include <fmt/format.h>

#include "app/stages/common/supervisor.hpp"
#include "postproc/pictures/pictures.hpp"

namespace arenite::app {

template <int dim>
void Resting<dim>::declare(Keys& keys) {
  keys.add("pressure", pressure_, "Held along each axis; the cell's tilt stays.")
      .unit("Pa")
      .positive();
  keys.add("stress", stress_,
           "In place of a pressure: " + component_order +
               " A free entry keeps the cell's length or tilt.")
      .unit("Pa");
  keys.add("friction", friction_, "Whether friction and rolling friction act in this stage.");
  keys.add("friction_below", friction_below_,
           "In a stage without friction, the residual below which it acts after all. That ends the "
           "slow creep of a large packing. 0 keeps it off.")
      .between(0, 0.1)
      .by_default("0 up to 20,000 grains, and 0.01 beyond");
  keys.add("inertial_number", settings_.inertial_number,
           "The largest strain rate on the way to the stresses, times d √(ρ/p).")
      .positive()
      .at_most(0.1);
  keys.add("tolerance", settings_.tolerance,
           "Of the unbalanced forces over the mean contact force, and of the stresses.")
      .between(1e-11, 0.1);
  keys.add("step_limit", settings_.step_limit, "The run fails if rest takes more steps.")
      .at_least(1);
}

template <int dim>
void Resting<dim>::check(const Keys& keys, Plan& plan) {
  keys.at_most_one_of({"pressure", "stress"});
  settings_.cell =
      read_cell_control<dim>(keys, {}, pressure_ ? Components(dim, pressure_) : stress_);
  check_cell_control(keys, settings_.cell, plan.keep_specimen());
  if (friction_ && friction_below_) keys.fail("friction_below", "needs friction = false");
  settings_.frictionless = !friction_;
  plan.memory = plain_stepping_memory(dim, plan);
}

template <int dim>
void Resting<dim>::run(Context<dim>& context) const {
  dem::Specimen<dim>& specimen = context.specimen();
  check_cell_control(context.keys(), settings_.cell, specimen.cell);
  dem::EquilibrationSettings<dim> settings = settings_;
  if (std::ranges::any_of(specimen.materials, [](const auto& one) { return one.friction > 0; })) {
    settings.friction_below = friction_below_.value_or(
        dem::usual_friction_below(static_cast<double>(specimen.grains.size())));
  }
  StageSupervisor supervisor(context);
  dem::Simulation<dim> simulation(specimen, &supervisor, "settling");
  const bool friction_came_on = dem::equilibrate(simulation, settings);
  postproc::Record& record = context.record();
  const dem::LazyNetwork<dim> network = dem::find_lazy_network(specimen);
  postproc::add_specimen_results(record, specimen, network);
  add_stress_results<dim>(record, dem::mean_stress(network, specimen.volume()));
  resting_results.add(record, "residual", dem::force_residual(specimen, network));
  resting_results.add(record, "steps", simulation.steps());
  if (simulation.governor().tally().steps > 0) {
    record.notes.emplace_back(
        "The gas was compressed with masses in proportion to each grain's stiffness, and stiff "
        "grains were first pressed to overlaps of 0.1 %. For true masses, set stepping = "
        "\"dynamic\".");
  }
  if (friction_came_on) {
    record.notes.push_back(
        fmt::format("The materials' friction acted below a residual of {:g}, so the contacts hold "
                    "small tangential forces. For none, set friction_below = 0.",
                    settings.friction_below));
  }
  add_sweep_results(context, simulation.state());
  postproc::add_force_chains(record, specimen, network);
}

template class Resting<2>;
template class Resting<3>;

}  // namespace arenite::app
