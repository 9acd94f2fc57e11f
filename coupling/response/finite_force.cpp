#include "coupling/response/finite_force.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "coupling/response/comparison.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/simulation/rest.hpp"

namespace arenite::coupling {
namespace {

/// Minimises until the unbalanced forces, taken together, are under `tolerance` (N). Returns the
/// source's move, or nothing if it ploughs on by more than a diameter.
template <int dim>
std::optional<dem::Vector<dim>> settle_under(const dem::AppliedForce<dim>& force, double tolerance,
                                             dem::Specimen<dim>& specimen) {
  const double diameter = specimen.mean_diameter();
  const double area = diameter * (dim == 2 ? specimen.thickness() : diameter);
  dem::Simulation<dim> simulation(specimen);
  const std::vector forces{force};
  const dem::Vector<dim> start = specimen.grains[force.grain].position;
  dem::Vector<dim> move;
  const auto is_over = [&] {
    move = dem::Periodicity<dim>(specimen.cell).nearest(simulation.position(force.grain) - start);
    const double each = tolerance / std::sqrt(specimen.grains.size());
    // Below the second bound, rounding is all that is left.
    return move.norm() > diameter ||
           dem::is_at_rest(simulation,
                           std::max(each / simulation.sample().mean_normal_force, 1e-9));
  };
  const auto give_up = []() -> bool {
    throw std::runtime_error("the packing did not come to rest under the finite force");
  };
  simulation.run({.pace = {.stress = force.force.norm() / area,
                           .to_rest = true,
                           .stride_steps = 100,
                           .leg_steps = 2000000},
                  .controls = {dem::steady_forces(simulation, forces)},
                  .stops = {{.after_stride = is_over, .after_leg = give_up}}});
  return move.norm() > diameter ? std::nullopt : std::optional(move);
}

}  // namespace

template <int dim>
Section stress_section(const dem::Specimen<dim>& specimen, const dem::Specimen<dim>& before,
                       const CoarseGrainer<dim>& grainer, const dem::Vector<dim>& origin,
                       Section blank) {
  const dem::Periodicity<dim> periodicity(before.cell);
  for (const dem::Contact<dim>& contact : dem::find_network(specimen).contacts) {
    const dem::Vector<dim>& second = before.grains[contact.second].position;
    grainer.add(blank, second - origin,
                periodicity.nearest(before.grains[contact.first].position - second), contact.force);
  }
  grainer.smooth(blank);
  return blank;
}

template <int dim>
std::vector<FiniteAnswer> finite_answers(GrainSlab<dim> slab, const PointLoad<dim>& load,
                                         std::vector<double> factors, dem::SolverKind solver,
                                         const std::function<void(double)>& report) {
  constexpr double accuracy = 1e-4;
  std::ranges::sort(factors);
  const dem::GrainIndex source = slab.sources[slab.sources.size() / 2];
  slab.sources = {source};
  // What the packing still had to settle must not count as an answer to the force. A membrane's
  // forces follow each settling, and so call for another.
  for (int pass = slab.specimen.membrane.exists() ? 3 : 1; pass > 0; --pass)
    settle_under<dim>({source}, accuracy * factors.front() * load.force.norm(), slab.specimen);
  slab.network = dem::linearise(slab.specimen, dem::find_network(slab.specimen));
  slab.braces = 0;
  const GrainResponse linear = braced_response(slab, load, solver);
  const CoarseGrainer<dim> grainer(slab.specimen, load.width);
  const dem::Vector<dim> origin = slab.specimen.grains[source].position;

  std::vector<FiniteAnswer> answers;
  for (const double factor : factors) {
    dem::Specimen<dim> loaded = slab.specimen;
    const double size = factor * load.force.norm();
    const auto move = settle_under<dim>({source, factor * load.force}, accuracy * size, loaded);
    if (!move) break;
    std::vector<Section> profiles;
    for (const Section& expected : linear.profiles) {
      const Section blank = grainer.blank(expected.depth[0], 1, expected.row_height);
      Section change = blank;
      change.add(stress_section(loaded, slab.specimen, grainer, origin, blank), 1 / factor);
      change.add(stress_section(slab.specimen, slab.specimen, grainer, origin, blank), -1 / factor);
      profiles.push_back(change.within(expected.x.back()));
    }
    answers.push_back({size, move->dot(load.force.normalized()) / (factor * linear.shown_move),
                       worst_misfit(profiles, linear.profiles)});
    if (report) report(static_cast<double>(answers.size()) / static_cast<double>(factors.size()));
  }
  return answers;
}

double linear_limit(const std::vector<FiniteAnswer>& answers, double misfit) {
  const auto past = std::ranges::find_if(
      answers, [&](const FiniteAnswer& answer) { return answer.misfit > misfit; });
  if (past == answers.begin() || past == answers.end()) return NAN;
  const FiniteAnswer& last = *(past - 1);
  return last.force * std::pow(past->force / last.force, std::log(misfit / last.misfit) /
                                                             std::log(past->misfit / last.misfit));
}

template Section stress_section(const dem::Specimen<2>&, const dem::Specimen<2>&,
                                const CoarseGrainer<2>&, const dem::Vector<2>&, Section);
template Section stress_section(const dem::Specimen<3>&, const dem::Specimen<3>&,
                                const CoarseGrainer<3>&, const dem::Vector<3>&, Section);
template std::vector<FiniteAnswer> finite_answers(GrainSlab<2>, const PointLoad<2>&,
                                                  std::vector<double>, dem::SolverKind,
                                                  const std::function<void(double)>&);
template std::vector<FiniteAnswer> finite_answers(GrainSlab<3>, const PointLoad<3>&,
                                                  std::vector<double>, dem::SolverKind,
                                                  const std::function<void(double)>&);

}  // namespace arenite::coupling
