#include "postproc/damage/catalogue.hpp"

#include <array>

#include "dem/neighbours/near_pairs.hpp"
#include "postproc/pictures/pictures.hpp"

namespace arenite::postproc {

template <int dim>
void add_event_catalogue(Record& record, std::span<const dem::BondBreak<dim>> breaks,
                         std::vector<Column> leading) {
  using Break = dem::BondBreak<dim>;
  Table table{"events", std::move(leading)};
  const auto add = [&](const std::string& name, const char* unit, const auto& value_of) {
    table.columns.push_back({name, unit, {}});
    for (const Break& event : breaks) table.columns.back().values.push_back(value_of(event));
  };
  add("time", "s", [](const Break& event) { return event.time; });
  for (int axis = 0; axis < dim; ++axis) {
    add(std::string(1, "xyz"[axis]), "m", [&](const Break& event) { return event.position[axis]; });
  }
  add("energy", "J", [](const Break& event) { return event.energy; });
  add("mode", "", [](const Break& event) { return static_cast<int>(event.mode) + 1.0; });
  add("first_grain", "", [](const Break& event) { return event.first + 1.0; });
  add("second_grain", "", [](const Break& event) { return event.second + 1.0; });
  record.tables.push_back(std::move(table));

  constexpr std::array modes{"tension", "compression", "shear", "bending", "twist"};
  std::array<double, modes.size()> counts{};
  double energy = 0;
  for (const Break& event : breaks) {
    energy += event.energy;
    ++counts[static_cast<int>(event.mode)];
  }
  const auto total = static_cast<double>(breaks.size());
  break_results.add(record, "broken_bonds", total);
  break_results.add(record, "released_energy", energy);
  for (std::size_t mode = 0; mode < modes.size() && total > 0; ++mode) {
    break_results.add(record, std::string(modes[mode]) + "_breaks", counts[mode] / total);
  }
}

template <int dim>
void add_bond_picture(Record& record, const dem::Specimen<dim>& specimen,
                      std::span<const dem::BondBreak<dim>> breaks) {
  const dem::Network<dim> network = dem::find_network(specimen);
  std::vector<double> drawn;
  for (const dem::Bond<dim>* bond : dem::match_pairs(network.contacts, specimen.bonds)) {
    drawn.push_back(bond != nullptr && bond->share == 1 ? 1 : NAN);
  }
  GrainColours colours{{"broken bonds of the grain"}, std::vector<double>(specimen.grains.size())};
  for (const dem::BondBreak<dim>& event : breaks) {
    ++colours.values[event.first];
    ++colours.values[event.second];
  }
  Panel panel = grain_panel(record, "bonded_grains", specimen, colours);
  Layer bonds = force_chain_panel(record, "whole_bonds", specimen, network, {}, drawn).layers[0];
  bonds.columns.erase("weight");
  bonds.colour = 1;
  panel.layers.push_back(std::move(bonds));
  record.figures.push_back({"bonds",
                            breaks.empty() ? "Bonds" : "Crack pattern",
                            "Each line is a whole bond. " + describe_view(specimen),
                            {std::move(panel)}});
}

template void add_event_catalogue(Record&, std::span<const dem::BondBreak<2>>, std::vector<Column>);
template void add_event_catalogue(Record&, std::span<const dem::BondBreak<3>>, std::vector<Column>);
template void add_bond_picture(Record&, const dem::Specimen<2>&,
                               std::span<const dem::BondBreak<2>>);
template void add_bond_picture(Record&, const dem::Specimen<3>&,
                               std::span<const dem::BondBreak<3>>);

}  // namespace arenite::postproc
