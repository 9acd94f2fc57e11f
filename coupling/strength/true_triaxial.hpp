#pragma once

// Failure criteria of cohesionless soil that differ in how the intermediate stress counts.

#include <array>

namespace arenite::coupling {

enum class FailureCriterion {
  mohr_coulomb,
  lade_duncan,    ///< I₁³/I₃ is constant (1975)
  matsuoka_nakai  ///< I₁ I₂/I₃ is constant (1974)
};

/// σ₁/σ₃ at failure where (σ₂ − σ₃)/(σ₁ − σ₃) is `b`, for a soil that fails at `known_ratio` where
/// it is `known_b`.
double failure_ratio(FailureCriterion criterion, double b, double known_ratio, double known_b = 0);

/// Where principal stresses lie in the deviatoric plane, over their mean. σ₁ points up, and the
/// distance from the origin is q/p.
std::array<double, 2> deviatoric_point(const std::array<double, 3>& stresses);

}  // namespace arenite::coupling
