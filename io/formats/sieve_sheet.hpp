#pragma once

// The rows of a sieve analysis: its sieves or classes, the pan, and the rest.

#include "io/formats/amount_column.hpp"

namespace arenite::io {

struct SieveRow {
  SieveClass size;    ///< the pan is a single aperture of 0
  double amount = 0;  ///< NaN for a gap
  std::size_t line = 0;
};

struct SieveSheet {
  std::vector<SieveRow> rows;
  /// The whole mass, wherever the sheet states it, and the line.
  std::vector<std::pair<double, std::size_t>> totals;
  std::vector<std::size_t> blank_lines;  ///< of sieves without an amount
  std::vector<std::size_t> other_lines;  ///< of totals and the like
  std::vector<std::string> warnings;
};

SieveSheet read_sieve_sheet(const TextTable& table, const SizeColumn& sizes,
                            const AmountColumn& amounts);

struct Sieve {
  double radius = 0;  ///< m; 0 for the pan
  double amount = 0;
  std::size_t line = 0;
};

/// From the pan upwards. A class stays on the sieve at its lower bound, and passes that at its
/// upper one. With `detect`, there is just one sieve for each amount.
std::vector<Sieve> sieve_stack(const SieveSheet& sheet, SieveAmounts amounts,
                               const TextTable& table);

}  // namespace arenite::io
