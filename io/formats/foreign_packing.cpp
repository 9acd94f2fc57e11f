#include "io/formats/foreign_packing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {

std::string ForeignPacking::place(std::size_t line) const {
  return fmt::format("{}{}{}", file, counts_points ? ", point " : ":", line);
}

std::string ForeignPacking::row_name(std::size_t line) const {
  return fmt::format("{} {}", counts_points ? "point" : "line", line);
}

std::map<int, std::string> types_in(const ForeignPacking& packing) {
  std::map<int, std::string> types;
  for (const ForeignGrain& grain : packing.grains) types.try_emplace(grain.type);
  for (const auto& [type, name] : packing.type_names) {
    if (types.contains(type)) types[type] = name;
  }
  return types;
}

std::optional<std::size_t> entry_for_type(int type, const std::map<int, std::string>& types,
                                          std::size_t entries) {
  if (entries == types.size()) return std::distance(types.begin(), types.find(type));
  if (static_cast<std::size_t>(type) <= entries) return type - 1;
  return {};
}

void sort_by_id(ForeignPacking& packing) {
  auto& grains = packing.grains;
  if (!std::ranges::is_sorted(grains, {}, &ForeignGrain::id)) {
    std::ranges::stable_sort(grains, {}, &ForeignGrain::id);
  }
  // LAMMPS writes zeros where ids are switched off.
  if (grains.front().id == 0 && grains.back().id == 0) return;
  const auto twin = std::ranges::adjacent_find(grains, {}, &ForeignGrain::id);
  if (twin == grains.end()) return;
  throw std::invalid_argument(fmt::format("{}: duplicate id {}, first given on {}",
                                          packing.place(twin[1].line), twin->id,
                                          packing.row_name(twin->line)));
}

std::vector<ForeignGrain>::const_iterator first_out_of_plane(const ForeignPacking& packing) {
  return std::ranges::find_if(packing.grains, [&](const ForeignGrain& grain) {
    return std::abs(grain.position[2] - packing.grains.front().position[2]) > 1e-4 * grain.radius;
  });
}

bool has_flat_box(const ForeignPacking& packing) {
  return packing.has_edge[2] && packing.edges(2, 2) < 4 * packing.grains.front().radius;
}

double length_unit_size(const ReadSettings& settings, const std::string& file) {
  if (const auto size = written_unit_size(settings.length_unit, "m")) return *size;
  throw std::invalid_argument(
      fmt::format(R"({}: `length_unit` is {}, but must be a unit of length, such as "mm")", file,
                  quoted_excerpt(settings.length_unit)));
}

void convert_to_si(ForeignPacking& packing, const ReadSettings& settings) {
  struct Sizes {
    double length, time, density, mass;
  };
  static const std::map<std::string, Sizes> styles{{"", {1, 1, 1, 1}},
                                                   {"si", {1, 1, 1, 1}},
                                                   {"lj", {1, 1, 1, 1}},
                                                   {"cgs", {1e-2, 1, 1e3, 1e-3}},
                                                   {"micro", {1e-6, 1e-6, 1e3, 1e-15}},
                                                   {"nano", {1e-9, 1e-9, 1e6, 1e-21}}};
  const bool has_length_unit = !settings.length_unit.empty();
  const std::string name =
      settings.units.empty() && !has_length_unit ? packing.units : settings.units;
  if (!styles.contains(name)) {
    throw std::invalid_argument(fmt::format(
        "{}:1: the units {} are not read; choose si, cgs, micro or nano with the key `units`",
        packing.file, quoted_excerpt(name)));
  }
  if (name == "lj") packing.warnings.push_back(packing.file + ": its lj units are taken as SI.");
  packing.assumes_si = name.empty() && !has_length_unit;
  Sizes size = styles.at(name);
  if (has_length_unit) size.length = length_unit_size(settings, packing.file);
  packing.origin *= size.length;
  packing.edges *= size.length;
  for (ForeignGrain& grain : packing.grains) {
    grain.radius *= size.length;
    grain.density *= size.density;
    grain.mass *= size.mass;
    grain.position *= size.length;
    grain.velocity *= size.length / size.time;
    grain.spin /= size.time;
  }
  packing.units = "si";
}

void align_with_axes(ForeignPacking& packing) {
  dem::Tensor<3>& edges = packing.edges;
  if (edges.isUpperTriangular(0) && edges.diagonal().minCoeff() >= 0) return;
  const dem::Vector<3> along = edges.col(0).normalized();
  const dem::Vector<3> up = dem::moment_of<3>(along, edges.col(1)).normalized();
  if (!(up.dot(edges.col(2)) > 0)) {
    throw std::invalid_argument(packing.file + ": the box's three edges must be right-handed");
  }
  dem::Tensor<3> turn;
  turn.row(0) = along;
  turn.row(1) = dem::moment_of<3>(up, along);
  turn.row(2) = up;
  edges = turn * edges;
  edges(1, 0) = edges(2, 0) = edges(2, 1) = 0;
  packing.origin = turn * packing.origin;
  for (ForeignGrain& grain : packing.grains) {
    for (dem::Vector<3>* vector : {&grain.position, &grain.velocity, &grain.spin}) {
      *vector = turn * *vector;
    }
  }
  packing.warnings.push_back(packing.file +
                             ": box and grains are turned, so that the first edge lies along x and "
                             "the second in the xy plane.");
}

}  // namespace arenite::io
