#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <utility>

#include "app/runner/run/chain_run.hpp"
#include "app/runner/run/checkpoints.hpp"
#include "app/runner/run/console.hpp"
#include "app/runner/run/machine.hpp"

#include "dem/parallel/random.hpp"
#include "dem/simulation/released_state.hpp"
#include "io/results/frames.hpp"
#include "io/results/specimen_meshes.hpp"

namespace arenite::app {

/// What the stages of one chain share while it runs.
template <int dim>
struct ChainState {
  const Chain& chain;
  const StageSteps<dim>& steps;
  const std::filesystem::path& folder;
  const ChainListener& listener;
  Outcome outcome = {};
  dem::Specimen<dim> specimen = {};
};

/// The context of the next stage of a chain.
template <int dim>
class RunningStage final : public Context<dim> {
 public:
  explicit RunningStage(ChainState<dim>& state)
      : state_(state), index_(state.outcome.stages.size()), step_(state.steps[index_]) {}

  /// Runs the stage, from its checkpoint if it has one.
  void run() {
    if (auto checkpoint = read_checkpoint<dim>(state_.folder, name(), state_.listener.warning)) {
      state_.specimen = std::move(checkpoint->specimen);
      record_ = std::move(checkpoint->record);
      resumed_ = dem::name_released_state(step_.kind, dim, std::move(checkpoint->state));
      earlier_seconds_ = checkpoint->seconds;
      state_.listener.news(name() + ": goes on from its checkpoint");
    }
    const Stopwatch clock;
    const double shared_before = dem::shared_seconds;
    step_.worker->run(*this);
    timing("work_seconds", clock.seconds());
    timing("serial_seconds", clock.seconds() - (dem::shared_seconds - shared_before));
  }

  [[nodiscard]] double seconds() const { return earlier_seconds_ + clock_.seconds(); }

  [[nodiscard]] const std::string& name() const override { return step_.name; }
  [[nodiscard]] const Keys& keys() const override { return *step_.keys; }
  dem::Specimen<dim>& specimen() override { return state_.specimen; }
  postproc::Record& record() override { return record_; }
  [[nodiscard]] const std::vector<StageRecord>& earlier() const override {
    return state_.outcome.stages;
  }
  [[nodiscard]] const SavedState* resumed() const override {
    return resumed_ ? &*resumed_ : nullptr;
  }

  [[nodiscard]] std::uint64_t seed() const override {
    const auto of_its_kind = std::ranges::count(earlier(), step_.kind, &StageRecord::kind);
    const dem::KeyedRandom random(state_.chain.heading.seed, step_.kind);
    return static_cast<std::uint64_t>(random.uniform(of_its_kind) * 0x1p52);
  }

  void progress(double fraction, std::string_view text) override {
    if (stop_requested() && !offers_checkpoints_) throw Interrupted();
    state_.listener.progress(index_, fraction, text);
  }

  void warn(const std::string& text) override {
    // A resumed stage may come by the same warning again.
    const std::string note = std::string(warning_prefix) + text;
    if (std::ranges::find(record_.notes, note) != record_.notes.end()) return;
    record_.notes.push_back(note);
    state_.listener.warning(name() + ": " + text);
  }

  void assume(const std::string& text) override {
    record_.notes.push_back(text);
    state_.listener.assumption(name() + ": " + text);
  }

  void write_frame() override {
    if (!frames_) frames_.emplace(state_.folder, name());
    frames_->add(specimen().time,
                 [&](const io::Group& group) { io::write_specimen_meshes(group, specimen()); });
  }

  void timing(const std::string& key, double value) override {
    state_.outcome.timings[name()][key] = value;
  }

  void offer_checkpoint(const std::function<SavedState()>& save) override {
    offers_checkpoints_ = true;
    const bool stops = stop_requested();
    const bool is_due = checkpoint_is_due();
    if (stops || is_due) {
      const Uninterrupted saving;
      const Stopwatch clock;
      SavedState saved = save();
      write_checkpoint(state_.folder, name(), specimen(), record_, std::move(saved), seconds());
      checkpoint_seconds_ = clock.seconds();
      since_checkpoint_ = {};
    }
    since_offer_ = {};
    if (stops) throw Interrupted();
  }

 private:
  /// A signal cannot wait for a stage whose offers are far apart. So that little is lost then,
  /// such a stage writes as many checkpoints as a fiftieth of its time pays for.
  bool checkpoint_is_due() {
    const double unsaved = since_checkpoint_.seconds();
    if (unsaved >= state_.chain.output.checkpoint_every) return true;
    constexpr double seconds_per_grain = 2e-6;  // until the first one has been timed
    const double guess = seconds_per_grain * static_cast<double>(specimen().grains.size());
    return since_offer_.seconds() > seconds_to_stop / 2 &&
           unsaved > 50 * checkpoint_seconds_.value_or(guess);
  }

  ChainState<dim>& state_;
  std::size_t index_;
  const Step<Stage<dim>>& step_;
  postproc::Record record_;
  std::optional<SavedState> resumed_;
  std::optional<io::FrameSeries> frames_;
  Stopwatch clock_;
  Stopwatch since_checkpoint_;
  Stopwatch since_offer_;
  std::optional<double> checkpoint_seconds_;
  double earlier_seconds_ = 0;
  bool offers_checkpoints_ = false;
};

}  // namespace arenite::app
