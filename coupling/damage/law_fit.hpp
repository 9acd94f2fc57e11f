#pragma once

// From drained compressions of small cemented packings to a continuum's damage law.

#include "continuum/damage/damage_law.hpp"
#include "coupling/strength/triaxial_curve.hpp"

namespace arenite::coupling {

struct CementedTest {
  TriaxialCurve curve;  ///< its loops of unloading measure the stiffness
  double pressure = 0;  ///< Pa
  double volume = 0;    ///< m^3; m^2 in 2D
  double grains = 0;
  double bonds = 0;
  std::vector<double> break_strains;  ///< axial, in the order of time
};

/// The tests of one size.
struct SizeScatter {
  double volume = 0;
  double grains = 0;
  double samples = 0;   ///< at each pressure
  double strength = 0;  ///< their mean peak, over that of the largest size
  double scatter = 0;   ///< the peaks' standard deviation over their mean
  double error = 0;     ///< the standard error of the scatter's logarithm
};

struct DamageFit {
  continuum::DamageLaw law;
  std::vector<SizeScatter> sizes;  ///< rising
  /// The scatter's own power of the volume, and its standard error; NaN without two sizes. The law
  /// keeps the 1/2 of independent parts unless that is over two errors away.
  double measured_exponent = NAN;
  double exponent_error = NAN;
  /// The tests of the largest size at each of the law's pressures, as places in the list.
  std::vector<std::vector<std::size_t>> sources;
  bool has_unloading = true;  ///< at every pressure
};

/// Whether two tests count as repeats of each other.
bool are_repeats(const CementedTest& a, const CementedTest& b);

/// The curves are the means of the largest size, and both lengths are its side. All sizes give the
/// scatter. Throws std::invalid_argument if the tests cannot give a law.
DamageFit fit_damage_law(const std::vector<CementedTest>& tests, int dimension);

/// A test's first loading in the law's terms, row by row.
continuum::DamageCurve measured_rows(const CementedTest& test, int dimension);

}  // namespace arenite::coupling
