#include "postproc/results/specimen_results.hpp"

#include "dem/neighbours/near_pairs.hpp"

namespace arenite::postproc {
namespace {

template <int dim>
void add_grain_results(Record& record, const dem::Specimen<dim>& specimen) {
  auto& results = record.results;
  results.push_back(
      {"grains", static_cast<double>(specimen.grains.size()), "", "Number of grains"});
  results.push_back({"mean_diameter", specimen.mean_diameter(), "m", "Mean diameter, by number"});
  results.push_back({"solid_fraction", specimen.solid_fraction(), "",
                     "Share of the cell that grains fill, overlaps counted twice"});
}

}  // namespace

template <int dim>
void add_specimen_results(Record& record, const dem::Specimen<dim>& specimen) {
  if (dem::largest_search_gap(specimen) < 0) return add_grain_results(record, specimen);
  add_specimen_results(record, specimen, dem::find_lazy_network(specimen));
}

template <int dim, class Contacts>
void add_specimen_results(Record& record, const dem::Specimen<dim>& specimen,
                          const dem::Network<dim, Contacts>& network) {
  add_grain_results(record, specimen);
  auto& results = record.results;
  const double contacts = dem::ordered_sum(network.contacts.size(), 0.0, [&](std::size_t c) {
    return specimen.liquid.exists() && network.contacts[c].stretched ? 0.0 : 1.0;
  });
  results.push_back({"contacts", contacts, "", "Pairs of grains that touch"});
  results.push_back({"coordination", 2 * contacts / static_cast<double>(specimen.grains.size()), "",
                     "Contacts per grain, every grain counted"});
  results.push_back({"pressure", dem::mean_stress(network, specimen.volume()).trace() / dim, "Pa",
                     "Mean stress of the contacts, over the cell"});
}

template void add_specimen_results(Record&, const dem::Specimen<2>&);
template void add_specimen_results(Record&, const dem::Specimen<3>&);
template void add_specimen_results(Record&, const dem::Specimen<2>&, const dem::Network<2>&);
template void add_specimen_results(Record&, const dem::Specimen<3>&, const dem::Network<3>&);
template void add_specimen_results(Record&, const dem::Specimen<2>&, const dem::LazyNetwork<2>&);
template void add_specimen_results(Record&, const dem::Specimen<3>&, const dem::LazyNetwork<3>&);

}  // namespace arenite::postproc
