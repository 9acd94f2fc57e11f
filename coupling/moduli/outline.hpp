#pragma once

#include <array>
#include <optional>
#include <vector>

#include "dem/contact/network.hpp"

namespace arenite::coupling {

/// The shape of a body of grains, whatever holds it: the room that a ball of twice their size
/// cannot reach. It is kept on a grid of voxels, half a diameter wide, in level rows.
template <int dim>
class Outline {
 public:
  /// Depths are exact up to this many diameters, and at least that beyond.
  static constexpr double known_depth = 2.5;

  /// Grains that touch no other do not widen the grid. Throws std::runtime_error if the others lie
  /// so far apart that it would not fit in memory.
  Outline(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network);

  /// m; the grains' Sauter mean.
  [[nodiscard]] double diameter() const { return diameter_; }
  /// m from the surface, negative outside.
  [[nodiscard]] double depth_at(const dem::Vector<dim>& place) const;
  /// Whether the grain is part of the surface.
  [[nodiscard]] bool exposes(const dem::Grain<dim>& grain) const {
    return depth_at(grain.position) < grain.radius + diameter_ / 2;
  }

  [[nodiscard]] int rows() const { return counts_[dim - 1]; }
  /// Nothing for a place that is no deeper inside than `margin` (m).
  [[nodiscard]] std::optional<int> row_of(const dem::Vector<dim>& place, double margin) const;
  /// m; the height of a row's lower side.
  [[nodiscard]] double level(int row) const;
  /// The area (2D) or volume (3D) of a row that lies deeper inside than `margin`.
  [[nodiscard]] double measure(int row, double margin) const;

 private:
  using Place = Eigen::Array<int, dim, 1>;

  void lay_grid(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network);
  [[nodiscard]] Place place_of(const dem::Vector<dim>& position) const;
  /// Wraps round the periodic axes; nothing beyond the others.
  [[nodiscard]] std::optional<std::size_t> voxel_at(const Place& place) const;
  /// Turns zeros and infinities into each voxel's distance from the nearest zero, in m.
  void measure_distances(std::vector<float>& field, double reach) const;

  double diameter_;
  std::array<bool, dim> periodic_;
  dem::Vector<dim> origin_;
  dem::Tensor<dim> steps_;  ///< a voxel's edges, as columns
  dem::Tensor<dim> inverse_;
  Place counts_;
  std::vector<float> depths_;  ///< m; the first axis runs fastest
};

}  // namespace arenite::coupling
