#pragma once

#include <vector>

#include "dem/simulation/named_state.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::postproc {

/// Where the grains were at some time, to measure their later motion from.
template <int dim>
struct Configuration {
  double time = 0;  ///< s
  dem::Cell<dim> cell;
  std::vector<dem::Vector<dim>> positions;
  std::vector<dem::Spin<dim>> rotations;

  static Configuration of(const dem::Specimen<dim>& specimen);
  [[nodiscard]] std::vector<double> to_numbers() const;
  /// The specimen gives the number of grains and the periodic axes.
  static Configuration from_numbers(const std::vector<double>& numbers,
                                    const dem::Specimen<dim>& specimen);
  void keep(dem::Kept& kept, std::string_view name, const dem::Specimen<dim>& specimen) {
    kept.add(
        name, [this] { return to_numbers(); },
        [&](const std::vector<double>& numbers) { *this = from_numbers(numbers, specimen); });
  }
};

/// m, for each grain; the cell's own straining is included, and its periodic jumps are not.
template <int dim>
std::vector<dem::Vector<dim>> displacements(const dem::Specimen<dim>& specimen,
                                            const Configuration<dim>& before);

/// For each grain, the linear map that best carries its neighbours from where they were to where
/// they are.
template <int dim>
std::vector<dem::Tensor<dim>> deformation_gradients(const dem::Specimen<dim>& specimen,
                                                    const Configuration<dim>& before);

/// Green's strain, with compression positive. A rigid motion gives none.
template <int dim>
dem::Tensor<dim> strain_of(const dem::Tensor<dim>& gradient) {
  return (dem::Tensor<dim>::Identity() - gradient.transpose() * gradient) / 2;
}

/// √2 times the norm of the deviator: γ in a small simple shear.
template <int dim>
double shear_of(const dem::Tensor<dim>& strain) {
  return std::sqrt(2 *
                   (strain - strain.trace() / dim * dem::Tensor<dim>::Identity()).squaredNorm());
}

}  // namespace arenite::postproc
