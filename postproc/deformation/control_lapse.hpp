#pragma once

// Whether a test held what it was asked to, such as a volume or a stress.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace arenite::postproc {

/// How well one quantity was held, row by row of a test's curve.
struct HeldControl {
  std::string name;              ///< "the volume"
  std::vector<double> errors;    ///< over the set value; NaN in rows where it does not apply
  double tolerance = 0;          ///< of the errors' size
  std::size_t lasting_rows = 1;  ///< a miss over fewer rows in a row is only noise
  std::string remedy = {};

  /// The first row of the first miss that lasts.
  [[nodiscard]] std::optional<std::size_t> lost_at() const;
};

/// Each value's miss of a set one, as a share of that.
std::vector<double> relative_errors(std::vector<double> values, double set);

/// Where each row of a curve lies in its test.
struct TestCourse {
  std::string measure;  ///< "an axial strain"
  std::vector<double> strains;
  std::vector<double> cycles = {};  ///< counted from 1; empty unless the test is cyclic

  /// "an axial strain of 1.2 % in cycle 3".
  [[nodiscard]] std::string place_of(std::size_t row) const;
};

/// A warning for each control that was lost, which says from when and by how much.
std::vector<std::string> describe_lapses(const std::vector<HeldControl>& controls,
                                         const TestCourse& course);

}  // namespace arenite::postproc
