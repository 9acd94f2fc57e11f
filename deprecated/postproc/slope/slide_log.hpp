#pragma once
#ifndef __clang_analyzer__
#pragma GCC system_header
#endif

#include "deprecated/dem/slope/slide.hpp"
#include "postproc/slope/slide_log.hpp"

namespace arenite::postproc {

template <int dim>
[[deprecated("pass a SlideCourse")]] void log_slide_leg(Record& record,
                                                        const dem::Specimen<dim>& specimen,
                                                        const dem::SlideSettings<dim>& settings,
                                                        const dem::Slide<dim>& slide,
                                                        const dem::SlideLeg<dim>& leg) {
  log_slide_leg<dim>(record, specimen, {settings, slide.state(), slide.moves(), leg},
                     slide.stepper_state());
}

template <int dim>
[[deprecated("pass a SlideCourse")]] void finish_slide_log(Record& record,
                                                           const dem::Specimen<dim>& specimen,
                                                           const dem::SlideSettings<dim>& settings,
                                                           const dem::Slide<dim>& slide) {
  finish_slide_log<dim>(record, specimen, {settings, slide.state(), slide.moves()},
                        slide.stepper_state());
}

}  // namespace arenite::postproc
