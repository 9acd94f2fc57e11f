#pragma once

#include <vector>

#include "dem/laws/bridge_law.hpp"
#include "dem/laws/pair_law.hpp"
#include "dem/rigid/contact_solver.hpp"
#include "dem/specimen/specimen.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {

/// Two grains, or a grain and a wall, that may come to touch.
template <int dim>
struct Link {
  Vector<dim> normal = Vector<dim>::Zero();  ///< towards the first
  ContactParts<dim> force;                   ///< N, of the last step
  GrainIndex first = 0;
  GrainIndex second = 0;  ///< a later grain, or a wall
  RowPair rows;
  const PairLaw* law = nullptr;
  double first_radius = 0;   ///< m
  double second_radius = 0;  ///< m; 0 for a wall
  double distance = 0;       ///< m
  double gap = 0;            ///< m; cement fills the one that it was laid across
  double adhesion = 0;       ///< N
  int bond = -1;
  int touch = -1;        ///< its WallTouch
  bool wraps = false;    ///< reaches across a periodic side
  bool active = false;   ///< is in this step's problem
  bool bridged = false;  ///< keeps a bridge, or gets one, if it is wet
  // These are kept only where there is a restitution.
  bool lasting = false;   ///< carries a load, and is no impact
  bool rebounds = false;  ///< obeys least_rebound_speed in this step
  double opening = 0;     ///< m/s before the step

  [[nodiscard]] double reach() const { return first_radius + second_radius; }
  [[nodiscard]] bool is_loaded() const { return force.normal + adhesion > 0; }
  [[nodiscard]] bool is_contact() const { return is_loaded() || adhesion > 0 || bond >= 0; }
  /// N, on the first.
  [[nodiscard]] Vector<dim> total_force() const {
    return force.normal * normal + velocity_of<dim>(force.sliding, normal);
  }
};

/// The links of a specimen, task by task, with the forces and bonds that they carry from step to
/// step. Pairs of grains are listed with a skin. Walls move in many ways, and are searched anew in
/// each step.
template <int dim>
class LinkList {
 public:
  explicit LinkList(Specimen<dim>& specimen);

  /// From the specimen as stored, which it wraps into its cell. Sets the problem's plan and masses.
  void build(double skin, ContactProblem<dim>& problem);
  /// Replaces the links to walls by those within `gap`.
  void find_walls(double gap, const SweepPlan& plan);
  /// Brings a task's normals, gaps and adhesions up to date, and breaks its bonds that have
  /// drifted.
  void measure(std::uint32_t task);
  /// Hands the specimen the breaks since the last call, and returns how many.
  std::size_t hand_over_breaks();
  /// Turns the cemented points with their grains.
  void turn_anchors(double time_step);
  void store_walls();
  void store();

  [[nodiscard]] std::vector<Link<dim>>& of_task(std::uint32_t task) { return tasks_[task].links; }
  [[nodiscard]] const std::vector<Link<dim>*>& on_walls() const { return on_walls_; }
  [[nodiscard]] const WallTouch<dim>& touch_of(const Link<dim>& link) const {
    return touches_[link.touch];
  }
  [[nodiscard]] bool any_law(double PairLaw::*constant) const;

 private:
  struct Task {
    std::vector<Link<dim>> links;  ///< those to walls come last
    std::size_t pairs = 0;
    std::vector<BondBreak<dim>> breaks;
  };
  struct Place {
    std::uint32_t task = 0;
    std::uint32_t link = 0;
  };

  void number_rows(ContactProblem<dim>& problem);
  [[nodiscard]] Link<dim> make_link(const NearPair<dim>& pair, double second_radius,
                                    const ContactHistory<dim>* history) const;
  void test_bond(Link<dim>& link, Task& task);
  /// N; forms the link's bridge or lets it rupture.
  double update_bridge(Link<dim>& link) const;

  Specimen<dim>& specimen_;
  LawTable laws_;
  BridgeTable bridges_;
  std::vector<PairLaw> wall_laws_;  ///< in the order of the touches
  double touching_gap_;
  std::vector<std::uint32_t> rows_;  ///< by grain
  std::vector<Task> tasks_;
  std::vector<Place> pair_places_;  ///< in the order of Specimen::contacts
  std::vector<Bond<dim>> bonds_;
  std::vector<WallTouch<dim>> touches_;
  std::vector<Link<dim>*> on_walls_;  ///< in the order of the touches
};

}  // namespace arenite::dem
