#pragma once

// The step's own layout of a specimen. It holds no Eigen types, as the kernel is compiled once
// for each instruction set.

#include <array>
#include <boost/align/aligned_allocator.hpp>
#include <cstdint>
#include <vector>

#include "dem/capillary/bridge_law.hpp"
#include "dem/contact/pair_law.hpp"
#include "dem/specimen/cement.hpp"

namespace arenite::dem {

template <class Value>
using AlignedVector = std::vector<Value, boost::alignment::aligned_allocator<Value, 64>>;

/// Pairs and grains are stored in batches of this many, the widest vector in use.
inline constexpr std::uint32_t batch_size = 8;

constexpr std::uint32_t whole_batches(std::size_t count) {
  return (count + batch_size - 1) / batch_size * batch_size;
}

/// Where one of the `values` numbers of an item lies when each batch stores value after value.
constexpr std::size_t batched_place(std::size_t item, int value, int values) {
  return (item / batch_size * values + value) * batch_size + item % batch_size;
}

/// Where each value of a grain lies in its row. A pair needs only the difference of the first
/// values and the sum of the others, so two rows are combined before they are transposed.
template <int dim>
struct Row {
  static constexpr int spins = dim == 2 ? 1 : 3;
  static constexpr int position = 0;
  static constexpr int velocity = dim;
  static constexpr int radius = 2 * dim;
  static constexpr int inverse_mass = radius + 1;  ///< 0 for a fixed grain
  static constexpr int rim_speed = radius + 2;     ///< radius × spin
  static constexpr int inverse_radius = rim_speed + spins;
  static constexpr int size = inverse_radius + 1;
  /// A row of loads is the force, then the torque over the radius.
  static constexpr int load_size = dim == 2 ? 4 : 8;
};

/// Where each value of a pair's history lies.
template <int dim>
struct HistoryLayout {
  /// A tangent vector is one number in 2D, which turns with the contact by itself.
  static constexpr int tangent_size = dim == 2 ? 1 : 3;
  static constexpr int inverse_contact_radius = 0;  ///< 0 while apart
  static constexpr double stretched_mark = -1;      ///< in its place, while only a bridge holds
  static constexpr int sliding = 1;
  static constexpr int rolling = sliding + tangent_size;  ///< moment over R*
  static constexpr int size(bool with_rolling) {
    return rolling + (with_rolling ? tangent_size : 0);
  }
};

/// Where each value of a bond lies. Moments are kept over R*, as forces.
template <int dim>
struct BondLayout {
  enum : int {
    share,  ///< 0 for padding
    rest_length,
    threshold,
    stiffness_scale,
    shear,
    bending = shear + HistoryLayout<dim>::tangent_size,
    twist = bending + HistoryLayout<dim>::tangent_size,
    size = twist + dim - 2
  };
};

/// Where each value of a pair's BridgePull lies.
struct BridgeLayout {
  enum : int { force, decay_rate, size };
};

/// A bond that broke, until the specimen is told.
template <int dim>
struct PendingBreak {
  std::uint32_t first = 0;
  std::uint32_t second = 0;
  double time = 0;
  std::array<double, dim> position{};
  double energy = 0;
  BreakMode mode = BreakMode::tension;
};

/// What broken bonds did in the last step.
struct Damage {
  double fading_bonds = 0;
  double new_breaks = 0;
  double fracture_loss = 0;  ///< J
};

/// Sums over the contacts of a segment, as of the last step that measured them.
template <int dim>
struct ContactSums {
  enum : int {
    stiffness_moment,            ///< Σ (kₙ + kₜ) × branch², J
    dashpot_moment,              ///< Σ normal dashpot × branch², J s
    force,                       ///< dim values: Σ force on the first grain
    virial = force + dim,        ///< dim² values: Σ force ⊗ branch
    count = virial + dim * dim,  ///< from here on, only with Measure::everything
    sliding_count,
    normal_force,
    stored_energy,
    viscous_loss,  ///< J in this step
    slip_loss,
    largest_overlap,  ///< from here on, maxima
    largest_force,
    size
  };
};

/// Sums over the grains of a block, from the last step.
struct GrainSums {
  enum : int {
    speed_squares,         ///< Σ v², to catch a NaN
    power,                 ///< from here on, only when minimising or with Measure::everything
    momentum_squares,      ///< Σ m v², spins included
    acceleration_squares,  ///< Σ f²/m
    force_squares,
    translation_energy,  ///< at the time of the forces, between the two half steps
    rotation_energy,
    outside_power,         ///< W, from gravity and from fixed grains that move
    largest_speed_square,  ///< always taken
    size
  };
};

/// A run of pairs under one law.
template <int dim>
struct Segment {
  enum class Kind : std::uint8_t {
    inner,   ///< two grains of the block
    border,  ///< a grain and a ghost; the ghost's block computes the same pair for itself
    wall     ///< a grain and the nearest point of a wall
  };
  Kind kind = Kind::inner;
  int wall = 0;
  std::array<double, Row<dim>::spins> wall_spin{};  ///< rad/s
  PairLaw law;
  std::uint32_t begin = 0;  ///< in Block::first and Block::second; whole batches
  std::uint32_t end = 0;
  std::size_t history_begin = 0;
  int cement_number = -1;  ///< of the bond that each pair has, or -1
  Cement cement;
  std::size_t bonds_begin = 0;
  BridgeLaw bridge;
  std::size_t bridges_begin = 0;
  std::array<double, ContactSums<dim>::size> sums{};

  /// Whether the pairs resist rolling, and so have the longer history.
  [[nodiscard]] bool rolls() const { return law.rolling_friction > 0 || cement.resists_turning(); }
  [[nodiscard]] bool remembers() const {
    return law.friction > 0 || law.rolling_friction > 0 || bridge.exists();
  }
  [[nodiscard]] std::size_t history_place(std::uint32_t pair) const {
    return history_begin + batched_place(pair - begin, 0, HistoryLayout<dim>::size(rolls()));
  }
  [[nodiscard]] std::size_t bond_place(std::uint32_t pair) const {
    return bonds_begin + batched_place(pair - begin, 0, BondLayout<dim>::size);
  }
  [[nodiscard]] std::size_t bridge_place(std::uint32_t pair) const {
    return bridges_begin + batched_place(pair - begin, 0, BridgeLayout::size);
  }
};

/// A copy of a grain of another block, or of a periodic image.
struct Ghost {
  const double* source = nullptr;
  std::uint32_t grain = 0;
  std::uint32_t image = 0;  ///< base-3 digits, one per axis, of the shift in edges plus one
};

/// A force held on one grain.
template <int dim>
struct RowForce {
  std::uint32_t row = 0;
  std::array<double, dim> force{};
};

/// Neighbouring grains with all their pairs: the work of one thread at one time.
template <int dim>
struct Block {
  std::vector<std::uint32_t> grains;  ///< their numbers in the specimen
  /// Rows of the grains, padded to whole batches; two blank rows for padding pairs; the ghosts;
  /// one row for each wall pair.
  AlignedVector<double> rows;
  std::vector<Ghost> ghosts;
  std::vector<Segment<dim>> segments;
  std::vector<std::uint32_t> first;  ///< row numbers times 4, which addressing scales for free
  std::vector<std::uint32_t> second;
  AlignedVector<double> history;
  AlignedVector<double> bonds;
  AlignedVector<double>
      bridges;  ///< for every pair of a wet segment, whether or not it has one now
  std::vector<PendingBreak<dim>> breaks;
  Damage damage;
  AlignedVector<double> rotation;  ///< batch by batch; empty unless tracked
  std::vector<RowForce<dim>> applied_forces;
  std::array<double, GrainSums::size> sums{};

  [[nodiscard]] std::uint32_t blank_row() const { return whole_batches(grains.size()); }
  [[nodiscard]] std::uint32_t first_ghost_row() const { return blank_row() + 2; }
  /// The specimen's number for the grain in an own or a ghost row.
  [[nodiscard]] std::uint32_t grain_in(std::uint32_t row) const {
    return row < grains.size() ? grains[row] : ghosts[row - first_ghost_row()].grain;
  }
  [[nodiscard]] double* row(std::size_t number) { return rows.data() + number * Row<dim>::size; }
  [[nodiscard]] const double* row(std::size_t number) const {
    return rows.data() + number * Row<dim>::size;
  }
};

/// What a step sums up on the side. It never changes the motion.
enum class Measure : std::uint8_t { nothing, stress, everything };

/// What all blocks share in one step. The new velocity is keep × velocity + kick × acceleration.
template <int dim>
struct StepInput {
  double time = 0;
  double time_step = 0;
  double keep = 1;
  double kick = 0;
  double inverse_inertia = 0;  ///< m R² over the moment of inertia
  std::array<double, dim> gravity{};
  std::array<double, dim> origin{};  ///< the cell's, which straining leaves in place
  std::array<double, dim * dim> velocity_gradient{};  ///< row by row
  std::array<double, dim * dim> step_strain{};        ///< the step's deformation gradient minus one
  bool straining = false;
  bool minimising = false;
  Measure measure = Measure::nothing;
};

}  // namespace arenite::dem
