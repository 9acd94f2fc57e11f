#pragma once

// The one judge of whether a value, from a file or a case, can be that of a real material.

#include <cstdint>
#include <optional>
#include <string>

namespace arenite::io {

enum class Property : std::uint8_t { density, diameter, young_modulus, shear_modulus };

/// Where a unit is only assumed, a value that is merely rare is more likely in another unit.
enum class UnitIs : std::uint8_t { stated, assumed };

/// For a value in SI units: why it is doubted, as in "a density of 2.5 kg/m3 is less than real
/// solids have". Empty for a value that is believed.
std::optional<std::string> doubt_value(Property property, double value, UnitIs unit);

/// A usual unit in which a doubted number would be real, such as "GPa"; else the SI unit.
std::string likely_unit(Property property, double number);

}  // namespace arenite::io
