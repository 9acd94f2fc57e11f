#include "postproc/deformation/local_strain.hpp"

#include <Eigen/LU>
#include <stdexcept>

#include "dem/neighbours/near_pairs.hpp"
#include "dem/parallel/groups.hpp"

namespace arenite::postproc {
namespace {

/// The order is a stored format.
template <class State, class Visit>
void visit_configuration(State& configuration, const Visit& visit) {
  const auto visit_all = [&](auto& matrix) {
    for (int k = 0; k < matrix.size(); ++k) visit(matrix.data()[k]);
  };
  visit(configuration.time);
  visit_all(configuration.cell.origin);
  visit_all(configuration.cell.edges);
  for (auto& position : configuration.positions) visit_all(position);
  for (auto& rotation : configuration.rotations) visit_all(rotation);
}

}  // namespace

template <int dim>
Configuration<dim> Configuration<dim>::of(const dem::Specimen<dim>& specimen) {
  Configuration configuration{specimen.time, specimen.cell};
  for (const dem::Grain<dim>& grain : specimen.grains) {
    configuration.positions.push_back(grain.position);
    configuration.rotations.push_back(grain.rotation);
  }
  return configuration;
}

template <int dim>
std::vector<double> Configuration<dim>::to_numbers() const {
  std::vector<double> numbers;
  visit_configuration(*this, [&](double number) { numbers.push_back(number); });
  return numbers;
}

template <int dim>
Configuration<dim> Configuration<dim>::from_numbers(const std::vector<double>& numbers,
                                                    const dem::Specimen<dim>& specimen) {
  Configuration configuration = of(specimen);
  std::size_t next = 0;
  visit_configuration(configuration, [&](double& number) { number = numbers.at(next++); });
  return configuration;
}

template <int dim>
std::vector<dem::Vector<dim>> displacements(const dem::Specimen<dim>& specimen,
                                            const Configuration<dim>& before) {
  const dem::Periodicity<dim> then(before.cell);
  const dem::Periodicity<dim> now(specimen.cell);
  std::vector<dem::Vector<dim>> moves(specimen.grains.size());
  dem::parallel_for(moves.size(), [&](std::size_t i) {
    const dem::Vector<dim> carried =
        specimen.cell.origin + specimen.cell.edges * then.fractional(before.positions[i]);
    moves[i] = carried + now.nearest(specimen.grains[i].position - carried) - before.positions[i];
  });
  return moves;
}

template <int dim>
std::vector<dem::Tensor<dim>> deformation_gradients(const dem::Specimen<dim>& specimen,
                                                    const Configuration<dim>& before) {
  using Tensor = dem::Tensor<dim>;
  const double diameter = specimen.mean_diameter();
  const auto pairs = dem::find_near_pairs(
      specimen, std::min(0.6 * diameter, std::max(0.9 * dem::largest_search_gap(specimen), 0.0)));
  const dem::Groups around = dem::pairs_by_grain(pairs, specimen.grains.size());
  const dem::Periodicity<dim> then(before.cell);
  std::vector<Tensor> gradients(specimen.grains.size());
  dem::parallel_for(gradients.size(), [&](std::size_t i) {
    // A trace of the identity leaves unstrained the directions in which a grain has no neighbour.
    Tensor spread = 1e-6 * diameter * diameter * Tensor::Identity();
    Tensor carried = spread;
    for (const std::uint32_t item : around[i]) {
      const dem::NearPair<dim>& pair = pairs[item / 2];
      const dem::Vector<dim> old =
          then.nearest(before.positions[pair.first] - before.positions[pair.second]);
      spread += old * old.transpose();
      carried += pair.branch * old.transpose();
    }
    gradients[i] = carried * spread.inverse();
  });
  return gradients;
}

template struct Configuration<2>;
template struct Configuration<3>;
template std::vector<dem::Vector<2>> displacements(const dem::Specimen<2>&,
                                                   const Configuration<2>&);
template std::vector<dem::Vector<3>> displacements(const dem::Specimen<3>&,
                                                   const Configuration<3>&);
template std::vector<dem::Tensor<2>> deformation_gradients(const dem::Specimen<2>&,
                                                           const Configuration<2>&);
template std::vector<dem::Tensor<3>> deformation_gradients(const dem::Specimen<3>&,
                                                           const Configuration<3>&);

}  // namespace arenite::postproc
