// The contact law, written once over lanes for grains and walls.
// Highway includes this file once for each instruction set.

#if defined(ARENITE_CONTACT_LAW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_CONTACT_LAW_INL
#undef ARENITE_CONTACT_LAW_INL
#else
#define ARENITE_CONTACT_LAW_INL
#endif

#include "dem/parallel/lanes-inl.hpp"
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
  Lanes twist;              ///< rad that the pair turns about its normal in this step
};

/// The normal slot: Hertz or linear, with a dashpot that never pulls.
struct NormalSlot {
  Lanes contact_radius;
  Lanes inverse_contact_radius;
  Lanes dashpot;
  Lanes force;
};

/// A vector of pairs on its way through the step.
template <int dim>
struct PairLanes {
  LaneArray<Row<dim>::size> joint;  ///< differences and sums of the two rows
  Lanes distance;
  Lanes overlap;
  Kinematics<dim> motion;
  NormalSlot normal;
  Lanes push;             ///< along the normal, on the first; of contact, bond and bridge together
  Tangent<dim> traction;  ///< likewise across it
  // The next three are set only for pairs that carry moments.
  Axial<dim> turning;  ///< R* (ωᵢ - ωⱼ)
  Axial<dim> moment;   ///< on the first, over R*
  Lanes first_share;   ///< R*/Rᵢ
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

/// The whole force on the first.
template <int dim>
HWY_INLINE LaneArray<dim> force_of(const PairLanes<dim>& pairs) {
  const LaneArray<dim>& normal = pairs.motion.normal;
  if constexpr (dim == 2) {
    return {MulSub(pairs.push, normal[0], pairs.traction[0] * normal[1]),
            MulAdd(pairs.push, normal[1], pairs.traction[0] * normal[0])};
  } else {
    return {MulAdd(pairs.push, normal[0], pairs.traction[0]),
            MulAdd(pairs.push, normal[1], pairs.traction[1]),
            MulAdd(pairs.push, normal[2], pairs.traction[2])};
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

HWY_INLINE Lanes elastic_force(const PairLaw& law, const NormalSlot& slot, Lanes overlap) {
  return all(law.secant_share) * (all(law.normal) * slot.contact_radius) * overlap;
}

HWY_INLINE NormalSlot normal_slot(const PairLaw& law, Lanes overlap, Lanes opening_speed,
                                  Lanes inverse_radius, Lanes inverse_mass) {
  NormalSlot slot;
  auto touching = overlap > all(0);
  if (law.hertzian) {
    const Lanes root = inverse_root(MulAdd(overlap, inverse_radius, all(tiny)));
    slot.contact_radius = overlap * root;
    slot.inverse_contact_radius = IfThenElseZero(touching, inverse_radius * root);
  } else if (law.scales_with_size) {
    slot.contact_radius = IfThenElseZero(touching, all(1) / inverse_radius);
    slot.inverse_contact_radius = IfThenElseZero(touching, inverse_radius);
  } else {
    slot.contact_radius = slot.inverse_contact_radius = IfThenElseZero(touching, all(1));
  }
  const Lanes stiffness = all(law.normal) * slot.contact_radius;
  Lanes delay = all(law.relaxation);
  if (law.impact_damping > 0) {
    delay = all(law.impact_damping) * inverse_root(MulAdd(stiffness, inverse_mass, all(tiny)));
  }
  slot.dashpot = IfThenElseZero(inverse_mass > all(0), delay * stiffness);
  slot.force =
      Max(NegMulAdd(slot.dashpot, opening_speed, elastic_force(law, slot, overlap)), all(0));
  return slot;
}

HWY_INLINE Lanes normal_energy(const PairLaw& law, const NormalSlot& slot, Lanes overlap) {
  return all(law.hertzian ? 0.4 : 0.5) * elastic_force(law, slot, overlap) * overlap;
}

/// Turns a remembered force with the contact frame, to second order in the step's angles, and
/// multiplies it by `scale`.
template <int dim>
HWY_INLINE Tangent<dim> carry_over(const Tangent<dim>& force, const Kinematics<dim>& motion,
                                   Lanes scale) {
  if constexpr (dim == 2) {
    return {force[0] * scale};
  } else {
    const Lanes out_of_plane = dot(force, motion.normal);
    const Lanes tilt_squared = out_of_plane * out_of_plane / dot(force, force, all(tiny));
    const Lanes angles = NegMulAdd(motion.twist, motion.twist, tilt_squared);
    const Lanes along = MulAdd(all(0.5) * scale, angles, scale);
    const Lanes across = scale * motion.twist;
    Tangent<dim> sideways = cross(motion.normal, force);
    Tangent<dim> turned = tangent_part<dim>(force, motion.normal, out_of_plane);
    for (int k = 0; k < dim; ++k) turned[k] = MulAdd(along, turned[k], across * sideways[k]);
    return turned;
  }
}

/// A spring and a dashpot side by side, behind a slider. It serves sliding and rolling.
template <int dim>
struct Slider {
  Tangent<dim> spring_force;  ///< the history
  Tangent<dim> force;
  Lanes held_share;  ///< under 1 while it slides
};

template <int dim>
HWY_INLINE Slider<dim> advance_slider(const Tangent<dim>& carried, const Tangent<dim>& speed,
                                      Lanes stiffness_step, Lanes dashpot, Lanes limit) {
  Slider<dim> slider;
  for (std::size_t k = 0; k < carried.size(); ++k) {
    slider.spring_force[k] = NegMulAdd(stiffness_step, speed[k], carried[k]);
    slider.force[k] = NegMulAdd(dashpot, speed[k], slider.spring_force[k]);
  }
  if constexpr (dim == 2) {
    slider.held_share = Min(limit / (Abs(slider.force[0]) + all(tiny)), all(1));
  } else {
    slider.held_share =
        Min(limit * inverse_root(dot(slider.force, slider.force, all(tiny))), all(1));
  }
  for (std::size_t k = 0; k < carried.size(); ++k) {
    slider.spring_force[k] *= slider.held_share;
    slider.force[k] *= slider.held_share;
  }
  return slider;
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
