#include "postproc/results/specimen_meshes.hpp"

#include <numeric>

#include "dem/membrane/surface.hpp"
#include "dem/walls/geometry.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::postproc {
namespace {

template <class Item, class Value>
Field field_of(const char* name, const char* unit, const std::vector<Item>& items,
               Value Item::*member) {
  Field field{name, unit, {}};
  if constexpr (!std::is_arithmetic_v<Value>) field.components = Value::SizeAtCompileTime;
  field.values.reserve(items.size() * field.components);
  for (const Item& item : items) {
    if constexpr (std::is_arithmetic_v<Value>) {
      field.values.push_back(item.*member);
    } else {
      field.values.insert(field.values.end(), (item.*member).begin(), (item.*member).end());
    }
  }
  return field;
}

template <int dim>
Mesh grain_mesh(const dem::Specimen<dim>& specimen) {
  using Grain = dem::Grain<dim>;
  const auto& grains = specimen.grains;
  const dem::Periodicity<dim> periodicity(specimen.cell);
  Mesh mesh{"grains", dim, Mesh::Shape::point};
  for (const Grain& grain : grains) {
    const dem::Vector<dim> point = periodicity.wrap(grain.position);
    mesh.points.insert(mesh.points.end(), point.begin(), point.end());
  }
  mesh.cells.resize(grains.size());
  std::iota(mesh.cells.begin(), mesh.cells.end(), 0);
  mesh.point_fields = {field_of("radius", "m", grains, &Grain::radius),
                       field_of("velocity", "m/s", grains, &Grain::velocity),
                       field_of("spin", "rad/s", grains, &Grain::spin),
                       field_of("rotation", "rad", grains, &Grain::rotation),
                       field_of("material", "", grains, &Grain::material),
                       field_of("fixed", "", grains, &Grain::fixed)};
  return mesh;
}

/// The first points are the grains'. A contact across a periodic side ends at an extra point, the
/// image of its second grain.
template <int dim>
Mesh contact_mesh(const Mesh& grains, const std::vector<dem::Contact<dim>>& contacts) {
  using Contact = dem::Contact<dim>;
  Mesh mesh{"contacts", dim, Mesh::Shape::line, grains.points};
  const auto point = [&](std::size_t grain) {
    return dem::Vector<dim>(&grains.points[grain * dim]);
  };
  for (const Contact& contact : contacts) {
    const dem::Vector<dim> end = point(contact.first) - contact.branch;
    const bool crosses = (end - point(contact.second)).norm() > contact.branch.norm() / 2;
    mesh.cells.push_back(contact.first);
    mesh.cells.push_back(crosses ? mesh.points.size() / dim : contact.second);
    if (crosses) mesh.points.insert(mesh.points.end(), end.begin(), end.end());
  }
  mesh.cell_fields = {field_of("normal_force", "N", contacts, &Contact::normal_force),
                      field_of("force", "N", contacts, &Contact::force),
                      field_of("mobilisation", "", contacts, &Contact::mobilisation)};
  return mesh;
}

template <int dim>
Mesh break_mesh(const std::vector<dem::BondBreak<dim>>& breaks) {
  using Break = dem::BondBreak<dim>;
  Mesh mesh{"breaks", dim, Mesh::Shape::point, field_of("", "", breaks, &Break::position).values};
  mesh.cells.resize(breaks.size());
  std::iota(mesh.cells.begin(), mesh.cells.end(), 0);
  Field modes{"mode", "", {}};
  for (const Break& event : breaks) modes.values.push_back(static_cast<int>(event.mode) + 1);
  mesh.point_fields = {field_of("time", "s", breaks, &Break::time),
                       field_of("energy", "J", breaks, &Break::energy), modes};
  return mesh;
}

template <int dim>
Mesh membrane_mesh(const dem::Specimen<dim>& specimen) {
  const dem::Surface<dim> surface(specimen);
  const auto& faces = specimen.membrane.faces;
  Mesh mesh{"membrane", dim, dim == 2 ? Mesh::Shape::line : Mesh::Shape::triangle};
  for (const dem::Vector<dim>& point : surface.points()) {
    mesh.points.insert(mesh.points.end(), point.begin(), point.end());
  }
  for (const auto& face : faces)
    mesh.cells.insert(mesh.cells.end(), face.nodes.begin(), face.nodes.end());
  mesh.cell_fields = {field_of("inner", "", faces, &dem::MembraneFace<dim>::inner)};
  return mesh;
}

template <int dim>
Mesh wall_mesh(const dem::Specimen<dim>& specimen) {
  Mesh mesh{"walls", dim, dim == 2 ? Mesh::Shape::line : Mesh::Shape::triangle};
  mesh.point_fields = {{"velocity", "m/s", {}, dim}};
  mesh.cell_fields = {{"wall", "", {}}, {"material", "", {}}};
  const dem::Bounds<dim> view = dem::drawn_bounds(specimen);
  for (std::size_t number = 0; number < specimen.walls.size(); ++number) {
    const dem::Wall<dim>& wall = specimen.walls[number];
    std::uint32_t piece = 0;
    for (const dem::Facet<dim>& facet : dem::drawn_facets(wall, view)) {
      for (const dem::Vector<dim>& corner : facet) {
        const dem::Vector<dim> velocity =
            dem::surface_velocity<dim>(wall, corner - wall.point, specimen.time);
        std::vector<double>& velocities = mesh.point_fields[0].values;
        velocities.insert(velocities.end(), velocity.begin(), velocity.end());
        mesh.cells.push_back(std::ssize(mesh.cells));
        mesh.points.insert(mesh.points.end(), corner.begin(), corner.end());
      }
      mesh.cell_fields[0].values.push_back(number);
      mesh.cell_fields[1].values.push_back(dem::material_of_piece(wall, piece++));
    }
  }
  return mesh;
}

}  // namespace

template <int dim>
std::vector<Mesh> specimen_meshes(const dem::Specimen<dim>& specimen,
                                  const dem::Network<dim>& network) {
  std::vector<Mesh> meshes;
  meshes.push_back(grain_mesh(specimen));
  meshes.push_back(contact_mesh(meshes.front(), network.contacts));
  if (specimen.liquid.exists()) {
    meshes.back().cell_fields.push_back(
        field_of("bridge_force", "N", network.contacts, &dem::Contact<dim>::bridge_force));
  }
  if (!specimen.cements.empty()) {
    using Contact = dem::Contact<dim>;
    std::vector<Field>& fields = meshes.back().cell_fields;
    fields.insert(fields.end(),
                  {field_of("bonded", "", network.contacts, &Contact::bonded),
                   field_of("bond_energy", "J", network.contacts, &Contact::bond_energy),
                   field_of("bond_load", "", network.contacts, &Contact::bond_load)});
    meshes.push_back(break_mesh(specimen.breaks));
  }
  if (specimen.membrane.exists()) meshes.push_back(membrane_mesh(specimen));
  if (!specimen.walls.empty()) meshes.push_back(wall_mesh(specimen));
  return meshes;
}

template std::vector<Mesh> specimen_meshes(const dem::Specimen<2>&, const dem::Network<2>&);
template std::vector<Mesh> specimen_meshes(const dem::Specimen<3>&, const dem::Network<3>&);

}  // namespace arenite::postproc
