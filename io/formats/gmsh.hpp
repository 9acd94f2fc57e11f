#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::io {

/// A point, line, triangle, quadrilateral, tetrahedron or hexahedron.
struct GmshElement {
  int dimension = 0;
  std::vector<int> corners;               ///< places in GmshFile::nodes
  std::vector<std::array<int, 3>> edges;  ///< of a second-order element: both ends, then the middle
  /// Its physical groups, by name or else by number. Without any, "entity N".
  std::vector<std::string> groups;
};

struct GmshFile {
  std::vector<std::array<double, 3>> nodes;
  std::vector<GmshElement> elements;
};

/// Reads Gmsh's formats 2 and 4.1, text or binary, of first or second order. Throws
/// std::invalid_argument with the file, place and cause.
GmshFile read_gmsh(const std::filesystem::path& file);

/// The same from a file's decoded text, or a binary file's bytes.
GmshFile parse_gmsh(std::string_view text, const std::string& file);

}  // namespace arenite::io
