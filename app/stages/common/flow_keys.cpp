#include "app/stages/common/flow_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "postproc/pictures/pictures.hpp"

namespace arenite::app {
namespace {

void declare_port_name(Keys& keys, std::string& name) {
  keys.add("name", name, "For its results.");
}

void check_port_name(const Keys& keys, const std::string& name) {
  if (name.empty() || name.find_first_of("./") != std::string::npos)
    keys.fail("name", "must not be empty, or have a dot or a slash");
  if (name == "inserted" || name == "removed" || name == "mass" || name.ends_with("_mass"))
    keys.fail("name", "would give its results the names of others");
}

template <int dim>
dem::Bounds<dim> box_of_region(const Keys& keys, const std::array<dem::Vector<dim>, 2>& corners) {
  if (!((corners[0] - corners[1]).cwiseAbs().minCoeff() > 0))
    keys.fail("region", "must have a width along each axis");
  return {corners[0].cwiseMin(corners[1]), corners[0].cwiseMax(corners[1])};
}

}  // namespace

template <int dim>
void FlowKeys<dim>::SourceKeys::declare(Keys& keys) {
  declare_port_name(keys, settings.name);
  keys.add("region", region, "Two opposite corners of the box in which grains appear.")
      .unit("m")
      .required();
  keys.add("rate", settings.rate, "New grains a second.")
      .unit("1/s")
      .positive()
      .by_default("none: it only puts back what a sink recycles");
  keys.add("mass_rate", settings.rate, "In place of a rate.")
      .unit("kg/s")
      .positive()
      .by_default("");
  keys.add("velocity", settings.velocity, "With which its grains start.").unit("m/s");
  keys.add("grains", grains, "It ends once it has made so many.").at_least(1).by_default("no end");
  keys.add("mass", settings.total.mass, "Likewise.").unit("kg").positive().by_default("no end");
  keys.add("start", settings.start, "From the start of the stage.").unit("s").at_least(0);
  keys.add("stop", settings.stop, "Likewise.").unit("s").positive().by_default("never");
  keys.add("material", settings.material, "Of its new grains.").material().by_default("the first");
  sizes.declare(keys);
}

template <int dim>
void FlowKeys<dim>::SourceKeys::check(const Keys& keys) {
  check_port_name(keys, settings.name);
  settings.region = box_of_region<dim>(keys, region);
  keys.at_most_one_of({"rate", "mass_rate"});
  if (settings.rate == 0) {
    for (const KeyManual& key : keys.manual()) {
      if (keys.given(key.name) && key.name != "name" && key.name != "region" &&
          key.name != "velocity")
        keys.fail(key.name, "is of new grains, and needs a rate or a mass_rate");
    }
    return;
  }
  settings.rate_is_of_mass = keys.given("mass_rate");
  if (grains) settings.total.grains = static_cast<double>(*grains);
  if (settings.stop <= settings.start) keys.fail("stop", "must be later than the start");
  sizes.check(keys, {});
  settings.sizes = sizes.distribution();
  const double diameter = 2 * settings.largest_radius();
  if ((settings.region.high - settings.region.low).minCoeff() < (1 - 1e-9) * diameter)
    keys.fail("region",
              fmt::format("must be a diameter, {:.3g} m, wide along each axis", diameter));
}

template <int dim>
void FlowKeys<dim>::SinkKeys::declare(Keys& keys) {
  declare_port_name(keys, sink.name);
  keys.add("region", region, "Two opposite corners of a box. It takes each centre in that.")
      .unit("m")
      .by_default("");
  keys.add("point", point,
           "In place of a region: it takes each centre behind a plane through this.")
      .unit("m")
      .by_default("");
  keys.add("normal", normal, "Of that plane, towards the grains that stay.");
  keys.add("recycle", recycle, "The name of a source that puts its grains back.").by_default("");
}

template <int dim>
void FlowKeys<dim>::SinkKeys::check(const Keys& keys) {
  check_port_name(keys, sink.name);
  keys.exactly_one_of({"region", "point"});
  keys.at_most_one_of({"region", "normal"});
  if (normal.isZero(0)) keys.fail("normal", "must not be zero");
  sink.faces = {{point, normal.stableNormalized()}};
  if (keys.given("region")) sink.set_box(box_of_region<dim>(keys, region));
}

template <int dim>
void FlowKeys<dim>::declare(Keys& keys) {
  const auto declare_item = [](Keys& own, auto& item) { item.declare(own); };
  const auto check_item = [](Keys& own, auto& item) { item.check(own); };
  keys.add_tables("source", sources_, "Add grains during the run: see [Flow](flow.md).",
                  declare_item, check_item);
  keys.add_tables("sink", sinks_, "Take grains away during the run.", declare_item, check_item);
  keys.add("average_from", window_.from, "Flow rates are means from this time in the stage on.")
      .unit("s")
      .at_least(0)
      .by_default("when a fifth of the grains have passed; 0 with average_until");
  keys.add("average_until", window_.until, "And up to this one.")
      .unit("s")
      .positive()
      .by_default("when four fifths have; the end with average_from");
}

template <int dim>
std::set<std::string> FlowKeys<dim>::names() const {
  std::set<std::string> names;
  for (const SourceKeys& source : sources_) names.insert(source.settings.name);
  for (const SinkKeys& sink : sinks_) names.insert(sink.sink.name);
  return names;
}

template <int dim>
void FlowKeys<dim>::check(const Keys& keys, Plan& plan, double duration) {
  duration_ = duration;
  for (const char* key : {"average_from", "average_until"}) {
    if (!any() && keys.given(key)) keys.fail(key, "needs a source or a sink");
  }
  if (!any()) return;
  const char* either = sinks_.empty() ? "source" : "sink";
  if (duration == 0) keys.fail(either, "needs a duration, in place of steps");
  if (plan.specimen.membrane == true) keys.fail(either, "cannot act on grains in a membrane");
  if (names().size() < sources_.size() + sinks_.size())
    keys.fail(either, "each source and sink needs a name of its own");
  if (window_.until > duration) keys.fail("average_until", "lies beyond the duration");
  if (window_.from >= window_.until.value_or(duration))
    keys.fail("average_from", "must lie before average_until and the end of the stage");
  for (SinkKeys& sink : sinks_) {
    for (std::size_t k = 0; k < sources_.size(); ++k) {
      if (sources_[k].settings.name == sink.recycle) sink.sink.recycle = k;
    }
    if (!sink.recycle.empty() && !sink.sink.recycle)
      keys.fail("sink", fmt::format("there is no source '{}' to recycle to", sink.recycle));
  }
  check_sources(keys, plan);
  if (!sinks_.empty() && plan.specimen.bonds == true) plan.specimen.bonds.reset();
}

template <int dim>
void FlowKeys<dim>::check_sources(const Keys& keys, Plan& plan) {
  for (SourceKeys& keyed : sources_) {
    dem::SourceSettings<dim>& source = keyed.settings;
    const auto refuse = [&](const std::string& cause) {
      keys.fail("source", fmt::format("'{}' {}", source.name, cause));
    };
    for (const SinkKeys& sink : sinks_) {
      if (sink.sink.holds((source.region.low + source.region.high) / 2))
        refuse(fmt::format("lies in the sink '{}'", sink.sink.name));
    }
    if (source.rate == 0) {
      if (std::ranges::count(sinks_, source.name, &SinkKeys::recycle) > 0) continue;
      refuse("needs a rate, a mass_rate, or a sink that recycles to it");
    }
    if (source.start >= duration_) refuse("would start only after the stage has ended");
    if (!(plan.materials.at(source.material).density > 0))
      refuse("needs a material with a density");
    source.sizes.power = plan.disc_length > 0 ? 2 : 3;
    const double mass =
        source.mean_mass({.materials = plan.materials, .disc_length = plan.disc_length});
    const double due = source.rate * (std::min(source.stop, duration_) - source.start) /
                       (source.rate_is_of_mass ? mass : 1);
    // How many a sink leaves is anyone's guess.
    plan.grains += std::min({due, source.total.grains, source.total.mass / mass,
                             sinks_.empty() ? HUGE_VAL : 10 * source.capacity()});
    plan.has_no_grains = false;
  }
}

template <int dim>
std::unique_ptr<dem::Flow<dim>> FlowKeys<dim>::join(Context<dim>& context,
                                                    dem::Simulation<dim>& simulation,
                                                    dem::Phase& phase) const {
  constexpr int rows = 100;
  if (!any()) return nullptr;
  if (context.specimen().membrane.exists())
    context.keys().fail(sinks_.empty() ? "source" : "sink", "cannot act on grains in a membrane");
  dem::FlowSettings<dim> settings{.seed = context.seed(), .longest_leg = duration_ / rows};
  for (const SourceKeys& source : sources_) settings.sources.push_back(source.settings);
  for (const SinkKeys& sink : sinks_) settings.sinks.push_back(sink.sink);
  auto flow = std::make_unique<dem::Flow<dim>>(simulation, settings);
  if (!simulation.is_resumed()) {
    for (const SourceKeys& source : sources_) source.sizes.say_assumptions(context);
    postproc::add_flow_row(context.record(), *flow, context.specimen(), 0);
  }
  const auto mark = [&simulation, this] {
    return std::floor(rows * simulation.elapsed() / duration_ + 1e-6);
  };
  const auto last_mark = std::make_shared<double>();
  const auto observe = [&context, &simulation, &flow = *flow, mark, last_mark] {
    if (mark() > *last_mark)
      postproc::add_flow_row(context.record(), flow, context.specimen(), simulation.elapsed());
    for (const dem::Source<dim>& source : flow.sources()) {
      const std::optional<double> time = source.first_full();
      if (!time) continue;
      context.warn(fmt::format(
          "from {:.4g} s into the stage, the source '{}' has no room for all its grains, and falls "
          "behind: widen its region, or give it a velocity that clears that sooner",
          *time, source.settings().name));
    }
  };
  phase.edits.push_back(flow->edit());
  phase.observers.push_back({.begin_leg = [=] { *last_mark = mark(); }, .end_leg = observe});
  return flow;
}

template <int dim>
void FlowKeys<dim>::record(Context<dim>& context, const dem::Flow<dim>& flow) const {
  postproc::add_flow_results(context.record(), flow, window_);
  const dem::Specimen<dim>& specimen = context.specimen();
  if (specimen.grains.empty()) return;
  postproc::GrainColours speeds{{"speed (m/s)"}, std::vector<double>(specimen.grains.size())};
  dem::parallel_for(specimen.grains.size(),
                    [&](std::size_t i) { speeds.values[i] = specimen.grains[i].velocity.norm(); });
  postproc::add_grain_picture(context.record(), specimen, speeds);
}

template class FlowKeys<2>;
template class FlowKeys<3>;

}  // namespace arenite::app
