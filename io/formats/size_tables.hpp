#pragma once

// Size distributions from users' tables. docs/sizes.md lists the forms.

#include "dem/experiments/packing/sizes.hpp"
#include "io/formats/text_table.hpp"

namespace arenite::io {

enum class SieveAmounts : std::uint8_t { detect, passing, retained, cumulative_retained };

/// Errors call each by its name as a key. What is left empty is told from the table.
struct SizeTableSettings {
  std::string size_column = {};
  std::string amount_column = {};
  std::string size_unit = {};
  std::string size_is = {};  ///< "diameter" or "radius"
  SieveAmounts amounts = SieveAmounts::detect;
  DecimalMark decimal = DecimalMark::detect;
  std::optional<double> smallest_diameter = {};  ///< m
  std::optional<double> largest_diameter = {};   ///< m
  std::string tare_column = {};
  std::optional<double> tare = {};  ///< kg
};

struct MeasuredSizes {
  dem::SizeDistribution sizes;
  dem::Grading sieves = {};  ///< of a sieve curve, before it is cut or extended
  std::vector<std::string> warnings = {};
  std::vector<std::string> notes = {};  ///< how the table was understood
};

// Both take decoded text, and throw std::invalid_argument with the file, line and cause.

MeasuredSizes parse_sieve_curve(std::string_view text, const std::string& file,
                                const SizeTableSettings& settings);

MeasuredSizes parse_diameter_list(std::string_view text, const std::string& file,
                                  const SizeTableSettings& settings);

}  // namespace arenite::io
