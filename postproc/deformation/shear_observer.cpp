#include "postproc/deformation/shear_observer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "dem/experiments/packing/equilibration.hpp"
#include "postproc/deformation/control_lapse.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

/// The steady part is cut into this many stretches. Neighbouring rows are alike, so only the
/// scatter of the stretches' means gives an honest error.
constexpr int steady_stretches = 8;

struct SteadyMean {
  double mean = NAN;
  double error = NAN;
};

/// Leaves out values that are not numbers.
SteadyMean mean_of_stretches(std::span<const double> all) {
  std::vector<double> values(all.begin(), all.end());
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return {};
  const auto mean_over = [&](std::size_t begin, std::size_t end) {
    const auto part = std::span(values).subspan(begin, end - begin);
    return std::accumulate(part.begin(), part.end(), 0.0) / static_cast<double>(part.size());
  };
  const double mean = mean_over(0, values.size());
  const std::size_t parts = std::min<std::size_t>(steady_stretches, values.size());
  double squares = 0;
  for (std::size_t k = 0; k < parts; ++k) {
    squares +=
        std::pow(mean_over(values.size() * k / parts, values.size() * (k + 1) / parts) - mean, 2);
  }
  return {mean, std::sqrt(squares / static_cast<double>(parts * (parts - 1)))};
}

/// The rows of a column of "curve" that end after this strain.
std::vector<double> steady_rows(const Record& record, const std::string& name, double from) {
  const Table& curve = *std::ranges::find(record.tables, "curve", &Table::name);
  const std::vector<double>& strains = curve.columns[0].values;
  const std::vector<double>& values = std::ranges::find(curve.columns, name, &Column::name)->values;
  return {values.begin() + (std::ranges::upper_bound(strains, from) - strains.begin()),
          values.end()};
}

}  // namespace

template <int dim>
ShearObserver<dim>::ShearObserver(Record& record, const dem::Specimen<dim>& specimen,
                                  const dem::SimpleShearSettings& test,
                                  const ShearLogSettings& settings)
    : record_(record),
      specimen_(specimen),
      test_(test),
      settings_(settings),
      axes_{(dem::Vector<dim>::Unit(dim - 1) - dem::Vector<dim>::Unit(0)).normalized(),
            (dem::Vector<dim>::Unit(dim - 1) + dem::Vector<dim>::Unit(0)).normalized()},
      area_(specimen.cell.edges.diagonal().template head<dim - 1>().prod() * specimen.thickness()),
      sums_(sum_count, 0.0),
      layer_sums_(std::size_t{2} * steady_stretches * settings.layers, 0.0) {}

template <int dim>
void ShearObserver<dim>::begin_leg() {
  leg_positions_.clear();
  for (const dem::Grain<dim>& grain : specimen_.grains) leg_positions_.push_back(grain.position);
  leg_strain_ = 0;
}

template <int dim>
void ShearObserver<dim>::add_stride(const dem::Sample<dim>& sample, double strain) {
  const dem::Vector<dim> traction = (sample.wall_forces[1] - sample.wall_forces[0]) / (2 * area_);
  leg_strain_ += strain;
  sums_[strain_sum] += strain;
  sums_[shear_sum] += strain * axes_.half_difference(sample.stress);
  sums_[mean_sum] += strain * axes_.half_sum(sample.stress);
  sums_[wall_shear_sum] += strain * traction[0];
  sums_[wall_normal_sum] -= strain * traction[dim - 1];
}

template <int dim>
void ShearObserver<dim>::end_leg(double strain) {
  if (leg_strain_ == 0) return;
  if (strain > settings_.steady_from) follow_layers(strain);
  if (sums_[strain_sum] >= settings_.spacing || strain >= test_.shear_strain) add_row(strain);
}

/// Displacements are far less noisy than velocities.
template <int dim>
void ShearObserver<dim>::follow_layers(double strain) {
  const auto part_of = [](double share, int parts) {
    return std::clamp(static_cast<int>(share * parts), 0, parts - 1);
  };
  const dem::Periodicity<dim> periodicity(specimen_.cell);
  const double height = specimen_.cell.edges(dim - 1, dim - 1);
  const int stretch =
      part_of((strain - settings_.steady_from) / (test_.shear_strain - settings_.steady_from),
              steady_stretches);
  for (std::size_t i = 0; i < leg_positions_.size(); ++i) {
    const dem::Grain<dim>& grain = specimen_.grains[i];
    const dem::Vector<dim> move = periodicity.nearest(grain.position - leg_positions_[i]);
    const double level =
        (grain.position[dim - 1] - move[dim - 1] / 2 - specimen_.cell.origin[dim - 1]) / height;
    const int place = 2 * (part_of(level, settings_.layers) * steady_stretches + stretch);
    layer_sums_[place] += grain.mass * move[0];
    layer_sums_[place + 1] += grain.mass * leg_strain_ * height;
  }
}

template <int dim>
void ShearObserver<dim>::add_row(double strain) {
  const dem::Network<dim> network = dem::find_network(specimen_);
  ForceLevels unsteady;
  sharing_ = measure_sharing(specimen_, network, axes_,
                             strain > settings_.steady_from ? levels_ : unsteady);
  const auto mean = [&](Sum sum) { return sums_[sum] / sums_[strain_sum]; };
  TableRow row(record_, "curve");
  row.add("shear_strain", "", strain)
      .add("friction", "", mean(shear_sum) / mean(mean_sum))
      .add("wall_friction", "", mean(wall_shear_sum) / mean(wall_normal_sum))
      .add("shear_stress", "Pa", mean(wall_shear_sum))
      .add("normal_stress", "Pa", mean(wall_normal_sum))
      .add("mean_stress", "Pa", mean(mean_sum))
      .add("height", "m", specimen_.cell.edges(dim - 1, dim - 1))
      .add("solid_fraction", "", specimen_.solid_fraction())
      .add("coordination", "", 2.0 * network.contacts.size() / specimen_.grains.size())
      .add("kinetic_energy", "J", specimen_.kinetic_energy());
  for (const Result& result : sharing_) row.add(result.key, result.unit, result.value);
  std::ranges::fill(sums_, 0);
}

template <int dim>
std::vector<std::string> ShearObserver<dim>::finish() {
  const auto steady = [&](const std::string& column) {
    return steady_rows(record_, column, settings_.steady_from);
  };
  const auto add = [&](const std::string& key, double value) {
    if (std::isfinite(value)) simple_shear_results.add(record_, key, value);
  };
  const auto average = [&](const std::string& column, const std::string& key) {
    const SteadyMean mean = mean_of_stretches(steady(column));
    add(key, mean.mean);
    add(key + "_error", mean.error);
    return mean.mean;
  };
  average("friction", "friction_critical");
  average("wall_friction", "friction_wall");
  average("shear_stress", "shear_stress");
  const double normal = average("normal_stress", "normal_stress");
  average("solid_fraction", "solid_fraction");
  average("coordination", "coordination");
  for (const Result& result : sharing_) average(result.key, result.key);
  const double sliding = mean_of_stretches(steady("strength_sliding")).mean;
  const double rolling = mean_of_stretches(steady("strength_rolling")).mean;
  add("sliding_dominance", (sliding - rolling) / (sliding + rolling));
  add("friction_peak", std::ranges::max(steady_rows(record_, "friction", 0)));
  add("inertial_number", test_.shear_rate * dem::inertial_time(specimen_, normal));
  add_profile();
  add_figures();
  levels_.add_to(record_);
  add_force_chains(record_, specimen_, dem::find_network(specimen_));

  std::vector<std::string> warnings;
  for (const char* column : {"friction", "solid_fraction"}) {
    const std::vector<double> rows = steady(column);
    const SteadyMean early = mean_of_stretches(std::span(rows).first(rows.size() / 2));
    const SteadyMean late = mean_of_stretches(std::span(rows).subspan(rows.size() / 2));
    const double least = (column == std::string("friction") ? 0.05 : 0.005) * std::abs(late.mean);
    if (!(std::abs(late.mean - early.mean) >
          std::max(4 * std::hypot(early.error, late.error), least)))
      continue;
    warnings.push_back(
        fmt::format("the flow is not steady yet: its {} goes from {:.3g} in the first half of the "
                    "average to {:.3g} in the second. Raise shear_strain and steady_from",
                    spaced_words(column), early.mean, late.mean));
  }
  return warnings;
}

template <int dim>
std::vector<std::string> ShearObserver<dim>::lapses() const {
  if (std::ranges::count(record_.tables, "curve", &Table::name) == 0) return {};
  return describe_lapses(
      {{"the normal stress",
        relative_errors(steady_rows(record_, "normal_stress", 0), test_.normal_stress), 0.05, 3,
        "shear more slowly"}},
      {"a shear strain", steady_rows(record_, "shear_strain", 0)});
}

template <int dim>
void ShearObserver<dim>::add_profile() {
  double squares = 0;
  double filled = 0;
  for (int layer = 0; layer < settings_.layers; ++layer) {
    std::vector<double> velocities(steady_stretches);
    for (int stretch = 0; stretch < steady_stretches; ++stretch) {
      const int place = 2 * (layer * steady_stretches + stretch);
      velocities[stretch] = layer_sums_[place] / layer_sums_[place + 1];
    }
    const SteadyMean velocity = mean_of_stretches(velocities);
    const double level = (layer + 0.5) / settings_.layers;
    TableRow(record_, "profile")
        .add("level", "", level)
        .add("velocity", "", velocity.mean)
        .add("error", "", velocity.error)
        .add("uniform", "", level - 0.5);
    if (std::isnan(velocity.mean)) continue;
    squares += std::pow(velocity.mean - level + 0.5, 2);
    ++filled;
  }
  simple_shear_results.add(record_, "profile_deviation", std::sqrt(squares / filled));
}

template <int dim>
void ShearObserver<dim>::add_figures() {
  const auto panel = [&](const std::string& quantity, const std::vector<std::string>& columns) {
    return curve_panel(record_, "curve", "shear_strain", quantity, columns);
  };
  const Panel profile{
      "Velocity profile",
      {"level / height"},
      {"velocity / walls' relative speed"},
      {{Layer::Kind::points,
        "profile",
        {{"x", "level"}, {"y", "velocity"}, {"error", "error"}},
        "grains"},
       {Layer::Kind::line, "profile", {{"x", "level"}, {"y", "uniform"}}, "uniform shear", -1, 1}}};
  record_.figures.push_back({"shear",
                             "Simple shear",
                             fmt::format("Averages run from a strain of {:.3g} on. Friction is the "
                                         "shear stress over the mean stress.",
                                         settings_.steady_from),
                             {panel("friction", {"friction", "wall_friction"}),
                              panel("solid fraction", {"solid_fraction", "skeleton_fraction"}),
                              panel("strength", {"strength_locked", "strength_sliding",
                                                 "strength_rolling", "strength_sliding_rolling"}),
                              profile},
                             2});
}

template class ShearObserver<2>;
template class ShearObserver<3>;

}  // namespace arenite::postproc
