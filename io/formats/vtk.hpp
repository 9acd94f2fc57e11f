#pragma once

// The points of VTK's files. Faults throw std::invalid_argument, naming the file.

#include <string_view>

#include "io/formats/point_arrays.hpp"

namespace arenite::io {

bool is_legacy_vtk(std::string_view bytes);
/// ASCII or binary, of any version.
PointArrays parse_legacy_vtk(std::string_view bytes, const std::string& file);

bool is_vtk_xml(std::string_view bytes);
/// A .vtu or .vtp. For a .pvtu or .pvtp, and for the last time of a .pvd, it reads the files that
/// these name.
PointArrays parse_vtk_xml(std::string_view bytes, const std::string& file);

/// Whether it is a VTK file that may hold bytes that are not text.
bool is_binary_vtk(std::string_view bytes);

}  // namespace arenite::io
