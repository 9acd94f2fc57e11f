// The forces of one segment's pairs. Highway includes this file once for each instruction set.

#if defined(ARENITE_PAIR_FORCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_PAIR_FORCES_INL
#undef ARENITE_PAIR_FORCES_INL
#else
#define ARENITE_PAIR_FORCES_INL
#endif

#include <optional>

#include "dem/laws/bridge_law-inl.hpp"
#include "dem/step/bond_forces-inl.hpp"
#include "dem/step/pair_lists.hpp"
#include "dem/step/pair_motion-inl.hpp"
#include "dem/step/row_fetcher-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// One pair is a long chain of dependent operations. So a round of a few vectors of pairs passes
/// through a few loops, and a turn of a loop takes neighbouring vectors through different stages.
/// The processor overlaps these, the shuffles of one with the arithmetic of another, and what one
/// stage hands to the next stays in registers. A stage ends with a root or a quotient, so that
/// little waits for it.
template <int dim, bool turning>
class PairForces {
 public:
  PairForces(Block<dim>& block, Segment<dim>& segment, const StepInput<dim>& input, double* loads)
      : input_(input),
        block_(block),
        segment_(segment),
        loads_(loads),
        ends_(block, segment),
        to_read_(block, segment),
        to_write_(block, segment),
        straining_(straining_of(input)),
        scaled_(input.scales_masses()),
        plain_(input.measure != Measure::everything && segment.cement_number < 0 &&
               !segment.bridge.exists() && segment.law.adhesion == 0) {
    if (!scaled_) return;
    const PairLaw& law = segment.law;
    spring_restraint_ = restraint_of(
        law.normal, std::max(law.tangential, law.rolling_friction > 0 ? law.normal / 2 : 0));
    dashpot_restraint_ = 2 * spring_restraint_ / (law.normal * input.time_step);
  }

  /// Whole rounds go first, as they bring the rows into the cache in their order.
  void run() {
    fetch_first_pairs();
    if (segment_.cement_number >= 0) bonds_.emplace(block_, segment_, input_, sums_);
    if (input_.measure != Measure::nothing) sums_.fill(all(0));
    // The others keep more of each pair, which must fit the first cache.
    const std::uint32_t round = plain_ ? round_vectors : round_vectors / 2;
    while (begin_ + round * lane_count <= segment_.active.count) take_round(round);
    if (segment_.waiting.count > 0) {
      std::vector<std::uint32_t> touching;
      find_touching(block_, segment_, input_, touching);
      if (!touching.empty()) activate_pairs(block_, segment_, touching);
    }
    while (begin_ < segment_.active.count)
      take_round(HWY_MIN((segment_.active.count - begin_ - 1) / lane_count + 1, round));
    if (input_.measure == Measure::nothing) return;
    const int taken = input_.measure == Measure::everything ? Sums::size : Sums::count;
    segment_.sums.fill(0);
    for (int k = 0; k < taken; ++k)
      segment_.sums[k] = k < Sums::largest_overlap ? lane_sum(sums_[k]) : lane_max(sums_[k]);
  }

 private:
  using Values = Row<dim>;
  using History = HistoryLayout<dim>;
  using Sums = ContactSums<dim>;
  using Pairs = PairLanes<dim>;
  static constexpr int round_vectors = 16;

  /// What no earlier round asks for. Small blocks belong to specimens that stay in the caches.
  HWY_INLINE void fetch_first_pairs() const {
    if (block_.rows.blank < 1000) return;
    const std::size_t values =
        std::min(lookahead * segment_.history_size(), segment_.history.size());
    const std::size_t pairs = std::min<std::size_t>(2 * lookahead, segment_.active.count);
    for (std::size_t k = 0; k < pairs; k += batch_size)
      __builtin_prefetch(&segment_.active.rows[k]);
    for (std::size_t k = 0; k < values; k += batch_size) __builtin_prefetch(&segment_.history[k]);
  }

  void take_round(int count) {
    with_springs(segment_.law, [&](auto kind) HWY_ATTR { find_normal_forces(kind, count); });
    if (plain_) {
      if constexpr (turning) find_moments<false>(count);
      slide_and_scatter(count);
    } else {
      add_all_forces(count);
    }
    if (input_.measure != Measure::nothing) sum_stress(count);
    begin_ += count * lane_count;
  }

  HWY_NOINLINE void add_all_forces(int count) {
    const bool wet = segment_.bridge.exists();
    if (wet) find_pulls(count);
    if (input_.measure == Measure::everything) {
      find_tractions<true>(count);
    } else {
      find_tractions<false>(count);
    }
    if (wet) add_pulls(count);
    if (segment_.law.adhesion > 0) add_adhesion(count);
    if (bonds_) bonds_->add_to(begin_, pairs_.data(), count);
    const Scatter scatter(*this);
    for (int k = 0; k < count; ++k) scatter(k, pairs_[k], pairs_[k].push, pairs_[k].traction);
  }

  /// What the dashpot needs to know.
  struct Approach {
    Lanes contact_radius;
    Lanes elastic_force;
    Lanes opening_speed;
    Lanes inverse_mass;
  };

  /// In three stages: the rows; the motion and the spring; the dashpot.
  template <class Springs>
  HWY_NOINLINE void find_normal_forces(Springs kind, int count) {
    const PairRows* const rows = &segment_.active.rows[begin_];
    Joint<dim> joint{};
    Span span{};
    Approach approach{};
    for (int k = 0; k < count + 2; ++k) {
      if (k >= 2) add_dashpot(approach, pairs_[k - 2]);
      if (k >= 1 && k <= count) {
        to_read_.fetch();
        approach.opening_speed = find_motion(input_, straining_, joint, span, pairs_[k - 1]);
        press_spring(kind, joint, span.distance, k - 1, approach);
      }
      if (k < count) {
        gather_pairs<dim, turning>(ends_, segment_, rows + k * lane_count, joint, pairs_[k]);
        if (segment_.wraps) take_nearest_image(input_, joint);
        span.find<dim>(joint);
      }
    }
  }

  template <class Springs>
  HWY_INLINE void press_spring(Springs /*kind*/, const Joint<dim>& joint, Lanes distance, int k,
                               Approach& approach) {
    Pairs& pairs = pairs_[k];
    const Lanes inverse_radius = joint[Values::inverse_radius];
    Lanes overlap = Max(joint[Values::radius] - distance, all(0));
    if (HWY_UNLIKELY(segment_.cement.replaces_contact))  // the bond's share of it does not press
      overlap *= all(1) - load(&segment_.bonds[segment_.bond_place(begin_ + k * lane_count)]);
    Elastic<Lanes> spring = Springs::spring(
        segment_.law,
        Touch<Lanes>{overlap, all(1) / inverse_radius, inverse_radius, overlap > all(0)});
    pairs.normal.contact_radius = approach.contact_radius = spring.contact_radius;
    pairs.normal.inverse_contact_radius = spring.inverse_contact_radius;
    approach.elastic_force = spring.force;
    approach.inverse_mass = joint[Values::inverse_mass];
    pairs.distance = distance;
    if (turning || !plain_) {
      pairs.reach = joint[Values::radius];
      pairs.inverse_radius = inverse_radius;
    }
    if (plain_) return;
    pairs.overlap = overlap;
    pairs.motion.opening_speed = approach.opening_speed;
    pairs.inverse_mass = approach.inverse_mass;
    pairs.elastic_force = spring.force;
    pairs.normal_energy = spring.energy;
  }

  HWY_INLINE void add_dashpot(const Approach& approach, Pairs& pairs) const {
    const PairLaw& law = segment_.law;
    const Lanes dashpot =
        normal_dashpot(law, all(law.normal) * approach.contact_radius, approach.inverse_mass);
    const Lanes force = repulsion(approach.elastic_force, dashpot, approach.opening_speed);
    pairs.normal.dashpot = dashpot;
    pairs.normal.force = force;
    if (!plain_) pairs.push = force;
    if (scaled_) {
      pairs.restraint = MulAdd(all(spring_restraint_), approach.contact_radius,
                               all(dashpot_restraint_) * dashpot);
    }
  }

  /// Takes the mark of a stretched bridge out of the history, so that the sliders find a pair that
  /// was apart.
  HWY_NOINLINE void find_pulls(int count) {
    for (int k = 0; k < count; ++k) {
      const Pairs& pairs = pairs_[k];
      double* mark = &segment_.history[segment_.history_place(begin_ + k * lane_count)];
      const double* own = &segment_.bridges[segment_.bridge_place(begin_ + k * lane_count)];
      const Lanes before = load(mark);
      store(Max(before, all(0)), mark);
      pulls_[k] = bridge_pull(segment_.bridge, load(own + BridgeLayout::force * batch_size),
                              load(own + BridgeLayout::decay_rate * batch_size),
                              pairs.distance - pairs.reach,
                              Abs(before) + pairs.normal.inverse_contact_radius > all(0));
    }
  }

  /// After the sliders, whose limits so rest on the repulsion alone. Marks the bridges that are
  /// stretched. Work against a bridge counts as lost: a pair gets none of it back once it ruptures.
  HWY_NOINLINE void add_pulls(int count) {
    for (int k = 0; k < count; ++k) {
      Pairs& pairs = pairs_[k];
      pairs.push -= pulls_[k];
      const Lanes touching = pairs.normal.inverse_contact_radius;
      const Lanes apart = IfThenElseZero(pulls_[k] > all(0), all(History::stretched_mark));
      store(IfThenElse(touching > all(0), touching, apart),
            &segment_.history[segment_.history_place(begin_ + k * lane_count)]);
      if (input_.measure != Measure::everything) continue;
      sums_[Sums::viscous_loss] += all(input_.time_step) * pulls_[k] * pairs.motion.opening_speed;
    }
  }

  HWY_NOINLINE void add_adhesion(int count) {
    for (int k = 0; k < count; ++k) {
      Pairs& pairs = pairs_[k];
      const Lanes pull = adhesive_pull(segment_.law, pairs.reach, pairs.overlap);
      pairs.push -= pull;
      if (input_.measure != Measure::everything) continue;
      sums_[Sums::adhesive_work] -= all(input_.time_step) * pull * pairs.motion.opening_speed;
    }
  }

  template <bool rolls>
  HWY_INLINE static SliderLaw<Lanes> slider_law(const PairLaw& law, const Pairs& pairs) {
    const NormalSlot& normal = pairs.normal;
    return rolls ? rolling_law(law, normal.dashpot, normal.force, pairs.reach, pairs.inverse_radius)
                 : sliding_law(law, normal.dashpot, normal.force);
  }

  template <bool rolls>
  HWY_INLINE static Tangent<dim> slider_speed(const Pairs& pairs) {
    if constexpr (rolls) return without_twist<dim>(pairs.turning, pairs.motion.normal);
    return pairs.motion.slip_speed;
  }

  /// Steps the round's sliders for rolling, or else for sliding, which come last and so renew the
  /// contact radius. In four stages: how the old force turns; the trial force; the share of it that
  /// is held; and use(k, force).
  template <bool rolls, bool budget, class Use>
  HWY_INLINE void step_sliders(int count, const Use& use) {
    constexpr int parts = History::tangent_size;
    constexpr int place = rolls ? History::rolling : History::sliding;
    PairLaw law = segment_.law;
    const bool holds = (rolls ? law.rolling_friction : law.friction) > 0;
    const double step = input_.time_step;
    const int size = History::size(law);
    double* const first = segment_.history.data() + segment_.history_place(begin_);
    const auto history_of = [&](int k) { return first + batched_place(k * lane_count, 0, size); };
    // The two sliders share the requests for the histories ahead.
    const double* const ahead = first + lookahead * size + (rolls ? count * lane_count * place : 0);
    Carry<dim> carry{};
    Tangent<dim> spring{};
    Tangent<dim> trial{};
    Tangent<dim> force{};
    for (int k = 0; k < count + 3; ++k) {
      if (k >= 3) {
        use(k - 3, force);
        if constexpr (!rolls) to_write_.fetch();
      }
      if (k >= 2 && k < count + 2) {
        const Pairs& pairs = pairs_[k - 2];
        double* const history = history_of(k - 2);
        Lanes held = all(0);
        if (holds) {
          held = slider_law<rolls>(law, pairs).held_share(trial);
          for (int i = 0; i < parts; ++i) {
            spring[i] *= held;
            force[i] = held * trial[i];
          }
          if constexpr (budget) sum_slider<rolls>(pairs, history, spring, force);
          remember(spring, history, place);
        }
        if constexpr (!rolls) store(pairs.normal.inverse_contact_radius, history);
        if constexpr (budget && !rolls) sum_normal_slot(pairs, held);
      }
      if (holds && k >= 1 && k <= count) {
        const Pairs& pairs = pairs_[k - 1];
        SliderLaw<Lanes> slider = slider_law<rolls>(law, pairs);
        Tangent<dim> speed = slider_speed<rolls>(pairs);
        Tangent<dim> carried =
            carry.turned(recall<parts>(history_of(k - 1), place), pairs.motion.normal);
        const Lanes stiffness_step = all(slider.stiffness * step) * pairs.normal.contact_radius;
        for (int i = 0; i < parts; ++i) {
          spring[i] = NegMulAdd(stiffness_step, speed[i], carried[i]);
          trial[i] = NegMulAdd(slider.dashpot, speed[i], spring[i]);
        }
      }
      if (holds && k < count) {
        const double* const history = history_of(k);
        fetch_lanes<rolls ? parts : History::rolling>(ahead, k);
        // A shrinking contact sheds force with its radius, or a cycle of loading would create
        // energy.
        const Lanes kept = Min(pairs_[k].normal.contact_radius * load(history), all(1));
        carry.find(recall<parts>(history, place), pairs_[k].motion, kept);
      }
    }
  }

  /// While `history` is still that of the last step.
  template <bool rolls>
  HWY_INLINE void sum_slider(const Pairs& pairs, const double* history, const Tangent<dim>& spring,
                             const Tangent<dim>& force) {
    SliderLaw<Lanes> law = slider_law<rolls>(segment_.law, pairs);
    Tangent<dim> speed = slider_speed<rolls>(pairs);
    Tangent<dim> old_force =
        recall<History::tangent_size>(history, rolls ? History::rolling : History::sliding);
    const Lanes old_energy = law.energy(load(history), dot(old_force, old_force));
    const Lanes energy = law.energy(pairs.normal.inverse_contact_radius, dot(spring, spring));
    const Lanes spring_power = dot(spring, speed);
    const Lanes step = all(input_.time_step);
    sums_[Sums::stored_energy] += energy;
    sums_[Sums::slip_loss] +=
        old_energy - energy - all(0.5) * step * (dot(old_force, speed) + spring_power);
    sums_[Sums::viscous_loss] += step * (spring_power - dot(force, speed));
  }

  template <bool budget>
  HWY_NOINLINE void find_moments(int count) {
    step_sliders<true, budget>(count, [&](int k, const Tangent<dim>& force)
                                          HWY_ATTR { set_part<0>(force, pairs_[k].moment); });
  }

  template <bool budget>
  HWY_NOINLINE void find_tractions(int count) {
    if constexpr (turning) find_moments<budget>(count);
    step_sliders<false, budget>(count, [&](int k, const Tangent<dim>& force)
                                           HWY_ATTR { set_part<0>(force, pairs_[k].traction); });
  }

  HWY_NOINLINE void slide_and_scatter(int count) {
    const Scatter scatter(*this);
    step_sliders<false, false>(
        count, [&](int k, const Tangent<dim>& force) HWY_ATTR
        __attribute__((always_inline)) { scatter(k, pairs_[k], pairs_[k].normal.force, force); });
  }

  HWY_INLINE void sum_normal_slot(const Pairs& pairs, Lanes held_share) {
    const NormalSlot& normal = pairs.normal;
    const Lanes touching = IfThenElseZero(pairs.overlap > all(0), all(1));
    sums_[Sums::count] += touching;
    sums_[Sums::sliding_count] += IfThenElseZero(held_share < all(1), touching);
    sums_[Sums::normal_force] += normal.force;
    sums_[Sums::stored_energy] += pairs.normal_energy;
    sums_[Sums::viscous_loss] +=
        all(input_.time_step) * (pairs.elastic_force - normal.force) * pairs.motion.opening_speed;
    sums_[Sums::largest_overlap] = Max(sums_[Sums::largest_overlap], pairs.overlap);
    sums_[Sums::largest_force] = Max(sums_[Sums::largest_force], normal.force);
  }

  /// Adds a round's loads to the rows. A store of lanes may alias anything, so it holds copies.
  struct Scatter {
    explicit Scatter(const PairForces& forces)
        : loads(forces.loads_),
          first_rows(&forces.segment_.active.rows[forces.begin_]),
          both(forces.segment_.kind == Segment<dim>::Kind::inner),
          scaled(forces.scaled_),
          measures(forces.input_.measure != Measure::nothing) {}

    HWY_INLINE void operator()(int k, Pairs& pairs, Lanes push,
                               const Tangent<dim>& traction) const {
      const PairRows* const rows = first_rows + k * lane_count;
      __builtin_prefetch(rows + 2 * lookahead);
      LaneArray<dim> force = force_of<dim>(push, traction, pairs.motion.normal);
      // Over either radius, the torque of the traction is the same on both grains.
      Axial<dim> torque = torque_of<dim>(traction, pairs.motion.normal);
      for (Lanes& part : torque) part *= pairs.motion.arm;
      if constexpr (turning) {
        for (int axis = 0; axis < Values::spins; ++axis)
          torque[axis] = MulAdd(pairs.first_share, pairs.moment[axis], torque[axis]);
      }
      if (measures) set_part<0>(force, pairs.force);
      if (scaled) {
        add<Values::restraint + 1>(rows, pairs, force, torque);
      } else {
        add<Values::restraint>(rows, pairs, force, torque);
      }
    }

    template <int used>
    HWY_INLINE void add(const PairRows* rows, const Pairs& pairs, const LaneArray<dim>& force,
                        const Axial<dim>& torque) const {
      constexpr int size = Values::load_size;
      LaneArray<used> columns;
      set_part<0>(force, columns);
      set_part<dim>(torque, columns);
      if constexpr (used > Values::restraint) columns[Values::restraint] = pairs.restraint;
      auto entries = entries_of(columns);
      add_to_rows<0>(entries, rows_at<size>(loads, rows, 0));
      if (!both) return;
      if constexpr (turning) {
        for (int axis = 0; axis < Values::spins; ++axis) columns[dim + axis] -= pairs.moment[axis];
        entries = entries_of(columns);
      }
      add_to_rows<vector_bits<dim>>(entries, rows_at<size>(loads, rows, 1));
    }

    double* loads;
    const PairRows* first_rows;
    bool both;
    bool scaled;
    bool measures;
  };

  HWY_NOINLINE void sum_stress(int count) {
    const Lanes stiffness = all(segment_.law.normal + segment_.law.tangential);
    auto sums = part<0, Sums::count>(sums_);
    for (int k = 0; k < count; ++k) {
      const Pairs& pairs = pairs_[k];
      const Lanes length_squared = pairs.distance * pairs.distance;
      sums[Sums::stiffness_moment] = MulAdd(stiffness * pairs.normal.contact_radius, length_squared,
                                            sums[Sums::stiffness_moment]);
      sums[Sums::dashpot_moment] =
          MulAdd(pairs.normal.dashpot, length_squared, sums[Sums::dashpot_moment]);
      for (int i = 0; i < dim; ++i) sums[Sums::force + i] += pairs.force[i];
      for (int i = 0; i < dim * dim; ++i) {
        sums[Sums::virial + i] =
            MulAdd(pairs.force[i / dim], pairs.distance * pairs.motion.normal[i % dim],
                   sums[Sums::virial + i]);
      }
    }
    for (int k = 0; k < Sums::count; ++k) sums_[k] = sums[k];
  }

  std::array<Pairs, round_vectors> pairs_;
  LaneArray<round_vectors> pulls_;  ///< N, of the bridges
  LaneArray<Sums::size> sums_;
  std::optional<BondForces<dim>> bonds_;
  const StepInput<dim>& input_;
  Block<dim>& block_;
  Segment<dim>& segment_;
  double* loads_;
  PairEnds ends_;  ///< as a member, it leaves the registers to the offsets of the rows
  RowFetcher<dim, false> to_read_;
  RowFetcher<dim, true> to_write_;
  double spring_restraint_ = 0;   ///< N/m, over the contact radius
  double dashpot_restraint_ = 0;  ///< 1/s
  Straining straining_;
  bool scaled_;
  bool plain_;               ///< nothing comes between the sliders and the scatter
  std::uint32_t begin_ = 0;  ///< the first pair of the round
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
