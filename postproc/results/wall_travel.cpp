#include "postproc/results/wall_travel.hpp"

#include <algorithm>

#include "dem/walls/motion.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

/// The unit direction of the first of its velocity, schedule and shaking that it has, or zero.
template <int dim>
dem::Vector<dim> driven_direction(const dem::Wall<dim>& wall) {
  std::vector<dem::Vector<dim>> motions{wall.velocity};
  motions.insert(motions.end(), wall.schedule_velocities.begin(), wall.schedule_velocities.end());
  motions.push_back(wall.amplitude);
  const auto first = std::ranges::find_if(motions, [](const auto& one) { return !one.isZero(0); });
  if (first == motions.end()) return dem::Vector<dim>::Zero();
  return first->normalized();
}

}  // namespace

template <int dim>
WallTravel<dim>::WallTravel(const dem::Simulation<dim>& simulation)
    : simulation_(simulation), kept_(simulation.keep()) {
  if (!simulation.is_resumed()) {
    for (const dem::Wall<dim>& wall : simulation.specimen().walls)
      starts_.emplace_back() << wall.point, wall.radius;
  }
  kept_.add("wall_starts", starts_);
}

template <int dim>
void WallTravel<dim>::add_row(Record& record) const {
  const dem::Sample<dim>& sample = simulation_.sample();
  const double time = simulation_.elapsed();
  std::vector<Result> readings;
  for (std::size_t w = 0; w < starts_.size(); ++w) {
    const dem::Wall<dim>& wall = simulation_.specimen().walls[w];
    const auto add_travel = [&](double travel, double force) {
      readings.push_back({wall.name + "_travel", travel, "m"});
      readings.push_back({wall.name + "_travel_force", force, "N"});
    };
    const dem::Vector<dim> shift = wall.point - starts_[w].template head<dim>();
    if (const dem::Vector<dim> direction = driven_direction(wall); !direction.isZero(0)) {
      add_travel(direction.dot(shift), direction.dot(sample.wall_forces[w]));
    } else if (!wall.belt.isZero(0)) {
      const dem::Vector<dim> belt = wall.facets.empty() && wall.shape != dem::WallShape::cylinder
                                        ? dem::belt_velocity(wall, wall.normal)
                                        : wall.belt;
      add_travel(belt.norm() * time, belt.normalized().dot(sample.wall_forces[w]));
    } else if (wall.control != dem::WallControl::none) {
      add_travel(wall.radial ? starts_[w][dim] - wall.radius : wall.normal.dot(shift),
                 sample.wall_pushes[w]);
    }
    if (wall.spin.isZero(0)) continue;
    readings.push_back({wall.name + "_turn", wall.spin.norm() * time, "rad"});
    readings.push_back(
        {wall.name + "_turn_torque", wall.spin.normalized().dot(sample.wall_torques[w]), "N m"});
  }
  if (readings.empty()) return;
  TableRow row(record, "travel");
  row.add("time", "s", sample.time);
  for (const Result& reading : readings) row.add(reading.key, reading.unit, reading.value);
}

template <int dim>
void WallTravel<dim>::add_results(Record& record) const {
  const auto table = std::ranges::find(record.tables, "travel", &Table::name);
  if (table == record.tables.end()) return;
  Figure figure{"travel",
                "Force against travel",
                "What it takes to move or turn each wall against the grains, dashpots included.",
                {}};
  for (std::size_t k = 1; k + 1 < table->columns.size(); k += 2) {
    const Column& way = table->columns[k];
    const Column& load = table->columns[k + 1];
    record.add({{way.name, way.values.back()}, {load.name, load.values.back()}});
    figure.panels.push_back(curve_panel(record, "travel", way.name,
                                        load.unit == "N" ? "force" : "torque", {load.name}));
  }
  record.figures.push_back(std::move(figure));
}

template class WallTravel<2>;
template class WallTravel<3>;

}  // namespace arenite::postproc
