#pragma once

// Grains from rows whose columns have names: those of dumps, Yade's files and tables.

#include <functional>

#include "io/formats/foreign_packing.hpp"

namespace arenite::io {

struct GrainRow {
  std::size_t line = 0;
  std::function<double(std::size_t column)> number;  ///< finite, or it throws
  std::function<std::string_view(std::size_t column)> text;
};

class GrainColumns {
 public:
  /// The key `columns` takes the place of the names. Throws std::invalid_argument, starting with
  /// `place`, unless they give positions and sizes beyond doubt.
  GrainColumns(std::vector<Heading> headings, const ReadSettings& settings, std::string place);

  [[nodiscard]] const std::vector<Heading>& headings() const { return headings_; }
  /// The SI unit of what a column holds; empty for a pure number and for a column that is not used.
  [[nodiscard]] std::string si_unit(std::size_t column) const;

  /// For a file whose columns all share the units of the keys `units` and `length_unit`.
  void refuse_units() const;

  /// Scaled coordinates need the packing's box.
  void add(const GrainRow& row, ForeignPacking& packing);
  /// After the last row: counts types from 1, sorts by id, and notes what was not used.
  void finish(ForeignPacking& packing) const;

 private:
  /// The members of a vector follow each other.
  enum Meaning : std::uint8_t {
    id,
    type,
    label,
    radius,
    diameter,
    density,
    mass,
    fixed,
    clump,
    x,
    y,
    z,
    xs,
    ys,
    zs,
    vx,
    vy,
    vz,
    wx,
    wy,
    wz,
    meanings
  };

  void find(int meaning, const std::vector<std::string>& names);
  void check_meanings(bool has_radii);
  [[nodiscard]] std::string list_columns(bool only_unused) const;
  [[nodiscard]] double value(const GrainRow& row, int meaning) const;
  [[nodiscard]] dem::Vector<3> vector(const GrainRow& row, int first) const;
  void check_repeats(const GrainRow& row, const ForeignPacking& packing) const;
  int type_of(const GrainRow& row, ForeignPacking& packing);

  std::vector<Heading> headings_;
  std::vector<std::string> folded_;
  std::string place_;
  std::array<std::optional<std::size_t>, meanings> columns_;
  std::map<std::size_t, std::size_t> repeats_;  ///< for a column, the used one of the same name
  std::map<std::string, int, std::less<>> named_types_;
};

}  // namespace arenite::io
