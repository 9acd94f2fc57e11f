#define BOOST_TEST_MODULE arenite
#include <boost/test/unit_test.hpp>
