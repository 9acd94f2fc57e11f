#pragma once

// Names of stages and analyses, and the NAME.KEY paths that --set and [sweep] use.

#include <optional>
#include <string>
#include <vector>

#include "app/runner/input/value.hpp"

namespace arenite::app {

/// The tables of [[stage]], [[analysis]] or [[expect]]; none if the case has no such key.
std::vector<Value*> tables_of(Value& root, const std::string& key);

/// Gives a name to each stage and analysis that has none: its kind, then kind_2, kind_3 and so on.
/// Refuses names that are repeated or that a path could not hold.
void name_steps(Value& root);

/// Sets the key at a path such as "seed", "pack.pressure" or "pack.size.2.radius".
void set_at(Value& root, const std::string& path, const Value& value);

/// The value at a path, or null.
Value* find_at(Value& root, const std::string& path);

/// Carries out one --set NAME.KEY=VALUE. An empty value removes the key, and a swept key is held
/// at the value.
void apply_setting(Value& root, const std::string& setting);

}  // namespace arenite::app
