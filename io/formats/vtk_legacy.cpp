#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/vtk.hpp"
#include "io/formats/vtk_values.hpp"

namespace arenite::io {
namespace {

/// Takes the first line off the bytes.
std::string_view take_vtk_line(std::string_view& bytes) {
  const std::string_view line = bytes.substr(0, bytes.find('\n'));
  bytes.remove_prefix(std::min(line.size() + 1, bytes.size()));
  return line;
}

/// Takes off the version, the title and the word that follows, which it returns.
std::string take_vtk_heading(std::string_view& bytes) {
  bytes.remove_prefix(bytes.find('#'));
  take_vtk_line(bytes);
  take_vtk_line(bytes);
  return lower_case(take_vtk_word(bytes));
}

class LegacyVtkParser {
 public:
  LegacyVtkParser(std::string_view bytes, const std::string& file) : rest_(bytes), file_(file) {}

  PointArrays parse() {
    const std::string encoding = take_vtk_heading(rest_);
    if (encoding != "ascii" && encoding != "binary") fail("its third line must be ASCII or BINARY");
    is_binary_ = encoding == "binary";
    for (std::string word = keyword(); !word.empty(); word = keyword()) read_part(word);
    return std::move(points_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument(file_ + ": " + cause);
  }

  std::string keyword() { return lower_case(take_vtk_word(rest_)); }
  std::size_t count(const std::string& of) {
    return vtk_count(take_vtk_word(rest_), fmt::format("{}: a size of {}", file_, of));
  }
  [[nodiscard]] bool is_next(std::string_view word) const {
    std::string_view ahead = rest_;
    return lower_case(take_vtk_word(ahead).substr(0, word.size() + 1)) == word;
  }

  void read_part(const std::string& word) {
    static const std::map<std::string, std::size_t> attribute_widths{
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
    if (word == "dataset") {
      const std::string kind = keyword();
      if (kind != "polydata" && kind != "unstructured_grid") refuse_vtk_data_set(kind, file_);
    } else if (word == "points") {
      read_points();
    } else if (word == "vertices" || word == "lines" || word == "cells" || word == "polygons" ||
               word == "triangle_strips") {
      skip_cells(word);
    } else if (word == "cell_types") {
      check_vtk_cell_types(values(word, count(word), "int"), file_);
    } else if (word == "point_data" || word == "cell_data") {
      tuples_ = count(word);
      of_points_ = word == "point_data";
    } else if (word == "field") {
      read_field();
    } else if (word == "scalars") {
      read_scalars();
    } else if (attribute_widths.contains(word)) {
      const std::string name(take_vtk_word(rest_));
      read_array(name, attribute_widths.at(word), tuples_, keyword());
    } else if (word == "texture_coordinates") {
      const std::string name(take_vtk_word(rest_));
      const std::size_t components = count(word);
      read_array(name, components, tuples_, keyword());
    } else if (word == "color_scalars" || word == "lookup_table") {
      keyword();
      values(word, count(word) * (word == "lookup_table" ? 4 : tuples_), "unsigned_char");
    } else {
      fail(fmt::format("{} is no part of a VTK file; is a count wrong, or the file cut off?",
                       quoted_excerpt(word)));
    }
  }

  void read_points() {
    if (!points_.arrays.empty()) fail("it lists its points twice");
    points_.points = count("points");
    const std::string type = keyword();
    if (!vtk_number_type(type)) fail("its points are not numbers");
    points_.arrays.push_back({"Points", 3, values("points", points_.points, type, 3)});
    if (type == "float") points_.notes.emplace_back(vtk_single_precision_note);
  }

  /// From version 5 on, they are two arrays.
  void skip_cells(const std::string& word) {
    const std::size_t first = count(word);
    const std::size_t second = count(word);
    if (second > 0 && (word == "polygons" || word == "triangle_strips")) refuse_vtk_surfaces(file_);
    if (!is_next("offsets")) return static_cast<void>(values(word, second, "int"));
    for (const std::size_t size : {first, second}) {
      const std::string part = keyword();
      values(part, size, keyword());
    }
  }

  void read_field() {
    keyword();
    for (std::size_t left = count("a field"); left > 0; --left) {
      const std::string name(take_vtk_word(rest_));
      if (name == "NULL_ARRAY") continue;
      const std::size_t components = count(quoted_excerpt(name));
      const std::size_t tuples = count(quoted_excerpt(name));
      read_array(name, components, tuples, keyword());
    }
  }

  void read_scalars() {
    const std::string name(take_vtk_word(rest_));
    const std::string type = keyword();
    std::string_view ahead = rest_;
    std::string_view line = take_vtk_line(ahead);
    const std::size_t components = take_vtk_word(line).empty() ? 1 : count(quoted_excerpt(name));
    if (is_next("lookup_table")) {
      keyword();
      keyword();
    }
    read_array(name, components, tuples_, type);
  }

  void read_array(const std::string& name, std::size_t components, std::size_t tuples,
                  const std::string& type) {
    std::vector<double> read = values(name, tuples, type, components);
    if (!of_points_ || read.empty()) return;
    if (tuples != points_.points) {
      fail(fmt::format("{} has values for {} points, but there are {}", quoted_excerpt(name),
                       tuples, points_.points));
    }
    points_.arrays.push_back({respelled(name, {{"%20", " "}}), components, std::move(read)});
  }

  /// Those that follow the present line; none for an array of text.
  std::vector<double> values(const std::string& name, std::size_t tuples, const std::string& type,
                             std::size_t components = 1) {
    const std::size_t size = tuples * components;
    const std::string place = fmt::format("{}: {}", file_, quoted_excerpt(name));
    const std::optional<VtkNumberType> number = vtk_number_type(type);
    std::vector<double> read;
    if (!is_binary_ && type == "string") {
      for (std::size_t line = 0; line <= size && !rest_.empty(); ++line) take_vtk_line(rest_);
    } else if (!is_binary_) {
      read = take_vtk_numbers(rest_, size, place);
      if (size > 0 && rest_.empty() && number && number->is_real) {
        points_.warnings.push_back(
            place + " ends without a line break; check that the file is not cut off.");
      }
    } else if (number) {
      take_vtk_line(rest_);
      if (size > rest_.size() / number->bytes) throw std::invalid_argument(place + " is cut off");
      require_memory_for(file_, 8 * static_cast<double>(size));
      read = vtk_binary_values(rest_.substr(0, size * number->bytes), *number, std::endian::big);
      rest_.remove_prefix(size * number->bytes);
    } else {
      fail(fmt::format("binary arrays of {} are not read; save the file as ASCII or as .vtu",
                       quoted_excerpt(type)));
    }
    if (is_next("metadata")) skip_metadata(components);
    return read;
  }

  /// It ends with an empty line, but so is the name of a component that has none.
  void skip_metadata(std::size_t components) {
    keyword();
    take_vtk_line(rest_);
    if (is_next("component_names")) {
      for (std::size_t line = 0; line <= components && !rest_.empty(); ++line) take_vtk_line(rest_);
    }
    while (!rest_.empty()) {
      std::string_view line = take_vtk_line(rest_);
      if (take_vtk_word(line).empty()) break;
    }
  }

  std::string_view rest_;
  const std::string& file_;
  bool is_binary_ = false;
  bool of_points_ = false;  ///< whether the arrays that follow belong to the points
  std::size_t tuples_ = 0;
  PointArrays points_;
};

}  // namespace

bool is_legacy_vtk(std::string_view bytes) {
  std::string_view start = bytes.substr(0, 200);
  return take_vtk_word(start) == "#" && lower_case(take_vtk_word(start)) == "vtk" &&
         lower_case(take_vtk_word(start)) == "datafile";
}

bool is_binary_vtk(std::string_view bytes) {
  if (is_legacy_vtk(bytes)) return take_vtk_heading(bytes) == "binary";
  return is_vtk_xml(bytes) && bytes.find("<AppendedData") != std::string_view::npos;
}

PointArrays parse_legacy_vtk(std::string_view bytes, const std::string& file) {
  if (!is_legacy_vtk(bytes)) throw std::invalid_argument(file + ": it is no legacy VTK file");
  return LegacyVtkParser(bytes, file).parse();
}

}  // namespace arenite::io
