#pragma once

#include <string>
#include <vector>

#include "coupling/response/grain_response.hpp"

namespace arenite::coupling {

/// A theory's stresses on the grids of the grains' profiles, smoothed as those are.
struct Theory {
  std::string key;  ///< fem, isotropic, closed_form, froehlich, orthotropic, hyperbolic, diffusive
  std::string name;
  bool elastic = true;   ///< the others give the vertical stress alone
  double parameter = 0;  ///< fitted, in their favour, for the others: a slope, or a length in m
  std::vector<Section> profiles;
  Section floor = {};  ///< of the elastic ones, if the grains have one
};

struct Theories {
  std::vector<Theory> all;  ///< deal.II first
  Section map;              ///< deal.II's, on the grid of the grains' map
};

/// Froehlich's theory is among them if it has a concentration factor and the load is on the
/// surface.
template <int dim>
Theories solve_theories(const continuum::SlabProblem<dim>& problem, const GrainResponse& grains,
                        double concentration = 0);

/// The relative L2 difference of one component, at the depth where it is largest.
double worst_misfit(const std::vector<Section>& grains, const std::vector<Section>& theory,
                    int component = vertical_stress);

/// For each row, the distance between the outermost places where the vertical stress is half its
/// peak, in m; NaN where those lie outside the section or the row is above the load.
std::vector<double> half_height_widths(const Section& section);

/// The slope of the line through the origin that fits the widths of the rows from the shallowest
/// depth to the deepest.
double width_slope(const Section& section, const std::vector<double>& depths);

}  // namespace arenite::coupling
