#include "dem/membrane/carving.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <queue>
#include <stdexcept>

#include "dem/membrane/delaunay.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/neighbours/bounds.hpp"

namespace arenite::dem {
namespace {

/// In probe radii.
struct Heights {
  double low = -HUGE_VAL;
  double high = HUGE_VAL;

  [[nodiscard]] bool hold(double height) const { return height >= low && height < high; }
  [[nodiscard]] Heights widened(double margin) const { return {low - margin, high + margin}; }
};

/// Takes simplices from the Delaunay triangulation, widest door first, while the ball gets in.
template <int dim>
class Carving {
 public:
  /// A door is shut if it lies wholly above or below `open`, which keeps the fluid out of the cut
  /// ends of a slice.
  Carving(const WrapPoints<dim>& points, bool hollow, Heights open)
      : points_(points),
        open_(open),
        simplices_(triangulate(points_.places)),
        fillings_(simplices_.size(), Filling::solid),
        holders_(points_.nodes.size(), 0) {
    for (std::size_t s = 0; s < simplices_.size(); ++s) {
      if (lies_on_platen(simplices_[s].corners)) {
        fillings_[s] = Filling::platen;
      } else {
        for (const int corner : simplices_[s].corners) ++holders_[corner];
      }
    }
    flood(Filling::outer_fluid);
    if (hollow) flood(Filling::inner_fluid);
  }

  [[nodiscard]] std::vector<SkinFace<dim>> skin() const {
    std::vector<SkinFace<dim>> faces;
    for_open_sides([&](int simplex, int side, Filling beyond) {
      const auto corners = face_of(simplex, side);
      if (lies_on_platen(corners)) return;
      faces.push_back({corners, simplices_[simplex].corners[side], beyond == Filling::inner_fluid});
    });
    return faces;
  }

 private:
  enum class Filling : char { solid, platen, outer_fluid, inner_fluid };
  using Doors = std::priority_queue<std::pair<double, int>>;

  template <class Corners>
  [[nodiscard]] bool lies_on_platen(const Corners& corners) const {
    const int platen = points_.nodes[corners[0]].platen;
    return platen >= 0 && std::ranges::all_of(corners, [&](int corner) {
             return points_.nodes[corner].platen == platen;
           });
  }

  /// The side across from a corner, turned outwards.
  [[nodiscard]] std::array<int, dim> face_of(int simplex, int side) const {
    std::array<int, dim> corners{};
    for (int k = 0; k < dim; ++k) corners[k] = simplices_[simplex].corners[k < side ? k : k + 1];
    if (side % 2 == 1) std::swap(corners[0], corners[1]);
    return corners;
  }

  /// Calls visit(simplex, side, what is beyond) on the boundary of the solid.
  template <class Visit>
  void for_open_sides(const Visit& visit) const {
    for (int s = 0; s < std::ssize(simplices_); ++s) {
      if (fillings_[s] != Filling::solid) continue;
      for (int side = 0; side <= dim; ++side) {
        const int other = simplices_[s].neighbours[side];
        const Filling beyond = other < 0 ? Filling::outer_fluid : fillings_[other];
        if (beyond != Filling::solid) visit(s, side, beyond);
      }
    }
  }

  /// The radius of the largest ball that gets through a side and into the simplex.
  [[nodiscard]] double door_width(int simplex, int side, bool must_pass) const {
    const auto face = face_of(simplex, side);
    std::array<Vector<dim>, dim> corners;
    double grain_radius = 0;
    for (int k = 0; k < dim; ++k) {
      corners[k] = points_.places[face[k]] - points_.places[face[0]];
      grain_radius = std::max(grain_radius, points_.radii[face[k]]);
    }
    const Vector<dim> normal = area_vector<dim>(corners).normalized();
    Vector<dim> centre = corners[1] / 2;
    if constexpr (dim == 3) {
      Tensor<3> rows;
      rows << corners[1].transpose(), corners[2].transpose(), normal.transpose();
      centre =
          rows.inverse() * Vector<3>(corners[1].squaredNorm(), corners[2].squaredNorm(), 0) / 2;
    }
    // The circumsphere's centre is `rise` outside the face. If it is inside, the ball must
    // squeeze through the face itself.
    const Vector<dim> apex =
        points_.places[simplices_[simplex].corners[side]] - points_.places[face[0]];
    const double depth = std::max(-normal.dot(apex), 1e-12);
    const double rise = (centre.squaredNorm() - (apex - centre).squaredNorm()) / (2 * depth);
    return std::hypot(centre.norm(), must_pass ? 0 : std::max(rise, 0.0)) - grain_radius;
  }

  void try_door(Doors& doors, int simplex, int side, bool must_pass = false) const {
    Bounds<dim> door;
    for (const int corner : face_of(simplex, side)) door.add(points_.places[corner]);
    if (door.high[dim - 1] < open_.low || door.low[dim - 1] > open_.high) return;
    const double width = door_width(simplex, side, must_pass);
    if (width > 1) doors.emplace(width, simplex);
  }

  /// The outer fluid comes in from the sides, and the inner one through holes in the caps.
  void flood(Filling fluid) {
    Doors doors;
    for_open_sides([&](int simplex, int side, Filling /*beyond*/) {
      const bool cap = lies_on_platen(face_of(simplex, side));
      if (cap == (fluid == Filling::inner_fluid)) try_door(doors, simplex, side, cap);
    });
    while (!doors.empty()) {
      const int entered = doors.top().second;
      doors.pop();
      const Simplex<dim>& simplex = simplices_[entered];
      if (fillings_[entered] != Filling::solid || holds_last(simplex)) continue;
      fillings_[entered] = fluid;
      for (const int corner : simplex.corners) --holders_[corner];
      for (const int next : simplex.neighbours) {
        if (next < 0 || fillings_[next] != Filling::solid) continue;
        const auto& around = simplices_[next].neighbours;
        try_door(doors, next, std::ranges::find(around, entered) - around.begin());
      }
    }
  }

  /// A grain keeps one simplex, however far it has strayed, so that the pressure brings it back.
  [[nodiscard]] bool holds_last(const Simplex<dim>& simplex) const {
    return std::ranges::any_of(simplex.corners, [&](int corner) {
      return holders_[corner] == 1 && points_.nodes[corner].platen < 0;
    });
  }

  const WrapPoints<dim>& points_;
  Heights open_;
  std::vector<Simplex<dim>> simplices_;
  std::vector<Filling> fillings_;
  std::vector<int> holders_;  ///< solid simplices at each point
};

/// The faces whose centres lie at these heights. `ball` is the radius out to the centres that
/// the ball can touch, so points over two of them away have no say in a face.
template <int dim>
std::vector<SkinFace<dim>> carve_slice(const WrapPoints<dim>& points, Heights heights,
                                       double ball) {
  WrapPoints<dim> slice;
  std::vector<int> numbers;
  for (int i = 0; i < std::ssize(points.places); ++i) {
    if (!heights.widened(2 * ball).hold(points.places[i][dim - 1])) continue;
    numbers.push_back(i);
    slice.nodes.push_back(points.nodes[i]);
    slice.places.push_back(points.places[i]);
    slice.radii.push_back(points.radii[i]);
  }
  std::vector<SkinFace<dim>> skin;
  for (SkinFace<dim> face : Carving<dim>(slice, false, heights.widened(1.4 * ball)).skin()) {
    double height = 0;
    for (int& corner : face.corners) {
      corner = numbers[corner];
      height += points.places[corner][dim - 1] / dim;
    }
    face.apex = numbers[face.apex];
    if (heights.hold(height)) skin.push_back(face);
  }
  return skin;
}

/// Whether each edge that is not on a platen is run through as often forwards as backwards. In 2D,
/// an edge is a point.
template <int dim>
bool is_closed(const std::vector<SkinFace<dim>>& skin, const std::vector<MembraneNode>& nodes) {
  std::array<std::vector<std::pair<int, int>>, 2> edges;
  for (const SkinFace<dim>& face : skin) {
    for (int k = 0; k < dim; ++k) {
      const int from = face.corners[k];
      const int to = face.corners[(k + dim - 2) % dim];
      if (nodes[from].platen >= 0 && nodes[from].platen == nodes[to].platen) continue;
      edges[dim == 2 ? k : static_cast<int>(from < to)].emplace_back(std::minmax(from, to));
    }
  }
  for_tasks(edges.size(), [&](std::size_t way) { std::ranges::sort(edges[way]); });
  return edges[0] == edges[1];
}

}  // namespace

template <int dim>
std::vector<SkinFace<dim>> carve_skin_in_slices(const WrapPoints<dim>& points) {
  constexpr std::size_t fewest_points = 1000;
  const std::size_t count = points.places.size();
  const double ball = 1 + parallel_max(count, [&](std::size_t i) { return points.radii[i]; });
  const Bounds<dim> bounds = bounds_of<dim>(count, [&](std::size_t i) { return points.places[i]; });
  const double height = (bounds.high - bounds.low)[dim - 1];
  const auto slices =
      std::min(static_cast<std::size_t>(std::max(height / (5 * ball), 0.0)), count / fewest_points);
  if (slices < 2) return {};
  const auto level = [&](std::size_t cut) {
    if (cut == 0 || cut == slices) return cut == 0 ? -HUGE_VAL : HUGE_VAL;
    return bounds.low[dim - 1] + height * static_cast<double>(cut) / static_cast<double>(slices);
  };
  std::vector<std::vector<SkinFace<dim>>> parts(slices);
  for_tasks(slices, [&](std::size_t slice) {
    try {
      parts[slice] = carve_slice(points, {level(slice), level(slice + 1)}, ball);
    } catch (const std::runtime_error&) {
      // A slice that cannot be triangulated stays empty.
    }
  });
  if (std::ranges::any_of(parts, [](const auto& part) { return part.empty(); })) return {};
  std::vector<SkinFace<dim>> skin =
      join_parts(parts, [](const SkinFace<dim>& face) { return face; });
  if (!is_closed(skin, points.nodes)) skin.clear();
  return skin;
}

template <int dim>
std::vector<SkinFace<dim>> carve_skin(const WrapPoints<dim>& points, bool hollow) {
  std::vector<SkinFace<dim>> skin;
  if (!hollow) skin = carve_skin_in_slices(points);
  return skin.empty() ? Carving<dim>(points, hollow, {}).skin() : skin;
}

template std::vector<SkinFace<2>> carve_skin(const WrapPoints<2>&, bool);
template std::vector<SkinFace<3>> carve_skin(const WrapPoints<3>&, bool);
template std::vector<SkinFace<2>> carve_skin_in_slices(const WrapPoints<2>&);
template std::vector<SkinFace<3>> carve_skin_in_slices(const WrapPoints<3>&);

}  // namespace arenite::dem
