#pragma once

#include "app/runner/stage.hpp"
#include "io/formats/size_tables.hpp"

namespace arenite::app {

inline const ResultList grading_results{
    {"d{10,30,50,60,90}", "m", "Diameter below which that many per cent of the mass lie"},
    {"uniformity", "", "D60 over D10"},
    {"grading_misfit", "", "Largest gap between the grains' sieve curve and the one asked for"}};

/// The keys that give grains their sizes, for any stage that makes grains.
class SizeKeys {
 public:
  void declare(Keys& keys);
  void check(const Keys& keys, const Plan& plan);

  /// Once checked.
  [[nodiscard]] const dem::SizeDistribution& distribution() const { return sizes_; }

  /// Unless sizes are spread by number, records the sieve curve of that many grains, and warns if
  /// it strays from the one asked for. Call it on a fresh start only.
  template <int dim>
  void record(Context<dim>& context, std::size_t grains) const {
    for (const std::string& warning : add_grading(context.record(), grains)) context.warn(warning);
  }

  /// In place of record(): only what was assumed or doubted of a table of sizes.
  template <int dim>
  void say_assumptions(Context<dim>& context) const {
    std::ranges::copy(measured_.notes, std::back_inserter(context.record().notes));
    for (const std::string& warning : measured_.warnings) context.warn(warning);
  }

 private:
  void declare_table_keys(Keys& keys);
  void read_sizes(const Keys& keys);
  /// Returns the warnings.
  std::vector<std::string> add_grading(postproc::Record& record, std::size_t grains) const;

  dem::SizeDistribution sizes_;
  std::filesystem::path sieve_curve_;
  std::filesystem::path diameter_list_;
  std::vector<double> diameters_;
  double scale_ = 1;
  io::SizeTableSettings table_;
  io::MeasuredSizes measured_;
};

}  // namespace arenite::app
