#pragma once

// What sieve curves and lists of diameters share.

#include "postproc/formats/size_tables.hpp"

namespace arenite::postproc {

/// Of the largest size over the smallest.
inline constexpr double widest_size_ratio = 1e4;

/// Whether a heading holds one of these words, which are folded.
bool mentions(const Heading& heading, std::initializer_list<std::string_view> words);

/// What a heading says of a column of a sieve analysis; `detect` if nothing.
SieveAmounts amounts_named_by(const Heading& heading);

/// Whether a row's label says that it sums up the others, as a total or a mean does.
bool is_summary_label(std::string_view cell);

/// The column that a key names, by its heading or its place.
std::size_t column_for_key(const TextTable& table, const std::string& key, const std::string& name);

/// Finds a table's sizes, their unit, and whether they are radii or diameters.
class SizeColumn {
 public:
  /// The table and the settings must outlive this.
  SizeColumn(const TextTable& table, const SizeTableSettings& settings);

  [[nodiscard]] std::size_t place() const { return column_; }
  /// m; NaN for a gap. A cell may bring its own unit, as in "63 µm".
  [[nodiscard]] double radius(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::string describe() const;

 private:
  const TextTable& table_;
  std::size_t column_;
  std::string unit_;
  std::optional<double> unit_size_;
  bool holds_radii_;
};

}  // namespace arenite::postproc
