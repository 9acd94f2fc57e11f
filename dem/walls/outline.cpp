#include "dem/walls/outline.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace arenite::dem {
namespace {

using Chord = std::pair<double, double>;

Chord x_range_of(const Outline& outline) {
  Chord range{HUGE_VAL, -HUGE_VAL};
  for (const Vector<2>& corner : outline)
    range = {std::min(range.first, corner[0]), std::max(range.second, corner[0])};
  return range;
}

/// The least and the most y of an outline at this x.
Chord chord_at(const Outline& outline, double x) {
  Chord chord{HUGE_VAL, -HUGE_VAL};
  const Vector<2>* from = &outline.back();
  for (const Vector<2>& to : outline) {
    if (((*from)[0] < x) != (to[0] < x)) {
      const double y = (*from)[1] + (to[1] - (*from)[1]) * (x - (*from)[0]) / (to[0] - (*from)[0]);
      chord = {std::min(chord.first, y), std::max(chord.second, y)};
    }
    from = &to;
  }
  return chord;
}

/// Rising x that cut the region into narrow strips, at every corner if those are not too many.
std::vector<double> strip_borders(const std::vector<Outline>& pieces, const Outline& region) {
  constexpr int even_strips = 128;
  constexpr std::size_t most_corners = 1024;
  const Chord range = x_range_of(region);
  std::vector<double> corners;
  for (const Outline& piece : pieces) {
    for (const Vector<2>& corner : piece)
      corners.push_back(std::clamp(corner[0], range.first, range.second));
  }
  std::ranges::sort(corners);
  corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
  std::vector<double> borders;
  for (std::size_t k = 0; k < corners.size(); k += 1 + corners.size() / most_corners)
    borders.push_back(corners[k]);
  for (const Vector<2>& corner : region) borders.push_back(corner[0]);
  for (int k = 1; k < even_strips; ++k)
    borders.push_back(std::lerp(range.first, range.second, static_cast<double>(k) / even_strips));
  std::ranges::sort(borders);
  return borders;
}

}  // namespace

Outline rectangle_outline(const Vector<2>& low, const Vector<2>& high) {
  return {low, Vector<2>(high[0], low[1]), high, Vector<2>(low[0], high[1])};
}

void clip_outline(Outline& outline, const HalfSpace<2>& kept) {
  if (overhang_of(outline, kept) == 0) return;
  Outline clipped;
  Vector<2> from = outline.back();
  for (const Vector<2>& to : outline) {
    const double from_depth = kept.depth_of(from);
    const double to_depth = kept.depth_of(to);
    if ((from_depth < 0) != (to_depth < 0))
      clipped.emplace_back(from + from_depth / (from_depth - to_depth) * (to - from));
    if (to_depth >= 0) clipped.push_back(to);
    from = to;
  }
  outline = std::move(clipped);
}

double overhang_of(const Outline& outline, const HalfSpace<2>& half) {
  double overhang = 0;
  for (const Vector<2>& corner : outline) overhang = std::max(overhang, -half.depth_of(corner));
  return overhang;
}

double outline_area(const Outline& outline) {
  double twice = 0;
  for (std::size_t k = 2; k < outline.size(); ++k)
    twice += moment_of<2>(outline[k - 1] - outline[0], outline[k] - outline[0])[0];
  return std::abs(twice) / 2;
}

// The midpoint rule over strips, which is exact but in those where two edges cross.
double covered_area(const std::vector<Outline>& pieces, const Outline& region) {
  if (region.size() < 3) return 0;
  const std::vector<double> borders = strip_borders(pieces, region);
  std::vector<double> middles(borders.size() - 1);
  for (std::size_t k = 0; k < middles.size(); ++k) middles[k] = (borders[k] + borders[k + 1]) / 2;
  std::vector<std::vector<Chord>> chords(middles.size());
  for (const Outline& piece : pieces) {
    const Chord range = x_range_of(piece);
    for (std::size_t k = std::ranges::upper_bound(middles, range.first) - middles.begin();
         k < middles.size() && middles[k] < range.second; ++k) {
      chords[k].push_back(chord_at(piece, middles[k]));
    }
  }
  double area = 0;
  for (std::size_t k = 0; k < middles.size(); ++k) {
    std::ranges::sort(chords[k]);
    Chord left = chord_at(region, middles[k]);
    for (const Chord& chord : chords[k]) {
      const double start = std::max(chord.first, left.first);
      const double end = std::min(chord.second, left.second);
      if (!(end > start)) continue;
      area += (end - start) * (borders[k + 1] - borders[k]);
      left.first = end;
    }
  }
  return area;
}

}  // namespace arenite::dem
