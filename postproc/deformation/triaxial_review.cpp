#include "postproc/deformation/triaxial_review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "postproc/deformation/control_lapse.hpp"
#include "postproc/results/tables.hpp"

namespace arenite::postproc {
namespace {

bool is_cyclic(const dem::TriaxialSettings& test) {
  return test.cycles > 1 || test.path.size() > 2;
}

TestCourse triaxial_course(const Record& record, const dem::TriaxialSettings& test) {
  TestCourse course{"an axial strain", column_of(record, "curve", "axial_strain")};
  if (!is_cyclic(test)) return course;
  for (const double branch : column_of(record, "curve", "branch"))
    course.cycles.push_back(test.cycle_of(static_cast<int>(branch) - 1));
  return course;
}

/// In each row at which a branch turns, the miss of its stress over the largest of the path.
std::vector<double> target_errors(const Record& record, const dem::TriaxialSettings& test) {
  const std::vector<double>& branches = column_of(record, "curve", "branch");
  const std::vector<double>& deviators = column_of(record, "curve", "deviator_stress");
  double scale = 0;
  for (const double deviator : deviators) scale = std::max(scale, std::abs(deviator));
  std::vector<double> errors(branches.size(), NAN);
  for (std::size_t row = 0; row + 1 < branches.size(); ++row) {
    const dem::LoadTarget& target =
        test.path[(static_cast<std::size_t>(branches[row]) - 1) % test.path.size()];
    if (branches[row + 1] == branches[row] || target.kind != dem::LoadTarget::Kind::deviator_stress)
      continue;
    errors[row] =
        (deviators[row] - target.value) / (target.value != 0 ? std::abs(target.value) : scale);
  }
  return errors;
}

/// Each branch takes its share of a cycle, evenly over its time.
std::vector<double> cycles_so_far(const Record& record, const dem::TriaxialSettings& test) {
  const std::vector<double>& branches = column_of(record, "curve", "branch");
  const std::vector<double>& times = column_of(record, "curve", "time");
  std::vector<double> cycles(branches.size(), 0);
  for (std::size_t row = 1; row < branches.size(); ++row) {
    const auto own = std::equal_range(branches.begin(), branches.end(), branches[row]);
    const double start = times[std::max<std::ptrdiff_t>(own.first - branches.begin() - 1, 0)];
    const double end = times[own.second - branches.begin() - 1];
    cycles[row] =
        (branches[row] - 1 + (times[row] - start) / (end - start)) / test.branches_in_a_cycle();
  }
  return cycles;
}

}  // namespace

std::vector<std::string> triaxial_lapses(const Record& record, const dem::TriaxialSettings& test,
                                         std::optional<double> membrane_stress) {
  const std::string slower = "lower the inertial number or the strain rate";
  std::vector<HeldControl> controls;
  if (test.constant_volume) {
    controls.push_back(
        {"the volume", column_of(record, "curve", "volumetric_strain"), 1e-3, 3,
         membrane_stress
             ? "a membrane cannot pull on grains that have lost their lateral "
               "stress, and lags in a fast test; `cut` with sides = \"walls\" or \"periodic\" "
               "holds the volume exactly"
             : slower});
  } else if (membrane_stress) {
    // The membrane's own pressure is exact, and the few contacts of the core scatter widely.
    controls.push_back(
        {"the lateral stress in the core",
         relative_errors(column_of(record, "curve", "core_lateral_stress"), *membrane_stress), 0.3,
         10, slower + ", or cut a taller specimen of more grains"});
  } else if (test.confining_pressure > 0) {
    controls.push_back(
        {"the lateral stress",
         relative_errors(column_of(record, "curve", "lateral_stress"), test.confining_pressure),
         0.05, 3, slower});
  }
  controls.push_back(
      {"the target of the deviator stress", target_errors(record, test), 0.1, 1, slower});
  return describe_lapses(controls, triaxial_course(record, test));
}

void record_pore_pressure(Record& record, const dem::TriaxialSettings& test,
                          const dem::Liquefaction& liquefaction) {
  Column pressure{"pore_pressure", "Pa", {}};
  Column ratio{"pore_pressure_ratio", "", {}};
  for (const double lateral : column_of(record, "curve", "lateral_stress")) {
    pressure.values.push_back(test.constant_volume ? test.confining_pressure - lateral : 0);
    ratio.values.push_back(test.constant_volume ? 1 - lateral / test.confining_pressure : 0);
  }
  std::vector<Column>& columns = std::ranges::find(record.tables, "curve", &Table::name)->columns;
  columns.insert(columns.end(), {pressure, ratio});
  if (is_cyclic(test)) columns.push_back({"cycles", "", cycles_so_far(record, test)});
  if (test.constant_volume)
    add_pore_pressure_results(record, liquefaction, test.cycle_of(liquefaction.branch));
}

void add_pore_pressure_results(Record& record, const dem::Liquefaction& liquefaction,
                               double cycle) {
  const std::vector<double>& ratios = column_of(record, "curve", "pore_pressure_ratio");
  pore_pressure_results.add(record, {{"pore_pressure_ratio", ratios.back()},
                                     {"peak_pore_pressure_ratio", std::ranges::max(ratios)},
                                     {"liquefied", liquefaction.happened() ? 1.0 : 0.0}});
  if (!liquefaction.happened()) return;
  pore_pressure_results.add(record, {{"cycles_to_liquefaction", cycle},
                                     {"strain_at_liquefaction", liquefaction.axial_strain}});
}

std::string describe_liquefaction(const dem::TriaxialSettings& test,
                                  const dem::Liquefaction& liquefaction) {
  TestCourse course{"an axial strain", {liquefaction.axial_strain}};
  if (is_cyclic(test)) course.cycles.push_back(test.cycle_of(liquefaction.branch));
  return fmt::format("liquefied at {}, where {}", course.place_of(0),
                     describe_sign(test.liquefaction, liquefaction.sign));
}

std::string describe_sign(const dem::LiquefactionCriterion& criterion,
                          dem::Liquefaction::Sign sign) {
  if (sign == dem::Liquefaction::Sign::pore_pressure)
    return fmt::format("the excess pore pressure ratio had reached {:g}",
                       criterion.pore_pressure_ratio);
  if (sign == dem::Liquefaction::Sign::double_amplitude)
    return fmt::format("the strain's double amplitude had reached {:g} %",
                       100 * criterion.double_amplitude);
  return "it flowed short of the target's stress, under less than its first mean stress";
}

}  // namespace arenite::postproc
