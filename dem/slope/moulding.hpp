#pragma once

#include "dem/container/procedure.hpp"
#include "dem/packing/sizes.hpp"
#include "dem/slope/section.hpp"

namespace arenite::dem {

struct Mould {
  GroundOutline outline;
  double width = 0;  ///< m, of the periodic y axis in 3D
  SizeDistribution sizes;

  /// How many grains fill it densely. It may be huge, so check it before any work.
  [[nodiscard]] double grain_count(int dim) const;
};

struct MouldingState {
  double growth = 0;    ///< m; no radius is over this yet
  double scale = 1;     ///< of all radii
  double squeezes = 0;  ///< times that the overlap has been lowered
  double legs = 0;      ///< at this overlap
};

/// Packs grains densely into an outline, with no voids along its edges. They start spread evenly,
/// and grow without friction or weight until they just jam, which takes a common factor on their
/// sizes. The specimen gets a cell, grains of material 0 and unit mass, and no walls.
template <int dim>
class Moulding : public Procedure<dim, MouldingState> {
 public:
  Moulding(Mould mould, std::uint64_t seed);

  /// Runs one leg, and returns whether the grains are packed.
  bool advance(Specimen<dim>& specimen);
  [[nodiscard]] double progress() const;
  [[nodiscard]] double size_factor() const { return this->state_.scale; }

 private:
  void spread(Specimen<dim>& specimen) const;
  Sample<dim> relax(Specimen<dim>& specimen, int strides);

  Mould mould_;
  std::uint64_t seed_;
  std::vector<double> radii_;  ///< m, by grain, before the factor
  double smallest_;
  double largest_;
};

}  // namespace arenite::dem
