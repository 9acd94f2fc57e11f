#include "io/formats/table_rows.hpp"

#include <algorithm>
#include <functional>
#include <map>

#include "io/files/limits.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/size_label.hpp"
#include "io/formats/table_cells.hpp"
#include "io/formats/table_header.hpp"

namespace arenite::io {
namespace {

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

/// Where each word of a line starts and ends, in letters.
std::vector<std::pair<std::size_t, std::size_t>> word_spans(std::string_view text) {
  std::vector<std::pair<std::size_t, std::size_t>> spans;
  std::size_t place = 0;
  bool is_quoted = false;
  bool is_in_word = false;
  for (const unsigned char letter : text) {
    if (letter != ' ' && !is_in_word) spans.emplace_back(place, place);
    is_in_word = letter != ' ' || is_quoted;
    is_quoted = is_quoted != (letter == '"');
    place += letter != '"' && (letter & 0xC0) != 0x80;
    if (is_in_word) spans.back().second = place;
  }
  return spans;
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

/// Past lines such as "Height, 100" that have a header between them and the table.
TableRows::iterator end_of_preamble(TableRows& rows) {
  auto end = rows.begin();
  std::size_t most_numbers = 0;
  std::size_t names = 0;
  for (auto row = rows.begin(); row != rows.end(); ++row) {
    if (row->numbers == 0) {
      names = std::max({names, row->cells.size(), split_cells(row->text, ' ').size()});
      continue;
    }
    const bool starts_with_number = number_cells({row->cells.front()}) > 0;
    const bool goes_on = end->numbers > 1 && end != rows.begin() && end->numbers >= row->numbers;
    if (names >= row->cells.size() && !goes_on &&
        (starts_with_number || row->numbers > most_numbers))
      end = row;
    if (starts_with_number) break;
    most_numbers = std::max(most_numbers, row->numbers);
    names = 0;
  }
  return end;
}

}  // namespace

bool is_table_comment(const TextTable::Row& row) {
  const std::string_view text = without_blanks_around(row.text);
  // A spreadsheet's errors are cells.
  for (const char* error : {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}) {
    if (text.starts_with(error)) return false;
  }
  return text.starts_with('#');
}

TableCells filled_cells(TableCells cells) {
  std::erase(cells, "");
  return cells;
}

std::size_t filled_count(const TableCells& cells) {
  return cells.size() - std::ranges::count(cells, "");
}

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

std::size_t number_cells(const TableCells& cells) {
  std::size_t count = 0;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    const std::string& cell = cells[column];
    count +=
        is_number_cell(cell) || ((column < 2 || cell.ends_with('m')) && parse_size_label(cell));
  }
  return count;
}

bool is_line_of_numbers(const TextTable::Row& row) {
  return row.text.find_first_not_of("0123456789+-.eE%\" \t,;|") == std::string::npos &&
         row.text.find_first_of("0123456789") != std::string::npos;
}

std::size_t numbers_between(const TableRows& rows, char separator) {
  const auto holds_other_separator = [](const std::string& cell) {
    return cell.find_first_of(",;") != std::string::npos && !is_number_cell(cell);
  };
  std::size_t count = 0;
  // A long preamble must not outvote a short table.
  const auto numeric = std::ranges::adjacent_find(rows, [](const auto& row, const auto& next) {
    return is_line_of_numbers(row) && is_line_of_numbers(next);
  });
  const std::size_t start = numeric == rows.end() ? 0 : numeric - rows.begin();
  for (std::size_t i = start; i < rows.size(); i += 1 + (rows.size() - start) / 500) {
    if (is_table_comment(rows[i])) continue;
    // "75,1 - 2" is an amount and its class.
    if (separator == ' ' && rows[i].text.find(" - ") != std::string::npos &&
        number_cells(split_cells(rows[i].text, ',')) > 1) {
      continue;
    }
    const TableCells cells = split_cells(rows[i].text, separator);
    const bool parts = separator == ' '
                           ? cells.size() > 1 && std::ranges::none_of(cells, holds_other_separator)
                           : separator == '\n' || rows[i].text.find(separator) != std::string::npos;
    if (parts) count += number_cells(cells);
  }
  return count;
}

bool is_mistyped_row(const TextTable::Row& row) {
  return std::ranges::all_of(row.cells, [](const std::string& cell) {
    return cell.find_first_of("0123456789") == 0 && cell.find(' ') == std::string::npos;
  });
}

TableRows::iterator first_data_row(TableRows& rows) {
  const auto start = end_of_preamble(rows);
  std::map<std::size_t, std::size_t, std::greater<>> tally;
  for (auto row = start; row != rows.end(); ++row) ++tally[row->numbers];
  tally.erase(0);
  if (tally.empty()) return rows.end();
  const std::size_t usual =
      std::ranges::max_element(tally, {}, [](const auto& entry) { return entry.second; })->first;
  auto first =
      std::find_if(start, rows.end(), [&](const auto& row) { return row.numbers >= usual; });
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
  // Whatever holds a number and stands under the units is a row, not a second header.
  auto top = first;
  while (top != rows.begin() && (top - 1)->numbers > 0 && (top - 1)->cells.size() <= width &&
         !shows_units((top - 1)->cells)) {
    --top;
  }
  const bool is_under_units =
      top != rows.begin() && (top - 1)->cells.size() >= width && shows_units((top - 1)->cells);
  return is_under_units && width > 1 ? top : first;
}

void align_short_row(TextTable::Row& row, const TextTable::Row& full) {
  const auto own = word_spans(row.text);
  const auto columns = word_spans(full.text);
  if (own.size() != row.cells.size() || columns.size() != full.cells.size() ||
      row.text.find("  ") == std::string::npos ||
      (row.text + full.text).find('\t') != std::string::npos) {
    return;
  }
  TableCells cells(columns.size());
  for (std::size_t word = 0; word < own.size(); ++word) {
    const auto is_above = [&](const auto& span) {
      return span.first < own[word].second && own[word].first < span.second;
    };
    const std::size_t column =
        word == 0 ? 0 : std::ranges::find_if(columns, is_above) - columns.begin();
    if ((word > 0 && std::ranges::count_if(columns, is_above) != 1) || !cells[column].empty())
      return;
    cells[column] = row.cells[word];
  }
  row.cells = std::move(cells);
}

}  // namespace arenite::io
