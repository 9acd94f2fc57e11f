find_package(deal.II 9.4 REQUIRED)
find_library(UMFPACK_LIBRARY umfpack REQUIRED)

# deal_ii_setup_target would impose its own flags, and link hundreds of libraries that only
# libdeal.ii itself calls.
set(deal_ii_libraries ${DEAL_II_LIBRARIES_RELEASE})
list(FILTER deal_ii_libraries INCLUDE REGEX "libdeal|libtbb|libmpi|teuchos|kokkoscore")

arenite_add_library(continuum)
target_include_directories(arenite_continuum SYSTEM PRIVATE ${DEAL_II_INCLUDE_DIRS} ${CHOLMOD_INCLUDE_DIR})
target_compile_definitions(arenite_continuum PRIVATE ${DEAL_II_USER_DEFINITIONS})
target_link_libraries(arenite_continuum PRIVATE ${deal_ii_libraries} ${CHOLMOD_LIBRARY} ${UMFPACK_LIBRARY})
