find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(CLI11 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
# By these names, so that the system still chooses their build as the program starts.
find_library(BLAS_LIBRARY blas REQUIRED)
find_library(LAPACK_LIBRARY lapack REQUIRED)
find_path(QHULL_INCLUDE_DIR libqhull_r/libqhull_r.h REQUIRED)
find_library(QHULL_LIBRARY qhull_r REQUIRED)

# deal.II links the MPI build of HDF5, and one program cannot hold both builds.
# FindHDF5 asks a compiler wrapper, which fails if the build folder's path has a space.
find_path(HDF5_C_INCLUDE_DIRS hdf5.h PATH_SUFFIXES hdf5/openmpi REQUIRED)
find_library(HDF5_C_LIBRARIES NAMES hdf5_openmpi hdf5 REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
