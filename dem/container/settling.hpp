#pragma once

// Filling and tapping: grains are disturbed, and settle under gravity, again and again.

#include <functional>
#include <optional>

#include "dem/container/procedure.hpp"
#include "dem/neighbours/bounds.hpp"
#include "dem/packing/sizes.hpp"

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

template <int dim>
class Settling : public Procedure<dim, SettlingState> {
 public:
  /// Begins a round, given its number and under the scaled gravity. Returns how long it keeps the
  /// grains from rest, in s.
  using Disturbance = std::function<double(Specimen<dim>&, int round)>;
  /// Sees the specimen after each round, and returns whether to leave out the others.
  using Observer = std::function<bool(int rounds)>;

  Settling(const SettlingSettings& settings, Disturbance disturb, Observer observe)
      : settings_(settings), disturb_(std::move(disturb)), observe_(std::move(observe)) {}

  /// Runs one leg, and returns whether all rounds are over and the grains are at rest.
  bool advance(Specimen<dim>& specimen);
  [[nodiscard]] double progress() const { return this->state_.rounds / (settings_.rounds + 1); }

 private:
  void go_on_with_round(Specimen<dim>& specimen);
  bool come_to_rest(Specimen<dim>& specimen, double last_tolerance);

  SettlingSettings settings_;
  Disturbance disturb_;
  Observer observe_;
};

template <int dim>
struct Pouring {
  std::size_t grains = 0;
  SizeDistribution sizes;
  int material = 0;
  int layers = 1;
  /// Where each layer starts. Left out, that is just above the bed, within the container.
  std::optional<Bounds<dim>> region;
  std::uint64_t seed = 0;

  /// A Settling::Disturbance.
  double operator()(Specimen<dim>& specimen, int layer) const;
};

/// A tap moves every wall without a control out and back, at a speed that follows one sine wave.
template <int dim>
struct Tapping {
  std::vector<Vector<dim>> directions;  ///< unit; taken in turn
  double intensity = 3;                 ///< the largest acceleration over gravity
  double amplitude = 0;                 ///< m, from rest to the farthest

  /// A Settling::Disturbance.
  double operator()(Specimen<dim>& specimen, int tap) const;
};

}  // namespace arenite::dem
