#pragma once

// A rock as tables of its drained compressions at several pressures. Compression is positive.

#include <cstddef>
#include <vector>

namespace arenite::continuum {

/// A state on the first loading.
struct DamageRow {
  /// The largest shortening plus all extensions, which in such a test is twice the axial strain
  /// less the volumetric one.
  double shear_strain = 0;
  double deviator = 0;       ///< Pa: axial less lateral stress
  double damage = 0;         ///< the share of broken bonds
  double shear_modulus = 0;  ///< Pa, on unloading
  double dilation = 0;       ///< the swelling beyond the elastic change of volume

  /// Throws std::invalid_argument with the cause, unless it can follow `before`.
  void validate(const DamageRow& before) const;
};

DamageRow blend_rows(const DamageRow& from, const DamageRow& to, double share);

struct DamageCurve {
  double pressure = 0;          ///< Pa, the least principal stress
  double bulk_modulus = 0;      ///< Pa; in 2D, lambda + mu
  std::vector<DamageRow> rows;  ///< the first is the end of elasticity, and the last is residual

  /// The first row of largest deviator.
  [[nodiscard]] const DamageRow& peak() const;
  /// Linear between rows and constant beyond the last. Before the first, the deviator is still that
  /// row's: a strength, which elasticity does not reach.
  [[nodiscard]] DamageRow at(double shear_strain) const;
};

struct DamageLaw {
  int dimension = 3;        ///< of the grains; a law of 2D is that of a solid with no third axis
  double grain_volume = 0;  ///< m^3 (m^2 in 2D) of rock for each grain
  /// m: a band dissipates as a layer of this width does that follows the curves.
  double internal_length = 0;
  double correlation_length = 0;  ///< m, of the strength
  /// The standard deviation over the mean of the strength of a cube of that side.
  double scatter = 0;
  double scatter_exponent = 0.5;    ///< the scatter falls as the volume to minus this power
  std::vector<DamageCurve> curves;  ///< by rising pressure

  /// The scatter of a cube whose side is `length`, in m.
  [[nodiscard]] double scatter_at(double length) const;
  /// m: the internal length, or more in elements of this size that cannot resolve it.
  [[nodiscard]] double band_width(double element_size) const;
  /// Throws std::invalid_argument with the cause.
  void validate() const;
};

}  // namespace arenite::continuum
