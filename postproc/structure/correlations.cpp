#include "postproc/structure/correlations.hpp"

#include <Eigen/LU>
#include <cmath>
#include <numbers>

#include "postproc/structure/forces.hpp"
#include "postproc/structure/point_cloud.hpp"

namespace arenite::postproc {

/// Shells of equal thickness round a point.
struct Shells {
  template <int dim>
  Shells(const dem::Cell<dim>& cell, double wanted, double bin_width) : width(bin_width) {
    for (int axis = 0; axis < dim; ++axis) {
      if (cell.periodic[axis]) wanted = std::min(wanted, cell.widths()[axis] / 2);
    }
    width = std::min(width, wanted);
    count = static_cast<int>(wanted / width * (1 + 1e-12));
  }
  [[nodiscard]] double range() const { return count * width; }
  [[nodiscard]] int at(double distance) const {
    return std::min(static_cast<int>(distance / width), count - 1);
  }
  /// `offset` is 0.5 for the shells' middles and 1 for their outer faces.
  [[nodiscard]] RadialFunction function(const Eigen::ArrayXd& values, double offset) const {
    RadialFunction result{{}, {values.begin(), values.end()}};
    for (int shell = 0; shell < count; ++shell) result.distance.push_back((shell + offset) * width);
    return result;
  }

  double width;
  int count = 0;
};

namespace {

/// Sums what fill(centre, table) leaves in a zeroed table, which has a row for each shell.
template <int dim, class Fill>
Eigen::ArrayXXd sum_over_centres(const PointCloud<dim>& cloud, const Shells& shells, int columns,
                                 const Fill& fill) {
  const Eigen::ArrayXXd zero = Eigen::ArrayXXd::Zero(shells.count, columns);
  return dem::ordered_sum(cloud.centres().size(), zero, [&](std::size_t i) {
    Eigen::ArrayXXd table = zero;
    fill(cloud.centres()[i], table);
    return table;
  });
}

template <int dim>
double ball_measure(double radius) {
  return std::numbers::pi * radius * radius * (dim == 2 ? 1 : 4 * radius / 3);
}

}  // namespace

template <int dim>
RadialFunction pair_distribution(const dem::Specimen<dim>& specimen, double range,
                                 double bin_width) {
  if (specimen.grains.size() < 2) return {};
  std::vector<dem::Vector<dim>> centres;
  for (const auto& grain : specimen.grains) centres.push_back(grain.position);
  const Shells shells(specimen.cell, range, bin_width);
  const PointCloud<dim> cloud(specimen.cell, std::move(centres), shells.range());
  dem::Tensor<dim> open_fractions = cloud.box().edges.inverse();
  double longest = HUGE_VAL;
  for (int axis = 0; axis < dim; ++axis) {
    if (specimen.cell.periodic[axis]) {
      open_fractions.row(axis).setZero();
    } else {
      longest = std::min(longest, cloud.box().widths()[axis] / 2);
    }
  }
  Eigen::ArrayXd values = sum_over_centres(cloud, shells, 1, [&](std::size_t centre, auto& table) {
    cloud.around(centre, [&](std::size_t, const dem::Vector<dim>& separation, double distance) {
      table(shells.at(distance)) += 1 / (1 - (open_fractions * separation).array().abs()).prod();
    });
  });
  const double density = static_cast<double>(specimen.grains.size() - 1) / cloud.box().measure();
  for (int shell = 0; shell < shells.count; ++shell) {
    const double outer = (shell + 1) * shells.width;
    values[shell] /= static_cast<double>(cloud.centres().size()) * density *
                     (ball_measure<dim>(outer) - ball_measure<dim>(outer - shells.width));
    // Past half an open width, too few pairs fit for the weights to mean anything.
    if (outer > longest) values[shell] = NAN;
  }
  return shells.function(values, 0.5);
}

template <int dim>
ForceCorrelation force_correlation(const dem::Specimen<dim>& specimen,
                                   const dem::Network<dim>& network, double range,
                                   double bin_width) {
  if (network.contacts.empty()) return {};
  std::vector<dem::Vector<dim>> points;
  for (const dem::Contact<dim>& contact : network.contacts) {
    const dem::Grain<dim>& first = specimen.grains[contact.first];
    const double share = first.radius / (first.radius + specimen.grains[contact.second].radius);
    points.push_back(first.position - share * contact.branch);
  }
  std::vector<double> forces = relative_forces(network.contacts);
  // By size, so that the product tends to 1 where bonds pull too.
  for (double& force : forces) force = std::abs(force);
  const Shells shells(specimen.cell, range, bin_width);
  const PointCloud<dim> cloud(specimen.cell, std::move(points), shells.range());
  const Eigen::ArrayXXd sums =
      sum_over_centres(cloud, shells, 2, [&](std::size_t centre, auto& table) {
        cloud.around(centre, [&](std::size_t other, const dem::Vector<dim>&, double distance) {
          table(shells.at(distance), 0) += 1;
          // Over all centres this sums to f f'. Over a sample, it keeps their own mean force out.
          table(shells.at(distance), 1) += (forces[centre] + 1) * (forces[other] - 1) + 1;
        });
      });
  ForceCorrelation result{shells.function(sums.col(1) / sums.col(0), 0.5)};
  const double variance =
      (Eigen::Map<const Eigen::ArrayXd>(forces.data(), forces.size()) - 1).square().mean();
  for (int shell = 0; shell < shells.count && variance > 1e-12; ++shell) {
    const double error = std::sqrt((4 + 2 * variance) * variance / sums(shell, 0));
    if (result.function.values[shell] - 1 > std::max(0.05 * variance, 4 * error)) {
      result.length = result.function.distance[shell];
    }
  }
  return result;
}

template <int dim>
RadialFunction radial_order(const dem::Specimen<dim>& specimen, const BondOrder& order,
                            const std::vector<bool>& chosen, double range, double bin_width) {
  std::vector<std::size_t> members;
  std::vector<dem::Vector<dim>> points;
  for (std::size_t i = 0; i < specimen.grains.size(); ++i) {
    if (!chosen[i] || order.counts[i] == 0) continue;
    members.push_back(i);
    points.push_back(specimen.grains[i].position);
  }
  if (members.empty()) return {};
  const Shells shells(specimen.cell, range, bin_width);
  const PointCloud<dim> cloud(specimen.cell, std::move(points), shells.range());
  const Eigen::ArrayXd total =
      sum_over_centres(cloud, shells, 1, [&](std::size_t centre, auto& table) {
        Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(order.sums.rows(), shells.count);
        std::vector<double> counts(shells.count, 0.0);
        const auto add = [&](std::size_t member, const dem::Vector<dim>&, double distance) {
          sums.col(shells.at(distance)) += order.sums.col(members[member]);
          counts[shells.at(distance)] += order.counts[members[member]];
        };
        add(centre, dem::Vector<dim>::Zero(), 0);
        cloud.around(centre, add);
        for (int shell = 0; shell < shells.count; ++shell) {
          if (shell > 0) {
            sums.col(shell) += sums.col(shell - 1);
            counts[shell] += counts[shell - 1];
          }
          table(shell) = sums.col(shell).norm() / counts[shell];
        }
      });
  return shells.function(total / static_cast<double>(cloud.centres().size()), 1);
}

#define ARENITE_CORRELATIONS(dim)                                                                  \
  template RadialFunction pair_distribution(const dem::Specimen<dim>&, double, double);            \
  template ForceCorrelation force_correlation(const dem::Specimen<dim>&, const dem::Network<dim>&, \
                                              double, double);                                     \
  template RadialFunction radial_order(const dem::Specimen<dim>&, const BondOrder&,                \
                                       const std::vector<bool>&, double, double);
ARENITE_CORRELATIONS(2)
ARENITE_CORRELATIONS(3)
#undef ARENITE_CORRELATIONS

}  // namespace arenite::postproc
