include(CMakeFindDependencyMacro)
find_dependency(OpenMP COMPONENTS CXX)
find_dependency(Eigen3 3.4 NO_MODULE)
find_dependency(fmt)
find_dependency(hwy)
find_dependency(tomlplusplus)

include(${CMAKE_CURRENT_LIST_DIR}/arenite-targets.cmake)
