#pragma once

// Which contacts carry a specimen's strength (Estrada 2008, sections 4.3.2 to 4.3.4). Strength is
// the shear stress along given axes over the mean stress along them.

#include <vector>

#include "postproc/results/result_list.hpp"
#include "postproc/structure/fabric.hpp"

namespace arenite::postproc {

inline const ResultList force_level_results{
    {"support_level", "",
     "Force over the mean, under which contacts lie across the load and prop the chains"},
    {"strong_force_exponent", "", "Slope of −ln P(f) above the mean normal force"},
    {"strong_tangential_exponent", "", "The same of tangential forces"},
    {"strong_moment_exponent", "", "The same of rolling moments"}};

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

inline const ResultList sharing_results{
    {"strength_locked", "", "Strength carried by contacts that neither slide nor roll"},
    {"strength_sliding", "", "By those that only slide"},
    {"strength_rolling", "", "By those that only roll"},
    {"strength_sliding_rolling", "", "By those that do both"},
    {"signed_anisotropy", "", "Of the contact normals, along the major stress"},
    {"skeleton_fraction", "", "Solid fraction of the grains that bear load"},
    {"{,tangential_,moment_}tail_decay", "", "β of P(f) ∝ exp(−β f) above the mean load"},
    {"{,tangential_,moment_}weak_exponent", "", "α of P(f) ∝ f^α below the mean load"}};

/// Always the same results in the same order, with NaN for what this state does not have. It also
/// adds the state to `levels`.
template <int dim>
std::vector<Result> measure_sharing(const dem::Specimen<dim>& specimen,
                                    const dem::Network<dim>& network, const StressAxes<dim>& axes,
                                    ForceLevels& levels);

}  // namespace arenite::postproc
