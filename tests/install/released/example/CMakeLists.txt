cmake_minimum_required(VERSION 3.25)
project(my_arenite LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(arenite REQUIRED)
add_executable(my_arenite kick.cpp)
target_link_libraries(my_arenite PRIVATE arenite::program)
