#pragma once

#include <span>

#include "coupling/overlap/coupled_loading.hpp"
#include "dem/step/drive.hpp"

namespace arenite::coupling {

/// Grains inside a continuum, brought to balance at each step of a load path.
///
/// The whole linear system is factorised once. A linear problem needs nothing else. Otherwise it
/// turns the unbalanced forces into a move of everything, after which the core's grains seek their
/// rest under the whole contact law, and so on in turn.
template <int dim>
class CoupledBody {
 public:
  /// The packing is periodic and at rest. Throws std::invalid_argument for a faulty problem.
  CoupledBody(CoupledProblem<dim> problem, const dem::Specimen<dim>& packing);
  CoupledBody(const CoupledBody&) = delete;
  CoupledBody& operator=(const CoupledBody&) = delete;

  /// Makes one iteration, and returns whether it ends a step. Throws std::runtime_error at the
  /// limit of iterations, or if a point force drives its grain through the others.
  bool advance();
  [[nodiscard]] bool finished() const { return tally_.steps == problem_.factors.size(); }

  struct Tally {
    double steps = 0;
    double factor = 0;  ///< of the last step that has ended
    double iterations = 0;
    double step_iterations = 0;
    double grain_steps = 0;
    double residual = 0;          ///< as the tolerance is measured
    double largest_residual = 0;  ///< at the end of any step
    double relaxation = 1;        ///< the share of the next move that is made
  };
  [[nodiscard]] const Tally& tally() const { return tally_; }

  [[nodiscard]] const CoupledProblem<dim>& problem() const { return problem_; }
  [[nodiscard]] const continuum::Interpolation<dim>& continuum() const { return body_; }
  [[nodiscard]] const typename CoupledLoading<dim>::Start& start() const { return start_; }
  [[nodiscard]] int unknowns() const { return system_.size(); }
  /// False if the pre-stress had to be left out of the stiffness.
  [[nodiscard]] bool is_stable() const { return is_stable_; }
  /// The grains at rest, and as they are now. Those that the linear system moves are fixed.
  [[nodiscard]] const dem::Specimen<dim>& grains_at_rest() const { return region_.specimen; }
  [[nodiscard]] const dem::Specimen<dim>& grains() const { return grains_; }
  /// The load factor at each of grains().breaks.
  [[nodiscard]] const std::vector<double>& break_factors() const { return break_factors_; }
  /// Grains of a boundary that came loose, and so lost their load.
  [[nodiscard]] const std::vector<double>& runaways() const { return runaways_; }
  [[nodiscard]] const std::vector<std::size_t>& pushed_grains() const {
    return loading_.pushed_grains();
  }

  /// m; it starts with the nodes' displacements.
  [[nodiscard]] const Eigen::VectorXd& moves() const { return moves_; }
  /// m³ of the packing, voids included, for each m³ of a grain.
  [[nodiscard]] double volume_ratio() const { return volume_ratio_; }
  /// N m; for each grain, half of Σ share × force ⊗ branch over its contacts.
  [[nodiscard]] std::vector<dem::Tensor<dim>> moments() const;
  [[nodiscard]] const std::vector<dem::Tensor<dim>>& moments_at_rest() const { return moments_; }
  /// One for each condition.
  [[nodiscard]] std::vector<continuum::BoundaryState<dim>> boundaries() const;

  [[nodiscard]] std::vector<double> to_numbers() const;
  void restore(std::span<const double> numbers);

 private:
  void bring_core_to_life();
  void iterate(double factor, const Eigen::VectorXd& loads);
  [[nodiscard]] std::vector<dem::Motion<dim>> grain_moves(const Eigen::VectorXd& moves) const;
  [[nodiscard]] std::vector<dem::AppliedForce<dim>> applied_forces(
      const Eigen::VectorXd& loads) const;
  /// The loads that are left over, and their size as the tolerance measures it.
  [[nodiscard]] std::pair<Eigen::VectorXd, double> unbalance(const Eigen::VectorXd& loads) const;

  CoupledProblem<dim> problem_;
  continuum::Interpolation<dim> body_;
  typename CoupledLoading<dim>::Start start_;
  double volume_ratio_;
  GrainRegion<dim> region_;
  OverlapSystem<dim> system_;
  CoupledLoading<dim> loading_;
  bool is_stable_ = true;
  std::vector<std::vector<dem::GrainIndex>> carriers_;  ///< the neighbours that a rattler goes with
  std::vector<dem::Motion<dim>> loads_at_rest_;         ///< of the live contacts
  std::vector<dem::Tensor<dim>> moments_;

  Tally tally_;
  Eigen::VectorXd moves_;
  dem::Specimen<dim> grains_;
  dem::Network<dim> network_;
  std::vector<double> break_factors_;
  std::vector<double> runaways_;
};

}  // namespace arenite::coupling
