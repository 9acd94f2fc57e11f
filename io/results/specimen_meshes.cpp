#include "io/results/specimen_meshes.hpp"

#include <functional>
#include <numeric>
#include <stdexcept>

#include "dem/contact/network.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/walls/geometry.hpp"
#include "dem/walls/motion.hpp"
#include "dem/walls/shapes.hpp"
#include "io/results/record_file.hpp"
#include "postproc/results/grain_cloud.hpp"

namespace arenite::io {
namespace {

template <class Value>
constexpr int components_of() {
  if constexpr (std::is_arithmetic_v<Value>) {
    return 1;
  } else {
    return Value::SizeAtCompileTime;
  }
}

/// A member of some items, as a field that is filled item by item.
template <class Item>
struct MemberField {
  template <class Value>
  MemberField(const char* name, const char* unit, Value Item::*member)
      : field{name, unit, {}, components_of<Value>()},
        copy([member](const Item& item, double* values) {
          if constexpr (std::is_arithmetic_v<Value>) {
            *values = item.*member;
          } else {
            std::ranges::copy(item.*member, values);
          }
        }) {}

  postproc::Field field;
  std::function<void(const Item&, double*)> copy;
};

/// In one pass over the items.
template <class Item, class Items>
std::vector<postproc::Field> fields_of(const Items& items, std::vector<MemberField<Item>> members) {
  for (MemberField<Item>& member : members)
    dem::make_anew(member.field.values, items.size() * member.field.components);
  dem::parallel_for(items.size(), [&](std::size_t i) {
    const Item& item = items[i];
    for (MemberField<Item>& member : members)
      member.copy(item, &member.field.values[i * member.field.components]);
  });
  std::vector<postproc::Field> fields;
  fields.reserve(members.size());
  for (MemberField<Item>& member : members) fields.push_back(std::move(member.field));
  return fields;
}

/// The first points are the grains'. A contact across a periodic side ends at an extra point, the
/// image of its second grain.
template <int dim>
postproc::Mesh contact_lines(const dem::Specimen<dim>& specimen,
                             const dem::LazyContacts<dim>& contacts) {
  postproc::Mesh mesh{"contacts", dim, postproc::Mesh::Shape::line,
                      postproc::grain_points(specimen)};
  dem::make_anew(mesh.cells, 2 * contacts.size());
  const auto point = [&](std::size_t grain) { return dem::Vector<dim>(&mesh.points[grain * dim]); };
  using Image = std::pair<std::size_t, dem::Vector<dim>>;
  const auto images = dem::ordered_collect<Image>(contacts.size(), [&](std::size_t c, auto& found) {
    const dem::Contact<dim> contact = contacts[c];
    mesh.cells[2 * c] = contact.first;
    mesh.cells[2 * c + 1] = contact.second;
    const dem::Vector<dim> end = point(contact.first) - contact.branch;
    if ((end - point(contact.second)).norm() > contact.branch.norm() / 2)
      found.emplace_back(c, end);
  });
  for (const auto& [contact, end] : images) {
    mesh.cells[2 * contact + 1] = std::ssize(mesh.points) / dim;
    mesh.points.insert(mesh.points.end(), end.begin(), end.end());
  }
  return mesh;
}

template <int dim>
std::vector<postproc::Field> contact_fields(const dem::Specimen<dim>& specimen,
                                            const dem::LazyContacts<dim>& contacts) {
  using Contact = dem::Contact<dim>;
  std::vector<MemberField<Contact>> members = {{"normal_force", "N", &Contact::normal_force},
                                               {"force", "N", &Contact::force},
                                               {"mobilisation", "", &Contact::mobilisation}};
  if (specimen.liquid.exists()) members.emplace_back("bridge_force", "N", &Contact::bridge_force);
  if (!specimen.cements.empty()) {
    members.insert(members.end(), {{"bonded", "", &Contact::bonded},
                                   {"bond_energy", "J", &Contact::bond_energy},
                                   {"bond_load", "", &Contact::bond_load}});
  }
  return fields_of(contacts, std::move(members));
}

/// A specimen that a failed stage left, or one too small for its cell, is still shown.
template <int dim>
dem::LazyContacts<dim> contacts_if_any(const dem::Specimen<dim>& specimen) {
  const auto finite = [](const dem::Grain<dim>& grain) { return grain.position.allFinite(); };
  if (!std::ranges::all_of(specimen.grains, finite)) return {};
  try {
    return dem::find_lazy_network(specimen).contacts;
  } catch (const std::invalid_argument&) {
    return {};
  }
}

template <int dim>
postproc::Mesh break_mesh(const std::vector<dem::BondBreak<dim>>& breaks) {
  using Break = dem::BondBreak<dim>;
  postproc::Mesh mesh{"breaks", dim, postproc::Mesh::Shape::point,
                      fields_of<Break>(breaks, {{"", "", &Break::position}})[0].values};
  mesh.cells.resize(breaks.size());
  std::iota(mesh.cells.begin(), mesh.cells.end(), 0);
  postproc::Field modes{"mode", "", {}};
  for (const Break& event : breaks) modes.values.push_back(static_cast<int>(event.mode) + 1);
  mesh.point_fields =
      fields_of<Break>(breaks, {{"time", "s", &Break::time}, {"energy", "J", &Break::energy}});
  mesh.point_fields.push_back(modes);
  return mesh;
}

template <int dim>
postproc::Mesh membrane_mesh(const dem::Specimen<dim>& specimen) {
  const dem::Surface<dim> surface(specimen);
  const auto& faces = specimen.membrane.faces;
  postproc::Mesh mesh{"membrane", dim,
                      dim == 2 ? postproc::Mesh::Shape::line : postproc::Mesh::Shape::triangle};
  for (const dem::Vector<dim>& point : surface.points()) {
    mesh.points.insert(mesh.points.end(), point.begin(), point.end());
  }
  for (const auto& face : faces)
    mesh.cells.insert(mesh.cells.end(), face.nodes.begin(), face.nodes.end());
  mesh.cell_fields =
      fields_of<dem::MembraneFace<dim>>(faces, {{"inner", "", &dem::MembraneFace<dim>::inner}});
  return mesh;
}

template <int dim>
postproc::Mesh wall_mesh(const dem::Specimen<dim>& specimen) {
  postproc::Mesh mesh{"walls", dim,
                      dim == 2 ? postproc::Mesh::Shape::line : postproc::Mesh::Shape::triangle};
  mesh.point_fields = {{"velocity", "m/s", {}, dim}};
  mesh.cell_fields = {{"wall", "", {}}, {"material", "", {}}};
  const dem::Bounds<dim> view = dem::drawn_bounds(specimen);
  for (std::size_t number = 0; number < specimen.walls.size(); ++number) {
    const dem::Wall<dim>& wall = specimen.walls[number];
    std::uint32_t piece = 0;
    for (const dem::Facet<dim>& facet : dem::drawn_facets(wall, view)) {
      const dem::Vector<dim> belt = dem::belt_velocity(wall, dem::facet_normal<dim>(facet));
      for (const dem::Vector<dim>& corner : facet) {
        const dem::Vector<dim> velocity =
            dem::surface_velocity<dim>(wall, corner - wall.point, specimen.time) + belt;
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

template <int dim>
std::vector<postproc::Mesh> small_meshes(const dem::Specimen<dim>& specimen) {
  std::vector<postproc::Mesh> meshes;
  if (!specimen.cements.empty()) meshes.push_back(break_mesh(specimen.breaks));
  if (specimen.membrane.exists()) meshes.push_back(membrane_mesh(specimen));
  if (!specimen.walls.empty()) meshes.push_back(wall_mesh(specimen));
  return meshes;
}

}  // namespace

template <int dim>
postproc::Mesh grain_mesh(const dem::Specimen<dim>& specimen) {
  using Grain = dem::Grain<dim>;
  postproc::Mesh mesh = postproc::grain_cloud("grains", specimen);
  std::ranges::move(fields_of<Grain>(specimen.grains, {{"velocity", "m/s", &Grain::velocity},
                                                       {"spin", "rad/s", &Grain::spin},
                                                       {"rotation", "rad", &Grain::rotation},
                                                       {"material", "", &Grain::material},
                                                       {"fixed", "", &Grain::fixed}}),
                    std::back_inserter(mesh.point_fields));
  std::vector<double>& ids = mesh.point_fields.emplace_back(postproc::Field{"id", "", {}}).values;
  dem::make_anew(ids, specimen.grains.size());
  dem::parallel_for(ids.size(), [&](std::size_t i) { ids[i] = specimen.id_of(i); });
  return mesh;
}

template <int dim>
std::vector<postproc::Mesh> specimen_meshes(const dem::Specimen<dim>& specimen) {
  const dem::LazyContacts<dim> contacts = contacts_if_any(specimen);
  std::vector<postproc::Mesh> meshes = {grain_mesh(specimen), contact_lines(specimen, contacts)};
  meshes.back().cell_fields = contact_fields(specimen, contacts);
  std::ranges::move(small_meshes(specimen), std::back_inserter(meshes));
  return meshes;
}

template <int dim>
void write_specimen_meshes(const Group& group, const dem::Specimen<dim>& specimen) {
  write_mesh(group.create("grains"), grain_mesh(specimen));
  const dem::LazyContacts<dim> contacts = contacts_if_any(specimen);
  const Group lines = group.create("contacts");
  write_mesh(lines, contact_lines(specimen, contacts));
  dem::release_freed_memory(specimen.grains.size());
  write_fields(lines.open("cell_fields"), contact_fields(specimen, contacts));
  for (const postproc::Mesh& mesh : small_meshes(specimen))
    write_mesh(group.create(mesh.name), mesh);
}

#define ARENITE_INSTANTIATE_SPECIMEN_MESHES(dim)                                   \
  template postproc::Mesh grain_mesh(const dem::Specimen<dim>&);                   \
  template std::vector<postproc::Mesh> specimen_meshes(const dem::Specimen<dim>&); \
  template void write_specimen_meshes(const Group&, const dem::Specimen<dim>&);
ARENITE_INSTANTIATE_SPECIMEN_MESHES(2)
ARENITE_INSTANTIATE_SPECIMEN_MESHES(3)

}  // namespace arenite::io
