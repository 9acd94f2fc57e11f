#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace arenite::dem {

/// A sieve curve, straight between its points on a logarithmic axis of size.
struct Grading {
  std::vector<double> radii;    ///< m; never falling
  std::vector<double> passing;  ///< share of the mass in smaller grains; never falling

  /// Level beyond the ends.
  [[nodiscard]] double passing_at(double radius) const;
  /// The inverse: 0.5 gives half of D50.
  [[nodiscard]] double radius_passing(double share) const;
};

struct SizeDistribution {
  /// The first three reach from radius × (1 - spread) to radius × (1 + spread).
  enum class Kind : std::uint8_t {
    two,        ///< the two ends only
    uniform,    ///< by number
    by_volume,  ///< each equal stretch of sizes holds the same volume
    graded,     ///< as `grading` says, whose shares run from 0 to 1
    listed      ///< each of `radii` as often as it was counted
  };
  Kind kind = Kind::two;
  double radius = 0;  ///< m
  double spread = 0;
  double small_share = 0.5;  ///< of two sizes, by number
  int power = 3;             ///< a grain's volume grows as this power of its radius: 2 for discs
  Grading grading = {};
  std::vector<double> radii = {};  ///< m; sorted
  std::vector<double> counts_up_to =
      {};  ///< of the grains with each of those radii or a smaller one

  /// The radius that stands for the rank-th of `count` equal shares by number, so that a small
  /// packing has the distribution without noise. It rises with the rank. Where the distribution is
  /// one of volume, the grain has the mean volume of its share.
  [[nodiscard]] double radius_at(std::size_t rank, std::size_t count) const;

  /// The mean of radius^exponent over `count` grains, sampled if they are very many.
  [[nodiscard]] double mean_power(int exponent, std::size_t count) const;

  /// The sieve curve that `count` grains really have, through the middles of its steps.
  [[nodiscard]] Grading grading_of(std::size_t count) const;
};

}  // namespace arenite::dem
