// A vector of pairs in the kernel, with its frame and its history.
// Highway includes this file once for each instruction set.

#if defined(ARENITE_PAIR_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_PAIR_LANES_INL
#undef ARENITE_PAIR_LANES_INL
#else
#define ARENITE_PAIR_LANES_INL
#endif

#include "dem/laws/contact-inl.hpp"
#include "dem/step/block.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// A vector in the contact plane. In 2D it lies along the normal turned anticlockwise.
template <int dim>
using Tangent = LaneArray<HistoryLayout<dim>::tangent_size>;

template <int dim>
using Axial = LaneArray<Row<dim>::spins>;

/// How two bodies lie and move against each other.
template <int dim>
struct Kinematics {
  LaneArray<dim> normal;  ///< from the second to the first
  Lanes arm;              ///< distance over Rᵢ + Rⱼ: each lever is this share of a radius
  Lanes opening_speed;
  Tangent<dim> slip_speed;  ///< of the first surface over the second
  Lanes twist;              ///< rad that the pair turns about its normal in this step; 3D only
};

/// The normal spring and dashpot.
struct NormalSlot {
  Lanes contact_radius;
  Lanes inverse_contact_radius;
  Lanes dashpot;
  Lanes force;
};

/// A vector of pairs on its way through the step. Plain pairs set only what their sliders and
/// their loads need, as stores are among the things that bind the kernel.
template <int dim>
struct PairLanes {
  Lanes reach;           ///< Rᵢ + Rⱼ
  Lanes inverse_radius;  ///< 1/R*
  Lanes inverse_mass;    ///< 1/m*
  Lanes distance;
  Lanes overlap;
  Kinematics<dim> motion;
  NormalSlot normal;
  Lanes push;             ///< along the normal, on the first; of contact, bond and bridge together
  Tangent<dim> traction;  ///< likewise across it
  LaneArray<dim> force;   ///< the two together; only where the step measures
  Lanes restraint;        ///< as in Row; set only where masses are scaled
  // The next three are set only for pairs that carry moments.
  Axial<dim> turning;  ///< R* (ωᵢ - ωⱼ)
  Axial<dim> moment;   ///< on the first, over R*
  Lanes first_share;   ///< R*/Rᵢ
  // These two only for the energy budget, or for a bond that counts the energy.
  Lanes elastic_force;
  Lanes normal_energy;
};

/// The part of a spin across the normal.
template <int dim>
HWY_INLINE Axial<dim> without_twist(Axial<dim> axial, const LaneArray<dim>& normal) {
  if constexpr (dim == 3) {
    const Lanes twist = dot(axial, normal);
    for (int k = 0; k < dim; ++k) axial[k] = NegMulAdd(twist, normal[k], axial[k]);
  }
  return axial;
}

/// axial × normal
template <int dim>
HWY_INLINE Tangent<dim> around_normal(const Axial<dim>& axial, const LaneArray<dim>& normal) {
  if constexpr (dim == 2) {
    return axial;
  } else {
    return cross(axial, normal);
  }
}

/// tangent × normal
template <int dim>
HWY_INLINE Axial<dim> torque_of(const Tangent<dim>& tangent, const LaneArray<dim>& normal) {
  if constexpr (dim == 2) {
    return {Neg(tangent[0])};
  } else {
    return cross(tangent, normal);
  }
}

template <int dim>
HWY_INLINE Tangent<dim> tangent_part(const LaneArray<dim>& vector, const LaneArray<dim>& normal,
                                     Lanes normal_part) {
  if constexpr (dim == 2) {
    return {MulSub(normal[0], vector[1], normal[1] * vector[0])};
  } else {
    return {NegMulAdd(normal_part, normal[0], vector[0]),
            NegMulAdd(normal_part, normal[1], vector[1]),
            NegMulAdd(normal_part, normal[2], vector[2])};
  }
}

/// The whole force, from its parts along the normal and across it.
template <int dim>
HWY_INLINE LaneArray<dim> force_of(Lanes push, const Tangent<dim>& traction,
                                   const LaneArray<dim>& normal) {
  if constexpr (dim == 2) {
    return {MulSub(push, normal[0], traction[0] * normal[1]),
            MulAdd(push, normal[1], traction[0] * normal[0])};
  } else {
    return {MulAdd(push, normal[0], traction[0]), MulAdd(push, normal[1], traction[1]),
            MulAdd(push, normal[2], traction[2])};
  }
}

/// Pairs. A large specimen lives in main memory, and the processor's own guesses come too late. So
/// each loop asks for what it will read this far on, which spreads the requests over the round.
inline constexpr std::size_t lookahead = 128;

/// Asks for the k-th run of `count` vectors. Addresses past an array's end do no harm.
template <int count>
HWY_INLINE void fetch_lanes(const double* values, int k) {
  for (int offset = 0; offset < count * lane_count; offset += batch_size)
    __builtin_prefetch(values + k * count * lane_count + offset);
}

/// One of the vectors that a pair remembers, from the place of its first value.
template <std::size_t size>
HWY_INLINE std::array<Lanes, size> recall(const double* values, int place) {
  std::array<Lanes, size> vector;
  for (std::size_t k = 0; k < size; ++k) vector[k] = load(values + (place + k) * batch_size);
  return vector;
}

template <std::size_t size>
HWY_INLINE void remember(const std::array<Lanes, size>& vector, double* values, int place) {
  for (std::size_t k = 0; k < size; ++k) store(vector[k], values + (place + k) * batch_size);
}

/// How a remembered force turns with the contact frame, to second order in the step's angles.
template <int dim>
struct Carry {
  Lanes out_of_plane;
  Lanes along;
  Lanes across;

  /// It also multiplies the force by `scale`.
  HWY_INLINE void find(const Tangent<dim>& force, const Kinematics<dim>& motion, Lanes scale) {
    if constexpr (dim == 2) {
      along = scale;
    } else {
      out_of_plane = dot(force, motion.normal);
      const Lanes tilt_squared = out_of_plane * out_of_plane / dot(force, force, all(tiny));
      const Lanes angles = NegMulAdd(motion.twist, motion.twist, tilt_squared);
      along = MulAdd(all(0.5) * scale, angles, scale);
      across = scale * motion.twist;
    }
  }

  [[nodiscard]] HWY_INLINE Tangent<dim> turned(const Tangent<dim>& force,
                                               const LaneArray<dim>& normal) const {
    if constexpr (dim == 2) {
      return {force[0] * along};
    } else {
      Tangent<dim> sideways = cross(normal, force);
      Tangent<dim> result = tangent_part<dim>(force, normal, out_of_plane);
      for (int k = 0; k < dim; ++k) result[k] = MulAdd(along, result[k], across * sideways[k]);
      return result;
    }
  }
};

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
