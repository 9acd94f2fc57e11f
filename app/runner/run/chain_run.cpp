#include "app/runner/run/chain_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "app/runner/input/doubts.hpp"
#include "app/runner/run/folder.hpp"
#include "app/runner/run/running_stage.hpp"
#include "io/results/record_file.hpp"
#include "io/results/results_file.hpp"
#include "postproc/results/unfinished.hpp"

namespace arenite::app {
namespace {

SpecimenUse use_of(const std::string& kind) {
  return stage_kinds().at(kind).use;
}

/// A stage counts as finished once it is in this file, as a failed one is in results.h5 too.
void write_progress(const std::filesystem::path& folder, const Outcome& outcome) {
  const auto write = [&](const io::Group& root) {
    for (const StageRecord& stage : outcome.stages) {
      io::NamedArrays timings;
      for (const auto& [key, value] : outcome.timings.at(stage.name))
        timings.numbers[key] = {value};
      io::write_arrays(root.create(stage.name), timings);
    }
  };
  io::write_hdf5(folder / progress_file_name, "progress", write);
}

template <int dim>
void read_finished_stages(ChainState<dim>& state) {
  Outcome& outcome = state.outcome;
  io::read_hdf5(state.folder / progress_file_name, [&](const io::Group& root) {
    for (const Step<Stage<dim>>& step : state.steps) {
      if (!root.has(step.name)) break;
      outcome.stages.push_back({step.name, step.kind, {}});
      const io::NamedArrays timings = io::read_arrays(root.open(step.name));
      for (const auto& [key, values] : timings.numbers)
        outcome.timings[step.name][key] = values.at(0);
    }
  });
  const std::filesystem::path results = state.folder / io::results_file_name;
  std::string last_with_grains;
  for (StageRecord& stage : outcome.stages) {
    stage.record = io::load_record(results, stage.name);
    if (use_of(stage.kind) != SpecimenUse::ignores) last_with_grains = stage.name;
  }
  if (outcome.stages.size() < state.steps.size() && !last_with_grains.empty()) {
    state.specimen = io::load_specimen<dim>(results, last_with_grains);
  }
}

template <int dim>
void take_up_finished_stages(ChainState<dim>& state) {
  if (!std::filesystem::exists(state.folder / progress_file_name)) return;
  try {
    read_finished_stages(state);
  } catch (const std::invalid_argument& error) {
    state.listener.warning(fmt::format(
        "the finished stages cannot be read back, so they run again: {}", error.what()));
    state.outcome = {};
    const std::filesystem::path results = state.folder / io::results_file_name;
    std::error_code missing;
    std::filesystem::remove(state.folder / progress_file_name);
    std::filesystem::rename(results, results.string() + ".damaged", missing);
  }
  for (const StageRecord& stage : state.outcome.stages) {
    state.listener.news(stage.name + ": finished earlier");
  }
}

template <int dim>
bool is_finite(const dem::Specimen<dim>& specimen) {
  return specimen.cell.edges.allFinite() &&
         std::ranges::all_of(specimen.grains, [](const dem::Grain<dim>& grain) {
           return grain.position.allFinite() && grain.velocity.allFinite() &&
                  grain.spin.allFinite();
         });
}

/// The cause of the failure matters more than any trouble in saving what led to it.
template <int dim>
void save_failed_stage(ChainState<dim>& state) {
  StageRecord& stage = state.outcome.stages.back();
  describe_results(state.chain.names[state.outcome.stages.size() - 1].results, stage.record);
  try {
    postproc::draw_unfinished_curves(stage.record);
    io::save_stage(state.folder, stage.name, stage.kind, stage.record);
    if (use_of(stage.kind) != SpecimenUse::ignores && !state.specimen.grains.empty() &&
        is_finite(state.specimen)) {
      io::save_stage(state.folder, stage.name, stage.kind, stage.record, state.specimen);
    }
  } catch (const std::exception& error) {
    state.listener.warning(fmt::format("{}: not all was saved: {}", stage.name, error.what()));
  }
}

template <int dim>
void run_and_save(ChainState<dim>& state, const Step<Stage<dim>>& step, RunningStage<dim>& stage) {
  const SpecimenUse use = use_of(step.kind);
  if (use == SpecimenUse::makes || use == SpecimenUse::loads) {
    state.specimen = {};
    state.specimen.materials = state.chain.materials;
    state.specimen.interfaces = state.chain.interfaces;
    state.specimen.disc_length = state.chain.heading.disc_length;
    state.specimen.rigid = state.chain.rigid.settings;
  }
  const Value& tree = state.chain.tree;
  const std::size_t index = state.outcome.stages.size();
  for (const std::string& doubt : doubt_stage_keys(tree, index)) stage.warn(doubt);
  const auto require_grains = [&] {
    if (state.specimen.grains.empty() && !step.worker->allows_no_grains())
      throw std::runtime_error("no grains are left");
  };
  if (use == SpecimenUse::needs) require_grains();
  stage.run();
  describe_results(state.chain.names[index].results, stage.record());
  if (use == SpecimenUse::loads) {
    state.chain.impose_solver(state.specimen.materials);
    state.specimen.rigid = state.chain.rigid.settings;
  }
  // The stages that start from files are those that need no specimen.
  for (const std::string& note : stage.record().notes) {
    if (use != SpecimenUse::needs && !note.starts_with(warning_prefix))
      state.listener.assumption(step.name + ": " + note);
  }
  if (use == SpecimenUse::makes || use == SpecimenUse::loads) {
    for (const auto& doubt : doubt_new_grains(tree, index, state.specimen)) stage.warn(doubt);
  }
  if (use == SpecimenUse::ignores) {
    io::save_stage(state.folder, step.name, step.kind, stage.record());
    return;
  }
  require_grains();
  if (!is_finite(state.specimen)) throw std::runtime_error("a grain's state is not a number");
  io::save_stage(state.folder, step.name, step.kind, stage.record(), state.specimen);
}

template <int dim>
void run_next_stage(ChainState<dim>& state, std::size_t shared_by) {
  Outcome& outcome = state.outcome;
  const Step<Stage<dim>>& step = state.steps[outcome.stages.size()];
  RunningStage<dim> stage(state);
  try {
    stage.progress(0, "");
    run_and_save(state, step, stage);
  } catch (const Interrupted&) {
    outcome.status = Status::interrupted;
    return;
  } catch (const std::exception&) {
    outcome.note_current_exception(step.name);
  }
  stage.timing("seconds", stage.seconds());
  if (shared_by > 1) stage.timing("shared_by", static_cast<double>(shared_by));
  outcome.stages.push_back({step.name, step.kind, std::move(stage.record())});
  if (outcome.status != Status::running) return save_failed_stage(state);
  write_progress(state.folder, outcome);
  remove_checkpoints(state.folder);
  state.listener.news(fmt::format("{}: done in {}", step.name, show_duration(stage.seconds())));
}

template <int dim>
Outcome run_steps(ChainState<dim> state, std::size_t shared_by) {
  Outcome& outcome = state.outcome;
  try {
    take_up_finished_stages(state);
    while (outcome.status == Status::running && outcome.stages.size() < state.steps.size()) {
      state.listener.milestone(outcome);
      run_next_stage(state, shared_by);
    }
  } catch (const std::exception&) {
    outcome.note_current_exception("saving the run");
  }
  if (outcome.status == Status::running) outcome.status = Status::done;
  return std::move(outcome);
}

}  // namespace

Outcome run_chain(const Chain& chain, const std::filesystem::path& folder,
                  const ChainListener& listener, std::size_t shared_by) {
  if (chain.heading.dimension == 2) {
    return run_steps<2>({chain, std::get<StageSteps<2>>(chain.stages), folder, listener},
                        shared_by);
  }
  return run_steps<3>({chain, std::get<StageSteps<3>>(chain.stages), folder, listener}, shared_by);
}

}  // namespace arenite::app
