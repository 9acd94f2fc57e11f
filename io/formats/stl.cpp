#include "io/formats/stl.hpp"

#include <fmt/format.h>

#include <bit>
#include <stdexcept>

#include "io/files/text.hpp"
#include "io/formats/lines.hpp"

namespace arenite::io {
namespace {

using StlFacets = std::vector<std::array<dem::Vector<3>, 3>>;

constexpr std::size_t stl_header_bytes = 84;
constexpr std::size_t stl_facet_bytes = 50;

std::uint32_t little_endian_word(std::string_view bytes, std::size_t at) {
  std::uint32_t word = 0;
  for (std::size_t i = 4; i-- > 0;) word = word << 8 | static_cast<unsigned char>(bytes[at + i]);
  return word;
}

std::size_t announced_facets(std::string_view bytes) {
  return little_endian_word(bytes, stl_header_bytes - 4);
}

StlFacets parse_binary_stl(std::string_view bytes, const std::string& file) {
  if (bytes.size() < stl_header_bytes) {
    throw std::invalid_argument(file + ": it is too short for an STL file");
  }
  // Some programs add a few bytes after the last facet.
  const std::size_t count = (bytes.size() - stl_header_bytes) / stl_facet_bytes;
  if (count != announced_facets(bytes)) {
    throw std::invalid_argument(fmt::format(
        "{}: as a binary STL file it announces {} facets but holds {}; it is cut off or damaged",
        file, announced_facets(bytes), count));
  }
  StlFacets facets(count);
  for (std::size_t facet = 0; facet < count; ++facet) {
    // Past the normal.
    std::size_t at = stl_header_bytes + facet * stl_facet_bytes + 12;
    for (dem::Vector<3>& corner : facets[facet]) {
      for (int axis = 0; axis < 3; ++axis, at += 4) {
        corner[axis] = std::bit_cast<float>(little_endian_word(bytes, at));
      }
      if (corner.allFinite()) continue;
      throw std::invalid_argument(
          fmt::format("{}: facet {} has a corner that is not finite", file, facet + 1));
    }
  }
  return facets;
}

StlFacets parse_ascii_stl(Lines lines) {
  StlFacets facets;
  std::vector<dem::Vector<3>> corners;
  bool closed = false;
  do {
    const std::string word = lower_case(lines.fields().front());
    closed = word == "endsolid" || lines.words().starts_with("end solid");
    if (word == "vertex") {
      if (corners.size() == 3) lines.fail("a facet has more than 3 corners");
      if (lines.fields().size() > 4) lines.fail("a corner has more than 3 coordinates");
      corners.emplace_back(lines.number(1, "x"), lines.number(2, "y"), lines.number(3, "z"));
    } else if (word == "endfacet") {
      if (corners.size() < 3) lines.fail("a facet has fewer than 3 corners");
      facets.push_back({corners[0], corners[1], corners[2]});
      corners.clear();
    } else if (closed || word == "solid" || word == "facet") {
      if (!corners.empty()) lines.fail("the facet above has no \"endfacet\"");
    } else if (word != "outer" && word != "endloop" && word != "color") {
      lines.fail(fmt::format("{} is no line of an STL file{}", quoted_excerpt(lines.words()),
                             lines.lacks_line_break() ? "; the file seems to be cut off" : ""));
    }
  } while (lines.next());
  if (!closed) lines.fail("the file ends without \"endsolid\"; is it cut off?");
  return facets;
}

/// A binary file may start with "solid" too, so only its length or its zero bytes tell.
StlFacets parse_any_stl(std::string_view bytes, const std::string& file) {
  if (bytes.size() >= stl_header_bytes &&
      bytes.size() == stl_header_bytes + stl_facet_bytes * announced_facets(bytes)) {
    return parse_binary_stl(bytes, file);
  }
  std::string text;
  try {
    text = decode_text(bytes);
  } catch (const std::invalid_argument&) {
    return parse_binary_stl(bytes, file);
  }
  Lines lines(text, file);
  if (!lines.next()) lines.fail("the file is empty");
  return parse_ascii_stl(lines);
}

}  // namespace

StlFacets parse_stl(std::string_view bytes, const std::string& file) {
  StlFacets facets = parse_any_stl(bytes, file);
  if (facets.empty()) throw std::invalid_argument(file + ": the file has no facets");
  return facets;
}

StlFacets read_stl(const std::filesystem::path& file) {
  return parse_stl(read_bytes(file, bulk_file_limit), file.string());
}

}  // namespace arenite::io
