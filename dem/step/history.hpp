#pragma once

// Moves a contact's history between the specimen's form and the step's.

#include "dem/specimen/specimen.hpp"
#include "dem/step/block.hpp"

namespace arenite::dem {

/// One pair's history inside a block: its first value, the others following a batch apart.
template <int dim, class Double>
class HistorySlot {
 public:
  /// `normal` points from the pair's second body to its first, and `flipped` says that these are
  /// in the opposite order to the specimen's.
  HistorySlot(Double* values, bool rolling, const Vector<dim>& normal, double reduced_radius,
              bool flipped)
      : values_(values),
        rolling_(rolling),
        normal_(normal),
        reduced_radius_(reduced_radius),
        sign_(flipped ? -1 : 1) {}

  void write(const ContactHistory<dim>& history) const {
    if (history.contact_radius <= 0) return;
    value(Places::inverse_contact_radius) = 1 / history.contact_radius;
    write_tangent(Places::sliding, sign_ * history.tangential_force);
    if (rolling_) {
      write_tangent(Places::rolling,
                    velocity_of<dim>(history.rolling_moment, normal_) * sign_ / reduced_radius_);
    }
  }

  /// For a pair that touches.
  [[nodiscard]] ContactHistory<dim> read(GrainIndex first, GrainIndex second) const {
    ContactHistory<dim> history{first, second};
    history.contact_radius = 1 / value(Places::inverse_contact_radius);
    history.tangential_force = sign_ * read_tangent(Places::sliding);
    if (rolling_) {
      history.rolling_moment =
          sign_ * reduced_radius_ * moment_of<dim>(normal_, read_tangent(Places::rolling));
    }
    return history;
  }

 private:
  using Places = HistoryLayout<dim>;

  [[nodiscard]] Double& value(int place) const { return values_[place * batch_size]; }

  void write_tangent(int place, const Vector<dim>& vector) const {
    if constexpr (dim == 2) {
      value(place) = moment_of<2>(normal_, vector)[0];
    } else {
      for (int k = 0; k < 3; ++k) value(place + k) = vector[k];
    }
  }

  [[nodiscard]] Vector<dim> read_tangent(int place) const {
    if constexpr (dim == 2) {
      return velocity_of<2>(Spin<2>(value(place)), normal_);
    } else {
      return {value(place), value(place + 1), value(place + 2)};
    }
  }

  Double* values_;
  bool rolling_;
  Vector<dim> normal_;
  double reduced_radius_;
  double sign_;
};

}  // namespace arenite::dem
