#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include <span>

#include "dem/simulation/released_state.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

/// Runs an experiment as the classes of release 0.1.0 did, one leg at each call: it is stopped at
/// its next checkpoint, and resumed from that.
template <int dim>
class LegByLeg {
 public:
  virtual ~LegByLeg() = default;

  [[nodiscard]] double steps() const { return stepping_.steps; }
  [[nodiscard]] const StepperState<dim>& stepper_state() const { return stepping_; }
  [[nodiscard]] double progress() const { return progress_; }

  /// Starts with -1, which no list of the release does. Then come the names and their values.
  [[nodiscard]] std::vector<double> to_numbers() const {
    std::vector<double> numbers{-1};
    for (const auto& [name, values] : named_) {
      numbers.insert(numbers.end(), {1.0 * name.size(), 1.0 * values.size()});
      numbers.insert(numbers.end(), name.begin(), name.end());
      numbers.insert(numbers.end(), values.begin(), values.end());
    }
    return numbers;
  }

  void restore(const std::vector<double>& numbers) {
    named_ = numbers.at(0) == -1 ? names_in(std::span(numbers).subspan(1))
                                 : name_released_state(kind_, dim, {{list_, numbers}});
    Specimen<dim> none;
    Supervisor supervisor{NamedState(named_)};
    Simulation<dim> simulation(none, &supervisor, owner_);
    Kept kept = simulation.keep();
    keep_own(kept);
    read(simulation);
  }

 protected:
  /// The stage that saved such a list in the release, its name there, and its owner now.
  LegByLeg(const char* kind, const char* list, const char* owner)
      : kind_(kind), list_(list), owner_(owner) {}

  virtual void keep_own(Kept& /*kept*/) {}

  void read(Simulation<dim>& simulation) {
    stepping_ = simulation.state();
    sample_ = simulation.sample();
    clock_ = simulation.clock();
    clock_.elapsed = simulation.elapsed();
    energy_error_ = simulation.energy_error();
  }

  /// Returns whether the experiment is over.
  template <class Experiment>
  bool run_leg(Specimen<dim>& specimen, const Experiment& experiment) {
    struct Pause {};
    Supervisor supervisor{NamedState(named_)};
    supervisor.between_legs = [&](double share, std::string_view) {
      progress_ = std::max(share, 0.0);
      named_ = supervisor.state.save();
      throw Pause();
    };
    Simulation<dim> simulation(specimen, &supervisor, owner_);
    bool is_over = false;
    try {
      experiment(simulation);
      is_over = true;
      progress_ = 1;
      for (auto& [name, values] : supervisor.state.save()) named_[name] = std::move(values);
    } catch (const Pause&) {  // NOLINT(bugprone-empty-catch)
    }
    read(simulation);
    return is_over;
  }

  [[nodiscard]] double named(const std::string& name, double otherwise = 0) const {
    const auto found = named_.find(owner_ + ("." + name));
    return found == named_.end() ? otherwise : found->second.at(0);
  }

  StepperState<dim> stepping_;
  Sample<dim> sample_;
  SimulationClock clock_;
  double energy_error_ = 0;

 private:
  static NamedNumbers names_in(std::span<const double> numbers) {
    NamedNumbers named;
    while (!numbers.empty()) {
      if (numbers.size() < 2 || !(numbers[0] >= 0 && numbers[1] >= 0) ||
          !(2 + numbers[0] + numbers[1] <= static_cast<double>(numbers.size())))
        throw std::runtime_error("a checkpoint is damaged");
      const auto name = numbers.subspan(2, static_cast<std::size_t>(numbers[0]));
      const auto values = numbers.subspan(2 + name.size(), static_cast<std::size_t>(numbers[1]));
      named[{name.begin(), name.end()}].assign(values.begin(), values.end());
      numbers = numbers.subspan(2 + name.size() + values.size());
    }
    return named;
  }

  const char* kind_;
  const char* list_;
  const char* owner_;
  NamedNumbers named_;
  double progress_ = 0;
};

/// The save() and restore() of the release's logs, for an observer that has keep().
template <int dim, class Observer>
class SavedObserver : public Observer {
 public:
  using Saved = NamedNumbers;
  using Observer::Observer;

  void save(Saved& saved) const {
    NamedState state;
    Kept kept(&state, "shearing");
    const_cast<SavedObserver*>(this)->keep(kept);
    for (auto& [name, values] : state.save()) saved[name] = std::move(values);
  }

 protected:
  void restore_as(const std::string& kind, Saved saved) {
    std::erase_if(saved, [](const auto& entry) {
      return !entry.first.starts_with("log") && !entry.first.starts_with("damage") &&
             !entry.first.starts_with("shearing.");
    });
    NamedState state(name_released_state(kind, dim, std::move(saved)));
    Kept kept(&state, "shearing");
    this->keep(kept);
  }
};

}  // namespace arenite::dem
