#pragma once

// Where walls meet a grain. A wall is made of pieces, each with one point nearest to the grain: a
// plane, a facet, a disc, a cylinder's mantle (0) and its caps (1 and 2).

#include <span>
#include <vector>

#include "dem/specimen/specimen.hpp"
#include "dem/walls/facet_tree.hpp"

namespace arenite::dem {

/// The most contacts of one grain with one wall.
inline constexpr std::size_t most_wall_contacts = 8;

/// Pieces this many radii from a grain's centre can bend the normal of its contact.
inline constexpr double blending_reach = 1.002;

/// A piece, as one periodic image of a grain meets it.
template <int dim>
struct WallPiece {
  std::uint32_t number = 0;
  std::array<std::int8_t, dim> image{};  ///< edges of the cell to add to the grain's position

  /// m, from the wall's point to the image's centre.
  [[nodiscard]] Vector<dim> offset(const Vector<dim>& centre, const Wall<dim>& wall,
                                   const Cell<dim>& cell) const {
    Vector<dim> result = centre - wall.point;
    for (int axis = 0; axis < dim; ++axis) {
      if (image[axis] != 0) result += image[axis] * cell.edges.col(axis);
    }
    return result;
  }
};

template <int dim>
struct WallPoint {
  WallPiece<dim> piece;
  Vector<dim> branch;   ///< m, to the grain's centre
  double distance = 0;  ///< m, its length
};

template <int dim>
int material_of_piece(const Wall<dim>& wall, std::uint32_t piece) {
  return piece < wall.facet_materials.size() ? wall.facet_materials[piece] : wall.material;
}

/// From the nearest point of a cylinder's or a disc's piece to the end of `offset`.
template <int dim>
Vector<dim> branch_from_round(const Wall<dim>& wall, std::uint32_t piece,
                              const Vector<dim>& offset);

/// The same for any wall, with the tree of its facets. `reach` is as for FacetTree::branch.
template <int dim>
Vector<dim> branch_from_piece(const Wall<dim>& wall, const FacetTree<dim>* tree,
                              std::uint32_t piece, const Vector<dim>& offset, double reach) {
  if (wall.shape == WallShape::plane) return wall.normal.dot(offset) * wall.normal;
  if (wall.shape != WallShape::facets) return branch_from_round(wall, piece, offset);
  return wall.orientation * tree->branch(piece, wall.orientation.transpose() * offset, reach);
}

/// Turns the nearest points of one wall's pieces into its contacts with a grain, nearest first.
///
/// A point on or behind the tangent plane of a nearer one is hidden, which leaves one contact on a
/// seam or a convex edge, whether or not the facets share corners. Faces that meet in a hollow of
/// under 3° count as a smooth curve, with one contact and a blended normal. In a sharper hollow the
/// second contact fades in as its point rises from the first one's plane, so no force jumps.
template <int dim>
void keep_contacts(std::vector<WallPoint<dim>>& points, double radius);

/// The unit normals of a grain's contacts with a wall, as they were a moment ago.
template <int dim>
class EarlierNormals {
 public:
  void add(const Vector<dim>& normal) {
    if (count_ < most_wall_contacts) normals_[count_++] = normal;
  }
  /// The number of the one that has become this branch, or -1. Each is given out once.
  int claim(const Vector<dim>& branch) {
    int best = -1;
    double closest = 0.9 * branch.norm();
    for (std::size_t k = 0; k < count_; ++k) {
      if (normals_[k].dot(branch) <= closest) continue;
      closest = normals_[k].dot(branch);
      best = static_cast<int>(k);
    }
    if (best >= 0) normals_[best].setZero();
    return best;
  }

 private:
  std::array<Vector<dim>, most_wall_contacts> normals_;
  std::size_t count_ = 0;
};

/// Searches the walls of a specimen, which must outlive it.
template <int dim>
class WallFinder {
 public:
  explicit WallFinder(const Specimen<dim>& specimen);

  /// Replaces `points` by the nearest point of each piece within `reach` of the centre.
  void find(std::size_t wall, const Vector<dim>& centre, double reach,
            std::vector<WallPoint<dim>>& points) const;

  /// The unit normal of the contact that a history belongs to.
  [[nodiscard]] Vector<dim> normal_of(const ContactHistory<dim>& history) const;

 private:
  /// Calls visit(piece) with each image of a ball that reaches into the cell.
  template <class Visit>
  void visit_images(const Vector<dim>& centre, double reach, const Visit& visit) const;

  const Specimen<dim>& specimen_;
  Periodicity<dim> periodicity_;
  Vector<dim> widths_;
  std::vector<std::shared_ptr<const FacetTree<dim>>> trees_;
};

/// The histories of one grain on one wall.
template <int dim>
std::span<const ContactHistory<dim>> histories_on_wall(const Specimen<dim>& specimen,
                                                       GrainIndex grain, GrainIndex wall);

}  // namespace arenite::dem
