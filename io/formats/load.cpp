#include "io/formats/load.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/files/hdf5.hpp"
#include "io/files/text.hpp"
#include "io/formats/case_materials.hpp"
#include "io/formats/packing_doubts.hpp"
#include "io/formats/packing_file.hpp"
#include "io/results/results_file.hpp"

namespace arenite::io {
namespace {

[[noreturn]] void refuse_load(const std::string& place, const std::string& cause) {
  throw std::invalid_argument(place + ": " + cause);
}

void check_plane(ForeignPacking& packing, int dimension, const GrainPlace& place) {
  if (dimension == 3 && packing.is_plane) {
    refuse_load(packing.file, "no column is z; the case needs dimension = 2, or the key `columns`");
  }
  const ForeignGrain& first = packing.grains.front();
  const auto stray = first_out_of_plane(packing);
  if (dimension == 2 && stray != packing.grains.end()) {
    refuse_load(place(stray - packing.grains.begin()),
                fmt::format("z is {:g} here and {:g} on {}, so the grains are not in one plane; "
                            "the case needs dimension = 3",
                            stray->position[2], first.position[2], packing.row_name(first.line)));
  }
  if (dimension == 3 && stray == packing.grains.end() && packing.grains.size() > 3) {
    if (has_flat_box(packing)) {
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
  grain.mass =
      foreign.density > 0 ? foreign.density * specimen.grain_volume(foreign.radius) : foreign.mass;
  grain.fixed = foreign.fixed;
  return grain;
}

/// Bare lengths start from the corner of the file's box, or else from zero.
template <int dim>
void impose_box(Loaded<dim>& loaded, const std::vector<double>& box, bool has_own,
                const std::string& file) {
  constexpr std::size_t tilts = dim == 2 ? 1 : 3;
  if (box.size() != dim && box.size() != 2 * dim && box.size() != 2 * dim + tilts) {
    refuse_load(file, fmt::format("`box` takes {} lengths, or {} bounds, or these and the tilts {}",
                                  dim, 2 * dim, dim == 2 ? "xy" : "xy, xz, yz"));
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
  for (std::size_t tilt = 0; 2 * dim + tilt < box.size(); ++tilt) {
    cell.edges(tilt / 2, tilt == 0 ? 1 : 2) = box[2 * dim + tilt];
  }
  if (has_own && !own.isApprox(cell.edges, 1e-9)) {
    loaded.warnings.push_back(file + ": the case's box replaces the file's, which differs.");
  }
}

/// Returns the sides that are periodic, though the file does not say so.
template <int dim>
std::array<bool, dim> choose_cell(Loaded<dim>& loaded, const ForeignPacking& packing,
                                  const LoadSettings<dim>& settings) {
  dem::Cell<dim>& cell = loaded.specimen.cell;
  cell = {packing.origin.head<dim>(), packing.edges.topLeftCorner<dim, dim>()};
  const auto edges = std::count(packing.has_edge.begin(), packing.has_edge.begin() + dim, true);
  const bool boxed = edges == dim || !settings.box.empty();
  if (!settings.box.empty()) impose_box(loaded, settings.box, edges == dim, packing.file);
  if (!boxed) cell = cell_round_grains(loaded.specimen);
  cell.periodic.fill(boxed);
  if (settings.periodic) {
    cell.periodic = *settings.periodic;
  } else if (packing.periodic) {
    std::copy_n(packing.periodic->begin(), dim, cell.periodic.begin());
  } else if (boxed) {
    loaded.notes.emplace_back(
        "The box is taken as periodic on all sides. The key periodic opens them.");
  } else {
    loaded.notes.emplace_back(
        "The file has no box, so all sides are taken as open. The key box gives a periodic one.");
  }
  if (!boxed && (edges > 0 || std::ranges::count(cell.periodic, true) > 0)) {
    refuse_load(packing.file,
                "the file does not bound the box along every axis; give the key `box`");
  }
  std::array<bool, dim> closed = cell.periodic;
  for (int axis = 0; axis < dim; ++axis) {
    if (packing.periodic && (*packing.periodic)[axis]) closed[axis] = false;
  }
  return closed;
}

template <int dim>
void check_loaded_values(const dem::Specimen<dim>& specimen, const std::string& file,
                         const GrainPlace& place) {
  if (!std::isnormal(specimen.cell.measure()) || !specimen.cell.origin.allFinite()) {
    refuse_load(file, "the box has no finite volume");
  }
  // The search for pairs squares lengths.
  if (specimen.cell.edges.cwiseAbs().maxCoeff() > 1e30 ||
      specimen.cell.widths().minCoeff() < 1e-30) {
    refuse_load(file,
                "the box, or the space that the grains take, must be from 1e-30 to 1e30 m wide");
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
  if (!settings.reading.units.empty() && settings.reading.units != "si") {
    refuse_load(file, "Arenite's own files are in SI units; leave out the key `units`");
  }
  refuse_other_keys(settings.reading, {"units"}, file, "a results.h5");
  Loaded<dim> loaded{load_specimen<dim>(settings.file, settings.stage), {}};
  if (loaded.specimen.grains.empty())
    refuse_load(file, "that stage left no grains; name another with the key `stage`");
  if (!settings.box.empty()) impose_box(loaded, settings.box, true, file);
  OverlapSuspects<dim> suspects{.is_stored = true};
  if (settings.periodic && *settings.periodic != loaded.specimen.cell.periodic) {
    loaded.warnings.push_back(file +
                              ": the case's periodic sides replace the file's, which differ.");
    const dem::Periodicity<dim> stored(loaded.specimen.cell);
    for (auto& grain : loaded.specimen.grains) grain.position = stored.wrap(grain.position);
    for (int axis = 0; axis < dim; ++axis) {
      suspects.closed_sides[axis] =
          (*settings.periodic)[axis] && !loaded.specimen.cell.periodic[axis];
    }
    loaded.specimen.cell.periodic = *settings.periodic;
  }
  const GrainPlace place = [&](std::size_t grain) {
    return fmt::format("{}, grain {}", file, grain);
  };
  check_loaded_values(loaded.specimen, file, place);
  impose_materials(loaded, base, settings.materials, file);
  doubt_stored_values(loaded, base.materials.empty(), file);
  check_overlaps(loaded, file, place, suspects);
  return loaded;
}

}  // namespace

bool is_stored_specimen(const std::filesystem::path& file) {
  require_readable(file);
  return is_hdf5(file) || file.extension() == ".h5" || file.extension() == ".hdf5";
}

template <int dim>
Loaded<dim> adopt_packing(ForeignPacking packing, const LoadSettings<dim>& settings,
                          const dem::Specimen<dim>& base) {
  const GrainPlace place = [&](std::size_t grain) {
    return packing.place(packing.grains[grain].line);
  };
  check_plane(packing, dim, place);
  const std::map<int, int> matches = match_types(packing, base.materials, settings.materials);
  Loaded<dim> loaded{base, std::move(packing.warnings), std::move(packing.notes)};
  loaded.specimen.grains.reserve(packing.grains.size());
  for (const ForeignGrain& grain : packing.grains) {
    loaded.specimen.grains.push_back(adopted_grain(grain, base));
    loaded.specimen.grains.back().material = matches.at(grain.type);
  }
  doubt_units(loaded, packing, settings.reading);
  settle_densities(loaded, packing.file);
  if (const auto massless = std::ranges::find(loaded.specimen.grains, 0.0, &dem::Grain<dim>::mass);
      massless != loaded.specimen.grains.end() &&
      packing.grains[0].density + packing.grains[0].mass == 0) {
    refuse_load(
        packing.file,
        fmt::format("the file has no masses, so the material \"{}\" needs the key `density`",
                    base.materials[massless->material].name));
  }
  const OverlapSuspects<dim> suspects{packing.guess, choose_cell(loaded, packing, settings)};
  check_loaded_values(loaded.specimen, packing.file, place);
  loaded.specimen.cell.reduce_tilt();
  bring_into_cell(loaded, packing.file);
  check_overlaps(loaded, packing.file, place, suspects);
  return loaded;
}

template <int dim>
Loaded<dim> load_grains(const LoadSettings<dim>& settings, const dem::Specimen<dim>& base) {
  if (is_stored_specimen(settings.file)) return load_stored(settings, base);
  const std::string file = settings.file.string();
  if (!settings.stage.empty())
    refuse_load(file, "only a results.h5 has stages; leave out the key `stage`");
  return adopt_packing(read_packing(settings.file, settings.reading), settings, base);
}

template Loaded<2> adopt_packing(ForeignPacking, const LoadSettings<2>&, const dem::Specimen<2>&);
template Loaded<3> adopt_packing(ForeignPacking, const LoadSettings<3>&, const dem::Specimen<3>&);
template Loaded<2> load_grains(const LoadSettings<2>&, const dem::Specimen<2>&);
template Loaded<3> load_grains(const LoadSettings<3>&, const dem::Specimen<3>&);

}  // namespace arenite::io
