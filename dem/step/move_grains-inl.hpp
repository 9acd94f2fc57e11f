// The leapfrog step of one block's grains. Highway includes this file once for each instruction
// set.

#if defined(ARENITE_MOVE_GRAINS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ARENITE_MOVE_GRAINS_INL
#undef ARENITE_MOVE_GRAINS_INL
#else
#define ARENITE_MOVE_GRAINS_INL
#endif

#include "dem/parallel/rows-inl.hpp"
#include "dem/step/block.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

/// Velocities and rim speeds of a vector of grains, before and after the kick.
template <int dim>
struct Kick {
  static constexpr int size = dim + Row<dim>::spins;
  LaneArray<size> before;
  LaneArray<size> acceleration;
  LaneArray<size> after;
};

/// The place in a row of the k-th speed of a Kick.
template <int dim>
constexpr int speed_column(int k) {
  return k < dim ? Row<dim>::velocity + k : Row<dim>::rim_speed + k - dim;
}

template <int dim>
HWY_INLINE void sum_grain_energies(const Kick<dim>& kick,
                                   const LaneArray<Row<dim>::load_size>& loads, Lanes inverse_mass,
                                   Lanes true_share, const StepInput<dim>& input,
                                   LaneArray<GrainSums::size>& sums) {
  auto free = inverse_mass > all(0);
  const Lanes mass = IfThenElseZero(free, all(1) / inverse_mass);
  sums[GrainSums::mass] += mass;
  for (int k = 0; k < Kick<dim>::size; ++k) {
    const Lanes inertia = k < dim ? mass : mass * all(1 / input.inverse_inertia);
    const Lanes force = inertia * kick.acceleration[k];
    const Lanes speed = all(0.5) * (kick.before[k] + kick.after[k]);
    sums[GrainSums::power] += force * speed;
    sums[GrainSums::momentum_squares] += inertia * kick.after[k] * kick.after[k];
    sums[GrainSums::acceleration_squares] += force * kick.acceleration[k];
    sums[GrainSums::force_squares] += force * force;
    sums[k < dim ? GrainSums::translation_energy : GrainSums::rotation_energy] +=
        all(0.5) * inertia * speed * speed;
    const Lanes weight = k < dim ? true_share * mass * all(input.gravity[k]) : all(0);
    sums[GrainSums::outside_power] += IfThenElse(free, weight, Neg(loads[k])) * speed;
  }
}

/// Gives each free grain the mass that its restraint calls for, or lets the one it has fall towards
/// that. It keeps its speed as it loses mass.
template <int dim, bool energies>
HWY_INLINE void scale_masses(LaneArray<Row<dim>::size>& grains, Lanes restraint,
                             const StepInput<dim>& input, LaneArray<GrainSums::size>& sums) {
  const Lanes before = grains[Row<dim>::inverse_mass];
  auto free = before > all(0);
  const Lanes needed = all(input.mass_per_restraint) * (restraint + all(input.least_restraint));
  if (input.masses_are_new) {
    grains[Row<dim>::inverse_mass] = IfThenElseZero(free, all(1) / needed);
    return;
  }
  const Lanes after = Min(all(1) / needed, before * all(1 / input.mass_decay));
  const Lanes kept =
      input.keeps_momentum ? IfThenElse(after < before, after / before, all(1)) : all(1);
  Lanes squares = all(0);
  for (int k = 0; k < Kick<dim>::size; ++k) {
    Lanes& speed = grains[speed_column<dim>(k)];
    if constexpr (energies) squares = MulAdd(speed, speed, squares);
    speed *= kept;
  }
  grains[Row<dim>::inverse_mass] = after;
  if constexpr (energies) {
    sums[GrainSums::scaling_loss] +=
        IfThenElseZero(free, all(0.5) * squares * (all(1) / before - kept * kept / after));
  }
}

template <int dim>
HWY_INLINE void drift(LaneArray<Row<dim>::size>& grains, const StepInput<dim>& input) {
  LaneArray<dim> move;
  for (int k = 0; k < dim; ++k) move[k] = all(input.time_step) * grains[Row<dim>::velocity + k];
  if (input.straining) {
    for (int k = 0; k < dim * dim; ++k) {
      const Lanes offset = grains[Row<dim>::position + k % dim] - all(input.origin[k % dim]);
      move[k / dim] = MulAdd(all(input.step_strain[k]), offset, move[k / dim]);
    }
  }
  for (int k = 0; k < dim; ++k) grains[Row<dim>::position + k] += move[k];
}

template <int dim, bool energies>
void move_grains(Block<dim>& block, const StepInput<dim>& shared_input, double* loads) {
  StepInput<dim> input = shared_input;
  using Values = Row<dim>;
  LaneArray<GrainSums::size> sums;
  sums.fill(all(0));
  double* const heads = block.rows.heads.data();
  double* const tails = block.rows.tails.data();
  double* const rotation = block.rotation.empty() ? nullptr : block.rotation.data();
  const double* const true_masses = input.scales_masses() ? block.true_masses.data() : nullptr;
  const std::size_t count = block.rows.blank;
  for (std::size_t row = 0; row < count; row += lane_count) {
    const ConsecutiveRows<Values::head_size> own_heads{heads + row * Values::head_size};
    const ConsecutiveRows<Values::tail_size> own_tails{tails + row * Values::tail_size};
    double* const own_loads = loads + row * Values::load_size;
    auto grains = joined(load_columns<Values::head_size>(own_heads),
                         load_columns<Values::tail_size>(own_tails));
    auto forces = load_columns<Values::load_size>(ConsecutiveRows<Values::load_size>{own_loads});
    for (int k = 0; k < Values::load_size; ++k) store(all(0), own_loads + k * lane_count);

    Lanes true_share = all(1);  // of the mass; only the true one has weight
    if (true_masses != nullptr) {
      scale_masses<dim, energies>(grains, forces[Values::restraint], input, sums);
      true_share = load(true_masses + row) * grains[Values::inverse_mass];
    }
    const Lanes inverse_mass = grains[Values::inverse_mass];
    Kick<dim> kick;
    for (int k = 0; k < Kick<dim>::size; ++k) {
      kick.before[k] = grains[speed_column<dim>(k)];
      kick.acceleration[k] =
          k < dim ? MulAdd(inverse_mass, forces[k], true_share * all(input.gravity[k]))
                  : inverse_mass * all(input.inverse_inertia) * forces[k];
      const Lanes kicked =
          MulAdd(all(input.kick), kick.acceleration[k], all(input.keep) * kick.before[k]);
      grains[speed_column<dim>(k)] = kick.after[k] =
          IfThenElse(inverse_mass > all(0), kicked, kick.before[k]);
    }
    drift<dim>(grains, input);
    store_columns(part<0, Values::head_size>(grains), own_heads);
    if constexpr (dim == 3)
      store_columns(part<Values::head_size, Values::tail_size>(grains), own_tails);

    if (rotation != nullptr) {
      const Lanes step = all(input.time_step) * grains[Values::inverse_radius];
      for (int k = 0; k < Values::spins; ++k) {
        double* angle = rotation + batched_place(row, k, Values::spins);
        store(MulAdd(step, kick.after[dim + k], load(angle)), angle);
      }
    }
    const Lanes speed_squared = dot(part<0, dim>(kick.after), part<0, dim>(kick.after));
    sums[GrainSums::speed_squares] += speed_squared;
    sums[GrainSums::largest_speed_square] =
        Max(sums[GrainSums::largest_speed_square], speed_squared);
    if constexpr (energies)
      sum_grain_energies<dim>(kick, forces, inverse_mass, true_share, input, sums);
  }
  for (int k = 0; k < GrainSums::size; ++k) {
    block.sums[k] = k < GrainSums::largest_speed_square ? lane_sum(sums[k]) : lane_max(sums[k]);
  }
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
