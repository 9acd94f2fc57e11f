#include "dem/step/drive.hpp"

namespace arenite::dem {
namespace {

/// The order is a stored format: new numbers go last.
template <class State, class Visit>
void visit_state_numbers(State& state, const Visit& visit) {
  for (auto* number :
       {&state.steps, &state.list_builds, &state.skin, &state.downhill_steps, &state.steering,
        &state.budget.work, &state.budget.viscous_loss, &state.budget.slip_loss,
        &state.budget.drag_loss, &state.extremes.overlap, &state.extremes.force,
        &state.extremes.touching_time, &state.budget.fracture_loss, &state.broken_bonds}) {
    visit(*number);
  }
  for (auto* tensor : {&state.strain, &state.strain_rate}) {
    for (int k = 0; k < tensor->size(); ++k) visit(tensor->data()[k]);
  }
  auto& tally = state.tally;
  for (auto* number : {&tally.solves, &tally.sweeps, &tally.updates, &tally.residuals,
                       &tally.largest_residual, &tally.unconverged, &tally.unexplained_loss}) {
    visit(*number);
  }
}

}  // namespace

template <int dim>
std::vector<double> StepperState<dim>::to_numbers() const {
  std::vector<double> numbers;
  visit_state_numbers(*this, [&](double number) { numbers.push_back(number); });
  return numbers;
}

template <int dim>
StepperState<dim> StepperState<dim>::from_numbers(const std::vector<double>& numbers) {
  StepperState state;
  auto next = numbers.begin();
  visit_state_numbers(state, [&](double& number) {
    if (next != numbers.end()) number = *next++;
  });
  return state;
}

template struct StepperState<2>;
template struct StepperState<3>;

}  // namespace arenite::dem
