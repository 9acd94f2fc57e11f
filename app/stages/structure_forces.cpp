#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/stages/structure.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/structure/chains.hpp"
#include "postproc/structure/coordination.hpp"
#include "postproc/structure/fabric.hpp"
#include "postproc/structure/forces.hpp"
#include "postproc/structure/sharing.hpp"

namespace arenite::app {
namespace {

void record_force_laws(postproc::Record& record, const postproc::ForceLaws& laws) {
  if (laws.weak_exponent) {
    force_results.add(record, "weak_exponent", *laws.weak_exponent);
  }
  if (!laws.exponential) return;
  force_results.add(record, "tail_decay", laws.exponential->decay);
  if (laws.gaussian) {
    force_results.add(record, "tail_curvature", laws.gaussian->curvature);
    force_results.add(record, "tail_centre", laws.gaussian->centre);
  }
  record.notes.emplace_back(
      laws.gaussian_wins
          ? "A Gaussian fits the strong forces better than an exponential."
          : "An exponential fits the strong forces as well as a Gaussian, or better.");
}

postproc::Panel record_force_distribution(postproc::Record& record,
                                          const postproc::ForceDistribution& forces) {
  using Kind = postproc::Layer::Kind;
  force_results.add(record, {{"mean_normal_force", forces.mean},
                             {"force_deviation", forces.deviation},
                             {"force_ratio_largest", forces.largest},
                             {"tension_fraction", forces.tension_fraction},
                             {"sliding_fraction", forces.sliding_fraction}});
  const postproc::ForceLaws& laws = forces.laws;
  record_force_laws(record, laws);

  postproc::Table table{"force_distribution",
                        {{"force", "", {}},
                         {"normal", "", {}},
                         {"tangential", "", {}},
                         {"exponential", "", {}},
                         {"gaussian", "", {}}}};
  for (std::size_t bin = 0; bin < forces.normal.centres.size(); ++bin) {
    const double force = forces.normal.centres[bin];
    const bool fitted = force > 1 && force < forces.largest;
    table.add_row({force, forces.normal.density[bin],
                   forces.mean_tangential > 0 ? forces.tangential.density[bin] : NAN,
                   fitted && laws.exponential ? (*laws.exponential)(force) : NAN,
                   fitted && laws.gaussian ? (*laws.gaussian)(force) : NAN});
  }
  record.tables.push_back(table);
  postproc::Panel panel{"Distribution", {"force / mean"}, {"probability density", 1, true}, {}};
  const auto draw = [&](Kind kind, const char* column, const char* label, int dashes) {
    panel.layers.push_back({kind, table.name, {{"x", "force"}, {"y", column}}, label, -1, dashes});
  };
  draw(Kind::points, "normal", "normal", 0);
  if (forces.mean_tangential > 0) draw(Kind::points, "tangential", "tangential", 0);
  if (laws.exponential) draw(Kind::line, "exponential", "exponential tail", 1);
  if (laws.gaussian) draw(Kind::line, "gaussian", "Gaussian tail", 0);
  return panel;
}

template <int dim>
postproc::Panel record_strong_and_weak(postproc::Record& record, const dem::Network<dim>& network,
                                       int bins) {
  const postproc::SplitNetwork<dim> split = postproc::split_network(network.contacts);
  const auto& strong = split.strong.contacts;
  const auto& weak = split.weak.contacts;
  force_results.add(
      record, {{"strong_fraction", static_cast<double>(strong.size()) / network.contacts.size()},
               {"strong_pressure_share", split.pressure_share},
               {"strong_anisotropy", postproc::measure_fabric(strong).anisotropy},
               {"weak_anisotropy", postproc::measure_fabric(weak).anisotropy}});
  if (split.deviator_share) {
    force_results.add(record, "strong_deviator_share", *split.deviator_share);
  }
  const postproc::Histogram rose = postproc::contact_rose(strong, bins);
  record.tables.push_back({"network_roses",
                           {{"angle", "rad", rose.centres},
                            {"strong", "1/rad", rose.density},
                            {"weak", "1/rad", postproc::contact_rose(weak, bins).density}}});
  postproc::Panel panel{"Strong and weak contacts", {}, {"density (1/rad)"}, {}};
  for (const char* part : {"strong", "weak"}) {
    panel.layers.push_back(
        {postproc::Layer::Kind::rose, "network_roses", {{"angle", "angle"}, {"y", part}}, part});
  }
  return panel;
}

postproc::Panel record_chain_lengths(postproc::Record& record, const postproc::Chains& chains) {
  force_results.add(record, {{"chain_length_mean", chains.mean_length},
                             {"chain_length_longest", static_cast<double>(chains.counts.size())},
                             {"chain_fraction", chains.share}});
  postproc::Table table{"chain_lengths", {{"contacts", "", {}}, {"chains", "", {}}}};
  for (std::size_t i = 0; i < chains.counts.size(); ++i) table.add_row({i + 1.0, chains.counts[i]});
  record.tables.push_back(table);
  return {"Chain lengths",
          {"contacts in the chain"},
          {"chains", 1, true},
          {{postproc::Layer::Kind::points, table.name, {{"x", "contacts"}, {"y", "chains"}}}}};
}

postproc::Panel record_partition(postproc::Record& record, const dem::Specimen<2>& specimen,
                                 const dem::Network<2>& network) {
  std::vector<bool> ordered;
  for (const int count : postproc::contact_counts(specimen, network)) ordered.push_back(count == 6);
  const std::vector<double> shares = postproc::force_partition(network.contacts, ordered);
  postproc::Table table{"force_partition", {{"force", "", {}}, {"share", "", {}}}};
  for (std::size_t bin = 0; bin < shares.size(); ++bin) table.add_row({bin + 0.5, shares[bin]});
  record.tables.push_back(table);
  return {"Between grains with six contacts",
          {"force / mean"},
          {"share of the contacts"},
          {{postproc::Layer::Kind::bars, table.name, {{"x", "force"}, {"y", "share"}}}}};
}

/// Without a deviator there is no strength to share, and no direction to sign an anisotropy by.
template <int dim>
void record_sharing(postproc::Record& record, const dem::Specimen<dim>& specimen,
                    const dem::Network<dim>& network) {
  const dem::Tensor<dim> stress = dem::mean_stress(network, 1);
  const postproc::StressAxes<dim> axes = postproc::axes_of<dim>(stress);
  if (!(axes.half_sum(stress) > 0)) return;
  const bool is_sheared = axes.half_difference(stress) > 0.02 * axes.half_sum(stress);
  postproc::ForceLevels levels;
  for (const postproc::Result& result :
       postproc::measure_sharing(specimen, network, axes, levels)) {
    const bool is_known =
        std::ranges::count(record.results, result.key, &postproc::Result::key) > 0;
    if (is_known || std::isnan(result.value) || (!is_sheared && result.key.starts_with("strength")))
      continue;
    record.results.push_back(result);
  }
  if (is_sheared) levels.add_to(record);
}

}  // namespace

template <int dim>
void record_forces(postproc::Record& record, const dem::Specimen<dim>& specimen,
                   const dem::Network<dim>& network, const StructureSettings<dim>& settings) {
  postproc::add_force_chains(record, specimen, network);
  std::vector<postproc::Panel> panels{
      record_force_distribution(record, postproc::measure_forces(network.contacts))};

  const double diameter = specimen.mean_diameter();
  const postproc::ForceCorrelation correlation = postproc::force_correlation(
      specimen, network, settings.range * diameter, 5 * settings.bin_width * diameter);
  force_results.add(record, "force_correlation_length", correlation.length);
  panels.push_back(radial_panel(record, "force_correlation", correlation.function, diameter,
                                "Correlation", "K(r)"));
  panels.push_back(record_strong_and_weak(record, network, settings.rose_bins));
  panels.push_back(record_chain_lengths(
      record, postproc::find_chains(network, specimen.grains.size(), settings.chain_angle,
                                    settings.chain_force)));
  if constexpr (dim == 2) panels.push_back(record_partition(record, specimen, network));
  record.figures.push_back(
      {"forces", "Contact forces",
       fmt::format("The tails are fitted by maximum likelihood. K(r) is the mean product of two "
                   "normal forces that far apart, "
                   "over the squared mean: 1 without correlation. A chain runs through contacts of "
                   "at least {:g} times the "
                   "mean force that turn by under {:.3g}°.",
                   settings.chain_force, settings.chain_angle / postproc::degree),
       std::move(panels), dim == 2 ? 3 : 2});
  record_sharing(record, specimen, network);
}

template void record_forces(postproc::Record&, const dem::Specimen<2>&, const dem::Network<2>&,
                            const StructureSettings<2>&);
template void record_forces(postproc::Record&, const dem::Specimen<3>&, const dem::Network<3>&,
                            const StructureSettings<3>&);

}  // namespace arenite::app
