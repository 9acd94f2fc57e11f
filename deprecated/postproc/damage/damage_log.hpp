#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "deprecated/dem/loading/triaxial.hpp"
#include "postproc/damage/damage_observer.hpp"

namespace arenite::postproc {

template <int dim>
class [[deprecated("use DamageObserver")]] DamageLog
    : public dem::SavedObserver<dim, DamageObserver<dim>>{
      public : DamageLog(Record & record, const dem::Specimen<dim>& specimen,
                         dem::Mover<dim>& mover, const dem::TriaxialTest<dim>& test) :
          dem::SavedObserver<dim, DamageObserver<dim>>(
              record, specimen, [&mover] { mover.store(); }, test.course()){}

      void restore(const dem::NamedNumbers& saved){this->restore_as("triaxial", saved);
}
}
;

}  // namespace arenite::postproc
