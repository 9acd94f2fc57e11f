#pragma once

#include <string>
#include <vector>

#include "dem/experiments/loading/simple_shear.hpp"
#include "postproc/structure/sharing.hpp"

namespace arenite::postproc {

inline const ResultList simple_shear_results{
    ResultList{{"friction_critical", "", "Shear stress over mean stress, in the steady state"},
               {"friction_wall", "", "Shear force over normal force on the walls"},
               {"shear_stress", "Pa", "On the walls"},
               {"normal_stress", "Pa", "On the walls"},
               {"solid_fraction", "", "Between the walls"},
               {"coordination", "", "Contacts between grains, for each grain"},
               sharing_results}
        .and_each("_error", "Its standard error"),
    {"sliding_dominance", "",
     "1 where sliding contacts carry all that those two kinds do, −1 where rolling ones do"},
    {"friction_peak", "", "Of the strongest row"},
    {"inertial_number", "", "At the measured normal stress"},
    {"profile_deviation", "",
     "Root mean square gap from uniform shear, over the walls' relative speed"},
    force_level_results};

struct ShearLogSettings {
  double spacing = 0;      ///< strain between rows
  double steady_from = 0;  ///< strain at which the averages begin
  int layers = 20;         ///< of the velocity profile
};

/// Measures a simple shear into the record's table "curve", and in the end averages its steady
/// part. Stresses are means over all strides of a row; the rest is of the state at its end.
template <int dim>
class ShearObserver {
 public:
  ShearObserver(Record& record, const dem::Specimen<dim>& specimen,
                const dem::SimpleShearSettings& test, const ShearLogSettings& settings);

  /// `strain` is the one that the test follows.
  dem::Observer observer(const dem::Simulation<dim>& simulation, const double& strain) {
    const auto observe = [this, &simulation] {
      add_stride(simulation.sample(), test_.shear_rate * simulation.stride_time());
    };
    return {.begin_leg = [this] { begin_leg(); },
            .observe = observe,
            .end_leg = [this, &strain] { end_leg(strain); },
            .keep = [this](dem::Kept& kept) { keep(kept); }};
  }
  void keep(dem::Kept& kept) {
    kept.add("row_sums", sums_)
        .add("layer_sums", layer_sums_)
        .add("force_levels", levels_.numbers());
  }

  void begin_leg();
  void add_stride(const dem::Sample<dim>& sample, double strain);
  /// `strain` is the test's, and the specimen is up to date.
  void end_leg(double strain);
  /// Adds the results and figures. Returns warnings.
  std::vector<std::string> finish();
  /// A warning if the walls have not borne the normal stress so far.
  [[nodiscard]] std::vector<std::string> lapses() const;

 private:
  /// Over the strides of a row, each times its strain.
  enum Sum { strain_sum, shear_sum, mean_sum, wall_shear_sum, wall_normal_sum, sum_count };

  void add_row(double strain);
  void follow_layers(double strain);
  void add_profile();
  void add_figures();

  Record& record_;
  const dem::Specimen<dim>& specimen_;
  dem::SimpleShearSettings test_;
  ShearLogSettings settings_;
  StressAxes<dim> axes_;
  double area_;  ///< m², of a wall
  std::vector<double> sums_;
  std::vector<double> layer_sums_;  ///< by stretch and layer: the moves along x, and their weight
  ForceLevels levels_;
  std::vector<Result> sharing_;  ///< of the last row, for its names
  std::vector<dem::Vector<dim>> leg_positions_;
  double leg_strain_ = 0;
};

}  // namespace arenite::postproc
