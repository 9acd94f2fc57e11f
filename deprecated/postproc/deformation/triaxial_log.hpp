#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "deprecated/dem/loading/triaxial.hpp"
#include "postproc/deformation/triaxial_observer.hpp"

namespace arenite::postproc {

template <int dim>
class [[deprecated("use TriaxialObserver")]] TriaxialLog
    : public dem::SavedObserver<dim, TriaxialObserver<dim>>{
      public : TriaxialLog(Record & record, const dem::Specimen<dim>& specimen,
                           const dem::Mover<dim>& mover, const dem::TriaxialTest<dim>& test,
                           double spacing) :
          dem::SavedObserver<dim, TriaxialObserver<dim>>(record, specimen, mover.state().budget,
                                                         test.course(), spacing){}

      void restore(const dem::NamedNumbers& saved){this->restore_as("triaxial", saved);
}
}
;

}  // namespace arenite::postproc
