#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "app/shared/laboratory_load.hpp"
#include "app/shared/laboratory_stresses.hpp"
#include "io/formats/table_cells.hpp"

namespace arenite::app {
namespace {

/// The rows of a file that have a strain and stresses.
struct LaboratoryRow {
  std::size_t line = 0;
  double strain = 0;
  double deviator = 0;  ///< Pa; in an oedometer, the axial stress
  double lateral = 0;   ///< Pa
  double volume = NAN;  ///< the volumetric strain, void ratio or porosity
};

/// From the first row that has a value.
std::vector<double> volumetric_strains(const std::string& quantity, std::vector<double> values) {
  if (quantity == "volumetric_strain") return values;
  for (double& value : values) value = quantity == "porosity" ? 1 / (1 - value) : 1 + value;
  const double first = first_finite(values);
  for (double& value : values) value = 1 - value / first;
  return values;
}

/// A specimen that cannot widen loses as much in volume as in height.
bool is_confined(const std::vector<double>& strain, const std::optional<LaboratoryColumn>& volume) {
  return volume &&
         spread_of_sum(strain, -1, volumetric_strains(volume->meaning.quantity, volume->values)) <
             0.02 * spread_of_sum(strain, 0, strain);
}

/// A machine's file may begin while the cell's pressure is raised, under a deviator that stays.
std::size_t start_of_shearing(const std::vector<LaboratoryRow>& rows) {
  const auto rise = [&](std::size_t row) {
    return std::abs(rows[row].deviator - rows[0].deviator);
  };
  double most = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) most = std::max(most, rise(row));
  std::size_t last = 0;
  while (last + 2 < rows.size() && rise(last + 1) <= 0.02 * most) ++last;
  const double pressure = rows[last].lateral;
  const double change = pressure - rows[0].lateral;
  if (change <= 0.1 * std::abs(pressure) || change <= 5 * rise(last)) return 0;
  while (last > 0 && rise(last - 1) < rise(last) &&
         std::abs(rows[last - 1].lateral / pressure - 1) < 0.02)
    --last;
  return last;
}

class LaboratoryReader {
 public:
  LaboratoryReader(LaboratoryCurve& test, const Keys& keys) : test_(test), source_(test, keys) {}

  void read() {
    volume_ = source_.take({"volumetric_strain", "void_ratio", "porosity"});
    const std::vector<double> strain = read_strain();
    const LaboratoryColumn load = read_laboratory_load(source_, strain, test_.warnings);
    LaboratoryStresses stresses = read_laboratory_stresses(source_, load, test_);
    test_.is_oedometric = stresses.lateral.empty();
    if (test_.is_oedometric) {
      require_oedometer(strain, load);
      stresses = {load.values, std::vector<double>(strain.size(), 0)};
    }
    gather_rows(strain, stresses);
    if (stresses.lateral_is_measured && !test_.first_line) skip_consolidation();
    if (stresses.lateral_is_measured && test_.confining_pressure) impose_pressure(load);
    check_signs(load, stresses.lateral_is_measured);
    fill_curve();
    test_.notes.insert(test_.notes.begin(), source_.account());
  }

 private:
  std::vector<double> read_strain() {
    if (std::optional<LaboratoryColumn> strain = source_.take({"axial_strain"}))
      return std::move(strain->values);
    if (test_.test != "oedometer" || !volume_) {
      const bool may_be_oedometric = volume_ && volume_->meaning.quantity == "void_ratio";
      source_.lacks(
          "axial_strain_column",
          may_be_oedometric
              ? R"(known as the axial strain, which only test = "oedometer" can do without)"
              : "known as the axial strain");
    }
    return volumetric_strains(volume_->meaning.quantity, volume_->values);
  }

  void require_oedometer(const std::vector<double>& strain, const LaboratoryColumn& load) {
    const bool is_axial = load.meaning.quantity == "axial_stress";
    if (!is_axial || (test_.test != "oedometer" &&
                      (test_.test == "triaxial" || !is_confined(strain, volume_)))) {
      source_.fail("confining_pressure",
                   fmt::format("no column is known as the lateral or mean stress; set "
                               "confining_pressure or lateral_stress_column{}",
                               is_axial ? R"(, or test = "oedometer")" : ""));
    }
    test_.notes.emplace_back(
        "The test is taken as an oedometer test, whose lateral stress is not known.");
  }

  void gather_rows(const std::vector<double>& strain, const LaboratoryStresses& stresses) {
    const io::TextTable& table = source_.table();
    std::vector<std::size_t> gaps;
    for (std::size_t row = 0; row < strain.size(); ++row) {
      const std::size_t line = table.line(row);
      if (std::isfinite(strain[row] + stresses.deviator[row] + stresses.lateral[row])) {
        rows_.push_back({line, strain[row], stresses.deviator[row], stresses.lateral[row],
                         volume_ ? volume_->values[row] : NAN});
      } else if (line >= test_.first_line.value_or(0) && line <= test_.last_line.value_or(line)) {
        gaps.push_back(line);
      }
    }
    if (rows_.size() < 2) source_.fail("file", "fewer than two rows are complete");
    test_.rows = rows_.size();
    if (!gaps.empty()) {
      (10 * gaps.size() > strain.size() ? test_.warnings : test_.notes)
          .push_back(fmt::format(
              "Rows that lack a strain or a stress, or sum up the others, are left out: {}.",
              io::show_lines(gaps)));
    }
    if (!table.commented_rows().empty())
      test_.notes.push_back(fmt::format("Numbers behind a # are left out: {}.",
                                        io::show_lines(table.commented_rows())));
  }

  void skip_consolidation() {
    const std::size_t start = start_of_shearing(rows_);
    if (start == 0) return;
    test_.notes.push_back(fmt::format(
        "The lateral stress rises from {} to {} before the deviator does, so shearing and its "
        "strains are counted from line {}; first_line sets another.",
        show_pressure(rows_[0].lateral), show_pressure(rows_[start].lateral), rows_[start].line));
    rows_.erase(rows_.begin(), rows_.begin() + static_cast<std::ptrdiff_t>(start));
    counts_from_first_row_ = true;
  }

  /// The key replaces the file's pressure at the start, but not a real change of it.
  void impose_pressure(const LaboratoryColumn& load) {
    const double given = test_.confining_pressure.value_or(0);
    const double own = rows_[0].lateral;
    if (std::abs(own - given) > 0.1 * given) {
      test_.warnings.push_back(fmt::format(
          "{}:{}: the file's lateral stress starts at {}, but confining_pressure is {}, which is "
          "used.",
          source_.table().file(), rows_[0].line, show_pressure(own), show_pressure(given)));
    }
    const bool changes = std::ranges::any_of(
        rows_, [&](const LaboratoryRow& row) { return std::abs(row.lateral - own) > 0.1 * given; });
    for (LaboratoryRow& row : rows_) {
      const double lateral = changes ? given + row.lateral - own : given;
      if (load.meaning.quantity == "stress_ratio" && row.lateral != 0)
        row.deviator *= lateral / row.lateral;
      row.lateral = lateral;
    }
  }

  void check_signs(const LaboratoryColumn& load, bool lateral_is_measured) {
    const auto leaning = [&](const auto& value) {
      const auto [least, most] = std::ranges::minmax(rows_, {}, value);
      return value(most) < -0.05 * value(least) ? -1 : -value(least) < 0.05 * value(most) ? 1 : 0;
    };
    const LaboratoryRow& first = rows_[0];
    const auto axial = [](const LaboratoryRow& row) { return row.deviator + row.lateral; };
    if (const auto [least, most] = std::ranges::minmax(rows_, {}, axial);
        - axial(least) > axial(most)) {
      source_.fail(
          "compression",
          fmt::format(R"(the axial stress is a tension; set compression = "{}" if it is none)",
                      test_.compression == "negative" ? "positive" : "negative"),
          least.line);
    }
    if (first.lateral <
        -0.05 * std::abs(std::ranges::max(rows_, {}, &LaboratoryRow::deviator).deviator)) {
      source_.fail("compression",
                   "the lateral stress starts as a tension; check the key compression, or set "
                   "confining_pressure",
                   first.line);
    }
    if (load.meaning.quantity == "axial_stress" && !source_.is_named("axial_stress") &&
        first.lateral > 0 && axial(first) < 0.25 * first.lateral) {
      source_.fail(
          "axial_stress_column",
          fmt::format("column {0} starts far below the lateral stress, so it may be the deviator; "
                      "set deviator_stress_column = {0} if so, and else axial_stress_column = {0}",
                      source_.name_of(load)),
          first.line);
    }
    if (load.meaning.quantity == "axial_stress" && !test_.is_oedometric && first.lateral > 0 &&
        first.deviator > 0.5 * first.lateral) {
      test_.warnings.push_back(
          fmt::format("{}:{}: the test starts under a deviator of {}; if column {} includes a back "
                      "pressure, set back_pressure.",
                      source_.table().file(), first.line, show_pressure(first.deviator),
                      source_.name_of(load)));
    }
    const int strain = leaning([&](const LaboratoryRow& row) { return row.strain - first.strain; });
    const int stress =
        leaning([&](const LaboratoryRow& row) { return row.deviator - first.deviator; });
    const int load_sign = leaning([](const LaboratoryRow& row) { return row.deviator; });
    if (strain * stress < 0 && strain * load_sign < 0 && test_.shortening.empty()) {
      source_.fail(
          "shortening",
          fmt::format(
              R"(the axial strain {} while the load {}; set shortening = "positive" or "negative", for its sign in the file)",
              strain < 0 ? "falls" : "rises", stress < 0 ? "falls" : "rises"));
    }
    if (strain < 0 && load_sign < 0) {
      (lateral_is_measured ? test_.notes : test_.warnings)
          .emplace_back(
              R"(The strain and the deviator are negative, so the test is taken as an extension; for a compression, set compression = "negative".)");
    }
    const LaboratoryRow& farthest = *std::ranges::max_element(
        rows_, {}, [](const LaboratoryRow& row) { return std::abs(row.strain); });
    if (std::abs(farthest.strain) >= 1) {
      source_.fail("strain_unit",
                   fmt::format("the axial strain reaches {:.3g} %; is it in the unit that the "
                               "header or strain_unit gives?",
                               100 * farthest.strain),
                   farthest.line);
    }
  }

  /// A void ratio beside the volumetric strain shows that strain's sign.
  void check_contraction(const LaboratoryColumn& volume, const LaboratoryColumn& voids) const {
    const std::vector<double> strains = volumetric_strains("void_ratio", voids.values);
    if (test_.contraction.empty() && spread_of_sum(volume.values, 1, strains) <
                                         0.2 * spread_of_sum(volume.values, -1, strains)) {
      source_.fail(
          "contraction",
          fmt::format(
              R"(column {} counts swelling as contraction, by column {}; set contraction = "{}")",
              source_.name_of(volume), source_.name_of(voids),
              test_.compression == "negative" ? "positive" : "negative"));
    }
  }

  void fill_curve() {
    coupling::TriaxialCurve& curve = test_.curve;
    const bool is_rezeroed = counts_from_first_row_ || test_.first_line;
    for (const LaboratoryRow& row : rows_) {
      curve.axial_strain.push_back(row.strain - (is_rezeroed ? rows_[0].strain : 0));
      curve.axial_stress.push_back(row.lateral + row.deviator);
      curve.lateral_stress.push_back(test_.is_oedometric ? NAN : row.lateral);
      curve.volumetric_strain.push_back(row.volume);
    }
    if (!volume_) {
      if (test_.is_oedometric) curve.volumetric_strain = curve.axial_strain;
      return;
    }
    curve.volumetric_strain =
        volumetric_strains(volume_->meaning.quantity, curve.volumetric_strain);
    const double first = is_rezeroed ? first_finite(curve.volumetric_strain) : 0;
    for (double& strain : curve.volumetric_strain) strain -= first;
    const std::optional<LaboratoryColumn> voids = source_.peek("void_ratio", false);
    if (!voids) return;
    if (voids->place != volume_->place) check_contraction(*volume_, *voids);
    source_.describe(*voids, "void ratio");
    std::size_t row = 0;
    while (source_.table().line(row) < rows_[0].line) ++row;
    if (voids->values[row] > 0) test_.void_ratio = voids->values[row];
  }

  LaboratoryCurve& test_;
  LaboratoryColumns source_;
  std::optional<LaboratoryColumn> volume_;
  std::vector<LaboratoryRow> rows_;
  bool counts_from_first_row_ = false;
};

}  // namespace

void LaboratoryCurve::declare(Keys& keys) {
  keys.add("file", file, "A laboratory's curve: see [A laboratory's test](laboratory.md).")
      .required();
  keys.add("label", label, "For the legend.").by_default("the file's name");
  keys.add("test", test, "An oedometer test needs no lateral stress.")
      .choices({"detect", "triaxial", "oedometer"});
  keys.add("confining_pressure", confining_pressure, "The effective one, at the start of shearing.")
      .unit("Pa")
      .at_least(0)
      .by_default("from the file's lateral or mean stress");
  keys.add("cell_pressure", cell_pressure,
           "In place of that: the total one, which includes the pore pressure.")
      .unit("Pa")
      .at_least(0)
      .by_default("the file's");
  keys.add("back_pressure", back_pressure,
           "Comes off total stresses, with any excess pore pressure.")
      .unit("Pa")
      .at_least(0)
      .by_default("the file's");
  keys.add("stresses", stresses, "What stresses are whose headings have no prime.")
      .choices({"detect", "total", "effective"});
  keys.add("stress_ratio_is", stress_ratio_is, "What the file's stress ratio is.")
      .choices(stress_ratio_names());
  keys.add("strain_unit", strain_unit, "Of strains whose header gives none.")
      .choices({"fraction", "%", "millistrain", "microstrain"})
      .by_default("the header's");
  keys.add("stress_unit", stress_unit, "Of stresses whose header gives none, such as \"kPa\".")
      .by_default("the header's");
  keys.add("compression", compression, "Its sign in the file.").choices({"positive", "negative"});
  keys.add("shortening", shortening, "Its sign in the file's axial strain.")
      .choices({"positive", "negative"})
      .by_default("that of compression");
  keys.add("contraction", contraction, "Its sign in the file's volumetric strain.")
      .choices({"positive", "negative"})
      .by_default("that of compression");
  keys.add("first_line", first_line,
           "The line of the file from which shearing and its strains count.")
      .at_least(1)
      .by_default("the first row after any consolidation");
  keys.add("last_line", last_line, "The last line of the file to use.")
      .at_least(1)
      .by_default("the last");
  keys.add("decimal", decimal, "The file's decimal mark.").choices({"detect", "point", "comma"});
  for (const LaboratoryQuantity& quantity : laboratory_quantities()) {
    std::vector<std::string> headings{quantity.name};
    for (const std::vector<std::string>* more : {&quantity.words, &quantity.symbols})
      headings.insert(headings.end(), more->begin(),
                      more->begin() + std::min<std::ptrdiff_t>(std::ssize(*more), 3));
    keys.add(quantity.name + "_column", columns[quantity.name],
             quantity.meaning + ": a heading, or a place as in \"2\".")
        .by_default(fmt::format("{} and the like", fmt::join(headings, ", ")));
  }
}

void LaboratoryCurve::read_any_test(const Keys& keys) {
  if (keys.given("stress_unit") && !laboratory_unit_size(stress_unit, true))
    keys.fail("stress_unit", "must be a unit of stress, such as \"kPa\"");
  keys.at_most_one_of({"confining_pressure", "cell_pressure"});
  if (label.empty()) label = file.filename().string();
  curve = {};
  notes.clear();
  warnings.clear();
  LaboratoryReader(*this, keys).read();
}

void LaboratoryCurve::read(const Keys& keys) {
  read_any_test(keys);
  if (is_oedometric)
    keys.fail("file", file.string() + ": an oedometer test has no strength; give a triaxial test");
}

}  // namespace arenite::app
