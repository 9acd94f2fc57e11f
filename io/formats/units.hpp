#pragma once

#include <string>
#include <string_view>

namespace arenite::io {

/// A number with the unit that the user wrote.
struct Quantity {
  double number = 0;
  std::string unit = {};  ///< empty for a bare number

  /// The number in another unit; a bare one is taken to be in that unit already.
  /// Throws std::invalid_argument if the two measure different things.
  [[nodiscard]] double in(std::string_view other) const;
};

/// Reads "30 GPa", "100 /s" or "5 %". Throws std::invalid_argument with the cause.
Quantity parse_quantity(std::string_view text);

}  // namespace arenite::io
