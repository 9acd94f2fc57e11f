#include "app/shared/laboratory_headings.hpp"

#include <algorithm>
#include <cctype>
#include <map>

#include "io/formats/lines.hpp"
#include "io/formats/size_column.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::app {
namespace {

/// Formulas outrank words, and words symbols, where a heading has several.
enum class Spelling : std::uint8_t { formula, name, words, symbol };

struct KnownHeading {
  std::string quantity;
  Spelling spelling = Spelling::symbol;
  StressRatio ratio = StressRatio::detect;
};

/// "σ′₁ / σ′₃" and "Eff. sigma_1/sigma_3" both give "s1/s3".
std::string heading_key(std::string_view text) {
  std::string key = io::respelled(io::lower_case(text), {{"σ", "s"},
                                                         {"Σ", "s"},
                                                         {"ε", "eps"},
                                                         {"ϵ", "eps"},
                                                         {"Ε", "eps"},
                                                         {"η", "eta"},
                                                         {"τ", "tau"},
                                                         {"Δ", "d"},
                                                         {"∆", "d"},
                                                         {"δ", "d"},
                                                         {"φ", "phi"},
                                                         {"₁", "1"},
                                                         {"₃", "3"},
                                                         {"ₐ", "a"},
                                                         {"ᵥ", "v"},
                                                         {"′", ""},
                                                         {"’", ""},
                                                         {"´", ""},
                                                         {"–", ""},
                                                         {"é", "e"},
                                                         {"É", "e"},
                                                         {"sigma", "s"},
                                                         {"sig", "s"},
                                                         {"epsilon", "eps"},
                                                         {"delta", "d"},
                                                         {"effective", ""},
                                                         {"effektive", ""},
                                                         {"eff", ""},
                                                         {"prime", ""},
                                                         {"total", ""},
                                                         {"tot", ""},
                                                         {"uncorrected", "raw"},
                                                         {"corrected", ""},
                                                         {"corr", ""},
                                                         {"cambridge", ""},
                                                         {"average", ""},
                                                         {"avg", ""},
                                                         {"water", ""},
                                                         {"deviatoric", "deviator"},
                                                         {"vertical", "axial"}});
  std::erase_if(key, [](unsigned char letter) {
    return letter < 0x80 && std::isalnum(letter) == 0 && letter != '/' && letter != '+';
  });
  return key;
}

const std::map<std::string, KnownHeading>& known_headings() {
  static const std::map<std::string, KnownHeading> known = [] {
    std::map<std::string, KnownHeading> all;
    for (const LaboratoryQuantity& quantity : laboratory_quantities()) {
      for (const std::string& symbol : quantity.symbols) {
        const bool is_formula = symbol.find_first_of("-+/") != std::string::npos;
        all[heading_key(symbol)] = {quantity.name,
                                    is_formula ? Spelling::formula : Spelling::symbol};
      }
      for (const std::string& words : quantity.words)
        all[heading_key(words)] = {quantity.name, Spelling::words};
      all[heading_key(quantity.name)] = {quantity.name, Spelling::name};
    }
    using enum StressRatio;
    const std::vector<std::pair<StressRatio, std::vector<std::string>>> ratios{
        {major_over_minor,
         {"s1/s3", "sa/sr", "sv/sh", "principal stress ratio", "obliquity", "stress ratio R"}},
        {minor_over_major, {"s3/s1", "sr/sa", "sh/sv"}},
        {q_over_p, {"q/p", "eta", "stress_ratio_q_p", "q over p"}},
        {q_over_minor, {"q/s3", "q/sr", "sd/s3", "s1-s3/s3"}},
        {t_over_minor, {"q/2s3", "t/s3", "tau/s3", "sd/2s3", "s1-s3/2s3"}},
        {t_over_s, {"t/s", "sin phi", "sin phi mob", "s1-s3/s1+s3"}},
        {tan_phi, {"tan phi", "tan phi mob"}},
        {detect,
         {"tau/s", "tau/sn", "tau/sv", "q/p0", "q/sc", "q/s3c", "csr", "cyclic stress ratio"}}};
    for (const auto& [ratio, spellings] : ratios) {
      for (const std::string& spelling : spellings) {
        all[heading_key(spelling)] = {
            "stress_ratio", spelling == "eta" ? Spelling::symbol : Spelling::formula, ratio};
      }
    }
    return all;
  }();
  return known;
}

const KnownHeading* find_heading(std::string_view text) {
  const auto found = known_headings().find(heading_key(text));
  return found == known_headings().end() ? nullptr : &found->second;
}

/// The text as a whole, or else a name and a symbol that are both known: "Deviator stress q".
std::vector<KnownHeading> known_parts(std::string_view text) {
  if (const KnownHeading* whole = find_heading(text)) return {*whole};
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (text[at] != ' ' && text[at] != '_') continue;
    const KnownHeading* left = find_heading(text.substr(0, at));
    const KnownHeading* right = left != nullptr ? find_heading(text.substr(at)) : nullptr;
    if (right != nullptr &&
        (left->quantity == right->quantity || right->spelling == Spelling::formula ||
         (left->spelling != Spelling::symbol && right->spelling == Spelling::symbol &&
          right->quantity != "stress_ratio")))
      return {*left, *right};
  }
  return {};
}

StressKind stress_kind_of(const std::string& text) {
  const std::string lower = io::lower_case(text);
  const auto has = [&](std::initializer_list<std::string_view> marks) {
    return std::ranges::any_of(marks,
                               [&](auto mark) { return lower.find(mark) != std::string::npos; });
  };
  if (has({"'", "′", "’", "´", "`", "eff", "prime", "-u", "- u"})) return StressKind::effective;
  return has({"tot", "cell", "zell", "chamber", "pressure"}) || lower.starts_with("pc")
             ? StressKind::total
             : StressKind::unmarked;
}

/// "P (kN)" is a load, "t (s)" a time, "e (%)" a strain and "N" a count of cycles.
bool fits_unit(const KnownHeading& known, const io::Heading& heading) {
  const std::string key = heading_key(heading.name);
  const bool is_stress =
      laboratory_quantity(known.quantity).kind == LaboratoryQuantity::Kind::stress;
  if (io::written_unit_size(heading.unit, "Pa")) return is_stress;
  if (key == "t" || key == "s" || heading.name == "N" || heading.name == "E" ||
      (key == "e" && heading.unit == "%"))
    return false;
  if (known.spelling != Spelling::symbol) return true;
  return std::ranges::none_of(
             std::initializer_list<const char*>{"m", "N", "s", "m3", "kg"},
             [&](const char* si) { return io::written_unit_size(heading.unit, si).has_value(); }) &&
         !(is_stress && heading.unit == "%");
}

/// Some words must not be passed over, whatever stands beside them: "Base pore pressure".
HeadingMeaning loose_meaning(const std::string& text, bool is_stress) {
  HeadingMeaning meaning{.kind = stress_kind_of(text), .is_doubtful = true, .rank = 3};
  const io::Heading key{heading_key(text), ""};
  if (!is_stress && io::mentions(key, {"stressratio"})) meaning.quantity = "stress_ratio";
  if (is_stress && io::mentions(key, {"backpres"})) meaning.quantity = "back_pressure";
  if (is_stress && io::mentions(key, {"porepres", "pwp"}) && !io::mentions(key, {"air"}))
    meaning.quantity = io::mentions(key, {"excess", "change", "dpore", "dpwp"})
                           ? "excess_pore_pressure"
                           : "pore_pressure";
  return meaning;
}

}  // namespace

const std::vector<LaboratoryQuantity>& laboratory_quantities() {
  using enum LaboratoryQuantity::Kind;
  static const std::vector<LaboratoryQuantity> quantities = {
      {"axial_strain",
       strain,
       "The axial strain",
       {"strain", "ax strain", "Axialdehnung", "axiale Dehnung", "Stauchung", "déformation axiale"},
       {"eps_1", "eps_a", "e_a", "e_1", "eps", "eps_ax", "eps_axial", "eps_z"}},
      {"deviator_stress",
       stress,
       "σ₁ − σ₃",
       {"deviator", "dev stress", "differential stress", "diff stress", "stress difference",
        "principal stress difference", "Deviatorspannung", "déviateur"},
       {"q", "sigma_1 - sigma_3", "sigma_a - sigma_r", "sigma_v - sigma_h", "sigma_d", "sigma_dev",
        "sigma_diff"}},
      {"shear_stress",
       stress,
       "(σ₁ − σ₃)/2",
       {"max shear stress", "maximum shear stress"},
       {"t", "(sigma_1 - sigma_3)/2", "q/2", "tau_max"}},
      {"axial_stress",
       stress,
       "σ₁",
       {"ax stress", "major principal stress", "major stress", "Axialspannung",
        "contrainte axiale"},
       {"sigma_1", "sigma_a", "sigma_v", "sigma_ax", "sigma_z"}},
      {"stress_ratio", ratio, "A ratio of stresses", {"Spannungsverhältnis"}, {}},
      {"lateral_stress",
       stress,
       "σ₃",
       {"radial stress", "confining pressure", "cell pressure", "confining stress",
        "radial pressure", "chamber pressure", "lateral pressure", "horizontal stress",
        "minor principal stress", "minor stress", "Zelldruck", "Seitendruck", "Radialspannung",
        "pression de confinement"},
       {"sigma_3", "sigma_r", "sigma_h", "Pc", "Pc-u", "Pconf", "sigma_3 - u"}},
      {"mean_stress",
       stress,
       "(σ₁ + 2σ₃)/3",
       {"mean normal stress", "mean principal stress"},
       {"p", "sigma_m", "(sigma_1 + 2 sigma_3)/3"}},
      {"centre_stress", stress, "(σ₁ + σ₃)/2", {}, {"s", "(sigma_1 + sigma_3)/2"}},
      {"pore_pressure",
       stress,
       "The pore pressure",
       {"pore press", "PWP", "Porenwasserdruck", "Porendruck", "pression interstitielle"},
       {"u", "u_w", "Pu", "Pp"}},
      {"excess_pore_pressure",
       stress,
       "Its change since the start of shearing",
       {"excess PWP", "excess pressure", "pore pressure change", "change in pore pressure",
        "induced pore pressure", "delta pore pressure", "EPWP", "Porenwasserüberdruck"},
       {"delta_u", "u_e", "u_excess"}},
      {"back_pressure",
       stress,
       "The back pressure",
       {"Gegendruck", "Sättigungsdruck", "contre pression"},
       {"u_b", "u_0", "BP"}},
      {"volumetric_strain",
       strain,
       "The volumetric strain",
       {"volume strain", "vol strain", "Volumendehnung", "déformation volumique"},
       {"eps_v", "e_v", "eps_vol", "e_vol", "dV/V", "dV/V0"}},
      {"void_ratio",
       ratio,
       "The void ratio",
       {"voids ratio", "Porenzahl", "indice des vides"},
       {"e"}},
      {"porosity", strain, "The porosity", {}, {"n"}}};
  return quantities;
}

const LaboratoryQuantity& laboratory_quantity(const std::string& name) {
  return *std::ranges::find(laboratory_quantities(), name, &LaboratoryQuantity::name);
}

const std::vector<std::string>& stress_ratio_names() {
  static const std::vector<std::string> names{
      "detect", "sigma1/sigma3", "sigma3/sigma1", "q/p", "q/sigma3", "t/sigma3", "t/s", "tan_phi"};
  return names;
}

std::optional<double> laboratory_unit_size(const std::string& unit, bool is_stress) {
  // Rock laboratories write the unit of strain as E.
  if (!is_stress && (unit == "E" || unit == "ε")) return 1;
  return io::written_unit_size(unit, is_stress ? "Pa" : "");
}

HeadingMeaning meaning_of(const io::Heading& heading) {
  // A bracket need not hold a unit: "Stress ratio (q/p')".
  const bool has_unit =
      laboratory_unit_size(heading.unit, true) || laboratory_unit_size(heading.unit, false);
  const std::string text =
      heading.name + (has_unit || heading.unit.empty() ? "" : "," + heading.unit);
  HeadingMeaning meaning{.kind = stress_kind_of(text)};
  std::vector<KnownHeading> parts = known_parts(text);
  if (parts.empty()) {
    const bool is_formula = heading.name.find(")/") != std::string::npos;
    const std::string parted = io::respelled(
        text, {{"=", ","}, {":", ","}, {"[", ","}, {" (", ","}, {is_formula ? ":" : "(", ","}});
    for (const std::string& part : io::split_cells(parted, ',')) {
      const std::vector<KnownHeading> known = known_parts(part);
      // A remark may follow the name, but "Rate (strain)" is no strain.
      if (known.empty() && parts.empty() && heading_key(part).size() > 3 &&
          heading_key(part) != "ratio")
        break;
      meaning.is_doubtful = meaning.is_doubtful || (known.empty() && heading_key(part).size() > 1);
      parts.insert(parts.end(), known.begin(), known.end());
    }
  }
  if (parts.empty())
    return loose_meaning(text, laboratory_unit_size(heading.unit, true).has_value());
  const KnownHeading best = std::ranges::min(parts, {}, &KnownHeading::spelling);
  if (!fits_unit(best, heading)) return meaning;
  meaning.quantity = best.quantity;
  meaning.ratio = best.ratio;
  if (best.spelling != Spelling::formula) {
    for (const KnownHeading& part : parts) meaning.ratio = std::max(meaning.ratio, part.ratio);
  }
  meaning.is_doubtful = meaning.is_doubtful || best.spelling == Spelling::formula;
  meaning.rank = best.spelling == Spelling::name ? 0 : best.spelling == Spelling::symbol ? 2 : 1;
  return meaning;
}

}  // namespace arenite::app
