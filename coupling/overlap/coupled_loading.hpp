#pragma once

#include "continuum/body/loading.hpp"
#include "coupling/overlap/coupled_problem.hpp"
#include "coupling/overlap/grain_region.hpp"
#include "coupling/overlap/overlap_system.hpp"

namespace arenite::coupling {

/// A problem's supports and loads on the unknowns of its system. Where the grains reach a boundary,
/// those whose contacts it has cut take its supports, and the nearest take their share of its load.
template <int dim>
class CoupledLoading {
 public:
  /// What a packing at rest hands to the body.
  struct Start {
    dem::Tensor<dim> stress;  ///< Pa
    double thickness = 1;
  };

  /// Adds the supports to the system. Throws std::invalid_argument for an unknown boundary, a point
  /// force away from the core, or loads that nothing holds. All arguments must outlive this.
  CoupledLoading(const CoupledProblem<dim>& problem, const continuum::Interpolation<dim>& body,
                 const GrainRegion<dim>& region, const Start& start, OverlapSystem<dim>& system);

  /// What is added to the loads at rest, with those that impose displacements.
  [[nodiscard]] Eigen::VectorXd loads(double factor) const;
  [[nodiscard]] bool holds_grain(std::size_t grain) const;
  /// One for each point force.
  [[nodiscard]] const std::vector<std::size_t>& pushed_grains() const { return pushed_grains_; }
  /// One for each condition.
  [[nodiscard]] std::vector<continuum::BoundaryState<dim>> measure(
      double factor, const Eigen::VectorXd& moves) const;

 private:
  using Face = continuum::BoundaryFace<dim>;
  /// A force and its moment, or a rigid motion.
  using Wrench = continuum::Voigt<dim>;

  struct Patch {
    std::vector<const Face*> faces;
    Eigen::VectorXd forces;
    Eigen::VectorXd areas;    ///< each unknown's part of the area
    Eigen::VectorXd normals;  ///< the same, times its component of the outward normal
    Eigen::VectorXd outward;  ///< that component, where it is held
    double area = 0;
    // At rest, and what the whole condition adds, summed over the area.
    std::array<dem::Vector<dim>, 2> force = {dem::Vector<dim>::Zero(), dem::Vector<dim>::Zero()};
    std::array<double, 2> thrust = {0, 0};
    Wrench wrench = Wrench::Zero();
    double wrench_size = 0;
  };
  struct Hold {
    std::size_t condition = 0;
    int axis = 0;
    dem::Vector<dim> place;
  };

  void find_faces();
  void share_out_cuts();
  void sample_near_grains(const Face& face,
                          const std::function<void(const continuum::CellPoint<dim>&,
                                                   const dem::Vector<dim>&)>& visit) const;
  void load_face(std::size_t condition, const Face& face, bool presses);
  void hold_face(std::size_t condition, const Face& face);
  void hold_rigid_motions(OverlapSystem<dim>& system) const;
  [[nodiscard]] std::optional<std::size_t> grain_near(const dem::Vector<dim>& place) const;
  [[nodiscard]] Wrench wrench_of(const dem::Vector<dim>& place,
                                 const dem::Vector<dim>& force) const;
  [[nodiscard]] double imposed(const Hold& hold, double factor) const;

  const CoupledProblem<dim>& problem_;
  const continuum::Interpolation<dim>& body_;
  const GrainRegion<dim>& region_;
  const OverlapSystem<dim>& system_;
  Start start_;
  double diameter_;
  double reach_;  ///< m within which a boundary finds its grains
  dem::Vector<dim> pivot_;
  double lever_ = 0;  ///< m
  std::vector<std::size_t> steady_grains_;
  continuum::BoxTree<dim> steady_tree_;
  std::map<continuum::Corners, std::vector<const CutContact<dim>*>> cuts_;  ///< by a face's nodes
  std::vector<Patch> patches_;
  std::map<int, Hold> holds_;  ///< by unknown
  std::vector<std::size_t> pushed_grains_;
};

}  // namespace arenite::coupling
