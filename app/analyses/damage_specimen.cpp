#include <fmt/format.h>

#include <mutex>
#include <numeric>
#include <stdexcept>

#include "app/runner/analysis.hpp"
#include "app/runner/run/console.hpp"
#include "app/runner/run/machine.hpp"
#include "app/runner/run/outcome.hpp"
#include "app/shared/body_meshes.hpp"
#include "app/shared/body_record.hpp"
#include "app/shared/damage_keys.hpp"
#include "app/shared/damage_law_file.hpp"
#include "app/shared/tested_specimen.hpp"
#include "app/shared/triaxial_curves.hpp"
#include "continuum/body/fields.hpp"
#include "coupling/damage/strength_field.hpp"
#include "coupling/strength/curve_comparison.hpp"
#include "dem/parallel/jobs.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// One random field on one mesh.
struct Realisation {
  std::uint64_t seed = 0;
  int cells = 0;
  bool is_drawn = false;
  coupling::TriaxialCurve curve = {};
  continuum::DamageSurvey survey = {};
  postproc::Record maps = {};
  std::string failure = {};
  double unknowns = 0;

  [[nodiscard]] double peak() const { return coupling::peak_deviator(curve); }
};

template <int dim>
void draw_realisation(const continuum::Body<dim>& body, postproc::Record& record) {
  const continuum::Mesh<dim> mesh = continuum::point_cells(body);
  postproc::Mesh fields = stress_fields("body", mesh, body.points());
  std::vector<FieldMap> maps;
  for (const continuum::PointField& field : body.material().fields()) {
    fields.cell_fields.push_back({field.name, field.unit, field.values});
    maps.push_back(field_map(field));
  }
  const auto [low, high] = mesh.bounds();
  record_maps(mesh, std::move(fields), {1, (low + high)[1] / 2}, maps, record).panels_per_row = 5;
}

template <int dim>
void solve_realisation(coupling::ContinuumSpecimen<dim> specimen, const continuum::DamageLaw& law,
                       Realisation& run, const std::function<void(double)>& progress) {
  specimen.cells = run.cells;
  specimen.set_material = [&](continuum::BodyProblem<dim>& problem) {
    continuum::use_damage_law(problem, law, coupling::random_strength(law, run.seed));
  };
  coupling::SpecimenSolution<dim> solution;
  try {
    coupling::solve_specimen(specimen, solution, progress);
  } catch (const continuum::NoEquilibrium& error) {
    const coupling::TriaxialCurve& curve = solution.curve;
    if (curve.axial_stress.empty() ||
        curve.axial_stress.back() > 0.98 * std::ranges::max(curve.axial_stress)) {
      throw;
    }
    run.failure = error.what();
  }
  run.curve = solution.curve;
  run.survey = continuum::survey_damage(*solution.body, law);
  run.unknowns = static_cast<double>(solution.body->unknowns());
  if (run.is_drawn) draw_realisation(*solution.body, run.maps);
}

class DamageSpecimenAnalysis final : public Analysis {
 public:
  void declare(Keys& keys) override {
    damage_.declare(keys, "that of the last `damage_law` analysis before this one");
    keys.add("held_out", held_out_,
             "Predicts this member of `sweep.held_out`, from 1, whose specimen and test it takes.")
        .at_least(1);
    declare_test_stage(keys, stage_);
    keys.add("width", width_, "Of any other specimen.").unit("m").positive();
    keys.add("height", height_, "Of that specimen.").unit("m").positive();
    keys.add("confining_pressure", pressure_, "Of its drained test.").unit("Pa").at_least(0);
    keys.add("axial_strain", strain_, "Where the test ends.").positive().at_most(0.9);
    keys.add("platens", platens_, "Whether they keep the ends from spreading.")
        .choices({"rough", "smooth"})
        .by_default("the member's, or rough");
    keys.add("shape", shape_, "In 3D, as in the stage `cut`.").choices({"cylinder", "box"});
    keys.add("stop_below", stop_below_,
             "Ends a test once its deviator is under this share of its peak.")
        .between(0, 0.99);
    keys.add("realisations", realisations_, "Random fields to test.").between(1, 1e4);
    keys.add("seed", seed_, "Of the first field.").at_least(0).by_default("the sweep's first");
    keys.add("cells", cells_, "Across the width; in 3D across half of it, or the wall.")
        .between(1, 1000)
        .by_default("8 in 2D, 2 in 3D");
    keys.add("check_cells", check_cells_,
             "The same for a second mesh, which repeats the first field; 0 for none.")
        .between(0, 2000)
        .by_default("twice as many");
    keys.add("steps", steps_, "Of the loading; those that soften much are divided.")
        .between(4, 1e5);
    keys.add("tolerance", tolerance_, "The largest unbalance, relative to the nodal forces.")
        .between(1e-10, 0.1);
  }

  void check(const Keys& keys, const Ensemble& ensemble) override {
    if (ensemble.dimension == 0) keys.fail("", "needs members of one dimension");
    for (const StageName& analysis : ensemble.analyses) {
      if (analysis.kind == "damage_law") law_name_ = analysis.name;
    }
    if (damage_.file) {
      static_cast<void>(damage_.read(keys, ensemble.dimension));
    } else if (law_name_.empty()) {
      keys.fail("damage_law", "is needed, or else an earlier analysis of kind \"damage_law\"");
    }
    for (const char* key : {"width", "height", "confining_pressure", "axial_strain"}) {
      keys.exactly_one_of({"held_out", key});
    }
    if (held_out_) {
      if (*held_out_ > std::ssize(ensemble.held_out)) {
        keys.fail("held_out", fmt::format("the sweep has {} of them", ensemble.held_out.size()));
      }
      check_test_stage(keys, ensemble.stages, stage_);
      member_name_ = ensemble.held_out[*held_out_ - 1].name;
    }
    const int cells = cells_.value_or(ensemble.dimension == 2 ? 8 : 2);
    const int check_cells = check_cells_.value_or(2 * cells);
    if (check_cells == cells) keys.fail("check_cells", "must differ from cells");
    const double aspect = height_.value_or(2) / width_.value_or(1);
    const double across = (ensemble.dimension - 1) * std::max(cells, check_cells);
    const double count = std::pow(across, ensemble.dimension) *
                         std::max(aspect, std::pow(aspect, 1 - ensemble.dimension));
    memory_ = ensemble.dimension == 2 ? 4e4 * count : 5e4 * std::pow(count, 4.0 / 3);
    if (memory_ > usable_memory()) {
      keys.fail(check_cells > cells && check_cells_ ? "check_cells" : "cells",
                fmt::format("the finer mesh needs about {} of memory", show_bytes(memory_)));
    }
    const std::uint64_t seed = seed_.value_or(ensemble.members.front().seed);
    runs_.clear();
    for (int i = 0; i < realisations_; ++i) runs_.push_back({seed + i, cells});
    if (check_cells > 0) runs_.push_back({seed, check_cells});
    (check_cells > cells ? runs_.back() : runs_.front()).is_drawn = true;
  }

  void run(const Ensemble& ensemble, postproc::Record& record) override {
    const std::filesystem::path file =
        damage_.file.value_or(damage_law_path(ensemble.folder, law_name_));
    if (!std::filesystem::exists(file)) throw std::runtime_error("it has no law to work with");
    const continuum::DamageLaw law = damage_.read(file, ensemble.dimension);
    const auto found = std::ranges::find(ensemble.held_out, member_name_, &Member::name);
    const Member* member = found == ensemble.held_out.end() ? nullptr : &*found;
    if (held_out_ && member == nullptr) throw std::runtime_error(member_name_ + " did not finish");
    if (ensemble.dimension == 2) solve_all(specimen_of<2>(member), law, ensemble);
    if (ensemble.dimension == 3) solve_all(specimen_of<3>(member), law, ensemble);

    const double strength = record_strengths(record);
    std::vector<DrawnCurve> curves = record_curves(record);
    if (member != nullptr) curves.push_back(record_prediction(*member, strength, record));
    draw_tests(record, curves);
    record_fields(law, ensemble.dimension, record);
  }

 private:
  template <int dim>
  [[nodiscard]] coupling::ContinuumSpecimen<dim> specimen_of(const Member* member) const {
    coupling::ContinuumSpecimen<dim> specimen;
    if (member != nullptr) {
      specimen = tested_specimen<dim>({member}, stage_, shape_ == "cylinder");
      specimen.confining_pressure = member->result(stage_ + ".confining_pressure").value;
      specimen.axial_strain = std::ranges::max(stage_curve(member->stages, stage_).axial_strain);
      if (!(specimen.axial_strain > 0))
        throw std::runtime_error(member_name_ + " is no compression");
    } else {
      specimen.size.setConstant(width_.value_or(0));
      specimen.size[dim - 1] = height_.value_or(0);
      specimen.is_cylinder = dim == 3 && shape_ == "cylinder";
      specimen.rough_platens = true;
      specimen.confining_pressure = pressure_.value_or(0);
      specimen.axial_strain = strain_.value_or(0);
    }
    if (!platens_.empty()) specimen.rough_platens = platens_ == "rough";
    specimen.steps = steps_;
    specimen.tolerance = tolerance_;
    specimen.stop_below = stop_below_;
    return specimen;
  }

  /// The second mesh starts first, as it is most often the longest.
  template <int dim>
  void solve_all(const coupling::ContinuumSpecimen<dim>& specimen, const continuum::DamageLaw& law,
                 const Ensemble& ensemble) {
    std::mutex mutex;
    std::vector<double> shares(runs_.size(), 0);
    const auto reach = [&](std::size_t job, double share) {
      const std::lock_guard lock(mutex);
      shares[job] = share;
      const double done = std::accumulate(shares.begin(), shares.end(), 0.0);
      ensemble.progress(done / static_cast<double>(shares.size()), "loading");
    };
    dem::Jobs jobs{runs_.size(), [&](std::size_t job) {
                     reach(job, 0);
                     solve_realisation(specimen, law, runs_[runs_.size() - 1 - job],
                                       [&](double share) { reach(job, share); });
                     reach(job, 1);
                   }};
    jobs.most_at_once = static_cast<int>(std::clamp(usable_memory() / memory_, 1.0, 1e6));
    dem::run_jobs(jobs);
  }

  /// Returns the mean peak deviator.
  double record_strengths(postproc::Record& record) const {
    std::vector<double> peaks;
    std::vector<double> strains;
    for (const Realisation& run : std::span(runs_).first(realisations_)) {
      const std::vector<double>& stresses = run.curve.axial_stress;
      peaks.push_back(run.peak());
      strains.push_back(
          run.curve.axial_strain[std::ranges::max_element(stresses) - stresses.begin()]);
      postproc::TableRow(record, "strengths")
          .add("realisation", "", static_cast<double>(peaks.size()))
          .add("peak_deviator", "Pa", peaks.back())
          .add("peak_strain", "", strains.back());
    }
    const SampleMean strength = sample_mean(peaks);
    record.results = {{"realisations", static_cast<double>(realisations_)},
                      {"strength_mean", strength.mean},
                      {"peak_strain", sample_mean(strains).mean},
                      {"unknowns", runs_.front().unknowns}};
    if (realisations_ > 1) {
      const double deviation = strength.error * std::sqrt(realisations_);
      record.add({{"strength_deviation", deviation},
                  {"strength_spread", deviation / strength.mean},
                  {"strength_least", std::ranges::min(peaks)},
                  {"strength_most", std::ranges::max(peaks)}});
    }
    if (std::ssize(runs_) > realisations_) {
      const Realisation& first = runs_.front();
      const Realisation& second = runs_.back();
      const double finer = (first.cells > second.cells ? first : second).peak();
      record.add("mesh_sensitivity", std::abs(first.peak() - second.peak()) / finer);
    }
    return strength.mean;
  }

  std::vector<DrawnCurve> record_curves(postproc::Record& record) const {
    constexpr int most_drawn = 20;
    std::vector<DrawnCurve> curves;
    for (int i = 0; i < std::ssize(runs_); ++i) {
      const Realisation& run = runs_[i];
      const bool is_check = i == realisations_;
      const std::string name = is_check ? "check_curve" : fmt::format("curve_{}", i + 1);
      const std::vector<double>& stresses = run.curve.axial_stress;
      if (!run.failure.empty()) {
        record.notes.push_back(
            fmt::format("{}{} ends early, after its peak: {}.", warning_prefix, name, run.failure));
      } else if (stresses.back() == std::ranges::max(stresses)) {
        record.notes.push_back(fmt::format("{}{} ends before its peak.", warning_prefix, name));
      }
      if (i >= most_drawn && !is_check) continue;
      record.tables.push_back(curve_table(name, run.curve));
      curves.push_back({name, i == 0 || is_check ? fmt::format("law, cells = {}", run.cells) : "",
                        is_check ? 1 : 0, is_check ? 1 : 0});
    }
    return curves;
  }

  DrawnCurve record_prediction(const Member& member, double strength,
                               postproc::Record& record) const {
    const coupling::TriaxialCurve direct = stage_curve(member.stages, stage_);
    const double peak = coupling::peak_deviator(direct);
    std::vector<coupling::TriaxialCurve> curves(realisations_);
    std::ranges::transform(std::span(runs_).first(realisations_), curves.begin(),
                           &Realisation::curve);
    const double grains = tested_grains(member, stage_);
    record.add({{"direct_grains", grains},
                {"direct_strength", peak},
                {"direct_peak_strain", member.result(stage_ + ".peak_strain").value},
                {"peak_error", std::abs(strength / peak - 1)},
                {"stress_error",
                 coupling::compare_curves(direct, coupling::mean_curve(curves), 1).stress_error}});
    if (direct.axial_stress.back() - direct.lateral_stress.back() > 0.99 * peak) {
      record.notes.push_back(
          fmt::format("{}{} may have ended before its peak.", warning_prefix, member.name));
    }
    record.tables.push_back(curve_table("direct", direct));
    return {"direct", fmt::format("{} grains", grains), 2};
  }

  void draw_tests(postproc::Record& record, const std::vector<DrawnCurve>& curves) const {
    postproc::Figure figure{"curves",
                            "The test in deal.II",
                            "One solid line for each random field.",
                            {triaxial_panel(record, "Strength", "deviator_stress", curves),
                             triaxial_panel(record, "Volume", "volumetric_strain", curves)}};
    if (realisations_ > 1) {
      figure.panels.push_back({"Spread",
                               {"realisation"},
                               postproc::scaled_axis("peak deviator", "Pa", runs_.front().peak()),
                               {{postproc::Layer::Kind::points,
                                 "strengths",
                                 {{"x", "realisation"}, {"y", "peak_deviator"}}}}});
    }
    record.figures.push_back(figure);
  }

  void record_fields(const continuum::DamageLaw& law, int dimension, postproc::Record& record) {
    for (const std::string& text : record_survey(runs_.front().survey, law, dimension, record)) {
      record.notes.push_back(std::string(warning_prefix) + text);
    }
    postproc::Record& maps = std::ranges::find(runs_, true, &Realisation::is_drawn)->maps;
    record.meshes = std::move(maps.meshes);
    postproc::Figure& figure = record.figures.emplace_back(maps.figures.at(0));
    figure.title = "The first random field, at the end";
    figure.caption = "Each Gauss point of the finer mesh. " + figure.caption;
  }

  DamageKeys damage_;
  std::string law_name_;
  std::optional<int> held_out_;
  std::string member_name_;
  std::string stage_;
  std::optional<double> width_;
  std::optional<double> height_;
  std::optional<double> pressure_;
  std::optional<double> strain_;
  std::string platens_;
  std::string shape_ = "cylinder";
  double stop_below_ = 0;
  int realisations_ = 1;
  std::optional<std::uint64_t> seed_;
  std::optional<int> cells_;
  std::optional<int> check_cells_;
  int steps_ = 50;
  double tolerance_ = 1e-3;
  double memory_ = 0;              ///< bytes, of the largest run
  std::vector<Realisation> runs_;  ///< the realisations, then the one on the second mesh
};

const RegisterAnalysis<DamageSpecimenAnalysis> damage_specimen_analysis(
    "damage_specimen",
    "Tests a specimen of a damage law in deal.II, with several random fields and on two meshes. It "
    "may predict a held-out member. See [Upscaling](upscaling.md).",
    {{"realisations", "", "Random fields tested"},
     {"strength_mean", "Pa", "Of their peak deviators"},
     {"peak_strain", "", "Their mean axial strain at the peak"},
     {"unknowns", "", "Displacements solved for in each"},
     {"strength_deviation", "Pa", "Standard deviation of the peak deviators"},
     {"strength_spread", "", "The same over their mean"},
     {"strength_least", "Pa", "The lowest of them"},
     {"strength_most", "Pa", "The highest of them"},
     {"mesh_sensitivity", "", "Relative change of the peak deviator between the two meshes"},
     {"direct_grains", "", "Free grains of the member that the law has not seen"},
     {"direct_strength", "Pa", "Its peak deviator"},
     {"direct_peak_strain", "", "Axial"},
     {"peak_error", "", "Relative miss of that peak deviator"},
     {"stress_error", "", "Root mean square gap of the deviators, over that peak"},
     survey_results});

}  // namespace
}  // namespace arenite::app
