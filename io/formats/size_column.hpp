#pragma once

// What sieve curves and lists of diameters share.

#include "io/formats/size_label.hpp"
#include "io/formats/size_tables.hpp"

namespace arenite::io {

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

/// One aperture, or the two that bound a class.
struct SieveClass {
  SizeLabel::Kind kind = SizeLabel::Kind::single;
  double low = 0;   ///< m, a radius; 0 below the finest sieve
  double high = 0;  ///< infinite above the coarsest
};

/// Finds a table's sizes, their unit, and whether they are radii or diameters.
class SizeColumn {
 public:
  /// The table and the settings must outlive this.
  SizeColumn(const TextTable& table, const SizeTableSettings& settings, bool are_sieves = false);

  [[nodiscard]] std::size_t place() const { return column_; }
  /// Also true of a second column, with the other bounds of the classes.
  [[nodiscard]] bool holds(std::size_t column) const {
    return column == column_ || column == second_;
  }
  /// Empty if the row names no size.
  [[nodiscard]] std::optional<SieveClass> size_class(std::size_t row) const;
  /// Whether bare numbers are those of sieves.
  [[nodiscard]] bool holds_sieve_numbers() const;
  /// m; NaN for a gap. A cell may bring its own unit, as in "63 µm".
  [[nodiscard]] double radius(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::string describe() const;

 private:
  void take_unit_key(const std::string& key);
  [[nodiscard]] SizeTerm::Kind kind_of(const SizeTerm& term) const;
  [[nodiscard]] double number_of(const SizeTerm& term, std::size_t row, std::size_t column) const;
  [[nodiscard]] double term_radius(const SizeTerm& term, std::size_t row, std::size_t column) const;
  [[nodiscard]] std::optional<SieveClass> class_of_two_columns(std::size_t row) const;
  [[nodiscard]] SieveSeries fitting_series() const;

  const TextTable& table_;
  std::size_t column_ = 0;
  std::optional<std::size_t> second_;
  std::string unit_;
  std::optional<double> unit_size_;
  bool holds_radii_;
  bool are_sieves_;
  SizeTerm::Kind bare_kind_ = SizeTerm::Kind::bare;  ///< what a bare number is
  mutable std::optional<SieveSeries> series_;        ///< found on first use, unless it is stated
};

}  // namespace arenite::io
