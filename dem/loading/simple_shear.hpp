#pragma once

#include <functional>
#include <vector>

#include "dem/step/mover.hpp"

namespace arenite::dem {

struct SimpleShearSettings {
  double normal_stress = 0;  ///< Pa
  double shear_rate = 0;     ///< 1/s: the walls' relative speed over their distance
  double shear_strain = 0;   ///< at which the test ends
  /// Between grains and walls. With these values a layer of grains sticks to each, and makes it
  /// as rough as the packing itself.
  double wall_friction = 1;
  double wall_rolling_friction = 1;
};

/// Gives a specimen that is periodic along the horizontal axes a floor and a lid, in place of any
/// other walls. Throws std::invalid_argument for any other.
template <int dim>
void add_shear_walls(const SimpleShearSettings& settings, Specimen<dim>& specimen);

/// Presses a specimen between its shear walls, and then moves them apart along x (Estrada 2008,
/// section 4.2.3). The walls follow the cell's height, which holds the normal stress.
template <int dim>
class SimpleShearTest {
 public:
  /// Gets each stride's sample, and the strain that it added.
  using Observer = std::function<void(const Sample<dim>&, double)>;

  explicit SimpleShearTest(const SimpleShearSettings& settings) : settings_(settings) {}

  /// Runs one leg, and returns whether the test is over. Then the walls stand still.
  bool advance(Specimen<dim>& specimen, Mover<dim>& mover, const Observer& observe);

  [[nodiscard]] double strain() const { return strain_; }
  [[nodiscard]] std::vector<double> to_numbers() const {
    return {strain_, is_pressed_ ? 1.0 : 0.0};
  }
  void restore(const std::vector<double>& numbers) {
    strain_ = numbers.at(0);
    is_pressed_ = numbers.at(1) != 0;
  }

 private:
  SimpleShearSettings settings_;
  double strain_ = 0;
  bool is_pressed_ = false;
};

}  // namespace arenite::dem
