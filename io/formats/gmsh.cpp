#include "io/formats/gmsh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <unordered_map>

#include "io/files/text.hpp"
#include "io/formats/gmsh_records.hpp"

namespace arenite::io {
namespace {

struct GmshShape {
  int dimension;
  std::size_t corners;
  std::size_t nodes;
  std::string_view edges;  ///< pairs of corners, in the order of the nodes between them
};

const std::map<std::int64_t, GmshShape> gmsh_shapes = {
    {15, {0, 1, 1, ""}},
    {1, {1, 2, 2, ""}},
    {8, {1, 2, 3, "01"}},
    {2, {2, 3, 3, ""}},
    {9, {2, 3, 6, "011220"}},
    {3, {2, 4, 4, ""}},
    {16, {2, 4, 8, "01122330"}},
    {10, {2, 4, 9, "01122330"}},
    {4, {3, 4, 4, ""}},
    {11, {3, 4, 10, "011220303231"}},
    {5, {3, 8, 8, ""}},
    {17, {3, 8, 20, "010304121523263745475667"}},
    {12, {3, 8, 27, "010304121523263745475667"}}};

// Each element keeps its groups' names.
constexpr std::size_t most_gmsh_groups = 100;
constexpr std::size_t longest_gmsh_name = 256;
constexpr double bytes_a_gmsh_line = 300;
constexpr double bytes_a_packed_gmsh_byte = 10;

class GmshReader {
 public:
  GmshReader(std::string_view bytes, const std::string& file) : records_(bytes, file), file_(file) {
    memory_ = records_.is_binary() ? bytes_a_packed_gmsh_byte * bytes.size()
                                   : bytes_a_gmsh_line * std::ranges::count(bytes, '\n');
    require_memory_for(file_, memory_);
  }

  GmshFile read() {
    while (const auto section = records_.next_section()) {
      if (read_section(*section)) {
        records_.end_section();
      } else {
        records_.skip_section();
      }
    }
    if (version_ == 0) records_.fail("no $MeshFormat line: this is not a Gmsh .msh file");
    if (mesh_.elements.empty()) records_.fail("the file has no elements");
    name_elements();
    return std::move(mesh_);
  }

 private:
  using Tag = std::pair<std::int64_t, std::int64_t>;  ///< dimension and number

  /// Elements that follow one another in one entity.
  struct Run {
    std::size_t count;
    Tag entity;
    std::int64_t group;  ///< in format 2; format 4 keeps it with the entity
  };

  bool read_section(const std::string& section) {
    if (version_ == 0 && section != "$meshformat") return false;
    if (section == "$partitionedentities") records_.fail("save the mesh without partitions");
    if (section == "$meshformat") {
      read_format();
    } else if (section == "$physicalnames") {
      read_names();
    } else if (section == "$entities" && version_ == 4) {
      read_entities();
    } else if (section == "$nodes" || section == "$parametricnodes") {
      version_ == 2 ? read_nodes(section != "$nodes") : read_node_blocks();
    } else if (section == "$elements") {
      version_ == 2 ? read_elements() : read_element_blocks();
    } else {
      return false;
    }
    return true;
  }

  std::int64_t count_in_text() {
    records_.next_line();
    return records_.integer("the count");
  }

  /// The totals and the range of numbers that follow the count are of no use.
  std::int64_t count_of_blocks() {
    records_.next_record();
    const auto blocks = records_.wide_integer("the count");
    for (int i = 0; i < 3 && records_.is_binary(); ++i) records_.wide_integer("a total");
    return blocks;
  }

  /// Of a node or an element.
  std::int64_t number(std::string_view what) {
    return version_ == 2 ? records_.integer(what) : records_.wide_integer(what);
  }

  void read_format() {
    records_.next_line();
    const double version = records_.real("the version");
    if (version != 4.1 && !(version >= 2 && version < 3)) {
      records_.fail(fmt::format("format {} is not read: save the mesh as 4.1 or 2.2", version));
    }
    version_ = static_cast<int>(version);
    if (!records_.is_binary()) return;
    records_.integer("the file's type");
    records_.read_layout(records_.integer("the binary data size"));
  }

  void read_names() {
    for (auto left = count_in_text(); left > 0; --left) {
      records_.next_line();
      const Tag tag = {records_.integer("the dimension"), records_.integer("the group")};
      const std::string name = records_.name();
      if (name.size() > longest_gmsh_name) records_.fail("the name is over 256 bytes long");
      if (!name.empty()) names_[tag] = name;
    }
  }

  void read_entities() {
    records_.next_record();
    std::array<std::int64_t, 4> counts{};
    for (std::int64_t& count : counts) count = records_.wide_integer("the count");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (auto left = counts[dimension]; left > 0; --left) read_entity(dimension);
    }
  }

  void read_entity(int dimension) {
    records_.next_record();
    auto& groups = entity_groups_[{dimension, records_.integer("the entity")}];
    records_.skip_reals(dimension == 0 ? 3 : 6);
    for (auto left = records_.wide_integer("the count"); left > 0; --left) {
      groups.push_back(records_.integer("the group"));
      if (groups.size() > most_gmsh_groups) records_.fail("the entity is in over 100 groups");
    }
    if (dimension == 0 || !records_.is_binary()) return;
    for (auto left = records_.wide_integer("the count"); left > 0; --left) {
      records_.integer("the bounding entity");
    }
  }

  void name_node(std::size_t place) {
    records_.next_record();
    if (!places_.emplace(number("the node"), place).second) {
      records_.fail("this node's number is taken");
    }
  }

  void add_node() {
    mesh_.nodes.push_back({records_.real("x"), records_.real("y"), records_.real("z")});
  }

  void read_nodes(bool parametric) {
    for (auto left = count_in_text(); left > 0; --left) {
      name_node(mesh_.nodes.size());
      add_node();
      if (!parametric) continue;
      const auto dimension = records_.integer("the entity's dimension");
      records_.integer("the entity");
      records_.skip_reals(dimension == 3 ? 0 : dimension);
    }
  }

  void read_node_blocks() {
    for (auto blocks = count_of_blocks(); blocks > 0; --blocks) {
      records_.next_record();
      const auto dimension = records_.integer("the entity's dimension");
      records_.integer("the entity");
      const bool parametric = records_.integer("the parametric flag") != 0;
      const auto count = records_.wide_integer("the count");
      for (std::int64_t i = 0; i < count; ++i) name_node(mesh_.nodes.size() + i);
      for (std::int64_t i = 0; i < count; ++i) {
        records_.next_record();
        add_node();
        records_.skip_reals(parametric ? dimension : 0);
      }
    }
  }

  const GmshShape& read_shape() {
    const auto type = records_.integer("the element's type");
    if (!gmsh_shapes.contains(type)) {
      records_.fail(fmt::format(
          "element type {} is not read: mesh with triangles, quadrilaterals, tetrahedra or "
          "hexahedra of order 1 or 2, without prisms or pyramids",
          type));
    }
    return gmsh_shapes.at(type);
  }

  void add_element(const GmshShape& shape, std::int64_t entity, std::int64_t group) {
    if (!records_.has_left(shape.nodes)) {
      records_.fail(fmt::format("an element of this type has {} nodes", shape.nodes));
    }
    std::array<int, 27> nodes{};
    for (std::size_t i = 0; i < shape.nodes; ++i) {
      const auto tag = number("the node");
      const auto place = places_.find(tag);
      if (place == places_.end()) records_.fail(fmt::format("there is no node {}", tag));
      nodes[i] = place->second;
    }
    GmshElement element{shape.dimension, {nodes.begin(), nodes.begin() + shape.corners}, {}, {}};
    for (std::size_t i = 0; i < shape.edges.size(); i += 2) {
      element.edges.push_back({nodes[shape.edges[i] - '0'], nodes[shape.edges[i + 1] - '0'],
                               nodes[shape.corners + i / 2]});
    }
    mesh_.elements.push_back(std::move(element));
    const Tag tag = {shape.dimension, entity};
    if (runs_.empty() || runs_.back().entity != tag || runs_.back().group != group) {
      runs_.push_back({0, tag, group});
    }
    ++runs_.back().count;
  }

  // As text, each element gives its type and its count of tags. Packed ones share these in blocks.
  void read_elements() {
    const bool packed = records_.is_binary();
    for (auto left = count_in_text(); left > 0;) {
      records_.next_record();
      if (!packed) number("the element");
      const GmshShape& shape = read_shape();
      const auto count = packed ? records_.integer("the count") : 1;
      const auto tags = records_.integer("the count of tags");
      if (count < 0 || count > left) records_.fail("the section does not fit its count");
      if (tags < 0) records_.fail("the count of tags is negative");
      for (std::int64_t i = 0; i < count; ++i, --left) {
        if (packed) number("the element");
        const auto group = tags > 0 ? records_.integer("the group") : 0;
        const auto entity = tags > 1 ? records_.integer("the entity") : 0;
        for (auto tag = tags; tag > 2; --tag) records_.integer("the tag");
        add_element(shape, entity, group);
      }
    }
  }

  void read_element_blocks() {
    for (auto blocks = count_of_blocks(); blocks > 0; --blocks) {
      records_.next_record();
      records_.integer("the entity's dimension");
      const auto entity = records_.integer("the entity");
      const GmshShape& shape = read_shape();
      for (auto left = records_.wide_integer("the count"); left > 0; --left) {
        records_.next_record();
        number("the element");
        add_element(shape, entity, 0);
      }
    }
  }

  std::vector<std::string> group_names(const Run& run) {
    std::vector<std::string> names;
    for (const auto group : version_ == 2 ? std::vector{run.group} : entity_groups_[run.entity]) {
      if (group == 0) continue;
      const auto named = names_.find({run.entity.first, std::abs(group)});
      names.push_back(named == names_.end() ? std::to_string(std::abs(group)) : named->second);
    }
    if (names.empty()) names.push_back(fmt::format("entity {}", run.entity.second));
    return names;
  }

  // This comes last, since the names may follow the elements.
  void name_elements() {
    auto element = mesh_.elements.begin();
    for (const Run& run : runs_) {
      const std::vector<std::string> names = group_names(run);
      for (const std::string& name : names)
        memory_ += run.count * (sizeof(std::string) + name.size());
      require_memory_for(file_, memory_);
      for (std::size_t i = 0; i < run.count; ++i, ++element) element->groups = names;
    }
  }

  GmshRecords records_;
  std::string file_;
  double memory_ = 0;  ///< bytes
  int version_ = 0;
  std::map<Tag, std::string> names_;
  std::map<Tag, std::vector<std::int64_t>> entity_groups_;
  std::unordered_map<std::int64_t, int> places_;
  std::vector<Run> runs_;
  GmshFile mesh_;
};

}  // namespace

GmshFile read_gmsh(const std::filesystem::path& file) {
  std::string bytes = read_bytes(file, bulk_file_limit);
  if (!is_binary_gmsh(bytes)) bytes = decode_file(bytes, file.string());
  return parse_gmsh(bytes, file.string());
}

GmshFile parse_gmsh(std::string_view text, const std::string& file) {
  return GmshReader(text, file).read();
}

}  // namespace arenite::io
