#pragma once

#include <optional>

#include "cases/runner/stage.hpp"

namespace arenite::cases {

/// The keys of a wall's motion and control.
template <int dim>
class WallMotionKeys {
 public:
  void declare(Keys& keys);
  void check(const Keys& keys);
  /// Changes what the keys give, and leaves the rest. Fails if the outcome makes no sense. In a
  /// trial, the specimen is only a stand-in.
  void apply(const Keys& keys, const dem::Specimen<dim>& specimen, dem::Wall<dim>& wall,
             bool is_trial = false) const;

 private:
  void apply_control(const Keys& keys, const dem::Specimen<dim>& specimen, dem::Wall<dim>& wall,
                     bool is_trial) const;

  dem::Wall<dim> given_;
  std::optional<double> stress_;
};

/// The key `gains` of a PID.
inline void declare_gains(Keys& keys, std::array<double, 3>& gains) {
  keys.add("gains", gains,
           "Of a PID: the speed in m/s over the error in N, over its integral in N s, and over its "
           "rate in N/s.")
      .at_least(0)
      .by_default("");
}

}  // namespace arenite::cases
