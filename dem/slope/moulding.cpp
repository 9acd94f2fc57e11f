#include "dem/slope/moulding.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "dem/neighbours/bounds.hpp"
#include "dem/packing/equilibration.hpp"
#include "dem/parallel/random.hpp"
#include "dem/rigid/laws.hpp"
#include "dem/slope/materials.hpp"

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
Moulding<dim>::Moulding(Mould mould, std::uint64_t seed) : mould_(std::move(mould)), seed_(seed) {
  const auto count = static_cast<std::size_t>(mould_.grain_count(dim));
  const KeyedRandom random(seed, "mould order");
  std::vector<std::size_t> ranks(count);
  std::iota(ranks.begin(), ranks.end(), 0);
  std::ranges::sort(ranks, {}, [&](std::size_t rank) { return random.uniform(rank); });
  radii_.reserve(count);
  for (const std::size_t rank : ranks) radii_.push_back(mould_.sizes.radius_at(rank, count));
  smallest_ = std::ranges::min(radii_);
  largest_ = std::ranges::max(radii_);
}

/// Along upright columns, each grain takes a stretch in proportion to its volume. Random places
/// would leave a long body denser at one end, which is slow to even out.
template <int dim>
void Moulding<dim>::spread(Specimen<dim>& specimen) const {
  const ClearSpan span(mould_.outline, smallest_);
  double total_volume = 0;
  for (const double radius : radii_) total_volume += std::pow(radius, dim);
  const double spacing = 2 * std::pow(total_volume / static_cast<double>(radii_.size()), 1.0 / dim);
  const double left = mould_.outline.floor.front()[0] + smallest_;
  const double length = mould_.outline.floor.back()[0] - smallest_ - left;
  const auto along = static_cast<std::size_t>(std::ceil(length / spacing));
  const auto across = dim == 2 ? 1 : static_cast<std::size_t>(std::ceil(mould_.width / spacing));
  const auto x_of = [&](std::size_t column, double share) {
    const std::size_t row = column / across;
    return left + length * (static_cast<double>(row) + share) / static_cast<double>(along);
  };
  std::vector<double> ends(along * across + 1);
  for (std::size_t column = 0; column < along * across; ++column) {
    const auto [low, high] = span.at(x_of(column, 0.5));
    ends[column + 1] = ends[column] + (high > low ? high - low + smallest_ : 0);
  }
  if (ends.back() == 0) throw std::invalid_argument("the ground is too thin for its grains");
  const KeyedRandom random(seed_, "mould places");
  specimen.grains.assign(radii_.size(), {.mass = 1});
  double volume = 0;
  for (std::size_t i = 0; i < radii_.size(); ++i) {
    const double place = (volume + std::pow(radii_[i], dim) / 2) / total_volume * ends.back();
    volume += std::pow(radii_[i], dim);
    const std::size_t column = std::ranges::upper_bound(ends, place) - ends.begin() - 1;
    double x = x_of(column, random.uniform(i));
    if (span.at(x).first > span.at(x).second) x = x_of(column, 0.5);
    const double z = std::lerp(span.at(x).first, span.at(x).second,
                               (place - ends[column]) / (ends[column + 1] - ends[column]));
    const double y =
        (static_cast<double>(column % across) + random.uniform(i, 1)) / static_cast<double>(across);
    specimen.grains[i].position = from_section<dim>({x, z}, y * mould_.width);
  }
  Bounds<2> box;
  for (const Polyline* line : {&mould_.outline.floor, &mould_.outline.roof}) {
    for (const Vector<2>& point : *line) box.add(point);
  }
  specimen.cell = {from_section<dim>(box.low),
                   from_section<dim>(box.high - box.low, mould_.width).asDiagonal()};
  specimen.cell.periodic[1] = dim == 3;
  specimen.walls = {wall_along<dim>(mould_.outline.floor, mould_.width),
                    wall_along<dim>(mould_.outline.lid(), mould_.width)};
  specimen.walls[0].name = "floor of the mould";
  specimen.walls[1].name = "lid of the mould";
}

/// With springs of 1 N/m, so that a force is an overlap.
template <int dim>
Sample<dim> Moulding<dim>::relax(Specimen<dim>& specimen, int strides) {
  const BorrowedMaterials<dim> borrowed(specimen);
  specimen.materials = {{.law = ContactLaw::linear, .normal_stiffness = 1, .density = 1}};
  specimen.interfaces.clear();
  for (std::size_t i = 0; i < radii_.size(); ++i)
    specimen.grains[i].radius = this->state_.scale * std::min(radii_[i], this->state_.growth);
  stop_free_grains(specimen);
  this->mover_->begin_leg(specimen, {.to_rest = true});
  for (int stride = 1; stride < strides; ++stride) this->mover_->stride();
  Sample<dim> sample = this->mover_->stride();
  this->mover_->end_leg();
  specimen.contacts.clear();
  specimen.wall_contacts.clear();
  return sample;
}

template <int dim>
bool Moulding<dim>::advance(Specimen<dim>& specimen) {
  constexpr int most_legs = 30;
  MouldingState& state = this->state_;
  if (state.growth == 0) spread(specimen);
  if (state.growth < largest_) {
    state.growth += smallest_ / 8;
    relax(specimen, 5);
    return false;
  }
  const Sample<dim> sample = relax(specimen, 50);
  const double overlap = sample.mean_normal_force / specimen.mean_diameter();
  const auto wanted = [&] { return mould_overlaps.at(static_cast<std::size_t>(state.squeezes)); };
  if (std::abs(overlap / wanted() - 1) < 0.25 || ++state.legs >= most_legs) {
    state.legs = 0;
    if (++state.squeezes == mould_overlaps.size()) {
      specimen.walls.clear();
      stop_free_grains(specimen);
      // Overlaps that a solver works off would lock in more stress than the grains' weight gives.
      const double diameter = specimen.mean_diameter();
      const double allowed = specimen.is_rigid() ? touching_gap(specimen.rigid, diameter) : 0;
      const double shrinking = 1 - std::max(sample.largest_overlap - allowed, 0.0) / diameter;
      for (Grain<dim>& grain : specimen.grains) grain.radius *= shrinking;
      state.scale *= shrinking;
      return true;
    }
  }
  state.scale *= 1 + 0.8 * (wanted() - overlap);
  return false;
}

template <int dim>
double Moulding<dim>::progress() const {
  return (std::min(this->state_.growth / largest_, 1.0) + this->state_.squeezes) /
         (1 + mould_overlaps.size());
}

template class Moulding<2>;
template class Moulding<3>;

}  // namespace arenite::dem
