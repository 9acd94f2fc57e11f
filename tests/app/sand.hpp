#pragma once

#include <string>

#include "tests/app/harness.hpp"

namespace arenite::tests {

/// A case on sand. Each stage is the inside of an inline table, after `kind = `.
inline std::string sand_case(int dimension, const Words& stages) {
  std::string text = "dimension = " + std::to_string(dimension) + R"(
    material = {law = "linear", contact_modulus = "300 MPa", stiffness_ratio = 0.5, density = 2650, friction = 0.5, rolling_friction = 0.1}
    stage = [)";
  for (const std::string& stage : stages) text += "{kind = " + stage + "},\n";
  return text + "]\n";
}

inline const std::string dense_sand =
    "'pack', grains = 500, radius = '0.15 mm', spread = 0.3, sizes = 'uniform', "
    "pressure = '100 kPa', tolerance = 1e-3";
inline const std::string loose_sand = dense_sand + ", friction = true";

}  // namespace arenite::tests
