#pragma once

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

/// Reads the decoded text of a packing in any known format, told by its content. The result has at
/// least one grain, SI units and an upper triangular box. Throws std::invalid_argument.
ForeignPacking parse_packing(std::string_view text, const std::string& file,
                             const ReadSettings& settings);

/// The same from a file, which may be gzipped, or one of VTK's binary files.
ForeignPacking read_packing(const std::filesystem::path& file, const ReadSettings& settings);

/// Refuses the settings that are given though `format` has no use for them.
void refuse_other_keys(const ReadSettings& settings, const std::vector<std::string>& useful,
                       const std::string& file, const std::string& format);

}  // namespace arenite::io
