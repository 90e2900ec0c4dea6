# The programs that measure the core: `paper`, and `time_to_target` for ../versus_pymanopt.
cmake_minimum_required(VERSION 3.22)
project(orthowave_paper LANGUAGES C CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(ORTHOWAVE_CORE_ONLY ON)
add_subdirectory(../.. orthowave)
set(BLA_VENDOR OpenBLAS)
find_package(BLAS REQUIRED)
find_package(fmt REQUIRED)
find_package(CLI11 REQUIRED)

function(add_measurement name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON)
  target_compile_options(${name} PRIVATE -march=native)
  target_compile_definitions(${name} PRIVATE EIGEN_USE_BLAS)
  target_link_libraries(${name} PRIVATE orthowave::stiefel BLAS::BLAS fmt::fmt CLI11::CLI11)
endfunction()

add_measurement(paper main.cpp correlation.cpp cost.cpp feasibility.cpp quadratics.cpp)
add_measurement(time_to_target ../versus_pymanopt/time_to_target.cpp)
