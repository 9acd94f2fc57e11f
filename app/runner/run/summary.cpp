#include "app/runner/run/summary.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "app/runner/run/folder.hpp"
#include "app/runner/run/machine.hpp"
#include "dem/parallel/ranks.hpp"
#include "io/files/replace.hpp"

namespace arenite::app {
namespace {

using Json = nlohmann::ordered_json;

const char* status_word(Status status) {
  if (status == Status::running) return "running";
  if (status == Status::done) return "done";
  return status == Status::interrupted ? "interrupted" : "failed";
}

Json results_json(const Outcome& outcome) {
  Json results = Json::object();
  for (const StageRecord& stage : outcome.stages) {
    Json& numbers = results[stage.name] = Json::object();
    for (const postproc::Result& result : stage.record.results) {
      const bool is_count = result.unit.empty() && std::abs(result.value) < 0x1p53 &&
                            result.value == std::floor(result.value);
      numbers[result.key] = is_count ? Json(std::llround(result.value)) : Json(result.value);
    }
  }
  return results;
}

Json run_json(const RunFacts& facts, const Outcome& outcome) {
  Json run = {{"version", ARENITE_VERSION},
              {"case", facts.case_file},
              {"dimension", facts.dimension},
              {"seed", facts.seed},
              {"status", status_word(outcome.status)},
              {"threads", facts.threads},
              {"ranks", dem::rank_count()},
              {"rank", dem::own_rank()},
              {"resumed", facts.resumed},
              {"seconds", facts.seconds},
              {"peak_memory", peak_memory()},
              {"timings", Json::object()},
              {"warnings", warnings_of(outcome)}};
  for (const StageRecord& stage : outcome.stages) {
    const auto timings = outcome.timings.find(stage.name);
    if (timings != outcome.timings.end()) run["timings"][stage.name] = timings->second;
  }
  if (!outcome.error.empty()) run["error"] = outcome.error;
  return run;
}

Json verdict_json(const Verdict& verdict) {
  const auto or_null = [](const std::optional<double>& number) {
    return number ? Json(*number) : Json();
  };
  Json entry = {{"result", verdict.subject},   {"value", or_null(verdict.value)},
                {"min", or_null(verdict.min)}, {"max", or_null(verdict.max)},
                {"unit", verdict.unit},        {"met", verdict.met},
                {"source", verdict.source}};
  if (!verdict.problem.empty()) entry["problem"] = verdict.problem;
  return entry;
}

Json setting_json(const Value& value) {
  if (value.number) return *value.number;
  if (value.type == Value::Type::boolean) return value.boolean;
  if (value.type != Value::Type::list && value.type != Value::Type::table) return value.text;
  Json items = value.type == Value::Type::list ? Json::array() : Json::object();
  for (const Value& item : value.items) {
    if (items.is_array()) {
      items.push_back(setting_json(item));
    } else {
      items[item.key] = setting_json(item);
    }
  }
  return items;
}

/// A list has the unit of its numbers.
std::string setting_unit(const Value& value) {
  if (value.type != Value::Type::list) return value.unit;
  for (const Value& item : value.items) {
    if (std::string unit = setting_unit(item); !unit.empty()) return unit;
  }
  return "";
}

Json member_json(const MemberOutcome& run) {
  Json entry = {{"name", run.member->name},
                {"folder", fmt::format("{}/{}", members_folder_name, run.member->name)},
                {"seed", run.member->seed},
                {"values", setting_json(run.member->values)},
                {"status", status_word(run.outcome.status)},
                {"results", results_json(run.outcome)},
                {"warnings", warnings_of(run.outcome)}};
  for (const Value& value : run.member->values.items)
    entry["units"][value.key] = setting_unit(value);
  if (!run.outcome.error.empty()) entry["error"] = run.outcome.error;
  return entry;
}

std::string show_verdict(const Verdict& verdict) {
  std::string line = fmt::format("{:8}{}", verdict.met ? "met" : "MISSED", verdict.subject);
  if (!verdict.problem.empty()) return fmt::format("{}: {}\n", line, verdict.problem);
  line += fmt::format(" is {:.6g}{}{}, expected ", verdict.value.value_or(NAN),
                      verdict.unit.empty() ? "" : " ", verdict.unit);
  if (verdict.min && verdict.max) {
    line += fmt::format("{:.6g} to {:.6g}", *verdict.min, *verdict.max);
  } else {
    line += fmt::format("at {} {:.6g}", verdict.min ? "least" : "most",
                        verdict.min.value_or(verdict.max.value_or(NAN)));
  }
  return line + (verdict.source.empty() ? "" : " (" + verdict.source + ")") + "\n";
}

}  // namespace

std::vector<std::string> warnings_of(const Outcome& outcome) {
  std::vector<std::string> warnings;
  for (const StageRecord& stage : outcome.stages) {
    for (const std::string& note : stage.record.notes) {
      if (note.starts_with(warning_prefix)) {
        warnings.push_back(stage.name + ": " + note.substr(warning_prefix.size()));
      }
    }
  }
  return warnings;
}

void write_summary(const std::filesystem::path& folder, const RunFacts& facts,
                   const Outcome& outcome, const std::vector<Verdict>& verdicts,
                   const std::vector<MemberOutcome>& members) {
  Json summary = {{"title", facts.title},
                  {"run", run_json(facts, outcome)},
                  {"results", results_json(outcome)},
                  {"expectations", Json::array()}};
  for (const Verdict& verdict : verdicts) summary["expectations"].push_back(verdict_json(verdict));
  for (const MemberOutcome& member : members) summary["members"].push_back(member_json(member));
  io::write_text(folder / summary_file_name,
                 summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

void write_abandoned_summary(const std::filesystem::path& folder, RunFacts facts,
                             const Outcome& outcome, const std::vector<MemberOutcome>& members) {
  const auto stopped = [](const Outcome& so_far) {
    Outcome copy = summarised(so_far);
    if (copy.status == Status::running) copy.status = Status::interrupted;
    return copy;
  };
  std::vector<MemberOutcome> stopped_members;
  stopped_members.reserve(members.size());
  for (const MemberOutcome& run : members)
    stopped_members.push_back({run.member, stopped(run.outcome)});
  facts.seconds = facts.clock.seconds();
  write_summary(folder, facts, stopped(outcome), {}, stopped_members);
}

Outcome summarised(const Outcome& outcome) {
  Outcome brief{outcome.status, outcome.error, {}, outcome.timings};
  for (const auto& [name, kind, record] : outcome.stages) {
    brief.stages.push_back({name, kind, {record.results, {}, {}, {}, record.notes}});
  }
  return brief;
}

std::string show_results(const Outcome& outcome, const std::vector<Verdict>& verdicts) {
  std::string text;
  for (const StageRecord& stage : outcome.stages) {
    if (!stage.record.results.empty()) text += stage.name + "\n";
    for (const postproc::Result& result : stage.record.results) {
      text += fmt::format("  {:30} {:>13.7g}{}{}\n", result.key, result.value,
                          result.unit.empty() ? "" : " ", result.unit);
    }
  }
  if (!verdicts.empty()) text += "\n";
  for (const Verdict& verdict : verdicts) text += show_verdict(verdict);
  return text;
}

}  // namespace arenite::app
