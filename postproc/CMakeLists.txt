arenite_add_library(postproc arenite_dem)
target_include_directories(arenite_postproc SYSTEM PRIVATE ${HDF5_C_INCLUDE_DIRS})
target_compile_definitions(arenite_postproc PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(arenite_postproc PRIVATE ${HDF5_C_LIBRARIES} $<BUILD_INTERFACE:MPI::MPI_C>
  EXPAT::EXPAT ZLIB::ZLIB)
