#include "coupling/strength/true_triaxial.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

namespace arenite::coupling {
BOOST_AUTO_TEST_SUITE(true_triaxial)

BOOST_AUTO_TEST_CASE(the_criteria_give_their_closed_forms) {
  BOOST_CHECK_CLOSE(failure_ratio(FailureCriterion::mohr_coulomb, 0.4, 3), 3, 1e-6);
  // Matsuoka and Nakai's surface passes through all six corners of Mohr and Coulomb's.
  BOOST_CHECK_CLOSE(failure_ratio(FailureCriterion::matsuoka_nakai, 1, 3), 3, 1e-6);
  BOOST_CHECK_GT(failure_ratio(FailureCriterion::matsuoka_nakai, 0.4, 3), 3.4);
  const double extension = failure_ratio(FailureCriterion::lade_duncan, 1, 3);
  BOOST_CHECK_CLOSE(std::pow(2 * extension + 1, 3) / (extension * extension), 125.0 / 3, 1e-6);
  const auto [x, y] = deviatoric_point({3, 3, 1});
  BOOST_CHECK_CLOSE(std::hypot(x, y), 2 / (7.0 / 3), 1e-9);
  BOOST_CHECK_CLOSE(x / y, std::sqrt(3.0), 1e-9);
}

BOOST_AUTO_TEST_SUITE_END()
}  // namespace arenite::coupling
