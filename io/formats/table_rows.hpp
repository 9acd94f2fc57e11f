#pragma once

// Tells a table's rows of numbers from the lines around them.

#include "io/formats/text_table.hpp"

namespace arenite::io {

using TableRows = std::vector<TextTable::Row>;
using TableCells = std::vector<std::string>;

bool is_table_comment(const TextTable::Row& row);
TableCells filled_cells(TableCells cells);
std::size_t filled_count(const TableCells& cells);

/// An upper estimate of the bytes that the rows and cells take.
double table_memory(std::string_view text);
/// Without blank lines and rules.
TableRows table_lines(std::string_view text, const TextTable& table);
/// A sieve's label counts too. Labels come first in a row; further on, "#2" names a sample.
std::size_t number_cells(const TableCells& cells);
bool is_line_of_numbers(const TextTable::Row& row);
/// The numbers that a separator yields in a sample of the rows.
std::size_t numbers_between(const TableRows& rows, char separator);
/// A number with a slip of the finger, which must not pass for a header or a closing remark.
bool is_mistyped_row(const TextTable::Row& row);
/// The first row with the usual count of numbers, or rows with gaps just above it.
TableRows::iterator first_data_row(TableRows& rows);
/// Between blanks, a row such as "Pan    4" shows its gaps by where its words stand under those of
/// a full row.
void align_short_row(TextTable::Row& row, const TextTable::Row& full);

}  // namespace arenite::io
