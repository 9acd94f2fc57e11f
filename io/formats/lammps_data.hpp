#pragma once

#include <string>
#include <string_view>

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

/// Reads the decoded text of a LAMMPS or LIGGGHTS data file of atom style sphere, granular,
/// bpm/sphere or a hybrid of them, or of any style whose `columns` the settings name. Throws
/// std::invalid_argument with "file:line: cause".
ForeignPacking parse_lammps_data(std::string_view text, const std::string& file,
                                 const ReadSettings& settings = {});

}  // namespace arenite::io
