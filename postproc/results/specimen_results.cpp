#include "postproc/results/specimen_results.hpp"

#include "dem/neighbours/near_pairs.hpp"

namespace arenite::postproc {
namespace {

template <int dim>
void add_grain_results(Record& record, const dem::Specimen<dim>& specimen) {
  specimen_results.add(record, "grains", specimen.grains.size());
  specimen_results.add(record, "mean_diameter", specimen.mean_diameter());
  specimen_results.add(record, "solid_fraction", specimen.solid_fraction());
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
  const double contacts = dem::ordered_sum(network.contacts.size(), 0.0, [&](std::size_t c) {
    return specimen.liquid.exists() && network.contacts[c].stretched ? 0.0 : 1.0;
  });
  specimen_results.add(record, "contacts", contacts);
  specimen_results.add(record, "coordination",
                       2 * contacts / static_cast<double>(specimen.grains.size()));
  specimen_results.add(record, "pressure",
                       dem::mean_stress(network, specimen.volume()).trace() / dim);
}

template void add_specimen_results(Record&, const dem::Specimen<2>&);
template void add_specimen_results(Record&, const dem::Specimen<3>&);
template void add_specimen_results(Record&, const dem::Specimen<2>&, const dem::Network<2>&);
template void add_specimen_results(Record&, const dem::Specimen<3>&, const dem::Network<3>&);
template void add_specimen_results(Record&, const dem::Specimen<2>&, const dem::LazyNetwork<2>&);
template void add_specimen_results(Record&, const dem::Specimen<3>&, const dem::LazyNetwork<3>&);

}  // namespace arenite::postproc
