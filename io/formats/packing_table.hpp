#pragma once

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

/// Reads a table with a row for each grain, Yade's text packings among them, into SI units.
/// Throws std::invalid_argument with "file:line: cause".
ForeignPacking parse_packing_table(std::string_view text, const std::string& file,
                                   const ReadSettings& settings);

}  // namespace arenite::io
