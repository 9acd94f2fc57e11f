#pragma once

#include "dem/specimen/specimen.hpp"
#include "dem/step/block.hpp"

namespace arenite::dem {

/// Moves a pair's history and bond between the specimen's form and a block's, in which `values`
/// is the pair's first value and the others follow a batch apart.
template <int dim>
struct PairFrame {
  Vector<dim> normal;         ///< from the block's second body to its first
  double reduced_radius = 0;  ///< m; 0 where the block keeps no moments
  double sign = 1;            ///< -1 if the specimen has the two in the opposite order

  void write(const ContactHistory<dim>& history, bool wet, double* values) const {
    using Places = HistoryLayout<dim>;
    if (history.contact_radius <= 0) {
      if (wet) at(values, Places::inverse_contact_radius) = Places::stretched_mark;
      return;
    }
    at(values, Places::inverse_contact_radius) = 1 / history.contact_radius;
    write_force(history.tangential_force, values, Places::sliding);
    if (reduced_radius > 0) write_bending(history.rolling_moment, values, Places::rolling);
  }

  /// For a pair that touches or has a bridge.
  void read(const double* values, ContactHistory<dim>& history) const {
    using Places = HistoryLayout<dim>;
    if (at(values, Places::inverse_contact_radius) == Places::stretched_mark) return;
    history.contact_radius = 1 / at(values, Places::inverse_contact_radius);
    history.tangential_force = read_force(values, Places::sliding);
    if (reduced_radius > 0) history.rolling_moment = read_bending(values, Places::rolling);
  }

  void write(const Bond<dim>& bond, double* values) const {
    using Places = BondLayout<dim>;
    at(values, Places::share) = bond.share;
    at(values, Places::rest_length) = bond.rest_length;
    at(values, Places::threshold) = bond.threshold;
    at(values, Places::stiffness_scale) = bond.stiffness_scale;
    write_force(bond.tangential_force, values, Places::shear);
    if (reduced_radius == 0) return;
    write_bending(bond.rolling_moment, values, Places::bending);
    if constexpr (dim == 3)
      at(values, Places::twist) = sign * bond.rolling_moment.dot(normal) / reduced_radius;
  }

  void read(const double* values, Bond<dim>& bond) const {
    using Places = BondLayout<dim>;
    bond.share = at(values, Places::share);
    bond.rest_length = at(values, Places::rest_length);
    bond.threshold = at(values, Places::threshold);
    bond.stiffness_scale = at(values, Places::stiffness_scale);
    bond.tangential_force = read_force(values, Places::shear);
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
    write_force(velocity_of<dim>(moment, normal) / reduced_radius, values, place);
  }

  [[nodiscard]] Spin<dim> read_bending(const double* values, int place) const {
    return reduced_radius * moment_of<dim>(normal, read_force(values, place));
  }
};

}  // namespace arenite::dem
