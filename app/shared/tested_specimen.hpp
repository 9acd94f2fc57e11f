#pragma once

// What the results of a sweep's members tell of the specimen in their triaxial test.

#include "app/runner/analysis.hpp"
#include "coupling/strength/continuum_specimen.hpp"

namespace arenite::app {

/// 0 if the stage has no such result.
double result_or_zero(const StageRecord& stage, const std::string& key);

bool has_membrane(const StageRecord& test);

/// The count of the last stage before the test that gives one. Throws std::runtime_error if none
/// does.
double tested_grains(const Member& member, const std::string& test);

/// The members' mean size, shape and platens. `is_round` tells a cylinder in a membrane from a box.
/// Periodic sides leave the specimen uniform, as smooth platens do.
template <int dim>
coupling::ContinuumSpecimen<dim> tested_specimen(const std::vector<const Member*>& members,
                                                 const std::string& test, bool is_round);

}  // namespace arenite::app
