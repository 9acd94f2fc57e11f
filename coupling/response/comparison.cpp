#include "coupling/response/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "continuum/closed_forms/point_load.hpp"
#include "continuum/closed_forms/rivals.hpp"
#include "continuum/closed_forms/slab_series.hpp"
#include "continuum/slab/slab_elements.hpp"
#include "dem/parallel/jobs.hpp"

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

/// The same stresses(points), with the points shared out among the threads.
template <int dim, class Stresses>
auto on_all_threads(Stresses stresses) {
  return [stresses = std::move(stresses)](const Points<dim>& points) {
    constexpr std::size_t piece = 16;
    std::vector<continuum::Tensor<dim>> values(points.size());
    dem::run_jobs({(points.size() + piece - 1) / piece, [&](std::size_t job) {
                     const auto first = points.begin() + job * piece;
                     const Points<dim> own(first,
                                           first + std::min(piece, points.size() - job * piece));
                     std::ranges::copy(stresses(own), values.begin() + job * piece);
                   }});
    return values;
  };
}

/// stresses(points) of a field.
template <int dim>
auto at_each_point(continuum::StressField<dim> field) {
  return [field = std::move(field)](const Points<dim>& points) {
    std::vector<continuum::Tensor<dim>> values(points.size());
    std::ranges::transform(points, values.begin(), field);
    return values;
  };
}

/// stresses(points) of finite elements, which must outlive it.
template <int dim>
auto stresses_in(const continuum::SlabElements<dim>& elements) {
  return on_all_threads<dim>([&](const Points<dim>& points) { return elements.stresses(points); });
}

template <int dim, class Stresses>
Theory elastic_theory(std::string key, std::string name, const GrainResponse& grains,
                      const Stresses& stresses) {
  Theory theory{std::move(key), std::move(name), true, 0, sample_profiles<dim>(grains, stresses)};
  if (!grains.floor.x.empty()) theory.floor = sample_section<dim>(grains.floor, stresses);
  return theory;
}

/// Layers and sides bring so many cells in 3D that a lower degree is as accurate as the grains.
template <int dim>
continuum::SlabMesh mesh_for(const continuum::SlabProblem<dim>& problem) {
  const bool is_plain = problem.layers.empty() && problem.has_periodic_sides();
  return {.degree = dim == 2 || is_plain ? 4 : 3};
}

/// The slab with the isotropic part of its mean tensor throughout.
template <int dim>
Theory uniform_isotropic_theory(continuum::SlabProblem<dim> problem, const GrainResponse& grains) {
  const std::string name = "uniform isotropic solid";
  if (problem.has_periodic_sides()) {
    return elastic_theory<dim>("isotropic", name, grains, [&](const Points<dim>& points) {
      return continuum::slab_series(problem, points);
    });
  }
  const auto [bulk, shear] = problem.elasticity.isotropic_part();
  problem.elasticity = continuum::ElasticTensor<dim>::isotropic(bulk, shear);
  problem.layers.clear();
  const continuum::SlabElements<dim> elements(problem, mesh_for(problem));
  return elastic_theory<dim>("isotropic", name, grains, stresses_in(elements));
}

/// The name and the field of the closed form for an isotropic body without bounds.
template <int dim>
std::pair<std::string, continuum::StressField<dim>> unbounded_field(
    const continuum::SlabProblem<dim>& problem) {
  const continuum::IsotropicModuli<dim> moduli = problem.elasticity.isotropic_part();
  if (problem.roof_height > 0) return {"Kelvin", continuum::kelvin<dim>(problem.force, moduli)};
  if constexpr (dim == 2) {
    return {"Boussinesq-Flamant", continuum::flamant(problem.force)};
  } else {
    return {"Boussinesq", continuum::boussinesq(problem.force, moduli)};
  }
}

/// Scans the parameter over two decades each way from `scale`, and keeps the best.
template <int dim, class Rival>
Theory fit_rival(Theory theory, const continuum::SlabProblem<dim>& problem,
                 const GrainResponse& grains, double scale, const Rival& rival) {
  const double height = problem.roof_height + problem.floor_depth;
  const bool has_roof = problem.roof != continuum::Support::free;
  const double force = problem.force[dim - 1] * (has_roof ? problem.roof_height / height : 1);
  std::vector<Theory> trials(201, theory);
  const auto try_parameter = [&](std::size_t step) {
    const double parameter = scale * std::pow(10, (static_cast<double>(step) - 100) / 50);
    const auto field = [&](const continuum::Vector<dim>& point) {
      continuum::Tensor<dim> stress = continuum::Tensor<dim>::Zero();
      stress(dim - 1, dim - 1) = rival(force, parameter, problem.width, point);
      return stress;
    };
    trials[step].parameter = parameter;
    trials[step].profiles = sample_profiles<dim>(grains, at_each_point<dim>(field));
  };
  dem::run_jobs({trials.size(), try_parameter});
  double best = HUGE_VAL;
  for (Theory& trial : trials) {
    const double misfit = worst_misfit(grains.profiles, trial.profiles);
    if (!theory.profiles.empty() && !(misfit < best)) continue;
    best = misfit;
    theory = std::move(trial);
  }
  return theory;
}

}  // namespace

template <int dim>
Theories solve_theories(const continuum::SlabProblem<dim>& problem, const GrainResponse& grains,
                        double concentration) {
  const continuum::SlabElements<dim> elements(problem, mesh_for(problem));
  const auto by_elements = stresses_in(elements);
  Theories theories;
  theories.map = sample_section<dim>(grains.map, by_elements);
  auto& all = theories.all;
  const auto add_field = [&](const char* key, const std::string& name,
                             const continuum::StressField<dim>& field) {
    all.push_back(elastic_theory<dim>(
        key, name, grains,
        on_all_threads<dim>(at_each_point<dim>(continuum::smoothed<dim>(field, problem.width)))));
  };
  all.push_back(elastic_theory<dim>(
      "fem", problem.layers.empty() ? "deal.II, full tensor" : "deal.II, layer by layer", grains,
      by_elements));
  all.push_back(uniform_isotropic_theory(problem, grains));
  const auto [name, field] = unbounded_field(problem);
  add_field("closed_form", name, field);
  if (problem.roof_height == 0 && concentration > 0) {
    add_field("froehlich", fmt::format("Froehlich, factor {:.3g}", concentration),
              continuum::froehlich<dim>(problem.force, concentration));
  }
  if constexpr (dim == 2) {
    if (problem.roof_height == 0) {
      add_field("orthotropic", "anisotropic half plane",
                continuum::anisotropic_half_plane(problem.force, problem.elasticity));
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

template Theories solve_theories(const continuum::SlabProblem<2>&, const GrainResponse&, double);
template Theories solve_theories(const continuum::SlabProblem<3>&, const GrainResponse&, double);

}  // namespace arenite::coupling
