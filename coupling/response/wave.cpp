#include "coupling/response/wave.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>
#include <stdexcept>

#include "coupling/response/finite_force.hpp"
#include "dem/simulation/controls.hpp"
#include "dem/step/time_step.hpp"

namespace arenite::coupling {
namespace {

/// Diameters by which the top of a front trails its middle, at most.
constexpr double front_thickness = 6;

std::size_t nearest_index(const std::vector<double>& grid, double place) {
  return std::ranges::min_element(grid, {}, [&](double point) { return std::abs(point - place); }) -
         grid.begin();
}

}  // namespace

std::vector<double> Wave::trace(double x, double depth) const {
  const Section& grid = maps.front();
  const std::size_t point =
      nearest_index(grid.depth, depth) * grid.x.size() + nearest_index(grid.x, x);
  std::vector<double> values(maps.size());
  std::ranges::transform(maps, values.begin(),
                         [&](const Section& map) { return map.stress[vertical_stress][point]; });
  return values;
}

double Wave::arrival_time(double depth) const {
  const std::vector<double> values = trace(0, depth);
  const double half = std::ranges::max(values) / 2;
  for (std::size_t k = 1; k < values.size(); ++k) {
    if (values[k] >= half)
      return std::lerp(times[k - 1], times[k],
                       (half - values[k - 1]) / (values[k] - values[k - 1]));
  }
  return NAN;
}

double Wave::front_speed(double from_depth, double to_depth) const {
  const std::vector<double>& rows = maps.front().depth;
  const std::vector<double> depths(rows.begin() + nearest_index(rows, from_depth),
                                   rows.begin() + nearest_index(rows, to_depth) + 1);
  std::vector<double> arrivals(depths.size());
  std::ranges::transform(depths, arrivals.begin(),
                         [&](double depth) { return arrival_time(depth); });
  if (depths.size() < 2) return depths[0] / arrivals[0];
  return 1 / boost::math::statistics::simple_ordinary_least_squares(depths, arrivals).second;
}

double Wave::first_arrival(double x, double depth, double speed) const {
  const double passed = (std::hypot(x, depth) + front_thickness * maps.front().row_height) / speed;
  const std::vector<double> values = trace(x, depth);
  const double place = std::min(passed / times[1], static_cast<double>(times.size()) - 1.001);
  const auto last = values.begin() + static_cast<std::ptrdiff_t>(place);
  return std::max(*std::max_element(values.begin(), last + 1),
                  std::lerp(last[0], last[1], std::fmod(place, 1)));
}

template <int dim>
Wave follow_wave(const GrainSlab<dim>& slab, const PointLoad<dim>& load, double speed,
                 int snapshots, const std::function<void(double)>& report) {
  const double diameter = slab.specimen.mean_diameter();
  const double deepest = std::ranges::max(load.depths);
  const double path = std::hypot(2 * deepest, deepest) + front_thickness * diameter;
  const double narrowest = slab.specimen.cell.edges.diagonal().template head<dim - 1>().minCoeff();
  if (path > std::min(2 * slab.free_depth - deepest, std::hypot(narrowest, deepest))) {
    throw std::invalid_argument(fmt::format(
        "echoes from the floor or the sides would reach a depth of {:.3g} diameters too soon: ask "
        "for less, or `tile` the packing first",
        deepest / diameter));
  }
  const double interval = path / speed / snapshots;
  const double safe_step = dem::safe_time_step(slab.specimen, {});
  const auto steps = static_cast<std::int64_t>(std::ceil(interval / safe_step));
  const dem::Pace pace{.time_step = interval / static_cast<double>(steps),
                       .stride_steps = steps,
                       .leg_steps = steps * snapshots,
                       .keeps_budget = false};

  const CoarseGrainer<dim> grainer(slab.specimen, load.width);
  const double rows = std::floor(std::min(2 * deepest, slab.free_depth) / diameter);
  const Section blank =
      grainer.blank(-rows * diameter, static_cast<std::size_t>(2 * rows + 1), diameter);
  const double reach = 2 * deepest + diameter;
  Wave wave;
  wave.maps.assign(snapshots + 1, blank.within(reach));
  for (int k = 0; k <= snapshots; ++k) wave.times.push_back(k * interval);
  const double share = 1 / static_cast<double>(slab.sources.size());
  for (std::size_t number = 0; number < slab.sources.size(); ++number) {
    dem::Specimen<dim> specimen = slab.specimen;
    for (dem::Grain<dim>& grain : specimen.grains) grain.rotation.setZero();
    const dem::Vector<dim> origin = specimen.grains[slab.sources[number]].position;
    const Section before =
        stress_section(specimen, slab.specimen, grainer, origin, blank).within(reach);
    dem::Simulation<dim> simulation(specimen);
    const auto take_snapshot = [&] {
      const std::int64_t k = simulation.steps_in_leg() / steps;
      simulation.current_specimen();
      wave.maps[k].add(
          stress_section(specimen, slab.specimen, grainer, origin, blank).within(reach), share);
      wave.maps[k].add(before, -share);
      if (report)
        report(share * (static_cast<double>(number) + static_cast<double>(k) / snapshots));
      if (number > 0 || k != snapshots / 2) return;
      for (const dem::Grain<dim>& grain : specimen.grains) {
        wave.rotations.push_back(dim == 2 ? grain.rotation[0] : -grain.rotation[dim - 2]);
      }
    };
    const std::vector<dem::AppliedForce<dim>> forces{{slab.sources[number], load.force}};
    simulation.run({pace,
                    {dem::steady_forces(simulation, forces)},
                    {dem::after_one_leg()},
                    {{.observe = take_snapshot}}});
  }
  return wave;
}

template Wave follow_wave(const GrainSlab<2>&, const PointLoad<2>&, double, int,
                          const std::function<void(double)>&);
template Wave follow_wave(const GrainSlab<3>&, const PointLoad<3>&, double, int,
                          const std::function<void(double)>&);

}  // namespace arenite::coupling
