#include "coupling/strength/continuum_specimen.hpp"

#include "continuum/body/fields.hpp"
#include "continuum/mesh/shapes.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::coupling {
namespace {

/// The top comes first, and the planes of symmetry have no normal displacement.
template <int dim>
continuum::BodyProblem<dim> specimen_problem(const ContinuumSpecimen<dim>& specimen) {
  using Condition = continuum::BoundaryCondition<dim>;
  const double height = specimen.size[dim - 1];
  const double pressure = specimen.confining_pressure;
  const bool is_whole = static_cast<bool>(specimen.set_material);
  const bool is_quarter = dim == 3 && !is_whole;
  const int cells = specimen.rough_platens || is_whole ? specimen.cells : 1;
  continuum::BodyProblem<dim> problem;
  std::vector<std::string> sides = {"right", dim == 2 ? "left" : "back"};
  if (specimen.is_cylinder) {
    problem.mesh = continuum::cylinder_mesh<dim>(specimen.size[0] / 2, specimen.inner_diameter / 2,
                                                 height, cells, is_quarter);
    sides = {"outer"};
    if (specimen.inner_diameter > 0) sides.emplace_back("inner");
  } else {
    continuum::Vector<dim> size = specimen.size;
    if (is_quarter) size.template head<2>() /= 2;
    if (dim == 3 && is_whole) sides.insert(sides.end(), {"left", "front"});
    problem.mesh = continuum::box_mesh<dim>(size, dim == 3 && is_whole ? 2 * cells : cells);
  }
  for (const char* platen : {"top", "bottom"}) {
    problem.conditions.push_back(specimen.rough_platens ? Condition::fixed(platen)
                                                        : Condition::rollers(platen, dim - 1));
  }
  problem.conditions[0].displacement[dim - 1] = -specimen.axial_strain * height;
  for (const std::string& side : sides)
    problem.conditions.push_back(Condition(side, {}, pressure, pressure));
  if (is_quarter) {
    problem.conditions.push_back(Condition::rollers("left", 0));
    problem.conditions.push_back(Condition::rollers("front", 1));
  }
  if (is_whole) {
    specimen.set_material(problem);
  } else {
    problem.material = continuum::elastoplastic_material(specimen.law);
  }
  problem.initial_stress = [pressure](const continuum::Vector<dim>&) {
    return (continuum::Voigt<3>() << pressure, pressure, pressure, 0, 0, 0).finished();
  };
  problem.steps = specimen.steps;
  problem.tolerance = specimen.tolerance;
  return problem;
}

template <int dim>
TriaxialCurve specimen_curve(const ContinuumSpecimen<dim>& specimen,
                             const continuum::Body<dim>& body) {
  const double volume = continuum::plastic_and_total_volume(body)[1];
  TriaxialCurve curve;
  for (const continuum::LoadStep<dim>& step : body.history()) {
    double shrinkage = 0;
    for (const auto& boundary : step.boundaries)
      shrinkage += boundary.normal_displacement * boundary.area;
    curve.axial_strain.push_back(step.factor * specimen.axial_strain);
    curve.axial_stress.push_back(step.boundaries[0].pressure);
    curve.lateral_stress.push_back(specimen.confining_pressure);
    curve.volumetric_strain.push_back(shrinkage / volume);
  }
  return curve;
}

}  // namespace

template <int dim>
void solve_specimen(const ContinuumSpecimen<dim>& specimen, SpecimenSolution<dim>& solution,
                    const std::function<void(double)>& progress) {
  continuum::require(dim == 3 || !specimen.is_cylinder, "a cylindrical specimen needs 3D");
  solution.body = std::make_unique<continuum::Body<dim>>(specimen_problem(specimen));
  struct HasFailed {};
  double peak = 0;
  const auto watch_peak = [&] {
    if (specimen.stop_below == 0 || solution.body->history().size() < 2) return;
    const double deviator =
        solution.body->history().back().boundaries[0].pressure - specimen.confining_pressure;
    peak = std::max(peak, deviator);
    if (deviator < specimen.stop_below * peak) throw HasFailed();
  };
  try {
    solution.body->solve(progress, watch_peak);
  } catch (const HasFailed&) {
    // The test is over, as asked.
  } catch (const std::runtime_error&) {
    solution.curve = specimen_curve(specimen, *solution.body);
    throw;
  }
  solution.curve = specimen_curve(specimen, *solution.body);
}

template void solve_specimen<2>(const ContinuumSpecimen<2>&, SpecimenSolution<2>&,
                                const std::function<void(double)>&);
template void solve_specimen<3>(const ContinuumSpecimen<3>&, SpecimenSolution<3>&,
                                const std::function<void(double)>&);

}  // namespace arenite::coupling
