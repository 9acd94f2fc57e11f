// The forces of one segment's pairs. Highway includes this file once for each instruction set.

#if defined(ARENITE_PAIR_FORCES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_PAIR_FORCES_INL
#undef ARENITE_PAIR_FORCES_INL
#else
#define ARENITE_PAIR_FORCES_INL
#endif

#include <optional>

#include "dem/step/bond_law-inl.hpp"
#include "dem/step/bridge_law-inl.hpp"
#include "dem/step/contact_law-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// One pair is a long chain of dependent operations. So a few vectors of pairs pass together
/// through short loops, whose turns the processor can overlap.
template <int dim, bool rolling>
class PairForces {
 public:
  PairForces(Block<dim>& block, Segment<dim>& segment, const StepInput<dim>& input, double* loads)
      : input_(input),
        law_(segment.law),
        wet_(segment.bridge.exists()),
        block_(block),
        segment_(segment),
        loads_(loads) {}

  void run() {
    std::optional<BondForces<dim>> bonds;
    if (segment_.cement_number >= 0) bonds.emplace(block_, segment_, input_, sums_);
    if (input_.measure != Measure::nothing) sums_.fill(all(0));
    for (std::uint32_t begin = segment_.begin; begin < segment_.end; begin += round_size) {
      const int count = gather(begin, HWY_MIN(begin + round_size, segment_.end));
      for (int k = 0; k < count; ++k) {
        fetch_ahead(pairs_[k]);
        find_motion(pairs_[k]);
      }
      if (segment_.cement.replaces_contact)
        lift_glued_contacts(block_, segment_, pairs_.data(), count);
      for (int k = 0; k < count; ++k) find_normal_force(pairs_[k]);
      if (wet_) find_pulls(count);
      if (input_.measure == Measure::everything) {
        for (int k = 0; k < count; ++k) find_tangential_forces<true>(pairs_[k]);
      } else {
        for (int k = 0; k < count; ++k) find_tangential_forces<false>(pairs_[k]);
      }
      if (wet_) add_pulls(count);
      if (bonds) bonds->add_to(pairs_.data(), count);
      for (int k = 0; k < count; ++k) scatter(pairs_[k]);
      if (input_.measure != Measure::nothing) sum_stress(count);
    }
    if (input_.measure == Measure::nothing) return;
    for (int k = 0; k < Sums::size; ++k) {
      segment_.sums[k] = k < Sums::largest_overlap ? lane_sum(sums_[k]) : lane_max(sums_[k]);
    }
  }

 private:
  using Values = Row<dim>;
  using History = HistoryLayout<dim>;
  using Sums = ContactSums<dim>;
  static constexpr int round_vectors = 8;
  static constexpr std::uint32_t round_size = round_vectors * lane_count;

  using Pairs = PairLanes<dim>;
  using Rows = PickedRows<Values::size>;

  /// Large specimens live in main memory, and the processor cannot guess which rows come next.
  HWY_INLINE void fetch_ahead(const Pairs& pairs) const {
    constexpr std::uint32_t distance = 2 * round_vectors * batch_size;
    const std::uint32_t ahead = pairs.begin + distance;
    if (ahead >= block_.second.size()) return;
    const Rows rows{block_.rows.data(), &block_.second[ahead]};
    for (int lane = 0; lane < lane_count; ++lane) {
      __builtin_prefetch(rows(lane));
      if constexpr (dim == 3) __builtin_prefetch(rows(lane) + 8);
    }
    for (int k = 0; k < History::size(rolling); ++k) {
      __builtin_prefetch(pairs.history + distance * History::size(rolling) + k * batch_size);
    }
  }

  /// Loads the vectors that hold a touching, bonded or bridged pair, and clears the history of the
  /// others.
  HWY_INLINE int gather(std::uint32_t begin, std::uint32_t end) {
    constexpr int history_size = History::size(rolling);
    const double* rows = block_.rows.data();
    int count = 0;
    for (std::uint32_t pair = begin; pair < end; pair += lane_count) {
      Pairs& pairs = pairs_[count];
      const auto joint = load_joint_columns(Rows{rows, &block_.first[pair]},
                                            Rows{rows, &block_.second[pair]}, Values::radius);
      for (int k = 0; k < Values::size; ++k) pairs.joint[k] = joint[k];
      pairs.begin = pair;
      pairs.history = &block_.history[segment_.history_begin +
                                      batched_place(pair - segment_.begin, 0, history_size)];
      const auto branch = part<Values::position, dim>(joint);
      const Lanes reach = joint[Values::radius];
      if (segment_.cement_number < 0 && hn::AllFalse(Tag(), dot(branch, branch) < reach * reach) &&
          !(wet_ && any_history(pairs))) {
        for (int k = 0; k < history_size; ++k) store(all(0), pairs.history + k * batch_size);
      } else {
        ++count;
      }
    }
    return count;
  }

  HWY_INLINE static bool any_history(const Pairs& pairs) {
    const Lanes marks = load(pairs.history + History::inverse_contact_radius * batch_size);
    return !hn::AllTrue(Tag(), marks == all(0));
  }

  HWY_INLINE void find_motion(Pairs& pairs) const {
    const auto branch = part<Values::position, dim>(pairs.joint);
    const auto rim_speed = part<Values::rim_speed, Values::spins>(pairs.joint);
    auto velocity = part<Values::velocity, dim>(pairs.joint);
    if (input_.straining) {
      for (int k = 0; k < dim * dim; ++k) {
        velocity[k / dim] =
            MulAdd(all(input_.velocity_gradient[k]), branch[k % dim], velocity[k / dim]);
      }
    }
    const Lanes distance_squared = dot(branch, branch) + all(tiny);
    const Lanes inverse_distance = inverse_root(distance_squared);
    const Lanes distance = distance_squared * inverse_distance;
    const Lanes inverse_reach = all(1) / pairs.joint[Values::radius];
    Kinematics<dim> motion;
    for (int k = 0; k < dim; ++k) motion.normal[k] = branch[k] * inverse_distance;
    motion.arm = distance * inverse_reach;
    motion.opening_speed = dot(velocity, motion.normal);
    motion.slip_speed = tangent_part<dim>(velocity, motion.normal, motion.opening_speed);
    const Tangent<dim> surfaces = around_normal<dim>(rim_speed, motion.normal);
    for (std::size_t k = 0; k < surfaces.size(); ++k) {
      motion.slip_speed[k] = NegMulAdd(motion.arm, surfaces[k], motion.slip_speed[k]);
    }
    if constexpr (dim == 3) {
      motion.twist = dot(rim_speed, motion.normal) * inverse_reach * all(input_.time_step);
    } else {
      motion.twist = all(0);
    }
    pairs.motion = motion;
    pairs.overlap = Max(pairs.joint[Values::radius] - distance, all(0));
    if constexpr (rolling) find_turning(pairs);
  }

  /// The second spin is what the first leaves of the sums.
  HWY_INLINE void find_turning(Pairs& pairs) const {
    constexpr int last_quad = Values::size - 4;
    const Quad first =
        load_columns<4>(Rows{block_.rows.data() + last_quad, &block_.first[pairs.begin]});
    const Lanes first_share = first[3] / pairs.joint[Values::inverse_radius];
    for (int k = 0; k < Values::spins; ++k) {
      const Lanes own = first[Values::rim_speed - last_quad + k];
      pairs.turning[k] = own - (all(1) - first_share) * pairs.joint[Values::rim_speed + k] -
                         all(segment_.wall_spin[k]) * pairs.joint[Values::radius];
    }
    pairs.first_share = first_share;
  }

  HWY_INLINE void find_normal_force(Pairs& pairs) const {
    pairs.normal =
        normal_slot(law_, pairs.overlap, pairs.motion.opening_speed,
                    pairs.joint[Values::inverse_radius], pairs.joint[Values::inverse_mass]);
  }

  HWY_INLINE void find_pulls(int count) {
    for (int k = 0; k < count; ++k) pulls_[k] = find_bridge_pull(block_, segment_, pairs_[k]);
  }

  /// Work against a bridge counts as lost: a pair gets none of it back once the bridge ruptures.
  HWY_INLINE void add_pulls(int count) {
    for (int k = 0; k < count; ++k) {
      add_bridge_pull(pulls_[k], pairs_[k]);
      if (input_.measure != Measure::everything) continue;
      sums_[Sums::viscous_loss] +=
          all(input_.time_step) * pulls_[k] * pairs_[k].motion.opening_speed;
    }
  }

  /// The constants of a slider: stiffness over contact radius, dashpot and largest force.
  struct SliderLaw {
    double stiffness;
    Lanes dashpot;
    Lanes limit;
  };

  template <bool budget>
  HWY_INLINE Slider<dim> step_slider(const Pairs& pairs, int slot, const Tangent<dim>& speed,
                                     const SliderLaw& law, Lanes old_inverse_radius) {
    Tangent<dim> old_force;
    for (int k = 0; k < History::tangent_size; ++k) {
      old_force[k] = load(pairs.history + (slot + k) * batch_size);
    }
    // A shrinking contact sheds force with its radius, or a cycle of loading would create energy.
    const Lanes kept = Min(pairs.normal.contact_radius * old_inverse_radius, all(1));
    const Slider<dim> slider =
        advance_slider<dim>(carry_over<dim>(old_force, pairs.motion, kept), speed,
                            all(law.stiffness * input_.time_step) * pairs.normal.contact_radius,
                            law.dashpot, law.limit);
    for (int k = 0; k < History::tangent_size; ++k) {
      store(slider.spring_force[k], pairs.history + (slot + k) * batch_size);
    }
    if constexpr (budget) {
      const Lanes half_compliance = all(0.5 / law.stiffness);
      const Lanes old_energy = half_compliance * old_inverse_radius * dot(old_force, old_force);
      const Lanes energy = half_compliance * pairs.normal.inverse_contact_radius *
                           dot(slider.spring_force, slider.spring_force);
      const Lanes spring_power = dot(slider.spring_force, speed);
      const Lanes step = all(input_.time_step);
      sums_[Sums::stored_energy] += energy;
      sums_[Sums::slip_loss] +=
          old_energy - energy - all(0.5) * step * (dot(old_force, speed) + spring_power);
      sums_[Sums::viscous_loss] += step * (spring_power - dot(slider.force, speed));
    }
    return slider;
  }

  template <bool budget>
  HWY_INLINE void find_tangential_forces(Pairs& pairs) {
    const Kinematics<dim>& motion = pairs.motion;
    const NormalSlot& normal = pairs.normal;
    double* remembered_radius = pairs.history + History::inverse_contact_radius * batch_size;
    const Lanes old_inverse_radius = load(remembered_radius);
    store(normal.inverse_contact_radius, remembered_radius);
    Lanes held_share = all(0);
    if (law_.friction > 0) {
      const Slider<dim> slider =
          step_slider<budget>(pairs, History::sliding, motion.slip_speed,
                              {law_.tangential, all(law_.tangential_damping) * normal.dashpot,
                               all(law_.friction) * normal.force},
                              old_inverse_radius);
      const LaneArray<dim> force = in_space<dim>(slider.force, motion.normal);
      const Axial<dim> torque = moment_of_tangent<dim>(motion.normal, slider.force);
      for (int k = 0; k < dim; ++k)
        pairs.force[k] = MulAdd(normal.force, motion.normal[k], force[k]);
      for (int k = 0; k < Values::spins; ++k) pairs.torque[k] = Neg(motion.arm) * torque[k];
      held_share = slider.held_share;
    } else {
      for (int k = 0; k < dim; ++k) pairs.force[k] = normal.force * motion.normal[k];
      pairs.torque.fill(all(0));
    }
    if constexpr (rolling) {
      const Lanes limit = all(law_.rolling_friction) * normal.force * pairs.joint[Values::radius] *
                          pairs.joint[Values::inverse_radius];
      const Slider<dim> slider = step_slider<budget>(
          pairs, History::rolling, around_normal<dim>(pairs.turning, motion.normal),
          {law_.normal, normal.dashpot, limit}, old_inverse_radius);
      pairs.rolling_moment = moment_of_tangent<dim>(motion.normal, slider.force);
    }
    if constexpr (budget) sum_normal_slot(pairs, held_share);
  }

  HWY_INLINE void sum_normal_slot(const Pairs& pairs, Lanes held_share) {
    const NormalSlot& normal = pairs.normal;
    const Lanes touching = IfThenElseZero(pairs.overlap > all(0), all(1));
    sums_[Sums::count] += touching;
    sums_[Sums::sliding_count] += IfThenElseZero(held_share < all(1), touching);
    sums_[Sums::normal_force] += normal.force;
    sums_[Sums::stored_energy] += normal_energy(law_, normal, pairs.overlap);
    sums_[Sums::viscous_loss] +=
        all(input_.time_step) * (normal.elastic_force - normal.force) * pairs.motion.opening_speed;
    sums_[Sums::largest_overlap] = Max(sums_[Sums::largest_overlap], pairs.overlap);
    sums_[Sums::largest_force] = Max(sums_[Sums::largest_force], normal.force);
  }

  /// Rows of loads, in which this share of the rolling moment over R* joins the torque.
  HWY_INLINE auto load_rows_of(const Pairs& pairs, [[maybe_unused]] Lanes rolling_share) const {
    LaneArray<Values::load_size> columns;
    columns.fill(all(0));
    for (int k = 0; k < dim; ++k) columns[k] = pairs.force[k];
    for (int k = 0; k < Values::spins; ++k) {
      columns[dim + k] = pairs.torque[k];
      if constexpr (rolling) {
        columns[dim + k] = MulAdd(rolling_share, pairs.rolling_moment[k], pairs.torque[k]);
      }
    }
    std::array<Quad, Values::load_size / 4> rows;
    for (int quad = 0; quad < Values::load_size / 4; ++quad)
      rows[quad] = rows_of(columns, 4 * quad);
    return rows;
  }

  template <class Quads>
  HWY_INLINE void add_loads(const Quads& rows, const std::uint32_t* offsets, int negative) const {
    double* const loads = loads_;
    for (int lane = 0; lane < lane_count; ++lane) {
      double* const to = loads + std::size_t{offsets[lane]} * (Values::load_size / 4);
      for (int quad = 0; quad < Values::load_size / 4; ++quad) {
        add_row(rows[quad], lane, negative - 4 * quad, to + 4 * quad);
      }
    }
  }

  HWY_INLINE void scatter(const Pairs& pairs) const {
    const std::uint32_t* first = &block_.first[pairs.begin];
    const std::uint32_t* second = &block_.second[pairs.begin];
    const bool inner = segment_.kind == Segment<dim>::Kind::inner;
    auto rows = load_rows_of(pairs, pairs.first_share);
    add_loads(rows, first, 0);
    if (!inner) return;
    if constexpr (rolling) rows = load_rows_of(pairs, pairs.first_share - all(1));
    add_loads(rows, second, dim);
  }

  HWY_INLINE void sum_stress(int count) {
    auto sums = part<0, Sums::count>(sums_);
    for (int k = 0; k < count; ++k) {
      const Pairs& pairs = pairs_[k];
      const auto branch = part<Values::position, dim>(pairs.joint);
      const Lanes length_squared = dot(branch, branch);
      const Lanes stiffness = all(law_.normal + law_.tangential) * pairs.normal.contact_radius;
      sums[Sums::stiffness_moment] =
          MulAdd(stiffness, length_squared, sums[Sums::stiffness_moment]);
      sums[Sums::dashpot_moment] =
          MulAdd(pairs.normal.dashpot, length_squared, sums[Sums::dashpot_moment]);
      for (int i = 0; i < dim; ++i) sums[Sums::force + i] += pairs.force[i];
      for (int i = 0; i < dim * dim; ++i) {
        sums[Sums::virial + i] =
            MulAdd(pairs.force[i / dim], branch[i % dim], sums[Sums::virial + i]);
      }
    }
    for (int k = 0; k < Sums::count; ++k) sums_[k] = sums[k];
  }

  std::array<Pairs, round_vectors> pairs_;
  LaneArray<round_vectors> pulls_;  ///< N, of the bridges
  LaneArray<Sums::size> sums_;
  const StepInput<dim> input_;
  const PairLaw law_;
  const bool wet_;
  Block<dim>& block_;
  Segment<dim>& segment_;
  double* loads_;
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
