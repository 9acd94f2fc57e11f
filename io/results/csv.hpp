#pragma once

#include <string>
#include <string_view>

#include "postproc/results/record.hpp"

namespace arenite::io {

/// A field that a spreadsheet reads as this text, and never as a formula.
std::string csv_text(std::string_view text);

/// A header of "name [unit]" and rows of SI numbers that read back to the same bits.
std::string to_csv(const postproc::Table& table);

}  // namespace arenite::io
