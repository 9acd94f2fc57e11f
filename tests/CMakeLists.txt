find_package(Boost REQUIRED COMPONENTS unit_test_framework)

add_library(arenite_test_main OBJECT main.cpp)
target_link_libraries(arenite_test_main PUBLIC arenite_settings Boost::unit_test_framework)
target_compile_definitions(arenite_test_main PUBLIC ARENITE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One program per folder. Each file NAME_test.cpp holds the suite NAME, which is one CTest test.
foreach(folder sparse dem continuum coupling postproc io app)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/tests/app/drill/")
  if(NOT sources)
    continue()
  endif()
  add_executable(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE arenite_test_main arenite_${folder})
  foreach(source ${sources})
    if(source MATCHES "([a-z0-9_]+)_test\\.cpp$")
      add_test(NAME ${folder}.${CMAKE_MATCH_1} COMMAND test_${folder} --run_test=${CMAKE_MATCH_1})
    endif()
  endforeach()
endforeach()

# The suite of laws tests the example of the manual.
target_sources(test_dem PRIVATE ../docs/example/cone.cpp)

target_sources(test_io PRIVATE postproc/fixtures.cpp)

# The suites of app drive two programs: the real one, and the runner with stages that only drill.
add_executable(arenite_drill app/drill/stages.cpp)
target_link_libraries(arenite_drill PRIVATE arenite_main
  $<LINK_LIBRARY:WHOLE_ARCHIVE,arenite_analyses>)
add_library(arenite_killer MODULE app/drill/killer.cpp)
set_target_properties(arenite_killer PROPERTIES PREFIX "" OUTPUT_NAME killer)
add_dependencies(test_app arenite arenite_drill arenite_killer)
target_link_libraries(test_app PRIVATE arenite_main nlohmann_json::nlohmann_json)
target_compile_options(test_app PRIVATE -O0)
target_compile_definitions(test_app PRIVATE
  ARENITE_PROGRAM="$<TARGET_FILE:arenite>" ARENITE_DRILL_PROGRAM="$<TARGET_FILE:arenite_drill>")

# The rigid solver's sweep beside a plain one: scripts/build bench_sweeps && build/tests/bench_sweeps
add_executable(bench_sweeps EXCLUDE_FROM_ALL bench/sweeps.cpp)
target_link_libraries(bench_sweeps PRIVATE arenite_dem)
add_executable(bench_limits EXCLUDE_FROM_ALL bench/limits.cpp)
target_link_libraries(bench_limits PRIVATE arenite_settings)
target_compile_options(bench_limits PRIVATE -O3 -march=native)
set_source_files_properties(bench/limits.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

# The Python package, under the first python3 that has its modules.
function(arenite_check_python usable python)
  execute_process(COMMAND ${python} -c "import h5py, jinja2, matplotlib"
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${usable} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(ARENITE_TEST_PYTHON python3 VALIDATOR arenite_check_python)
add_test(NAME python.package COMMAND ${ARENITE_TEST_PYTHON} -B -m unittest discover
  -s ${CMAKE_CURRENT_SOURCE_DIR}/python)
set_tests_properties(python.package PROPERTIES
  ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/python)

add_test(NAME released.runs COMMAND ${ARENITE_TEST_PYTHON} -B
  ${CMAKE_CURRENT_SOURCE_DIR}/released/released_test.py $<TARGET_FILE:arenite>)
set_tests_properties(released.runs PROPERTIES
  ENVIRONMENT PYTHONPATH=${PROJECT_SOURCE_DIR}/python)

add_test(NAME layout.includes
  COMMAND ${ARENITE_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/layout/includes_test.py)
add_test(NAME install.headers
  COMMAND ${ARENITE_TEST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/install/headers_test.py)

# No library includes the adapters, so the linters see them through this file.
file(GLOB_RECURSE adapters CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ../deprecated/*.hpp)
list(JOIN adapters "\"\n#include \"" adapters)
file(CONFIGURE OUTPUT adapters.cpp CONTENT "#include \"@adapters@\"\n" @ONLY)
add_library(arenite_adapters OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/adapters.cpp)
target_link_libraries(arenite_adapters PRIVATE arenite_app)
target_compile_options(arenite_adapters PRIVATE -Wno-deprecated-declarations)

# Built here for the linters; the next test builds it as a user does.
add_library(arenite_example OBJECT ../docs/example/cone.cpp ../docs/example/kick.cpp)
target_link_libraries(arenite_example PRIVATE arenite_app)
add_test(NAME install.package COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/package_test.sh
  ${PROJECT_BINARY_DIR} ${ARENITE_TEST_PYTHON})
