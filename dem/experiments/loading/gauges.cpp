#include "dem/experiments/loading/gauges.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "dem/membrane/surface.hpp"
#include "dem/neighbours/bounds.hpp"

namespace arenite::dem {
namespace {

/// The part of a branch, from 0 to 1 along it, on which some coordinates stay in their ranges.
struct BranchPart {
  double begin = 0;
  double end = 1;

  BranchPart& keep(double from, double to, double low, double high) {
    if (from == to) {
      if (from < low || from >= high) end = begin;
      return *this;
    }
    const double at_low = (low - from) / (to - from);
    const double at_high = (high - from) / (to - from);
    begin = std::max(begin, std::min(at_low, at_high));
    end = std::min(end, std::max(at_low, at_high));
    return *this;
  }
  [[nodiscard]] double share() const { return std::max(end - begin, 0.0); }
};

/// Σ f ⊗ branch × share_of(one end of the branch, the other).
template <int dim, class Share>
Tensor<dim> shared_virial(const Specimen<dim>& specimen, const Network<dim>& network,
                          const Share& share_of) {
  const auto sum = [&](const std::vector<Contact<dim>>& contacts) {
    return ordered_sum<Tensor<dim>>(contacts.size(), Tensor<dim>::Zero(), [&](std::size_t c) {
      const Contact<dim>& contact = contacts[c];
      const Vector<dim>& centre = specimen.grains[contact.first].position;
      return Tensor<dim>(share_of(centre, centre - contact.branch) * contact.force *
                         contact.branch.transpose());
    });
  };
  return sum(network.contacts) + sum(network.wall_contacts);
}

}  // namespace

/// The middle half of the height. In a membrane it is the widest upright cylinder or tube (in 2D,
/// rectangle) that stays half a diameter clear.
template <int dim>
class SpecimenCore {
 public:
  explicit SpecimenCore(const Specimen<dim>& specimen)
      : low_(end_level(specimen, 0) + height_of(specimen) / 4),
        high_(low_ + height_of(specimen) / 2) {
    if (!specimen.membrane.exists()) {
      measure_ = measure_of(specimen) / 2;
      return;
    }
    clear_membrane(specimen);
    const double area =
        dim == 2 ? 2 * (outer_ - inner_) : std::numbers::pi * (outer_ * outer_ - inner_ * inner_);
    if (area > 0 && std::isfinite(area)) measure_ = area * (high_ - low_);
  }

  /// NaN if there is no room.
  [[nodiscard]] double measure() const { return measure_; }
  /// Of a short, straight line.
  [[nodiscard]] double share_of(const Vector<dim>& from, const Vector<dim>& to) const {
    return BranchPart()
        .keep(from[dim - 1], to[dim - 1], low_, high_)
        .keep(radius_of(from), radius_of(to), inner_, outer_)
        .share();
  }

 private:
  [[nodiscard]] double radius_of(const Vector<dim>& point) const {
    return (point.template head<dim - 1>() - axis_).norm();
  }

  void clear_membrane(const Specimen<dim>& specimen) {
    const Surface<dim> surface(specimen);
    std::vector<Vector<dim>> outside;
    std::vector<Vector<dim>> bore;
    for (const MembraneFace<dim>& face : specimen.membrane.faces) {
      for (const Vector<dim>& corner : surface.corners_of(face)) {
        if (corner[dim - 1] < low_ || corner[dim - 1] > high_) continue;
        (face.inner ? bore : outside).push_back(corner);
      }
    }
    const auto bounds = bounds_of<dim>(outside.size(), [&](std::size_t i) { return outside[i]; });
    axis_ = (bounds.low + bounds.high).template head<dim - 1>() / 2;
    const double margin = specimen.mean_diameter() / 2;
    for (const Vector<dim>& point : outside) outer_ = std::min(outer_, radius_of(point) - margin);
    for (const Vector<dim>& point : bore) inner_ = std::max(inner_, radius_of(point) + margin);
  }

  double low_;
  double high_;
  Vector<dim - 1> axis_ = Vector<dim - 1>::Zero();
  double inner_ = 0;
  double outer_ = HUGE_VAL;
  double measure_ = NAN;
};

template <int dim>
void require_testable(const Specimen<dim>& specimen) {
  if (!specimen.platens.empty() || (specimen.cell.fully_periodic() && specimen.walls.empty())) {
    return;
  }
  throw std::invalid_argument(
      "the specimen must be periodic along every axis and have no walls, or stand between a level "
      "floor and lid with upright or periodic sides, or else be cut first: add a stage of kind "
      "\"cut\", or of kind \"press\" to put a lid on a container");
}

template <int dim>
double end_level(const Specimen<dim>& specimen, int end) {
  if (specimen.platens.empty()) {
    return specimen.cell.origin[dim - 1] + end * specimen.cell.widths()[dim - 1];
  }
  const Platen& platen = specimen.platens[end];
  const Wall<dim>& wall = specimen.walls[platen.wall];
  return wall.point[dim - 1] + platen.depth * wall.normal[dim - 1];
}

template <int dim>
double measure_of(const Specimen<dim>& specimen) {
  if (specimen.membrane.exists()) return Surface<dim>(specimen).enclosure().measure;
  if (has_side_walls(specimen)) return section_of(specimen).measure() * height_of(specimen);
  return specimen.cell.measure() / specimen.cell.widths()[dim - 1] * height_of(specimen);
}

template <int dim>
bool stands_round(const Specimen<dim>& specimen) {
  if (dim == 2) return false;
  const auto& grains = specimen.grains;
  const auto bounds =
      bounds_of<dim>(grains.size(), [&](std::size_t i) { return grains[i].position; });
  const Vector<dim> middle = (bounds.low + bounds.high) / 2;
  const double width = (bounds.high - bounds.low).template head<dim - 1>().minCoeff();
  const double reach = parallel_max(grains.size(), [&](std::size_t i) {
    return (grains[i].position - middle).template head<dim - 1>().norm();
  });
  // The corners of a box reach 0.71 widths.
  return width > 4 * specimen.mean_diameter() && reach < 0.57 * width;
}

template <int dim>
double width_of(const Specimen<dim>& specimen) {
  const bool wrapped = specimen.membrane.exists();
  const double bore = wrapped ? Surface<dim>(specimen).enclosure().bore : 0;
  const double section = (measure_of(specimen) + bore) / height_of(specimen);
  if (dim == 2) return section;
  const bool round =
      wrapped || section_of(specimen).round || (is_unconfined(specimen) && stands_round(specimen));
  return std::sqrt(round ? 4 / std::numbers::pi * section : section);
}

template <int dim>
Tensor<dim> virial_between_ends(const Specimen<dim>& specimen, const Network<dim>& network) {
  if (specimen.platens.empty()) return mean_stress(network, 1);
  const double low = end_level(specimen, 0);
  const double high = end_level(specimen, 1);
  return shared_virial(specimen, network, [&](const Vector<dim>& from, const Vector<dim>& to) {
    return BranchPart().keep(from[dim - 1], to[dim - 1], low, high).share();
  });
}

template <int dim>
double membrane_stress(const Specimen<dim>& specimen) {
  const Membrane<dim>& membrane = specimen.membrane;
  if (membrane.inner_share == 1) return membrane.pressure;
  const Enclosure enclosure = Surface<dim>(specimen).enclosure();
  return membrane.pressure * (1 + (1 - membrane.inner_share) * enclosure.bore / enclosure.measure);
}

template <int dim>
double core_lateral_stress(const Specimen<dim>& specimen, const Network<dim>& network) {
  if (specimen.platens.empty()) return lateral_part<dim>(mean_stress(network, specimen.volume()));
  const SpecimenCore<dim> core(specimen);
  const Tensor<dim> virial = shared_virial(
      specimen, network,
      [&](const Vector<dim>& from, const Vector<dim>& to) { return core.share_of(from, to); });
  return lateral_part<dim>(virial) / (core.measure() * specimen.thickness());
}

template <int dim>
double core_solid_fraction(const Specimen<dim>& specimen) {
  if (specimen.platens.empty()) return specimen.solid_fraction();
  const SpecimenCore<dim> core(specimen);
  const double solid = ordered_sum(specimen.grains.size(), 0.0, [&](std::size_t i) {
    const Grain<dim>& grain = specimen.grains[i];
    return core.share_of(grain.position, grain.position) * std::pow(grain.radius, dim);
  });
  return (dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi * solid / core.measure();
}

template <int dim>
double inner_coordination(const Specimen<dim>& specimen, const Network<dim>& network) {
  std::vector<char> inner(specimen.grains.size());
  parallel_for(inner.size(), [&](std::size_t i) { inner[i] = specimen.grains[i].fixed ? 0 : 1; });
  for (const MembraneNode& node : specimen.membrane.nodes) inner[node.grain] = 0;
  double ends = ordered_sum(network.contacts.size(), 0.0, [&](std::size_t c) {
    return static_cast<double>(inner[network.contacts[c].first] +
                               inner[network.contacts[c].second]);
  });
  for (const auto& contact : network.wall_contacts) ends += inner[contact.first];
  return ends / static_cast<double>(std::ranges::count(inner, 1));
}

template <int dim>
double affine_axial_modulus(const Network<dim>& network, double volume) {
  return ordered_sum(network.contacts.size(), 0.0,
                     [&](std::size_t c) {
                       const Contact<dim>& contact = network.contacts[c];
                       const double rise = contact.branch[dim - 1] * contact.branch[dim - 1];
                       const double steepness = rise / contact.branch.squaredNorm();
                       return rise * std::lerp(contact.tangential_stiffness,
                                               contact.normal_stiffness, steepness);
                     }) /
         volume;
}

template <int dim>
void fit_cell(Specimen<dim>& specimen) {
  if (specimen.platens.empty()) return;
  if (has_side_walls(specimen)) return fit_cell_to_bed(specimen);
  Cell<dim>& cell = specimen.cell;
  const double height = height_of(specimen);
  if (specimen.membrane.exists()) {
    const auto bounds = bounds_of<dim>(specimen.grains.size(),
                                       [&](std::size_t i) { return specimen.grains[i].position; });
    Vector<dim> sides = bounds.high - bounds.low;
    const double section = measure_of(specimen) / height;
    sides *= std::pow(section / sides.template head<dim - 1>().prod(), 1.0 / (dim - 1));
    cell.origin = (bounds.low + bounds.high - sides) / 2;
    cell.edges = sides.asDiagonal();
  }
  cell.origin[dim - 1] = end_level(specimen, 0);
  cell.edges.col(dim - 1) = height * Vector<dim>::Unit(dim - 1);
}

#define ARENITE_INSTANTIATE_GAUGES(dim)                                                \
  template void require_testable(const Specimen<dim>&);                                \
  template double end_level(const Specimen<dim>&, int);                                \
  template double measure_of(const Specimen<dim>&);                                    \
  template bool stands_round(const Specimen<dim>&);                                    \
  template double width_of(const Specimen<dim>&);                                      \
  template Tensor<dim> virial_between_ends(const Specimen<dim>&, const Network<dim>&); \
  template double membrane_stress(const Specimen<dim>&);                               \
  template double core_lateral_stress(const Specimen<dim>&, const Network<dim>&);      \
  template double affine_axial_modulus(const Network<dim>&, double);                   \
  template double core_solid_fraction(const Specimen<dim>&);                           \
  template double inner_coordination(const Specimen<dim>&, const Network<dim>&);       \
  template void fit_cell(Specimen<dim>&);
ARENITE_INSTANTIATE_GAUGES(2)
ARENITE_INSTANTIATE_GAUGES(3)

}  // namespace arenite::dem
