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
  for (const char* column : {"unbalance", "inertial_number"}) {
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
           "force.")
      .between(1e-4, 0.2)
      .by_default(fmt::format("{:g}", dem::QuasiStatic().unbalance));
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
  if (unbalance_) settings.unbalance = *unbalance_;
  return settings;
}

template <int dim>
dem::Observer pace_observer(postproc::Record& record, const dem::Simulation<dim>& simulation,
                            std::function<double()> strain, double inertial_number) {
  const auto next_row = std::make_shared<double>();
  const auto observe = [=, &record, &simulation] {
    const dem::RateGovernor<dim>& governor = simulation.governor();
    const double steps = governor.tally().steps;
    if (!simulation.is_quasi_static() || steps <= *next_row) return;
    *next_row = std::max(steps + 90, 1.003 * steps);
    postproc::TableRow(record, "pace")
        .add("travelled_strain", "", strain())
        .add("unbalance", "", governor.unbalance())
        .add("inertial_number", "",
             inertial_number * governor.share() * std::sqrt(governor.mass_scale()))
        .add("mass_scale", "", governor.mass_scale())
        .add("steps", "", steps);
  };
  return {.observe = observe, .keep = [=](dem::Kept& kept) { kept.add("pace_row", *next_row); }};
}

template <int dim>
void add_stepping_results(Context<dim>& context, const dem::Simulation<dim>& simulation) {
  const dem::QuasiStaticTally& tally = simulation.governor().tally();
  if (tally.steps == 0) return;
  postproc::Record& record = context.record();
  const double step = tally.time / tally.steps;
  const double gain = step / dem::safe_time_step(context.specimen(), {});
  const double mass = tally.mass_scale / tally.paced_time;
  const double unbalance = tally.unbalance / tally.paced_time;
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
                                     std::function<double()>, double);
template dem::Observer pace_observer(postproc::Record&, const dem::Simulation<3>&,
                                     std::function<double()>, double);
template void add_stepping_results(Context<2>&, const dem::Simulation<2>&);
template void add_stepping_results(Context<3>&, const dem::Simulation<3>&);

}  // namespace arenite::app
