#pragma once

// A value of fixed size as a row of doubles: a number, flag or choice, an optional number, an
// Eigen matrix, or an array of these.

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <tuple>
#include <type_traits>
#include <vector>

namespace arenite::dem {

template <class Value>
concept ValueList = std::is_same_v<Value, std::vector<typename Value::value_type>>;

template <class Value>
concept FixedMatrix = requires {
  Value::SizeAtCompileTime;
};

template <class Value>
concept FixedArray = requires {
  std::tuple_size<Value>::value;
};

template <class Value>
constexpr std::size_t flat_width() {
  if constexpr (FixedMatrix<Value>) {
    return Value::SizeAtCompileTime;
  } else if constexpr (FixedArray<Value>) {
    return std::tuple_size_v<Value> * flat_width<typename Value::value_type>();
  } else {
    return 1;
  }
}

template <class Value>
void append_flat(std::vector<double>& numbers, const Value& value) {
  if constexpr (FixedMatrix<Value>) {
    numbers.insert(numbers.end(), value.data(), value.data() + value.size());
  } else if constexpr (FixedArray<Value>) {
    for (const auto& entry : value) append_flat(numbers, entry);
  } else if constexpr (std::is_same_v<Value, std::optional<double>>) {
    numbers.push_back(value.value_or(std::numeric_limits<double>::quiet_NaN()));
  } else {
    numbers.push_back(static_cast<double>(value));
  }
}

/// Undoes append_flat. An integer that its type cannot hold becomes the type's largest.
template <class Value>
void read_flat(Value& value, const double* row) {
  if constexpr (FixedMatrix<Value>) {
    std::copy_n(row, value.size(), value.data());
  } else if constexpr (FixedArray<Value>) {
    constexpr std::size_t width = flat_width<typename Value::value_type>();
    for (std::size_t k = 0; k < value.size(); ++k) read_flat(value[k], row + k * width);
  } else if constexpr (std::is_same_v<Value, std::optional<double>>) {
    value = std::isnan(*row) ? Value() : Value(*row);
  } else if constexpr (std::is_enum_v<Value>) {
    std::underlying_type_t<Value> number{};
    read_flat(number, row);
    value = static_cast<Value>(number);
  } else if constexpr (std::is_integral_v<Value>) {
    using Limits = std::numeric_limits<Value>;
    const bool fits =
        *row >= static_cast<double>(Limits::min()) && *row < static_cast<double>(Limits::max());
    value = fits ? static_cast<Value>(*row) : Limits::max();
  } else {
    value = *row;
  }
}

}  // namespace arenite::dem
