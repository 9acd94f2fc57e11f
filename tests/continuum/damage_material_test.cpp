#include "continuum/damage/damage_material.hpp"

#include <omp.h>

#include <boost/test/unit_test.hpp>

#include "continuum/damage/damage_point.hpp"
#include "continuum/damage/nonlocal_average.hpp"
#include "continuum/mesh/shapes.hpp"

namespace arenite::continuum::testing {
BOOST_AUTO_TEST_SUITE(damage_material)

/// K = G = 1000. It hardens from 0.6 of its peak, and is half as strong again at a pressure of 11.
DamageLaw dilating_law(int dimension) {
  DamageLaw law{dimension, 1e-3, 100, 100};
  for (const auto& [pressure, scale] : {std::pair(1.0, 1.0), std::pair(11.0, 1.5)}) {
    law.curves.push_back({pressure,
                          1000,
                          {{0.01 * scale, 12 * scale, 0, 1000, 0},
                           {0.02 * scale, 20 * scale, 0.2, 800, 0.002 * scale},
                           {0.06 * scale, 5 * scale, 0.6, 200, 0.022 * scale}}});
  }
  return law;
}

template <int dim>
BodyProblem<dim> compression(const DamageLaw& law, double pressure, double strain, int cells = 2,
                             const StrengthField& strength = {}) {
  using Condition = BoundaryCondition<dim>;
  BodyProblem<dim> problem{.mesh = box_mesh<dim>(Vector<dim>::Ones(), cells)};
  problem.conditions = {Condition::rollers("top", dim - 1), Condition::rollers("bottom", dim - 1)};
  problem.conditions[0].displacement[dim - 1] = -strain;
  for (const std::string side : {"left", "right", "front", "back"}) {
    if (std::ssize(problem.conditions) < 2 * dim) {
      problem.conditions.push_back(Condition(side, {}, pressure, pressure));
    }
  }
  problem.initial_stress = [=](const auto&) {
    return (Voigt<3>() << pressure, pressure, pressure, 0, 0, 0).finished();
  };
  problem.tolerance = 1e-7;
  use_damage_law(problem, law, strength);
  return problem;
}

template <int dim>
double shrinkage_of(const LoadStep<dim>& step) {
  double sum = 0;
  for (const BoundaryState<dim>& side : step.boundaries) sum += side.normal_displacement;
  return sum;
}

template <int dim>
void check_against_curve(double pressure, double factor) {
  const DamageLaw law = dilating_law(dim);
  const double scale = factor * (1 + (pressure - 1) / 20);
  BodyProblem<dim> problem = compression<dim>(law, pressure, 0.03 * scale, 2, [=](auto at, double) {
    return std::vector<double>(at.size(), factor);
  });
  problem.steps = 200;
  Body<dim> body(problem);
  body.solve();
  int compared = 0;
  for (const LoadStep<dim>& step : body.history()) {
    const double strain = 2 * step.boundaries[0].normal_displacement - shrinkage_of(step);
    if (strain < 0.01 * scale) continue;
    const DamageRow row = law.curves[0].at(strain / scale);
    const double deviator = step.boundaries[0].pressure - pressure;
    BOOST_TEST(std::abs(deviator / scale - row.deviator) < 0.3);
    BOOST_TEST(std::abs(deviator / (dim * 1000) - shrinkage_of(step) - scale * row.dilation) <
               1e-5);
    ++compared;
  }
  BOOST_TEST(compared > 100);
  BOOST_TEST(survey_damage(body, law).mean_damage == 0.6, boost::test_tools::tolerance(1e-9));
}

BOOST_AUTO_TEST_CASE(a_small_cube_follows_the_curves_at_and_between_their_pressures) {
  for (const double pressure : {1.0, 5.0, 11.0}) {
    check_against_curve<2>(pressure, 1);
    check_against_curve<3>(pressure, pressure == 5 ? 0.9 : 1);
  }
}

BOOST_AUTO_TEST_CASE(unloading_has_the_stiffness_that_is_left) {
  const DamageLaw law = dilating_law(2);
  BodyProblem<2> problem = compression<2>(law, 1, 0.02);
  problem.path = {1, 0.8};
  problem.steps = 120;
  Body<2> body(problem);
  body.solve();
  const auto top = std::ranges::max_element(body.history(), {}, &LoadStep<2>::factor);
  const auto strain = [](const LoadStep<2>& step) {
    return 2 * step.boundaries[0].normal_displacement - shrinkage_of(step);
  };
  const LoadStep<2>& last = body.history().back();
  const double modulus = (top->boundaries[0].pressure - last.boundaries[0].pressure) /
                         (2 * (strain(*top) - strain(last)));
  BOOST_TEST(modulus < 500);
  BOOST_TEST(modulus == law.curves[0].at(strain(*top)).shear_modulus,
             boost::test_tools::tolerance(0.01));
}

BOOST_AUTO_TEST_CASE(any_path_keeps_the_stress_bounded_and_the_damage_rising) {
  const ScaledLaw law(dilating_law(3));
  std::srand(1);
  for (int path = 0; path < 200; ++path) {
    DamagePoint point(law, (Voigt<3>() << 5, 5, 5, 0, 0, 0).finished(), 1, path % 2 == 0 ? 1 : 0.2);
    const Voigt<3> trend = 1e-3 * Voigt<3>::Random();
    for (int step = 0; step < 100; ++step) {
      const double damage = point.damage();
      const double excess = point.forecast(1);
      const Voigt<3> stress =
          point.respond(trend + 1e-3 * Voigt<3>::Random(), excess, excess).stress;
      point.accept(point.excess());
      // No envelope of this law starts above 30 or is steeper than 2.5, and normal stresses lie
      // between the principal ones.
      const double least = stress.head<3>().minCoeff();
      BOOST_TEST_REQUIRE(stress.head<3>().maxCoeff() - least <= 30 + std::max(least, 0.0) * 2.5);
      BOOST_TEST_REQUIRE(point.damage() >= damage);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_average_damps_a_wave_as_its_equation_says) {
  const Elements<3> elements = make_elements(box_mesh<3>({1, 0.1, 0.1}, 1));
  const NonlocalAverage average(elements, std::vector<double>(elements.cells.size(), 0.2));
  Eigen::VectorXd wave(8 * elements.cells.size());
  for (int i = 0; i < wave.size(); ++i) {
    wave[i] = std::cos(2 * M_PI * elements.cells[i / 8].points[i % 8].position[0]);
  }
  const Eigen::VectorXd expected = 1 + wave.array() / (1 + std::pow(2 * M_PI * 0.2, 2));
  BOOST_TEST((average.of(1 + wave.array()) - expected).cwiseAbs().maxCoeff() < 1e-3);
}

struct ShearedLayer {
  double compliance;  ///< displacement over shear stress, while that falls from 0.9 to 0.5
  double width;       ///< of the strain's profile, at half its height
};

/// A layer of height 1 with a slightly weak middle. G = 100, and the shear stress peaks at 1 and
/// then falls with a slope of 2.
ShearedLayer shear_layer(double internal_length, int cells) {
  using Condition = BoundaryCondition<2>;
  DamageLaw law{2, 1e-3, internal_length, 1};
  for (const double pressure : {0.0, 1.0}) {
    law.curves.push_back({pressure, 200, {{0.01, 2, 0, 100, 0}, {0.46, 0.2, 1, 100, 0}}});
  }
  BodyProblem<2> problem{
      .mesh = box_mesh<2>({1.0 / cells, 1}, 1),
      .conditions = {Condition::rollers("left", 1), Condition::rollers("right", 1),
                     Condition::fixed("bottom"), Condition("top", {0.1, 0.0})},
      .steps = 1000,
      .tolerance = 1e-6};
  use_damage_law(problem, law, [](const std::vector<Vector<3>>& positions, double) {
    std::vector<double> factors(positions.size());
    std::ranges::transform(positions, factors.begin(), [](const Vector<3>& at) {
      return 1 - 0.02 * std::exp(-std::pow((at[1] - 0.5) / 0.1, 2));
    });
    return factors;
  });
  Body<2> body(problem);
  std::vector<std::array<double, 2>> falling;
  struct Halved {};
  const auto watch = [&] {
    const BoundaryState<2>& top = body.history().back().boundaries[3];
    const double stress = top.force[0] * cells;
    if (top.displacement[0] < 0.01 || stress > 0.9) return;
    falling.push_back({top.displacement[0], stress});
    if (stress < 0.5) throw Halved();
  };
  BOOST_CHECK_THROW(body.solve({}, watch), Halved);
  // A ramp round half the height, as the points are few.
  const std::vector<double> strains = body.material().fields()[3].values;
  const double largest = std::ranges::max(strains);
  double width = 0;
  for (const double strain : strains) width += std::clamp(4 * strain / largest - 1.5, 0.0, 1.0);
  return {(falling.back()[0] - falling[0][0]) / (falling.back()[1] - falling[0][1]),
          width / static_cast<double>(strains.size())};
}

/// The band strains as a layer of the internal length would, and the rest of the height unloads.
constexpr double layer_length = 0.2;
constexpr double layer_average = layer_length / (1.5 * M_PI + 2);
constexpr double layer_compliance = -layer_length / 2 + (1 - 1.5 * M_PI * layer_average) / 100;

BOOST_AUTO_TEST_CASE(a_band_and_its_softening_converge_with_the_mesh) {
  // 1 + sqrt(2) cos(x) is at half its height at x = 1.424.
  for (const auto& [cells, error] :
       {std::pair(15, 0.1), std::pair(31, 0.02), std::pair(63, 0.015)}) {
    const ShearedLayer layer = shear_layer(layer_length, cells);
    BOOST_TEST(layer.compliance == layer_compliance, boost::test_tools::tolerance(error));
    BOOST_TEST(layer.width == 2.848 * layer_average, boost::test_tools::tolerance(2 * error));
  }
}

BOOST_AUTO_TEST_CASE(without_a_length_of_its_own_the_mesh_sets_both) {
  const ShearedLayer coarse = shear_layer(1.5 / 7, 7);
  const ShearedLayer fine = shear_layer(1.5 / 21, 21);
  BOOST_TEST(coarse.compliance / fine.compliance > 2.5);
  BOOST_TEST(coarse.width / fine.width > 2.5);
}

BOOST_AUTO_TEST_CASE(a_coarse_mesh_widens_the_band_and_keeps_its_energy) {
  const ShearedLayer layer = shear_layer(layer_length, 3);
  BOOST_TEST(layer.width > 2 * 2.848 * layer_average);
  BOOST_TEST(layer.compliance == layer_compliance, boost::test_tools::tolerance(0.15));
}

BOOST_AUTO_TEST_CASE(threads_and_a_restart_leave_the_bits_alone) {
  DamageLaw law = dilating_law(3);
  law.internal_length = 0.3;
  BodyProblem<2> problem = compression<2>(law, 5, 0.016, 23, [](auto at, double) {
    return std::vector<double>(at.size(), 1 + 0.05 * std::sin(9 * at[0].sum()));
  });
  problem.steps = 10;
  problem.tolerance = 1e-2;
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  Body<2> unbroken(problem);
  std::vector<std::vector<double>> states;
  unbroken.solve({}, [&] { states.push_back(unbroken.to_numbers()); });
  BOOST_TEST(survey_damage(unbroken, law).softened_share > 0);
  omp_set_num_threads(2);
  Body<2> resumed(problem);
  resumed.restore(states.at(states.size() - 4));
  resumed.solve();
  omp_set_num_threads(threads);
  BOOST_TEST((resumed.to_numbers() == unbroken.to_numbers()));
}

BOOST_AUTO_TEST_CASE(faulty_laws_are_refused) {
  BOOST_CHECK_THROW(compression<3>(dilating_law(2), 1, 0.01), std::invalid_argument);
  DamageLaw law = dilating_law(3);
  law.curves[1].rows[2].dilation = 1;
  BOOST_CHECK_THROW(law.validate(), std::invalid_argument);
  law.curves.pop_back();
  BOOST_CHECK_THROW(law.validate(), std::invalid_argument);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum::testing
