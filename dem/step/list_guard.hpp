#pragma once

#include <functional>
#include <vector>

#include "dem/step/layout.hpp"

namespace arenite::dem {

/// Tells when a pair that is not listed might touch. Each step adds the fastest grain's move to a
/// bound; only when that reaches the skin are the true moves measured.
template <int dim>
class ListGuard {
 public:
  ListGuard() = default;
  /// The specimen is the one that the layout was made from.
  ListGuard(const Specimen<dim>& specimen, const Layout<dim>& layout, double skin);

  void add_move(double distance) { largest_move_ += distance; }

  /// True unless the bound, with this share of the skin to spare, shows that the list holds.
  [[nodiscard]] bool in_doubt(const Specimen<dim>& specimen, double spare_share = 0) const;

  /// Replaces the bound by the grains' true moves, less the cell's straining.
  void measure(const Specimen<dim>& specimen, const Layout<dim>& layout);

 private:
  /// A wall as it was.
  struct WallPose {
    Vector<dim> offset;  ///< from the cell's origin
    Vector<dim> normal;
    Tensor<dim> orientation;
    double radius = 0;
    double extent = 0;  ///< m, from its point to the farthest place where it may meet a grain
  };

  /// m; the most that the wall has come closer to any grain that follows the cell's straining.
  [[nodiscard]] static double approach_of(const Wall<dim>& wall, const WallPose& pose,
                                          const Vector<dim>& origin,
                                          const Tensor<dim>& deformation);

  double skin_ = 0;
  double reach_ = 0;
  double largest_move_ = 0;
  Tensor<dim> inverse_edges_ = Tensor<dim>::Identity();
  std::vector<WallPose> walls_;
  std::vector<std::vector<Vector<dim>>> offsets_;  ///< from the cell's origin, by block and row
};

/// Throws std::runtime_error if the periodic cell has become too narrow for its grains.
template <int dim>
void check_not_crushed(const Specimen<dim>& specimen);

/// Throws std::runtime_error if a grain is behind a plane, or if one that leaves for good is
/// further than the cell's longest edge beyond one of its open sides and beyond all walls that end.
/// See Drive::is_awaited.
template <int dim>
void check_no_escape(const Specimen<dim>& specimen,
                     const std::function<bool(GrainIndex)>& is_awaited = {});

}  // namespace arenite::dem
