#pragma once

#include <string>
#include <vector>

#include "dem/step/block.hpp"

namespace arenite::dem {

/// Adds the forces of one segment to `loads`, which has a row for each of the block's own.
void add_pair_forces(Block<2>& block, Segment<2>& segment, const StepInput<2>& input,
                     double* loads);
void add_pair_forces(Block<3>& block, Segment<3>& segment, const StepInput<3>& input,
                     double* loads);

/// Adds the forces between grains to those of the walls, and moves the block's grains by one step.
/// It leaves `loads` all zero.
void step_block(Block<2>& block, const StepInput<2>& input, double* loads);
void step_block(Block<3>& block, const StepInput<3>& input, double* loads);

/// The instruction sets that this program holds and this processor runs, best first.
std::vector<std::string> instruction_sets();

/// Makes the step use one of them, or the best again if the name is empty. Not while
/// anything steps.
void use_instruction_set(const std::string& name);

}  // namespace arenite::dem
