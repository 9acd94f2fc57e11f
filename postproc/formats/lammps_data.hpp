#pragma once

#include <string>
#include <string_view>

#include "postproc/formats/foreign_packing.hpp"

namespace arenite::postproc {

/// Reads the decoded text of a LAMMPS or LIGGGHTS data file of atom style sphere, granular or
/// bpm/sphere. Throws std::invalid_argument with "file:line: cause".
ForeignPacking parse_lammps_data(std::string_view text, const std::string& file);

}  // namespace arenite::postproc
