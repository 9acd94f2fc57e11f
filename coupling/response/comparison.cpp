#include "coupling/response/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "continuum/closed_forms/point_load.hpp"
#include "continuum/closed_forms/rivals.hpp"
#include "continuum/closed_forms/slab_series.hpp"
#include "continuum/slab/slab_elements.hpp"

namespace arenite::coupling {
namespace {

template <int dim>
using Points = std::vector<continuum::Vector<dim>>;

/// stresses(points) on a section's grid, as the mean over each row's height by two Gauss points.
template <int dim, class Stresses>
Section sample_section(Section section, const Stresses& stresses) {
  Points<dim> points;
  for (const double depth : section.depth) {
    for (const double x : section.x) {
      for (const double side : {-1, 1}) {
        points.push_back(x * continuum::Vector<dim>::Unit(0) +
                         (depth + side * section.row_height / std::sqrt(12)) *
                             continuum::Vector<dim>::Unit(dim - 1));
      }
    }
  }
  const std::vector<continuum::Tensor<dim>> values = stresses(points);
  for (std::size_t k = 0; 2 * k < values.size(); ++k) {
    const continuum::Tensor<dim> mean = (values[2 * k] + values[2 * k + 1]) / 2;
    section.stress[vertical_stress][k] = mean(dim - 1, dim - 1);
    section.stress[horizontal_stress][k] = mean(0, 0);
    section.stress[shear_stress][k] = mean(0, dim - 1);
  }
  section.carried.clear();
  return section;
}

template <int dim, class Stresses>
std::vector<Section> sample_profiles(const GrainResponse& grains, const Stresses& stresses) {
  std::vector<Section> profiles;
  profiles.reserve(grains.profiles.size());
  for (const Section& profile : grains.profiles)
    profiles.push_back(sample_section<dim>(profile, stresses));
  return profiles;
}

template <int dim>
std::vector<Section> sample_field(const GrainResponse& grains,
                                  const continuum::StressField<dim>& field) {
  return sample_profiles<dim>(grains, [&](const Points<dim>& points) {
    std::vector<continuum::Tensor<dim>> values(points.size());
    std::ranges::transform(points, values.begin(), field);
    return values;
  });
}

template <int dim>
Theory unbounded_theory(const continuum::SlabProblem<dim>& problem, const GrainResponse& grains) {
  const continuum::IsotropicModuli<dim> moduli = problem.elasticity.isotropic_part();
  Theory theory{"closed_form", "Kelvin"};
  continuum::StressField<dim> field;
  if (problem.roof_height > 0) {
    field = continuum::kelvin<dim>(problem.force, moduli);
  } else if constexpr (dim == 2) {
    theory.name = "Flamant";
    field = continuum::flamant(problem.force);
  } else {
    theory.name = "Boussinesq";
    field = continuum::boussinesq(problem.force, moduli);
  }
  theory.profiles = sample_field<dim>(grains, continuum::smoothed<dim>(field, problem.width));
  return theory;
}

/// Scans the parameter over two decades each way from `scale`, and keeps the best.
template <int dim, class Rival>
Theory fit_rival(Theory theory, const continuum::SlabProblem<dim>& problem,
                 const GrainResponse& grains, double scale, const Rival& rival) {
  const double height = problem.roof_height + problem.floor_depth;
  const double force =
      problem.force[dim - 1] * (problem.roof_height > 0 ? problem.roof_height / height : 1);
  double best = HUGE_VAL;
  for (int step = -100; step <= 100; ++step) {
    const double parameter = scale * std::pow(10, step / 50.0);
    std::vector<Section> profiles =
        sample_field<dim>(grains, [&](const continuum::Vector<dim>& point) {
          continuum::Tensor<dim> stress = continuum::Tensor<dim>::Zero();
          stress(dim - 1, dim - 1) = rival(force, parameter, problem.width, point);
          return stress;
        });
    const double misfit = worst_misfit(grains.profiles, profiles);
    if (!theory.profiles.empty() && !(misfit < best)) continue;
    best = misfit;
    theory.parameter = parameter;
    theory.profiles = std::move(profiles);
  }
  return theory;
}

}  // namespace

template <int dim>
Theories solve_theories(const continuum::SlabProblem<dim>& problem, const GrainResponse& grains) {
  const continuum::SlabElements<dim> elements(problem);
  const auto by_elements = [&](const Points<dim>& points) { return elements.stresses(points); };
  const auto by_series = [&](const Points<dim>& points) {
    return continuum::slab_series(problem, points);
  };
  Theories theories;
  theories.map = sample_section<dim>(grains.map, by_elements);
  auto& all = theories.all;
  all.push_back(
      {"fem", "deal.II, full tensor", true, 0, sample_profiles<dim>(grains, by_elements)});
  all.push_back(
      {"isotropic", "isotropic slab series", true, 0, sample_profiles<dim>(grains, by_series)});
  all.push_back(unbounded_theory(problem, grains));
  if constexpr (dim == 2) {
    if (problem.roof_height == 0) {
      const auto field = continuum::anisotropic_half_plane(problem.force, problem.elasticity);
      all.push_back({"orthotropic", "anisotropic half plane", true, 0,
                     sample_field<2>(grains, continuum::smoothed<2>(field, problem.width))});
    }
  }
  all.push_back(fit_rival({"hyperbolic", "hyperbolic (rays)", false}, problem, grains, 1,
                          continuum::hyperbolic_stress<dim>));
  all.push_back(fit_rival({"diffusive", "diffusive (q-model)", false}, problem, grains,
                          grains.map.row_height, continuum::diffusive_stress<dim>));
  return theories;
}

double worst_misfit(const std::vector<Section>& grains, const std::vector<Section>& theory,
                    int component) {
  double worst = 0;
  for (std::size_t depth = 0; depth < grains.size(); ++depth) {
    const std::vector<double>& expected = theory[depth].stress[component];
    double difference = 0;
    double size = 0;
    for (std::size_t k = 0; k < expected.size(); ++k) {
      difference += std::pow(grains[depth].stress[component][k] - expected[k], 2);
      size += expected[k] * expected[k];
    }
    const double misfit = std::sqrt(difference / size);
    if (std::isnan(misfit)) return misfit;
    worst = std::max(worst, misfit);
  }
  return worst;
}

std::vector<double> half_height_widths(const Section& section) {
  std::vector<double> widths(section.depth.size(), NAN);
  for (std::size_t row = 0; row < widths.size(); ++row) {
    const std::vector<double> values = section.row(vertical_stress, row);
    const double half = std::ranges::max(values) / 2;
    if (section.depth[row] <= 0 || !(half > 0) || values.front() >= half || values.back() >= half)
      continue;
    const auto high = [&](double value) { return value >= half; };
    const auto crossing = [&](std::size_t k) {
      return std::lerp(section.x[k], section.x[k + 1],
                       (half - values[k]) / (values[k + 1] - values[k]));
    };
    const std::size_t first = std::ranges::find_if(values, high) - values.begin();
    const std::size_t last = values.rend() - std::find_if(values.rbegin(), values.rend(), high) - 1;
    widths[row] = crossing(last) - crossing(first - 1);
  }
  return widths;
}

double width_slope(const Section& section, const std::vector<double>& depths) {
  const std::vector<double> widths = half_height_widths(section);
  const auto [shallowest, deepest] = std::ranges::minmax(depths);
  const double margin = 0.51 * section.row_height;
  double products = 0;
  double squares = 0;
  for (std::size_t row = 0; row < widths.size(); ++row) {
    const double depth = section.depth[row];
    if (depth < shallowest - margin || depth > deepest + margin || std::isnan(widths[row]))
      continue;
    products += depth * widths[row];
    squares += depth * depth;
  }
  return products / squares;
}

template Theories solve_theories(const continuum::SlabProblem<2>&, const GrainResponse&);
template Theories solve_theories(const continuum::SlabProblem<3>&, const GrainResponse&);

}  // namespace arenite::coupling
