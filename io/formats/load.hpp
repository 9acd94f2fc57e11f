#pragma once

// Joins the grains of a file with the materials of a case.

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "dem/specimen/specimen.hpp"
#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

template <int dim>
struct LoadSettings {
  std::filesystem::path file;
  std::string stage = {};  ///< of a results.h5; empty takes its last specimen
  std::optional<std::array<bool, dim>> periodic =
      {};                           ///< left out: as stored, or if there is a box
  std::vector<double> box = {};     ///< m; the edges' lengths, or bounds by axis and then any tilts
  std::vector<int> materials = {};  ///< the case's material for each type of the file
  ReadSettings reading = {};        ///< of a text file
};

template <int dim>
struct Loaded {
  dem::Specimen<dim> specimen;
  std::vector<std::string> warnings;
  std::vector<std::string> notes = {};  ///< how the file was understood
};

/// Reads a file of any known format, told by its content. `base` holds the case's materials,
/// interfaces and disc length, which win over the file's. Throws std::invalid_argument.
template <int dim>
Loaded<dim> load_grains(const LoadSettings<dim>& settings, const dem::Specimen<dim>& base);

/// Whether load_grains takes the file for one of Arenite's own.
bool is_stored_specimen(const std::filesystem::path& file);

/// What load_grains does with another code's packing, once it is read and in SI units.
template <int dim>
Loaded<dim> adopt_packing(ForeignPacking packing, const LoadSettings<dim>& settings,
                          const dem::Specimen<dim>& base);

}  // namespace arenite::io
