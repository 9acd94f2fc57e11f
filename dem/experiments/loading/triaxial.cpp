#include "dem/experiments/loading/triaxial.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "dem/experiments/loading/gauges.hpp"

namespace arenite::dem {
namespace {

/// Commands a triaxial cell towards the target of the present branch.
template <int dim>
class AxialLoading {
 public:
  AxialLoading(Simulation<dim>& simulation, TriaxialCourse& course, TriaxialCell<dim>& cell)
      : simulation_(simulation), course_(course), settings_(course.settings), cell_(cell) {}

  Control control() {
    return {.begin_leg = [this](Pace& pace) { begin_leg(pace); },
            .act = [this] { act(); },
            .follow = [this] { follow(); }};
  }

  Stop at_target() {
    return {.after_stride = [this] { return is_at_target_; },
            .after_leg = [this] { return refuse_flow(); }};
  }

  [[nodiscard]] bool refuse_flow() const {
    if (course_.cut_short || !flows()) return false;
    throw std::runtime_error(fmt::format(
        "the specimen flows: at an axial strain of {:.2g} it carries a deviator stress of {:.4g} "
        "Pa, short of the {:.4g} Pa asked for. Give a strain as the target",
        strain(), now().axial_stress - now().lateral_stress, target().value));
  }

 private:
  [[nodiscard]] const Reading& now() const { return cell_.reading(); }
  [[nodiscard]] double strain() const { return course_.axial_strain(now()); }
  [[nodiscard]] const LoadTarget& target() const {
    return settings_.path[course_.branch % settings_.path.size()];
  }
  [[nodiscard]] bool by_stress() const {
    return target().kind == LoadTarget::Kind::deviator_stress;
  }
  [[nodiscard]] bool flows() const {
    return by_stress() && course_.direction * strain() >= flow_strain;
  }

  [[nodiscard]] double stress_size() const {
    return std::max(settings_.confining_pressure, std::abs(target().value));
  }

  /// True strain, with its sign; for a stress, the least that it can take.
  [[nodiscard]] double strain_to_go() const {
    if (!by_stress()) return std::log(now().height / (course_.height * (1 - target().value)));
    return (target().value - now().axial_stress + now().lateral_stress) / cell_.modulus();
  }

  [[nodiscard]] bool arrived() const {
    return course_.direction * strain_to_go() <
           (by_stress() ? 1e-3 * settings_.confining_pressure / cell_.modulus() : 1e-9);
  }

  /// A platen that starts or stops at once sends a stress of ρ c v through the specimen. So it
  /// takes several crossings of sound to change its speed.
  [[nodiscard]] double next_speed() const {
    const double stride = simulation_.stride_time();
    const double left = std::abs(strain_to_go());
    const double full = settings_.strain_rate * simulation_.rate_share();
    const double acceleration = full / std::max(8 * cell_.sound_time(), stride);
    const double faster = course_.speed + acceleration * stride;
    const double speed =
        std::min({full, faster, std::sqrt(2 * acceleration * left), left / stride});
    // Near its strength a specimen is far softer than the bound, and would never quite arrive.
    double least = std::min(full / 10, faster);
    if (simulation_.is_quasi_static())
      least = std::min(least, 3e-3 * stress_size() / (cell_.modulus() * stride));
    return by_stress() ? std::max(speed, least) : speed;
  }

  /// A cemented specimen may lose its lateral stress and still bear a large axial one, so the mean
  /// stress must go too.
  [[nodiscard]] Liquefaction::Sign sign_of_liquefaction() const {
    const bool only_stresses =
        std::ranges::count(settings_.path, LoadTarget::Kind::axial_strain, &LoadTarget::kind) == 0;
    const double mean = (now().axial_stress + (dim - 1) * now().lateral_stress) / dim;
    const double pressure = settings_.confining_pressure;
    return settings_.liquefaction.sign(
        1 - std::max(mean, now().lateral_stress) / pressure,
        only_stresses && course_.turns > 0 ? std::abs(strain() - course_.turning_strain) : 0,
        flows() && mean < pressure);
  }

  /// A quasi-static test at constant volume or a steady rate sets out at its full rate, which would
  /// cross the elastic range in a few usual strides.
  void begin_leg(Pace& pace) const {
    if (!pace.quasi_static) return;
    pace.quasi_static->keeps_volume = settings_.constant_volume;
    // The default aim allows for a band between platens, in which the unbalance gathers.
    const Specimen<dim>& specimen = simulation_.specimen();
    if (pace.quasi_static->least_share >= 1 && specimen.walls.empty() && specimen.bonds.empty() &&
        !settings_.constant_volume)
      pace.quasi_static->unbalance *= 1.75;
    const bool is_abrupt = settings_.constant_volume || pace.quasi_static->is_steady;
    if (is_abrupt && (by_stress() || course_.direction == 0)) pace.stride_steps = 4;
  }

  void act() {
    if (course_.direction == 0) {
      course_.direction = strain_to_go() < 0 ? -1 : 1;
      if (course_.direction == -std::exchange(course_.last_direction, course_.direction)) {
        course_.turning_strain = strain();
        ++course_.turns;
      }
    }
    const bool waits = course_.pause.holds();
    const double before = course_.speed;
    if (!waits) course_.speed = arrived() ? 0 : next_speed();
    // The sides flow in step with the axis.
    if (before > 0) simulation_.state().steady_rate *= std::min(course_.speed / before, 1.1);
    cell_.command = {waits ? 0 : course_.direction * course_.speed, settings_.confining_pressure};
    if (settings_.constant_volume) cell_.command.volume = course_.volume;
    strain_before_ = strain();
  }

  void follow() {
    course_.now = now();
    course_.travel += std::abs(strain() - strain_before_);
    course_.pause.follow(simulation_, settings_.break_tolerance);
    Liquefaction& liquefaction = course_.liquefaction;
    const bool was_liquid = liquefaction.happened();
    if (settings_.constant_volume && !was_liquid)
      liquefaction = {sign_of_liquefaction(), course_.branch, strain()};
    course_.cut_short = liquefaction.happened() && (settings_.liquefaction.ends_test || flows());
    is_at_target_ = (arrived() && !course_.pause.holds()) ||
                    course_.pause.broken >= settings_.most_breaks || course_.cut_short;
    course_.is_landmark = is_at_target_ || liquefaction.happened() != was_liquid;
  }

  Simulation<dim>& simulation_;
  TriaxialCourse& course_;
  const TriaxialSettings& settings_;
  TriaxialCell<dim>& cell_;
  double strain_before_ = 0;
  bool is_at_target_ = false;
};

}  // namespace

template <int dim>
TriaxialCourse TriaxialCourse::begin(const TriaxialSettings& settings,
                                     const Specimen<dim>& specimen) {
  require_testable(specimen);
  if (settings.path.empty() || settings.cycles < 1 || !(settings.strain_rate > 0) ||
      !(settings.confining_pressure > 0 || is_unconfined(specimen))) {
    throw std::invalid_argument("a test needs a target, a strain rate and a confining pressure");
  }
  return {settings,
          height_of(specimen),
          measure_of(specimen) * specimen.thickness(),
          {.pump_pressure = settings.confining_pressure}};
}

double TriaxialCourse::planned_travel(int cycles) const {
  const auto& path = settings.path;
  double pass = 0;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (path[i].kind != LoadTarget::Kind::axial_strain) return 0;
    if (i > 0) pass += std::abs(path[i].value - path[i - 1].value);
  }
  return std::abs(path[0].value) + cycles * pass +
         (cycles - 1) * std::abs(path.back().value - path[0].value);
}

double TriaxialCourse::progress() const {
  const double planned = planned_travel(settings.cycles);
  if (planned > 0) return std::min(travel / planned, 1.0);
  return branch / (static_cast<double>(settings.path.size()) * settings.cycles);
}

void TriaxialCourse::keep(Kept& kept) {
  kept.add("height", height).add("volume", volume).add("branch", branch).add("travel", travel);
  kept.add("direction", direction).add("last_direction", last_direction).add("speed", speed);
  kept.add("turning_strain", turning_strain).add("turns", turns);
  kept.add("breaks_seen", pause.broken).add("pause", pause.wait);
  kept.add("liquefaction", liquefaction.sign).add("liquefaction_branch", liquefaction.branch);
  kept.add("liquefaction_strain", liquefaction.axial_strain);
}

template <int dim>
void run_triaxial(Simulation<dim>& simulation, TriaxialCourse& course, Phase phase) {
  const TriaxialSettings& settings = course.settings;
  Kept kept = simulation.keep();
  course.keep(kept);
  TriaxialCell<dim> cell(simulation, course.apparatus);
  AxialLoading<dim> loading(simulation, course, cell);
  phase.pace.stress = settings.confining_pressure;
  phase.pace.strain_rate = settings.strain_rate;
  phase.controls = {loading.control(), cell.control()};
  phase.stops = {loading.at_target()};
  phase.progress = [&] { return course.progress(); };
  do {
    simulation.run(phase);
    std::ignore = loading.refuse_flow();
    course.direction = course.speed = 0;
    simulation.restart_rate();
  } while (++course.branch < std::ssize(settings.path) * settings.cycles &&
           course.pause.broken < settings.most_breaks && !course.cut_short);
  stop_platens(simulation.specimen());
}

template TriaxialCourse TriaxialCourse::begin(const TriaxialSettings&, const Specimen<2>&);
template TriaxialCourse TriaxialCourse::begin(const TriaxialSettings&, const Specimen<3>&);
template void run_triaxial(Simulation<2>&, TriaxialCourse&, Phase);
template void run_triaxial(Simulation<3>&, TriaxialCourse&, Phase);

}  // namespace arenite::dem
