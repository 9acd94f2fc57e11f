#pragma once

// Which contacts carry a specimen's strength (Estrada 2008, sections 4.3.2 to 4.3.4). Strength is
// the shear stress along given axes over the mean stress along them.

#include <vector>

#include "postproc/results/record.hpp"
#include "postproc/structure/fabric.hpp"

namespace arenite::postproc {

/// Sums over the contacts of any number of states, by their load over its mean in that state.
class ForceLevels {
 public:
  enum Field { normal, tangential, moment, anisotropy, strength, field_count };

  ForceLevels() : sums_(std::size_t{bins + 1} * field_count + 1, 0.0) {}

  void add(Field field, double level, double value = 1);
  void end_state() { ++sums_.back(); }
  /// The table and the figure "force_levels", and the results that come from them.
  void add_to(Record& record) const;

  [[nodiscard]] std::vector<double>& numbers() { return sums_; }

 private:
  static constexpr int bins = 50;
  static constexpr double width = 0.2;
  static constexpr double fewest = 30;  ///< contacts for a bin to count

  [[nodiscard]] double at(Field field, int bin) const { return sums_[field * (bins + 1) + bin]; }
  [[nodiscard]] double density(Field field, int bin) const;
  [[nodiscard]] double support_level() const;
  [[nodiscard]] double strong_exponent(Field field) const;

  std::vector<double> sums_;  ///< each field's bins and the rest; last, the number of states
};

/// Always the same results in the same order, with NaN for what this state does not have. It also
/// adds the state to `levels`.
template <int dim>
std::vector<Result> measure_sharing(const dem::Specimen<dim>& specimen,
                                    const dem::Network<dim>& network, const StressAxes<dim>& axes,
                                    ForceLevels& levels);

}  // namespace arenite::postproc
