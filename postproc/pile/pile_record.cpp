#include "postproc/pile/pile_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "dem/experiments/capillary/wetting.hpp"
#include "dem/specimen/removal.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"
#include "postproc/structure/fabric.hpp"

namespace arenite::postproc {
namespace {

template <int dim, class Value>
double mean_over_sectors(const PileShape<dim>& shape, const Value& value) {
  double sum = 0;
  for (const PileSector& sector : shape.sectors) sum += value(sector);
  return sum / static_cast<double>(shape.sectors.size());
}

template <int dim>
bool has_flowed(const PileShape<dim>& shape, const PileSector& sector) {
  return !shape.standing && !sector.is_upright();
}

/// Adds KEY, and KEY_left and KEY_right or else KEY_min and KEY_max, of the sectors that flowed.
template <int dim, class Angle>
void add_pile_angles(Record& record, const PileShape<dim>& shape, const std::string& key,
                     const Angle& angle_of) {
  std::vector<double> angles;
  double sum = 0;
  for (const PileSector& sector : shape.sectors) {
    if (!has_flowed(shape, sector)) continue;
    angles.push_back(angle_of(sector) / degree);
    sum += angle_of(sector);
  }
  if (angles.empty()) return;
  pile_results.add(record, key, sum / static_cast<double>(angles.size()) / degree);
  if (dim == 3) {
    pile_results.add(record, key + "_min", std::ranges::min(angles));
    pile_results.add(record, key + "_max", std::ranges::max(angles));
    return;
  }
  if (has_flowed(shape, shape.sectors.front()))
    pile_results.add(record, key + "_left", angles.front());
  if (has_flowed(shape, shape.sectors.back()))
    pile_results.add(record, key + "_right", angles.back());
}

template <int dim>
void add_flank_results(Record& record, const dem::Specimen<dim>& specimen,
                       const PileShape<dim>& shape) {
  add_pile_angles(record, shape, "repose_angle",
                  [](const PileSector& one) { return one.flank.value().angle(); });
  const auto reach_at = [&](double height) {
    return mean_over_sectors(
        shape, [&](const PileSector& one) { return one.flank.value().reach_at(height); });
  };
  const double misfit =
      mean_over_sectors(shape, [](const PileSector& one) { return one.flank.value().misfit; });
  pile_results.add(record, {{"flank_misfit", misfit / specimen.mean_diameter()},
                            {"base_radius", reach_at(0)},
                            {"top_share", std::max(reach_at(shape.height) / reach_at(0), 0.0)}});
  for (std::size_t k = 0; k < shape.sectors.size(); ++k) {
    const PileSector& sector = shape.sectors[k];
    const bool flowed = has_flowed(shape, sector);
    TableRow(record, "sectors")
        .add("sector", "", static_cast<double>(k + 1))
        .add("repose_angle", "deg", flowed ? sector.flank.value().angle() / degree : NAN)
        .add("extreme_angle", "deg", flowed ? sector.extreme_angle / degree : NAN)
        .add("run_out", "m", sector.run_out)
        .add("upright", "", sector.is_upright() ? 1 : 0);
  }
  if (!shape.solid_fraction) return;
  const double solid_density =
      specimen.total_mass() / (specimen.solid_measure() * specimen.thickness());
  pile_results.add(record, {{"solid_fraction", *shape.solid_fraction},
                            {"bulk_density", *shape.solid_fraction * solid_density}});
}

template <int dim>
void add_pile_fabric(Record& record, const dem::Network<dim>& network,
                     const PileShape<dim>& shape) {
  std::vector<dem::Contact<dim>> contacts = network.contacts;
  std::erase_if(contacts,
                [&](const auto& one) { return one.stretched || !shape.in_pile[one.first]; });
  const Fabric<dim> fabric = measure_fabric(contacts);
  const auto grains = static_cast<double>(std::ranges::count(shape.in_pile, true));
  pile_results.add(record, {{"coordination", 2 * static_cast<double>(contacts.size()) / grains},
                            {"fabric_anisotropy", fabric.anisotropy},
                            {"fabric_angle", fabric.angle / degree}});
  const Histogram rose = contact_rose(contacts);
  record.tables.push_back(
      {"rose", {{"angle", "rad", rose.centres}, {"density", "1/rad", rose.density}}});
  const Layer layer{Layer::Kind::rose, "rose", {{"angle", "angle"}, {"y", "density"}}};
  record.figures.push_back({"fabric",
                            "Contact directions",
                            dim == 2 ? "Within the pile." : "Within the pile, in the x-z plane.",
                            {{"", {}, {"density (1/rad)"}, {layer}}}});
}

/// Adds a line from the floor to the pile's height, on the left (-1) or the right (1).
template <int dim>
void draw_flank(Record& record, Panel& panel, const PileShape<dim>& shape, const Flank& flank,
                int side, Layer layer) {
  layer.source += side < 0 ? "_left" : "_right";
  layer.columns = {{"x", "x"}, {"y", "y"}};
  if (side > 0) layer.label.clear();
  Table table{layer.source, {{"x", "m", {}}, {"y", "m", {}}}, false};
  for (const double height : {0.0, shape.height})
    table.add_row({shape.foot[0] + side * flank.reach_at(height), shape.foot[dim - 1] + height});
  record.tables.push_back(std::move(table));
  panel.layers.push_back(std::move(layer));
}

template <int dim>
void add_pile_picture(Record& record, const dem::Specimen<dim>& specimen,
                      const PileShape<dim>& shape, std::optional<double> reference_angle) {
  const View<dim> view{shape.foot, specimen.grains.size()};
  Panel panel = grain_panel(record, "grains", specimen, {}, view);
  for (const int side : {-1, 1}) {
    // In 3D these are the sectors that begin in the plane of the slice.
    const std::optional<Flank>& flank =
        shape.sectors[side < 0 ? 0 : shape.sectors.size() / 2].flank;
    if (flank) {
      draw_flank(record, panel, shape, *flank, side,
                 {Layer::Kind::line, "flank", {}, shape.standing ? "standing face" : "fit", 1});
    }
    if (!reference_angle || shape.standing) continue;
    const double run = 1 / std::tan(*reference_angle);
    draw_flank(record, panel, shape, {run * shape.height, run}, side,
               {Layer::Kind::line,
                "reference",
                {},
                fmt::format("{:.3g}°", *reference_angle / degree),
                6,
                1});
  }
  if (shape.standing) panel.title = "Standing: no angle of repose";
  record.figures.push_back({"pile",
                            shape.standing ? "The standing bed" : "The pile",
                            "Without far strays. " + describe_view(specimen, view),
                            {std::move(panel)}});
}

}  // namespace

template <int dim>
void record_pile(Record& record, const dem::Specimen<dim>& specimen,
                 const dem::Network<dim>& network, const PileShape<dim>& shape,
                 std::optional<double> reference_angle) {
  pile_results.add(
      record, {{"standing", shape.standing ? 1.0 : 0.0}, {"upright_share", shape.upright_share()}});
  if (shape.has_flanks()) add_flank_results(record, specimen, shape);
  add_pile_angles(record, shape, "extreme_angle",
                  [](const PileSector& one) { return one.extreme_angle; });
  const double run_out =
      mean_over_sectors(shape, [](const PileSector& one) { return one.run_out; });
  pile_results.add(
      record, {{"height", shape.height}, {"run_out", run_out}, {"stray_share", shape.stray_share}});
  for (std::size_t k = 0; k < shape.levels.size(); ++k) {
    TableRow(record, "outline")
        .add("radius", "m",
             mean_over_sectors(shape, [&](const PileSector& one) { return one.outline[k]; }))
        .add("height", "m", shape.levels[k]);
  }

  dem::Specimen<dim> near = specimen;
  std::vector<bool> kept = shape.in_pile;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if ((near.grains[i].position - shape.foot).norm() < 1.2 * run_out) kept[i] = true;
  }
  dem::keep_grains(near, kept);
  near.cell.origin = shape.foot;
  near.cell.edges = near.mean_diameter() * dem::Tensor<dim>::Identity();
  add_pile_picture(record, near, shape, reference_angle);
  add_force_chains(record, near, dem::find_network(near), {shape.foot, near.grains.size()});
  add_pile_fabric(record, network, shape);
}

template <int dim>
void record_bond_number(Record& record, const dem::Specimen<dim>& specimen) {
  if (const std::optional<double> number = dem::bond_number(specimen)) {
    bridge_results.add(record, "bond_number", *number);
  }
}

template <int dim>
void record_bridges(Record& record, const dem::Specimen<dim>& specimen,
                    const dem::Network<dim>& network) {
  const dem::BridgeCensus census = dem::count_bridges(specimen, network);
  bridge_results.add(record, {{"bridges", census.bridges},
                              {"stretched_share", census.stretched / std::max(census.bridges, 1.0)},
                              {"bridge_force", census.mean_force},
                              {"water_content", census.water_content}});
  if (census.bridges == 0) return;
  std::vector<double> pulls;
  pulls.reserve(network.contacts.size());
  for (const dem::Contact<dim>& contact : network.contacts)
    pulls.push_back(contact.bridge_force > 0 ? contact.bridge_force / census.mean_force : NAN);
  Panel panel = force_chain_panel(record, "bridges", specimen, network, {}, pulls);
  panel.colour = {"pull / mean"};
  record.figures.push_back({"bridges",
                            "Liquid bridges",
                            "Each line is a bridge. " + describe_view(specimen),
                            {std::move(panel)}});
}

#define ARENITE_INSTANTIATE_PILE_RECORD(dim)                                              \
  template void record_pile(Record&, const dem::Specimen<dim>&, const dem::Network<dim>&, \
                            const PileShape<dim>&, std::optional<double>);                \
  template void record_bond_number(Record&, const dem::Specimen<dim>&);                   \
  template void record_bridges(Record&, const dem::Specimen<dim>&, const dem::Network<dim>&);
ARENITE_INSTANTIATE_PILE_RECORD(2)
ARENITE_INSTANTIATE_PILE_RECORD(3)

}  // namespace arenite::postproc
