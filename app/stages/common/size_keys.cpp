#include "app/stages/common/size_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/files/text.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::app {
namespace {

using SizeKind = dem::SizeDistribution::Kind;

/// Of the share that passes any sieve.
constexpr double largest_quiet_misfit = 0.03;

void add_grading_table(postproc::Record& record, const std::string& name,
                       const dem::Grading& grading) {
  for (std::size_t i = 0; i < grading.radii.size(); ++i) {
    postproc::TableRow(record, name)
        .add("diameter", "m", 2 * grading.radii[i])
        .add("passing", "", grading.passing[i]);
  }
}

void add_grading_figure(postproc::Record& record, const dem::Grading& made,
                        const dem::Grading& sieves) {
  add_grading_table(record, "grading", made);
  postproc::Panel panel{"", {"diameter (mm)", 1e-3, true}, {"mass passing (%)", 0.01}, {}};
  const std::map<std::string, std::string> columns{{"x", "diameter"}, {"y", "passing"}};
  panel.layers.push_back({postproc::Layer::Kind::line, "grading", columns, "grains"});
  if (!sieves.radii.empty()) {
    add_grading_table(record, "sieves", sieves);
    panel.layers.push_back({postproc::Layer::Kind::points, "sieves", columns, "sieves"});
  }
  record.figures.push_back(
      {"grading", "Grain sizes", "The share of the mass in grains below each diameter.", {panel}});
}

}  // namespace

void SizeKeys::declare(Keys& keys) {
  keys.add("radius", sizes_.radius, "The middle of the range of radii.")
      .unit("m")
      .positive()
      .by_default("required, or else measured sizes");
  keys.add("spread", sizes_.spread,
           "Radii reach from radius × (1 − spread) to radius × (1 + spread).")
      .between(0, 0.95);
  keys.add("sizes", sizes_.kind,
           "Only the two ends of the range, or all of it evenly by number, or evenly by volume "
           "(for discs, by area).")
      .choices({"two", "uniform", "by_volume"});
  keys.add("small_share", sizes_.small_share, "Of two sizes, the smaller one's share by number.")
      .between(0, 1);
  keys.add("sieve_curve", sieve_curve_,
           "In place of a radius: a table of apertures and the mass passing or retained. See "
           "[Grain sizes](sizes.md).");
  keys.add("diameter_list", diameter_list_,
           "In place of a radius: a table of measured diameters, and perhaps their counts.");
  keys.add("diameters", diameters_, "In place of a radius: diameters that are equally frequent.")
      .unit("m")
      .positive();
  keys.add("size_scale", scale_, "Multiplies all measured sizes.").between(1e-6, 1e6);
  declare_table_keys(keys);
}

void SizeKeys::declare_table_keys(Keys& keys) {
  keys.add("size_column", table_.size_column,
           "The table's sizes: a heading, or a place as in \"2\".")
      .by_default("told from the header");
  keys.add(
          "size_unit", table_.size_unit,
          R"(Of sizes whose header gives none, such as "mm" or "phi"; or the series of numbered sieves: "astm", "tyler" or "bs".)")
      .by_default("the header's");
  keys.add("size_is", table_.size_is, "What the table's sizes are.")
      .choices({"diameter", "radius"})
      .by_default("diameters, unless the header says radius");
  keys.add("amount_column", table_.amount_column,
           "The masses of a sieve curve, or the counts of a list: a heading or a place.")
      .by_default("told from the header");
  keys.add("amounts", table_.amounts, "What the masses of a sieve curve are.")
      .choices({"detect", "passing", "retained", "cumulative_retained"});
  keys.add("tare_column", table_.tare_column,
           "The masses of the empty sieves, which come off the amounts: a heading or a place.")
      .by_default("told from the header");
  keys.add("tare", table_.tare, "One mass that comes off every amount.")
      .unit("kg")
      .at_least(0)
      .by_default("none");
  keys.add("decimal", table_.decimal, "The table's decimal mark.")
      .choices({"detect", "point", "comma"});
  keys.add("smallest_diameter", table_.smallest_diameter,
           "Leaves out the table's finer grains. Below the finest sieve, the pan reaches down to "
           "it.")
      .unit("m")
      .between(1e-12, 1e6)
      .by_default("the table's");
  keys.add("largest_diameter", table_.largest_diameter,
           "Leaves out the table's coarser grains. Above the coarsest sieve, what that retains "
           "reaches up to it.")
      .unit("m")
      .between(1e-12, 1e6)
      .by_default("the table's");
}

void SizeKeys::check(const Keys& keys, const Plan& plan) {
  keys.exactly_one_of({"radius", "sieve_curve", "diameter_list", "diameters"});
  const auto go_only_with = [&](bool is_there, const char* what,
                                std::initializer_list<const char*> names) {
    for (const char* name : names) {
      if (keys.given(name) && !is_there) keys.fail(name, fmt::format("goes with {} only", what));
    }
  };
  go_only_with(keys.given("radius"), "radius", {"spread", "sizes", "small_share"});
  go_only_with(sizes_.kind == SizeKind::two || !keys.given("radius"), "sizes = \"two\"",
               {"small_share"});
  go_only_with(!keys.given("radius"), "measured sizes", {"size_scale"});
  go_only_with(keys.given("sieve_curve"), "sieve_curve", {"amounts", "tare_column", "tare"});
  keys.at_most_one_of({"tare_column", "tare"});
  go_only_with(keys.given("sieve_curve") || keys.given("diameter_list"),
               "sieve_curve or diameter_list",
               {"size_column", "size_unit", "size_is", "amount_column", "decimal",
                "smallest_diameter", "largest_diameter"});
  if (table_.smallest_diameter.value_or(0) >= table_.largest_diameter.value_or(HUGE_VAL)) {
    keys.fail("largest_diameter", "must lie above smallest_diameter");
  }
  if (!keys.given("radius")) read_sizes(keys);
  sizes_.power = plan.disc_length > 0 ? 2 : 3;
}

void SizeKeys::read_sizes(const Keys& keys) {
  if (keys.given("diameters")) {
    if (diameters_.empty()) keys.fail("diameters", "must not be empty");
    std::ranges::sort(diameters_);
    measured_ = {{.kind = SizeKind::listed}};
    for (const double diameter : diameters_) {
      measured_.sizes.radii.push_back(diameter / 2);
      measured_.sizes.counts_up_to.push_back(static_cast<double>(measured_.sizes.radii.size()));
    }
  } else {
    const std::filesystem::path& file = sieve_curve_.empty() ? diameter_list_ : sieve_curve_;
    const auto parse = sieve_curve_.empty() ? io::parse_diameter_list : io::parse_sieve_curve;
    measured_ = parse(io::read_text(file, io::table_file_limit), file.string(), table_);
  }
  sizes_ = measured_.sizes;
  for (std::vector<double>* radii :
       {&sizes_.radii, &sizes_.grading.radii, &measured_.sieves.radii}) {
    for (double& radius : *radii) radius *= scale_;
  }
}

std::vector<std::string> SizeKeys::add_grading(postproc::Record& record, std::size_t grains) const {
  if (sizes_.kind == SizeKind::two || sizes_.kind == SizeKind::uniform || grains == 0) return {};
  const dem::Grading made = sizes_.grading_of(grains);
  for (const int percent : {10, 30, 50, 60, 90}) {
    grading_results.add(record, fmt::format("d{}", percent),
                        2 * made.radius_passing(percent / 100.0));
  }
  grading_results.add(record, "uniformity", made.radius_passing(0.6) / made.radius_passing(0.1));
  record.notes.insert(record.notes.end(), measured_.notes.begin(), measured_.notes.end());
  add_grading_figure(record, made, measured_.sieves);
  std::vector<std::string> warnings = measured_.warnings;
  if (sizes_.kind != SizeKind::graded) return warnings;
  double misfit = 0;
  for (const dem::Grading* curve : {&sizes_.grading, &made}) {
    for (const double radius : curve->radii) {
      misfit =
          std::max(misfit, std::abs(made.passing_at(radius) - sizes_.grading.passing_at(radius)));
    }
  }
  grading_results.add(record, "grading_misfit", misfit);
  if (misfit > largest_quiet_misfit) {
    warnings.push_back(
        fmt::format("{} grains miss the sieve curve by up to {:.2g} % of the mass, as too few of "
                    "them are coarse; use more, or raise smallest_diameter.",
                    grains, 100 * misfit));
  }
  return warnings;
}

}  // namespace arenite::app
