#pragma once

// All that a stage needs from the runner. docs/extending.md has an example.

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "app/runner/input/keys.hpp"
#include "app/runner/input/known_specimen.hpp"
#include "dem/specimen/specimen.hpp"
#include "postproc/results/result_list.hpp"

namespace arenite::app {

/// What a kind of stage does about the specimen.
enum class SpecimenUse {
  makes,   ///< builds new grains, so each material needs its density
  loads,   ///< takes new grains from a file
  needs,   ///< reads or changes the specimen of earlier stages
  ignores  ///< has no use for grains
};

using postproc::Placeholders;
using postproc::ResultList;

/// Stands for the results of a stage or an analysis that declares none, so that none is refused.
inline const ResultList any_result{"NAME", "varies", ""};

struct StageName {
  std::string name;
  std::string kind;
  ResultList results = any_result;  ///< as declared, and spelt out for this case
};

/// What is known of a run before it starts. Each stage's check sees it in turn, and updates it.
struct Plan {
  /// The case's materials. A stage that loads them from a file puts them here.
  std::vector<dem::Material> materials;
  double disc_length = 0;  ///< m
  std::vector<StageName> earlier;
  double grains = 0;    ///< expected count; a stage that makes, loads or copies grains sets it
  double memory = 0;    ///< bytes that this stage needs beside the specimen; starts at 0
  bool bonded = false;  ///< whether the specimen may have bonds
  /// As the earlier stages leave it. It is forgotten after a check that does not call
  /// keep_specimen(), since that stage might do anything to it.
  KnownSpecimen specimen = {};
  bool specimen_is_kept = false;
  bool has_no_grains = false;  ///< known for certain

  /// Says that the facts still hold after this stage, once it has changed those that it affects.
  KnownSpecimen& keep_specimen() {
    specimen_is_kept = true;
    return specimen;
  }
  [[nodiscard]] bool is_rigid() const { return dem::are_rigid(materials); }
  /// For a stage that needs the grains' elasticity.
  void require_soft_grains(const Keys& keys) const {
    if (is_rigid())
      keys.fail("",
                "needs elastic grains, and rigid ones have no stiffness; use solver = \"soft\"");
  }
};

/// What a finished stage left.
struct StageRecord {
  std::string name;
  std::string kind;
  postproc::Record record;
};

/// A stage's own progress in a checkpoint.
using SavedState = std::map<std::string, std::vector<double>>;

/// A running stage's view of the run. Call it from outside parallel regions.
template <int dim>
class Context {
 public:
  virtual ~Context() = default;

  [[nodiscard]] virtual const std::string& name() const = 0;
  /// For errors in keys that only the specimen reveals: keys().fail(key, cause).
  [[nodiscard]] virtual const Keys& keys() const = 0;
  /// A stage that makes or loads grains gets it empty, but for materials, interfaces and
  /// disc length.
  virtual dem::Specimen<dim>& specimen() = 0;
  /// From the case's seed, the stage's kind and how many stages of that kind came before.
  [[nodiscard]] virtual std::uint64_t seed() const = 0;
  /// Kept even if the stage fails later.
  virtual postproc::Record& record() = 0;
  [[nodiscard]] virtual const std::vector<StageRecord>& earlier() const = 0;

  /// Cheap, so call it freely. The fraction runs from 0 to 1; a negative one means unknown.
  /// After a signal, this stops a stage that has offered no checkpoint.
  virtual void progress(double fraction, std::string_view text) = 0;
  /// Goes to the log, the summary and the report.
  virtual void warn(const std::string& text) = 0;
  /// What the stage takes for granted. Goes to the log and the report.
  virtual void assume(const std::string& text) { record().notes.push_back(text); }
  /// Adds specimen(), as it is now, to this stage's series for ParaView.
  virtual void write_frame() = 0;
  /// A measure of speed, which goes under `run` because it differs from run to run.
  virtual void timing(const std::string& key, double value) = 0;

  /// Cheap unless a checkpoint is due by the clock or a signal came. Then it calls `save`, which
  /// brings specimen() and record() up to date and returns the rest, and stores all three. `save`
  /// must not change the trajectory. After a signal, this throws to stop the run.
  virtual void offer_checkpoint(const std::function<SavedState()>& save) = 0;
  /// What `save` returned, or null on a fresh start. specimen() and record() are as saved.
  [[nodiscard]] virtual const SavedState* resumed() const = 0;
};

template <int dim>
class Stage {
 public:
  virtual ~Stage() = default;

  /// Binds each key to a member. `kind` and `name` are taken.
  virtual void declare(Keys& keys) = 0;
  /// Runs before any work: cross-checks keys, tries input files, and updates the plan.
  virtual void check(const Keys& /*keys*/, Plan& /*plan*/) {}
  /// Throws std::invalid_argument for bad input and std::runtime_error for a failure.
  virtual void run(Context<dim>& context) = 0;
  /// After check(): what the capitals in the keys of its results stand for. The runner knows the
  /// axes I and IJ, the axes of rotation K, and WALL.
  [[nodiscard]] virtual Placeholders placeholders() const { return {}; }
  /// Whether it may be given, and may leave, a specimen without grains.
  [[nodiscard]] virtual bool allows_no_grains() const { return false; }
};

struct StageKind {
  std::string kind;
  SpecimenUse use = SpecimenUse::needs;
  std::string manual;  ///< Markdown: what the stage does
  std::unique_ptr<Stage<2>> (*make_2d)() = nullptr;
  std::unique_ptr<Stage<3>> (*make_3d)() = nullptr;
  ResultList results = any_result;

  template <int dim>
  [[nodiscard]] std::unique_ptr<Stage<dim>> make() const {
    if constexpr (dim == 2) {
      return make_2d();
    } else {
      return make_3d();
    }
  }
};

/// All kinds of stage, by name.
inline std::map<std::string, StageKind>& stage_kinds() {
  static std::map<std::string, StageKind> kinds;
  return kinds;
}

/// A constant of this type, at the end of a stage's file, makes the stage known.
template <template <int> class Kind>
struct RegisterStage {
  RegisterStage(const std::string& kind, SpecimenUse use, const std::string& manual,
                const ResultList& results = any_result) {
    stage_kinds()[kind] = {kind, use, manual, &make<2>, &make<3>, results};
  }

 private:
  template <int dim>
  static std::unique_ptr<Stage<dim>> make() {
    return std::make_unique<Kind<dim>>();
  }
};

}  // namespace arenite::app
