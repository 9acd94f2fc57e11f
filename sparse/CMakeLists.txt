arenite_add_library(sparse)
# The deal.II module links it too.
set_target_properties(arenite_sparse PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(arenite_sparse PRIVATE -fno-semantic-interposition)
target_include_directories(arenite_sparse SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
target_link_libraries(arenite_sparse
  PRIVATE ${CHOLMOD_LIBRARY} ${LAPACK_LIBRARY} ${BLAS_LIBRARY} ${CMAKE_DL_LIBS})
