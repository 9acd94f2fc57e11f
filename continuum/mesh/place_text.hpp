#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

namespace arenite::continuum {

/// A place in a body, for a message.
template <class Point>
std::string place_text(const Point& place) {
  return fmt::format("({:.7g}) m", fmt::join(place.begin(), place.end(), ", "));
}

/// The bounding box of some places, likewise.
template <class Point>
std::string span_text(const std::vector<Point>& places) {
  Point low = places.front();
  Point high = low;
  for (const Point& place : places) {
    low = low.cwiseMin(place);
    high = high.cwiseMax(place);
  }
  return fmt::format("between {} and {}", place_text(low), place_text(high));
}

}  // namespace arenite::continuum
