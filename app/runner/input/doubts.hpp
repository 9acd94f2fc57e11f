#pragma once

// Warnings of values in a case that are allowed, but that no real material has.

#include <string>
#include <vector>

#include "app/runner/input/value.hpp"
#include "dem/specimen/specimen.hpp"

namespace arenite::app {

/// Of the densities and moduli anywhere in a table that keys have read, and of its grains' sizes.
std::vector<std::string> doubt_keys(Value table);

/// The same for one stage of a case. The first stage also answers for the materials.
std::vector<std::string> doubt_stage_keys(Value root, std::size_t stage);

/// Of what shows only once that stage has made or loaded its grains.
template <int dim>
std::vector<std::string> doubt_new_grains(Value root, std::size_t stage,
                                          const dem::Specimen<dim>& specimen);

}  // namespace arenite::app
