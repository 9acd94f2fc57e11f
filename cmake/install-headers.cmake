# Installs the headers of public-headers.txt, and makes those of released-headers.txt.
# It runs at installation, or alone: cmake -DHEADER_FOLDER=FOLDER -P cmake/install-headers.cmake
cmake_policy(VERSION 3.25)
cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH source)

function(arenite_write_header path text)
  file(WRITE "$ENV{DESTDIR}${HEADER_FOLDER}/${path}" "${text}")
  file(CHMOD "$ENV{DESTDIR}${HEADER_FOLDER}/${path}"
    PERMISSIONS OWNER_READ OWNER_WRITE GROUP_READ WORLD_READ)
  set(CMAKE_INSTALL_MANIFEST_FILES ${CMAKE_INSTALL_MANIFEST_FILES} "${HEADER_FOLDER}/${path}"
    PARENT_SCOPE)
endfunction()

file(STRINGS "${source}/cmake/public-headers.txt" headers REGEX "^[a-z]")
file(STRINGS "${source}/cmake/released-headers.txt" rows REGEX "^[a-z]")

# A header that still exists may need a forwarding one in its place too. It then goes below
# current/, where the other headers include it: an adapter, included from within them, would find
# the headers that it needs only half read.
set(displaced)
foreach(row IN LISTS rows)
  string(REPLACE " " ";" parts "${row}")
  list(POP_FRONT parts path)
  if(NOT parts)
    list(APPEND headers ${path})
  elseif(path IN_LIST parts)
    list(APPEND displaced ${path})
  endif()
endforeach()

function(arenite_redirect_includes variable)
  foreach(path IN LISTS displaced)
    string(REPLACE "#include \"${path}\"" "#include \"current/${path}\"" ${variable}
      "${${variable}}")
  endforeach()
  set(${variable} "${${variable}}" PARENT_SCOPE)
endfunction()

foreach(row IN LISTS rows)
  string(REPLACE " " ";" parts "${row}")
  list(POP_FRONT parts path)
  if(NOT parts)
    continue()
  endif()
  set(text "#pragma once\n\n// Gives all that release 0.1.0 had at this path.\n\n")
  foreach(part IN LISTS parts)
    if(part MATCHES "^<")
      string(APPEND text "#include ${part}\n")
    else()
      string(APPEND text "#include \"${part}\"\n")
      list(APPEND headers ${part})
    endif()
  endforeach()
  arenite_redirect_includes(text)
  arenite_write_header(${path} "${text}")
endforeach()

list(REMOVE_DUPLICATES headers)
foreach(path IN LISTS headers)
  file(READ "${source}/${path}" text)
  arenite_redirect_includes(text)
  if(path IN_LIST displaced)
    set(path current/${path})
  endif()
  arenite_write_header(${path} "${text}")
endforeach()
