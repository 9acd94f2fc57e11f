#include "io/results/xdmf.hpp"

#include <fmt/format.h>

#include <map>

namespace arenite::io {
namespace {

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      escaped += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return escaped;
}

std::string xdmf_array(const Group& group, const std::string& name, const std::string& file,
                       const char* type = "Float") {
  const std::size_t columns = group.columns_of(name);
  return fmt::format(
      R"(<DataItem Format="HDF" NumberType="{}" Precision="8" Dimensions="{}{}">{}:{}</DataItem>)",
      type, group.rows_of(name), columns == 1 ? "" : fmt::format(" {}", columns), xml_text(file),
      group.path_of(name));
}

std::string xdmf_attribute(const std::string& name, const char* type, const char* centre,
                           const std::string& array) {
  return fmt::format("<Attribute Name=\"{}\" AttributeType=\"{}\" Center=\"{}\">{}</Attribute>\n",
                     xml_text(name), type, centre, array);
}

std::string xdmf_fields(const Group& fields, const char* centre, const std::string& file) {
  std::string text;
  for (const std::string& name : fields.names()) {
    const std::size_t components = fields.columns_of(name);
    const char* type = components == 1 ? "Scalar" : components <= 3 ? "Vector" : "Matrix";
    text += xdmf_attribute(name, components == 9 ? "Tensor" : type, centre,
                           xdmf_array(fields, name, file));
  }
  return text;
}

std::string xdmf_topology(const Group& mesh, const std::string& file) {
  static const std::map<std::string, const char*> types{
      {"point", "Polyvertex"},        {"line", "Polyline"},
      {"triangle", "Triangle"},       {"quadrilateral", "Quadrilateral"},
      {"tetrahedron", "Tetrahedron"}, {"hexahedron", "Hexahedron"}};
  return fmt::format(
      "<Topology TopologyType=\"{}\" NumberOfElements=\"{}\" "
      "NodesPerElement=\"{}\">{}</Topology>\n",
      types.at(mesh.text("shape")), mesh.rows_of("cells"), mesh.columns_of("cells"),
      xdmf_array(mesh, "cells", file, "Int"));
}

std::string xdmf_grid(const std::string& name, const std::string& body) {
  return fmt::format("<Grid Name=\"{}\" GridType=\"Uniform\">\n{}</Grid>\n", xml_text(name), body);
}

}  // namespace

std::string xdmf_meshes(const Group& meshes, const std::string& file, const std::string& prefix) {
  std::string text;
  for (const std::string& name : meshes.names()) {
    const Group mesh = meshes.open(name);
    // ParaView cannot read an empty array.
    if (mesh.rows_of("cells") == 0) continue;
    const std::string geometry = fmt::format("<Geometry GeometryType=\"{}\">{}</Geometry>\n",
                                             mesh.columns_of("points") == 2 ? "XY" : "XYZ",
                                             xdmf_array(mesh, "points", file));
    text += xdmf_grid(prefix + name, xdmf_topology(mesh, file) + geometry +
                                         xdmf_fields(mesh.open("point_fields"), "Node", file) +
                                         xdmf_fields(mesh.open("cell_fields"), "Cell", file));
  }
  return text;
}

std::string xdmf_maps(const Group& maps, const std::string& file, const std::string& prefix) {
  std::string text;
  for (const std::string& name : maps.names()) {
    const Group map = maps.open(name);
    if (map.rows_of("values") == 0) continue;
    const std::string shape = fmt::format(
        "<Topology TopologyType=\"2DRectMesh\" Dimensions=\"{} {}\"/>\n"
        "<Geometry GeometryType=\"VXVY\">{}{}</Geometry>\n",
        map.rows_of("y"), map.rows_of("x"), xdmf_array(map, "x", file), xdmf_array(map, "y", file));
    text += xdmf_grid(prefix + name, shape + xdmf_attribute(name, "Scalar", "Node",
                                                            xdmf_array(map, "values", file)));
  }
  return text;
}

std::string xdmf_series(const std::vector<XdmfFrame>& frames) {
  std::string text = "<Grid Name=\"frames\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
  for (const XdmfFrame& frame : frames) {
    text += fmt::format(
        "<Grid Name=\"frame\" GridType=\"Collection\" CollectionType=\"Spatial\">\n"
        "<Time Value=\"{}\"/>\n{}</Grid>\n",
        frame.time, frame.grids);
  }
  return text + "</Grid>\n";
}

std::string xdmf_document(const std::string& grids) {
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n" + grids +
         "</Domain>\n</Xdmf>\n";
}

}  // namespace arenite::io
