#include "postproc/formats/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <stdexcept>

#include "postproc/files/text.hpp"
#include "postproc/formats/lines.hpp"
#include "postproc/formats/table_cells.hpp"

namespace arenite::postproc {
namespace {

using TableRows = std::vector<TextTable::Row>;
using TableCells = std::vector<std::string>;

bool is_table_comment(const TextTable::Row& row) {
  const std::string_view text = without_blanks_around(row.text);
  // A spreadsheet's errors are cells.
  for (const char* error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}) {
    if (text.starts_with(error)) return false;
  }
  return text.starts_with('#');
}

/// A line, and the next few too if a quoted cell goes on in them.
std::string_view first_table_line(std::string_view text) {
  const std::string_view first = text.substr(0, text.find('\n'));
  const std::size_t open = first.rfind('"');
  if (std::ranges::count(first, '"') % 2 == 0) return first;
  if (open > 0 && std::string_view(",;\t").find(first[open - 1]) == std::string_view::npos)
    return first;
  std::size_t end = first.size();
  for (int more = 0; more < 50 && end < text.size(); ++more) {
    end = std::min(text.find('\n', end + 1), text.size());
    if (std::ranges::count(text.substr(0, end), '"') % 2 == 0) return text.substr(0, end);
  }
  return first;
}

/// Without blank lines and rules.
TableRows table_lines(std::string_view text) {
  TableRows rows;
  for (std::size_t line = 1; !text.empty(); ++line) {
    const std::string_view content = first_table_line(text);
    text.remove_prefix(std::min(content.size() + 1, text.size()));
    const bool is_rule = content.find_first_not_of(" \t,;|\"#-=:+") == std::string_view::npos;
    if (!is_rule) rows.push_back({line, std::string(content)});
    line += std::ranges::count(content, '\n');
  }
  return rows;
}

std::size_t number_cells(const TableCells& cells) {
  return std::ranges::count_if(cells, is_number_cell);
}

TableCells filled_cells(TableCells cells) {
  std::erase(cells, "");
  return cells;
}

/// The first that yields about as many numbers as any: "1,5;2,5" has two at its commas too.
char table_separator(const TableRows& rows) {
  char best = ';';
  std::size_t most = 0;
  for (const char separator : {';', '\t', '|', ' ', ','}) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < rows.size(); i += 1 + rows.size() / 500) {
      const TableCells cells = split_cells(rows[i].text, separator);
      if (!is_table_comment(rows[i]) && cells.size() > 1) count += number_cells(cells);
    }
    if (2 * count > 3 * most) std::tie(best, most) = std::pair(separator, count);
  }
  return best;
}

/// The first row with the usual count of numbers, or rows with gaps just above it.
TableRows::iterator first_data_row(TableRows& rows) {
  const auto numbers = [](const auto& row) {
    return is_table_comment(row) ? 0 : number_cells(row.cells);
  };
  std::map<std::size_t, std::size_t, std::greater<>> tally;
  for (const auto& row : rows) ++tally[numbers(row)];
  tally.erase(0);
  if (tally.empty()) return rows.end();
  const std::size_t usual =
      std::ranges::max_element(tally, {}, [](const auto& entry) { return entry.second; })->first;
  auto first = std::ranges::find_if(rows, [&](const auto& row) { return numbers(row) >= usual; });
  const auto is_data = [&](const auto& row) {
    const std::size_t gaps = std::ranges::count_if(row.cells, is_missing_cell);
    const bool is_mostly_numbers = row.cells.size() > 2 && numbers(row) + 1 >= usual;
    return numbers(row) > 0 && (numbers(row) + gaps == row.cells.size() ||
                                (is_mostly_numbers && row.cells.size() == first->cells.size()));
  };
  while (first != rows.begin() && is_data(*(first - 1))) --first;
  return first;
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

/// A lone # marks the header as a comment, unless a column needs it as its name.
TableCells header_cells(const TextTable::Row& row, char separator, std::size_t width) {
  if (separator == ' ') {
    const TableCells cells = blank_parted_headings(
        row.text.substr(std::min(row.text.find_first_not_of("# \t"), row.text.size())), width);
    return cells.size() + 1 == width && row.cells[0] == "#" ? row.cells : cells;
  }
  TableCells cells = row.cells;
  const auto mark = std::ranges::find(cells, "#");
  if (mark != cells.end() && filled_cells(cells).size() > width)
    cells.erase(mark, std::find_if_not(mark + 1, cells.end(), std::mem_fn(&std::string::empty)));
  if (cells.size() > 1 && cells[0].size() > 1 && cells[0].starts_with('#'))
    cells[0] = std::string(without_blanks_around(std::string_view(cells[0]).substr(1)));
  return cells;
}

bool is_unit_row(const TableCells& cells) {
  // A lone s, m or N may as well be a name.
  return std::ranges::any_of(cells, is_unit_cell) &&
         std::ranges::all_of(
             cells, [](const auto& cell) { return cell.size() < 2 || is_unit_cell(cell); });
}

}  // namespace

TextTable TextTable::read(const std::filesystem::path& file, DecimalMark mark) {
  return {read_text(file), file.string(), mark};
}

TextTable::TextTable(std::string_view text, std::string file, DecimalMark mark)
    : file_(std::move(file)), mark_(mark) {
  TableRows rows = table_lines(text);
  const char separator = table_separator(rows);
  for (Row& row : rows) row.cells = split_cells(row.text, separator);
  std::erase_if(rows, [](const Row& row) { return row.cells.empty(); });
  const auto first = first_data_row(rows);
  if (first == rows.end()) fail(1, "there is no row of numbers");
  rows_.assign(first, rows.end());
  rows.erase(first, rows.end());
  std::erase_if(rows_, [&](const Row& row) {
    const bool repeats_header =
        number_cells(row.cells) == 0 && std::ranges::count(rows, row.text, &Row::text) > 0;
    return repeats_header || is_table_comment(row);
  });
  while (number_cells(rows_.back().cells) == 0) rows_.pop_back();
  take_header(std::move(rows), separator);

  for (const Row& row : rows_) {
    const std::size_t count = row.cells.size();
    if (count > headings_.size() || (separator == ' ' && count < headings_.size())) {
      fail(row.line, fmt::format("this row has {} values, but the table has {} columns{}", count,
                                 headings_.size(),
                                 separator == ','   ? "; decimal commas need semicolons or tabs "
                                                      "between the values"
                                 : separator == ' ' ? "; between blanks, a name must be one word "
                                                      "and a gap must be written as NA"
                                                    : ""));
    }
    for (std::size_t column = 0; column < count; ++column) {
      if (row.cells[column].ends_with('%')) headings_[column].unit = "%";
    }
  }
  if (mark_ == DecimalMark::detect) detect_mark(separator);
}

void TextTable::take_header(std::vector<Row> above, char separator) {
  std::size_t width = 0;
  for (const Row& row : rows_) width = std::max(width, filled_cells(row.cells).size());
  for (Row& row : above) row.cells = header_cells(row, separator, width);
  TableCells names;
  TableCells units;
  for (auto row = above.rbegin(); row != above.rend() && names.empty(); ++row) {
    if (units.empty() && is_unit_row(row->cells)) {
      units = row->cells;
    } else if (row->cells.size() >= std::min<std::size_t>(width, 2)) {
      names = row->cells;
    }
  }
  // Runs of tabs that only line the columns up are no empty cells.
  const auto is_full = [&](const TableCells& cells) { return filled_cells(cells).size() == width; };
  if ((names.empty() || is_full(names)) && std::ranges::all_of(rows_, is_full, &Row::cells)) {
    for (Row& row : rows_) row.cells = filled_cells(row.cells);
    if (is_full(units)) {
      units = filled_cells(units);
    } else if (units.size() <= names.size()) {
      units.resize(names.size());
      for (std::size_t i = names.size(); i-- > 0;) {
        if (names[i].empty()) units.erase(units.begin() + static_cast<std::ptrdiff_t>(i));
      }
    }
    names = filled_cells(names);
  }
  if (names.empty()) names.resize(rows_.front().cells.size());
  for (std::size_t column = 0; column < names.size(); ++column) {
    headings_.push_back(split_heading(names[column]));
    if (column < units.size() && !units[column].empty() && headings_.back().unit.empty())
      headings_.back().unit = without_brackets(units[column]);
  }
}

void TextTable::detect_mark(char separator) {
  bool needs_point = false;
  bool needs_comma = false;
  bool has_comma = false;
  for (const Row& row : rows_) {
    for (const std::string& cell : row.cells) {
      const bool point = cell_number(cell, DecimalMark::point).has_value();
      const bool comma = cell_number(cell, DecimalMark::comma).has_value();
      needs_point = needs_point || (point && !comma);
      needs_comma = needs_comma || (comma && !point);
      has_comma = has_comma || (comma && cell.find(',') != std::string::npos);
    }
  }
  if (needs_point != needs_comma) {
    mark_ = needs_comma ? DecimalMark::comma : DecimalMark::point;
  } else if (!has_comma && separator != ';') {
    mark_ = DecimalMark::point;
  }
}

std::vector<std::size_t> TextTable::find(const std::vector<std::string>& names) const {
  std::vector<std::size_t> found;
  for (const bool by_place : {false, true}) {
    for (std::size_t column = 0; column < headings_.size(); ++column) {
      const auto heads = [&](const std::string& name) {
        if (by_place) return name == std::to_string(column + 1);
        const std::string own = folded_name(headings_[column].name);
        return !own.empty() && folded_name(split_heading(name).name) == own;
      };
      if (std::ranges::any_of(names, heads)) found.push_back(column);
    }
    if (!found.empty()) break;
  }
  return found;
}

std::vector<double> TextTable::numbers(std::size_t column) const {
  std::vector<double> values;
  for (const Row& row : rows_) {
    const std::string cell = column < row.cells.size() ? row.cells[column] : "";
    auto point = cell_number(cell, DecimalMark::point);
    auto comma = cell_number(cell, DecimalMark::comma);
    if (mark_ == DecimalMark::point) comma.reset();
    if (mark_ == DecimalMark::comma) point.reset();
    const auto refuse = [&](std::string_view cause) {
      fail(row.line,
           fmt::format("{} in column {} {}", quoted_excerpt(cell), describe(column), cause));
    };
    if (point && comma && *point != *comma) {
      refuse(fmt::format(R"(may be {} or {}; set decimal = "point" or "comma")", *point, *comma));
    }
    if (!point && !comma && !is_missing_cell(cell)) {
      refuse(is_number_cell(cell) ? "has another decimal mark than the key `decimal` gives"
                                  : "is not a finite number");
    }
    values.push_back(point.value_or(comma.value_or(NAN)));
  }
  return values;
}

std::string TextTable::describe(std::size_t column) const {
  const std::string& name = headings_.at(column).name;
  return name.empty() ? std::to_string(column + 1) : quoted_excerpt(name);
}

std::string TextTable::describe_columns() const {
  std::string text;
  for (std::size_t column = 0; column < std::min<std::size_t>(headings_.size(), 30); ++column)
    text += (column > 0 ? ", " : "") + describe(column);
  return text;
}

void TextTable::fail(std::size_t line, std::string_view cause) const {
  throw std::invalid_argument(fmt::format("{}:{}: {}", file_, line, cause));
}

}  // namespace arenite::postproc
