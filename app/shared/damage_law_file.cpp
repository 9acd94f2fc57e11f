#include "app/shared/damage_law_file.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "io/files/replace.hpp"
#include "io/files/text.hpp"
#include "io/formats/lines.hpp"

namespace arenite::app {
namespace {

constexpr std::string_view law_signature = "arenite_damage_law";
constexpr int law_format = 1;

/// Reads the entries in their fixed order, and always stands on the line that comes next.
class LawReader {
 public:
  LawReader(std::string_view text, const std::string& file) : lines_(text, file) { advance(); }

  continuum::DamageLaw read() {
    if (!is_at(law_signature)) {
      lines_.fail(fmt::format("this is no damage law, which starts with \"{}\"", law_signature));
    }
    if (lines_.fields().size() > 1 && lines_.number(1, "the format") > law_format) {
      lines_.fail(fmt::format("the format is {}, and this version of Arenite reads up to {}",
                              lines_.fields()[1], law_format));
    }
    entry(law_signature, 1, law_format);
    if (is_at("dimension")) static_cast<void>(lines_.integer(1, "the dimension"));
    continuum::DamageLaw law;
    law.dimension = static_cast<int>(entry("dimension", 2, 3));
    law.grain_volume = entry("grain_volume", 1e-40, 1e9);
    law.internal_length = entry("internal_length", 1e-12, 1e6);
    law.correlation_length = entry("correlation_length", 1e-12, 1e6);
    law.scatter = entry("scatter", 0, 1);
    law.scatter_exponent = entry("scatter_exponent", 0.1, 1);
    while (!is_at("end")) law.curves.push_back(read_curve(law));
    if (law.curves.size() < 2) lines_.fail("a damage law needs two pressures or more");
    if (lines_.next()) lines_.fail("nothing may follow \"end\"");
    return law;
  }

 private:
  void advance() {
    if (!lines_.next()) lines_.fail("the file stops before its \"end\"");
  }

  [[nodiscard]] bool is_at(std::string_view key) const { return lines_.fields()[0] == key; }

  double entry(std::string_view key, double low, double high) {
    if (!is_at(key)) {
      lines_.fail(
          fmt::format("expected \"{}\", not {}", key, io::quoted_excerpt(lines_.fields()[0])));
    }
    if (lines_.fields().size() != 2) {
      lines_.fail(fmt::format("{} takes one number, in SI units", key));
    }
    const double value = lines_.number(1, key);
    if (value < low || value > high) {
      lines_.fail(fmt::format("{} must lie between {:g} and {:g}", key, low, high));
    }
    advance();
    return value;
  }

  continuum::DamageCurve read_curve(const continuum::DamageLaw& law) {
    if (is_at("pressure") && !law.curves.empty() &&
        lines_.number(1, "pressure") <= law.curves.back().pressure) {
      lines_.fail("the pressures must rise");
    }
    continuum::DamageCurve curve;
    curve.pressure = entry("pressure", 0, 1e15);
    curve.bulk_modulus = entry("bulk_modulus", 1, 1e15);
    for (; curve.rows.empty() || !(is_at("pressure") || is_at("end")); advance()) {
      if (lines_.fields().size() != 5) {
        lines_.fail("a row holds shear_strain, deviator, damage, shear_modulus and dilation");
      }
      const continuum::DamageRow row{lines_.number(0, "shear_strain"), lines_.number(1, "deviator"),
                                     lines_.number(2, "damage"), lines_.number(3, "shear_modulus"),
                                     lines_.number(4, "dilation")};
      try {
        row.validate(curve.rows.empty() ? continuum::DamageRow() : curve.rows.back());
      } catch (const std::invalid_argument& error) {
        lines_.fail(error.what());
      }
      curve.rows.push_back(row);
    }
    return curve;
  }

  io::Lines lines_;
};

}  // namespace

void write_damage_law(const std::filesystem::path& file, const continuum::DamageLaw& law,
                      const std::string& origin) {
  std::string text = fmt::format("# {}\n# SI units; compression is positive.\n{} {}\n", origin,
                                 law_signature, law_format);
  const auto entry = [&](const char* key, double value, const char* meaning) {
    text += fmt::format("{:<19}{:<13.6g}# {}\n", key, value, meaning);
  };
  entry("dimension", law.dimension, "of the grains");
  entry("grain_volume", law.grain_volume, "of rock, for each grain");
  entry("internal_length", law.internal_length, "the width of a band");
  entry("correlation_length", law.correlation_length, "of the strength");
  entry("scatter", law.scatter, "of the strength of a cube of that side");
  entry("scatter_exponent", law.scatter_exponent, "it falls as the volume to minus this power");
  for (const continuum::DamageCurve& curve : law.curves) {
    text += fmt::format("\npressure {:.6g}\nbulk_modulus {:.6g}\n#{:>13}{:>14}{:>14}{:>14}{:>14}\n",
                        curve.pressure, curve.bulk_modulus, "shear_strain", "deviator", "damage",
                        "shear_modulus", "dilation");
    for (const continuum::DamageRow& row : curve.rows) {
      text += fmt::format("{:14.6g}{:14.6g}{:14.6g}{:14.6g}{:14.6g}\n", row.shear_strain,
                          row.deviator, row.damage, row.shear_modulus, row.dilation);
    }
  }
  io::write_text(file, text + "\nend\n");
}

continuum::DamageLaw read_damage_law(const std::filesystem::path& file) {
  const std::string text = io::read_text(file);
  return LawReader(text, file.string()).read();
}

std::filesystem::path damage_law_path(const std::filesystem::path& folder,
                                      const std::string& name) {
  return folder / (io::escape_name(name) + ".law");
}

}  // namespace arenite::app
