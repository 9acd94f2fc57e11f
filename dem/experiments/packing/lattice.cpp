#include "dem/experiments/packing/lattice.hpp"

#include <cmath>
#include <numbers>
#include <set>

namespace arenite::dem {

template <int dim>
double LatticeSettings<dim>::sites() const {
  const int shifted_rows = counts[1] / 2;
  const double layer = 1.0 * counts[0] * counts[1] - (short_rows ? shifted_rows : 0);
  return dim == 2 ? layer : layer * counts[dim - 1];
}

template <int dim>
void make_lattice(const LatticeSettings<dim>& settings, Specimen<dim>& specimen) {
  const bool staggered = settings.kind != LatticeKind::square;
  const Vector<3> close_steps(1, std::numbers::sqrt3 / 2, std::sqrt(2.0 / 3));
  const Vector<3> steps =
      2 * settings.radius * settings.spacing * (staggered ? close_steps : Vector<3>::Ones().eval());
  const std::set<std::int64_t> removed(settings.removed.begin(), settings.removed.end());
  Grain<dim> grain{.radius = settings.radius,
                   .mass = specimen.materials[settings.material].density *
                           specimen.grain_volume(settings.radius),
                   .material = settings.material};
  Vector<dim> sides = Vector<dim>::Zero();
  std::int64_t number = 0;
  for (int layer = 0; layer < (dim == 2 ? 1 : settings.counts[dim - 1]); ++layer) {
    const int stacking = layer % settings.stacking_period();
    for (int row = 0; row < settings.counts[1]; ++row) {
      const int shifted = staggered ? (row + stacking) % 2 : 0;
      for (int place = 0; place < settings.counts[0] - (settings.short_rows ? shifted : 0);
           ++place) {
        const Vector<3> site(place + shifted / 2.0, row + stacking / 3.0, layer);
        grain.position = site.cwiseProduct(steps).head<dim>().array() + settings.radius;
        sides = sides.array().max(grain.position.array() + settings.radius);
        if (!removed.contains(++number)) specimen.grains.push_back(grain);
      }
    }
  }
  for (int axis = 0; axis < dim && settings.periodic; ++axis) {
    sides[axis] = settings.counts[axis] * steps[axis];
  }
  specimen.cell.edges = sides.asDiagonal();
  specimen.cell.periodic.fill(settings.periodic);
}

template struct LatticeSettings<2>;
template struct LatticeSettings<3>;
template void make_lattice(const LatticeSettings<2>&, Specimen<2>&);
template void make_lattice(const LatticeSettings<3>&, Specimen<3>&);

}  // namespace arenite::dem
