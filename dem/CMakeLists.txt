arenite_add_library(dem)
target_include_directories(arenite_dem SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR} ${QHULL_INCLUDE_DIR})
target_link_libraries(arenite_dem PRIVATE arenite_sparse hwy::hwy ${QHULL_LIBRARY} ${CMAKE_DL_LIBS})

# Highway includes these files in themselves once per instruction set; -O3 unrolls their small loops.
# Two lanes would gain little over one, and vectors of unknown length cannot be kept in arrays.
set(unused_sets HWY_SSSE3 HWY_SSE4 HWY_AVX3_DL HWY_SVE HWY_SVE2 HWY_SVE_256 HWY_SVE2_128)
list(JOIN unused_sets + unused_sets)
target_compile_definitions(arenite_dem PRIVATE "HWY_DISABLED_TARGETS=(${unused_sets})")
# Or GCC copies arrays of vectors through the stack.
set(arrays_in_registers $<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=2048>)
set_source_files_properties(step/kernel.cpp neighbours/search_kernel.cpp rigid/sweep_kernel.cpp
  stiffness/block_product.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS "-O3;-Wno-maybe-uninitialized;${arrays_in_registers}")

# Qhull's header defines macros with common names.
set_source_files_properties(membrane/delaunay.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

set_source_files_properties(parallel/ranks.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX"
  INCLUDE_DIRECTORIES "${MPI_C_INCLUDE_DIRS}")
target_link_libraries(arenite_dem PRIVATE ${MPI_C_LIBRARIES})
