#include "app/stages/common/stepping.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "dem/step/time_step.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

void draw_pace(postproc::Record& record) {
  if (std::ranges::count(record.tables, "pace", &postproc::Table::name) == 0) return;
  postproc::Figure figure{"pace",
                          "How near to equilibrium the test stayed",
                          "The unbalanced forces over the mean contact force, and the rate of "
                          "loading, against the strain summed over all branches.",
                          {}};
  for (const char* column : {"unbalance", "strain_rate"}) {
    figure.panels.push_back(postproc::curve_panel(record, "pace", "travelled_strain",
                                                  postproc::spaced_words(column), {column}));
  }
  record.figures.push_back(std::move(figure));
}

}  // namespace

void SteppingKeys::declare(Keys& keys) {
  keys.add("stepping", stepping_,
           "[Quasi-static steps](quasi-static.md) with scaled masses, or true dynamics.")
      .choices({"quasi_static", "dynamic"})
      .by_default(
          fmt::format("quasi_static, unless the case gives {}", fmt::join(dynamic_keys_, " or ")));
  if (!governed_) return;
  keys.add("unbalance", unbalance_,
           "The quasi-static rate keeps the unbalanced forces near this share of the mean contact "
           "force, down to a hundredth of the dynamic default.")
      .between(1e-4, 0.2)
      .by_default("0.02; 0.035 in a drained periodic triaxial test, and 0.005 with cement");
}

std::optional<dem::QuasiStatic> SteppingKeys::check(const Keys& keys, const Plan& plan) const {
  const auto given =
      std::ranges::find_if(dynamic_keys_, [&](const char* key) { return keys.given(key); });
  const bool has_rate = given != dynamic_keys_.end();
  if (plan.is_rigid() && (stepping_ == "quasi_static" || unbalance_)) {
    keys.fail(unbalance_ ? "unbalance" : "stepping",
              "is for soft grains: rigid ones have no stiffness to scale their masses by");
  }
  if (unbalance_ && (has_rate || stepping_ == "dynamic")) {
    keys.fail("unbalance",
              fmt::format("sets the rate of quasi-static steps, so it cannot go with {}",
                          has_rate ? *given : "stepping = \"dynamic\""));
  }
  if (plan.is_rigid() || (stepping_ ? *stepping_ == "dynamic" : has_rate)) return std::nullopt;
  dem::QuasiStatic settings{.is_steady = has_rate || !governed_};
  if (unbalance_) {
    settings.unbalance = *unbalance_;
    settings.least_share = 0.01;
  }
  return settings;
}

template <int dim>
dem::Observer pace_observer(postproc::Record& record, const dem::Simulation<dim>& simulation,
                            const std::function<double()>& strain) {
  struct Row {
    double steps = 0;
    double time = 0;
    double strain = 0;
  };
  const auto last = std::make_shared<Row>();
  const auto observe = [=, &record, &simulation] {
    const dem::RateGovernor<dim>& governor = simulation.governor();
    const Row now{governor.tally().steps, governor.tally().time, strain()};
    if (now.steps - last->steps < std::max(20 + std::min(now.steps / 20, 80.0), 0.003 * now.steps))
      return;
    postproc::TableRow(record, "pace")
        .add("travelled_strain", "", now.strain)
        .add("unbalance", "", governor.unbalance())
        .add("strain_rate", "1/s", (now.strain - last->strain) / (now.time - last->time))
        .add("steps", "", now.steps);
    *last = now;
  };
  const auto keep = [last](dem::Kept& kept) {
    kept.add("pace_steps", last->steps)
        .add("pace_time", last->time)
        .add("pace_strain", last->strain);
  };
  return {.observe = observe, .keep = keep};
}

template <int dim>
void add_stepping_results(Context<dim>& context, const dem::Simulation<dim>& simulation) {
  const dem::QuasiStaticTally& tally = simulation.governor().tally();
  if (tally.steps == 0) return;
  postproc::Record& record = context.record();
  const double step = tally.time / tally.steps;
  const double gain = step / dem::safe_time_step(context.specimen(), {});
  const double mass = tally.mass_scale / tally.steps;
  const double unbalance = tally.unbalance / tally.steps;
  quasi_static_results.add(record, {{"time_step", step},
                                    {"step_gain", gain},
                                    {"mass_scale", mass},
                                    {"unbalance", unbalance},
                                    {"unbalance_max", tally.largest_unbalance}});
  context.assume(fmt::format(
      "The steps were quasi-static: each grain's mass and inertia followed the stiffness of its "
      "contacts, at {:.2g} times the true mass in all, and light dashpots stood in for the "
      "materials' own. The unbalanced forces were {:.2g} of the mean contact force on average, and "
      "{:.2g} at most. For true masses, set stepping = \"dynamic\".",
      mass, unbalance, tally.largest_unbalance));
  if (unbalance > 0.15) {
    context.warn(
        fmt::format("the test was far from equilibrium, with an unbalance of {:.2g} on "
                    "average: set a lower inertial_number",
                    unbalance));
  }
  draw_pace(record);
}

template dem::Observer pace_observer(postproc::Record&, const dem::Simulation<2>&,
                                     const std::function<double()>&);
template dem::Observer pace_observer(postproc::Record&, const dem::Simulation<3>&,
                                     const std::function<double()>&);
template void add_stepping_results(Context<2>&, const dem::Simulation<2>&);
template void add_stepping_results(Context<3>&, const dem::Simulation<3>&);

}  // namespace arenite::app
