#include "dem/experiments/container/flow.hpp"

#include "dem/contact/network.hpp"
#include "dem/parallel/random.hpp"
#include "dem/specimen/removal.hpp"
#include "dem/walls/bearing.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

/// J in the springs of the contacts of the grains for which goes(i).
template <int dim, class Goes>
double energy_in_contacts_of(const Specimen<dim>& specimen, const Goes& goes) {
  if (specimen.is_rigid()) return 0;
  const LazyNetwork<dim> network = find_lazy_network(specimen);
  const auto sum = [&](const auto& contacts, bool on_wall) {
    return ordered_sum(contacts.size(), 0.0, [&](std::size_t c) {
      const Contact<dim>& contact = contacts[c];
      return goes(contact.first) || (!on_wall && goes(contact.second)) ? contact.energy : 0;
    });
  };
  return sum(network.contacts, false) + sum(network.wall_contacts, true);
}

/// s in which no grain is likely to move further than this many m.
template <int dim>
double time_to_travel(const Specimen<dim>& specimen, double distance) {
  double speed = parallel_max(specimen.grains.size(),
                              [&](std::size_t i) { return specimen.grains[i].velocity.norm(); });
  for (const Wall<dim>& wall : specimen.walls)
    speed = std::max(speed, driven_speed(specimen, wall));
  return 2 * distance / (speed + std::sqrt(speed * speed + 2 * specimen.gravity.norm() * distance));
}

}  // namespace

template <int dim>
Flow<dim>::Flow(Simulation<dim>& simulation, const FlowSettings<dim>& settings)
    : simulation_(simulation),
      specimen_(simulation.specimen()),
      sinks_(settings.sinks),
      taken_(sinks_.size()),
      longest_leg_(settings.longest_leg) {
  for (const SourceSettings<dim>& source : settings.sources) {
    const double draw = KeyedRandom(settings.seed, "source").uniform(sources_.size());
    sources_.emplace_back(source, specimen_, static_cast<std::uint64_t>(draw * 0x1p52));
    // The time step is then chosen for the whole drop.
    if (!simulation.is_resumed()) widen_cell(specimen_.cell, source.region);
  }
}

template <int dim>
Edit Flow<dim>::edit() {
  const auto exchange = [this] {
    const double taken = drain();
    double brought = 0;
    for (Source<dim>& source : sources_) brought += source.feed(specimen_, simulation_.elapsed());
    simulation_.exchange_energy(brought, taken);
  };
  const auto keep = [this](Kept& kept) {
    kept.add("mean_diameter", mean_diameter_);
    for (Source<dim>& source : sources_) source.keep(kept);
    for (std::size_t k = 0; k < sinks_.size(); ++k) {
      const std::string own = "sink." + sinks_[k].name + ".";
      kept.add(own + "grains", taken_[k].grains).add(own + "mass", taken_[k].mass);
    }
  };
  return {
      .before_leg = [this](Pace& pace) { set_pace(pace); }, .after_leg = exchange, .keep = keep};
}

template <int dim>
void Flow<dim>::set_pace(Pace& pace) {
  pace.is_awaited = [this](GrainIndex number) {
    const Grain<dim>& grain = specimen_.grains[number];
    const Vector<dim> place = Periodicity<dim>(specimen_.cell).wrap(grain.position);
    return std::ranges::any_of(sinks_, [&](const Sink<dim>& sink) {
      return sink.may_catch(place, grain.velocity, specimen_.gravity);
    });
  };
  pace.leg_time = std::min(pace.leg_time, longest_leg_);
  for (const Source<dim>& source : sources_)
    pace.leg_time = std::min(pace.leg_time, source.time_to_batch(simulation_.elapsed()));
  if (specimen_.grains.empty()) return;
  mean_diameter_ = specimen_.mean_diameter();
  if (sinks_.empty()) return;
  // No grain may get far into a sink, or through it.
  double distance = 5 * mean_diameter_;
  for (const Sink<dim>& sink : sinks_) distance = std::min(distance, sink.width / 2);
  pace.leg_time = std::min(pace.leg_time, time_to_travel(specimen_, distance));
}

template <int dim>
double Flow<dim>::drain() {
  const std::vector<Grain<dim>>& grains = specimen_.grains;
  const Periodicity<dim> periodicity(specimen_.cell);
  const auto sink_of = [&](std::size_t i) -> std::size_t {
    const Vector<dim> place = periodicity.wrap(grains[i].position);
    const auto takes = [&](const Sink<dim>& sink) { return !grains[i].fixed && sink.holds(place); };
    return std::ranges::find_if(sinks_, takes) - sinks_.begin();
  };
  const auto leaving = ordered_collect<GrainIndex>(grains.size(), [&](std::size_t i, auto& found) {
    if (sink_of(i) < sinks_.size()) found.push_back(i);
  });
  if (leaving.empty()) return 0;
  const auto goes = [&](std::size_t i) { return std::ranges::binary_search(leaving, i); };
  double energy = energy_in_contacts_of(specimen_, goes);
  for (const GrainIndex i : leaving) {
    const std::size_t sink = sink_of(i);
    energy += specimen_.kinetic_energy_of(grains[i]);
    ++taken_[sink].grains;
    taken_[sink].mass += grains[i].mass;
    if (const auto source = sinks_[sink].recycle) sources_.at(*source).take_back(grains[i]);
  }
  remove_grains(specimen_, goes);
  return energy;
}

template class Flow<2>;
template class Flow<3>;

}  // namespace arenite::dem
