// The bonds of one segment's pairs. Highway includes this file once for each instruction set.

#if defined(ARENITE_BOND_FORCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_BOND_FORCES_INL
#undef ARENITE_BOND_FORCES_INL
#else
#define ARENITE_BOND_FORCES_INL
#endif

#include <algorithm>

#include "dem/laws/bond-inl.hpp"
#include "dem/step/pair_lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// Adds the bonds' loads to pairs whose contact forces are known, and breaks bonds.
template <int dim>
class BondForces {
 public:
  using Sums = ContactSums<dim>;

  BondForces(Block<dim>& block, Segment<dim>& segment, const StepInput<dim>& input,
             LaneArray<Sums::size>& sums)
      : block_(block),
        segment_(segment),
        input_(input),
        sums_(sums),
        constants_(segment.cement, input) {}

  /// `begin` is the number of the first of these pairs.
  HWY_NOINLINE void add_to(std::uint32_t begin, PairLanes<dim>* pairs, int count) {
    const bool measures = input_.measure != Measure::nothing;
    if (segment_.cement.resists_turning()) {
      measures ? add_all<true, true>(begin, pairs, count)
               : add_all<true, false>(begin, pairs, count);
    } else {
      measures ? add_all<false, true>(begin, pairs, count)
               : add_all<false, false>(begin, pairs, count);
    }
  }

 private:
  using Places = BondLayout<dim>;
  static constexpr int tangent_size = HistoryLayout<dim>::tangent_size;
  using enum BondLaw::Spring;

  struct Constants : BondLaw {
    Constants(const Cement& cement, const StepInput<dim>& input) : BondLaw(cement) {
      for (int k = 0; k < spring_count; ++k) stiffness_step[k] = stiffness[k] * input.time_step;
      if (!input.scales_masses()) return;
      const auto [along, across, turning] = stiffness_bounds(cement, 1, 1);
      restraint = restraint_of(along, across);
      turning_restraint = turning;
      restraint_dashpot = 2 * dashpot_of(cement, restraint, 1) / input.time_step;
    }
    // As Row::restraint, before a bond's own scales.
    double restraint = 0;
    double turning_restraint = 0;
    double restraint_dashpot = 0;
    std::array<double, spring_count> stiffness_step{};
  };

  /// One vector of bonds.
  struct State {
    double* values;
    Lanes share;
    Lanes scale;
    Lanes damping;                    ///< √(scale × m*)
    LaneArray<spring_count> squares;  ///< of each spring's force or moment
    Lanes viscous_power;

    [[nodiscard]] HWY_INLINE double* at(int place) const { return values + place * batch_size; }
  };

  template <bool moments, bool measures>
  HWY_NOINLINE void add_all(std::uint32_t begin, PairLanes<dim>* pairs, int count) {
    Constants constants = constants_;
    double* const values = segment_.bonds.data();
    constexpr int size = moments ? Places::size : Places::bending;
    const double* const ahead = values + (begin + lookahead) * size;
    for (int k = 0; k < count; ++k, begin += lane_count) {
      fetch_lanes<size>(ahead, k);
      add_bonds<moments, measures>(begin, values + batched_place(begin, 0, size), pairs[k],
                                   constants);
    }
  }

  /// Steps a spring whose load is remembered, and adds its share of that, dashpot included, to
  /// `total`. The scales are State's, over the square of the lever and over the lever.
  template <std::size_t size>
  HWY_INLINE static void step_spring(State& state, BondLaw::Spring spring, int place,
                                     std::array<Lanes, size> force,
                                     const std::array<Lanes, size>& speed, LaneArray<2> scales,
                                     const Constants& constants, std::array<Lanes, size>& total) {
    const Lanes stiffness_step = all(constants.stiffness_step[spring]) * scales[0];
    const Lanes dashpot = all(constants.dashpot[spring]) * scales[1];
    for (std::size_t k = 0; k < size; ++k) force[k] = NegMulAdd(stiffness_step, speed[k], force[k]);
    remember(force, state.values, place);
    state.squares[spring] = dot(force, force);
    state.viscous_power = MulAdd(dashpot, dot(speed, speed), state.viscous_power);
    for (std::size_t k = 0; k < size; ++k)
      total[k] = MulAdd(state.share, NegMulAdd(dashpot, speed[k], force[k]), total[k]);
  }

  HWY_INLINE static Tangent<dim> carried(const State& state, int place,
                                         const Kinematics<dim>& motion) {
    Tangent<dim> force = recall<tangent_size>(state.values, place);
    Carry<dim> carry;
    carry.find(force, motion, all(1));
    return carry.turned(force, motion.normal);
  }

  /// Moments are kept over R*, which is so their lever.
  HWY_INLINE static void add_moments(PairLanes<dim>& pairs, State& state,
                                     const Constants& constants) {
    const Kinematics<dim>& motion = pairs.motion;
    const Lanes inverse_lever = pairs.inverse_radius;
    const Lanes inverse_square = inverse_lever * inverse_lever;
    LaneArray<2> scales = {state.scale * inverse_square, state.damping * inverse_lever};
    Axial<dim> moment = pairs.moment;
    step_spring(state, bending, Places::bending, carried(state, Places::bending, motion),
                without_twist<dim>(pairs.turning, motion.normal), scales, constants, moment);
    if constexpr (dim == 3) {
      LaneArray<1> twist = {all(0)};
      step_spring<1>(state, twisting, Places::twist, {load(state.at(Places::twist))},
                     {dot(pairs.turning, motion.normal)}, scales, constants, twist);
      for (int k = 0; k < 3; ++k) moment[k] = MulAdd(twist[0], motion.normal[k], moment[k]);
    }
    pairs.moment = moment;
    const Lanes lever_squared = all(1) / inverse_square;
    state.squares[bending] *= lever_squared;
    state.squares[twisting] *= lever_squared;
  }

  template <bool moments>
  HWY_INLINE static void add_restraint(PairLanes<dim>& pairs, const State& state,
                                       const Constants& constants) {
    Lanes restraint = MulAdd(all(constants.restraint), state.scale,
                             all(constants.restraint_dashpot) * state.damping);
    if constexpr (moments) {
      // As felt at the rim of the smaller grain.
      const Lanes inverse_radius =
          Max(pairs.first_share, all(1) - pairs.first_share) * pairs.inverse_radius;
      restraint *= all(1) + all(constants.turning_restraint / constants.restraint) *
                                inverse_radius * inverse_radius;
    }
    pairs.restraint = MulAdd(state.share, restraint, pairs.restraint);
  }

  template <bool moments, bool measures>
  HWY_INLINE void add_bonds(std::uint32_t begin, double* values, PairLanes<dim>& pairs,
                            const Constants& constants) {
    constexpr int springs = moments ? dim + 1 : bending;
    const Kinematics<dim>& motion = pairs.motion;
    State state;
    state.values = values;
    state.share = load(state.at(Places::share));
    state.scale = load(state.at(Places::stiffness_scale));
    state.damping = BondLaw::damping(state.scale, pairs.inverse_mass);
    state.squares.fill(all(0));

    BondLaw::Axial<Lanes> along = constants.axial(
        pairs.distance - load(state.at(Places::rest_length)), state.scale, state.damping);
    state.viscous_power = along.dashpot * motion.opening_speed * motion.opening_speed;
    pairs.push = NegMulAdd(state.share, MulAdd(along.dashpot, motion.opening_speed, along.tension),
                           pairs.push);
    step_spring(state, shearing, Places::shear, carried(state, Places::shear, motion),
                motion.slip_speed, {state.scale, state.damping}, constants, pairs.traction);
    if constexpr (moments) add_moments(pairs, state, constants);

    if (constants.restraint > 0) add_restraint<moments>(pairs, state, constants);

    const Lanes threshold = load(state.at(Places::threshold));
    BondLaw::Load<Lanes> own =
        constants.template load<springs>(along, state.squares, state.scale, threshold);
    if constexpr (measures) measure(pairs, state, along, own.energy);
    LaneArray<spring_count>& parts = own.parts;
    if (HWY_UNLIKELY(constants.counts_contact_energy)) add_contact_energy(begin, pairs, parts);
    Lanes sum = parts[stretching];
    for (int k = shearing; k < springs; ++k) sum += parts[k];
    auto fading = And(state.share > all(0), Or(state.share < all(1), sum >= threshold));
    if (HWY_LIKELY(hn::AllFalse(Tag(), fading))) return;
    fade(begin, pairs,
         {spill(IfThenElseZero(fading, all(1))),
          spill(own.energy),
          spill(along.tension),
          {spill(parts[0]), spill(parts[1]), spill(parts[2]), spill(parts[3])}});
  }

  HWY_INLINE void add_contact_energy(std::uint32_t begin, const PairLanes<dim>& pairs,
                                     LaneArray<spring_count>& parts) const {
    const PairLaw& law = segment_.law;
    parts[stretching] += pairs.normal_energy;
    if (law.friction == 0) return;
    Tangent<dim> force = recall<tangent_size>(&segment_.history[segment_.history_place(begin)],
                                              HistoryLayout<dim>::sliding);
    parts[shearing] += sliding_law(law, pairs.normal.dashpot, pairs.normal.force)
                           .energy(pairs.normal.inverse_contact_radius, dot(force, force));
  }

  HWY_INLINE void measure(const PairLanes<dim>& pairs, const State& state,
                          const BondLaw::Axial<Lanes>& along, Lanes energy) {
    const Lanes weight = state.share * pairs.distance * pairs.distance;
    sums_[Sums::stiffness_moment] +=
        weight * MulAdd(all(segment_.cement.shear_stiffness), state.scale, along.stiffness);
    sums_[Sums::dashpot_moment] += weight * along.dashpot;
    if (input_.measure != Measure::everything) return;
    const Lanes whole_force = Abs(pairs.normal.force - state.share * along.tension);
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

  struct Fading {
    Spilled marks;
    Spilled energy;
    Spilled tension;
    std::array<Spilled, spring_count> parts;
  };

  /// Lowers the share of each marked bond, and notes those that were whole. Of the two copies of a
  /// border pair, the one in its first grain's block does the counting.
  HWY_NOINLINE void fade(std::uint32_t begin, const PairLanes<dim>& pairs, const Fading& bonds) {
    const double fade_time = segment_.cement.fade_time;
    const double fall = fade_time > input_.time_step ? input_.time_step / fade_time : 1;
    for (int lane = 0; lane < lane_count; ++lane) {
      if (bonds.marks[lane] == 0) continue;
      double& share = segment_.bonds[segment_.bond_place(begin + lane)];
      const double before = share;
      share = std::max(share - fall, 0.0);
      const PairRows rows = segment_.active.rows[begin + lane];
      const std::uint32_t own = block_.grains[rows.first()];
      const std::uint32_t other = block_.second_grain(segment_, rows);
      if (segment_.kind == Segment<dim>::Kind::border && other < own) continue;
      ++block_.damage.fading_bonds;
      block_.damage.fracture_loss += (before - share) * bonds.energy[lane];
      if (before < 1) continue;
      ++block_.damage.new_breaks;
      int largest = stretching;
      for (int k = shearing; k < spring_count; ++k) {
        if (bonds.parts[k][lane] > bonds.parts[largest][lane]) largest = k;
      }
      const bool tension = largest == stretching && bonds.tension[lane] > 0;
      PendingBreak<dim> event{
          std::min(own, other), std::max(own, other),
          input_.time,          {},
          bonds.energy[lane],   tension ? BreakMode::tension : static_cast<BreakMode>(largest + 1)};
      for (int k = 0; k < dim; ++k) {
        event.position[k] = block_.rows.at(rows.first())[k] -
                            spill(pairs.distance * pairs.motion.normal[k])[lane] / 2;
      }
      block_.breaks.push_back(event);
    }
  }

  Block<dim>& block_;
  Segment<dim>& segment_;
  const StepInput<dim>& input_;
  LaneArray<Sums::size>& sums_;
  Constants constants_;
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
