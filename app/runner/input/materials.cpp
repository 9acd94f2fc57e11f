#include "app/runner/input/materials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "app/runner/input/address.hpp"

namespace arenite::app {
namespace {

std::vector<std::string> law_names() {
  std::vector<std::string> names = {"hertz_mindlin", "linear"};
  for (const auto& [name, law] : dem::user_laws()) names.push_back(name);
  return names;
}

void declare_law_keys(Keys& keys, const dem::UserLaw& law, dem::LawConstants& constants) {
  for (const dem::LawKey& own : law.keys) {
    double& value = constants[own.name] =
        own.by_default.value_or(0) * (own.unit == "deg" ? std::numbers::pi / 180 : 1);
    Key& key = keys.add(own.name, value, own.meaning).unit(own.unit);
    if (!own.by_default) key.required();
    if (own.above) key.above(*own.above);
    if (own.at_least) key.at_least(*own.at_least);
    if (own.below) key.below(*own.below);
    if (own.at_most) key.at_most(*own.at_most);
  }
}

struct MaterialKeys {
  dem::Material material{.friction = 0.3, .restitution = 0.5};
  std::optional<double> young_modulus;
  std::string law = "hertz_mindlin";
  const dem::UserLaw* user_law = nullptr;  ///< its keys replace those of the built-in laws

  void declare(Keys& keys) {
    keys.add("law", law, "The contact law, the same in all materials.").choices(law_names());
    if (user_law != nullptr) {
      declare_law_keys(keys, *user_law, material.constants);
    } else {
      declare_springs(keys);
    }
    declare_the_rest(keys);
  }

  void declare_springs(Keys& keys) {
    keys.add("shear_modulus", material.shear_modulus, "Of the grains' solid, under Hertz-Mindlin.")
        .unit("Pa")
        .positive()
        .by_default("this or young_modulus");
    keys.add("young_modulus", young_modulus, "In place of shear_modulus.").unit("Pa").positive();
    keys.add("poisson_ratio", material.poisson_ratio, "Of the grains' solid.")
        .above(-1)
        .at_most(0.5)
        .by_default("required by Hertz-Mindlin");
    keys.add("normal_stiffness", material.normal_stiffness, "Between two grains of this material.")
        .unit("N/m")
        .positive()
        .by_default("the linear law needs this or contact_modulus");
    keys.add("contact_modulus", material.contact_modulus,
             "Gives a normal stiffness of this × the harmonic mean of the two radii.")
        .unit("Pa")
        .positive()
        .by_default("none");
  }

  void declare_the_rest(Keys& keys) {
    keys.add("stiffness_ratio", material.stiffness_ratio,
             "Tangential over normal stiffness, under the linear law or a user's own.")
        .at_least(0);
    keys.add("tangential_factor", material.tangential_factor,
             "Scales the tangential stiffness of any law.")
        .at_least(0);
    keys.add("density", material.density, "Of the grains' solid.")
        .unit("kg/m3")
        .positive()
        .by_default("from the grains' file");
    keys.add("friction", material.friction, "Coulomb's coefficient.").at_least(0);
    keys.add("rolling_friction", material.rolling_friction,
             "Caps the rolling moment at this × the sum of the radii × the normal force.")
        .at_least(0);
    keys.add("restitution", material.restitution,
             "Of a head-on impact; sets the damping of soft grains, for which it must be above 0.")
        .between(0, 1)
        .by_default("0.5; 0 for rigid grains");
    keys.add("adhesion", material.adhesion,
             "Grains that touch pull with this × the sum of their radii.")
        .unit("N/m")
        .at_least(0);
    keys.add("contact_angle", material.contact_angle,
             "Of the liquid of a `wet` stage on this material; from 90, it repels.")
        .unit("deg")
        .between(0, 180)
        .by_default("the stage's");
    keys.add("relaxation_time", material.relaxation_time,
             "Dashpot over spring, in place of restitution.")
        .unit("s")
        .at_least(0)
        .by_default("none");
  }
};

void refuse_other_law(const Keys& keys, const std::vector<std::string>& names,
                      std::string_view law) {
  for (const std::string& name : names) {
    if (keys.given(name)) keys.fail(name, fmt::format("applies only with law = \"{}\"", law));
  }
}

void refuse_dead_impacts(const Keys& keys, double restitution) {
  if (restitution == 0) keys.fail("restitution", "must be above 0, unless solver = \"rigid\"");
}

dem::Material read_material(Value& table, const std::string& scope, bool rigid) {
  MaterialKeys fields;
  if (rigid) fields.material.restitution = 0;
  if (const Value* law = table.find("law")) {
    // An unknown law comes first: its keys would else be reported as the unknown ones.
    if (std::ranges::count(law_names(), law->text) == 0) {
      law->fail(scope + ".law", fmt::format("unknown choice {}; {}", law->to_toml(),
                                            suggest(law->text, law_names())));
    }
    if (dem::user_laws().contains(law->text)) fields.user_law = &dem::user_laws().at(law->text);
  }
  Keys keys(scope);
  fields.declare(keys);
  keys.read(table);
  dem::Material& material = fields.material;
  material.name = table.key;
  if (rigid) {
    return {.name = material.name,
            .law = dem::ContactLaw::rigid,
            .density = material.density,
            .friction = material.friction,
            .rolling_friction = material.rolling_friction,
            .restitution = material.restitution,
            .adhesion = material.adhesion,
            .contact_angle = material.contact_angle};
  }
  refuse_dead_impacts(keys, material.restitution);
  if (fields.user_law != nullptr) {
    material.law = dem::ContactLaw::user;
    material.law_name = fields.law;
  } else if (fields.law == "linear") {
    material.law = dem::ContactLaw::linear;
    refuse_other_law(keys, {"shear_modulus", "young_modulus", "poisson_ratio"}, "hertz_mindlin");
    keys.exactly_one_of({"normal_stiffness", "contact_modulus"});
  } else {
    refuse_other_law(keys, {"normal_stiffness", "contact_modulus", "stiffness_ratio"}, "linear");
    keys.exactly_one_of({"shear_modulus", "young_modulus"});
    keys.exactly_one_of({"poisson_ratio"});
  }
  if (fields.young_modulus) {
    material.shear_modulus = *fields.young_modulus / (2 * (1 + material.poisson_ratio));
  }
  keys.at_most_one_of({"restitution", "relaxation_time"});
  if (keys.given("relaxation_time")) material.restitution = 1;
  std::erase_if(table.defaults, [&](const std::string& line) {
    return (line.starts_with("restitution") && keys.given("relaxation_time")) ||
           (line.starts_with("stiffness_ratio") && material.law == dem::ContactLaw::hertz_mindlin);
  });
  return material;
}

/// Each material's table, with its path.
std::vector<std::pair<Value*, std::string>> material_tables(Value& root) {
  Value* one = root.find("material");
  Value* several = root.find("materials");
  if (one != nullptr && several != nullptr) {
    one->fail("material", "cannot stand beside [materials.NAME]; give each material a name");
  }
  if (one != nullptr) return {{one, "material"}};
  std::vector<std::pair<Value*, std::string>> tables;
  if (several == nullptr) return tables;
  for (Value& table : several->items) {
    if (table.type != Value::Type::table || table.key.empty()) {
      table.fail("materials", "write [materials.NAME] for each of several, or [material] for one");
    }
    tables.emplace_back(&table, "materials." + table.key);
  }
  return tables;
}

struct InterfaceKeys {
  dem::Interface interface;
  std::array<int, 2> materials{};

  void declare(Keys& keys) {
    const std::string mixed = "mixed from the two";
    keys.add("materials", materials, "The two materials that touch.").material().required();
    keys.add("friction", interface.friction, "As in a material.").at_least(0).by_default(mixed);
    keys.add("rolling_friction", interface.rolling_friction, "As in a material.")
        .at_least(0)
        .by_default(mixed);
    keys.add("restitution", interface.restitution, "As in a material.")
        .between(0, 1)
        .by_default(mixed);
    keys.add("adhesion", interface.adhesion, "As in a material.")
        .unit("N/m")
        .at_least(0)
        .by_default(mixed);
  }
};

}  // namespace

std::vector<dem::Material> read_materials(Value& root, bool rigid) {
  std::vector<dem::Material> materials;
  for (const auto& [table, scope] : material_tables(root)) {
    materials.push_back(read_material(*table, scope, rigid));
    if (materials.back().law != materials.front().law ||
        materials.back().law_name != materials.front().law_name) {
      table->fail(scope + ".law",
                  fmt::format("differs from that of \"{}\"; all materials share one",
                              materials.front().name));
    }
    if ((materials.back().contact_modulus > 0) != (materials.front().contact_modulus > 0)) {
      table->fail(scope,
                  fmt::format("gives its stiffness otherwise than \"{}\"; give all materials "
                              "a normal_stiffness, or all a contact_modulus",
                              materials.front().name));
    }
  }
  return materials;
}

std::vector<dem::Interface> read_interfaces(Value& root, const Surroundings& surroundings,
                                            bool rigid) {
  std::vector<dem::Interface> interfaces;
  for (Value* table : tables_of(root, "interface")) {
    InterfaceKeys fields;
    Keys keys("interface", surroundings);
    fields.declare(keys);
    keys.read(*table);
    if (!rigid) refuse_dead_impacts(keys, fields.interface.restitution.value_or(1));
    fields.interface.first_material = std::ranges::min(fields.materials);
    fields.interface.second_material = std::ranges::max(fields.materials);
    for (const dem::Interface& earlier : interfaces) {
      if (earlier.first_material == fields.interface.first_material &&
          earlier.second_material == fields.interface.second_material) {
        keys.fail("materials", "this pair has an [[interface]] already");
      }
    }
    interfaces.push_back(fields.interface);
  }
  return interfaces;
}

void require_densities(Value& root, const std::string& stage) {
  for (const auto& [table, scope] : material_tables(root)) {
    if (table->find("density") == nullptr) {
      table->fail(scope + ".density", fmt::format("is missing, and {} makes new grains", stage));
    }
  }
}

std::vector<KeyManual> material_manual() {
  return manual_of(MaterialKeys());
}

std::vector<KeyManual> law_manual(const dem::UserLaw& law) {
  Keys keys;
  dem::LawConstants constants;
  declare_law_keys(keys, law, constants);
  return keys.manual();
}

std::vector<KeyManual> interface_manual() {
  return manual_of(InterfaceKeys());
}

}  // namespace arenite::app
