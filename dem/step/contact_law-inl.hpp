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
  Lanes elastic_force;
  Lanes dashpot;
  Lanes force;
};

/// A vector of pairs on its way through the step.
template <int dim>
struct PairLanes {
  LaneArray<Row<dim>::size> joint;  ///< differences and sums of the two rows
  Lanes overlap;
  Kinematics<dim> motion;
  NormalSlot normal;
  LaneArray<dim> force;  ///< on the first
  Axial<dim> torque;     ///< on either, over its radius
  // The next three are set only for pairs that resist rolling.
  Axial<dim> turning;         ///< R* (ωᵢ - ωⱼ)
  Axial<dim> rolling_moment;  ///< on the first, over R*
  Lanes first_share;          ///< R*/Rᵢ
  double* history;
  std::uint32_t begin;
};

/// axial × normal
template <int dim>
HWY_INLINE Tangent<dim> around_normal(const Axial<dim>& axial, const LaneArray<dim>& normal) {
  if constexpr (dim == 2) {
    return axial;
  } else {
    return cross(axial, normal);
  }
}

/// normal × tangent
template <int dim>
HWY_INLINE Axial<dim> moment_of_tangent(const LaneArray<dim>& normal, const Tangent<dim>& tangent) {
  if constexpr (dim == 2) {
    return tangent;
  } else {
    return cross(normal, tangent);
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

template <int dim>
HWY_INLINE LaneArray<dim> in_space(const Tangent<dim>& tangent, const LaneArray<dim>& normal) {
  if constexpr (dim == 2) {
    return {Neg(tangent[0] * normal[1]), tangent[0] * normal[0]};
  } else {
    return tangent;
  }
}

HWY_INLINE NormalSlot normal_slot(const PairLaw& law, Lanes overlap, Lanes opening_speed,
                                  Lanes inverse_radius, Lanes inverse_mass) {
  NormalSlot slot;
  const auto touching = overlap > all(0);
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
  slot.elastic_force = all(law.secant_share) * stiffness * overlap;
  Lanes delay = all(law.relaxation);
  if (law.impact_damping > 0) {
    delay = all(law.impact_damping) * inverse_root(MulAdd(stiffness, inverse_mass, all(tiny)));
  }
  slot.dashpot = IfThenElseZero(inverse_mass > all(0), delay * stiffness);
  slot.force = Max(NegMulAdd(slot.dashpot, opening_speed, slot.elastic_force), all(0));
  return slot;
}

HWY_INLINE Lanes normal_energy(const PairLaw& law, const NormalSlot& slot, Lanes overlap) {
  return all(law.hertzian ? 0.4 : 0.5) * slot.elastic_force * overlap;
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
    const Lanes tilt_squared = out_of_plane * out_of_plane / (dot(force, force) + all(tiny));
    const Lanes angles = NegMulAdd(motion.twist, motion.twist, tilt_squared);
    const Lanes along = MulAdd(all(0.5) * scale, angles, scale);
    const Lanes across = scale * motion.twist;
    const Tangent<dim> sideways = cross(motion.normal, force);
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
        Min(limit * inverse_root(dot(slider.force, slider.force) + all(tiny)), all(1));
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
