#pragma once

#include <cstddef>
#include <cstdint>

namespace arenite::dem {

/// Radii between radius × (1 - spread) and radius × (1 + spread).
struct SizeDistribution {
  enum class Kind : std::uint8_t {
    two,     ///< the two ends only
    uniform  ///< by number
  };
  Kind kind = Kind::two;
  double radius = 0;  ///< m
  double spread = 0;
  double small_share = 0.5;  ///< of two sizes, by number

  /// The radius at the middle of the rank-th of `count` equal shares, so that a small packing has
  /// the distribution without noise.
  [[nodiscard]] double radius_at(std::size_t rank, std::size_t count) const {
    const double quantile = (static_cast<double>(rank) + 0.5) / static_cast<double>(count);
    if (kind == Kind::two) return radius * (quantile < small_share ? 1 - spread : 1 + spread);
    return radius * (1 + spread * (2 * quantile - 1));
  }
};

}  // namespace arenite::dem
