#pragma once

#include <array>
#include <vector>

#include "dem/parallel/groups.hpp"
#include "dem/specimen/cell.hpp"

namespace arenite::postproc {

/// Points with the neighbours of a sample of them, many diameters out. Pairs are visited and never
/// stored, since each point may have thousands.
template <int dim>
class PointCloud {
 public:
  /// `range` must be at most half of each periodic width. Open edges of the cell are ignored.
  PointCloud(const dem::Cell<dim>& cell, std::vector<dem::Vector<dim>> points, double range);

  /// All points, or a fixed random sample that has a few million neighbours in all.
  [[nodiscard]] const std::vector<std::size_t>& centres() const { return centres_; }

  /// Calls visit(other, separation, distance) for each other point within range of a centre.
  template <class Visit>
  void around(std::size_t centre, const Visit& visit) const {
    for (const std::uint32_t bin : bins_near(points_[centre])) {
      for (const std::uint32_t other : bins_[bin]) {
        const dem::Vector<dim> separation = periodicity_.nearest(points_[other] - points_[centre]);
        const double square = separation.squaredNorm();
        if (square < range_ * range_ && other != centre)
          visit(other, separation, std::sqrt(square));
      }
    }
  }

  /// The periodic cell, cut along its open edges to the points.
  [[nodiscard]] const dem::Cell<dim>& box() const { return box_; }

 private:
  [[nodiscard]] std::array<int, dim> place_of(const dem::Vector<dim>& point) const;
  [[nodiscard]] std::vector<std::uint32_t> bins_near(const dem::Vector<dim>& point) const;
  void choose_centres();

  std::vector<dem::Vector<dim>> points_;
  double range_;
  dem::Cell<dim> box_;
  dem::Periodicity<dim> periodicity_;
  std::array<int, dim> counts_{};
  dem::Groups bins_;
  std::vector<std::size_t> centres_;
};

}  // namespace arenite::postproc
