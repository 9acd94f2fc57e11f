#include "app/stages/common/wall_motion_keys.hpp"

#include <algorithm>

#include "app/stages/common/wall_keys.hpp"
#include "dem/walls/pressed_area.hpp"

namespace arenite::app {
namespace {

template <int dim>
void press_with_stress(const Keys& keys, const dem::Specimen<dim>& specimen, double stress,
                       bool is_trial, dem::Wall<dim>& wall) {
  if (specimen.grains.empty()) keys.fail("stress", "needs grains to press on");
  dem::PressedArea<dim> pressed(specimen, wall);
  if (!pressed.has_face()) {
    keys.fail("stress", wall.shape == dem::WallShape::cylinder
                            ? "needs a cylinder with `radial = true`, or with `caps`"
                            : "needs a wall that has an area when seen along its `normal`");
  }
  const double area = is_trial ? 1 : pressed.measure(specimen, wall);
  if (!(area > 0)) {
    keys.fail("stress",
              "has no area to act on: the wall lies beside the grains' container, cell or height. "
              "Move it, or give a force");
  }
  dem::set_stress(wall, stress, area);
}

}  // namespace

template <int dim>
void WallMotionKeys<dim>::declare(Keys& keys) {
  keys.add("velocity", given_.velocity, "Kept in later stages, like all that follow.").unit("m/s");
  add_turning_key<dim>(keys, "spin", given_.spin,
                       "About its point: anticlockwise in 2D, and a vector along the axis in 3D.")
      .unit("rad/s");
  declare_belt<dim>(keys, given_.belt);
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
  keys.add("stress", stress_,
           "In place of a force: times the area that presses on the grains, as that area "
           "[changes](walls.md#stress).")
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
                                dem::Wall<dim>& wall, bool is_trial) const {
  if (keys.given("velocity")) wall.velocity = given_.velocity;
  if (keys.given("spin")) wall.spin = given_.spin;
  if (keys.given("belt")) wall.belt = given_.belt;
  check_belt(keys, wall);
  if (keys.given("amplitude") || keys.given("frequency") || keys.given("times")) {
    wall.start_time = specimen.time;
    wall.amplitude = given_.amplitude;
    wall.frequency = given_.frequency;
    wall.schedule_times = given_.schedule_times;
    wall.schedule_velocities = given_.schedule_velocities;
  }
  apply_control(keys, specimen, wall, is_trial);
}

template <int dim>
void WallMotionKeys<dim>::apply_control(const Keys& keys, const dem::Specimen<dim>& specimen,
                                        dem::Wall<dim>& wall, bool is_trial) const {
  using Control = dem::WallControl;
  const Control before = wall.control;
  if (keys.given("radial")) wall.radial = given_.radial;
  if (wall.radial && wall.shape != dem::WallShape::cylinder)
    keys.fail("radial", "needs a cylinder");
  if (keys.given("force")) {
    wall.force = given_.force;
    wall.stress = 0;
  }
  if (stress_) press_with_stress(keys, specimen, *stress_, is_trial, wall);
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

}  // namespace arenite::app
