arenite_add_library(dem)
target_include_directories(arenite_dem SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
target_link_libraries(arenite_dem PRIVATE hwy::hwy ${CHOLMOD_LIBRARY} ${CMAKE_DL_LIBS})
