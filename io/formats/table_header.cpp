#include "io/formats/table_header.hpp"

#include <algorithm>
#include <functional>

#include "io/formats/table_cells.hpp"
#include "io/formats/table_rows.hpp"

namespace arenite::io {
namespace {

std::string uncommented_text(const TextTable::Row& row) {
  return row.text.substr(std::min(row.text.find_first_not_of("# \t"), row.text.size()));
}

/// Between blanks, a unit in brackets goes with the name before it, and a name may have several
/// words if wider gaps or the units show where it ends.
TableCells blank_parted_headings(std::string text, std::size_t width) {
  TableCells words = split_cells(text, ' ');
  if (words.size() == width) return words;
  TableCells with_units;
  TableCells up_to_units(1);
  for (const std::string& word : words) {
    const bool is_unit = is_unit_cell(word) && !with_units.empty();
    (is_unit ? with_units.back() : with_units.emplace_back()) += (is_unit ? " " : "") + word;
    up_to_units.back() += (up_to_units.back().empty() ? "" : " ") + word;
    if (is_unit) up_to_units.emplace_back();
  }
  for (std::size_t at = text.find("  "); at != std::string::npos; at = text.find("  ", at))
    text[at] = '\t';
  for (const TableCells& cells : {with_units, split_cells(text, '\t'), up_to_units}) {
    if (filled_cells(cells).size() == width) return filled_cells(cells);
  }
  return words;
}

/// A line's names under another separator than that of the rows; none unless they fit the columns.
TableCells cells_parted_otherwise(const TextTable::Row& row, char separator, std::size_t width) {
  const std::string text = uncommented_text(row);
  for (const char other : {';', '\t', '|', ',', ' '}) {
    if (other == separator || width < 2) continue;
    TableCells cells =
        other == ' ' ? blank_parted_headings(text, width) : filled_cells(split_cells(text, other));
    if (cells.size() == width && std::ranges::none_of(cells, is_number_cell)) return cells;
  }
  return {};
}

/// "Axial strain Deviator stress": only the capitals show where the names start.
TableCells cells_by_capitals(const TextTable::Row& row, std::size_t width) {
  TableCells cells;
  for (const std::string& word : split_cells(uncommented_text(row), ' ')) {
    if (cells.empty() || (word[0] >= 'A' && word[0] <= 'Z')) {
      cells.push_back(word);
    } else {
      cells.back() += " " + word;
    }
  }
  return cells.size() == width ? cells : TableCells();
}

/// A lone # marks the header as a comment, unless a column needs it as its name.
TableCells header_cells(const TextTable::Row& row, char separator, std::size_t width) {
  if (separator == ' ') {
    if (TableCells cells = cells_parted_otherwise(row, ' ', width); !cells.empty()) return cells;
    const TableCells cells = blank_parted_headings(uncommented_text(row), width);
    return cells.size() + 1 == width && row.cells[0] == "#" ? row.cells : cells;
  }
  TableCells cells = row.cells;
  const auto mark = std::ranges::find(cells, "#");
  if (mark != cells.end() && filled_count(cells) > width)
    cells.erase(mark, std::find_if_not(mark + 1, cells.end(), std::mem_fn(&std::string::empty)));
  if (cells.size() > 1 && cells[0].size() > 1 && cells[0].starts_with('#'))
    cells[0] = std::string(without_blanks_around(std::string_view(cells[0]).substr(1)));
  return cells;
}

/// Under a row of names, half of the cells may be units that are not known.
bool is_unit_row(const TableCells& cells, bool is_under_names) {
  const auto is_unit = [](const std::string& cell) {
    return is_unit_cell(cell) || (cell.size() > 1 && is_bare_unit_cell(cell));
  };
  const std::size_t known = std::ranges::count_if(cells, is_unit);
  // A lone s, m or N may as well be a name.
  const std::size_t letters = std::ranges::count_if(
      cells, [&](const auto& cell) { return cell.size() < 2 && !is_unit(cell); });
  return (known > 0 || std::ranges::count(cells, "m") > 1) &&
         (known + letters == cells.size() || (is_under_names && 2 * known > filled_count(cells)));
}

/// "(1), (2), (3)" numbers the columns.
bool is_numbering_row(const TableCells& cells) {
  return cells.size() > 1 && cells[0] == "(1)" && cells[1] == "(2)";
}

/// The lines just above the names that have as many cells, as "Axial" has over "Strain".
void add_upper_names(const TableRows& rows, std::size_t names, TableHeader& header) {
  header.upper_names.resize(header.names.size());
  for (std::size_t i = names; i-- > 0 && names - i <= 2;) {
    const TableCells& cells = rows[i].cells;
    if (rows[i].line + 1 != rows[i + 1].line || rows[i].numbers > 0 || filled_count(cells) < 2 ||
        cells.size() > header.names.size() || 3 * cells.size() < 2 * header.names.size()) {
      return;
    }
    for (std::size_t column = 0; column < cells.size(); ++column) {
      std::string& upper = header.upper_names[column];
      upper = without_blanks_around((cells[column] + " ").append(upper));
    }
  }
}

}  // namespace

bool shows_units(const std::vector<std::string>& cells) {
  return std::ranges::any_of(cells, [](const std::string& cell) {
    return (cell != "-" && is_unit_cell(cell)) || is_unit_cell(split_heading(cell).unit);
  });
}

TableHeader find_header(const TableRows& above, char separator, std::size_t width) {
  TableRows rows = above;
  for (TextTable::Row& row : rows) row.cells = header_cells(row, separator, width);
  // Between blanks, any remark would part into names.
  std::erase_if(rows, [&](const TextTable::Row& row) {
    return is_numbering_row(row.cells) ||
           (separator == ' ' && is_table_comment(row) && row.cells.size() != width);
  });
  TableHeader header;
  TableHeader otherwise;
  for (std::size_t i = rows.size(); i-- > 0;) {
    const TableCells& own = rows[i].cells;
    TableCells other =
        own.size() < width ? cells_parted_otherwise(rows[i], separator, width) : TableCells();
    if (other.empty() && header.units.size() == width && own.size() != width &&
        (own.size() == 1 || separator == ' '))
      other = cells_by_capitals(rows[i], width);
    const TableCells& cells = other.empty() ? own : other;
    const bool is_under_names =
        i > 0 && rows[i - 1].numbers == 0 && rows[i - 1].cells.size() >= width;
    if (header.units.empty() && is_unit_row(cells, is_under_names)) {
      header.units = cells;
    } else if (!other.empty() && (!header.units.empty() || shows_units(other))) {
      return {.names = other, .units = header.units, .line = rows[i].line};
    } else if (!other.empty()) {
      if (otherwise.names.empty())
        otherwise = {.names = other, .line = rows[i].line, .may_be_title = true};
    } else if (own.size() >= std::min<std::size_t>(width, 2)) {
      // Words that merely fit give way to a full header further up.
      if (!otherwise.names.empty() && (own.size() < width || rows[i].numbers > 0)) break;
      header.names = own;
      header.line = rows[i].line;
      if (separator != ' ' || own.size() == width) add_upper_names(rows, i, header);
      return header;
    }
  }
  otherwise.units = header.units;
  return otherwise;
}

}  // namespace arenite::io
