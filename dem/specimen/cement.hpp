#pragma once

#include <cstdint>

namespace arenite::dem {

/// A kind of bond: springs between two grains that are unloaded at the bond's rest length.
struct Cement {
  enum class Failure : std::uint8_t {
    energy,  ///< the springs' energy reaches Bond::threshold, in J (Gland 2003)
    /// (shear / strength)² + (bending / strength)² + (twist / strength)² + tension / strength
    /// reaches 1, with each strength times Bond::threshold (Delenne and others, 2002)
    load,
    /// Between rigid grains, which it holds with Bond::threshold, in N: a cemented point leaves an
    /// ellipse round the contact (Estrada 2008)
    drift
  };
  Failure failure = Failure::energy;
  double tension_stiffness = 0;  ///< N/m
  double compression_stiffness = 0;
  double shear_stiffness = 0;
  double bending_stiffness = 0;  ///< N m/rad
  double twist_stiffness = 0;
  double tensile_strength = 0;  ///< N; a strength of 0 leaves its term out
  double shear_strength = 0;
  double bending_strength = 0;  ///< N m
  double twist_strength = 0;
  /// The springs are the pair's whole answer, and the ordinary contact returns as they fade.
  bool replaces_contact = false;
  /// The energy that meets the threshold includes that of the contact's own normal and sliding
  /// springs.
  bool counts_contact_energy = false;
  double damping_ratio = 0.1;  ///< each spring has a dashpot of 2 × this × √(m* k)
  double fade_time = 0;        ///< s over which a broken bond's force falls to nothing
  double opening_range = 0;    ///< that ellipse's half-axis along the normal, over Rᵢ + Rⱼ
  double sliding_range = 0;    ///< and across it

  [[nodiscard]] bool resists_turning() const {
    return bending_stiffness > 0 || twist_stiffness > 0;
  }
};

/// The largest part of what broke a bond.
enum class BreakMode : std::uint8_t { tension, compression, shear, bending, twist };

}  // namespace arenite::dem
