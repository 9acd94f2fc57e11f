// Stages without physics, with which the runner's suites fail, stop and crash at chosen steps.

#include <fmt/format.h>
#include <omp.h>
#include <unistd.h>

#include <chrono>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <thread>

#include "app/runner/stage.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/parallel/random.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

/// The number of a variable "STAGE STEP NUMBER", at that step.
std::optional<int> drill_order(const char* variable, const std::string& stage, int step) {
  const char* order = std::getenv(variable);
  const std::string start = fmt::format("{} {} ", stage, step);
  if (order == nullptr || !std::string_view(order).starts_with(start)) return std::nullopt;
  return std::stoi(order + start.size());
}

/// DRILL_SIGNAL raises a signal. DRILL_PAUSE makes the step a long call of some seconds into a
/// library that, like METIS, has its own handler for SIGTERM; the signal then comes as from
/// outside.
void raise_if_asked(const std::string& stage, int step) {
  const auto signal = drill_order("DRILL_SIGNAL", stage, step);
  if (const auto seconds = drill_order("DRILL_PAUSE", stage, step)) {
    std::signal(SIGTERM, [](int) { std::abort(); });
    if (signal) kill(getpid(), *signal);
    std::this_thread::sleep_for(std::chrono::seconds(*seconds));
  } else if (signal) {
    std::raise(*signal);
  }
}

template <int dim>
class RowStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("grains", grains_, "How many.").positive();
    keys.add("radius", radius_, "Of each.").unit("m").positive();
  }
  void check(const Keys& /*keys*/, Plan& plan) override {
    plan.grains = static_cast<double>(grains_);
  }

  void run(Context<dim>& context) override {
    dem::Specimen<dim>& specimen = context.specimen();
    for (std::int64_t i = 0; i < grains_; ++i) {
      dem::Grain<dim>& grain = specimen.grains.emplace_back();
      grain.position[0] = 3 * radius_ * static_cast<double>(i);
      grain.radius = radius_;
      grain.mass = specimen.materials[0].density * specimen.grain_volume(radius_);
    }
    const dem::Material& last = specimen.materials.back();
    context.record().results = {{"mass", specimen.total_mass(), "kg", ""},
                                {"shear_modulus", last.shear_modulus, "Pa", ""},
                                {"friction", last.friction, "", ""},
                                {"restitution", last.restitution, "", ""}};
    for (const dem::Interface& interface : specimen.interfaces) {
      context.record().results.push_back({"interface", interface.friction.value_or(-1), "", ""});
    }
  }

 private:
  std::int64_t grains_ = 10;
  double radius_ = 1e-3;
};

/// Each step's kick depends on all the steps before it.
template <int dim>
class WalkStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("steps", steps_, "How many.").positive();
    keys.add("fail_at", fail_at_, "The step that throws.");
  }

  void run(Context<dim>& context) override {
    const SavedState* saved = context.resumed();
    const int first = saved != nullptr ? static_cast<int>(saved->at("step")[0]) : 0;
    if (saved == nullptr)
      context.record().tables.push_back({"path", {{"step", "", {}}, {"speed", "m/s", {}}}});
    if (std::getenv("DRILL_TELL") != nullptr) fmt::print(stderr, "[{} starts]\n", context.name());
    context.timing("first_step", first);
    context.timing("threads", omp_get_max_threads());
    context.warn("a drill");
    for (int step = first + 1; step <= steps_; ++step) {
      if (step == fail_at_) throw std::runtime_error("the drill fails here");
      advance(context, step);
      raise_if_asked(context.name(), step);
      context.offer_checkpoint([&] { return SavedState{{"step", {static_cast<double>(step)}}}; });
      context.progress(static_cast<double>(step) / steps_, "walking");
    }
    context.record().results = {
        {"speed", context.record().tables[0].columns[1].values.back(), "m/s", ""},
        {"seed", static_cast<double>(context.seed()), "", ""}};
  }

 private:
  static void advance(Context<dim>& context, int step) {
    auto& grains = context.specimen().grains;
    const dem::KeyedRandom random(context.seed(), "walk");
    const double speed = dem::ordered_sum(grains.size(), 0.0, [&](std::size_t i) {
      return grains[i].velocity[0] = std::sin(grains[i].velocity[0] + random.normal(i, step));
    });
    context.specimen().time += 1;
    context.record().tables[0].columns[0].values.push_back(step);
    context.record().tables[0].columns[1].values.push_back(speed);
    if (step % 5 == 0) context.write_frame();
  }

  int steps_ = 10;
  std::optional<int> fail_at_;
};

/// Gives y = factor × √(pressure / Pa) + noise, and the line y × t on rows of its seed's own.
template <int dim>
class FormulaStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("pressure", pressure_, "The argument.").unit("Pa").positive().required();
    keys.add("factor", factor_, "Of the root.");
    keys.add("noise", noise_, "Its standard deviation.");
    keys.add("file", file_, "Any file.");
  }

  void run(Context<dim>& context) override {
    const dem::KeyedRandom random(context.seed(), "noise");
    const double y = factor_ * std::sqrt(pressure_) + noise_ * random.normal(0);
    const double middle = random.uniform(5);
    context.record().results = {{"y", y, "m", ""}, {"twice", 2 * y, "m", ""}};
    context.record().tables = {
        {"line", {{"t", "s", {0, middle, 1}}, {"z", "m", {0, y * middle, y}}}}};
  }

 private:
  double pressure_ = 0;
  double factor_ = 1;
  double noise_ = 0;
  std::filesystem::path file_;
};

/// Fails by Mohr and Coulomb, at 30° and 20 kPa, as a triaxial or a direct shear test would tell.
template <int dim>
class CoulombStage final : public Stage<dim> {
 public:
  void declare(Keys& keys) override {
    keys.add("pressure", pressure_, "Lateral, or on the shear plane.").unit("Pa");
    keys.add("bend", bend_, "Adds this many times pressure² / 100 kPa to the strength.");
    keys.add("extra", extra_, "The key of one more result.");
  }

  void run(Context<dim>& context) override {
    postproc::Record& record = context.record();
    const double shear = 2e4 + pressure_ / std::sqrt(3.0) + bend_ * pressure_ * pressure_ / 1e5;
    record.add({{"confining_pressure", pressure_},
                {"normal_stress", pressure_},
                {"peak_shear_stress", shear},
                {"final_shear_stress", shear}});
    if (!extra_.empty()) record.add(extra_, 1);
    for (int row = 0; row <= 100; ++row) {
      const double deviator = 2 * std::sqrt(3.0) * shear * std::min(row / 20.0, 1.0);
      postproc::TableRow(record, "curve")
          .add("axial_strain", "", row * 1e-3)
          .add("axial_stress", "Pa", pressure_ + deviator)
          .add("lateral_stress", "Pa", pressure_)
          .add("deviator_stress", "Pa", deviator)
          .add("mean_stress", "Pa", pressure_ + deviator / dim)
          .add("volumetric_strain", "", std::min(row, 20) * 5e-4);
    }
  }

 private:
  double pressure_ = 1e5;
  double bend_ = 0;
  std::string extra_;
};

const ResultList coulomb_results{
    {"{confining_pressure,normal_stress}", "Pa", "The one that was set"},
    {"{peak,final}_shear_stress", "Pa", "By Coulomb"}};
const RegisterStage<CoulombStage> triaxial_stage("triaxial", SpecimenUse::ignores, "An ideal one.",
                                                 coulomb_results);
const RegisterStage<CoulombStage> direct_shear_stage("direct_shear", SpecimenUse::ignores,
                                                     "An ideal one.", coulomb_results);
const RegisterStage<RowStage> row_stage("row", SpecimenUse::makes, "A row of grains.");
const RegisterStage<WalkStage> walk_stage("walk", SpecimenUse::needs, "Kicks them at random.");
const RegisterStage<FormulaStage> formula_stage("formula", SpecimenUse::ignores, "A known curve.");

}  // namespace
}  // namespace arenite::app
