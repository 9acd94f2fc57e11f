#include <Eigen/LU>
#include <boost/test/unit_test.hpp>

#include "continuum/body/fields.hpp"
#include "continuum/materials/plasticity.hpp"
#include "continuum/mesh/shapes.hpp"
#include "tests/continuum/simplices.hpp"

namespace arenite::continuum::testing {
BOOST_AUTO_TEST_SUITE(large_strains)

/// Neo-Hookean, with a shear modulus of 1. Its tangent is the elastic one alone, so it is rough.
class Rubber final : public BodyMaterial {
 public:
  explicit Rubber(double lambda) : lambda_(lambda) {}

  void respond(std::span<const PointMotion> motions, std::span<PointResponse> responses) override {
    for (std::size_t i = 0; i < motions.size(); ++i) {
      const Tensor<3>& gradient = motions[i].deformation;
      const double volume = gradient.determinant();
      const double softened = 1 - lambda_ * std::log(volume);
      const Tensor<3> stress =
          (softened * Tensor<3>::Identity() - gradient * gradient.transpose()) / volume;
      responses[i].stress = voigt_strain<3>(stress);
      responses[i].stress.tail<3>() /= 2;
      responses[i].stress[0] += jitter * std::sin(std::pow(++calls_, 2));
      responses[i].tangent = ElasticTensor<3>::isotropic(lambda_ + 1, 2).voigt / volume;
      responses[i].converged = motions[i].strain.norm() <= largest_increment;
    }
  }
  void accept() override {}
  void reject() override { ++rejections; }
  [[nodiscard]] bool is_rough() const override { return true; }
  [[nodiscard]] std::vector<double> to_numbers() const override { return {}; }
  void restore(std::span<const double> /*numbers*/) override {}

  double largest_increment = HUGE_VAL;
  double jitter = 0;
  int rejections = 0;

 private:
  double lambda_;
  double calls_ = 0;
};

template <int dim>
BodyProblem<dim> rubber_problem(Mesh<dim> mesh, const std::shared_ptr<Rubber>& rubber) {
  return {.mesh = std::move(mesh),
          .steps = 5,
          .tolerance = 1e-7,
          .joint_material = [rubber](const auto&, const auto&) { return rubber; },
          .large_strains = true};
}

template <int dim>
void check_even_squeeze(bool simplices) {
  constexpr double stretch = 0.8;
  constexpr double lambda = 3;
  const double volume = std::pow(stretch, dim);
  const double pressure = (1 - lambda * std::log(volume) - stretch * stretch) / volume;
  const Mesh<dim> box = box_mesh<dim>(Vector<dim>::Ones(), dim == 2 ? 2 : 1);
  auto problem =
      rubber_problem(simplices ? with_simplices(box) : box, std::make_shared<Rubber>(lambda));
  using Condition = BoundaryCondition<dim>;
  problem.conditions = {{"top", {}, pressure},
                        {"right", {}, pressure},
                        Condition::rollers("left", 0),
                        Condition::rollers("bottom", dim - 1)};
  if (dim == 3) {
    problem.conditions.push_back({"back", {}, pressure});
    problem.conditions.push_back(Condition::rollers("front", 1));
  }
  Body<dim> body(problem);
  body.solve();
  const LoadStep<dim>& last = body.history().back();
  BOOST_CHECK_CLOSE(last.volume, volume, 1e-3);
  BOOST_CHECK_CLOSE(last.boundaries[0].area, volume / stretch, 1e-3);
  BOOST_CHECK_CLOSE(last.boundaries[3].pressure, pressure, 1e-3);

  const Mesh<dim> boxes = point_cells(body);
  BOOST_REQUIRE_EQUAL(boxes.cells.size(), body.points().size());
  BOOST_CHECK_CLOSE(boxes.bounds()[1][0], stretch, 1e-3);
  for (std::size_t i = 0; i < boxes.cells.size(); ++i) {
    Vector<dim> centre = Vector<dim>::Zero();
    for (const int vertex : boxes.cells[i]) centre += boxes.vertices[vertex] / (1 << dim);
    BOOST_CHECK_SMALL((centre - body.points()[i].position).norm(), 0.15);
  }
}

BOOST_AUTO_TEST_CASE(pressure_acts_on_the_deformed_area_of_every_kind_of_cell) {
  for (const bool simplices : {false, true}) {
    check_even_squeeze<2>(simplices);
    check_even_squeeze<3>(simplices);
  }
}

BOOST_AUTO_TEST_CASE(a_rubber_tube_inflates_as_rivlin_found) {
  constexpr double inner = 1.3;
  const double outer = std::sqrt(3 + inner * inner) / 2;
  const double pressure = std::log(inner / outer) + (std::pow(outer, -2) - std::pow(inner, -2)) / 2;
  auto problem = rubber_problem(cylinder_mesh<2>(2, 1, 0, 3, true), std::make_shared<Rubber>(500));
  problem.conditions = {{"inner", {}, pressure},
                        BoundaryCondition<2>::rollers("left", 0),
                        BoundaryCondition<2>::rollers("bottom", 1)};
  problem.steps = 10;
  problem.tolerance = 1e-4;
  Body<2> body(problem);
  body.solve();
  BOOST_CHECK_CLOSE(body.history().back().boundaries[0].normal_displacement, inner - 1, 1);
}

BodyProblem<2> squeezed_block(const std::shared_ptr<Rubber>& rubber) {
  auto problem = rubber_problem(box_mesh<2>({1, 1}, 2), rubber);
  problem.conditions = {{"top", {0.0, -0.1}}, BoundaryCondition<2>::fixed("bottom")};
  problem.steps = 1;
  return problem;
}

BOOST_AUTO_TEST_CASE(a_step_that_fails_is_rejected_and_cut) {
  const auto rubber = std::make_shared<Rubber>(3);
  Body<2> whole(squeezed_block(rubber));
  whole.solve();
  rubber->largest_increment = 0.04;
  Body<2> cut(squeezed_block(rubber));
  cut.solve();
  BOOST_CHECK_EQUAL(whole.cut_steps(), 0);
  BOOST_CHECK_GE(cut.cut_steps(), 2);
  BOOST_CHECK_EQUAL(rubber->rejections, cut.cut_steps());
  BOOST_CHECK_CLOSE(cut.history().back().boundaries[0].pressure,
                    whole.history().back().boundaries[0].pressure, 1e-3);
}

BOOST_AUTO_TEST_CASE(steps_beyond_the_tolerance_are_counted_up_to_their_limit) {
  const auto rubber = std::make_shared<Rubber>(3);
  BodyProblem<2> problem = squeezed_block(rubber);
  problem.iteration_limit = 3;
  problem.unconverged_limit = 2;
  Body<2> body(problem);
  BOOST_CHECK_THROW(body.solve({}, [&] { rubber->jitter = 1e-4; }), NoEquilibrium);
  BOOST_CHECK_EQUAL(body.unconverged_steps(), 3);
  BOOST_CHECK_EQUAL(body.history().size(), 3);
  BOOST_CHECK_GT(body.residual(), problem.tolerance);
}

void check_resumes_at_every_step(const BodyProblem<2>& problem) {
  Body<2> unbroken(problem);
  std::vector<std::vector<double>> saved;
  unbroken.solve({}, [&] { saved.push_back(unbroken.to_numbers()); });
  BOOST_REQUIRE_GT(saved.size(), 4);
  for (const std::vector<double>& numbers : saved) {
    Body<2> resumed(problem);
    resumed.restore(numbers);
    resumed.solve();
    BOOST_CHECK(resumed.to_numbers() == saved.back());
  }
}

BOOST_AUTO_TEST_CASE(a_body_resumes_bit_for_bit) {
  BodyProblem<2> problem = squeezed_block(std::make_shared<Rubber>(3));
  problem.conditions.push_back({"left", {}, 0.2, 0.1});
  problem.path = {1, 0.3};
  problem.steps = 5;
  check_resumes_at_every_step(problem);
  problem.joint_material = {};
  problem.large_strains = false;
  problem.material = elastoplastic_material({100, 0.3, Criterion::mohr_coulomb, {{0.4, 0.3, 1}}});
  check_resumes_at_every_step(problem);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::continuum::testing
