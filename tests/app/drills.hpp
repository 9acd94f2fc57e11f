#pragma once

// Cases for the drill program.

#include <boost/test/unit_test.hpp>
#include <string>

#include "tests/app/harness.hpp"

namespace arenite::tests {

struct Drill : Workspace {
  Drill() : Workspace(Program::drill) {}
};

/// Its line numbers are tested.
inline const std::string walk_case = R"(dimension = 2
[material]
shear_modulus = "30 GPa"
poisson_ratio = 0.2
density = 2500
[[stage]]
kind = "row"
radius = "0.1 mm"
[[stage]]
kind = "walk"
[[stage]]
kind = "walk"
)";

inline const std::string formula_case = R"(dimension = 3
[[stage]]
kind = "formula"
pressure = "100 Pa"
)";

/// The run was refused as bad input with these words, before it made its folder.
inline void expect_refusal(const Run& run, const Words& words) {
  BOOST_TEST(run.status == 2, "status " << run.status << ": " << run.output);
  for (const std::string& word : words) BOOST_TEST(run.says(word), word << " in: " << run.output);
  BOOST_TEST(!std::filesystem::exists(run.folder));
}

}  // namespace arenite::tests
