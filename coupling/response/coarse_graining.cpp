#include "coupling/response/coarse_graining.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "continuum/closed_forms/gaussian.hpp"

namespace arenite::coupling {
namespace {

/// Deviations beyond which a Gaussian is left out.
constexpr double gaussian_reach = 5;

/// Along an open axis, so long that the images of the grains cannot be felt.
template <int dim>
double smoothing_period(const dem::Cell<dim>& cell, int axis, double width) {
  const double length = cell.edges(axis, axis);
  return cell.periodic[axis] ? length : 3 * length + 2 * gaussian_reach * width;
}

}  // namespace

void Section::add(const Section& other, double share) {
  for (int component = 0; component < section_stress_count; ++component) {
    for (std::size_t k = 0; k < stress[component].size(); ++k) {
      stress[component][k] += share * other.stress[component][k];
    }
  }
  for (std::size_t number = 0; number < carried.size(); ++number) {
    for (int axis = 0; axis < 2; ++axis)
      carried[number][axis] += share * other.carried[number][axis];
  }
}

Section Section::within(double reach) const {
  Section part{{}, depth, row_height, {}, carried};
  const auto inside = [&](double place) { return std::abs(place) <= reach * (1 + 1e-9); };
  std::ranges::copy_if(x, std::back_inserter(part.x), inside);
  for (int component = 0; component < section_stress_count; ++component) {
    for (std::size_t k = 0; k < stress[component].size(); ++k) {
      if (inside(x[k % x.size()])) part.stress[component].push_back(stress[component][k]);
    }
  }
  return part;
}

std::vector<double> Section::row(int component, std::size_t number) const {
  const auto begin = stress[component].begin() + number * x.size();
  return {begin, begin + x.size()};
}

template <int dim>
CoarseGrainer<dim>::CoarseGrainer(const dem::Specimen<dim>& specimen, double width)
    : width_(width),
      thickness_(specimen.thickness()),
      side_period_(smoothing_period(specimen.cell, 1, width)),
      side_skew_(specimen.cell.edges(0, 1)),
      columns_(1 + 2 * std::ceil(1.5 * smoothing_period(specimen.cell, 0, width) / width)),
      pitch_(smoothing_period(specimen.cell, 0, width) / columns_) {}

template <int dim>
Section CoarseGrainer<dim>::blank(double first_depth, std::size_t rows, double row_height) const {
  Section section;
  section.row_height = row_height;
  const int middle = columns_ / 2;
  for (int column = 0; column < columns_; ++column) section.x.push_back((column - middle) * pitch_);
  for (std::size_t row = 0; row < rows; ++row)
    section.depth.push_back(first_depth + row * row_height);
  section.stress.fill(std::vector<double>(rows * columns_, 0));
  section.carried.resize(rows);
  return section;
}

template <int dim>
void CoarseGrainer<dim>::add_moment(Section& section, const dem::Vector<dim>& start,
                                    const dem::Vector<dim>& branch,
                                    const dem::Tensor<dim>& moment) const {
  // Depths in rows, from the top of the first.
  const double from = (-start[dim - 1] - section.depth[0]) / section.row_height + 0.5;
  const double rise = -branch[dim - 1] / section.row_height;
  const double top = std::min(from, from + rise);
  const double bottom = std::max(from, from + rise);
  const auto rows = static_cast<double>(section.depth.size());
  if (bottom < 0 || top >= rows) return;
  for (auto row = static_cast<std::size_t>(std::max(top, 0.0)); row <= std::min(bottom, rows - 0.5);
       ++row) {
    const double upper = std::max<double>(top, row);
    const double lower = std::min<double>(bottom, row + 1);
    const bool level = bottom == top;
    const double along = level ? 0.5 : ((upper + lower) / 2 - from) / rise;
    deposit(section, row, start + along * branch, level ? 1 : (lower - upper) / (bottom - top),
            moment);
  }
}

template <int dim>
void CoarseGrainer<dim>::deposit(Section& section, std::size_t row, const dem::Vector<dim>& place,
                                 double share, const dem::Tensor<dim>& moment) const {
  // Turning the vertical axis over changes the sign of the shear alone.
  const std::array<double, section_stress_count> moments = {moment(dim - 1, dim - 1), moment(0, 0),
                                                            -moment(0, dim - 1)};
  const double density = share / section.row_height;
  section.carried[row][0] += density * moments[shear_stress];
  section.carried[row][1] += density * moments[vertical_stress];

  const auto share_between_columns = [&](double x, double weight) {
    const int middle = columns_ / 2;
    const double column = x / pitch_ + middle;
    const double left = std::floor(column);
    const int first = (static_cast<int>(left) % columns_ + columns_) % columns_;
    const int second = first + 1 == columns_ ? 0 : first + 1;
    for (int component = 0; component < section_stress_count; ++component) {
      const double stress = weight * density * moments[component] / pitch_;
      section.stress[component][row * columns_ + first] += (1 + left - column) * stress;
      section.stress[component][row * columns_ + second] += (column - left) * stress;
    }
  };
  if constexpr (dim == 2) {
    share_between_columns(place[0], 1 / thickness_);
  } else {
    const double reach = gaussian_reach * width_;
    for (int image = std::ceil((-reach - place[1]) / side_period_);
         place[1] + image * side_period_ < reach; ++image) {
      const double aside = place[1] + image * side_period_;
      share_between_columns(place[0] + image * side_skew_,
                            continuum::gaussian_density(1, aside * aside, width_ * width_));
    }
  }
}

template <int dim>
void CoarseGrainer<dim>::smooth(Section& section) const {
  // Sharing between two columns has already added a variance of pitch²/6.
  const double variance = width_ * width_ - pitch_ * pitch_ / 6;
  const int reach = static_cast<int>(gaussian_reach * width_ / pitch_);
  std::vector<double> weights;
  double total = 0;
  for (int k = -reach; k <= reach; ++k) {
    total +=
        weights.emplace_back(continuum::gaussian_density(1, k * k * pitch_ * pitch_, variance));
  }
  std::vector<double> padded(columns_ + 2 * reach);
  for (std::vector<double>& values : section.stress) {
    for (std::size_t begin = 0; begin < values.size(); begin += columns_) {
      for (int k = 0; k < std::ssize(padded); ++k) {
        padded[k] = values[begin + ((k - reach) % columns_ + columns_) % columns_];
      }
      for (int column = 0; column < columns_; ++column) {
        values[begin + column] =
            std::inner_product(weights.begin(), weights.end(), padded.begin() + column, 0.0) /
            total;
      }
    }
  }
}

template class CoarseGrainer<2>;
template class CoarseGrainer<3>;

}  // namespace arenite::coupling
