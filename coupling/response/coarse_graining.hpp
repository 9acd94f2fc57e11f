#pragma once

#include <array>
#include <vector>

#include "dem/specimen/specimen.hpp"

namespace arenite::coupling {

/// The stresses in the plane of x and the vertical, in the order that a Section keeps them.
enum SectionStress : int { vertical_stress, horizontal_stress, shear_stress, section_stress_count };

/// Stress on a vertical section through a load, in rows of depth and columns along x. Depth grows
/// downwards from the load, and compression is positive.
struct Section {
  std::vector<double> x;      ///< m
  std::vector<double> depth;  ///< m; the middles of the rows
  double row_height = 0;      ///< m
  /// Pa, row by row.
  std::array<std::vector<double>, section_stress_count> stress;
  /// N through each whole row, horizontally and downwards.
  std::vector<std::array<double, 2>> carried;

  /// Adds a share of a section on the same grid.
  void add(const Section& other, double share);
  /// The columns within `reach` (m) of the load.
  [[nodiscard]] Section within(double reach) const;
  /// The row's values.
  [[nodiscard]] std::vector<double> row(int component, std::size_t number) const;
};

/// Turns contact forces into a stress field. Each force ⊗ branch is spread along the branch and
/// shared among the rows that it crosses, so that a row carries exactly the force through it. Along
/// the horizontal axes it is then spread by a Gaussian.
template <int dim>
class CoarseGrainer {
 public:
  /// The cell must be about as wide as the specimen; `width` is the Gaussian's deviation, in m.
  CoarseGrainer(const dem::Specimen<dim>& specimen, double width);

  /// A section of zeros over the whole period.
  [[nodiscard]] Section blank(double first_depth, std::size_t rows, double row_height) const;

  /// Adds one contact. `start` is from the load to the second grain, `branch` from there to the
  /// first, and `force` acts on the first.
  void add(Section& section, const dem::Vector<dim>& start, const dem::Vector<dim>& branch,
           const dem::Vector<dim>& force) const {
    add_moment(section, start, branch, force * branch.transpose());
  }
  /// Spreads any stress times volume (N m) along such a line.
  void add_moment(Section& section, const dem::Vector<dim>& start, const dem::Vector<dim>& branch,
                  const dem::Tensor<dim>& moment) const;

  /// To be called once, after all contacts are in.
  void smooth(Section& section) const;

 private:
  void deposit(Section& section, std::size_t row, const dem::Vector<dim>& place, double share,
               const dem::Tensor<dim>& moment) const;

  double width_;
  double thickness_;
  double side_period_;  ///< m, along y in 3D
  double side_skew_;    ///< m along x for each period along y
  int columns_;
  double pitch_;
};

}  // namespace arenite::coupling
