#include "dem/walls/pressed_area.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

/// A circle as a polygon of the same area.
Outline rim_outline(double radius) {
  const double reach = radius * rim_apothem() / std::cos(std::numbers::pi / rim_sides);
  Outline outline;
  for (int corner = 0; corner < rim_sides; ++corner) {
    const double angle = 2 * std::numbers::pi * corner / rim_sides;
    outline.emplace_back(reach * std::cos(angle), reach * std::sin(angle));
  }
  return outline;
}

bool are_alike(const Outline& one, const Outline& other, double tolerance) {
  return std::ranges::equal(one, other, [&](const Vector<2>& a, const Vector<2>& b) {
    return (a - b).norm() < tolerance;
  });
}

}  // namespace

template <int dim>
PressedArea<dim>::PressedArea(const Specimen<dim>& specimen, const Wall<dim>& wall)
    : thickness_(specimen.thickness()), diameter_(2 * specimen.largest_radius()) {
  const Bounds<dim> scene = scene_bounds(specimen);
  far_ = scene.farthest_from(wall.point);
  for (const Wall<dim>& other : specimen.walls)
    far_ = std::max(far_, (other.point - wall.point).norm() + other.radius);
  far_ *= 1000;
  if (!wall.radial) cast_shadow(wall);
  survey_grains(specimen, wall);
}

template <int dim>
void PressedArea<dim>::cast_shadow(const Wall<dim>& wall) {
  const Vector<dim> normal = wall.orientation.transpose() * wall.normal;
  own_axes_.template leftCols<dim - 1>() = directions_across<dim>(normal);
  const auto band = [](double from, double to) { return rectangle_outline({from, 0}, {to, 1}); };
  if (wall.shape == WallShape::plane) {
    frame_ = dim == 2 ? band(-far_, far_) : rectangle_outline({-far_, -far_}, {far_, far_});
    return;
  }
  if (wall.shape == WallShape::facets) {
    front_ = -HUGE_VAL;
    for (const Facet<dim>& facet : wall.facets) {
      Outline piece;
      for (const Vector<dim>& corner : facet) {
        piece.emplace_back(own_axes_.transpose() * corner);
        front_ = std::max(front_, normal.dot(corner));
      }
      shadow_.push_back(dim == 2 ? band(piece[0][0], piece[1][0]) : piece);
    }
  } else if (dim == 2) {
    shadow_ = {band(-wall.radius, wall.radius)};
    front_ = wall.radius;
  } else if (wall.shape == WallShape::disc || wall.caps[0] || wall.caps[1]) {
    shadow_ = {rim_outline(wall.radius)};
    front_ = wall.caps[1] ? wall.length : 0;
  }
  Bounds<2> box;
  for (const Outline& piece : shadow_) {
    for (const Vector<2>& corner : piece) box.add(corner);
  }
  if (!shadow_.empty()) frame_ = rectangle_outline(box.low, box.high);
  has_face_ = std::ranges::any_of(shadow_, [&](const Outline& piece) {
    return outline_area(piece) > 1e-12 * (box.high - box.low).squaredNorm();
  });
}

/// The layer against the wall reaches two diameters beyond its nearest grain.
template <int dim>
void PressedArea<dim>::survey_grains(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  constexpr std::size_t most_samples = 1000;
  constexpr int footprint_sides = dim == 2 ? 2 : 24;
  const std::vector<Grain<dim>>& grains = specimen.grains;
  const Vector<dim> axis = wall.radial && dim == 2 ? Vector<dim>::Zero() : wall.normal;
  const auto distance_of = [&](std::size_t i) {
    const Vector<dim> offset = grains[i].position - wall.point;
    const double along = axis.dot(offset);
    return std::abs(wall.radial ? (offset - along * axis).norm() - wall.radius : along - front_);
  };
  using Ranked = std::pair<double, std::size_t>;
  const Ranked nearest = ordered_fold(
      grains.size(), Ranked(HUGE_VAL, 0), [&](std::size_t i) { return Ranked(distance_of(i), i); },
      [](Ranked& least, const Ranked& one) { least = std::min(least, one); });
  const auto layer = ordered_collect<std::size_t>(grains.size(), [&](std::size_t i, auto& found) {
    if (distance_of(i) < nearest.first + 2 * diameter_) found.push_back(i);
  });
  nearest_ = grains[nearest.second].position;
  std::vector<Vector<dim>> centres{nearest_};
  for (std::size_t k = 0; k < layer.size(); k += 1 + layer.size() / most_samples)
    centres.push_back(grains[layer[k]].position);
  fencing_ = find_fencing(specimen, wall, centres);

  const auto end_towards = [&](const Vector<dim>& direction) {
    const double start = direction.dot(nearest_);
    return HalfSpace<dim>{-direction, -start - parallel_max(layer.size(), [&](std::size_t k) {
                            const Grain<dim>& grain = grains[layer[k]];
                            return direction.dot(grain.position) + grain.radius - start;
                          })};
  };
  const Vector<dim> up = axis.dot(specimen.gravity) * axis - specimen.gravity;
  if (up.norm() > 0.7 * specimen.gravity.norm()) surfaces_.push_back(end_towards(up.normalized()));
  if (wall.radial && dim == 3)
    surfaces_.insert(surfaces_.end(), {end_towards(axis), end_towards(-axis)});
  for (int side = 0; wall.shape == WallShape::plane && side < footprint_sides; ++side) {
    const double angle = 2 * std::numbers::pi * side / footprint_sides;
    footprint_.push_back(
        end_towards(wall.orientation * own_axes_ * Vector<2>(std::cos(angle), std::sin(angle))));
  }
}

/// The fences, and the cell's periodic sides.
template <int dim>
std::vector<HalfSpace<dim>> PressedArea<dim>::limits(const Specimen<dim>& specimen) const {
  std::vector<HalfSpace<dim>> halves;
  for (const Fence<dim>& fence : fencing_.fences) halves.push_back(fence.in(specimen));
  const Tensor<dim> inverse = specimen.cell.edges.inverse();
  for (int edge = 0; edge < dim; ++edge) {
    if (!specimen.cell.periodic[edge]) continue;
    const double width = 1 / inverse.row(edge).norm();
    const Vector<dim> normal = width * inverse.row(edge).transpose();
    const double low = normal.dot(specimen.cell.origin);
    halves.insert(halves.end(), {{normal, low}, {-normal, -low - width}});
  }
  return halves;
}

/// Sums the lengths of lines along the mantle. In 2D each counts as 1 or not at all.
template <int dim>
double PressedArea<dim>::mantle_measure(const Specimen<dim>& specimen,
                                        const Wall<dim>& wall) const {
  struct Line {
    Vector<dim> start;
    double low = 0;
    double high = 0;
  };
  const Vector<dim> axis = dim == 2 ? Vector<dim>::Zero() : wall.normal;
  const bool endless = is_endless(wall);
  std::vector<Line> lines;
  for (const Vector<dim>& outwards : rim_directions(wall)) {
    lines.push_back({wall.point + wall.radius * (wall.orientation * outwards), endless ? -far_ : 0,
                     dim == 2 ? 1 : std::min(wall.length, far_)});
  }
  const auto clip = [&](const HalfSpace<dim>& half) {
    const double slope = half.normal.dot(axis);
    std::erase_if(lines, [&](const Line& line) {
      return std::max(line.low * slope, line.high * slope) + half.depth_of(line.start) <= 0;
    });
    for (Line& line : lines) {
      if (slope > 0) line.low = std::max(line.low, -half.depth_of(line.start) / slope);
      if (slope < 0) line.high = std::min(line.high, -half.depth_of(line.start) / slope);
    }
  };
  for (const HalfSpace<dim>& half : limits(specimen)) clip(half);
  for (const HalfSpace<dim>& surface : surfaces_) {
    const double slope = surface.normal.dot(axis);
    const auto stands_out = [&](const Line& line) {
      return std::min(line.low * slope, line.high * slope) + surface.depth_of(line.start) <
             -diameter_;
    };
    if (std::ranges::any_of(lines, stands_out)) clip(surface);
  }
  double lengths = 0;
  for (const Line& line : lines) lengths += line.high - line.low;
  return 2 * std::numbers::pi * wall.radius * lengths / rim_sides;
}

/// The cell ends them while it fits the grains to within a diameter, and else the grains do.
template <int dim>
void PressedArea<dim>::close_open_sides(const Cell<dim>& cell, const Face& face, Outline& region) {
  const auto runs_past = [&](const HalfSpace<2>& half) {
    return overhang_of(region, half) > far_ / 100;
  };
  Outline in_cell = region;
  Outline on_grains = region;
  for (int side = 0; side < 2 * (dim - 1); ++side) {
    const Vector<dim> inwards = (side % 2 == 0 ? 1.0 : -1.0) * face.axes.col(side / 2);
    const double offset =
        inwards.dot(cell.origin) + (inwards.transpose() * cell.edges).cwiseMin(0).sum();
    const HalfSpace<2> half = face.trace_of({inwards, offset});
    if (!runs_past(half)) continue;
    clip_outline(in_cell, half);
    open_ = true;
  }
  if (!open_) return;
  for (const HalfSpace<dim>& end : footprint_) {
    if (runs_past(face.trace_of(end))) clip_outline(on_grains, face.trace_of(end));
  }
  const double area = outline_area(on_grains);
  const double margin = diameter_ * (dim == 2 ? 1 : 2 * std::sqrt(area));
  region = std::abs(outline_area(in_cell) - area) < margin ? in_cell : on_grains;
}

template <int dim>
double PressedArea<dim>::face_measure(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  // A wall that has yet to reach the grains presses on the area that it will have there.
  const double level = std::max(front_, wall.normal.dot(nearest_ - wall.point) - diameter_);
  const Face face{wall.point + level * wall.normal, wall.orientation * own_axes_};
  Outline region = frame_;
  // A floor meets a tilted lid somewhere, but is no side to it.
  std::vector<HalfSpace<2>> shallow;
  for (const HalfSpace<dim>& half : limits(specimen)) {
    const HalfSpace<2> trace = face.trace_of(half);
    if (trace.normal.norm() > 0.4) {
      clip_outline(region, trace);
    } else if (trace.normal.norm() > 1e-6) {
      shallow.push_back(trace);
    }
  }
  for (const HalfSpace<dim>& surface : surfaces_) {
    const HalfSpace<2> trace = face.trace_of(surface);
    if (overhang_of(region, trace) > diameter_) clip_outline(region, trace);
  }
  open_ = false;
  if (wall.shape == WallShape::plane) close_open_sides(specimen.cell, face, region);
  for (const HalfSpace<2>& trace : shallow) clip_outline(region, trace);

  std::vector<Outline> regions{region};
  for (const std::vector<Fence<dim>>& hole : fencing_.holes) {
    regions.push_back(region);
    for (const Fence<dim>& fence : hole)
      clip_outline(regions.back(), face.trace_of(fence.in(specimen)));
  }
  const auto alike = [&](const Outline& one, const Outline& other) {
    return are_alike(one, other, 1e-9 * diameter_);
  };
  if (std::ranges::equal(regions, last_regions_, alike)) return last_covered_;
  last_covered_ = 0;
  for (std::size_t k = 0; k < regions.size(); ++k) {
    last_covered_ +=
        (k == 0 ? 1 : -1) * (wall.shape == WallShape::plane ? outline_area(regions[k])
                                                            : covered_area(shadow_, regions[k]));
  }
  last_regions_ = std::move(regions);
  return last_covered_;
}

template <int dim>
double PressedArea<dim>::measure(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  return thickness_ *
         std::max(wall.radial ? mantle_measure(specimen, wall) : face_measure(specimen, wall), 0.0);
}

template <int dim>
WallStresses<dim>::WallStresses(Specimen<dim>& specimen) : areas_(specimen.walls.size()) {
  if (!specimen.grains.empty()) renew(specimen, true);
}

template <int dim>
void WallStresses<dim>::follow(Specimen<dim>& specimen, bool grains_are_current) {
  // Those steps are the rigid solver's, which take long and go far.
  const std::size_t stride = grains_are_current ? 1 + size_ / 100 : 10 + size_ / 4;
  if (size_ > 0 && ++steps_ >= stride) renew(specimen, grains_are_current);
}

template <int dim>
void WallStresses<dim>::renew(Specimen<dim>& specimen, bool surveys) {
  size_ = steps_ = 0;
  for (std::size_t number = 0; number < areas_.size(); ++number) {
    Wall<dim>& wall = specimen.walls[number];
    std::optional<PressedArea<dim>>& pressed = areas_[number];
    if (surveys && wall.holds_stress()) pressed.emplace(specimen, wall);
    if (!pressed || !wall.holds_stress()) continue;
    size_ += 1 + pressed->size();
    // A wall that has lost all its grains goes on with its last force.
    if (const double area = pressed->measure(specimen, wall); area > 0)
      set_stress(wall, wall.stress, area);
  }
}

template class PressedArea<2>;
template class PressedArea<3>;
template class WallStresses<2>;
template class WallStresses<3>;

}  // namespace arenite::dem
