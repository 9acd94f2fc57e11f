#pragma once

// What the text of one line or cell of a table means.

#include "postproc/formats/text_table.hpp"

namespace arenite::postproc {

std::string_view without_blanks_around(std::string_view text);

/// Trimmed and unquoted. The separator ' ' stands for any run of blanks and tabs.
std::vector<std::string> split_cells(std::string_view line, char separator);

/// The cell's finite number under a point or a comma; the other may group thousands. A closing %
/// is passed over.
std::optional<double> cell_number(std::string_view cell, DecimalMark mark);
bool is_number_cell(std::string_view cell);
bool is_missing_cell(std::string_view cell);
bool is_unit_cell(std::string_view cell);
std::string without_brackets(std::string_view cell);

/// Splits "q (kPa)", "q [kPa]", "q / kPa" or "q_kPa".
Heading split_heading(std::string_view cell);
/// In lower case, without blanks and punctuation.
std::string folded_name(std::string_view name);

}  // namespace arenite::postproc
