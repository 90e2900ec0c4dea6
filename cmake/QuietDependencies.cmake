# The search of Dependencies.cmake as text, in a form that may come away empty-handed.
file(READ "${CMAKE_CURRENT_LIST_DIR}/Dependencies.cmake" search)
string(REGEX REPLACE "((find_package|pkg_check_modules)\\([^)]*) REQUIRED" "\\1 QUIET" search "${search}")
string(REPLACE " REQUIRED" "" ORTHOWAVE_QUIET_SEARCH "${search}")

# Leaves the DFT code out if a library that it needs is missing.
function(orthowave_settle_for_core)
  cmake_language(EVAL CODE "${ORTHOWAVE_QUIET_SEARCH}")
  foreach(library ${ORTHOWAVE_DEPENDENCIES} CLI11::CLI11)
    if(NOT TARGET ${library} OR NOT OPENBLAS_LIBRARY OR NOT LAPACK_INCLUDE_DIR OR NOT GEMMI_INCLUDE_DIR OR NOT PEGTL_INCLUDE_DIR)
      message(WARNING "Building the optimizer alone: the DFT code needs ${library}, OpenBLAS, gemmi and PEGTL")
      set(ORTHOWAVE_CORE_ONLY ON PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()
