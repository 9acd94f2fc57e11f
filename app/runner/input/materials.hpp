#pragma once

#include <vector>

#include "app/runner/input/keys.hpp"
#include "dem/laws/user_law.hpp"

namespace arenite::app {

/// From [material], or [materials.NAME] in the order of the file. Rigid grains need no elastic
/// constants, and ignore them.
std::vector<dem::Material> read_materials(Value& root, bool rigid);

/// From [[interface]].
std::vector<dem::Interface> read_interfaces(Value& root, const Surroundings& surroundings,
                                            bool rigid);

/// Refuses a material without a density, which the stage that makes grains needs.
void require_densities(Value& root, const std::string& stage);

std::vector<KeyManual> material_manual();
std::vector<KeyManual> law_manual(const dem::UserLaw& law);
std::vector<KeyManual> interface_manual();

}  // namespace arenite::app
