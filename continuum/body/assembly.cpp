#include "continuum/body/assembly.hpp"

#include <exception>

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

}  // namespace

template <int dim>
Assembly<dim>::Assembly(const BodyProblem<dim>& problem, const Elements<dim>& elements,
                        const std::vector<int>& unknowns)
    : elements_(elements) {
  require(static_cast<bool>(problem.material), "the body has no material");
  for (std::size_t cell = 0; cell < elements.cells.size(); ++cell) {
    for (const GaussPoint<dim>& geometry : elements.cells[cell].points) {
      PointSite site{.index = points_.size(), .cell = cell, .volume = geometry.volume};
      site.position.head<dim>() = geometry.position;
      if (problem.initial_stress) site.initial_stress = problem.initial_stress(geometry.position);
      points_.push_back({problem.material(site), cell, &geometry});
    }
  }
  require(strain(Eigen::VectorXd::Zero(dim * std::ssize(elements.nodes))),
          "the material cannot take the initial stress");
  for (Point& point : points_) point.first_tangent = working_tangent<dim>(point.response);
  accept();
  make_pattern(unknowns);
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
  const NodeVectors<dim>& mean = elements_.cells[point.cell].mean_gradients;
  for (int i = 0; i < mean.size(); ++i) {
    matrix.col(i).template head<dim>().array() += (gradients(i) - mean(i)) / dim;
  }
  return matrix;
}

template <int dim>
Voigt<dim> Assembly<dim>::strain_at(const Point& point, const Eigen::VectorXd& increment) const {
  const std::vector<int>& nodes = elements_.cells[point.cell].nodes;
  CellVector local(dim * nodes.size());
  for (int i = 0; i < std::ssize(nodes); ++i) {
    local.template segment<dim>(dim * i) = increment.segment<dim>(dim * nodes[i]);
  }
  return strain_matrix(point).lazyProduct(local);
}

template <int dim>
bool Assembly<dim>::strain(const Eigen::VectorXd& increment) {
  std::vector<std::exception_ptr> errors(points_.size());
#pragma omp parallel for schedule(guided)
  for (std::size_t i = 0; i < points_.size(); ++i) {
    Voigt<3> strain = Voigt<3>::Zero();
    strain(working_components<dim>()) = strain_at(points_[i], increment);
    try {
      points_[i].response = points_[i].material->respond(strain);
    } catch (...) {
      errors[i] = std::current_exception();
    }
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
  return std::ranges::all_of(points_, [](const Point& point) {
    return point.response.converged && point.response.stress.allFinite();
  });
}

template <int dim>
void Assembly<dim>::accept() {
  states_.clear();
  for (const Point& point : points_) {
    point.material->accept();
    states_.push_back({point.geometry->position, point.geometry->volume, point.response.stress,
                       point.material->plastic_strain()});
  }
}

template <int dim>
template <class Stress>
Eigen::VectorXd Assembly<dim>::integrate(const Stress& stress) const {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(dim * std::ssize(elements_.nodes));
  for (const Point& point : points_) {
    const Voigt<dim> weighted = point.geometry->volume * stress(point);
    const CellVector local = strain_matrix(point).transpose().lazyProduct(weighted);
    const std::vector<int>& nodes = elements_.cells[point.cell].nodes;
    for (int i = 0; i < std::ssize(nodes); ++i) {
      sum.segment<dim>(dim * nodes[i]) += local.template segment<dim>(dim * i);
    }
  }
  return sum;
}

template <int dim>
Eigen::VectorXd Assembly<dim>::forces() const {
  return integrate([](const Point& point) -> Voigt<dim> {
    return point.response.stress(working_components<dim>());
  });
}

template <int dim>
Eigen::VectorXd Assembly<dim>::elastic_forces(const Eigen::VectorXd& increment) const {
  return integrate([&](const Point& point) -> Voigt<dim> {
    return point.first_tangent * strain_at(point, increment);
  });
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
      const VoigtMatrix<dim> tangent =
          point->geometry->volume * ((1 - elastic_share) * working_tangent<dim>(point->response) +
                                     elastic_share * point->first_tangent);
      const StrainMatrix strains = strain_matrix(*point);
      const StrainMatrix stresses = tangent.lazyProduct(strains);
      local += strains.transpose().lazyProduct(stresses);
    }
    for (int i = 0; i < local.size(); ++i, ++entry) {
      if (*entry >= 0) matrix_.valuePtr()[*entry] += local(i);
    }
  }
  return matrix_;
}

template <int dim>
bool Assembly<dim>::is_symmetric() const {
  return std::ranges::all_of(points_, [](const Point& point) {
    const VoigtMatrix<dim> tangent = working_tangent<dim>(point.response);
    return (tangent - tangent.transpose()).norm() <= 1e-7 * point.first_tangent.norm();
  });
}

template class Assembly<2>;
template class Assembly<3>;

}  // namespace arenite::continuum
