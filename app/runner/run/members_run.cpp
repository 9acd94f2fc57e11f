#include "app/runner/run/members_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <optional>
#include <utility>

#include "app/runner/run/chain_job.hpp"
#include "app/runner/run/fingerprint.hpp"
#include "app/runner/run/folder.hpp"
#include "app/runner/run/machine.hpp"
#include "app/runner/run/shared_stages.hpp"
#include "dem/parallel/jobs.hpp"

namespace arenite::app {
namespace {

constexpr std::size_t most_members_named = 6;

/// One progress line for all members, in which each stage that has to run counts as one.
class SweepProgress {
 public:
  SweepProgress(Console& console, std::size_t members) : console_(console), members_(members) {}

  void expect(std::size_t stages) { stages_ += static_cast<double>(stages); }

  void advance(double stages) {
    const std::lock_guard lock(mutex_);
    done_ += stages;
    console_.progress("sweep", done_ / std::max(stages_, 1.0), tally_);
  }

  void finish_member(const std::string& news) {
    const std::lock_guard lock(mutex_);
    tally_ = fmt::format("{} of {} members", ++finished_, members_);
    console_.line(fmt::format("[{}/{}] {}", finished_, members_, news));
  }

 private:
  Console& console_;
  std::mutex mutex_;
  std::size_t members_;
  std::size_t finished_ = 0;
  double stages_ = 0;
  double done_ = 0;
  std::string tally_;
};

/// What planning needs of a point's chain. It is empty if that cannot be read, which the point's
/// members then report themselves.
struct ChainOutline {
  std::vector<std::string> names;
  std::vector<std::string> digests;
  double memory = 0;  ///< bytes
};

ChainOutline outline_chain(const SweepPlace& place, const Member& member) {
  try {
    const Chain chain = read_chain(member_case(place.whole.tree, member), place.whole.folder);
    ChainOutline outline{{}, stage_digests(chain.tree), chain.memory};
    for (const StageName& stage : chain.names) outline.names.push_back(stage.name);
    return outline;
  } catch (const std::exception&) {
    return {};
  }
}

int chains_in_memory(double bytes_of_each) {
  return static_cast<int>(std::clamp(usable_memory() / std::max(bytes_of_each, 1.0), 1.0, 1e6));
}

/// The nodes of the tree of shared stages run level by level, and then the members. No job ever
/// waits for another, so ranks cannot block each other.
class MembersRun {
 public:
  MembersRun(const SweepPlace& place, std::vector<MemberOutcome>& runs)
      : place_(place), runs_(runs), progress_(place.console, runs.size()) {}

  void run() {
    take_up_finished_members();
    outline_points();
    plan_sharing();
    for (const std::vector<std::size_t>& level : tree_.levels) run_nodes(level);
    run_waiting_members();
  }

 private:
  /// A job with its place in the plan.
  struct Task {
    ChainJob job;
    std::size_t begin = 0;  ///< its own first stage
    std::size_t end = 0;
    double memory = 0;
    std::function<void(Outcome, const std::string& news)> finish;
    double reached = 0;  ///< stages, from `begin`
    Stopwatch clock = {};
  };

  static std::filesystem::path folder_of(const Member& member) {
    return std::filesystem::path(members_folder_name) / member.name;
  }
  static std::filesystem::path folder_of(const std::string& key) {
    return std::filesystem::path(shared_folder_name) / key;
  }
  [[nodiscard]] const Member& waiting_member(std::size_t chain) const {
    return *runs_[waiting_[chain]].member;
  }

  [[nodiscard]] std::optional<Outcome> finished_earlier(const ChainJob& job) const {
    if (!std::filesystem::exists(place_.folder / job.folder / progress_file_name)) return {};
    return run_chain_job(place_, job, false, [](double) {});
  }

  void finish_member(std::size_t index, Outcome outcome, const std::string& news) {
    if (outcome.status != Status::interrupted) {
      progress_.finish_member(describe_member(*runs_[index].member) + ": " +
                              (outcome.status == Status::done ? news : "FAILED: " + outcome.error));
    }
    const Uninterrupted noting;
    runs_[index].outcome = std::move(outcome);
  }

  void finish_node(std::size_t index, Outcome outcome, const std::string& news) {
    const SharedStages& node = tree_.nodes[index];
    const auto names = outlines_.at(waiting_member(node.chains[0]).point).names.begin();
    std::vector<std::string> members;
    for (std::size_t i = 0; i < std::min(node.chains.size(), most_members_named); ++i)
      members.push_back(waiting_member(node.chains[i]).name);
    if (const std::size_t more = node.chains.size() - members.size(); more > 0)
      members.back() += fmt::format(" and {} more", more);
    if (outcome.status != Status::interrupted) {
      place_.console.line(fmt::format("{}, shared by member{} {}: {}",
                                      fmt::join(names + node.begin, names + node.end, ", "),
                                      members.size() > 1 ? "s" : "", fmt::join(members, ", "),
                                      outcome.status == Status::done ? news : "FAILED"));
    }
    node_outcomes_[index] = std::move(outcome);
  }

  void take_up_finished_members() {
    for (std::size_t index = 0; index < runs_.size(); ++index) {
      const Member& member = *runs_[index].member;
      if (std::optional<Outcome> outcome = finished_earlier({member, folder_of(member)})) {
        stages_done_earlier_ += outcome->stages.size();
        finish_member(index, std::move(*outcome), "finished earlier");
      } else {
        waiting_.push_back(index);
      }
    }
  }

  void outline_points() {
    std::vector<const Member*> firsts;
    for (const std::size_t index : waiting_) {
      const Member* member = runs_[index].member;
      if (outlines_.try_emplace(member->point).second) firsts.push_back(member);
    }
    dem::Jobs jobs{firsts.size(), [&](std::size_t job) {
                     if (stop_requested()) return;
                     outlines_.at(firsts[job]->point) = outline_chain(place_, *firsts[job]);
                   }};
    // A check may load a specimen.
    if (const std::optional<Sweep>& sweep = place_.whole.sweep)
      jobs.most_at_once = chains_in_memory(std::ranges::max(sweep->memory));
    dem::run_jobs(jobs);
  }

  void plan_sharing() {
    std::vector<std::vector<std::string>> keys(waiting_.size());
    for (std::size_t chain = 0; chain < keys.size(); ++chain) {
      const Member& member = waiting_member(chain);
      // One that has begun goes on from its own folder.
      if (has_begun(place_.folder / folder_of(member))) continue;
      for (const std::string& digest : outlines_.at(member.point).digests)
        keys[chain].push_back(fmt::format("{}-{}", digest, member.seed));
    }
    tree_ = find_shared_stages(keys, [&](const std::string& key) {
      return std::filesystem::exists(place_.folder / folder_of(key));
    });
    node_outcomes_.resize(tree_.nodes.size());
    for (const SharedStages& node : tree_.nodes) progress_.expect(node.end - node.begin);
    for (std::size_t chain = 0; chain < keys.size(); ++chain) {
      const Task task = task_after(tree_.last_shared[chain], chain);
      progress_.expect(task.end - task.begin);
    }
    progress_.expect(stages_done_earlier_);
    progress_.advance(static_cast<double>(stages_done_earlier_));
  }

  /// The rest of a waiting member's chain.
  [[nodiscard]] Task task_after(std::optional<std::size_t> node, std::size_t chain) const {
    const Member& member = waiting_member(chain);
    const ChainOutline& outline = outlines_.at(member.point);
    Task task{{member, folder_of(member)}, 0, outline.names.size(), outline.memory, {}};
    if (node) {
      task.job.source = folder_of(tree_.nodes[*node].key);
      task.begin = tree_.nodes[*node].end;
    }
    return task;
  }

  /// The first of a node and those above it that did not finish.
  [[nodiscard]] std::optional<std::size_t> obstacle(std::optional<std::size_t> node) const {
    std::optional<std::size_t> first;
    for (; node; node = tree_.nodes[*node].parent) {
      if (node_outcomes_[*node].status != Status::done) first = node;
    }
    return first;
  }

  void advance(Task& task, double stages) {
    const double reached = std::max(stages - static_cast<double>(task.begin), 0.0);
    progress_.advance(reached - std::exchange(task.reached, reached));
  }

  void finish(Task& task, Outcome outcome, const std::string& news) {
    if (outcome.status != Status::interrupted) advance(task, static_cast<double>(task.end));
    task.finish(std::move(outcome), news);
  }

  void run_nodes(const std::vector<std::size_t>& level) {
    std::vector<Task> tasks;
    for (const std::size_t index : level) {
      const SharedStages& node = tree_.nodes[index];
      if (obstacle(node.parent)) continue;
      Task task = task_after(node.parent, node.chains[0]);
      task.job.folder = folder_of(node.key);
      task.job.shared_stages = task.end = node.end;
      task.job.shared_by = node.chains.size();
      task.finish = [this, index](Outcome outcome, const std::string& news) {
        finish_node(index, std::move(outcome), news);
      };
      if (std::optional<Outcome> outcome = finished_earlier(task.job)) {
        finish(task, std::move(*outcome), "done earlier");
      } else {
        tasks.push_back(std::move(task));
      }
    }
    run_tasks(tasks);
  }

  void run_waiting_members() {
    std::vector<Task> tasks;
    for (std::size_t chain = 0; chain < waiting_.size(); ++chain) {
      const std::optional<std::size_t> stuck = obstacle(tree_.last_shared[chain]);
      Task task = task_after(tree_.last_shared[chain], chain);
      task.finish = [this, chain](Outcome outcome, const std::string& news) {
        finish_member(waiting_[chain], std::move(outcome), news);
      };
      if (!stuck) {
        tasks.push_back(std::move(task));
      } else if (node_outcomes_[*stuck].status == Status::interrupted) {
        finish(task, {Status::interrupted}, "");
      } else {
        task.job.source = folder_of(tree_.nodes[*stuck].key);
        finish(task, inherit_failure(place_, task.job, node_outcomes_[*stuck]), "");
      }
    }
    run_tasks(tasks);
  }

  void run_tasks(std::vector<Task>& tasks) {
    if (tasks.empty()) return;
    // The largest go first, so that the threads end together.
    std::stable_sort(tasks.begin(), tasks.end(),
                     [](const Task& a, const Task& b) { return a.memory > b.memory; });
    const auto end = [&](Task& task, Outcome outcome) {
      finish(task, std::move(outcome), "done in " + show_duration(task.clock.seconds()));
    };
    const auto run_here = [&](std::size_t job) {
      Task& task = tasks[job];
      task.clock = {};
      const auto on_progress = [&](double stages) { advance(task, stages); };
      end(task, run_chain_job(place_, task.job, true, on_progress).value_or(Outcome{}));
    };
    const auto make_request = [&](std::size_t job) {
      tasks[job].clock = {};
      return make_chain_request(tasks[job].job);
    };
    const auto take_reply = [&](std::size_t job, std::span<const double> reply) {
      end(tasks[job], take_chain_reply(place_, tasks[job].job, reply));
    };
    dem::run_jobs({tasks.size(), run_here, member_job_kind, make_request, take_reply,
                   chains_in_memory(tasks[0].memory), true});
  }

  const SweepPlace& place_;
  std::vector<MemberOutcome>& runs_;
  SweepProgress progress_;
  std::size_t stages_done_earlier_ = 0;
  std::vector<std::size_t> waiting_;  ///< for each chain of the tree, its place in `runs_`
  std::map<std::size_t, ChainOutline> outlines_;  ///< by point
  StageTree tree_;
  std::vector<Outcome> node_outcomes_;
};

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
  const int fit = std::min(chains_in_memory(std::ranges::max(sweep.memory)), threads);
  return static_cast<int>(std::clamp<std::size_t>(members, 1, fit));
}

std::vector<MemberOutcome> run_members(const SweepPlace& place,
                                       const std::vector<const Member*>& members) {
  std::vector<MemberOutcome> runs;
  runs.reserve(members.size());
  for (const Member* member : members) runs.push_back({member, {}});
  std::optional<LastWords> summary(
      std::in_place, [&] { write_abandoned_summary(place.folder, place.facts, {}, runs); });
  MembersRun(place, runs).run();
  summary.reset();
  return runs;
}

std::vector<MemberOutcome> run_members(const SweepPlace& place) {
  const Ensemble& planned = place.whole.sweep->ensemble;
  std::vector<const Member*> members;
  for (const std::vector<Member>* list : {&planned.members, &planned.held_out}) {
    for (const Member& member : *list) members.push_back(&member);
  }
  return run_members(place, members);
}

}  // namespace arenite::app
