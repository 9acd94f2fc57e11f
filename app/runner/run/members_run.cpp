#include "app/runner/run/members_run.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <mutex>
#include <optional>

#include "app/runner/run/chain_run.hpp"
#include "app/runner/run/folder.hpp"
#include "app/runner/run/machine.hpp"
#include "dem/parallel/jobs.hpp"
#include "io/results/results_file.hpp"

namespace arenite::app {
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

const Member& member_at(const Ensemble& planned, std::size_t index) {
  const std::size_t count = planned.members.size();
  return index < count ? planned.members[index] : planned.held_out.at(index - count);
}

std::filesystem::path member_folder(const SweepPlace& place, const Member& member) {
  return place.folder / members_folder_name / member.name;
}

/// Nothing if the member turns out to have work left while `may_work` is false.
std::optional<Outcome> run_member_chain(const SweepPlace& place, const Member& member,
                                        bool may_work, const std::function<void(double)>& advance) {
  struct HasWork {};
  const Stopwatch clock;
  const Chain chain = read_chain(member_case(place.whole.tree, member), place.whole.folder);
  const RunFolder folder(member_folder(place, member), Reuse::resume, chain.tree);
  const ChainListener listener{
      [&](std::size_t stage, double fraction, std::string_view) {
        const double stages = static_cast<double>(stage) + std::clamp(fraction, 0.0, 1.0);
        advance(stages / static_cast<double>(chain.names.size()));
      },
      [](const std::string&) {},
      [&](const std::string& text) {
        place.console.line_once(fmt::format("warning: member {}: ", member.name), text);
      },
      [&](const Outcome&) {
        if (!may_work) throw HasWork();
        std::filesystem::remove(folder.path() / summary_file_name);
      },
      [&](const std::string& text) { place.console.line_once("", text); }};
  Outcome outcome;
  try {
    outcome = run_chain(chain, folder.path(), listener);
  } catch (const HasWork&) {
    return std::nullopt;
  }
  for (StageRecord& stage : outcome.stages) stage.record.meshes.clear();
  if (!may_work && std::filesystem::exists(folder.path() / summary_file_name)) return outcome;
  write_summary(folder.path(),
                {place.facts.title + ", " + describe_member(member), place.facts.case_file,
                 chain.heading.dimension, member.seed, omp_get_max_threads(), folder.is_resumed(),
                 clock.seconds()},
                outcome);
  return outcome;
}

/// As run_member_chain, with any failure in the outcome.
std::optional<Outcome> try_member(const SweepPlace& place, const Member& member, bool may_work,
                                  const std::function<void(double)>& advance) {
  Outcome outcome{Status::interrupted};
  try {
    if (!stop_requested()) return run_member_chain(place, member, may_work, advance);
  } catch (const std::exception&) {
    outcome.note_current_exception("its folder or case");
  }
  return outcome;
}

/// Undoes answer_member_job, with the records that the other rank saved.
Outcome take_member_reply(const SweepPlace& place, const Member& member,
                          std::span<const double> reply) {
  Outcome outcome{static_cast<Status>(static_cast<int>(reply[0]))};
  reply = reply.subspan(1);
  outcome.error = dem::take_text(reply);
  const auto file = member_folder(place, member) / io::results_file_name;
  try {
    while (!reply.empty()) {
      StageRecord stage{dem::take_text(reply), dem::take_text(reply), {}};
      stage.record = io::load_record(file, stage.name);
      stage.record.meshes.clear();
      outcome.stages.push_back(std::move(stage));
    }
  } catch (const std::exception&) {
    if (outcome.status == Status::done) outcome.note_current_exception("reading it back");
  }
  return outcome;
}

}  // namespace

std::string describe_member(const Member& member) {
  std::string text = fmt::format("member {} (", member.name);
  for (const Value& value : member.values.items) {
    text += fmt::format("{} = {}, ", value.key,
                        value.type == Value::Type::text ? value.text : value.to_toml());
  }
  return text + fmt::format("seed {})", member.seed);
}

int members_at_once(const Sweep& sweep, std::size_t members, int threads) {
  const double fit = usable_memory() / std::max(std::ranges::max(sweep.memory), 1.0);
  return static_cast<int>(std::max(1.0, std::min<double>({fit, double(members), double(threads)})));
}

std::vector<MemberOutcome> run_members(const SweepPlace& place) {
  const Sweep& sweep = *place.whole.sweep;
  std::vector<MemberOutcome> runs(sweep.ensemble.members.size() + sweep.ensemble.held_out.size());
  for (std::size_t index = 0; index < runs.size(); ++index) {
    runs[index].member = &member_at(sweep.ensemble, index);
  }
  std::optional<LastWords> summary(
      std::in_place, [&] { write_abandoned_summary(place.folder, place.facts, {}, runs); });
  SweepProgress progress(place.console, runs.size());
  std::vector<Stopwatch> clocks(runs.size());
  const auto finish = [&](std::size_t index, Outcome outcome, bool has_worked) {
    std::string news =
        has_worked ? "done in " + show_duration(clocks[index].seconds()) : "finished earlier";
    if (outcome.status != Status::done) news = "FAILED: " + outcome.error;
    if (outcome.status != Status::interrupted) {
      progress.finish(index, describe_member(*runs[index].member) + ": " + news);
    }
    const Uninterrupted noting;
    runs[index].outcome = std::move(outcome);
  };
  const auto run_here = [&](std::size_t index, bool may_work) {
    clocks[index] = {};
    std::optional<Outcome> outcome =
        try_member(place, *runs[index].member, may_work,
                   [&](double share) { progress.advance(index, share); });
    if (!outcome) return false;
    finish(index, std::move(*outcome), may_work);
    return true;
  };

  std::vector<std::size_t> waiting;
  for (std::size_t index = 0; index < runs.size(); ++index) {
    const Member& member = *runs[index].member;
    const bool has_begun =
        std::filesystem::exists(member_folder(place, member) / progress_file_name);
    if (!has_begun || !run_here(index, false)) waiting.push_back(index);
  }
  // The largest go first, so that the threads end together.
  std::stable_sort(waiting.begin(), waiting.end(), [&](std::size_t a, std::size_t b) {
    return sweep.memory[runs[a].member->point] > sweep.memory[runs[b].member->point];
  });
  dem::run_jobs(
      {waiting.size(), [&](std::size_t job) { run_here(waiting[job], true); }, member_job_kind,
       [&](std::size_t job) {
         clocks[waiting[job]] = {};
         return std::vector{static_cast<double>(waiting[job]), stop_requested() ? 1.0 : 0.0};
       },
       [&](std::size_t job, std::span<const double> reply) {
         const std::size_t index = waiting[job];
         finish(index, take_member_reply(place, *runs[index].member, reply), true);
       },
       members_at_once(sweep, waiting.size(), std::numeric_limits<int>::max())});
  summary.reset();
  return runs;
}

std::vector<double> answer_member_job(const SweepPlace& place, std::span<const double> request) {
  if (!place.whole.sweep || !std::filesystem::exists(place.folder / resolved_case_name)) {
    throw std::invalid_argument(fmt::format(
        "{}: another rank does not see this run; all ranks need the same files, at the same paths",
        place.folder.string()));
  }
  const Member& member =
      member_at(place.whole.sweep->ensemble, static_cast<std::size_t>(request[0]));
  const bool first_rank_stops = request[1] != 0;
  const Outcome outcome = first_rank_stops
                              ? Outcome{Status::interrupted}
                              : try_member(place, member, true, [](double) {}).value_or(Outcome{});
  std::vector<double> reply{static_cast<double>(outcome.status)};
  dem::append_text(reply, outcome.error);
  for (const StageRecord& stage : outcome.stages) {
    dem::append_text(reply, stage.name);
    dem::append_text(reply, stage.kind);
  }
  return reply;
}

}  // namespace arenite::app
