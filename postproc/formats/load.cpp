#include "postproc/formats/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "dem/neighbours/bounds.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "postproc/files/hdf5.hpp"
#include "postproc/files/text.hpp"
#include "postproc/formats/case_materials.hpp"
#include "postproc/formats/lammps_data.hpp"
#include "postproc/formats/lines.hpp"
#include "postproc/results/results_file.hpp"

namespace arenite::postproc {
namespace {

/// Where a file gives a grain: "beads.data:12".
using GrainPlace = std::function<std::string(std::size_t grain)>;

[[noreturn]] void refuse_load(const std::string& place, const std::string& cause) {
  throw std::invalid_argument(place + ": " + cause);
}

void convert_to_si(ForeignPacking& packing, const std::string& chosen) {
  struct Sizes {
    double length, time, density;
  };
  static const std::map<std::string, Sizes> styles{{"", {1, 1, 1}},
                                                   {"si", {1, 1, 1}},
                                                   {"lj", {1, 1, 1}},
                                                   {"cgs", {1e-2, 1, 1e3}},
                                                   {"micro", {1e-6, 1e-6, 1e3}},
                                                   {"nano", {1e-9, 1e-9, 1e6}}};
  const std::string& name = chosen.empty() ? packing.units : chosen;
  if (!styles.contains(name)) {
    refuse_load(packing.file + ":1",
                fmt::format("the units {} are not read; choose si, cgs, micro or "
                            "nano with the key `units`",
                            quoted_excerpt(name)));
  }
  if (name == "lj") packing.warnings.push_back(packing.file + ": its lj units are taken as SI.");
  const Sizes& size = styles.at(name);
  packing.origin *= size.length;
  packing.edges *= size.length;
  for (ForeignGrain& grain : packing.grains) {
    grain.radius *= size.length;
    grain.density *= size.density;
    grain.position *= size.length;
    grain.velocity *= size.length / size.time;
    grain.spin /= size.time;
  }
}

void check_plane(ForeignPacking& packing, int dimension, const GrainPlace& place) {
  const ForeignGrain& first = packing.grains.front();
  const auto stray = std::ranges::find_if(packing.grains, [&](const ForeignGrain& grain) {
    return std::abs(grain.position[2] - first.position[2]) > 1e-4 * grain.radius;
  });
  if (dimension == 2 && stray != packing.grains.end()) {
    refuse_load(
        place(stray - packing.grains.begin()),
        fmt::format("z is {:g} here and {:g} on line {}, so the grains are not in one plane; "
                    "the case needs dimension = 3",
                    stray->position[2], first.position[2], first.line));
  }
  if (dimension == 3 && stray == packing.grains.end() && packing.grains.size() > 3) {
    if (packing.edges(2, 2) < 4 * first.radius && packing.has_edge[2]) {
      refuse_load(packing.file,
                  "the grains lie in one plane, in a flat box; the case needs dimension = 2");
    }
    packing.warnings.push_back(packing.file + ": all grains lie in one plane, but the case is 3D.");
  }
}

template <int dim>
dem::Grain<dim> adopted_grain(const ForeignGrain& foreign, const dem::Specimen<dim>& specimen) {
  dem::Grain<dim> grain;
  grain.position = foreign.position.head<dim>();
  grain.velocity = foreign.velocity.head<dim>();
  grain.spin = foreign.spin.tail<dem::spin_size<dim>>();
  grain.radius = foreign.radius;
  grain.mass = foreign.density * specimen.grain_volume(foreign.radius);
  return grain;
}

template <int dim>
dem::Cell<dim> cell_round_grains(const dem::Specimen<dim>& specimen) {
  const auto bounds = dem::bounds_of<dim>(
      specimen.grains.size(), [&](std::size_t i) { return specimen.grains[i].position; });
  const double margin = specimen.largest_radius();
  return {bounds.low.array() - margin,
          ((bounds.high - bounds.low).array() + 2 * margin).matrix().asDiagonal()};
}

/// Bare lengths start from the corner of the file's box, or else from zero.
template <int dim>
void impose_box(Loaded<dim>& loaded, const std::vector<double>& box, bool has_own,
                const std::string& file) {
  if (box.size() != dim && box.size() != 2 * dim) {
    refuse_load(file, fmt::format("`box` takes {} lengths, or {} bounds", dim, 2 * dim));
  }
  dem::Cell<dim>& cell = loaded.specimen.cell;
  const dem::Tensor<dim> own = cell.edges;
  cell.edges.setZero();
  for (int axis = 0; axis < dim; ++axis) {
    if (box.size() != dim) cell.origin[axis] = box[2 * axis];
    cell.edges(axis, axis) = box.size() == dim ? box[axis] : box[2 * axis + 1] - box[2 * axis];
    if (cell.edges(axis, axis) <= 0) {
      refuse_load(file, fmt::format("`box` has no length along {}", "xyz"[axis]));
    }
  }
  if (has_own && !own.isApprox(cell.edges, 1e-9)) {
    loaded.warnings.push_back(file + ": the case's box replaces the file's, which differs.");
  }
}

template <int dim>
void choose_cell(Loaded<dim>& loaded, const ForeignPacking& packing,
                 const LoadSettings<dim>& settings) {
  dem::Cell<dim>& cell = loaded.specimen.cell;
  cell = {packing.origin.head<dim>(), packing.edges.topLeftCorner<dim, dim>()};
  const auto edges = std::count(packing.has_edge.begin(), packing.has_edge.begin() + dim, true);
  const bool boxed = edges == dim || !settings.box.empty();
  if (!settings.box.empty()) impose_box(loaded, settings.box, edges == dim, packing.file);
  if (!boxed) cell = cell_round_grains(loaded.specimen);
  cell.periodic.fill(boxed);
  if (settings.periodic) cell.periodic = *settings.periodic;
  if (!boxed && (edges > 0 || std::ranges::count(cell.periodic, true) > 0)) {
    refuse_load(packing.file,
                "the file does not bound the box along every axis; give the key `box`");
  }
}

template <int dim>
void check_loaded_values(const dem::Specimen<dim>& specimen, const std::string& file,
                         const GrainPlace& place) {
  if (!std::isnormal(specimen.cell.measure()) || !specimen.cell.origin.allFinite()) {
    refuse_load(file, "the box has no finite volume");
  }
  const dem::Periodicity<dim> periodicity(specimen.cell);
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    const dem::Grain<dim>& grain = specimen.grains[i];
    if (!(grain.radius > 0 && std::isfinite(grain.radius))) {
      refuse_load(place(i), fmt::format("the radius is {}, but must be positive", grain.radius));
    }
    if (!(grain.mass > 0 && std::isfinite(grain.mass))) {
      refuse_load(place(i), fmt::format("the mass is {}; check size and density", grain.mass));
    }
    if (!grain.position.allFinite() || !grain.velocity.allFinite() || !grain.spin.allFinite()) {
      refuse_load(place(i), "the position, velocity or spin is not a finite number");
    }
    if (!(periodicity.fractional(grain.position).cwiseAbs().maxCoeff() < 1e6)) {
      refuse_load(place(i), "the grain lies over a million box lengths away");
    }
  }
}

/// Wrong units, a radius for a diameter or a wrong box all show as grains inside each other.
template <int dim>
void check_overlaps(Loaded<dim>& loaded, const std::string& file, const GrainPlace& place) {
  const dem::Specimen<dim>& specimen = loaded.specimen;
  // Before the search for pairs, which would not fit in memory.
  const double filling = specimen.solid_measure() /
                         std::min(specimen.cell.measure(), cell_round_grains(specimen).measure());
  if (filling > 10) {
    refuse_load(file,
                fmt::format("the grains fill their space {:.3g} times over; check sizes and `box`",
                            filling));
  }
  if (dem::largest_search_gap(specimen) < 0) {
    loaded.warnings.push_back(
        file + ": the periodic cell is under two diameters wide; tile it before any other stage.");
    return;
  }
  std::size_t deep = 0;
  std::string first_deep;
  for (const dem::NearPair<dim>& pair : dem::find_near_pairs(specimen, 0)) {
    const auto [small, large] =
        std::minmax(specimen.grains[pair.first].radius, specimen.grains[pair.second].radius);
    if (pair.branch.norm() <= 1e-9 * small) {
      refuse_load(place(pair.second),
                  "the grain has the same centre as that at " + place(pair.first));
    }
    if (small + large - pair.branch.norm() > small / 2 && deep++ == 0)
      first_deep = place(pair.first);
  }
  if (deep == 0) return;
  loaded.warnings.push_back(
      fmt::format("{}: this grain overlaps another by over half a radius, as {} pairs do; check "
                  "sizes, `box` and `periodic`.",
                  first_deep, deep));
}

template <int dim>
void bring_into_cell(Loaded<dim>& loaded, const std::string& file) {
  const dem::Periodicity<dim> periodicity(loaded.specimen.cell);
  std::size_t outside = 0;
  for (dem::Grain<dim>& grain : loaded.specimen.grains) {
    grain.position = periodicity.wrap(grain.position);
    outside += (periodicity.fractional(grain.position).array() - 0.5).abs().maxCoeff() > 0.5 + 1e-9;
  }
  if (outside == 0) return;
  loaded.warnings.push_back(fmt::format("{}: {} grains lie outside the box.", file, outside));
}

template <int dim>
Loaded<dim> load_stored(const LoadSettings<dim>& settings, const dem::Specimen<dim>& base) {
  const std::string file = settings.file.string();
  if (!settings.units.empty() && settings.units != "si") {
    refuse_load(file, "Arenite's own files are in SI units; leave out the key `units`");
  }
  Loaded<dim> loaded{load_specimen<dim>(settings.file, settings.stage), {}};
  if (!settings.box.empty()) impose_box(loaded, settings.box, true, file);
  if (settings.periodic && *settings.periodic != loaded.specimen.cell.periodic) {
    loaded.warnings.push_back(file +
                              ": the case's periodic sides replace the file's, which differ.");
    const dem::Periodicity<dim> stored(loaded.specimen.cell);
    for (auto& grain : loaded.specimen.grains) grain.position = stored.wrap(grain.position);
    loaded.specimen.cell.periodic = *settings.periodic;
  }
  const GrainPlace place = [&](std::size_t grain) {
    return fmt::format("{}, grain {}", file, grain);
  };
  check_loaded_values(loaded.specimen, file, place);
  impose_materials(loaded, base, settings.materials, file);
  check_overlaps(loaded, file, place);
  return loaded;
}

}  // namespace

template <int dim>
Loaded<dim> adopt_packing(ForeignPacking packing, const LoadSettings<dim>& settings,
                          const dem::Specimen<dim>& base) {
  const GrainPlace place = [&](std::size_t grain) {
    return fmt::format("{}:{}", packing.file, packing.grains[grain].line);
  };
  convert_to_si(packing, settings.units);
  check_plane(packing, dim, place);
  std::map<int, std::string> types;
  for (const ForeignGrain& grain : packing.grains)
    types[grain.type] = packing.type_names[grain.type];
  const auto matches = match_materials(types, base.materials, settings.materials, packing.file);

  Loaded<dim> loaded{base, std::move(packing.warnings)};
  loaded.specimen.grains.reserve(packing.grains.size());
  for (const ForeignGrain& grain : packing.grains) {
    loaded.specimen.grains.push_back(adopted_grain(grain, base));
    loaded.specimen.grains.back().material = matches.at(grain.type);
  }
  settle_densities(loaded, packing.file);
  choose_cell(loaded, packing, settings);
  check_loaded_values(loaded.specimen, packing.file, place);
  loaded.specimen.cell.reduce_tilt();
  bring_into_cell(loaded, packing.file);
  check_overlaps(loaded, packing.file, place);
  return loaded;
}

template <int dim>
Loaded<dim> load_grains(const LoadSettings<dim>& settings, const dem::Specimen<dim>& base) {
  require_readable(settings.file);
  const auto extension = settings.file.extension();
  if (is_hdf5(settings.file) || extension == ".h5" || extension == ".hdf5") {
    return load_stored(settings, base);
  }
  const std::string file = settings.file.string();
  if (!settings.stage.empty())
    refuse_load(file, "only a results.h5 has stages; leave out the key `stage`");
  ForeignPacking packing = parse_lammps_data(read_text(settings.file), file);
  return adopt_packing(std::move(packing), settings, base);
}

template Loaded<2> adopt_packing(ForeignPacking, const LoadSettings<2>&, const dem::Specimen<2>&);
template Loaded<3> adopt_packing(ForeignPacking, const LoadSettings<3>&, const dem::Specimen<3>&);
template Loaded<2> load_grains(const LoadSettings<2>&, const dem::Specimen<2>&);
template Loaded<3> load_grains(const LoadSettings<3>&, const dem::Specimen<3>&);

}  // namespace arenite::postproc
