// From the rows of a segment's pairs to how they lie and move. Highway includes this file once for
// each instruction set.

#if defined(ARENITE_PAIR_MOTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_PAIR_MOTION_INL
#undef ARENITE_PAIR_MOTION_INL
#else
#define ARENITE_PAIR_MOTION_INL
#endif

#include "dem/parallel/rows-inl.hpp"
#include "dem/step/pair_lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// The rows of one end of a vector of pairs.
template <int size>
HWY_INLINE PickedRows<size, 2> rows_at(const double* base, const PairRows* pairs, int end) {
  return {base, pairs->offsets.data() + end};
}

/// The bits of the columns of a vector that starts a row.
template <int dim>
inline constexpr unsigned vector_bits = (1U << dim) - 1;

/// As Periodicity::nearest.
template <int dim>
HWY_INLINE void take_nearest_image(const StepInput<dim>& input, Lanes* branch) {
  LaneArray<dim> images;
  for (int axis = 0; axis < dim; ++axis) {
    Lanes share = all(0);
    for (int k = 0; k < dim; ++k)
      share = MulAdd(all(input.periodic_inverse[axis * dim + k]), branch[k], share);
    images[axis] = Round(share);
  }
  for (int k = 0; k < dim * dim; ++k)
    branch[k / dim] = NegMulAdd(all(input.edges[k]), images[k % dim], branch[k / dim]);
}

/// Appends the places of the waiting pairs that touch.
template <int dim>
HWY_NOINLINE void find_touching(const Block<dim>& block, const Segment<dim>& segment,
                                const StepInput<dim>& input, std::vector<std::uint32_t>& touching) {
  const double* const first = block.rows.heads.data();
  const double* const second = block.second_rows(segment).heads.data();
  const PairRows* const pairs = segment.waiting.rows.data();
  const std::uint32_t count = segment.waiting.count;
  const bool wraps = segment.wraps;
  for (std::uint32_t pair = 0; pair < count; pair += lane_count) {
    auto joint = load_joint_columns<4, vector_bits<dim>>(rows_at<8>(first, pairs + pair, 0),
                                                         rows_at<8>(second, pairs + pair, 1));
    if (wraps) take_nearest_image(input, joint.data());
    auto branch = part<Row<dim>::position, dim>(joint);
    const Lanes reach = joint[Row<dim>::radius];
    auto touches = dot(branch, branch, all(tiny)) < reach * reach;
    if (HWY_LIKELY(hn::AllFalse(Tag(), touches))) continue;
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(Tag(), touches, bits.data());
    for (unsigned left = bits[0]; left != 0; left &= left - 1)
      touching.push_back(pair + __builtin_ctz(left));
  }
}

/// Fills PairLanes::joint, and for pairs that carry moments what the two spins differ by.
template <int dim, bool turning>
HWY_INLINE void gather_pairs(const Block<dim>& block, const Segment<dim>& segment,
                             const PairRows* rows, PairLanes<dim>* pairs, int count) {
  using Values = Row<dim>;
  constexpr unsigned differences = vector_bits<dim> | vector_bits<dim> << Values::velocity;
  const double* const first_heads = block.rows.heads.data();
  const double* const first_tails = block.rows.tails.data();
  const double* const second_heads = block.second_rows(segment).heads.data();
  const double* const second_tails = block.second_rows(segment).tails.data();
  for (int k = 0; k < count; ++k) {
    const PairRows* own = rows + k * lane_count;
    auto head = load_joint_columns<8, differences>(rows_at<8>(first_heads, own, 0),
                                                   rows_at<8>(second_heads, own, 1));
    set_part<0>(head, pairs[k].joint);
  }
  for (int k = 0; k < count && dim == 3; ++k) {
    const PairRows* own = rows + k * lane_count;
    auto tail =
        load_joint_columns<4, 0>(rows_at<4>(first_tails, own, 0), rows_at<4>(second_tails, own, 1));
    if constexpr (dim == 3) set_part<8>(tail, pairs[k].joint);
  }
  auto wall_spin = segment.wall_spin;
  for (int k = 0; k < count && turning; ++k, rows += lane_count) {
    // The second spin is what the first leaves of the sums.
    const auto& joint = pairs[k].joint;
    auto own = joined(load_columns<8>(rows_at<8>(first_heads, rows, 0)),
                      load_columns<Values::tail_size>(rows_at<4>(first_tails, rows, 0)));
    const Lanes share = own[Values::inverse_radius] / joint[Values::inverse_radius];
    for (int axis = 0; axis < Values::spins; ++axis) {
      const int column = Values::rim_speed + axis;
      pairs[k].turning[axis] = NegMulAdd(all(wall_spin[axis]), joint[Values::radius],
                                         MulAdd(share - all(1), joint[column], own[column]));
    }
    pairs[k].first_share = share;
  }
}

template <int dim>
HWY_INLINE void find_motion(const StepInput<dim>& input, PairLanes<dim>& pairs) {
  using Values = Row<dim>;
  auto branch = part<Values::position, dim>(pairs.joint);
  auto rim_speed = part<Values::rim_speed, Values::spins>(pairs.joint);
  auto velocity = part<Values::velocity, dim>(pairs.joint);
  if (input.straining) {
    for (int k = 0; k < dim * dim; ++k)
      velocity[k / dim] =
          MulAdd(all(input.velocity_gradient[k]), branch[k % dim], velocity[k / dim]);
  }
  const Lanes reach = pairs.joint[Values::radius];
  const Lanes distance_squared = dot(branch, branch, all(tiny));
  const Lanes inverse_distance = inverse_root(distance_squared);
  const Lanes distance = distance_squared * inverse_distance;
  const Lanes inverse_reach = all(1) / reach;
  Kinematics<dim> motion;
  for (int k = 0; k < dim; ++k) motion.normal[k] = branch[k] * inverse_distance;
  motion.arm = distance * inverse_reach;
  motion.opening_speed = dot(velocity, motion.normal);
  motion.slip_speed = tangent_part<dim>(velocity, motion.normal, motion.opening_speed);
  Tangent<dim> surfaces = around_normal<dim>(rim_speed, motion.normal);
  for (std::size_t k = 0; k < surfaces.size(); ++k)
    motion.slip_speed[k] = NegMulAdd(motion.arm, surfaces[k], motion.slip_speed[k]);
  if constexpr (dim == 3) {
    motion.twist = dot(rim_speed, motion.normal) * (inverse_reach * all(input.time_step));
  } else {
    motion.twist = all(0);
  }
  pairs.motion = motion;
  pairs.distance = distance;
  pairs.overlap = Max(reach - distance, all(0));
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
