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

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// One pair is a long chain of dependent operations. So a round of a few vectors of pairs passes
/// through short loops, whose turns the processor can overlap. A store of lanes may alias anything,
/// so each loop first copies the constants that it needs.
template <int dim, bool turning>
class PairForces {
 public:
  PairForces(Block<dim>& block, Segment<dim>& segment, const StepInput<dim>& input, double* loads)
      : input_(input), block_(block), segment_(segment), loads_(loads) {}

  /// Whole rounds go first, as they bring the rows into the cache in their order.
  void run() {
    if (segment_.cement_number >= 0) bonds_.emplace(block_, segment_, input_, sums_);
    if (input_.measure != Measure::nothing) sums_.fill(all(0));
    while (begin_ + round_size <= segment_.active.count) take_round(round_vectors);
    if (segment_.waiting.count > 0) {
      std::vector<std::uint32_t> touching;
      find_touching(block_, segment_, input_, touching);
      if (!touching.empty()) activate_pairs(block_, segment_, touching);
    }
    while (begin_ < segment_.active.count)
      take_round(HWY_MIN((segment_.active.count - begin_ - 1) / lane_count + 1, round_vectors));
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
  static constexpr int round_vectors = 8;
  static constexpr std::uint32_t round_size = round_vectors * lane_count;

  HWY_NOINLINE void take_round(int count) {
    const bool wet = segment_.bridge.exists();
    gather_pairs<dim, turning>(block_, segment_, &segment_.active.rows[begin_], pairs_.data(),
                               count);
    find_motions(count);
    if (segment_.cement.replaces_contact)
      lift_glued_contacts(segment_, begin_, pairs_.data(), count);
    with_springs(segment_.law, [&](auto kind) HWY_ATTR { find_normal_forces(kind, count); });
    if (wet) find_pulls(count);
    if (input_.measure == Measure::everything) {
      find_tractions<true>(count);
    } else {
      find_tractions<false>(count);
    }
    if (wet) add_pulls(count);
    if (segment_.law.adhesion > 0) add_adhesion(count);
    const bool scaled = input_.scales_masses();
    if (scaled) find_restraints(count);
    if (bonds_) bonds_->add_to(begin_, pairs_.data(), count);
    if (segment_.kind == Segment<dim>::Kind::inner) {
      scaled ? scatter<true, true>(count) : scatter<true, false>(count);
    } else {
      scaled ? scatter<false, true>(count) : scatter<false, false>(count);
    }
    if (input_.measure != Measure::nothing) sum_stress(count);
    begin_ += count * lane_count;
  }

  HWY_INLINE void find_motions(int count) {
    StepInput<dim> input = input_;
    for (int k = 0; k < count && segment_.wraps; ++k)
      take_nearest_image(input, pairs_[k].joint.data());
    // Inner pairs ask for the block's rows and then for its ghosts', well ahead of their own pace.
    constexpr int rows_per_batch = 6;
    std::size_t row =
        segment_.kind == Segment<dim>::Kind::inner ? 128 + begin_ / batch_size * rows_per_batch : 0;
    const bool own = row < block_.rows.blank;
    const RowStore<dim>& rows = own ? block_.rows : block_.ghost_rows;
    if (!own) row = std::min<std::size_t>(row - block_.rows.blank, block_.ghosts.size());
    const double* const heads = rows.heads.data() + row * Values::head_size;
    const double* const tails = rows.tails.data() + row * Values::tail_size;
    for (int k = 0; k < count; ++k) {
      fetch_lanes<rows_per_batch>(heads, k);
      if constexpr (dim == 3) fetch_lanes<rows_per_batch / 2>(tails, k);
      find_motion(input, pairs_[k]);
    }
  }

  template <class Springs>
  HWY_INLINE void find_normal_forces(Springs /*kind*/, int count) {
    PairLaw law = segment_.law;
    const bool keeps_energy =
        input_.measure == Measure::everything || segment_.cement.counts_contact_energy;
    for (int k = 0; k < count; ++k) {
      Pairs& pairs = pairs_[k];
      const Lanes inverse_radius = pairs.joint[Values::inverse_radius];
      Elastic<Lanes> spring =
          Springs::spring(law, Touch<Lanes>{pairs.overlap, all(1) / inverse_radius, inverse_radius,
                                            pairs.overlap > all(0)});
      const Lanes dashpot = normal_dashpot(law, all(law.normal) * spring.contact_radius,
                                           pairs.joint[Values::inverse_mass]);
      const Lanes force = repulsion(spring.force, dashpot, pairs.motion.opening_speed);
      pairs.normal = {spring.contact_radius, spring.inverse_contact_radius, dashpot, force};
      pairs.push = force;
      if (!keeps_energy) continue;
      pairs.elastic_force = spring.force;
      pairs.normal_energy = spring.energy;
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
                              pairs.distance - pairs.joint[Values::radius],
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
      const Lanes pull = adhesive_pull(segment_.law, pairs.joint[Values::radius], pairs.overlap);
      pairs.push -= pull;
      if (input_.measure != Measure::everything) continue;
      sums_[Sums::adhesive_work] -= all(input_.time_step) * pull * pairs.motion.opening_speed;
    }
  }

  /// `values` is the first of the slider's history.
  template <bool budget>
  HWY_INLINE Slider<dim> step_slider(const Pairs& pairs, double* values, const Tangent<dim>& speed,
                                     const SliderLaw<Lanes>& law, double time_step,
                                     Lanes old_inverse_radius) {
    Tangent<dim> old_force = recall<History::tangent_size>(values, 0);
    // A shrinking contact sheds force with its radius, or a cycle of loading would create energy.
    const Lanes kept = Min(pairs.normal.contact_radius * old_inverse_radius, all(1));
    Slider<dim> slider =
        advance_slider<dim>(carry_over<dim>(old_force, pairs.motion, kept), speed,
                            all(law.stiffness * time_step) * pairs.normal.contact_radius, law);
    remember(slider.spring_force, values, 0);
    if constexpr (budget) {
      const Lanes old_energy = law.energy(old_inverse_radius, dot(old_force, old_force));
      const Lanes energy = law.energy(pairs.normal.inverse_contact_radius,
                                      dot(slider.spring_force, slider.spring_force));
      const Lanes spring_power = dot(slider.spring_force, speed);
      const Lanes step = all(time_step);
      sums_[Sums::stored_energy] += energy;
      sums_[Sums::slip_loss] +=
          old_energy - energy - all(0.5) * step * (dot(old_force, speed) + spring_power);
      sums_[Sums::viscous_loss] += step * (spring_power - dot(slider.force, speed));
    }
    return slider;
  }

  template <bool budget>
  HWY_INLINE void find_tractions(int count) {
    PairLaw law = segment_.law;
    const double step = input_.time_step;
    const int size = History::size(law);
    double* const histories = segment_.history.data() + segment_.history_place(begin_);
    if constexpr (turning) {
      for (int k = 0; k < count; ++k) {
        Pairs& pairs = pairs_[k];
        if (law.rolling_friction == 0) {
          pairs.moment.fill(all(0));
          continue;
        }
        double* const history = histories + batched_place(k * lane_count, 0, size);
        fetch_lanes<History::tangent_size>(
            histories + (lookahead + round_size) * size - round_size * History::tangent_size, k);
        SliderLaw<Lanes> rolling =
            rolling_law(law, pairs.normal.dashpot, pairs.normal.force, pairs.joint[Values::radius],
                        pairs.joint[Values::inverse_radius]);
        pairs.moment = step_slider<budget>(pairs, history + History::rolling * batch_size,
                                           without_twist<dim>(pairs.turning, pairs.motion.normal),
                                           rolling, step, load(history))
                           .force;
      }
    }
    for (int k = 0; k < count; ++k) {
      Pairs& pairs = pairs_[k];
      NormalSlot normal = pairs.normal;
      double* const history = histories + batched_place(k * lane_count, 0, size);
      fetch_lanes<History::rolling>(histories + lookahead * size, k);
      Slider<dim> slider{};
      if (law.friction > 0) {
        slider = step_slider<budget>(
            pairs, history + History::sliding * batch_size, pairs.motion.slip_speed,
            sliding_law(law, normal.dashpot, normal.force), step, load(history));
      }
      store(normal.inverse_contact_radius, history);
      pairs.traction = slider.force;
      if constexpr (budget) sum_normal_slot(pairs, slider.held_share);
    }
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

  HWY_INLINE void find_restraints(int count) {
    const PairLaw& law = segment_.law;
    const double stiffness = restraint_of(
        law.normal, std::max(law.tangential, law.rolling_friction > 0 ? law.normal / 2 : 0));
    const Lanes spring = all(stiffness);
    const Lanes dashpot = all(2 * stiffness / (law.normal * input_.time_step));
    for (int k = 0; k < count; ++k) {
      const NormalSlot& normal = pairs_[k].normal;
      pairs_[k].restraint = MulAdd(spring, normal.contact_radius, dashpot * normal.dashpot);
    }
  }

  template <bool both, bool scaled>
  HWY_INLINE void scatter(int count) const {
    constexpr int size = Values::load_size;
    double* const loads = loads_;
    const PairRows* rows = &segment_.active.rows[begin_];
    for (int k = 0; k < count; ++k, rows += lane_count) {
      const Pairs& pairs = pairs_[k];
      __builtin_prefetch(rows + 2 * lookahead);
      LaneArray<dim> force = force_of(pairs);
      // Over either radius, the torque of the traction is the same on both grains.
      Axial<dim> torque = torque_of<dim>(pairs.traction, pairs.motion.normal);
      for (Lanes& part : torque) part *= pairs.motion.arm;
      if constexpr (turning) {
        for (int axis = 0; axis < Values::spins; ++axis)
          torque[axis] = MulAdd(pairs.first_share, pairs.moment[axis], torque[axis]);
      }
      LaneArray<1> restraint = {scaled ? pairs.restraint : all(0)};
      auto entries = entries_of(joined(joined(force, torque), restraint));
      add_to_rows<0>(entries, rows_at<size>(loads, rows, 0));
      if constexpr (both && turning) {
        for (int axis = 0; axis < Values::spins; ++axis) torque[axis] -= pairs.moment[axis];
        entries = entries_of(joined(joined(force, torque), restraint));
      }
      if constexpr (both) add_to_rows<vector_bits<dim>>(entries, rows_at<size>(loads, rows, 1));
    }
  }

  HWY_INLINE void sum_stress(int count) {
    const Lanes stiffness = all(segment_.law.normal + segment_.law.tangential);
    auto sums = part<0, Sums::count>(sums_);
    for (int k = 0; k < count; ++k) {
      const Pairs& pairs = pairs_[k];
      LaneArray<dim> force = force_of(pairs);
      const Lanes length_squared = pairs.distance * pairs.distance;
      sums[Sums::stiffness_moment] = MulAdd(stiffness * pairs.normal.contact_radius, length_squared,
                                            sums[Sums::stiffness_moment]);
      sums[Sums::dashpot_moment] =
          MulAdd(pairs.normal.dashpot, length_squared, sums[Sums::dashpot_moment]);
      for (int i = 0; i < dim; ++i) sums[Sums::force + i] += force[i];
      for (int i = 0; i < dim * dim; ++i) {
        sums[Sums::virial + i] =
            MulAdd(force[i / dim], pairs.joint[Values::position + i % dim], sums[Sums::virial + i]);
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
  std::uint32_t begin_ = 0;  ///< the first pair of the round
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
