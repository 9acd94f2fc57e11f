#pragma once

// A slope of layers on boundaries (Estrada 2008, section 5.2).

#include <optional>
#include <string>

#include "dem/experiments/slope/moulding.hpp"

namespace arenite::dem {

/// Of contacts; what is left out is the materials' own.
struct SlopeGrip {
  std::optional<double> friction;
  std::optional<double> rolling_friction;
  std::optional<double> adhesion;  ///< N/m
};

struct SlopeBoundary {
  std::string name;
  Polyline line;
  SlopeGrip grip;
};

struct SlopeLayer {
  int material = 0;
  Polyline top;  ///< empty where `thickness` gives it
  /// m, along the normal from the layer beneath, or from the first boundary.
  double thickness = 0;
  double cement = 0;  ///< N/m; a bond holds this × (Rᵢ + Rⱼ)
  /// N/m, between soft grains; left out, that of a mean contact.
  std::optional<double> cement_stiffness;
  SlopeGrip interface;  ///< with the layers beneath
};

struct SlopeSettings {
  Mould mould;
  std::vector<SlopeBoundary> boundaries;
  std::vector<SlopeLayer> layers;  ///< from the bottom up; the last one's top is the surface
  double cement_range = 0.02;      ///< as Cement::opening_range
  double gravity = 9.81;           ///< m/s²
  bool settles = true;
  /// m that the centre of mass may move in settling; left out, two mean diameters and a
  /// five-hundredth of the base's length.
  std::optional<double> settlement_limit;
  RestSettings rest;
};

/// Turns moulded grains into a slope under gravity. Each layer and then each boundary gets a
/// material of its own at the end of the specimen's, and each boundary a wall. Throws
/// std::invalid_argument if a boundary cuts through the grains.
template <int dim>
void furnish_slope(const SlopeSettings& settings, Specimen<dim>& specimen);

struct SlopeState {
  double released = 0;  ///< the cement is laid, and the lid is off
  double settlement = 0;
  double start_x = 0;  ///< m, of the centre of mass
  double start_z = 0;
  double imbalance = 1;
};

/// Cements a furnished slope and brings it to rest. Soft grains first rest under a lid, so that
/// their weight is on the contacts and not on the cement.
/// Returns how far the centre of mass has moved, in m. Throws std::runtime_error if it slides.
template <int dim>
double settle_slope(Simulation<dim>& simulation, const SlopeSettings& settings, std::uint64_t seed);

}  // namespace arenite::dem
