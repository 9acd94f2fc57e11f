#include "postproc/damage/damage_observer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "dem/experiments/cement/cementing.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "postproc/results/tables.hpp"
#include "postproc/structure/histogram.hpp"

namespace arenite::postproc {
namespace {

/// The percentages of damage at which Gland (2003, figure 7.14) shows the bonds' energies.
constexpr std::array histogram_damages{1, 5, 10, 30, 50};
constexpr int load_bins = 60;

template <int dim>
std::string threshold_unit(const dem::Specimen<dim>& specimen) {
  return specimen.cements.back().failure == dem::Cement::Failure::energy ? "J" : "";
}

template <class Pair>
GrainPair grains_of(const Pair& pair) {
  return {pair.first, pair.second};
}

}  // namespace

template <int dim>
void DamageObserver<dim>::start() {
  std::vector<double> thresholds;
  for (const dem::Bond<dim>& bond : specimen_.bonds) {
    if (dem::is_breakable(bond, specimen_)) thresholds.push_back(bond.threshold);
  }
  bonds_ = static_cast<double>(thresholds.size());
  earlier_breaks_ = static_cast<double>(specimen_.breaks.size());
  load_range_ = 1.2 * std::ranges::max(thresholds);
  last_[time_part] = specimen_.time;
  start_ = Configuration<dim>::of(specimen_);
  const Histogram histogram = histogram_of(thresholds, 0, load_range_, load_bins);
  Column shares{"thresholds", "", histogram.density};
  for (double& share : shares.values) share *= load_range_ / load_bins;
  record_.tables.push_back(
      {"bond_energies", {{"load", threshold_unit(specimen_), histogram.centres}, shares}});
}

/// A load is in the unit of the thresholds, so that a bond breaks as it reaches its own.
template <int dim>
void DamageObserver<dim>::measure_loads(const std::string& column) {
  store_();
  const dem::Network<dim> network = dem::find_network(specimen_);
  const auto contacts = dem::match_pairs(specimen_.bonds, network.contacts);
  std::vector<double> loads;
  for (std::size_t b = 0; b < contacts.size(); ++b) {
    const dem::Bond<dim>& bond = specimen_.bonds[b];
    if (dem::is_breakable(bond, specimen_))
      loads.push_back(contacts[b]->bond_load * bond.threshold);
  }
  Column shares{column, "", histogram_of(loads, 0, load_range_, load_bins).density};
  for (double& share : shares.values)
    share *= load_range_ / load_bins * static_cast<double>(loads.size()) / bonds_;
  std::ranges::find(record_.tables, "bond_energies", &Table::name)->columns.push_back(shares);
  if (column != "first_break") return;
  constexpr std::size_t most_loads = 50000;
  Column sample{"load", threshold_unit(specimen_), {}};
  for (std::size_t b = 0; b < loads.size(); b += 1 + loads.size() / most_loads)
    sample.values.push_back(loads[b]);
  record_.tables.push_back({"first_loads", {sample}, false});
}

template <int dim>
bool DamageObserver<dim>::follow(const dem::Reading& now) {
  const Instant before =
      std::exchange(last_, Instant(specimen_.time, test_.axial_strain(now), test_.travel));
  const double broken_before = std::exchange(broken_, now.broken_bonds);
  if (broken_ == broken_before) return false;
  instants_.insert(instants_.end(), {before, last_});
  if (broken_before == 0) measure_loads("first_break");
  for (const int percent : histogram_damages) {
    const double mark = percent * bonds_ / 100;
    if (broken_before < mark && broken_ >= mark) measure_loads(fmt::format("damage_{}", percent));
  }
  return true;
}

template <int dim>
std::span<const dem::BondBreak<dim>> DamageObserver<dim>::breaks() const {
  return std::span(specimen_.breaks).subspan(static_cast<std::size_t>(earlier_breaks_));
}

template <int dim>
auto DamageObserver<dim>::instant_at(double time) const -> Instant {
  const auto after = std::ranges::lower_bound(instants_, time, {},
                                              [](const Instant& one) { return one[time_part]; });
  if (after == instants_.begin()) return *after;
  if (after == instants_.end()) return instants_.back();
  const Instant& before = *(after - 1);
  const double share = (time - before[time_part]) / ((*after)[time_part] - before[time_part]);
  return before + share * (*after - before);
}

/// Where the bond was at the start, so that the specimen's own straining gathers nothing.
template <int dim>
dem::Vector<dim> DamageObserver<dim>::first_place(const GrainPair& pair) const {
  const dem::Vector<dim>& from = start_.positions[pair[0]];
  return from + dem::Periodicity<dim>(start_.cell).nearest(start_.positions[pair[1]] - from) / 2;
}

template <int dim>
void DamageObserver<dim>::add_emission(const std::vector<double>& travels) {
  constexpr int bins = 100;
  const double width = test_.travel / bins;
  std::size_t next = 0;
  for (int bin = 1; bin <= bins; ++bin) {
    double events = 0;
    double energy = 0;
    for (; next < travels.size() && (bin == bins || travels[next] <= bin * width); ++next) {
      ++events;
      energy += breaks()[next].energy;
    }
    TableRow(record_, "emission")
        .add("strain_travelled", "", bin * width)
        .add("events", "", events)
        .add("event_rate", "", events / bonds_ / width)
        .add("energy", "J", energy)
        .add("damage", "", static_cast<double>(next) / bonds_);
  }
}

/// Windows of consecutive breaks, each about 1 % of the bonds, none of which straddles the peak.
template <int dim>
void DamageObserver<dim>::add_clustering(const std::vector<double>& travels,
                                         std::size_t before_peak) {
  const double range = 2 * specimen_.mean_diameter();
  std::vector<dem::Vector<dim>> broken;
  for (const dem::BondBreak<dim>& event : breaks()) broken.push_back(first_place(grains_of(event)));
  std::vector<dem::Vector<dim>> all = broken;
  for (const dem::Bond<dim>& bond : specimen_.bonds) {
    if (dem::is_breakable(bond, specimen_)) all.push_back(first_place(grains_of(bond)));
  }
  const double by_chance = close_pair_share(start_.cell, std::move(all), range);
  const auto measure = [&](const std::string& when, std::size_t begin, std::size_t end) {
    constexpr double fewest = 20;
    if (static_cast<double>(end - begin) < fewest || !(by_chance > 0)) return;
    const auto size = static_cast<std::size_t>(std::max(bonds_ / 100, fewest));
    const std::size_t windows = std::max<std::size_t>((end - begin) / size, 1);
    double sum = 0;
    for (std::size_t window = 0; window < windows; ++window) {
      const std::size_t low = begin + (end - begin) * window / windows;
      const std::size_t high = begin + (end - begin) * (window + 1) / windows;
      const double index =
          close_pair_share<dim>(start_.cell, {broken.data() + low, broken.data() + high}, range) /
          by_chance;
      sum += index;
      TableRow(record_, "clustering")
          .add("strain_travelled", "", travels[(low + high) / 2])
          .add("damage", "", static_cast<double>(low + high) / 2 / bonds_)
          .add("clustering_index", "", index);
    }
    damage_results.add(record_, "clustering_" + when + "_peak", sum / static_cast<double>(windows));
  };
  measure("before", 0, before_peak);
  measure("after", before_peak, broken.size());
}

template <int dim>
void DamageObserver<dim>::add_clusters(std::size_t before_peak) {
  PairClusters cracks(specimen_.grains.size());
  for (const auto& event : breaks().first(before_peak)) cracks.add(grains_of(event));
  const std::vector<double> at_peak = cracks.sizes();
  damage_results.add(record_, "largest_cluster_at_peak", cracks.most_pairs());
  for (const auto& event : breaks().subspan(before_peak)) cracks.add(grains_of(event));
  const std::vector<double> at_end = cracks.sizes();
  damage_results.add(record_, "largest_cluster", cracks.most_pairs());
  for (double size = 1; size <= cracks.most_pairs(); size = std::ceil(1.4 * size)) {
    const auto reaches = [&](double own) { return own >= size; };
    TableRow(record_, "cluster_sizes")
        .add("size", "", size)
        .add("at_peak", "", std::ranges::count_if(at_peak, reaches))
        .add("at_end", "", std::ranges::count_if(at_end, reaches));
  }
  PairClusters pieces(specimen_.grains.size());
  for (const dem::Bond<dim>& bond : specimen_.bonds) {
    if (bond.share == 1) pieces.add(grains_of(bond));
  }
  damage_results.add(record_, "largest_fragment", pieces.most_grains());
}

template <int dim>
void DamageObserver<dim>::finish(double peak_time) {
  Column strains{"axial_strain", "", {}};
  std::vector<double> travels;
  std::size_t before_peak = 0;
  for (const dem::BondBreak<dim>& event : breaks()) {
    const Instant instant = instant_at(event.time);
    strains.values.push_back(instant[strain_part]);
    travels.push_back(instant[travel_part]);
    if (event.time < peak_time) ++before_peak;
  }
  damage_results.add(record_, {{"bonds", bonds_},
                               {"broken_at_peak", static_cast<double>(before_peak) / bonds_},
                               {"damage", static_cast<double>(travels.size()) / bonds_}});
  add_event_catalogue(record_, breaks(), {strains});
  if (travels.empty()) {
    record_.notes.emplace_back("No bond broke.");
    return;
  }
  damage_results.add(record_, "first_break_strain", strains.values[0]);
  add_emission(travels);
  add_clustering(travels, before_peak);
  add_clusters(before_peak);
  add_damage_figures(record_, dim, before_peak);
  dem::Specimen<dim> unmoved = specimen_;
  unmoved.cell = start_.cell;
  for (std::size_t i = 0; i < unmoved.grains.size(); ++i)
    unmoved.grains[i].position = start_.positions[i];
  add_bond_picture(record_, unmoved, breaks());
  record_.figures.back().caption += " The grains are drawn where they started.";
}

template <int dim>
void DamageObserver<dim>::keep(dem::Kept& kept) {
  kept.add("bonds", bonds_).add("earlier_breaks", earlier_breaks_).add("breaks_logged", broken_);
  kept.add("load_range", load_range_).add("last_instant", last_).add("break_instants", instants_);
  start_.keep(kept, "unbroken_configuration", specimen_);
}

template class DamageObserver<2>;
template class DamageObserver<3>;

}  // namespace arenite::postproc
