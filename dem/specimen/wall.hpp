#pragma once

// A wall's state. Its geometry and its motion are in dem/walls.

#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "dem/specimen/algebra.hpp"

namespace arenite::dem {

/// The material of a wall that does not deform and has the friction and damping of each grain.
inline constexpr int rigid_material = -1;

/// All but the plane are shells of no thickness, which act on both faces.
enum class WallShape : std::uint8_t {
  plane,     ///< endless, with the grains in front of it
  cylinder,  ///< from `point` along `normal`; in 2D a circle round `point`
  disc,      ///< round `point` and across `normal`; 3D only
  facets     ///< triangles, or segments in 2D
};

/// What sets Wall::advance.
enum class WallControl : std::uint8_t {
  none,
  force,   ///< the wall has no mass, and presses with `force` at every step
  weight,  ///< it has `mass`, and moves under `force`, gravity and the grains
  pid      ///< `gains` turn the error in `force` into a speed
};

template <int dim>
using Facet = std::array<Vector<dim>, dim>;

template <int dim>
class FacetTree;

/// A rigid body. Its point moves at velocity + advance × normal + the shaking + the schedule.
template <int dim>
struct Wall {
  std::string name;
  Vector<dim> point = Vector<dim>::Zero();  ///< m; it turns about this, and torques are about it
  /// Unit. A plane's points towards the grains. Any wall's control pushes along it.
  Vector<dim> normal = Vector<dim>::Unit(dim - 1);
  Vector<dim> velocity = Vector<dim>::Zero();  ///< m/s
  int material = rigid_material;
  bool smooth = false;  ///< no friction, whatever the materials

  WallShape shape = WallShape::plane;
  double radius = 0;           ///< m, of a cylinder or a disc
  double length = HUGE_VAL;    ///< m, of a cylinder; an infinite one has no end either way
  std::array<bool, 2> caps{};  ///< whether a cylinder is closed at `point`, and at its other end
  std::vector<Facet<dim>> facets = {};    ///< m; a corner c lies at point + orientation × c
  std::vector<int> facet_materials = {};  ///< one for each facet, or none for `material`
  Tensor<dim> orientation = Tensor<dim>::Identity();
  /// Of `facets`; see index_walls. It is not stored, and whoever changes them must reset it.
  std::shared_ptr<const FacetTree<dim>> tree = {};

  Spin<dim> spin = Spin<dim>::Zero();  ///< rad/s; it turns `normal` and `orientation`
  /// m; the shaking displaces the wall by this × sin(2π frequency × (time - start_time)).
  Vector<dim> amplitude = Vector<dim>::Zero();
  double frequency = 0;   ///< Hz
  double start_time = 0;  ///< s, on the specimen's clock
  /// s after start_time, rising. The velocity is linear between them, and zero outside them.
  std::vector<double> schedule_times = {};
  std::vector<Vector<dim>> schedule_velocities = {};  ///< m/s

  WallControl control = WallControl::none;
  double force = 0;                 ///< N, on the grains along `normal`
  double mass = 0;                  ///< kg
  double largest_speed = HUGE_VAL;  ///< m/s, of `advance`
  std::array<double, 3> gains{};    ///< m/s over the error in N, its integral and its rate
  double advance = 0;               ///< m/s along `normal`
  double error_integral = 0;        ///< N s
  double last_error = 0;            ///< N
  bool radial = false;  ///< `advance` shrinks a cylinder instead, and `force` is towards its axis
  bool side = false;    ///< confines a specimen between its platens
  /// Pa, and the m² that it presses on. While `force` is their product, stepping keeps all three up
  /// to date; setting any other force ends that. See dem/walls/pressed_area.hpp.
  double stress = 0;
  double area = 0;
  /// m/s at which the surface runs along itself; see belt_velocity. It turns with the wall.
  Vector<dim> belt = Vector<dim>::Zero();

  [[nodiscard]] bool holds_stress() const {
    return control != WallControl::none && stress > 0 && force == stress * area;
  }
};

template <int dim, class Visit>
void visit_members(const Wall<dim>* /*kind*/, const Visit& visit) {
  using Item = Wall<dim>;
  visit("name", &Item::name);
  visit("point", &Item::point, "m");
  visit("normal", &Item::normal, "");
  visit("velocity", &Item::velocity, "m/s");
  visit("material", &Item::material);
  visit("smooth", &Item::smooth);
  visit("shape", &Item::shape);
  visit("radius", &Item::radius, "m");
  visit("length", &Item::length, "m");
  visit("caps", &Item::caps);
  visit("facets", &Item::facets, "m");
  visit("facet_materials", &Item::facet_materials);
  visit("orientation", &Item::orientation);
  visit("spin", &Item::spin, "rad/s");
  visit("amplitude", &Item::amplitude, "m");
  visit("frequency", &Item::frequency, "Hz");
  visit("start_time", &Item::start_time, "s");
  visit("schedule_times", &Item::schedule_times, "s");
  visit("schedule_velocities", &Item::schedule_velocities, "m/s");
  visit("control", &Item::control);
  visit("force", &Item::force, "N");
  visit("mass", &Item::mass, "kg");
  visit("largest_speed", &Item::largest_speed, "m/s");
  visit("gains", &Item::gains);
  visit("advance", &Item::advance, "m/s");
  visit("error_integral", &Item::error_integral, "N s");
  visit("last_error", &Item::last_error, "N");
  visit("radial", &Item::radial);
  visit("side", &Item::side);
  visit("stress", &Item::stress, "Pa");
  visit("area", &Item::area, "m^2");
  visit("belt", &Item::belt, "m/s");
}

}  // namespace arenite::dem
