#pragma once

#include <optional>
#include <string>
#include <vector>

#include "app/runner/analysis.hpp"

namespace arenite::app {

/// One [[expect]].
struct Expectation {
  std::string result;
  std::string relative_to;
  Value where;
  std::optional<Quantity> min;
  std::optional<Quantity> max;
  std::optional<Quantity> value;
  std::optional<Quantity> tolerance;
  std::string source;

  void declare(Keys& keys);
};

/// An expectation beside what the run gave, in the result's unit.
struct Verdict {
  std::string subject;  ///< the result's path, with its divisor and swept values
  std::string source;
  std::string unit;
  std::optional<double> value;
  std::optional<double> min;
  std::optional<double> max;
  bool met = false;
  std::string problem;  ///< why there is no value or no range
};

/// `analyses` are the names that a result may have beside those of the ensemble's stages.
std::vector<Expectation> read_expectations(Value& root, const Ensemble& ensemble,
                                           const std::vector<StageName>& analyses);

/// Looks in `own` (the stages of a plain run, or a sweep's analyses), and else takes the mean over
/// the members that match.
Verdict judge(const Expectation& expectation, const std::vector<StageRecord>& own,
              const Ensemble& ensemble);

}  // namespace arenite::app
