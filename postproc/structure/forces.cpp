#include "postproc/structure/forces.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace arenite::postproc {
namespace {

/// Divides by the mean size, and returns it.
double normalise_by_mean(std::vector<double>& values) {
  const double sum =
      dem::ordered_sum(values.size(), 0.0, [&](std::size_t i) { return std::abs(values[i]); });
  if (sum == 0) return 0;
  const double mean = sum / static_cast<double>(values.size());
  dem::parallel_for(values.size(), [&](std::size_t i) { values[i] /= mean; });
  return mean;
}

/// ln of the standard normal density, over the probability of passing `cut`.
double log_normal_hazard(double cut) {
  return -cut * cut / 2 -
         std::log(std::sqrt(std::numbers::pi / 2) * std::erfc(cut / std::numbers::sqrt2));
}

/// The normal law cut off at f = 1 whose f − 1 has these first two moments, which is the likeliest.
std::optional<GaussianTail> fit_gaussian_tail(double share, double mean, double mean_square) {
  const auto excess = [](double cut) { return std::exp(log_normal_hazard(cut)) - cut; };
  // Rises with the cut from 1, a spike, to 2, an exponential.
  const auto moment_ratio = [&](double cut) {
    return (1 - cut * excess(cut)) / std::pow(excess(cut), 2);
  };
  const double ratio = mean_square / (mean * mean);
  double low = -20;
  double high = 20;
  if (ratio <= moment_ratio(low) || ratio >= moment_ratio(high)) return {};
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (moment_ratio(middle) < ratio ? low : high) = middle;
  }
  const double width = mean / excess(low);
  return GaussianTail{std::log(share / width) + log_normal_hazard(low) + low * low / 2,
                      0.5 / (width * width), 1 - low * width};
}

}  // namespace

double ExponentialTail::operator()(double force) const {
  return scale * std::exp(-decay * (force - 1));
}

double GaussianTail::operator()(double force) const {
  return std::exp(log_scale - curvature * (force - centre) * (force - centre));
}

template <int dim>
std::vector<double> relative_forces(const std::vector<dem::Contact<dim>>& contacts) {
  std::vector<double> forces(contacts.size());
  dem::parallel_for(forces.size(), [&](std::size_t c) { forces[c] = contacts[c].normal_force; });
  normalise_by_mean(forces);
  return forces;
}

ForceLaws fit_force_laws(const std::vector<double>& relative_forces) {
  constexpr double fewest = 10;
  double strong = 0, excess = 0, excess_square = 0, weak = 0, weak_logarithm = 0;
  for (const double force : relative_forces) {
    if (force > 1 + 1e-6) {
      strong += 1;
      excess += force - 1;
      excess_square += (force - 1) * (force - 1);
    } else if (force > 0 && force < 1 - 1e-6) {
      weak += 1;
      weak_logarithm += std::log(force);
    }
  }
  ForceLaws laws;
  if (weak >= fewest) laws.weak_exponent = -weak / weak_logarithm - 1;
  if (strong < fewest) return laws;
  const double share = strong / static_cast<double>(relative_forces.size());
  excess /= strong;
  excess_square /= strong;
  laws.exponential = {share / excess, 1 / excess};
  laws.gaussian = fit_gaussian_tail(share, excess, excess_square);
  if (const auto& gaussian = laws.gaussian) {
    const double offset = 1 - gaussian->centre;
    const double gain =
        gaussian->log_scale -
        gaussian->curvature * (excess_square + 2 * offset * excess + offset * offset) -
        (std::log(laws.exponential->scale) - 1);
    laws.gaussian_wins = 2 * strong * gain > std::log(strong);
  }
  return laws;
}

template <int dim>
ForceDistribution measure_forces(const std::vector<dem::Contact<dim>>& contacts, double range,
                                 int bins) {
  ForceDistribution result;
  std::vector<double> normal;
  std::vector<double> tangential;
  double rough = 0;
  double sliding = 0;
  for (const dem::Contact<dim>& contact : contacts) {
    normal.push_back(contact.normal_force);
    if (!has_friction(contact)) continue;
    const dem::Vector<dim> along = contact.normal_force * contact.branch.normalized();
    tangential.push_back(contact.bonded || contact.mobilisation > 0 ? (contact.force - along).norm()
                                                                    : 0);
    rough += 1;
    sliding += is_sliding(contact) ? 1 : 0;
  }
  result.mean = normalise_by_mean(normal);
  result.mean_tangential = normalise_by_mean(tangential);
  result.sliding_fraction = rough > 0 ? sliding / rough : 0;
  const double pulling = std::ranges::count_if(normal, [](double force) { return force < 0; });
  result.normal = force_histogram(normal, pulling > 0, range, bins);
  result.tangential = force_histogram(tangential, pulling > 0, range, bins);
  if (result.mean == 0) return result;
  result.tension_fraction = pulling / static_cast<double>(normal.size());
  const double centre =
      std::accumulate(normal.begin(), normal.end(), 0.0) / static_cast<double>(normal.size());
  double squares = 0;
  for (const double force : normal) squares += (force - centre) * (force - centre);
  result.deviation = std::sqrt(squares / static_cast<double>(normal.size()));
  result.largest = std::ranges::max(normal);
  result.laws = fit_force_laws(normal);
  return result;
}

template <int dim>
SplitNetwork<dim> split_network(const std::vector<dem::Contact<dim>>& contacts) {
  using Tensor = dem::Tensor<dim>;
  const std::vector<double> forces = relative_forces(contacts);
  SplitNetwork<dim> split;
  for (std::size_t c = 0; c < contacts.size(); ++c) {
    (is_strong(forces[c]) ? split.strong : split.weak).contacts.push_back(contacts[c]);
  }
  if (split.strong.contacts.empty()) return split;
  const Tensor strong = dem::mean_stress(split.strong, 1);
  const Tensor whole = strong + dem::mean_stress(split.weak, 1);
  const Tensor deviator = whole - whole.trace() / dim * Tensor::Identity();
  if (whole.trace() != 0) split.pressure_share = strong.trace() / whole.trace();
  if (deviator.norm() > 0.01 * std::abs(whole.trace()) / dim) {
    split.deviator_share = strong.cwiseProduct(deviator).sum() / deviator.squaredNorm();
  }
  return split;
}

template <int dim>
std::vector<double> force_partition(const std::vector<dem::Contact<dim>>& contacts,
                                    const std::vector<bool>& marked, int bins) {
  const std::vector<double> all = relative_forces(contacts);
  std::vector<double> totals(bins, 0.0);
  std::vector<double> shares(bins, 0.0);
  for (std::size_t c = 0; c < contacts.size(); ++c) {
    if (!(all[c] >= 0 && all[c] < bins)) continue;
    const auto bin = static_cast<std::size_t>(all[c]);
    totals[bin] += 1;
    shares[bin] += marked[contacts[c].first] && marked[contacts[c].second] ? 1 : 0;
  }
  for (int bin = 0; bin < bins; ++bin)
    shares[bin] = totals[bin] > 0 ? shares[bin] / totals[bin] : NAN;
  return shares;
}

#define ARENITE_FORCES(dim)                                                                        \
  template std::vector<double> relative_forces(const std::vector<dem::Contact<(dim)>>&);           \
  template ForceDistribution measure_forces(const std::vector<dem::Contact<(dim)>>&, double, int); \
  template SplitNetwork<dim> split_network(const std::vector<dem::Contact<(dim)>>&);               \
  template std::vector<double> force_partition(const std::vector<dem::Contact<(dim)>>&,            \
                                               const std::vector<bool>&, int);
ARENITE_FORCES(2)
ARENITE_FORCES(3)
#undef ARENITE_FORCES

}  // namespace arenite::postproc
