#include "io/results/csv.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace arenite::io {

std::string csv_text(std::string_view text) {
  std::string field(text.find_first_of("=+-@\t\r") == 0 ? "'" : "");
  field += text;
  if (field.find_first_of(",;\"\n\r") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char letter : field) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::string to_csv(const postproc::Table& table) {
  std::string text;
  std::size_t rows = 0;
  for (const postproc::Column& column : table.columns) {
    text += csv_text(column.unit.empty() ? column.name : column.name + " [" + column.unit + "]");
    text += &column == &table.columns.back() ? '\n' : ',';
    rows = std::max(rows, column.values.size());
  }
  for (std::size_t row = 0; row < rows; ++row) {
    for (const postproc::Column& column : table.columns) {
      const bool known = row < column.values.size() && !std::isnan(column.values[row]);
      text += known ? fmt::to_string(column.values[row]) : "nan";
      text += &column == &table.columns.back() ? '\n' : ',';
    }
  }
  return text;
}

}  // namespace arenite::io
