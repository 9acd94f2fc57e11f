#include "io/formats/case_materials.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/formats/lines.hpp"

namespace arenite::io {
namespace {

/// Wide enough for a density that follows from a mass and a radius of five digits.
constexpr double rounding_of_densities = 3e-4;

bool values_differ(double a, double b, double tolerance = 1e-5) {
  return std::abs(a - b) > tolerance * std::max(std::abs(a), std::abs(b));
}

/// But for the density, which is compared grain by grain.
std::vector<std::string> material_changes(const dem::Material& stored, const dem::Material& given) {
  std::vector<std::string> changes;
  const auto compare = [&](const char* name, double dem::Material::*member) {
    if (!values_differ(stored.*member, given.*member)) return;
    changes.push_back(fmt::format("{} {:g} for {:g}", name, given.*member, stored.*member));
  };
  compare("shear_modulus", &dem::Material::shear_modulus);
  compare("poisson_ratio", &dem::Material::poisson_ratio);
  compare("normal_stiffness", &dem::Material::normal_stiffness);
  compare("contact_modulus", &dem::Material::contact_modulus);
  compare("stiffness_ratio", &dem::Material::stiffness_ratio);
  compare("tangential_factor", &dem::Material::tangential_factor);
  compare("friction", &dem::Material::friction);
  compare("rolling_friction", &dem::Material::rolling_friction);
  compare("adhesion", &dem::Material::adhesion);
  compare("restitution", &dem::Material::restitution);
  compare("relaxation_time", &dem::Material::relaxation_time);
  for (const auto& [name, value] : given.constants) {
    const auto before = stored.constants.find(name);
    if (before != stored.constants.end() && values_differ(before->second, value))
      changes.push_back(fmt::format("{} {:g} for {:g}", name, value, before->second));
  }
  return changes;
}

template <int dim>
void impose_disc_length(Loaded<dim>& loaded, double disc_length, const std::string& file) {
  dem::Specimen<dim>& specimen = loaded.specimen;
  if (disc_length == 0 || disc_length == specimen.disc_length) return;
  loaded.warnings.push_back(
      fmt::format("{}: the case's disc length, {:g} m, replaces the file's {:g} m.", file,
                  disc_length, specimen.disc_length));
  for (auto& grain : specimen.grains) grain.mass /= specimen.grain_volume(grain.radius);
  specimen.disc_length = disc_length;
  for (auto& grain : specimen.grains) grain.mass *= specimen.grain_volume(grain.radius);
}

}  // namespace

std::map<int, int> match_materials(const std::map<int, std::string>& types,
                                   const std::vector<dem::Material>& materials,
                                   const std::vector<int>& chosen, const std::string& file,
                                   int first_type) {
  if (materials.empty()) {
    throw std::invalid_argument(file +
                                ": the file holds no materials, so the case needs a [material]");
  }
  const auto find_named = [&](const std::string& name) {
    const auto named = std::ranges::find(materials, name, &dem::Material::name);
    if (named != materials.end()) return named;
    return std::ranges::find(materials, lower_case(name), [](const dem::Material& material) {
      return lower_case(material.name);
    });
  };
  const bool goes_by_names = chosen.empty() && std::ranges::any_of(types, [&](const auto& type) {
                               return find_named(type.second) != materials.end();
                             });
  std::map<int, int> matches;
  for (const auto& [type, name] : types) {
    const auto named = find_named(name);
    // Beside names, a type's rank among the others tells nothing.
    const std::optional<std::size_t> entry =
        entry_for_type(type, goes_by_names ? std::map<int, std::string>() : types,
                       chosen.empty() ? materials.size() : chosen.size());
    if (chosen.empty() && (materials.size() == 1 || named != materials.end())) {
      matches[type] = materials.size() == 1 ? 0 : static_cast<int>(named - materials.begin());
    } else if (entry) {
      matches[type] = chosen.empty() ? static_cast<int>(*entry) : chosen[*entry];
    } else {
      throw std::invalid_argument(fmt::format(
          "{}: type {} has no material; list one for each of the {} types, in rising order, under "
          "the key `materials`",
          file, type - 1 + first_type, types.size()));
    }
  }
  return matches;
}

std::map<int, int> match_types(ForeignPacking& packing, const std::vector<dem::Material>& materials,
                               const std::vector<int>& chosen) {
  const std::map<int, std::string> types = types_in(packing);
  std::map<int, int> matches =
      match_materials(types, materials, chosen, packing.file, packing.first_type);
  if (materials.size() == 1) return matches;
  std::vector<std::string> pairs;
  for (const auto& [type, name] : types) {
    const std::string& material = materials[matches.at(type)].name;
    pairs.push_back(fmt::format(
        "\"{}\" for type {}", material,
        name.empty() ? std::to_string(type - 1 + packing.first_type) : quoted_excerpt(name)));
    if (name.empty() || !chosen.empty() || lower_case(name) == lower_case(material)) continue;
    packing.warnings.push_back(
        fmt::format("{}: no material is named {}, so those grains get \"{}\" by their order; the "
                    "key `materials` settles it.",
                    packing.file, quoted_excerpt(name), material));
  }
  packing.notes.push_back(fmt::format("The materials are {}.", fmt::join(pairs, ", ")));
  return matches;
}

template <int dim>
void settle_densities(Loaded<dim>& loaded, const std::string& file) {
  struct Totals {
    double mass = 0;
    double volume = 0;
    std::size_t changed = 0;
    double former_density = 0;
  };
  dem::Specimen<dim>& specimen = loaded.specimen;
  std::vector<Totals> totals(specimen.materials.size());
  for (dem::Grain<dim>& grain : specimen.grains) {
    const double density = specimen.materials[grain.material].density;
    const double volume = specimen.grain_volume(grain.radius);
    Totals& total = totals[grain.material];
    if (density > 0 && grain.mass > 0 &&
        values_differ(grain.mass, density * volume, rounding_of_densities)) {
      if (total.changed++ == 0) total.former_density = grain.mass / volume;
    }
    // A stored mass keeps its bits unless the density is really another.
    if (density > 0 && std::abs(grain.mass / (density * volume) - 1) > 1e-12) {
      grain.mass = density * volume;
    }
    total.mass += grain.mass;
    total.volume += volume;
  }
  for (std::size_t i = 0; i < totals.size(); ++i) {
    dem::Material& material = specimen.materials[i];
    if (material.density == 0 && totals[i].volume > 0) {
      material.density = totals[i].mass / totals[i].volume;
    }
    if (totals[i].changed == 0) continue;
    loaded.warnings.push_back(fmt::format(
        "{}: the density of \"{}\", {:g} kg/m3, replaces the file's ({:g} kg/m3) for {} grains.",
        file, material.name, material.density, totals[i].former_density, totals[i].changed));
  }
}

template <int dim>
void impose_materials(Loaded<dim>& loaded, const dem::Specimen<dim>& base,
                      const std::vector<int>& chosen, const std::string& file) {
  dem::Specimen<dim>& specimen = loaded.specimen;
  impose_disc_length(loaded, base.disc_length, file);
  if (base.materials.empty()) return;
  std::map<int, std::string> used;
  const auto use = [&](int material) {
    used.try_emplace(material + 1, specimen.materials[material].name);
  };
  for (const auto& grain : specimen.grains) use(grain.material);
  const auto for_wall_materials = [&](const auto& visit) {
    for (auto& wall : specimen.walls) {
      if (wall.material != dem::rigid_material) visit(wall.material);
      for (int& material : wall.facet_materials) {
        if (material != dem::rigid_material) visit(material);
      }
    }
  };
  for_wall_materials(use);
  const std::map<int, int> matches = match_materials(used, base.materials, chosen, file);
  for (const auto& [type, match] : matches) {
    const dem::Material& stored = specimen.materials[type - 1];
    std::vector<std::string> changes = material_changes(stored, base.materials[match]);
    if (stored.law != base.materials[match].law ||
        stored.law_name != base.materials[match].law_name) {
      changes = {"another contact law, so that contacts lose their history"};
      specimen.contacts.clear();
      specimen.wall_contacts.clear();
    }
    if (changes.empty()) continue;
    loaded.warnings.push_back(
        fmt::format("{}: the case's \"{}\" replaces the file's \"{}\", with {}.", file,
                    base.materials[match].name, stored.name, fmt::join(changes, ", ")));
  }
  for (auto& grain : specimen.grains) grain.material = matches.at(grain.material + 1);
  for_wall_materials([&](int& material) { material = matches.at(material + 1); });
  if (base.interfaces.empty() && !specimen.interfaces.empty()) {
    loaded.warnings.push_back(file + ": the file's interfaces are dropped with its materials.");
  }
  specimen.materials = base.materials;
  specimen.interfaces = base.interfaces;
  settle_densities(loaded, file);
}

template void settle_densities(Loaded<2>&, const std::string&);
template void settle_densities(Loaded<3>&, const std::string&);
template void impose_materials(Loaded<2>&, const dem::Specimen<2>&, const std::vector<int>&,
                               const std::string&);
template void impose_materials(Loaded<3>&, const dem::Specimen<3>&, const std::vector<int>&,
                               const std::string&);

}  // namespace arenite::io
