#pragma once

// What the sweep's kernel works on, in units in which speeds, masses and lengths are near 1.
// The loads are those of ContactParts.

#include <array>
#include <cstdint>
#include <vector>

namespace arenite::dem {

inline constexpr int batch_width = 8;

using BatchColumn = std::array<double, batch_width>;

/// A body's change of motion, in fours: (vx, vy, R ω, 1/m) in 2D, and (v, 1/m), (R ω, 0) in 3D.
template <int dim>
struct BodyRow {
  static constexpr int size = dim == 2 ? 4 : 8;
  static constexpr int spins = dim == 2 ? 1 : 3;
  static constexpr int inverse_mass = 3;
  static constexpr int rim = dim == 2 ? 2 : 4;
};

/// Unknowns of the contacts of a batch.
template <int count>
struct BatchLoads {
  std::array<BatchColumn, count> speed;  ///< that the contact would have without any impulses
  std::array<BatchColumn, count> impulse;
  std::array<BatchColumn, count> earlier;  ///< the impulse one sweep before
};

/// Contacts that share no body. An empty place is all zeros, between two still bodies.
template <int dim>
struct alignas(64) ContactBatch {
  std::array<std::uint32_t, batch_width> first;  ///< its row times 8
  std::array<std::uint32_t, batch_width> second;
  std::array<BatchColumn, dim> normal;
  BatchColumn mass;  ///< reduced
  BatchColumn friction;
  BatchColumn adhesion;
  BatchLoads<1> pressing;
  BatchLoads<BodyRow<dim>::spins> sliding;
  BatchColumn length;  ///< of the branch
};

template <int dim>
struct alignas(64) RollingBatch {
  std::array<BatchColumn, 2> arms;  ///< (Rᵢ + Rⱼ) over each radius
  BatchColumn mass;
  BatchColumn friction;
  BatchLoads<BodyRow<dim>::spins> rolling;
};

enum class SweepMode {
  start,   ///< applies the impulses to bodies that have none
  update,  ///< Gauss-Seidel
  check    ///< measures the residual, and changes nothing
};

template <int dim>
struct SweepInput {
  SweepMode mode = SweepMode::update;
  double inverse_inertia = 0;  ///< m R² over the moment of inertia
  double momentum = 0;         ///< the impulses first go on by this share of their last change
  bool strains = false;
  std::array<double, dim * dim> strain_rate{};  ///< column by column; compression is positive
};

template <int dim>
struct SweepSums {
  double changes = 0;                      ///< squared
  double impulses = 0;                     ///< squared, along the normal and from the adhesion up
  std::array<double, dim * dim> virial{};  ///< impulse ⊗ branch, if the input strains
};

/// One pass over the batches in order. `rolling` is empty, or as long as `batches`.
SweepSums<2> sweep_batches(std::vector<ContactBatch<2>>& batches,
                           std::vector<RollingBatch<2>>& rolling, const SweepInput<2>& input,
                           double* rows);
SweepSums<3> sweep_batches(std::vector<ContactBatch<3>>& batches,
                           std::vector<RollingBatch<3>>& rolling, const SweepInput<3>& input,
                           double* rows);

/// Sets values to values + momentum × (values − earlier), and earlier to what values were.
/// Both start on 64 bytes, and `count` is a multiple of batch_width.
void extrapolate_rows(double* values, double* earlier, std::size_t count, double momentum);

}  // namespace arenite::dem
