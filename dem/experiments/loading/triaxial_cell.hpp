#pragma once

#include <optional>
#include <vector>

#include "dem/contact/network.hpp"
#include "dem/membrane/surface.hpp"
#include "dem/simulation/simulation.hpp"

namespace arenite::dem {

/// Of the sides across one horizontal axis.
struct SideCommand {
  std::optional<double> stress = {};  ///< Pa
  double rate = 0;                    ///< 1/s of true strain, if there is no stress to hold
};

/// What the apparatus is to do in one stride.
struct Command {
  double axial_rate = 0;      ///< 1/s, true strain
  double lateral_stress = 0;  ///< Pa; in a membrane, its pressure
  /// m³; if set, the sides keep this volume with whatever stress that takes.
  std::optional<double> volume = {};
  /// Pa; if set, the cell's straining holds this in place of a rate, and takes the platens along.
  std::optional<double> axial_stress = {};
  /// For walls and periodic sides, axis by axis, in place of the lateral stress or the volume.
  std::optional<std::array<SideCommand, 2>> sides = {};
};

struct Reading {
  double height = 0;           ///< m
  double volume = 0;           ///< m³
  double axial_stress = 0;     ///< Pa
  double lateral_stress = 0;   ///< Pa; in a membrane, its pressure
  double residual = HUGE_VAL;  ///< of the last stride, as in Sample
  double broken_bonds = 0;     ///< likewise
  double fading_bonds = 0;
};

/// What the apparatus carries from leg to leg.
struct ApparatusState {
  double remakes = 0;
  double escaped_grains = 0;
  double pump_pressure = 0;  ///< Pa; the slow part of the pressure that keeps a volume
  double trim = 0;    ///< share added to the stress asked of periodic sides, which lag as they flow
  double travel = 0;  ///< m that the platens have moved since the last remake
  double upkeep_seconds = 0;  ///< spent on the membrane, by the clock; no checkpoint holds it

  void append_to(std::vector<double>& numbers) const;
  /// Takes what append_to added off the end.
  void take_from(std::vector<double>& numbers);
};

/// Exact, for a specimen that is up to date.
template <int dim>
Reading read_gauges(const Specimen<dim>& specimen, const Network<dim>& network);

/// The platens, or the periodic cell in their place, and the sides of a specimen. It does what a
/// control before it commands.
template <int dim>
class TriaxialCell {
 public:
  TriaxialCell(Simulation<dim>& simulation, ApparatusState& state)
      : simulation_(simulation), specimen_(simulation.specimen()), state_(state) {}

  /// The cell must outlive it.
  Control control();

  Command command;
  bool remakes_membrane = false;  ///< as a leg begins, even if the old one would do

  /// These hold once a leg has begun.
  [[nodiscard]] const Reading& reading() const { return reading_; }
  /// Pa, of the contacts between the ends.
  [[nodiscard]] const Tensor<dim>& stress() const { return stress_; }
  /// Pa; no less than the true axial modulus.
  [[nodiscard]] double modulus() const { return modulus_; }
  /// s that sound takes from platen to platen; 0 without them, as the cell strains all at once.
  [[nodiscard]] double sound_time() const;

 private:
  void begin_leg(Pace& pace);
  void act();
  void follow();
  [[nodiscard]] PositionOf<dim> positions() const;
  [[nodiscard]] CellControl<dim> periodic_control() const;
  [[nodiscard]] double pumped_pressure(double volume);
  void move_platens(double rate);
  [[nodiscard]] std::array<SideCommand, 2> side_commands() const;
  void drive_side_walls(const std::array<SideCommand, 2>& sides);
  void remake_membrane();
  void follow_membrane();

  Simulation<dim>& simulation_;
  Specimen<dim>& specimen_;
  ApparatusState& state_;
  double thickness_ = 0;
  double diameter_ = 0;
  double largest_rate_ = 0;
  double modulus_ = 0;
  double sound_speed_ = 0;
  double swelling_ = 0;        ///< m³ in the last stride, remakes left out
  Tensor<dim> platen_virial_;  ///< N m, of the contacts beyond the ends
  std::array<std::vector<GrainIndex>, 2> platen_grains_;
  std::optional<Surface<dim>> surface_;
  Reading reading_;
  Tensor<dim> stress_;
};

/// Side walls stop too, and go on holding their force if they do.
template <int dim>
void stop_platens(Specimen<dim>& specimen);

}  // namespace arenite::dem
