#include "continuum/body/confinement.hpp"

#include <stdexcept>

#include "continuum/body/loading.hpp"
#include "continuum/mesh/place_text.hpp"
#include "continuum/mesh/topology.hpp"

namespace arenite::continuum {
namespace {

using FaceSet = std::set<std::vector<int>>;

/// The faces that are loaded otherwise, or that cannot move along their normals.
template <int dim>
FaceSet settled_faces(const Elements<dim>& elements,
                      const std::vector<BoundaryCondition<dim>>& conditions,
                      const std::vector<BoundaryCondition<dim>>& own_loads) {
  FaceSet settled;
  for (const BoundaryCondition<dim>& load : own_loads) {
    for (const auto* face : faces_of(load, elements, true)) settled.insert(face->nodes);
  }
  std::map<std::vector<int>, Vector<dim>> free_normals;
  for (const BoundaryCondition<dim>& condition : conditions) {
    for (int axis = 0; axis < dim; ++axis) {
      if (!condition.displacement[axis]) continue;
      for (const auto* face : faces_of(condition, elements, true)) {
        const Vector<dim> normal = face->normals.rowwise().sum().normalized();
        Vector<dim>& free = free_normals.try_emplace(face->nodes, normal).first->second;
        free[axis] = 0;
        if (free.norm() < 1e-3) settled.insert(face->nodes);
      }
    }
  }
  return settled;
}

/// Of the faces off the platens, those on a sheet that reaches an upright side of the bounding box.
/// The other sheets line holes.
template <int dim>
FaceSet outside_faces(const Elements<dim>& elements, const FaceSet& platens) {
  FaceSet faces;
  Linkage sheets(elements.nodes.size());
  for (const auto& [name, named] : elements.boundaries) {
    for (const BoundaryFace<dim>& face : named) {
      if (platens.contains(face.nodes)) continue;
      faces.insert(face.nodes);
      for (const int node : face.nodes) sheets.link(face.nodes[0], node);
    }
  }
  // Each part has its own box. A specimen that stands in the bore of another is outside too.
  std::set<int> outside;
  for (const std::vector<int>& part : nodes_by_part(elements)) {
    for (int axis = 0; axis < dim - 1; ++axis) {
      const auto along = [&](int node) { return elements.nodes[node][axis]; };
      const auto [low, high] = std::ranges::minmax(part, {}, along);
      for (const int node : part) {
        if (along(node) == along(low) || along(node) == along(high)) {
          outside.insert(sheets.root(node));
        }
      }
    }
  }
  std::erase_if(faces, [&](const auto& nodes) { return !outside.contains(sheets.root(nodes[0])); });
  return faces;
}

/// Their size, place and names.
template <int dim>
std::string faces_text(const Elements<dim>& elements, FaceSet faces) {
  std::vector<std::string> names;
  std::vector<Vector<dim>> places;
  for (const auto& [name, named] : elements.boundaries) {
    const auto is_listed = [&](const auto& face) { return faces.contains(face.nodes); };
    if (names.size() < 12 && std::ranges::any_of(named, is_listed)) names.push_back(name);
  }
  BoundaryCondition<dim> listed;
  listed.chosen_faces = std::move(faces);
  double area = 0;
  for (const BoundaryFace<dim>* face : faces_of(listed, elements)) {
    area += face->areas.sum();
    for (const int node : face->nodes) places.push_back(elements.nodes[node]);
  }
  return fmt::format("{:.4g} {} of outer faces {}, in \"{}\"", area, dim == 2 ? "m" : "m2",
                     span_text(places), fmt::join(names, "\", \""));
}

}  // namespace

template <int dim>
void check_platens(const Elements<dim>& elements) {
  for (const auto& [name, upward] : {std::pair("bottom", -1), std::pair("top", 1)}) {
    Vector<dim> normal = Vector<dim>::Zero();
    for (const auto* face : faces_of(BoundaryCondition<dim>(name), elements)) {
      normal += face->normals.rowwise().sum();
    }
    if (upward * normal[dim - 1] > 0.5 * normal.norm()) continue;
    normal = (100 * normal.normalized()).array().round() / 100 + 0.0;
    throw std::invalid_argument(
        fmt::format("the platens move along {}, which points up, but the mesh's \"{}\" faces along "
                    "({:.2g}): turn "
                    "the mesh, or give `boundary` in place of axial_strain",
                    dim == 2 ? 'y' : 'z', name, fmt::join(normal.begin(), normal.end(), ", ")));
  }
}

template <int dim>
Confinement find_confinement(const Elements<dim>& elements, const std::vector<std::string>& sides,
                             bool takes_outside,
                             const std::vector<BoundaryCondition<dim>>& conditions,
                             const std::vector<BoundaryCondition<dim>>& own_loads) {
  FaceSet platens;
  for (const char* name : {"bottom", "top"}) {
    for (const BoundaryFace<dim>& face : elements.boundaries.at(name)) platens.insert(face.nodes);
  }
  Confinement confinement;
  FaceSet taken = platens;
  bool has_all_sides = true;
  for (const std::string& side : sides) {
    FaceSet& own = confinement.faces.emplace_back();
    if (takes_outside && !elements.boundaries.contains(side)) {
      has_all_sides = false;
      continue;
    }
    for (const auto* face : faces_of(BoundaryCondition<dim>(side), elements)) {
      if (taken.insert(face->nodes).second) own.insert(face->nodes);
    }
  }
  taken.merge(settled_faces(elements, conditions, own_loads));
  const FaceSet outside = takes_outside ? outside_faces(elements, platens) : FaceSet();
  FaceSet added;
  FaceSet bare;
  for (const auto& [name, named] : elements.boundaries) {
    for (const BoundaryFace<dim>& face : named) {
      if (taken.contains(face.nodes)) continue;
      (outside.contains(face.nodes) ? added : bare).insert(face.nodes);
    }
  }
  // A round or tapered specimen leaves no doubt, but a recess in a block may be sealed off.
  if (!added.empty() && has_all_sides) {
    confinement.doubts.push_back(fmt::format(
        "beside the upright sides, the confining pressure acts on {}. To spare a boundary, list it "
        "in `boundary` with pressure = 0; to say that it is meant, list all in `sides`",
        faces_text(elements, added)));
  }
  if (!added.empty()) confinement.faces.back().merge(added);
  if (!bare.empty()) {
    confinement.doubts.push_back(fmt::format(
        "the confining pressure does not act on {}. List in `sides` all boundaries that take it; "
        "list one that is meant to be free in `boundary`, with pressure = 0",
        faces_text(elements, bare)));
  }
  return confinement;
}

template void check_platens(const Elements<2>&);
template void check_platens(const Elements<3>&);
template Confinement find_confinement(const Elements<2>&, const std::vector<std::string>&, bool,
                                      const std::vector<BoundaryCondition<2>>&,
                                      const std::vector<BoundaryCondition<2>>&);
template Confinement find_confinement(const Elements<3>&, const std::vector<std::string>&, bool,
                                      const std::vector<BoundaryCondition<3>>&,
                                      const std::vector<BoundaryCondition<3>>&);

}  // namespace arenite::continuum
