#pragma once

// The material of all Gauss points at once, for laws whose points look at each other or share out
// their own work. Signs and components are those of material_point.hpp.

#include <string>

#include "continuum/materials/material_point.hpp"

namespace arenite::continuum {

/// Where a try takes a point.
struct PointMotion {
  Voigt<3> strain = Voigt<3>::Zero();  ///< the increment from the accepted state
  /// The deformation gradient from the mesh as given, spin included. In 2D its zz is 1.
  Tensor<3> deformation = Tensor<3>::Identity();
};

/// A quantity worth a map.
struct PointField {
  std::string name;
  std::string unit;
  std::vector<double> values;  ///< one for each point
};

class BodyMaterial {
 public:
  virtual ~BodyMaterial() = default;

  /// Comes before each try of a step, with its change of the load factor, which is 0 while the body
  /// settles. False asks for a smaller step, down to a sixteenth of the usual one.
  virtual bool begin_step(double /*change*/) { return true; }
  /// Tries a motion of every point. At first, the answer to no motion must be the elastic one.
  /// Under large strains the stress is Cauchy's, on the body's axes.
  virtual void respond(std::span<const PointMotion> motions,
                       std::span<PointResponse> responses) = 0;
  /// Makes the last try the accepted state.
  virtual void accept() = 0;
  /// Forgets all tries since then.
  virtual void reject() {}
  [[nodiscard]] virtual double plastic_strain(std::size_t /*point*/) const { return 0; }
  /// Of the accepted state.
  [[nodiscard]] virtual std::vector<PointField> fields() const { return {}; }
  /// Whether stresses jump with the strain, as those of a few grains do. They then have no useful
  /// derivative, so each tangent must be the present elastic one, and symmetric.
  [[nodiscard]] virtual bool is_rough() const { return false; }

  /// The accepted state.
  [[nodiscard]] virtual std::vector<double> to_numbers() const = 0;
  virtual void restore(std::span<const double> numbers) = 0;
};

/// One MaterialPoint at each site. They answer in parallel.
std::shared_ptr<BodyMaterial> separate_points(const MaterialFactory& factory,
                                              const std::vector<PointSite>& sites);

}  // namespace arenite::continuum
