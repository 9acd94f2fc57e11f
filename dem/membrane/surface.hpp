#pragma once

#include <functional>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

/// Where each grain is now, which a solver may know better than the specimen.
template <int dim>
using PositionOf = std::function<Vector<dim>(GrainIndex)>;

/// The outward normal of a face, times its length or area.
template <int dim>
Vector<dim> area_vector(const std::array<Vector<dim>, std::size_t{dim}>& corners) {
  const Vector<dim> edge = corners[1] - corners[0];
  if constexpr (dim == 2) {
    return {edge[1], -edge[0]};
  } else {
    return moment_of<3>(edge, corners[2] - corners[0]) / 2;
  }
}

/// What a membrane holds between the specimen's two ends: areas in 2D, volumes in 3D.
struct Enclosure {
  double measure = 0;
  double bore = 0;  ///< which is not part of `measure`
};

/// A specimen's membrane at one instant. The specimen must outlive it.
template <int dim>
class Surface {
 public:
  explicit Surface(const Specimen<dim>& specimen);
  Surface(const Specimen<dim>& specimen, const PositionOf<dim>& position_of);

  /// m, one for each node.
  [[nodiscard]] const std::vector<Vector<dim>>& points() const { return points_; }
  [[nodiscard]] std::array<Vector<dim>, dim> corners_of(const MembraneFace<dim>& face) const;
  [[nodiscard]] Enclosure enclosure() const;

  /// Minus the pressure times the gradient of the enclosed volume: each corner takes an equal share
  /// of its face. `thickness` is that of the specimen. A grain may be listed more than once.
  [[nodiscard]] std::vector<AppliedForce<dim>> forces(double thickness) const;

  /// Whether a buried grain has come through its face by a third of its radius.
  [[nodiscard]] bool breached(const PositionOf<dim>& position_of) const;

 private:
  const Specimen<dim>& specimen_;
  std::vector<Vector<dim>> points_;
};

struct Strays {
  std::vector<GrainIndex> outside;  ///< free grains whose centres are on or beyond the surface
  int escaped = 0;                  ///< those of them that are a whole radius beyond it
};

/// Tests every grain that is not a node, by counting the faces that a ray from it crosses.
template <int dim>
Strays find_strays(const Specimen<dim>& specimen);

}  // namespace arenite::dem
