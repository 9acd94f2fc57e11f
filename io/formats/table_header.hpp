#pragma once

// Finds the names and units among the lines above a table's numbers.

#include "io/formats/text_table.hpp"

namespace arenite::io {

struct TableHeader {
  std::vector<std::string> names = {};
  std::vector<std::string> units = {};
  /// Where each name runs over several lines, its earlier words.
  std::vector<std::string> upper_names = {};
  std::size_t line = 0;  ///< of the names; 0 if there are none
  bool may_be_title = false;
};

/// `width` is the most cells that a row of numbers fills.
TableHeader find_header(const std::vector<TextTable::Row>& above, char separator,
                        std::size_t width);

/// Whether a cell is a unit or a name with one.
bool shows_units(const std::vector<std::string>& cells);

}  // namespace arenite::io
