#include <fmt/format.h>

#include <numbers>
#include <stdexcept>

#include "app/runner/analysis.hpp"
#include "app/runner/run/outcome.hpp"
#include "app/shared/damage_law_file.hpp"
#include "app/shared/tested_specimen.hpp"
#include "app/shared/triaxial_curves.hpp"
#include "coupling/damage/law_fit.hpp"
#include "coupling/strength/envelope.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

void add_law_rows(postproc::Record& record, const std::string& table,
                  const continuum::DamageCurve& curve) {
  for (const continuum::DamageRow& row : curve.rows) {
    postproc::TableRow(record, table)
        .add("shear_strain", "", row.shear_strain)
        .add("deviator_stress", "Pa", row.deviator)
        .add("damage", "", row.damage)
        .add("shear_modulus", "Pa", row.shear_modulus > 0 ? row.shear_modulus : NAN)
        .add("dilation", "", row.dilation);
  }
}

void draw_law_curves(postproc::Record& record, const coupling::DamageFit& fit,
                     const std::vector<coupling::CementedTest>& tests) {
  using Kind = postproc::Layer::Kind;
  const continuum::DamageCurve& last = fit.law.curves.back();
  const postproc::Axis x{"shear strain (%)", 0.01};
  postproc::Figure figure{
      "law",
      "The law",
      "Solid: the law at each confining pressure. Dotted: the tests of the largest size. The shear "
      "strain is twice the axial strain less the volumetric one.",
      {{"Strength", x, postproc::scaled_axis("deviator", "Pa", last.peak().deviator), {}},
       {"Broken bonds", x, {"damage (%)", 0.01}, {}},
       {"Stiffness on unloading",
        x,
        postproc::scaled_axis("shear modulus", "Pa", last.rows[0].shear_modulus),
        {}},
       {"Inelastic swelling", x, {"dilation (%)", 0.01}, {}}},
      2};
  constexpr std::array columns = {"deviator_stress", "damage", "shear_modulus", "dilation"};
  for (int level = 0; level < std::ssize(fit.law.curves); ++level) {
    const continuum::DamageCurve& curve = fit.law.curves[level];
    const std::string name = fmt::format("law_{}", level + 1);
    add_law_rows(record, name, curve);
    const std::string tested = fmt::format("tests_{}", level + 1);
    for (const std::size_t test : fit.sources[level]) {
      continuum::DamageCurve rows = coupling::measured_rows(tests[test], fit.law.dimension);
      // A row without numbers lifts the pen.
      rows.rows.push_back({NAN, NAN, NAN, NAN, NAN});
      add_law_rows(record, tested, rows);
    }
    record.tables.back().is_curve = false;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::map<std::string, std::string> roles = {{"x", "shear_strain"}, {"y", columns[i]}};
      std::vector<postproc::Layer>& layers = figure.panels[i].layers;
      if (i < 2) layers.push_back({Kind::line, tested, roles, "", level, 2});
      layers.push_back({Kind::line, name, roles, show_pressure(curve.pressure), level});
    }
  }
  record.figures.push_back(figure);
}

void record_law_strength(postproc::Record& record, const continuum::DamageLaw& law) {
  std::vector<coupling::MohrCircle> peaks;
  std::vector<coupling::MohrCircle> residuals;
  double stiffness_loss = 0;
  for (const continuum::DamageCurve& curve : law.curves) {
    const continuum::DamageRow& peak = curve.peak();
    peaks.push_back({curve.pressure, peak.deviator});
    residuals.push_back({curve.pressure, curve.rows.back().deviator});
    const double loss = 1 - peak.shear_modulus / curve.rows[0].shear_modulus;
    stiffness_loss += loss / static_cast<double>(law.curves.size());
    postproc::TableRow(record, "pressures")
        .add("confining_pressure", "Pa", curve.pressure)
        .add("bulk_modulus", "Pa", curve.bulk_modulus)
        .add("shear_modulus", "Pa", curve.rows[0].shear_modulus)
        .add("peak_deviator", "Pa", peak.deviator)
        .add("peak_shear_strain", "", peak.shear_strain)
        .add("damage_at_peak", "", peak.damage)
        .add("stiffness_loss_at_peak", "", loss)
        .add("residual_deviator", "Pa", curve.rows.back().deviator)
        .add("residual_damage", "", curve.rows.back().damage)
        .add("residual_stiffness_loss", "",
             1 - curve.rows.back().shear_modulus / curve.rows[0].shear_modulus);
  }
  const coupling::Envelope peak = coupling::fit_envelope(peaks);
  const coupling::Envelope residual = coupling::fit_envelope(residuals);
  record.add({{"friction_angle", peak.friction_angle / postproc::degree},
              {"cohesion", peak.cohesion},
              {"residual_friction_angle", residual.friction_angle / postproc::degree},
              {"residual_cohesion", residual.cohesion},
              {"stiffness_loss_at_peak", stiffness_loss}});
}

void record_law_scatter(postproc::Record& record, const coupling::DamageFit& fit) {
  using Kind = postproc::Layer::Kind;
  const continuum::DamageLaw& law = fit.law;
  record.add({{"internal_length", law.internal_length},
              {"scatter", law.scatter},
              {"scatter_exponent", law.scatter_exponent}});
  if (std::isfinite(fit.measured_exponent)) {
    record.add({{"measured_exponent", fit.measured_exponent},
                {"measured_exponent_error", fit.exponent_error}});
  }
  for (const coupling::SizeScatter& size : fit.sizes) {
    postproc::TableRow(record, "sizes")
        .add("grains", "", size.grains)
        .add("volume", law.dimension == 2 ? "m^2" : "m^3", size.volume)
        .add("relative_strength", "", size.strength)
        .add("relative_strength_error", "", size.scatter / std::sqrt(size.samples))
        .add("scatter", "", size.scatter)
        .add("scatter_error", "", size.scatter > 0 ? size.scatter * size.error : 0)
        .add("law_scatter", "", law.scatter_at(std::pow(size.volume, 1.0 / law.dimension)));
  }
  postproc::Panel envelope =
      postproc::curve_panel(record, "pressures", "confining_pressure", "deviator",
                            {"peak_deviator", "residual_deviator"});
  envelope.title = "Envelopes";
  envelope.y.low = 0;
  const auto points = [](const std::string& column, const std::string& label) {
    return postproc::Layer{Kind::points,
                           "sizes",
                           {{"x", "grains"}, {"y", column}, {"error", column + "_error"}},
                           label};
  };
  const postproc::Axis grains{"grains", 1, true};
  const postproc::Layer line{Kind::line, "sizes", {{"x", "grains"}, {"y", "law_scatter"}}, "law"};
  record.figures.push_back(
      {"strength",
       "Strength against pressure and size",
       "Bars are standard errors.",
       {envelope,
        {"Mean peak", grains, {"over the largest size's"}, {points("relative_strength", "")}},
        {"Scatter of the peak",
         grains,
         {"standard deviation (%)", 0.01, law.scatter > 0},
         {points("scatter", "tests"), line}}}});
}

class DamageLawAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    declare_test_stage(keys, stage_);
    keys.add("where", where_, "Takes only the members with these swept values.");
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    check_test_stage(keys, ensemble.stages, stage_);
    ensemble.check_where(where_);
    if (ensemble.dimension == 0) keys.fail("", "needs members of one dimension");
    if (ensemble.members.back().point == 0) {
      keys.fail("", "needs a sweep over two confining pressures or more");
    }
    name_ = keys.path_of("");
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    const std::filesystem::path file = damage_law_path(ensemble.folder, name_);
    // A later analysis must not find an old law if this one fails.
    std::filesystem::remove(file);
    const std::vector<coupling::CementedTest> tests = read_tests(ensemble);
    const coupling::DamageFit fit = coupling::fit_damage_law(tests, ensemble.dimension);
    const double most = std::ranges::max(tests, {}, &coupling::CementedTest::grains).grains;
    write_damage_law(
        file, fit.law,
        fmt::format("A damage law from {} tests on cemented packings of up to {} grains.",
                    tests.size(), most));
    record.results = {{"tests", static_cast<double>(tests.size())},
                      {"most_grains", most},
                      {"pressures", static_cast<double>(fit.law.curves.size())}};
    record_law_strength(record, fit.law);
    draw_law_curves(record, fit, tests);
    record_law_scatter(record, fit);
    record.notes.push_back(
        fmt::format("The law is saved as {} in the run's folder.", file.filename().string()));
    const auto warn = [&](const char* text) {
      record.notes.push_back(fmt::format("{}{}", warning_prefix, text));
    };
    if (!fit.has_unloading) {
      warn("Some tests never unload, so the law keeps its first stiffness at their pressure.");
    }
    if (fit.law.scatter == 0) warn("A single seed gives the law no scatter.");
  }

 private:
  [[nodiscard]] std::vector<coupling::CementedTest> read_tests(const Ensemble& ensemble) const {
    const std::vector<const Member*> members = ensemble.select_some(where_);
    std::vector<coupling::CementedTest> tests;
    for (const Member* member : members) {
      try {
        tests.push_back(read_test(*member, ensemble.dimension));
      } catch (const std::exception& error) {
        throw std::runtime_error(fmt::format("member {}: {}", member->name, error.what()));
      }
      for (std::size_t i = 0; i + 1 < tests.size(); ++i) {
        if (members[i]->point == member->point || members[i]->seed != member->seed ||
            !coupling::are_repeats(tests[i], tests.back())) {
          continue;
        }
        throw std::runtime_error(
            fmt::format("members {} and {} have the same size and pressure; choose with `where`",
                        members[i]->name, member->name));
      }
    }
    return tests;
  }

  [[nodiscard]] coupling::CementedTest read_test(const Member& member, int dimension) const {
    const auto result = [&](const char* key) { return member.result(stage_ + "." + key).value; };
    const StageRecord& stage = find_stage(member.stages, stage_);
    if (result_or_zero(stage, "bonds") == 0) throw std::runtime_error("its test has no cement");
    coupling::CementedTest test{stage_curve(member.stages, stage_), result("confining_pressure"),
                                result("height") * std::pow(result("width"), dimension - 1),
                                tested_grains(member, stage_), result("bonds")};
    if (dimension == 3 && has_membrane(stage)) test.volume *= std::numbers::pi / 4;
    // Only the section tells of a bore or of round walls, but older results lack it.
    if (dimension == 3 && result_or_zero(stage, "section") > 0)
      test.volume = result("height") * result("section");
    if (test.pressure == 0) throw std::runtime_error("an unconfined test has no measure of volume");
    // This refuses what is no drained compression.
    coupling::measure_curve(test.curve, dimension);
    if (result("broken_bonds") > 0) {
      test.break_strains = find_column(member.table(stage_ + ".events"), "axial_strain").values;
    }
    return test;
  }

  std::string stage_;
  std::string name_;
  Value where_;
};

const RegisterAnalysis<DamageLawAnalysis> damage_law_analysis(
    "damage_law",
    "Derives a continuum's damage law from drained `triaxial` tests on cemented packings, at "
    "several pressures, sizes and seeds, and saves it as NAME.law in the run's folder. See "
    "[Upscaling](upscaling.md).",
    {{"friction_angle", "deg", "Of a line through the peaks"},
     {"cohesion", "Pa", "Of that line"},
     {"residual_friction_angle", "deg", "Of a line through the ends of the curves"},
     {"residual_cohesion", "Pa", "Of that line"},
     {"stiffness_loss_at_peak", "", "Share of the shear modulus, as a mean over the pressures"},
     {"internal_length", "m", "The side of the largest packings"},
     {"scatter", "", "Standard deviation over mean of their strength"},
     {"scatter_exponent", "", "It falls as the volume to minus this"},
     {"measured_exponent", "", "The best fit of that power"},
     {"measured_exponent_error", "", "Its standard error"},
     {"tests", "", "That the law comes from"},
     {"most_grains", "", "In any of them"},
     {"pressures", "", "Of the law"}});

}  // namespace
}  // namespace arenite::app
