#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/vector.h>

#include <Eigen/LU>
#include <algorithm>
#include <map>

#include "continuum/closed_forms/gaussian.hpp"
#include "continuum/deal_ii/glue.hpp"
#include "continuum/deal_ii/slab_system.hpp"
#include "continuum/slab/slab_geometry.hpp"

namespace arenite::continuum {
namespace {

// The mesh is the box of SlabGeometry, whose map only changes gradients and weights.
template <int dim>
struct SlabSolver {
  using Cell = typename dealii::DoFHandler<dim>::cell_iterator;
  static constexpr int depth = dim - 1;

  SlabSolver(const SlabProblem<dim>& problem, const SlabMesh& settings)
      : slab(problem), geometry(problem), element(dealii::FE_Q<dim>(settings.degree), dim) {
    make_coarse_mesh();
    refine(settings.relative_size > 0 ? settings.relative_size : (dim == 2 ? 0.35 : 0.9));
    mesh.refine_global(settings.extra_refinements);
    dofs.reinit(mesh);
    dofs.distribute_dofs(element);
    constrain();
  }

  void make_coarse_mesh() {
    std::vector<std::vector<double>> steps(dim);
    dealii::Point<dim> low;
    dealii::Point<dim> high;
    for (int axis = 0; axis < dim; ++axis) {
      edges[axis] = geometry.coarse_edges(axis);
      low[axis] = edges[axis].front();
      high[axis] = edges[axis].back();
      for (std::size_t k = 1; k < edges[axis].size(); ++k)
        steps[axis].push_back(edges[axis][k] - edges[axis][k - 1]);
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
        double distance = HUGE_VAL;
        for (const Vector<dim>& offset : slab.load_offsets) {
          const Vector<dim> apart = from_deal_ii<dim>(cell->center()) - offset;
          distance = std::min(distance, (apart.cwiseAbs() - half).cwiseMax(0).norm());
        }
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
        if (slab.sides[axis] != Support::periodic || !cell->at_boundary(2 * axis)) continue;
        Cell opposite = cell;
        while (!opposite->at_boundary(2 * axis + 1)) opposite = opposite->neighbor(2 * axis + 1);
        dealii::DoFTools::make_periodicity_constraints(cell->face(2 * axis),
                                                       opposite->face(2 * axis + 1), constraints);
      }
    }
    const bool slips_round = slab.round && slab.sides[0] == Support::smooth;
    for (int face = slips_round ? 2 * depth : 0; face < 2 * dim; ++face) {
      const int axis = face / 2;
      const Support end = face % 2 == 0 ? slab.roof : slab.floor;
      const Support support = axis < depth ? slab.sides[axis] : end;
      if (support != Support::rough && support != Support::smooth) continue;
      dealii::ComponentMask held(dim, support == Support::rough);
      held.set(axis, true);
      dealii::DoFTools::make_zero_boundary_constraints(dofs, face, constraints, held);
    }
    if (slips_round) slip_along_round_side();
    stop_rigid_motions();
    constraints.close();
  }

  [[nodiscard]] std::vector<dealii::types::global_dof_index> indices_of(const Cell& cell) const {
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    cell->get_dof_indices(indices);
    return indices;
  }

  /// No node of the cylinder's side moves along its radius.
  void slip_along_round_side() {
    const auto& scalar = element.base_element(0);
    for (const auto& cell : dofs.active_cell_iterators()) {
      const auto indices = indices_of(cell);
      for (unsigned node = 0; node < scalar.n_dofs_per_cell(); ++node) {
        const Vector<dim> unit = from_deal_ii<dim>(scalar.unit_support_point(node));
        const Vector<dim> place =
            geometry.place_of(from_deal_ii<dim>(cell->vertex(0)) + unit.cwiseProduct(extent(cell)));
        if (2 * std::hypot(place[0], place[1]) < (1 - 1e-9) * slab.periods[0]) continue;
        const int axis = std::abs(place[0]) > std::abs(place[1]) ? 0 : 1;
        const auto own = indices[element.component_to_system_index(axis, node)];
        const auto other = indices[element.component_to_system_index(1 - axis, node)];
        if (constraints.is_constrained(own) || constraints.is_constrained(other)) continue;
        constraints.add_line(own);
        constraints.add_entry(own, other, -place[1 - axis] / place[axis]);
      }
    }
  }

  /// Holds single nodes where the supports let the slab slide or turn; they take no force.
  void stop_rigid_motions() {
    const auto hold = [&](const Vector<dim>& box_point, unsigned axis) {
      const auto indices = indices_of(cell_at(box_point));
      for (unsigned i = 0; i < indices.size(); ++i) {
        if (element.system_to_component_index(i).first != axis) continue;
        if (constraints.is_constrained(indices[i])) continue;
        constraints.add_line(indices[i]);
        return;
      }
    };
    const Vector<dim> aside = 0.49 * slab.periods[depth - 1] * Vector<dim>::Unit(depth - 1);
    for (int axis = 0; axis < depth; ++axis) {
      if (!slab.is_held_along(axis)) hold(-aside, axis);
    }
    const bool gripped = slab.floor == Support::rough || slab.roof == Support::rough ||
                         slab.sides[0] == Support::rough;
    const bool can_turn = slab.round || std::ranges::count(slab.sides, Support::free) == 2;
    if (can_turn && !gripped) hold(aside, 0);
  }

  [[nodiscard]] const ElasticTensor<dim>& elasticity_of(const Cell& cell) const {
    return slab.elasticity_at(cell->center()[depth]);
  }

  Eigen::MatrixXd cell_matrix(const Cell& cell) const {
    dealii::FEValues<dim> values(
        element, dealii::QGauss<dim>(element.degree + 1),
        dealii::update_gradients | dealii::update_quadrature_points | dealii::update_JxW_values);
    values.reinit(cell);
    const VoigtMatrix<dim> stiffness = elasticity_of(cell).stable_symmetric_part();
    constexpr int rows = voigt_size<dim>;
    const unsigned size = element.n_dofs_per_cell();
    Eigen::MatrixXd strains(rows * values.n_quadrature_points, size);
    Eigen::MatrixXd stresses(strains.rows(), size);
    for (const unsigned q : values.quadrature_point_indices()) {
      const Tensor<dim> jacobian = geometry.jacobian(from_deal_ii<dim>(values.quadrature_point(q)));
      const Tensor<dim> inverse = jacobian.inverse();
      const double volume = values.JxW(q) * jacobian.determinant();
      for (unsigned i = 0; i < size; ++i) {
        Tensor<dim> gradient = Tensor<dim>::Zero();
        gradient.row(element.system_to_component_index(i).first) =
            from_deal_ii<dim>(values.shape_grad(i, q)).transpose() * inverse;
        const Voigt<dim> strain = voigt_strain<dim>(gradient);
        strains.block<rows, 1>(rows * q, i) = strain;
        stresses.block<rows, 1>(rows * q, i) = volume * stiffness * strain;
      }
    }
    return strains.transpose() * stresses;
  }

  /// It refers to this solver. Cells of one size and layer share their matrix.
  CellSum stiffness() const {
    CellSum sum;
    using Shape = std::pair<const ElasticTensor<dim>*, std::array<float, dim>>;
    std::map<Shape, std::size_t> shapes;
    std::vector<Cell> samples;
    for (const auto& cell : dofs.active_cell_iterators()) {
      Shape shape{&elasticity_of(cell), {}};
      for (int axis = 0; axis < dim; ++axis) shape.second[axis] = extent(cell)[axis];
      // The rounding distorts each cell in its own way.
      if (slab.round) shapes.clear();
      const auto [known, is_new] = shapes.try_emplace(shape, samples.size());
      if (is_new) samples.push_back(cell);
      const auto indices = indices_of(cell);
      sum.cells.push_back({{indices.begin(), indices.end()}, known->second});
    }
    sum.shape_count = samples.size();
    sum.cell_matrix = [this, samples](std::size_t shape) { return cell_matrix(samples[shape]); };
    sum.constraints.resize(dofs.n_dofs(), dofs.n_dofs());
    for (unsigned row = 0; row < dofs.n_dofs(); ++row) {
      sum.constraints.startVec(row);
      if (const auto* terms = constraints.get_constraint_entries(row)) {
        for (const auto& [column, weight] : *terms)
          sum.constraints.insertBack(row, column) = weight;
      } else {
        sum.constraints.insertBack(row, row) = 1;
      }
    }
    sum.constraints.finalize();
    return sum;
  }

  double load_density(const Vector<dim>& box_point, const Vector<dim>& offset) const {
    const auto images = [&](int axis) {
      const bool repeats = axis < depth && slab.sides[axis] == Support::periodic;
      return repeats ? 1 + static_cast<int>(8 * slab.width / slab.periods.minCoeff()) : 0;
    };
    const Tensor<dim> lattice = slab.lattice();
    double density = 0;
    for (int i = -images(0); i <= images(0); ++i) {
      for (int j = -images(1); j <= images(1); ++j) {
        const Vector<dim> image =
            geometry.place_of(box_point) - offset + i * lattice.col(0) + j * lattice.col(1);
        density += gaussian_density(dim - 1, image.squaredNorm(), slab.width * slab.width);
      }
    }
    return density * geometry.jacobian(box_point).determinant();
  }

  dealii::Vector<double> assemble_load(const Vector<dim>& offset) const {
    dealii::FEFaceValues<dim> values(
        element, dealii::QGauss<dim - 1>(element.degree + 6),
        dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values);
    dealii::Vector<double> load(dofs.n_dofs());
    double total = 0;
    for (const auto& cell : dofs.active_cell_iterators()) {
      if (std::abs(cell->vertex(0)[depth]) > 1e-6 * extent(cell)[depth]) continue;
      const auto indices = indices_of(cell);
      values.reinit(cell, 2 * depth);
      dealii::Vector<double> local(indices.size());
      for (const unsigned q : values.quadrature_point_indices()) {
        const double share =
            values.JxW(q) * load_density(from_deal_ii<dim>(values.quadrature_point(q)), offset);
        const Vector<dim> force = share * slab.force;
        total += share;
        for (unsigned i = 0; i < indices.size(); ++i) {
          local[i] += values.shape_value(i, q) * force[element.system_to_component_index(i).first];
        }
      }
      constraints.distribute_local_to_global(local, indices, load);
    }
    // Sides that are not periodic cut off the Gaussian's tails.
    load /= total;
    return load;
  }

  void add_displacement(const Eigen::VectorXd& unknowns) {
    dealii::Vector<double>& displacement = displacements.emplace_back(dofs.n_dofs());
    std::copy_n(unknowns.data(), unknowns.size(), displacement.begin());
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
    Tensor<dim> sum = Tensor<dim>::Zero();
    for (std::size_t k = 0; k < displacements.size(); ++k)
      sum += stress_of(displacements[k], place + slab.load_offsets[k]);
    return sum / static_cast<double>(displacements.size());
  }

  Tensor<dim> stress_of(const dealii::Vector<double>& displacement,
                        const Vector<dim>& place) const {
    const std::optional<Vector<dim>> inside = geometry.box_point_of(place);
    if (!inside) return Tensor<dim>::Zero();
    const Vector<dim>& point = *inside;
    const Cell cell = cell_at(point);
    const Vector<dim> size = extent(cell);
    const auto unit =
        to_deal_ii<dim>((point - from_deal_ii<dim>(cell->vertex(0))).cwiseQuotient(size));
    const auto indices = indices_of(cell);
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
    return stress_tensor<dim>(-elasticity_of(cell).stable_symmetric_part() *
                              voigt_strain<dim>(gradient * geometry.jacobian(point).inverse()));
  }

  SlabProblem<dim> slab;
  SlabGeometry<dim> geometry;
  std::array<std::vector<double>, dim> edges;  ///< of the coarse cells
  dealii::Triangulation<dim> mesh{dealii::Triangulation<dim>::limit_level_difference_at_vertices};
  dealii::FESystem<dim> element;
  dealii::DoFHandler<dim> dofs;
  dealii::AffineConstraints<double> constraints;
  std::vector<dealii::Vector<double>> displacements;  ///< one for each place of the load
};

template <int dim>
SlabSystem<dim> assemble_slab(const SlabProblem<dim>& problem, const SlabMesh& mesh) {
  keep_deal_ii_serial();
  const auto solver = std::make_shared<SlabSolver<dim>>(problem, mesh);
  SlabSystem<dim> system{solver->stiffness()};
  for (const Vector<dim>& offset : problem.load_offsets) {
    const dealii::Vector<double> load = solver->assemble_load(offset);
    system.loads.emplace_back(Eigen::Map<const Eigen::VectorXd>(load.begin(), load.size()));
  }
  system.solution = [solver](const std::vector<Eigen::VectorXd>& displacements) {
    for (const Eigen::VectorXd& displacement : displacements)
      solver->add_displacement(displacement);
    return SlabSolution<dim>{
        [solver](const Vector<dim>& point) { return solver->stress_at(point); },
        solver->dofs.n_dofs() - solver->constraints.n_constraints()};
  };
  return system;
}

}  // namespace

extern "C" const SlabSystemModule<2> arenite_assemble_slab_2d = assemble_slab<2>;
extern "C" const SlabSystemModule<3> arenite_assemble_slab_3d = assemble_slab<3>;

}  // namespace arenite::continuum
