#include "continuum/damage/nonlocal_average.hpp"

#include <stdexcept>

namespace arenite::continuum {

template <int dim>
NonlocalAverage::NonlocalAverage(const Elements<dim>& elements, const std::vector<double>& lengths)
    : volumes_(elements.cells.size() * elements.cells.front().points.size()) {
  std::vector<Eigen::Triplet<double>> values;
  std::vector<Eigen::Triplet<double>> entries;
  int row = 0;
  for (std::size_t cell = 0; cell < elements.cells.size(); ++cell) {
    const std::vector<int>& nodes = elements.cells[cell].nodes;
    const int count = static_cast<int>(nodes.size());
    Eigen::MatrixXd local = Eigen::MatrixXd::Zero(count, count);
    for (const GaussPoint<dim>& point : elements.cells[cell].points) {
      for (int i = 0; i < count; ++i) {
        values.emplace_back(row, nodes[i], point.values[i]);
        for (int j = 0; j < count; ++j) {
          const double slopes = point.gradients.col(i).dot(point.gradients.col(j));
          local(i, j) += point.volume * (point.values[i] * point.values[j] +
                                         lengths[cell] * lengths[cell] * slopes);
        }
      }
      volumes_[row++] = point.volume;
    }
    for (int i = 0; i < local.size(); ++i) {
      entries.emplace_back(nodes[i % count], nodes[i / count], local(i));
    }
  }
  const auto size = std::ssize(elements.nodes);
  values_.resize(row, size);
  values_.setFromTriplets(values.begin(), values.end());
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  if (!solver_.factorise_symmetric(matrix)) {
    throw std::invalid_argument("the internal length is out of all proportion to the mesh");
  }
}

Eigen::VectorXd NonlocalAverage::of(const Eigen::VectorXd& field) const {
  if (field.isZero(0)) return field;
  return values_ * solver_.solve(values_.transpose() * volumes_.cwiseProduct(field));
}

template NonlocalAverage::NonlocalAverage(const Elements<2>&, const std::vector<double>&);
template NonlocalAverage::NonlocalAverage(const Elements<3>&, const std::vector<double>&);

}  // namespace arenite::continuum
