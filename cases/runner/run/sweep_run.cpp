#include "cases/runner/run/sweep_run.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <mutex>

#include "cases/runner/run/chain_run.hpp"
#include "cases/runner/run/folder.hpp"
#include "cases/runner/run/machine.hpp"
#include "postproc/results/results_file.hpp"

namespace arenite::cases {
namespace {

/// One progress line for all members.
class SweepProgress {
 public:
  SweepProgress(Console& console, std::size_t members) : console_(console), shares_(members, 0) {}

  void advance(std::size_t member, double share) {
    const std::lock_guard lock(mutex_);
    total_ += share - shares_[member];
    shares_[member] = share;
    console_.progress("sweep", total_ / static_cast<double>(shares_.size()), tally_);
  }

  void finish(std::size_t member, const std::string& news) {
    advance(member, 1);
    const std::lock_guard lock(mutex_);
    tally_ = fmt::format("{} of {} members", ++finished_, shares_.size());
    console_.line(fmt::format("[{}/{}] {}", finished_, shares_.size(), news));
  }

 private:
  Console& console_;
  std::mutex mutex_;
  std::vector<double> shares_;
  double total_ = 0;
  std::size_t finished_ = 0;
  std::string tally_;
};

struct SweepState {
  const Case& whole;
  const std::filesystem::path& folder;
  const RunFacts& facts;
  Console& console;
  SweepProgress progress;
  std::vector<MemberOutcome>& members;

  [[nodiscard]] std::filesystem::path folder_of(std::size_t index) const {
    return folder / members_folder_name / members[index].member->name;
  }
};

std::string describe_member(const Member& member) {
  std::string text = fmt::format("member {} (", member.name);
  for (const Value& value : member.values.items) {
    text += fmt::format("{} = {}, ", value.key,
                        value.type == Value::Type::text ? value.text : value.to_toml());
  }
  return text + fmt::format("seed {})", member.seed);
}

/// False if the member turns out to have work left while `may_work` is false.
bool run_member_chain(SweepState& state, std::size_t index, bool may_work) {
  struct HasWork {};
  const Member& member = *state.members[index].member;
  const Stopwatch clock;
  const Chain chain = read_chain(member_case(state.whole.tree, member), state.whole.folder);
  const RunFolder folder(state.folder_of(index), Reuse::resume, chain.tree);
  const ChainListener listener{
      [&](std::size_t stage, double fraction, std::string_view) {
        const double stages = static_cast<double>(stage) + std::clamp(fraction, 0.0, 1.0);
        state.progress.advance(index, stages / static_cast<double>(chain.names.size()));
      },
      [](const std::string&) {},
      [&](const std::string& text) {
        state.console.line(fmt::format("warning: member {}: {}", member.name, text));
      },
      [&](const Outcome&) {
        if (!may_work) throw HasWork();
        std::filesystem::remove(folder.path() / summary_file_name);
      }};
  Outcome& outcome = state.members[index].outcome;
  try {
    outcome = run_chain(chain, folder.path(), listener);
  } catch (const HasWork&) {
    return false;
  }
  for (StageRecord& stage : outcome.stages) stage.record.meshes.clear();
  if (!may_work && std::filesystem::exists(folder.path() / summary_file_name)) return true;
  write_summary(folder.path(),
                {state.facts.title + ", " + describe_member(member), state.facts.case_file,
                 chain.heading.dimension, member.seed, omp_get_max_threads(), folder.is_resumed(),
                 clock.seconds()},
                outcome);
  return true;
}

/// Never throws, as it runs inside a parallel region.
bool run_member(SweepState& state, std::size_t index, bool may_work) {
  Outcome& outcome = state.members[index].outcome;
  const Stopwatch clock;
  try {
    if (stop_requested()) {
      outcome.status = Status::interrupted;
    } else if (!run_member_chain(state, index, may_work)) {
      return false;
    }
  } catch (const std::exception&) {
    outcome.note_current_exception("its folder or case");
  }
  if (outcome.status == Status::interrupted) return true;
  std::string news = may_work ? "done in " + show_duration(clock.seconds()) : "finished earlier";
  if (outcome.status != Status::done) news = "FAILED: " + outcome.error;
  state.progress.finish(index, describe_member(*state.members[index].member) + ": " + news);
  return true;
}

void run_members(SweepState& state, const Sweep& sweep) {
  std::vector<std::size_t> waiting;
  for (std::size_t index = 0; index < state.members.size(); ++index) {
    const bool has_begun = std::filesystem::exists(state.folder_of(index) / progress_file_name);
    if (!has_begun || !run_member(state, index, false)) waiting.push_back(index);
  }
  // The largest go first, so that the threads end together.
  std::stable_sort(waiting.begin(), waiting.end(), [&](std::size_t a, std::size_t b) {
    return sweep.memory[state.members[a].member->point] >
           sweep.memory[state.members[b].member->point];
  });
  const int workers = members_at_once(sweep, waiting.size(), state.facts.threads);
  if (workers <= 1) {
    for (const std::size_t index : waiting) run_member(state, index, true);
    return;
  }
#pragma omp parallel for schedule(dynamic, 1) num_threads(workers)
  for (const std::size_t index : waiting) {
    omp_set_num_threads(1);
    run_member(state, index, true);
  }
}

void run_analyses(const SweepState& state, SweepOutcome& sweep) {
  const std::size_t planned = state.whole.sweep->ensemble.members.size();
  const std::size_t left_out = planned - sweep.finished.members.size();
  for (const Step<Analysis>& step : state.whole.analyses) {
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
    try {
      step.worker->run(sweep.finished, record);
      postproc::save_stage(state.folder, step.name, step.kind, record);
    } catch (const Interrupted&) {
      sweep.outcome.status = Status::interrupted;
      return;
    } catch (const std::exception& error) {
      sweep.outcome.error +=
          fmt::format("{}{}: {}", sweep.outcome.error.empty() ? "" : "\n", step.name, error.what());
    }
    sweep.outcome.timings[step.name]["seconds"] = clock.seconds();
    sweep.outcome.stages.push_back({step.name, step.kind, std::move(record)});
  }
}

}  // namespace

int members_at_once(const Sweep& sweep, std::size_t members, int threads) {
  const double fit = usable_memory() / std::max(std::ranges::max(sweep.memory), 1.0);
  return static_cast<int>(std::max(1.0, std::min<double>({fit, double(members), double(threads)})));
}

SweepOutcome run_sweep(const Case& whole, const std::filesystem::path& folder,
                       const RunFacts& facts, Console& console) {
  const Ensemble& planned = whole.sweep->ensemble;
  SweepOutcome sweep{{}, {}, {planned.stages, planned.swept_keys, {}}};
  sweep.finished.dimension = planned.dimension;
  sweep.finished.folder = folder;
  for (const auto* members : {&planned.members, &planned.held_out}) {
    for (const Member& member : *members) sweep.members.push_back({&member, {}});
  }
  SweepState state{whole, folder, facts, console, {console, sweep.members.size()}, sweep.members};
  run_members(state, *whole.sweep);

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
    // The summary wants only these, and the rest would be held twice.
    for (StageRecord& stage : run.outcome.stages) {
      stage.record = {std::move(stage.record.results), {}, {}, {}, std::move(stage.record.notes)};
    }
  }
  if (failures > 0) {
    sweep.outcome.error = fmt::format("{} of {} members failed, first {}", failures,
                                      sweep.members.size(), first_failure);
  }
  if (sweep.outcome.status == Status::interrupted) return sweep;
  if (!sweep.finished.members.empty()) run_analyses(state, sweep);
  if (sweep.outcome.status == Status::interrupted) return sweep;
  sweep.outcome.status = sweep.outcome.error.empty() ? Status::done : Status::failed;
  return sweep;
}

}  // namespace arenite::cases
