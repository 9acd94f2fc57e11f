#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include <array>
#include <bit>

#include "dem/simulation/rest.hpp"
#include "deprecated/dem/step/mover.hpp"

namespace arenite::dem {

/// Work that goes in legs, and whose state between them is a mover and a struct of doubles. The
/// order of those is a stored format: new ones go last.
template <int dim, class State>
class [[deprecated("use Simulation")]] Procedure {
 public:
  [[nodiscard]] double steps() const {
    return mover_->steps();
  }
  [[nodiscard]] const StepperState<dim>& stepper_state() const {
    return mover_->state();
  }

  [[nodiscard]] std::vector<double> to_numbers() const {
    const auto own = std::bit_cast<Numbers>(state_);
    std::vector<double> numbers = mover_->to_numbers();
    numbers.insert(numbers.end(), own.begin(), own.end());
    numbers.push_back(own.size());
    return numbers;
  }

  void restore(const std::vector<double>& numbers) {
    auto own = std::bit_cast<Numbers>(state_);
    const double count = numbers.at(numbers.size() - 1);
    if (!(count >= 0 && count <= own.size() && count < numbers.size()))
      throw std::runtime_error("a checkpoint comes from a later release");
    const auto first = numbers.end() - 1 - static_cast<std::ptrdiff_t>(count);
    std::copy(first, numbers.end() - 1, own.begin());
    state_ = std::bit_cast<State>(own);
    mover_->restore({numbers.begin(), first});
  }

 protected:
  using Numbers = std::array<double, sizeof(State) / sizeof(double)>;

  std::unique_ptr<Mover<dim>> mover_ = make_mover<dim>();
  State state_;
};

/// How far grains are from rest. Small unbalanced forces on each grain can add up to a large one on
/// a deep bed, so the walls must also bear the weight.
template <int dim>
class [[deprecated("use Simulation::unbalance")]] RestGauge {
 public:
  explicit RestGauge(const Specimen<dim>& specimen)
      : weight_(specimen.total_mass() * specimen.gravity),
        has_other_support_(specimen.membrane.exists() ||
                           std::ranges::any_of(specimen.grains, &Grain<dim>::fixed)) {}

  /// The larger of Sample::residual and the net force on all grains over the largest load.
  [[nodiscard]] double residual(const Sample<dim>& sample) const {
    Vector<dim> net = weight_;
    double load = weight_.norm();
    for (const Vector<dim>& force : sample.wall_forces) {
      net += force;
      load = std::max(load, force.norm());
    }
    if (has_other_support_ || load == 0) return sample.residual;
    return std::max(sample.residual, net.norm() / load);
  }

 private:
  Vector<dim> weight_;  ///< N
  bool has_other_support_;
};

}  // namespace arenite::dem
