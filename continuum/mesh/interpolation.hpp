#pragma once

// The elements' shape functions at any place, beside the Gauss points that deal.II has filled in.

#include <functional>
#include <optional>

#include "continuum/mesh/box_tree.hpp"
#include "continuum/mesh/elements.hpp"

namespace arenite::continuum {

template <int dim>
struct CellPoint : GaussPoint<dim> {
  std::size_t cell = 0;
};

template <int dim>
class Interpolation {
 public:
  explicit Interpolation(Elements<dim> elements);

  [[nodiscard]] const Elements<dim>& elements() const { return elements_; }
  /// m; of a cell's or a face's nodes.
  [[nodiscard]] NodeVectors<dim> positions(const std::vector<int>& nodes) const;

  /// Nothing for a place outside the body. The point's volume has no meaning.
  [[nodiscard]] std::optional<CellPoint<dim>> locate(const Vector<dim>& place) const;

  /// Visits the points of a rule with three along each axis of parts at most `spacing` (m) wide.
  void sample_cell(std::size_t cell, double spacing,
                   const std::function<void(const CellPoint<dim>&)>& visit) const;
  /// The same on a face, with each point's area times the outward normal.
  void sample_face(
      const BoundaryFace<dim>& face, double spacing,
      const std::function<void(const CellPoint<dim>&, const Vector<dim>&)>& visit) const;

  /// Compression is positive. `displacements` starts with those of the nodes, axis fastest.
  [[nodiscard]] Voigt<dim> strain(const CellPoint<dim>& point,
                                  const Eigen::VectorXd& displacements) const;

 private:
  /// At a place in the unit cell. Gives the Jacobian too, whose determinant is the point's volume.
  CellPoint<dim> evaluate(std::size_t cell, const Vector<dim>& unit, Tensor<dim>& jacobian) const;

  Elements<dim> elements_;
  bool simplex_;
  BoxTree<dim> cells_;
};

}  // namespace arenite::continuum
