#include "app/runner/input/doubts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "app/runner/input/address.hpp"
#include "app/runner/stage.hpp"
#include "io/formats/real_materials.hpp"
#include "io/formats/units.hpp"

namespace arenite::app {
namespace {

using io::Property;
using io::UnitIs;

/// How many mean radii a disc's length may be, or the reverse, before `contact_modulus` misleads.
/// Guo's example of this law, which comes with Yade, works at 20.
constexpr double most_radii_in_disc_length = 30;

bool is_bare_number(const Value& value) {
  return value.type != Value::Type::text || io::parse_quantity(value.text).unit.empty();
}

/// The key's number times `factor` is the property.
std::optional<std::string> doubt_key(const std::string& path, const Value& value, Property property,
                                     double factor, bool is_often_rare = false) {
  const double number = value.number.value_or(0);
  const bool is_bare = is_bare_number(value);
  const auto doubt = io::doubt_value(property, factor * number,
                                     is_bare && !is_often_rare ? UnitIs::assumed : UnitIs::stated);
  if (!doubt) return {};
  return fmt::format(
      "{}: {}: {}; {}.", value.place, path, *doubt,
      is_bare ? fmt::format(
                    R"(a bare number is in {}, so write the unit that is meant, as in "{:g} {}")",
                    value.unit, number, io::likely_unit(property, factor * number))
              : "check its unit");
}

std::optional<std::string> doubt_constant(const std::string& path, const Value& value) {
  if (value.unit == "Pa" && value.key.ends_with("_modulus")) {
    return doubt_key(
        path, value,
        value.key == "shear_modulus" ? Property::shear_modulus : Property::young_modulus, 1);
  }
  // A fluid may be a gas, if its unit says so.
  if (value.unit != "kg/m3" || (value.key != "density" && !is_bare_number(value))) return {};
  return doubt_key(path, value, Property::density, 1);
}

bool makes_grains(const Value& stage) {
  const Value* kind = stage.find("kind");
  return kind != nullptr && stage_kinds().at(kind->text).use == SpecimenUse::makes;
}

/// Of a list, only the first that is doubted.
std::optional<std::string> doubt_sizes(Value& table) {
  // Elsewhere, a radius is that of a wall or a body.
  const bool makes = makes_grains(table);
  // The grains of a slope stand for blocks, and its section is given in metres too.
  const bool are_blocks = makes && table.find("kind")->text == "slope";
  std::optional<std::string> doubt;
  for (Value& key : table.items) {
    if (key.key != "radii" && !(makes && (key.key == "radius" || key.key == "diameters"))) continue;
    for_each_leaf(key, key.key, [&](const std::string&, const Value& value) {
      if (doubt || value.unit != "m") return;
      doubt =
          doubt_key(key.key, value, Property::diameter, key.key == "diameters" ? 1 : 2, are_blocks);
    });
  }
  return doubt;
}

/// The stiffness is the modulus times a radius, and stresses are forces over the discs' length.
template <int dim>
std::optional<std::string> doubt_disc_length(const dem::Specimen<dim>& specimen) {
  const double radius = specimen.mean_diameter() / 2;
  const double length = specimen.disc_length;
  const double modulus = specimen.materials[specimen.grains.front().material].contact_modulus;
  if (length == 0 || modulus == 0 || specimen.is_rigid() ||
      std::max(length / radius, radius / length) <= most_radii_in_disc_length) {
    return {};
  }
  return fmt::format(
      "contact_modulus gives a stiffness of itself times a radius, whatever disc_length is, so "
      "these discs of {:.3g} m act as a solid of {:.3g} MPa, not {:.3g} MPa; for that, give "
      "normal_stiffness = \"{:.4g} MN/m\" in its place, or set disc_length = \"{:.3g} mm\".",
      length, modulus * radius / length / 1e6, modulus / 1e6, modulus * length / 1e6, radius * 1e3);
}

}  // namespace

std::vector<std::string> doubt_keys(Value table) {
  std::vector<std::string> doubts;
  for_each_leaf(table, "", [&](const std::string& path, const Value& value) {
    if (const auto doubt = doubt_constant(path, value)) doubts.push_back(*doubt);
  });
  if (const auto doubt = doubt_sizes(table)) doubts.push_back(*doubt);
  return doubts;
}

std::vector<std::string> doubt_stage_keys(Value root, std::size_t stage) {
  Value table = *tables_of(root, "stage").at(stage);
  for (const char* name : {"material", "materials"}) {
    const Value* materials = root.find(name);
    if (stage == 0 && materials != nullptr) table.items.insert(table.items.begin(), *materials);
  }
  return doubt_keys(std::move(table));
}

template <int dim>
std::vector<std::string> doubt_new_grains(Value root, std::size_t stage,
                                          const dem::Specimen<dim>& specimen) {
  if (specimen.grains.empty()) return {};
  std::vector<std::string> doubts;
  Value& table = *tables_of(root, "stage").at(stage);
  const auto size = io::doubt_value(Property::diameter, specimen.mean_diameter(), UnitIs::stated);
  if (size && makes_grains(table) && !doubt_sizes(table)) {
    doubts.push_back(*size + "; check the unit and the scale of the sizes.");
  }
  if (const auto doubt = doubt_disc_length(specimen)) doubts.push_back(*doubt);
  return doubts;
}

template std::vector<std::string> doubt_new_grains(Value, std::size_t, const dem::Specimen<2>&);
template std::vector<std::string> doubt_new_grains(Value, std::size_t, const dem::Specimen<3>&);

}  // namespace arenite::app
