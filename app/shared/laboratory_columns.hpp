#pragma once

#include "app/shared/triaxial_curves.hpp"

namespace arenite::app {

/// In SI units and with compression positive; NaN for a gap.
struct LaboratoryColumn {
  std::size_t place = 0;
  HeadingMeaning meaning;
  std::vector<double> values;
};

/// A laboratory's file, by quantity.
class LaboratoryColumns {
 public:
  /// Both must outlive this.
  LaboratoryColumns(const LaboratoryCurve& settings, const Keys& keys);

  [[nodiscard]] const LaboratoryCurve& settings() const { return settings_; }
  [[nodiscard]] const Keys& keys() const { return keys_; }
  [[nodiscard]] const io::TextTable& table() const { return table_; }
  [[nodiscard]] bool is_named(const std::string& quantity) const;

  /// The first of these that the case names, or else that the file has; an effective stress goes
  /// before a total one. Fails if the column or its unit is not clear.
  std::optional<LaboratoryColumn> take(const std::vector<std::string>& quantities);
  /// For a cross-check: empty unless there is one clear column of that kind.
  [[nodiscard]] std::optional<LaboratoryColumn> peek(const std::string& quantity,
                                                     bool is_effective) const;
  /// Adds to the list of what was taken, or renews its entry there.
  void describe(const LaboratoryColumn& column, const std::string& meaning);
  /// One sentence on the columns that were taken, and their units.
  [[nodiscard]] std::string account() const;

  [[nodiscard]] std::string name_of(const LaboratoryColumn& column) const;
  /// At the key, and at a line of the file: by default that of the header.
  [[noreturn]] void fail(const std::string& key, const std::string& cause,
                         std::size_t line = 0) const;
  [[noreturn]] void lacks(const std::string& key, const std::string& what) const;

 private:
  [[nodiscard]] std::vector<std::size_t> candidates(const std::string& quantity,
                                                    bool is_effective) const;
  [[nodiscard]] LaboratoryColumn read(std::size_t place) const;
  [[nodiscard]] double unit_size(std::size_t place, bool is_stress) const;

  const LaboratoryCurve& settings_;
  const Keys& keys_;
  io::TextTable table_;
  std::vector<io::Heading> headings_;
  std::vector<HeadingMeaning> meanings_;
  std::map<std::string, std::size_t> named_;  ///< the columns that the case names, by quantity
  std::map<std::size_t, std::string> taken_;
};

/// The least and the greatest of the values that are no gaps.
std::pair<double, double> finite_span(const std::vector<double>& values);
/// NaN if all are gaps.
double first_finite(const std::vector<double>& values);

}  // namespace arenite::app
