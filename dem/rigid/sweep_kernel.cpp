// The laws of Signorini and Coulomb on vectors of contacts. Highway includes this file once for
// each instruction set.

#include "dem/rigid/batches.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dem/rigid/sweep_kernel.cpp"
#include <hwy/foreach_target.h>

#include "dem/parallel/rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE::sweep {

HWY_INLINE Lanes get(const BatchColumn& column, int lane) {
  return load(column.data() + lane);
}

HWY_INLINE void put(Lanes values, BatchColumn& column, int lane) {
  store(values, column.data() + lane);
}

/// The impulse with these parts along and across the normal.
template <int dim>
HWY_INLINE LaneArray<dim> impulse_of(const LaneArray<dim>& normal, Lanes pressing,
                                     const LaneArray<BodyRow<dim>::spins>& sliding) {
  if constexpr (dim == 2) {
    return {MulSub(pressing, normal[0], sliding[0] * normal[1]),
            MulAdd(pressing, normal[1], sliding[0] * normal[0])};
  } else {
    LaneArray<3> impulse = cross(sliding, normal);
    for (int k = 0; k < 3; ++k) impulse[k] = MulAdd(pressing, normal[k], impulse[k]);
    return impulse;
  }
}

HWY_INLINE void drop_twist(LaneArray<1>& /*spin*/, const LaneArray<2>& /*normal*/) {}

HWY_INLINE void drop_twist(LaneArray<3>& spin, const LaneArray<3>& normal) {
  const Lanes twist = dot(spin, normal);
  for (int k = 0; k < 3; ++k) spin[k] = NegMulAdd(twist, normal[k], spin[k]);
}

/// The nearest load within Coulomb's limit.
HWY_INLINE void cap(LaneArray<1>& load, Lanes limit) {
  load[0] = Max(Min(load[0], limit), Neg(limit));
}

HWY_INLINE void cap(LaneArray<3>& load, Lanes limit) {
  const Lanes share = Min(limit * inverse_root(dot(load, load, all(tiny))), all(1));
  for (Lanes& part : load) part *= share;
}

template <int dim>
struct Bodies {
  using Row = BodyRow<dim>;
  LaneArray<dim> velocity;
  LaneArray<Row::spins> rim;
  Lanes inverse_mass;

  HWY_INLINE Bodies(const double* rows, const std::uint32_t* offsets) {
    auto columns = load_columns<Row::size>(PickedRows<Row::size>{rows, offsets});
    velocity = part<0, dim>(columns);
    rim = part<Row::rim, Row::spins>(columns);
    inverse_mass = columns[Row::inverse_mass];
  }

  HWY_INLINE void store(double* rows, const std::uint32_t* offsets) const {
    LaneArray<Row::size> columns;
    columns.fill(all(0));
    for (int k = 0; k < dim; ++k) columns[k] = velocity[k];
    for (int k = 0; k < Row::spins; ++k) columns[Row::rim + k] = rim[k];
    columns[Row::inverse_mass] = inverse_mass;
    store_columns(columns, PickedRows<Row::size>{rows, offsets});
  }
};

template <int dim, bool rolls>
class Sweeper {
 public:
  HWY_INLINE Sweeper(const SweepInput<dim>& input, double* rows)
      : input_(input),
        rows_(rows),
        momentum_(all(input.momentum)),
        inverse_inertia_(all(input.inverse_inertia)),
        sliding_share_(all(1 / (1 + input.inverse_inertia))) {
    virial_.fill(all(0));
  }

  HWY_INLINE void visit(ContactBatch<dim>& batch, RollingBatch<dim>* rolling, int lane) {
    Bodies<dim> first(rows_, &batch.first[lane]);
    Bodies<dim> second(rows_, &batch.second[lane]);
    LaneArray<dim> normal;
    for (int k = 0; k < dim; ++k) normal[k] = get(batch.normal[k], lane);
    LaneArray<dim> velocity;
    for (int k = 0; k < dim; ++k) velocity[k] = first.velocity[k] - second.velocity[k];
    if (input_.strains) add_straining(normal, get(batch.length, lane), velocity);

    const Lanes mass = get(batch.mass, lane);
    const Lanes adhesion = get(batch.adhesion, lane);
    Change<1> pressing =
        settle<1>(batch.pressing, lane, {dot(velocity, normal)}, mass,
                  [&](LaneArray<1>& load) HWY_ATTR { load[0] = Max(load[0], Neg(adhesion)); });
    const Lanes grip = pressing.load[0] + adhesion;
    impulses_ = MulAdd(grip, grip, impulses_);

    Spins slip = cross(normal, velocity);
    for (int k = 0; k < spins; ++k) slip[k] -= first.rim[k] + second.rim[k];
    drop_twist(slip, normal);
    Change<spins> sliding =
        settle<spins>(batch.sliding, lane, slip, mass * sliding_share_,
                      [&](Spins& load) HWY_ATTR { cap(load, get(batch.friction, lane) * grip); });

    LaneArray<dim> push = impulse_of<dim>(normal, pressing.step[0], sliding.step);
    for (int k = 0; k < dim; ++k) {
      first.velocity[k] = MulAdd(first.inverse_mass, push[k], first.velocity[k]);
      second.velocity[k] = NegMulAdd(second.inverse_mass, push[k], second.velocity[k]);
    }
    turn(first, all(-1), sliding.step);
    turn(second, all(-1), sliding.step);
    if constexpr (rolls) resist_rolling(*rolling, lane, normal, grip, first, second);
    if (input_.strains) {
      add_virial(impulse_of<dim>(normal, pressing.load[0], sliding.load), normal,
                 get(batch.length, lane));
    }
    if (input_.mode == SweepMode::check) return;
    first.store(rows_, &batch.first[lane]);
    second.store(rows_, &batch.second[lane]);
  }

  [[nodiscard]] HWY_INLINE SweepSums<dim> sums() const {
    SweepSums<dim> sums{lane_sum(changes_), lane_sum(impulses_)};
    for (int k = 0; input_.strains && k < dim * dim; ++k) sums.virial[k] = lane_sum(virial_[k]);
    return sums;
  }

 private:
  static constexpr int spins = BodyRow<dim>::spins;
  using Spins = LaneArray<spins>;

  template <int count>
  struct Change {
    LaneArray<count> load;
    LaneArray<count> step;  ///< what the bodies have yet to get
  };

  /// Takes the impulse that would stop this motion, and lets the law admit what it can of it.
  template <int count, class Admit>
  HWY_INLINE Change<count> settle(BatchLoads<count>& loads, int lane, const LaneArray<count>& speed,
                                  Lanes mass, const Admit& admit) {
    LaneArray<count> held;
    for (int k = 0; k < count; ++k) held[k] = get(loads.impulse[k], lane);
    if (input_.mode == SweepMode::start) return {held, held};
    LaneArray<count> start;
    Change<count> change;
    for (int k = 0; k < count; ++k) {
      start[k] = MulAdd(momentum_, held[k] - get(loads.earlier[k], lane), held[k]);
      change.load[k] = NegMulAdd(mass, speed[k] + get(loads.speed[k], lane), start[k]);
    }
    admit(change.load);
    for (int k = 0; k < count; ++k) {
      change.step[k] = change.load[k] - start[k];
      changes_ = MulAdd(change.step[k], change.step[k], changes_);
      if (input_.mode == SweepMode::check) continue;
      put(held[k], loads.earlier[k], lane);
      put(change.load[k], loads.impulse[k], lane);
    }
    return change;
  }

  HWY_INLINE void turn(Bodies<dim>& body, Lanes arm, const Spins& impulse) const {
    const Lanes gain = arm * body.inverse_mass * inverse_inertia_;
    for (int k = 0; k < spins; ++k) body.rim[k] = MulAdd(gain, impulse[k], body.rim[k]);
  }

  HWY_INLINE void resist_rolling(RollingBatch<dim>& batch, int lane, const LaneArray<dim>& normal,
                                 Lanes grip, Bodies<dim>& first, Bodies<dim>& second) {
    const Lanes first_arm = get(batch.arms[0], lane);
    const Lanes second_arm = get(batch.arms[1], lane);
    Spins speed;
    for (int k = 0; k < spins; ++k) {
      speed[k] = MulSub(first_arm, first.rim[k], second_arm * second.rim[k]);
    }
    drop_twist(speed, normal);
    Change<spins> change =
        settle<spins>(batch.rolling, lane, speed, get(batch.mass, lane),
                      [&](Spins& load) HWY_ATTR { cap(load, get(batch.friction, lane) * grip); });
    turn(first, first_arm, change.step);
    turn(second, Neg(second_arm), change.step);
  }

  HWY_INLINE void add_straining(const LaneArray<dim>& normal, Lanes length,
                                LaneArray<dim>& velocity) const {
    for (int j = 0; j < dim; ++j) {
      const Lanes branch = length * normal[j];
      for (int i = 0; i < dim; ++i) {
        velocity[i] = NegMulAdd(all(input_.strain_rate[i + dim * j]), branch, velocity[i]);
      }
    }
  }

  HWY_INLINE void add_virial(const LaneArray<dim>& impulse, const LaneArray<dim>& normal,
                             Lanes length) {
    for (int j = 0; j < dim; ++j) {
      const Lanes branch = length * normal[j];
      for (int i = 0; i < dim; ++i) {
        virial_[i + dim * j] = MulAdd(impulse[i], branch, virial_[i + dim * j]);
      }
    }
  }

  const SweepInput<dim> input_;
  double* rows_;
  Lanes momentum_;
  Lanes inverse_inertia_;
  Lanes sliding_share_;
  Lanes changes_ = all(0);
  Lanes impulses_ = all(0);
  LaneArray<dim * dim> virial_;
};

/// The batches of a large specimen come from main memory. An address past their end does no harm.
template <class Batch>
HWY_INLINE void fetch_ahead(const Batch* batch) {
  constexpr int lead = 4;
  const char* const bytes = reinterpret_cast<const char*>(batch + lead);
  for (std::size_t line = 0; line < sizeof(Batch); line += 64) __builtin_prefetch(bytes + line);
}

template <int dim, bool rolls>
SweepSums<dim> sweep_all(std::vector<ContactBatch<dim>>& batches, RollingBatch<dim>* rolling,
                         const SweepInput<dim>& input, double* rows) {
  Sweeper<dim, rolls> sweeper(input, rows);
  for (ContactBatch<dim>& batch : batches) {
    fetch_ahead(&batch);
    if constexpr (rolls) fetch_ahead(rolling);
    for (int lane = 0; lane < batch_width; lane += lane_count) sweeper.visit(batch, rolling, lane);
    if constexpr (rolls) ++rolling;
  }
  return sweeper.sums();
}

}  // namespace arenite::dem::HWY_NAMESPACE::sweep

namespace arenite::dem::HWY_NAMESPACE {

SweepSums<2> sweep_2d(std::vector<ContactBatch<2>>& batches, std::vector<RollingBatch<2>>& rolling,
                      const SweepInput<2>& input, double* rows) {
  return rolling.empty() ? sweep::sweep_all<2, false>(batches, nullptr, input, rows)
                         : sweep::sweep_all<2, true>(batches, rolling.data(), input, rows);
}

SweepSums<3> sweep_3d(std::vector<ContactBatch<3>>& batches, std::vector<RollingBatch<3>>& rolling,
                      const SweepInput<3>& input, double* rows) {
  return rolling.empty() ? sweep::sweep_all<3, false>(batches, nullptr, input, rows)
                         : sweep::sweep_all<3, true>(batches, rolling.data(), input, rows);
}

void extrapolate_in_lanes(double* values, double* earlier, std::size_t count, double momentum) {
  for (std::size_t k = 0; k < count; k += lane_count) {
    const Lanes now = load(values + k);
    store(MulAdd(all(momentum), now - load(earlier + k), now), values + k);
    store(now, earlier + k);
  }
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace arenite::dem {

HWY_EXPORT(sweep_2d);
HWY_EXPORT(sweep_3d);
HWY_EXPORT(extrapolate_in_lanes);

SweepSums<2> sweep_batches(std::vector<ContactBatch<2>>& batches,
                           std::vector<RollingBatch<2>>& rolling, const SweepInput<2>& input,
                           double* rows) {
  return HWY_DYNAMIC_DISPATCH(sweep_2d)(batches, rolling, input, rows);
}

SweepSums<3> sweep_batches(std::vector<ContactBatch<3>>& batches,
                           std::vector<RollingBatch<3>>& rolling, const SweepInput<3>& input,
                           double* rows) {
  return HWY_DYNAMIC_DISPATCH(sweep_3d)(batches, rolling, input, rows);
}

void extrapolate_rows(double* values, double* earlier, std::size_t count, double momentum) {
  HWY_DYNAMIC_DISPATCH(extrapolate_in_lanes)(values, earlier, count, momentum);
}

}  // namespace arenite::dem
#endif
