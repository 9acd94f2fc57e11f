#include "dem/membrane/delaunay.hpp"

#include <libqhull_r/libqhull_r.h>

#include <Eigen/LU>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string>

namespace arenite::dem {
namespace {

/// Owns one run of Qhull, whose messages go to a buffer that nobody reads.
class QhullRun {
 public:
  QhullRun(int dimension, std::vector<double> coordinates)
      : coordinates_(std::move(coordinates)),
        messages_(fmemopen(nullptr, 256, "w+"), &std::fclose) {
    // Joggling makes every facet a simplex, with a consistent orientation.
    std::string options = "qhull d QJ Qbb Pp";
    qh_zero(&state_, messages_.get());
    status_ = qh_new_qhull(&state_, dimension, static_cast<int>(coordinates_.size() / dimension),
                           coordinates_.data(), False, options.data(), nullptr, messages_.get());
  }
  ~QhullRun() {
    int blocks_left = 0;
    int bytes_left = 0;
    qh_freeqhull(&state_, False);
    qh_memfreeshort(&state_, &blocks_left, &bytes_left);
  }
  QhullRun(const QhullRun&) = delete;
  QhullRun& operator=(const QhullRun&) = delete;

  [[nodiscard]] bool failed() const { return status_ != 0; }
  [[nodiscard]] std::size_t facet_ids() const { return state_.facet_id; }
  [[nodiscard]] int point_of(const void* vertex) {
    return qh_pointid(&state_, static_cast<const vertexT*>(vertex)->point);
  }
  [[nodiscard]] std::vector<const facetT*> lower_facets() const {
    std::vector<const facetT*> facets;
    for (const facetT* facet = state_.facet_list; facet->next != nullptr; facet = facet->next) {
      if (!facet->upperdelaunay) facets.push_back(facet);
    }
    return facets;
  }

 private:
  std::vector<double> coordinates_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> messages_;
  qhT state_{};
  int status_ = 0;
};

template <int dim>
void turn_over(Simplex<dim>& simplex) {
  std::swap(simplex.corners[0], simplex.corners[1]);
  std::swap(simplex.neighbours[0], simplex.neighbours[1]);
}

template <int dim>
void turn_positive(std::vector<Simplex<dim>>& simplices, const std::vector<Vector<dim>>& points) {
  double total = 0;
  for (const Simplex<dim>& simplex : simplices) {
    Tensor<dim> edges;
    for (int k = 0; k < dim; ++k) {
      edges.col(k) = points[simplex.corners[k + 1]] - points[simplex.corners[0]];
    }
    total += edges.determinant();
  }
  if (total > 0) return;
  for (Simplex<dim>& simplex : simplices) turn_over(simplex);
}

}  // namespace

template <int dim>
std::vector<Simplex<dim>> triangulate(const std::vector<Vector<dim>>& points) {
  std::vector<double> coordinates;
  for (const Vector<dim>& point : points) {
    coordinates.insert(coordinates.end(), point.begin(), point.end());
  }
  QhullRun run(dim, std::move(coordinates));
  if (run.failed() || points.size() < dim + 2) {
    throw std::runtime_error("the grains are too few or too flat to be triangulated");
  }
  const std::vector<const facetT*> facets = run.lower_facets();
  std::vector<int> place_of(run.facet_ids(), -1);
  for (std::size_t i = 0; i < facets.size(); ++i) place_of[facets[i]->id] = static_cast<int>(i);

  std::vector<Simplex<dim>> simplices(facets.size());
  for (std::size_t i = 0; i < facets.size(); ++i) {
    for (int k = 0; k <= dim; ++k) {
      simplices[i].corners[k] = run.point_of(SETelem_(facets[i]->vertices, k));
      simplices[i].neighbours[k] = place_of[SETelemt_(facets[i]->neighbors, k, facetT)->id];
    }
    if (facets[i]->toporient) turn_over(simplices[i]);
  }
  turn_positive(simplices, points);
  return simplices;
}

template std::vector<Simplex<2>> triangulate(const std::vector<Vector<2>>&);
template std::vector<Simplex<3>> triangulate(const std::vector<Vector<3>>&);

}  // namespace arenite::dem
