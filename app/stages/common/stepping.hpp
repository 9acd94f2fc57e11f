#pragma once

// The choice between quasi-static steps and true dynamics, and what a stage reports of it.

#include <functional>
#include <initializer_list>
#include <optional>
#include <string>

#include "app/runner/stage.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::app {

inline const ResultList quasi_static_results{
    {"time_step", "s", "Of quasi-static steps, like the next four: on average"},
    {"step_gain", "", "That step over the one that true masses allow at the end"},
    {"mass_scale", "", "The scaled masses over the true ones, in all and on average"},
    {"unbalance", "", "Unbalanced forces over the mean contact force, on average over the steps"},
    {"unbalance_max", "", "The largest of any stride"}};

class SteppingKeys {
 public:
  /// Each of `dynamic_keys` asks for true dynamics unless the key `stepping` says otherwise. A
  /// stage whose rate is `governed` also gets the key `unbalance`.
  SteppingKeys(std::initializer_list<const char*> dynamic_keys, bool governed)
      : dynamic_keys_(dynamic_keys), governed_(governed) {}

  void declare(Keys& keys);
  /// Returns nothing for true dynamics.
  [[nodiscard]] std::optional<dem::QuasiStatic> check(const Keys& keys, const Plan& plan) const;

 private:
  std::vector<const char*> dynamic_keys_;
  bool governed_;
  std::optional<std::string> stepping_;
  std::optional<double> unbalance_;
};

/// Fills the table `pace` while a simulation loads quasi-statically. `strain` is how far it has
/// come.
template <int dim>
dem::Observer pace_observer(postproc::Record& record, const dem::Simulation<dim>& simulation,
                            const std::function<double()>& strain);

/// Records what was scaled and how near to equilibrium the grains stayed, if anything was scaled.
template <int dim>
void add_stepping_results(Context<dim>& context, const dem::Simulation<dim>& simulation);

}  // namespace arenite::app
