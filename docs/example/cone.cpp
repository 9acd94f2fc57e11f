#include <algorithm>
#include <cmath>
#include <numbers>

#include "dem/laws/user_law.hpp"

namespace arenite::dem {
namespace {

/// Angular grains, which meet at a blunt cone. Its force is (2/π) E* δ² / tan(slope), so a
/// packing's moduli grow as the square root of the pressure.
struct ConeLaw {
  double modulus;  ///< Pa: the force over δ²

  static ConeLaw mix(const Material& first, const Material* second) {
    double compliance = 0;
    double slope = 0;
    for (const Material* body : {&first, second}) {
      if (body == nullptr) continue;
      const double poisson_ratio = body->constants.at("poisson_ratio");
      compliance += (1 - poisson_ratio * poisson_ratio) / body->constants.at("young_modulus");
      slope = std::max(slope, body->constants.at("cone_slope"));
    }
    return {2 / (std::numbers::pi * compliance * std::tan(slope))};
  }

  [[nodiscard]] NormalSpring spring(double overlap, double /*reduced_radius*/) const {
    const double force = modulus * overlap * overlap;
    return {.force = force, .stiffness = 2 * modulus * overlap, .energy = force * overlap / 3};
  }

  [[nodiscard]] double stiffness_bound(double overlap, double reduced_radius) const {
    return spring(overlap, reduced_radius).stiffness;
  }

  [[nodiscard]] double exponent() const { return 2; }
};

const RegisterLaw<ConeLaw> cone_law(
    "cone", "Grains that meet at the steeper of their two cones.",
    {{.name = "young_modulus", .unit = "Pa", .meaning = "Of the grains' solid.", .above = 0},
     {.name = "poisson_ratio", .meaning = "Of the grains' solid.", .above = -1, .at_most = 0.5},
     {.name = "cone_slope",
      .unit = "deg",
      .meaning = "Between the cone's flank and the plane of the contact.",
      .by_default = 5,
      .above = 0,
      .below = 90}});

}  // namespace
}  // namespace arenite::dem
