#include "app/runner/run/chain_job.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>

#include "app/runner/run/chain_run.hpp"
#include "app/runner/run/folder.hpp"
#include "app/runner/run/stopping.hpp"
#include "dem/parallel/jobs.hpp"
#include "io/results/results_file.hpp"

namespace arenite::app {
namespace {

Chain read_job_chain(const SweepPlace& place, const ChainJob& job) {
  Value tree = member_case(place.whole.tree, job.member);
  if (job.shared_stages > 0) tree.find("stage")->items.resize(job.shared_stages);
  return read_chain(std::move(tree), place.whole.folder);
}

void write_member_summary(const SweepPlace& place, const Member& member, const Chain& chain,
                          const RunFolder& folder, double seconds, const Outcome& outcome) {
  write_summary(
      folder.path(),
      {place.facts.title + ", " + describe_member(member), place.facts.case_file,
       chain.heading.dimension, member.seed, omp_get_max_threads(), folder.is_resumed(), seconds},
      outcome);
}

std::optional<Outcome> run_in_folder(const SweepPlace& place, const ChainJob& job, bool may_work,
                                     const std::function<void(double)>& advance) {
  struct HasWork {};
  const Stopwatch clock;
  const Chain chain = read_job_chain(place, job);
  const RunFolder folder(place.folder / job.folder, Reuse::resume, chain.tree);
  const std::filesystem::path summary = folder.path() / summary_file_name;
  if (!job.source.empty() && !has_begun(folder.path())) {
    std::filesystem::remove(summary);
    copy_stage_files(place.folder / job.source, folder.path());
    copy_progress(place.folder / job.source, folder.path());
  }
  const ChainListener listener{
      [&](std::size_t stage, double fraction, std::string_view) {
        advance(static_cast<double>(stage) + std::clamp(fraction, 0.0, 1.0));
      },
      [](const std::string&) {},
      [&](const std::string& text) {
        place.console.line_once(fmt::format("warning: member {}: ", job.member.name), text);
      },
      [&](const Outcome&) {
        if (!may_work) throw HasWork();
        std::filesystem::remove(summary);
      },
      [&](const std::string& text) { place.console.line_once("", text); }};
  Outcome outcome;
  try {
    outcome = run_chain(chain, folder.path(), listener, job.shared_by);
  } catch (const HasWork&) {
    return std::nullopt;
  }
  for (StageRecord& stage : outcome.stages) stage.record.meshes.clear();
  if (job.shared_stages > 0) {
    // The members read the records from their own copies.
    if (outcome.status == Status::done) outcome.stages.clear();
  } else if (may_work || !std::filesystem::exists(summary)) {
    write_member_summary(place, job.member, chain, folder, clock.seconds(), outcome);
  }
  return outcome;
}

double take_number(std::span<const double>& numbers) {
  const double number = numbers[0];
  numbers = numbers.subspan(1);
  return number;
}

std::size_t take_count(std::span<const double>& numbers) {
  return static_cast<std::size_t>(take_number(numbers));
}

/// Integers go as text, since a double does not hold them all.
void append_value(std::vector<double>& numbers, const Value& value) {
  numbers.insert(numbers.end(), {static_cast<double>(value.type), value.boolean ? 1.0 : 0.0,
                                 value.real, static_cast<double>(value.items.size())});
  for (const Value& item : value.items) append_value(numbers, item);
  for (const std::string& text : {std::to_string(value.integer), value.key, value.text, value.place,
                                  value.folder.string(), value.file.string()}) {
    dem::append_text(numbers, text);
  }
}

Value take_value(std::span<const double>& numbers) {
  Value value;
  value.type = static_cast<Value::Type>(take_count(numbers));
  value.boolean = take_number(numbers) != 0;
  value.real = take_number(numbers);
  value.items.resize(take_count(numbers));
  for (Value& item : value.items) item = take_value(numbers);
  value.integer = std::stoll(dem::take_text(numbers));
  for (std::string* text : {&value.key, &value.text, &value.place}) *text = dem::take_text(numbers);
  value.folder = dem::take_text(numbers);
  value.file = dem::take_text(numbers);
  return value;
}

ChainJob take_chain_request(std::span<const double> request) {
  ChainJob job;
  job.shared_stages = take_count(request);
  job.shared_by = take_count(request);
  job.folder = dem::take_text(request);
  job.source = dem::take_text(request);
  job.member.name = dem::take_text(request);
  job.member.seed = std::stoull(dem::take_text(request));
  job.member.values = take_value(request);
  return job;
}

std::vector<double> make_chain_reply(Outcome outcome) {
  std::vector<double> reply{static_cast<double>(outcome.status)};
  dem::append_text(reply, outcome.error);
  for (const StageRecord& stage : outcome.stages) {
    dem::append_text(reply, stage.name);
    dem::append_text(reply, stage.kind);
    const Timings& timings = outcome.timings[stage.name];
    reply.push_back(static_cast<double>(timings.size()));
    for (const auto& [key, value] : timings) {
      dem::append_text(reply, key);
      reply.push_back(value);
    }
  }
  return reply;
}

}  // namespace

std::optional<Outcome> run_chain_job(const SweepPlace& place, const ChainJob& job, bool may_work,
                                     const std::function<void(double)>& advance) {
  Outcome outcome{Status::interrupted};
  try {
    if (!stop_requested()) return run_in_folder(place, job, may_work, advance);
  } catch (const std::exception&) {
    outcome.note_current_exception("its folder or case");
  }
  return outcome;
}

/// The member gets no progress, so that a resumed run tries the stages as shared ones again.
Outcome inherit_failure(const SweepPlace& place, const ChainJob& job, const Outcome& failure) {
  try {
    const Stopwatch clock;
    const Chain chain = read_job_chain(place, job);
    const RunFolder folder(place.folder / job.folder, Reuse::resume, chain.tree);
    copy_stage_files(place.folder / job.source, folder.path());
    write_member_summary(place, job.member, chain, folder, clock.seconds(), failure);
  } catch (const std::exception& error) {
    place.console.line(
        fmt::format("warning: member {}: not all was saved: {}", job.member.name, error.what()));
  }
  return summarised(failure);
}

std::vector<double> make_chain_request(const ChainJob& job) {
  std::vector<double> request{stop_requested() ? 1.0 : 0.0, static_cast<double>(job.shared_stages),
                              static_cast<double>(job.shared_by)};
  for (const std::string& text : {job.folder.string(), job.source.string(), job.member.name,
                                  std::to_string(job.member.seed)}) {
    dem::append_text(request, text);
  }
  append_value(request, job.member.values);
  return request;
}

std::vector<double> answer_member_job(const SweepPlace& place, std::span<const double> request) {
  if (!std::filesystem::exists(place.folder / resolved_case_name)) {
    throw std::invalid_argument(fmt::format(
        "{}: another rank does not see this run; all ranks need the same files, at the same paths",
        place.folder.string()));
  }
  const bool first_rank_stops = take_number(request) != 0;
  if (first_rank_stops) return make_chain_reply({Status::interrupted});
  const ChainJob job = take_chain_request(request);
  return make_chain_reply(run_chain_job(place, job, true, [](double) {}).value_or(Outcome{}));
}

Outcome take_chain_reply(const SweepPlace& place, const ChainJob& job,
                         std::span<const double> reply) {
  Outcome outcome{static_cast<Status>(take_count(reply))};
  outcome.error = dem::take_text(reply);
  const auto file = place.folder / job.folder / io::results_file_name;
  try {
    while (!reply.empty()) {
      StageRecord stage{dem::take_text(reply), dem::take_text(reply), {}};
      for (std::size_t count = take_count(reply); count > 0; --count) {
        const std::string key = dem::take_text(reply);
        outcome.timings[stage.name][key] = take_number(reply);
      }
      stage.record = io::load_record(file, stage.name);
      stage.record.meshes.clear();
      outcome.stages.push_back(std::move(stage));
    }
  } catch (const std::exception&) {
    if (outcome.status == Status::done) outcome.note_current_exception("reading it back");
  }
  return outcome;
}

}  // namespace arenite::app
