#pragma once

// How sieve sheets name their rows: "63 µm", "No. 200", "3/8 in", "1 - 2", "<0.063".

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace arenite::io {

struct SizeTerm {
  enum class Kind : std::uint8_t {
    bare,          ///< in the unit of its column
    length,        ///< with a unit of its own
    fraction,      ///< "3/8", without an inch mark
    inches,        ///< "3/8 in"
    sieve_number,  ///< "No. 4"
    mesh,          ///< "200 mesh"
    phi
  };
  Kind kind = Kind::bare;
  std::string number = {};  ///< as written, since only the table knows its decimal mark
  double fraction = 0;      ///< adds to the number, which may then be empty
  double unit_size = 0;     ///< m, of a length
};

struct SizeLabel {
  enum class Kind : std::uint8_t { single, range, below, above };
  Kind kind = Kind::single;
  SizeTerm first = {};
  SizeTerm second = {};  ///< of a range
};

/// Empty if the cell is neither a number nor such a label.
std::optional<SizeLabel> parse_size_label(std::string_view cell);

/// Quotes the label that starts a line, so that its blanks do not part it and "# 4" is no comment.
std::string with_quoted_labels(std::string_view text);

/// ASTM E11, Tyler's and BS 410, which give one number different apertures.
enum class SieveSeries : std::uint8_t { astm, tyler, british };

/// m; empty if the series has no such sieve.
std::optional<double> numbered_aperture(SieveSeries series, double number);
/// m: the aperture of ASTM E11 that goes by this name in inches, or else that length.
double inch_aperture(double inches);

}  // namespace arenite::io
