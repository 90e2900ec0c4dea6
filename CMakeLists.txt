cmake_minimum_required(VERSION 3.22)
project(orthowave VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Plane-wave Kohn-Sham DFT by direct minimization on the Stiefel manifold")

option(ORTHOWAVE_CORE_ONLY "Build only the Stiefel library, which needs just Eigen" OFF)
option(ORTHOWAVE_MPI "Run across processes under mpirun, if MPI is found" ON)
option(ORTHOWAVE_PORTABLE "Build for any CPU of this architecture, not for this one" OFF)
option(ORTHOWAVE_TESTS "Build the tests" OFF)
option(ORTHOWAVE_WERROR "Treat compiler warnings as errors" OFF)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
include(CompilerSettings)
include(StiefelLibrary)
if(NOT ORTHOWAVE_CORE_ONLY)
  include(DftLibrary)
endif()

if(ORTHOWAVE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
