#include "dem/experiments/slope/materials.hpp"

#include <algorithm>

namespace arenite::dem {

template <int dim>
Interface& interface_of(Specimen<dim>& specimen, int first, int second) {
  const auto found = std::ranges::find_if(specimen.interfaces, [&](const Interface& interface) {
    return std::minmax(interface.first_material, interface.second_material) ==
           std::minmax(first, second);
  });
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

template Interface& interface_of(Specimen<2>&, int, int);
template Interface& interface_of(Specimen<3>&, int, int);
template int copy_material(Specimen<2>&, int);
template int copy_material(Specimen<3>&, int);

}  // namespace arenite::dem
