#include "app/runner/input/known_specimen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "dem/experiments/loading/gauges.hpp"

namespace arenite::app {
namespace {

template <int dim>
std::set<std::string> names_of_walls(const dem::Specimen<dim>& specimen) {
  std::set<std::string> names;
  for (const dem::Wall<dim>& wall : specimen.walls) names.insert(wall.name);
  return names;
}

}  // namespace

template <int dim>
KnownSpecimen KnownSpecimen::of(const dem::Specimen<dim>& specimen) {
  KnownSpecimen known = loose_grains(dim, false);
  std::ranges::copy(specimen.cell.periodic, known.periodic.begin());
  known.membrane = specimen.membrane.exists();
  known.gravity = !specimen.gravity.isZero(0);
  known.bonds = !specimen.bonds.empty();
  known.fixed_grains = std::ranges::any_of(specimen.grains, &dem::Grain<dim>::fixed);
  if (specimen.walls.empty()) return known;

  known.wall_names = names_of_walls(specimen);
  known.walls = true;
  known.split_box = dem::is_split(specimen);
  dem::Specimen<dim> adopted{.cell = specimen.cell,
                             .grains = specimen.grains,
                             .walls = specimen.walls,
                             .platens = specimen.platens};
  const bool enclosed = dem::adopt_walls(adopted) || dem::is_split(specimen);
  const bool rough = std::ranges::any_of(specimen.platens, [](auto end) { return end.depth > 0; });
  known.container = enclosed && !rough && !specimen.membrane.exists();
  known.platens = !adopted.platens.empty();
  known.bare_sides = !specimen.platens.empty() && dem::is_unconfined(specimen);
  // Walls that move, or that a later stage sets moving, may yet close round the grains.
  if (!enclosed && specimen.platens.empty()) known.forget_roles_of_walls();
  return known;
}

KnownSpecimen KnownSpecimen::loose_grains(int dimension, bool periodic) {
  KnownSpecimen known{.walls = false,
                      .container = false,
                      .platens = false,
                      .membrane = false,
                      .bare_sides = false,
                      .split_box = false,
                      .gravity = false,
                      .bonds = false,
                      .fixed_grains = false,
                      .wall_names = std::set<std::string>()};
  std::fill_n(known.periodic.begin(), dimension, periodic);
  return known;
}

KnownSpecimen KnownSpecimen::bed(int dimension, bool periodic_sides,
                                 std::set<std::string> wall_names) {
  KnownSpecimen known = loose_grains(dimension, periodic_sides);
  known.periodic.at(dimension - 1) = false;
  known.walls = known.container = true;
  known.wall_names = std::move(wall_names);
  return known;
}

template <int dim>
KnownSpecimen KnownSpecimen::poured_into(const dem::Specimen<dim>& vessel, bool is_plain) {
  KnownSpecimen known = bed(dim, vessel.cell.periodic[0], names_of_walls(vessel));
  known.gravity = true;
  if (!is_plain) known.forget_roles_of_walls();
  return known;
}

template <int dim>
void KnownSpecimen::add_wall(const Keys& keys, const dem::Wall<dim>& wall) {
  if (wall_names && !wall_names->insert(keys.path_of("")).second)
    keys.fail("name", "the specimen has a wall of this name already");
  for (int axis = 0; axis < dim; ++axis) {
    if (periodic[axis] == true) periodic[axis].reset();
    if (wall.shape == dem::WallShape::plane && std::abs(wall.normal[axis]) > 1 - 1e-12)
      periodic[axis] = false;
  }
  walls = true;
  forget_roles_of_walls();
}

void KnownSpecimen::remove_wall(const Keys& keys, const std::string& name) {
  if (membrane == true && (name == "lower_platen" || name == "upper_platen"))
    keys.fail("walls", "the wall '" + name + "' holds the membrane, and cannot be removed");
  walls.reset();
  forget_roles_of_walls();
  if (!wall_names) return;
  wall_names->erase(name);
  walls = !wall_names->empty();
  if (wall_names->empty()) container = platens = false;
}

void KnownSpecimen::forget_roles_of_walls() {
  if (membrane == true) return;
  container = platens = bare_sides = std::nullopt;
  if (split_box == true) split_box.reset();
}

bool KnownSpecimen::is_bounded() const {
  return walls == true || std::ranges::count(periodic, Fact(false)) > 0;
}

void KnownSpecimen::require_periodic_packing(const Keys& keys, const std::string& key) const {
  if (!is_bounded()) return;
  keys.fail(key, fmt::format("needs a packing that is periodic along every axis and has no walls, "
                             "but the specimen {}: use one straight from a stage of kind \"pack\"",
                             walls == true ? "has walls" : "has open sides"));
}

void KnownSpecimen::close_container(const Keys& keys) {
  if (container == false) {
    keys.fail("",
              "the grains must lie in a container, with a level floor and upright sides: make one "
              "with `fill`, with `cut` and sides = \"walls\", or from planes");
  }
  if (!platens.has_value()) wall_names.reset();
  if (platens == false && wall_names) wall_names->insert("lid");
  walls = container = platens = true;
}

void KnownSpecimen::require_periodic_along(const Keys& keys, const std::string& key, int axis,
                                           const std::string& advice) const {
  if (periodic.at(axis) != false) return;
  keys.fail(key, fmt::format("the specimen is not periodic along {}, {}", "xyz"[axis], advice));
}

void KnownSpecimen::require_room_to_pour(const Keys& keys, int dimension) const {
  if (periodic.at(dimension - 1) == true) keys.fail("", "the specimen has no floor: add a wall");
  if (keys.given("region")) return;
  if (container == false)
    keys.fail("region", "is needed, as the walls make no level floor with upright sides");
  if (platens == true) keys.fail("", "the container has a lid: remove it with `remove_wall`");
}

void KnownSpecimen::require_sides_to_lift(const Keys& keys) const {
  if (container == false || std::ranges::count(periodic, Fact(true)) > 0) {
    keys.fail("",
              "the grains must lie on a level floor with upright walls all round: use `fill` with "
              "container = \"cylinder\" or \"box\"");
  }
  if (platens == true) keys.fail("", "the container has a lid: remove it with `remove_wall`");
  if (gravity == false) keys.fail("", "needs gravity: put an `evolve` with a gravity before it");
}

void KnownSpecimen::require_wall(const Keys& keys, const std::string& key,
                                 const std::string& name) const {
  if (!wall_names || wall_names->contains(name)) return;
  keys.fail(key,
            fmt::format("no earlier stage leaves a wall named '{}'; the specimen has {}{}", name,
                        wall_names->empty() ? "none" : "", fmt::join(*wall_names, ", ")));
}

template KnownSpecimen KnownSpecimen::of(const dem::Specimen<2>&);
template KnownSpecimen KnownSpecimen::of(const dem::Specimen<3>&);
template KnownSpecimen KnownSpecimen::poured_into(const dem::Specimen<2>&, bool);
template KnownSpecimen KnownSpecimen::poured_into(const dem::Specimen<3>&, bool);
template void KnownSpecimen::add_wall(const Keys&, const dem::Wall<2>&);
template void KnownSpecimen::add_wall(const Keys&, const dem::Wall<3>&);

}  // namespace arenite::app
