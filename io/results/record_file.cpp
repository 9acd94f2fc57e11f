#include "io/results/record_file.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace arenite::io {
namespace {

// In the order of the enumerations. Files hold the names, so the order may change.
constexpr std::array layer_kind_names{"line",  "points",   "bars",   "band", "rose",
                                      "discs", "segments", "arrows", "map",  "mesh"};
constexpr std::array mesh_shape_names{"point",         "line",        "triangle",
                                      "quadrilateral", "tetrahedron", "hexahedron"};
constexpr std::array<std::size_t, 6> mesh_corner_counts{1, 2, 3, 4, 4, 8};

template <class Enumeration, class Names>
Enumeration enumerator_named(const Names& names, const std::string& name) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw std::invalid_argument("\"" + name + "\" is of a newer release");
  return static_cast<Enumeration>(found - names.begin());
}

/// One group an item, under its name or else its place.
template <class Item, class Write>
void write_each(const Group& parent, std::string_view list, const std::vector<Item>& items,
                const Write& write) {
  const Group group = parent.create(list);
  for (std::size_t i = 0; i < items.size(); ++i) {
    if constexpr (requires { items[i].name; }) {
      write(group.create(items[i].name), items[i]);
    } else if constexpr (requires { items[i].key; }) {
      write(group.create(items[i].key), items[i]);
    } else {
      write(group.create(std::to_string(i)), items[i]);
    }
  }
}

template <class Read>
auto read_each(const Group& parent, std::string_view list, const Read& read) {
  const Group group = parent.open(list);
  std::vector<decltype(read(group, ""))> items;
  for (const std::string& name : group.names()) items.push_back(read(group.open(name), name));
  return items;
}

void write_result(const Group& group, const postproc::Result& result) {
  group.set("value", result.value);
  group.set("unit", result.unit);
  group.set("meaning", result.meaning);
}

postproc::Result read_result(const Group& group, const std::string& key) {
  return {key, group.number("value"), group.text("unit"), group.text("meaning")};
}

void write_table(const Group& group, const postproc::Table& table) {
  group.set("is_curve", table.is_curve ? 1 : 0);
  for (const postproc::Column& column : table.columns)
    group.write(column.name, column.values, column.unit);
}

postproc::Table read_table(const Group& group, const std::string& name) {
  postproc::Table table{name, {}, group.number("is_curve") != 0};
  for (const std::string& column : group.names()) {
    table.columns.push_back({column, group.unit_of(column), group.read(column)});
  }
  return table;
}

void write_map(const Group& group, const postproc::Map& map) {
  group.write("x", map.x, "m");
  group.write("y", map.y, "m");
  group.write("values", map.values, map.unit, std::max<std::size_t>(map.x.size(), 1));
}

postproc::Map read_map(const Group& group, const std::string& name) {
  return {name, group.unit_of("values"), group.read("x"), group.read("y"), group.read("values")};
}

std::vector<postproc::Field> read_fields(const Group& group) {
  std::vector<postproc::Field> fields;
  for (const std::string& name : group.names()) {
    fields.push_back(
        {name, group.unit_of(name), group.read(name), static_cast<int>(group.columns_of(name))});
  }
  return fields;
}

postproc::Mesh read_mesh(const Group& group, const std::string& name) {
  return {name,
          static_cast<int>(group.columns_of("points")),
          enumerator_named<postproc::Mesh::Shape>(mesh_shape_names, group.text("shape")),
          group.read("points"),
          group.read_integers("cells"),
          read_fields(group.open("point_fields")),
          read_fields(group.open("cell_fields"))};
}

void write_axis(const Group& group, const postproc::Axis& axis) {
  group.set("label", axis.label);
  group.set("unit_size", axis.unit_size);
  group.set("log", axis.log ? 1 : 0);
  group.set("reversed", axis.reversed ? 1 : 0);
  if (axis.low) group.set("low", *axis.low);
  if (axis.high) group.set("high", *axis.high);
}

postproc::Axis read_axis(const Group& group) {
  const auto limit = [&](const char* name) {
    return group.has_attribute(name) ? std::optional(group.number(name)) : std::nullopt;
  };
  return {group.text("label"),
          group.number("unit_size"),
          group.number("log") != 0,
          group.number("reversed") != 0,
          limit("low"),
          limit("high")};
}

void write_layer(const Group& group, const postproc::Layer& layer) {
  group.set("kind", layer_kind_names.at(static_cast<std::size_t>(layer.kind)));
  group.set("source", layer.source);
  group.set("label", layer.label);
  group.set("colour", layer.colour);
  group.set("dashes", layer.dashes);
  const Group columns = group.create("columns");
  for (const auto& [role, column] : layer.columns) columns.write_text(role, column);
}

postproc::Layer read_layer(const Group& group, const std::string& /*place*/) {
  postproc::Layer layer{
      enumerator_named<postproc::Layer::Kind>(layer_kind_names, group.text("kind")),
      group.text("source"),
      {},
      group.text("label"),
      static_cast<int>(group.number("colour")),
      static_cast<int>(group.number("dashes"))};
  const Group columns = group.open("columns");
  for (const std::string& role : columns.names()) layer.columns[role] = columns.read_text(role);
  return layer;
}

void write_panel(const Group& group, const postproc::Panel& panel) {
  group.set("title", panel.title);
  group.set("equal_aspect", panel.equal_aspect ? 1 : 0);
  write_axis(group.create("x"), panel.x);
  write_axis(group.create("y"), panel.y);
  write_axis(group.create("colour"), panel.colour);
  write_each(group, "layers", panel.layers, write_layer);
}

postproc::Panel read_panel(const Group& group, const std::string& /*place*/) {
  return {group.text("title"),
          read_axis(group.open("x")),
          read_axis(group.open("y")),
          read_each(group, "layers", read_layer),
          read_axis(group.open("colour")),
          group.number("equal_aspect") != 0};
}

void write_figure(const Group& group, const postproc::Figure& figure) {
  group.set("title", figure.title);
  group.set("caption", figure.caption);
  group.set("panels_per_row", figure.panels_per_row);
  write_each(group, "panels", figure.panels, write_panel);
}

postproc::Figure read_figure(const Group& group, const std::string& name) {
  return {name, group.text("title"), group.text("caption"), read_each(group, "panels", read_panel),
          static_cast<int>(group.number("panels_per_row"))};
}

}  // namespace

void write_fields(const Group& group, const std::vector<postproc::Field>& fields) {
  for (const postproc::Field& field : fields) {
    group.write(field.name, field.values, field.unit, field.components);
  }
}

void write_mesh(const Group& group, const postproc::Mesh& mesh) {
  const auto shape = static_cast<std::size_t>(mesh.shape);
  group.set("shape", mesh_shape_names.at(shape));
  group.write("points", mesh.points, "m", mesh.dimension);
  group.write_integers("cells", mesh.cells, mesh_corner_counts.at(shape));
  write_fields(group.create("point_fields"), mesh.point_fields);
  write_fields(group.create("cell_fields"), mesh.cell_fields);
}

void write_record(const Group& group, const postproc::Record& record) {
  write_each(group, "results", record.results, write_result);
  write_each(group, "tables", record.tables, write_table);
  write_each(group, "maps", record.maps, write_map);
  write_each(group, "meshes", record.meshes, write_mesh);
  write_each(group, "figures", record.figures, write_figure);
  write_each(group, "notes", record.notes,
             [](const Group& item, const std::string& note) { item.set("text", note); });
}

postproc::Record read_record(const Group& group) {
  return {read_each(group, "results", read_result),
          read_each(group, "tables", read_table),
          read_each(group, "maps", read_map),
          read_each(group, "figures", read_figure),
          read_each(group, "notes",
                    [](const Group& item, const std::string&) { return item.text("text"); }),
          read_each(group, "meshes", read_mesh)};
}

void write_arrays(const Group& group, const NamedArrays& arrays) {
  const Group numbers = group.create("numbers");
  for (const auto& [name, values] : arrays.numbers) numbers.write(name, values, "");
  const Group texts = group.create("texts");
  for (const auto& [name, text] : arrays.texts) texts.write_text(name, text);
}

NamedArrays read_arrays(const Group& group) {
  NamedArrays arrays;
  const Group numbers = group.open("numbers");
  for (const std::string& name : numbers.names()) arrays.numbers[name] = numbers.read(name);
  const Group texts = group.open("texts");
  for (const std::string& name : texts.names()) arrays.texts[name] = texts.read_text(name);
  return arrays;
}

}  // namespace arenite::io
