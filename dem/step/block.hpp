#pragma once

// The step's own layout of a specimen. It holds no Eigen types, as the kernel is compiled once
// for each instruction set.

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "dem/laws/bridge_law.hpp"
#include "dem/laws/pair_law.hpp"
#include "dem/parallel/memory.hpp"
#include "dem/specimen/cement.hpp"

namespace arenite::dem {

/// Pairs and grains are stored in batches of this many, the widest vector in use.
inline constexpr std::uint32_t batch_size = 8;

constexpr std::uint32_t whole_batches(std::size_t count) {
  return (count + batch_size - 1) / batch_size * batch_size;
}

/// Where one of the `values` numbers of an item lies when each batch stores value after value.
constexpr std::size_t batched_place(std::size_t item, int value, int values) {
  return (item / batch_size * values + value) * batch_size + item % batch_size;
}

/// The column of each value of a grain. The first eight are the head of its row, one cache line,
/// and in 3D a tail of four lies apart. A pair needs only the differences of positions and
/// velocities and the sums of the rest, so two rows are combined before they are transposed.
template <int dim>
struct Row {
  static constexpr int spins = dim == 2 ? 1 : 3;
  static constexpr int position = 0;
  static constexpr int radius = dim;
  static constexpr int velocity = 4;
  static constexpr int inverse_mass = 7;              ///< 0 for a fixed grain
  static constexpr int rim_speed = dim == 2 ? 6 : 8;  ///< radius × spin
  static constexpr int inverse_radius = dim == 2 ? 3 : 11;
  static constexpr int head_size = 8;
  static constexpr int tail_size = dim == 2 ? 0 : 4;
  static constexpr int size = head_size + tail_size;
  /// A row of loads is the force, then the torque over the radius. Where masses are scaled, the
  /// restraint follows: the N/m of the grain's springs, and of its dashpots over half a step.
  static constexpr int restraint = dim + spins;
  static constexpr int load_size = dim == 2 ? 4 : 8;
};

/// What a spring counts for in a grain's restraint: its stiffness in the mean over all directions.
/// Springs without friction line up in chains, and so count for more.
constexpr double restraint_of(double along, double across) {
  return std::max((along + 2 * across) / 3, 0.6 * along);
}

/// Rows of grains, and one blank row, which touches nothing and pads the lists of pairs.
template <int dim>
struct RowStore {
  AlignedVector<double> heads;
  AlignedVector<double> tails;
  std::uint32_t blank = 0;

  /// All values become zero.
  void reset(std::size_t count, std::uint32_t blank_row) {
    heads.assign(count * Row<dim>::head_size, 0);
    tails.assign(count * Row<dim>::tail_size, 0);
    blank = blank_row;
    *at(blank, Row<dim>::radius) = 1e-150;
    *at(blank, Row<dim>::inverse_radius) = 1;
  }
  [[nodiscard]] const double* at(std::size_t row, int column = 0) const {
    return column < Row<dim>::head_size
               ? &heads[row * Row<dim>::head_size + column]
               : &tails[row * Row<dim>::tail_size + column - Row<dim>::head_size];
  }
  [[nodiscard]] double* at(std::size_t row, int column = 0) {
    return const_cast<double*>(std::as_const(*this).at(row, column));
  }
};

/// The rows of a pair, kept times 8, which addressing scales for free.
struct PairRows {
  static constexpr std::uint32_t scale = 8;
  std::array<std::uint32_t, 2> offsets{};

  static PairRows of(std::uint32_t first, std::uint32_t second) {
    return {{first * scale, second * scale}};
  }
  [[nodiscard]] std::uint32_t first() const { return offsets[0] / scale; }
  [[nodiscard]] std::uint32_t second() const { return offsets[1] / scale; }
};

/// Blank pairs fill its last batch.
struct PairList {
  std::vector<PairRows> rows;
  std::uint32_t count = 0;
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
  static constexpr int largest_size = rolling + tangent_size;
  static int size(const PairLaw& law) {
    if (law.rolling_friction > 0) return largest_size;
    return law.friction > 0 ? rolling : sliding;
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
    adhesive_work,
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
    mass,                  ///< kg, of the free grains as they are stepped
    scaling_loss,          ///< J that changes of mass took in this step
    largest_speed_square,  ///< always taken
    size
  };
};

/// Adds the entries before `first_maximum` and takes the larger of the others.
template <std::size_t size>
void join_sums(std::array<double, size>& total, const std::array<double, size>& part, double weight,
               std::size_t first_maximum) {
  for (std::size_t k = 0; k < first_maximum; ++k) total[k] += weight * part[k];
  for (std::size_t k = first_maximum; k < size; ++k) total[k] = std::max(total[k], part[k]);
}

/// A block's pairs under one law. Active ones have a history. The others wait, for the cost of a
/// look at their distance in each step, until they touch.
template <int dim>
struct Segment {
  enum class Kind : std::uint8_t {
    inner,   ///< two grains of the block
    border,  ///< a grain and a ghost; the ghost's block computes the same pair for itself
    wall     ///< a grain and the nearest point of a wall; always active
  };
  Kind kind = Kind::inner;
  bool wraps = false;              ///< the grains meet across a periodic side
  std::array<int, 2> materials{};  ///< as SegmentFinder::surface_of gives them
  int wall = 0;
  std::array<double, Row<dim>::spins> wall_spin{};  ///< rad/s
  PairLaw law;
  int cement_number = -1;  ///< of the bond that each pair has or had, or -1
  Cement cement;
  BridgeLaw bridge;
  PairList active;
  PairList waiting;
  AlignedVector<double> history;
  AlignedVector<double> bonds;
  AlignedVector<double> bridges;  ///< for each pair of a wet segment, whether or not it has one now
  std::array<double, ContactSums<dim>::size> sums{};
  int weakening_steps = 0;  ///< that its grains have passed on its wall

  /// Whether the pairs carry moments.
  [[nodiscard]] bool turns() const { return law.rolling_friction > 0 || cement.resists_turning(); }
  [[nodiscard]] bool remembers() const {
    return law.friction > 0 || law.rolling_friction > 0 || bridge.exists();
  }
  [[nodiscard]] int history_size() const { return HistoryLayout<dim>::size(law); }
  [[nodiscard]] std::size_t history_place(std::size_t pair) const {
    return batched_place(pair, 0, history_size());
  }
  [[nodiscard]] int bond_size() const {
    return cement.resists_turning() ? BondLayout<dim>::size : BondLayout<dim>::bending;
  }
  [[nodiscard]] std::size_t bond_place(std::size_t pair) const {
    return batched_place(pair, 0, bond_size());
  }
  static std::size_t bridge_place(std::size_t pair) {
    return batched_place(pair, 0, BridgeLayout::size);
  }
};

/// Where a grain's row is.
struct RowPlace {
  static constexpr int row_bits = 12;
  std::uint32_t code = 0;

  static RowPlace of(std::uint32_t block, std::uint32_t row) { return {block << row_bits | row}; }
  [[nodiscard]] std::uint32_t block() const { return code >> row_bits; }
  [[nodiscard]] std::uint32_t row() const { return code & ((1U << row_bits) - 1); }
};

/// A copy of a grain of another block.
struct Ghost {
  RowPlace source;
  std::uint32_t grain = 0;
};

/// The ghosts that one block has of another's grains.
struct GhostRun {
  struct Rows {
    double* heads = nullptr;
    double* tails = nullptr;
  };
  std::span<const Ghost> ghosts;
  Rows next;     ///< which the next step will read
  Rows present;  ///< which this one does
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
  std::vector<std::uint32_t> grains;   ///< their numbers in the specimen
  RowStore<dim> rows;                  ///< the grains, padded to whole batches; the blank row
  RowStore<dim> ghost_rows;            ///< the blank row; the ghosts; one for each wall pair
  std::vector<Ghost> ghosts;           ///< by row, from the blank one on
  std::vector<Segment<dim>> segments;  ///< those of the walls come last
  std::vector<PendingBreak<dim>> breaks;
  AlignedVector<double> rotation;     ///< batch by batch; empty unless tracked
  AlignedVector<double> true_masses;  ///< by row; empty unless the rows hold scaled ones
  std::vector<RowForce<dim>> applied_forces;
  /// What each step writes has cache lines of its own, as other threads read the rest.
  alignas(64) std::array<double, GrainSums::size> sums{};
  Damage damage;
  /// Of its segments, a border's at half their weight; as of the last step that measured them.
  std::array<double, ContactSums<dim>::size> contact_sums{};
  /// While a step reads `ghost_rows`, the ghosts' own blocks write these, so that the threads need
  /// not meet for it.
  alignas(64) RowStore<dim> next_ghost_rows;
  std::vector<GhostRun> readers;  ///< the ghosts of this block's grains

  [[nodiscard]] const RowStore<dim>& second_rows(const Segment<dim>& segment) const {
    return segment.kind == Segment<dim>::Kind::inner ? rows : ghost_rows;
  }
  /// The specimen's number for the second grain of a pair that is not a wall's.
  [[nodiscard]] std::uint32_t second_grain(const Segment<dim>& segment, PairRows pair) const {
    return segment.kind == Segment<dim>::Kind::inner ? grains[pair.second()]
                                                     : ghosts[pair.second()].grain;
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
  std::array<double, dim * dim> edges{};              ///< the cell's, row by row
  std::array<double, dim * dim> periodic_inverse{};   ///< its inverse, with open axes' rows zero
  bool straining = false;
  bool minimising = false;
  Measure measure = Measure::nothing;
  /// s²; if it is not 0, a grain's mass is this times its restraint and the least one together.
  double mass_per_restraint = 0;
  double least_restraint = 0;   ///< N/m
  double mass_decay = 1;        ///< the least share of its mass that a grain keeps in a step
  bool keeps_momentum = true;   ///< as a mass rises; else the grain keeps its speed
  bool masses_are_new = false;  ///< the rows still hold the true ones, which then count for nothing

  [[nodiscard]] bool scales_masses() const { return mass_per_restraint > 0; }
};

}  // namespace arenite::dem
