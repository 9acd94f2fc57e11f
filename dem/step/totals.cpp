#include "dem/step/totals.hpp"

#include <algorithm>

namespace arenite::dem {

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
    join_sums(contacts, block.contact_sums, 1, first_maximum);
    if (walls.empty()) continue;
    for (auto last = block.segments.rbegin(); last != block.segments.rend(); ++last) {
      if (last->kind != Kind::wall) break;
      join_sums(walls[last->wall], last->sums, 1, first_maximum);
    }
  }
}

template struct StepTotals<2>;
template struct StepTotals<3>;

}  // namespace arenite::dem
