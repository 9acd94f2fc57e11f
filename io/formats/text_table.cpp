#include "io/formats/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"
#include "io/formats/table_header.hpp"
#include "io/formats/table_rows.hpp"

namespace arenite::io {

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
  if (!above.empty()) see_skipped(above.back());
  std::erase_if(rows_, [&](const Row& row) {
    const bool is_skipped =
        row.numbers == 0 && (header_lines.contains(row.text) || is_table_comment(row));
    if (is_skipped && is_table_comment(row)) see_skipped(row);
    return is_skipped;
  });
  for (; rows_.back().numbers == 0 && !is_mistyped_row(rows_.back()); rows_.pop_back())
    see_skipped(rows_.back());
  take_header(std::move(above));
  check_widths();
  if (mark_ == DecimalMark::detect) detect_mark();
}

/// A skipped line that looks like a row of numbers is not lost in silence.
void TextTable::see_skipped(const Row& row) {
  const std::size_t start = std::min(row.text.find_first_not_of("# \t"), row.text.size());
  const Row bare{row.line, row.text.substr(start)};
  if (is_table_comment(row)) {
    if (is_line_of_numbers(bare)) commented_rows_.push_back(row.line);
  } else if (row.numbers == 0 && is_line_of_numbers(row) && separator_ != '\n' &&
             number_cells(split_cells(respelled(row.text, {{",", " "}, {";", " "}}), ' ')) > 1) {
    fail(row.line, fmt::format("{} is not parted as the other rows are", quoted_excerpt(row.text)));
  }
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
  for (Row& row : rows_) {
    if (separator_ == ' ' && row.cells.size() < headings_.size() && !is_number_cell(row.cells[0]))
      align_short_row(row, &row == rows_.data() ? row : *(&row - 1));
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
  TableHeader header = find_header(above, separator_, width);
  TableCells& names = header.names;
  TableCells& units = header.units;
  header_line_ = header.line > 0 ? header.line : rows_.front().line;
  may_lack_header_ = names.empty() || header.may_be_title;
  std::erase_if(above, [&](const Row& row) { return row.line == header.line; });
  preamble_ = std::move(above);
  header.upper_names.resize(names.size());
  for (std::size_t column = 0; column < names.size(); ++column) {
    if (names[column].empty()) names[column].swap(header.upper_names[column]);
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
    for (std::size_t i = names.size(); i-- > 0;) {
      if (names[i].empty())
        header.upper_names.erase(header.upper_names.begin() + static_cast<std::ptrdiff_t>(i));
    }
    names = filled_cells(names);
  }
  if (names.empty()) names.resize(rows_.front().cells.size());
  upper_names_ = std::move(header.upper_names);
  upper_names_.resize(names.size());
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

Heading TextTable::whole_heading(std::size_t column) const {
  const Heading& own = headings_.at(column);
  if (upper_names_[column].empty()) return own;
  const Heading whole = split_heading(upper_names_[column] + " " + own.name);
  return own.unit.empty() ? whole : Heading{upper_names_[column] + " " + own.name, own.unit};
}

std::vector<std::size_t> TextTable::find(const std::vector<std::string>& names) const {
  std::vector<std::size_t> found;
  for (const bool by_place : {false, true}) {
    for (std::size_t column = 0; column < headings_.size(); ++column) {
      const auto heads = [&](const std::string& name) {
        if (by_place) return name == std::to_string(column + 1);
        const std::string own = folded_name(headings_[column].name);
        const std::string wanted = folded_name(split_heading(name).name);
        return !own.empty() && (wanted == own || wanted == folded_name(whole_heading(column).name));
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

}  // namespace arenite::io
