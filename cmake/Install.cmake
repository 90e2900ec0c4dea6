# What `cmake --install` lays out, and the package that find_package(orthowave) reads.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/orthowave)

# Each part has its own export, so that a caller needs only the dependencies of the parts it uses.
function(orthowave_install_part part)
  set_target_properties(orthowave_${part} PROPERTIES EXPORT_NAME ${part})
  install(TARGETS orthowave_${part} EXPORT orthowave-${part})
  install(EXPORT orthowave-${part} NAMESPACE orthowave:: DESTINATION ${package_dir})
endfunction()

orthowave_install_part(stiefel)
orthowave_install_part(c)
install(FILES src/bindings/c/orthowave.h src/bindings/fortran/orthowave.f90 TYPE INCLUDE)

# For pkg-config: orthowave is the C library, and orthowave-stiefel the C++ headers. Their paths are
# relative, so an installation may move.
set(pc_dir ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY ${pc_dir} OUTPUT_VARIABLE pc_includes)
function(orthowave_install_pc name description rest)
  file(WRITE "${PROJECT_BINARY_DIR}/${name}.pc" "libdir=\${pcfiledir}/..
includedir=\${pcfiledir}/${pc_includes}

Name: ${name}
Description: Minimization under orthogonality constraints, ${description}
Version: ${PROJECT_VERSION}
Cflags: -I\${includedir}
${rest}
")
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
orthowave_install_pc(orthowave "for C and Fortran" "Libs: -L\${libdir} -lorthowave_c")
orthowave_install_pc(orthowave-stiefel "for C++20" "Requires: eigen3 >= 3.4")

if(ORTHOWAVE_CORE_ONLY)
  install(DIRECTORY src/orthowave/stiefel src/orthowave/problems
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/orthowave)
else()
  orthowave_install_part(dft)
  install(DIRECTORY src/orthowave TYPE INCLUDE FILES_MATCHING PATTERN "*.hpp")
  install(DIRECTORY pseudopotentials dispersion DESTINATION ${CMAKE_INSTALL_DATADIR}/orthowave)
  install(TARGETS orthowave)

  # The package repeats the build's search for dependencies.
  file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/orthowave-dependencies.cmake" CONTENT "${ORTHOWAVE_QUIET_SEARCH}")
  install(FILES "${PROJECT_BINARY_DIR}/orthowave-dependencies.cmake" DESTINATION ${package_dir})
endif()

configure_package_config_file(cmake/orthowave-config.cmake.in orthowave-config.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(orthowave-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/FortranModule.cmake "${PROJECT_BINARY_DIR}/orthowave-config.cmake"
  "${PROJECT_BINARY_DIR}/orthowave-config-version.cmake" DESTINATION ${package_dir})
