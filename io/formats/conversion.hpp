#pragma once

// From any file that `load` reads to another code's file.

#include <filesystem>

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

enum class ExportFormat : std::uint8_t { data, csv, vtu };

/// Most are those of LoadSettings.
struct Conversion {
  std::filesystem::path from;
  std::filesystem::path to;
  ExportFormat format = ExportFormat::data;
  ReadSettings reading = {};
  std::string stage = {};
  std::vector<bool> periodic = {};  ///< one for all axes, or one for each
  std::vector<double> box = {};
  double density = 0;  ///< kg/m³, in place of the file's
  int dimension = 0;   ///< 0 tells it from the grains
};

/// Checks the grains as `load` does, replaces the target, and returns what it wrote. Throws
/// std::invalid_argument for bad input, and std::runtime_error if it cannot write.
ForeignPacking convert_packing(const Conversion& conversion);

}  // namespace arenite::io
