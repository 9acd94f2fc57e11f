#include "dem/step/list_guard.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <stdexcept>

#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/walls/escape.hpp"
#include "dem/walls/shapes.hpp"

namespace arenite::dem {

template <int dim>
ListGuard<dim>::ListGuard(const Specimen<dim>& specimen, const Layout<dim>& layout, double skin)
    : skin_(skin),
      reach_(2 * specimen.largest_radius() + skin),
      inverse_edges_(specimen.cell.edges.inverse()),
      offsets_(layout.blocks.size()) {
  const Bounds<dim> grains =
      bounds_of<dim>(specimen.walls.empty() ? 0 : specimen.grains.size(),
                     [&](std::size_t i) { return specimen.grains[i].position; });
  for (const Wall<dim>& wall : specimen.walls) {
    const Bounds<dim> box = is_endless(wall) ? grains : wall_bounds(wall, specimen.cell);
    walls_.push_back({wall.point - specimen.cell.origin, wall.normal, wall.orientation, wall.radius,
                      box.farthest_from(wall.point) + reach_});
  }
  for_tasks(offsets_.size(), [&](std::size_t number) {
    const Block<dim>& block = layout.blocks[number];
    offsets_[number].resize(block.grains.size());
    for (std::size_t row = 0; row < block.grains.size(); ++row) {
      offsets_[number][row] = row_values<dim>(block.rows.at(row)) - specimen.cell.origin;
    }
  });
}

template <int dim>
double ListGuard<dim>::approach_of(const Wall<dim>& wall, const WallPose& pose,
                                   const Vector<dim>& origin, const Tensor<dim>& deformation) {
  const Vector<dim> move = wall.point - origin - deformation * pose.offset;
  const double tilt = (wall.normal - pose.normal).norm() * pose.extent;
  if (wall.shape == WallShape::plane) return wall.normal.dot(move) + tilt;
  const double shift = move.norm() + (deformation - Tensor<dim>::Identity()).norm() * pose.extent;
  // A round wall stays where it is as it spins about its axis.
  if (wall.shape != WallShape::facets)
    return shift + (dim == 3 ? tilt : 0) + std::abs(wall.radius - pose.radius);
  return shift + (wall.orientation - pose.orientation).norm() / std::sqrt(2.0) * pose.extent;
}

template <int dim>
bool ListGuard<dim>::in_doubt(const Specimen<dim>& specimen, double spare_share) const {
  const Tensor<dim> deformation = specimen.cell.edges * inverse_edges_;
  // Gershgorin's bound on how far any length has shrunk.
  const Tensor<dim> strain = (deformation + deformation.transpose()) / 2 - Tensor<dim>::Identity();
  const double shrinking =
      (strain.cwiseAbs().rowwise().sum() - strain.diagonal().cwiseAbs() - strain.diagonal())
          .maxCoeff();
  double other_move = largest_move_;
  for (std::size_t w = 0; w < walls_.size(); ++w) {
    other_move = std::max(
        other_move, approach_of(specimen.walls[w], walls_[w], specimen.cell.origin, deformation));
  }
  return largest_move_ + other_move + std::max(shrinking, 0.0) * reach_ > (1 - spare_share) * skin_;
}

template <int dim>
void ListGuard<dim>::measure(const Specimen<dim>& specimen, const Layout<dim>& layout) {
  const Tensor<dim> deformation = specimen.cell.edges * inverse_edges_;
  std::vector<double> by_block(offsets_.size());
  for_tasks(offsets_.size(), [&](std::size_t number) {
    double largest = 0;
    for (std::size_t row = 0; row < offsets_[number].size(); ++row) {
      const Vector<dim> move = row_values<dim>(layout.blocks[number].rows.at(row)) -
                               specimen.cell.origin - deformation * offsets_[number][row];
      largest = std::max(largest, move.squaredNorm());
    }
    by_block[number] = largest;
  });
  largest_move_ = std::sqrt(std::ranges::max(by_block));
}

template <int dim>
void check_not_crushed(const Specimen<dim>& specimen) {
  if (largest_search_gap(specimen) >= 0) return;
  throw std::runtime_error(
      fmt::format("at {:.6g} s the periodic cell has shrunk to under two of the largest diameters: "
                  "use less strain, or more grains",
                  specimen.time));
}

template <int dim>
void check_no_escape(const Specimen<dim>& specimen,
                     const std::function<bool(GrainIndex)>& is_awaited) {
  if (specimen.cell.fully_periodic() && specimen.walls.empty()) return;
  const Periodicity<dim> periodicity(specimen.cell);
  const Vector<dim> margin =
      specimen.cell.edges.colwise().norm().maxCoeff() * specimen.cell.widths().cwiseInverse();
  const Tensor<dim> inverse = specimen.cell.edges.inverse();
  const Bounds<dim> scene = scene_bounds(specimen);
  const double scene_size = (scene.high - scene.low).maxCoeff();
  const bool has_shells = !std::ranges::all_of(specimen.walls, is_endless<dim>);
  const auto escapes =
      ordered_collect<std::string>(specimen.grains.size(), [&](std::size_t i, auto& found) {
        const Vector<dim>& position = specimen.grains[i].position;
        for (const Wall<dim>& wall : specimen.walls) {
          if (wall.shape != WallShape::plane || wall.normal.dot(position - wall.point) > 0)
            continue;
          found.push_back(
              fmt::format("grain {} has escaped through the wall '{}': it hit too hard "
                          "for its stiffness or the time step",
                          i + 1, wall.name));
        }
        const double beyond = (scene.low - position).cwiseMax(position - scene.high).maxCoeff();
        if (has_shells && beyond < scene_size) return;
        const Vector<dim> place = periodicity.fractional(position);
        for (int axis = 0; axis < dim; ++axis) {
          if (specimen.cell.periodic[axis] || std::abs(place[axis] - 0.5) < 0.5 + margin[axis])
            continue;
          const Vector<dim> outwards =
              std::copysign(1.0, place[axis] - 0.5) * inverse.row(axis).normalized().transpose();
          if (!leaves_for_good(specimen, specimen.grains[i], outwards)) continue;
          if (is_awaited && is_awaited(i)) return;
          found.push_back(
              fmt::format("grain {} has escaped far beyond the open side of the cell along {}, and "
                          "no wall will catch it: add a plane on that side, or a sink",
                          i + 1, "xyz"[axis]));
        }
      });
  if (escapes.empty()) return;
  throw std::runtime_error(fmt::format("at {:.6g} s, {}", specimen.time, escapes.front()));
}

template class ListGuard<2>;
template class ListGuard<3>;
template void check_not_crushed(const Specimen<2>&);
template void check_not_crushed(const Specimen<3>&);
template void check_no_escape(const Specimen<2>&, const std::function<bool(GrainIndex)>&);
template void check_no_escape(const Specimen<3>&, const std::function<bool(GrainIndex)>&);

}  // namespace arenite::dem
