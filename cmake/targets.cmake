# Settings that every target shares.
add_library(arenite_settings INTERFACE)
target_include_directories(arenite_settings INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/arenite>)
target_compile_features(arenite_settings INTERFACE cxx_std_20)
# Only written-out multiply-adds are fused, so that inlining cannot change a result's bits.
target_compile_options(arenite_settings INTERFACE
  "$<BUILD_INTERFACE:-Wall;-Wextra;-Wno-missing-field-initializers>"
  -ffp-contract=off -fno-math-errno)
if(CMAKE_UNITY_BUILD)
  # A batch includes its sources, and GCC then takes their local types for a header's.
  target_compile_options(arenite_settings INTERFACE $<BUILD_INTERFACE:-Wno-subobject-linkage>)
endif()
# Eigen's threaded products would make sums depend on the thread count.
target_compile_definitions(arenite_settings INTERFACE EIGEN_DONT_PARALLELIZE)
target_link_libraries(arenite_settings INTERFACE Eigen3::Eigen OpenMP::OpenMP_CXX fmt::fmt)

# Makes the library arenite_NAME from every source below the calling folder.
function(arenite_add_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(arenite_${name} STATIC ${sources})
  target_link_libraries(arenite_${name} PUBLIC arenite_settings ${ARGN})
endfunction()
