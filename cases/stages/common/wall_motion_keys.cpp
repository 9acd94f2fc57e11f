#include "cases/stages/common/wall_motion_keys.hpp"

#include <algorithm>
#include <numbers>

#include "cases/stages/common/wall_keys.hpp"
#include "dem/container/container.hpp"

namespace arenite::cases {
namespace {

/// Length or area that a wall presses on: its own seen along the normal, or else the cell's.
template <int dim>
double pressed_measure(const Keys& keys, const dem::Specimen<dim>& specimen,
                       const dem::Wall<dim>& wall) {
  if (wall.shape == dem::WallShape::disc) return std::numbers::pi * wall.radius * wall.radius;
  if (wall.shape == dem::WallShape::cylinder) {
    if (!wall.radial || (dim == 3 && std::isinf(wall.length)))
      keys.fail("stress", "needs a radial cylinder with a length; give a force");
    return 2 * std::numbers::pi * wall.radius * (dim == 2 ? 1 : wall.length);
  }
  if (wall.shape == dem::WallShape::plane) {
    if (wall.normal.cwiseAbs().maxCoeff() < 1 - 1e-12)
      keys.fail("stress", "needs a plane whose normal lies along an axis; give a force");
    dem::Specimen<dim> enclosed = specimen;
    if (std::abs(wall.normal[dim - 1]) > 0.5 && dem::adopt_walls(enclosed))
      return dem::section_of(enclosed).measure();
    return specimen.cell.measure() / wall.normal.cwiseAbs().dot(specimen.cell.widths());
  }
  const dem::Vector<dim> normal = wall.orientation.transpose() * wall.normal;
  double measure = 0;
  for (const dem::Facet<dim>& facet : wall.facets) {
    if constexpr (dim == 2) {
      measure += std::abs(dem::moment_of<2>(facet[1] - facet[0], normal)[0]);
    } else {
      measure +=
          std::abs(dem::moment_of<3>(facet[1] - facet[0], facet[2] - facet[0]).dot(normal)) / 2;
    }
  }
  return measure;
}

}  // namespace

template <int dim>
void WallMotionKeys<dim>::declare(Keys& keys) {
  keys.add("velocity", given_.velocity, "Kept in later stages, like all that follow.").unit("m/s");
  add_turning_key<dim>(keys, "spin", given_.spin,
                       "About its point: anticlockwise in 2D, and a vector along the axis in 3D.")
      .unit("rad/s");
  keys.add("amplitude", given_.amplitude, "Shakes the wall by this times a sine.").unit("m");
  keys.add("frequency", given_.frequency, "Of the shaking.").unit("Hz").at_least(0);
  keys.add("times", given_.schedule_times, "Of a schedule, from now on; rising.")
      .unit("s")
      .at_least(0);
  keys.add("velocities", given_.schedule_velocities,
           "One for each time, added to `velocity`: linear between them, and zero outside them.")
      .unit("m/s");
  keys.add("control", given_.control,
           "What moves it along its normal: an exact force at every step, the same on a wall with "
           "mass and weight, or a PID.")
      .choices({"none", "force", "weight", "pid"})
      .by_default("what the keys below call for");
  keys.add("force", given_.force, "On the grains, along the normal.").unit("N").by_default("");
  keys.add(
          "stress", stress_,
          "In place of a force: times the wall's area, or the section of the container or the cell "
          "for a plane.")
      .unit("Pa")
      .positive();
  keys.add("mass", given_.mass, "Of a dead weight.").unit("kg").positive().by_default("");
  declare_gains(keys, given_.gains);
  keys.add("largest_speed", given_.largest_speed, "Of the control.")
      .unit("m/s")
      .positive()
      .by_default("chosen safely for an exact force; else none");
  keys.add("radial", given_.radial,
           "The control changes a cylinder's radius, and presses inwards.");
}

template <int dim>
void WallMotionKeys<dim>::check(const Keys& keys) {
  keys.at_most_one_of({"force", "stress"});
  if (keys.given("amplitude") && !given_.amplitude.isZero(0) && given_.frequency == 0)
    keys.fail("amplitude", "needs a frequency");
  if (given_.frequency > 0 && !keys.given("amplitude"))
    keys.fail("frequency", "needs an amplitude");
  const std::vector<double>& times = given_.schedule_times;
  if (times.size() != given_.schedule_velocities.size() || times.size() == 1)
    keys.fail(times.empty() ? "velocities" : "times",
              "a schedule needs two times or more, and a velocity for each");
  if (std::ranges::adjacent_find(times, std::greater_equal()) != times.end())
    keys.fail("times", "must rise");
}

template <int dim>
void WallMotionKeys<dim>::apply(const Keys& keys, const dem::Specimen<dim>& specimen,
                                dem::Wall<dim>& wall) const {
  if (keys.given("velocity")) wall.velocity = given_.velocity;
  if (keys.given("spin")) wall.spin = given_.spin;
  if (keys.given("amplitude") || keys.given("frequency") || keys.given("times")) {
    wall.start_time = specimen.time;
    wall.amplitude = given_.amplitude;
    wall.frequency = given_.frequency;
    wall.schedule_times = given_.schedule_times;
    wall.schedule_velocities = given_.schedule_velocities;
  }
  apply_control(keys, specimen, wall);
}

template <int dim>
void WallMotionKeys<dim>::apply_control(const Keys& keys, const dem::Specimen<dim>& specimen,
                                        dem::Wall<dim>& wall) const {
  using Control = dem::WallControl;
  const Control before = wall.control;
  if (keys.given("radial")) wall.radial = given_.radial;
  if (wall.radial && wall.shape != dem::WallShape::cylinder)
    keys.fail("radial", "needs a cylinder");
  if (keys.given("force")) wall.force = given_.force;
  if (stress_) wall.force = *stress_ * pressed_measure(keys, specimen, wall) * specimen.thickness();
  if (keys.given("mass")) wall.mass = given_.mass;
  if (keys.given("gains")) wall.gains = given_.gains;
  if (keys.given("largest_speed")) wall.largest_speed = given_.largest_speed;
  if (before == Control::none && (keys.given("force") || stress_)) wall.control = Control::force;
  if (keys.given("mass")) wall.control = Control::weight;
  if (keys.given("gains")) wall.control = Control::pid;
  if (keys.given("control")) wall.control = given_.control;
  if (wall.control != before) wall.advance = wall.error_integral = wall.last_error = 0;

  if (keys.given("mass") != (wall.control == Control::weight) &&
      (keys.given("mass") || wall.mass == 0))
    keys.fail("mass", "goes with control = \"weight\", and only with that");
  if (wall.control == Control::pid ? std::ranges::max(wall.gains) == 0 : keys.given("gains"))
    keys.fail("gains", "go with control = \"pid\", which needs one above zero");
  if ((wall.control == Control::force || wall.control == Control::pid) && !(wall.force > 0))
    keys.fail("force", "must be above 0 for this control");
  for (const char* key : {"force", "stress", "largest_speed"}) {
    if (wall.control == Control::none && keys.given(key)) keys.fail(key, "needs a control");
  }
}

template class WallMotionKeys<2>;
template class WallMotionKeys<3>;

}  // namespace arenite::cases
