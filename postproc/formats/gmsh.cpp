#include "postproc/formats/gmsh.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <map>
#include <stdexcept>
#include <unordered_map>

#include "postproc/files/text.hpp"
#include "postproc/formats/lines.hpp"

namespace arenite::postproc {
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

class GmshReader {
 public:
  GmshReader(std::string_view text, const std::string& file) : lines_(text, file), file_(file) {
    memory_ = bytes_a_gmsh_line * std::ranges::count(text, '\n');
    require_memory_for(file_, memory_);
  }

  GmshFile read() {
    while (lines_.next()) {
      const std::string section = lines_.words();
      if (section == "$meshformat") read_format();
      if (version_ == 0) continue;
      if (section == "$physicalnames") read_names();
      if (section == "$entities") read_entities();
      if (section == "$partitionedentities") lines_.fail("save the mesh without partitions");
      if (section == "$nodes") version_ == 2 ? read_nodes() : read_node_blocks();
      if (section == "$elements") version_ == 2 ? read_elements() : read_element_blocks();
    }
    if (version_ == 0) lines_.fail("no $MeshFormat line: this is not a Gmsh .msh file");
    if (mesh_.elements.empty()) lines_.fail("the file has no elements");
    return std::move(mesh_);
  }

 private:
  using Tag = std::pair<std::int64_t, std::int64_t>;  ///< dimension and number

  void next_line() {
    if (!lines_.next()) lines_.fail("the file is cut off");
  }

  void next_record() {
    next_line();
    if (lines_.fields()[0].starts_with('$')) lines_.fail("the section is shorter than its count");
  }

  void end_section() {
    next_line();
    if (!lines_.words().starts_with("$end")) lines_.fail("the section is longer than its count");
  }

  std::int64_t next_count(std::size_t field = 0) {
    next_record();
    return lines_.integer(field, "the count");
  }

  void read_format() {
    next_record();
    const double version = lines_.number(0, "the version");
    if (version != 4.1 && !(version >= 2 && version < 3)) {
      lines_.fail(fmt::format("format {} is not read: save the mesh as 4.1 or 2.2", version));
    }
    version_ = static_cast<int>(version);
  }

  void read_names() {
    for (auto left = next_count(); left > 0; --left) {
      next_record();
      const Tag tag = {lines_.integer(0, "the dimension"), lines_.integer(1, "the group")};
      std::string name =
          fmt::to_string(fmt::join(lines_.fields().begin() + 2, lines_.fields().end(), " "));
      std::erase(name, '"');
      if (name.size() > longest_gmsh_name) lines_.fail("the name is over 256 bytes long");
      names_[tag] = name;
    }
    end_section();
  }

  void read_entities() {
    next_record();
    std::array<std::int64_t, 4> counts{};
    for (int dimension = 0; dimension < 4; ++dimension) {
      counts[dimension] = lines_.integer(dimension, "the count");
    }
    for (int dimension = 0; dimension < 4; ++dimension) {
      const std::size_t first = dimension == 0 ? 4 : 7;
      for (auto left = counts[dimension]; left > 0; --left) {
        const auto count = next_count(first);
        auto& groups = entity_groups_[{dimension, lines_.integer(0, "the entity")}];
        for (int i = 1; i <= count; ++i) groups.push_back(lines_.integer(first + i, "the group"));
        if (groups.size() > most_gmsh_groups) lines_.fail("the entity is in over 100 groups");
      }
    }
    end_section();
  }

  void name_node(std::size_t place) {
    if (!places_.emplace(lines_.integer(0, "the node"), place).second) {
      lines_.fail("this node's number is taken");
    }
  }

  void add_node(std::size_t first) {
    mesh_.nodes.push_back(
        {lines_.number(first, "x"), lines_.number(first + 1, "y"), lines_.number(first + 2, "z")});
  }

  void read_nodes() {
    for (auto left = next_count(); left > 0; --left) {
      next_record();
      name_node(mesh_.nodes.size());
      add_node(1);
    }
    end_section();
  }

  void read_node_blocks() {
    for (auto blocks = next_count(); blocks > 0; --blocks) {
      const auto count = next_count(3);
      for (std::int64_t i = 0; i < count; ++i) {
        next_record();
        name_node(mesh_.nodes.size() + i);
      }
      for (std::int64_t i = 0; i < count; ++i) {
        next_record();
        add_node(0);
      }
    }
    end_section();
  }

  const GmshShape& shape_at(std::size_t field) const {
    const auto type = lines_.integer(field, "the element's type");
    if (!gmsh_shapes.contains(type)) {
      lines_.fail(fmt::format(
          "element type {} is not read: mesh with triangles, quadrilaterals, tetrahedra or "
          "hexahedra of order 1 or 2, without prisms or pyramids",
          type));
    }
    return gmsh_shapes.at(type);
  }

  std::vector<std::string> group_names(const Tag& entity,
                                       const std::vector<std::int64_t>& groups) const {
    std::vector<std::string> names;
    for (const auto group : groups) {
      if (group == 0) continue;
      const auto named = names_.find({entity.first, std::abs(group)});
      names.push_back(named == names_.end() ? std::to_string(std::abs(group)) : named->second);
    }
    if (names.empty()) names.push_back(fmt::format("entity {}", entity.second));
    return names;
  }

  void add_element(const GmshShape& shape, std::size_t first,
                   const std::vector<std::string>& groups) {
    if (lines_.fields().size() != first + shape.nodes) {
      lines_.fail(fmt::format("an element of this type has {} nodes", shape.nodes));
    }
    const auto node = [&](std::size_t i) {
      const auto tag = lines_.integer(first + i, "the node");
      if (!places_.contains(tag)) lines_.fail(fmt::format("there is no node {}", tag));
      return places_.at(tag);
    };
    for (const std::string& group : groups) memory_ += sizeof(std::string) + group.size();
    require_memory_for(file_, memory_);
    GmshElement element{shape.dimension, {}, {}, groups};
    for (std::size_t i = 0; i < shape.corners; ++i) element.corners.push_back(node(i));
    for (std::size_t i = 0; i < shape.edges.size(); i += 2) {
      element.edges.push_back({node(shape.edges[i] - '0'), node(shape.edges[i + 1] - '0'),
                               node(shape.corners + i / 2)});
    }
    mesh_.elements.push_back(std::move(element));
  }

  void read_elements() {
    for (auto left = next_count(); left > 0; --left) {
      const auto tags = next_count(2);
      if (tags < 0) lines_.fail("the count of tags is negative");
      const GmshShape& shape = shape_at(1);
      const Tag entity = {shape.dimension, tags > 1 ? lines_.integer(4, "the entity") : 0};
      add_element(shape, 3 + tags,
                  group_names(entity, {tags > 0 ? lines_.integer(3, "the group") : 0}));
    }
    end_section();
  }

  void read_element_blocks() {
    for (auto blocks = next_count(); blocks > 0; --blocks) {
      const auto count = next_count(3);
      const GmshShape& shape = shape_at(2);
      const Tag entity = {shape.dimension, lines_.integer(1, "the entity")};
      const auto groups = group_names(entity, entity_groups_[entity]);
      for (std::int64_t i = 0; i < count; ++i) {
        next_record();
        add_element(shape, 1, groups);
      }
    }
    end_section();
  }

  Lines lines_;
  std::string file_;
  double memory_ = 0;  ///< bytes
  int version_ = 0;
  std::map<Tag, std::string> names_;
  std::map<Tag, std::vector<std::int64_t>> entity_groups_;
  std::unordered_map<std::int64_t, int> places_;
  GmshFile mesh_;
};

bool is_binary_gmsh(const std::filesystem::path& file) {
  std::string section;
  double version = 0;
  int binary = 0;
  std::ifstream(file) >> std::setw(20) >> section >> version >> binary;
  return section == "$MeshFormat" && binary == 1;
}

}  // namespace

GmshFile read_gmsh(const std::filesystem::path& file) {
  require_readable(file);
  if (is_binary_gmsh(file)) {
    throw std::invalid_argument(file.string() + ": the mesh is binary: save it from Gmsh as ASCII");
  }
  return parse_gmsh(read_text(file), file.string());
}

GmshFile parse_gmsh(std::string_view text, const std::string& file) {
  return GmshReader(text, file).read();
}

}  // namespace arenite::postproc
