#include "dem/walls/geometry.hpp"

#include <algorithm>
#include <tuple>

#include "dem/neighbours/sorted_run.hpp"

namespace arenite::dem {
namespace {

template <int dim>
Vector<dim> any_unit_across(const Vector<dim>& axis) {
  int least = 0;
  axis.cwiseAbs().minCoeff(&least);
  return (Vector<dim>::Unit(least) - axis[least] * axis).normalized();
}

/// A point that nothing hides, and the contact that it is part of.
template <int dim>
struct OpenPoint {
  Vector<dim> normal;
  double distance = 0;
  std::size_t contact = 0;
};

}  // namespace

template <int dim>
Vector<dim> branch_from_round(const Wall<dim>& wall, std::uint32_t piece,
                              const Vector<dim>& offset) {
  const double along = dim == 2 ? 0 : wall.normal.dot(offset);
  const Vector<dim> across = offset - along * wall.normal;
  const double from_axis = across.norm();
  const Vector<dim> outwards = from_axis > 1e-12 * wall.radius ? Vector<dim>(across / from_axis)
                                                               : any_unit_across(wall.normal);
  if (wall.shape == WallShape::cylinder && piece == 0) {
    const double beyond = std::isinf(wall.length) ? 0 : along - std::clamp(along, 0.0, wall.length);
    return (from_axis - wall.radius) * outwards + beyond * wall.normal;
  }
  return std::max(from_axis - wall.radius, 0.0) * outwards +
         (piece == 2 ? along - wall.length : along) * wall.normal;
}

template <int dim>
void keep_contacts(std::vector<WallPoint<dim>>& points, double radius) {
  constexpr double smooth_cosine = 0.99863;  // 3°
  if (points.size() < 2) return;
  std::ranges::sort(points, {}, [](const WallPoint<dim>& point) {
    return std::tie(point.distance, point.piece.number, point.piece.image);
  });
  std::array<OpenPoint<dim>, most_wall_contacts> open;
  std::array<Vector<dim>, most_wall_contacts> directions;
  std::size_t open_count = 0;
  std::size_t contacts = 0;
  for (std::size_t k = 0; k < points.size() && open_count < open.size(); ++k) {
    WallPoint<dim> point = points[k];
    const Vector<dim> normal = point.branch / std::max(point.distance, 1e-300);
    const double overlap = radius - point.distance;
    std::size_t contact = contacts;
    double weight = 0;
    double share = 1;
    for (std::size_t other = 0; other < open_count && share > 0; ++other) {
      const double cosine = normal.dot(open[other].normal);
      const double rise = open[other].distance - point.distance * cosine;
      const double other_rise = point.distance - open[other].distance * cosine;
      if (rise <= 1e-9 * radius) {
        share = 0;
      } else if (cosine > smooth_cosine && contact == contacts) {
        contact = open[other].contact;
        weight = rise / other_rise;
      } else if (overlap > 0) {
        share = std::min(share, rise / std::min(overlap, (rise + other_rise) / 2));
      }
    }
    if (share == 0) continue;
    open[open_count++] = {normal, point.distance, contact};
    if (contact < contacts) {
      directions[contact] += weight * normal;
      continue;
    }
    point.distance += (1 - share) * overlap;
    directions[contacts] = normal;
    points[contacts++] = point;
  }
  points.resize(contacts);
  for (std::size_t k = 0; k < contacts; ++k) {
    points[k].branch = points[k].distance * directions[k].normalized();
  }
}

template <int dim>
WallFinder<dim>::WallFinder(const Specimen<dim>& specimen)
    : specimen_(specimen), periodicity_(specimen.cell), widths_(specimen.cell.widths()) {
  for (const Wall<dim>& wall : specimen.walls) {
    const bool missing = wall.shape == WallShape::facets && !wall.tree;
    trees_.push_back(missing ? std::make_shared<const FacetTree<dim>>(wall.facets) : wall.tree);
  }
}

template <int dim>
template <class Visit>
void WallFinder<dim>::visit_images(const Vector<dim>& centre, double reach,
                                   const Visit& visit) const {
  const Vector<dim> place = periodicity_.fractional(centre);
  std::array<std::int8_t, dim> other{};
  unsigned axes = 0;
  for (int axis = 0; axis < dim; ++axis) {
    const double inside = std::min(place[axis], 1 - place[axis]) * widths_[axis];
    if (!specimen_.cell.periodic[axis] || inside > reach) continue;
    other[axis] = place[axis] < 0.5 ? 1 : -1;
    axes |= 1U << axis;
  }
  for (unsigned chosen = 0; chosen <= axes; ++chosen) {
    if ((chosen & ~axes) != 0) continue;
    WallPiece<dim> piece;
    for (int axis = 0; axis < dim; ++axis) {
      if ((chosen >> axis & 1U) != 0) piece.image[axis] = other[axis];
    }
    visit(piece);
  }
}

template <int dim>
void WallFinder<dim>::find(std::size_t number, const Vector<dim>& centre, double reach,
                           std::vector<WallPoint<dim>>& points) const {
  const Wall<dim>& wall = specimen_.walls[number];
  points.clear();
  if (wall.shape == WallShape::plane) {
    const double distance = wall.normal.dot(centre - wall.point);
    if (distance < reach) points.push_back({{}, distance * wall.normal, std::abs(distance)});
    return;
  }
  const FacetTree<dim>* tree = trees_[number].get();
  visit_images(centre, reach, [&](WallPiece<dim> piece) {
    const Vector<dim> offset = piece.offset(centre, wall, specimen_.cell);
    const auto consider = [&](std::uint32_t which) {
      piece.number = which;
      const Vector<dim> branch = branch_from_piece(wall, tree, which, offset, reach);
      if (branch.squaredNorm() < reach * reach) points.push_back({piece, branch, branch.norm()});
    };
    if (wall.shape == WallShape::facets) {
      tree->visit_near(wall.orientation.transpose() * offset, reach, consider);
      return;
    }
    consider(0);
    if (wall.caps[0]) consider(1);
    if (wall.caps[1]) consider(2);
  });
}

template <int dim>
Vector<dim> WallFinder<dim>::normal_of(const ContactHistory<dim>& history) const {
  const Wall<dim>& wall = specimen_.walls[history.second];
  if (wall.shape == WallShape::plane) return wall.normal;
  if (wall.shape == WallShape::facets && history.piece >= wall.facets.size()) return wall.normal;
  const Grain<dim>& grain = specimen_.grains[history.first];
  Vector<dim> shortest = Vector<dim>::Constant(HUGE_VAL);
  visit_images(grain.position, 1.1 * grain.radius, [&](const WallPiece<dim>& piece) {
    const Vector<dim> branch =
        branch_from_piece(wall, trees_[history.second].get(), history.piece,
                          piece.offset(grain.position, wall, specimen_.cell), HUGE_VAL);
    if (branch.squaredNorm() < shortest.squaredNorm()) shortest = branch;
  });
  return shortest.normalized();
}

template <int dim>
std::span<const ContactHistory<dim>> histories_on_wall(const Specimen<dim>& specimen,
                                                       GrainIndex grain, GrainIndex wall) {
  return run_with_key(
      specimen.wall_contacts, std::pair(grain, wall),
      [](const ContactHistory<dim>& history) { return std::pair(history.first, history.second); });
}

template Vector<2> branch_from_round(const Wall<2>&, std::uint32_t, const Vector<2>&);
template Vector<3> branch_from_round(const Wall<3>&, std::uint32_t, const Vector<3>&);
template void keep_contacts(std::vector<WallPoint<2>>&, double);
template void keep_contacts(std::vector<WallPoint<3>>&, double);
template class WallFinder<2>;
template class WallFinder<3>;
template std::span<const ContactHistory<2>> histories_on_wall(const Specimen<2>&, GrainIndex,
                                                              GrainIndex);
template std::span<const ContactHistory<3>> histories_on_wall(const Specimen<3>&, GrainIndex,
                                                              GrainIndex);

}  // namespace arenite::dem
