#include "postproc/structure/chains.hpp"

#include <cmath>
#include <limits>

#include "dem/parallel/groups.hpp"
#include "postproc/structure/forces.hpp"

namespace arenite::postproc {
namespace {

constexpr std::uint32_t chain_end = std::numeric_limits<std::uint32_t>::max();

/// For each end of a contact, numbered as in dem::pairs_by_grain, the end that goes on from it.
template <int dim>
std::vector<std::uint32_t> straightest_ways(const dem::Network<dim>& network, std::size_t grains,
                                            const std::vector<bool>& strong, double least_cosine) {
  const dem::Groups around = dem::pairs_by_grain(network.contacts, grains);
  const auto inward = [&](std::uint32_t end) {
    return dem::Vector<dim>((end % 2 == 0 ? 1 : -1) *
                            network.contacts[end / 2].branch.normalized());
  };
  std::vector<std::uint32_t> next(2 * network.contacts.size(), chain_end);
  dem::parallel_for(grains, [&](std::size_t grain) {
    for (const std::uint32_t end : around[grain]) {
      if (!strong[end / 2]) continue;
      const dem::Vector<dim> arrival = inward(end);
      double best = least_cosine;
      for (const std::uint32_t other : around[grain]) {
        const double cosine = strong[other / 2] ? -arrival.dot(inward(other)) : -1;
        if (cosine <= best) continue;
        best = cosine;
        next[end] = other;
      }
    }
  });
  return next;
}

/// The contacts of the chain through one, which may close on itself across a periodic cell.
std::vector<std::uint32_t> chain_through(std::uint32_t contact,
                                         const std::vector<std::uint32_t>& next) {
  std::vector<std::uint32_t> chain{contact};
  for (std::uint32_t end : {2 * contact, 2 * contact + 1}) {
    while (next[end] != chain_end && next[next[end]] == end) {
      if (next[end] / 2 == contact) return chain;
      chain.push_back(next[end] / 2);
      end = next[end] ^ 1U;
    }
  }
  return chain;
}

}  // namespace

template <int dim>
Chains find_chains(const dem::Network<dim>& network, std::size_t grains, double largest_turn,
                   double least_force) {
  std::vector<bool> strong;
  for (const double force : relative_forces(network.contacts))
    strong.push_back(is_strong(force, least_force));
  const auto next = straightest_ways(network, grains, strong, std::cos(largest_turn));

  Chains chains{std::vector<int>(strong.size(), 0), {}};
  double long_chains = 0;
  double their_contacts = 0;
  for (std::uint32_t contact = 0; contact < strong.size(); ++contact) {
    if (!strong[contact] || chains.length_at[contact] > 0) continue;
    const std::vector<std::uint32_t> chain = chain_through(contact, next);
    for (const std::uint32_t member : chain)
      chains.length_at[member] = static_cast<int>(chain.size());
    if (chains.counts.size() < chain.size()) chains.counts.resize(chain.size(), 0.0);
    chains.counts[chain.size() - 1] += 1;
    if (chain.size() < 3) continue;
    long_chains += 1;
    their_contacts += static_cast<double>(chain.size());
  }
  if (long_chains > 0) {
    chains.mean_length = their_contacts / long_chains;
    chains.share = their_contacts / static_cast<double>(strong.size());
  }
  return chains;
}

template Chains find_chains(const dem::Network<2>&, std::size_t, double, double);
template Chains find_chains(const dem::Network<3>&, std::size_t, double, double);

}  // namespace arenite::postproc
