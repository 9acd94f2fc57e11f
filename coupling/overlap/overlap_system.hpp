#pragma once

// Arlequin's method for small moves from a packing at rest. The energy is that of
// each contact times the grains' share, plus that of the continuum times the rest. Both count from
// the state at rest, where each is in balance by itself, so the pre-stress exerts no force.

#include <memory>
#include <utility>

#include "continuum/mesh/interpolation.hpp"
#include "coupling/overlap/blend.hpp"
#include "dem/stiffness/linear_network.hpp"

namespace arenite::coupling {

/// A sum of unknowns, each times its factor.
using TieTerms = std::vector<std::pair<int, double>>;

/// The packing, seen as a continuum.
template <int dim>
struct OverlapSolid {
  continuum::VoigtMatrix<dim> elasticity;  ///< Pa, symmetric
  double pressure = 0;                     ///< Pa, at rest
  double thickness = 1;                    ///< as in dem::Specimen
};

/// The stiffness matrix of grains, continuum and the ties between them. Its unknowns are the
/// displacements of the nodes, axis fastest, and then the grains' dem::Motion.
template <int dim>
class OverlapSystem {
 public:
  /// Each contact has at least `bracing` times its normal stiffness against slip and rolling, which
  /// holds loose grains.
  /// Throws std::invalid_argument if nothing is tied, or the mesh is too coarse at the overlap.
  OverlapSystem(const continuum::Interpolation<dim>& body, const OverlapSolid<dim>& solid,
                const std::vector<dem::Grain<dim>>& grains, const dem::LinearNetwork<dim>& network,
                const Blend<dim>& blend, double bracing);
  ~OverlapSystem();

  [[nodiscard]] int size() const { return size_; }
  /// A grain's first unknown; -1 if it is fixed, a rattler or beyond the overlap.
  [[nodiscard]] int row(std::size_t grain) const { return rows_[grain]; }
  /// The contacts that take part, with stiffnesses and force times their share.
  [[nodiscard]] const std::vector<dem::Spring<dim>>& springs() const { return springs_; }
  /// By grain: whether any of its contacts has a share under 1.
  [[nodiscard]] const std::vector<bool>& blended() const { return blended_; }
  /// Whether a grain has enough contacts to stand any force.
  [[nodiscard]] bool is_steady(std::size_t grain) const {
    return rows_[grain] >= 0 && contacts_[grain] >= steady_contacts_;
  }
  /// The grains that are tied to the continuum.
  [[nodiscard]] const std::vector<std::size_t>& tied() const { return tied_; }

  /// Holds a sum at zero, or at any other value by loads of that times hold_stiffness().
  void hold(const TieTerms& terms);
  [[nodiscard]] double hold_stiffness() const { return 1e6 * stiffness_; }

  /// Once all is held. Contacts of the `live` grains, if any, stay out of elastic_forces(). Returns
  /// false if the pre-stress would buckle the grains, so that its term had to be left out.
  bool factorise(const std::vector<bool>& live = {});
  /// The moves under these loads.
  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& loads) const;
  /// The loads that these moves need, where `live` was given.
  [[nodiscard]] Eigen::VectorXd elastic_forces(const Eigen::VectorXd& moves) const;
  /// By grain; zero for those without a row.
  [[nodiscard]] std::vector<dem::Motion<dim>> motions(const Eigen::VectorXd& moves) const;

 private:
  struct Matrices;

  /// Returns each grain's largest share of a contact.
  std::vector<double> take_springs(const std::vector<dem::Grain<dim>>& grains,
                                   const dem::LinearNetwork<dim>& network, const Blend<dim>& blend,
                                   double bracing);
  /// Returns which cells have any energy.
  std::vector<bool> add_continuum(const continuum::Interpolation<dim>& body,
                                  const OverlapSolid<dim>& solid, const Blend<dim>& blend);
  void tie_grains(const continuum::Interpolation<dim>& body, const std::vector<bool>& cells,
                  const std::vector<dem::Grain<dim>>& grains, const std::vector<double>& shares,
                  const Blend<dim>& blend);
  /// Whether it has no end on a boundary of the body.
  [[nodiscard]] bool overlap_is_closed() const;
  void add_tie(const TieTerms& terms, double stiffness);
  bool try_factorising(const std::vector<bool>& live, bool pressure_follows);

  int size_;
  int steady_contacts_;
  double stiffness_ = 0;  ///< N/m, the contacts' mean
  std::vector<int> rows_;
  std::vector<int> contacts_;
  std::vector<bool> idle_;  ///< the nodes' unknowns, inside the core, that nothing bears on
  std::vector<bool> blended_;
  std::vector<std::size_t> tied_;
  std::vector<dem::Spring<dim>> springs_;
  std::unique_ptr<Matrices> matrices_;
};

}  // namespace arenite::coupling
