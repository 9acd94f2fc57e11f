#pragma once

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

/// Reads one frame from the decoded text of a LAMMPS or LIGGGHTS dump of style atom or custom.
/// Throws std::invalid_argument with "file:line: cause".
ForeignPacking parse_lammps_dump(std::string_view text, const std::string& file,
                                 const ReadSettings& settings);

}  // namespace arenite::io
