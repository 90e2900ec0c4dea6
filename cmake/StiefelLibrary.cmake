# Eigen 3.4's package refuses a range of versions, and Eigen 5's a request for 3.4.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Orthowave needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
endif()

add_library(orthowave_stiefel INTERFACE)
add_library(orthowave::stiefel ALIAS orthowave_stiefel)
target_compile_features(orthowave_stiefel INTERFACE cxx_std_20)
target_include_directories(orthowave_stiefel INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(orthowave_stiefel INTERFACE Eigen3::Eigen)
# GCC warns wrongly of the frames of our coroutines, if a user's manifold is in an unnamed namespace.
target_compile_options(orthowave_stiefel INTERFACE "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>")

# Shared, so that C and Fortran programs link without a C++ compiler and see none of its Eigen.
add_library(orthowave_c SHARED "${PROJECT_SOURCE_DIR}/src/bindings/c/orthowave.cpp")
add_library(orthowave::c ALIAS orthowave_c)
orthowave_compile_settings(orthowave_c)
target_include_directories(orthowave_c PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/src/bindings/c> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(orthowave_c PRIVATE orthowave::stiefel)
set_target_properties(orthowave_c PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(NOT PROJECT_IS_TOP_LEVEL AND NOT ORTHOWAVE_INSTALL)
  set_target_properties(orthowave_c PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

include(FortranModule)
orthowave_add_fortran_module("${PROJECT_SOURCE_DIR}/src/bindings/fortran/orthowave.f90")
