#pragma once

#include "io/formats/size_column.hpp"

namespace arenite::io {

/// Finds the masses or shares of a sieve analysis, and takes the tare off gross masses.
class AmountColumn {
 public:
  /// The table must outlive this.
  AmountColumn(const TextTable& table, const SizeTableSettings& settings, const SizeColumn& sizes);

  [[nodiscard]] Heading heading() const { return table_.whole_heading(column_); }
  [[nodiscard]] bool is_gross() const { return tare_column_ || tare_ > 0; }
  [[nodiscard]] std::string_view cell(std::size_t row) const { return table_.cell(row, column_); }
  /// Net, in the column's unit; NaN for a gap.
  [[nodiscard]] double amount(std::size_t row) const;
  [[nodiscard]] std::string describe() const;

 private:
  void find_tare(const SizeTableSettings& settings, const std::vector<std::size_t>& columns);

  const TextTable& table_;
  std::size_t column_ = 0;
  std::optional<std::size_t> tare_column_;
  double tare_scale_ = 1;  ///< the tare column's unit in that of the amounts
  double tare_ = 0;        ///< of every row, in the unit of the amounts
};

}  // namespace arenite::io
