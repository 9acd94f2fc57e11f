#pragma once

#include <cstdint>
#include <vector>

#include "dem/neighbours/bounds.hpp"
#include "dem/specimen/wall.hpp"

namespace arenite::dem {

/// Nested boxes round a wall's facets, in the wall's own frame, so that it never needs renewing.
template <int dim>
class FacetTree {
 public:
  explicit FacetTree(const std::vector<Facet<dim>>& facets);

  /// Calls visit(facet) for each facet whose box is within `reach` of the place, and some others.
  template <class Visit>
  void visit_near(const Vector<dim>& place, double reach, const Visit& visit) const {
    for (std::size_t k = 0; k < nodes_.size();) {
      const Node& node = nodes_[k];
      const Vector<dim> outside =
          (node.box.low - place).cwiseMax(place - node.box.high).cwiseMax(0);
      if (outside.squaredNorm() > reach * reach) {
        k = node.after;
        continue;
      }
      for (std::uint32_t item = node.begin; item < node.end; ++item) visit(order_[item]);
      ++k;
    }
  }

  /// From the facet's nearest point to the place. Beyond `reach`, it is only known to be longer
  /// than that. A triangle without area acts as its edges.
  [[nodiscard]] Vector<dim> branch(std::uint32_t facet, const Vector<dim>& place,
                                   double reach) const {
    const Face& face = faces_[facet];
    if constexpr (dim == 2) {
      return from_segment(face.corners[0], face.corners[1], place);
    } else {
      const double height = face.normal.dot(place - face.corners[0]);
      if (std::abs(height) > reach) return height * face.normal;
      Vector<dim> shortest = height * face.normal;
      double least = HUGE_VAL;
      for (int edge = 0; edge < 3; ++edge) {
        if (face.inwards[edge].dot(place - face.corners[edge]) > 0) continue;
        const Vector<dim> found =
            from_segment(face.corners[edge], face.corners[(edge + 1) % 3], place);
        if (found.squaredNorm() >= least) continue;
        least = found.squaredNorm();
        shortest = found;
      }
      return shortest;
    }
  }

 private:
  /// Nodes are in depth-first order. Only a leaf has facets.
  struct Node {
    Bounds<dim> box;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
    std::uint32_t after = 0;  ///< the first node that is not below this one
  };
  struct Face {
    Facet<dim> corners;
    Vector<dim> normal = Vector<dim>::Zero();  ///< unit, or zero without an area
    Facet<dim> inwards;                        ///< across each edge, in the facet's plane
  };

  static Vector<dim> from_segment(const Vector<dim>& start, const Vector<dim>& end,
                                  const Vector<dim>& place) {
    const Vector<dim> edge = end - start;
    const double along = edge.dot(place - start);
    if (along <= 0) return place - start;
    if (along >= edge.squaredNorm()) return place - end;
    return place - start - along / edge.squaredNorm() * edge;
  }

  void split(std::uint32_t begin, std::uint32_t end);

  std::vector<Face> faces_;
  std::vector<std::uint32_t> order_;
  std::vector<Node> nodes_;
};

}  // namespace arenite::dem
