#include <fmt/format.h>

#include "app/stages/common/flow_keys.hpp"
#include "app/stages/common/resting.hpp"
#include "app/stages/common/supervisor.hpp"
#include "app/stages/common/sweep_results.hpp"
#include "continuum/materials/voigt.hpp"
#include "dem/experiments/packing/gas.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/simulation/evolution.hpp"
#include "postproc/damage/catalogue.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/specimen_results.hpp"
#include "postproc/results/tables.hpp"
#include "postproc/results/wall_results.hpp"
#include "postproc/results/wall_travel.hpp"

namespace arenite::app {
namespace {

template <int dim>
void add_history_row(Context<dim>& context, const dem::Sample<dim>& sample,
                     const dem::EnergyBudget& budget) {
  postproc::TableRow row(context.record(), "history");
  row.add("time", "s", sample.time);
  for (int component = 0; component < continuum::voigt_size<dim>; ++component) {
    const auto [i, j] = continuum::voigt_axes<dim>(component);
    row.add("strain_" + component_name<dim>(component), "", sample.strain(i, j));
    row.add("stress_" + component_name<dim>(component), "Pa", sample.stress(i, j));
  }
  const dem::Specimen<dim>& specimen = context.specimen();
  row.add("coordination", "", 2 * sample.contacts / std::max<double>(specimen.grains.size(), 1));
  row.add("largest_overlap", "m", sample.largest_overlap);
  row.add("largest_force", "N", sample.largest_force);
  row.add("kinetic_energy", "J", sample.kinetic_energy());
  row.add("elastic_energy", "J", sample.elastic_energy);
  row.add("work", "J", budget.work);
  row.add("dissipated_energy", "J", budget.losses());
  if (!specimen.cements.empty()) row.add("broken_bonds", "", sample.broken_bonds);
  postproc::add_wall_columns(row, specimen, sample);
}

template <int dim>
void add_history_figure(postproc::Record& record) {
  std::vector<std::string> stresses(continuum::voigt_size<dim>);
  for (int k = 0; k < continuum::voigt_size<dim>; ++k)
    stresses[k] = "stress_" + component_name<dim>(k);
  const auto panel = [&](const std::string& quantity, const std::vector<std::string>& columns) {
    return postproc::curve_panel(record, "history", "time", quantity, columns);
  };
  record.figures.push_back(
      {"history",
       "The course of the run",
       "Work is done by the cell, walls, fixed grains and gravity.",
       {panel("stress", stresses),
        panel("energy", {"kinetic_energy", "elastic_energy", "work", "dissipated_energy"}),
        panel("coordination", {"coordination"}), panel("largest contact force", {"largest_force"})},
       2});
}

template <int dim>
void add_motion_results(postproc::Record& record, const dem::Specimen<dim>& specimen) {
  const auto& grains = specimen.grains;
  const auto momentum = dem::ordered_sum<dem::Vector<dim>>(
      grains.size(), dem::Vector<dim>::Zero(),
      [&](std::size_t i) { return dem::Vector<dim>(grains[i].mass * grains[i].velocity); });
  const auto spins = dem::ordered_sum<dem::Spin<dim>>(
      grains.size(), dem::Spin<dim>::Zero(), [&](std::size_t i) { return grains[i].spin; });
  record.add("kinetic_energy", specimen.kinetic_energy());
  for (int axis = 0; axis < dim; ++axis) {
    record.add(std::string("velocity_") + "xyz"[axis], momentum[axis] / specimen.total_mass());
  }
  for (int axis = 0; axis < spins.size(); ++axis) {
    record.add(std::string("spin_") + "xyz"[dim == 2 ? 2 : axis],
               spins[axis] / static_cast<double>(specimen.grains.size()));
  }
}

template <int dim>
class EvolveStage final : public Stage<dim> {
 public:
  EvolveStage() { settings_.samples = 100; }

  void declare(Keys& keys) override {
    keys.add("steps", settings_.steps, "How many steps to take.").at_least(0).by_default("");
    keys.add("duration", settings_.duration, "In place of steps.")
        .unit("s")
        .positive()
        .by_default("");
    keys.add("time_step", settings_.time_step, "The run fails if it is unstable.")
        .unit("s")
        .positive()
        .by_default("chosen safely");
    keys.add("strain_rate", strain_rate_,
             "True strain rates of the periodic cell: " + component_order +
                 " A shear is a simple shear, xy being −∂vx/∂y.")
        .unit("1/s")
        .by_default("0");
    keys.add("stress", stress_,
             "Stresses to hold, in the same order, where the strain rate is free.")
        .unit("Pa");
    keys.add("inertial_number", inertial_number_,
             "The largest strain rate that holds a stress, times d √(ρ/p).")
        .positive();
    keys.add("velocity", velocity_, "Added to every free grain at the start.").unit("m/s");
    keys.add("random_velocity", random_velocity_,
             "Likewise, uniform between plus and minus this along each axis, with no net momentum.")
        .unit("m/s")
        .at_least(0);
    keys.add("gravity", gravity_, "Stays on in later stages.")
        .unit("m/s2")
        .by_default("as it was; at first none");
    keys.add("drag", settings_.drive.drag,
             "A force of −drag × m v on each grain, and the like on spins.")
        .unit("1/s")
        .at_least(0);
    keys.add("samples", settings_.samples, "Points of the curve `history`, after the first.")
        .between(1, 1e6)
        .by_default("100; with over 10,000 grains, at most one in 25 steps");
    keys.add("frames", settings_.frames, "Frames for ParaView, after the first.").between(0, 1e5);
    flow_keys_.declare(keys);
  }

  void check(const Keys& keys, Plan& plan) override {
    keys.exactly_one_of({"steps", "duration"});
    settings_.drive.cell = read_cell_control<dim>(keys, strain_rate_, stress_);
    check_cell_control(keys, settings_.drive.cell, plan.keep_specimen());
    flow_keys_.check(keys, plan, settings_.duration);
    for (const char* key : {"strain_rate", "stress"}) {
      if (flow_keys_.any() && keys.given(key)) keys.fail(key, "cannot go with a source or a sink");
    }
    if (gravity_) plan.specimen.gravity = !gravity_->isZero(0);
    if (!keys.given("samples") && keys.given("steps") && plan.grains > 1e4) {
      settings_.samples = static_cast<int>(std::clamp<std::int64_t>(settings_.steps / 25, 1, 100));
    }
    plan.memory = plain_stepping_memory(dim, plan);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    dem::CellControl<dim>& cell = settings_.drive.cell;
    check_cell_control(context.keys(), cell, specimen.cell);
    const double held = cell.stress.cwiseAbs().maxCoeff();
    if (held > 0) {
      // A held side must be able to keep up with the driven ones.
      cell.largest_rate = inertial_number_ / dem::inertial_time(specimen, held) +
                          3 * cell.strain_rate.cwiseAbs().sum();
    }
    StageSupervisor supervisor(context);
    dem::Simulation<dim> simulation(specimen, &supervisor, "stepping");
    if (!simulation.is_resumed()) set_going(specimen, context.seed());
    postproc::WallTravel<dim> travel(simulation);
    const auto add_row = [&] {
      add_history_row(context, simulation.sample(), simulation.state().budget);
      travel.add_row(context.record());
      context.progress(dem::evolution_progress(simulation, settings_), "stepping");
    };
    dem::Phase phase{
        .observers = {dem::at_even_marks(simulation, settings_, settings_.samples, add_row),
                      dem::at_even_marks(simulation, settings_, settings_.frames,
                                         [&] { write_frame(context, simulation); })}};
    const auto flow = flow_keys_.join(context, simulation, phase);
    const dem::Stopwatch clock;
    const double first_step = simulation.steps();
    dem::evolve(simulation, settings_, phase);
    if (simulation.steps() > first_step) {
      context.timing("grain_steps_per_second",
                     (simulation.steps() - first_step) * specimen.grains.size() / clock.seconds());
      context.timing("list_builds", simulation.state().list_builds);
    }
    if (flow) flow_keys_.record(context, *flow);
    record_results(context, simulation,
                   specimen.grains.empty() ? flow->mean_diameter() : specimen.mean_diameter());
    travel.add_results(context.record());
    warn_of_few_steps(context, simulation.steps());
  }

  [[nodiscard]] Placeholders placeholders() const override {
    return {{"PORT", flow_keys_.names()}};
  }
  [[nodiscard]] bool allows_no_grains() const override { return flow_keys_.any(); }

 private:
  /// Output never shortens a step, and a step gives at most one sample and one frame.
  void warn_of_few_steps(Context<dim>& context, double steps) const {
    const int most =
        std::max(context.keys().given("samples") ? settings_.samples : 0, settings_.frames);
    if (settings_.duration == 0 || steps >= most) return;
    context.warn(fmt::format(
        "the run took only {} steps, and so has no more samples or frames than that. For {}, give "
        "a time_step of {:.2g} s",
        steps, most, 0.95 * settings_.duration / most));
  }

  void set_going(dem::Specimen<dim>& specimen, std::uint64_t seed) const {
    specimen.gravity = gravity_.value_or(specimen.gravity);
    for (dem::Grain<dim>& grain : specimen.grains) {
      if (!grain.fixed) grain.velocity += velocity_;
    }
    if (random_velocity_ > 0) dem::add_random_velocities(random_velocity_, seed, specimen);
  }

  /// Overlaps are weighed against the diameter, in m.
  static void record_results(Context<dim>& context, const dem::Simulation<dim>& simulation,
                             double diameter) {
    postproc::Record& record = context.record();
    const dem::Specimen<dim>& specimen = context.specimen();
    const dem::LazyNetwork<dim> network = dem::find_lazy_network(specimen);
    const dem::StepperState<dim>& state = simulation.state();
    if (specimen.grains.empty()) {
      record.add({{"grains", 0}, {"contacts", 0}, {"kinetic_energy", 0}});
    } else {
      postproc::add_specimen_results(record, specimen, network);
      add_stress_results<dim>(record, dem::mean_stress(network, specimen.volume()));
      add_motion_results(record, specimen);
    }
    postproc::add_wall_results(record, specimen, network.wall_contacts);
    record.add("steps", state.steps);
    if (!specimen.cements.empty()) {
      const auto breaks = std::span<const dem::BondBreak<dim>>(specimen.breaks)
                              .last(static_cast<std::size_t>(state.broken_bonds));
      postproc::add_event_catalogue(record, breaks);
      postproc::add_bond_picture(record, specimen, breaks);
    }
    if (state.steps == 0) return;
    record.add({{"duration", simulation.elapsed()},
                {"time_step", simulation.time_step()},
                {"energy_error", simulation.energy_error()},
                {"dissipated_energy", state.budget.losses()},
                {"peak_overlap", state.extremes.overlap},
                {"peak_force", state.extremes.force},
                {"contact_time", state.extremes.touching_time}});
    add_sweep_results(context, state, diameter);
    if (state.extremes.overlap > 0.2 * diameter) {
      context.warn(
          "grains overlapped by over a fifth of the mean diameter, far beyond what the contact law "
          "describes");
    }
    add_history_figure<dim>(record);
    if (!network.contacts.empty()) postproc::add_force_chains(record, specimen, network);
  }

  dem::EvolutionSettings<dim> settings_;
  Components strain_rate_;
  Components stress_;
  double inertial_number_ = 0.01;
  dem::Vector<dim> velocity_ = dem::Vector<dim>::Zero();
  double random_velocity_ = 0;
  std::optional<dem::Vector<dim>> gravity_;
  FlowKeys<dim> flow_keys_;
};

const RegisterStage<EvolveStage> evolve_stage(
    "evolve", SpecimenUse::needs,
    "Plain dynamics, with no drag unless asked for. The energy's error and the extremes of the "
    "contacts look at every step under 100 grains, and at a sample of steps beyond. Curves: "
    "`history`; `travel` of the walls that move, and `flow` and `flow_rates` of [sources and "
    "sinks](flow.md), for each of which PORT stands; and with bonds the `events` of [Cemented "
    "grains](cement.md).",
    {postproc::specimen_results,
     stress_results,
     {"kinetic_energy", "J",
      "Of the free grains, spins included, without the cell's own straining"},
     {"velocity_I", "m/s", "Of the centre of mass"},
     {"spin_K", "rad/s", "Mean of all grains"},
     {"steps", "", "Steps taken"},
     {"duration", "s", "Simulated time"},
     {"time_step", "s", "Of the last steps"},
     {"energy_error", "", "Energy unaccounted for, over the largest in play"},
     {"dissipated_energy", "J", "By impacts, friction, drag and breaks"},
     {"peak_overlap", "m", "Of any contact at any time"},
     {"peak_force", "N", "Along the normal, of any contact at any time"},
     {"contact_time", "s", "For which anything touched"},
     postproc::wall_results,
     postproc::wall_travel_results,
     postproc::flow_results,
     postproc::break_results,
     rigid_results});

}  // namespace
}  // namespace arenite::app
