#include "postproc/formats/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>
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

/// An upper estimate of the bytes that the rows and cells take.
double table_memory(std::string_view text) {
  std::size_t lines = 1;
  std::size_t cells = 1;
  char previous = 0;
  for (const char letter : text) {
    lines += letter == '\n';
    cells += letter == ',' || letter == ';' || letter == '|' || letter == '\t' ||
             (letter == ' ' && previous != ' ');
    previous = letter;
  }
  return 4.0 * text.size() + 300.0 * lines + 64.0 * cells;
}

/// Without blank lines and rules.
TableRows table_lines(std::string_view text, const TextTable& table) {
  TableRows rows;
  for (std::size_t line = 1; !text.empty(); ++line) {
    const std::string_view content = first_table_line(text);
    if (content.size() > longest_line_bytes) table.fail(line, "the line is over 1 MiB long");
    text.remove_prefix(std::min(content.size() + 1, text.size()));
    const bool is_rule = content.find_first_not_of(" \t,;|\"#-=:+") == std::string_view::npos;
    if (!is_rule) rows.push_back({line, std::string(content)});
    line += std::ranges::count(content, '\n');
  }
  return rows;
}

/// Sieves are often named with their unit, as in "63 µm".
bool is_number_or_length(std::string_view cell) {
  if (is_number_cell(cell)) return true;
  const std::size_t digits = cell.find_last_of("0123456789") + 1;
  return cell.ends_with('m') && is_number_cell(cell.substr(0, digits)) &&
         is_unit_cell(without_blanks_around(cell.substr(digits)));
}

std::size_t number_cells(const TableCells& cells) {
  return std::ranges::count_if(cells, is_number_or_length);
}

TableCells filled_cells(TableCells cells) {
  std::erase(cells, "");
  return cells;
}

std::size_t filled_count(const TableCells& cells) {
  return cells.size() - std::ranges::count(cells, "");
}

/// The numbers that a separator yields in a sample of the rows.
std::size_t numbers_between(const TableRows& rows, char separator) {
  const auto holds_other_separator = [](const std::string& cell) {
    return cell.find_first_of(",;") != std::string::npos && !is_number_cell(cell);
  };
  std::size_t count = 0;
  for (std::size_t i = 0; i < rows.size(); i += 1 + rows.size() / 500) {
    if (is_table_comment(rows[i])) continue;
    const TableCells cells = split_cells(rows[i].text, separator);
    const bool parts = separator == ' '
                           ? cells.size() > 1 && std::ranges::none_of(cells, holds_other_separator)
                           : separator == '\n' || rows[i].text.find(separator) != std::string::npos;
    if (parts) count += number_cells(cells);
  }
  return count;
}

/// A number with a slip of the finger, which must not pass for a header or a closing remark.
bool is_mistyped_row(const TextTable::Row& row) {
  return std::ranges::all_of(row.cells, [](const std::string& cell) {
    return cell.find_first_of("0123456789") == 0 && cell.find(' ') == std::string::npos;
  });
}

/// In a table of one column, whose header could be any text.
bool is_faulty_entry(const TextTable::Row& row, const TextTable::Row* above) {
  if (is_table_comment(row)) return false;
  const std::string& cell = row.cells.front();
  if (is_mistyped_row(row) || is_missing_cell(cell) || parse_real(cell) || cell.starts_with('#'))
    return true;
  const auto has_unit = [](const std::string& text) {
    return is_unit_cell(split_heading(text).unit);
  };
  return above != nullptr && has_unit(above->cells.front()) && !has_unit(cell) &&
         cell.find_first_of("0123456789") != std::string::npos;
}

/// The first row with the usual count of numbers, or rows with gaps just above it.
TableRows::iterator first_data_row(TableRows& rows) {
  std::map<std::size_t, std::size_t, std::greater<>> tally;
  for (const auto& row : rows) ++tally[row.numbers];
  tally.erase(0);
  if (tally.empty()) return rows.end();
  const std::size_t usual =
      std::ranges::max_element(tally, {}, [](const auto& entry) { return entry.second; })->first;
  auto first = std::ranges::find_if(rows, [&](const auto& row) { return row.numbers >= usual; });
  const std::size_t width = first->cells.size();
  const auto is_data = [&](const TextTable::Row& row) {
    if (row.numbers == 0)
      return width == 1 && is_faulty_entry(row, &row == rows.data() ? nullptr : &row - 1);
    const std::size_t gaps = std::ranges::count_if(
        row.cells, [](const auto& cell) { return is_missing_cell(cell) || is_pan_cell(cell); });
    const bool is_mostly_numbers = (width > 2 && row.numbers + 1 >= usual) || is_mistyped_row(row);
    return row.numbers + gaps == row.cells.size() ||
           (is_mostly_numbers && row.cells.size() == width);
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
  if (mark != cells.end() && filled_count(cells) > width)
    cells.erase(mark, std::find_if_not(mark + 1, cells.end(), std::mem_fn(&std::string::empty)));
  if (cells.size() > 1 && cells[0].size() > 1 && cells[0].starts_with('#'))
    cells[0] = std::string(without_blanks_around(std::string_view(cells[0]).substr(1)));
  return cells;
}

bool is_unit_row(const TableCells& cells) {
  // A lone s, m or N may as well be a name.
  return (std::ranges::any_of(cells, is_unit_cell) || std::ranges::count(cells, "m") > 1) &&
         std::ranges::all_of(
             cells, [](const auto& cell) { return cell.size() < 2 || is_unit_cell(cell); });
}

}  // namespace

TextTable TextTable::read(const std::filesystem::path& file, DecimalMark mark) {
  return {read_text(file, table_file_limit), file.string(), mark};
}

TextTable::TextTable(std::string_view text, std::string file, DecimalMark mark)
    : file_(std::move(file)), mark_(mark) {
  require_memory_for(file_, table_memory(text));
  rows_ = table_lines(text, *this);
  choose_separator(rows_);
  for (Row& row : rows_) {
    row.cells = split_cells(row.text, separator_);
    if (!is_table_comment(row)) row.numbers = number_cells(row.cells);
  }
  std::erase_if(rows_, [](const Row& row) { return row.cells.empty(); });
  const auto first = first_data_row(rows_);
  if (first == rows_.end()) fail(1, "there is no row of numbers");
  TableRows above(rows_.begin(), first);
  rows_.erase(rows_.begin(), first);
  std::set<std::string_view> header_lines;
  for (const Row& row : above) header_lines.insert(row.text);
  std::erase_if(rows_, [&](const Row& row) {
    return row.numbers == 0 && (header_lines.contains(row.text) || is_table_comment(row));
  });
  while (rows_.back().numbers == 0 && !is_mistyped_row(rows_.back())) rows_.pop_back();
  take_header(std::move(above));
  check_widths();
  if (mark_ == DecimalMark::detect) detect_mark();
}

/// The first that yields about as many numbers as any: "1,5;2,5" has two at its commas too.
void TextTable::choose_separator(const std::vector<Row>& rows) {
  std::size_t most = 0;
  for (const char separator : {'\n', ';', '\t', '|', ' ', ','}) {
    const std::size_t count = numbers_between(rows, separator);
    if (2 * count > 3 * most) std::tie(separator_, most) = std::pair(separator, count);
  }
  if (separator_ == ',' && commas_are_decimal(rows)) separator_ = '\n';
}

/// Rows such as "12,5" are one column, or two of whole numbers.
bool TextTable::commas_are_decimal(const std::vector<Row>& rows) const {
  const Row* header = nullptr;
  const Row* first = nullptr;
  bool is_one_column = false;
  for (const Row& row : rows) {
    const TableCells cells = split_cells(row.text, ',');
    if (is_table_comment(row) || number_cells(cells) == 0) {
      if (first == nullptr) header = &row;
      continue;
    }
    if (!cell_number(without_blanks_around(row.text), DecimalMark::comma)) return false;
    if (first == nullptr) first = &row;
    is_one_column =
        is_one_column || cells.size() == 1 || (cells[1].size() > 1 && cells[1][0] == '0');
  }
  if (mark_ != DecimalMark::detect) return mark_ == DecimalMark::comma;
  if (header != nullptr) {
    const TableCells names = split_cells(header->text, ',');
    return names.size() < 2 || is_unit_cell(names[1]) != is_unit_cell(names[0]);
  }
  if (is_one_column || first == nullptr) return true;
  fail(first->line, fmt::format(R"({} may be one number or two; set decimal = "comma" or "point")",
                                quoted_excerpt(first->text)));
}

void TextTable::check_widths() {
  for (const Row& row : rows_) {
    const std::size_t count = row.cells.size();
    if (count > headings_.size() || (separator_ == ' ' && count < headings_.size())) {
      fail(row.line, fmt::format("this row has {} values, but the table has {} columns{}", count,
                                 headings_.size(),
                                 separator_ == ','   ? "; decimal commas need semicolons or tabs "
                                                       "between the values"
                                 : separator_ == ' ' ? "; between blanks, a name must be one word "
                                                       "and a gap must be written as NA"
                                                     : ""));
    }
    for (std::size_t column = 0; column < count; ++column) {
      if (row.cells[column].ends_with('%')) headings_[column].unit = "%";
    }
  }
}

void TextTable::take_header(std::vector<Row> above) {
  std::size_t width = 0;
  for (const Row& row : rows_) width = std::max(width, filled_count(row.cells));
  for (Row& row : above) row.cells = header_cells(row, separator_, width);
  // Between blanks, any remark would part into names.
  std::erase_if(above, [&](const Row& row) {
    return separator_ == ' ' && is_table_comment(row) && row.cells.size() != width;
  });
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
  const auto is_full = [&](const TableCells& cells) { return filled_count(cells) == width; };
  if ((names.empty() || is_full(names)) && std::ranges::all_of(rows_, is_full, &Row::cells)) {
    for (Row& row : rows_) std::erase(row.cells, "");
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

void TextTable::detect_mark() {
  bool needs_point = false;
  bool needs_comma = false;
  bool has_comma = false;
  for (const Row& row : rows_) {
    for (const std::string& cell : row.cells) {
      if (needs_point && cell.find(',') == std::string::npos) continue;
      const bool point = cell_number(cell, DecimalMark::point).has_value();
      const bool comma = cell_number(cell, DecimalMark::comma).has_value();
      needs_point = needs_point || (point && !comma);
      needs_comma = needs_comma || (comma && !point);
      has_comma = has_comma || (comma && cell.find(',') != std::string::npos);
    }
  }
  if (needs_point != needs_comma) {
    mark_ = needs_comma ? DecimalMark::comma : DecimalMark::point;
  } else if (!has_comma && separator_ != ';') {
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

std::string_view TextTable::cell(std::size_t row, std::size_t column) const {
  const TableCells& cells = rows_[row].cells;
  return column < cells.size() ? cells[column] : std::string_view();
}

double TextTable::number_in(std::string_view text, std::size_t row, std::size_t column) const {
  const auto under = [&](DecimalMark mark) {
    return mark_ == mark || mark_ == DecimalMark::detect ? cell_number(text, mark) : std::nullopt;
  };
  const std::optional<double> point = under(DecimalMark::point);
  const std::optional<double> comma = under(DecimalMark::comma);
  const auto refuse = [&](std::string_view cause) {
    fail(line(row),
         fmt::format("{} in column {} {}", quoted_excerpt(text), describe(column), cause));
  };
  if (point && comma && *point != *comma) {
    refuse(fmt::format(R"(may be {} or {}; set decimal = "point" or "comma")", *point, *comma));
  }
  if (!point && !comma && !is_missing_cell(text)) {
    refuse(is_number_cell(text) ? "has another decimal mark than the key `decimal` gives"
                                : "is not a finite number");
  }
  return point.value_or(comma.value_or(NAN));
}

double TextTable::number(std::size_t row, std::size_t column) const {
  return number_in(cell(row, column), row, column);
}

std::vector<double> TextTable::numbers(std::size_t column) const {
  std::vector<double> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = number(row, column);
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
