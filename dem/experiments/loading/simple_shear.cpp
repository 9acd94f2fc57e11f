#include "dem/experiments/loading/simple_shear.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/experiments/packing/equilibration.hpp"
#include "dem/simulation/controls.hpp"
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
void shear_between_walls(Simulation<dim>& simulation, const SimpleShearSettings& settings,
                         double& strain, const std::vector<Observer>& observers) {
  constexpr int last = dim - 1;
  Specimen<dim>& specimen = simulation.specimen();
  const double stress = settings.normal_stress;
  bool is_pressed = false;
  Kept kept = simulation.keep();
  kept.add("shear_strain", strain).add("is_pressed", is_pressed);
  CellControl<dim> cell{.largest_rate =
                            0.01 / inertial_time(specimen, stress) + 3 * settings.shear_rate};
  cell.holds_stress(last, last) = true;
  cell.stress(last, last) = stress;
  const auto check_gap = [&] {
    if (specimen.cell.edges(last, last) >= 2.2 * specimen.largest_radius()) return;
    throw std::runtime_error(
        "the walls have closed in to a single grain: use more grains, or a narrower cell");
  };
  const auto shear = [&](double rate, const std::function<bool()>& is_over, Phase phase) {
    phase.pace = {stress, rate};
    cell.follows_flow = settings.scales_masses && rate > 0;
    if (settings.scales_masses && rate > 0)
      phase.pace.quasi_static = {.is_steady = true, .stress = stress};
    phase.controls = {{.begin_leg = [&](Pace&) { drive_shear_walls(rate, specimen); },
                       .act = [&] { drive_shear_walls(rate, specimen); },
                       .follow = [&] { strain += rate * simulation.stride_time(); },
                       .end_leg = check_gap},
                      cell_control(simulation, cell)};
    phase.stops = {{.after_stride = is_over}};
    simulation.run(phase);
  };
  if (!is_pressed) {
    shear(0, [&] { return simulation.sample().stress(last, last) > 0.95 * stress; }, {});
    add_shear_flow(settings.shear_rate, specimen);
    is_pressed = true;
  }
  shear(settings.shear_rate, [&] { return strain >= settings.shear_strain; },
        {.observers = observers, .progress = [&] { return strain / settings.shear_strain; }});
  add_shear_flow(-settings.shear_rate, specimen);
  drive_shear_walls(0, specimen);
}

template void add_shear_walls(const SimpleShearSettings&, Specimen<2>&);
template void add_shear_walls(const SimpleShearSettings&, Specimen<3>&);
template void shear_between_walls(Simulation<2>&, const SimpleShearSettings&, double&,
                                  const std::vector<Observer>&);
template void shear_between_walls(Simulation<3>&, const SimpleShearSettings&, double&,
                                  const std::vector<Observer>&);

}  // namespace arenite::dem
