#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

enum class LatticeKind {
  square,       ///< in 3D, simple cubic
  hexagonal,    ///< in 3D, such layers stacked ABAB
  face_centred  ///< 3D only: hexagonal layers stacked ABC
};

/// Grains are numbered from 1: along a row in x, then row by row, then layer by layer upwards.
template <int dim>
struct LatticeSettings {
  LatticeKind kind = LatticeKind::hexagonal;
  std::array<int, dim> counts{};  ///< grains in a row, rows, layers
  double radius = 0;              ///< m
  double spacing = 1;             ///< between neighbours' centres, in diameters
  bool short_rows = false;        ///< the shifted rows of a hexagonal lattice have one grain less
  bool periodic = false;
  int material = 0;
  std::vector<std::int64_t> removed = {};

  /// Grains before any is removed.
  [[nodiscard]] double sites() const;
  /// Layers after which the stacking repeats.
  [[nodiscard]] int stacking_period() const { return static_cast<int>(kind) + 1; }
};

/// Gives an empty specimen its grains and cell. An open cell just holds the grains.
template <int dim>
void make_lattice(const LatticeSettings<dim>& settings, Specimen<dim>& specimen);

}  // namespace arenite::dem
