#pragma once

#include "dem/experiments/loading/triaxial.hpp"
#include "postproc/deformation/deformation_maps.hpp"
#include "postproc/deformation/local_strain.hpp"
#include "postproc/deformation/triaxial_review.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList triaxial_results{
    {"peak_stress_ratio", "", "Largest ratio of the principal stresses"},
    {"peak_strain", "", "Axial strain at that peak"},
    {"void_ratio", "", "At the end"},
    {"void_ratio_start", "", "At the start"},
    {"peak_stress", "Pa", "Axial stress at the peak"},
    {"peak_force", "N", "On the ends, at the peak"},
    {"peak_displacement", "m", "Shortening at the peak"},
    {"peak_lateral_stress", "Pa", "Lateral stress at the peak"},
    {"friction_angle_peak", "deg", "Of the peak, without cohesion"},
    {"residual_stress_ratio", "", "Mean over the last fifth of the last branch"},
    {"friction_angle_residual", "deg", "Of that ratio"},
    {"axial_strain", "", "At the end"},
    {"volumetric_strain", "", "At the end; dilation is negative"},
    {"largest_contraction", "", "Largest volumetric strain"},
    {"coordination_start", "", "Contacts of an inner grain, at the start"},
    {"coordination_end", "", "The same at the end"},
    {"confinement_error", "",
     "Worst miss of the core's lateral stress up to the peak, over the set pressure"},
    {"escaped_grains", "", "Times that a grain was found wholly outside the membrane"},
    {"energy_error", "", "Worst gap in the energy budget, over its scale"},
    pore_pressure_results,
    band_results};

/// Measures a specimen along a triaxial test, into the record's tables "curve",
/// "force_distribution" and "contact_rose". It changes nothing in the test.
template <int dim>
class TriaxialObserver {
 public:
  /// A row is due after `spacing` of axial strain, and sooner where the stress changes fast.
  TriaxialObserver(Record& record, const dem::Specimen<dim>& specimen,
                   const dem::EnergyBudget& budget, const dem::TriaxialCourse& test, double spacing)
      : record_(record), specimen_(specimen), budget_(budget), test_(test), spacing_(spacing) {}

  dem::Observer observer(const dem::Simulation<dim>& simulation);
  void keep(dem::Kept& kept);

  /// Makes the tables, with the first row, unless the test is resumed.
  void start();
  [[nodiscard]] bool row_is_due(const dem::Reading& now) const;
  /// The specimen must be up to date.
  void add_row(const dem::Reading& now);
  /// Adds the results and figures.
  void finish();
  /// The part of finish() that needs only the rows so far, for a test that has failed.
  void draw_curve();
  /// The specimen's time at the peak, in s.
  [[nodiscard]] double peak_time() const { return peak_.time; }
  /// Whether a row now would be a new peak of a bonded specimen, which is that of its deviator.
  [[nodiscard]] bool passes_peak(const dem::Reading& now) const {
    return std::abs(now.axial_stress - now.lateral_stress) > peak_deviator_;
  }

 private:
  void measure_distributions(const dem::Network<dim>& network, int column);
  void add_results();

  Record& record_;
  const dem::Specimen<dim>& specimen_;
  const dem::EnergyBudget& budget_;
  const dem::TriaxialCourse& test_;
  double spacing_;
  double solid_volume_ = 0;  ///< m³
  double row_travel_ = 0;
  double row_stress_ = 0;  ///< Pa, axial
  double peak_row_ = 0;
  double peak_travel_ = 0;
  double peak_deviator_ = 0;      ///< Pa, of its size
  double confinement_error_ = 0;  ///< the worst so far
  double peak_confinement_error_ = 0;
  Configuration<dim> start_;
  Configuration<dim> peak_;
};

/// The figures of the three tables.
void add_triaxial_figures(Record& record);

}  // namespace arenite::postproc
