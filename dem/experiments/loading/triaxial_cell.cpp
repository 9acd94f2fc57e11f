#include "dem/experiments/loading/triaxial_cell.hpp"

#include <algorithm>

#include <utility>

#include "dem/experiments/loading/gauges.hpp"
#include "dem/experiments/packing/equilibration.hpp"
#include "dem/membrane/wrap.hpp"
#include "dem/parallel/loops.hpp"
#include "dem/walls/motion.hpp"

namespace arenite::dem {
namespace {

/// Adds its own lifetime to a sum of seconds.
class UpkeepClock {
 public:
  explicit UpkeepClock(double& seconds) : seconds_(seconds) {}
  ~UpkeepClock() { seconds_ += clock_.seconds(); }
  UpkeepClock(const UpkeepClock&) = delete;
  UpkeepClock& operator=(const UpkeepClock&) = delete;

 private:
  double& seconds_;
  Stopwatch clock_;
};

template <int dim>
void read_stresses(const Specimen<dim>& specimen, const Tensor<dim>& virial, Reading& reading) {
  reading.axial_stress = virial(dim - 1, dim - 1) / reading.volume;
  reading.lateral_stress = specimen.membrane.exists() ? specimen.membrane.pressure
                                                      : lateral_part<dim>(virial) / reading.volume;
  if (is_unconfined(specimen)) reading.lateral_stress = 0;
}

/// Pa; what the side walls push with, given by push_of(wall) in N, over their area.
template <int dim, class Push>
double side_wall_stress(const Specimen<dim>& specimen, const Push& push_of) {
  const Section<dim> section = section_of(specimen);
  double push = 0;
  double span = 0;
  for (std::size_t wall = 0; wall < specimen.walls.size(); ++wall) {
    if (!specimen.walls[wall].side) continue;
    push += push_of(wall);
    span += section.span_of(specimen.walls[wall]);
  }
  return push / (span * height_of(specimen) * specimen.thickness());
}

template <int dim>
std::vector<GrainIndex> grains_of_platen(const Specimen<dim>& specimen, const Platen& platen) {
  const Wall<dim>& wall = specimen.walls[platen.wall];
  return ordered_collect<GrainIndex>(specimen.grains.size(), [&](std::size_t i, auto& found) {
    const Grain<dim>& grain = specimen.grains[i];
    if (grain.fixed && wall.normal.dot(grain.position - wall.point) < platen.depth + grain.radius) {
      found.push_back(i);
    }
  });
}

}  // namespace

void ApparatusState::append_to(std::vector<double>& numbers) const {
  numbers.insert(numbers.end(), {remakes, escaped_grains, pump_pressure, trim, travel});
}

void ApparatusState::take_from(std::vector<double>& numbers) {
  for (double* number : {&travel, &trim, &pump_pressure, &escaped_grains, &remakes}) {
    *number = numbers.at(numbers.size() - 1);
    numbers.pop_back();
  }
}

template <int dim>
Reading read_gauges(const Specimen<dim>& specimen, const Network<dim>& network) {
  Reading reading{height_of(specimen), measure_of(specimen) * specimen.thickness()};
  read_stresses<dim>(specimen, virial_between_ends(specimen, network), reading);
  if (has_side_walls(specimen)) {
    const auto forces = wall_forces_of(specimen, network.wall_contacts);
    reading.lateral_stress =
        side_wall_stress(specimen, [&](std::size_t wall) { return forces[wall].push; });
  }
  return reading;
}

template <int dim>
Control TriaxialCell<dim>::control() {
  const auto keep = [this](Kept& kept) {
    kept.add("membrane_remakes", state_.remakes).add("escaped_grains", state_.escaped_grains);
    kept.add("pump_pressure", state_.pump_pressure).add("side_trim", state_.trim);
    kept.add("platen_travel", state_.travel);
  };
  return {.begin_leg = [this](Pace& pace) { begin_leg(pace); },
          .act = [this] { act(); },
          .follow = [this] { follow(); },
          .end_leg = [this] { fit_cell(specimen_); },
          .keep = keep};
}

template <int dim>
void TriaxialCell<dim>::begin_leg(Pace& pace) {
  Specimen<dim>& specimen = specimen_;
  thickness_ = specimen.thickness();
  diameter_ = specimen.mean_diameter();
  swelling_ = 0;
  if (specimen.membrane.exists()) {
    const UpkeepClock clock(state_.upkeep_seconds);
    // Within a leg only one grain is watched behind each face.
    if (remakes_membrane || specimen.membrane.faces.empty() ||
        !find_strays(specimen).outside.empty())
      remake_membrane();
    surface_.emplace(specimen);
  }
  for (std::size_t end = 0; end < specimen.platens.size(); ++end) {
    platen_grains_[end] = grains_of_platen(specimen, specimen.platens[end]);
    Wall<dim>& platen = specimen.walls[specimen.platens[end].wall];
    platen.control = WallControl::none;
    platen.advance = 0;
  }
  const Network<dim> network = find_network(specimen);
  reading_ = read_gauges(specimen, network);
  platen_virial_ = mean_stress(network, 1) - virial_between_ends(specimen, network);
  pace.stress = std::max({pace.stress, reading_.axial_stress, reading_.lateral_stress});
  // A loose specimen has few contacts yet, but will be this stiff once it carries the stress.
  modulus_ = std::max(affine_axial_modulus(network, reading_.volume), 30 * pace.stress);
  sound_speed_ = std::sqrt(modulus_ * reading_.volume / specimen.total_mass());
  largest_rate_ =
      std::max(20 * (pace.quasi_static ? pace.quasi_static->most_share : 1) * pace.strain_rate,
               0.01 / inertial_time(specimen, pace.stress));
  stress_ = (mean_stress(network, 1) - platen_virial_) / reading_.volume;
  drive_side_walls({{{pace.stress}, {pace.stress}}});
}

template <int dim>
double TriaxialCell<dim>::sound_time() const {
  return specimen_.platens.empty() ? 0 : reading_.height / sound_speed_;
}

template <int dim>
PositionOf<dim> TriaxialCell<dim>::positions() const {
  return [this](GrainIndex grain) { return simulation_.position(grain); };
}

template <int dim>
CellControl<dim> TriaxialCell<dim>::periodic_control() const {
  CellControl<dim> control{.largest_rate = largest_rate_,
                           .follows_flow = simulation_.is_quasi_static() && !command.sides};
  if (specimen_.platens.empty()) control.strain_rate(dim - 1, dim - 1) = command.axial_rate;
  if (command.axial_stress) {
    control.holds_stress(dim - 1, dim - 1) = true;
    control.stress(dim - 1, dim - 1) =
        (*command.axial_stress * reading_.volume + platen_virial_(dim - 1, dim - 1)) /
        (specimen_.cell.measure() * thickness_);
  }
  for (int axis = 0; axis < dim - 1; ++axis) {
    if (!specimen_.cell.periodic[axis]) continue;
    const SideCommand side = side_commands()[axis];
    // Periodic sides keep a volume exactly, so they need not make up for a miss.
    control.strain_rate(axis, axis) =
        command.volume && !command.sides ? -command.axial_rate / (dim - 1) : side.rate;
    if (!side.stress) continue;
    control.holds_stress(axis, axis) = true;
    control.stress(axis, axis) =
        (*side.stress * (1 + state_.trim) * reading_.volume + platen_virial_(axis, axis)) /
        (specimen_.cell.measure() * thickness_);
  }
  return control;
}

/// A spring, a dashpot and an integral on the error in volume. The dashpot is a share of the
/// specimen's acoustic impedance, so it absorbs the waves that the other two would feed.
template <int dim>
double TriaxialCell<dim>::pumped_pressure(double volume) {
  const double section = reading_.volume / thickness_ / reading_.height;
  const double depth = dim == 2 ? section / 2 : std::sqrt(section) / 4;
  const double strides = depth / sound_speed_ / simulation_.stride_time();
  const double error = reading_.volume / volume - 1;
  const double least = 1e-6 * modulus_ / 30;
  const double gain = 0.25 * modulus_ * std::min(strides, 1.0);
  state_.pump_pressure =
      std::max(state_.pump_pressure + gain * error / std::max(3 * strides, 4.0), least);
  return std::max(state_.pump_pressure + gain * (error + strides * swelling_ / volume), least);
}

template <int dim>
void TriaxialCell<dim>::move_platens(double rate) {
  const double closing = -std::expm1(-rate * simulation_.stride_time()) * reading_.height;
  state_.travel += std::abs(closing);
  for (std::size_t end = 0; end < specimen_.platens.size(); ++end) {
    Wall<dim>& wall = specimen_.walls[specimen_.platens[end].wall];
    wall.velocity = closing / (2 * simulation_.stride_time()) * wall.normal;
    for (const GrainIndex grain : platen_grains_[end])
      simulation_.set_velocity(grain, wall.velocity);
  }
}

/// For a volume, each width grows by the same share, so that the stride ends on it.
template <int dim>
std::array<SideCommand, 2> TriaxialCell<dim>::side_commands() const {
  if (command.sides) return *command.sides;
  if (!command.volume) return {{{command.lateral_stress}, {command.lateral_stress}}};
  const double growth = std::log(*command.volume / reading_.volume) / simulation_.stride_time();
  const SideCommand side{.rate = -(growth + command.axial_rate) / (dim - 1)};
  return {side, side};
}

template <int dim>
void TriaxialCell<dim>::drive_side_walls(const std::array<SideCommand, 2>& sides) {
  const Section<dim> section = section_of(specimen_);
  const double time = simulation_.stride_time();
  for (Wall<dim>& wall : specimen_.walls) {
    if (!wall.side) continue;
    const int axis = dim == 3 && !section.round && std::abs(wall.normal[1]) > 0.5 ? 1 : 0;
    const auto& [stress, rate] = sides[axis];
    wall.control = stress ? WallControl::force : WallControl::none;
    if (stress) {
      wall.force = *stress * section.span_of(wall) * reading_.height * thickness_;
    } else {
      wall.advance = -std::expm1(-rate * time) * (section.high - section.low)[axis] / (2 * time);
    }
  }
}

template <int dim>
void TriaxialCell<dim>::remake_membrane() {
  state_.escaped_grains += wrap_membrane(specimen_);
  ++state_.remakes;
  state_.travel = 0;
}

template <int dim>
void TriaxialCell<dim>::follow_membrane() {
  const UpkeepClock clock(state_.upkeep_seconds);
  const Surface<dim>& moved = surface_.emplace(specimen_, positions());
  const double volume = moved.enclosure().measure * thickness_;
  swelling_ = volume - std::exchange(reading_.volume, volume);
  // All of the platens' travel may go into the slip of one band.
  const bool stale = state_.travel > std::min(0.25 * diameter_, 0.01 * reading_.height);
  if (!stale && !moved.breached(positions())) return;
  simulation_.current_specimen();
  remake_membrane();
  reading_.volume = surface_.emplace(specimen_).enclosure().measure * thickness_;
}

template <int dim>
void TriaxialCell<dim>::act() {
  move_platens(command.axial_rate);
  if (surface_) {
    const UpkeepClock clock(state_.upkeep_seconds);
    specimen_.membrane.pressure =
        command.volume ? pumped_pressure(*command.volume) : command.lateral_stress;
    simulation_.apply_forces(surface_->forces(thickness_));
  } else {
    drive_side_walls(side_commands());
  }
  simulation_.drive_cell(periodic_control());
}

template <int dim>
void TriaxialCell<dim>::follow() {
  const Sample<dim>& sample = simulation_.sample();
  reading_.residual = sample.residual;
  reading_.broken_bonds = sample.broken_bonds;
  reading_.fading_bonds = sample.fading_bonds;
  reading_.height = height_of(specimen_);
  if (surface_) {
    follow_membrane();
  } else {
    reading_.volume = measure_of(specimen_) * thickness_;
  }
  const Tensor<dim> virial = sample.stress * specimen_.cell.measure() * thickness_;
  read_stresses<dim>(specimen_, virial - platen_virial_, reading_);
  stress_ = (virial - platen_virial_) / reading_.volume;
  // With walls along one axis, the trim is for the other.
  const double periodic_stress =
      has_side_walls(specimen_)
          ? (virial - platen_virial_).diagonal()[specimen_.cell.periodic[0] ? 0 : 1] /
                reading_.volume
          : reading_.lateral_stress;
  if (has_side_walls(specimen_)) {
    reading_.lateral_stress =
        side_wall_stress(specimen_, [&](std::size_t wall) { return sample.wall_pushes[wall]; });
  }
  if (command.volume || command.sides || simulation_.is_quasi_static() ||
      std::ranges::count(specimen_.cell.periodic, true) == 0)
    return;
  const double miss = 1 - periodic_stress / command.lateral_stress;
  // In a stiff specimen under a low pressure, the lag can be several times the pressure itself.
  const double most = 0.3 + modulus_ * std::abs(command.axial_rate) * simulation_.stride_time() /
                                command.lateral_stress;
  state_.trim = std::clamp(state_.trim + 0.2 * miss, -most, most);
}

template <int dim>
void stop_platens(Specimen<dim>& specimen) {
  for (Wall<dim>& wall : specimen.walls) {
    if (wall.side) stop_wall(wall);
  }
  for (const Platen& platen : specimen.platens) {
    specimen.walls[platen.wall].velocity.setZero();
    for (const GrainIndex grain : grains_of_platen(specimen, platen)) {
      specimen.grains[grain].velocity.setZero();
    }
  }
}

template class TriaxialCell<2>;
template class TriaxialCell<3>;
template Reading read_gauges(const Specimen<2>&, const Network<2>&);
template Reading read_gauges(const Specimen<3>&, const Network<3>&);
template void stop_platens(Specimen<2>&);
template void stop_platens(Specimen<3>&);

}  // namespace arenite::dem
