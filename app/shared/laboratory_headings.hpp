#pragma once

// What the headings of a laboratory's triaxial or oedometer file mean.

#include <optional>
#include <string>
#include <vector>

#include "io/formats/text_table.hpp"

namespace arenite::app {

struct LaboratoryQuantity {
  enum class Kind : std::uint8_t { strain, stress, ratio };
  std::string name;  ///< with "_column", its key
  Kind kind;
  std::string meaning;
  std::vector<std::string> words;
  std::vector<std::string> symbols;
};

const std::vector<LaboratoryQuantity>& laboratory_quantities();
const LaboratoryQuantity& laboratory_quantity(const std::string& name);

/// The choices of the key `stress_ratio_is`, in order.
enum class StressRatio : std::uint8_t {
  detect,
  major_over_minor,
  minor_over_major,
  q_over_p,
  q_over_minor,
  t_over_minor,
  t_over_s,
  tan_phi
};
const std::vector<std::string>& stress_ratio_names();

/// The choices of the key `stresses`, in order.
enum class StressKind : std::uint8_t { unmarked, total, effective };

struct HeadingMeaning {
  std::string quantity = {};  ///< empty if the heading is not known
  StressKind kind = StressKind::unmarked;
  StressRatio ratio = StressRatio::detect;
  /// Whether a ratio's heading says more than "stress ratio", without being clear.
  bool is_doubtful = false;
  /// Of two columns for one quantity, that of the lower rank counts: its name, words, a symbol.
  int rank = 0;
};

HeadingMeaning meaning_of(const io::Heading& heading);

/// In Pa, or as a pure number.
std::optional<double> laboratory_unit_size(const std::string& unit, bool is_stress);

}  // namespace arenite::app
