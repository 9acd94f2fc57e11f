#include "postproc/deformation/triaxial_observer.hpp"

#include <algorithm>

#include "dem/experiments/loading/gauges.hpp"
#include "dem/parallel/loops.hpp"
#include "postproc/pictures/pictures.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"
#include "postproc/structure/fabric.hpp"
#include "postproc/structure/forces.hpp"

namespace arenite::postproc {
namespace {

enum Moment { at_start = 1, at_peak, at_end };

Table& logged_table(Record& record, const std::string& name) {
  return *std::ranges::find(record.tables, name, &Table::name);
}

Table empty_triaxial_curve() {
  Table table{"curve", {}};
  const auto add = [&](const char* unit, std::initializer_list<const char*> names) {
    for (const char* name : names) table.columns.push_back({name, unit, {}});
  };
  add("", {"axial_strain"});
  add("Pa", {"axial_stress", "lateral_stress"});
  add("", {"volumetric_strain", "stress_ratio"});
  add("Pa", {"deviator_stress", "mean_stress", "core_lateral_stress"});
  add("", {"coordination", "fabric_anisotropy", "sliding_fraction"});
  add("J", {"translation_energy", "rotation_energy", "elastic_energy", "work", "slip_loss",
            "damping_loss"});
  add("s", {"time"});
  add("", {"branch"});
  add("J", {"fracture_loss"});
  add("m", {"displacement"});
  add("N", {"axial_force"});
  return table;
}

/// The larger stress over the smaller. A specimen that has lost its stress has no strength to show.
double principal_ratio(const dem::Reading& now, double pressure) {
  const auto [low, high] = std::minmax(now.axial_stress, now.lateral_stress);
  return low > 0.01 * pressure ? high / low : NAN;
}

/// Pa; the stress path of small cycles at constant volume needs closer rows than the pressure does.
double span_of_stress_path(const dem::TriaxialSettings& test) {
  double span = 0;
  for (const dem::LoadTarget& target : test.path) {
    if (target.kind != dem::LoadTarget::Kind::deviator_stress) return HUGE_VAL;
    span = std::max(span, 2 * std::abs(target.value));
  }
  return test.constant_volume ? span : HUGE_VAL;
}

/// Degrees, by Mohr and Coulomb without cohesion.
double friction_angle_of(double ratio) {
  return std::asin((ratio - 1) / (ratio + 1)) / degree;
}

/// J of translation, then of rotation.
template <int dim>
dem::Vector<2> kinetic_energies(const dem::Specimen<dim>& specimen) {
  const double translation = dem::ordered_sum(specimen.grains.size(), 0.0, [&](std::size_t i) {
    const dem::Grain<dim>& grain = specimen.grains[i];
    return grain.fixed ? 0 : grain.mass * grain.velocity.squaredNorm() / 2;
  });
  return {translation, specimen.kinetic_energy() - translation};
}

template <int dim>
double stored_energy(const dem::Network<dim>& network) {
  double energy = 0;
  for (const auto* contacts : {&network.contacts, &network.wall_contacts}) {
    energy += dem::ordered_sum(contacts->size(), 0.0,
                               [&](std::size_t c) { return (*contacts)[c].energy; });
  }
  return energy;
}

/// The others lose their order.
template <int dim>
void drop_fixed_pairs(dem::Network<dim>& network, const dem::Specimen<dim>& specimen) {
  auto& contacts = network.contacts;
  const auto dropped =
      dem::ordered_collect<std::size_t>(contacts.size(), [&](std::size_t c, auto& found) {
        if (specimen.grains[contacts[c].first].fixed && specimen.grains[contacts[c].second].fixed)
          found.push_back(c);
      });
  for (std::size_t k = dropped.size(); k-- > 0; contacts.pop_back())
    contacts[dropped[k]] = contacts.back();
}

/// The worst gap between work and where it went, over the largest energy that changed hands.
double budget_error(Record& record) {
  const std::vector<double> work = column_of(record, "curve", "work");
  std::vector<double> gaps = work;
  double scale = 0;
  for (const double value : work) scale = std::max(scale, std::abs(value));
  for (const char* name : {"translation_energy", "rotation_energy", "elastic_energy", "slip_loss",
                           "damping_loss", "fracture_loss"}) {
    const std::vector<double> part = column_of(record, "curve", name);
    for (std::size_t row = 0; row < part.size(); ++row) {
      gaps[row] -= part[row] - part[0];
      scale = std::max(scale, std::abs(part[row] - part[0]));
    }
  }
  const auto [least, most] = std::ranges::minmax(gaps);
  return scale > 0 ? std::max(-least, most) / scale : 0;
}

/// The mean over the last fifth of the last branch; NaN if the specimen has no stress there.
double last_stress_ratio(Record& record) {
  const std::vector<double> strain = column_of(record, "curve", "axial_strain");
  const std::vector<double> branch = column_of(record, "curve", "branch");
  const std::vector<double> ratio = column_of(record, "curve", "stress_ratio");
  const std::size_t first = std::ranges::find(branch, branch.back()) - branch.begin();
  const double window = std::abs(strain.back() - strain[first]) / 5;
  double sum = 0;
  double length = 0;
  for (std::size_t row = strain.size() - 1; row > first && length < window; --row) {
    const double step = std::abs(strain[row] - strain[row - 1]);
    sum += step * (ratio[row] + ratio[row - 1]) / 2;
    length += step;
  }
  return length > 0 ? sum / length : ratio.back();
}

}  // namespace

template <int dim>
void TriaxialObserver<dim>::start() {
  record_.tables.push_back(empty_triaxial_curve());
  for (const auto& [table, x, unit] :
       {std::array{"force_distribution", "force", ""}, {"contact_rose", "angle", "rad"}}) {
    record_.tables.push_back(
        {table, {{x, unit, {}}, {"start", "", {}}, {"peak", "", {}}, {"end", "", {}}}});
  }
  start_ = Configuration<dim>::of(specimen_);
  solid_volume_ = dem::solid_volume_of(specimen_);
  add_row(dem::read_gauges(specimen_, dem::find_network(specimen_)));
}

template <int dim>
bool TriaxialObserver<dim>::row_is_due(const dem::Reading& now) const {
  const double travel = test_.travel - row_travel_;
  const double scale = std::min(
      std::max({std::abs(row_stress_), test_.settings.confining_pressure, peak_deviator_ / 2}),
      span_of_stress_path(test_.settings));
  return travel >= spacing_ ||
         (travel >= spacing_ / 100 && std::abs(now.axial_stress - row_stress_) > 0.05 * scale);
}

template <int dim>
void TriaxialObserver<dim>::measure_distributions(const dem::Network<dim>& network, int column) {
  const auto write = [&](const char* name, const Histogram& histogram) {
    Table& table = logged_table(record_, name);
    table.columns[0].values = histogram.centres;
    table.columns[column].values = histogram.density;
    // Every column stays whole, so that a stopped run leaves a table that can be read.
    for (Column& other : table.columns) other.values.resize(histogram.centres.size(), NAN);
  };
  write("force_distribution",
        force_histogram(relative_forces(network.contacts), !specimen_.cements.empty()));
  write("contact_rose", contact_rose(network.contacts));
}

template <int dim>
void TriaxialObserver<dim>::add_row(const dem::Reading& now) {
  row_travel_ = test_.travel;
  row_stress_ = now.axial_stress;
  const double pressure = test_.settings.confining_pressure;
  dem::Network<dim> network = dem::find_network(specimen_);
  const dem::Reading exact = dem::read_gauges(specimen_, network);
  const double core = dem::core_lateral_stress(specimen_, network);
  const double elastic = stored_energy(network);
  const double coordination = dem::inner_coordination(specimen_, network);
  drop_fixed_pairs(network, specimen_);
  const double sliding = dem::ordered_sum(network.contacts.size(), 0.0, [&](std::size_t c) {
    return is_sliding(network.contacts[c], moving_slide_margin) ? 1.0 : 0.0;
  });
  const dem::Vector<2> kinetic = kinetic_energies(specimen_);
  const double ratio = principal_ratio(exact, pressure);
  logged_table(record_, "curve")
      .add_row({test_.axial_strain(exact),
                exact.axial_stress,
                exact.lateral_stress,
                dem::is_unconfined(specimen_) ? NAN : test_.volumetric_strain(exact),
                ratio,
                exact.axial_stress - exact.lateral_stress,
                (exact.axial_stress + (dim - 1) * exact.lateral_stress) / dim,
                core,
                coordination,
                measure_fabric(network.contacts).anisotropy,
                sliding / std::max<double>(network.contacts.size(), 1),
                kinetic[0],
                kinetic[1],
                elastic,
                budget_.work,
                budget_.slip_loss,
                budget_.viscous_loss + budget_.drag_loss,
                specimen_.time - start_.time,
                test_.branch + 1.0,
                budget_.fracture_loss,
                exact.height / (1 - test_.axial_strain(exact)) - exact.height,
                exact.axial_stress * exact.volume / exact.height});

  const double set = specimen_.membrane.exists() ? dem::membrane_stress(specimen_) : pressure;
  const double error = std::abs(core / set - 1);
  if (!(error <= confinement_error_)) confinement_error_ = error;
  const std::vector<double> ratios = column_of(record_, "curve", "stress_ratio");
  if (ratios.size() == 1) measure_distributions(network, at_start);
  const double best = ratios[static_cast<std::size_t>(peak_row_)];
  // Cohesion needs no lateral stress, so the ratio says little of a bonded specimen.
  const bool by_deviator = !specimen_.cements.empty() || pressure == 0;
  const bool higher = by_deviator ? passes_peak(exact) : ratio > best || std::isnan(best);
  // Collisions in a liquefied specimen give any ratio, and are no strength.
  const bool is_slurry = test_.liquefaction.happened() &&
                         std::min(exact.axial_stress, exact.lateral_stress) < 0.1 * pressure;
  if (ratios.size() > 1 && (!higher || is_slurry)) return;
  peak_deviator_ = std::abs(exact.axial_stress - exact.lateral_stress);
  peak_row_ = static_cast<double>(ratios.size() - 1);
  peak_travel_ = test_.travel;
  peak_confinement_error_ = confinement_error_;
  peak_ = Configuration<dim>::of(specimen_);
  measure_distributions(network, at_peak);
}

template <int dim>
void TriaxialObserver<dim>::add_results() {
  const auto add = [&](const char* key, double value) {
    if (std::isfinite(value)) triaxial_results.add(record_, key, value);
  };
  const auto peak = [&](const char* column) {
    return column_of(record_, "curve", column)[static_cast<std::size_t>(peak_row_)];
  };
  const double last_ratio = last_stress_ratio(record_);
  add("peak_stress_ratio", peak("stress_ratio"));
  add("peak_strain", peak("axial_strain"));
  add("peak_stress", peak("axial_stress"));
  add("peak_force", peak("axial_force"));
  add("peak_displacement", peak("displacement"));
  add("peak_lateral_stress", peak("lateral_stress"));
  add("friction_angle_peak", friction_angle_of(peak("stress_ratio")));
  add("residual_stress_ratio", last_ratio);
  add("friction_angle_residual", friction_angle_of(last_ratio));

  const std::vector<double> volumetric = column_of(record_, "curve", "volumetric_strain");
  add("axial_strain", column_of(record_, "curve", "axial_strain").back());
  add("volumetric_strain", volumetric.back());
  add("largest_contraction", std::ranges::max(volumetric));
  const std::vector<double> coordination = column_of(record_, "curve", "coordination");
  add("coordination_start", coordination.front());
  add("coordination_end", coordination.back());

  if (specimen_.membrane.exists() || !test_.settings.constant_volume)
    add("confinement_error", peak_confinement_error_);
  add("escaped_grains", test_.apparatus.escaped_grains);
  add("energy_error", budget_error(record_));
}

template <int dim>
void TriaxialObserver<dim>::draw_curve() {
  record_pore_pressure(record_, test_.settings, test_.liquefaction);
  // A test that an earlier release began does not know its solid volume.
  if (solid_volume_ > 0 && !dem::is_unconfined(specimen_)) {
    Column voids{"void_ratio", "", column_of(record_, "curve", "volumetric_strain")};
    for (double& value : voids.values) value = (1 - value) * test_.volume / solid_volume_ - 1;
    triaxial_results.add(
        record_, {{"void_ratio_start", voids.values.front()}, {"void_ratio", voids.values.back()}});
    logged_table(record_, "curve").columns.push_back(std::move(voids));
  }
  add_triaxial_figures(record_);
}

template <int dim>
void TriaxialObserver<dim>::finish() {
  dem::Network<dim> network = dem::find_network(specimen_);
  drop_fixed_pairs(network, specimen_);
  measure_distributions(network, at_end);
  add_results();
  draw_curve();
  const bool softened = peak_travel_ < 0.9 * test_.travel;
  if (!softened) record_.notes.emplace_back("The test ended at or near its peak.");
  add_deformation_maps(record_, specimen_, network, softened ? peak_ : start_,
                       softened ? "since the peak" : "since the start");
  add_force_chains(record_, specimen_, network);
}

template <int dim>
void TriaxialObserver<dim>::keep(dem::Kept& kept) {
  kept.add("row_travel", row_travel_).add("row_stress", row_stress_).add("peak_row", peak_row_);
  kept.add("peak_travel", peak_travel_).add("peak_deviator", peak_deviator_);
  kept.add("confinement_error", confinement_error_).add("solid_volume", solid_volume_);
  kept.add("peak_confinement_error", peak_confinement_error_);
  start_.keep(kept, "start_configuration", specimen_);
  peak_.keep(kept, "peak_configuration", specimen_);
}

template <int dim>
dem::Observer TriaxialObserver<dim>::observer(const dem::Simulation<dim>& simulation) {
  const auto broken = std::make_shared<double>();
  const auto observe = [this, &simulation, broken] {
    const dem::Reading& now = test_.now;
    // A brittle peak is sharp, and comes with a break.
    const bool breaks = now.broken_bonds > std::exchange(*broken, now.broken_bonds);
    if (!test_.is_landmark && !(breaks && passes_peak(now)) && !row_is_due(now)) return;
    simulation.current_specimen();
    add_row(now);
  };
  return {.begin_leg = [&simulation, broken] { *broken = simulation.state().broken_bonds; },
          .observe = observe,
          .keep = [this](dem::Kept& kept) { keep(kept); }};
}

template class TriaxialObserver<2>;
template class TriaxialObserver<3>;

}  // namespace arenite::postproc
