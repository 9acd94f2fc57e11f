#include "io/formats/conversion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <limits>
#include <stdexcept>

#include "io/files/hdf5.hpp"
#include "io/files/replace.hpp"
#include "io/formats/load.hpp"
#include "io/formats/packing_file.hpp"
#include "io/formats/packing_writers.hpp"

namespace arenite::io {
namespace {

/// kg/m³. A data file must hold some density.
constexpr double stand_in_density = 2500;

template <int dim>
LoadSettings<dim> load_settings_of(const Conversion& conversion) {
  LoadSettings<dim> settings{conversion.from,   conversion.stage, {}, conversion.box, {},
                             conversion.reading};
  const std::vector<bool>& flags = conversion.periodic;
  if (flags.empty()) return settings;
  if (flags.size() != 1 && flags.size() != dim) {
    throw std::invalid_argument(
        fmt::format("{0}: the packing is {1}D, so `periodic` takes one value or {1}",
                    conversion.from.string(), dim));
  }
  settings.periodic.emplace();
  for (int axis = 0; axis < dim; ++axis) (*settings.periodic)[axis] = flags[axis % flags.size()];
  return settings;
}

/// Keeps the ids and types that the packing has, which is one for each of the specimen's grains.
template <int dim>
void take_loaded(ForeignPacking& packing, const Loaded<dim>& loaded, double density) {
  const dem::Specimen<dim>& specimen = loaded.specimen;
  const dem::Periodicity<dim> periodicity(specimen.cell);
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    const dem::Grain<dim>& grain = specimen.grains[i];
    ForeignGrain& foreign = packing.grains[i];
    foreign.position = foreign.velocity = foreign.spin = dem::Vector<3>::Zero();
    foreign.position.head<dim>() = periodicity.wrap(grain.position);
    foreign.velocity.head<dim>() = grain.velocity;
    foreign.spin.tail<dem::spin_size<dim>>() = grain.spin;
    foreign.radius = grain.radius;
    foreign.fixed = grain.fixed;
    const double volume = specimen.grain_volume(grain.radius);
    if (density > 0) foreign.density = density;
    if (density > 0 || foreign.mass == 0) foreign.mass = foreign.density * volume;
    if (foreign.density == 0) foreign.density = foreign.mass / volume;
  }
  const double radius = specimen.grains.front().radius;
  packing.is_plane = dim == 2;
  packing.origin = {0, 0, -radius};
  packing.edges = 2 * radius * dem::Tensor<3>::Identity();
  packing.origin.head<dim>() = specimen.cell.origin;
  packing.edges.topLeftCorner<dim, dim>() = specimen.cell.edges;
  packing.has_edge.fill(true);
  packing.periodic = {true, true, true};
  std::ranges::copy(specimen.cell.periodic, packing.periodic->begin());
  packing.warnings = loaded.warnings;
  packing.notes = loaded.notes;
}

template <int dim>
ForeignPacking exported_specimen(const Conversion& conversion) {
  const Loaded<dim> loaded = load_grains(load_settings_of<dim>(conversion), {});
  const dem::Specimen<dim>& specimen = loaded.specimen;
  ForeignPacking packing{conversion.from.string(), "si"};
  packing.grains.reserve(specimen.grains.size());
  for (const dem::Grain<dim>& grain : specimen.grains) {
    const dem::Material& material = specimen.materials[grain.material];
    const bool has_its_density =
        std::abs(material.density * specimen.grain_volume(grain.radius) / grain.mass - 1) < 1e-12;
    packing.grains.push_back({.type = grain.material + 1,
                              .density = has_its_density ? material.density : 0,
                              .mass = grain.mass});
    packing.type_names.try_emplace(grain.material + 1, material.name);
  }
  take_loaded(packing, loaded, conversion.density);
  packing.notes.emplace_back(
      "Only the grains are written, without materials, contact histories, bonds or walls.");
  if (specimen.disc_length > 0 && conversion.format == ExportFormat::data) {
    packing.warnings.emplace_back(
        "the grains are discs, but LAMMPS will give them the masses of spheres.");
  }
  return packing;
}

template <int dim>
void check_as_loaded(ForeignPacking& packing, const Conversion& conversion) {
  const ForeignGrain& first = packing.grains.front();
  const bool has_masses = first.density > 0 || first.mass > 0;
  dem::Specimen<dim> base;
  base.materials = {dem::Material{.density = has_masses ? 0 : stand_in_density}};
  // A density that is replaced matters only as a sign of wrongly assumed units.
  if (has_masses && conversion.density > 0 && !packing.assumes_si) {
    for (ForeignGrain& grain : packing.grains) grain.density = conversion.density;
  }
  Loaded<dim> loaded = adopt_packing(packing, load_settings_of<dim>(conversion), base);
  double density = conversion.density;
  if (!has_masses && density == 0 && conversion.format == ExportFormat::data) {
    density = stand_in_density;
    loaded.warnings.push_back(
        fmt::format("{}: the file has no masses, so a density of {} kg/m3 is written; the key "
                    "`density` sets it.",
                    packing.file, density));
  }
  take_loaded(packing, loaded, density);
}

int dimension_of(const ForeignPacking& packing) {
  const bool is_flat = has_flat_box(packing) || (!packing.has_edge[2] && packing.grains.size() > 3);
  return packing.is_plane || (is_flat && first_out_of_plane(packing) == packing.grains.end()) ? 2
                                                                                              : 3;
}

/// All stages of a run share it.
int stored_dimension(const std::filesystem::path& file) {
  bool is_plane = false;
  read_hdf5(file, [&](const Group& root) {
    if (!root.has("stages")) return;
    const Group stages = root.open("stages");
    for (const std::string& name : stages.names()) {
      const Group stage = stages.open(name);
      if (stage.has("specimen")) is_plane = stage.open("specimen").number("dimension") == 2;
    }
  });
  return is_plane ? 2 : 3;
}

ForeignPacking read_for_export(const Conversion& conversion) {
  const std::string file = conversion.from.string();
  int dimension = conversion.dimension;
  if (is_stored_specimen(conversion.from)) {
    if (dimension == 0) dimension = stored_dimension(conversion.from);
    return dimension == 2 ? exported_specimen<2>(conversion) : exported_specimen<3>(conversion);
  }
  if (!conversion.stage.empty()) {
    throw std::invalid_argument(file + ": only a results.h5 has stages; leave out the key `stage`");
  }
  ForeignPacking packing = read_packing(conversion.from, conversion.reading);
  if (dimension == 0) dimension = dimension_of(packing);
  dimension == 2 ? check_as_loaded<2>(packing, conversion)
                 : check_as_loaded<3>(packing, conversion);
  return packing;
}

/// From 1, if the grains have no ids, or ids that LAMMPS does not take.
void number_grains(ForeignPacking& packing, ExportFormat format) {
  const std::int64_t first = packing.grains.front().id;
  const std::int64_t last = packing.grains.back().id;
  const bool has_ids = first != 0 || last != 0;
  const bool suit_lammps = first >= 1 && last <= std::numeric_limits<int>::max();
  if (has_ids && (format != ExportFormat::data || suit_lammps)) return;
  if (has_ids) packing.notes.emplace_back("The grains are numbered anew from 1, as LAMMPS needs.");
  std::int64_t id = 0;
  for (ForeignGrain& grain : packing.grains) grain.id = ++id;
}

void note_what_is_left_out(ForeignPacking& packing, ExportFormat format) {
  if (packing.first_type != 1) {
    packing.notes.push_back(
        fmt::format("The file counts its types from {}, and they are written counting from 1.",
                    packing.first_type));
  }
  for (const auto& [type, name] : packing.type_names) {
    if (packing.type_names.size() > 1)
      packing.notes.push_back(fmt::format("Type {} is {}.", type, name));
  }
  if (format == ExportFormat::data && std::ranges::any_of(packing.grains, &ForeignGrain::fixed)) {
    packing.warnings.emplace_back("a data file cannot tell which grains are fixed.");
  }
  const int dimension = packing.is_plane ? 2 : 3;
  const auto periodic = packing.periodic->begin();
  if (format != ExportFormat::csv || std::count(periodic, periodic + dimension, true) == 0) return;
  std::vector<double> box;
  for (int axis = 0; axis < dimension; ++axis) {
    box.insert(box.end(), {packing.origin[axis], packing.origin[axis] + packing.edges(axis, axis)});
  }
  if (!packing.edges.isDiagonal(0)) {
    box.push_back(packing.edges(0, 1));
    if (dimension == 3) box.insert(box.end(), {packing.edges(0, 2), packing.edges(1, 2)});
  }
  packing.notes.push_back(
      fmt::format("A table holds no box. To load it, give box = [{}] and periodic = [{}].",
                  fmt::join(box, ", "), fmt::join(periodic, periodic + dimension, ", ")));
}

}  // namespace

ForeignPacking convert_packing(const Conversion& conversion) {
  ForeignPacking packing = read_for_export(conversion);
  number_grains(packing, conversion.format);
  note_what_is_left_out(packing, conversion.format);
  replace_file(conversion.to, [&](const std::filesystem::path& temporary) {
    std::ofstream stream(temporary, std::ios::binary);
    if (conversion.format == ExportFormat::data) write_lammps_data(stream, packing);
    if (conversion.format == ExportFormat::csv) write_packing_csv(stream, packing);
    if (conversion.format == ExportFormat::vtu) write_packing_vtu(stream, packing);
    stream.close();
    if (!stream) throw std::system_error(errno, std::generic_category());
  });
  return packing;
}

}  // namespace arenite::io
