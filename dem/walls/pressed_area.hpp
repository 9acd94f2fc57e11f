#pragma once

// The area that turns a stress on a wall into its force. docs/walls.md has the rules.

#include <optional>
#include <vector>

#include "dem/walls/fencing.hpp"

namespace arenite::dem {

/// Looks at the grains once, and then follows the walls and the cell as they move.
template <int dim>
class PressedArea {
 public:
  /// The specimen must have grains, and they must be up to date.
  PressedArea(const Specimen<dim>& specimen, const Wall<dim>& wall);

  /// m², with the walls and the cell where they are now.
  double measure(const Specimen<dim>& specimen, const Wall<dim>& wall);
  /// Whether the wall has any area to press with, wherever it is.
  [[nodiscard]] bool has_face() const { return has_face_; }
  /// Whether the last measure was of a plane with a side on which nothing holds the grains.
  [[nodiscard]] bool is_open() const { return open_; }
  /// The pieces and fences that a measure goes through.
  [[nodiscard]] std::size_t size() const { return shadow_.size() + fencing_.fences.size(); }

 private:
  /// Coordinates in the wall's face. In 2D the second runs from 0 to 1 along the discs.
  struct Face {
    Vector<dim> origin;
    Eigen::Matrix<double, dim, 2> axes;

    [[nodiscard]] HalfSpace<2> trace_of(const HalfSpace<dim>& half) const {
      return {axes.transpose() * half.normal, -half.depth_of(origin)};
    }
  };

  void cast_shadow(const Wall<dim>& wall);
  void survey_grains(const Specimen<dim>& specimen, const Wall<dim>& wall);
  [[nodiscard]] std::vector<HalfSpace<dim>> limits(const Specimen<dim>& specimen) const;
  [[nodiscard]] double mantle_measure(const Specimen<dim>& specimen, const Wall<dim>& wall) const;
  double face_measure(const Specimen<dim>& specimen, const Wall<dim>& wall);
  void close_open_sides(const Cell<dim>& cell, const Face& face, Outline& region);

  double thickness_;
  double diameter_;  ///< m, the largest
  double far_ = 0;   ///< m; stands for the end of what is endless
  Eigen::Matrix<double, dim, 2> own_axes_ = Eigen::Matrix<double, dim, 2>::Zero();
  std::vector<Outline> shadow_;  ///< the wall seen along its normal; nothing for a plane
  Outline frame_;                ///< a rectangle round that
  double front_ = 0;             ///< m from the wall's point to its foremost part
  Vector<dim> nearest_ = Vector<dim>::Zero();  ///< m, the centre of the nearest grain
  Fencing<dim> fencing_;
  std::vector<HalfSpace<dim>> surfaces_;   ///< where the grains may end short of any wall
  std::vector<HalfSpace<dim>> footprint_;  ///< round the grains on a plane
  bool has_face_ = true;
  bool open_ = false;
  std::vector<Outline> last_regions_;  ///< spare a measure while nothing has moved across the wall
  double last_covered_ = 0;
};

/// m², now.
template <int dim>
double pressed_area(const Specimen<dim>& specimen, const Wall<dim>& wall) {
  return PressedArea<dim>(specimen, wall).measure(specimen, wall);
}

/// Sets the force from a stress in Pa and an area in m², which stepping then keeps up to date.
template <int dim>
void set_stress(Wall<dim>& wall, double stress, double area) {
  wall.stress = stress;
  wall.area = area;
  wall.force = stress * area;
}

/// Renews the forces of the walls that hold a stress, for either solver.
template <int dim>
class WallStresses {
 public:
  /// Looks at the grains, which must be up to date, and renews the forces.
  explicit WallStresses(Specimen<dim>& specimen);

  /// After each step. It renews them every few steps, so that this costs little. Grains that are
  /// up to date are then looked at anew.
  void follow(Specimen<dim>& specimen, bool grains_are_current);

 private:
  void renew(Specimen<dim>& specimen, bool surveys);

  std::vector<std::optional<PressedArea<dim>>> areas_;  ///< by wall
  std::size_t size_ = 0;
  std::size_t steps_ = 0;  ///< since the last renewal
};

}  // namespace arenite::dem
