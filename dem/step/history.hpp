#pragma once

#include "dem/specimen/specimen.hpp"
#include "dem/step/block.hpp"

namespace arenite::dem {

/// Moves a pair's history and bond between the specimen's form and a segment's, in which
/// a pair's values lie a batch apart.
template <int dim>
struct PairFrame {
  Vector<dim> normal;         ///< from the block's second body to its first
  double reduced_radius = 0;  ///< m; 0 where the block keeps no moments
  double sign = 1;            ///< -1 if the specimen has the two in the opposite order

  /// Of two grains in the block's order. It leaves out the normal where nothing needs it.
  static PairFrame between(GrainIndex first, GrainIndex second, const Segment<dim>& segment,
                           const Specimen<dim>& specimen, const Periodicity<dim>& periodicity) {
    PairFrame frame{Vector<dim>::Zero(), 0, first < second ? 1.0 : -1.0};
    const Grain<dim>& one = specimen.grains[first];
    const Grain<dim>& other = specimen.grains[second];
    if (dim == 2 || segment.turns())
      frame.normal = periodicity.nearest(one.position - other.position).normalized();
    if (segment.turns())
      frame.reduced_radius = one.radius * other.radius / (one.radius + other.radius);
    return frame;
  }

  void write(const ContactHistory<dim>& history, Segment<dim>& segment, std::uint32_t pair) const {
    double* values = &segment.history[segment.history_place(pair)];
    const int size = segment.history_size();
    using Places = HistoryLayout<dim>;
    if (history.contact_radius <= 0) {
      if (segment.bridge.exists())
        at(values, Places::inverse_contact_radius) = Places::stretched_mark;
      return;
    }
    at(values, Places::inverse_contact_radius) = 1 / history.contact_radius;
    if (size > Places::sliding) write_force(history.tangential_force, values, Places::sliding);
    if (size > Places::rolling) write_bending(history.rolling_moment, values, Places::rolling);
  }

  /// For a pair that touches or has a bridge.
  void read(const Segment<dim>& segment, std::uint32_t pair, ContactHistory<dim>& history) const {
    const double* values = &segment.history[segment.history_place(pair)];
    const int size = segment.history_size();
    using Places = HistoryLayout<dim>;
    if (at(values, Places::inverse_contact_radius) == Places::stretched_mark) return;
    history.contact_radius = 1 / at(values, Places::inverse_contact_radius);
    if (size > Places::sliding) history.tangential_force = read_force(values, Places::sliding);
    if (size > Places::rolling) history.rolling_moment = read_bending(values, Places::rolling);
  }

  void write(const Bond<dim>& bond, Segment<dim>& segment, std::uint32_t pair) const {
    double* values = &segment.bonds[segment.bond_place(pair)];
    using Places = BondLayout<dim>;
    at(values, Places::share) = bond.share;
    at(values, Places::rest_length) = bond.rest_length;
    at(values, Places::threshold) = bond.threshold;
    at(values, Places::stiffness_scale) = bond.stiffness_scale;
    write_force(bond.tangential_force, values, Places::shear);
    if (!segment.cement.resists_turning()) return;
    write_bending(bond.rolling_moment, values, Places::bending);
    if constexpr (dim == 3)
      at(values, Places::twist) = sign * bond.rolling_moment.dot(normal) / reduced_radius;
  }

  void read(const Segment<dim>& segment, std::uint32_t pair, Bond<dim>& bond) const {
    const double* values = &segment.bonds[segment.bond_place(pair)];
    using Places = BondLayout<dim>;
    bond.cement = segment.cement_number;
    bond.share = at(values, Places::share);
    bond.rest_length = at(values, Places::rest_length);
    bond.threshold = at(values, Places::threshold);
    bond.stiffness_scale = at(values, Places::stiffness_scale);
    bond.tangential_force = read_force(values, Places::shear);
    if (!segment.cement.resists_turning()) return;
    bond.rolling_moment = read_bending(values, Places::bending);
    if constexpr (dim == 3)
      bond.rolling_moment += sign * reduced_radius * at(values, Places::twist) * normal;
  }

 private:
  template <class Double>
  static Double& at(Double* values, int place) {
    return values[place * batch_size];
  }

  void write_force(const Vector<dim>& force, double* values, int place) const {
    if constexpr (dim == 2) {
      at(values, place) = sign * moment_of<2>(normal, force)[0];
    } else {
      for (int k = 0; k < 3; ++k) at(values, place + k) = sign * force[k];
    }
  }

  [[nodiscard]] Vector<dim> read_force(const double* values, int place) const {
    if constexpr (dim == 2) {
      return velocity_of<2>(Spin<2>(sign * at(values, place)), normal);
    } else {
      return sign * Vector<3>(at(values, place), at(values, place + 1), at(values, place + 2));
    }
  }

  void write_bending(const Spin<dim>& moment, double* values, int place) const {
    Spin<dim> across = sign / reduced_radius * moment;
    if constexpr (dim == 3) across -= across.dot(normal) * normal;
    for (int k = 0; k < across.size(); ++k) at(values, place + k) = across[k];
  }

  [[nodiscard]] Spin<dim> read_bending(const double* values, int place) const {
    Spin<dim> across;
    for (int k = 0; k < across.size(); ++k) across[k] = at(values, place + k);
    return sign * reduced_radius * across;
  }
};

}  // namespace arenite::dem
