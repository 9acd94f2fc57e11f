#include "dem/membrane/wrap.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <queue>

#include "dem/membrane/delaunay.hpp"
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
  for (const NearPair<dim>& pair : find_near_pairs(specimen, 0.3 * specimen.mean_diameter())) {
    if (outermost[pair.first]) shell[pair.second] = true;
    if (outermost[pair.second]) shell[pair.first] = true;
  }
  for (const MembraneFace<dim>& face : membrane.faces) {
    if (face.behind != no_grain) shell[face.behind] = true;
  }
  return shell;
}

/// The points to triangulate, in probe radii.
template <int dim>
struct WrapPoints {
  std::vector<MembraneNode> nodes;
  std::vector<Vector<dim>> places;
  std::vector<double> radii;
};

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

/// Takes simplices from the Delaunay triangulation, widest door first, while the ball gets in.
template <int dim>
class Carving {
 public:
  Carving(WrapPoints<dim> points, bool hollow)
      : points_(std::move(points)),
        simplices_(triangulate(points_.places)),
        fillings_(simplices_.size(), Filling::solid),
        holders_(points_.nodes.size(), 0) {
    for (std::size_t s = 0; s < simplices_.size(); ++s) {
      if (lies_on_platen(simplices_[s].corners)) {
        fillings_[s] = Filling::platen;
      } else {
        for (const int corner : simplices_[s].corners) ++holders_[corner];
      }
    }
    flood(Filling::outer_fluid);
    if (hollow) flood(Filling::inner_fluid);
  }

  void write_to(Membrane<dim>& membrane) const {
    membrane.nodes.clear();
    membrane.faces.clear();
    std::vector<int> node_of(points_.nodes.size(), -1);
    std::vector<int> apexes;
    for_open_sides([&](int simplex, int side, Filling beyond) {
      const auto corners = face_of(simplex, side);
      if (lies_on_platen(corners)) return;
      MembraneFace<dim>& face = membrane.faces.emplace_back();
      face.inner = beyond == Filling::inner_fluid;
      for (int k = 0; k < dim; ++k) {
        if (node_of[corners[k]] < 0) {
          node_of[corners[k]] = static_cast<int>(membrane.nodes.size());
          membrane.nodes.push_back(points_.nodes[corners[k]]);
        }
        face.nodes[k] = node_of[corners[k]];
      }
      apexes.push_back(simplices_[simplex].corners[side]);
    });
    for (std::size_t face = 0; face < apexes.size(); ++face) {
      const MembraneNode& apex = points_.nodes[apexes[face]];
      if (node_of[apexes[face]] < 0 && apex.platen < 0) membrane.faces[face].behind = apex.grain;
    }
  }

 private:
  enum class Filling : char { solid, platen, outer_fluid, inner_fluid };
  using Doors = std::priority_queue<std::pair<double, int>>;

  template <class Corners>
  [[nodiscard]] bool lies_on_platen(const Corners& corners) const {
    const int platen = points_.nodes[corners[0]].platen;
    return platen >= 0 && std::ranges::all_of(corners, [&](int corner) {
             return points_.nodes[corner].platen == platen;
           });
  }

  /// The side across from a corner, turned outwards.
  [[nodiscard]] std::array<int, dim> face_of(int simplex, int side) const {
    std::array<int, dim> corners{};
    for (int k = 0; k < dim; ++k) corners[k] = simplices_[simplex].corners[k < side ? k : k + 1];
    if (side % 2 == 1) std::swap(corners[0], corners[1]);
    return corners;
  }

  /// Calls visit(simplex, side, what is beyond) on the boundary of the solid.
  template <class Visit>
  void for_open_sides(const Visit& visit) const {
    for (int s = 0; s < std::ssize(simplices_); ++s) {
      if (fillings_[s] != Filling::solid) continue;
      for (int side = 0; side <= dim; ++side) {
        const int other = simplices_[s].neighbours[side];
        const Filling beyond = other < 0 ? Filling::outer_fluid : fillings_[other];
        if (beyond != Filling::solid) visit(s, side, beyond);
      }
    }
  }

  /// The radius of the largest ball that gets through a side and into the simplex.
  [[nodiscard]] double door_width(int simplex, int side, bool must_pass) const {
    const auto face = face_of(simplex, side);
    std::array<Vector<dim>, dim> corners;
    double grain_radius = 0;
    for (int k = 0; k < dim; ++k) {
      corners[k] = points_.places[face[k]] - points_.places[face[0]];
      grain_radius = std::max(grain_radius, points_.radii[face[k]]);
    }
    const Vector<dim> normal = area_vector<dim>(corners).normalized();
    Vector<dim> centre = corners[1] / 2;
    if constexpr (dim == 3) {
      Tensor<3> rows;
      rows << corners[1].transpose(), corners[2].transpose(), normal.transpose();
      centre =
          rows.inverse() * Vector<3>(corners[1].squaredNorm(), corners[2].squaredNorm(), 0) / 2;
    }
    // The circumsphere's centre is `rise` outside the face. If it is inside, the ball must
    // squeeze through the face itself.
    const Vector<dim> apex =
        points_.places[simplices_[simplex].corners[side]] - points_.places[face[0]];
    const double depth = std::max(-normal.dot(apex), 1e-12);
    const double rise = (centre.squaredNorm() - (apex - centre).squaredNorm()) / (2 * depth);
    return std::hypot(centre.norm(), must_pass ? 0 : std::max(rise, 0.0)) - grain_radius;
  }

  void try_door(Doors& doors, int simplex, int side, bool must_pass = false) const {
    const double width = door_width(simplex, side, must_pass);
    if (width > 1) doors.emplace(width, simplex);
  }

  /// The outer fluid comes in from the sides, and the inner one through holes in the caps.
  void flood(Filling fluid) {
    Doors doors;
    for_open_sides([&](int simplex, int side, Filling /*beyond*/) {
      const bool cap = lies_on_platen(face_of(simplex, side));
      if (cap == (fluid == Filling::inner_fluid)) try_door(doors, simplex, side, cap);
    });
    while (!doors.empty()) {
      const int entered = doors.top().second;
      doors.pop();
      const Simplex<dim>& simplex = simplices_[entered];
      if (fillings_[entered] != Filling::solid || holds_last(simplex)) continue;
      fillings_[entered] = fluid;
      for (const int corner : simplex.corners) --holders_[corner];
      for (const int next : simplex.neighbours) {
        if (next < 0 || fillings_[next] != Filling::solid) continue;
        const auto& around = simplices_[next].neighbours;
        try_door(doors, next, std::ranges::find(around, entered) - around.begin());
      }
    }
  }

  /// A grain keeps one simplex, however far it has strayed, so that the pressure brings it back.
  [[nodiscard]] bool holds_last(const Simplex<dim>& simplex) const {
    return std::ranges::any_of(simplex.corners, [&](int corner) {
      return holders_[corner] == 1 && points_.nodes[corner].platen < 0;
    });
  }

  WrapPoints<dim> points_;
  std::vector<Simplex<dim>> simplices_;
  std::vector<Filling> fillings_;
  std::vector<int> holders_;  ///< solid simplices at each point
};

}  // namespace

template <int dim>
int wrap_membrane(Specimen<dim>& specimen) {
  Membrane<dim>& membrane = specimen.membrane;
  const Strays strays = membrane.faces.empty() ? Strays{} : find_strays(specimen);
  Carving<dim>(points_to_wrap(specimen, outer_shell(specimen, strays)), membrane.hollow)
      .write_to(membrane);
  // A wide pore can let the ball through the shell, which then lines a cavity that is not there.
  if (!find_strays(specimen).outside.empty()) {
    const std::vector<bool> all(specimen.grains.size(), true);
    Carving<dim>(points_to_wrap(specimen, all), membrane.hollow).write_to(membrane);
  }
  return strays.escaped;
}

template int wrap_membrane(Specimen<2>&);
template int wrap_membrane(Specimen<3>&);

}  // namespace arenite::dem
