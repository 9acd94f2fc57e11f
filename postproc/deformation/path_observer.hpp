#pragma once

#include <optional>

#include "dem/experiments/loading/stress_path.hpp"
#include "postproc/deformation/triaxial_review.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {

inline const ResultList stress_path_results{
    {"stress_IJ", "Pa", "At the end"},
    {"strain_IJ", "", "True strain at the end; a shear is the whole γ"},
    {"{mean,deviator}_stress", "Pa", "Effective p′ and q, at the end"},
    {"{axial,volumetric}_strain", "", "True strain at the end; dilation is negative"},
    {"void_ratio", "", "At the end"},
    {"void_ratio_start", "", "At the start"},
    {"peak_stress_ratio", "", "Largest ratio of the principal stresses"},
    {"friction_angle_peak", "deg", "Of that ratio, without cohesion"},
    {"peak_strain", "", "The driven strain there"},
    {"peak_{major,intermediate,minor}_stress", "Pa", "The principal stresses there"},
    {"peak_b", "", "(σ₂ − σ₃)/(σ₁ − σ₃) there"},
    {"peak_deviator_stress", "Pa", "The largest q in size"},
    {"control_error", "", "Worst miss of any condition on stresses, over the mean stress"},
    {"mean_stress_error", "", "Worst miss of the mean stress, where that is set, over it"},
    {"b_error", "", "Worst miss of b, where that is set and q is over a tenth of p′"},
    {"cycles", "", "That the last segment went through"},
    {"k0", "", "Lateral over axial stress without lateral strain, at the largest axial stress"},
    {"k0_unloaded", "", "The same at the end of an unloading"},
    {"overconsolidation_ratio", "", "The largest axial stress over the one there"},
    {"k0_jaky", "", "1 − sin φ"},
    {"k0_unloaded_mayne_kulhawy", "", "That times the overconsolidation ratio to the power sin φ"},
    {"least_second_order_work", "", "Of the probes: Δσ : Δε over the product of their sizes"},
    pore_pressure_results};

/// Measures a specimen along a stress path, into the record's tables "curve" and "segments".
template <int dim>
class PathObserver {
 public:
  /// A row is due after `spacing` of strain, and sooner where the stress changes.
  PathObserver(Record& record, const dem::Simulation<dim>& simulation,
               const dem::StressPathSettings<dim>& settings, const dem::StressPath<dim>& path,
               double spacing);

  dem::Observer observer();
  void keep(dem::Kept& kept);
  void end_segment();
  /// A warning if the conditions on stresses have not been held so far.
  [[nodiscard]] std::vector<std::string> lapses() const;
  /// Adds the results and figures of the rows so far. The angle in rad is for Jaky's formula.
  void finish(std::optional<double> friction_angle);

 private:
  void add_row();
  void add_errors(TableRow& row) const;
  void add_peak();
  void add_liquefaction();
  void add_k0(std::optional<double> friction_angle);
  void add_probes();
  [[nodiscard]] const std::vector<double>& column(const std::string& name) const;

  Record& record_;
  const dem::Simulation<dim>& simulation_;
  const dem::StressPathSettings<dim>& settings_;
  const dem::StressPath<dim>& path_;
  double spacing_;
  bool is_axisymmetric_ = true;
  /// The columns that show the path best.
  std::string strain_ = "axial_strain";
  std::string stress_ = "deviator_stress";
  int row_segment_ = -1;
  double row_travel_ = 0;
  double row_time_ = 0;
  dem::Tensor<dim> row_stress_ = dem::Tensor<dim>::Zero();
};

}  // namespace arenite::postproc
