#include "dem/walls/facet_tree.hpp"

#include <algorithm>
#include <numeric>

namespace arenite::dem {

template <int dim>
FacetTree<dim>::FacetTree(const std::vector<Facet<dim>>& facets)
    : faces_(facets.size()), order_(facets.size()) {
  for (std::size_t k = 0; k < facets.size(); ++k) {
    Face& face = faces_[k];
    face.corners = facets[k];
    face.inwards.fill(Vector<dim>::Zero());
    if constexpr (dim == 3) {
      const auto edge = [&](int from) {
        return Vector<3>(face.corners[(from + 1) % 3] - face.corners[from]);
      };
      const Vector<3> area = moment_of<3>(edge(0), edge(1));
      // Rounding would decide the normal of anything thinner.
      if (!(area.norm() > 1e-9 * (edge(0).squaredNorm() + edge(1).squaredNorm()))) continue;
      face.normal = area.normalized();
      for (int from = 0; from < 3; ++from) face.inwards[from] = moment_of<3>(area, edge(from));
    }
  }
  std::iota(order_.begin(), order_.end(), 0);
  if (!facets.empty()) split(0, facets.size());
}

template <int dim>
void FacetTree<dim>::split(std::uint32_t begin, std::uint32_t end) {
  constexpr std::uint32_t leaf_size = 4;
  const auto middle_of = [&](std::uint32_t facet) {
    const Facet<dim>& corners = faces_[facet].corners;
    return std::accumulate(corners.begin() + 1, corners.end(), corners[0]);
  };
  Bounds<dim> box;
  Bounds<dim> middles;
  for (std::uint32_t item = begin; item < end; ++item) {
    for (const Vector<dim>& corner : faces_[order_[item]].corners) box.add(corner);
    middles.add(middle_of(order_[item]));
  }
  const std::size_t node = nodes_.size();
  nodes_.push_back({box, begin, end - begin > leaf_size ? begin : end});
  if (end - begin > leaf_size) {
    int axis = 0;
    (middles.high - middles.low).maxCoeff(&axis);
    const std::uint32_t half = (begin + end) / 2;
    std::nth_element(
        order_.begin() + begin, order_.begin() + half, order_.begin() + end,
        [&](std::uint32_t a, std::uint32_t b) { return middle_of(a)[axis] < middle_of(b)[axis]; });
    split(begin, half);
    split(half, end);
  }
  nodes_[node].after = nodes_.size();
}

template class FacetTree<2>;
template class FacetTree<3>;

}  // namespace arenite::dem
