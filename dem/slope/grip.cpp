#include "dem/slope/grip.hpp"

#include <algorithm>
#include <map>

#include "dem/rigid/laws.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

constexpr int weakening_steps = 8;

int steps_taken(const Weakening& weakening, double slip) {
  if (slip >= weakening.slip) return weakening_steps;
  const double start = weakening.from_slip.value_or(weakening.slip);
  if (slip <= start) return 0;
  return static_cast<int>(std::lround(weakening_steps * (slip - start) / (weakening.slip - start)));
}

template <int dim>
int add_weakened_twin(Specimen<dim>& specimen, int material,
                      const std::vector<Weakening>& weakenings, double slip) {
  const int twin = copy_material(specimen, material);
  for (const Weakening& weakening : weakenings) {
    const int other = specimen.walls[weakening.wall].material;
    Interface& interface = interface_of(specimen, twin, other);
    const auto change = [&](std::optional<double>& value, const std::optional<double>& last,
                            double Material::*own) {
      const double first =
          value.value_or(std::min(specimen.materials[twin].*own, specimen.materials[other].*own));
      value = std::lerp(first, last.value_or(first),
                        steps_taken(weakening, slip) / double{weakening_steps});
    };
    change(interface.friction, weakening.friction, &Material::friction);
    change(interface.adhesion, weakening.adhesion, &Material::adhesion);
  }
  return twin;
}

auto joining(int first, int second) {
  return [=](const Interface& interface) {
    return std::minmax(interface.first_material, interface.second_material) ==
           std::minmax(first, second);
  };
}

}  // namespace

template <int dim>
Interface& interface_of(Specimen<dim>& specimen, int first, int second) {
  const auto found = std::ranges::find_if(specimen.interfaces, joining(first, second));
  if (found != specimen.interfaces.end()) return *found;
  return specimen.interfaces.emplace_back(
      Interface{std::min(first, second), std::max(first, second)});
}

template <int dim>
int copy_material(Specimen<dim>& specimen, int material) {
  const auto copy = static_cast<int>(specimen.materials.size());
  specimen.materials.push_back(Material(specimen.materials[material]));
  const std::size_t count = specimen.interfaces.size();
  for (std::size_t k = 0; k < count; ++k) {
    Interface interface = specimen.interfaces[k];
    if (interface.first_material != material && interface.second_material != material) continue;
    interface.first_material += interface.second_material - material;
    interface.second_material = copy;
    specimen.interfaces.push_back(interface);
    if (interface.first_material != material) continue;
    interface.first_material = copy;
    specimen.interfaces.push_back(interface);
  }
  return copy;
}

template <int dim>
void weaken_walls(Specimen<dim>& specimen, const std::vector<Weakening>& weakenings,
                  const std::vector<Vector<dim>>& moves) {
  std::map<std::pair<int, int>, int> twins;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    const double slip = moves[i].norm();
    int steps = 0;
    for (const Weakening& weakening : weakenings) steps += steps_taken(weakening, slip);
    if (steps == 0) continue;
    int& material = specimen.grains[i].material;
    const auto [twin, is_new] = twins.try_emplace({material, steps});
    if (is_new) twin->second = add_weakened_twin(specimen, material, weakenings, slip);
    material = twin->second;
  }
}

template <int dim>
WallAdhesion<dim>::WallAdhesion(const Specimen<dim>& specimen)
    : totals(specimen.walls.size(), Vector<dim>::Zero()) {
  if (specimen.is_rigid()) return;
  const double gap = touching_gap(specimen.rigid, specimen.mean_diameter());
  for (const WallTouch<dim>& touch : find_wall_touches(specimen, gap)) {
    const Grain<dim>& grain = specimen.grains[touch.first];
    const auto found =
        std::ranges::find_if(specimen.interfaces, joining(grain.material, touch.material));
    if (found == specimen.interfaces.end() || found->adhesion.value_or(0) == 0) continue;
    forces.push_back(
        {touch.first, -found->adhesion.value_or(0) * grain.radius * touch.branch.normalized()});
    totals[touch.second] += forces.back().force;
  }
}

#define ARENITE_INSTANTIATE_GRIP(dim)                                       \
  template Interface& interface_of(Specimen<dim>&, int, int);               \
  template int copy_material(Specimen<dim>&, int);                          \
  template void weaken_walls(Specimen<dim>&, const std::vector<Weakening>&, \
                             const std::vector<Vector<(dim)>>&);            \
  template struct WallAdhesion<dim>;
ARENITE_INSTANTIATE_GRIP(2)
ARENITE_INSTANTIATE_GRIP(3)
#undef ARENITE_INSTANTIATE_GRIP

}  // namespace arenite::dem
