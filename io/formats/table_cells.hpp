#pragma once

// What the text of one line or cell of a table means.

#include "io/formats/text_table.hpp"

namespace arenite::io {

std::string_view without_blanks_around(std::string_view text);

/// Trimmed and unquoted. The separator ' ' stands for any run of blanks and tabs, and '\n' for
/// none.
std::vector<std::string> split_cells(std::string_view line, char separator);

/// The cell's finite number under a point or a comma; the other may group thousands. A closing %
/// is passed over.
std::optional<double> cell_number(std::string_view cell, DecimalMark mark);
bool is_number_cell(std::string_view cell);
bool is_missing_cell(std::string_view cell);
/// What stands for an aperture in the last row of a sieve analysis: "pan" or "<0.063".
bool is_pan_cell(std::string_view cell);
bool is_unit_cell(std::string_view cell);
/// A unit in a row of units, though not at the end of a name: "in", "lb", "phi".
bool is_bare_unit_cell(std::string_view cell);
std::string without_brackets(std::string_view cell);

/// Splits "q (kPa)", "q [kPa]", "q / kPa" or "q_kPa".
Heading split_heading(std::string_view cell);
/// The size in the unit `si` of a unit as headers spell it, careless of letter case. Empty if it is
/// unknown, measures something else or is not given.
std::optional<double> written_unit_size(std::string_view unit, std::string_view si);
/// "line 4" or "lines 4, 7, 9 and 12 more", for a message.
std::string show_lines(const std::vector<std::size_t>& lines);
/// In lower case, without blanks and punctuation.
std::string folded_name(std::string_view name);

}  // namespace arenite::io
