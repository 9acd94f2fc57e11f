#pragma once

#include "dem/rigid/step_problem.hpp"

// From a namespace of its own, so that the Motion of dem/stiffness hides it without a clash.
namespace arenite::released_rigid {
template <int dim>
using Motion [[deprecated("use dem::RigidMotion")]] = dem::RigidMotion<dim>;
}

namespace arenite::dem {
using namespace released_rigid;
}
