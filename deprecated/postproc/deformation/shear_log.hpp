#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "deprecated/dem/loading/simple_shear.hpp"
#include "postproc/deformation/shear_observer.hpp"

namespace arenite::postproc {

template <int dim>
class [[deprecated("use ShearObserver")]] ShearLog
    : public dem::SavedObserver<dim, ShearObserver<dim>> {
 public:
  using dem::SavedObserver<dim, ShearObserver<dim>>::SavedObserver;

  void restore(const dem::NamedNumbers& saved) {
    this->restore_as("simple_shear", saved);
  }
};

}  // namespace arenite::postproc
