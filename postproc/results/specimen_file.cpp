#include "postproc/results/specimen_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <tuple>

namespace arenite::postproc {
namespace {

/// Stores one member of every item as an array, a row an item.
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
    } else if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value>) {
      std::vector<std::int64_t> values;
      for (const Item& item : items_) values.push_back(static_cast<std::int64_t>(item.*member));
      group_.write_integers(name, values);
    } else {
      std::vector<double> values;
      values.reserve(items_.size() * width<Value>());
      for (const Item& item : items_) append(values, item.*member);
      group_.write(name, values, unit, width<Value>());
    }
  }

  template <class Value>
  static constexpr std::size_t width() {
    if constexpr (requires { Value::SizeAtCompileTime; }) {
      return Value::SizeAtCompileTime;
    } else {
      return 1;
    }
  }

 private:
  static void append(std::vector<double>& values, std::optional<double> value) {
    values.push_back(value.value_or(std::numeric_limits<double>::quiet_NaN()));
  }
  template <int rows, int columns>
  static void append(std::vector<double>& values, const Eigen::Matrix<double, rows, columns>& row) {
    values.insert(values.end(), row.data(), row.data() + row.size());
  }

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
    } else if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value>) {
      require_shape(name, 1);
      const std::vector<std::int64_t> values = group_.read_integers(name);
      for (std::size_t i = 0; i < items_.size(); ++i) {
        items_[i].*member = static_cast<Value>(values[i]);
      }
    } else {
      constexpr std::size_t width = MemberWriter<Item>::template width<Value>();
      require_shape(name, width);
      const std::vector<double> values = group_.read(name);
      for (std::size_t i = 0; i < items_.size(); ++i) assign(items_[i].*member, &values[i * width]);
    }
  }

 private:
  void require_shape(const char* name, std::size_t width) const {
    if (group_.rows_of(name) == items_.size() && group_.columns_of(name) == width) return;
    throw std::invalid_argument(
        fmt::format("{} should have {} rows of {}", group_.path_of(name), items_.size(), width));
  }
  static void assign(double& target, const double* row) { target = *row; }
  static void assign(std::optional<double>& target, const double* row) {
    if (!std::isnan(*row)) target = *row;
  }
  template <int rows, int columns>
  static void assign(Eigen::Matrix<double, rows, columns>& target, const double* row) {
    std::copy_n(row, target.size(), target.data());
  }

  Group group_;
  std::span<Item> items_;
};

// Each stored member is listed once below, for writing and reading alike.

template <class Visit>
void visit_members(const dem::Material* /*kind*/, const Visit& visit) {
  using Item = dem::Material;
  visit("name", &Item::name);
  visit("law", &Item::law);
  visit("shear_modulus", &Item::shear_modulus, "Pa");
  visit("poisson_ratio", &Item::poisson_ratio);
  visit("normal_stiffness", &Item::normal_stiffness, "N/m");
  visit("stiffness_ratio", &Item::stiffness_ratio);
  visit("tangential_factor", &Item::tangential_factor);
  visit("density", &Item::density, "kg/m^3");
  visit("friction", &Item::friction);
  visit("rolling_friction", &Item::rolling_friction);
  visit("restitution", &Item::restitution);
  visit("relaxation_time", &Item::relaxation_time, "s");
}

template <class Visit>
void visit_members(const dem::Interface* /*kind*/, const Visit& visit) {
  using Item = dem::Interface;
  visit("first_material", &Item::first_material);
  visit("second_material", &Item::second_material);
  visit("friction", &Item::friction);
  visit("rolling_friction", &Item::rolling_friction);
  visit("restitution", &Item::restitution);
}

template <int dim, class Visit>
void visit_members(const dem::Grain<dim>* /*kind*/, const Visit& visit) {
  using Item = dem::Grain<dim>;
  visit("position", &Item::position, "m");
  visit("velocity", &Item::velocity, "m/s");
  visit("spin", &Item::spin, "rad/s");
  visit("rotation", &Item::rotation, "rad");
  visit("radius", &Item::radius, "m");
  visit("mass", &Item::mass, "kg");
  visit("material", &Item::material);
  visit("fixed", &Item::fixed);
}

template <int dim, class Visit>
void visit_members(const dem::ContactHistory<dim>* /*kind*/, const Visit& visit) {
  using Item = dem::ContactHistory<dim>;
  visit("first", &Item::first);
  visit("second", &Item::second);
  visit("tangential_force", &Item::tangential_force, "N");
  visit("rolling_moment", &Item::rolling_moment, "N m");
  visit("contact_radius", &Item::contact_radius, "m");
}

template <int dim, class Visit>
void visit_members(const dem::Wall<dim>* /*kind*/, const Visit& visit) {
  using Item = dem::Wall<dim>;
  visit("name", &Item::name);
  visit("point", &Item::point, "m");
  visit("normal", &Item::normal, "");
  visit("velocity", &Item::velocity, "m/s");
  visit("material", &Item::material);
  visit("smooth", &Item::smooth);
}

template <class Specimen, class Visit>
void visit_lists(Specimen& specimen, const Visit& visit) {
  visit("materials", specimen.materials);
  visit("interfaces", specimen.interfaces);
  visit("grains", specimen.grains);
  visit("walls", specimen.walls);
  visit("contacts", specimen.contacts);
  visit("wall_contacts", specimen.wall_contacts);
}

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

template <int dim>
void check_stored_histories(const std::vector<dem::ContactHistory<dim>>& histories,
                            std::size_t firsts, std::size_t seconds, const char* what) {
  for (std::size_t i = 0; i < histories.size(); ++i) {
    const auto& now = histories[i];
    const auto& before = histories[std::max<std::size_t>(i, 1) - 1];
    require_stored(now.first < firsts && now.second < seconds, what, i, "joins what is not there");
    require_stored(std::tie(before.first, before.second) <= std::tie(now.first, now.second), what,
                   i, "is out of order");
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
    const int material = specimen.walls[i].material;
    require_stored(material == dem::rigid_material || known(material), "wall", i, unknown);
  }
  for (std::size_t i = 0; i < specimen.interfaces.size(); ++i) {
    const dem::Interface& pair = specimen.interfaces[i];
    require_stored(known(pair.first_material) && known(pair.second_material), "interface", i,
                   unknown);
  }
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
  check_stored_indices(specimen);
  return specimen;
}

template void write_specimen(const Group&, const dem::Specimen<2>&);
template void write_specimen(const Group&, const dem::Specimen<3>&);
template dem::Specimen<2> read_specimen(const Group&);
template dem::Specimen<3> read_specimen(const Group&);

}  // namespace arenite::postproc
