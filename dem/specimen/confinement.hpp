#pragma once

// What holds a specimen in a laboratory's test. dem/membrane and dem/experiments/loading work on
// these.

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

namespace arenite::dem {

/// A horizontal wall that loads one end of a specimen.
struct Platen {
  int wall = 0;
  /// m from the wall to the specimen's end. The fixed grains in between move with the wall, and
  /// make the platen rough.
  double depth = 0;
};

/// A corner of the membrane: a grain's centre, or its foot on a platen's wall.
struct MembraneNode {
  std::uint32_t grain = 0;
  int platen = -1;  ///< -1 for the centre
};

inline constexpr std::uint32_t no_grain = std::numeric_limits<std::uint32_t>::max();

/// A segment or triangle. Its nodes run anticlockwise: round the specimen in 2D, and seen from the
/// fluid in 3D.
template <int dim>
struct MembraneFace {
  std::array<std::uint32_t, dim> nodes{};
  std::uint32_t behind = no_grain;  ///< the buried grain that would come through it first
  bool inner = false;               ///< lines the bore of a hollow specimen
};

/// A surface on the outermost grains, from one platen to the other, on which a fluid presses.
template <int dim>
struct Membrane {
  double pressure = 0;      ///< Pa
  double probe_radius = 0;  ///< m; the membrane sinks as far between grains as a ball of this size
  double inner_share = 1;   ///< pressure in the bore, over `pressure`
  bool hollow = false;
  bool horizontal = false;  ///< leaves out the vertical part of each force
  std::vector<MembraneNode> nodes;
  std::vector<MembraneFace<dim>> faces;

  [[nodiscard]] bool exists() const { return probe_radius > 0; }
};

}  // namespace arenite::dem
