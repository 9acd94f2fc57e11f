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

/// As Periodicity::nearest, on the first values.
template <int dim, std::size_t size>
HWY_INLINE void take_nearest_image(const StepInput<dim>& input, std::array<Lanes, size>& branch) {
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
    if (wraps) take_nearest_image(input, joint);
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

/// The differences and sums of the rows of a vector of pairs.
template <int dim>
using Joint = LaneArray<Row<dim>::size>;

/// Where the rows of a segment's pairs lie.
struct PairEnds {
  template <int dim>
  PairEnds(const Block<dim>& block, const Segment<dim>& segment)
      : heads{block.rows.heads.data(), block.second_rows(segment).heads.data()},
        tails{block.rows.tails.data(), block.second_rows(segment).tails.data()} {}

  std::array<const double*, 2> heads;
  std::array<const double*, 2> tails;
};

/// For pairs that carry moments, it also notes what the two spins differ by.
template <int dim, bool turning>
HWY_INLINE void gather_pairs(const PairEnds& ends, const Segment<dim>& segment,
                             const PairRows* rows, Joint<dim>& joint, PairLanes<dim>& pairs) {
  using Values = Row<dim>;
  constexpr unsigned differences = vector_bits<dim> | vector_bits<dim> << Values::velocity;
  auto head = load_joint_columns<8, differences>(rows_at<8>(ends.heads[0], rows, 0),
                                                 rows_at<8>(ends.heads[1], rows, 1));
  set_part<0>(head, joint);
  // To read the sixteen offsets again costs less than to keep them, which the compiler would.
  asm volatile("" : "+r"(rows));
  if constexpr (turning) {
    Joint<dim> own;
    if constexpr (dim == 2) {
      auto first = load_columns<8>(rows_at<8>(ends.heads[0], rows, 0));
      set_part<0>(first, own);
    } else {
      auto first = load_columns<4>(rows_at<4>(ends.tails[0], rows, 0));
      auto second = load_columns<4>(rows_at<4>(ends.tails[1], rows, 1));
      set_part<8>(first, own);
      for (int k = 0; k < 4; ++k) joint[8 + k] = first[k] + second[k];
    }
    // The second spin is what the first leaves of the sums.
    const Lanes share = own[Values::inverse_radius] / joint[Values::inverse_radius];
    const bool on_wall = segment.kind == Segment<dim>::Kind::wall;
    for (int axis = 0; axis < Values::spins; ++axis) {
      const int column = Values::rim_speed + axis;
      Lanes speed = MulAdd(share - all(1), joint[column], own[column]);
      if (HWY_UNLIKELY(on_wall))
        speed = NegMulAdd(all(segment.wall_spin[axis]), joint[Values::radius], speed);
      pairs.turning[axis] = speed;
    }
    pairs.first_share = share;
  } else if constexpr (dim == 3) {
    auto tail = load_joint_columns<4, 0>(rows_at<4>(ends.tails[0], rows, 0),
                                         rows_at<4>(ends.tails[1], rows, 1));
    set_part<8>(tail, joint);
  }
}

/// The roots and quotients of a Joint, which take long.
struct Span {
  Lanes distance;
  Lanes inverse_distance;
  Lanes inverse_reach;

  template <int dim>
  HWY_INLINE void find(const Joint<dim>& joint) {
    auto branch = part<Row<dim>::position, dim>(joint);
    const Lanes distance_squared = dot(branch, branch, all(tiny));
    inverse_distance = inverse_root(distance_squared);
    distance = distance_squared * inverse_distance;
    inverse_reach = all(1) / joint[Row<dim>::radius];
  }
};

/// How much of the velocity gradient is not zero.
enum class Straining : std::uint8_t { none, diagonal, whole };

template <int dim>
Straining straining_of(const StepInput<dim>& input) {
  if (!input.straining) return Straining::none;
  for (int k = 0; k < dim * dim; ++k) {
    if (k / dim != k % dim && input.velocity_gradient[k] != 0) return Straining::whole;
  }
  return Straining::diagonal;
}

/// Sets the pairs' `motion`, but for its opening speed, which it returns.
template <int dim>
HWY_INLINE Lanes find_motion(const StepInput<dim>& input, Straining straining,
                             const Joint<dim>& joint, const Span& span, PairLanes<dim>& pairs) {
  using Values = Row<dim>;
  auto branch = part<Values::position, dim>(joint);
  auto rim_speed = part<Values::rim_speed, Values::spins>(joint);
  auto velocity = part<Values::velocity, dim>(joint);
  if (straining == Straining::diagonal) {
    for (int k = 0; k < dim; ++k)
      velocity[k] = MulAdd(all(input.velocity_gradient[k * dim + k]), branch[k], velocity[k]);
  } else if (straining == Straining::whole) {
    for (int k = 0; k < dim * dim; ++k)
      velocity[k / dim] =
          MulAdd(all(input.velocity_gradient[k]), branch[k % dim], velocity[k / dim]);
  }
  const Lanes arm = span.distance * span.inverse_reach;
  LaneArray<dim> normal;
  for (int k = 0; k < dim; ++k)
    pairs.motion.normal[k] = normal[k] = branch[k] * span.inverse_distance;
  const Lanes opening_speed = dot(velocity, normal);
  Tangent<dim> centres = tangent_part<dim>(velocity, normal, opening_speed);
  Tangent<dim> surfaces = around_normal<dim>(rim_speed, normal);
  for (std::size_t k = 0; k < surfaces.size(); ++k)
    pairs.motion.slip_speed[k] = NegMulAdd(arm, surfaces[k], centres[k]);
  if constexpr (dim == 3)
    pairs.motion.twist = dot(rim_speed, normal) * (span.inverse_reach * all(input.time_step));
  pairs.motion.arm = arm;
  return opening_speed;
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
