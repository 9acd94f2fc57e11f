#include "continuum/body/assembly.hpp"

#include <Eigen/LU>

#include "continuum/numerics/numbers.hpp"
#include "continuum/numerics/require.hpp"

namespace arenite::continuum {
namespace {

/// The components of a full stress that do work.
template <int dim>
constexpr auto working_components() {
  if constexpr (dim == 2) {
    return std::array{0, 1, 5};
  } else {
    return std::array{0, 1, 2, 3, 4, 5};
  }
}

template <int dim>
VoigtMatrix<dim> working_tangent(const PointResponse& response) {
  return response.tangent(working_components<dim>(), working_components<dim>());
}

/// Gives each point of a deformed cell the cell's own change of volume.
template <int dim>
void share_dilation(const Element<dim>& first, Element<dim>& now, std::span<PointMotion> motions) {
  double first_volume = 0;
  double volume = 0;
  now.mean_gradients.setZero();
  for (std::size_t q = 0; q < motions.size(); ++q) {
    first_volume += first.points[q].volume;
    volume += now.points[q].volume;
    now.mean_gradients += now.points[q].volume * now.points[q].gradients;
  }
  now.mean_gradients /= volume;
  for (std::size_t q = 0; q < motions.size(); ++q) {
    const double shared = first.points[q].volume * volume / first_volume;
    motions[q].deformation.topLeftCorner<dim, dim>() *=
        std::pow(shared / now.points[q].volume, 1.0 / dim);
    now.points[q].volume = shared;
  }
}

}  // namespace

template <int dim>
Assembly<dim>::Assembly(const BodyProblem<dim>& problem, const Elements<dim>& elements,
                        const std::vector<int>& unknowns)
    : elements_(elements), displacement_(Eigen::VectorXd::Zero(dim * std::ssize(elements.nodes))) {
  require(problem.material || problem.joint_material, "the body has no material");
  require(problem.joint_material || !problem.large_strains, "this material is for small strains");
  if (problem.large_strains) moved_ = elements.cells;
  std::vector<PointSite> sites;
  for (std::size_t cell = 0; cell < cells().size(); ++cell) {
    for (const GaussPoint<dim>& geometry : cells()[cell].points) {
      PointSite site{.index = points_.size(), .cell = cell, .volume = geometry.volume};
      site.position.head<dim>() = geometry.position;
      if (problem.initial_stress) site.initial_stress = problem.initial_stress(geometry.position);
      sites.push_back(site);
      points_.push_back({cell, &geometry});
    }
  }
  material_ = problem.joint_material ? problem.joint_material(sites, elements)
                                     : separate_points(problem.material, sites);
  motions_.resize(sites.size());
  responses_.resize(sites.size());
  require(strain(displacement_), "the material cannot take the initial stress");
  for (std::size_t i = 0; i < points_.size(); ++i) {
    points_[i].elasticity = working_tangent<dim>(responses_[i]);
  }
  accept();
  if (dim == 3 && !problem.mesh.has_simplices()) find_lone_cells();
  make_pattern(unknowns);
}

// A hexahedron alone, or a column of them, can take hourglass shapes that strain no Gauss point. A
// little stiffness against all but affine moves keeps them out of the corrections.
template <int dim>
void Assembly<dim>::find_lone_cells() {
  // Under small strains no load does work on them, so the least will do.
  const double share = moved_.empty() ? 1e-8 : 0.03;
  std::vector<int> uses(elements_.nodes.size(), 0);
  for (const Element<dim>& cell : elements_.cells) {
    for (const int node : cell.nodes) ++uses[node];
  }
  for (std::size_t number = 0; number < elements_.cells.size(); ++number) {
    const Element<dim>& cell = elements_.cells[number];
    if (std::ranges::any_of(cell.nodes, [&](int node) { return uses[node] > 2; })) continue;
    Eigen::MatrixXd bracing = Eigen::MatrixXd::Identity(cell.nodes.size(), cell.nodes.size());
    for (int axis = -1; axis < dim; ++axis) {
      Eigen::VectorXd affine = Eigen::VectorXd::Ones(bracing.rows());
      for (int i = 0; i < affine.size() && axis >= 0; ++i) {
        affine[i] = elements_.nodes[cell.nodes[i]][axis];
      }
      affine = (bracing * affine).normalized();
      bracing -= affine * affine.transpose();
    }
    const Point& point = points_[number * cell.points.size()];
    bracing_[number] = share * point.elasticity(0, 0) * std::cbrt(point.geometry->volume) * bracing;
  }
}

template <int dim>
void Assembly<dim>::make_pattern(const std::vector<int>& unknowns) {
  std::vector<int> rows(dim * elements_.nodes.size(), -1);
  for (int row = 0; row < std::ssize(unknowns); ++row) rows[unknowns[row]] = row;
  const auto for_each_entry = [&](const auto& visit) {
    for (const Element<dim>& cell : elements_.cells) {
      const auto row_of = [&](std::size_t i) { return rows[dim * cell.nodes[i / dim] + i % dim]; };
      for (std::size_t j = 0; j < dim * cell.nodes.size(); ++j) {
        for (std::size_t i = 0; i < dim * cell.nodes.size(); ++i) visit(row_of(i), row_of(j));
      }
    }
  };
  std::vector<Eigen::Triplet<double>> triplets;
  for_each_entry([&](int row, int column) {
    if (row >= 0 && column >= 0) triplets.emplace_back(row, column, 0);
  });
  matrix_.resize(std::ssize(unknowns), std::ssize(unknowns));
  matrix_.setFromTriplets(triplets.begin(), triplets.end());
  for_each_entry([&](int row, int column) {
    entries_.push_back(row < 0 || column < 0
                           ? -1
                           : static_cast<int>(&matrix_.coeffRef(row, column) - matrix_.valuePtr()));
  });
}

// Gives strains that are positive in compression.
template <int dim>
typename Assembly<dim>::StrainMatrix Assembly<dim>::strain_matrix(const Point& point) const {
  const NodeVectors<dim>& gradients = point.geometry->gradients;
  StrainMatrix matrix = StrainMatrix::Zero(voigt_size<dim>, gradients.size());
  for (int node = 0; node < gradients.cols(); ++node) {
    for (int component = 0; component < voigt_size<dim>; ++component) {
      const auto [i, j] = voigt_axes<dim>(component);
      matrix(component, dim * node + i) = -gradients(j, node);
      matrix(component, dim * node + j) = -gradients(i, node);
    }
  }
  const NodeVectors<dim>& mean = cells()[point.cell].mean_gradients;
  for (int i = 0; i < mean.size(); ++i) {
    matrix.col(i).template head<dim>().array() += (gradients(i) - mean(i)) / dim;
  }
  return matrix;
}

template <int dim>
Voigt<dim> Assembly<dim>::strain_at(const Point& point, const Eigen::VectorXd& increment) const {
  const std::vector<int>& nodes = elements_.cells[point.cell].nodes;
  const NodeVectors<dim>& mean = cells()[point.cell].mean_gradients;
  Tensor<dim> gradient = Tensor<dim>::Zero();
  double dilation = 0;
  for (int i = 0; i < std::ssize(nodes); ++i) {
    const Vector<dim> move = increment.segment<dim>(dim * nodes[i]);
    gradient += move * point.geometry->gradients.col(i).transpose();
    if (mean.size() > 0) dilation += move.dot(mean.col(i));
  }
  if (mean.size() > 0) gradient.diagonal().array() += (dilation - gradient.trace()) / dim;
  return -voigt_strain<dim>(gradient);
}

// Finds each point's deformation gradient, and under large strains moves the cells. False if one
// turns inside out.
template <int dim>
bool Assembly<dim>::deform(const Eigen::VectorXd& displacement) {
  const Eigen::Map<const NodeVectors<dim>> all(displacement.data(), dim, displacement.size() / dim);
  auto motion = motions_.begin();
  for (std::size_t cell = 0; cell < elements_.cells.size(); ++cell) {
    const Element<dim>& first = elements_.cells[cell];
    const NodeVectors<dim> moves = all(Eigen::all, first.nodes);
    for (std::size_t q = 0; q < first.points.size(); ++q, ++motion) {
      const GaussPoint<dim>& point = first.points[q];
      Tensor<dim> deformation = Tensor<dim>::Identity();
      for (int i = 0; i < moves.cols(); ++i) {
        deformation += moves.col(i) * point.gradients.col(i).transpose();
      }
      motion->deformation.topLeftCorner<dim, dim>() = deformation;
      if (moved_.empty()) continue;
      GaussPoint<dim>& now = moved_[cell].points[q];
      now.volume = point.volume * deformation.determinant();
      if (!(now.volume > 0)) return false;
      now.position = point.position + moves.lazyProduct(point.values);
      now.gradients = deformation.inverse().transpose().lazyProduct(point.gradients);
    }
    if (!moved_.empty() && first.mean_gradients.size() > 0) {
      share_dilation(first, moved_[cell], std::span(motion - std::ssize(first.points), motion));
    }
  }
  return true;
}

template <int dim>
bool Assembly<dim>::strain(const Eigen::VectorXd& increment) {
  tried_displacement_ = displacement_ + increment;
  if (!deform(tried_displacement_)) return false;
#pragma omp parallel for if (points_.size() > 2000)
  for (std::size_t i = 0; i < points_.size(); ++i) {
    motions_[i].strain(working_components<dim>()) = strain_at(points_[i], increment);
  }
  material_->respond(motions_, responses_);
  return std::ranges::all_of(responses_, [](const PointResponse& response) {
    return response.converged && response.stress.allFinite();
  });
}

template <int dim>
void Assembly<dim>::accept() {
  material_->accept();
  displacement_ = tried_displacement_;
  for (std::size_t i = 0; i < points_.size() && is_rough(); ++i) {
    points_[i].elasticity = working_tangent<dim>(responses_[i]);
  }
  keep_states();
}

template <int dim>
void Assembly<dim>::reject() {
  material_->reject();
  deform(displacement_);
}

template <int dim>
void Assembly<dim>::keep_states() {
  states_.clear();
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const GaussPoint<dim>& geometry = *points_[i].geometry;
    states_.push_back({geometry.position, geometry.volume, responses_[i].stress,
                       material_->plastic_strain(i),
                       motions_[i].deformation.topLeftCorner<dim, dim>()});
  }
}

template <int dim>
double Assembly<dim>::volume() const {
  double sum = 0;
  for (const PointState<dim>& state : states_) {
    sum += state.volume * (moved_.empty() ? state.deformation.trace() - (dim - 1) : 1);
  }
  return sum;
}

template <int dim>
void Assembly<dim>::save(std::vector<double>& numbers) const {
  append_numbers(numbers, displacement_);
  for (std::size_t i = 0; i < points_.size(); ++i) {
    append_numbers(numbers, states_[i].stress);
    if (is_rough()) append_numbers(numbers, points_[i].elasticity);
  }
  append_numbers(numbers, material_->to_numbers());
}

template <int dim>
void Assembly<dim>::restore(std::span<const double> numbers) {
  take_numbers(numbers, displacement_);
  for (std::size_t i = 0; i < points_.size(); ++i) {
    take_numbers(numbers, responses_[i].stress);
    if (is_rough()) take_numbers(numbers, points_[i].elasticity);
  }
  material_->restore(numbers);
  deform(displacement_);
  keep_states();
}

template <int dim>
template <class Stress>
Eigen::VectorXd Assembly<dim>::integrate(const Stress& stress) const {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(dim * std::ssize(elements_.nodes));
  for (std::size_t number = 0; number < points_.size(); ++number) {
    const Point& point = points_[number];
    Tensor<dim> weighted = point.geometry->volume * stress_tensor<dim>(stress(number));
    const Element<dim>& cell = cells()[point.cell];
    const bool shares = cell.mean_gradients.size() > 0;
    const double pressure = weighted.trace() / dim;
    if (shares) weighted.diagonal().array() -= pressure;
    for (int i = 0; i < std::ssize(cell.nodes); ++i) {
      auto force = sum.segment<dim>(dim * cell.nodes[i]);
      force -= weighted * point.geometry->gradients.col(i);
      if (shares) force -= pressure * cell.mean_gradients.col(i);
    }
  }
  return sum;
}

template <int dim>
Eigen::VectorXd Assembly<dim>::forces() const {
  return integrate(
      [&](std::size_t i) -> Voigt<dim> { return responses_[i].stress(working_components<dim>()); });
}

template <int dim>
Eigen::VectorXd Assembly<dim>::pressure_forces(double pressure) const {
  return integrate(
      [&](std::size_t) { return voigt_strain<dim>(pressure * Tensor<dim>::Identity()); });
}

template <int dim>
Eigen::VectorXd Assembly<dim>::elastic_forces(const Eigen::VectorXd& increment) const {
  Eigen::VectorXd sum = integrate([&](std::size_t i) -> Voigt<dim> {
    return points_[i].elasticity * strain_at(points_[i], increment);
  });
  for (const auto& [cell, bracing] : bracing_) {
    const std::vector<int>& nodes = elements_.cells[cell].nodes;
    for (int j = 0; j < bracing.cols(); ++j) {
      for (int i = 0; i < bracing.rows(); ++i) {
        sum.segment<dim>(dim * nodes[i]) += bracing(i, j) * increment.segment<dim>(dim * nodes[j]);
      }
    }
  }
  return sum;
}

template <int dim>
const Eigen::SparseMatrix<double>& Assembly<dim>::stiffness(double elastic_share) {
  matrix_.coeffs().setZero();
  auto point = points_.begin();
  auto entry = entries_.begin();
  Eigen::MatrixXd local;
  for (const Element<dim>& cell : elements_.cells) {
    local.setZero(dim * std::ssize(cell.nodes), dim * std::ssize(cell.nodes));
    for (const auto end = point + std::ssize(cell.points); point != end; ++point) {
      VoigtMatrix<dim> tangent = elastic_share * point->elasticity;
      if (elastic_share < 1) {
        tangent += (1 - elastic_share) * working_tangent<dim>(responses_[point - points_.begin()]);
      }
      tangent *= point->geometry->volume;
      const StrainMatrix strains = strain_matrix(*point);
      const StrainMatrix stresses = tangent.lazyProduct(strains);
      local += strains.transpose().lazyProduct(stresses);
    }
    if (const auto braced = bracing_.find(&cell - elements_.cells.data());
        braced != bracing_.end()) {
      for (int axis = 0; axis < dim; ++axis) {
        const auto along = Eigen::seqN(axis, braced->second.rows(), dim);
        local(along, along) += braced->second;
      }
    }
    for (int i = 0; i < local.size(); ++i, ++entry) {
      if (*entry >= 0) matrix_.valuePtr()[*entry] += local(i);
    }
  }
  return matrix_;
}

template <int dim>
bool Assembly<dim>::is_symmetric() const {
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const VoigtMatrix<dim> tangent = working_tangent<dim>(responses_[i]);
    if (!((tangent - tangent.transpose()).norm() <= 1e-7 * points_[i].elasticity.norm())) {
      return false;
    }
  }
  return true;
}

template class Assembly<2>;
template class Assembly<3>;

}  // namespace arenite::continuum
