#pragma once

#include <string>
#include <vector>

#include "dem/step/block.hpp"

namespace arenite::dem {

/// Computes a block's contact forces and moves its grains by one step. `loads` has room for a row
/// of loads for each grain and blank row, is all zero before, and is so again after.
void step_block(Block<2>& block, const StepInput<2>& input, double* loads);
void step_block(Block<3>& block, const StepInput<3>& input, double* loads);

/// The instruction sets that this program holds and this processor runs, best first.
std::vector<std::string> instruction_sets();

/// Makes the step use one of them, or the best again if the name is empty. Not while
/// anything steps.
void use_instruction_set(const std::string& name);

}  // namespace arenite::dem
