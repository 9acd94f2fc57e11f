#include "dem/experiments/slope/section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "dem/walls/shapes.hpp"

namespace arenite::dem {
namespace {

double level_on(const Facet<2>& segment, double x) {
  return std::lerp(segment[0][1], segment[1][1],
                   (x - segment[0][0]) / (segment[1][0] - segment[0][0]));
}

std::optional<Facet<2>> highest_segment(const std::vector<Polyline>& lines, double x) {
  std::optional<Facet<2>> highest;
  for (const Polyline& line : lines) {
    const auto right = std::ranges::upper_bound(line, x, {}, [](const auto& p) { return p[0]; });
    if (right == line.begin() || right == line.end()) continue;
    const Facet<2> segment{*(right - 1), *right};
    if (!highest || level_on(segment, x) > level_on(*highest, x)) highest = segment;
  }
  return highest;
}

/// The ground between two verticals with no corner between them, if there is any.
std::optional<GroundOutline> ground_slice(const std::vector<Polyline>& boundaries,
                                          const std::vector<Polyline>& surface, double left,
                                          double right) {
  const auto floor = highest_segment(boundaries, (left + right) / 2);
  const auto roof = highest_segment(surface, (left + right) / 2);
  if (!floor || !roof) return {};
  const double first = level_on(*roof, left) - level_on(*floor, left);
  const double second = level_on(*roof, right) - level_on(*floor, right);
  if (first <= 0 && second <= 0) return {};
  if (first < 0 || second < 0) {
    const double crossing = std::lerp(left, right, first / (first - second));
    (first < 0 ? left : right) = crossing;
  }
  return GroundOutline{{{left, level_on(*floor, left)}, {right, level_on(*floor, right)}},
                       {{left, level_on(*roof, left)}, {right, level_on(*roof, right)}}};
}

bool is_joined(const GroundOutline& left, const GroundOutline& right, double diameter) {
  const double opening = std::min(left.roof.back()[1], right.roof.front()[1]) -
                         std::max(left.floor.back()[1], right.floor.front()[1]);
  return opening > diameter && right.floor.front()[0] - left.floor.back()[0] < diameter / 2;
}

void drop_repeats(Polyline& line, double distance) {
  const auto same = [&](const auto& a, const auto& b) { return (a - b).norm() <= distance; };
  line.erase(std::unique(line.begin(), line.end(), same), line.end());
}

}  // namespace

Polyline rightwards(Polyline line) {
  drop_repeats(line, 0);
  if (line.size() < 2) throw std::invalid_argument("a line needs at least two different points");
  if (line.front()[0] > line.back()[0]) std::ranges::reverse(line);
  for (std::size_t k = 1; k < line.size(); ++k) {
    if (line[k][0] >= line[k - 1][0]) continue;
    throw std::invalid_argument(
        fmt::format("the line turns back between x = {:g} and {:g} m, but must run one way",
                    line[k - 1][0], line[k][0]));
  }
  return line;
}

Profile::Profile(const Polyline& line) {
  const Polyline points = rightwards(line);
  for (std::size_t k = 1; k < points.size(); ++k) add(points[k - 1], points[k]);
  finish();
}

template <int dim>
Profile::Profile(const Wall<dim>& wall) {
  const Vector<2> point = in_section<dim>(wall.point);
  if (wall.shape == WallShape::plane)
    add(point, point + Vector<2>(wall.normal[dim - 1], -wall.normal[0]));
  for (const Facet<dim>& facet : wall.facets) {
    Polyline corners(dim);
    for (int k = 0; k < dim; ++k) corners[k] = point + in_section<dim>(wall.orientation * facet[k]);
    std::ranges::sort(corners, {}, [](const auto& corner) { return corner[0]; });
    add(corners.front(), corners.back());
  }
  finish();
}

void Profile::add(const Vector<2>& left, const Vector<2>& right) {
  if (right[0] > left[0]) segments_.push_back({left, right});
}

void Profile::finish() {
  if (segments_.empty()) throw std::invalid_argument("it must have a part that is not upright");
  std::ranges::stable_sort(segments_, {}, [](const auto& segment) { return segment[0][0]; });
}

const Facet<2>& Profile::segment_at(double x) const {
  return *(std::upper_bound(segments_.begin() + 1, segments_.end(), x,
                            [](double at, const auto& segment) { return at < segment[0][0]; }) -
           1);
}

double Profile::level(double x) const {
  return level_on(segment_at(x), x);
}

Vector<2> Profile::normal(double x) const {
  const Facet<2>& segment = segment_at(x);
  return Vector<2>(segment[0][1] - segment[1][1], segment[1][0] - segment[0][0]).normalized();
}

double Profile::height_of(const Vector<2>& point) const {
  return (point[1] - level(point[0])) * normal(point[0])[1];
}

double GroundOutline::area() const {
  const auto under = [](const Polyline& line) {
    double sum = 0;
    for (std::size_t k = 1; k < line.size(); ++k)
      sum += (line[k][0] - line[k - 1][0]) * (line[k][1] + line[k - 1][1]) / 2;
    return sum;
  };
  return under(roof) - under(floor);
}

Polyline GroundOutline::lid() const {
  Polyline line = roof;
  line.insert(line.begin(), floor.front());
  line.push_back(floor.back());
  drop_repeats(line, 1e-9 * length_of(floor));
  return line;
}

GroundOutline find_ground(const std::vector<Polyline>& boundaries, const Polyline& surface,
                          double smallest_diameter, double largest_diameter) {
  const std::vector<Polyline> surfaces{surface};
  std::vector<double> corners;
  for (const auto* lines : {&boundaries, &surfaces}) {
    for (const Polyline& line : *lines) {
      for (const Vector<2>& point : line) corners.push_back(point[0]);
    }
  }
  std::ranges::sort(corners);
  corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
  std::vector<GroundOutline> bodies;
  for (std::size_t k = 1; k < corners.size(); ++k) {
    const auto slice = ground_slice(boundaries, surfaces, corners[k - 1], corners[k]);
    if (!slice) continue;
    if (bodies.empty() || !is_joined(bodies.back(), *slice, smallest_diameter))
      bodies.emplace_back();
    GroundOutline& body = bodies.back();
    body.floor.insert(body.floor.end(), slice->floor.begin(), slice->floor.end());
    body.roof.insert(body.roof.end(), slice->roof.begin(), slice->roof.end());
  }
  std::erase_if(bodies, [&](const GroundOutline& body) {
    double depth = 0;
    for (std::size_t k = 0; k < body.floor.size(); ++k)
      depth = std::max(depth, body.roof[k][1] - body.floor[k][1]);
    return std::min(depth, body.floor.back()[0] - body.floor.front()[0]) < 2 * largest_diameter;
  });
  if (bodies.empty()) {
    throw std::invalid_argument(fmt::format(
        "the ground surface lies nowhere over a boundary by two of the largest diameters, {:.3g} m",
        2 * largest_diameter));
  }
  if (bodies.size() > 1) {
    throw std::invalid_argument(fmt::format(
        "the ground must be one body, but ends at x = {:g} m and starts again at {:g} m: there the "
        "boundaries have a gap, or meet the surface",
        bodies[0].floor.back()[0], bodies[1].floor.front()[0]));
  }
  drop_repeats(bodies[0].floor, 1e-6 * smallest_diameter);
  drop_repeats(bodies[0].roof, 1e-6 * smallest_diameter);
  return bodies[0];
}

double length_of(const Polyline& line) {
  double length = 0;
  for (std::size_t k = 1; k < line.size(); ++k) length += (line[k] - line[k - 1]).norm();
  return length;
}

template <int dim>
Wall<dim> wall_along(const Polyline& line, [[maybe_unused]] double width) {
  const Vector<2> chord = (line.back() - line.front()).normalized();
  Wall<dim> wall{.point = from_section<dim>(line.front()),
                 .normal = from_section<dim>({-chord[1], chord[0]}),
                 .shape = WallShape::facets};
  const auto corner = [&](std::size_t k, double y) {
    return from_section<dim>(line[k] - line.front(), y);
  };
  for (std::size_t k = 1; k < line.size(); ++k) {
    if constexpr (dim == 2) {
      add_flat_face<2>(wall.facets, {corner(k - 1, 0), corner(k, 0)});
    } else {
      add_flat_face<3>(wall.facets,
                       {corner(k - 1, 0), corner(k, 0), corner(k, width), corner(k - 1, width)});
    }
  }
  return wall;
}

bool polygon_holds(const Polyline& corners, const Vector<2>& point) {
  bool inside = false;
  for (std::size_t k = 0; k < corners.size(); ++k) {
    const Facet<2> edge{corners[k], corners[(k + 1) % corners.size()]};
    if ((edge[0][0] <= point[0]) != (edge[1][0] <= point[0]) && level_on(edge, point[0]) > point[1])
      inside = !inside;
  }
  return inside;
}

template Profile::Profile(const Wall<2>&);
template Profile::Profile(const Wall<3>&);
template Wall<2> wall_along(const Polyline&, double);
template Wall<3> wall_along(const Polyline&, double);

}  // namespace arenite::dem
