#pragma once

// Statistics of contact forces (Gland 2003, section 3.5.2). f is a normal force over the mean size
// of one, and is negative for a bond in tension.

#include <optional>
#include <vector>

#include "dem/contact/network.hpp"
#include "postproc/structure/histogram.hpp"

namespace arenite::postproc {

/// f of each contact; zeros if none carries a force.
template <int dim>
std::vector<double> relative_forces(const std::vector<dem::Contact<dim>>& contacts);

/// With `tension`, bins of the same width go on to −range / 2.
inline Histogram force_histogram(const std::vector<double>& relative, bool tension,
                                 double range = 10, int bins = 50) {
  const int below = tension ? bins / 2 : 0;
  return histogram_of(relative, -below * range / bins, range, bins + below);
}

/// Whether f is at least `threshold`, but for rounding: all of an even lattice is strong.
constexpr bool is_strong(double relative_force, double threshold = 1) {
  return relative_force >= threshold * (1 - 1e-9);
}

/// Rigid contacts have no stiffness to tell it by.
template <int dim>
bool has_friction(const dem::Contact<dim>& contact) {
  return contact.tangential_stiffness > 0 ||
         (contact.normal_stiffness == 0 && contact.mobilisation > 0);
}

/// Whether the tangential force is within `margin` of the Coulomb limit.
template <int dim>
bool is_sliding(const dem::Contact<dim>& contact, double margin = 1e-4) {
  return !contact.bonded && has_friction(contact) && contact.mobilisation > 1 - margin;
}

/// A margin for grains in motion, whose normal forces are a step ahead of the tangential ones.
inline constexpr double moving_slide_margin = 0.01;

/// P(f) = scale exp(−decay (f − 1)) for f above 1.
struct ExponentialTail {
  double scale = 0;
  double decay = 0;
  [[nodiscard]] double operator()(double force) const;
};

/// P(f) = exp(log_scale − curvature (f − centre)²) for f above 1.
struct GaussianTail {
  double log_scale = 0;
  double curvature = 0;
  double centre = 0;
  [[nodiscard]] double operator()(double force) const;
};

/// Laws fitted by maximum likelihood, so that they depend on no bins. Each needs 10 forces.
struct ForceLaws {
  std::optional<ExponentialTail> exponential;
  std::optional<GaussianTail> gaussian;  ///< none if the tail is exponential or heavier
  bool gaussian_wins = false;            ///< by the Bayesian information criterion
  std::optional<double> weak_exponent;   ///< of P(f) ∝ f^exponent for f below 1
};

ForceLaws fit_force_laws(const std::vector<double>& relative_forces);

struct ForceDistribution {
  double mean = 0;       ///< N
  double deviation = 0;  ///< standard deviation of f
  double largest = 0;    ///< of f
  Histogram normal;
  Histogram tangential;         ///< of tangential forces over their own mean, on the same bins
  double mean_tangential = 0;   ///< N
  double sliding_fraction = 0;  ///< of the contacts with friction, those at the Coulomb limit
  double tension_fraction = 0;  ///< of all contacts, those that pull
  ForceLaws laws;
};

/// The bins are the same for all specimens, so that distributions can be averaged or overlaid.
template <int dim>
ForceDistribution measure_forces(const std::vector<dem::Contact<dim>>& contacts, double range = 10,
                                 int bins = 50);

/// The contacts at or above the mean normal force, and those below.
template <int dim>
struct SplitNetwork {
  dem::Network<dim> strong;
  dem::Network<dim> weak;
  double pressure_share = 0;  ///< that the strong carry
  /// The strong contacts' part of the deviatoric stress, along the whole deviator. It may pass 1.
  /// None if the deviator is under 1 % of the pressure.
  std::optional<double> deviator_share;
};

template <int dim>
SplitNetwork<dim> split_network(const std::vector<dem::Contact<dim>>& contacts);

/// For f from 0 to 1, 1 to 2 and so on, the share of contacts that join two marked grains, or NaN
/// where there is none (Gland 2003, eq. 3.21).
template <int dim>
std::vector<double> force_partition(const std::vector<dem::Contact<dim>>& contacts,
                                    const std::vector<bool>& marked, int bins = 10);

}  // namespace arenite::postproc
