#pragma once

#include <stdexcept>
#include <string>

namespace arenite::continuum {

/// Refuses bad input.
inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

/// The names in a map, for a message.
template <class Map>
std::string names_in(const Map& named) {
  std::string names;
  for (const auto& entry : named) names += (names.empty() ? "" : ", ") + entry.first;
  return named.empty() ? "none" : names;
}

}  // namespace arenite::continuum
