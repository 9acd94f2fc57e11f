#include "dem/rigid/links.hpp"

#include <algorithm>
#include <tuple>

#include "dem/neighbours/hilbert_order.hpp"
#include "dem/rigid/laws.hpp"
#include "dem/specimen/editing.hpp"

namespace arenite::dem {
namespace {

template <int dim>
ContactHistory<dim> history_of_link(const Link<dim>& link, std::uint32_t piece) {
  return {.first = link.first,
          .second = link.second,
          .tangential_force = velocity_of<dim>(link.force.sliding, link.normal),
          .rolling_moment = link.reach() * link.force.rolling,
          .normal_force = link.force.normal,
          .piece = piece};
}

}  // namespace

template <int dim>
LinkList<dim>::LinkList(Specimen<dim>& specimen)
    : specimen_(specimen),
      laws_(specimen.materials, specimen.interfaces),
      bridges_(specimen.liquid, specimen.materials),
      touching_gap_(touching_gap(specimen.rigid, specimen.mean_diameter())) {
  index_walls(specimen);
}

template <int dim>
bool LinkList<dim>::any_law(double PairLaw::*constant) const {
  const int materials = static_cast<int>(specimen_.materials.size());
  for (int material = 0; material < materials; ++material) {
    for (int other = rigid_material; other < materials; ++other) {
      if (laws_.between(material, other).*constant > 0) return true;
    }
  }
  return false;
}

template <int dim>
void LinkList<dim>::number_rows(ContactProblem<dim>& problem) {
  rows_.assign(specimen_.grains.size(), still_body);
  problem.inverse_masses.clear();
  for (const GrainIndex grain : hilbert_order(specimen_.grains)) {
    if (specimen_.grains[grain].fixed) continue;
    rows_[grain] = static_cast<std::uint32_t>(problem.inverse_masses.size());
    problem.inverse_masses.push_back(1 / specimen_.grains[grain].mass);
  }
}

template <int dim>
Link<dim> LinkList<dim>::make_link(const NearPair<dim>& pair, double second_radius,
                                   const ContactHistory<dim>* history) const {
  Link<dim> link{.normal = pair.branch.normalized(),
                 .first = pair.first,
                 .second = pair.second,
                 .rows = {rows_[pair.first]},
                 .first_radius = specimen_.grains[pair.first].radius,
                 .second_radius = second_radius,
                 .distance = pair.branch.norm()};
  if (history != nullptr) {
    link.bridged = true;
    link.force = {history->normal_force, moment_of<dim>(link.normal, history->tangential_force),
                  history->rolling_moment / link.reach()};
  }
  return link;
}

template <int dim>
void LinkList<dim>::build(double skin, ContactProblem<dim>& problem) {
  specimen_.cell.reduce_tilt();
  wrap_grains(specimen_);
  const std::vector<Grain<dim>>& grains = specimen_.grains;
  number_rows(problem);
  bonds_ = specimen_.bonds;
  std::vector<NearPair<dim>> pairs = find_near_or_bonded_pairs(specimen_, skin);
  std::erase_if(pairs, [&](const auto& pair) {
    return grains[pair.first].fixed && grains[pair.second].fixed;
  });
  std::vector<RowPair> rows(pairs.size());
  parallel_for(pairs.size(), [&](std::size_t p) {
    rows[p] = {rows_[pairs[p].first], rows_[pairs[p].second]};
  });
  problem.plan = plan_sweeps(dim, static_cast<std::uint32_t>(problem.inverse_masses.size()), rows);
  problem.contacts.resize(problem.plan.tasks);

  tasks_.resize(problem.plan.tasks);
  for (Task& task : tasks_) task.pairs = 0;
  pair_places_.clear();
  for (const std::uint32_t task : problem.plan.task_of_pair) {
    pair_places_.push_back({task, static_cast<std::uint32_t>(tasks_[task].pairs++)});
  }
  for (Task& task : tasks_) task.links.resize(task.pairs);
  const auto histories = match_pairs(pairs, specimen_.contacts);
  const auto bonds = match_pairs(pairs, bonds_);
  parallel_for(pairs.size(), [&](std::size_t p) {
    const Grain<dim>& first = grains[pairs[p].first];
    const Grain<dim>& second = grains[pairs[p].second];
    Link<dim>& link = tasks_[pair_places_[p].task].links[pair_places_[p].link];
    link = make_link(pairs[p], second.radius, histories[p]);
    link.rows = rows[p];
    link.law = &laws_.between(first, second);
    link.bond = bonds[p] == nullptr ? -1 : static_cast<int>(bonds[p] - bonds_.data());
    link.wraps = (first.position - second.position - pairs[p].branch).norm() > link.first_radius;
  });
  touches_.clear();
  on_walls_.clear();
}

template <int dim>
void LinkList<dim>::find_walls(double gap, const SweepPlan& plan) {
  if (specimen_.walls.empty()) return;
  for (Task& task : tasks_) task.links.resize(task.pairs);
  touches_ = find_wall_touches(specimen_, gap + longest_bridge(specimen_.liquid));
  std::erase_if(touches_, [&](const auto& touch) { return rows_[touch.first] == still_body; });
  const auto histories = match_wall_histories(specimen_, touches_);
  std::vector<Place> places;
  places.reserve(touches_.size());
  wall_laws_.resize(touches_.size());
  for (std::size_t t = 0; t < touches_.size(); ++t) {
    const WallTouch<dim>& touch = touches_[t];
    Link<dim> link = make_link(touch, 0, histories[t]);
    link.touch = static_cast<int>(t);
    wall_laws_[t] =
        laws_.on_wall(specimen_, specimen_.grains[touch.first], touch.second, touch.material);
    link.law = &wall_laws_[t];
    const std::uint32_t task = plan.block_of(link.rows.first);
    places.push_back({task, static_cast<std::uint32_t>(tasks_[task].links.size())});
    tasks_[task].links.push_back(link);
  }
  on_walls_.clear();
  for (const Place& place : places) on_walls_.push_back(&tasks_[place.task].links[place.link]);
}

template <int dim>
void LinkList<dim>::test_bond(Link<dim>& link, Task& task) {
  Bond<dim>& bond = bonds_[link.bond];
  const BondDrift drift = drift_of(bond, specimen_.cements[bond.cement], link.normal, link.distance,
                                   link.first_radius, link.second_radius);
  if (drift.squared_norm() <= 1) return;
  bond.share = 0;
  link.bond = -1;
  link.force = {};
  task.breaks.push_back({link.first, link.second, specimen_.time,
                         specimen_.grains[link.first].position - link.distance / 2 * link.normal, 0,
                         drift.mode()});
}

template <int dim>
double LinkList<dim>::update_bridge(Link<dim>& link) const {
  // A pair that bounced carried a force without closing its gap.
  if (!link.bridged && !link.is_loaded() && link.gap >= touching_gap_) return 0;
  const int material = specimen_.grains[link.first].material;
  const BridgeLaw law = link.touch < 0
                            ? bridges_.between(material, specimen_.grains[link.second].material)
                            : bridges_.on_wall(material, touch_of(link).material,
                                               specimen_.walls[link.second].smooth);
  const double force =
      law.force(link.first_radius, link.second_radius, link.distance - link.reach());
  link.bridged = force > 0;
  return force;
}

template <int dim>
void LinkList<dim>::measure(std::uint32_t task) {
  const Periodicity<dim> periodicity(specimen_.cell);
  const std::vector<Grain<dim>>& grains = specimen_.grains;
  const bool wet = specimen_.liquid.exists();
  for (Link<dim>& link : tasks_[task].links) {
    if (link.touch < 0) {
      Vector<dim> branch = grains[link.first].position - grains[link.second].position;
      if (link.wraps) branch = periodicity.nearest(branch);
      link.distance = branch.norm();
      link.normal = branch * (1 / link.distance);
    }
    if constexpr (dim == 3) {
      link.force.sliding -= link.force.sliding.dot(link.normal) * link.normal;
      link.force.rolling -= link.force.rolling.dot(link.normal) * link.normal;
    }
    if (link.bond >= 0) test_bond(link, tasks_[task]);
    const Bond<dim>* bond = link.bond < 0 ? nullptr : &bonds_[link.bond];
    link.gap = link.distance - (bond == nullptr ? link.reach() : bond->rest_length);
    const double bridge = wet ? update_bridge(link) : 0;
    link.adhesion = adhesion_of(*link.law, bond, link.reach(), link.gap < touching_gap_) + bridge;
  }
}

template <int dim>
std::size_t LinkList<dim>::hand_over_breaks() {
  std::vector<BondBreak<dim>>& breaks = specimen_.breaks;
  const std::size_t before = breaks.size();
  for (Task& task : tasks_) {
    breaks.insert(breaks.end(), task.breaks.begin(), task.breaks.end());
    task.breaks.clear();
  }
  std::ranges::sort(std::span(breaks).subspan(before), {},
                    [](const BondBreak<dim>& one) { return std::pair(one.first, one.second); });
  return breaks.size() - before;
}

template <int dim>
void LinkList<dim>::turn_anchors(double time_step) {
  const auto turn = [&](Vector<dim>& anchor, GrainIndex grain) {
    anchor += time_step * velocity_of<dim>(specimen_.grains[grain].spin, anchor);
    anchor *= (3 - anchor.squaredNorm()) / 2;
  };
  parallel_for(bonds_.size(), [&](std::size_t b) {
    if (bonds_[b].share == 0) return;
    turn(bonds_[b].first_anchor, bonds_[b].first);
    turn(bonds_[b].second_anchor, bonds_[b].second);
  });
}

template <int dim>
void LinkList<dim>::store_walls() {
  specimen_.wall_contacts.clear();
  for (const Link<dim>* link : on_walls_) {
    if (link->is_contact())
      specimen_.wall_contacts.push_back(history_of_link(*link, touch_of(*link).piece));
  }
}

template <int dim>
void LinkList<dim>::store() {
  specimen_.contacts =
      ordered_collect<ContactHistory<dim>>(pair_places_.size(), [&](std::size_t p, auto& found) {
        const Link<dim>& link = tasks_[pair_places_[p].task].links[pair_places_[p].link];
        if (link.is_contact()) found.push_back(history_of_link(link, 0));
      });
  specimen_.bonds = bonds_;
  std::erase_if(specimen_.bonds, [](const Bond<dim>& bond) { return bond.share == 0; });
}

template class LinkList<2>;
template class LinkList<3>;

}  // namespace arenite::dem
