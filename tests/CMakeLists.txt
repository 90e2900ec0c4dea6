find_package(Catch2 REQUIRED)
set(ESPRESSO_PSEUDO /usr/share/espresso/pseudo CACHE PATH "The pseudopotentials of Debian's quantum-espresso-data")

# orthowave_add_tests(NAME LIBRARIES PATTERN…): the program test_NAME, from the files that match.
function(orthowave_add_tests name libraries)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(test_${name} ${sources})
  orthowave_compile_settings(test_${name})
  if(NOT ORTHOWAVE_SANITIZERS)
    target_compile_options(test_${name} PRIVATE -O1)  # they take longer to compile than to run
  endif()
  target_include_directories(test_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(test_${name} PRIVATE TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data" ESPRESSO_PSEUDO="${ESPRESSO_PSEUDO}")
  target_link_libraries(test_${name} PRIVATE Catch2::Catch2WithMain ${libraries})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

# The folders mirror those of src/orthowave.
set(dft orthowave::dft ${ORTHOWAVE_DEPENDENCIES})
set(readers structure/*.cpp pseudo/*.cpp io/*.cpp)
set(kernels parallel/*.cpp basis/*.cpp energy/*.cpp)
if(ORTHOWAVE_SANITIZERS)
  orthowave_add_tests(readers "${dft}" ${readers})
  orthowave_add_tests(engine "${dft}" ${kernels} ground_state/solve_test.cpp stiefel/minimize_test.cpp)
  return()
endif()

orthowave_add_tests(core orthowave::stiefel stiefel/*.cpp problems/*.cpp)
if(NOT ORTHOWAVE_CORE_ONLY)
  orthowave_add_tests(readers "${dft}" ${readers})
  orthowave_add_tests(engine "${dft}" ${kernels} ground_state/*.cpp)
endif()
