#pragma once

// What the readers of other codes' files return, before a case gives it materials and a dimension.

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "dem/specimen/algebra.hpp"
#include "io/formats/text_table.hpp"

namespace arenite::io {

/// What settles the things that a file leaves open. Errors call each by its name as a key.
struct ReadSettings {
  std::string units = {};                 ///< a LAMMPS unit style: si, cgs, micro or nano
  std::string length_unit = {};           ///< such as "mm", for lengths and speeds that have none
  std::vector<std::string> columns = {};  ///< a name for each column, in place of the header's
  std::vector<double> radii = {};  ///< m; one for all types or for each, if the file has no sizes
  std::optional<std::int64_t> timestep = {};  ///< of a dump's frame; left out, the last
  DecimalMark decimal = DecimalMark::detect;
};

/// From the text to the specimen, with its search for overlaps.
inline constexpr double bytes_a_loaded_grain = 600;

struct ForeignGrain {
  std::int64_t id = 0;
  std::size_t line = 0;  ///< where the file gives it, as ForeignPacking::place takes it
  int type = 1;          ///< from 1
  double radius = 0;
  double density = 0;  ///< 0 where the file has none
  dem::Vector<3> position = dem::Vector<3>::Zero();
  dem::Vector<3> velocity = dem::Vector<3>::Zero();
  dem::Spin<3> spin = dem::Spin<3>::Zero();
  double mass = 0;  ///< 0 where the file has none
  bool fixed = false;
};

/// In the file's own units, until convert_to_si.
struct ForeignPacking {
  std::string file;
  std::string units;                 ///< the LAMMPS unit style that the file names, if any
  std::vector<ForeignGrain> grains;  ///< sorted by id
  std::map<int, std::string> type_names;
  dem::Vector<3> origin = dem::Vector<3>::Zero();
  dem::Tensor<3> edges = dem::Tensor<3>::Zero();
  std::array<bool, 3> has_edge{};
  std::optional<std::array<bool, 3>> periodic;  ///< if the file tells
  bool is_plane = false;                        ///< the grains have no z
  /// What was taken for granted about the sizes, and how to settle it. Deep overlaps disprove it.
  std::string guess;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  int first_type = 1;              ///< the file's own number for type 1
  bool counts_points = false;      ///< a grain has no line, but is a point counted from 0
  bool assumes_si = false;         ///< neither the file nor a key names its units
  bool has_unit_headings = false;  ///< each column may have its own unit

  /// "beads.data:12", or "beads.vtu, point 12".
  [[nodiscard]] std::string place(std::size_t line) const;
  /// "line 12", or "point 12".
  [[nodiscard]] std::string row_name(std::size_t line) const;
};

/// The types that grains have, with their names if any.
std::map<int, std::string> types_in(const ForeignPacking& packing);

/// Which entry of a list a type gets: that of its number, or, where the numbers have gaps and the
/// list has just one entry for each type, that of its rank. Empty if the list is too short.
std::optional<std::size_t> entry_for_type(int type, const std::map<int, std::string>& types,
                                          std::size_t entries);

/// Refuses an id that is given twice.
void sort_by_id(ForeignPacking& packing);

/// The first grain with another z than the very first; the end if all lie in one plane.
std::vector<ForeignGrain>::const_iterator first_out_of_plane(const ForeignPacking& packing);
/// Whether the box is too thin along z for anything but a plane packing.
bool has_flat_box(const ForeignPacking& packing);

/// m in one of the key `length_unit`, which must be given.
double length_unit_size(const ReadSettings& settings, const std::string& file);

/// From the units that the settings choose, or else the file.
void convert_to_si(ForeignPacking& packing, const ReadSettings& settings);

/// Turns box and grains so that the first edge lies along x and the second in the xy plane.
void align_with_axes(ForeignPacking& packing);

}  // namespace arenite::io
