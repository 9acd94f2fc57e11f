// The law of bonds, over lanes. Highway includes this file once for each instruction set.

#if defined(ARENITE_BOND_LAW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_BOND_LAW_INL
#undef ARENITE_BOND_LAW_INL
#else
#define ARENITE_BOND_LAW_INL
#endif

#include <algorithm>

#include "dem/step/contact_law-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// Takes the bond's share from each overlap, for a cement that replaces the contact.
template <int dim>
void lift_glued_contacts(const Block<dim>& block, const Segment<dim>& segment,
                         PairLanes<dim>* pairs, int count) {
  for (int k = 0; k < count; ++k) {
    pairs[k].overlap *= all(1) - load(&block.bonds[segment.bond_place(pairs[k].begin)]);
  }
}

/// Adds the bonds' loads to pairs whose contact forces are known, and breaks bonds.
template <int dim>
class BondForces {
 public:
  using Sums = ContactSums<dim>;

  BondForces(Block<dim>& block, const Segment<dim>& segment, const StepInput<dim>& input,
             LaneArray<Sums::size>& sums)
      : block_(block),
        segment_(segment),
        cement_(segment.cement),
        input_(input),
        sums_(sums),
        constants_(cement_) {}

  HWY_NOINLINE void add_to(PairLanes<dim>* pairs, int count) {
    const Constants constants = constants_;
    if (cement_.resists_turning()) {
      for (int k = 0; k < count; ++k) add_bonds<true>(pairs[k], constants);
    } else {
      for (int k = 0; k < count; ++k) add_bonds<false>(pairs[k], constants);
    }
  }

 private:
  using Places = BondLayout<dim>;
  using Values = Row<dim>;
  /// The springs, in the order of BreakMode but for compression, which is the first one too.
  enum Spring : int { stretching, shearing, bending, twisting, spring_count };

  struct Constants {
    explicit Constants(const Cement& cement)
        : stiffness{cement.tension_stiffness, cement.shear_stiffness, cement.bending_stiffness,
                    cement.twist_stiffness} {
      const std::array strength = {cement.tensile_strength, cement.shear_strength,
                                   cement.bending_strength, cement.twist_strength};
      for (int k = 0; k < spring_count; ++k) {
        root[k] = std::sqrt(stiffness[k]);
        half_compliance[k] = stiffness[k] > 0 ? 0.5 / stiffness[k] : 0;
        weakness[k] = strength[k] > 0 ? 1 / strength[k] : 0;
      }
      compression_root = std::sqrt(cement.compression_stiffness);
    }
    std::array<double, spring_count> stiffness;
    std::array<double, spring_count> root{};
    std::array<double, spring_count> half_compliance{};
    std::array<double, spring_count> weakness{};
    double compression_root = 0;
  };

  /// One vector of bonds.
  struct State {
    double* values;
    Lanes share;
    Lanes scale;
    Lanes damping;  ///< a dashpot over the root of its spring's unscaled stiffness
    Lanes tension;  ///< N
    LaneArray<spring_count> squares;  ///< of each spring's force or moment
    LaneArray<spring_count> energy;
    Lanes viscous_power;

    [[nodiscard]] HWY_INLINE double* at(int place) const { return values + place * batch_size; }
  };

  /// Steps a spring whose force is remembered, and returns its share of force, dashpot included.
  /// The lever is 1 for a force and R* for a moment, which is kept over R*.
  template <std::size_t size>
  HWY_INLINE std::array<Lanes, size> step_spring(State& state, Spring spring, int place,
                                                 std::array<Lanes, size> force,
                                                 const std::array<Lanes, size>& speed,
                                                 Lanes inverse_lever,
                                                 const Constants& constants) const {
    const Lanes stiffness_step = all(constants.stiffness[spring] * input_.time_step) * state.scale *
                                 inverse_lever * inverse_lever;
    const Lanes dashpot = all(constants.root[spring]) * state.damping * inverse_lever;
    for (std::size_t k = 0; k < size; ++k) {
      force[k] = NegMulAdd(stiffness_step, speed[k], force[k]);
      store(force[k], state.at(place + static_cast<int>(k)));
    }
    state.squares[spring] = dot(force, force);
    state.viscous_power = MulAdd(dashpot, dot(speed, speed), state.viscous_power);
    for (std::size_t k = 0; k < size; ++k)
      force[k] = state.share * NegMulAdd(dashpot, speed[k], force[k]);
    return force;
  }

  HWY_INLINE static Tangent<dim> carried(const State& state, int place,
                                         const Kinematics<dim>& motion) {
    Tangent<dim> force;
    for (std::size_t k = 0; k < force.size(); ++k)
      force[k] = load(state.at(place + static_cast<int>(k)));
    return carry_over<dim>(force, motion, all(1));
  }

  HWY_INLINE void add_moments(PairLanes<dim>& pairs, State& state,
                              const Constants& constants) const {
    const Kinematics<dim>& motion = pairs.motion;
    const Lanes inverse_lever = pairs.joint[Values::inverse_radius];
    const Axial<dim> moment = moment_of_tangent<dim>(
        motion.normal,
        step_spring(state, bending, Places::bending, carried(state, Places::bending, motion),
                    around_normal<dim>(pairs.turning, motion.normal), inverse_lever, constants));
    for (int k = 0; k < Values::spins; ++k) pairs.rolling_moment[k] += moment[k];
    if constexpr (dim == 3) {
      const Lanes twist =
          step_spring<1>(state, twisting, Places::twist, {load(state.at(Places::twist))},
                         {dot(pairs.turning, motion.normal)}, inverse_lever, constants)[0];
      for (int k = 0; k < 3; ++k)
        pairs.rolling_moment[k] = MulAdd(twist, motion.normal[k], pairs.rolling_moment[k]);
    }
    const Lanes lever_squared = all(1) / (inverse_lever * inverse_lever);
    state.squares[bending] *= lever_squared;
    state.squares[twisting] *= lever_squared;
  }

  template <bool moments>
  HWY_INLINE void add_bonds(PairLanes<dim>& pairs, const Constants& constants) {
    const Kinematics<dim>& motion = pairs.motion;
    State state;
    state.values = &block_.bonds[segment_.bond_place(pairs.begin)];
    state.share = load(state.at(Places::share));
    state.scale = load(state.at(Places::stiffness_scale));
    const Lanes inverse_mass = pairs.joint[Values::inverse_mass];
    state.damping = IfThenElseZero(inverse_mass > all(0),
                                   all(2 * cement_.damping_ratio) * state.scale *
                                       inverse_root(MulAdd(state.scale, inverse_mass, all(tiny))));
    state.squares.fill(all(0));

    const Lanes stretch =
        MulSub(motion.arm, pairs.joint[Values::radius], load(state.at(Places::rest_length)));
    const auto pulled = stretch > all(0);
    const Lanes stiffness = state.scale * IfThenElse(pulled, all(cement_.tension_stiffness),
                                                     all(cement_.compression_stiffness));
    const Lanes dashpot = state.damping * IfThenElse(pulled, all(constants.root[stretching]),
                                                     all(constants.compression_root));
    state.tension = stiffness * stretch;
    state.viscous_power = dashpot * motion.opening_speed * motion.opening_speed;
    const Lanes pull = state.share * MulAdd(dashpot, motion.opening_speed, state.tension);

    const Tangent<dim> shear =
        step_spring(state, shearing, Places::shear, carried(state, Places::shear, motion),
                    motion.slip_speed, all(1), constants);
    const LaneArray<dim> force = in_space<dim>(shear, motion.normal);
    const Axial<dim> torque = moment_of_tangent<dim>(motion.normal, shear);
    for (int k = 0; k < dim; ++k) pairs.force[k] += NegMulAdd(pull, motion.normal[k], force[k]);
    for (int k = 0; k < Values::spins; ++k)
      pairs.torque[k] = NegMulAdd(motion.arm, torque[k], pairs.torque[k]);
    if constexpr (moments) add_moments(pairs, state, constants);

    const Lanes inverse_scale = all(1) / (state.scale + all(tiny));
    Lanes energy = state.energy[stretching] = all(0.5) * state.tension * stretch;
    for (int k = shearing; k < spring_count; ++k) {
      energy += state.energy[k] =
          all(constants.half_compliance[k]) * state.squares[k] * inverse_scale;
    }
    if (input_.measure != Measure::nothing) measure(pairs, state, stiffness, dashpot, energy);

    LaneArray<spring_count> parts = failure_parts(state, constants);
    if (cement_.counts_contact_energy) add_contact_energy(pairs, parts);
    const auto failed =
        parts[0] + parts[1] + parts[2] + parts[3] >= load(state.at(Places::threshold));
    const auto fading = And(state.share > all(0), Or(state.share < all(1), failed));
    if (HWY_UNLIKELY(!hn::AllFalse(Tag(), fading)))
      fade(pairs, state, parts, energy, IfThenElseZero(fading, all(1)));
  }

  /// What each spring adds to the sum that breaks the bond on reaching its threshold.
  [[nodiscard]] HWY_INLINE LaneArray<spring_count> failure_parts(const State& state,
                                                                 const Constants& constants) const {
    if (cement_.failure == Cement::Failure::energy) return state.energy;
    const Lanes inverse_threshold = all(1) / (load(state.at(Places::threshold)) + all(1e-100));
    LaneArray<spring_count> parts = {all(constants.weakness[stretching]) * state.tension};
    for (int k = shearing; k < spring_count; ++k) {
      parts[k] =
          all(constants.weakness[k] * constants.weakness[k]) * state.squares[k] * inverse_threshold;
    }
    return parts;
  }

  HWY_INLINE void add_contact_energy(const PairLanes<dim>& pairs,
                                     LaneArray<spring_count>& parts) const {
    const PairLaw& law = segment_.law;
    parts[stretching] += normal_energy(law, pairs.normal, pairs.overlap);
    if (law.friction == 0) return;
    Tangent<dim> force;
    for (std::size_t k = 0; k < force.size(); ++k)
      force[k] = load(pairs.history + (HistoryLayout<dim>::sliding + k) * batch_size);
    parts[shearing] +=
        all(0.5 / law.tangential) * pairs.normal.inverse_contact_radius * dot(force, force);
  }

  HWY_INLINE void measure(const PairLanes<dim>& pairs, const State& state, Lanes stiffness,
                          Lanes dashpot, Lanes energy) {
    const auto branch = part<Values::position, dim>(pairs.joint);
    const Lanes springs =
        state.share * MulAdd(all(cement_.shear_stiffness), state.scale, stiffness);
    sums_[Sums::stiffness_moment] += springs * dot(branch, branch);
    sums_[Sums::dashpot_moment] += state.share * dashpot * dot(branch, branch);
    if (input_.measure != Measure::everything) return;
    const Lanes whole_force = Abs(pairs.normal.force - state.share * state.tension);
    sums_[Sums::count] +=
        IfThenElseZero(And(state.share > all(0), pairs.overlap == all(0)), all(1));
    sums_[Sums::normal_force] += whole_force - pairs.normal.force;
    sums_[Sums::largest_force] = Max(sums_[Sums::largest_force], whole_force);
    sums_[Sums::stored_energy] += state.share * energy;
    sums_[Sums::viscous_loss] += all(input_.time_step) * state.share * state.viscous_power;
  }

  using Spilled = std::array<double, lane_count>;

  HWY_INLINE static Spilled spill(Lanes values) {
    Spilled lanes{};
    hn::StoreU(values, Tag(), lanes.data());
    return lanes;
  }

  /// Lowers the share of each marked bond, and notes those that were whole. Of the two copies of a
  /// border pair, the one in its first grain's block does the counting.
  HWY_NOINLINE void fade(const PairLanes<dim>& pairs, const State& state,
                         const LaneArray<spring_count>& parts, Lanes energy, Lanes marks) {
    const double fall =
        cement_.fade_time > input_.time_step ? input_.time_step / cement_.fade_time : 1;
    for (int lane = 0; lane < lane_count; ++lane) {
      if (spill(marks)[lane] == 0) continue;
      double& share = state.at(Places::share)[lane];
      const double before = share;
      share = std::max(share - fall, 0.0);
      const std::uint32_t row = block_.first[pairs.begin + lane] / 4;
      const std::uint32_t own = block_.grains[row];
      const std::uint32_t other = block_.grain_in(block_.second[pairs.begin + lane] / 4);
      if (segment_.kind == Segment<dim>::Kind::border && other < own) continue;
      ++block_.damage.fading_bonds;
      block_.damage.fracture_loss += (before - share) * spill(energy)[lane];
      if (before < 1) continue;
      ++block_.damage.new_breaks;
      int largest = stretching;
      for (int k = shearing; k < spring_count; ++k) {
        if (spill(parts[k])[lane] > spill(parts[largest])[lane]) largest = k;
      }
      const bool tension = largest == stretching && spill(state.tension)[lane] > 0;
      PendingBreak<dim> event{
          std::min(own, other), std::max(own, other),
          input_.time,          {},
          spill(energy)[lane],  tension ? BreakMode::tension : static_cast<BreakMode>(largest + 1)};
      for (int k = 0; k < dim; ++k)
        event.position[k] = block_.row(row)[k] - spill(pairs.joint[k])[lane] / 2;
      block_.breaks.push_back(event);
    }
  }

  Block<dim>& block_;
  const Segment<dim>& segment_;
  const Cement& cement_;
  const StepInput<dim>& input_;
  LaneArray<Sums::size>& sums_;
  Constants constants_;
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
