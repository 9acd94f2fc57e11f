#include "dem/experiments/packing/deposition.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stdexcept>

#include "dem/parallel/random.hpp"

namespace arenite::dem {
namespace {

struct LaidDisc {
  double x = 0;
  double y = 0;
  double radius = 0;
  double ceiling = 0;  ///< the highest top of this disc and the earlier ones
};

/// The discs laid so far, and their outline from above.
class Heap {
 public:
  Heap(double width, bool periodic, double smallest_radius, double largest_radius)
      : width_(width),
        periodic_(periodic),
        largest_radius_(largest_radius),
        bins_(static_cast<std::size_t>(width / (2 * largest_radius))),
        skyline_(static_cast<std::size_t>(std::min(8 * width / smallest_radius, 1e7))) {}

  LaidDisc add(double radius, double chance) {
    best_ = {0, HUGE_VAL, radius};
    const std::vector<LaidDisc> seen = surface_discs();
    for (const LaidDisc& disc : seen) try_walls(disc);
    if (!periodic_) try_place(radius, radius);
    if (discs_.empty()) try_place(width_ / 2, radius);
    for (std::size_t i = 0; i < seen.size() && best_.y > radius; ++i) {
      for (std::size_t j = i + 1; j < i + seen.size() && (periodic_ || j < seen.size()); ++j) {
        LaidDisc other = seen[j % seen.size()];
        if (j >= seen.size()) other.x += width_;
        if (other.x - seen[i].x > seen[i].radius + 2 * radius + largest_radius_) break;
        try_hollow(seen[i], other);
      }
    }
    if (std::isinf(best_.y)) {
      best_.x = radius + chance * (width_ - 2 * radius);
      best_.y = ceiling_ + radius;
    }
    lay(best_);
    return best_;
  }

  [[nodiscard]] double mean_level() const {
    double sum = 0;
    for (const Column& column : skyline_) sum += column.level;
    return sum / static_cast<double>(skyline_.size());
  }

 private:
  struct Column {
    double level = 0;
    std::int64_t disc = -1;
  };

  [[nodiscard]] double wrapped(double x) const {
    return periodic_ ? x - width_ * std::floor(x / width_) : x;
  }
  [[nodiscard]] double apart(double a, double b) const {
    if (!periodic_ || std::abs(a - b) < width_ / 2) return a - b;
    return a - b - std::copysign(width_, a - b);
  }
  [[nodiscard]] std::size_t bin_of(double x) const {
    return std::min(static_cast<std::size_t>(x / width_ * static_cast<double>(bins_.size())),
                    bins_.size() - 1);
  }

  /// Those that can be seen from above, and the last layer, which may lie under an overhang; from
  /// left to right.
  [[nodiscard]] std::vector<LaidDisc> surface_discs() const {
    std::vector<std::int64_t> numbers;
    double span = 0;
    for (std::int64_t disc = std::ssize(discs_) - 1; disc >= 0 && span < 2 * width_; --disc) {
      numbers.push_back(disc);
      span += 2 * discs_[disc].radius;
    }
    for (const Column& column : skyline_) {
      if (column.disc >= 0 && (numbers.empty() || numbers.back() != column.disc))
        numbers.push_back(column.disc);
    }
    std::ranges::sort(numbers, {},
                      [&](std::int64_t disc) { return std::pair(discs_[disc].x, disc); });
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    std::vector<LaidDisc> seen(numbers.size());
    std::ranges::transform(numbers, seen.begin(), [&](std::int64_t disc) { return discs_[disc]; });
    return seen;
  }

  [[nodiscard]] bool has_room(double x, double y) const {
    for (std::size_t k = 0; k < 3; ++k) {
      const std::vector<LaidDisc>& bin = bins_[(bin_of(x) + bins_.size() + k - 1) % bins_.size()];
      for (auto disc = bin.rbegin(); disc != bin.rend() && disc->ceiling > y - best_.radius;
           ++disc) {
        const Vector<2> branch(apart(x, disc->x), y - disc->y);
        if (branch.squaredNorm() < (1 - 1e-10) * std::pow(disc->radius + best_.radius, 2))
          return false;
      }
    }
    return true;
  }

  void try_place(double x, double y) {
    if (y >= best_.y || y < best_.radius) return;
    if (!periodic_ && (x < best_.radius || x > width_ - best_.radius)) return;
    if (has_room(wrapped(x), y)) best_ = {wrapped(x), y, best_.radius};
  }

  /// Between a disc and the floor or a side.
  void try_walls(const LaidDisc& disc) {
    const double radius = best_.radius;
    const auto other_leg = [&](double leg) {
      return std::sqrt(std::pow(disc.radius + radius, 2) - leg * leg);
    };
    if (std::abs(disc.y - radius) < disc.radius + radius) {
      try_place(disc.x + other_leg(disc.y - radius), radius);
      try_place(disc.x - other_leg(disc.y - radius), radius);
    }
    for (const double x : {radius, width_ - radius}) {
      if (!periodic_ && std::abs(x - disc.x) < disc.radius + radius)
        try_place(x, disc.y + other_leg(x - disc.x));
    }
  }

  void try_hollow(const LaidDisc& left, const LaidDisc& right) {
    if (std::min(left.y, right.y) >= best_.y) return;
    const Vector<2> span(right.x - left.x, right.y - left.y);
    const double near = std::pow(left.radius + best_.radius, 2) / span.squaredNorm();
    const double far = std::pow(right.radius + best_.radius, 2) / span.squaredNorm();
    const double along = (1 + near - far) / 2;
    if (!(near > along * along)) return;
    const double across = std::sqrt(near - along * along);
    try_place(left.x + along * span[0] - across * span[1],
              left.y + along * span[1] + across * span[0]);
  }

  void lay(LaidDisc disc) {
    disc.ceiling = ceiling_ = std::max(ceiling_, disc.y + disc.radius);
    const auto columns = static_cast<std::int64_t>(skyline_.size());
    const double spacing = width_ / static_cast<double>(columns);
    const auto column_at = [&](double x) {
      return static_cast<std::int64_t>(std::floor(x / spacing));
    };
    for (std::int64_t k = column_at(disc.x - disc.radius); k <= column_at(disc.x + disc.radius);
         ++k) {
      const double square =
          std::pow(disc.radius, 2) - std::pow((static_cast<double>(k) + 0.5) * spacing - disc.x, 2);
      Column& column = skyline_[(k + columns) % columns];
      if (square <= 0 || disc.y + std::sqrt(square) < column.level) continue;
      column = {disc.y + std::sqrt(square), std::ssize(discs_)};
    }
    discs_.push_back(disc);
    bins_[bin_of(disc.x)].push_back(disc);
  }

  double width_;
  bool periodic_;
  double largest_radius_;
  double ceiling_ = 0;
  std::vector<LaidDisc> discs_;
  std::vector<std::vector<LaidDisc>> bins_;  ///< upright strips, at least a largest diameter wide
  std::vector<Column> skyline_;
  LaidDisc best_;  ///< the lowest place found for the new disc
};

}  // namespace

double DepositSettings::find_width() const {
  constexpr double solid_fraction = 0.82;
  const double area =
      std::numbers::pi * sizes.mean_power(2, grains) * static_cast<double>(grains) / solid_fraction;
  const double found = width.value_or(std::sqrt(area / aspect_ratio));
  const double least = 6 * sizes.radius_at(grains - 1, grains);
  if (found >= least) return found;
  throw std::invalid_argument(fmt::format(
      "the deposit would be {:.3g} m wide, but needs three of its largest diameters, {:.3g} m",
      found, least));
}

void deposit_grains(const DepositSettings& settings, std::uint64_t seed, Specimen<2>& specimen,
                    const std::function<void(double)>& progress) {
  const std::size_t count = settings.grains;
  const double width = settings.find_width();
  const KeyedRandom random(seed, "deposit");
  std::vector<std::size_t> ranks(count);
  std::iota(ranks.begin(), ranks.end(), 0);
  std::ranges::sort(ranks, {}, [&](std::size_t rank) { return random.uniform(rank); });
  Heap heap(width, settings.periodic, settings.sizes.radius_at(0, count),
            settings.sizes.radius_at(count - 1, count));
  const double density = specimen.materials[settings.material].density;
  specimen.grains.assign(count, {.material = settings.material});
  for (std::size_t i = 0; i < count; ++i) {
    Grain<2>& grain = specimen.grains[i];
    grain.radius = settings.sizes.radius_at(ranks[i], count);
    grain.mass = density * specimen.grain_volume(grain.radius);
    const LaidDisc disc = heap.add(grain.radius, random.uniform(i, 1));
    grain.position = {disc.x, disc.y};
    if (progress && i % 256 == 0) progress(static_cast<double>(i) / static_cast<double>(count));
  }
  specimen.cell = {Vector<2>::Zero(),
                   Vector<2>(width, heap.mean_level()).asDiagonal(),
                   {settings.periodic, false}};
  specimen.walls = {{.name = "floor"}};
  if (settings.periodic) return;
  specimen.walls.push_back({.name = "left", .normal = {1, 0}});
  specimen.walls.push_back({.name = "right", .point = {width, 0}, .normal = {-1, 0}});
}

}  // namespace arenite::dem
