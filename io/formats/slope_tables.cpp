#include "io/formats/slope_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "io/files/text.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/size_column.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

constexpr double standard_gravity = 9.80665;

using UnitReader = std::optional<double> (*)(std::string_view);

std::optional<double> section_unit_size(std::string_view unit) {
  return written_unit_size(unit, "m");
}

std::optional<double> acceleration_unit_size(std::string_view unit) {
  const std::string word =
      respelled(respelled(lower_case(unit), {{"sec", "s"}, {"**", ""}, {"^", ""}, {"²", "2"}}),
                {{"/s/s", "/s2"}, {"% g", "%g"}});
  if (word == "g") return standard_gravity;
  if (word == "%g") return standard_gravity / 100;
  if (word == "mg") return standard_gravity / 1000;
  if (word == "gal" || word == "gals") return 0.01;
  if (word.ends_with("/s2")) return section_unit_size(word.substr(0, word.size() - 3));
  return written_unit_size(word, "m/s2");
}

std::optional<double> record_time_size(std::string_view unit) {
  const std::string word = folded_name(unit);
  if (word == "sec" || word == "secs" || word == "second" || word == "seconds") return 1;
  if (word == "msec") return 1e-3;
  return written_unit_size(unit, "s");
}

/// A heading may end in its unit without any bracket, or be nothing else.
std::optional<double> heading_unit_size(const Heading& heading, UnitReader size_of) {
  if (!heading.unit.empty()) return size_of(heading.unit);
  return size_of(heading.name.substr(heading.name.find_last_of(" _") + 1));
}

/// The unit of a column, from its heading or else from a key.
double column_unit_size(const TextTable& table, std::size_t column, UnitReader size_of,
                        const std::string& key, const std::string& given, const char* examples) {
  const Heading& heading = table.headings()[column];
  const std::optional<double> own = heading_unit_size(heading, size_of);
  const std::optional<double> size = given.empty() ? own : size_of(given);
  if (size && own && size != own) {
    table.fail(table.line(0), fmt::format("column {} is not in {}; leave {} out",
                                          table.describe(column), given, key));
  }
  if (size) return *size;
  if (!given.empty())
    table.fail(table.line(0), fmt::format("{} must be a unit such as {}", key, examples));
  table.fail(table.line(0),
             fmt::format("column {} has {}; set {} to {}, say", table.describe(column),
                         heading.unit.empty() ? "no unit"
                                              : "the unknown unit " + quoted_excerpt(heading.unit),
                         key, examples));
}

std::vector<double> gapless_column(const TextTable& table, std::size_t column, double unit_size) {
  std::vector<double> values = table.numbers(column);
  for (std::size_t row = 0; row < values.size(); ++row) {
    values[row] *= unit_size;
    if (std::abs(values[row]) < 1e12) continue;
    table.fail(table.line(row), fmt::format("column {} has {}", table.describe(column),
                                            std::isnan(values[row]) ? "a gap" : "an absurd value"));
  }
  if (values.size() < 2) table.fail(table.line(0), "the table needs at least two rows");
  return values;
}

/// A first row with one faulty cell looks like a header.
void refuse_numbers_in_header(const TextTable& table) {
  if (std::ranges::none_of(table.headings(), is_number_cell, &Heading::name)) return;
  table.fail(table.line(0) - 1,
             "this row is neither names nor numbers: " + table.describe_columns());
}

std::array<std::size_t, 2> polyline_columns(const TextTable& table,
                                            const std::vector<std::string>& names) {
  if (names.size() == 2)
    return {column_for_key(table, "columns", names[0]), column_for_key(table, "columns", names[1])};
  const auto across = table.find({"x", "distance", "station", "chainage", "offset"});
  const auto up = table.find({"y", "z", "elevation", "altitude", "height", "level"});
  if (across.size() == 1 && up.size() == 1) return {across[0], up[0]};
  refuse_numbers_in_header(table);
  if (table.headings().size() == 2) {
    const bool swapped = across == std::vector<std::size_t>{1} || up == std::vector<std::size_t>{0};
    return {swapped ? 1U : 0U, swapped ? 0U : 1U};
  }
  table.fail(table.line(0),
             "it is not clear which columns hold x and the elevation; set columns to two of " +
                 table.describe_columns());
}

std::optional<std::size_t> record_time_column(const TextTable& table,
                                              const AccelerogramSettings& settings) {
  if (!settings.time_column.empty())
    return column_for_key(table, "time_column", settings.time_column);
  const std::vector<Heading>& headings = table.headings();
  const auto named = std::ranges::find_if(headings, [](const Heading& heading) {
    if (heading_unit_size(heading, acceleration_unit_size)) return false;
    return mentions(heading, {"time", "temps", "zeit", "tiempo"}) ||
           folded_name(heading.name) == "t" || heading_unit_size(heading, record_time_size);
  });
  if (named != headings.end()) return named - headings.begin();
  refuse_numbers_in_header(table);
  if (settings.record_step) return {};
  if (headings.size() > 1 && headings[0].name.empty()) return 0;
  table.fail(table.line(0),
             "no column is known to hold the times; set record_step, or time_column to one of " +
                 table.describe_columns());
}

std::size_t record_main_column(const TextTable& table, const AccelerogramSettings& settings,
                               std::optional<std::size_t> time, std::optional<std::size_t> up) {
  if (!settings.acceleration_column.empty())
    return column_for_key(table, "acceleration_column", settings.acceleration_column);
  std::vector<std::size_t> left(table.headings().size());
  std::iota(left.begin(), left.end(), 0);
  std::erase_if(left, [&](std::size_t column) { return column == time || column == up; });
  const auto is_other = [&](std::size_t column) {
    const Heading& heading = table.headings()[column];
    return !heading_unit_size(heading, acceleration_unit_size) &&
           !mentions(heading, {"acc", "acel", "beschl"});
  };
  if (!std::ranges::all_of(left, is_other)) std::erase_if(left, is_other);
  if (left.size() == 1) return left[0];
  table.fail(table.line(0),
             "it is not clear which column holds the acceleration; set acceleration_column to one "
             "of " +
                 table.describe_columns());
}

std::vector<double> even_times(std::size_t count, double step) {
  std::vector<double> times(count);
  for (std::size_t k = 0; k < count; ++k) times[k] = step * static_cast<double>(k);
  return times;
}

std::vector<double> record_times(const TextTable& table, std::size_t column) {
  const Heading& heading = table.headings()[column];
  const std::optional<double> size = heading_unit_size(heading, record_time_size);
  if (!size && !heading.unit.empty()) {
    table.fail(table.line(0), fmt::format("column {} has the unknown unit {}; set record_step",
                                          table.describe(column), quoted_excerpt(heading.unit)));
  }
  std::vector<double> times = gapless_column(table, column, size.value_or(1));
  const auto fault = std::ranges::adjacent_find(times, std::greater_equal());
  if (fault != times.end()) {
    table.fail(table.line(fault - times.begin() + 1),
               fmt::format("the times in column {} must rise", table.describe(column)));
  }
  const double first = times.front();
  for (double& time : times) time -= first;
  return times;
}

/// Its fourth line is "NPTS= 7998, DT= .0050 SEC" or "7998 .0050 NPTS, DT", and the values follow
/// in g, several to a line.
std::optional<Accelerogram> read_peer_record(std::string_view text, const std::string& file) {
  Lines lines(text, file);
  std::string title;
  while (lines.next() && lines.line() < 4) title += " " + lines.words();
  const std::string counts = respelled(lines.words(), {{"=", " "}, {",", " "}});
  if (counts.find("npts") == std::string::npos || title.find("units of") == std::string::npos)
    return {};
  if (title.find("units of g") == std::string::npos)
    lines.fail("this PEER record is not one of acceleration in g");
  std::vector<double> numbers;
  for (const std::string& word : split_cells(counts, ' ')) {
    if (const std::optional<double> number = parse_real(word)) numbers.push_back(*number);
  }
  if (numbers.size() < 2 || !(numbers[0] >= 2 && numbers[1] > 0 && std::isfinite(numbers[1])))
    lines.fail("NPTS must be at least 2, and DT above 0");
  Accelerogram record;
  while (lines.next()) {
    for (std::size_t field = 0; field < lines.fields().size(); ++field)
      record.main.push_back(standard_gravity * lines.number(field, "an acceleration"));
  }
  if (static_cast<double>(record.main.size()) != numbers[0])
    lines.fail(fmt::format("NPTS is {}, but {} values follow", numbers[0], record.main.size()));
  record.times = even_times(record.main.size(), numbers[1]);
  return record;
}

}  // namespace

dem::Polyline read_polyline(const std::filesystem::path& file,
                            const PolylineTableSettings& settings) {
  const TextTable table = TextTable::read(file, settings.decimal);
  const std::array<std::size_t, 2> columns = polyline_columns(table, settings.columns);
  dem::Polyline line(table.rows());
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector<double> values =
        gapless_column(table, columns[axis],
                       column_unit_size(table, columns[axis], section_unit_size, "length_unit",
                                        settings.length_unit, R"("m" or "ft")"));
    for (std::size_t row = 0; row < line.size(); ++row) line[row][axis] = values[row];
  }
  return line;
}

Accelerogram read_accelerogram(const std::filesystem::path& file,
                               const AccelerogramSettings& settings) {
  const std::string text = read_text(file, table_file_limit);
  if (std::optional<Accelerogram> record = read_peer_record(text, file.string())) return *record;
  const TextTable table(text, file.string(), settings.decimal);
  const auto accelerations = [&](std::size_t column) {
    return gapless_column(
        table, column,
        column_unit_size(table, column, acceleration_unit_size, "acceleration_unit",
                         settings.acceleration_unit, R"("g", "m/s2" or "gal")"));
  };
  const std::optional<std::size_t> time = record_time_column(table, settings);
  std::optional<std::size_t> up;
  if (!settings.vertical_column.empty())
    up = column_for_key(table, "vertical_column", settings.vertical_column);
  Accelerogram record{.main = accelerations(record_main_column(table, settings, time, up))};
  if (up) record.vertical = accelerations(*up);
  record.times = settings.record_step ? even_times(table.rows(), *settings.record_step)
                                      : record_times(table, time.value());
  return record;
}

}  // namespace arenite::io
