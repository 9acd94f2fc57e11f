#pragma once

// What VTK's legacy and XML files share. Faults throw std::invalid_argument, naming the file.

#include <bit>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::io {

struct VtkNumberType {
  std::size_t bytes = 0;
  bool is_real = false;
  bool is_signed = false;
};

/// By its name in either kind of file, such as "Float32" or "unsigned_char". Empty for text.
std::optional<VtkNumberType> vtk_number_type(std::string_view name);

std::vector<double> vtk_binary_values(std::string_view bytes, VtkNumberType type,
                                      std::endian order);

/// Takes the first word off the text; empty at its end.
std::string_view take_vtk_word(std::string_view& text);

/// Takes that many numbers off the text. `place` names the file and the array.
std::vector<double> take_vtk_numbers(std::string_view& text, std::size_t count,
                                     const std::string& place);

/// A count as a file writes it, small enough that the product of two cannot overflow.
std::size_t vtk_count(std::string_view word, const std::string& place);

/// The corners of a wall's mesh or of ParaView's glyphs would pass for grains.
[[noreturn]] void refuse_vtk_surfaces(const std::string& file);
/// The same, if any of these types of cell is more than a point or a line.
void check_vtk_cell_types(const std::vector<double>& types, const std::string& file);
[[noreturn]] void refuse_vtk_data_set(std::string_view kind, const std::string& file);

inline constexpr const char* vtk_single_precision_note =
    "The positions have only 7 digits, so the forces between stiff grains are rough.";

}  // namespace arenite::io
