# The runner, which is all that a stage or an analysis is written against.
file(GLOB_RECURSE runner_sources CONFIGURE_DEPENDS runner/*.cpp)
list(FILTER runner_sources EXCLUDE REGEX "/runner/main\\.cpp$")
add_library(arenite_cases STATIC ${runner_sources})
target_link_libraries(arenite_cases
  PUBLIC arenite_postproc
  PRIVATE nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})

add_library(arenite_main OBJECT runner/main.cpp)
target_link_libraries(arenite_main PUBLIC arenite_cases PRIVATE CLI11::CLI11)

foreach(target arenite_cases arenite_main)
  # None of this code is hot, and it builds much faster so.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_compile_definitions(${target} PRIVATE ARENITE_VERSION="${PROJECT_VERSION}")
endforeach()
set_source_files_properties(runner/run/shipped.cpp PROPERTIES
  COMPILE_DEFINITIONS ARENITE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# What stages and analyses both use.
file(GLOB shared_sources CONFIGURE_DEPENDS shared/*.cpp)
add_library(arenite_shared STATIC ${shared_sources})
target_link_libraries(arenite_shared PUBLIC arenite_cases arenite_coupling)
target_compile_options(arenite_shared PRIVATE $<$<CONFIG:Release>:-O1>)

# Stages and analyses register themselves, so their objects are linked whole.
foreach(folder stages analyses)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(arenite_${folder} OBJECT ${sources})
  target_link_libraries(arenite_${folder}
    PUBLIC arenite_cases arenite_continuum $<TARGET_NAME_IF_EXISTS:arenite_coupling> arenite_shared)
endforeach()

add_executable(arenite)
target_link_libraries(arenite PRIVATE arenite_main arenite_stages arenite_analyses)
set_target_properties(arenite PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
