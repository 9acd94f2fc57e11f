#pragma once

#include <span>
#include <string>
#include <vector>

#include "dem/experiments/loading/triaxial.hpp"
#include "postproc/damage/catalogue.hpp"
#include "postproc/damage/clusters.hpp"
#include "postproc/deformation/local_strain.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::postproc {

inline const ResultList damage_results{
    {"clustering_{before,after}_peak", "", "Close pairs of breaks, over those of chance"},
    {"largest_cluster_at_peak", "", "Broken bonds that are joined by shared grains"},
    {"largest_cluster", "", "The same at the end"},
    {"largest_fragment", "", "Grains of the largest piece that whole bonds hold together"},
    {"bonds", "", "Whole at the start, and not between two fixed grains"},
    {"broken_at_peak", "", "Share of them broken at the peak"},
    {"damage", "", "Share of them broken at the end"},
    {"first_break_strain", "", "Axial strain at the first break"},
    break_results};

/// Follows the breaking of bonds along a triaxial test, into the record's tables "events",
/// "emission", "clustering", "cluster_sizes", "bond_energies" and "first_loads". It changes nothing
/// in the test.
template <int dim>
class DamageObserver {
 public:
  /// `store` brings the specimen up to date.
  DamageObserver(Record& record, const dem::Specimen<dim>& specimen, std::function<void()> store,
                 const dem::TriaxialCourse& test)
      : record_(record), specimen_(specimen), store_(std::move(store)), test_(test) {}

  dem::Observer observer() {
    return {.observe = [this] { follow(test_.now); },
            .keep = [this](dem::Kept& kept) { keep(kept); }};
  }
  void keep(dem::Kept& kept);

  /// Unless the test is resumed.
  void start();
  /// Call it after each stride. Returns whether bonds broke in that one.
  bool follow(const dem::Reading& now);
  /// Adds the results and figures. `peak_time` is the specimen's time at the peak stress.
  void finish(double peak_time);

 private:
  /// The end of a stride.
  using Instant = dem::Vector<3>;
  enum InstantPart { time_part, strain_part, travel_part };

  [[nodiscard]] std::span<const dem::BondBreak<dim>> breaks() const;
  [[nodiscard]] Instant instant_at(double time) const;
  [[nodiscard]] dem::Vector<dim> first_place(const GrainPair& pair) const;
  void measure_loads(const std::string& column);
  void add_emission(const std::vector<double>& travels);
  void add_clustering(const std::vector<double>& travels, std::size_t before_peak);
  void add_clusters(std::size_t before_peak);

  Record& record_;
  const dem::Specimen<dim>& specimen_;
  std::function<void()> store_;
  const dem::TriaxialCourse& test_;
  double bonds_ = 0;           ///< breakable, at the start
  double earlier_breaks_ = 0;  ///< of earlier stages
  double broken_ = 0;
  double load_range_ = 0;  ///< of the histograms, in the thresholds' unit
  Instant last_ = Instant::Zero();
  std::vector<Instant> instants_;  ///< both ends of each stride with a break
  Configuration<dim> start_;
};

/// The figures of those tables, and of the table "curve".
void add_damage_figures(Record& record, int dimension, std::size_t breaks_before_peak);

}  // namespace arenite::postproc
