# The runner, which is all that a stage or an analysis is written against.
file(GLOB_RECURSE runner_sources CONFIGURE_DEPENDS runner/*.cpp)
list(FILTER runner_sources EXCLUDE REGEX "/runner/(main|data_folder)\\.cpp$")
add_library(arenite_app STATIC ${runner_sources})
target_link_libraries(arenite_app
  PUBLIC arenite_io
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> tomlplusplus::tomlplusplus
    ${CMAKE_DL_LIBS})

add_library(arenite_main STATIC runner/main.cpp)
target_link_libraries(arenite_main PUBLIC arenite_app PRIVATE $<BUILD_INTERFACE:CLI11::CLI11>)
# Each program compiles this file itself, with the folder that its Arenite has then.
set(installed_data $<INSTALL_PREFIX>/${CMAKE_INSTALL_DATADIR}/arenite)
target_sources(arenite_main INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/runner/data_folder.cpp>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_DATADIR}/arenite/data_folder.cpp>)
target_compile_definitions(arenite_main INTERFACE
  $<BUILD_INTERFACE:ARENITE_DATA_FOLDER="${PROJECT_SOURCE_DIR}">
  $<INSTALL_INTERFACE:ARENITE_DATA_FOLDER="${installed_data}">)

foreach(target arenite_app arenite_main)
  # None of this code is hot, and it builds much faster so.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_compile_definitions(${target} PRIVATE ARENITE_VERSION="${PROJECT_VERSION}")
endforeach()

# What stages and analyses both use.
file(GLOB shared_sources CONFIGURE_DEPENDS shared/*.cpp)
add_library(arenite_shared STATIC ${shared_sources})
target_link_libraries(arenite_shared PUBLIC arenite_app arenite_coupling)
target_compile_options(arenite_shared PRIVATE $<$<CONFIG:Release>:-O1>)

# Stages and analyses register themselves, so their libraries are linked whole.
foreach(folder stages analyses)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(arenite_${folder} STATIC ${sources})
  target_link_libraries(arenite_${folder}
    PUBLIC arenite_app arenite_continuum arenite_coupling arenite_shared)
endforeach()

# The whole command line, to which a user's program adds its own stages.
add_library(arenite_program INTERFACE)
target_link_libraries(arenite_program INTERFACE arenite_main
  "$<BUILD_INTERFACE:$<LINK_LIBRARY:WHOLE_ARCHIVE,arenite_stages,arenite_analyses>>"
  "$<INSTALL_INTERFACE:$<LINK_LIBRARY:WHOLE_ARCHIVE,arenite::stages,arenite::analyses>>")

add_executable(arenite)
target_link_libraries(arenite PRIVATE arenite_program)
set_target_properties(arenite PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
