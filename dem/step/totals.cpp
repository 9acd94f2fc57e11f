#include "dem/step/totals.hpp"

#include <algorithm>

namespace arenite::dem {
namespace {

/// Adds the entries before `first_maximum` and takes the larger of the others.
template <std::size_t size>
void join_sums(std::array<double, size>& total, const std::array<double, size>& part, double weight,
               std::size_t first_maximum) {
  for (std::size_t k = 0; k < first_maximum; ++k) total[k] += weight * part[k];
  for (std::size_t k = first_maximum; k < size; ++k) total[k] = std::max(total[k], part[k]);
}

}  // namespace

template <int dim>
void StepTotals<dim>::gather(const std::vector<Block<dim>>& blocks, Measure measure) {
  using Kind = typename Segment<dim>::Kind;
  grains = {};
  damage = {};
  for (const Block<dim>& block : blocks) {
    join_sums(grains, block.sums, 1, GrainSums::largest_speed_square);
    damage.fading_bonds += block.damage.fading_bonds;
    damage.new_breaks += block.damage.new_breaks;
    damage.fracture_loss += block.damage.fracture_loss;
  }
  if (measure == Measure::nothing) return;
  contacts = {};
  std::ranges::fill(walls, Contacts{});
  constexpr int first_maximum = ContactSums<dim>::largest_overlap;
  for (const Block<dim>& block : blocks) {
    for (const Segment<dim>& segment : block.segments) {
      join_sums(contacts, segment.sums, segment.kind == Kind::border ? 0.5 : 1, first_maximum);
      if (segment.kind == Kind::wall)
        join_sums(walls[segment.wall], segment.sums, 1, first_maximum);
    }
  }
}

template struct StepTotals<2>;
template struct StepTotals<3>;

}  // namespace arenite::dem
