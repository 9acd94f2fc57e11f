#include "io/results/specimen_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <stdexcept>
#include <tuple>

#include "dem/laws/user_law.hpp"
#include "dem/parallel/memory.hpp"
#include "dem/specimen/flat_values.hpp"
#include "dem/specimen/members.hpp"

namespace arenite::io {
namespace {

/// Stores one member of every item as an array, a row an item. Texts and lists get an array each.
template <class Item>
class MemberWriter {
 public:
  MemberWriter(Group group, std::span<const Item> items)
      : group_(std::move(group)), items_(items) {}

  template <class Value>
  void operator()(const char* name, Value Item::*member, const char* unit = "") const {
    if constexpr (std::is_same_v<Value, std::string>) {
      const Group texts = group_.create(name);
      for (std::size_t i = 0; i < items_.size(); ++i) {
        texts.write_text(std::to_string(i), items_[i].*member);
      }
    } else if constexpr (std::is_same_v<Value, dem::LawConstants>) {
      std::map<std::string, std::vector<double>> columns;
      for (std::size_t i = 0; i < items_.size(); ++i) {
        for (const auto& [key, value] : items_[i].*member)
          columns.try_emplace(key, items_.size(), NAN).first->second[i] = value;
      }
      const Group constants = group_.create(name);
      for (const auto& [key, values] : columns) constants.write(key, values, unit);
    } else if constexpr (dem::ValueList<Value>) {
      const Group lists = group_.create(name);
      for (std::size_t i = 0; i < items_.size(); ++i) {
        std::vector<double> values;
        for (const auto& entry : items_[i].*member) dem::append_flat(values, entry);
        if (values.empty()) continue;
        lists.write(std::to_string(i), values, unit, dem::flat_width<typename Value::value_type>());
      }
    } else if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value>) {
      std::vector<std::int64_t> values;
      values.reserve(items_.size());
      for (const Item& item : items_) values.push_back(static_cast<std::int64_t>(item.*member));
      group_.write_integers(name, values);
    } else {
      std::vector<double> values;
      dem::reserve_mapped(values, items_.size() * dem::flat_width<Value>());
      for (const Item& item : items_) dem::append_flat(values, item.*member);
      group_.write(name, values, unit, dem::flat_width<Value>());
    }
  }

 private:
  Group group_;
  std::span<const Item> items_;
};

/// Undoes MemberWriter. A member that an older file lacks keeps its default.
template <class Item>
class MemberReader {
 public:
  MemberReader(Group group, std::span<Item> items) : group_(std::move(group)), items_(items) {}

  template <class Value>
  void operator()(const char* name, Value Item::*member, const char* /*unit*/ = "") const {
    if (!group_.has(name)) return;
    if constexpr (std::is_same_v<Value, std::string>) {
      const Group texts = group_.open(name);
      for (std::size_t i = 0; i < items_.size(); ++i) {
        items_[i].*member = texts.read_text(std::to_string(i));
      }
    } else if constexpr (std::is_same_v<Value, dem::LawConstants>) {
      const Group constants = group_.open(name);
      for (const std::string& key : constants.names()) {
        const std::vector<double> values = constants.read(key);
        for (std::size_t i = 0; i < std::min(values.size(), items_.size()); ++i) {
          if (!std::isnan(values[i])) (items_[i].*member)[key] = values[i];
        }
      }
    } else if constexpr (dem::ValueList<Value>) {
      constexpr std::size_t width = dem::flat_width<typename Value::value_type>();
      const Group lists = group_.open(name);
      for (std::size_t i = 0; i < items_.size(); ++i) {
        if (!lists.has(std::to_string(i))) continue;
        const std::vector<double> values = lists.read(std::to_string(i));
        Value& list = items_[i].*member;
        list.resize(values.size() / width);
        for (std::size_t k = 0; k < list.size(); ++k) dem::read_flat(list[k], &values[k * width]);
      }
    } else if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value>) {
      require_shape(name, 1);
      const std::vector<std::int64_t> values = group_.read_integers(name);
      for (std::size_t i = 0; i < items_.size(); ++i) {
        items_[i].*member = static_cast<Value>(values[i]);
      }
    } else {
      constexpr std::size_t width = dem::flat_width<Value>();
      require_shape(name, width);
      const std::vector<double> values = group_.read(name);
      for (std::size_t i = 0; i < items_.size(); ++i) {
        dem::read_flat(items_[i].*member, &values[i * width]);
      }
    }
  }

 private:
  void require_shape(const char* name, std::size_t width) const {
    if (group_.rows_of(name) == items_.size() && group_.columns_of(name) == width) return;
    throw std::invalid_argument(
        fmt::format("{} should have {} rows of {}", group_.path_of(name), items_.size(), width));
  }

  Group group_;
  std::span<Item> items_;
};

template <class Item>
void write_list(const Group& parent, const char* name, const std::vector<Item>& items) {
  Group group = parent.create(name);
  group.set("count", static_cast<double>(items.size()));
  visit_members(items.data(), MemberWriter<Item>(std::move(group), items));
}

template <class Item>
void read_list(const Group& parent, const char* name, std::vector<Item>& items) {
  if (!parent.has(name)) return;
  Group group = parent.open(name);
  const double count = group.number("count");
  if (!(count >= 0 && count <= std::numeric_limits<dem::GrainIndex>::max())) {
    throw std::invalid_argument(fmt::format("there cannot be {} {}", count, name));
  }
  items.resize(static_cast<std::size_t>(count));
  visit_members(items.data(), MemberReader<Item>(std::move(group), items));
}

template <int dim>
void write_confinement(const Group& parent, const dem::Specimen<dim>& specimen) {
  if (!specimen.platens.empty()) write_list(parent, "platens", specimen.platens);
  const dem::Membrane<dim>& membrane = specimen.membrane;
  if (!membrane.exists()) return;
  Group group = parent.create("membrane");
  write_list(group, "nodes", membrane.nodes);
  write_list(group, "faces", membrane.faces);
  visit_members(&membrane, MemberWriter<dem::Membrane<dim>>(std::move(group), {&membrane, 1}));
}

template <int dim>
void read_confinement(const Group& parent, dem::Specimen<dim>& specimen) {
  read_list(parent, "platens", specimen.platens);
  if (!parent.has("membrane")) return;
  dem::Membrane<dim>& membrane = specimen.membrane;
  Group group = parent.open("membrane");
  read_list(group, "nodes", membrane.nodes);
  read_list(group, "faces", membrane.faces);
  visit_members(&membrane, MemberReader<dem::Membrane<dim>>(std::move(group), {&membrane, 1}));
}

template <int dim>
void write_identities(const Group& grains, const dem::Specimen<dim>& specimen) {
  std::vector<dem::GrainId> ids(specimen.grains.size());
  for (std::size_t i = 0; i < ids.size(); ++i) ids[i] = specimen.id_of(i);
  grains.write_integers("id", ids);
  grains.set("unused_id", static_cast<double>(specimen.id_of(ids.size())));
}

/// In a file without them, each grain has its index.
template <int dim>
void read_identities(const Group& parent, dem::Specimen<dim>& specimen) {
  if (!parent.has("grains") || !parent.open("grains").has("id")) return;
  const Group grains = parent.open("grains");
  std::vector<dem::GrainId> ids = grains.read_integers("id");
  const double unused = grains.number("unused_id");
  const auto is_given = [&](dem::GrainId id) {
    return id >= 0 && static_cast<double>(id) < unused;
  };
  if (ids.size() != specimen.grains.size() || !(unused >= 0 && unused < 0x1p53) ||
      !std::ranges::all_of(ids, is_given)) {
    throw std::invalid_argument(fmt::format(
        "{} should have a number below unused_id for each grain", grains.path_of("id")));
  }
  specimen.set_ids(std::move(ids), static_cast<dem::GrainId>(unused));
}

template <class Target>
void read_fixed(const Group& group, const char* name, Target& target) {
  const std::vector<double> values = group.read(name);
  if (values.size() != static_cast<std::size_t>(target.size())) {
    throw std::invalid_argument(
        fmt::format("{} should hold {} values", group.path_of(name), target.size()));
  }
  std::ranges::copy(values, target.data());
}

void require_stored(bool holds, const char* what, std::size_t index, const char* problem) {
  if (!holds) throw std::invalid_argument(fmt::format("{} {} {}", what, index, problem));
}

template <class Pair>
void check_stored_histories(const std::vector<Pair>& histories, std::size_t firsts,
                            std::size_t seconds, const char* what) {
  for (std::size_t i = 0; i < histories.size(); ++i) {
    const auto& now = histories[i];
    const auto& before = histories[std::max<std::size_t>(i, 1) - 1];
    require_stored(now.first < firsts && now.second < seconds, what, i, "joins what is not there");
    require_stored(std::tie(before.first, before.second) <= std::tie(now.first, now.second), what,
                   i, "is out of order");
  }
}

template <int dim>
void check_stored_confinement(const dem::Specimen<dim>& specimen) {
  const dem::Membrane<dim>& membrane = specimen.membrane;
  const auto& platens = specimen.platens;
  if (platens.size() != 2 && (!platens.empty() || membrane.exists() || !membrane.nodes.empty())) {
    throw std::invalid_argument("a cut specimen must have two platens");
  }
  const char* lost = "refers to what is not there";
  for (std::size_t i = 0; i < platens.size(); ++i) {
    require_stored(platens[i].wall >= 0 && platens[i].wall < std::ssize(specimen.walls), "platen",
                   i, lost);
  }
  const std::size_t grains = specimen.grains.size();
  for (std::size_t i = 0; i < membrane.nodes.size(); ++i) {
    const dem::MembraneNode& node = membrane.nodes[i];
    require_stored(node.grain < grains && node.platen < 2, "membrane node", i, lost);
  }
  for (std::size_t i = 0; i < membrane.faces.size(); ++i) {
    const dem::MembraneFace<dim>& face = membrane.faces[i];
    require_stored(std::ranges::max(face.nodes) < membrane.nodes.size() &&
                       (face.behind < grains || face.behind == dem::no_grain),
                   "membrane face", i, lost);
  }
}

/// No index may point outside its list, whoever has edited the file.
template <int dim>
void check_stored_indices(const dem::Specimen<dim>& specimen) {
  const auto known = [&](int material) {
    return material >= 0 && material < std::ssize(specimen.materials);
  };
  const char* unknown = "has a material that is not there";
  const std::size_t grains = specimen.grains.size();
  for (std::size_t i = 0; i < grains; ++i) {
    require_stored(known(specimen.grains[i].material), "grain", i, unknown);
  }
  for (std::size_t i = 0; i < specimen.walls.size(); ++i) {
    const dem::Wall<dim>& wall = specimen.walls[i];
    const auto fits = [&](int material) {
      return material == dem::rigid_material || known(material);
    };
    require_stored(fits(wall.material) && std::ranges::all_of(wall.facet_materials, fits), "wall",
                   i, unknown);
    require_stored(wall.shape <= dem::WallShape::facets && wall.control <= dem::WallControl::pid,
                   "wall", i, "is of an unknown kind");
    require_stored(wall.schedule_times.size() == wall.schedule_velocities.size(), "wall", i,
                   "has not one velocity for each time");
  }
  for (std::size_t i = 0; i < specimen.interfaces.size(); ++i) {
    const dem::Interface& pair = specimen.interfaces[i];
    require_stored(known(pair.first_material) && known(pair.second_material), "interface", i,
                   unknown);
  }
  for (std::size_t i = 0; i < specimen.bonds.size(); ++i) {
    const int cement = specimen.bonds[i].cement;
    require_stored(cement >= 0 && cement < std::ssize(specimen.cements), "bond", i,
                   "has a cement that is not there");
  }
  check_stored_confinement(specimen);
  check_stored_histories(specimen.bonds, grains, grains, "bond");
  check_stored_histories(specimen.contacts, grains, grains, "contact");
  check_stored_histories(specimen.wall_contacts, grains, specimen.walls.size(), "wall contact");
}

}  // namespace

template <int dim>
void write_specimen(const Group& group, const dem::Specimen<dim>& specimen) {
  group.set("dimension", dim);
  group.set("time", specimen.time);
  group.set("disc_length", specimen.disc_length);
  group.write("gravity", std::span(specimen.gravity.data(), dim), "m/s^2");
  const Group cell = group.create("cell");
  cell.write("origin", std::span(specimen.cell.origin.data(), dim), "m");
  cell.write("edges", std::span(specimen.cell.edges.data(), dim * dim), "m", dim);
  const auto& periodic = specimen.cell.periodic;
  cell.write_integers("periodic", std::vector<std::int64_t>(periodic.begin(), periodic.end()));
  visit_lists(specimen, [&](const char* name, const auto& list) { write_list(group, name, list); });
  write_identities(group.open("grains"), specimen);
  write_confinement(group, specimen);
  if (specimen.is_rigid()) write_list(group, "rigid", std::vector{specimen.rigid});
  if (specimen.liquid.exists()) write_list(group, "liquid", std::vector{specimen.liquid});
  if (!specimen.weakenings.empty()) write_list(group, "weakenings", specimen.weakenings);
}

template <int dim>
dem::Specimen<dim> read_specimen(const Group& group) {
  if (const double stored = group.number("dimension"); stored != dim) {
    throw std::invalid_argument(
        fmt::format("the specimen is {}D, but the case has dimension = {}", stored, dim));
  }
  dem::Specimen<dim> specimen;
  specimen.time = group.number("time");
  specimen.disc_length = group.number("disc_length");
  read_fixed(group, "gravity", specimen.gravity);
  const Group cell = group.open("cell");
  read_fixed(cell, "origin", specimen.cell.origin);
  read_fixed(cell, "edges", specimen.cell.edges);
  read_fixed(cell, "periodic", specimen.cell.periodic);
  visit_lists(specimen, [&](const char* name, auto& list) { read_list(group, name, list); });
  read_identities(group, specimen);
  read_confinement(group, specimen);
  std::vector<dem::RigidSettings> rigid;
  read_list(group, "rigid", rigid);
  if (!rigid.empty()) specimen.rigid = rigid.front();
  std::vector<dem::Liquid> liquid;
  read_list(group, "liquid", liquid);
  if (!liquid.empty()) specimen.liquid = liquid.front();
  read_list(group, "weakenings", specimen.weakenings);
  check_stored_indices(specimen);
  for (const dem::Material& material : specimen.materials) {
    if (material.law == dem::ContactLaw::user) dem::user_law_of(material);
  }
  return specimen;
}

template void write_specimen(const Group&, const dem::Specimen<2>&);
template void write_specimen(const Group&, const dem::Specimen<3>&);
template dem::Specimen<2> read_specimen(const Group&);
template dem::Specimen<3> read_specimen(const Group&);

}  // namespace arenite::io
