#include "io/formats/grain_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "io/formats/lines.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::io {
namespace {

constexpr const char* columns_advice = "name each column in the key `columns`, as in ";

[[noreturn]] void refuse_row(const ForeignPacking& packing, const GrainRow& row,
                             std::string_view cause) {
  throw std::invalid_argument(fmt::format("{}: {}", packing.place(row.line), cause));
}

/// "pos_x", "x_pos" and ParaView's "pos:0" for each word, after the names that are given.
std::vector<std::string> component_names(std::vector<std::string> names, int axis,
                                         std::initializer_list<const char*> words) {
  for (const std::string word : words) {
    names.insert(names.end(), {word + "xyz"[axis], "xyz"[axis] + word, word + "012"[axis]});
  }
  return names;
}

}  // namespace

GrainColumns::GrainColumns(std::vector<Heading> headings, const ReadSettings& settings,
                           std::string place)
    : headings_(std::move(headings)), place_(std::move(place)) {
  if (!settings.columns.empty() && settings.columns.size() != headings_.size()) {
    throw std::invalid_argument(
        fmt::format("{}: there are {} columns, but the key `columns` names {}; write \"-\" for one "
                    "that is not used",
                    place_, headings_.size(), settings.columns.size()));
  }
  for (std::size_t column = 0; column < settings.columns.size(); ++column) {
    const Heading given = split_heading(settings.columns[column]);
    headings_[column].name = given.name;
    if (!given.unit.empty()) headings_[column].unit = given.unit;
  }
  folded_.reserve(headings_.size());
  for (const Heading& heading : headings_) folded_.push_back(folded_name(heading.name));
  find(id, {"id", "particleid", "grainid", "atomid", "particleidentifier"});
  find(type, {"type", "particletype", "atomtype", "typelabel", "matid", "materialid", "material"});
  find(label, {"typelabel"});
  find(radius,
       {"radius", "radii", "particleradius", "grainradius", "rad", "rayon", "r", "shapeargument"});
  find(diameter, {"diameter", "diameters", "particlediameter", "graindiameter", "diam", "dia", "dp",
                  "diametre", "diamètre", "durchmesser", "d"});
  find(density, {"density", "dens", "rho"});
  find(mass, {"mass"});
  find(fixed, {"fixed"});
  find(clump, {"clumpid", "clump", "idmultisphere"});
  for (int axis = 0; axis < 3; ++axis) {
    const std::string letter(1, "xyz"[axis]);
    // After ParaView has moved the points, a column x still has their old places.
    std::vector<std::string> positions = component_names({}, axis, {"points"});
    positions.insert(positions.end(), {letter, letter + "u"});
    positions =
        component_names(positions, axis,
                        {"pos", "position", "centre", "center", "centroid", "coord", "coordinate"});
    positions.push_back("p" + letter);
    find(x + axis, positions);
    find(xs + axis, {letter + "s", letter + "su"});
    find(vx + axis,
         component_names({}, axis, {"v", "vel", "velocity", "linvel", "linvelvec", "velocitylin"}));
    find(wx + axis, component_names({}, axis,
                                    {"omega", "w", "spin", "angvel", "angvelvec", "velocityang",
                                     "angularvelocity"}));
  }
  check_meanings(!settings.radii.empty());
}

/// The earlier of the names wins.
void GrainColumns::find(int meaning, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    const auto first = std::ranges::find(folded_, name);
    if (first == folded_.end()) continue;
    const std::size_t used = first - folded_.begin();
    for (std::size_t column = used + 1; column < folded_.size(); ++column) {
      if (folded_[column] == name) repeats_[column] = used;
    }
    columns_[meaning] = used;
    return;
  }
}

void GrainColumns::check_meanings(bool has_radii) {
  const auto refuse = [&](const std::string& cause) {
    throw std::invalid_argument(fmt::format("{}: {}", place_, cause));
  };
  const std::string advice =
      fmt::format(R"({}["x", "y", "z", "radius"] or ["-", "x", "y", "diameter"])", columns_advice);
  const int unused = columns_[x] && columns_[y] && (columns_[z] || !columns_[zs]) ? xs : x;
  const bool has_z = columns_[z] || columns_[zs];
  for (int axis = 0; axis < 3; ++axis) columns_[unused + axis].reset();
  if (std::ranges::count(folded_, "") == std::ssize(folded_)) {
    refuse("no header says what the columns hold, or whether sizes are radii or diameters; " +
           advice);
  }
  const int used = x + xs - unused;
  if (!columns_[used] || !columns_[used + 1] || (has_z && !columns_[used + 2])) {
    refuse(
        fmt::format("the columns {} lack the positions x and y; {}", list_columns(false), advice));
  }
  for (const char* shape : {"shapex", "shape0", "blockiness1"}) {
    const auto column = std::ranges::find(folded_, shape);
    if (column == folded_.end()) continue;
    refuse(
        fmt::format("column {} is that of ellipsoids or superquadrics, and only spheres are "
                    "read; to take them as spheres, write \"-\" for the columns of their shape "
                    "in the key `columns`",
                    quoted_excerpt(headings_[column - folded_.begin()].name)));
  }
  const bool has_sizes = columns_[radius] || columns_[diameter];
  if (has_sizes && has_radii) refuse("the file has sizes; leave out the key `radii`");
  if (has_sizes || has_radii) return;
  for (std::size_t column = 0; column < folded_.size(); ++column) {
    if (folded_[column].find("size") == std::string::npos) continue;
    refuse(fmt::format("column {} may hold radii or diameters; {}",
                       quoted_excerpt(headings_[column].name), advice));
  }
  refuse(fmt::format(
      "none of the columns {} is known as a radius or a diameter; give the key `radii`, or {}",
      list_columns(false), advice));
}

std::string GrainColumns::list_columns(bool only_unused) const {
  std::vector<std::string> names;
  for (std::size_t column = 0; column < headings_.size() && names.size() < 30; ++column) {
    if (folded_[column].empty() ||
        (only_unused &&
         (std::ranges::count(columns_, std::optional(column)) > 0 || repeats_.contains(column))))
      continue;
    names.push_back(quoted_excerpt(headings_[column].name));
  }
  return fmt::to_string(fmt::join(names, ", "));
}

std::string GrainColumns::si_unit(std::size_t column) const {
  if (repeats_.contains(column)) column = repeats_.at(column);
  const auto meaning = std::ranges::find(columns_, std::optional(column)) - columns_.begin();
  if (meaning == radius || meaning == diameter || (meaning >= x && meaning <= z)) return "m";
  if (meaning >= vx && meaning <= vz) return "m/s";
  if (meaning >= wx && meaning <= wz) return "rad/s";
  if (meaning == density) return "kg/m3";
  return meaning == mass ? "kg" : "";
}

void GrainColumns::refuse_units() const {
  if (std::ranges::all_of(headings_, &std::string::empty, &Heading::unit)) return;
  throw std::invalid_argument(
      place_ +
      ": this file's columns share their units; give them by the key `units` or `length_unit`");
}

/// Scripts often list a column twice, which does no harm while both agree.
void GrainColumns::check_repeats(const GrainRow& row, const ForeignPacking& packing) const {
  for (const auto& [repeat, used] : repeats_) {
    const std::string_view text = row.text(used);
    const bool is_name = !text.empty() && !is_number_cell(text);
    if (is_name ? text == row.text(repeat)
                : std::abs(row.number(repeat) - row.number(used)) <=
                      1e-12 * std::abs(row.number(used))) {
      continue;
    }
    refuse_row(
        packing, row,
        fmt::format(R"(two columns are "{}", and they differ; {}["x", "y", "z", "radius", "-"])",
                    folded_[used], columns_advice));
  }
}

double GrainColumns::value(const GrainRow& row, int meaning) const {
  return columns_[meaning] ? row.number(*columns_[meaning]) : 0;
}

dem::Vector<3> GrainColumns::vector(const GrainRow& row, int first) const {
  return {value(row, first), value(row, first + 1), value(row, first + 2)};
}

int GrainColumns::type_of(const GrainRow& row, ForeignPacking& packing) {
  if (!columns_[type]) return 1;
  const std::string_view text = row.text(*columns_[type]);
  const bool is_name = !is_number_cell(text) && !is_missing_cell(text);
  if (!packing.grains.empty() && is_name == named_types_.empty()) {
    refuse_row(packing, row,
               fmt::format("the type is {}; types must be all numbers or all names",
                           quoted_excerpt(text)));
  }
  if (is_name) {
    const auto [entry, is_new] =
        named_types_.emplace(lower_case(text), static_cast<int>(named_types_.size()) + 1);
    if (is_new) packing.type_names[entry->second] = text;
    return entry->second;
  }
  const double number = value(row, type);
  if (number != std::floor(number) || number < -1 || number > 1e9) {
    refuse_row(packing, row, fmt::format("the type is {}, not a whole number in range", number));
  }
  if (columns_[label] && columns_[label] != columns_[type]) {
    packing.type_names.try_emplace(static_cast<int>(number), row.text(*columns_[label]));
  }
  return static_cast<int>(number);
}

void GrainColumns::add(const GrainRow& row, ForeignPacking& packing) {
  const auto positive = [&](Meaning meaning, const char* name) {
    const double number = value(row, meaning);
    if (!columns_[meaning] || number > 0) return number;
    refuse_row(packing, row, fmt::format("the {} is {}, but must be positive", name, number));
  };
  check_repeats(row, packing);
  const double number = value(row, id);
  if (number != std::floor(number) || std::abs(number) > 0x1p53) {
    refuse_row(packing, row, fmt::format("the id is {}, not a whole number in range", number));
  }
  if (columns_[clump] && value(row, clump) >= 0) {
    refuse_row(packing, row,
               "the sphere is part of a clump, and clumps are not read; to take the spheres as "
               "free grains, write \"-\" for that column in the key `columns`");
  }
  ForeignGrain grain{static_cast<std::int64_t>(number), row.line, type_of(row, packing),
                     positive(radius, "radius"), positive(density, "density")};
  const double half = positive(diameter, "diameter") / 2;
  if (!columns_[radius]) grain.radius = half;
  if (columns_[diameter] && std::abs(half - grain.radius) > 0.02 * half) {
    refuse_row(
        packing, row,
        "the diameter is not twice the radius; write \"-\" for one of them in the key `columns`");
  }
  grain.position = vector(row, x);
  if (columns_[xs]) grain.position = packing.origin + packing.edges * vector(row, xs);
  grain.velocity = vector(row, vx);
  grain.spin = vector(row, wx);
  grain.mass = positive(mass, "mass");
  grain.fixed = value(row, fixed) != 0;
  packing.grains.push_back(grain);
}

void GrainColumns::finish(ForeignPacking& packing) const {
  if (columns_[xs] && !packing.has_edge[0]) {
    throw std::invalid_argument(place_ +
                                ": the positions are shares of a box that the file does not give");
  }
  packing.is_plane = !columns_[z] && !columns_[zs];
  const int least = std::ranges::min_element(packing.grains, {}, &ForeignGrain::type)->type;
  // These are the names of Yade's VTK files, which ParaView's tables keep.
  if (std::ranges::count(folded_, "materialid") > 0 && std::ranges::count(folded_, "radii") > 0) {
    packing.first_type = 0;
  }
  const bool has_numbers = columns_[type] && named_types_.empty();
  packing.first_type = has_numbers ? std::min(packing.first_type, least) : 1;
  const int shift = 1 - packing.first_type;
  for (ForeignGrain& grain : packing.grains) grain.type += shift;
  for (const auto& [number, name] : std::exchange(packing.type_names, {})) {
    packing.type_names[number + shift] = name;
  }
  sort_by_id(packing);
  if (const std::string unused = list_columns(true); !unused.empty()) {
    packing.notes.push_back(fmt::format("These columns of the file are not used: {}.", unused));
  }
}

}  // namespace arenite::io
