#include "io/formats/lammps_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <set>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/formats/grain_columns.hpp"
#include "io/formats/lines.hpp"

namespace arenite::io {
namespace {

std::string first_word_of(std::string_view text) {
  Lines lines(text, "");
  return lines.next() ? std::string(lines.fields().front()) : "";
}

/// What follows a word in the title, which write_data ends with "units = si".
std::string_view title_after(std::string_view text, std::string_view lead) {
  const std::string_view title = text.substr(0, std::min(text.find('\n'), longest_line_bytes));
  const std::size_t at = title.rfind(lead);
  return at == std::string_view::npos ? "" : title.substr(at + lead.size());
}

/// As in "boundary = p p f", which LAMMPS itself leaves to its input script.
std::optional<std::array<bool, 3>> boundary_in_title(std::string_view text) {
  const std::string_view flags = title_after(text, "boundary = ");
  if (flags.size() < 5 || flags[1] != ' ' || flags[3] != ' ') return {};
  return std::array{flags[0] == 'p', flags[2] == 'p', flags[4] == 'p'};
}

bool is_lammps_section(const std::string& words) {
  static const std::set<std::string> names{"atoms",  "velocities", "masses",   "bonds",
                                           "angles", "dihedrals",  "impropers"};
  return names.contains(words) || words.ends_with(" coeffs") || words.ends_with(" type labels");
}

class LammpsDataParser {
 public:
  LammpsDataParser(std::string_view text, const std::string& file, const ReadSettings& settings)
      : lines_(text, file), settings_(settings) {
    packing_.file = file;
    packing_.units = first_word_of(title_after(text, "units = "));
    packing_.periodic = boundary_in_title(text);
    most_rows_ = std::ranges::count(text, '\n') + 1;
  }

  ForeignPacking parse() {
    read_header();
    std::set<std::string> seen;
    while (!lines_.fields().empty()) {
      const std::string section = lines_.words();
      if (!is_at_section()) {
        lines_.fail(fmt::format("{} is no section of a data file of spheres{}",
                                quoted_excerpt(section), cut_hint()));
      }
      if (!seen.insert(section).second) lines_.fail(fmt::format("a second section of {}", section));
      read_section(section);
    }
    if (packing_.grains.empty())
      lines_.fail("the file ends without an Atoms section; is it cut off?");
    return std::move(packing_);
  }

 private:
  [[nodiscard]] const char* cut_hint() const {
    return lines_.lacks_line_break() ? "; the file seems to be cut off" : "";
  }

  /// A fix adds sections of any name after the atoms, with rows that start with an id.
  [[nodiscard]] bool is_at_section() const {
    if (is_lammps_section(lines_.words())) return true;
    if (packing_.grains.empty() || lines_.is_number(0) || lines_.fields().size() > 1) return false;
    Lines ahead = lines_;
    return ahead.next() && ahead.is_number(0);
  }

  void read_header() {
    if (!lines_.next()) lines_.fail("the file is empty");
    // The first line is a title, whatever it holds, unless the file plainly has none.
    const bool titled = lines_.line() == 1 ? lines_.words(1) != "atoms" || !lines_.is_number(0)
                                           : !lines_.is_number(0);
    if (titled) lines_.next();
    for (; !lines_.fields().empty() && !is_lammps_section(lines_.words()); lines_.next()) {
      read_header_line();
    }
    if (!atoms_) lines_.fail("the header has no line \"N atoms\"; is this a LAMMPS data file?");
    if (*atoms_ < 1) lines_.fail("the header announces no atoms");
    require_memory_for(packing_.file, bytes_a_loaded_grain * std::min(*atoms_, most_rows_));
  }

  void read_header_line() {
    const std::string counted = lines_.words(1);
    if (counted == "atoms") {
      atoms_ = lines_.integer(0, "the number of atoms");
    } else if (counted == "atom types") {
      types_ = std::min(types_, lines_.integer(0, "the number of atom types"));
    } else if (counted == "ellipsoids" || counted == "lines" || counted == "triangles" ||
               counted == "bodies") {
      if (lines_.integer(0, "the count") > 0) lines_.fail("only spheres are read, not " + counted);
    } else if (is_lammps_section(counted) || counted.ends_with(" types") ||
               counted.starts_with("extra ")) {
      static_cast<void>(lines_.integer(0, "the count"));
    } else if (!read_box_line()) {
      lines_.fail(fmt::format("{} is no header line of a LAMMPS data file{}",
                              quoted_excerpt(lines_.words()), cut_hint()));
    }
  }

  bool read_box_line() {
    const std::string of_three = lines_.words(3);
    if (of_three == "xy xz yz") {
      packing_.edges(0, 1) = lines_.number(0, "the tilt xy");
      packing_.edges(0, 2) = lines_.number(1, "the tilt xz");
      packing_.edges(1, 2) = lines_.number(2, "the tilt yz");
      return true;
    }
    if (of_three == "abc origin") {
      packing_.origin = vector_at(0, "the origin");
      return true;
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (lines_.words(2) == fmt::format("{0}lo {0}hi", "xyz"[axis])) {
        packing_.origin[axis] = lines_.number(0, "the lower bound");
        packing_.edges(axis, axis) = lines_.number(1, "the upper bound") - packing_.origin[axis];
        // A plane packing may have a box of no thickness.
        if (packing_.edges(axis, axis) <= 0 && (axis < 2 || packing_.edges(2, 2) < 0)) {
          lines_.fail("the box's upper bound must lie above its lower bound");
        }
      } else if (of_three == fmt::format("{}vec", "abc"[axis])) {
        packing_.edges.col(axis) = vector_at(0, "the edge");
      } else {
        continue;
      }
      packing_.has_edge[axis] = !packing_.edges.col(axis).isZero(0);
      return true;
    }
    return false;
  }

  [[nodiscard]] dem::Vector<3> vector_at(std::size_t field, std::string_view what) const {
    return {lines_.number(field, what), lines_.number(field + 1, what),
            lines_.number(field + 2, what)};
  }

  /// Leaves the cursor on the next section's name, or at the end.
  void read_section(const std::string& section) {
    if (section == "atoms") return read_atoms();
    if (section == "velocities") return read_velocities();
    if (section == "masses" || section.ends_with(" coeffs")) {
      packing_.notes.push_back(fmt::format("The file's section of {} is not used; {}.", section,
                                           section == "masses"
                                               ? "masses follow from sizes and densities"
                                               : "the case sets the laws"));
    } else if (!section.ends_with(" type labels")) {
      packing_.warnings.push_back(
          fmt::format("{}: the section of {} is not used{}.", lines_.place(), section,
                      section == "bonds" ? "; a stage `cement` bonds the grains that touch" : ""));
    }
    while (lines_.next() && !is_at_section()) {
      if (section != "atom type labels" || lines_.fields().size() != 2) continue;
      const int type = type_at(0);
      packing_.type_names[type] = lines_.fields()[1];
      labels_[lines_.fields()[1]] = type;
    }
  }

  /// Calls read_row on one row for each atom. All have the same one of the two widths.
  template <class ReadRow>
  void read_rows(const char* section, std::array<std::size_t, 2> widths, const std::string& layout,
                 const ReadRow& read_row) {
    std::size_t width = 0;
    CutWatch watch;
    for (std::int64_t row = 0; row < *atoms_; ++row) {
      const bool ended = !lines_.next();
      if (ended || (!lines_.is_number(0) && is_lammps_section(lines_.words()))) {
        lines_.fail(fmt::format("{} has only {} rows, but the header announces {} atoms{}", section,
                                row, *atoms_, ended ? "; the file seems to be cut off" : ""));
      }
      const std::size_t count = lines_.fields().size();
      if (row == 0 && (count == widths[0] || count == widths[1])) width = count;
      if (count != width) {
        lines_.fail(fmt::format("this row of {} has {} values, not {} ({}){}", section, count,
                                row == 0 ? widths[0] : width, layout, cut_hint()));
      }
      read_row();
      watch.see(lines_, packing_.warnings);
    }
    if (lines_.next() && lines_.is_number(0)) {
      lines_.fail(fmt::format("{} has more rows than the header's {} atoms", section, *atoms_));
    }
  }

  [[nodiscard]] int type_at(std::size_t field) const {
    if (labels_.contains(lines_.fields()[field])) return labels_.at(lines_.fields()[field]);
    const std::int64_t type = lines_.integer(field, "the type");
    if (type < 1 || type > types_) {
      lines_.fail(fmt::format("the type {} is not one of the header's atom types", type));
    }
    return static_cast<int>(type);
  }

  [[nodiscard]] double positive_at(std::size_t field, std::string_view what) const {
    const double value = lines_.number(field, what);
    if (value <= 0) lines_.fail(fmt::format("{} is {}, but must be positive", what, value));
    return value;
  }

  /// After the position come the columns of each style, in an order that only the input script
  /// tells. In metres, a diameter is under 1, and the density after it is not.
  [[nodiscard]] std::vector<std::string> hybrid_columns() {
    Lines first = lines_;
    first.next();
    std::vector<std::string> names{"id", "type", "x", "y", "z"};
    std::vector<std::size_t> fitting;
    for (std::size_t field = names.size(); field + 1 < first.fields().size(); ++field) {
      const double size = first.number(field, "a value");
      if (size > 0 && size < 1 && first.number(field + 1, "a value") >= 1) fitting.push_back(field);
    }
    if (fitting.size() != 1) {
      first.fail(
          "the atom style is hybrid, and it is not plain which columns are diameter and density; "
          R"(name each in the key `columns`, as in ["id", "type", "x", "y", "z", "diameter", )"
          R"("density", "-"])");
    }
    names.resize(first.fields().size(), "-");
    names[fitting[0]] = "diameter";
    names[fitting[0] + 1] = "density";
    packing_.notes.push_back(
        fmt::format("Of the hybrid style, columns {} and {} are taken as diameter and density. The "
                    "key columns settles it.",
                    fitting[0] + 1, fitting[0] + 2));
    return names;
  }

  void read_named_atoms(const std::vector<std::string>& names) {
    ReadSettings settings = settings_;
    settings.columns = names;
    GrainColumns columns(std::vector<Heading>(names.size()), settings, lines_.place());
    columns.refuse_units();
    const auto is_label = [&](std::size_t column) {
      return labels_.contains(lines_.fields()[column]);
    };
    GrainRow row;
    row.text = [&](std::size_t column) { return is_label(column) ? "" : lines_.fields()[column]; };
    row.number = [&](std::size_t column) {
      return is_label(column) ? type_at(column) : lines_.number(column, names[column]);
    };
    read_rows("Atoms", {names.size(), names.size() + 3},
              "one for each of `columns`, and three image flags or none", [&] {
                row.line = lines_.line();
                columns.add(row, packing_);
              });
    columns.finish(packing_);
  }

  void read_atoms() {
    const std::string style = first_word_of(lines_.comment());
    if (!settings_.columns.empty()) return read_named_atoms(settings_.columns);
    if (style == "hybrid") return read_named_atoms(hybrid_columns());
    static const std::set<std::string> other_styles{
        "angle", "atomic",    "body", "bond", "charge", "dipole", "ellipsoid",    "full",
        "line",  "molecular", "peri", "sph",  "smd",    "tri",    "superquadric", "template"};
    if (other_styles.contains(style)) {
      lines_.fail(fmt::format(
          R"(the atom style is {}, not sphere; name its columns in the key `columns`, as in ["id", )"
          R"("type", "x", "y", "z"], and give the key `radii` if none is a size)",
          style));
    }
    if (!settings_.radii.empty()) lines_.fail("the file has sizes; leave out the key `radii`");
    const std::size_t shift = style == "bpm/sphere" ? 1 : 0;
    const std::string layout = fmt::format(
        "id {}type diameter density x y z, and three image flags or none; the key `columns` names "
        "others",
        shift ? "molecule " : "");
    read_rows("Atoms", {7 + shift, 10 + shift}, layout, [&] {
      packing_.grains.push_back({lines_.integer(0, "the id"), lines_.line(), type_at(1 + shift),
                                 positive_at(2 + shift, "the diameter (twice the radius)") / 2,
                                 positive_at(3 + shift, "the density"),
                                 vector_at(4 + shift, "a coordinate")});
      // Image flags count past crossings of the box, and do not move a grain.
      for (std::size_t field = 7 + shift; field < lines_.fields().size(); ++field) {
        static_cast<void>(lines_.integer(field, "an image flag"));
      }
    });
    sort_by_id(packing_);
  }

  void read_velocities() {
    auto& grains = packing_.grains;
    if (grains.empty()) lines_.fail("Velocities must come after Atoms");
    std::vector<bool> given(grains.size(), false);
    read_rows("Velocities", {7, 4}, "id vx vy vz wx wy wz", [&] {
      const std::int64_t id = lines_.integer(0, "the id");
      const auto grain = std::ranges::lower_bound(grains, id, {}, &ForeignGrain::id);
      if (grain == grains.end() || grain->id != id)
        lines_.fail(fmt::format("no atom has the id {}", id));
      if (given[grain - grains.begin()])
        lines_.fail(fmt::format("duplicate id {} in Velocities", id));
      given[grain - grains.begin()] = true;
      grain->velocity = vector_at(1, "a velocity");
      if (lines_.fields().size() == 7) grain->spin = vector_at(4, "a spin");
    });
  }

  Lines lines_;
  const ReadSettings& settings_;
  ForeignPacking packing_;
  std::map<std::string_view, int> labels_;
  std::int64_t most_rows_ = 0;
  std::optional<std::int64_t> atoms_;
  std::int64_t types_ = std::numeric_limits<int>::max();
};

}  // namespace

ForeignPacking parse_lammps_data(std::string_view text, const std::string& file,
                                 const ReadSettings& settings) {
  return LammpsDataParser(text, file, settings).parse();
}

}  // namespace arenite::io
