#include "app/runner/run/sweep_run.hpp"

#include <fmt/format.h>

#include "app/runner/run/folder.hpp"
#include "app/runner/run/machine.hpp"
#include "app/runner/run/members_run.hpp"
#include "io/results/results_file.hpp"

namespace arenite::app {
namespace {

void run_analyses(const SweepPlace& state, SweepOutcome& sweep) {
  const std::size_t planned = state.whole.sweep->ensemble.members.size();
  const std::size_t left_out = planned - sweep.finished.members.size();
  const LastWords summary(
      [&] { write_abandoned_summary(state.folder, state.facts, sweep.outcome, sweep.members); });
  for (const Step<Analysis>& step : state.whole.analyses) {
    const ResultList& declared =
        state.whole.sweep->ensemble.analyses[sweep.outcome.stages.size()].results;
    const Stopwatch clock;
    postproc::Record record;
    if (left_out > 0) {
      record.notes.push_back(fmt::format("{}{} of {} members failed and are left out.",
                                         warning_prefix, left_out, planned));
    }
    sweep.finished.progress = [&](double fraction, std::string_view text) {
      if (stop_requested()) throw Interrupted();
      state.console.progress(step.name, fraction, text);
    };
    std::string failure;
    try {
      step.worker->run(sweep.finished, record);
      describe_results(declared, record);
      io::save_stage(state.folder, step.name, step.kind, record);
    } catch (const Interrupted&) {
      const Uninterrupted noting;
      sweep.outcome.status = Status::interrupted;
      return;
    } catch (const std::exception& error) {
      describe_results(declared, record);
      failure =
          fmt::format("{}{}: {}", sweep.outcome.error.empty() ? "" : "\n", step.name, error.what());
    }
    const Uninterrupted noting;
    sweep.outcome.error += failure;
    sweep.outcome.timings[step.name]["seconds"] = clock.seconds();
    sweep.outcome.stages.push_back({step.name, step.kind, std::move(record)});
  }
}

}  // namespace

SweepOutcome run_sweep(const Case& whole, const std::filesystem::path& folder,
                       const RunFacts& facts, Console& console) {
  const Ensemble& planned = whole.sweep->ensemble;
  SweepOutcome sweep{{}, {}, {planned.stages, planned.swept_keys, {}}};
  sweep.finished.dimension = planned.dimension;
  sweep.finished.folder = folder;
  const SweepPlace state{whole, folder, facts, console};
  sweep.members = run_members(state);

  std::size_t failures = 0;
  std::string first_failure;
  for (MemberOutcome& run : sweep.members) {
    if (run.outcome.status == Status::interrupted) {
      sweep.outcome.status = Status::interrupted;
    } else if (run.outcome.status == Status::done) {
      const bool is_held_out = run.member->point > planned.members.back().point;
      auto& members = is_held_out ? sweep.finished.held_out : sweep.finished.members;
      members.emplace_back(*run.member).stages = run.outcome.stages;
    } else if (failures++ == 0) {
      first_failure = describe_member(*run.member) + ": " + run.outcome.error;
    }
    // Or the records would be held twice.
    run.outcome = summarised(run.outcome);
  }
  if (failures > 0) {
    sweep.outcome.error = fmt::format("{} of {} members failed, first {}", failures,
                                      sweep.members.size(), first_failure);
  }
  if (sweep.outcome.status == Status::interrupted) return sweep;
  // A member that failed may need them when the run is resumed.
  if (failures == 0) remove_shared_stages(folder);
  if (!sweep.finished.members.empty()) run_analyses(state, sweep);
  if (sweep.outcome.status == Status::interrupted) return sweep;
  sweep.outcome.status = sweep.outcome.error.empty() ? Status::done : Status::failed;
  return sweep;
}

}  // namespace arenite::app
