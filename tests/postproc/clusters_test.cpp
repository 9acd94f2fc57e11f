#include "postproc/damage/clusters.hpp"

#include <boost/test/unit_test.hpp>
#include <numbers>

#include "dem/parallel/random.hpp"

namespace arenite::tests {

BOOST_AUTO_TEST_SUITE(clusters)

BOOST_AUTO_TEST_CASE(pairs_that_share_a_grain_join) {
  postproc::PairClusters cracks(9);
  for (const postproc::GrainPair pair :
       {postproc::GrainPair{0, 1}, {2, 3}, {7, 8}, {1, 2}, {0, 3}, {0, 2}})
    cracks.add(pair);
  BOOST_TEST(cracks.sizes() == (std::vector<double>{5, 1}));
  BOOST_TEST(cracks.most_grains() == 4);
}

BOOST_AUTO_TEST_CASE(close_pairs_tell_a_plane_from_a_cloud) {
  const dem::Cell<3> cell{.periodic = {true, true, true}};
  const dem::KeyedRandom random(1, "breaks");
  std::vector<dem::Vector<3>> cloud;
  std::vector<dem::Vector<3>> plane;
  for (int k = 0; k < 2000; ++k) {
    cloud.emplace_back(random.uniform(k, 0), random.uniform(k, 1), random.uniform(k, 2));
    plane.emplace_back(random.uniform(k, 0), random.uniform(k, 1), 0.5);
  }
  const double disc = std::numbers::pi * 0.01;
  BOOST_TEST(std::abs(postproc::close_pair_share(cell, cloud, 0.1) / (disc * 0.4 / 3) - 1) < 0.04);
  BOOST_TEST(std::abs(postproc::close_pair_share(cell, plane, 0.1) / disc - 1) < 0.04);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace arenite::tests
