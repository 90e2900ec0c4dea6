# Compiles the tables of pseudopotentials/ and dispersion/ into orthowave_dft, so that it needs no data files.
foreach(name pseudopotentials/gth-lda pseudopotentials/gth-pbe pseudopotentials/gth-nlcc dispersion/d3)
  set(table "${PROJECT_SOURCE_DIR}/${name}.txt")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${table}")
  file(READ "${table}" text)
  cmake_path(GET name FILENAME stem)
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/${stem}.inc" CONTENT "R\"table(@text@)table\"\n" @ONLY)
endforeach()
target_include_directories(orthowave_dft PRIVATE "${PROJECT_BINARY_DIR}/generated")
