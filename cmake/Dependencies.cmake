# Finds what orthowave::dft links to, and lists it in ORTHOWAVE_DEPENDENCIES.
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

find_package(tomlplusplus REQUIRED)
find_package(CLI11 REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
# The planner's lock is in FFTW's threads libraries, which pkg-config does not know.
foreach(name fftw3_threads)
  find_library(ORTHOWAVE_${name} ${name} HINTS ${FFTW_LIBDIR} REQUIRED)
  if(ORTHOWAVE_${name} AND NOT TARGET orthowave::${name})
    add_library(orthowave::${name} UNKNOWN IMPORTED)
    set_target_properties(orthowave::${name} PROPERTIES IMPORTED_LOCATION ${ORTHOWAVE_${name}})
  endif()
endforeach()
find_path(GEMMI_INCLUDE_DIR gemmi/cif.hpp REQUIRED)
find_path(PEGTL_INCLUDE_DIR tao/pegtl.hpp HINTS ${GEMMI_INCLUDE_DIR}/gemmi/third_party REQUIRED)
pkg_check_modules(LIBXC REQUIRED IMPORTED_TARGET libxc)
pkg_check_modules(SPGLIB REQUIRED IMPORTED_TARGET spglib)

# OpenBLAS's OpenMP build shares this program's threads. Its pthread build starts more.
find_library(OPENBLAS_LIBRARY openblas HINTS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-openmp REQUIRED)
find_path(OPENBLAS_INCLUDE_DIR openblas_config.h PATH_SUFFIXES openblas-openmp openblas REQUIRED)
find_path(LAPACK_INCLUDE_DIR lapack.h HINTS ${OPENBLAS_INCLUDE_DIR} REQUIRED)
if(NOT TARGET orthowave::openblas)
  add_library(orthowave::openblas UNKNOWN IMPORTED)
  set_target_properties(orthowave::openblas PROPERTIES IMPORTED_LOCATION ${OPENBLAS_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES "${OPENBLAS_INCLUDE_DIR};${LAPACK_INCLUDE_DIR}")
endif()

set(ORTHOWAVE_DEPENDENCIES OpenMP::OpenMP_CXX HDF5::HDF5 ZLIB::ZLIB fmt::fmt
  nlohmann_json::nlohmann_json  tomlplusplus::tomlplusplus orthowave::fftw3_threads PkgConfig::FFTW
  PkgConfig::LIBXC PkgConfig::SPGLIB orthowave::openblas)

# Since version 0.7, gemmi's space groups are no longer in its headers.
if(GEMMI_INCLUDE_DIR)
  file(STRINGS "${GEMMI_INCLUDE_DIR}/gemmi/symmetry.hpp" gemmi_exports REGEX GEMMI_DLL)
endif()
if(gemmi_exports)
  find_library(GEMMI_LIBRARY gemmi_cpp HINTS ${GEMMI_INCLUDE_DIR}/../lib REQUIRED)
  if(GEMMI_LIBRARY AND NOT TARGET orthowave::gemmi)
    add_library(orthowave::gemmi UNKNOWN IMPORTED)
    set_target_properties(orthowave::gemmi PROPERTIES IMPORTED_LOCATION ${GEMMI_LIBRARY})
  endif()
  list(APPEND ORTHOWAVE_DEPENDENCIES orthowave::gemmi)
endif()

if(ORTHOWAVE_MPI)
  find_package(MPI COMPONENTS C)
  if(MPI_FOUND)
    list(APPEND ORTHOWAVE_DEPENDENCIES MPI::MPI_C)
  endif()
endif()
