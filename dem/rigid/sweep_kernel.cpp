// The laws of Signorini and Coulomb on vectors of contacts. Highway includes this file once for
// each instruction set.

#include "dem/rigid/batches.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dem/rigid/sweep_kernel.cpp"
#include <hwy/foreach_target.h>
// It must follow.
#include <hwy/highway.h>

#include "dem/parallel/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE::sweep {

#if HWY_TARGET == HWY_AVX3
constexpr int width = 16;
#elif HWY_TARGET == HWY_AVX2
constexpr int width = 8;
#else
constexpr int width = 1;
#endif

using Tag = hn::CappedTag<float, width>;
using Floats = hn::Vec<Tag>;
template <int count>
using Many = std::array<Floats, count>;

HWY_INLINE Floats all(float value) {
  return hn::Set(Tag(), value);
}

HWY_INLINE Floats get(const BatchColumn& column, int lane) {
  return hn::Load(Tag(), column.data() + lane);
}

HWY_INLINE void put(Floats values, BatchColumn& column, int lane) {
  hn::Store(values, Tag(), column.data() + lane);
}

#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2

/// Within each four lanes; its own inverse.
HWY_INLINE Many<4> transpose(const Many<4>& in) {
  const Floats a = InterleaveLower(Tag(), in[0], in[2]);
  const Floats b = InterleaveLower(Tag(), in[1], in[3]);
  const Floats c = InterleaveUpper(Tag(), in[0], in[2]);
  const Floats d = InterleaveUpper(Tag(), in[1], in[3]);
  return {InterleaveLower(Tag(), a, b), InterleaveUpper(Tag(), a, b), InterleaveLower(Tag(), c, d),
          InterleaveUpper(Tag(), c, d)};
}

/// Four values from each of the rows that start at starts[0], starts[4] and so on.
template <int lanes>
HWY_INLINE auto load_fours(const float* rows, const std::uint32_t* starts) {
  const hn::FixedTag<float, lanes> tag;
  if constexpr (lanes == 4) {
    return Load(tag, rows + *starts);
  } else {
    return Combine(tag, load_fours<lanes / 2>(rows, starts + lanes / 2),
                   load_fours<lanes / 2>(rows, starts));
  }
}

template <int lanes, class Values>
HWY_INLINE void store_fours(Values values, float* rows, const std::uint32_t* starts) {
  if constexpr (lanes == 4) {
    Store(values, hn::FixedTag<float, 4>(), rows + *starts);
  } else {
    const hn::FixedTag<float, lanes / 2> half;
    store_fours<lanes / 2>(LowerHalf(half, values), rows, starts);
    store_fours<lanes / 2>(UpperHalf(half, values), rows, starts + lanes / 2);
  }
}

HWY_INLINE Many<4> gather(const float* rows, const std::uint32_t* starts) {
  Many<4> fours;
  for (int k = 0; k < 4; ++k) fours[k] = load_fours<width>(rows, starts + k);
  return transpose(fours);
}

HWY_INLINE void scatter(const Many<4>& columns, float* rows, const std::uint32_t* starts) {
  const Many<4> fours = transpose(columns);
  for (int k = 0; k < 4; ++k) store_fours<width>(fours[k], rows, starts + k);
}

#else

HWY_INLINE Many<4> gather(const float* rows, const std::uint32_t* starts) {
  Many<4> columns;
  for (int k = 0; k < 4; ++k) columns[k] = all(rows[*starts + k]);
  return columns;
}

HWY_INLINE void scatter(const Many<4>& columns, float* rows, const std::uint32_t* starts) {
  for (int k = 0; k < 4; ++k) rows[*starts + k] = GetLane(columns[k]);
}

#endif

/// The impulse with these parts along and across the normal.
template <int dim>
HWY_INLINE Many<dim> impulse_of(const Many<dim>& normal, Floats pressing,
                                const Many<BodyRow<dim>::spins>& sliding) {
  if constexpr (dim == 2) {
    return {MulSub(pressing, normal[0], sliding[0] * normal[1]),
            MulAdd(pressing, normal[1], sliding[0] * normal[0])};
  } else {
    Many<3> impulse = cross(sliding, normal);
    for (int k = 0; k < 3; ++k) impulse[k] = MulAdd(pressing, normal[k], impulse[k]);
    return impulse;
  }
}

HWY_INLINE void drop_twist(Many<1>& /*spin*/, const Many<2>& /*normal*/) {}

HWY_INLINE void drop_twist(Many<3>& spin, const Many<3>& normal) {
  const Floats twist = dot(spin, normal);
  for (int k = 0; k < 3; ++k) spin[k] = NegMulAdd(twist, normal[k], spin[k]);
}

/// The nearest load within Coulomb's limit.
HWY_INLINE void cap(Many<1>& load, Floats limit) {
  load[0] = Max(Min(load[0], limit), Neg(limit));
}

HWY_INLINE void cap(Many<3>& load, Floats limit) {
  const Floats share = Min(limit / Sqrt(dot(load, load) + all(1e-36F)), all(1));
  for (Floats& part : load) part *= share;
}

template <int dim>
struct Bodies {
  using Row = BodyRow<dim>;
  Many<dim> velocity;
  Many<Row::spins> rim;
  Floats inverse_mass;

  HWY_INLINE Bodies(const float* rows, const std::uint32_t* starts) {
    const Many<4> front = gather(rows, starts);
    for (int k = 0; k < dim; ++k) velocity[k] = front[k];
    inverse_mass = front[Row::inverse_mass];
    if constexpr (dim == 2) {
      rim[0] = front[Row::rim];
    } else {
      const Many<4> back = gather(rows + Row::rim, starts);
      rim = {back[0], back[1], back[2]};
    }
  }

  HWY_INLINE void store(float* rows, const std::uint32_t* starts) const {
    if constexpr (dim == 2) {
      scatter({velocity[0], velocity[1], rim[0], inverse_mass}, rows, starts);
    } else {
      scatter({velocity[0], velocity[1], velocity[2], inverse_mass}, rows, starts);
      scatter({rim[0], rim[1], rim[2], all(0)}, rows + Row::rim, starts);
    }
  }
};

template <int dim, bool rolls>
class Sweeper {
 public:
  HWY_INLINE Sweeper(const SweepInput<dim>& input, float* rows)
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
    Many<dim> normal;
    for (int k = 0; k < dim; ++k) normal[k] = get(batch.normal[k], lane);
    Many<dim> velocity;
    for (int k = 0; k < dim; ++k) velocity[k] = first.velocity[k] - second.velocity[k];
    if (input_.strains) add_straining(normal, get(batch.length, lane), velocity);

    const Floats mass = get(batch.mass, lane);
    const Floats adhesion = get(batch.adhesion, lane);
    const Change<1> pressing =
        settle<1>(batch.pressing, lane, {dot(velocity, normal)}, mass,
                  [&](Many<1>& load) HWY_ATTR { load[0] = Max(load[0], Neg(adhesion)); });
    const Floats grip = pressing.load[0] + adhesion;
    impulses_ = MulAdd(grip, grip, impulses_);

    Spins slip = cross(normal, velocity);
    for (int k = 0; k < spins; ++k) slip[k] -= first.rim[k] + second.rim[k];
    drop_twist(slip, normal);
    const Change<spins> sliding =
        settle<spins>(batch.sliding, lane, slip, mass * sliding_share_,
                      [&](Spins& load) HWY_ATTR { cap(load, get(batch.friction, lane) * grip); });

    const Many<dim> push = impulse_of<dim>(normal, pressing.step[0], sliding.step);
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
    const auto total = [](Floats values) HWY_ATTR { return GetLane(SumOfLanes(Tag(), values)); };
    SweepSums<dim> sums{total(changes_), total(impulses_)};
    for (int k = 0; input_.strains && k < dim * dim; ++k) sums.virial[k] = total(virial_[k]);
    return sums;
  }

 private:
  static constexpr int spins = BodyRow<dim>::spins;
  using Spins = Many<spins>;

  template <int count>
  struct Change {
    Many<count> load;
    Many<count> step;  ///< what the bodies have yet to get
  };

  /// Takes the impulse that would stop this motion, and lets the law admit what it can of it.
  template <int count, class Admit>
  HWY_INLINE Change<count> settle(BatchLoads<count>& loads, int lane, const Many<count>& speed,
                                  Floats mass, const Admit& admit) {
    Many<count> held;
    for (int k = 0; k < count; ++k) held[k] = get(loads.impulse[k], lane);
    if (input_.mode == SweepMode::start) return {held, held};
    Many<count> start;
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

  HWY_INLINE void turn(Bodies<dim>& body, Floats arm, const Spins& impulse) const {
    const Floats gain = arm * body.inverse_mass * inverse_inertia_;
    for (int k = 0; k < spins; ++k) body.rim[k] = MulAdd(gain, impulse[k], body.rim[k]);
  }

  HWY_INLINE void resist_rolling(RollingBatch<dim>& batch, int lane, const Many<dim>& normal,
                                 Floats grip, Bodies<dim>& first, Bodies<dim>& second) {
    const Floats first_arm = get(batch.arms[0], lane);
    const Floats second_arm = get(batch.arms[1], lane);
    Spins speed;
    for (int k = 0; k < spins; ++k) {
      speed[k] = MulSub(first_arm, first.rim[k], second_arm * second.rim[k]);
    }
    drop_twist(speed, normal);
    const Change<spins> change =
        settle<spins>(batch.rolling, lane, speed, get(batch.mass, lane),
                      [&](Spins& load) HWY_ATTR { cap(load, get(batch.friction, lane) * grip); });
    turn(first, first_arm, change.step);
    turn(second, Neg(second_arm), change.step);
  }

  HWY_INLINE void add_straining(const Many<dim>& normal, Floats length, Many<dim>& velocity) const {
    for (int j = 0; j < dim; ++j) {
      const Floats branch = length * normal[j];
      for (int i = 0; i < dim; ++i) {
        velocity[i] = NegMulAdd(all(input_.strain_rate[i + dim * j]), branch, velocity[i]);
      }
    }
  }

  HWY_INLINE void add_virial(const Many<dim>& impulse, const Many<dim>& normal, Floats length) {
    for (int j = 0; j < dim; ++j) {
      const Floats branch = length * normal[j];
      for (int i = 0; i < dim; ++i) {
        virial_[i + dim * j] = MulAdd(impulse[i], branch, virial_[i + dim * j]);
      }
    }
  }

  const SweepInput<dim> input_;
  float* rows_;
  Floats momentum_;
  Floats inverse_inertia_;
  Floats sliding_share_;
  Floats changes_ = all(0);
  Floats impulses_ = all(0);
  Many<dim * dim> virial_;
};

template <int dim, bool rolls>
SweepSums<dim> sweep_all(std::vector<ContactBatch<dim>>& batches, RollingBatch<dim>* rolling,
                         const SweepInput<dim>& input, float* rows) {
  Sweeper<dim, rolls> sweeper(input, rows);
  for (ContactBatch<dim>& batch : batches) {
    for (int lane = 0; lane < batch_width; lane += width) sweeper.visit(batch, rolling, lane);
    if constexpr (rolls) ++rolling;
  }
  return sweeper.sums();
}

}  // namespace arenite::dem::HWY_NAMESPACE::sweep

namespace arenite::dem::HWY_NAMESPACE {

SweepSums<2> sweep_2d(std::vector<ContactBatch<2>>& batches, std::vector<RollingBatch<2>>& rolling,
                      const SweepInput<2>& input, float* rows) {
  return rolling.empty() ? sweep::sweep_all<2, false>(batches, nullptr, input, rows)
                         : sweep::sweep_all<2, true>(batches, rolling.data(), input, rows);
}

SweepSums<3> sweep_3d(std::vector<ContactBatch<3>>& batches, std::vector<RollingBatch<3>>& rolling,
                      const SweepInput<3>& input, float* rows) {
  return rolling.empty() ? sweep::sweep_all<3, false>(batches, nullptr, input, rows)
                         : sweep::sweep_all<3, true>(batches, rolling.data(), input, rows);
}

void extrapolate_floats(float* values, float* earlier, std::size_t count, float momentum) {
  const sweep::Tag tag;
  for (std::size_t k = 0; k < count; k += sweep::width) {
    const sweep::Floats now = Load(tag, values + k);
    Store(MulAdd(sweep::all(momentum), now - Load(tag, earlier + k), now), tag, values + k);
    Store(now, tag, earlier + k);
  }
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace arenite::dem {

HWY_EXPORT(sweep_2d);
HWY_EXPORT(sweep_3d);
HWY_EXPORT(extrapolate_floats);

SweepSums<2> sweep_batches(std::vector<ContactBatch<2>>& batches,
                           std::vector<RollingBatch<2>>& rolling, const SweepInput<2>& input,
                           float* rows) {
  return HWY_DYNAMIC_DISPATCH(sweep_2d)(batches, rolling, input, rows);
}

SweepSums<3> sweep_batches(std::vector<ContactBatch<3>>& batches,
                           std::vector<RollingBatch<3>>& rolling, const SweepInput<3>& input,
                           float* rows) {
  return HWY_DYNAMIC_DISPATCH(sweep_3d)(batches, rolling, input, rows);
}

void extrapolate_rows(float* values, float* earlier, std::size_t count, float momentum) {
  HWY_DYNAMIC_DISPATCH(extrapolate_floats)(values, earlier, count, momentum);
}

}  // namespace arenite::dem
#endif
