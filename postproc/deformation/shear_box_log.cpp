#include "postproc/deformation/shear_box_log.hpp"

#include <algorithm>
#include <numeric>

#include "postproc/deformation/control_lapse.hpp"
#include "postproc/results/angles.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

void add_shear_results(Record& record) {
  const std::vector<double>& strain = column_of(record, "curve", "shear_strain");
  const std::vector<double>& ratio = column_of(record, "curve", "stress_ratio");
  const std::vector<double>& shear = column_of(record, "curve", "shear_stress");
  const std::vector<double>& rise = column_of(record, "curve", "vertical_strain");
  const double sense = std::copysign(1.0, strain.back());
  const std::size_t last = ratio.size() - 1;
  const std::size_t peak = std::ranges::max_element(shear.begin() + 1, shear.end(), {},
                                                    [&](double value) { return sense * value; }) -
                           shear.begin();
  const std::size_t tenth = std::max<std::size_t>(last / 10, 1);
  const auto final_mean = [&](const std::vector<double>& values) {
    return sense * std::accumulate(values.end() - tenth, values.end(), 0.0) / tenth;
  };
  const std::size_t before = peak - std::min(peak, (tenth + 1) / 2);
  const std::size_t after = std::min(peak + (tenth + 1) / 2, last);
  shear_box_results.add(
      record,
      {{"normal_stress_error", std::ranges::max(column_of(record, "curve", "normal_stress_error"))},
       {"peak_stress_ratio", sense * ratio[peak]},
       {"peak_shear_stress", sense * shear[peak]},
       {"peak_strain", sense * strain[peak]},
       {"peak_friction_angle", std::atan(sense * ratio[peak]) / degree},
       {"peak_plane_ratio", sense * shear[peak] / column_of(record, "curve", "plane_stress")[peak]},
       {"peak_dilatancy", (rise[after] - rise[before]) / std::abs(strain[after] - strain[before])},
       {"final_stress_ratio", final_mean(ratio)},
       {"final_shear_stress", final_mean(shear)},
       {"dilation", rise.back()},
       {"contraction", 0 - std::ranges::min(rise)}});
}

void add_shear_band(Record& record, Panel& panel, const std::string& label, int colour,
                    const std::array<double, 2>& range, double from_share) {
  const double end = column_of(record, "curve", "shear_strain").back();
  const auto [low, high] = std::minmax(range[0], range[1]);
  const std::string name = "reference_" + std::to_string(record.tables.size());
  record.tables.push_back(
      {name,
       {{"x", "", {from_share * end, end}}, {"low", "", {low, low}}, {"high", "", {high, high}}},
       false});
  panel.layers.push_back(
      {Layer::Kind::band, name, {{"x", "x"}, {"low", "low"}, {"high", "high"}}, label, colour});
}

}  // namespace

void add_shear_row(Record& record, const dem::ShearRow& row, double height) {
  TableRow(record, "curve")
      .add("shear_strain", "", row.displacement / height)
      .add("displacement", "m", row.displacement)
      .add("stress_ratio", "", row.normal_stress > 0 ? row.shear_stress / row.normal_stress : 0)
      .add("vertical_strain", "", row.rise / height)
      .add("shear_stress", "Pa", row.shear_stress)
      .add("normal_stress", "Pa", row.normal_stress)
      .add("plane_stress", "Pa", row.plane_stress)
      .add("normal_stress_error", "", row.worst_error)
      .add("coordination", "", row.coordination);
}

std::vector<std::string> shear_box_lapses(const Record& record, const std::string& remedy) {
  return describe_lapses(
      {{"the normal stress", column_of(record, "curve", "normal_stress_error"), 0.02, 1, remedy}},
      {"a shear strain", column_of(record, "curve", "shear_strain")});
}

void finish_shear_record(Record& record, const std::vector<ShearReference>& references) {
  add_shear_results(record);
  const auto panel = [&](const std::string& quantity, const std::vector<std::string>& columns) {
    Panel made = curve_panel(record, "curve", "shear_strain", quantity, columns);
    made.x = {"travel / height (%)", 0.01};
    return made;
  };
  std::vector<Panel> panels{panel("shear / normal stress", {"stress_ratio"}),
                            panel("", {"vertical_strain"}),
                            panel("stress", {"normal_stress", "plane_stress", "shear_stress"}),
                            panel("", {"normal_stress_error"})};
  panels[1].y = {"rise of the lid / height (%)", 0.01};
  panels[3].y = {
      .label = "worst error of the normal stress", .log = true, .low = 1e-10, .high = 10};
  int colour = 0;
  for (const ShearReference& reference : references) {
    ++colour;
    if (reference.peak_ratio)
      add_shear_band(record, panels[0], reference.label, colour, *reference.peak_ratio, 0);
    if (reference.dilation)
      add_shear_band(record, panels[1], reference.label, colour, *reference.dilation, 0.85);
  }
  record.figures.push_back(
      {"shear", "The direct shear test",
       std::string(
           "The plane stress is the lid's load and the friction on the upper half together.") +
           (references.empty() ? "" : " Bands show the references' peaks and final dilations."),
       panels, 2});
}

}  // namespace arenite::postproc
