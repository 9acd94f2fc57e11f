#pragma once

// State as a row of doubles, for checkpoints. A value is a number or an Eigen matrix, whose size
// the reader must have set.

#include <algorithm>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace arenite::continuum {

template <class... Values>
void append_numbers(std::vector<double>& numbers, const Values&... values) {
  const auto append = [&]<class Value>(const Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      numbers.push_back(static_cast<double>(value));
    } else {
      numbers.insert(numbers.end(), value.data(), value.data() + value.size());
    }
  };
  (append(values), ...);
}

/// Takes them off the front. Throws std::runtime_error if the numbers are too few.
template <class... Values>
void take_numbers(std::span<const double>& numbers, Values&... values) {
  const auto front = [&](std::size_t count) {
    if (count > numbers.size()) throw std::runtime_error("a saved state is cut short");
    const std::span<const double> taken = numbers.first(count);
    numbers = numbers.subspan(count);
    return taken;
  };
  const auto take = [&]<class Value>(Value& value) {
    if constexpr (std::is_arithmetic_v<Value>) {
      value = static_cast<Value>(front(1)[0]);
    } else {
      std::ranges::copy(front(value.size()), value.data());
    }
  };
  (take(values), ...);
}

}  // namespace arenite::continuum
