#include "dem/loading/simple_shear.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/packing/equilibration.hpp"
#include "dem/specimen/editing.hpp"

namespace arenite::dem {
namespace {

constexpr std::array<const char*, 2> shear_wall_names{"lower_wall", "upper_wall"};

/// Returns the walls' material, which it adds unless an earlier test has.
template <int dim>
int set_shear_wall_material(const SimpleShearSettings& settings, Specimen<dim>& specimen) {
  const std::string name = "shear_wall";
  std::vector<Material>& materials = specimen.materials;
  const auto own =
      static_cast<int>(std::ranges::find(materials, name, &Material::name) - materials.begin());
  if (own == std::ssize(materials)) {
    materials.push_back(materials.front());
    materials.back().name = name;
  }
  std::erase_if(specimen.interfaces, [&](const Interface& pair) {
    return pair.first_material == own || pair.second_material == own;
  });
  for (int other = 0; other < std::ssize(materials); ++other) {
    if (other == own) continue;
    specimen.interfaces.push_back({std::min(own, other), std::max(own, other),
                                   settings.wall_friction, settings.wall_rolling_friction});
  }
  return own;
}

/// Walls that just touch the outermost grains.
template <int dim>
void enclose_for_shear(Specimen<dim>& specimen) {
  const Vector<dim> up = Vector<dim>::Unit(dim - 1);
  open_cell_along(up, specimen);
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (Grain<dim>& grain : specimen.grains) {
    low = std::min(low, grain.position[dim - 1] - grain.radius);
    high = std::max(high, grain.position[dim - 1] + grain.radius);
    grain.fixed = grain.fixed && specimen.platens.empty();
  }
  Cell<dim>& cell = specimen.cell;
  cell.origin[dim - 1] = low;
  cell.edges.col(dim - 1) = (high - low) * up;
  specimen.platens.clear();
  specimen.wall_contacts.clear();
  specimen.walls = {
      {.name = shear_wall_names[0], .point = cell.origin, .normal = up},
      {.name = shear_wall_names[1], .point = cell.origin + (high - low) * up, .normal = -up}};
}

/// The flow starts and stops everywhere at once, so that no wave has to carry the news.
template <int dim>
void add_shear_flow(double rate, Specimen<dim>& specimen) {
  const double middle = specimen.cell.origin[dim - 1] + specimen.cell.edges(dim - 1, dim - 1) / 2;
  for (Grain<dim>& grain : specimen.grains) {
    if (!grain.fixed) grain.velocity[0] += rate * (grain.position[dim - 1] - middle);
  }
}

template <int dim>
void drive_shear_walls(double rate, Specimen<dim>& specimen) {
  const double speed = rate * specimen.cell.edges(dim - 1, dim - 1) / 2;
  specimen.walls[0].velocity = -speed * Vector<dim>::Unit(0);
  specimen.walls[1].velocity = speed * Vector<dim>::Unit(0);
}

}  // namespace

template <int dim>
void add_shear_walls(const SimpleShearSettings& settings, Specimen<dim>& specimen) {
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (specimen.cell.periodic[axis]) continue;
    throw std::invalid_argument(fmt::format(
        "the specimen must be periodic along {}, as `pack` and `deposit` leave it", "xyz"[axis]));
  }
  if (!std::ranges::equal(specimen.walls, shear_wall_names, {}, &Wall<dim>::name))
    enclose_for_shear(specimen);
  const int material = set_shear_wall_material(settings, specimen);
  for (Wall<dim>& wall : specimen.walls) wall.material = material;
}

template <int dim>
bool SimpleShearTest<dim>::advance(Specimen<dim>& specimen, Mover<dim>& mover,
                                   const Observer& observe) {
  constexpr int last = dim - 1;
  const double stress = settings_.normal_stress;
  const double rate = is_pressed_ ? settings_.shear_rate : 0;
  CellControl<dim> control{.largest_rate =
                               0.01 / inertial_time(specimen, stress) + 3 * settings_.shear_rate};
  control.holds_stress(last, last) = true;
  control.stress(last, last) = stress;
  drive_shear_walls(rate, specimen);
  const LegTiming timing = mover.begin_leg(specimen, {stress, rate});
  mover.set_cell_control(control);
  bool carries = false;
  for (int stride = 0; stride < timing.strides && !carries && strain_ < settings_.shear_strain;
       ++stride) {
    drive_shear_walls(rate, specimen);
    const Sample<dim>& sample = mover.stride();
    strain_ += rate * timing.stride_time;
    if (is_pressed_) observe(sample, rate * timing.stride_time);
    carries = !is_pressed_ && sample.stress(last, last) > 0.95 * stress;
  }
  mover.end_leg();
  if (carries) add_shear_flow(settings_.shear_rate, specimen);
  is_pressed_ = is_pressed_ || carries;
  if (specimen.cell.edges(last, last) < 2.2 * specimen.largest_radius()) {
    throw std::runtime_error(
        "the walls have closed in to a single grain: use more grains, or a narrower cell");
  }
  if (strain_ < settings_.shear_strain) return false;
  add_shear_flow(-rate, specimen);
  drive_shear_walls(0, specimen);
  return true;
}

template void add_shear_walls(const SimpleShearSettings&, Specimen<2>&);
template void add_shear_walls(const SimpleShearSettings&, Specimen<3>&);
template class SimpleShearTest<2>;
template class SimpleShearTest<3>;

}  // namespace arenite::dem
