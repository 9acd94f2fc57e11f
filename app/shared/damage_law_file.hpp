#pragma once

// A damage law as text. docs/upscaling.md describes the format.

#include <filesystem>
#include <string>

#include "continuum/damage/damage_law.hpp"

namespace arenite::app {

/// `origin` is one line on where the law comes from.
void write_damage_law(const std::filesystem::path& file, const continuum::DamageLaw& law,
                      const std::string& origin);

/// Throws std::invalid_argument with the file, the line and the cause.
continuum::DamageLaw read_damage_law(const std::filesystem::path& file);

/// Where the analysis `damage_law` of this name leaves its file in a run's folder.
std::filesystem::path damage_law_path(const std::filesystem::path& folder, const std::string& name);

}  // namespace arenite::app
