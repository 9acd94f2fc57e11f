#include "coupling/damage/size_law.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "app/runner/analysis.hpp"
#include "app/shared/triaxial_curves.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// The members at one point of the sweep.
struct SpecimenSize {
  std::vector<const Member*> members;
  double bonds = 0;
  SampleMean first_break;
};

class SizeLawAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    declare_test_stage(keys, test_);
    keys.add("where", where_, "Only the members with these swept values.")
        .by_default("all members");
    keys.add("loads", loads_,
             "How the load varies among bonds. The Gaussian has the measured spread.")
        .choices({"measured", "exponential", "gaussian"});
    keys.add("load_exponent", exponent_, "The mean load grows as this power of the strain.")
        .between(0.1, 10)
        .by_default("2 for cement, 1 for glue");
    keys.add("confidence", confidence_, "Of both bands.").between(0.5, 0.999);
    keys.add("extend_to", extend_to_, "Numbers of bonds for which the law is reported.")
        .between(1, 1e30);
    keys.add("damage", damages_, "Shares of broken bonds whose strains are drawn.")
        .above(0)
        .below(1);
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    ensemble.check_where(where_);
    check_test_stage(keys, ensemble.stages, test_);
    for (const StageName& stage : ensemble.stages) {
      if (stage.name == test_) break;
      if (stage.kind == "cement") cement_ = stage.name;
    }
    if (cement_.empty()) keys.fail("", "needs a stage of kind \"cement\" before the test");
    if (extend_to_.empty()) keys.fail("extend_to", "must hold a number");
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    const std::vector<SpecimenSize> sizes = sizes_of(ensemble);
    const coupling::SizeLaw law = fit(sizes, loads_);
    record.results = {
        {"strain_scale", law.scale * std::pow(law.thresholds.high, 1 / law.exponent)},
        {"strain_scale_error", law.scale_error},
        {"first_break_ratio", sizes.back().first_break.mean / sizes.front().first_break.mean}};
    if (sizes.size() > 1) record_prediction(record, sizes);
    for (const double bonds : extend_to_) {
      std::string name = fmt::format("{:g}", bonds);
      if (const auto sign = name.find('+'); sign != std::string::npos) {
        name.erase(sign, name[sign + 1] == '0' ? 2 : 1);
      }
      std::ranges::replace(name, '.', '_');
      record.add("first_break_strain_" + name, law.mean_first_break(bonds));
    }
    tabulate(record, sizes, law);
    record.figures.push_back(
        {"size_law",
         "The size effect",
         fmt::format("Points are means over the seeds, with standard errors. The law has {} loads "
                     "and one fitted strain scale. The blue band is the {:g} % confidence interval "
                     "of its mean, and the grey one holds that share of single specimens. Dotted "
                     "lines are the medians of criterion II, with no further fit.",
                     loads_, 100 * confidence_),
         {law_panel("Criterion I", "law"), law_panel("Extended", "extension"),
          damage_panel(record, sizes, law)}});
  }

 private:
  [[nodiscard]] coupling::FirstBreak first_break_of(const Member& member) const {
    if (member.result(test_ + ".broken_bonds").value == 0) {
      throw std::runtime_error("no bond broke in member " + member.name + ": strain it further");
    }
    return {member.result(test_ + ".bonds").value,
            std::abs(member.result(test_ + ".first_break_strain").value)};
  }

  [[nodiscard]] std::vector<SpecimenSize> sizes_of(const Ensemble& ensemble) const {
    std::vector<SpecimenSize> sizes;
    for (const MemberGroup& group : group_members(ensemble.select(where_), ensemble.swept_keys)) {
      std::vector<double> bonds;
      std::vector<double> strains;
      for (const Member* member : group.members) {
        const coupling::FirstBreak first = first_break_of(*member);
        bonds.push_back(first.bonds);
        strains.push_back(first.strain);
      }
      sizes.push_back({group.members, sample_mean(bonds).mean, sample_mean(strains)});
    }
    if (sizes.empty()) throw std::runtime_error("no member has the values of `where`");
    std::ranges::stable_sort(sizes, {}, &SpecimenSize::bonds);
    return sizes;
  }

  [[nodiscard]] dem::Thresholds thresholds_of(const Member& member) const {
    return {member.result(cement_ + ".threshold_low").value,
            member.result(cement_ + ".threshold_high").value,
            member.result(cement_ + ".weibull_modulus").value};
  }

  /// Each member's loads at its first break, over their own mean.
  [[nodiscard]] coupling::LoadDistribution loads_of(const std::vector<SpecimenSize>& sizes,
                                                    const std::string& kind) const {
    if (kind == "exponential") return coupling::LoadDistribution::exponential();
    std::vector<double> pooled;
    double squares = 0;
    for (const SpecimenSize& size : sizes) {
      for (const Member* member : size.members) {
        std::vector<double> loads = member->table(test_ + ".first_loads").columns[0].values;
        // Glue in compression has a negative load, which is as far from breaking as none.
        for (double& load : loads) load = std::max(load, 0.0);
        const double mean = sample_mean(loads).mean;
        for (const double load : loads)
          squares += std::pow(pooled.emplace_back(load / mean) - 1, 2);
      }
    }
    if (kind == "measured") return coupling::LoadDistribution::measured(std::move(pooled));
    return coupling::LoadDistribution::gaussian(
        std::sqrt(squares / static_cast<double>(pooled.size())));
  }

  [[nodiscard]] coupling::SizeLaw fit(const std::vector<SpecimenSize>& sizes,
                                      const std::string& kind) const {
    const Member& first = *sizes[0].members[0];
    const bool by_energy = first.result(cement_ + ".threshold_high").unit == "J";
    const coupling::SizeLaw law{loads_of(sizes, kind), thresholds_of(first),
                                exponent_.value_or(by_energy ? 2 : 1)};
    std::vector<coupling::FirstBreak> specimens;
    for (const SpecimenSize& size : sizes) {
      for (const Member* member : size.members) {
        if (thresholds_of(*member) != law.thresholds) {
          throw std::runtime_error("the members' thresholds differ: choose one kind with `where`");
        }
        specimens.push_back(first_break_of(*member));
      }
    }
    return coupling::fit_size_law(law, specimens, confidence_);
  }

  void record_prediction(postproc::Record& record, std::vector<SpecimenSize> sizes) const {
    double rise = 0;
    for (std::size_t k = 1; k < sizes.size(); ++k) {
      rise = std::max(rise, sizes[k].first_break.mean / sizes[k - 1].first_break.mean);
    }
    record.add("largest_step_ratio", rise);
    const SpecimenSize largest = sizes.back();
    sizes.pop_back();
    if (sizes.size() == 1 && sizes[0].members.size() == 1) return;
    for (const std::string kind : {"measured", "exponential", "gaussian"}) {
      const double predicted = fit(sizes, kind).mean_first_break(largest.bonds);
      const double error = std::abs(predicted / largest.first_break.mean - 1);
      record.add("prediction_error_" + kind, error);
      if (kind != loads_) continue;
      record.add({{"predicted_strain", predicted},
                  {"measured_strain", largest.first_break.mean},
                  {"prediction_error", error}});
    }
  }

  void tabulate(postproc::Record& record, const std::vector<SpecimenSize>& sizes,
                const coupling::SizeLaw& law) const {
    for (const SpecimenSize& size : sizes) {
      postproc::TableRow(record, "first_break")
          .add("bonds", "", size.bonds)
          .add("strain", "", size.first_break.mean)
          .add("error", "", size.first_break.error);
    }
    const auto add = [&](const char* table, double most) {
      constexpr int steps = 24;
      const double least = std::max(sizes.front().bonds / 2, 1.0);
      for (int step = 0; step <= steps; ++step) {
        const double bonds = least * std::pow(most / least, 1.0 * step / steps);
        const double mean = law.mean_first_break(bonds);
        postproc::TableRow(record, table)
            .add("bonds", "", bonds)
            .add("strain", "", mean)
            .add("confidence_low", "", mean * (1 - law.scale_error))
            .add("confidence_high", "", mean * (1 + law.scale_error))
            .add("specimen_low", "", law.strain_quantile(bonds, (1 - confidence_) / 2))
            .add("specimen_high", "", law.strain_quantile(bonds, (1 + confidence_) / 2));
      }
    };
    add("law", 2 * sizes.back().bonds);
    add("extension", std::max(std::ranges::max(extend_to_), 2 * sizes.back().bonds));
  }

  static postproc::Panel law_panel(const std::string& title, const std::string& table) {
    using Kind = postproc::Layer::Kind;
    return {title,
            {"bonds", 1, true},
            {"strain at the first break (%)", 0.01},
            {{Kind::band,
              table,
              {{"x", "bonds"}, {"low", "specimen_low"}, {"high", "specimen_high"}},
              "single specimens",
              7},
             {Kind::band,
              table,
              {{"x", "bonds"}, {"low", "confidence_low"}, {"high", "confidence_high"}},
              "",
              0},
             {Kind::line, table, {{"x", "bonds"}, {"y", "strain"}}, "law", 0},
             {Kind::points,
              "first_break",
              {{"x", "bonds"}, {"y", "strain"}, {"error", "error"}},
              "simulated",
              1}}};
  }

  /// NaN unless every seed got that far, as the others would bias the mean.
  [[nodiscard]] SampleMean strain_at(const SpecimenSize& size, double damage) const {
    std::vector<double> strains;
    for (const Member* member : size.members) {
      const auto& events = find_column(member->table(test_ + ".events"), "axial_strain").values;
      const auto needed =
          static_cast<std::size_t>(std::ceil(damage * first_break_of(*member).bonds));
      if (needed > events.size()) return {NAN, NAN};
      strains.push_back(std::abs(events[needed - 1]));
    }
    return sample_mean(strains);
  }

  postproc::Panel damage_panel(postproc::Record& record, const std::vector<SpecimenSize>& sizes,
                               const coupling::SizeLaw& law) const {
    using Kind = postproc::Layer::Kind;
    postproc::Panel panel{
        "Criterion II", {"bonds", 1, true}, {"strain at this damage (%)", 0.01}, {}};
    for (int k = 0; k < std::ssize(damages_); ++k) {
      const std::string table = fmt::format("damage_{}", k + 1);
      for (const SpecimenSize& size : sizes) {
        const SampleMean strain = strain_at(size, damages_[k]);
        postproc::TableRow(record, table)
            .add("bonds", "", size.bonds)
            .add("damage", "", damages_[k])
            .add("strain", "", strain.mean)
            .add("error", "", strain.error)
            .add("law", "", law.strain_quantile(std::round(size.bonds), 0.5, damages_[k]));
      }
      panel.layers.push_back({Kind::points,
                              table,
                              {{"x", "bonds"}, {"y", "strain"}, {"error", "error"}},
                              fmt::format("{:g} %", 100 * damages_[k]),
                              k});
      panel.layers.push_back({Kind::line, table, {{"x", "bonds"}, {"y", "law"}}, "", k, 2});
    }
    return panel;
  }

  std::string test_;
  std::string cement_;
  Value where_;
  std::string loads_ = "measured";
  std::optional<double> exponent_;
  double confidence_ = 0.95;
  std::vector<double> extend_to_{1e6, 1e9, 1e12};
  std::vector<double> damages_{0.01, 0.03, 0.05, 0.07, 0.09};
};

const RegisterAnalysis<SizeLawAnalysis> size_law_analysis(
    "size_law",
    "Fits criterion I to the strains at the first break of cemented specimens of several sizes, "
    "and extends it to any number of bonds: see [Cemented grains](cement.md).",
    {{"strain_scale", "", "Fitted strain at which the mean load would reach threshold_high"},
     {"strain_scale_error", "", "Half its confidence interval, as a share"},
     {"first_break_ratio", "", "Mean strain at the first break, largest size over smallest"},
     {"first_break_strain_BONDS", "",
      "By the law, for each count of extend_to, written as 1e12 or 2_5e6"},
     {"largest_step_ratio", "",
      "Largest ratio of that strain to the next smaller size's; under 1 if it falls throughout"},
     {"prediction_error_{measured,exponential,gaussian}", "", "With that kind of loads"},
     {"predicted_strain", "", "First break of the largest size, by the law fitted without it"},
     {"measured_strain", "", "Its mean over the seeds"},
     {"prediction_error", "", "Relative difference of the two"}});

}  // namespace
}  // namespace arenite::app
