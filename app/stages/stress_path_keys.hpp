#pragma once

#include <map>
#include <optional>

#include "app/runner/stage.hpp"
#include "dem/experiments/loading/stress_path.hpp"

namespace arenite::app {

/// A value for any of a path's quantities, each under its own name.
template <int dim>
struct QuantityKeys {
  void declare(Keys& keys, const std::string& purpose);
  [[nodiscard]] std::vector<dem::PathCondition<dim>> conditions(std::optional<double> b) const;

  std::map<std::string, std::optional<double>> values;
  std::optional<double> stress_ratio;
  std::optional<double> void_ratio;  ///< only as a stop
};

/// The keys of one segment. A stage has them too, for all its segments or in place of them.
template <int dim>
class SegmentKeys {
 public:
  void declare(Keys& keys);
  /// Takes what it leaves out from the stage's.
  void inherit(const SegmentKeys& stage);
  /// One, or a fan of probes. Throws std::invalid_argument with the cause.
  [[nodiscard]] std::vector<dem::PathSegment<dim>> segments(dem::PathFreedom freedom) const;

 private:
  struct Relation {
    std::vector<double> stress;
    std::vector<double> strain;
    std::optional<double> value;
  };

  void declare_cycles(Keys& keys);
  void declare_stops(Keys& keys);
  [[nodiscard]] std::optional<double> intermediate_ratio() const;
  [[nodiscard]] std::vector<dem::PathCondition<dim>> given_conditions() const;
  [[nodiscard]] dem::PathCondition<dim> quantity(const std::string& name) const;
  [[nodiscard]] dem::PathCondition<dim> swing() const;

  QuantityKeys<dim> targets_;
  std::vector<std::string> hold_;
  std::vector<Relation> relations_;
  std::vector<QuantityKeys<dim>> until_;
  std::optional<std::string> drainage_, cycle_;
  std::optional<double> b_, lode_angle_, duration_, peak_drop_, damage_;
  std::optional<double> stress_amplitude_, strain_amplitude_, cyclic_stress_ratio_;
  std::optional<double> liquefaction_ratio_, liquefaction_amplitude_;
  std::optional<int> cycles_, probes_;
  std::optional<bool> relative_, rest_, probe_, stop_at_liquefaction_;
};

}  // namespace arenite::app
