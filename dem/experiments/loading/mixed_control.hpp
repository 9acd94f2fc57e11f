#pragma once

#include <vector>

#include "dem/experiments/loading/path_conditions.hpp"
#include "dem/experiments/loading/triaxial_cell.hpp"

namespace arenite::dem {

/// Turns a full set of conditions into strain rates. It takes the grains to be equally stiff in all
/// directions, and feedback makes up for the rest.
template <int dim>
struct PathSteering {
  using Square = Eigen::Matrix<double, dim * dim, dim * dim>;
  using Rows = Eigen::Matrix<double, dim * dim, 1>;

  /// `driver` is the one that a speed advances, or -1. The others' values are their targets'
  /// `rises` for a unit of it.
  PathSteering(const std::vector<PathCondition<dim>>& conditions, int driver, const Rows& rises);

  /// The strain that changes each condition by its entry, were the modulus 1.
  [[nodiscard]] Tensor<dim> strain_for(const Rows& changes) const {
    return (inverse * changes).reshaped(dim, dim);
  }
  /// Whether each stress is held by its own entry of the strain, which rigid grains need.
  [[nodiscard]] bool is_entry_by_entry() const {
    return coupling.isDiagonal(1e-9) || coupling.isZero(1e-9);
  }

  Square inverse;
  Square coupling;                   ///< as in CellControl
  Rows holds_stress = Rows::Zero();  ///< 1 for each condition on stresses, but for the driver
  Tensor<dim> direction;             ///< of the strain that the driver calls for, at most 1 in size
  double driver_gain = 0;            ///< the driver's change for a unit of that, were the modulus 1
};

/// The stress and the strain of a specimen, and what drives them: its periodic cell, or else a
/// triaxial cell.
template <int dim>
class MixedControl {
 public:
  using Rows = typename PathSteering<dim>::Rows;

  explicit MixedControl(Simulation<dim>& simulation);

  /// To follow a control that calls steer() as it acts.
  std::vector<Control> controls();
  void keep(Kept& kept);
  /// Measures a specimen that is up to date, between two legs.
  void read();

  /// For the next stride, with each condition's `errors`, the driver's `speed` and the most that
  /// any correction may add to it, in 1/s.
  void steer(const std::vector<PathCondition<dim>>& conditions, const PathSteering<dim>& steering,
             const Rows& errors, double speed, double largest_rate);
  /// When the loading turns or stops.
  void forget_lag() { trim_.setZero(); }

  Tensor<dim> stress = Tensor<dim>::Zero();  ///< Pa
  Tensor<dim> strain = Tensor<dim>::Zero();  ///< since the start
  double volume = 0;                         ///< m³
  double modulus = 0;                        ///< Pa, an upper bound
  ApparatusState apparatus;

  /// s that a change of the platens' speed takes to be felt.
  [[nodiscard]] double sound_time() const { return is_periodic_ ? 0 : cell_.sound_time(); }

 private:
  [[nodiscard]] Vector<dim> sizes() const;
  [[nodiscard]] double delay() const;
  void measure(const Tensor<dim>& measured);
  void steer_platens(const std::vector<PathCondition<dim>>& conditions, const Tensor<dim>& driven,
                     const Tensor<dim>& correction, bool by_stress);

  Simulation<dim>& simulation_;
  Specimen<dim>& specimen_;
  bool is_periodic_;
  TriaxialCell<dim> cell_;
  CellControl<dim> periodic_;
  Vector<dim> first_sizes_;
  Rows trim_ = Rows::Zero();  ///< Pa, added to the errors, as a steady flow lags behind them
  Vector<2> side_stresses_ = Vector<2>::Zero();  ///< Pa, that the sides press with
};

}  // namespace arenite::dem
