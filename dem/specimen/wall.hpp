#pragma once

#include <string>

#include "dem/specimen/algebra.hpp"

namespace arenite::dem {

/// The material of a wall that does not deform and has the friction and damping of each grain.
inline constexpr int rigid_material = -1;

/// An endless plane.
template <int dim>
struct Wall {
  std::string name;
  Vector<dim> point = Vector<dim>::Zero();          ///< m
  Vector<dim> normal = Vector<dim>::Unit(dim - 1);  ///< unit, towards the grains
  Vector<dim> velocity = Vector<dim>::Zero();       ///< m/s
  int material = rigid_material;
  bool smooth = false;  ///< no friction, whatever the materials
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
}

}  // namespace arenite::dem
