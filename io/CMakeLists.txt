arenite_add_library(io arenite_postproc)
target_include_directories(arenite_io SYSTEM PRIVATE ${HDF5_C_INCLUDE_DIRS})
target_compile_definitions(arenite_io PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(arenite_io PRIVATE ${HDF5_C_LIBRARIES} $<BUILD_INTERFACE:MPI::MPI_C>
  EXPAT::EXPAT ZLIB::ZLIB)
