#pragma once

// What a body asks of its material. Stresses (Pa) and strains are positive in compression and have
// all six components; in plane strain the strains zz, yz and xz stay zero.

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "continuum/materials/voigt.hpp"

namespace arenite::continuum {

struct PointResponse {
  Voigt<3> stress = Voigt<3>::Zero();
  VoigtMatrix<3> tangent = VoigtMatrix<3>::Zero();  ///< of the stress to the strain increment
  bool converged = true;                            ///< false makes the body cut its step
};

/// The state of one Gauss point. Different points are called from different threads at once.
class MaterialPoint {
 public:
  virtual ~MaterialPoint() = default;

  /// Tries an increment from the last accepted state, forgetting earlier tries. The tangent to an
  /// increment of zero must be the elastic one.
  virtual PointResponse respond(const Voigt<3>& strain_increment) = 0;
  /// Makes the last try the accepted state.
  virtual void accept() = 0;
  /// The accepted state's measure of irreversible strain.
  virtual double plastic_strain() const = 0;
  /// Appends the accepted state, which restore takes off the front again.
  virtual void save(std::vector<double>& numbers) const = 0;
  virtual void restore(std::span<const double>& numbers) = 0;
};

struct PointSite {
  std::size_t index = 0;
  std::size_t cell = 0;
  Vector<3> position = Vector<3>::Zero();  ///< m; z is 0 in 2D
  double volume = 0;                       ///< m^3; m^2 in 2D
  Voigt<3> initial_stress = Voigt<3>::Zero();
};

using MaterialFactory = std::function<std::unique_ptr<MaterialPoint>(const PointSite&)>;

}  // namespace arenite::continuum
