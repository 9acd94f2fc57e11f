#include "postproc/structure/order.hpp"

#include <array>
#include <cmath>
#include <complex>
#include <numeric>

#include "dem/parallel/groups.hpp"

namespace arenite::postproc {
namespace {

void add_plane_harmonics(const dem::Vector<3>& direction, Eigen::Ref<Eigen::VectorXd> sum) {
  const double angle = 6 * std::atan2(direction[1], direction[0]);
  sum += Eigen::Vector2d(std::cos(angle), std::sin(angle));
}

/// Schmidt's normalisation: √(2 (6 − m)! / (6 + m)!) P₆⁽ᵐ⁾(z) (x + iy)ᵐ, whose squares sum to 1.
void add_sphere_harmonics(const dem::Vector<3>& direction, Eigen::Ref<Eigen::VectorXd> sum) {
  std::array<double, 7> polynomial{-5, 0, 105, 0, -315, 0, 231};
  std::complex<double> turn = 1.0 / 16;
  for (int m = 0; m <= 6; ++m) {
    double value = 0;
    for (int power = 6 - m; power >= 0; --power) value = value * direction[2] + polynomial[power];
    sum[2 * m] += value * turn.real();
    if (m > 0) sum[2 * m - 1] += value * turn.imag();
    if (m == 6) break;
    for (int power = 0; power < 6 - m; ++power)
      polynomial[power] = (power + 1) * polynomial[power + 1];
    turn *= std::complex(direction[0], direction[1]) *
            std::sqrt((m == 0 ? 2.0 : 1.0) / ((6 - m) * (7 + m)));
  }
}

}  // namespace

template <int dim>
BondOrder measure_order(const dem::Specimen<dim>& specimen, const dem::Network<dim>& network,
                        Harmonics harmonics) {
  const std::size_t grains = specimen.grains.size();
  const bool plane = harmonics == Harmonics::psi6;
  const dem::Groups around = dem::pairs_by_grain(network.contacts, grains);
  BondOrder order;
  order.sums.setZero(plane ? 2 : 13, grains);
  order.by_grain.assign(grains, 0.0);
  order.counts.assign(grains, 0);
  dem::parallel_for(grains, [&](std::size_t i) {
    // The harmonics are even, so either sense of a contact serves.
    for (const std::uint32_t end : around[i]) {
      dem::Vector<3> direction = dem::Vector<3>::Zero();
      direction.head<dim>() = network.contacts[end / 2].branch.normalized();
      (plane ? add_plane_harmonics : add_sphere_harmonics)(direction, order.sums.col(i));
    }
    order.counts[i] = static_cast<int>(around[i].size());
    order.by_grain[i] = order.sums.col(i).norm() / std::max(order.counts[i], 1);
  });
  if (network.contacts.empty()) return order;
  order.global = order.sums.rowwise().sum().norm() / static_cast<double>(around.items.size());
  order.local = std::accumulate(order.by_grain.begin(), order.by_grain.end(), 0.0) / grains;
  order.local_close_packed = order.sums.colwise().norm().mean() / (dim == 2 ? 6 : 12);
  return order;
}

template BondOrder measure_order(const dem::Specimen<2>&, const dem::Network<2>&, Harmonics);
template BondOrder measure_order(const dem::Specimen<3>&, const dem::Network<3>&, Harmonics);

}  // namespace arenite::postproc
