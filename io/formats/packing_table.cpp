#include "io/formats/packing_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/formats/grain_columns.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

/// A mean diameter below this can hardly be in mm, so bare numbers are taken as metres.
constexpr double largest_diameter_surely_in_metres = 0.05;

/// The rest of the line after a mark in the file's opening lines.
std::optional<std::string> yade_remark(std::string_view text, std::string_view mark) {
  const std::string start = lower_case(text.substr(0, 2000));
  const std::size_t at = start.find(mark);
  if (at == std::string::npos) return {};
  const std::string rest = start.substr(at + mark.size());
  return rest.substr(0, rest.find('\n'));
}

class PackingTableParser {
 public:
  PackingTableParser(std::string_view text, const std::string& file, const ReadSettings& settings)
      : text_(text),
        settings_(settings),
        table_(text, file, settings.decimal),
        headings_(table_.headings()) {
    packing_.file = file;
    packing_.has_unit_headings = true;
    require_memory_for(file, bytes_a_loaded_grain * table_.rows());
  }

  ForeignPacking parse() {
    const bool has_box = read_yade_box();
    const bool is_yade = name_yade_columns(has_box);
    GrainColumns columns(headings_, settings_, packing_.file);
    headings_ = columns.headings();
    choose_units(columns, is_yade);
    std::size_t row = 0;
    GrainRow cells{0, [&](std::size_t column) { return sizes_[column] * number(row, column); },
                   [&](std::size_t column) { return table_.cell(row, column); }};
    packing_.grains.reserve(table_.rows());
    for (const std::size_t chosen : rows_of_one_time()) {
      row = chosen;
      cells.line = table_.line(row);
      columns.add(cells, packing_);
    }
    columns.finish(packing_);
    if (has_own_units_) {
      packing_.units = "si";
    } else {
      convert_to_si(packing_, settings_);
      if (!is_yade && settings_.units.empty() && settings_.length_unit.empty()) presume_metres();
    }
    doubt_last_value();
    return std::move(packing_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument(packing_.file + ": " + cause);
  }

  [[nodiscard]] double number(std::size_t row, std::size_t column) const {
    const double value = table_.number(row, column);
    if (!std::isnan(value)) return value;
    table_.fail(table_.line(row),
                fmt::format("column {} has no number here", table_.describe(column)));
  }

  /// ParaView can write all the times of a series into one table.
  std::vector<std::size_t> rows_of_one_time() {
    std::vector<std::size_t> rows(table_.rows());
    std::iota(rows.begin(), rows.end(), 0);
    const auto heading = std::ranges::find(
        headings_, "timestep", [](const Heading& one) { return folded_name(one.name); });
    if (heading == headings_.end()) {
      if (settings_.timestep) fail("no column is TimeStep; leave out the key `timestep`");
      return rows;
    }
    const auto step_of = [&](std::size_t row) { return number(row, heading - headings_.begin()); };
    const double last = step_of(std::ranges::max(rows, {}, step_of));
    const double step = settings_.timestep ? static_cast<double>(*settings_.timestep) : last;
    std::erase_if(rows, [&](std::size_t row) { return step_of(row) != step; });
    if (rows.empty()) fail(fmt::format("no row has the `timestep` {}; the last is {}", step, last));
    if (rows.size() < table_.rows() && !settings_.timestep) {
      packing_.notes.push_back(fmt::format(
          "The rows of the last step, {}, are taken. The key timestep chooses another.", last));
    }
    return rows;
  }

  bool read_yade_box() {
    const std::optional<std::string> remark = yade_remark(text_, "#periodic::");
    if (!remark) return false;
    const std::vector<std::string> lengths = split_cells(respelled(*remark, {{";", " "}}), ' ');
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::optional<double> length =
          lengths.size() == 3 ? parse_real(respelled(lengths[axis], {{",", "."}})) : std::nullopt;
      if (!length || !std::isfinite(*length) || *length < 0) {
        fail("the line ##PERIODIC:: must give the three lengths of the cell");
      }
      packing_.edges(axis, axis) = *length;
      packing_.has_edge[axis] = *length > 0;
    }
    packing_.periodic = packing_.has_edge;
    return true;
  }

  /// Whether the file is surely Yade's, which has no header, or one such as "#format x_y_z_r".
  bool name_yade_columns(bool has_box) {
    std::optional<std::string> format = yade_remark(text_, "#format ");
    if (format && format->find("x_y_z") == std::string::npos) format.reset();
    const bool is_bare = table_.is_parted_by_blanks() &&
                         std::ranges::all_of(headings_, &std::string::empty, &Heading::name);
    const auto all_rows = [&](std::size_t column, double step, double first) {
      for (std::size_t row = 0; row < table_.rows(); ++row) {
        if (table_.number(row, column) != first + step * static_cast<double>(row)) return false;
      }
      return true;
    };
    const bool is_yade =
        format || has_box || (is_bare && headings_.size() == 5 && all_rows(4, 0, -1));
    const bool is_guessed = !is_yade && is_bare && headings_.size() == 4 &&
                            settings_.columns.empty() && !all_rows(0, 1, 0) && !all_rows(0, 1, 1);
    if (!is_yade && !is_guessed) return false;
    packing_.first_type = 0;
    if (is_guessed) {
      packing_.guess =
          "there is no header, so the columns are taken as Yade's x, y, z and radius; if the last "
          "is a diameter, say so in the key `columns`";
      packing_.warnings.push_back(fmt::format("{}: {}.", packing_.file, packing_.guess));
    }
    const std::vector<std::string> names =
        split_cells(respelled(format.value_or("x_y_z_r_clumpid"), {{"_", " "}}), ' ');
    for (std::size_t column = 0; column < headings_.size(); ++column) {
      headings_[column] = {column < names.size() ? names[column] : "", ""};
    }
    return is_yade;
  }

  /// Where headings give units, each column is put into SI as it is read.
  void choose_units(const GrainColumns& columns, bool is_yade) {
    sizes_.assign(headings_.size(), 1);
    std::optional<std::size_t> bare;
    std::optional<std::size_t> not_in_metres;
    bool has_length_in_metres = false;
    for (std::size_t column = 0; column < headings_.size(); ++column) {
      const std::string si = columns.si_unit(column);
      const std::string& written = headings_[column].unit;
      const bool is_length = si == "m" || si == "m/s";
      if (si.empty()) continue;
      if (written.empty()) {
        if (is_length && !bare) bare = column;
        if (is_length && !settings_.length_unit.empty())
          sizes_[column] = length_unit_size(settings_, packing_.file);
        continue;
      }
      const std::optional<double> size =
          written_unit_size(si == "rad/s" && written == "1/s" ? si : written, si);
      if (!size) {
        fail(
            fmt::format("column {} is in {}, which cannot be turned into {}; give its unit in the "
                        "key `columns`, as in \"x (mm)\"",
                        table_.describe(column), quoted_excerpt(written), si));
      }
      has_own_units_ = true;
      sizes_[column] = *size;
      if (is_length && *size != 1) not_in_metres = column;
      has_length_in_metres = has_length_in_metres || (is_length && *size == 1);
    }
    if (!has_own_units_) sizes_.assign(headings_.size(), 1);
    if (!has_own_units_ || settings_.units == "si") return;
    if (!settings_.units.empty()) fail("the header gives units; leave out the key `units`");
    if (!bare || !settings_.length_unit.empty() || is_yade ||
        (has_length_in_metres && !not_in_metres))
      return;
    fail(fmt::format(
        R"(column {} has no unit, though others have; set length_unit = "m" or "mm", say)",
        table_.describe(*bare)));
  }

  void presume_metres() {
    double mean = 0;
    for (const ForeignGrain& grain : packing_.grains)
      mean += 2 * grain.radius / packing_.grains.size();
    if (mean >= largest_diameter_surely_in_metres) {
      fail(fmt::format(
          R"(no unit is given, and a mean diameter of {:.3g} may be in m or in mm; set length_unit = "m" or "mm", say)",
          mean));
    }
    // This warning says more than the note would.
    packing_.assumes_si = false;
    packing_.warnings.push_back(
        packing_.file +
        ": no unit is given, so lengths are taken as metres; the key `length_unit` settles it.");
  }

  /// Many whole tables lack a last line break, so only a last value of unusual length is doubted.
  void doubt_last_value() {
    const std::size_t last = table_.rows() - 1;
    const std::size_t column = headings_.size() - 1;
    const std::string_view value = table_.cell(last, column);
    if (last < 10 || value.empty() || !text_.ends_with(value)) return;
    for (std::size_t row = last - 10; row < last; ++row) {
      if (table_.cell(row, column).size() <= value.size()) return;
    }
    packing_.warnings.push_back(
        fmt::format("{}:{}: the file may be cut off inside its last value, {}.", packing_.file,
                    table_.line(last), quoted_excerpt(value)));
  }

  std::string_view text_;
  const ReadSettings& settings_;
  TextTable table_;
  std::vector<Heading> headings_;
  std::vector<double> sizes_;  ///< of each column's unit
  bool has_own_units_ = false;
  ForeignPacking packing_;
};

}  // namespace

ForeignPacking parse_packing_table(std::string_view text, const std::string& file,
                                   const ReadSettings& settings) {
  return PackingTableParser(text, file, settings).parse();
}

}  // namespace arenite::io
