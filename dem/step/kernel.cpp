#include "dem/step/kernel.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dem/step/kernel.cpp"
#include <hwy/foreach_target.h>

#include "dem/step/move_grains-inl.hpp"
#include "dem/step/pair_forces-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace arenite::dem::HWY_NAMESPACE {

template <int dim>
HWY_NOINLINE void pair_forces_in_lanes(Block<dim>& block, Segment<dim>& segment,
                                       const StepInput<dim>& input, double* loads) {
  if (segment.turns()) {
    PairForces<dim, true>(block, segment, input, loads).run();
  } else {
    PairForces<dim, false>(block, segment, input, loads).run();
  }
}

template <int dim>
void step_block_in_lanes(Block<dim>& block, const StepInput<dim>& input, double* loads) {
  block.damage = {};
  for (Segment<dim>& segment : block.segments) {
    if (segment.kind != Segment<dim>::Kind::wall)
      pair_forces_in_lanes(block, segment, input, loads);
  }
  if (input.measure != Measure::nothing) {
    std::array<double, ContactSums<dim>::size> sums{};
    for (const Segment<dim>& segment : block.segments) {
      join_sums(sums, segment.sums, segment.kind == Segment<dim>::Kind::border ? 0.5 : 1,
                ContactSums<dim>::largest_overlap);
    }
    block.contact_sums = sums;
  }
  for (const RowForce<dim>& applied : block.applied_forces) {
    for (int k = 0; k < dim; ++k) loads[applied.row * Row<dim>::load_size + k] += applied.force[k];
  }
  if (input.minimising || input.measure == Measure::everything) {
    move_grains<dim, true>(block, input, loads);
  } else {
    move_grains<dim, false>(block, input, loads);
  }
}

void pair_forces_2d(Block<2>& block, Segment<2>& segment, const StepInput<2>& input,
                    double* loads) {
  pair_forces_in_lanes(block, segment, input, loads);
}

void pair_forces_3d(Block<3>& block, Segment<3>& segment, const StepInput<3>& input,
                    double* loads) {
  pair_forces_in_lanes(block, segment, input, loads);
}

void step_block_2d(Block<2>& block, const StepInput<2>& input, double* loads) {
  step_block_in_lanes(block, input, loads);
}

void step_block_3d(Block<3>& block, const StepInput<3>& input, double* loads) {
  step_block_in_lanes(block, input, loads);
}

}  // namespace arenite::dem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace arenite::dem {

HWY_EXPORT(pair_forces_2d);
HWY_EXPORT(pair_forces_3d);
HWY_EXPORT(step_block_2d);
HWY_EXPORT(step_block_3d);

namespace {

/// Read once, before use_instruction_set can narrow it.
const std::vector<std::int64_t>& runnable_targets() {
  static const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

}  // namespace

void add_pair_forces(Block<2>& block, Segment<2>& segment, const StepInput<2>& input,
                     double* loads) {
  HWY_DYNAMIC_DISPATCH(pair_forces_2d)(block, segment, input, loads);
}

void add_pair_forces(Block<3>& block, Segment<3>& segment, const StepInput<3>& input,
                     double* loads) {
  HWY_DYNAMIC_DISPATCH(pair_forces_3d)(block, segment, input, loads);
}

void step_block(Block<2>& block, const StepInput<2>& input, double* loads) {
  HWY_DYNAMIC_DISPATCH(step_block_2d)(block, input, loads);
}

void step_block(Block<3>& block, const StepInput<3>& input, double* loads) {
  HWY_DYNAMIC_DISPATCH(step_block_3d)(block, input, loads);
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const std::int64_t target : runnable_targets()) names.emplace_back(hwy::TargetName(target));
  return names;
}

void use_instruction_set(const std::string& name) {
  const auto& targets = runnable_targets();
  const auto chosen = std::ranges::find(targets, name, hwy::TargetName);
  if (!name.empty() && chosen == targets.end()) {
    throw std::invalid_argument(fmt::format("there is no instruction set '{}' here, only {}", name,
                                            fmt::join(instruction_sets(), ", ")));
  }
  hwy::SetSupportedTargetsForTest(name.empty() ? 0 : *chosen);
}

}  // namespace arenite::dem
#endif
