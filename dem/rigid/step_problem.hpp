#pragma once

#include <vector>

#include "dem/rigid/links.hpp"
#include "dem/step/drive.hpp"

namespace arenite::dem {

template <int dim>
struct RigidMotion {
  Vector<dim> velocity = Vector<dim>::Zero();  ///< m/s, on top of the cell's straining
  Spin<dim> spin = Spin<dim>::Zero();          ///< rad/s
};

/// The motion of every grain at three points of a step.
template <int dim>
struct StepMotions {
  std::vector<RigidMotion<dim>> before;
  std::vector<RigidMotion<dim>> free;  ///< after gravity, applied forces and drag
  std::vector<RigidMotion<dim>> after;
};

/// The speeds of a link's first grain against the other body. `strain_rate` is as in CellControl.
template <int dim>
[[gnu::always_inline]] inline ContactParts<dim> relative_motion(const Link<dim>& link,
                                                                const RigidMotion<dim>& first,
                                                                const RigidMotion<dim>& second,
                                                                const Tensor<dim>& strain_rate) {
  const Vector<dim>& normal = link.normal;
  const Vector<dim> velocity =
      first.velocity - second.velocity - link.distance * (strain_rate * normal);
  ContactParts<dim> parts{velocity.dot(normal),
                          moment_of<dim>(normal, velocity) - link.first_radius * first.spin -
                              link.second_radius * second.spin,
                          link.reach() * (first.spin - second.spin)};
  if constexpr (dim == 3) {
    parts.sliding -= parts.sliding.dot(normal) * normal;
    parts.rolling -= parts.rolling.dot(normal) * normal;
  }
  return parts;
}

/// Finds the forces of one step, and the motion that they leave: of the grains, of walls under a
/// force, and of the cell where it holds a stress.
template <int dim>
class StepProblem {
 public:
  StepProblem(Specimen<dim>& specimen, StepperState<dim>& state, const Drive<dim>& drive,
              LinkList<dim>& links);

  /// Lists the links anew, from the specimen as stored.
  void build_lists(double skin) { links_.build(skin, problem_); }
  /// Needs the motions before and free, and the links to walls. `speed` is typical, in m/s.
  SolveReport solve(StepMotions<dim>& motions, double time_step, double speed, double tolerance);

  [[nodiscard]] const SweepPlan& plan() const { return problem_.plan; }
  /// Of a link's second body, which may be a wall.
  [[nodiscard]] RigidMotion<dim> second_motion(const Link<dim>& link,
                                               const std::vector<RigidMotion<dim>>& motions) const {
    return link.touch < 0 ? motions[link.second] : wall_motion(link);
  }

  /// On the way to rest, every control holds its force exactly.
  [[nodiscard]] bool is_moved_by_load(const Wall<dim>& wall) const {
    return wall.control != WallControl::none &&
           (wall.control != WallControl::pid || drive_.minimise);
  }

 private:
  [[nodiscard]] RigidMotion<dim> wall_motion(const Link<dim>& link) const;
  /// J, over the links that have a restitution and took an impulse.
  struct ImpactLosses {
    double explained = 0;    ///< by restitution and friction
    double unexplained = 0;  ///< against least_rebound_speed
    double avoidable = 0;    ///< the part of that which is not the residual's, without its signs
    double noise = 0;        ///< what the residual leaves open on lasting contacts
  };

  [[nodiscard]] double restitution_of(const Link<dim>& link) const {
    return drive_.minimise || link.bond >= 0 ? 0 : link.law->restitution;
  }
  /// 1/kg: the speed along the normal that an impulse gives.
  [[nodiscard]] double mobility_of(const Link<dim>& link) const;
  /// m/s at which the link may open at the least, by its law alone.
  [[nodiscard]] double lawful_speed(const Link<dim>& link) const;
  /// The same, with what works off an overlap.
  [[nodiscard]] double least_speed(const Link<dim>& link) const;
  [[nodiscard]] ImpactLosses weigh_impacts(std::uint32_t task,
                                           const std::vector<RigidMotion<dim>>& after) const;
  /// Weighs the impacts. Returns whether some must rebound in a further round.
  bool revise_impacts(const std::vector<RigidMotion<dim>>& after);
  void pose_contacts(std::uint32_t task, const StepMotions<dim>& motions, bool first_round);
  void pose_freedoms();
  void apply_impulses(std::uint32_t task, std::vector<RigidMotion<dim>>& after);
  void apply_freedoms();
  [[nodiscard]] bool activate_missed(std::uint32_t task,
                                     const std::vector<RigidMotion<dim>>& after);

  Specimen<dim>& specimen_;
  StepperState<dim>& state_;
  const Drive<dim>& drive_;
  LinkList<dim>& links_;
  ContactProblem<dim> problem_;
  ContactSolver<dim> solver_;
  double thickness_;
  double travel_;        ///< m
  double touching_gap_;  ///< m
  bool bounces_;         ///< whether any link can have a restitution
  double time_step_ = 0;
  double unexplained_loss_ = 0;                      ///< J, of the last round
  std::vector<double> first_advances_;               ///< m/s, of each wall before the step
  std::vector<typename Freedom<dim>::Push> pushes_;  ///< by touch
};

}  // namespace arenite::dem
