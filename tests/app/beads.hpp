#pragma once

#include <string>

#include "tests/app/harness.hpp"

namespace arenite::tests {

/// A case of soft beads, which fall in few steps. Each stage is its kind, a newline and its keys.
inline std::string soft_beads(int dimension, const Words& stages) {
  std::string text = "dimension = " + std::to_string(dimension) +
                     "\n[material]\nshear_modulus = '10 MPa'\npoisson_ratio = 0.2\n"
                     "density = 2500\nfriction = 0.4\nrestitution = 0.3\n";
  for (const std::string& stage : stages) {
    const std::size_t end = stage.find('\n');
    text += "[[stage]]\nkind = '" + stage.substr(0, end) + "'" + stage.substr(end) + "\n";
  }
  return text;
}

/// A lattice of beads 2 mm wide, whose cell starts at the origin.
inline std::string bead_block(const std::string& counts, const std::string& keys = "") {
  return "lattice\npattern = 'square'\nradius = 0.001\ncounts = " + counts + "\n" + keys;
}

inline const Words both_solvers{"solver=soft", "solver=rigid"};

}  // namespace arenite::tests
