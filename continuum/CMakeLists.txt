find_package(deal.II 9.4 REQUIRED)
find_library(UMFPACK_LIBRARY umfpack REQUIRED)

# deal_ii_setup_target would impose its own flags, and link hundreds of libraries that only
# libdeal.ii itself calls.
set(deal_ii_libraries ${DEAL_II_LIBRARIES_RELEASE})
list(FILTER deal_ii_libraries INCLUDE REGEX "libdeal|libtbb|libmpi|teuchos|kokkoscore")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/continuum/deal_ii/")
add_library(arenite_continuum_objects OBJECT ${sources})
set_target_properties(arenite_continuum_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(arenite_continuum_objects PRIVATE -fno-semantic-interposition)
target_include_directories(arenite_continuum_objects SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
target_link_libraries(arenite_continuum_objects
  PUBLIC arenite_settings arenite_sparse ${UMFPACK_LIBRARY} ${CMAKE_DL_LIBS})

# deal_ii/module.hpp says why this is a module.
file(GLOB module_sources CONFIGURE_DEPENDS deal_ii/*.cpp)
add_library(arenite_deal_ii MODULE ${module_sources})
target_include_directories(arenite_deal_ii SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS})
target_compile_definitions(arenite_deal_ii PRIVATE ${DEAL_II_USER_DEFINITIONS})
target_link_libraries(arenite_deal_ii PRIVATE arenite_continuum_objects ${deal_ii_libraries})
target_link_options(arenite_deal_ii PRIVATE LINKER:--no-undefined)
set_target_properties(arenite_deal_ii PROPERTIES INSTALL_RPATH "")

add_library(arenite_continuum STATIC)
target_link_libraries(arenite_continuum PUBLIC $<BUILD_INTERFACE:arenite_continuum_objects>
  arenite_settings arenite_sparse ${UMFPACK_LIBRARY} ${CMAKE_DL_LIBS})
target_link_options(arenite_continuum INTERFACE
  "$<INSTALL_INTERFACE:-Wl$<COMMA>-rpath=$<INSTALL_PREFIX>/${ARENITE_INSTALL_LIBDIR}>")
add_dependencies(arenite_continuum arenite_deal_ii)
