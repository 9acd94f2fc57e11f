# What `cmake --install` and CPack install. All of it may be moved as a whole.
include(CMakePackageConfigHelpers)

# Release 0.1.0 had the runner under this name, and the readers and writers in arenite::postproc.
add_library(arenite_cases INTERFACE)
target_link_libraries(arenite_cases INTERFACE arenite_app)
target_link_libraries(arenite_postproc INTERFACE $<INSTALL_INTERFACE:arenite::io>)

set(libraries settings sparse dem continuum coupling postproc io app cases
  main shared stages analyses program)
foreach(name ${libraries})
  set_target_properties(arenite_${name} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS arenite_${name} EXPORT arenite ARCHIVE DESTINATION ${ARENITE_INSTALL_LIBDIR})
endforeach()
install(TARGETS arenite)
install(TARGETS arenite_deal_ii LIBRARY DESTINATION ${ARENITE_INSTALL_LIBDIR})
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/arenite)
install(CODE "
  set(HEADER_FOLDER [[${headers}]])
  cmake_path(ABSOLUTE_PATH HEADER_FOLDER BASE_DIRECTORY \"\${CMAKE_INSTALL_PREFIX}/\")
  include([[${CMAKE_CURRENT_LIST_DIR}/install-headers.cmake]])")

set(data ${CMAKE_INSTALL_DATADIR}/arenite)
file(GLOB shipped_cases CONFIGURE_DEPENDS cases/*.toml)
install(FILES ${shipped_cases} DESTINATION ${data}/cases)
install(DIRECTORY cases/data DESTINATION ${data}/cases)
install(DIRECTORY python DESTINATION ${data}
  PATTERN __pycache__ EXCLUDE PATTERN .mypy_cache EXCLUDE)
install(FILES app/runner/data_folder.cpp DESTINATION ${data})
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# Debian's Python looks here if the prefix is /usr.
set(python_link ${PROJECT_BINARY_DIR}/python_link/arenite)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python_link)
file(CREATE_LINK ../../../${data}/python/arenite ${python_link} SYMBOLIC)
install(FILES ${python_link} DESTINATION lib/python3/dist-packages)

# The package's place in release 0.1.0. Each file is a link, as an upgrade cannot put a link in the
# place of a folder.
file(GLOB modules CONFIGURE_DEPENDS LIST_DIRECTORIES false RELATIVE ${PROJECT_SOURCE_DIR}
  python/arenite/*)
foreach(module ${modules})
  set(link ${PROJECT_BINARY_DIR}/python_link/${module})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python_link/python/arenite)
  file(CREATE_LINK ../../../${module} ${link} SYMBOLIC)
  install(FILES ${link} DESTINATION ${data}/postproc/python/arenite)
endforeach()

set(configuration ${CMAKE_INSTALL_LIBDIR}/cmake/arenite)
install(EXPORT arenite NAMESPACE arenite:: FILE arenite-targets.cmake DESTINATION ${configuration})
write_basic_package_version_file(arenite-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/arenite-config.cmake ${PROJECT_BINARY_DIR}/arenite-config-version.cmake
  DESTINATION ${configuration})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Arenite developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Granular matter by discrete elements, coupled to deal.II")
set(CPACK_PACKAGE_DESCRIPTION "Simulates grains in periodic cells, walls and flexible membranes,
and sets them beside a continuum. One case file gives the numbers,
the figures and a report.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "python3, python3-h5py, python3-jinja2, python3-matplotlib, python3-numpy, python3-pil")
# Without it, Debian falls back on the reference BLAS, and factorisations take many times as long.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenblas0)
# The launcher, and what a program with a user's own stage is built from.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "openmpi-bin, cmake, g++, libboost-dev, libeigen3-dev, \
libexpat1-dev, libfmt-dev, libhdf5-openmpi-dev, libhwy-dev, libqhull-dev, libsuitesparse-dev, \
libtomlplusplus-dev, zlib1g-dev")
include(CPack)
