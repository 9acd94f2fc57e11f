#include <boost/test/unit_test.hpp>

#include "dem/contact/network.hpp"
#include "dem/step/stepper.hpp"
#include "tests/dem/specimens.hpp"

namespace arenite::tests {

BOOST_AUTO_TEST_SUITE(contact_modulus, *boost::unit_test::tolerance(1e-4))

BOOST_AUTO_TEST_CASE(both_springs_scale_with_the_harmonic_mean_of_the_radii) {
  dem::Specimen<2> specimen = open_space<2>({.law = dem::ContactLaw::linear,
                                             .contact_modulus = 600e6,
                                             .stiffness_ratio = 0.8,
                                             .density = 2650,
                                             .friction = 0.5});
  const double overlap = 1e-5;
  add_grain<2>(specimen, {0, 0}, 3e-3).fixed = true;
  add_grain<2>(specimen, {1e-2 - overlap, 0}, 7e-3).fixed = true;
  specimen.grains[1].velocity = {0, 1};
  dem::StepperState<2> state;
  dem::Stepper<2> stepper(specimen, state, {.time_step = 1e-10});
  const double stepped_force = stepper.advance(10).largest_force;
  stepper.store();

  const double stiffness = 600e6 * 2 * 3e-3 * 7e-3 / 1e-2;
  const dem::Contact<2> contact = dem::find_network(specimen).contacts.at(0);
  BOOST_TEST(stepped_force == stiffness * overlap);
  BOOST_TEST(contact.normal_force == stiffness * overlap);
  BOOST_TEST(specimen.contacts.at(0).tangential_force.norm() == 0.8 * stiffness * 1e-9);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
