# Every public header and every released path in one file, against an installed Arenite.
cmake_minimum_required(VERSION 3.25)
project(together LANGUAGES CXX)

find_package(arenite REQUIRED)

set(text)
foreach(list public released)
  file(STRINGS ${CMAKE_CURRENT_SOURCE_DIR}/../../../cmake/${list}-headers.txt rows REGEX "^[a-z]")
  list(TRANSFORM rows REPLACE " .*" "")
  # Highway's files are included once for each instruction set, by the headers that need them.
  # deal.II's own headers would double the time.
  list(FILTER rows EXCLUDE REGEX "-inl\\.hpp$|^continuum/deal_ii/glue\\.hpp$")
  foreach(path IN LISTS rows)
    string(APPEND text "#include \"${path}\"\n")
  endforeach()
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/together.cpp "${text}")

add_library(together OBJECT ${PROJECT_BINARY_DIR}/together.cpp)
target_link_libraries(together PRIVATE arenite::settings)
target_compile_options(together PRIVATE -fsyntax-only)
