#pragma once

#include <optional>

#include "app/runner/stage.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::app {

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

template <int dim>
void declare_belt(Keys& keys, dem::Vector<dim>& belt) {
  keys.add("belt", belt,
           "The velocity at which its surface runs along itself, while the wall stays: see "
           "[Belts](flow.md#belts).")
      .unit("m/s");
}

/// Fails if a flat wall's belt runs across it.
template <int dim>
void check_belt(const Keys& keys, const dem::Wall<dim>& wall) {
  const bool is_flat = wall.shape != dem::WallShape::cylinder && wall.facets.size() < dim;
  if (!is_flat || wall.belt.isZero(0)) return;
  dem::Vector<dim> normal = wall.normal;
  if (!wall.facets.empty()) normal = wall.orientation * dem::facet_normal<dim>(wall.facets[0]);
  if (dem::belt_velocity(wall, normal).isZero(0))
    keys.fail("belt", "a belt must run along its wall, and not across it");
}

/// The key `gains` of a PID.
inline void declare_gains(Keys& keys, std::array<double, 3>& gains) {
  keys.add("gains", gains,
           "Of a PID: the speed in m/s over the error in N, over its integral in N s, and over its "
           "rate in N/s.")
      .at_least(0)
      .by_default("");
}

}  // namespace arenite::app
