#include "dem/experiments/slope/moulding.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "dem/experiments/slope/materials.hpp"
#include "dem/neighbours/bounds.hpp"
#include "dem/parallel/random.hpp"
#include "dem/rigid/laws.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::dem {
namespace {

/// Mean overlaps in mean diameters. The first lets the grains flow into every corner.
constexpr std::array<double, 5> mould_overlaps{1e-2, 4e-3, 2e-3, 1e-3, 5e-4};

/// The elevations at which a centre keeps a distance from the outline.
class ClearSpan {
 public:
  ClearSpan(const GroundOutline& outline, double clearance)
      : floor_(outline.floor), roof_(outline.roof), clearance_(clearance) {}

  [[nodiscard]] std::pair<double, double> at(double x) const {
    const auto levels = [&](const Profile& line) {
      return std::minmax({line.level(x - clearance_), line.level(x), line.level(x + clearance_)});
    };
    return {levels(floor_).second + clearance_, levels(roof_).first - clearance_};
  }

 private:
  Profile floor_;
  Profile roof_;
  double clearance_;
};

/// m, by grain, before the common factor.
std::vector<double> shuffled_radii(const Mould& mould, int dim, std::uint64_t seed) {
  const auto count = static_cast<std::size_t>(mould.grain_count(dim));
  const KeyedRandom random(seed, "mould order");
  std::vector<std::size_t> ranks(count);
  std::iota(ranks.begin(), ranks.end(), 0);
  std::ranges::sort(ranks, {}, [&](std::size_t rank) { return random.uniform(rank); });
  std::vector<double> radii;
  radii.reserve(count);
  for (const std::size_t rank : ranks) radii.push_back(mould.sizes.radius_at(rank, count));
  return radii;
}

/// Along upright columns, each grain takes a stretch in proportion to its volume. Random places
/// would leave a long body denser at one end, which is slow to even out.
template <int dim>
void spread_in_mould(const Mould& mould, const std::vector<double>& radii, std::uint64_t seed,
                     Specimen<dim>& specimen) {
  const double smallest = std::ranges::min(radii);
  const ClearSpan span(mould.outline, smallest);
  double total_volume = 0;
  for (const double radius : radii) total_volume += std::pow(radius, dim);
  const double spacing = 2 * std::pow(total_volume / static_cast<double>(radii.size()), 1.0 / dim);
  const double left = mould.outline.floor.front()[0] + smallest;
  const double length = mould.outline.floor.back()[0] - smallest - left;
  const auto along = static_cast<std::size_t>(std::ceil(length / spacing));
  const auto across = dim == 2 ? 1 : static_cast<std::size_t>(std::ceil(mould.width / spacing));
  const auto x_of = [&](std::size_t column, double share) {
    const std::size_t row = column / across;
    return left + length * (static_cast<double>(row) + share) / static_cast<double>(along);
  };
  std::vector<double> ends(along * across + 1);
  for (std::size_t column = 0; column < along * across; ++column) {
    const auto [low, high] = span.at(x_of(column, 0.5));
    ends[column + 1] = ends[column] + (high > low ? high - low + smallest : 0);
  }
  if (ends.back() == 0) throw std::invalid_argument("the ground is too thin for its grains");
  const KeyedRandom random(seed, "mould places");
  specimen.grains.assign(radii.size(), {.mass = 1});
  double volume = 0;
  for (std::size_t i = 0; i < radii.size(); ++i) {
    const double place = (volume + std::pow(radii[i], dim) / 2) / total_volume * ends.back();
    volume += std::pow(radii[i], dim);
    const std::size_t column = std::ranges::upper_bound(ends, place) - ends.begin() - 1;
    double x = x_of(column, random.uniform(i));
    if (span.at(x).first > span.at(x).second) x = x_of(column, 0.5);
    const double z = std::lerp(span.at(x).first, span.at(x).second,
                               (place - ends[column]) / (ends[column + 1] - ends[column]));
    const double y =
        (static_cast<double>(column % across) + random.uniform(i, 1)) / static_cast<double>(across);
    specimen.grains[i].position = from_section<dim>({x, z}, y * mould.width);
  }
  Bounds<2> box;
  for (const Polyline* line : {&mould.outline.floor, &mould.outline.roof}) {
    for (const Vector<2>& point : *line) box.add(point);
  }
  specimen.cell = {from_section<dim>(box.low),
                   from_section<dim>(box.high - box.low, mould.width).asDiagonal()};
  specimen.cell.periodic[1] = dim == 3;
  specimen.walls = {wall_along<dim>(mould.outline.floor, mould.width),
                    wall_along<dim>(mould.outline.lid(), mould.width)};
  specimen.walls[0].name = "floor of the mould";
  specimen.walls[1].name = "lid of the mould";
}

/// Springs of 1 N/m, so that a force is an overlap.
template <int dim>
class UnitSprings {
 public:
  explicit UnitSprings(Specimen<dim>& specimen) : specimen_(specimen) {
    materials_.swap(specimen.materials);
    interfaces_.swap(specimen.interfaces);
  }
  ~UnitSprings() {
    materials_.swap(specimen_.materials);
    interfaces_.swap(specimen_.interfaces);
    specimen_.contacts.clear();
    specimen_.wall_contacts.clear();
  }
  UnitSprings(const UnitSprings&) = delete;
  UnitSprings& operator=(const UnitSprings&) = delete;

 private:
  Specimen<dim>& specimen_;
  std::vector<Material> materials_{
      {.law = ContactLaw::linear, .normal_stiffness = 1, .density = 1}};
  std::vector<Interface> interfaces_;
};

/// After a leg at full size. Returns whether the last overlap is reached.
bool adjust_scale(MouldingState& state, double overlap) {
  constexpr int most_legs = 30;
  const auto wanted = [&] { return mould_overlaps.at(static_cast<std::size_t>(state.squeezes)); };
  if (std::abs(overlap / wanted() - 1) < 0.25 || ++state.legs >= most_legs) {
    state.legs = 0;
    if (++state.squeezes == mould_overlaps.size()) return true;
  }
  state.scale *= 1 + 0.8 * (wanted() - overlap);
  return false;
}

}  // namespace

double Mould::grain_count(int dim) const {
  constexpr std::size_t sample = 10000;
  // An edge leaves about a tenth of a diameter empty.
  const double edge =
      (length_of(outline.floor) + length_of(outline.lid())) * 0.2 * sizes.mean_power(1, sample);
  const double solid = (outline.area() - edge) * (dim == 2 ? 0.845 : 0.64 * width);
  return std::max(1.0, std::round(solid / ((dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi *
                                           sizes.mean_power(dim, sample))));
}

template <int dim>
double mould_grains(Simulation<dim>& simulation, const Mould& mould, std::uint64_t seed) {
  Specimen<dim>& specimen = simulation.specimen();
  const std::vector<double> radii = shuffled_radii(mould, dim, seed);
  const auto [smallest, largest] = std::ranges::minmax(radii);
  MouldingState state;
  Kept kept = simulation.keep();
  kept.add("growth", state.growth).add("scale", state.scale);
  kept.add("squeezes", state.squeezes).add("legs", state.legs);
  if (state.growth == 0) spread_in_mould(mould, radii, seed, specimen);
  bool grows = false;
  const auto resize = [&, step = smallest / 8, full = largest](Pace& pace) {
    grows = state.growth < full;
    if (grows) state.growth += step;
    pace.leg_steps = grows ? 100 : 1000;
    for (std::size_t i = 0; i < radii.size(); ++i)
      specimen.grains[i].radius = state.scale * std::min(radii[i], state.growth);
    stop_free_grains(specimen);
  };
  const auto jams = [&] {
    return !grows &&
           adjust_scale(state, simulation.sample().mean_normal_force / specimen.mean_diameter());
  };
  const auto progress = [&, full = largest] {
    return (std::min(state.growth / full, 1.0) + state.squeezes) / (1 + mould_overlaps.size());
  };
  // The unit springs bring masses of their own.
  const auto choose_step = [&](Pace& pace) {
    pace.time_step = safe_time_step(specimen, {.damped = false});
  };
  simulation.run(
      {.pace = {.to_rest = true},
       .controls = {during_each_leg<UnitSprings<dim>>(specimen), {.begin_leg = choose_step}},
       .stops = {{.after_leg = jams}},
       .edits = {{.before_leg = resize}},
       .progress = progress});
  specimen.walls.clear();
  stop_free_grains(specimen);
  // Overlaps that a solver works off would lock in more stress than the grains' weight gives.
  const double diameter = specimen.mean_diameter();
  const double allowed = specimen.is_rigid() ? touching_gap(specimen.rigid, diameter) : 0;
  const double shrinking =
      1 - std::max(simulation.sample().largest_overlap - allowed, 0.0) / diameter;
  for (Grain<dim>& grain : specimen.grains) grain.radius *= shrinking;
  return state.scale * shrinking;
}

template double mould_grains(Simulation<2>&, const Mould&, std::uint64_t);
template double mould_grains(Simulation<3>&, const Mould&, std::uint64_t);

}  // namespace arenite::dem
