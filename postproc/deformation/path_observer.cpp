#include "postproc/deformation/path_observer.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "postproc/deformation/control_lapse.hpp"
#include "postproc/deformation/path_figures.hpp"
#include "postproc/results/angles.hpp"

namespace arenite::postproc {
namespace {

/// Calls visit("xy", i, j) on each upper entry.
template <int dim, class Visit>
void for_each_entry(const Visit& visit) {
  for (int i = 0; i < dim; ++i) {
    for (int j = i; j < dim; ++j) visit(std::string{"xyz"[i], "xyz"[j]}, i, j);
  }
}

/// NaN if there is no number among them.
double largest_size(const std::vector<double>& values) {
  double largest = NAN;
  for (const double value : values) largest = std::fmax(largest, std::abs(value));
  return largest;
}

void add_if_known(Record& record, const std::string& key, double value) {
  if (std::isfinite(value)) stress_path_results.add(record, key, value);
}

template <int dim>
bool is_oedometric(const dem::PathSegment<dim>& segment) {
  return !dem::keep_the_volume(segment.conditions) &&
         std::ranges::count_if(segment.conditions, [](const dem::PathCondition<dim>& one) {
           return !one.is_of_stress() && !one.target && one.weights().isDiagonal(0) &&
                  one.weights()(dim - 1, dim - 1) == 0;
         }) == dim - 1;
}

}  // namespace

template <int dim>
PathObserver<dim>::PathObserver(Record& record, const dem::Simulation<dim>& simulation,
                                const dem::StressPathSettings<dim>& settings,
                                const dem::StressPath<dim>& path, double spacing)
    : record_(record),
      simulation_(simulation),
      settings_(settings),
      path_(path),
      spacing_(spacing) {
  for (const dem::PathSegment<dim>& segment : settings.segments) {
    for (const dem::PathCondition<dim>& one : segment.conditions) {
      const bool is_alike = one.is_axisymmetric() || one.weights().trace() == 0;
      is_axisymmetric_ = is_axisymmetric_ && (one.is_axisymmetric() || (is_alike && !one.target));
      if (!one.ramps() || one.weights().isDiagonal(0) || one.name.size() != 9) continue;
      strain_ = "strain" + one.name.substr(6);
      stress_ = "stress" + one.name.substr(6);
    }
  }
}

template <int dim>
void PathObserver<dim>::keep(dem::Kept& kept) {
  kept.add("row_segment", row_segment_).add("row_travel", row_travel_);
  kept.add("row_time", row_time_).add("row_stress", row_stress_);
}

template <int dim>
dem::Observer PathObserver<dim>::observer() {
  const auto observe = [this] {
    const dem::PathSegment<dim>& segment = path_.segment();
    const double change = (path_.state.stress - row_stress_).cwiseAbs().maxCoeff();
    const bool holds = path_.step == dem::PathStep::holding;
    const double travel = path_.travel - row_travel_;
    if (path_.is_landmark || travel >= spacing_ ||
        (change > 0.03 * path_.stress_scale() && travel >= spacing_ / 1000) ||
        (holds && simulation_.elapsed() - row_time_ >= segment.duration / 100))
      add_row();
  };
  const auto open_segment = [this] {
    if (row_segment_ != path_.number) add_row();
  };
  return {.begin_leg = open_segment, .observe = observe};
}

template <int dim>
void PathObserver<dim>::add_errors(TableRow& row) const {
  const dem::Tensor<dim>& stress = path_.state.stress;
  const double mean = stress.trace() / dim;
  const auto errors = path_.errors();
  double worst = NAN;
  double of_mean = NAN;
  double of_b = NAN;
  for (int k = 0; k < std::ssize(path_.segment().conditions); ++k) {
    const dem::PathCondition<dim>& one = path_.segment().conditions[k];
    if (one.is_of_stress()) worst = std::fmax(worst, std::abs(errors[k]) / path_.stress_scale());
    if (one.name == "mean_stress") of_mean = -errors[k] / (mean + errors[k]);
    if (one.name == "b" && dem::deviator_of<dim>(stress) > 0.1 * mean)
      of_b = -errors[k] / (stress(dim - 1, dim - 1) - stress(0, 0));
  }
  row.add("control_error", "", worst)
      .add("mean_stress_error", "", of_mean)
      .add("b_error", "", of_b);
}

template <int dim>
void PathObserver<dim>::add_row() {
  const dem::Tensor<dim>& stress = path_.state.stress;
  const dem::Tensor<dim>& strain = path_.state.strain;
  row_segment_ = path_.number;
  row_travel_ = path_.travel;
  row_time_ = simulation_.elapsed();
  row_stress_ = stress;
  const double axial = stress(dim - 1, dim - 1);
  const double lateral = (stress.trace() - axial) / (dim - 1);
  const dem::Vector<dim> principal =
      Eigen::SelfAdjointEigenSolver<dem::Tensor<dim>>()
          .computeDirect((stress + stress.transpose()) / 2, Eigen::EigenvaluesOnly)
          .eigenvalues();
  TableRow row(record_, "curve");
  row.add("axial_strain", "", strain(dim - 1, dim - 1))
      .add("volumetric_strain", "", strain.trace())
      .add("void_ratio", "", path_.void_ratio())
      .add("mean_stress", "Pa", stress.trace() / dim)
      .add("deviator_stress", "Pa",
           is_axisymmetric_ ? axial - lateral : dem::deviator_of<dim>(stress))
      .add("axial_stress", "Pa", axial)
      .add("lateral_stress", "Pa", lateral)
      .add("pore_pressure", "Pa", path_.pore_pressure())
      .add("pore_pressure_ratio", "", path_.pore_pressure_ratio());
  for_each_entry<dim>([&](const std::string& axes, int i, int j) {
    row.add("strain_" + axes, "", strain(i, j)).add("stress_" + axes, "Pa", stress(i, j));
  });
  row.add("major_stress", "Pa", principal[dim - 1]).add("minor_stress", "Pa", principal[0]);
  if (dim == 3) row.add("intermediate_stress", "Pa", principal[1]);
  const dem::Sample<dim>& sample = simulation_.sample();
  const auto grains = static_cast<double>(simulation_.specimen().grains.size());
  row.add("coordination", "", simulation_.steps_in_leg() > 0 ? 2 * sample.contacts / grains : NAN);
  add_errors(row);
  row.add("segment", "", path_.number + 1).add("cycles", "", path_.cycles);
  row.add("strain_travelled", "", path_.travel).add("time", "s", row_time_);
}

template <int dim>
void PathObserver<dim>::end_segment() {
  if (path_.segment().rests || row_segment_ != path_.number || path_.travel != row_travel_)
    add_row();
  const dem::Tensor<dim> stress = path_.state.stress - path_.first_stress;
  const dem::Tensor<dim> strain = path_.state.strain - path_.first_strain;
  TableRow row(record_, "segments");
  row.add("segment", "", path_.number + 1).add("probe", "", path_.segment().is_probe ? 1 : 0);
  for_each_entry<dim>([&](const std::string& axes, int i, int j) {
    row.add("strain_change_" + axes, "", strain(i, j));
    row.add("stress_change_" + axes, "Pa", stress(i, j));
  });
  const double work = stress.cwiseProduct(strain).sum();
  const double sizes = stress.norm() * ((strain + strain.transpose()) / 2).norm();
  row.add("second_order_work", "", sizes > 0 ? work / sizes : NAN);
}

template <int dim>
const std::vector<double>& PathObserver<dim>::column(const std::string& name) const {
  return column_of(record_, "curve", name);
}

template <int dim>
std::vector<std::string> PathObserver<dim>::lapses() const {
  if (row_segment_ < 0) return {};
  return describe_lapses({{"the set of stresses", column("control_error"), 0.05, 3,
                           "lower the inertial number or the strain rate"}},
                         {"a strain travelled", column("strain_travelled")});
}

template <int dim>
void PathObserver<dim>::add_peak() {
  const std::vector<double>& major = column("major_stress");
  const std::vector<double>& minor = column("minor_stress");
  // Collisions in a specimen that has lost its stress give any ratio, and are no strength.
  const double least = 0.1 * column("mean_stress").front();
  std::optional<std::size_t> peak;
  for (std::size_t row = 0; row < major.size(); ++row) {
    if (minor[row] > least && (!peak || major[row] / minor[row] > major[*peak] / minor[*peak]))
      peak = row;
  }
  add_if_known(record_, "peak_deviator_stress", largest_size(column("deviator_stress")));
  if (!peak) return;
  const double high = major[*peak];
  const double low = minor[*peak];
  stress_path_results.add(record_,
                          {{"peak_stress_ratio", high / low},
                           {"friction_angle_peak", std::asin((high - low) / (high + low)) / degree},
                           {"peak_strain", column(strain_)[*peak]},
                           {"peak_major_stress", high},
                           {"peak_minor_stress", low}});
  if (dim == 2) return;
  const double middle = column("intermediate_stress")[*peak];
  add_if_known(record_, "peak_intermediate_stress", middle);
  add_if_known(record_, "peak_b", (middle - low) / (high - low));
}

template <int dim>
void PathObserver<dim>::add_liquefaction() {
  const auto is_undrained = [](const auto& one) { return dem::keep_the_volume(one.conditions); };
  if (std::ranges::none_of(settings_.segments, is_undrained)) return;
  const dem::Liquefaction& event = path_.liquefaction;
  const bool is_cyclic = settings_.segments[event.branch].cycles > 0;
  add_pore_pressure_results(record_, event,
                            is_cyclic ? std::floor(path_.liquefaction_cycles) + 1 : 1);
}

template <int dim>
void PathObserver<dim>::add_k0(std::optional<double> friction_angle) {
  const std::vector<double>& axial = column("axial_stress");
  const std::vector<double>& lateral = column("lateral_stress");
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < axial.size(); ++row) {
    const auto& segment = settings_.segments[static_cast<std::size_t>(column("segment")[row]) - 1];
    if (is_oedometric(segment) && !segment.is_probe) rows.push_back(row);
  }
  if (rows.empty()) return;
  const std::size_t top = std::ranges::max(rows, {}, [&](std::size_t row) { return axial[row]; });
  const double sine = friction_angle ? std::sin(*friction_angle) : NAN;
  std::size_t bottom = top;
  double most = 0;
  for (const std::size_t row : rows) {
    most = std::max(most, axial[row]);
    if (row > top && axial[row] < axial[bottom]) bottom = row;
    TableRow(record_, "k0")
        .add("axial_stress", "Pa", axial[row])
        .add("k0", "", lateral[row] / axial[row])
        .add("formula", "", (1 - sine) * std::pow(most / axial[row], sine));
  }
  add_if_known(record_, "k0", lateral[top] / axial[top]);
  add_if_known(record_, "k0_jaky", 1 - sine);
  if (const double ratio = axial[top] / axial[bottom]; ratio > 1.05) {
    add_if_known(record_, "k0_unloaded", lateral[bottom] / axial[bottom]);
    add_if_known(record_, "overconsolidation_ratio", ratio);
    add_if_known(record_, "k0_unloaded_mayne_kulhawy", (1 - sine) * std::pow(ratio, sine));
  }
  add_k0_figure(record_, friction_angle.has_value());
}

/// In Rendulic's plane, where lengths are those of the tensors.
template <int dim>
void PathObserver<dim>::add_probes() {
  if (std::ranges::count(record_.tables, "segments", &Table::name) == 0) return;
  const std::vector<double> is_probe = column_of(record_, "segments", "probe");
  const std::string axial(2, "xyz"[dim - 1]);
  const std::string other(2, "xyz"[dim - 2]);
  for (std::size_t k = 0; k < is_probe.size(); ++k) {
    if (is_probe[k] == 0) continue;
    const auto change = [&](const std::string& kind, const std::string& axes) {
      return column_of(record_, "segments", (kind + "_change_").append(axes))[k];
    };
    TableRow row(record_, "probes");
    for (const std::string kind : {"stress", "strain"}) {
      const double lateral = (change(kind, "xx") + change(kind, other)) / 2;
      const std::string unit = kind == "stress" ? "Pa" : "";
      row.add("lateral_" + kind, unit, std::sqrt(dim - 1.0) * lateral);
      row.add("axial_" + kind, unit, change(kind, axial));
    }
    row.add("second_order_work", "", column_of(record_, "segments", "second_order_work")[k]);
  }
  if (std::ranges::count(is_probe, 1.0) == 0) return;
  add_if_known(record_, "least_second_order_work",
               std::ranges::min(column_of(record_, "probes", "second_order_work")));
  if (std::ranges::count(is_probe, 1.0) > 2) add_probe_figure(record_, dim);
}

template <int dim>
void PathObserver<dim>::finish(std::optional<double> friction_angle) {
  if (row_segment_ < 0) return;
  std::vector<std::string> last{"mean_stress", "deviator_stress", "axial_strain",
                                "volumetric_strain", "void_ratio"};
  for_each_entry<dim>([&](const std::string& axes, int, int) {
    last.insert(last.end(), {"stress_" + axes, "strain_" + axes});
  });
  if (path_.segment().cycles > 0) last.emplace_back("cycles");
  for (const std::string& name : last) add_if_known(record_, name, column(name).back());
  add_if_known(record_, "void_ratio_start", column("void_ratio").front());
  for (const char* name : {"control_error", "mean_stress_error", "b_error"})
    add_if_known(record_, name, largest_size(column(name)));
  add_peak();
  add_liquefaction();
  add_stress_path_figure(record_, strain_, stress_);
  add_k0(friction_angle);
  add_probes();
}

template class PathObserver<2>;
template class PathObserver<3>;

}  // namespace arenite::postproc
