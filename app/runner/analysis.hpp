#pragma once

// All that an analysis across the members of a sweep needs. docs/extending.md has an example.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "app/runner/stage.hpp"

namespace arenite::app {

/// One run of a sweep.
struct Member {
  std::string name;  ///< of its folder
  std::uint64_t seed = 0;
  std::size_t point = 0;  ///< the same for members that differ only in their seed
  Value values;           ///< a table of its swept keys, as they were read
  std::vector<StageRecord> stages = {};

  /// These three throw std::runtime_error, naming the nearest, if there is no such thing.
  /// A path is STAGE.NAME.
  [[nodiscard]] const postproc::Result& result(const std::string& path) const;
  [[nodiscard]] const postproc::Table& table(const std::string& path) const;
  /// A swept key's number, or else a result.
  [[nodiscard]] postproc::Result number(const std::string& path) const;
  /// Whether number() has an answer: a stage leaves out a result that has no meaning for it.
  [[nodiscard]] bool has(const std::string& path) const;
  /// Whether it has the swept values of a `where` table.
  [[nodiscard]] bool matches(const Value& where) const;
};

/// The members of a sweep. In a check they have no stages yet; in a run, failed ones are left out.
struct Ensemble {
  std::vector<StageName> stages;
  std::vector<std::string> swept_keys;
  std::vector<Member> members;
  /// Those of [[sweep.held_out]]. No fit sees them, so they can test a prediction.
  std::vector<Member> held_out = {};
  int dimension = 0;                     ///< 0 if the members differ in it
  std::vector<StageName> analyses = {};  ///< in a check, those before this one
  std::filesystem::path folder = {};     ///< in a run, that of its results
  /// In a run, as Context::progress. Any thread may call it, and a signal makes it throw.
  std::function<void(double, std::string_view)> progress = {};

  [[nodiscard]] bool sweeps(const std::string& path) const;
  /// Fails at `key` unless the path starts with the name of a stage.
  void check_stage_path(const Keys& keys, const std::string& key, const std::string& path) const;
  /// Fails at `key` unless the path is a swept key, or a result that its stage declares.
  void check_result(const Keys& keys, const std::string& key, const std::string& path) const;
  /// Fails unless `where` names only swept keys. It may match no member, as in a shrunk sweep.
  void check_where(const Value& where) const;
  [[nodiscard]] std::vector<const Member*> select(const Value& where) const;
  /// The same, but it throws std::runtime_error if there is none.
  [[nodiscard]] std::vector<const Member*> select_some(const Value& where) const;
};

/// Members that agree on some swept keys.
struct MemberGroup {
  std::string label;  ///< "pressure = 1 MPa", for the keys that differ between groups
  std::vector<const Member*> members;
};

/// Groups in the order of the sweep.
std::vector<MemberGroup> group_members(const std::vector<const Member*>& members,
                                       const std::vector<std::string>& swept_keys);

/// The stage of a path STAGE.NAME. Throws std::runtime_error if there is none.
const StageRecord& find_stage(const std::vector<StageRecord>& stages, const std::string& path);
const postproc::Result& find_result(const std::vector<StageRecord>& stages,
                                    const std::string& path);
/// Throws std::runtime_error, naming the nearest, if the table has no such column.
const postproc::Column& find_column(const postproc::Table& table, const std::string& name);

struct SampleMean {
  double mean = 0;
  double error = 0;  ///< standard error of the mean; 0 for a single sample
};

SampleMean sample_mean(const std::vector<double>& samples);

class Analysis {
 public:
  virtual ~Analysis() = default;

  /// Binds each key to a member. `kind` and `name` are taken.
  virtual void declare(Keys& keys) = 0;
  /// Runs before any work.
  virtual void check(const Keys& /*keys*/, const Ensemble& /*ensemble*/) {}
  /// Throws std::runtime_error for a failure, which spares the other analyses.
  virtual void run(const Ensemble& ensemble, postproc::Record& record) = 0;
  /// After check(): what the capitals in the keys of its results stand for.
  [[nodiscard]] virtual Placeholders placeholders() const { return {}; }
};

struct AnalysisKind {
  std::string manual;  ///< Markdown: what the analysis does
  std::unique_ptr<Analysis> (*make)() = nullptr;
  ResultList results = any_result;
};

/// All kinds of analysis, by name.
inline std::map<std::string, AnalysisKind>& analysis_kinds() {
  static std::map<std::string, AnalysisKind> kinds;
  return kinds;
}

/// A constant of this type, at the end of an analysis' file, makes the analysis known.
template <class Kind>
struct RegisterAnalysis {
  RegisterAnalysis(const std::string& kind, const std::string& manual,
                   const ResultList& results = any_result) {
    analysis_kinds()[kind] = {
        manual, []() -> std::unique_ptr<Analysis> { return std::make_unique<Kind>(); }, results};
  }
};

}  // namespace arenite::app
