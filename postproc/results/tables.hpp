#pragma once

// Short ways to fill a record's tables and to draw them.

#include <string>
#include <vector>

#include "postproc/results/record.hpp"

namespace arenite::postproc {

/// Appends one row to a table, making the table and its columns on first use. Every row must add
/// the same columns in the same order.
class TableRow {
 public:
  TableRow(Record& record, const std::string& table);
  TableRow& add(const std::string& column, const std::string& unit, double value);

 private:
  Table& table_;
  std::size_t next_ = 0;
};

/// Throws std::logic_error if the record has no such table or column.
const std::vector<double>& column_of(const Record& record, const std::string& table,
                                     const std::string& column);

/// A key's name as words, for a label.
std::string spaced_words(std::string name);

/// Lines of columns that share one unit against the column `x`, on axes scaled to suit them.
Panel curve_panel(const Record& record, const std::string& table, const std::string& x,
                  const std::string& quantity, const std::vector<std::string>& columns);

}  // namespace arenite::postproc
