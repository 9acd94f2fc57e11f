#include "io/formats/packing_doubts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "dem/neighbours/bounds.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "io/formats/real_materials.hpp"

namespace arenite::io {
namespace {

/// m. A real density speaks for SI units, so blocks below this size are then believed.
constexpr double largest_block_of_real_density = 0.75;

/// Contacts across a side that is really periodic are like all others. These are how many times
/// deeper than the deepest other one they may be, and how deep anyway, in radii.
constexpr double deepest_seam_ratio = 3;
constexpr double deepest_harmless_seam = 0.01;

std::string advice_on_density(const ForeignPacking& packing, double density) {
  if (packing.has_unit_headings) {
    return "give the column's unit in the header or in the key `columns`, or the file's in the key "
           "`units`";
  }
  if (!packing.assumes_si) return "check the file's units, or give the key `density`";
  if (likely_unit(Property::density, density) == "g/cm3") {
    return R"(if the file is in g and cm, set units = "cgs"; if it is in SI, set units = "si" and )"
           "give the key `density`";
  }
  return "give the key `units` or `length_unit`, and `density` if that is not enough";
}

/// Whether the file has densities, and real ones. A density that the case replaces still tells
/// that the assumed units are wrong.
template <int dim>
bool check_densities(Loaded<dim>& loaded, const ForeignPacking& packing, UnitIs unit) {
  const dem::Specimen<dim>& specimen = loaded.specimen;
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    const dem::Grain<dim>& grain = specimen.grains[i];
    const double density = grain.mass / specimen.grain_volume(grain.radius);
    if (!std::isnormal(density)) return false;
    if (!packing.assumes_si && specimen.materials[grain.material].density > 0) continue;
    const auto doubt = doubt_value(Property::density, density, unit);
    if (!doubt) continue;
    const bool needs_shape = dim == 2 && packing.grains[i].density == 0;
    loaded.warnings.push_back(fmt::format(
        "{}: {}{}; {}.", packing.place(packing.grains[i].line), *doubt,
        !needs_shape               ? ""
        : specimen.disc_length > 0 ? ", if the mass is that of a disc of `disc_length`"
                                   : ", if the mass is a sphere's (`disc_length` makes discs)",
        advice_on_density(packing, density)));
    return false;
  }
  return true;
}

/// The most grains that hold the centre of one of a few others.
template <int dim>
std::size_t deepest_heap(const std::vector<dem::Grain<dim>>& grains) {
  std::size_t deepest = 0;
  for (std::size_t i = 0; i < grains.size(); i += 1 + grains.size() / 16) {
    const auto holds = [&](const dem::Grain<dim>& other) {
      return (other.position - grains[i].position).squaredNorm() < other.radius * other.radius;
    };
    deepest = std::max<std::size_t>(deepest, std::ranges::count_if(grains, holds));
  }
  return deepest;
}

/// In radii of the smaller grain.
template <int dim>
double overlap_depth(const dem::NearPair<dim>& pair, const dem::Specimen<dim>& specimen) {
  const auto [small, large] =
      std::minmax(specimen.grains[pair.first].radius, specimen.grains[pair.second].radius);
  return (small + large - pair.branch.norm()) / small;
}

/// Notes the pairs that touch only because sides were closed. If these lie much deeper than the
/// others, it returns what to say of them and takes them off the list.
template <int dim>
std::optional<std::string> doubt_seams(Loaded<dim>& loaded, std::vector<dem::NearPair<dim>>& pairs,
                                       const OverlapSuspects<dim>& suspects) {
  const dem::Specimen<dim>& specimen = loaded.specimen;
  const dem::Periodicity<dim> periodicity(specimen.cell);
  const auto crossed_sides = [&](const dem::NearPair<dim>& pair) {
    const dem::Vector<dim> cells =
        periodicity.fractional(specimen.grains[pair.first].position - pair.branch) -
        periodicity.fractional(specimen.grains[pair.second].position);
    std::vector<int> sides;
    for (int axis = 0; axis < dim; ++axis) {
      if (suspects.closed_sides[axis] && std::abs(cells[axis]) > 0.5) sides.push_back(axis);
    }
    return sides;
  };
  std::size_t across = 0;
  double deepest_inside = 0;
  double deepest_across = 0;
  // A pair across an edge of the box does not tell which of the two sides is a wall.
  dem::Vector<dim> deepest_by_side = dem::Vector<dim>::Zero();
  for (const dem::NearPair<dim>& pair : pairs) {
    const std::vector<int> sides = crossed_sides(pair);
    const double depth = overlap_depth(pair, specimen);
    double& deepest = sides.empty() ? deepest_inside : deepest_across;
    deepest = std::max(deepest, depth);
    across += !sides.empty();
    if (sides.size() == 1) deepest_by_side[sides[0]] = std::max(deepest_by_side[sides[0]], depth);
  }
  if (across == 0) return {};
  const double limit =
      std::max(deepest_seam_ratio * deepest_inside, suspects.is_stored ? 0 : deepest_harmless_seam);
  if (deepest_across <= limit) {
    loaded.notes.push_back(
        fmt::format("{} pairs of grains touch across sides that are taken as periodic.", across));
    return {};
  }
  std::erase_if(pairs, [&](const auto& pair) { return !crossed_sides(pair).empty(); });
  std::array<bool, dim> periodic = specimen.cell.periodic;
  for (int axis = 0; axis < dim; ++axis) {
    const bool is_wall = deepest_by_side[axis] > limit || deepest_by_side.maxCoeff() <= limit;
    if (suspects.closed_sides[axis] && is_wall) periodic[axis] = false;
  }
  return fmt::format(
      "{} pairs of grains overlap across sides that are taken as periodic, by up to {:.2g} radii "
      "where no other pair exceeds {:.2g}; {}",
      across, deepest_across, deepest_inside,
      suspects.is_stored
          ? "those sides were open, so leave out the key `periodic`"
          : fmt::format("if those sides are walls or open, set the key `periodic` to [{}]",
                        fmt::join(periodic, ", ")));
}

[[noreturn]] void refuse_overlaps(const std::string& place, const std::string& cause) {
  throw std::invalid_argument(place + ": " + cause);
}

}  // namespace

template <int dim>
void doubt_units(Loaded<dim>& loaded, const ForeignPacking& packing, const ReadSettings& settings) {
  const double diameter = loaded.specimen.mean_diameter();
  if (packing.assumes_si) {
    loaded.notes.push_back(
        fmt::format("The file names no units, so SI is assumed, with a mean diameter of {:.3g} m. "
                    "The key units or length_unit settles it.",
                    diameter));
  }
  // Headings and `length_unit` may give the unit of lengths alone.
  const bool may_lack_unit = packing.assumes_si || !settings.length_unit.empty() ||
                             (packing.has_unit_headings && settings.units.empty());
  const bool has_real_density =
      check_densities(loaded, packing, may_lack_unit ? UnitIs::assumed : UnitIs::stated);
  if (!settings.radii.empty()) return;
  const bool is_open =
      packing.assumes_si && !(has_real_density && diameter < largest_block_of_real_density);
  if (const auto doubt =
          doubt_value(Property::diameter, diameter, is_open ? UnitIs::assumed : UnitIs::stated)) {
    loaded.warnings.push_back(
        fmt::format("{}: {}; {}.", packing.file, *doubt,
                    packing.assumes_si
                        ? fmt::format(R"(say what its lengths are in, as with length_unit = "{}")",
                                      likely_unit(Property::diameter, diameter))
                        : "check the unit of its lengths"));
  }
}

template <int dim>
void doubt_stored_values(Loaded<dim>& loaded, bool keeps_materials, const std::string& file) {
  const auto judge = [&](Property property, double value, const std::string& owner) {
    const auto doubt = doubt_value(property, value, UnitIs::stated);
    if (value > 0 && doubt) loaded.warnings.push_back(fmt::format("{}: {}.", owner, *doubt));
  };
  judge(Property::diameter, loaded.specimen.mean_diameter(), file);
  if (!keeps_materials) return;
  for (const dem::Material& material : loaded.specimen.materials) {
    const std::string owner = fmt::format("{}, \"{}\"", file, material.name);
    judge(Property::density, material.density, owner);
    judge(Property::shear_modulus, material.shear_modulus, owner);
    judge(Property::young_modulus, material.contact_modulus, owner);
  }
}

template <int dim>
dem::Cell<dim> cell_round_grains(const dem::Specimen<dim>& specimen) {
  const auto bounds = dem::bounds_of<dim>(
      specimen.grains.size(), [&](std::size_t i) { return specimen.grains[i].position; });
  const double margin = specimen.largest_radius();
  return {bounds.low.array() - margin,
          ((bounds.high - bounds.low).array() + 2 * margin).matrix().asDiagonal()};
}

template <int dim>
void check_overlaps(Loaded<dim>& loaded, const std::string& file, const GrainPlace& place,
                    const OverlapSuspects<dim>& suspects) {
  const dem::Specimen<dim>& specimen = loaded.specimen;
  const std::string advice =
      suspects.guess.empty()
          ? "check whether sizes are radii or diameters, their unit, `box` and `periodic`"
          : suspects.guess;
  // Before the search for pairs, which would not fit in memory.
  const double filling =
      std::max<double>(specimen.solid_measure() /
                           std::min(specimen.cell.measure(), cell_round_grains(specimen).measure()),
                       deepest_heap(specimen.grains));
  if (filling > 10) {
    refuse_overlaps(
        file, fmt::format("the grains fill their space {:.3g} times over; {}", filling, advice));
  }
  if (dem::largest_search_gap(specimen) < 0) {
    if (suspects.is_stored && std::ranges::count(suspects.closed_sides, true) > 0) {
      refuse_overlaps(file,
                      "the periodic cell would be under two diameters wide; leave out the key "
                      "`periodic`");
    }
    loaded.warnings.push_back(file +
                              ": the periodic cell is under two diameters wide; tile it before any "
                              "other stage, or open it with the key `periodic`.");
    return;
  }
  std::vector<dem::NearPair<dim>> pairs = dem::find_near_pairs(specimen, 0);
  const auto shares_centre = [&](const dem::NearPair<dim>& pair) {
    return pair.branch.norm() <=
           1e-9 * std::min(specimen.grains[pair.first].radius, specimen.grains[pair.second].radius);
  };
  const bool any_share_centres = std::ranges::any_of(pairs, shares_centre);
  const std::optional<std::string> seams = doubt_seams(loaded, pairs, suspects);
  if (const auto twins = std::ranges::find_if(pairs, shares_centre); twins != pairs.end()) {
    refuse_overlaps(
        place(twins->second),
        fmt::format("the grain has the same centre as that at {}{}", place(twins->first),
                    std::ranges::count(suspects.closed_sides, true) > 0
                        ? "; if they lie on opposite walls, set the key `periodic` to "
                          "false"
                        : ""));
  }
  if (seams && (suspects.is_stored || any_share_centres)) refuse_overlaps(file, *seams);
  if (seams) loaded.warnings.push_back(fmt::format("{}: {}.", file, *seams));
  std::erase_if(pairs, [&](const auto& pair) { return overlap_depth(pair, specimen) <= 0.5; });
  if (pairs.empty()) return;
  const std::string first = place(pairs.front().first);
  const std::string cause =
      fmt::format("this grain overlaps another by over half a radius, as {} pairs do; {}",
                  pairs.size(), advice);
  if (!suspects.guess.empty() && 20 * pairs.size() > specimen.grains.size()) {
    refuse_overlaps(first, cause);
  }
  loaded.warnings.push_back(fmt::format("{}: {}.", first, cause));
}

template void doubt_units(Loaded<2>&, const ForeignPacking&, const ReadSettings&);
template void doubt_units(Loaded<3>&, const ForeignPacking&, const ReadSettings&);
template void doubt_stored_values(Loaded<2>&, bool, const std::string&);
template void doubt_stored_values(Loaded<3>&, bool, const std::string&);
template dem::Cell<2> cell_round_grains(const dem::Specimen<2>&);
template dem::Cell<3> cell_round_grains(const dem::Specimen<3>&);
template void check_overlaps(Loaded<2>&, const std::string&, const GrainPlace&,
                             const OverlapSuspects<2>&);
template void check_overlaps(Loaded<3>&, const std::string&, const GrainPlace&,
                             const OverlapSuspects<3>&);

}  // namespace arenite::io
