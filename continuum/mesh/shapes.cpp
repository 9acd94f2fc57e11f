#include "continuum/mesh/shapes.hpp"

#include <cmath>
#include <functional>
#include <numbers>

#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

/// Where the cells of one axis begin and end.
using Cuts = std::vector<double>;

int cell_count(double wanted) {
  require(wanted < 1e5, "the shape is too slender or its mesh too fine");
  return std::max(1, static_cast<int>(std::lround(wanted)));
}

/// Each cell is `growth` times the one before.
Cuts graded_cuts(double from, double to, int count, double growth = 1) {
  Cuts cuts = {0};
  for (int i = 0; i < count; ++i) cuts.push_back(cuts.back() + std::pow(growth, i));
  const double total = cuts.back();
  for (double& cut : cuts) cut = std::lerp(from, to, cut / total);
  return cuts;
}

/// As many cells as it takes for the first to have a given size.
Cuts growing_cuts(double from, double to, double first, double growth) {
  const double count = std::log1p(std::abs(to - from) * (growth - 1) / first) / std::log(growth);
  return graded_cuts(from, to, cell_count(count), growth);
}

/// Joins structured blocks, whose map bends the first two axes.
template <int dim>
class BlockMesher {
 public:
  using Bend = std::function<Vector<2>(double, double)>;

  explicit BlockMesher(double scale) : quantum_(1e-10 * std::numbers::pi * scale) {}

  /// `names` are for the sides where the first axis starts and ends.
  void add(const std::array<Cuts, 3>& cuts, const Bend& bend = {},
           const std::array<std::string, 2>& names = {}) {
    std::array<std::size_t, 3> counts = {1, 1, 1};
    for (int axis = 0; axis < dim; ++axis) counts[axis] = cuts[axis].size() - 1;
    const std::size_t total = counts[0] * counts[1] * counts[2];
    require(mesh.cells.size() + total < 2'000'000, "the mesh would pass two million cells");
    for (std::size_t cell = 0; cell < total; ++cell) {
      const std::array index = {cell % counts[0], cell / counts[0] % counts[1],
                                cell / counts[0] / counts[1]};
      std::array<Vector<dim>, 1 << dim> flat;
      for (int corner = 0; corner < 1 << dim; ++corner) {
        for (int axis = 0; axis < dim; ++axis) {
          flat[corner][axis] = cuts[axis][index[axis] + (corner >> axis & 1)];
        }
      }
      add_cell(flat, bend);
      if (index[0] == 0) name_side(0, 0, names[0]);
      if (index[0] + 1 == counts[0]) name_side(0, 1, names[1]);
    }
  }

  void name_side(int axis, int side, const std::string& name, int cell = -1) {
    if (name.empty()) return;
    Corners& face = mesh.boundaries[name].emplace_back();
    for (int corner = 0; corner < 1 << dim; ++corner) {
      if ((corner >> axis & 1) != side) continue;
      face.push_back((cell < 0 ? mesh.cells.back() : mesh.cells[cell])[round_order[corner]]);
    }
  }

  Mesh<dim> mesh;

 private:
  void add_cell(const std::array<Vector<dim>, 1 << dim>& flat, const Bend& bend) {
    const auto bent = [&](Vector<dim> point) {
      if (bend) point.template head<2>() = bend(point[0], point[1]);
      return point;
    };
    Corners& corners = mesh.cells.emplace_back(flat.size());
    for (int corner = 0; corner < 1 << dim; ++corner) {
      corners[round_order[corner]] = vertex_at(bent(flat[corner]));
      for (const int step : {1, 2}) {
        if (!bend || (corner & step) == 0) continue;
        const int a = corners[round_order[corner]];
        const int b = corners[round_order[corner - step]];
        mesh.edge_midpoints.emplace(std::minmax(a, b),
                                    bent((flat[corner] + flat[corner - step]) / 2));
      }
    }
  }

  int vertex_at(const Vector<dim>& point) {
    std::array<long long, dim> key;
    for (int axis = 0; axis < dim; ++axis) key[axis] = std::llround(point[axis] / quantum_);
    const auto [entry, is_new] = vertices_.emplace(key, mesh.vertices.size());
    if (is_new) mesh.vertices.push_back(point);
    return entry->second;
  }

  double quantum_;
  std::map<std::array<long long, dim>, int> vertices_;
};

/// The unit vector at a number of eighths of a turn.
Vector<2> ray_at(double eighths) {
  return {std::cos(eighths * std::numbers::pi / 4), std::sin(eighths * std::numbers::pi / 4)};
}

/// Goes round the square of corners (+-1, +-1), in step with ray_at at its corners.
Vector<2> square_at(double eighths) {
  const double side = 2 * std::round(eighths / 2);
  return ray_at(side) + (eighths - side) * ray_at(side + 2);
}

template <int dim>
void require_shape(const Vector<dim>& size, int cells) {
  require(size.allFinite() && size.minCoeff() > 0, "a shape's sizes must be positive");
  require(cells > 0 && cells <= 2000, "a shape's `cells` must lie between 1 and 2000");
}

/// `size` is that of a quarter.
template <int dim>
Mesh<dim> mesh_round_hole(const Vector<dim>& size, double radius, int cells, int eighths) {
  require_shape(size, cells);
  const Vector<2> plate = size.template head<2>();
  require(radius > 1e-6 * plate.maxCoeff() && radius < plate.minCoeff(),
          "the cavity's radius must lie within the plate, and over a millionth of its size");
  const double arc = std::numbers::pi / 4 / cells;
  const Cuts rings = growing_cuts(0, 1, arc * radius / (plate.maxCoeff() - radius), 1 + arc);
  const Cuts layers = dim == 2 ? Cuts()
                               : graded_cuts(0, size[dim - 1],
                                             cell_count(cells * size[dim - 1] / plate.minCoeff()));
  BlockMesher<dim> mesher(size.maxCoeff());
  mesher.add({rings, graded_cuts(0, eighths, eighths * cells), layers},
             [=](double out, double turn) -> Vector<2> {
               return (1 - out) * radius * ray_at(turn) + out * plate.cwiseProduct(square_at(turn));
             },
             {"cavity", ""});
  return mesher.mesh;
}

}  // namespace

template <int dim>
Mesh<dim> box_mesh(const Vector<dim>& size, int cells) {
  require_shape(size, cells);
  std::array<Cuts, 3> cuts;
  for (int axis = 0; axis < dim; ++axis) {
    cuts[axis] = graded_cuts(0, size[axis], cell_count(cells * size[axis] / size.minCoeff()));
  }
  BlockMesher<dim> mesher(size.maxCoeff());
  mesher.add(cuts);
  return mesher.mesh;
}

template <int dim>
Mesh<dim> footing_mesh(const Vector<dim>& size, double width, int cells) {
  require_shape(size, cells);
  const double edge = width / 2;
  require(edge > 1e-4 * size.maxCoeff() && edge < size.template head<dim - 1>().minCoeff(),
          "half the footing's width must be less than the ground's size, and over 1/10000 of it");
  // The stress is singular at the edge, where the error goes with the size of the first cell.
  const double growth = std::pow(dim == 2 ? 40 : 10, 1.0 / cells);
  Cuts under = graded_cuts(edge, 0, cells, growth);
  const double first = under[0] - under[1];
  std::ranges::reverse(under);
  std::array<Cuts, 3> cuts;
  for (int axis = 0; axis < dim - 1; ++axis) {
    const Cuts beside = growing_cuts(edge, size[axis], first, growth);
    cuts[axis] = under;
    cuts[axis].insert(cuts[axis].end(), beside.begin() + 1, beside.end());
  }
  cuts[dim - 1] = growing_cuts(0, -size[dim - 1], first, growth);
  std::ranges::reverse(cuts[dim - 1]);
  BlockMesher<dim> mesher(size.maxCoeff());
  mesher.add(cuts);
  for (int cell = 0; cell < std::ssize(mesher.mesh.cells); ++cell) {
    const Vector<dim>& far =
        mesher.mesh.vertices[mesher.mesh.cells[cell][round_order[(1 << dim) - 1]]];
    if (far[dim - 1] < 0) continue;
    const bool is_under = far.template head<dim - 1>().maxCoeff() <= edge;
    mesher.name_side(dim - 1, 1, is_under ? "footing" : "surface", cell);
  }
  return mesher.mesh;
}

template <int dim>
Mesh<dim> cylinder_mesh(double radius, double inner_radius, double height, int cells,
                        bool quarter) {
  require_shape<2>({radius, dim == 2 ? 1 : height}, cells);
  require(inner_radius >= 0 && inner_radius < radius,
          "a cylinder's inner radius must be less than its radius");
  const double cell_size = (radius - inner_radius) / cells;
  const Cuts layers = dim == 2 ? Cuts() : graded_cuts(0, height, cell_count(height / cell_size));
  const int eighths = quarter ? 2 : 8;
  BlockMesher<dim> mesher(radius);
  if (inner_radius > 0) {
    const int arcs =
        std::max(2, cell_count(std::numbers::pi / 8 * (radius + inner_radius) / cell_size));
    mesher.add(
        {graded_cuts(inner_radius, radius, cells), graded_cuts(0, eighths, eighths * arcs), layers},
        [](double r, double turn) -> Vector<2> { return r * ray_at(turn); }, {"inner", "outer"});
    return mesher.mesh;
  }
  const int arcs = (cells + 1) / 2;
  const double core = 0.45 * radius;
  const Cuts across = graded_cuts(quarter ? 0 : -core, core, quarter ? arcs : 2 * arcs);
  mesher.add({across, across, layers});
  mesher.add({graded_cuts(0, 1, std::max(1, cells - arcs)), graded_cuts(0, eighths, eighths * arcs),
              layers},
             [=](double out, double turn) -> Vector<2> {
               return (1 - out) * core * square_at(turn) + out * radius * ray_at(turn);
             },
             {"", "outer"});
  return mesher.mesh;
}

template <int dim>
Mesh<dim> cavity_mesh(const Vector<dim>& size, double radius, int cells) {
  return mesh_round_hole(size, radius, cells, 2);
}

template <int dim>
Mesh<dim> plate_mesh(const Vector<dim>& size, double radius, int cells) {
  Vector<dim> quarter = size;
  quarter.template head<2>() /= 2;
  return mesh_round_hole(quarter, radius, cells, 8);
}

template Mesh<2> box_mesh<2>(const Vector<2>&, int);
template Mesh<3> box_mesh<3>(const Vector<3>&, int);
template Mesh<2> footing_mesh<2>(const Vector<2>&, double, int);
template Mesh<3> footing_mesh<3>(const Vector<3>&, double, int);
template Mesh<2> cylinder_mesh<2>(double, double, double, int, bool);
template Mesh<3> cylinder_mesh<3>(double, double, double, int, bool);
template Mesh<2> cavity_mesh<2>(const Vector<2>&, double, int);
template Mesh<3> cavity_mesh<3>(const Vector<3>&, double, int);
template Mesh<2> plate_mesh<2>(const Vector<2>&, double, int);
template Mesh<3> plate_mesh<3>(const Vector<3>&, double, int);

}  // namespace arenite::continuum
