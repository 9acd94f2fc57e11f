#include "dem/membrane/surface.hpp"

#include <algorithm>
#include <cmath>

#include "dem/neighbours/bounds.hpp"
#include "dem/parallel/groups.hpp"

namespace arenite::dem {

/// The faces that may lie on each ray along x, on a grid across the rays.
template <int dim>
class RayGrid {
 public:
  RayGrid(const Specimen<dim>& specimen, const Surface<dim>& surface)
      : bounds_(bounds_of<dim>(surface.points().size(),
                               [&](std::size_t i) { return surface.points()[i]; })) {
    faces_.resize(specimen.membrane.faces.size());
    side_ = 1 + static_cast<int>(std::pow(static_cast<double>(faces_.size()) / 4, 1.0 / (dim - 1)));
    entries_ = ordered_collect<Entry>(faces_.size(), [&](std::size_t face, auto& entries) {
      faces_[face] = surface.corners_of(specimen.membrane.faces[face]);
      add_entries(face, entries);
    });
    bins_ = group_items(entries_.size(), dim == 2 ? side_ : side_ * side_,
                        [&](std::size_t entry) { return entries_[entry].bin; });
  }

  [[nodiscard]] bool holds(const Vector<dim>& point) const {
    // Off any lattice, so that the ray misses the edges.
    const Vector<dim> start =
        point + 1e-9 * (bounds_.high - bounds_.low).norm() * Vector<dim>::LinSpaced(0.31, 0.83);
    int crossings = 0;
    for (const std::uint32_t entry : bins_[bin(column(start, 1), column(start, dim - 1))]) {
      crossings += crosses(faces_[entries_[entry].face], start) ? 1 : 0;
    }
    return crossings % 2 == 1;
  }

 private:
  using Corners = std::array<Vector<dim>, dim>;
  struct Entry {
    int bin = 0;
    std::uint32_t face = 0;
  };

  [[nodiscard]] int column(const Vector<dim>& point, int axis) const {
    const double share =
        (point[axis] - bounds_.low[axis]) / (bounds_.high[axis] - bounds_.low[axis]);
    return static_cast<int>(std::clamp(share * side_, 0.0, side_ - 1.0));
  }
  [[nodiscard]] int bin(int across, int up) const { return dim == 2 ? up : up * side_ + across; }

  void add_entries(std::uint32_t face, std::vector<Entry>& entries) const {
    Bounds<dim> box;
    for (const Vector<dim>& corner : faces_[face]) box.add(corner);
    const int last_across = column(dim == 2 ? box.low : box.high, 1);
    for (int up = column(box.low, dim - 1); up <= column(box.high, dim - 1); ++up) {
      for (int across = column(box.low, 1); across <= last_across; ++across)
        entries.push_back({bin(across, up), face});
    }
  }

  static bool crosses(const Corners& corners, const Vector<dim>& start) {
    // The ray's barycentric weights, which share a sign where it meets the face.
    Vector<dim> weights;
    for (int k = 0; k < dim; ++k) {
      const Vector<dim> next = corners[(k + 1) % dim] - start;
      if constexpr (dim == 2) {
        weights[k] = k == 0 ? next[1] : -next[1];
      } else {
        weights[k] = moment_of<3>(next, corners[(k + 2) % 3] - start)[0];
      }
    }
    if (!((weights.array() > 0).all() || (weights.array() < 0).all())) return false;
    double ahead = 0;
    for (int k = 0; k < dim; ++k) ahead += std::abs(weights[k]) * (corners[k][0] - start[0]);
    return ahead > 0;
  }

  Bounds<dim> bounds_;
  int side_ = 1;
  std::vector<Corners> faces_;
  std::vector<Entry> entries_;
  Groups bins_;  ///< of the entries
};

template <int dim>
Surface<dim>::Surface(const Specimen<dim>& specimen)
    : Surface(specimen, [&](GrainIndex grain) { return specimen.grains[grain].position; }) {}

template <int dim>
Surface<dim>::Surface(const Specimen<dim>& specimen, const PositionOf<dim>& position_of)
    : specimen_(specimen), points_(specimen.membrane.nodes.size()) {
  parallel_for(points_.size(), [&](std::size_t i) {
    const MembraneNode& node = specimen.membrane.nodes[i];
    points_[i] = position_of(node.grain);
    if (node.platen < 0) return;
    points_[i][dim - 1] = specimen.walls[specimen.platens[node.platen].wall].point[dim - 1];
  });
}

template <int dim>
std::array<Vector<dim>, dim> Surface<dim>::corners_of(const MembraneFace<dim>& face) const {
  std::array<Vector<dim>, dim> corners;
  for (int k = 0; k < dim; ++k) corners[k] = points_[face.nodes[k]];
  return corners;
}

template <int dim>
Enclosure Surface<dim>::enclosure() const {
  // Gauss's theorem with a horizontal field, which has no flux through the platens.
  const Membrane<dim>& membrane = specimen_.membrane;
  const auto depth_at = [&](std::uint32_t a, std::uint32_t b) {
    const int platen = membrane.nodes[a].platen;
    if (platen < 0 || platen != membrane.nodes[b].platen) return 0.0;
    return (platen == 0 ? 1 : -1) * specimen_.platens[platen].depth;
  };
  const auto parts_of = [&](std::size_t index) {
    const MembraneFace<dim>& face = membrane.faces[index];
    const auto corners = corners_of(face);
    const Vector<dim> area = area_vector<dim>(corners);
    double measure = 0;
    for (int k = 0; k < dim; ++k) {
      const Vector<dim> corner = corners[k] - points_[0];
      measure +=
          corner.template head<dim - 1>().dot(area.template head<dim - 1>()) / (dim * (dim - 1));
      // The rim on a platen bounds the prism that the rough layer takes up.
      if constexpr (dim == 2) {
        measure -= depth_at(face.nodes[k], face.nodes[k]) * (k == 0 ? 1 : -1) * corner[0];
      } else {
        const int next = (k + 1) % 3;
        measure -= depth_at(face.nodes[k], face.nodes[next]) *
                   moment_of<3>(corner, corners[next] - points_[0])[2] / 2;
      }
    }
    return Vector<2>(measure, face.inner ? -measure : 0);
  };
  const Vector<2> sums = ordered_sum<Vector<2>>(membrane.faces.size(), Vector<2>::Zero(), parts_of);
  return {sums[0], sums[1]};
}

template <int dim>
std::vector<AppliedForce<dim>> Surface<dim>::forces(double thickness) const {
  const Membrane<dim>& membrane = specimen_.membrane;
  std::vector<Vector<dim>> shares(membrane.faces.size());
  parallel_for(shares.size(), [&](std::size_t i) {
    const MembraneFace<dim>& face = membrane.faces[i];
    const double pressure = membrane.pressure * (face.inner ? membrane.inner_share : 1);
    shares[i] = -pressure * thickness / dim * area_vector<dim>(corners_of(face));
  });
  std::vector<Vector<dim>> sums(membrane.nodes.size(), Vector<dim>::Zero());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    for (const std::uint32_t node : membrane.faces[i].nodes) sums[node] += shares[i];
  }
  return ordered_collect<AppliedForce<dim>>(sums.size(), [&](std::size_t i, auto& forces) {
    const MembraneNode& node = membrane.nodes[i];
    if (membrane.horizontal || node.platen >= 0) sums[i][dim - 1] = 0;
    if (!specimen_.grains[node.grain].fixed) forces.push_back({node.grain, sums[i]});
  });
}

template <int dim>
bool Surface<dim>::breached(const PositionOf<dim>& position_of) const {
  const auto& faces = specimen_.membrane.faces;
  return 1.0 / 3 < parallel_max(faces.size(), [&](std::size_t i) {
           if (faces[i].behind == no_grain) return 0.0;
           const auto corners = corners_of(faces[i]);
           const Vector<dim> area = area_vector<dim>(corners);
           const double beyond = area.dot(position_of(faces[i].behind) - corners[0]);
           return beyond > 0 ? beyond / area.norm() / specimen_.grains[faces[i].behind].radius
                             : 0.0;
         });
}

template <int dim>
Strays find_strays(const Specimen<dim>& specimen) {
  const RayGrid<dim> grid(specimen, Surface<dim>(specimen));
  std::vector<bool> is_node(specimen.grains.size(), false);
  for (const MembraneNode& node : specimen.membrane.nodes) is_node[node.grain] = true;
  Strays strays;
  strays.outside = ordered_collect<GrainIndex>(is_node.size(), [&](std::size_t i, auto& found) {
    const Grain<dim>& grain = specimen.grains[i];
    if (!grain.fixed && !is_node[i] && !grid.holds(grain.position)) found.push_back(i);
  });
  for (const GrainIndex index : strays.outside) {
    const Grain<dim>& grain = specimen.grains[index];
    bool clear = true;
    for (int k = 0; k < 2 * dim; ++k) {
      const double reach = k % 2 == 0 ? grain.radius : -grain.radius;
      clear = clear && !grid.holds(grain.position + reach * Vector<dim>::Unit(k / 2));
    }
    strays.escaped += clear ? 1 : 0;
  }
  return strays;
}

template class Surface<2>;
template class Surface<3>;
template Strays find_strays(const Specimen<2>&);
template Strays find_strays(const Specimen<3>&);

}  // namespace arenite::dem
