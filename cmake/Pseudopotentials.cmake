# Compiles the tables of pseudopotentials/ into orthowave_dft, so that it needs no data files.
foreach(set lda pbe)
  set(table "${PROJECT_SOURCE_DIR}/pseudopotentials/gth-${set}.txt")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${table}")
  file(READ "${table}" text)
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/generated/gth-${set}.inc"
       CONTENT "R\"table(@text@)table\"\n" @ONLY)
endforeach()
target_include_directories(orthowave_dft PRIVATE "${PROJECT_BINARY_DIR}/generated")
