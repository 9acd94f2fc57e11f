arenite_add_library(dem)
target_include_directories(arenite_dem SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
target_link_libraries(arenite_dem PRIVATE hwy::hwy ${CHOLMOD_LIBRARY} ${CMAKE_DL_LIBS})

# Highway includes the kernel in itself once per instruction set. -O3 unrolls its small loops.
set_source_files_properties(step/kernel.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS "-O3;-Wno-maybe-uninitialized")
