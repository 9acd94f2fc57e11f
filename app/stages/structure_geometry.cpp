#include <fmt/format.h>

#include <numeric>

#include "app/stages/structure.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/structure/coordination.hpp"
#include "postproc/structure/fabric.hpp"

namespace arenite::app {
namespace {

template <int dim>
void record_porosity(postproc::Record& record, const dem::Specimen<dim>& specimen,
                     const dem::Network<dim>& network) {
  const double porosity = 1 - specimen.solid_fraction();
  const double overlaps = postproc::overlap_measure(specimen, network) / specimen.cell.measure();
  geometry_results.add(record, "porosity", porosity);
  geometry_results.add(record, "porosity_corrected", porosity + overlaps);
  if (specimen.cell.fully_periodic()) return;
  geometry_results.add(record, "porosity_envelope",
                       1 - specimen.solid_measure() / postproc::envelope_of(specimen).measure());
  record.notes.emplace_back(
      "The cell has open sides, so porosity counts any empty space in it, and grains at the "
      "surface lower the coordination.");
}

postproc::Panel size_panel(postproc::Record& record,
                           const std::vector<postproc::SizeClass>& classes) {
  postproc::Table table{"size_classes",
                        {{"radius", "m", {}},
                         {"coordination", "", {}},
                         {"rattler_fraction", "", {}},
                         {"grains", "", {}}}};
  for (const postproc::SizeClass& own : classes) {
    table.add_row({own.radius, own.coordination, own.rattler_fraction, own.grains});
  }
  record.tables.push_back(table);
  return {"By size",
          postproc::scaled_axis("radius", "m", classes.back().radius),
          {"contacts per grain"},
          {{postproc::Layer::Kind::points, table.name, {{"x", "radius"}, {"y", "coordination"}}}}};
}

postproc::Panel contact_count_panel(postproc::Record& record, const std::vector<double>& shares) {
  std::vector<double> contacts(shares.size());
  std::iota(contacts.begin(), contacts.end(), 0.0);
  record.tables.push_back({"contact_counts", {{"contacts", "", contacts}, {"share", "", shares}}});
  return {"Contacts of a grain",
          {"contacts"},
          {"share of the grains"},
          {{postproc::Layer::Kind::bars, "contact_counts", {{"x", "contacts"}, {"y", "share"}}}}};
}

void record_coordination(postproc::Record& record, const postproc::Coordination& coordination) {
  geometry_results.add(record, {{"coordination_backbone", coordination.backbone},
                                {"coordination_small", coordination.classes.front().coordination},
                                {"coordination_large", coordination.classes.back().coordination},
                                {"rattler_fraction", coordination.rattler_fraction}});
}

template <int dim>
postproc::Panel record_fabric(postproc::Record& record, const dem::Network<dim>& network,
                              int bins) {
  const postproc::Fabric<dim> fabric = postproc::measure_fabric(network.contacts);
  for (int row = 0; row < dim; ++row) {
    for (int column = row; column < dim; ++column) {
      geometry_results.add(record, fmt::format("fabric_{}{}", "xyz"[row], "xyz"[column]),
                           fabric.tensor(row, column));
    }
  }
  geometry_results.add(record, "fabric_anisotropy", fabric.anisotropy);
  geometry_results.add(record, "fabric_angle", fabric.angle / postproc::degree);
  const postproc::Histogram rose = postproc::contact_rose(network.contacts, bins);
  record.tables.push_back(
      {"rose", {{"angle", "rad", rose.centres}, {"density", "1/rad", rose.density}}});
  return {dim == 2 ? "Contact directions" : "Contact directions, in the x-z plane",
          {},
          {"density (1/rad)"},
          {{postproc::Layer::Kind::rose, "rose", {{"angle", "angle"}, {"y", "density"}}}}};
}

/// Returns the order that suits the dimension.
template <int dim>
postproc::BondOrder record_order(postproc::Record& record, const dem::Specimen<dim>& specimen,
                                 const dem::Network<dim>& network) {
  postproc::BondOrder order = postproc::measure_order(specimen, network, postproc::Harmonics::q6);
  geometry_results.add(record, "q6", order.global);
  geometry_results.add(record, "q6_local", order.local);
  if (dim == 3) return order;
  order = postproc::measure_order(specimen, network, postproc::Harmonics::psi6);
  geometry_results.add(record, {{"psi6_global", order.global},
                                {"psi6_local", order.local},
                                {"psi6_local_close_packed", order.local_close_packed}});
  return order;
}

template <int dim>
void add_order_figures(postproc::Record& record, const dem::Specimen<dim>& specimen,
                       const postproc::BondOrder& order, const StructureSettings<dim>& settings) {
  const double diameter = specimen.mean_diameter();
  const double range = settings.range * diameter;
  const double width = settings.bin_width * diameter;
  const std::string symbol = dim == 2 ? "ψ6" : "Q6";
  std::vector<bool> chosen;
  for (const int count : order.counts) chosen.push_back(dim == 3 || count == 6);
  record.figures.push_back(
      {"order",
       "Order against distance",
       fmt::format("g(r) is 1 for centres at random, and keeps its peaks in a crystal. {0}(r) is "
                   "the order of the contacts of {1} "
                   "within r of one of them: it stays level out to the size of a crystallite.",
                   symbol, dim == 2 ? "the grains with six contacts" : "the grains"),
       {radial_panel(record, "pair_distribution",
                     postproc::pair_distribution(specimen, range, width), diameter,
                     "Pair distribution", "g(r)"),
        radial_panel(record, "radial_order",
                     postproc::radial_order(specimen, order, chosen, range, 5 * width), diameter,
                     "Radial order", symbol + "(r)")}});
  record.figures.push_back(
      {"order_maps",
       "Coordination and local order",
       "Crystallites show as patches of high coordination and order. " +
           postproc::describe_view(specimen),
       {postproc::grain_panel(record, "coordination_map", specimen,
                              {{"contacts"}, {order.counts.begin(), order.counts.end()}}),
        postproc::grain_panel(record, "order_map", specimen,
                              {{"local " + symbol}, order.by_grain})}});
}

}  // namespace

template <int dim>
void record_geometry(postproc::Record& record, const dem::Specimen<dim>& specimen,
                     const dem::Network<dim>& network, const StructureSettings<dim>& settings) {
  record_porosity(record, specimen, network);
  const postproc::Coordination coordination = postproc::measure_coordination(
      specimen, network, settings.least_contacts, settings.size_classes);
  record_coordination(record, coordination);
  record.figures.push_back(
      {"contacts",
       "Contacts",
       "Contacts with walls are left out. An isotropic packing has a round rose.",
       {contact_count_panel(record, coordination.shares), size_panel(record, coordination.classes),
        record_fabric(record, network, settings.rose_bins)}});
  add_order_figures(record, specimen, record_order(record, specimen, network), settings);
}

template void record_geometry(postproc::Record&, const dem::Specimen<2>&, const dem::Network<2>&,
                              const StructureSettings<2>&);
template void record_geometry(postproc::Record&, const dem::Specimen<3>&, const dem::Network<3>&,
                              const StructureSettings<3>&);

}  // namespace arenite::app
