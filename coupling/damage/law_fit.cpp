#include "coupling/damage/law_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "continuum/numerics/require.hpp"
#include "coupling/strength/curve_comparison.hpp"
#include "coupling/strength/least_squares.hpp"

namespace arenite::coupling {
namespace {

using continuum::DamageCurve;
using continuum::DamageRow;
using TestGroup = std::vector<std::size_t>;

constexpr double same_pressure = 0.03;
constexpr double same_volume = 0.15;

bool lie_within(double a, double b, double share) {
  return std::abs(a - b) <= share * std::max(a, b);
}

/// By rising values of the field.
std::vector<TestGroup> group_tests(const std::vector<CementedTest>& tests, TestGroup chosen,
                                   double CementedTest::*field, double share) {
  std::ranges::stable_sort(chosen, {}, [&](std::size_t i) { return tests[i].*field; });
  std::vector<TestGroup> groups;
  for (const std::size_t i : chosen) {
    if (groups.empty() || !lie_within(tests[groups.back()[0]].*field, tests[i].*field, share)) {
      groups.emplace_back();
    }
    groups.back().push_back(i);
  }
  return groups;
}

double mean_of_tests(const std::vector<CementedTest>& tests, const TestGroup& group,
                     double CementedTest::*field) {
  double sum = 0;
  for (const std::size_t i : group) sum += tests[i].*field;
  return sum / static_cast<double>(group.size());
}

/// The axial strain less a lateral one.
double distortion_of(double axial, double volumetric, int dimension) {
  return (dimension * axial - volumetric) / (dimension - 1);
}

/// Where each loop starts, and its secant shear modulus. Shallow loops mostly show the noise.
std::vector<DamageRow> unloading_moduli(const TriaxialCurve& curve, int dimension) {
  const std::vector<double>& axial = curve.axial_strain;
  const std::vector<double>& volumetric = curve.volumetric_strain;
  const auto deviator = [&](std::size_t i) {
    return curve.axial_stress[i] - curve.lateral_stress[i];
  };
  std::vector<DamageRow> loops;
  for (std::size_t top = 0, next = 1; top < axial.size(); top = next++) {
    std::size_t bottom = top;
    for (; next < axial.size() && axial[next] <= axial[top]; ++next) {
      if (axial[next] < axial[bottom]) bottom = next;
    }
    const double fall = deviator(top) - deviator(bottom);
    const double recovery =
        distortion_of(axial[top] - axial[bottom], volumetric[top] - volumetric[bottom], dimension);
    if (fall < 0.2 * std::abs(deviator(top)) || !(recovery > 0 && fall > 0)) continue;
    loops.push_back(
        {.shear_strain = 2 * axial[top] - volumetric[top], .shear_modulus = fall / (2 * recovery)});
  }
  return loops;
}

/// The mean round a strain, which takes out the saw of single breaks.
DamageRow smoothed_row(const DamageCurve& curve, double strain, double reach) {
  constexpr int samples = 9;
  DamageRow mean;
  for (int i = 0; i < samples; ++i) {
    const double offset = reach * (2.0 * i / (samples - 1) - 1);
    mean = continuum::blend_rows(mean, curve.at(strain + offset), 1.0 / (i + 1));
  }
  return mean;
}

double smoothed_peak_strain(const DamageCurve& curve) {
  return std::ranges::max(
             curve.rows, {},
             [&](const DamageRow& row) {
               return smoothed_row(curve, row.shear_strain, 0.05 * row.shear_strain).deviator;
             })
      .shear_strain;
}

/// Tests are stretched to share their peak strain, or their mean would lose the peak.
std::vector<DamageRow> aligned_mean(const std::vector<DamageCurve>& curves) {
  std::vector<double> peaks(curves.size());
  std::ranges::transform(curves, peaks.begin(), smoothed_peak_strain);
  double end = HUGE_VAL;
  for (std::size_t i = 0; i < curves.size(); ++i) {
    end = std::min(end, curves[i].rows.back().shear_strain / peaks[i]);
  }
  std::vector<DamageRow> rows;
  for (int step = 4;; ++step) {
    const double place = step <= 24 ? step / 20.0 : 1.2 * std::pow(1.08, step - 24);
    if (place > end) return rows;
    const double reach = std::min(place * (step <= 24 ? 0.03 : 0.06), end - place);
    DamageRow& mean = rows.emplace_back();
    for (std::size_t i = 0; i < curves.size(); ++i) {
      const DamageRow own = smoothed_row(curves[i], place * peaks[i], reach * peaks[i]);
      mean = continuum::blend_rows(mean, own, 1 / (static_cast<double>(i) + 1));
    }
  }
}

/// Elasticity ends at the row of the steepest secant, which gives the moduli.
DamageCurve level_of_tests(const std::vector<DamageCurve>& curves, double pressure, int dimension) {
  std::vector<DamageRow> rows = aligned_mean(curves);
  const auto peak = std::ranges::max_element(rows, {}, &DamageRow::deviator);
  if (peak->shear_strain * 1.1 > rows.back().shear_strain) {
    throw std::invalid_argument(fmt::format(
        "a test at {:.3g} Pa ends before its peak, or at it: give the tests more strain",
        pressure));
  }
  for (auto row = peak; row != rows.begin(); --row) {
    (row - 1)->deviator = std::min((row - 1)->deviator, row->deviator);
  }
  for (auto row = peak + 1; row != rows.end(); ++row) {
    row->deviator = std::clamp(row->deviator, 1e-3 * peak->deviator, (row - 1)->deviator);
  }
  const auto secant = [](const DamageRow& row) { return row.deviator / row.shear_strain; };
  rows.erase(rows.begin(), std::ranges::max_element(rows.begin(), peak + 1, {}, secant));

  const DamageRow first = rows.front();
  const double shrinkage = std::max(-first.dilation, 0.02 * first.shear_strain);
  const double axial = (first.shear_strain + shrinkage) / 2;
  const double shear = first.deviator / (2 * distortion_of(axial, shrinkage, dimension));
  DamageCurve level{pressure, first.deviator / (dimension * shrinkage), rows};
  level.rows[0].shear_modulus = shear;
  level.rows[0].dilation = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    const DamageRow& before = level.rows[i - 1];
    DamageRow& row = level.rows[i];
    const double most = 0.9 * (row.shear_strain - before.shear_strain);
    row.dilation = std::clamp(row.dilation + row.deviator / (dimension * level.bulk_modulus),
                              before.dilation - most / 3, before.dilation + most);
    row.damage = std::clamp(row.damage, before.damage, 1.0);
    row.shear_modulus =
        row.shear_modulus > 0 ? std::min(row.shear_modulus, before.shear_modulus) : shear;
  }
  return level;
}

/// Means and variances of the peaks are pooled over the pressures.
SizeScatter scatter_of_size(const std::vector<CementedTest>& tests, const TestGroup& size,
                            const std::vector<DamageCurve>& levels) {
  SizeScatter result{mean_of_tests(tests, size, &CementedTest::volume),
                     mean_of_tests(tests, size, &CementedTest::grains)};
  double freedom = 0;
  double compared = 0;
  for (const TestGroup& group : group_tests(tests, size, &CementedTest::pressure, same_pressure)) {
    const Eigen::ArrayXd peaks = Eigen::ArrayXd::NullaryExpr(
        std::ssize(group), [&](Eigen::Index i) { return peak_deviator(tests[group[i]].curve); });
    const auto count = static_cast<double>(peaks.size());
    result.scatter += (peaks / peaks.mean() - 1).square().sum();
    result.samples = std::max(result.samples, count);
    freedom += count - 1;
    for (const DamageCurve& level : levels) {
      if (!lie_within(level.pressure, tests[group[0]].pressure, same_pressure)) continue;
      result.strength += peaks.mean() / level.peak().deviator;
      ++compared;
    }
  }
  result.strength /= compared;
  result.scatter = freedom > 0 ? std::sqrt(result.scatter / freedom) : 0;
  // A seed gives one packing at all pressures, so these add no independent samples.
  result.error = 1 / std::sqrt(2 * (result.samples - 1));
  return result;
}

void fit_scatter(DamageFit& fit) {
  std::vector<SizeScatter> sizes = fit.sizes;
  std::erase_if(sizes, [](const SizeScatter& size) { return size.scatter == 0; });
  if (sizes.empty()) return;
  const Eigen::ArrayXd x =
      (measure_of_each(sizes, &SizeScatter::volume) / fit.sizes.back().volume).log();
  const Eigen::ArrayXd y = measure_of_each(sizes, &SizeScatter::scatter).log();
  const Eigen::ArrayXd weights = measure_of_each(sizes, &SizeScatter::error).square().inverse();
  if (sizes.size() > 1) {
    const double centre = (weights * x).sum() / weights.sum();
    fit.measured_exponent = -weighted_line(x, y, weights)[0];
    fit.exponent_error = 1 / std::sqrt((weights * (x - centre).square()).sum());
    if (std::abs(fit.measured_exponent - 0.5) > 2 * fit.exponent_error) {
      fit.law.scatter_exponent = std::clamp(fit.measured_exponent, 0.1, 1.0);
    }
  }
  const Eigen::ArrayXd variances = (2 * (y + fit.law.scatter_exponent * x)).exp();
  fit.law.scatter = std::min(std::sqrt((weights * variances).sum() / weights.sum()), 1.0);
}

}  // namespace

bool are_repeats(const CementedTest& a, const CementedTest& b) {
  return lie_within(a.pressure, b.pressure, same_pressure) &&
         lie_within(a.volume, b.volume, same_volume);
}

// The dilation is still the whole swelling, and the modulus is 0 without any loop.
DamageCurve measured_rows(const CementedTest& test, int dimension) {
  const TriaxialCurve loading = first_loading(test.curve);
  DamageCurve loops{.rows = unloading_moduli(test.curve, dimension)};
  const bool has_loops = !loops.rows.empty();
  // Stiffness falls by shares, so its logarithm is what lies on a line between two loops.
  for (DamageRow& loop : loops.rows) loop.shear_modulus = std::log(loop.shear_modulus);
  DamageCurve curve{.pressure = test.pressure};
  std::size_t broken = 0;
  for (std::size_t i = 1; i < loading.axial_strain.size(); ++i) {
    const double axial = loading.axial_strain[i];
    const double volumetric = loading.volumetric_strain[i];
    const double strain = 2 * axial - volumetric;
    const double deviator = loading.axial_stress[i] - loading.lateral_stress[i];
    continuum::require(std::isfinite(strain + deviator), "a test holds a value that is not finite");
    if (strain <= (curve.rows.empty() ? 0 : curve.rows.back().shear_strain)) continue;
    while (broken < test.break_strains.size() && test.break_strains[broken] <= axial) ++broken;
    // Until a bond breaks, the curve's own secant is the stiffness.
    if (has_loops && broken == 0 && strain < loops.rows.back().shear_strain && deviator > 0) {
      const double secant = deviator / (2 * distortion_of(axial, volumetric, dimension));
      loops.rows.insert(std::ranges::upper_bound(loops.rows, strain, {}, &DamageRow::shear_strain),
                        {.shear_strain = strain, .shear_modulus = std::log(secant)});
    }
    curve.rows.push_back({strain, deviator, static_cast<double>(broken) / test.bonds,
                          has_loops ? std::exp(loops.at(strain).shear_modulus) : 0, -volumetric});
  }
  continuum::require(curve.rows.size() >= 10 && curve.peak().deviator > 0,
                     "a test needs ten rows of rising compression");
  return curve;
}

DamageFit fit_damage_law(const std::vector<CementedTest>& tests, int dimension) {
  continuum::require(!tests.empty(), "a damage law needs tests");
  TestGroup all(tests.size());
  std::iota(all.begin(), all.end(), 0);
  const std::vector<TestGroup> sizes = group_tests(tests, all, &CementedTest::volume, same_volume);
  DamageFit fit;
  fit.sources = group_tests(tests, sizes.back(), &CementedTest::pressure, same_pressure);
  continuum::require(fit.sources.size() >= 2,
                     "a damage law needs its largest packings at two confining pressures or more");
  for (const TestGroup& group : fit.sources) {
    std::vector<DamageCurve> curves;
    curves.reserve(group.size());
    for (const std::size_t i : group) curves.push_back(measured_rows(tests[i], dimension));
    // A mean of measured and missing moduli would be neither.
    const auto lacks_loops = [](const DamageCurve& own) { return own.rows[0].shear_modulus == 0; };
    if (std::ranges::any_of(curves, lacks_loops)) {
      fit.has_unloading = false;
      for (DamageCurve& curve : curves) {
        for (DamageRow& row : curve.rows) row.shear_modulus = 0;
      }
    }
    fit.law.curves.push_back(
        level_of_tests(curves, mean_of_tests(tests, group, &CementedTest::pressure), dimension));
  }
  for (const TestGroup& size : sizes) {
    fit.sizes.push_back(scatter_of_size(tests, size, fit.law.curves));
  }
  const SizeScatter largest = fit.sizes.back();
  for (SizeScatter& size : fit.sizes) size.strength /= largest.strength;
  fit.law.dimension = dimension;
  fit.law.grain_volume = largest.volume / largest.grains;
  fit.law.internal_length = fit.law.correlation_length = std::pow(largest.volume, 1.0 / dimension);
  fit_scatter(fit);
  fit.law.validate();
  return fit;
}

}  // namespace arenite::coupling
