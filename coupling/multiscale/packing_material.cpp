#include "coupling/multiscale/packing_material.hpp"

#include <fmt/format.h>

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <numbers>

#include "continuum/numerics/numbers.hpp"
#include "dem/parallel/jobs.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::coupling {
namespace {

template <class Pace, class Visit>
void visit_pace_numbers(Pace& pace, const Visit& visit) {
  visit(pace.inertial_number, pace.rest_tolerance, pace.step_limit, pace.least_stress);
}

/// What another rank does with a request of PackingMaterial::run_tasks.
template <int dim>
std::vector<double> deform_sent_packing(std::span<const double> request) {
  PackingPace pace;
  dem::Tensor<dim> deformation;
  visit_pace_numbers(
      pace, [&](auto&... values) { continuum::take_numbers(request, values..., deformation); });
  PointPacking<dim> packing = PointPacking<dim>::take_from(request);
  deform_packing(packing, deformation, pace);
  std::vector<double> reply;
  packing.append_to(reply);
  return reply;
}

template <int dim>
constexpr const char* packing_job = dim == 2 ? "packing_2d" : "packing_3d";
const dem::RegisterJob packing_job_2d(packing_job<2>, deform_sent_packing<2>);
const dem::RegisterJob packing_job_3d(packing_job<3>, deform_sent_packing<3>);

/// Evenly over all rotations.
template <int dim>
dem::Tensor<dim> random_frame(const dem::KeyedRandom& random, std::size_t point) {
  if constexpr (dim == 2) {
    return Eigen::Rotation2Dd(2 * std::numbers::pi * random.uniform(point)).matrix();
  } else {
    Eigen::Quaterniond turn;
    for (int k = 0; k < 4; ++k) turn.coeffs()[k] = random.normal(point, k);
    return turn.normalized().matrix();
  }
}

/// The displacement gradient that takes a packing to this deformation.
template <int dim>
dem::Tensor<dim> gradient_to(const dem::Tensor<dim>& deformation, const PointPacking<dim>& from) {
  return (deformation - from.deformation) * from.deformation.inverse();
}

/// The logarithms of the principal stretches, positive in compression.
template <int dim>
dem::Vector<dim> principal_true_strains(const dem::Tensor<dim>& deformation) {
  Eigen::SelfAdjointEigenSolver<dem::Tensor<dim>> spectrum;
  spectrum.computeDirect(deformation.transpose() * deformation, Eigen::EigenvaluesOnly);
  return -spectrum.eigenvalues().array().log() / 2;
}

/// Pa that a small displacement gradient would add to a packing's stress, were it elastic.
template <int dim>
dem::Tensor<dim> elastic_change(const PointPacking<dim>& packing, const dem::Tensor<dim>& gradient,
                                const continuum::VoigtMatrix<dim>& least_moduli) {
  const continuum::Voigt<dim> rise =
      -(packing.moduli() + least_moduli) * continuum::voigt_strain<dim>(gradient);
  const dem::Tensor<dim> turn = (gradient - gradient.transpose()) / 2;
  dem::Tensor<dim> change = turn * packing.stress() - packing.stress() * turn;
  for (int row = 0; row < rise.size(); ++row) {
    const auto [i, j] = continuum::voigt_axes<dim>(row);
    change(j, i) = change(i, j) += rise[row];
  }
  return change;
}

template <int dim>
continuum::PointResponse response_of(const PointPacking<dim>& packing,
                                     const dem::Tensor<dim>& deformation,
                                     const continuum::VoigtMatrix<dim>& least_moduli) {
  continuum::PointResponse response{.converged = packing.failure.empty()};
  const dem::Tensor<dim> stress =
      packing.stress() +
      elastic_change(packing, gradient_to<dim>(deformation, packing), least_moduli);
  const continuum::VoigtMatrix<dim> moduli = packing.moduli() + least_moduli;
  const auto place = [](int component) { return dim == 2 && component == 2 ? 5 : component; };
  // Grains in a plane have no stress across it; the mean stands in, as for a planar solid.
  response.stress[2] = stress.trace() / dim;
  for (int row = 0; row < moduli.rows(); ++row) {
    const auto [i, j] = continuum::voigt_axes<dim>(row);
    response.stress[place(row)] = stress(i, j);
    for (int column = 0; column < moduli.cols(); ++column) {
      response.tangent(place(row), place(column)) = moduli(row, column);
    }
  }
  return response;
}

}  // namespace

template <int dim>
PackingMaterial<dim>::PackingMaterial(const PointPacking<dim>& first, std::size_t points,
                                      const PackingMaterialSettings& settings)
    : settings_(settings),
      points_(points),
      first_bonds_(first.whole_bonds()),
      least_moduli_(0.01 * first.own_moduli) {
  dem::run_jobs({points, [&](std::size_t i) { points_[i].accepted = first; }});
  if (!settings.turning_seed) return;
  const dem::KeyedRandom random(*settings.turning_seed, "frames of packings");
  for (std::size_t i = 0; i < points; ++i) points_[i].accepted.frame = random_frame<dim>(random, i);
}

// A point waits while its moduli can stand in for it, and keeps what it lacks for later. The rest
// go from the largest change down, so that the threads finish together.
template <int dim>
auto PackingMaterial<dim>::choose_tasks(std::span<const continuum::PointMotion> motions) const
    -> std::vector<Task> {
  // Of the stress; a packing that has been elastic so far may yield at any moment.
  const double longest_wait = 5 * settings_.lag;
  double squares = 0;
  for (const Point& point : points_)
    squares += std::pow(point.latest().stress_size(settings_.pace), 2);
  const double usual_stress = std::sqrt(squares / static_cast<double>(points_.size()));
  std::vector<Task> tasks;
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const PointPacking<dim>& packing = points_[i].latest();
    const dem::Tensor<dim> deformation = motions[i].deformation.topLeftCorner<dim, dim>();
    const dem::Tensor<dim> gradient = gradient_to<dim>(deformation, packing);
    const double change = elastic_change(packing, gradient, least_moduli_).norm();
    const double stress = packing.stress_size(settings_.pace);
    const double doubt =
        (gradient + gradient.transpose()).norm() / 2 * stress / packing.safe_strain;
    const bool waits = change <= longest_wait * stress && packing.failure.empty() &&
                       std::min(change, doubt) <= settings_.lag * std::max(stress, usual_stress);
    if (!waits) tasks.push_back({i, deformation, change});
  }
  std::ranges::stable_sort(tasks, std::greater(), &Task::stress_change);
  return tasks;
}

template <int dim>
void PackingMaterial<dim>::choose_start(const Task& task) {
  Point& point = points_[task.point];
  const PointPacking<dim>& accepted = point.accepted;
  const continuum::Voigt<dim> strain =
      continuum::voigt_strain<dim>(gradient_to<dim>(task.deformation, accepted));
  const double detour = point.farthest.norm() + (strain - point.farthest).norm() - strain.norm();
  const bool goes_on = point.tried && std::max(detour, 0.0) < settings_.detour * strain.norm();
  if (!goes_on) point.tried = accepted;
  if (!goes_on || strain.norm() > point.farthest.norm()) point.farthest = strain;
}

template <int dim>
void PackingMaterial<dim>::run_tasks(const std::vector<Task>& tasks) {
  const auto start = [&](std::size_t job) -> PointPacking<dim>& {
    choose_start(tasks[job]);
    return points_[tasks[job].point].tried.value();
  };
  dem::Jobs jobs{.count = tasks.size(), .kind = packing_job<dim>};
  jobs.run_here = [&](std::size_t job) {
    deform_packing(start(job), tasks[job].deformation, settings_.pace);
  };
  jobs.make_request = [&](std::size_t job) {
    std::vector<double> request;
    visit_pace_numbers(settings_.pace, [&](const auto&... values) {
      continuum::append_numbers(request, values..., tasks[job].deformation);
    });
    start(job).append_to(request);
    return request;
  };
  jobs.take_reply = [&](std::size_t job, std::span<const double> reply) {
    points_[tasks[job].point].tried = PointPacking<dim>::take_from(reply);
  };
  if (!tasks.empty()) dem::run_jobs(jobs);
}

template <int dim>
void PackingMaterial<dim>::respond(std::span<const continuum::PointMotion> motions,
                                   std::span<continuum::PointResponse> responses) {
  const std::vector<Task> tasks = choose_tasks(motions);
  run_tasks(tasks);
  for (const Task& task : tasks) {
    const PointPacking<dim>& packing = points_[task.point].latest();
    steps_ += packing.steps;
    ++advances_;
    if (packing.failure.empty()) continue;
    failure_ = fmt::format("the packing of point {} failed: {}", task.point + 1, packing.failure);
  }
  for (std::size_t i = 0; i < points_.size(); ++i) {
    responses[i] = response_of<dim>(
        points_[i].latest(), motions[i].deformation.topLeftCorner<dim, dim>(), least_moduli_);
  }
}

template <int dim>
void PackingMaterial<dim>::accept() {
  dem::for_tasks(points_.size(), [&](std::size_t i) {
    Point& point = points_[i];
    if (point.tried) point.accepted = std::move(*point.tried);
    point.tried.reset();
  });
  failure_.clear();
}

template <int dim>
void PackingMaterial<dim>::reject() {
  for (Point& point : points_) point.tried.reset();
}

template <int dim>
std::vector<continuum::PointField> PackingMaterial<dim>::fields() const {
  using Packing = const PointPacking<dim>&;
  std::vector<continuum::PointField> all;
  const auto add = [&](const char* name, const char* unit, const auto& value) {
    all.push_back({name, unit, std::vector<double>(points_.size())});
    dem::for_tasks(points_.size(),
                   [&](std::size_t i) { all.back().values[i] = value(points_[i].accepted); });
  };
  add("shear_strain", "", [](Packing packing) {
    const dem::Vector<dim> strains = principal_true_strains<dim>(packing.deformation);
    return std::sqrt(2 * (strains.array() - strains.mean()).square().sum());
  });
  add("void_ratio", "", [](Packing packing) { return packing.void_ratio(); });
  add("rotation", "rad",
      [](Packing packing) { return dim == 2 ? packing.rotation()[0] : packing.rotation().norm(); });
  if (first_bonds_ > 0) {
    add("damage", "", [&](Packing packing) { return 1 - packing.whole_bonds() / first_bonds_; });
  }
  add("coordination", "", [](Packing packing) { return packing.coordination; });
  add("volumetric_strain", "",
      [](Packing packing) { return 1 - packing.deformation.determinant(); });
  return all;
}

template <int dim>
std::vector<double> PackingMaterial<dim>::to_numbers() const {
  std::vector<double> numbers = {steps_, advances_};
  for (const Point& point : points_) point.accepted.append_to(numbers);
  return numbers;
}

template <int dim>
void PackingMaterial<dim>::restore(std::span<const double> numbers) {
  continuum::take_numbers(numbers, steps_, advances_);
  for (Point& point : points_) point = {PointPacking<dim>::take_from(numbers)};
}

template <int dim>
SinglePackingCurve test_single_packing(PointPacking<dim> packing,
                                       const std::vector<double>& axial_strains, double pressure,
                                       const PackingPace& pace,
                                       const std::function<void(double)>& progress) {
  const double first_volume = packing.specimen.cell.measure();
  const double first_bonds = packing.whole_bonds();
  SinglePackingCurve curve;
  double reached = 0;
  for (const double strain : axial_strains) {
    if (strain != reached) {
      compress_packing(packing, std::log((1 - reached) / (1 - strain)), pressure, pace);
    }
    if (!packing.failure.empty()) break;
    reached = strain;
    curve.axial_stress.push_back(packing.own_stress(dim - 1, dim - 1));
    curve.volumetric_strain.push_back(1 - packing.specimen.cell.measure() / first_volume);
    curve.damage.push_back(first_bonds > 0 ? 1 - packing.whole_bonds() / first_bonds : 0);
    if (progress) progress(static_cast<double>(curve.damage.size()) / axial_strains.size());
  }
  return curve;
}

template class PackingMaterial<2>;
template class PackingMaterial<3>;
template SinglePackingCurve test_single_packing(PointPacking<2>, const std::vector<double>&, double,
                                                const PackingPace&,
                                                const std::function<void(double)>&);
template SinglePackingCurve test_single_packing(PointPacking<3>, const std::vector<double>&, double,
                                                const PackingPace&,
                                                const std::function<void(double)>&);

}  // namespace arenite::coupling
