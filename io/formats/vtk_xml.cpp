#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <stdexcept>

#include "io/files/inflate.hpp"
#include "io/files/text.hpp"
#include "io/formats/lines.hpp"
#include "io/formats/vtk.hpp"
#include "io/formats/vtk_values.hpp"
#include "io/formats/xml.hpp"

namespace arenite::io {
namespace {

/// The bytes of one array, raw or in base64.
class VtkBytes {
 public:
  VtkBytes(std::string_view source, bool is_base64, std::string place)
      : rest_(source), is_base64_(is_base64), place_(std::move(place)) {}

  std::string take(double count) {
    if (!(count <= static_cast<double>(ready_.size() + rest_.size()))) fail();
    const auto size = static_cast<std::size_t>(count);
    if (!is_base64_) {
      ready_ = rest_.substr(0, size);
      rest_.remove_prefix(size);
    }
    while (ready_.size() < size) decode_group();
    std::string taken = std::move(ready_);
    ready_ = taken.substr(size);
    taken.resize(size);
    return taken;
  }

  [[noreturn]] void fail() const { throw std::invalid_argument(place_ + " is damaged or cut off"); }

 private:
  /// Some programs encode an array's header apart, so padding may come in the middle.
  void decode_group() {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";
    std::uint32_t bits = 0;
    int padding = 0;
    for (int read = 0; read < 4; rest_.remove_prefix(1)) {
      if (rest_.empty()) fail();
      if (static_cast<unsigned char>(rest_.front()) <= ' ') continue;
      const std::size_t digit = digits.find(rest_.front());
      if (digit == std::string_view::npos) fail();
      padding += digit == 64;
      bits = bits << 6 | digit % 64;
      ++read;
    }
    for (int byte = 0; byte < 3 - padding; ++byte) {
      ready_ += static_cast<char>(bits >> (16 - 8 * byte));
    }
  }

  std::string_view rest_;
  bool is_base64_;
  std::string place_;
  std::string ready_;
};

/// Adds a piece's points to those of the earlier pieces.
void join_vtk_piece(PointArrays& whole, PointArrays piece, const std::string& file) {
  if (piece.points == 0) return;
  if (whole.points == 0) {
    piece.notes.insert(piece.notes.begin(), whole.notes.begin(), whole.notes.end());
    whole = std::move(piece);
    return;
  }
  const auto is_alike = [](const PointArray& one, const PointArray& other) {
    return one.name == other.name && one.components == other.components;
  };
  if (!std::ranges::equal(whole.arrays, piece.arrays, is_alike)) {
    throw std::invalid_argument(file + ": its pieces have different arrays; give the file of one");
  }
  whole.points += piece.points;
  for (std::size_t i = 0; i < whole.arrays.size(); ++i) {
    std::vector<double>& values = whole.arrays[i].values;
    values.insert(values.end(), piece.arrays[i].values.begin(), piece.arrays[i].values.end());
    require_memory_for(file, 16 * static_cast<double>(values.size() * whole.arrays.size()));
  }
}

class VtkXmlParser {
 public:
  /// `depth` counts the files through which this one was reached.
  VtkXmlParser(std::string_view bytes, const std::string& file, int depth)
      : file_(file), depth_(depth), document_(parse_xml(bytes, file, "AppendedData")) {
    // Lethe writes through deal.II, and counts its types from 0.
    if (bytes.substr(0, 500).find("deal.II") != std::string_view::npos) first_type_ = 0;
  }

  PointArrays parse() {
    const std::string kind = document_.root.attribute("type");
    for (const XmlElement* set : document_.root.all(kind)) {
      if (kind == "Collection") {
        read_last_time(*set);
      } else if (kind == "PUnstructuredGrid" || kind == "PPolyData") {
        for (const XmlElement* piece : set->all("Piece")) read_file(piece->attribute("Source"));
      } else if (kind == "UnstructuredGrid" || kind == "PolyData") {
        for (const XmlElement* piece : set->all("Piece")) read_piece(*piece);
      } else {
        refuse_vtk_data_set(kind, file_);
      }
    }
    return std::move(points_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw std::invalid_argument(file_ + ": " + cause);
  }

  [[nodiscard]] std::size_t count(const XmlElement& element, const std::string& key,
                                  const char* otherwise = "0") const {
    const std::string text = element.attribute(key, otherwise);
    std::string_view words = text;
    return vtk_count(take_vtk_word(words), fmt::format("{}: {}", file_, key));
  }

  void read_last_time(const XmlElement& series) {
    const auto time_of = [](const XmlElement* set) {
      const std::string time = set->attribute("timestep");
      return time.empty() ? 0 : parse_real(time).value_or(0);
    };
    const std::vector<const XmlElement*> sets = series.all("DataSet");
    if (sets.empty()) return;
    const double last = time_of(std::ranges::max(sets, {}, time_of));
    for (const XmlElement* set : sets) {
      if (time_of(set) != last) continue;
      points_.notes.push_back(fmt::format("The last time of the series is taken, {:g}, from {}.",
                                          last, set->attribute("file")));
      read_file(set->attribute("file"));
    }
  }

  void read_file(const std::string& name) {
    // A series names a file of pieces, which names the pieces.
    if (depth_ == 2) fail("it names further files, where points must be");
    const std::filesystem::path path = std::filesystem::path(file_).parent_path() / name;
    const std::string other = path.string();
    try {
      const std::string bytes = read_bytes(path, bulk_file_limit);
      if (!is_vtk_xml(bytes)) throw std::invalid_argument(other + ": it is no XML file of VTK");
      join_vtk_piece(points_, VtkXmlParser(bytes, other, depth_ + 1).parse(), other);
    } catch (const std::invalid_argument& error) {
      fail(fmt::format("it names {}", error.what()));
    }
  }

  void read_piece(const XmlElement& element) {
    PointArrays piece{.points = count(element, "NumberOfPoints"), .first_type = first_type_};
    if (piece.points == 0) return;
    if (count(element, "NumberOfPolys") + count(element, "NumberOfStrips") > 0) {
      refuse_vtk_surfaces(file_);
    }
    const std::size_t cells = count(element, "NumberOfCells");
    for (const XmlElement* array : arrays_in(element, "Cells")) {
      if (cells == 0 || array->attribute("Name") != "types") continue;
      check_vtk_cell_types(read_array(*array, cells).values, file_);
    }
    const std::vector<const XmlElement*> positions = arrays_in(element, "Points");
    if (positions.size() != 1) fail("a piece has no positions");
    piece.arrays.push_back(read_array(*positions[0], piece.points));
    piece.arrays[0].name = "Points";
    if (positions[0]->attribute("type") == "Float32") {
      piece.notes.emplace_back(vtk_single_precision_note);
    }
    double values = 0;
    for (const XmlElement* array : arrays_in(element, "PointData")) {
      piece.arrays.push_back(read_array(*array, piece.points));
      values += static_cast<double>(piece.arrays.back().values.size());
      require_memory_for(file_, 8 * values);
    }
    join_vtk_piece(points_, std::move(piece), file_);
  }

  /// Those of numbers.
  static std::vector<const XmlElement*> arrays_in(const XmlElement& piece, const char* part) {
    std::vector<const XmlElement*> arrays;
    for (const XmlElement* holder : piece.all(part)) {
      for (const XmlElement* array : holder->all("DataArray")) {
        if (vtk_number_type(array->attribute("type"))) arrays.push_back(array);
      }
    }
    return arrays;
  }

  [[nodiscard]] PointArray read_array(const XmlElement& element, std::size_t tuples) const {
    PointArray array{element.attribute("Name", "Points"),
                     count(element, "NumberOfComponents", "1")};
    const std::string place = fmt::format("{}: {}", file_, quoted_excerpt(array.name));
    const std::size_t size = tuples * array.components;
    if (size == 0) throw std::invalid_argument(place + " has no components");
    const std::string format = lower_case(element.attribute("format", "ascii"));
    if (format == "ascii") {
      std::string_view text = element.text;
      array.values = take_vtk_numbers(text, size, place);
      if (take_vtk_word(text).empty()) return array;
      throw std::invalid_argument(fmt::format("{} has more than its {} numbers", place, size));
    }
    VtkBytes bytes =
        format == "appended" ? appended_bytes(element, place) : VtkBytes(element.text, true, place);
    const VtkNumberType type = vtk_number_type(element.attribute("type")).value_or(VtkNumberType{});
    array.values = vtk_binary_values(unpack(bytes, size * type.bytes), type, byte_order());
    return array;
  }

  [[nodiscard]] VtkBytes appended_bytes(const XmlElement& array, const std::string& place) const {
    const std::vector<const XmlElement*> appended = document_.root.all("AppendedData");
    const std::size_t mark = document_.rest.find('_');
    if (appended.empty() || mark == std::string_view::npos) fail("its appended data are missing");
    const std::string_view data = document_.rest.substr(mark + 1);
    const std::size_t offset = std::strtoull(array.attribute("offset").c_str(), nullptr, 10);
    return {data.substr(std::min(offset, data.size())), appended[0]->attribute("encoding") != "raw",
            place};
  }

  [[nodiscard]] std::endian byte_order() const {
    return document_.root.attribute("byte_order") == "BigEndian" ? std::endian::big
                                                                 : std::endian::little;
  }

  /// Plain bytes follow their count. Compressed ones follow the count of blocks, two sizes before
  /// compression, and the size of each block.
  [[nodiscard]] std::string unpack(VtkBytes& bytes, std::size_t size) const {
    const VtkNumberType word{document_.root.attribute("header_type") == "UInt64" ? 8U : 4U};
    const auto header = [&](double words) {
      return vtk_binary_values(bytes.take(words * static_cast<double>(word.bytes)), word,
                               byte_order());
    };
    const std::string compressor = document_.root.attribute("compressor");
    std::string plain;
    if (compressor.empty()) {
      plain = bytes.take(header(1)[0]);
    } else if (compressor == "vtkZLibDataCompressor") {
      for (const double block : header(header(3)[0])) {
        plain += inflated(bytes.take(block), file_, {"its array", size});
        require_memory_for(file_, 10 * static_cast<double>(plain.size()));
        if (plain.size() > size) break;
      }
    } else {
      fail(
          fmt::format("data packed by {} are not read; save it from ParaView with the compressor "
                      "ZLib or None",
                      quoted_excerpt(compressor)));
    }
    if (plain.size() != size) bytes.fail();
    return plain;
  }

  const std::string& file_;
  int depth_;
  XmlDocument document_;
  int first_type_ = 1;
  PointArrays points_;
};

}  // namespace

bool is_vtk_xml(std::string_view bytes) {
  return bytes.substr(0, 4096).find("<VTKFile") != std::string_view::npos;
}

PointArrays parse_vtk_xml(std::string_view bytes, const std::string& file) {
  return VtkXmlParser(bytes, file, 0).parse();
}

}  // namespace arenite::io
