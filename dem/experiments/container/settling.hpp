#pragma once

// Filling and tapping: grains are disturbed, and settle under gravity, again and again.

#include <functional>
#include <optional>

#include "dem/experiments/packing/sizes.hpp"
#include "dem/neighbours/bounds.hpp"
#include "dem/simulation/rest.hpp"

namespace arenite::dem {

struct SettlingSettings {
  int rounds = 1;
  /// Grains fall under this many times their weight, as in a centrifuge, and come to rest under
  /// their own. Stiff grains then need far fewer steps.
  double gravity_scale = 1;
  double friction_share = 1;  ///< as for FrictionShare
  RestSettings rest;
  /// Brings the grains near rest under their own weight after each round, and not just the last.
  bool eases_each_round = false;
};

struct SettlingState {
  double rounds = 0;  ///< that are over
  double under_way = 0;
  double earliest_end = 0;  ///< s, of this round
  double latest_end = 0;
  double easings = 0;  ///< times that gravity has been lowered since the last round
  double easing = 0;   ///< whether a round waits for that
};

/// Begins a round, given its number and under the scaled gravity. Returns how long it keeps the
/// grains from rest, in s.
template <int dim>
using Disturbance = std::function<double(Specimen<dim>&, int round)>;

/// Runs all rounds, and brings the grains to rest. `is_enough` sees the specimen after each round,
/// and may leave out the others.
template <int dim>
void settle(Simulation<dim>& simulation, const SettlingSettings& settings,
            const std::type_identity_t<Disturbance<dim>>& disturb,
            const std::function<bool(int rounds)>& is_enough = {});

template <int dim>
struct Pouring {
  std::size_t grains = 0;
  SizeDistribution sizes;
  int material = 0;
  int layers = 1;
  /// Where each layer starts. Left out, that is just above the bed, within the container.
  std::optional<Bounds<dim>> region;
  std::uint64_t seed = 0;

  /// A Disturbance.
  double operator()(Specimen<dim>& specimen, int layer) const;
};

/// A tap moves every wall without a control out and back, at a speed that follows one sine wave.
template <int dim>
struct Tapping {
  std::vector<Vector<dim>> directions;  ///< unit; taken in turn
  double intensity = 3;                 ///< the largest acceleration over gravity
  double amplitude = 0;                 ///< m, from rest to the farthest

  /// A Disturbance.
  double operator()(Specimen<dim>& specimen, int tap) const;
};

}  // namespace arenite::dem
