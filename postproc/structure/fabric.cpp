#include "postproc/structure/fabric.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numbers>

#include "dem/parallel/loops.hpp"

namespace arenite::postproc {

template <int dim>
Fabric<dim> measure_fabric(const std::vector<dem::Contact<dim>>& contacts) {
  using Tensor = dem::Tensor<dim>;
  if (contacts.empty()) return {};
  const Tensor sum = dem::ordered_sum<Tensor>(contacts.size(), Tensor::Zero(), [&](std::size_t c) {
    const dem::Vector<dim>& branch = contacts[c].branch;
    return Tensor(branch * branch.transpose() / branch.squaredNorm());
  });
  const Tensor mean = sum / static_cast<double>(contacts.size());
  Eigen::SelfAdjointEigenSolver<Tensor> solver;
  solver.computeDirect(mean);
  dem::Vector<dim> main = solver.eigenvectors().col(dim - 1);
  if (main[dim - 1] < 0) main = -main;
  const double across = dim == 2 ? main[0] : main.template head<2>().norm();
  return {mean, solver.eigenvalues()[dim - 1] - solver.eigenvalues()[0],
          std::fmod(std::atan2(std::abs(main[dim - 1]), across), std::numbers::pi)};
}

template <int dim>
StressAxes<dim> axes_of(const dem::Tensor<dim>& stress) {
  Eigen::SelfAdjointEigenSolver<dem::Tensor<dim>> solver;
  solver.computeDirect((stress + stress.transpose()) / 2);
  return {solver.eigenvectors().col(dim - 1), solver.eigenvectors().col(0)};
}

template <int dim>
Histogram contact_rose(const std::vector<dem::Contact<dim>>& contacts, int bins) {
  constexpr double turn = 2 * std::numbers::pi;
  const double half_bin = turn / bins / 2;
  const auto angles = dem::ordered_collect<double>(contacts.size(), [&](std::size_t c,
                                                                        auto& found) {
    const dem::Vector<dim>& branch = contacts[c].branch;
    if (branch[0] * branch[0] + branch[dim - 1] * branch[dim - 1] < 1e-18 * branch.squaredNorm())
      return;
    const double angle = std::atan2(branch[dim - 1], branch[0]);
    for (const double sense : {turn / 2, turn}) {
      const double turned = angle + sense + half_bin;
      found.push_back((turned < turn ? turned : turned - turn) - half_bin);
    }
  });
  return histogram_of(angles, -half_bin, turn - half_bin, bins);
}

template StressAxes<2> axes_of(const dem::Tensor<2>&);
template StressAxes<3> axes_of(const dem::Tensor<3>&);
template Fabric<2> measure_fabric(const std::vector<dem::Contact<2>>&);
template Fabric<3> measure_fabric(const std::vector<dem::Contact<3>>&);
template Histogram contact_rose(const std::vector<dem::Contact<2>>&, int);
template Histogram contact_rose(const std::vector<dem::Contact<3>>&, int);

}  // namespace arenite::postproc
