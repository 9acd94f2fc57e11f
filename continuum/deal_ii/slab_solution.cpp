#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <Eigen/LU>
#include <algorithm>
#include <map>
#include <stdexcept>

#include "continuum/closed_forms/gaussian.hpp"
#include "continuum/deal_ii/glue.hpp"
#include "continuum/deal_ii/module.hpp"
#include "continuum/numerics/sparse_solver.hpp"

namespace arenite::continuum {
namespace {

// The mesh is a box centred on the load. A skewed slab is that box sheared, which only changes the
// gradients.
template <int dim>
struct SlabSolver {
  using Cell = typename dealii::DoFHandler<dim>::cell_iterator;
  static constexpr int depth = dim - 1;

  SlabSolver(const SlabProblem<dim>& problem, const SlabMesh& settings)
      : slab(problem),
        stiffness(problem.elasticity.stable_symmetric_part()),
        shear(problem.lattice() * problem.lattice().diagonal().cwiseInverse().asDiagonal()),
        unshear(shear.inverse()),
        element(dealii::FE_Q<dim>(settings.degree), dim) {
    make_coarse_mesh();
    refine(settings.relative_size > 0 ? settings.relative_size : (dim == 2 ? 0.35 : 0.9));
    mesh.refine_global(settings.extra_refinements);
    dofs.reinit(mesh);
    dofs.distribute_dofs(element);
    constrain();
    solve();
  }

  void make_coarse_mesh() {
    const double size = std::min(slab.periods.minCoeff() / 4, slab.roof_height + slab.floor_depth);
    const auto cut = [size](double length) {
      const double count = std::ceil(length / size - 1e-9);
      return std::vector<double>(static_cast<std::size_t>(count), length / std::max(count, 1.0));
    };
    std::vector<std::vector<double>> steps(dim);
    dealii::Point<dim> low;
    dealii::Point<dim> high;
    for (int axis = 0; axis < dim; ++axis) {
      low[axis] = axis == depth ? -slab.roof_height : -slab.periods[axis] / 2;
      high[axis] = axis == depth ? slab.floor_depth : -low[axis];
      steps[axis] = cut(-low[axis]);
      for (const double step : cut(high[axis])) steps[axis].push_back(step);
      edges[axis] = {low[axis]};
      for (const double step : steps[axis]) edges[axis].push_back(edges[axis].back() + step);
    }
    dealii::GridGenerator::subdivided_hyper_rectangle(mesh, steps, low, high, false);
    // deal.II's own colouring compares coordinates with a tolerance meant for cells of size one.
    for (const auto& cell : mesh.active_cell_iterators()) {
      for (const unsigned face : cell->face_indices()) {
        if (cell->at_boundary(face)) cell->face(face)->set_boundary_id(face);
      }
    }
  }

  void refine(double relative_size) {
    for (bool split = true; split;) {
      split = false;
      for (const auto& cell : mesh.active_cell_iterators()) {
        const Vector<dim> half = extent(cell) / 2;
        const double distance =
            (from_deal_ii<dim>(cell->center()).cwiseAbs() - half).cwiseMax(0).norm();
        const bool in_focus = cell->center()[depth] > 0 && distance < 8 * slab.width;
        const double largest =
            (in_focus ? 1 : 1.5) * relative_size * std::hypot(distance, slab.width);
        if (2 * half.maxCoeff() > largest * (1 + 1e-9)) {
          cell->set_refine_flag();
          split = true;
        }
      }
      if (split) mesh.execute_coarsening_and_refinement();
    }
  }

  template <typename Iterator>
  static Vector<dim> extent(const Iterator& cell) {
    return from_deal_ii<dim>(cell->vertex((1 << dim) - 1) - cell->vertex(0));
  }

  void constrain() {
    dealii::DoFTools::make_hanging_node_constraints(dofs, constraints);
    for (const auto& cell : dofs.cell_iterators_on_level(0)) {
      for (int axis = 0; axis < depth; ++axis) {
        if (!cell->at_boundary(2 * axis)) continue;
        Cell opposite = cell;
        while (!opposite->at_boundary(2 * axis + 1)) opposite = opposite->neighbor(2 * axis + 1);
        dealii::DoFTools::make_periodicity_constraints(cell->face(2 * axis),
                                                       opposite->face(2 * axis + 1), constraints);
      }
    }
    for (const int side : {0, 1}) {
      const Support support = side == 0 ? slab.roof : slab.floor;
      if (support == Support::free) continue;
      dealii::ComponentMask held(dim, support == Support::rough);
      held.set(depth, true);
      dealii::DoFTools::make_zero_boundary_constraints(dofs, 2 * depth + side, constraints, held);
    }
    if (slab.roof != Support::rough && slab.floor != Support::rough) stop_sliding();
    constraints.close();
  }

  /// Holds one node sideways; it takes no force.
  void stop_sliding() {
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    dofs.begin_active()->get_dof_indices(indices);
    for (unsigned axis = 0; axis < depth; ++axis) {
      for (unsigned i = 0; i < indices.size(); ++i) {
        if (element.system_to_component_index(i).first != axis) continue;
        if (constraints.is_constrained(indices[i])) continue;
        constraints.add_line(indices[i]);
        break;
      }
    }
  }

  Voigt<dim> shape_strain(unsigned i, const Vector<dim>& box_gradient) const {
    Tensor<dim> gradient = Tensor<dim>::Zero();
    gradient.row(element.system_to_component_index(i).first) = box_gradient.transpose() * unshear;
    return voigt_strain<dim>(gradient);
  }

  dealii::FullMatrix<double> cell_matrix(const dealii::FEValues<dim>& values) const {
    const unsigned size = element.n_dofs_per_cell();
    Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(size, size);
    Eigen::MatrixXd strains(voigt_size<dim>, size);
    for (const unsigned q : values.quadrature_point_indices()) {
      for (unsigned i = 0; i < size; ++i) {
        strains.col(i) = shape_strain(i, from_deal_ii<dim>(values.shape_grad(i, q)));
      }
      const Eigen::MatrixXd stresses = values.JxW(q) * stiffness * strains;
      sum.noalias() += strains.transpose() * stresses;
    }
    return {size, size, sum.data()};
  }

  /// The lower triangle. Cells of one shape share their matrix.
  Eigen::SparseMatrix<double> assemble() const {
    dealii::SparsityPattern pattern;
    {
      dealii::DynamicSparsityPattern growing(dofs.n_dofs());
      dealii::DoFTools::make_sparsity_pattern(dofs, growing, constraints, false);
      pattern.copy_from(growing);
    }
    dealii::SparseMatrix<double> matrix(pattern);
    dealii::FEValues<dim> values(element, dealii::QGauss<dim>(element.degree + 1),
                                 dealii::update_gradients | dealii::update_JxW_values);
    std::map<std::pair<int, bool>, dealii::FullMatrix<double>> shapes;
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    for (const auto& cell : dofs.active_cell_iterators()) {
      auto& local = shapes[{cell->level(), cell->center()[depth] > 0}];
      if (local.empty()) {
        values.reinit(cell);
        local = cell_matrix(values);
      }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(local, indices, matrix);
    }
    Eigen::SparseMatrix<double> lower(matrix.m(), matrix.m());
    lower.reserve(static_cast<Eigen::Index>(matrix.n_nonzero_elements() / 2 + matrix.m()));
    for (unsigned row = 0; row < matrix.m(); ++row) {
      lower.startVec(row);
      for (auto entry = matrix.begin(row); entry != matrix.end(row); ++entry) {
        if (entry->column() >= row) lower.insertBack(entry->column(), row) = entry->value();
      }
    }
    lower.finalize();
    return lower;
  }

  double load_density(const Vector<dim>& box_point) const {
    const int reach = 1 + static_cast<int>(8 * slab.width / slab.periods.minCoeff());
    const int across = dim == 2 ? 0 : reach;
    const Tensor<dim> lattice = slab.lattice();
    double density = 0;
    for (int i = -reach; i <= reach; ++i) {
      for (int j = -across; j <= across; ++j) {
        const Vector<dim> image = shear * box_point + i * lattice.col(0) + j * lattice.col(1);
        density += gaussian_density(dim - 1, image.squaredNorm(), slab.width * slab.width);
      }
    }
    return density;
  }

  dealii::Vector<double> assemble_load() const {
    dealii::FEFaceValues<dim> values(
        element, dealii::QGauss<dim - 1>(element.degree + 6),
        dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values);
    dealii::Vector<double> load(dofs.n_dofs());
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    for (const auto& cell : dofs.active_cell_iterators()) {
      const bool below_load = cell->center()[depth] > 0;
      if (!below_load || cell->vertex(0)[depth] > extent(cell)[depth] / 2) continue;
      values.reinit(cell, 2 * depth);
      dealii::Vector<double> local(indices.size());
      for (const unsigned q : values.quadrature_point_indices()) {
        const Vector<dim> force = values.JxW(q) *
                                  load_density(from_deal_ii<dim>(values.quadrature_point(q))) *
                                  slab.force;
        for (unsigned i = 0; i < indices.size(); ++i) {
          local[i] += values.shape_value(i, q) * force[element.system_to_component_index(i).first];
        }
      }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(local, indices, load);
    }
    return load;
  }

  void solve() {
    SparseSolver solver;
    if (!solver.factorise_symmetric(assemble())) {
      throw std::runtime_error("the slab's stiffness matrix is singular");
    }
    displacement = assemble_load();
    Eigen::Map<Eigen::VectorXd> view(displacement.begin(), displacement.size());
    view = solver.solve(view);
    constraints.distribute(displacement);
  }

  Cell cell_at(const Vector<dim>& point) const {
    // The nudge sends points on the load's plane below it.
    const Vector<dim> nudged = point + 1e-9 * slab.width * Vector<dim>::Ones();
    int index = 0;
    for (int axis = depth; axis >= 0; --axis) {
      const auto first = edges[axis].begin() + 1;
      const auto place = std::upper_bound(first, edges[axis].end() - 1, nudged[axis]) - first;
      index = index * static_cast<int>(edges[axis].size() - 1) + static_cast<int>(place);
    }
    Cell cell(&mesh, 0, index, &dofs);
    while (cell->has_children()) {
      const dealii::Point<dim> centre = cell->center();
      int child = 0;
      for (int axis = 0; axis < dim; ++axis) child += nudged[axis] >= centre[axis] ? 1 << axis : 0;
      cell = cell->child(child);
    }
    return cell;
  }

  Tensor<dim> stress_at(const Vector<dim>& place) const {
    slab.require_inside(place);
    Vector<dim> point = unshear * place;
    for (int axis = 0; axis < depth; ++axis) {
      point[axis] = std::remainder(point[axis], slab.periods[axis]);
    }
    const Cell cell = cell_at(point);
    const Vector<dim> size = extent(cell);
    const auto unit =
        to_deal_ii<dim>((point - from_deal_ii<dim>(cell->vertex(0))).cwiseQuotient(size));
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    cell->get_dof_indices(indices);
    const auto& scalar = element.base_element(0);
    Tensor<dim> gradient = Tensor<dim>::Zero();
    for (unsigned node = 0; node < scalar.n_dofs_per_cell(); ++node) {
      const Vector<dim> slope =
          from_deal_ii<dim>(scalar.shape_grad(node, unit)).cwiseQuotient(size);
      for (int axis = 0; axis < dim; ++axis) {
        gradient.row(axis) += displacement[indices[element.component_to_system_index(axis, node)]] *
                              slope.transpose();
      }
    }
    return stress_tensor<dim>(-stiffness * voigt_strain<dim>(gradient * unshear));
  }

  SlabProblem<dim> slab;
  VoigtMatrix<dim> stiffness;
  Tensor<dim> shear;
  Tensor<dim> unshear;
  std::array<std::vector<double>, dim> edges;  ///< of the coarse cells
  dealii::Triangulation<dim> mesh{dealii::Triangulation<dim>::limit_level_difference_at_vertices};
  dealii::FESystem<dim> element;
  dealii::DoFHandler<dim> dofs;
  dealii::AffineConstraints<double> constraints;
  dealii::Vector<double> displacement;
};

template <int dim>
SlabSolution<dim> solve_slab(const SlabProblem<dim>& problem, const SlabMesh& mesh) {
  keep_deal_ii_serial();
  const auto solver = std::make_shared<const SlabSolver<dim>>(problem, mesh);
  return {[solver](const Vector<dim>& point) { return solver->stress_at(point); },
          solver->dofs.n_dofs() - solver->constraints.n_constraints()};
}

}  // namespace

extern "C" const SlabModule<2> arenite_solve_slab_2d = solve_slab<2>;
extern "C" const SlabModule<3> arenite_solve_slab_3d = solve_slab<3>;

}  // namespace arenite::continuum
