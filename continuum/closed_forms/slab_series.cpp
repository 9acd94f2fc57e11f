#include "continuum/closed_forms/slab_series.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <stdexcept>

namespace arenite::continuum {
namespace {

// A mode of wavenumber k varies along the horizontal direction e; n is across it and z is depth.
// With s the distance along e, it moves by (U sin ks, W cos ks) in the plane (e, z) and by V cos ks
// along n. Its state is k U, k V, k W and the amplitudes of the tractions ez, nz, zz in tension.
using ModeState = Eigen::Matrix<double, 6, 1>;
using ModeBasis = Eigen::Matrix<double, 6, 3>;

/// The three solutions that decay away from a plane, at t = k * distance below (side 1) or above
/// (side -1) it. Moduli are in units of the shear modulus.
ModeBasis decaying_solutions(double kappa, double t, int side) {
  ModeBasis basis;
  basis.col(0) << 1, 0, side, -2 * side, 0, -2;
  basis.col(1) << 0, 1, 0, 0, -side, 0;
  basis.col(2) << t, 0, side * (t + kappa), -side * (2 * t + kappa - 1), 0, -(2 * t + kappa + 1);
  return std::exp(-t) * basis;
}

/// The response to unit tractions along e (as sin ks), n and z (as cos ks) on the load's plane:
/// that of a body without bounds, plus what the roof and floor send back.
class SlabMode {
 public:
  template <int dim>
  SlabMode(const SlabProblem<dim>& slab, double kappa, double wavenumber)
      : kappa_(kappa), k_(wavenumber), roof_(slab.roof_height), floor_(slab.floor_depth) {
    Eigen::Matrix<double, 6, 6> conditions;
    ModeBasis misfit;
    for (int i = 0; i < 6; ++i) {
      const bool at_roof = i < 3;
      const int axis = i % 3;
      const Support support = at_roof ? slab.roof : slab.floor;
      const bool held = support == Support::rough || (support == Support::smooth && axis == 2);
      const int row = held ? axis : axis + 3;
      const double depth = at_roof ? -roof_ : floor_;
      conditions.row(i) = reflections(depth).row(row);
      misfit.row(i) = unbounded(depth, at_roof ? -1 : 1).row(row);
    }
    reflected_ = conditions.partialPivLu().solve(-misfit);
  }

  /// One column per traction.
  ModeBasis states(double depth) const {
    return unbounded(depth, depth < 0 ? -1 : 1) + reflections(depth) * reflected_;
  }

 private:
  ModeBasis unbounded(double depth, int side) const {
    const ModeBasis basis = decaying_solutions(kappa_, k_ * std::abs(depth), side);
    const double scale = 1 / (2 * (kappa_ + 1));
    ModeBasis response;
    response << scale * (kappa_ * basis.col(0) - basis.col(2)), basis.col(1) / 2,
        side * scale * basis.col(2);
    return response;
  }

  Eigen::Matrix<double, 6, 6> reflections(double depth) const {
    Eigen::Matrix<double, 6, 6> both;
    both << decaying_solutions(kappa_, k_ * (depth + roof_), 1),
        decaying_solutions(kappa_, k_ * (floor_ - depth), -1);
    return both;
  }

  double kappa_;
  double k_;
  double roof_;
  double floor_;
  ModeBasis reflected_;
};

/// Stress in tension on the axes (e, n, z), as the factors of cos ks and sin ks.
std::array<Tensor<3>, 2> mode_stress(const ModeState& state, double lambda) {
  const double dilation = (state[5] + 2 * state[0]) / (lambda + 2);
  Tensor<3> even;
  Tensor<3> odd;
  even << lambda * dilation + 2 * state[0], 0, 0, 0, lambda * dilation, state[4], 0, state[4],
      state[5];
  odd << 0, -state[1], state[3], -state[1], 0, 0, state[3], 0, 0;
  return {even, odd};
}

/// The mean over a period, which the floor and roof share as two springs would.
template <int dim>
Tensor<dim> mean_slab_stress(const SlabProblem<dim>& slab, double lambda, double depth) {
  const auto carried = [&](bool floor_holds, bool roof_holds) {
    const double springs = slab.roof_height / (slab.roof_height + slab.floor_depth);
    const double by_floor = !roof_holds ? 1 : (floor_holds ? springs : 0);
    return (depth < 0 ? by_floor - 1 : by_floor) / slab.periods.prod();
  };
  const double vertical = slab.force[dim - 1] * carried(true, slab.roof != Support::free);
  Tensor<dim> stress = lambda / (lambda + 2) * vertical * Tensor<dim>::Identity();
  stress.col(dim - 1) =
      slab.force * carried(slab.floor == Support::rough, slab.roof == Support::rough);
  stress.row(dim - 1) = stress.col(dim - 1).transpose().eval();
  stress(dim - 1, dim - 1) = vertical;
  return stress;
}

/// The wavenumber beyond which the width or the distance from the load has damped every mode.
double last_wavenumber(double width, double depth) {
  return std::min(6.5 / width, 25 / std::abs(depth));
}

/// One of each pair of opposite wave vectors up to a length.
template <int dim>
std::vector<Vector<2>> wave_vectors(const SlabProblem<dim>& slab, double limit) {
  constexpr double turn = 2 * std::numbers::pi;
  const Tensor<dim> lattice = slab.lattice();
  const Tensor<dim> reciprocal = turn * lattice.inverse().transpose();
  const double along = limit * lattice.col(0).norm() / turn;
  const double across = dim == 2 ? 0 : limit * lattice.col(1).norm() / turn;
  if (!(along * (2 * across + 1) < 2e7)) {
    throw std::invalid_argument("the slab's series needs a wider load this close to its plane");
  }
  std::vector<Vector<2>> vectors;
  for (int i = 0; i <= along; ++i) {
    for (int j = i == 0 ? 1 : -static_cast<int>(across); j <= across; ++j) {
      const Vector<2> vector = (i * reciprocal.col(0) + j * reciprocal.col(1)).template head<2>();
      if (vector.norm() <= limit) vectors.push_back(vector);
    }
  }
  return vectors;
}

}  // namespace

template <int dim>
std::vector<Tensor<dim>> slab_series(const SlabProblem<dim>& problem,
                                     const std::vector<Vector<dim>>& points) {
  problem.validate();
  if (!problem.has_periodic_sides())
    throw std::invalid_argument("the slab's series needs periodic sides");
  const IsotropicModuli<dim> moduli = problem.elasticity.isotropic_part();
  const double lambda = moduli.lambda() / moduli.shear;
  std::vector<Tensor<dim>> stresses;
  std::map<double, std::vector<std::size_t>> layers;
  double limit = 0;
  for (const Vector<dim>& point : points) {
    problem.require_inside(point);
    layers[point[dim - 1]].push_back(stresses.size());
    stresses.push_back(mean_slab_stress(problem, lambda, point[dim - 1]));
    limit = std::max(limit, last_wavenumber(problem.width, point[dim - 1]));
  }
  for (const Vector<2>& wave : wave_vectors(problem, limit)) {
    const double k = wave.norm();
    const SlabMode mode(problem, 3 - 4 * moduli.poisson_ratio(), k);
    Eigen::Matrix<double, dim, 3> axes = Eigen::Matrix<double, dim, 3>::Zero();
    axes.col(0).template head<2>() = wave / k;
    if constexpr (dim == 3) axes.col(1) << -wave[1] / k, wave[0] / k, 0;
    axes(dim - 1, 2) = 1;
    const Vector<3> load = -2 * std::exp(-std::pow(k * problem.width, 2) / 2) /
                           problem.periods.prod() * axes.transpose() * problem.force;
    for (const auto& [depth, members] : layers) {
      if (k > last_wavenumber(problem.width, depth)) continue;
      const ModeBasis states = mode.states(depth);
      const auto in_phase = mode_stress(states.rightCols<2>() * load.tail<2>(), lambda);
      // The load along e varies as cos ks too, a quarter of a period ahead of its mode.
      const auto ahead = mode_stress(states.col(0) * load[0], lambda);
      const Tensor<dim> cosine = axes * (in_phase[0] + ahead[1]) * axes.transpose();
      const Tensor<dim> sine = axes * (in_phase[1] - ahead[0]) * axes.transpose();
      for (const std::size_t i : members) {
        const double phase = k * axes.col(0).dot(points[i]);
        stresses[i] += std::cos(phase) * cosine + std::sin(phase) * sine;
      }
    }
  }
  return stresses;
}

template std::vector<Tensor<2>> slab_series<2>(const SlabProblem<2>&,
                                               const std::vector<Vector<2>>&);
template std::vector<Tensor<3>> slab_series<3>(const SlabProblem<3>&,
                                               const std::vector<Vector<3>>&);

}  // namespace arenite::continuum
