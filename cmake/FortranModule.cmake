# Defines orthowave::fortran if the caller has enabled Fortran. Module files differ from compiler to
# compiler, so the module ships as source and is built with the caller's.
function(orthowave_add_fortran_module source)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET orthowave_fortran)
    return()
  endif()
  set(modules "${CMAKE_CURRENT_BINARY_DIR}/orthowave_modules")
  add_library(orthowave_fortran STATIC EXCLUDE_FROM_ALL "${source}")
  add_library(orthowave::fortran ALIAS orthowave_fortran)
  set_target_properties(orthowave_fortran PROPERTIES
    Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
  target_include_directories(orthowave_fortran INTERFACE "${modules}")
  target_link_libraries(orthowave_fortran PUBLIC orthowave::c)
endfunction()
