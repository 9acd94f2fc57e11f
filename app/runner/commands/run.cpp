#include <fmt/format.h>

#include <mutex>
#include <optional>
#include <stdexcept>

#include "app/runner/commands/commands.hpp"
#include "app/runner/input/case.hpp"
#include "app/runner/input/doubts.hpp"
#include "app/runner/run/chain_run.hpp"
#include "app/runner/run/machine.hpp"
#include "app/runner/run/members_run.hpp"
#include "app/runner/run/report.hpp"
#include "app/runner/run/sweep_run.hpp"
#include "dem/parallel/jobs.hpp"
#include "dem/parallel/ranks.hpp"

namespace arenite::app {
namespace {

/// The program with its libraries.
constexpr double bytes_at_start = 150e6;

constexpr const char* stopped_message =
    "Stopped by a signal. The same command with --resume goes on from here.";

/// Refuses a case that cannot fit, before it allocates anything.
double estimate_memory(const Case& whole, int threads) {
  const double one = whole.sweep ? std::ranges::max(whole.sweep->memory) : whole.chain.memory;
  if (one > usable_memory()) {
    throw std::invalid_argument(
        fmt::format("{}: the case needs about {} of memory, and only {} is there; use fewer grains",
                    whole.file.string(), show_bytes(one), show_bytes(usable_memory())));
  }
  if (!whole.sweep) return bytes_at_start + one;
  // Shared stages run before their members, and never need more than one of them.
  const Ensemble& planned = whole.sweep->ensemble;
  const std::size_t members = planned.members.size() + planned.held_out.size();
  return bytes_at_start + one * members_at_once(*whole.sweep, members, threads);
}

Outcome run_plain(const Case& whole, const std::filesystem::path& folder, const RunFacts& facts,
                  Console& console) {
  std::optional<Outcome> finished;
  const LastWords summary([&] {
    if (finished) write_abandoned_summary(folder, facts, *finished);
  });
  const ChainListener listener{[&](std::size_t stage, double fraction, std::string_view text) {
                                 console.progress(whole.chain.names[stage].name, fraction, text);
                               },
                               [&](const std::string& text) { console.line(text); },
                               [&](const std::string& text) { console.line("warning: " + text); },
                               [&](const Outcome& so_far) {
                                 const Uninterrupted saving;
                                 write_summary(folder, facts, so_far);
                                 finished = summarised(so_far);
                               },
                               [&](const std::string& text) { console.line(text); }};
  return run_chain(whole.chain, folder, listener);
}

/// False if the report's own code failed. A missing Python is no failure of the run.
bool finish_with_report(const std::filesystem::path& folder, bool wanted, int threads,
                        std::optional<ReportProcess>& early, Console& console) {
  ReportStatus status = early && early->is_alive() ? early->draw() : ReportStatus::no_python;
  if (wanted && status == ReportStatus::no_python) status = draw_report(folder, threads);
  if (status == ReportStatus::drawn) {
    print_out(fmt::format("\nThe report is {}\n",
                          std::filesystem::absolute(folder / report_file_name).string()));
    return true;
  }
  if (wanted) console.line("warning: " + explain_missing_report(status, folder));
  print_out(fmt::format("\nThe results are in {}\n", folder.string()));
  return status != ReportStatus::failed;
}

std::filesystem::path folder_for(const RunOptions& options) {
  return options.out.empty() ? "results" / options.case_file.stem() : options.out;
}

RunFacts facts_of(const Case& whole, int threads) {
  const CaseHeading& heading = whole.chain.heading;
  return {heading.title, whole.file.string(), heading.dimension, heading.seed, threads};
}

/// The life of every rank but the first. Only a sweep needs it to read the case.
void serve_first_rank(const RunOptions& options) {
  Console console;
  std::mutex reading;
  std::unique_ptr<const Case> whole;
  const dem::RegisterJob member(member_job_kind, [&](std::span<const double> request) {
    if (const std::lock_guard lock(reading); !whole) {
      whole = std::make_unique<const Case>(read_case(options.case_file, options.settings));
    }
    return answer_member_job(
        {*whole, folder_for(options), facts_of(*whole, options.threads), console}, request);
  });
  dem::serve_jobs();
}

void join_ranks(std::optional<dem::Ranks>& ranks) {
  try {
    ranks.emplace();
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format(
        "{}. If each task is meant to run a case of its own, add --alone, and give each its own "
        "--out",
        error.what()));
  }
}

int run_case(const Case& whole, const RunOptions& options, const Stopwatch& clock) {
  const double memory = estimate_memory(whole, options.threads);
  Console console;
  std::optional<LastWords> farewell(std::in_place, [&] {
    console.line(stopped_message);
    console.line("The work since the last checkpoint could not be saved in time, and runs again.");
  });
  const RunFolder folder(folder_for(options), options.reuse, whole.tree);
  const bool wants_report = options.report && whole.chain.output.report;
  // Python loads its modules while the stages run, unless the run is held to one core or may need
  // the memory.
  std::optional<ReportProcess> python;
  if (wants_report && options.threads > 1 && 2 * memory < usable_memory())
    python.emplace(folder.path(), options.threads);
  RunFacts facts = facts_of(whole, options.threads);
  facts.resumed = folder.is_resumed();
  SweepOutcome run;
  if (whole.sweep) {
    run = run_sweep(whole, folder.path(), facts, console);
  } else {
    run.outcome = run_plain(whole, folder.path(), facts, console);
  }
  facts.seconds = clock.seconds();
  const Outcome& outcome = run.outcome;
  if (!outcome.error.empty()) console.line("error: " + outcome.error);

  std::vector<Verdict> verdicts;
  verdicts.reserve(whole.expectations.size());
  for (const Expectation& expectation : whole.expectations) {
    verdicts.push_back(judge(expectation, outcome.stages, run.finished));
  }
  {
    const Uninterrupted saving;
    write_summary(folder.path(), facts, outcome, verdicts, run.members);
  }
  farewell.reset();
  if (outcome.status == Status::interrupted) {
    console.line(stopped_message);
    return exit_failed;
  }
  print_out(show_results(outcome, verdicts));
  farewell.emplace([&] {
    console.line("Stopped by a signal. The results are saved, and --resume draws their report.");
  });
  catch_stop_signals();
  const bool reported =
      finish_with_report(folder.path(), wants_report, options.threads, python, console);
  if (outcome.status == Status::refused) return exit_bad_input;
  return outcome.status == Status::done && reported ? exit_done : exit_failed;
}

}  // namespace

int run_command(const RunOptions& options) {
  const Stopwatch clock;
  watch_stop_signals(exit_failed);
  std::optional<dem::Ranks> ranks;
  if (!options.alone) join_ranks(ranks);
  if (dem::own_rank() > 0) {
    with_threads(options.threads, [&] { serve_first_rank(options); });
    return exit_done;
  }
  int status = exit_failed;
  with_threads(options.threads, [&] {
    status = run_case(read_case(options.case_file, options.settings), options, clock);
  });
  return status;
}

int check_command(const RunOptions& options) {
  with_threads(options.threads, [&] {
    const Case whole = read_case(options.case_file, options.settings);
    const double memory = estimate_memory(whole, options.threads);
    std::vector<std::string> names;
    Console console;
    for (const StageName& stage : whole.chain.names) {
      for (const std::string& doubt : doubt_stage_keys(whole.chain.tree, names.size())) {
        console.line(fmt::format("warning: {}: {}", stage.name, doubt));
      }
      names.push_back(stage.name);
    }
    std::string text =
        fmt::format("{} is valid.\n  stages: {}\n", whole.file.string(), fmt::join(names, ", "));
    if (whole.sweep) {
      text += fmt::format("  members: {}\n", whole.sweep->ensemble.members.size() +
                                                 whole.sweep->ensemble.held_out.size());
    } else if (whole.chain.grains > 0) {
      text += fmt::format("  grains: about {:.0f}\n", whole.chain.grains);
    }
    print_out(text + fmt::format("  memory: about {}, of {}\n", show_bytes(memory),
                                 show_bytes(usable_memory())));
  });
  return exit_done;
}

int report_command(const std::filesystem::path& folder) {
  if (!std::filesystem::is_regular_file(folder / summary_file_name)) {
    throw std::invalid_argument(fmt::format("{}: is not the folder of a run, as it has no {}",
                                            folder.string(), summary_file_name));
  }
  const ReportStatus status = draw_report(folder, default_threads());
  if (status != ReportStatus::drawn)
    throw std::runtime_error(explain_missing_report(status, folder));
  print_out(fmt::format("The report is {}\n",
                        std::filesystem::absolute(folder / report_file_name).string()));
  return exit_done;
}

}  // namespace arenite::app
