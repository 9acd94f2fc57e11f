#pragma once

#include <filesystem>
#include <string>

#include "app/runner/input/value.hpp"

namespace arenite::app {

/// Throws std::invalid_argument with the file, line and cause.
Value read_toml(const std::filesystem::path& file);

/// The same from a file's decoded text.
Value parse_toml(std::string_view text, const std::filesystem::path& file);

/// A value from the command line: TOML, where text needs no quotes, not even in a list.
Value parse_loose_value(const std::string& text, const std::string& place);

}  // namespace arenite::app
