#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

#include "continuum/materials/voigt.hpp"

namespace arenite::continuum {

/// Finds the boxes or points near a place, however unevenly they are spread.
template <int dim>
class BoxTree {
 public:
  using Box = std::array<Vector<dim>, 2>;  ///< the lowest and the highest corner

  BoxTree() = default;
  explicit BoxTree(std::vector<Box> boxes) : boxes_(std::move(boxes)), order_(boxes_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    if (!boxes_.empty()) split(0, 0, order_.size());
  }

  static BoxTree of_points(const std::vector<Vector<dim>>& points) {
    std::vector<Box> boxes;
    boxes.reserve(points.size());
    for (const Vector<dim>& point : points) boxes.push_back({point, point});
    return BoxTree(std::move(boxes));
  }

  /// Calls visit(item, its squared distance) for each item within `reach`, in a fixed order.
  template <class Visit>
  void visit_near(const Vector<dim>& place, double reach, const Visit& visit) const {
    if (!boxes_.empty()) descend(0, 0, order_.size(), {place, place}, reach * reach, visit);
  }

  /// The same for each item that meets a box.
  template <class Visit>
  void visit_meeting(const Box& box, const Visit& visit) const {
    if (!boxes_.empty()) descend(0, 0, order_.size(), box, 0, visit);
  }

  [[nodiscard]] std::optional<std::size_t> nearest(const Vector<dim>& place, double reach) const {
    std::optional<std::size_t> best;
    double least = 0;
    visit_near(place, reach, [&](std::size_t item, double square) {
      if (best && square >= least) return;
      best = item;
      least = square;
    });
    return best;
  }

 private:
  static constexpr std::size_t leaf_size = 8;

  static double squared_distance(const Box& box, const Box& place) {
    return (box[0] - place[1]).cwiseMax(place[0] - box[1]).cwiseMax(0).squaredNorm();
  }

  void split(std::size_t node, std::size_t begin, std::size_t end) {
    Box all = boxes_[order_[begin]];
    for (std::size_t k = begin; k < end; ++k) {
      all = {all[0].cwiseMin(boxes_[order_[k]][0]), all[1].cwiseMax(boxes_[order_[k]][1])};
    }
    nodes_.resize(std::max(nodes_.size(), node + 1), all);
    nodes_[node] = all;
    if (end - begin <= leaf_size) return;
    int axis = 0;
    (all[1] - all[0]).maxCoeff(&axis);
    const std::size_t middle = (begin + end) / 2;
    std::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end,
                     [&](std::size_t a, std::size_t b) {
                       return boxes_[a][0][axis] + boxes_[a][1][axis] <
                              boxes_[b][0][axis] + boxes_[b][1][axis];
                     });
    split(2 * node + 1, begin, middle);
    split(2 * node + 2, middle, end);
  }

  template <class Visit>
  void descend(std::size_t node, std::size_t begin, std::size_t end, const Box& place, double limit,
               const Visit& visit) const {
    if (squared_distance(nodes_[node], place) > limit) return;
    if (end - begin > leaf_size) {
      descend(2 * node + 1, begin, (begin + end) / 2, place, limit, visit);
      descend(2 * node + 2, (begin + end) / 2, end, place, limit, visit);
      return;
    }
    for (std::size_t k = begin; k < end; ++k) {
      const double square = squared_distance(boxes_[order_[k]], place);
      if (square <= limit) visit(order_[k], square);
    }
  }

  std::vector<Box> boxes_;
  std::vector<std::size_t> order_;
  std::vector<Box> nodes_;
};

}  // namespace arenite::continuum
