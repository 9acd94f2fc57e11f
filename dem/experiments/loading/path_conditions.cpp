#include "dem/experiments/loading/path_conditions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/experiments/container/container.hpp"

namespace arenite::dem {
namespace {

template <int dim>
Tensor<dim> entry_weights(int i, int j) {
  return Vector<dim>::Unit(i) * Vector<dim>::Unit(j).transpose();
}

/// The directions that some conditions fix, kept orthonormal.
template <int dim>
class FixedDirections {
 public:
  /// Returns false, and changes nothing, if these weights are fixed already.
  bool add(Tensor<dim> weights) {
    weights.normalize();
    for (const Tensor<dim>& fixed : directions_)
      weights -= fixed.cwiseProduct(weights).sum() * fixed;
    if (weights.norm() < 1e-6) return false;
    directions_.push_back(weights.normalized());
    return true;
  }

 private:
  std::vector<Tensor<dim>> directions_;
};

}  // namespace

template <int dim>
std::vector<PathCondition<dim>> path_quantities(std::optional<double> b) {
  const Tensor<dim> none = Tensor<dim>::Zero();
  const Tensor<dim> all = Tensor<dim>::Identity();
  const Tensor<dim> axial = entry_weights<dim>(dim - 1, dim - 1);
  const Tensor<dim> lateral = (all - axial) / (dim - 1);
  const Tensor<dim> deviator =
      b ? Tensor<dim>(std::sqrt(1 - *b + *b * *b) * (axial - entry_weights<dim>(0, 0)))
        : Tensor<dim>(axial - lateral);
  std::vector<PathCondition<dim>> quantities{
      {"axial_stress", axial},         {"lateral_stress", lateral},
      {"mean_stress", all / dim},      {"deviator_stress", deviator},
      {"axial_strain", none, axial},   {"lateral_strain", none, lateral},
      {"volumetric_strain", none, all}};
  for (int i = 0; i < dim; ++i) {
    for (int j = i; j < dim; ++j) {
      const std::string axes{"xyz"[i], "xyz"[j]};
      quantities.push_back({"stress_" + axes, entry_weights<dim>(i, j)});
      quantities.push_back({"strain_" + axes, none, entry_weights<dim>(i, j)});
    }
  }
  return quantities;
}

template <int dim>
PathCondition<dim> intermediate_stress_condition(double b) {
  return {"b", Vector<3>(b - 1, 1, -b).head<dim>().asDiagonal(), Tensor<dim>::Zero(), 0, true};
}

template <int dim>
PathCondition<dim> stress_ratio_condition(double ratio, std::optional<double> b) {
  const auto quantities = path_quantities<dim>(b);
  const auto weights = [&](const char* name) {
    return std::ranges::find(quantities, name, &PathCondition<dim>::name)->stress_weights;
  };
  return {"stress_ratio", weights("deviator_stress") - ratio * weights("mean_stress"),
          Tensor<dim>::Zero(), 0, true};
}

template <int dim>
PathFreedom path_freedom(const Specimen<dim>& specimen) {
  if (specimen.platens.empty()) return PathFreedom::periodic;
  return specimen.membrane.exists() || section_of(specimen).round ? PathFreedom::round
                                                                  : PathFreedom::box;
}

template <int dim>
std::vector<PathCondition<dim>> complete_conditions(std::vector<PathCondition<dim>> conditions,
                                                    PathFreedom freedom) {
  FixedDirections<dim> fixed;
  bool are_alike = true;
  bool strains_sides = freedom == PathFreedom::round;
  bool compresses_evenly = false;
  std::vector<std::string> names;
  for (const PathCondition<dim>& one : conditions) {
    const Tensor<dim>& weights = one.weights();
    if (freedom != PathFreedom::periodic && !weights.isDiagonal(0)) {
      throw std::invalid_argument(
          one.name + " needs a periodic cell, as walls and membranes cannot shear a specimen");
    }
    if (freedom == PathFreedom::round && !one.is_axisymmetric()) {
      throw std::invalid_argument(
          one.name +
          " tells the horizontal axes apart, which a membrane or a cylinder cannot: "
          "take a periodic cell, or `cut` with sides = \"walls\" and shape = \"box\"");
    }
    if (!fixed.add(weights)) {
      throw std::invalid_argument(fmt::format(
          "{} cannot be set together with {}: along any direction, give either the stress or the "
          "strain, and only once",
          one.name, fmt::join(names, " and ")));
    }
    names.push_back(one.name);
    compresses_evenly = compresses_evenly ||
                        (one.ramps() && weights.isApprox(weights(0, 0) * Tensor<dim>::Identity()));
    are_alike = are_alike && weights(0, 0) == weights(dim - 2, dim - 2);
    strains_sides = strains_sides || (!one.is_of_stress() && weights(0, 0) != 0);
  }
  std::vector<PathCondition<dim>> open;
  if (dim == 3 && are_alike) {
    const Tensor<dim> difference = entry_weights<dim>(0, 0) - entry_weights<dim>(1, 1);
    open.push_back(strains_sides
                       ? PathCondition<dim>{"strain_xx - strain_yy", 0 * difference, difference}
                       : PathCondition<dim>{"stress_xx - stress_yy", difference});
  }
  const auto quantities = path_quantities<dim>();
  for (const char* name :
       {compresses_evenly ? "deviator_stress" : "", are_alike ? "lateral_stress" : "stress_xx",
        are_alike ? "" : "stress_yy", "axial_stress", "strain_xy", "strain_xz", "strain_yz"}) {
    const auto found = std::ranges::find(quantities, name, &PathCondition<dim>::name);
    if (found != quantities.end()) open.push_back(*found);
  }
  for (const PathCondition<dim>& one : open) {
    if (fixed.add(one.weights())) conditions.push_back(one);
  }
  return conditions;
}

template <int dim>
bool keep_the_volume(const std::vector<PathCondition<dim>>& conditions) {
  FixedDirections<dim> fixed;
  for (const PathCondition<dim>& one : conditions) {
    if (!one.is_of_stress() && !one.target) fixed.add(one.strain_weights);
  }
  return !fixed.add(Tensor<dim>::Identity());
}

#define ARENITE_INSTANTIATE_CONDITIONS(dim)                                               \
  template std::vector<PathCondition<(dim)>> path_quantities<dim>(std::optional<double>); \
  template PathCondition<dim> intermediate_stress_condition<dim>(double);                 \
  template PathCondition<dim> stress_ratio_condition<dim>(double, std::optional<double>); \
  template PathFreedom path_freedom(const Specimen<dim>&);                                \
  template std::vector<PathCondition<(dim)>> complete_conditions(                         \
      std::vector<PathCondition<(dim)>>, PathFreedom);                                    \
  template bool keep_the_volume(const std::vector<PathCondition<(dim)>>&);
ARENITE_INSTANTIATE_CONDITIONS(2)
ARENITE_INSTANTIATE_CONDITIONS(3)

}  // namespace arenite::dem
