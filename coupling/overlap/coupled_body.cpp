#include "coupling/overlap/coupled_body.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "coupling/overlap/live_grains.hpp"
#include "dem/neighbours/near_pairs.hpp"
#include "dem/specimen/numbers.hpp"

namespace arenite::coupling {
namespace {

/// The order is a stored format: new numbers go last.
template <class Tally>
auto tally_members(Tally& tally) {
  return std::array{
      &tally.steps,       &tally.factor,   &tally.iterations,       &tally.step_iterations,
      &tally.grain_steps, &tally.residual, &tally.largest_residual, &tally.relaxation};
}

template <int dim>
dem::Tensor<dim> symmetric_stress(const dem::Specimen<dim>& packing) {
  const dem::Tensor<dim> stress = dem::mean_stress(dem::find_network(packing), packing.volume());
  return (stress + stress.transpose()) / 2;
}

}  // namespace

// A nonlinear core pushes its neighbours in ways that a linear load never does, so those that could
// swing between their contacts need firmer bracing.
template <int dim>
CoupledBody<dim>::CoupledBody(CoupledProblem<dim> problem, const dem::Specimen<dim>& packing)
    : problem_(std::move(problem)),
      body_(continuum::make_elements(problem_.mesh)),
      start_{symmetric_stress(packing), packing.thickness()},
      volume_ratio_(packing.volume() /
                    dem::ordered_sum(packing.grains.size(), 0.0,
                                     [&](std::size_t i) {
                                       return packing.grain_volume(packing.grains[i].radius);
                                     })),
      region_(cut_region(packing, body_, problem_.blend)),
      system_(body_, {problem_.elasticity, start_.stress.trace() / dim, start_.thickness},
              region_.specimen.grains,
              dem::linearise(region_.specimen, dem::find_network(region_.specimen)), problem_.blend,
              problem_.linear ? 1e-6 : 1e-3),
      loading_(problem_, body_, region_, start_, system_),
      carriers_(region_.specimen.grains.size()),
      moves_(Eigen::VectorXd::Zero(system_.size())) {
  dem::Specimen<dim>& rest = region_.specimen;
  std::vector<bool> live(rest.grains.size());
  for (std::size_t i = 0; i < live.size(); ++i) {
    live[i] = !problem_.linear && !system_.blended()[i] && !loading_.holds_grain(i);
    rest.grains[i].fixed = !live[i];
  }
  for (const dem::NearPair<dim>& pair : dem::find_near_pairs(rest, rest.mean_diameter() / 2)) {
    const bool first_bears = system_.row(pair.first) >= 0;
    if (first_bears == (system_.row(pair.second) >= 0)) continue;
    carriers_[first_bears ? pair.second : pair.first].push_back(first_bears ? pair.first
                                                                            : pair.second);
  }
  if (!problem_.linear) bring_core_to_life();
  is_stable_ = system_.factorise(live);
  grains_ = rest;
  moments_ = moments();
}

template <int dim>
void CoupledBody<dim>::bring_core_to_life() {
  dem::Specimen<dim>& rest = region_.specimen;
  for (dem::Bond<dim>& bond : rest.bonds) {
    if (!is_live(rest, bond.first, bond.second)) bond.threshold *= 1e30;
  }
  network_ = live_network(rest);
  if (network_.contacts.empty()) {
    throw std::invalid_argument("the zones are too small for any grain to move freely");
  }
  loads_at_rest_ = contact_loads(rest, network_);
}

template <int dim>
bool CoupledBody<dim>::advance() {
  const double factor = problem_.factors.at(static_cast<std::size_t>(tally_.steps));
  const Eigen::VectorXd loads = loading_.loads(factor);
  ++tally_.iterations;
  if (problem_.linear) {
    moves_ = system_.solve(loads);
    const std::vector<dem::Motion<dim>> moves = grain_moves(moves_);
    for (std::size_t i = 0; i < moves.size(); ++i) {
      grains_.grains[i].position =
          region_.specimen.grains[i].position + moves[i].template head<dim>();
    }
  } else {
    iterate(factor, loads);
    const auto is_breaking = [](const dem::Bond<dim>& bond) { return bond.share < 1; };
    if (!(tally_.residual <= problem_.tolerance) ||
        std::ranges::any_of(grains_.bonds, is_breaking)) {
      if (++tally_.step_iterations < problem_.iteration_limit) return false;
      throw std::runtime_error(fmt::format(
          "no equilibrium at a load factor of {:.5g}: after {} iterations the residual is {:.2g}, "
          "against a tolerance of {:.2g}. The grains may not carry this load; if they do, take "
          "more "
          "steps or raise iteration_limit",
          factor, tally_.step_iterations, tally_.residual, problem_.tolerance));
    }
  }
  ++tally_.steps;
  tally_.factor = factor;
  tally_.step_iterations = 0;
  tally_.relaxation = 1;
  tally_.largest_residual = std::max(tally_.largest_residual, tally_.residual);
  return true;
}

template <int dim>
void CoupledBody<dim>::iterate(double factor, const Eigen::VectorXd& loads) {
  const Eigen::VectorXd before = unbalance(loads).first;
  const Eigen::VectorXd step = tally_.relaxation * system_.solve(before);
  moves_ += step;
  carry_grains<dim>(grains_, grain_moves(step));
  const Settling settling = settle_grains(applied_forces(loads), problem_.tolerance / 2, grains_);
  tally_.grain_steps += settling.steps;
  for (const dem::GrainIndex grain : settling.runaways) {
    if (std::ranges::count(loading_.pushed_grains(), grain) > 0) {
      throw std::runtime_error(fmt::format(
          "at a load factor of {:.5g}, a point force drives its grain through the others", factor));
    }
    runaways_.push_back(grain);
  }
  break_factors_.resize(grains_.breaks.size(), factor);
  for (std::size_t i = 0; i < grains_.grains.size(); ++i) {
    if (grains_.grains[i].fixed || system_.row(i) < 0) continue;
    moves_.segment<dim>(system_.row(i)) =
        grains_.grains[i].position - region_.specimen.grains[i].position;
  }
  network_ = live_network(grains_);
  const auto [after, residual] = unbalance(loads);
  tally_.residual = residual;
  // The secant along this move tells how much stiffer than the matrix the grains have become.
  const double done = 1 - step.dot(after) / step.dot(before);
  tally_.relaxation = done > 0 ? std::clamp(tally_.relaxation / done, 0.02, 1.0) : 1;
}

template <int dim>
std::vector<dem::Motion<dim>> CoupledBody<dim>::grain_moves(const Eigen::VectorXd& moves) const {
  std::vector<dem::Motion<dim>> all = system_.motions(moves);
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (const dem::GrainIndex other : carriers_[i]) {
      all[i].template head<dim>() += all[other].template head<dim>() / carriers_[i].size();
    }
  }
  return all;
}

template <int dim>
std::vector<dem::AppliedForce<dim>> CoupledBody<dim>::applied_forces(
    const Eigen::VectorXd& loads) const {
  std::vector<dem::Vector<dim>> forces(grains_.grains.size(), dem::Vector<dim>::Zero());
  std::vector<bool> is_loaded(forces.size(), false);
  for (const CutContact<dim>& cut : region_.cuts) forces[cut.grain] += cut.force;
  for (std::size_t i = 0; i < forces.size(); ++i) {
    if (grains_.grains[i].fixed || system_.row(i) < 0) continue;
    const double at_rest = forces[i].norm();
    forces[i] += loads.segment<dim>(system_.row(i));
    is_loaded[i] = forces[i].norm() > 1e-9 * at_rest;
  }
  for (const double grain : runaways_) is_loaded[static_cast<std::size_t>(grain)] = false;
  std::vector<dem::AppliedForce<dim>> applied;
  for (dem::GrainIndex i = 0; i < forces.size(); ++i) {
    if (is_loaded[i]) applied.push_back({i, forces[i]});
  }
  return applied;
}

template <int dim>
std::pair<Eigen::VectorXd, double> CoupledBody<dim>::unbalance(const Eigen::VectorXd& loads) const {
  constexpr int size = dem::Motion<dim>::SizeAtCompileTime;
  std::vector<dem::Motion<dim>> net = contact_loads(grains_, network_);
  std::vector<bool> is_touched(net.size(), false);
  for (const dem::Contact<dim>& contact : network_.contacts) {
    is_touched[contact.first] = is_touched[contact.second] = true;
  }
  for (const dem::AppliedForce<dim>& applied : applied_forces(loads)) {
    net[applied.grain].template head<dim>() += applied.force;
  }
  Eigen::VectorXd left = loads - system_.elastic_forces(moves_);
  std::array<double, 2> squares = {0, 0};
  std::array<double, 2> counts = {0, 0};
  for (std::size_t i = 0; i < net.size(); ++i) {
    const bool fixed = grains_.grains[i].fixed;
    const int row = system_.row(i);
    if (fixed && row < 0) continue;
    // What the live contacts exerted at rest, the others of the packing balanced.
    if (fixed) net[i] += left.segment<size>(row) - loads_at_rest_[i];
    if (row >= 0) left.segment<size>(row) = net[i];
    if (fixed && !is_touched[i]) continue;
    squares[fixed] += net[i].squaredNorm();
    ++counts[fixed];
  }
  const double worst = std::max(squares[0] / counts[0], squares[1] / std::max(counts[1], 1.0));
  return {left, worst == 0 ? 0 : std::sqrt(worst) / dem::mean_normal_force(network_)};
}

template <int dim>
std::vector<dem::Tensor<dim>> CoupledBody<dim>::moments() const {
  std::vector<dem::Tensor<dim>> all(grains_.grains.size(), dem::Tensor<dim>::Zero());
  const auto add = [&](const auto& pair, const dem::Tensor<dim>& moment) {
    all[pair.first] += moment / 2;
    all[pair.second] += moment / 2;
  };
  const std::vector<dem::Motion<dim>> moves = system_.motions(moves_);
  for (const dem::Spring<dim>& spring : system_.springs()) {
    if (is_live(grains_, spring.first, spring.second)) continue;
    const auto change = spring.answer(moves[spring.first], moves[spring.second]);
    const dem::Vector<dim> stretch =
        (moves[spring.first] - moves[spring.second]).template head<dim>();
    add(spring, (spring.force + change.on_first.template head<dim>()) * spring.branch.transpose() +
                    spring.force * stretch.transpose());
  }
  for (const dem::Contact<dim>& contact : network_.contacts) {
    add(contact, contact.force * contact.branch.transpose());
  }
  return all;
}

template <int dim>
std::vector<continuum::BoundaryState<dim>> CoupledBody<dim>::boundaries() const {
  return loading_.measure(tally_.factor, moves_);
}

template <int dim>
std::vector<double> CoupledBody<dim>::to_numbers() const {
  std::vector<double> numbers;
  dem::append_specimen(numbers, grains_);
  for (const double* member : tally_members(tally_)) numbers.push_back(*member);
  numbers.insert(numbers.end(), moves_.begin(), moves_.end());
  numbers.insert(numbers.end(), break_factors_.begin(), break_factors_.end());
  numbers.insert(numbers.end(), runaways_.begin(), runaways_.end());
  return numbers;
}

template <int dim>
void CoupledBody<dim>::restore(std::span<const double> numbers) {
  grains_ = dem::take_specimen<dim>(numbers);
  const auto members = tally_members(tally_);
  if (numbers.size() < members.size() + moves_.size() + grains_.breaks.size()) {
    throw std::runtime_error("the checkpoint is not that of this coupled body");
  }
  auto next = numbers.begin();
  for (double* member : members) *member = *next++;
  for (double& move : moves_) move = *next++;
  break_factors_.assign(next, next + std::ssize(grains_.breaks));
  runaways_.assign(next + std::ssize(grains_.breaks), numbers.end());
  if (!problem_.linear) network_ = live_network(grains_);
}

template class CoupledBody<2>;
template class CoupledBody<3>;

}  // namespace arenite::coupling
