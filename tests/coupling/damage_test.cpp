#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <functional>
#include <numbers>

#include "coupling/damage/size_law.hpp"
#include "dem/parallel/random.hpp"

namespace arenite::tests {
namespace {

using coupling::LoadDistribution;

constexpr dem::Thresholds gland_thresholds{5e-6, 4.5e-5};

/// Draws specimens of 200 bonds, and holds both criteria to four standard errors.
void check_by_monte_carlo(const LoadDistribution& loads, const dem::Thresholds& thresholds,
                          const std::function<double(std::uint64_t)>& draw_load) {
  constexpr int bonds = 200;
  constexpr int specimens = 3000;
  const dem::KeyedRandom random(1, "thresholds");
  for (const double damage : {0.0, 0.05}) {
    const double mean_load = coupling::mean_load_for(loads, thresholds, bonds, damage, 0.4);
    double damaged = 0;
    for (std::uint64_t specimen = 0; specimen < specimens; ++specimen) {
      int broken = 0;
      for (std::uint64_t bond = specimen * bonds; bond < (specimen + 1) * bonds; ++bond) {
        if (mean_load * draw_load(bond) > thresholds.quantile(random.uniform(bond))) ++broken;
      }
      if (broken >= (damage == 0 ? 1 : 10)) ++damaged;
    }
    BOOST_TEST(std::abs(damaged / specimens - 0.4) < 4 * std::sqrt(0.4 * 0.6 / specimens));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(damage)

BOOST_AUTO_TEST_CASE(exponential_loads_give_the_closed_form) {
  for (const double mean : {5e-8, 2e-7, 1e-6, 1e-5, 1e-3}) {
    const double exact = std::exp(-2.5e-5 / mean) * std::sinh(2e-5 / mean) / (2e-5 / mean);
    const double found =
        coupling::bond_failure_probability(LoadDistribution::exponential(), gland_thresholds, mean);
    BOOST_TEST(std::abs(found / exact - 1) < 1e-10);
  }
  // A Weibull modulus of 1 is a race of two exponentials.
  for (const double mean : {1e-13, 0.1, 50.0}) {
    const double found =
        coupling::bond_failure_probability(LoadDistribution::exponential(), {1, 1, 1}, mean);
    BOOST_TEST(std::abs(found * (1 + mean) / mean - 1) < 1e-10);
  }
}

BOOST_AUTO_TEST_CASE(both_criteria_agree_with_monte_carlo) {
  const dem::KeyedRandom random(2, "loads");
  const auto exponential = [&](std::uint64_t bond) { return -std::log(random.uniform(bond)); };
  const auto squared = [&](std::uint64_t bond) { return std::pow(random.normal(bond), 2); };
  std::vector<double> sample;
  for (std::uint64_t k = 0; k < 400000; ++k) sample.push_back(7 * squared(k + 1000000));
  for (const dem::Thresholds& thresholds : {gland_thresholds, {2, 2}, {3, 3, 5}}) {
    check_by_monte_carlo(LoadDistribution::exponential(), thresholds, exponential);
    check_by_monte_carlo(LoadDistribution::gaussian(0.3), thresholds,
                         [&](std::uint64_t bond) { return 1 + 0.3 * random.normal(bond); });
    check_by_monte_carlo(LoadDistribution::measured(sample), thresholds, squared);
  }
}

BOOST_AUTO_TEST_CASE(a_million_million_bonds_lose_no_digits) {
  constexpr double bonds = 1e12;
  BOOST_TEST(std::abs(coupling::any_break_probability(1e-12, bonds) - (1 - std::exp(-1.0))) <
             1e-12);
  BOOST_TEST(std::abs(coupling::any_break_probability(1e-30, bonds) / 1e-18 - 1) < 1e-12);
  // Poisson's limit for three breaks or more, and Gauss's for 1 %.
  BOOST_TEST(std::abs(coupling::damage_probability(2e-12, bonds, 3e-12) -
                      (1 - 5 * std::exp(-2.0))) < 1e-7);
  const double deviation = std::sqrt(0.01 * 0.99 / bonds);
  for (const double z : {-3.0, 0.0, 1.0}) {
    const double found = coupling::damage_probability(0.01 + z * deviation, bonds, 0.01);
    BOOST_TEST(std::abs(found / (std::erfc(-z / std::numbers::sqrt2) / 2) - 1) < 5e-4);
  }
  BOOST_TEST(coupling::damage_probability(0.009, bonds, 0.01) < 1e-100);
  BOOST_TEST(coupling::damage_probability(0.011, bonds, 0.01) == 1);
}

BOOST_AUTO_TEST_CASE(the_size_law_finds_the_scale_of_drawn_specimens) {
  const dem::KeyedRandom random(3, "specimens");
  std::uint64_t bond = 0;
  std::vector<coupling::FirstBreak> specimens;
  for (int k = 0; k < 90; ++k) {
    coupling::FirstBreak first{100 * std::pow(5, k % 3), HUGE_VAL};
    for (int count = 0; count < first.bonds; ++count, ++bond) {
      const double threshold = gland_thresholds.quantile(random.uniform(bond, 1));
      first.strain =
          std::min(first.strain, 15 * std::sqrt(threshold / -std::log(random.uniform(bond))));
    }
    specimens.push_back(first);
  }
  const coupling::SizeLaw law =
      coupling::fit_size_law({LoadDistribution::exponential(), gland_thresholds}, specimens, 0.999);
  BOOST_TEST(std::abs(law.scale / 15 - 1) < law.scale_error);
  BOOST_TEST(law.scale_error < 0.06);
  BOOST_TEST(law.mean_first_break(1e12) < law.mean_first_break(1e6));
  BOOST_CHECK_THROW(coupling::fit_size_law(law, {specimens[0]}, 0.95), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
