#include "dem/step/drive.hpp"

#include "dem/specimen/flat_values.hpp"

namespace arenite::dem {

template <int dim>
std::vector<double> StepperState<dim>::to_numbers() const {
  std::vector<double> numbers;
  visit_state(*this, [&](const char*, const auto& value) { append_flat(numbers, value); });
  return numbers;
}

template <int dim>
StepperState<dim> StepperState<dim>::from_numbers(const std::vector<double>& numbers) {
  StepperState state;
  std::size_t next = 0;
  visit_state(state, [&]<class Value>(const char*, Value& value) {
    if (next + flat_width<Value>() <= numbers.size()) read_flat(value, &numbers[next]);
    next += flat_width<Value>();
  });
  return state;
}

template struct StepperState<2>;
template struct StepperState<3>;

}  // namespace arenite::dem
