#pragma once

#include <string>
#include <string_view>

#include "postproc/formats/foreign_packing.hpp"

namespace arenite::postproc {

/// Reads the decoded text of a LAMMPS or LIGGGHTS data file of atom style sphere, granular,
/// bpm/sphere or a hybrid of them, or of any style whose `columns` the settings name. Throws
/// std::invalid_argument with "file:line: cause".
ForeignPacking parse_lammps_data(std::string_view text, const std::string& file,
                                 const ReadSettings& settings = {});

}  // namespace arenite::postproc
