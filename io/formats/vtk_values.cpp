#include "io/formats/vtk_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/formats/lines.hpp"

namespace arenite::io {

std::optional<VtkNumberType> vtk_number_type(std::string_view name) {
  // A legacy file holds ids in 32 bits.
  static const std::map<std::string, std::size_t> whole_bytes{
      {"char", 1},   {"signed_char", 1}, {"short", 2}, {"int", 4},   {"long", 8},
      {"idtype", 4}, {"int8", 1},        {"int16", 2}, {"int32", 4}, {"int64", 8}};
  std::string word = lower_case(name);
  if (word.starts_with("vtk")) word.erase(0, word.starts_with("vtktype") ? 7 : 3);
  if (word == "float" || word == "float32") return VtkNumberType{4, true, true};
  if (word == "double" || word == "float64") return VtkNumberType{8, true, true};
  const bool is_signed = !word.starts_with('u');
  if (!is_signed) word.erase(0, word.starts_with("unsigned_") ? 9 : 1);
  if (!whole_bytes.contains(word)) return {};
  return VtkNumberType{whole_bytes.at(word), false, is_signed};
}

std::vector<double> vtk_binary_values(std::string_view bytes, VtkNumberType type,
                                      std::endian order) {
  std::vector<double> values(bytes.size() / type.bytes);
  const std::size_t spare_bits = 64 - 8 * type.bytes;
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::uint64_t bits = 0;
    for (std::size_t byte = 0; byte < type.bytes; ++byte) {
      const std::size_t at = order == std::endian::big ? byte : type.bytes - 1 - byte;
      bits = bits << 8 | static_cast<unsigned char>(bytes[i * type.bytes + at]);
    }
    if (type.is_real) {
      values[i] = type.bytes == 8 ? std::bit_cast<double>(bits)
                                  : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    } else if (type.is_signed) {
      values[i] = static_cast<double>(static_cast<std::int64_t>(bits << spare_bits) >> spare_bits);
    } else {
      values[i] = static_cast<double>(bits);
    }
  }
  return values;
}

std::string_view take_vtk_word(std::string_view& text) {
  constexpr std::string_view blanks = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(blanks));
  text.remove_prefix(word.size());
  return word;
}

std::vector<double> take_vtk_numbers(std::string_view& text, std::size_t count,
                                     const std::string& place) {
  const std::size_t most = std::min(count, text.size());
  require_memory_for(place, 8 * static_cast<double>(most));
  std::vector<double> values;
  values.reserve(most);
  while (values.size() < count) {
    const std::string_view word = take_vtk_word(text);
    const std::optional<double> value = word.empty() ? std::nullopt : parse_real(word);
    if (!value) {
      throw std::invalid_argument(
          fmt::format("{} has only {} of its {} numbers{}", place, values.size(), count,
                      word.empty() ? "; is the file cut off?" : ", then " + quoted_excerpt(word)));
    }
    values.push_back(*value);
  }
  return values;
}

std::size_t vtk_count(std::string_view word, const std::string& place) {
  const double count = word.empty() ? -1 : parse_real(word).value_or(-1);
  if (count >= 0 && count < 0x1p30 && count == std::floor(count)) {
    return static_cast<std::size_t>(count);
  }
  throw std::invalid_argument(
      fmt::format("{} is {}, not a count in range", place, quoted_excerpt(word)));
}

void refuse_vtk_surfaces(const std::string& file) {
  throw std::invalid_argument(
      file +
      ": this VTK file holds surfaces or solids, such as a wall or ParaView's glyphs; give the "
      "file that has one point for each grain");
}

void check_vtk_cell_types(const std::vector<double>& types, const std::string& file) {
  constexpr double polyline = 4;
  if (!types.empty() && std::ranges::max(types) > polyline) refuse_vtk_surfaces(file);
}

void refuse_vtk_data_set(std::string_view kind, const std::string& file) {
  throw std::invalid_argument(
      fmt::format("{}: this VTK file holds a {}, not points; give the .vtk, .vtu or .vtp file that "
                  "has one point for each grain",
                  file, quoted_excerpt(kind)));
}

}  // namespace arenite::io
