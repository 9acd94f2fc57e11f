#include "postproc/results/wall_results.hpp"

#include "dem/experiments/container/container.hpp"
#include "dem/walls/pressed_area.hpp"

namespace arenite::postproc {
namespace {

/// m², or 0 where a stress would say little: on a shell of many facets, or a plane without sides.
template <int dim>
double area_to_report(const dem::Specimen<dim>& specimen, const dem::Wall<dim>& wall) {
  if (wall.holds_stress()) return wall.area;
  const bool is_flat = wall.shape != dem::WallShape::cylinder && wall.facets.size() < dim;
  if (specimen.grains.empty() || !(is_flat || wall.radial)) return 0;
  dem::PressedArea<dim> pressed(specimen, wall);
  const double area = pressed.measure(specimen, wall);
  return pressed.is_open() ? 0 : area;
}

/// An area of 0 gives no stress.
template <int dim>
std::vector<Result> readings_of_wall(const dem::Wall<dim>& wall,
                                     const dem::WallForces<dim>& on_grains, double area) {
  std::vector<Result> readings;
  const auto add = [&](const std::string& ending, double value) {
    readings.emplace_back(wall_results.described({"WALL_" + ending, value})).key =
        wall.name + "_" + ending;
  };
  const std::array<std::string, 3> axes{"x", "y", "z"};
  add("force", on_grains.push);
  for (int axis = 0; axis < dim; ++axis) add("force_" + axes[axis], 0 - on_grains.force[axis]);
  for (int axis = 0; axis < dem::spin_size<dim>; ++axis)
    add("torque_" + axes[dim == 2 ? 2 : axis], 0 - on_grains.torque[axis]);
  for (int axis = 0; axis < dim; ++axis) add(axes[axis], wall.point[axis]);
  if (wall.radial) add("radius", wall.radius);
  if (area > 0) add("area", area);
  if (area > 0) add("stress", on_grains.push / area);
  return readings;
}

}  // namespace

template <int dim>
void add_wall_results(Record& record, const dem::Specimen<dim>& specimen,
                      const std::vector<dem::Contact<dim>>& wall_contacts) {
  const auto forces = dem::wall_forces_of(specimen, wall_contacts);
  for (std::size_t w = 0; w < forces.size(); ++w) {
    const std::vector<Result> readings =
        readings_of_wall(specimen.walls[w], forces[w], area_to_report(specimen, specimen.walls[w]));
    record.results.insert(record.results.end(), readings.begin(), readings.end());
  }
}

template <int dim>
void add_wall_columns(TableRow& row, const dem::Specimen<dim>& specimen,
                      const dem::Sample<dim>& sample) {
  for (std::size_t w = 0; w < specimen.walls.size(); ++w) {
    for (const Result& reading : readings_of_wall<dim>(
             specimen.walls[w],
             {sample.wall_forces[w], sample.wall_torques[w], sample.wall_pushes[w]},
             specimen.walls[w].holds_stress() ? specimen.walls[w].area : 0)) {
      row.add(reading.key, reading.unit, reading.value);
    }
  }
}

template void add_wall_results(Record&, const dem::Specimen<2>&,
                               const std::vector<dem::Contact<2>>&);
template void add_wall_results(Record&, const dem::Specimen<3>&,
                               const std::vector<dem::Contact<3>>&);
template void add_wall_columns(TableRow&, const dem::Specimen<2>&, const dem::Sample<2>&);
template void add_wall_columns(TableRow&, const dem::Specimen<3>&, const dem::Sample<3>&);

}  // namespace arenite::postproc
