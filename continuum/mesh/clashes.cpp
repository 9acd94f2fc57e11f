#include "continuum/mesh/clashes.hpp"

#include <Eigen/Geometry>
#include <cmath>
#include <unordered_map>

#include "continuum/mesh/box_tree.hpp"
#include "continuum/mesh/cell_shape.hpp"

namespace arenite::continuum {
namespace {

/// Places count as one within this share of the mesh's size, as files round their coordinates,
constexpr double rounding_share = 1e-6;
/// but never beyond this share of a cell's thickness.
constexpr double thickness_share = 1e-3;
/// Two faces lie against each other only where they do so this far from their rims, in the unit
/// cell. Nearer to it, they may be the flanks of a sharp notch.
constexpr double rim_share = 0.05;
/// The least cosine between a chord of a curved seam and the finer faces opposite.
constexpr double chord_cosine = 0.9;

/// A side of a straight cell.
template <int dim>
struct FlatSide {
  std::vector<Vector<dim>> corners;
  Vector<dim> centre;
  Vector<dim> normal;  ///< of unit length, out of the cell
  double radius = 0;
  double reach = 0;  ///< of the cell's corners along the normal, which is zero unless it is warped
  double thickness = 0;  ///< of the cell behind it
};

template <int dim>
FlatSide<dim> flat_side(const Mesh<dim>& mesh, int cell, int side) {
  const Corners vertices = side_corners(mesh, cell, side);
  FlatSide<dim> flat{{}, mesh.centre_of(vertices), {}};
  for (const int vertex : vertices) {
    flat.corners.push_back(mesh.vertices[vertex]);
    flat.radius = std::max(flat.radius, (mesh.vertices[vertex] - flat.centre).norm());
  }
  const std::vector<Vector<dim>>& at = flat.corners;
  if constexpr (dim == 2) {
    flat.normal = (at[1] - at[0]).unitOrthogonal();
  } else {
    flat.normal = (at[2] - at[0]).cross(at.back() - at[1]).normalized();
  }
  if (flat.normal.dot(mesh.centre_of(mesh.cells[cell]) - flat.centre) > 0) flat.normal *= -1;
  for (const int vertex : mesh.cells[cell]) {
    const double height = flat.normal.dot(mesh.vertices[vertex] - flat.centre);
    flat.reach = std::max(flat.reach, height);
    flat.thickness = std::max(flat.thickness, -height);
  }
  return flat;
}

/// How deep a place lies behind a side of the unit cell: offset + slope . place.
template <int dim>
std::pair<double, Vector<dim>> unit_depth(bool simplex, int side) {
  if (simplex && side == 0) return {1, -Vector<dim>::Ones()};
  if (simplex) return {0, Vector<dim>::Unit(side - 1)};
  return {side % 2, (1 - 2 * (side % 2)) * Vector<dim>::Unit(side / 2)};
}

/// Tries each outer face against the cells round it. The straight cells tell where on the face to
/// look, and the curved ones give the verdict.
template <int dim>
class ClashFinder {
 public:
  ClashFinder(const Mesh<dim>& mesh, const Neighbours& neighbours)
      : mesh_(mesh),
        neighbours_(neighbours),
        simplex_(mesh.has_simplices()),
        sides_(static_cast<int>(unit_sides(dim, simplex_).size())) {
    const auto [low, high] = mesh.bounds();
    rounding_ = rounding_share * (high - low).maxCoeff();
    std::vector<Box> boxes;
    boxes.reserve(mesh.cells.size());
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
      boxes.push_back(box_round(
          mesh.cells[cell], mesh.edge_midpoints.empty() ? 0 : CellShape<dim>(mesh, cell).bulge()));
    }
    tree_ = BoxTree<dim>(std::move(boxes));
  }

  Clashes<dim> find() {
    for (int cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
      for (int side = 0; side < sides_; ++side) {
        const CellSide opposite = neighbours_[cell][side];
        if (!opposite.exists()) try_outer_face(cell, side);
        if (opposite.cell > cell) try_inner_face(cell, side, opposite.cell);
      }
    }
    return std::move(found_);
  }

 private:
  using Box = typename BoxTree<dim>::Box;
  using Spot = typename CellShape<dim>::Spot;
  enum class Lie { apart, against, within };

  struct Cell {
    int number;
    CellShape<dim> shape;
    std::vector<FlatSide<dim>> sides = {};
    double tolerance = 0;  ///< m
  };

  /// A place on a face, in its unit cell and on the straight cell.
  struct FacePlace {
    Vector<dim> unit;
    Vector<dim> position;
  };

  Box box_round(const Corners& corners, double margin) const {
    Eigen::AlignedBox<double, dim> box;
    for (const int vertex : corners) box.extend(mesh_.vertices[vertex]);
    return {box.min().array() - margin, box.max().array() + margin};
  }

  Cell& cell_at(int number) {
    if (const auto known = cells_.find(number); known != cells_.end()) return known->second;
    Cell cell{number, CellShape<dim>(mesh_, number), {}, rounding_};
    for (int side = 0; side < sides_; ++side) {
      cell.sides.push_back(flat_side(mesh_, number, side));
      cell.tolerance = std::min(cell.tolerance, thickness_share * cell.sides.back().thickness);
    }
    return cells_.emplace(number, std::move(cell)).first->second;
  }

  void try_inner_face(int cell, int side, int other) {
    const FlatSide<dim> face = flat_side(mesh_, cell, side);
    const double height = face.normal.dot(mesh_.centre_of(mesh_.cells[other]) - face.centre);
    // A flat cell is refused as such when its element is made.
    if (std::min(-height, face.thickness) > 1e-12 * face.radius) {
      found_.folds.push_back({face.centre, cell, other});
    }
  }

  void try_outer_face(int number, int side) {
    Cell& cell = cell_at(number);
    std::vector<FacePlace> outline;
    for (const int corner : unit_sides(dim, simplex_)[side]) {
      outline.push_back(
          {unit_corner<dim>(simplex_, corner), cell.sides[side].corners[outline.size()]});
    }
    const Vector<dim> middle = cell.shape.at(mean_unit(outline)).position;
    std::optional<Clash<dim>> overlap;
    std::optional<Clash<dim>> seam;
    unsigned spanned = 0;
    const Box box =
        box_round(side_corners(mesh_, number, side), cell.shape.bulge() + cell.tolerance);
    tree_.visit_meeting(box, [&](std::size_t item, double) {
      const auto near = static_cast<int>(item);
      if (overlap || near == number) return;
      if (std::ranges::count(neighbours_[number], near, &CellSide::cell) > 0) return;
      Cell& other = cell_at(near);
      for (const Vector<dim>& unit : places_to_try(outline, cell, other)) {
        const Spot spot = cell.shape.at(unit);
        const Lie lie = lie_of(spot, cell, side, other);
        if (lie == Lie::within) overlap = {spot.position, number, near};
        if (lie == Lie::against && !seam) seam = {spot.position, number, near};
      }
      spanned |= spanned_corners(cell, side, middle, other);
      if (!seam && spanned + 1 == 1U << outline.size()) seam = {middle, number, near};
    });
    if (overlap) found_.overlaps.push_back(*overlap);
    if (seam) found_.seams.push_back(*seam);
  }

  static Vector<dim> mean_unit(const std::vector<FacePlace>& polygon) {
    Vector<dim> sum = Vector<dim>::Zero();
    for (const FacePlace& place : polygon) sum += place.unit;
    return sum / static_cast<double>(polygon.size());
  }

  /// Cuts the face down to what may lie in the other cell. That is exact between straight cells.
  std::vector<Vector<dim>> places_to_try(std::vector<FacePlace> polygon, const Cell& cell,
                                         const Cell& other) const {
    const double bulge = cell.shape.bulge() + other.shape.bulge();
    bool is_straight = bulge < other.tolerance;
    for (const FlatSide<dim>& side : other.sides) {
      is_straight = is_straight && side.reach < other.tolerance;
      const auto height = [&](const FacePlace& place) {
        return side.normal.dot(place.position - side.centre) - side.reach - bulge - other.tolerance;
      };
      std::vector<FacePlace> kept;
      for (std::size_t i = 0; i < polygon.size(); ++i) {
        const FacePlace& from = polygon[i];
        const FacePlace& to = polygon[(i + 1) % polygon.size()];
        if (height(from) <= 0) kept.push_back(from);
        if ((height(from) <= 0) == (height(to) <= 0)) continue;
        const double share = height(from) / (height(from) - height(to));
        kept.push_back({from.unit + share * (to.unit - from.unit),
                        from.position + share * (to.position - from.position)});
      }
      if (kept.empty()) return {};
      polygon = std::move(kept);
    }
    std::vector<Vector<dim>> units = {mean_unit(polygon)};
    if (is_straight) return units;
    for (const FacePlace& place : polygon) units.emplace_back(0.4 * units[0] + 0.6 * place.unit);
    return units;
  }

  /// How a spot on an outer side of a cell lies to another cell.
  Lie lie_of(const Spot& spot, const Cell& cell, int side, Cell& other) const {
    const double tolerance = std::min(cell.tolerance, other.tolerance);
    const std::optional<Spot> there = other.shape.find(spot.position, 0.1 * tolerance);
    if (!there) return Lie::apart;
    int touched = -1;
    int near_sides = 0;
    for (int k = 0; k < sides_; ++k) {
      const auto [offset, slope] = unit_depth<dim>(simplex_, k);
      const double depth = offset + slope.dot(there->unit);
      const double distance = depth / (there->unit_gradient.transpose() * slope).norm();
      if (!(distance >= -tolerance) || depth < -rim_share) return Lie::apart;
      if (distance <= tolerance || depth <= 0) touched = k;
      near_sides += depth < rim_share;
    }
    if (touched < 0) return Lie::within;
    if (near_sides > 1) return Lie::apart;
    const Vector<dim> own = inward_normal(spot, side);
    const Vector<dim> theirs = inward_normal(*there, touched);
    const double radius = std::min(cell.sides[side].radius, other.sides[touched].radius);
    if (!(radius * (own - own.dot(theirs) * theirs).norm() <= 4 * tolerance)) return Lie::apart;
    const bool is_outer = !neighbours_[other.number][touched].exists();
    return is_outer && own.dot(theirs) < 0 ? Lie::against : Lie::within;
  }

  Vector<dim> inward_normal(const Spot& spot, int side) const {
    return (spot.unit_gradient.transpose() * unit_depth<dim>(simplex_, side).second).normalized();
  }

  /// Hanging nodes on a curved seam leave a thin lens between a coarse face and the finer ones that
  /// span it. This gives a bit for each corner of the face where the other cell has such a one.
  unsigned spanned_corners(const Cell& cell, int side, const Vector<dim>& middle,
                           const Cell& other) const {
    const FlatSide<dim>& face = cell.sides[side];
    if (face.normal.dot(mesh_.centre_of(mesh_.cells[other.number]) - middle) <= 0) return 0;
    const double tolerance = std::min(cell.tolerance, other.tolerance);
    unsigned bits = 0;
    for (int k = 0; k < sides_; ++k) {
      const FlatSide<dim>& opposite = other.sides[k];
      if (neighbours_[other.number][k].exists() ||
          opposite.normal.dot(face.normal) > -chord_cosine ||
          (opposite.centre - face.centre).norm() > face.radius) {
        continue;
      }
      for (std::size_t i = 0; i < face.corners.size(); ++i) {
        for (const Vector<dim>& corner : opposite.corners) {
          if ((corner - face.corners[i]).norm() <= tolerance) bits |= 1U << i;
        }
      }
    }
    return bits;
  }

  const Mesh<dim>& mesh_;
  const Neighbours& neighbours_;
  bool simplex_;
  int sides_;
  double rounding_ = 0;  ///< m
  BoxTree<dim> tree_;
  std::unordered_map<int, Cell> cells_;  ///< those near the outer faces
  Clashes<dim> found_;
};

}  // namespace

template <int dim>
Clashes<dim> find_clashes(const Mesh<dim>& mesh, const Neighbours& neighbours) {
  return ClashFinder<dim>(mesh, neighbours).find();
}

template Clashes<2> find_clashes(const Mesh<2>&, const Neighbours&);
template Clashes<3> find_clashes(const Mesh<3>&, const Neighbours&);

}  // namespace arenite::continuum
