cmake_minimum_required(VERSION 3.25)
project(arenite VERSION 0.1.0 LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
# The program finds its deal.II module by name, along these paths.
set(ARENITE_INSTALL_LIBDIR ${CMAKE_INSTALL_LIBDIR}/arenite)
set(CMAKE_BUILD_RPATH ${PROJECT_BINARY_DIR}/continuum)
file(RELATIVE_PATH libraries_from_program
  ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/arenite)
set(CMAKE_INSTALL_RPATH $ORIGIN/${libraries_from_program})

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(sparse)
add_subdirectory(dem)
add_subdirectory(continuum)
add_subdirectory(coupling)
add_subdirectory(postproc)
add_subdirectory(io)
add_subdirectory(app)

include(cmake/install.cmake)

include(CTest)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
