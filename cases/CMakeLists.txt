# Stages and analyses register themselves, so their objects are linked whole.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
if(sources)
  add_library(arenite_cases OBJECT ${sources})
  target_link_libraries(arenite_cases PUBLIC arenite_settings)
endif()
