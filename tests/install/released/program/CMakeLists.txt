cmake_minimum_required(VERSION 3.25)
project(old_program LANGUAGES CXX)

find_package(arenite REQUIRED)
foreach(name settings dem continuum coupling postproc cases main shared stages analyses program)
  if(NOT TARGET arenite::${name})
    message(FATAL_ERROR "arenite::${name} is gone")
  endif()
endforeach()

add_executable(old_program main.cpp)
target_link_libraries(old_program PRIVATE arenite::postproc)
