#include "dem/experiments/container/source.hpp"

#include <algorithm>
#include <numbers>

#include "dem/experiments/container/scattering.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::dem {

template <int dim>
double SourceSettings<dim>::capacity() const {
  const double ball = (dim == 2 ? 1 : 4.0 / 3) * std::numbers::pi;
  return (region.high - region.low).prod() / (ball * sizes.mean_power(dim, population));
}

template <int dim>
double SourceSettings<dim>::mean_mass(const Specimen<dim>& specimen) const {
  return new_grain(specimen, 1, material).mass *
         sizes.mean_power(specimen.disc_length > 0 ? 2 : 3, population);
}

template <int dim>
Source<dim>::Source(SourceSettings<dim> settings, const Specimen<dim>& specimen, std::uint64_t seed)
    : settings_(std::move(settings)), seed_(seed) {
  if (settings_.rate == 0) return;
  capacity_ = settings_.capacity();
  // Small batches make an even stream, and leave room for the next before they have gone.
  const double batch = std::max(0.1 * scattered_fraction<dim> * capacity_, 1.0);
  batch_time_ =
      batch * (settings_.rate_is_of_mass ? settings_.mean_mass(specimen) : 1) / settings_.rate;
}

template <int dim>
double Source<dim>::time_to_batch(double time) const {
  if (is_spent_ || time >= settings_.stop) return HUGE_VAL;
  return std::max(settings_.start - time, 0.0) + batch_time_;
}

template <int dim>
void Source<dim>::take_back(const Grain<dim>& grain) {
  waiting_.emplace_back(grain.radius, grain.mass, static_cast<double>(grain.material));
}

template <int dim>
double Source<dim>::feed(Specimen<dim>& specimen, double time) {
  const double duration =
      std::min(time, settings_.stop) - std::max(std::exchange(fed_until_, time), settings_.start);
  double energy = place_waiting_grains(specimen);
  if (waiting_.empty() && duration > 0 && settings_.rate > 0) {
    make_due_grains(specimen, duration);
    energy += place_waiting_grains(specimen);
  }
  if (!waiting_.empty() && !first_full_) first_full_ = time;
  return energy;
}

template <int dim>
void Source<dim>::make_due_grains(const Specimen<dim>& specimen, double duration) {
  constexpr std::size_t population = SourceSettings<dim>::population;
  const double first_quantile = KeyedRandom(seed_, "sizes").uniform(0);
  owed_ += settings_.rate * duration;
  while (!is_spent_) {
    // Steps of the golden ratio give every stretch of the stream the whole range of sizes.
    const double quantile = std::fmod(first_quantile + made_.grains / std::numbers::phi, 1.0);
    const auto rank = static_cast<std::size_t>(quantile * population);
    const Grain<dim> grain =
        new_grain(specimen, settings_.sizes.radius_at(rank, population), settings_.material);
    is_spent_ = made_.grains >= settings_.total.grains ||
                made_.mass + grain.mass / 2 > settings_.total.mass;
    const double amount = settings_.rate_is_of_mass ? grain.mass : 1;
    if (is_spent_ || owed_ < amount / 2) return;
    if (static_cast<double>(waiting_.size()) > 2 * capacity_ + 1) {
      owed_ = 0;
      return;
    }
    owed_ -= amount;
    ++made_.grains;
    made_.mass += grain.mass;
    take_back(grain);
  }
}

template <int dim>
double Source<dim>::place_waiting_grains(Specimen<dim>& specimen) {
  std::ranges::stable_sort(waiting_, std::greater(), [](const Vector<3>& one) { return one[0]; });
  std::vector<Grain<dim>> grains(waiting_.size());
  for (std::size_t k = 0; k < grains.size(); ++k) {
    grains[k] = {.velocity = settings_.velocity,
                 .radius = waiting_[k][0],
                 .mass = waiting_[k][1],
                 .material = static_cast<int>(waiting_[k][2])};
  }
  const std::size_t placed = place_grains<dim>(specimen, grains, settings_.region, seed_);
  waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(placed));
  double mass = 0;
  for (std::size_t k = 0; k < placed; ++k) mass += grains[k].mass;
  given_.grains += static_cast<double>(placed);
  given_.mass += mass;
  return mass * settings_.velocity.squaredNorm() / 2;
}

template <int dim>
void Source<dim>::keep(Kept& kept) {
  const std::string own = "source." + settings_.name + ".";
  kept.add(own + "made_grains", made_.grains).add(own + "made_mass", made_.mass);
  kept.add(own + "given_grains", given_.grains).add(own + "given_mass", given_.mass);
  kept.add(own + "fed_until", fed_until_).add(own + "owed", owed_).add(own + "is_spent", is_spent_);
  kept.add(own + "waiting", waiting_).add(own + "first_full", first_full_);
}

template struct SourceSettings<2>;
template struct SourceSettings<3>;
template class Source<2>;
template class Source<3>;

}  // namespace arenite::dem
