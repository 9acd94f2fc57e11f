#pragma once

// Each stored member of a specimen is listed once, with its name and unit, for files and for
// flat numbers alike. The names are part of the stored format. New members and lists go
// last. Walls list theirs in wall.hpp.

#include "dem/specimen/specimen.hpp"

namespace arenite::dem {

template <class Visit>
void visit_members(const Material* /*kind*/, const Visit& visit) {
  using Item = Material;
  visit("name", &Item::name);
  visit("law", &Item::law);
  visit("shear_modulus", &Item::shear_modulus, "Pa");
  visit("poisson_ratio", &Item::poisson_ratio);
  visit("normal_stiffness", &Item::normal_stiffness, "N/m");
  visit("contact_modulus", &Item::contact_modulus, "Pa");
  visit("stiffness_ratio", &Item::stiffness_ratio);
  visit("tangential_factor", &Item::tangential_factor);
  visit("density", &Item::density, "kg/m^3");
  visit("friction", &Item::friction);
  visit("rolling_friction", &Item::rolling_friction);
  visit("restitution", &Item::restitution);
  visit("relaxation_time", &Item::relaxation_time, "s");
  visit("adhesion", &Item::adhesion, "N/m");
  visit("contact_angle", &Item::contact_angle, "rad");
  visit("law_name", &Item::law_name);
  visit("constants", &Item::constants);
}

template <class Visit>
void visit_members(const Weakening* /*kind*/, const Visit& visit) {
  using Item = Weakening;
  visit("wall", &Item::wall);
  visit("slip", &Item::slip, "m");
  visit("from_slip", &Item::from_slip, "m");
  visit("friction", &Item::friction);
  visit("adhesion", &Item::adhesion, "N/m");
}

template <class Visit>
void visit_members(const Interface* /*kind*/, const Visit& visit) {
  using Item = Interface;
  visit("first_material", &Item::first_material);
  visit("second_material", &Item::second_material);
  visit("friction", &Item::friction);
  visit("rolling_friction", &Item::rolling_friction);
  visit("restitution", &Item::restitution);
  visit("adhesion", &Item::adhesion, "N/m");
}

template <int dim, class Visit>
void visit_members(const Grain<dim>* /*kind*/, const Visit& visit) {
  using Item = Grain<dim>;
  visit("position", &Item::position, "m");
  visit("velocity", &Item::velocity, "m/s");
  visit("spin", &Item::spin, "rad/s");
  visit("rotation", &Item::rotation, "rad");
  visit("radius", &Item::radius, "m");
  visit("mass", &Item::mass, "kg");
  visit("material", &Item::material);
  visit("fixed", &Item::fixed);
  visit("smooth", &Item::smooth);
  visit("slip", &Item::slip, "m");
}

template <int dim, class Visit>
void visit_members(const ContactHistory<dim>* /*kind*/, const Visit& visit) {
  using Item = ContactHistory<dim>;
  visit("first", &Item::first);
  visit("second", &Item::second);
  visit("tangential_force", &Item::tangential_force, "N");
  visit("rolling_moment", &Item::rolling_moment, "N m");
  visit("contact_radius", &Item::contact_radius, "m");
  visit("normal_force", &Item::normal_force, "N");
  visit("piece", &Item::piece);
}

template <class Visit>
void visit_members(const Cement* /*kind*/, const Visit& visit) {
  using Item = Cement;
  visit("failure", &Item::failure);
  visit("tension_stiffness", &Item::tension_stiffness, "N/m");
  visit("compression_stiffness", &Item::compression_stiffness, "N/m");
  visit("shear_stiffness", &Item::shear_stiffness, "N/m");
  visit("bending_stiffness", &Item::bending_stiffness, "N m/rad");
  visit("twist_stiffness", &Item::twist_stiffness, "N m/rad");
  visit("tensile_strength", &Item::tensile_strength, "N");
  visit("shear_strength", &Item::shear_strength, "N");
  visit("bending_strength", &Item::bending_strength, "N m");
  visit("twist_strength", &Item::twist_strength, "N m");
  visit("replaces_contact", &Item::replaces_contact);
  visit("counts_contact_energy", &Item::counts_contact_energy);
  visit("damping_ratio", &Item::damping_ratio);
  visit("fade_time", &Item::fade_time, "s");
  visit("opening_range", &Item::opening_range);
  visit("sliding_range", &Item::sliding_range);
}

template <int dim, class Visit>
void visit_members(const Bond<dim>* /*kind*/, const Visit& visit) {
  using Item = Bond<dim>;
  visit("first", &Item::first);
  visit("second", &Item::second);
  visit("tangential_force", &Item::tangential_force, "N");
  visit("rolling_moment", &Item::rolling_moment, "N m");
  visit("cement", &Item::cement);
  visit("rest_length", &Item::rest_length, "m");
  visit("threshold", &Item::threshold);
  visit("stiffness_scale", &Item::stiffness_scale);
  visit("share", &Item::share);
  visit("first_anchor", &Item::first_anchor);
  visit("second_anchor", &Item::second_anchor);
}

template <int dim, class Visit>
void visit_members(const BondBreak<dim>* /*kind*/, const Visit& visit) {
  using Item = BondBreak<dim>;
  visit("first", &Item::first);
  visit("second", &Item::second);
  visit("time", &Item::time, "s");
  visit("position", &Item::position, "m");
  visit("energy", &Item::energy, "J");
  visit("mode", &Item::mode);
}

template <class Visit>
void visit_members(const Platen* /*kind*/, const Visit& visit) {
  visit("wall", &Platen::wall);
  visit("depth", &Platen::depth, "m");
}

template <int dim, class Visit>
void visit_members(const Membrane<dim>* /*kind*/, const Visit& visit) {
  using Item = Membrane<dim>;
  visit("pressure", &Item::pressure, "Pa");
  visit("probe_radius", &Item::probe_radius, "m");
  visit("inner_share", &Item::inner_share);
  visit("hollow", &Item::hollow);
  visit("horizontal", &Item::horizontal);
}

template <class Visit>
void visit_members(const MembraneNode* /*kind*/, const Visit& visit) {
  visit("grain", &MembraneNode::grain);
  visit("platen", &MembraneNode::platen);
}

template <int dim, class Visit>
void visit_members(const MembraneFace<dim>* /*kind*/, const Visit& visit) {
  using Item = MembraneFace<dim>;
  visit("nodes", &Item::nodes);
  visit("behind", &Item::behind);
  visit("inner", &Item::inner);
}

template <int dim, class Visit>
void visit_members(const Cell<dim>* /*kind*/, const Visit& visit) {
  visit("origin", &Cell<dim>::origin, "m");
  visit("edges", &Cell<dim>::edges, "m");
  visit("periodic", &Cell<dim>::periodic);
}

template <class Visit>
void visit_members(const RigidSettings* /*kind*/, const Visit& visit) {
  using Item = RigidSettings;
  visit("tolerance", &Item::tolerance);
  visit("max_iterations", &Item::max_iterations);
  visit("travel", &Item::travel);
  visit("overlap_limit", &Item::overlap_limit);
  visit("time_step", &Item::time_step, "s");
}

template <class Visit>
void visit_members(const Liquid* /*kind*/, const Visit& visit) {
  using Item = Liquid;
  visit("bridge_volume", &Item::bridge_volume, "m^3");
  visit("surface_tension", &Item::surface_tension, "N/m");
  visit("contact_angle", &Item::contact_angle, "rad");
  visit("ratio_exponent", &Item::ratio_exponent);
  visit("density", &Item::density, "kg/m^3");
  visit("bridges_per_pair", &Item::bridges_per_pair);
  visit("wets_walls", &Item::wets_walls);
}

/// Those that are no lists of items. Files keep them as write_specimen says.
template <int dim, class Visit>
void visit_members(const Specimen<dim>* /*kind*/, const Visit& visit) {
  visit("time", &Specimen<dim>::time, "s");
  visit("disc_length", &Specimen<dim>::disc_length, "m");
  visit("gravity", &Specimen<dim>::gravity, "m/s^2");
  visit("ids", &Specimen<dim>::ids);
  visit("next_id", &Specimen<dim>::next_id);
}

template <class Specimen, class Visit>
void visit_lists(Specimen& specimen, const Visit& visit) {
  visit("materials", specimen.materials);
  visit("interfaces", specimen.interfaces);
  visit("grains", specimen.grains);
  visit("walls", specimen.walls);
  visit("contacts", specimen.contacts);
  visit("wall_contacts", specimen.wall_contacts);
  visit("cements", specimen.cements);
  visit("bonds", specimen.bonds);
  visit("breaks", specimen.breaks);
}

}  // namespace arenite::dem
