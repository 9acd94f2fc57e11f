#include "app/analyses/strength.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "app/runner/analysis.hpp"
#include "app/runner/run/outcome.hpp"
#include "app/shared/body_meshes.hpp"
#include "app/shared/tested_specimen.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

bool is_same_pressure(double a, double b) {
  return std::abs(a - b) <= 0.03 * std::max(a, b);
}

/// The mean stress lies 1 / dimension of the deviator above the lateral one.
int dimension_of_test(const postproc::Table& curve) {
  const std::vector<double>& deviators = find_column(curve, "deviator_stress").values;
  const std::size_t top = std::ranges::max_element(deviators) - deviators.begin();
  const double above = find_column(curve, "mean_stress").values[top] -
                       find_column(curve, "lateral_stress").values[top];
  return above / deviators[top] > 0.4 ? 2 : 3;
}

std::string describe_match(const PressureLevel& level, double tolerance) {
  const auto clause = [&](const std::optional<double>& strain) {
    if (!strain) return fmt::format("matches up to {:.2g} %", 100 * level.gap.shared_strain);
    return fmt::format("stops matching at {:.2g} %, {} the peak", 100 * *strain,
                       *strain < level.peak_strain ? "before" : "after");
  };
  return fmt::format(
      "At {} (peak at {:.2g} % of axial strain), the continuum's stress {}; its volume {}. A match "
      "is within {:.3g} % of the grains' peak deviator or range of volume.",
      level.title(), 100 * level.peak_strain, clause(level.gap.stress_parts_at),
      level.pressure > 0 ? clause(level.gap.volume_parts_at) : "has no measure to match",
      100 * tolerance);
}

class StrengthAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    declare_test_stage(keys, stage_);
    keys.add("where", where_, "Takes only the members with these swept values.");
    keys.add("predict", predicted_, "Confining pressures of the sweep to leave out of the fit.")
        .unit("Pa")
        .at_least(0)
        .by_default("none");
    keys.add("envelope", envelope_,
             "A curved one, as of cemented grains, gives each pressure the friction angle and "
             "cohesion of its tangent.")
        .choices({"straight", "curved"});
    keys.add("solve", solve_, "Solves the specimen in deal.II at each pressure.");
    keys.add("law", law_, "Follows the grains' hardening and softening, or is perfectly plastic.")
        .choices({"hardening", "perfect"});
    keys.add("platens", platens_, "Of the continuum.")
        .choices({"rough", "smooth"})
        .by_default("rough if the grains had rough platens and a membrane");
    keys.add("shape", shape_, "In 3D, as in the stage `cut`.").choices({"cylinder", "box"});
    keys.add("cells", cells_, "Across the width; in 3D across half of it, or the wall.")
        .between(1, 100)
        .by_default("8 in 2D, 3 in 3D");
    keys.add("steps", steps_, "Of the continuum's loading.").between(4, 1e5);
    keys.add("tolerance", tolerance_,
             "The continuum matches while it is within this share of the grains' peak deviator, or "
             "of their range of volume.")
        .positive();
    keys.add_tables(
        "laboratory", laboratory_, "Curves to draw at the nearest pressure. They are not fitted.",
        [](Keys& own, LaboratoryCurve& test) { test.declare(own); },
        [](Keys& own, LaboratoryCurve& test) { test.read(own); });
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    check_test_stage(keys, ensemble.stages, stage_);
    ensemble.check_where(where_);
    for (const double pressure : predicted_) {
      const auto has_it = [&](const Member& member) {
        return std::ranges::any_of(member.values.items, [&](const Value& value) {
          return value.number && is_same_pressure(*value.number, pressure);
        });
      };
      if (std::ranges::none_of(ensemble.members, has_it))
        keys.fail("predict", show_pressure(pressure) + " is not among the swept values");
    }
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    std::vector<MemberGroup> groups =
        group_members(ensemble.select_some(where_), ensemble.swept_keys);
    std::ranges::sort(groups, {},
                      [&](const auto& group) { return mean_result(group, "confining_pressure"); });
    const int dimension = dimension_of_test(groups[0].members[0]->table(stage_ + ".curve"));
    std::vector<PressureLevel> levels;
    std::vector<coupling::TriaxialCurve> fitted;
    for (std::size_t i = 0; i < groups.size(); ++i) {
      const PressureLevel& level = levels.emplace_back(measure_level(groups[i], dimension));
      if (i > 0 && is_same_pressure(level.pressure, levels[i - 1].pressure)) {
        throw std::runtime_error(fmt::format(
            "the members with {} and with {} have the same confining pressure; choose with `where`",
            groups[i - 1].label, groups[i].label));
      }
      if (!level.is_predicted)
        fitted.insert(fitted.end(), level.curves.begin(), level.curves.end());
    }
    if (fitted.empty()) throw std::runtime_error("`predict` leaves no pressure to fit");
    const coupling::StrengthFit fit = coupling::fit_strength(fitted, dimension);
    record_fit(record, fit, levels);
    for (std::size_t i = 0; solve_ && i < levels.size(); ++i) {
      if (dimension == 2) solve_level(specimen_of<2>(groups[i]), fit, levels[i], record);
      if (dimension == 3) solve_level(specimen_of<3>(groups[i]), fit, levels[i], record);
    }
    record_levels(record, fit, levels);
    record_errors(record, fit, levels);
    add_strength_figures(record, levels, fit, is_curved(), laboratory_);
    for (const LaboratoryCurve& test : laboratory_) {
      record.notes.insert(record.notes.end(), test.notes.begin(), test.notes.end());
      for (const std::string& warning : test.warnings)
        record.notes.push_back(std::string(warning_prefix) + warning);
    }
  }

 private:
  [[nodiscard]] bool is_curved() const { return envelope_ == "curved"; }

  [[nodiscard]] coupling::Envelope line_at(const coupling::StrengthFit& fit,
                                           double pressure) const {
    return is_curved() ? fit.curved.tangent(pressure) : fit.peak;
  }

  [[nodiscard]] double mean_result(const MemberGroup& group, const std::string& key) const {
    std::vector<double> values;
    for (const Member* member : group.members)
      values.push_back(member->result(stage_ + "." + key).value);
    return sample_mean(values).mean;
  }

  [[nodiscard]] PressureLevel measure_level(const MemberGroup& group, int dimension) const {
    PressureLevel level{mean_result(group, "confining_pressure")};
    level.is_predicted = std::ranges::any_of(
        predicted_, [&](double pressure) { return is_same_pressure(pressure, level.pressure); });
    const auto seeds = static_cast<double>(group.members.size());
    for (const Member* member : group.members) {
      try {
        const coupling::CurveMeasures measures = coupling::measure_curve(
            level.curves.emplace_back(stage_curve(member->stages, stage_)), dimension);
        level.peak += (measures.peak_stress - measures.confining_pressure) / seeds;
        level.residual += measures.residual_deviator / seeds;
        level.peak_strain += measures.peak_strain / seeds;
      } catch (const std::invalid_argument& error) {
        throw std::runtime_error(fmt::format("member {}: {}", member->name, error.what()));
      }
    }
    level.mean = coupling::mean_curve(level.curves);
    if (level.pressure == 0) std::ranges::fill(level.mean.volumetric_strain, NAN);
    return level;
  }

  template <int dim>
  [[nodiscard]] coupling::ContinuumSpecimen<dim> specimen_of(const MemberGroup& group) const {
    auto specimen = tested_specimen<dim>(group.members, stage_, shape_ == "cylinder");
    if (!platens_.empty()) specimen.rough_platens = platens_ == "rough";
    specimen.cells = cells_.value_or(specimen.cells);
    specimen.steps = steps_;
    return specimen;
  }

  template <int dim>
  void solve_level(coupling::ContinuumSpecimen<dim> specimen, coupling::StrengthFit fit,
                   PressureLevel& level, postproc::Record& record) const {
    fit.peak = line_at(fit, level.pressure);
    specimen.confining_pressure = level.pressure;
    specimen.axial_strain = level.mean.axial_strain.back();
    coupling::SpecimenSolution<dim> solution;
    try {
      specimen.law =
          law_ == "perfect" ? fit.perfect_law(level.pressure) : fit.hardening_law(level.pressure);
      coupling::solve_specimen(specimen, solution);
    } catch (const std::exception& error) {
      const std::vector<double>& strains = solution.curve.axial_strain;
      record.notes.push_back(fmt::format(
          "{}At {} the continuum ends at {:.2g} % of axial strain: {}. Steep softening can cause "
          "that; law = \"perfect\" has none.",
          warning_prefix, show_pressure(level.pressure), strains.empty() ? 0 : 100 * strains.back(),
          error.what()));
    }
    if (solution.curve.axial_strain.size() < 2) return;
    level.continuum = solution.curve;
    level.fields = body_fields(*solution.body);
    if constexpr (dim == 3)
      level.fields =
          section_fields(continuum::cut_mesh(solution.body->mesh(), 1, 0), *level.fields);
    level.gap = coupling::compare_curves(level.mean, solution.curve, tolerance_);
    record.notes.push_back(describe_match(level, tolerance_));
  }

  void record_fit(postproc::Record& record, const coupling::StrengthFit& fit,
                  const std::vector<PressureLevel>& levels) const {
    const auto fitted = std::ranges::count(levels, false, &PressureLevel::is_predicted);
    record.results = {{"fitted_pressures", static_cast<double>(fitted)},
                      {"young_modulus", fit.young_modulus.value},
                      {"reference_pressure", fit.young_modulus.reference},
                      {"modulus_exponent", fit.young_modulus.exponent},
                      {"poisson_ratio", fit.poisson_ratio},
                      {"friction_angle", fit.peak.friction_angle / postproc::degree},
                      {"cohesion", fit.peak.cohesion},
                      {"dilatancy_angle", fit.dilatancy_angle / postproc::degree},
                      {"residual_friction_angle", fit.residual.friction_angle / postproc::degree},
                      {"residual_cohesion", fit.residual.cohesion}};
    if (fitted < (is_curved() ? 3 : 2)) {
      record.notes.push_back(fmt::format("{}Too few pressures are fitted to give {}.",
                                         warning_prefix,
                                         fitted < 2 ? "a cohesion" : "the envelope a curvature"));
    }
    const auto ends_hardening = [](const PressureLevel& level) {
      return level.peak_strain > 0.8 * level.mean.axial_strain.back();
    };
    if (std::ranges::any_of(levels, ends_hardening)) {
      record.notes.emplace_back(
          "Some tests end near their largest stress, so they may have reached neither their peak "
          "nor their residual strength.");
    }
    if (!is_curved()) return;
    const auto tangent_angle = [&](const PressureLevel& level) {
      return fit.curved.tangent(level.pressure).friction_angle / postproc::degree;
    };
    record.add({{"envelope_exponent", fit.curved.exponent},
                {"unconfined_strength", fit.curved.deviator(0)},
                {"friction_angle_first", tangent_angle(levels.front())},
                {"friction_angle_last", tangent_angle(levels.back())}});
  }

  void record_levels(postproc::Record& record, const coupling::StrengthFit& fit,
                     const std::vector<PressureLevel>& levels) const {
    for (const PressureLevel& level : levels) {
      const coupling::Envelope line = line_at(fit, level.pressure);
      postproc::TableRow row(record, "pressures");
      row.add("confining_pressure", "Pa", level.pressure)
          .add("fitted", "", level.is_predicted ? 0 : 1)
          .add("peak_deviator", "Pa", level.peak)
          .add("peak_strain", "", level.peak_strain)
          .add("residual_deviator", "Pa", level.residual)
          .add("envelope_deviator", "Pa", line.deviator(level.pressure))
          .add("young_modulus", "Pa", fit.young_modulus.at(level.pressure))
          .add("friction_angle", "deg", line.friction_angle / postproc::degree)
          .add("cohesion", "Pa", line.cohesion);
      if (!solve_) continue;
      row.add("continuum_deviator", "Pa",
              level.continuum ? coupling::peak_deviator(*level.continuum) : NAN)
          .add("stress_matches_until", "",
               level.gap.stress_parts_at.value_or(level.gap.shared_strain))
          .add("volume_matches_until", "",
               level.gap.volume_parts_at.value_or(level.pressure > 0 ? level.gap.shared_strain
                                                                     : NAN));
    }
  }

  /// Each is the worst over the pressures that it applies to.
  void record_errors(postproc::Record& record, const coupling::StrengthFit& fit,
                     const std::vector<PressureLevel>& levels) const {
    const auto worst = [&](const char* key, double error) {
      const auto known = std::ranges::find(record.results, key, &postproc::Result::key);
      if (known == record.results.end()) {
        record.add(key, std::abs(error));
      } else {
        known->value = std::max(known->value, std::abs(error));
      }
    };
    for (const PressureLevel& level : levels) {
      const double miss = line_at(fit, level.pressure).deviator(level.pressure) / level.peak - 1;
      worst(level.is_predicted ? "envelope_prediction_error" : "envelope_error", miss);
      if (!solve_) continue;
      // A solution that never started misses all.
      const double peak = level.continuum ? coupling::peak_deviator(*level.continuum) : 0;
      if (level.is_predicted) worst("peak_error", peak / level.peak - 1);
      worst("stress_error", level.continuum ? level.gap.stress_error : 1);
    }
  }

  std::string stage_;
  Value where_;
  std::vector<double> predicted_;
  std::string envelope_ = "straight";
  bool solve_ = true;
  std::string law_ = "hardening";
  std::string platens_;
  std::string shape_ = "cylinder";
  std::optional<int> cells_;
  int steps_ = 100;
  double tolerance_ = 0.1;
  std::vector<LaboratoryCurve> laboratory_;
};

const RegisterAnalysis<StrengthAnalysis> strength_analysis(
    "strength",
    "Fits Mohr-Coulomb to drained `triaxial` tests at several confining pressures, solves the same "
    "specimen in deal.II, and overlays the two. See [Strength](strength.md).",
    {{"fitted_pressures", "", "Confining pressures in the fit"},
     {"young_modulus", "Pa", "At the reference pressure"},
     {"reference_pressure", "Pa", "Their geometric mean"},
     {"modulus_exponent", "", "Of that modulus against pressure"},
     {"poisson_ratio", "", "Mean of the tests"},
     {"friction_angle", "deg", "Of the straight envelope of the peaks"},
     {"cohesion", "Pa", "Of that envelope"},
     {"dilatancy_angle", "deg", "Mean, at the peak"},
     {"residual_friction_angle", "deg",
      "Of the straight envelope over the last fifth of each test"},
     {"residual_cohesion", "Pa", "Of that envelope"},
     {"envelope_exponent", "", "Of the curved envelope; 1 is straight"},
     {"unconfined_strength", "Pa", "Its deviator without confinement"},
     {"friction_angle_first", "deg", "Of its tangent at the lowest pressure"},
     {"friction_angle_last", "deg", "And at the highest"},
     {"envelope_prediction_error", "",
      "Worst relative miss of the envelope at a peak deviator left out of the fit"},
     {"envelope_error", "", "Worst relative miss of the envelope at a fitted one"},
     {"peak_error", "",
      "Worst relative miss of the deal.II peak deviator at a pressure left out of the fit"},
     {"stress_error", "",
      "Worst root mean square gap of the deal.II deviator, over the grains' peak"}});

}  // namespace
}  // namespace arenite::app
