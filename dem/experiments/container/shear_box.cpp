#include "dem/experiments/container/shear_box.hpp"

#include <numbers>

#include "dem/experiments/container/container.hpp"
#include "dem/neighbours/sorted_run.hpp"
#include "dem/walls/geometry.hpp"
#include "dem/walls/shapes.hpp"
#include "dem/walls/touches.hpp"

namespace arenite::dem {
namespace {

/// A straight stretch of the sides, seen from above: a point in 2D.
template <int dim>
using Trace = std::array<Vector<dim - 1>, dim - 1>;

template <int dim>
std::vector<Trace<dim>> traces_of(const Section<dim>& section, const Cell<dim>& cell) {
  if constexpr (dim == 2) {
    return {{section.low}, {section.high}};
  } else {
    // So many that neighbours count as one smooth face.
    const int count = section.round ? 144 : 4;
    const Vector<2> half = (section.high - section.low) / 2 / std::cos(std::numbers::pi / count);
    const auto corner = [&](int k) -> Vector<2> {
      const double angle = std::numbers::pi * (2 * (k % count) - 1) / count;
      return (section.low + section.high) / 2 +
             half.cwiseProduct(Vector<2>(std::cos(angle), std::sin(angle)));
    };
    std::vector<Trace<3>> traces;
    for (int k = 0; k < count; k += cell.periodic[1] ? 2 : 1)
      traces.push_back({corner(k), corner(k + 1)});
    return traces;
  }
}

/// Builds the halves round the section's middle, at the height of a wall's point.
template <int dim>
struct BoxBuilder {
  Section<dim> section;
  std::vector<Trace<dim>> traces;
  double flange_scale = 1;

  /// The faces that sweep each trace from one scale and height to another.
  void add_band(Wall<dim>& wall, const Vector<2>& from, const Vector<2>& to) const {
    const Vector<dim - 1> middle = (section.low + section.high) / 2;
    const auto place = [&](const Vector<dim - 1>& corner, const Vector<2>& ring) -> Vector<dim> {
      Vector<dim> point;
      point << middle + ring[0] * (corner - middle), ring[1];
      return wall.orientation.transpose() * (point - wall.point);
    };
    for (const Trace<dim>& trace : traces) {
      if constexpr (dim == 2) {
        add_flat_face<2>(wall.facets, {place(trace[0], from), place(trace[0], to)});
      } else {
        add_flat_face<3>(wall.facets, {place(trace[0], from), place(trace[1], from),
                                       place(trace[1], to), place(trace[0], to)});
      }
    }
  }

  void add_half(Wall<dim>& wall, double rim, double end) const {
    wall.shape = WallShape::facets;
    wall.tree.reset();
    add_band(wall, {1, rim}, {1, end});
    add_band(wall, {1, rim}, {flange_scale, rim});
  }
};

/// Gives each contact with a wall the history that the grain had in the same direction before.
template <int dim>
void carry_wall_histories(const Specimen<dim>& before, Specimen<dim>& specimen) {
  const WallFinder<dim> finder(before);
  specimen.wall_contacts.clear();
  for (const WallTouch<dim>& touch : find_wall_touches(specimen, 0.01 * specimen.mean_diameter())) {
    for (ContactHistory<dim> history :
         run_with_key(before.wall_contacts, touch.first, &ContactHistory<dim>::first)) {
      if (finder.normal_of(history).dot(touch.branch.normalized()) < 0.999) continue;
      history.second = touch.second;
      history.piece = touch.piece;
      specimen.wall_contacts.push_back(history);
      break;
    }
  }
}

template <int dim>
void load_lid(Wall<dim>& lid, const ShearSettings& settings, double area,
              const Vector<dim>& gravity) {
  lid.control = settings.lid;
  lid.mass = settings.lid == WallControl::weight ? settings.lid_mass : 0;
  lid.force = settings.normal_stress * area - lid.mass * gravity.dot(lid.normal);
  lid.gains = settings.gains;
  lid.stress = lid.advance = lid.error_integral = lid.last_error = 0;
}

template <int dim>
void add_to_sums(ShearRow& sums, const Specimen<dim>& specimen, const Sample<dim>& sample,
                 double time, double area, double normal_stress) {
  const std::size_t lid = specimen.platens[1].wall;
  Vector<dim> top = sample.wall_forces[lid];
  for (std::size_t w = 0; w < specimen.walls.size(); ++w) {
    if (specimen.walls[w].name == "upper_box") top += sample.wall_forces[w];
  }
  sums.shear_stress -= time * top[0] / area;
  sums.plane_stress -= time * top[dim - 1] / area;
  sums.normal_stress += time * sample.wall_pushes[lid] / area;
  sums.worst_error =
      std::max(sums.worst_error, sample.wall_force_errors[lid] / (normal_stress * area));
}

}  // namespace

template <int dim>
void split_box(Specimen<dim>& specimen, const BoxSplit& split, double travel) {
  if (specimen.cell.periodic[0])
    throw std::invalid_argument("a shear box needs walls at both ends along x");
  const Specimen<dim> before = specimen;
  const Section<dim> section = section_of(specimen);
  const double margin = 4 * specimen.largest_radius();
  const double length = (section.high - section.low)[0];
  const BoxBuilder<dim> builder{section, traces_of(section, specimen.cell),
                                1 + 2 * (std::max(travel, length / 4) + margin) / length};
  const Wall<dim> side = *std::ranges::find_if(specimen.walls, &Wall<dim>::side);
  for (std::size_t w = specimen.walls.size(); w-- > 0;) {
    if (specimen.walls[w].side) remove_wall(specimen, w);
  }
  const double height = bed_height(specimen);
  const double floor = specimen.walls[specimen.platens[0].wall].point[dim - 1];
  const double plane = floor + split.level * height;
  Wall<dim> half{.name = "lower_box", .material = side.material, .smooth = side.smooth};
  half.point << (section.low + section.high) / 2, plane;
  builder.add_half(specimen.walls.emplace_back(half), plane - split.gap / 2, floor);
  if (split.lid_holds_frame) {
    Wall<dim>& lid = specimen.walls[specimen.platens[1].wall];
    if (lid.shape != WallShape::facets) {
      Eigen::Matrix<double, dim, dim - 1> sides = Eigen::Matrix<double, dim, dim - 1>::Zero();
      sides.diagonal() = section.high - section.low;
      lid.facets = plate_facets<dim>(sides);
      lid.point.template head<dim - 1>() = (section.low + section.high) / 2;
      lid.orientation.setIdentity();
    }
    builder.add_half(lid, plane + split.gap / 2, floor + height);
  } else {
    half.name = "upper_box";
    builder.add_half(specimen.walls.emplace_back(half), plane + split.gap / 2,
                     floor + 1.25 * height + margin);
  }
  carry_wall_histories(before, specimen);
}

template <int dim>
void shear_box(Simulation<dim>& simulation, const ShearSettings& settings,
               const std::function<void(const ShearRow&, double, double)>& add_row) {
  Specimen<dim>& specimen = simulation.specimen();
  Wall<dim>& lid = specimen.walls[specimen.platens[1].wall];
  const double area = section_of(specimen).measure() * specimen.thickness();
  const double way = std::abs(settings.displacement);
  double first_level = lid.point[dim - 1];
  double elapsed = 0;
  double travel = 0;
  double speed = 0;
  double rows = 0;
  double row_time = 0;
  ShearRow sums;
  Kept kept = simulation.keep();
  kept.add("first_level", first_level).add("time", elapsed).add("travel", travel);
  kept.add("rows", rows).add("row_time", row_time).add("worst_error", sums.worst_error);
  kept.add("shear_sum", sums.shear_stress).add("normal_sum", sums.normal_stress);
  kept.add("plane_sum", sums.plane_stress);
  if (simulation.steps() == 0) load_lid(lid, settings, area, specimen.gravity);

  const auto drive = [&](double size) {
    speed = size;
    const double velocity = std::copysign(speed, settings.displacement);
    specimen.walls[specimen.platens[0].wall].velocity[0] = velocity;
    std::ranges::find(specimen.walls, "lower_box", &Wall<dim>::name)->velocity[0] = velocity;
  };
  const Control sliding{
      .begin_leg =
          [&](Pace& pace) {
            drive(settings.speed);
            if (specimen.is_rigid()) pace.strain_rate = settings.speed / bed_height(specimen);
            if (settings.scales_masses)
              pace.quasi_static = {.is_steady = true, .stress = settings.normal_stress};
          },
      // A sudden start would send a shock through the grains, so the speed rises over the first
      // 3 % of the way.
      .act =
          [&] {
            const double time = simulation.stride_time();
            const double ramp = (elapsed + time / 2) * settings.speed / (0.06 * way);
            drive(std::min(settings.speed * std::min(ramp, 1.0), (way - travel) / time));
          },
      .follow =
          [&] {
            elapsed += simulation.stride_time();
            travel += speed * simulation.stride_time();
          },
      .end_leg =
          [&] {
            drive(0);
            fit_cell_to_bed(specimen);
          }};
  const auto rows_passed = [&] { return std::floor(travel / way * settings.rows + 1e-6); };
  const auto average = [&] {
    const Sample<dim>& sample = simulation.sample();
    add_to_sums(sums, specimen, sample, simulation.stride_time(), area, settings.normal_stress);
    row_time += simulation.stride_time();
    if (rows_passed() == rows) return;
    add_row(
        {std::copysign(travel, settings.displacement), lid.point[dim - 1] - first_level,
         sums.shear_stress / row_time, sums.normal_stress / row_time, sums.plane_stress / row_time,
         sums.worst_error, 2 * sample.contacts / static_cast<double>(specimen.grains.size())},
        rows, rows_passed());
    rows = rows_passed();
    row_time = 0;
    sums = {};
  };
  simulation.run({.pace = {.stress = 2 * settings.normal_stress},
                  .controls = {sliding},
                  .stops = {{.after_stride = [&] { return rows_passed() >= settings.rows; }}},
                  .observers = {{.observe = average}},
                  .progress = [&] { return travel / way; }});
}

template void split_box(Specimen<2>&, const BoxSplit&, double);
template void split_box(Specimen<3>&, const BoxSplit&, double);
template void shear_box(Simulation<2>&, const ShearSettings&,
                        const std::function<void(const ShearRow&, double, double)>&);
template void shear_box(Simulation<3>&, const ShearSettings&,
                        const std::function<void(const ShearRow&, double, double)>&);

}  // namespace arenite::dem
