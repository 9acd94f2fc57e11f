#include "dem/membrane/wrap.hpp"

#include <algorithm>

#include "dem/membrane/carving.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::dem {
namespace {

/// The grains that the ball may meet: all at first, later the old nodes and their neighbours.
template <int dim>
std::vector<bool> outer_shell(const Specimen<dim>& specimen, const Strays& strays) {
  const Membrane<dim>& membrane = specimen.membrane;
  std::vector<bool> outermost(specimen.grains.size(), membrane.faces.empty());
  if (membrane.faces.empty()) return outermost;
  for (const MembraneNode& node : membrane.nodes) outermost[node.grain] = true;
  for (const GrainIndex grain : strays.outside) outermost[grain] = true;
  std::vector<bool> shell = outermost;
  const auto pairs = find_near_pairs(specimen, 0.3 * specimen.mean_diameter());
  const auto beside = ordered_collect<GrainIndex>(pairs.size(), [&](std::size_t k, auto& found) {
    if (outermost[pairs[k].first] == outermost[pairs[k].second]) return;
    found.push_back(outermost[pairs[k].first] ? pairs[k].second : pairs[k].first);
  });
  for (const GrainIndex grain : beside) shell[grain] = true;
  for (const MembraneFace<dim>& face : membrane.faces) {
    if (face.behind != no_grain) shell[face.behind] = true;
  }
  return shell;
}

/// Grains at a platen add their feet on it, which close the ends with flat caps.
template <int dim>
WrapPoints<dim> points_to_wrap(const Specimen<dim>& specimen, const std::vector<bool>& shell) {
  const KeyedRandom random(0, "membrane");
  const double unit = specimen.membrane.probe_radius;
  const double reach = 0.6 * specimen.mean_diameter();
  WrapPoints<dim> points;
  const auto add = [&](GrainIndex grain, int platen, double height) {
    Vector<dim> place = specimen.grains[grain].position;
    place[dim - 1] = height;
    place = (place - specimen.cell.origin) / unit;
    // The shake breaks the ties of a lattice, in the same way each time.
    for (int k = 0; k < (platen < 0 ? dim : dim - 1); ++k) {
      place[k] += 1e-4 * random.uniform(grain, dim * (platen + 1) + k);
    }
    points.nodes.push_back({grain, platen});
    points.places.push_back(place);
    points.radii.push_back(specimen.grains[grain].radius / unit);
  };
  for (GrainIndex i = 0; i < shell.size(); ++i) {
    const Grain<dim>& grain = specimen.grains[i];
    bool on_platen = false;
    for (int end = 0; end < 2; ++end) {
      const Platen& platen = specimen.platens[end];
      const Wall<dim>& wall = specimen.walls[platen.wall];
      const double height = wall.normal.dot(grain.position - wall.point);
      if (platen.depth > 0 ? grain.fixed && height < platen.depth + reach
                           : height < grain.radius + reach) {
        add(i, end, wall.point[dim - 1]);
        on_platen = true;
      }
    }
    if (shell[i] || on_platen) add(i, -1, grain.position[dim - 1]);
  }
  return points;
}

template <int dim>
void wrap_points(const WrapPoints<dim>& points, Membrane<dim>& membrane) {
  const std::vector<SkinFace<dim>> skin = carve_skin(points, membrane.hollow);
  membrane.nodes.clear();
  membrane.faces.assign(skin.size(), {});
  std::vector<int> node_of(points.nodes.size(), -1);
  for (std::size_t face = 0; face < skin.size(); ++face) {
    membrane.faces[face].inner = skin[face].inner;
    for (int k = 0; k < dim; ++k) {
      const int corner = skin[face].corners[k];
      if (node_of[corner] < 0) {
        node_of[corner] = static_cast<int>(membrane.nodes.size());
        membrane.nodes.push_back(points.nodes[corner]);
      }
      membrane.faces[face].nodes[k] = node_of[corner];
    }
  }
  for (std::size_t face = 0; face < skin.size(); ++face) {
    const MembraneNode& apex = points.nodes[skin[face].apex];
    if (node_of[skin[face].apex] < 0 && apex.platen < 0) membrane.faces[face].behind = apex.grain;
  }
}

}  // namespace

template <int dim>
int wrap_membrane(Specimen<dim>& specimen) {
  Membrane<dim>& membrane = specimen.membrane;
  const Strays strays = membrane.faces.empty() ? Strays{} : find_strays(specimen);
  wrap_points(points_to_wrap(specimen, outer_shell(specimen, strays)), membrane);
  // A wide pore can let the ball through the shell, which then lines a cavity that is not there.
  if (!find_strays(specimen).outside.empty()) {
    const std::vector<bool> all(specimen.grains.size(), true);
    wrap_points(points_to_wrap(specimen, all), membrane);
  }
  return strays.escaped;
}

template int wrap_membrane(Specimen<2>&);
template int wrap_membrane(Specimen<3>&);

}  // namespace arenite::dem
