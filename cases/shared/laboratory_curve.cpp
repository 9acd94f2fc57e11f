#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "cases/shared/triaxial_curves.hpp"
#include "postproc/formats/lines.hpp"
#include "postproc/formats/table_cells.hpp"

namespace arenite::cases {
namespace {

struct LaboratoryQuantity {
  enum class Kind : std::uint8_t { strain, stress, ratio };
  std::string name;
  Kind kind;
  std::vector<std::string> headings;
};

const std::vector<LaboratoryQuantity>& laboratory_quantities() {
  using enum LaboratoryQuantity::Kind;
  static const std::vector<LaboratoryQuantity> quantities = {
      {"axial_strain",
       strain,
       {"strain", "vertical_strain", "e_a", "e_1", "eps", "eps_a", "eps_1", "epsilon_a",
        "epsilon_1", "ε_a", "ε_1"}},
      {"deviator_stress", stress, {"deviator", "deviatoric_stress", "q"}},
      {"axial_stress", stress, {"vertical_stress", "sigma_1", "sigma_a", "sig_1", "s_1", "σ_1"}},
      {"stress_ratio", ratio, {"sigma_1/sigma_3", "σ_1/σ_3"}},
      {"lateral_stress",
       stress,
       {"radial_stress", "confining_pressure", "cell_pressure", "sigma_3", "sigma_r", "sig_3",
        "s_3", "σ_3"}},
      {"mean_stress", stress, {"p"}},
      {"volumetric_strain",
       strain,
       {"volume_strain", "vol_strain", "e_v", "eps_v", "eps_vol", "epsilon_v", "ε_v"}},
      {"void_ratio", ratio, {}},
      {"porosity", strain, {"n"}}};
  return quantities;
}

std::optional<double> laboratory_unit_size(const std::string& unit, bool is_stress) {
  return postproc::written_unit_size(unit, is_stress ? "Pa" : "");
}

/// A file's columns by quantity, in SI units and with compression positive.
class LaboratoryColumns {
 public:
  LaboratoryColumns(const LaboratoryCurve& settings, const Keys& keys)
      : settings_(settings),
        keys_(keys),
        table_(postproc::TextTable::read(settings.file, settings.decimal)) {}

  /// Empty if the file has no such column.
  [[nodiscard]] std::vector<double> values(const std::string& name) const {
    const auto& quantity =
        *std::ranges::find(laboratory_quantities(), name, &LaboratoryQuantity::name);
    const std::optional<std::size_t> column = find(quantity);
    if (!column) return {};
    std::vector<double> numbers = table_.numbers(*column);
    double size = 1;
    if (name == "porosity") {
      // No porosity is below 1 %, so the values tell.
      size = std::ranges::any_of(numbers, [](double value) { return value > 1; }) ? 0.01 : 1;
    } else if (quantity.kind != LaboratoryQuantity::Kind::ratio) {
      const bool has_own_sign = name == "volumetric_strain" && !settings_.contraction.empty();
      const std::string& sign = has_own_sign ? settings_.contraction : settings_.compression;
      size = (sign == "negative" ? -1 : 1) *
             unit_size(*column, quantity.kind == LaboratoryQuantity::Kind::stress);
    }
    for (double& number : numbers) number *= size;
    return numbers;
  }

  /// The first of these that the case names, or else that the file has.
  [[nodiscard]] std::pair<std::string, std::vector<double>> any_of(
      const std::vector<std::string>& names) const {
    for (const bool named : {true, false}) {
      for (const std::string& name : names) {
        if (named && settings_.columns.at(name).empty()) continue;
        if (auto found = values(name); !found.empty()) return {name, std::move(found)};
      }
    }
    return {};
  }

  [[noreturn]] void fail(const std::string& key, const std::string& cause) const {
    keys_.fail(key, fmt::format("{}: {}", settings_.file.string(), cause));
  }

  [[noreturn]] void lacks(const std::string& key, const std::string& what) const {
    fail(key,
         fmt::format("no column is {}; set {} to one of {}", what, key, table_.describe_columns()));
  }

 private:
  [[nodiscard]] std::optional<std::size_t> find(const LaboratoryQuantity& quantity) const {
    const std::string key = quantity.name + "_column";
    const std::string& given = settings_.columns.at(quantity.name);
    std::vector<std::size_t> found = table_.find({given.empty() ? quantity.name : given});
    if (found.empty() && !given.empty()) lacks(key, "named " + postproc::quoted_excerpt(given));
    if (found.empty()) found = table_.find(quantity.headings);
    if (found.size() > 1) {
      fail(key, fmt::format("columns {} and {} may both be the {}; set {} to one of those numbers",
                            found[0] + 1, found[1] + 1, quantity.name, key));
    }
    return found.empty() ? std::nullopt : std::optional(found[0]);
  }

  [[nodiscard]] double unit_size(std::size_t column, bool is_stress) const {
    const std::string key = is_stress ? "stress_unit" : "strain_unit";
    const std::string& written = table_.headings()[column].unit;
    const std::string& given = is_stress ? settings_.stress_unit : settings_.strain_unit;
    const std::optional<double> own = laboratory_unit_size(written, is_stress);
    const std::optional<double> set = laboratory_unit_size(given, is_stress);
    if (own && set && *own != *set) {
      fail(key, fmt::format("column {} is in {}, not in {}; leave {} out", table_.describe(column),
                            written, given, key));
    }
    if (own || set) return own ? *own : *set;
    fail(key,
         fmt::format(
             "column {} has {}; set {} = {}", table_.describe(column),
             written.empty() ? "no unit" : "the unknown unit " + postproc::quoted_excerpt(written),
             key, is_stress ? R"("Pa", "kPa" or "MPa", say)" : R"("%" or "fraction")"));
  }

  const LaboratoryCurve& settings_;
  const Keys& keys_;
  postproc::TextTable table_;
};

/// Pa, from whichever two measures a file gives. The mean stress is that of a triaxial cell.
std::pair<double, double> axial_and_lateral(const std::string& load_kind, double load,
                                            bool side_is_mean, double side) {
  if (load_kind == "stress_ratio") {
    const double lateral = side_is_mean ? 3 * side / (load + 2) : side;
    return {load * lateral, lateral};
  }
  if (load_kind == "axial_stress") return {load, side_is_mean ? (3 * side - load) / 2 : side};
  const double lateral = side_is_mean ? side - load / 3 : side;
  return {lateral + load, lateral};
}

std::vector<double> laboratory_volume(const LaboratoryColumns& source, std::size_t rows) {
  auto [kind, values] = source.any_of({"volumetric_strain", "void_ratio", "porosity"});
  values.resize(rows, NAN);
  if (kind == "volumetric_strain") return values;
  double first = NAN;
  for (double& value : values) {
    const double volume = kind == "porosity" ? 1 / (1 - value) : 1 + value;
    if (std::isnan(first)) first = volume;
    value = 1 - volume / first;
  }
  return values;
}

}  // namespace

void LaboratoryCurve::declare(Keys& keys) {
  keys.add("file", file, "A laboratory's curve: see [Tables](tables.md).").required();
  keys.add("label", label, "For the legend.").by_default("the file's name");
  keys.add("confining_pressure", confining_pressure, "Of the laboratory's test.")
      .unit("Pa")
      .at_least(0)
      .by_default("from the file's lateral or mean stress");
  keys.add("strain_unit", strain_unit, "Of strains whose header gives none.")
      .choices({"fraction", "%"})
      .by_default("the header's");
  keys.add("stress_unit", stress_unit, "Of stresses whose header gives none, such as \"kPa\".")
      .by_default("the header's");
  keys.add("compression", compression, "Its sign in the file.").choices({"positive", "negative"});
  keys.add("contraction", contraction, "Its sign in the file's volumetric strain.")
      .choices({"positive", "negative"})
      .by_default("that of compression");
  keys.add("decimal", decimal, "The file's decimal mark.").choices({"detect", "point", "comma"});
  for (const LaboratoryQuantity& quantity : laboratory_quantities()) {
    std::vector<std::string> headings = quantity.headings;
    headings.insert(headings.begin(), quantity.name);
    keys.add(quantity.name + "_column", columns[quantity.name],
             "Its heading, or its place as in \"2\".")
        .by_default(fmt::format("{}", fmt::join(headings, ", ")));
  }
}

void LaboratoryCurve::read(const Keys& keys) {
  if (keys.given("stress_unit") && !laboratory_unit_size(stress_unit, true))
    keys.fail("stress_unit", "must be a unit of stress, such as \"kPa\"");
  if (label.empty()) label = file.filename().string();
  const LaboratoryColumns source(*this, keys);
  const std::vector<double> strain = source.values("axial_strain");
  if (strain.empty()) source.lacks("axial_strain_column", "known as the axial strain");
  const auto [load_kind, load] = source.any_of({"deviator_stress", "axial_stress", "stress_ratio"});
  if (load.empty()) {
    source.lacks("deviator_stress_column", "known as the deviator, axial stress or stress ratio");
  }
  const auto [side_kind, side] =
      confining_pressure ? std::pair(std::string(), std::vector(load.size(), *confining_pressure))
                         : source.any_of({"lateral_stress", "mean_stress"});
  if (side.empty()) {
    source.fail("confining_pressure",
                "no column is known as the lateral or mean stress; set confining_pressure or "
                "lateral_stress_column");
  }
  const std::vector<double> volume = laboratory_volume(source, strain.size());
  curve = {};
  for (std::size_t i = 0; i < strain.size(); ++i) {
    const auto [axial, lateral] =
        axial_and_lateral(load_kind, load[i], side_kind == "mean_stress", side[i]);
    if (std::isnan(strain[i] + axial + lateral)) continue;
    curve.axial_strain.push_back(strain[i]);
    curve.axial_stress.push_back(axial);
    curve.lateral_stress.push_back(lateral);
    curve.volumetric_strain.push_back(volume[i]);
  }
  if (curve.axial_strain.size() < 2) source.fail("file", "fewer than two rows are complete");
  if (const auto [least, most] = std::ranges::minmax(curve.axial_stress); - least > most) {
    source.fail("compression", "the axial stress is a tension; is the key compression right?");
  }
  if (const double most = std::ranges::max(curve.axial_strain); most >= 1) {
    source.fail("strain_unit", fmt::format("the axial strain reaches {:.3g} %; is it in the unit "
                                           "that the header or strain_unit gives?",
                                           100 * most));
  }
}

}  // namespace arenite::cases
